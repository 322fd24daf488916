import math

import numpy as np
import pytest
from support import LAWS, SCENARIOS, TWO_LEVELS, run, shipped, uniform

import hughes


def law_of(speed, **keys):
    return hughes.Scenario(crowd=[], speed=speed, **keys)._problem.speed_law


def test_weidmann():
    law, density = law_of("weidmann", units="si"), np.linspace(0.01, 5.4, 9999)
    expected = 1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4)))
    assert law.speed(density) == pytest.approx(expected, abs=1e-4)
    assert law.max_flow == pytest.approx(1.2249, abs=1e-4)
    assert 5.4 * law.flux.critical == pytest.approx(1.7507, abs=5e-3)


def test_sfpe():
    density = np.linspace(0, 1 / 0.266, 999)
    expected = 1.40 * (1 - 0.266 * np.maximum(density, 0.54))
    assert law_of("sfpe", units="si").speed(density) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("name", LAWS)
def test_every_flux_is_concave_and_its_extremes_are_known(name):
    law, r = law_of(LAWS[name]), np.linspace(0, 1, 100_001)
    flow = r * law.speed(r) / law.free_speed
    assert flow[[0, -1]] == pytest.approx([0, 0], abs=1e-14)
    assert np.diff(flow, 2).max() < 1e-14
    assert flow.max() == pytest.approx(law.flux.max_flow, abs=1e-5)
    assert np.abs(np.diff(flow) / np.diff(r)).max() == pytest.approx(law.flux.max_wave_speed, 1e-4)


def test_a_fit_recovers_the_law_behind_clean_measurements():
    points = [[rho, 1.5 * (1 - rho / 4)] for rho in (0.5, 1, 2, 3)]
    law = law_of({"points": points, "jam_density": 4})
    density = np.linspace(0, 4, 99)
    assert law.speed(density) == pytest.approx(1.5 * (1 - density / 4), abs=1e-6)


def test_the_reported_misfit_is_the_real_one_and_beats_a_straight_line():
    scenario = shipped("measured")
    density, speed = np.loadtxt(SCENARIOS / "corridor-speeds.csv", delimiter=",", skiprows=1).T
    errors = scenario._problem.speed_law.speed(density) - speed
    fit = hughes.simulate(scenario).summary["speed_fit"]
    assert fit["rms_error"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    _, (line_residual,), _, _ = np.linalg.lstsq((1 - density / 5.4)[:, None], speed)
    assert 0 < errors @ errors < line_residual


def test_a_poor_fit_warns():
    result = run(crowd=uniform(0.3), speed={"points": [[0.1, 0.2], [0.4, 1.0], [0.7, 0.1]]})
    assert any("misses the measurements" in text for text in result.summary["warnings"])


@pytest.mark.parametrize(
    ("function", "named"),
    [
        (lambda rho: 1 - rho, "greenshields"),
        (lambda rho: 1 - math.exp(-1.913 / 5.4 * (1 / float(rho) - 1)), "weidmann"),
        (lambda rho: min(1, (1 - rho) / (1 - 0.54 * 0.266)), "sfpe"),
    ],
)
def test_a_speed_function_matches_the_named_law(function, named):
    mine, theirs = (run(crowd=TWO_LEVELS, speed=law) for law in (function, named))
    assert mine.evacuation_time == pytest.approx(theirs.evacuation_time, rel=2e-4)


def test_functions_take_the_scenarios_own_densities():
    speed = {"law": lambda rho: 2 * (1 - rho / 4), "jam_density": 4}
    mine = run(crowd=uniform(3, (0, 1)), speed=speed, cost=lambda rho: 5 + 5 * rho / 4)
    named = run(crowd=uniform(0.75, (0, 1)), cost="affine")
    assert 2 * mine.evacuation_time == pytest.approx(named.evacuation_time, rel=2e-4)


@pytest.mark.parametrize(
    ("key", "function", "message"),
    [
        ("speed", lambda rho: rho * (1 - rho), "positive in an empty corridor"),
        ("speed", lambda rho: (1 - rho) * (1 + 2 * rho), "must not increase"),
        ("speed", lambda rho: 1 - rho / 2, "zero at the jam density"),
        ("speed", lambda rho: 1 - 2 * rho, "must not be negative"),
        ("speed", lambda rho: (1 - rho) ** 2, "must be concave"),
        ("speed", lambda rho: np.sqrt(0.5 - rho), "must be finite"),
        ("speed", lambda rho: "fast", "turn a density into a number"),
        ("cost", lambda rho: rho, "must be positive"),
        ("cost", lambda rho: 2 - rho, "must not decrease"),
        ("cost", lambda: 1, "turn a density into a number"),
    ],
)
def test_a_broken_assumption_is_named(key, function, message):
    with pytest.raises(hughes.ScenarioError, match=f"^{key}: .*{message}"):
        hughes.Scenario(crowd=[], **{key: function})


@pytest.mark.parametrize("seed", range(30))
def test_a_function_with_kinks_is_followed_closely(seed):
    random = np.random.default_rng(seed)
    kink, power, cap = random.uniform(0.05, 0.6), random.uniform(1, 4), random.uniform(0.1, 0.5)

    def speed(r):
        return np.minimum(np.minimum(1, (1 - r**power) / (1 - kink**power)), cap / r)

    r = np.linspace(1e-6, 1, 20_001)
    assert law_of(speed).speed(r) == pytest.approx(speed(r), abs=1.5e-3)  # a kink between samples
    assert np.abs(law_of(speed).speed(r) - speed(r)).mean() < 5e-5

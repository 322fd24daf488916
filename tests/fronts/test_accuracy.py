"""Front tracking against exact solutions and independent references."""

import numpy as np
import pytest
from support import (
    LAWS,
    REFERENCES,
    TRACKED,
    TWO_LEVELS,
    bin_means,
    converged,
    groups,
    reference,
    run,
    sample,
    shipped,
    uniform,
)

import hughes
from hughes._model import parabolas, speed_laws

# From the prototype that made tests/reference/corridors.jsonl.
NAMED = {
    "two-levels": 2.1621467,
    "dense-near-exit": 2.5937965,
    "half-full": 2.9368679,
    "step-up": 3.0962200,
    "three-groups": 2.5182672,
}


def test_the_reference_corridors():
    errors = []
    for case in converged("corridors"):
        summary = run(**case["scenario"], numerics=TRACKED).summary
        errors.append(abs(summary["evacuation_time"] / case["evacuation_time"] - 1))
        for key in ("evacuation_time", "t50", "t90"):
            assert summary[key] == pytest.approx(case[key], rel=2e-4), case["name"]
        assert summary["out_left"] == pytest.approx(case["out_left"], abs=1e-3 * summary["people"])
    assert np.median(errors) < 1e-5


@pytest.mark.parametrize("name", NAMED)
def test_the_named_cases_at_4096_levels(name):
    result = hughes.simulate(shipped(name, numerics={**TRACKED, "levels": 4096}))
    assert result.evacuation_time == pytest.approx(NAMED[name], rel=5e-6)


@pytest.mark.parametrize("name", REFERENCES)
def test_curves_and_profiles_agree_with_goatin_and_mimault(name):
    expected, result = reference(name), hughes.simulate(shipped(name, numerics=TRACKED))
    assert np.interp(expected["t"], result.t, result.xi) == pytest.approx(expected["xi"], abs=0.004)
    profiles = {profile.t: profile for profile in result.profiles}
    for t, means in zip(expected["profile_times"], expected["profiles"], strict=True):
        assert 0.02 * np.abs(bin_means(profiles[t], 100) - means).sum() <= 0.004


@pytest.mark.parametrize("example", "ab")
def test_the_papers_examples(example):
    study = hughes.convergence(shipped(f"example_{example}"), levels=[1024, 4096])
    assert study.summary["reference"] == "exact"
    assert study.rows[1]["l1_error"] < 5e-5
    assert study.rows[1]["order"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("density", "expected"), [(0.25, 4 / 3), (0.6, 2.4), (1e-8, 1)])
def test_a_uniform_crowd_is_exact(density, expected):
    result = run(crowd=uniform(density), numerics=TRACKED)
    assert result.evacuation_time == pytest.approx(expected * (1 - 1e-4), rel=2e-8)


def test_a_thin_ramp_keeps_its_shape():
    """Everyone walks at the free speed, so the last 1e-4 are those on the first 1 % of the ramp."""
    crowd = [{"points": [[0, 0], [1, 0.002]]}]
    result = run(crowd=crowd, speed="sfpe", turning_curve={"start": -1}, numerics=TRACKED)
    assert abs(result.evacuation_time - 0.99) <= min(result.time_error, 1e-4)


def test_profiles_hold_the_fronts_own_pieces():
    time = {"end": 0.5}
    result = run(crowd=uniform(0.25), turning_curve={"start": 0.1}, time=time, numerics=TRACKED)
    _, edges, density = result.profiles[-1]
    assert edges == pytest.approx([-1, 0.1 - 0.375, 0.1, 0.1 + 0.375, 1])
    assert density.tolist() == [0.25, 0, 0, 0.25]
    paths = np.column_stack(result.fronts)
    expected = [[0, 0.1, 0.5, -0.275, 0.25, 0], [0, 0.1, 0.5, 0.475, 0, 0.25]]
    assert paths == pytest.approx(np.array(expected))


@pytest.mark.parametrize("direction", [1, -1])
def test_a_fast_curve_turns_people(direction):
    result = run(
        crowd=groups([-1, 0, 1], [0.1, 0.9][::direction]),
        turning_curve={"points": [[0, 0], [0.2, 0.08 * direction]]},
        time={"end": 0.2},
        numerics=TRACKED,
    )
    near_xi = direction * np.array([0.07, 0.09])
    assert sample(result.profiles[-1], near_xi) == pytest.approx([0.7 - 0.22**0.5, 0.9], rel=1e-12)
    assert result.summary["turned"] == pytest.approx(0.9 * 0.3 * 0.2, rel=1e-12)


@pytest.mark.parametrize("start", [0, 20])
def test_a_curve_may_cross_in_an_instant_however_late(start):
    points = [[start, -1], [start + 1e-11, 1]]
    exits = {"right": {"closes_at": 0}}
    result = run(crowd=TWO_LEVELS, exits=exits, turning_curve={"points": points}, numerics=TRACKED)
    assert result.summary["out_left"] == pytest.approx(0.875 * (1 - 1e-4), rel=1e-11)
    assert result.summary["mass_error"] < 1e-11


@pytest.mark.parametrize("shape", [0.01, 1.913 / 5.4, 100])
def test_weidmanns_law_is_followed_to_1e_7(shape):
    r = np.random.default_rng(0).uniform(1e-6, 1, 100_000)
    pieces = speed_laws.weidmann(1, 1, shape).fine_flux.pieces
    exact = r * (1 - np.exp(-shape * (1 / r - 1)))
    assert np.abs(parabolas.evaluate(pieces, r) - exact).max() < 1e-7


def test_functions_match_the_laws_that_they_spell_out():
    common = {"crowd": TWO_LEVELS, "exits": {"left": {"capacity": 0.1}}, "numerics": TRACKED}
    spelled = run(speed=lambda r: 1 - r, cost=lambda r: 1 / (1 - r), **common)
    assert spelled.evacuation_time == pytest.approx(run(**common).evacuation_time, rel=1e-7)


@pytest.mark.parametrize("law", ["greenshields", "weidmann", "function"])
def test_a_noisy_crowd_outgrows_the_first_storage(law):
    densities = np.random.default_rng(1).uniform(0.1, 0.9, 400)
    result = run(
        crowd=groups(np.linspace(-1, 1, 401), densities), speed=LAWS[law], numerics=TRACKED
    )
    assert result.summary["steps"] > 20_000
    assert result.summary["mass_error"] < 1e-11
    assert len(result.t) <= 3100
    assert len(result.fronts.t_start) <= 40_000


@pytest.mark.parametrize("limit", ["FRONTS", "EVENTS"])
def test_past_its_limits_the_method_names_the_fix(limit, monkeypatch):
    monkeypatch.setattr(f"hughes._readers.limits.{limit}", 500)
    with pytest.raises(hughes.ScenarioError, match=r"numerics.levels.* 500 .*fewer levels"):
        hughes.simulate(shipped("three-groups", numerics=TRACKED | {"levels": 512}))

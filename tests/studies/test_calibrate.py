import re
import sys
from pathlib import Path

import numpy as np
import pytest
from support import METHODS, ROOT, TRACKED

import hughes
from hughes._model.problem import DOOR_RULES

# Everyone walks at the free speed, and 2 persons/s reach a door that passes 0.8.
HALL = {
    "units": "si",
    "corridor": {"span": [0, 50], "width": 4},
    "speed": {"law": "sfpe", "free_speed": 1.25},
    "crowd": [{"span": [20, 50], "density": 0.4}],
    "exits": {"left": {"capacity": 0.8}, "right": "wall"},
    "numerics": TRACKED,
}
EXIT_TIMES = 20 / 1.25 + (np.arange(48) + 0.5) / 0.8


def observed(times, **changes):
    Path("counts.csv").write_text("t\n" + "\n".join(map(str, times)))
    return hughes.Scenario(**HALL | changes, observed={"file": "counts.csv"})


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_the_errors_against_observed_times(numerics):
    result = hughes.simulate(observed(EXIT_TIMES - 2, numerics=numerics))
    errors = result.summary["observed"]
    assert (errors["people"], errors["last_time"]) == (48, EXIT_TIMES[-1] - 2)
    for key in ("rms_time_error", "mean_time_error", "last_time_error"):
        assert errors[key] == pytest.approx(2, abs=0.1)
    assert errors["max_count_error"] == pytest.approx(2 * 0.8, abs=0.1)
    assert "observed" in [line.get_label() for axes in result.plot().axes for line in axes.lines]


def test_known_values_are_recovered_from_noisy_counts(cli):
    noisy = EXIT_TIMES + np.random.default_rng(0).normal(0, 0.7, 48)
    wrong = observed(noisy).with_changes({"speed.free_speed": 1, "exits.left.capacity": 1.3})
    Path("hall.yaml").write_text(wrong.to_yaml())
    vary = "--vary", "speed.free_speed=0.8:1.8", "--vary", "exits.left.capacity=0.4:1.5"
    outcome = cli("calibrate", "hall.yaml", *vary, "--out", "fit")
    assert "Warning" not in outcome.stderr
    fitted = hughes.load_scenario("fit/calibrated.yaml")
    assert (fitted.speed.free_speed, fitted.exits.left.capacity) == pytest.approx(
        (1.25, 0.8), rel=0.03
    )
    assert Path("fit/calibrate.png").exists()


@pytest.mark.slow
def test_keys_that_the_counts_cannot_pin_down_are_named():
    """The cost has no effect, and only the product of the door's two numbers has."""
    scenario = observed(
        EXIT_TIMES,
        exits={"left": {"door_width": 1}, "right": "wall"},
        door_rule={"specific_flow": 1},
    )
    vary = {
        "exits.left.door_width": (0.5, 1.5),
        "door_rule.specific_flow": (0.5, 1.5),
        "cost.slope": (0, 5),
        "speed.free_speed": (1, 1.5),
    }
    summary = hughes.calibrate(scenario, vary, max_runs=1200).summary
    assert summary["undetermined"] == list(vary)[:3]
    assert sum("cannot pin down" in warning for warning in summary["warnings"]) == 3


def test_there_must_be_counts():
    with pytest.raises(hughes.ScenarioError, match=r"observed: .*counts.csv"):
        hughes.calibrate(hughes.Scenario(**HALL), {"speed.free_speed": (1, 2)})


@pytest.mark.slow
def test_the_laboratory_rule_and_the_validation_page_are_what_the_data_give(monkeypatch):
    """To renew the page: python benchmarks/validation.py"""
    monkeypatch.setattr(sys, "path", [str(ROOT / "benchmarks"), *sys.path])
    import validation

    fitted = validation.specific_flow(validation.measured_runs())
    assert DOOR_RULES["laboratory"] == (pytest.approx(fitted, abs=0.005), 0)
    # Rounding on another processor moves a swinging crowd's shares within their own errors.
    whole = (ROOT / "docs" / "validation.md").read_text("utf-8")
    pages = validation.page(), whole[: whole.index("\n## Floors\n")]
    made, written = (re.split(r"(\d+) \xb1 \d+%", page) for page in pages)
    assert made[::2] == written[::2]
    figures = [
        validation.exit_shares(name, cost)[key]
        for name in ("library", "nightclub", "cabaret")
        for key in validation.exit_shares(name, "constant")
        for cost in validation.COSTS.values()
    ]
    for (share, error), rounded in zip(figures, written[1::2], strict=True):
        assert abs(share - int(rounded)) <= 0.5 + error


def test_least_squares_needs_few_runs_and_the_same_ones_with_any_jobs():
    scenario = observed(EXIT_TIMES, exits={"left": {"capacity": 1.2}, "right": "wall"})
    vary = {"speed.free_speed": (0.8, 1.8), "exits.left.capacity": (0.4, 1.5)}
    fit = hughes.calibrate(scenario, vary, jobs=1)
    assert list(fit.parameters.values()) == pytest.approx([1.25, 0.8], rel=0.002)
    assert fit.summary["search"] == "least-squares"
    assert len(fit.rows) == fit.summary["runs"] < 200
    assert hughes.calibrate(scenario, vary, jobs=2).summary == fit.summary


def test_the_interval_of_a_delay_allows_for_the_chance_in_whole_people_s_draws():
    """Of n delays, the logarithm of the fitted median has a deviation of about sigma / sqrt(n)."""
    people, sigma, key = 100, 0.5, "rooms.0.delay.median"
    room = {"at": 50, "people": people, "capacity": 2.5, "delay": {"median": 200, "sigma": sigma}}
    keys = {"crowd": [], "rooms": [room], "exits": {"right": "wall"}}
    widths = []
    for seed in range(3):
        times = np.random.default_rng(seed).lognormal(np.log(200), sigma, people) + 50 / 1.25
        scenario = observed(times, **keys, numerics=TRACKED | {"levels": 32})
        low, high = hughes.calibrate(scenario, {key: (100, 400)}).summary["intervals"][key]
        widths.append(np.log(high / low))
    assert np.mean(widths) == pytest.approx(2 * 1.96 * sigma / np.sqrt(people), rel=0.3)

import numpy as np
import pytest
from support import METHODS, TWO_LEVELS, read_csv, run, shipped, uniform

import hughes


def by_strategy(study):
    return {row["strategy"]: row for row in study.rows}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_two_levels(method):
    curve = {"mode": "self-consistent", "start": 0.1}
    study = hughes.compare(shipped("two-levels", turning_curve=curve, numerics__method=method))
    rows = by_strategy(study)
    times = {name: row["evacuation_time"] for name, row in rows.items()}
    expected = {
        "prescribed": 2.25,
        "self-consistent": 2.16,
        "nearest-exit": 2.5,
        "best-fixed-split": 2,
    }
    assert times == pytest.approx(expected, abs=0.01)
    assert rows["best-fixed-split"]["xi_start"] == pytest.approx(0.2, abs=0.005)
    assert rows["nearest-exit"]["share_left"] == pytest.approx(0.25 / 0.875, abs=1e-3)
    assert study.lower_bound == pytest.approx(1.75)

    balanced = rows["self-consistent"]
    assert balanced["xi_distance"] == balanced["density_distance"] == 0
    assert balanced["balance_gap_max"] < 2 / 512
    assert study.balance_gaps["prescribed"][1][0] == pytest.approx(0.1 - 0.25, abs=1e-9)
    xi = study.results["self-consistent"]
    mean = np.trapezoid(np.abs(xi.xi), xi.t) / xi.t[-1]
    assert rows["nearest-exit"]["xi_distance"] == pytest.approx(mean, rel=0.01)

    study.save("out")
    assert [row["strategy"] for row in read_csv("out/compare.csv")] == list(expected)
    assert hughes.load_result("out/nearest-exit").evacuation_time == times["nearest-exit"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["three-groups", "platform", "tunnel", "imo-4"])
def test_no_fixed_split_beats_the_best(name):
    scenario = shipped(name, numerics__cells=256)
    best = by_strategy(hughes.compare(scenario))["best-fixed-split"]["evacuation_time"]
    scan = hughes.sweep(
        scenario, {"turning_curve.start": np.linspace(*scenario.corridor.span, 101)}
    )
    assert best <= scan.summary["fastest"]["evacuation_time"] * 1.001


def test_the_best_split_is_the_same_when_an_end_time_cuts_the_run_short():
    rows = by_strategy(
        hughes.compare(shipped("two-levels", time={"end": 0.1}, numerics__cells=512))
    )
    assert rows["best-fixed-split"]["xi_start"] == pytest.approx(0.2, abs=0.005)


def test_the_lower_bound_allows_for_an_exit_that_closes():
    exits = {"left": {"capacity": 0.1}, "right": {"closes_at": 2}}
    study = hughes.compare(
        hughes.Scenario(crowd=uniform(0.6), exits=exits, numerics={"cells": 128})
    )
    assert study.lower_bound == pytest.approx((1.2 - 2 * 0.25) / 0.1)


def test_a_strategy_that_cannot_run_is_reported():
    study = hughes.compare(hughes.Scenario(crowd=uniform(1), turning_curve={"start": 0}))
    assert "self-consistent" not in study.results
    assert "self-consistent is left out" in study.summary["warnings"][0]


def test_several_scenarios_run_as_they_are():
    study = hughes.compare(shipped("corridor"), hughes.Scenario(name="mine", crowd=TWO_LEVELS))
    rows = by_strategy(study)
    assert rows["mine"]["evacuation_time"] == run(crowd=TWO_LEVELS).evacuation_time
    assert rows["mine"]["xi_distance"] is None  # another corridor
    assert study.summary["units"] == "mixed"
    assert all(path.exists() for path in study.save("out"))

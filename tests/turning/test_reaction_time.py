import numpy as np
import pytest
from support import TRACKED, TWO_LEVELS, run, shipped

import hughes

SCHEMES = [{"order": 2}, {"order": 2, "mesh": "fixed"}, TRACKED]
EACH_SCHEME = pytest.mark.parametrize("numerics", SCHEMES, ids=str)
# On platform, from the prototype that made tests/reference/corridors.jsonl.
PLATFORM = {0: 132.834, 0.1: 132.980, 1: 134.298, 10: 147.065, 100: 222.454}


def platform(reaction_time, numerics):
    scenario = shipped("platform", turning_curve__reaction_time=reaction_time, numerics=numerics)
    return hughes.simulate(scenario)


@pytest.mark.parametrize("reaction_time", PLATFORM)
def test_front_tracking_on_the_platform(reaction_time):
    time = platform(reaction_time, TRACKED).evacuation_time
    assert time == pytest.approx(PLATFORM[reaction_time], abs=1e-3)


@pytest.mark.parametrize("mesh", ["moving", "fixed"])
def test_the_grid_converges_although_the_curve_outruns_a_step(mesh):
    time = platform(10, {"cells": 8192, "mesh": mesh}).evacuation_time
    assert time == pytest.approx(PLATFORM[10], rel=5e-4)


@pytest.mark.parametrize("reaction_time", [1e-9, 1e-4, 0.01, 0.05])
def test_a_short_reaction_time_adds_in_proportion(reaction_time):
    expected = np.interp(reaction_time, [0, 0.1], [PLATFORM[0], PLATFORM[0.1]])
    assert platform(reaction_time, TRACKED).evacuation_time == pytest.approx(expected, abs=2e-3)


@EACH_SCHEME
def test_the_limits_are_hughes_choice_and_the_first_split(numerics):
    def time(**curve):
        return run(crowd=TWO_LEVELS, turning_curve=curve, numerics=numerics).evacuation_time

    assert time(reaction_time=1e-9) == pytest.approx(time(), rel=1e-4)
    assert time(reaction_time=1e9) == pytest.approx(time(start=0.25), rel=1e-6)


@EACH_SCHEME
def test_in_an_empty_corridor_the_curve_returns_with_that_time_constant(numerics):
    result = run(
        corridor={"span": [-3, 3]},
        speed={"free_speed": 2},
        crowd=[{"span": [2, 3], "density": 0.8}],
        turning_curve={"reaction_time": 4},
        time={"snapshots": [5, 9]},
        numerics=numerics,
    )
    assert result.evacuation_time < 5
    early, late = np.interp([5, 9], result.t, result.xi)
    assert late / early == pytest.approx(np.exp(-1), rel=0.01)


@EACH_SCHEME
def test_the_curve_still_jumps_when_an_exit_closes(numerics):
    result = hughes.simulate(shipped("tunnel", turning_curve__reaction_time=50, numerics=numerics))
    assert np.interp(40.1, result.t, result.xi) == 200


def test_sweeping_it_keeps_the_mode():
    study = hughes.sweep(shipped("corridor"), {"turning_curve.reaction_time": [0, 20]})
    assert study.rows[0]["reference_time"] == pytest.approx(57.56862, rel=1e-5)
    assert study.summary["warnings"] == []
    idle = hughes.sweep(shipped("example_a"), {"turning_curve.reaction_time": [0, 20]})
    assert "no effect" in idle.summary["warnings"][0]

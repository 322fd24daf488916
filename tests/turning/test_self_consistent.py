import numpy as np
import pytest
from support import REFERENCES, TWO_LEVELS, bin_means, distance, reference, run, shipped, uniform

import hughes

COSTS = {
    "inverse-speed": lambda r: 1 / (1 - r),
    "affine": lambda r: 1 + r,
    "constant": lambda r: 1 + 0 * r,
    "high-density": lambda r: np.maximum(1, 2 * r),
}


@pytest.mark.parametrize("numerics", [{}, {"order": 2}, {"mesh": "fixed"}], ids=str)
@pytest.mark.parametrize("name", REFERENCES)
def test_agrees_with_wave_front_tracking(name, numerics):
    expected = reference(name)
    scenario = shipped(name, numerics={"cells": 4096, **numerics})
    assert scenario.to_dict()["crowd"] == expected["crowd"]
    result = hughes.simulate(scenario)
    assert result.evacuation_time == pytest.approx(expected["evacuation_time"], rel=0.005)
    assert np.interp(expected["t"], result.t, result.xi) == pytest.approx(expected["xi"], abs=0.015)
    profiles = {profile.t: profile for profile in result.profiles}
    for t, means in zip(expected["profile_times"], expected["profiles"], strict=True):
        assert 0.02 * np.abs(bin_means(profiles[t], 100) - means).sum() <= 0.012
    assert result.summary["steps"] <= 1.5 * result.t[-1] / (0.45 * 2 / 4096)


@pytest.mark.parametrize("mesh", ["moving", "fixed"])
@pytest.mark.parametrize("cost", COSTS)
def test_both_exits_cost_the_same(cost, mesh):
    result = hughes.simulate(shipped("three-groups", cost=cost, numerics__mesh=mesh))
    for t, edges, density in result.profiles:
        from_left = np.append(0, np.cumsum(np.diff(edges) * COSTS[cost](density)))
        balance = np.interp(from_left[-1] / 2, from_left, edges)
        assert np.interp(t, result.t, result.xi) == pytest.approx(balance, abs=4 * 2 / 4096)


@pytest.mark.parametrize("cost", COSTS)
def test_a_cost_function_matches_the_named_cost(cost):
    named, function = (run(crowd=TWO_LEVELS, cost=law) for law in (cost, COSTS[cost]))
    assert function.evacuation_time == pytest.approx(named.evacuation_time, rel=2e-4)


@pytest.mark.parametrize("span", [(-1, 1), (0, 1), (0.9, 1)])
def test_a_crowd_near_the_jam_density_finishes(span):
    result = run(crowd=uniform(0.999, span))
    assert result.status == "evacuated"
    assert result.summary["steps"] <= 5 * result.t[-1] / (0.45 * 2 / 2048)
    assert result.summary["mass_error"] < 1e-11


def test_a_jammed_crowd_needs_a_finite_cost():
    with pytest.raises(hughes.ScenarioError, match="affine, constant or high-density"):
        hughes.Scenario(crowd=uniform(1))
    assert run(crowd=uniform(1), cost="affine").evacuation_time == pytest.approx(4, rel=0.005)


@pytest.mark.parametrize("density", [0.25, 0.6, 0.9])
def test_a_symmetric_crowd_splits_in_the_middle_and_nobody_turns(density):
    result = run(crowd=uniform(density))
    assert np.abs(result.xi).max() <= 2 / 2048
    assert result.summary["turned"] <= 2 / 2048


@pytest.mark.parametrize("name", REFERENCES)
def test_feeding_the_curve_back_repeats_the_run(name, tmp_path):
    scenario = shipped(name)
    first = hughes.simulate(scenario)
    first.save("run", plots=False)
    again = hughes.simulate(
        scenario.with_changes({"turning_curve": {"points": np.column_stack((first.t, first.xi))}})
    )
    assert again.summary["mode"] == "prescribed"
    assert again.evacuation_time == pytest.approx(first.evacuation_time, rel=2e-3)
    for one, other in zip(first.profiles[:-1], again.profiles[:-1], strict=True):
        assert distance(one, other) < 10 * 2 / 4096
    from_file = shipped(name, turning_curve__file=tmp_path / "run" / "timeseries.csv")
    assert hughes.simulate(from_file).evacuation_time == again.evacuation_time


@pytest.mark.parametrize("name", ["half-full", "step-up", "dense-near-exit"])
def test_the_count_of_turns_does_not_depend_on_the_mesh(name):
    moving, fixed = (hughes.simulate(shipped(name, numerics__mesh=m)) for m in ("moving", "fixed"))
    assert moving.summary["turned"] == pytest.approx(fixed.summary["turned"], rel=0.02)

import numpy as np
import pytest
from support import TWO_LEVELS, bin_means, run, uniform

import hughes
from hughes._simulation.simulate import summary_of


@pytest.mark.parametrize("crowd", [[], uniform(0)])
def test_an_empty_corridor_evacuates_at_time_0(crowd):
    result = run(crowd=crowd)
    assert (result.status, result.evacuation_time, result.summary["steps"]) == ("evacuated", 0, 0)
    assert result.t.tolist() == [0]


@pytest.mark.parametrize("end", [0, 0.5])
def test_a_run_stops_at_its_end_time(end):
    result = run(crowd=uniform(0.6), time={"end": end, "snapshots": [0, 9]})
    assert (result.status, result.evacuation_time, result.t[-1]) == ("end-time", None, end)
    assert result.summary["remaining"] == pytest.approx(1.2 - 0.5 * end)
    assert "after time.end" in result.summary["warnings"][0]


def test_a_snapshot_after_the_evacuation_is_still_taken():
    result = run(crowd=uniform(0.6), time={"snapshots": [50]})
    assert result.evacuation_time == pytest.approx(2.4, rel=0.005)
    assert result.profiles[-1].t == result.t[-1] == 50
    assert np.count_nonzero(result.t < 2.4) >= 1000


@pytest.mark.parametrize("cells", [64, 777, 1024, 8192])
def test_records_are_bounded_and_true(cells):
    result = run(crowd=TWO_LEVELS, numerics={"cells": cells})
    rows, steps = len(result.t), result.summary["steps"]
    assert rows == steps + 1 if steps < 3000 else 1000 <= rows <= 4000
    assert np.diff(result.t).min() > 0
    assert np.diff(result.remaining).max() <= 0
    assert np.abs(result.xi).max() <= 0.26
    assert result.remaining + result.out_left + result.out_right == pytest.approx(0.875, rel=1e-11)

    t, x, density = result.density_map
    assert max(density.shape) <= 512
    assert 2 * density.mean(axis=1) == pytest.approx(
        np.interp(t, result.t, result.remaining), abs=1e-3
    )
    for row, profile in ((0, result.profiles[0]), (-1, result.profiles[-1])):
        assert density[row] == pytest.approx(bin_means(profile, len(x)), abs=1e-10)


def test_the_empty_fraction_sets_the_evacuation_time():
    result = run(crowd=uniform(0.6), time={"empty_fraction": 0.25})
    assert result.evacuation_time == pytest.approx(0.75 * 2.4)
    assert (result.summary["t50"], result.summary["t90"]) == (pytest.approx(1.2), None)


def test_recording_does_not_change_the_run():
    scenario = hughes.Scenario(crowd=TWO_LEVELS, speed="weidmann")
    assert summary_of(scenario) == hughes.simulate(scenario).summary


def test_simulate_prints_and_writes_nothing(capfd, tmp_path):
    run(crowd=TWO_LEVELS)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())

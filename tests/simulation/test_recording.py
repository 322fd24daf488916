import numpy as np
import pytest
from support import METHODS, TRACKED, TWO_LEVELS, bin_means, run, shipped, uniform

import hughes
from hughes._outcomes import summary_of

EACH_METHOD = pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)


@pytest.mark.parametrize("crowd", [[], uniform(0)])
def test_an_empty_corridor_evacuates_at_time_0(crowd):
    result = run(crowd=crowd)
    assert (result.status, result.evacuation_time, result.summary["steps"]) == ("evacuated", 0, 0)
    assert result.t.tolist() == [0]


@pytest.mark.parametrize("end", [0, 0.5])
@EACH_METHOD
def test_a_run_stops_at_its_end_time(end, numerics):
    result = run(crowd=uniform(0.6), time={"end": end, "snapshots": [0, 9]}, numerics=numerics)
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


@EACH_METHOD
def test_recording_does_not_change_the_run(numerics):
    scenario = hughes.Scenario(crowd=TWO_LEVELS, speed="weidmann", numerics=numerics)
    assert summary_of(scenario) == hughes.simulate(scenario).summary


def test_simulate_prints_and_writes_nothing(capfd, tmp_path):
    run(crowd=TWO_LEVELS)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("levels", [64, 512, 16384])
def test_the_records_of_front_tracking_are_bounded_and_true(levels):
    snapshots = [0.3, 0.77, 1.9, 50]
    scenario = hughes.Scenario(crowd=TWO_LEVELS, numerics={**TRACKED, "levels": levels})
    result = hughes.simulate(scenario)
    marked = hughes.simulate(scenario.with_changes({"time.snapshots": snapshots}))
    assert len(result.t) <= 3100
    assert np.diff(result.t).min() > 0
    assert result.remaining + result.out_left + result.out_right == pytest.approx(0.875, rel=1e-11)
    for t, edges, density in marked.profiles[:-1]:  # the polygon holds between its corners
        inside = np.interp(t, result.t, result.remaining)
        assert inside == pytest.approx(np.diff(edges) @ density, abs=1e-6)
    t, _, density = result.density_map
    assert 200 <= len(t) <= 512
    assert 2 * density.mean(axis=1) == pytest.approx(
        np.interp(t, result.t, result.remaining), abs=1e-6
    )
    assert density[-1] == pytest.approx(bin_means(result.profiles[-1], 512), abs=1e-10)
    assert marked.evacuation_time == pytest.approx(result.evacuation_time, rel=1e-12)


@pytest.mark.parametrize("method", ["godunov", "front-tracking"])
@pytest.mark.parametrize(("name", "where"), [("office-floor", ["foyer"]), ("corridor", [])])
def test_the_density_does_not_depend_on_the_other_times_asked_for(name, where, method):
    result = hughes.simulate(shipped(name, numerics__method=method, numerics__check=False))
    x, t = np.linspace(0, 60 / (1 + 14 * len(where)), 301), 0.4 * result.evacuation_time
    alone = result.density_at(x, t, *where)
    among = result.density_at(x, np.array([[0.3], [0.77], [1], [2.4]]) * t, *where)[2]
    assert alone.max() > 0.5
    assert among == pytest.approx(alone, abs=1e-9)
    kept = hughes.simulate(
        result.scenario.with_changes({f"time.snapshots.{len(result.scenario.time.snapshots)}": t})
    )
    assert kept.density_at(x, t, *where) == pytest.approx(alone, abs=1e-9)

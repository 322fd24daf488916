"""Both methods beside an independent prototype's times."""

import numpy as np
import pytest
from support import converged, run

CASES = converged("networks")
TIMES = {
    "inverse-speed": ("evacuation_time", "spread"),
    "queue-time": ("queue_time", "queue_time_spread"),
}


def misses(cases, cost, **changes):
    """Each run's miss beyond the reference's own spread, and its error bar, as shares."""
    rows = []
    for case in cases:
        time, spread = (case[key] for key in TIMES[cost])
        result = run(**case["scenario"], cost=cost, **changes)
        miss = max(abs(result.evacuation_time / time - 1) - spread, 0)
        rows.append((miss, result.time_error / time))
    return np.transpose(rows)


@pytest.mark.parametrize("cost", TIMES)
def test_front_tracking(cost):
    miss, bar = misses(CASES, cost)
    assert np.median(miss) < 0.002
    assert miss.max() < 0.03
    assert np.mean(miss < 0.02) >= 0.9
    assert (miss <= bar).sum() == 48
    assert np.median(bar) < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("cost", TIMES)
def test_the_grid(cost):
    miss, bar = misses(CASES, cost, numerics={"method": "godunov"})
    assert np.median(miss) < 0.005
    assert (miss <= bar).sum() == 48


def test_fixed_routes():
    for case in CASES:
        result = run(**case["scenario"], cost="constant", numerics={"check": False})
        assert result.evacuation_time == pytest.approx(case["nearest_exit_time"], rel=1e-3)


def test_the_exits_counts_where_the_choice_is_calm():
    for case in (case for case in CASES if case["spread"] < 1e-4):
        summary = run(**case["scenario"], numerics={"check": False}).summary
        counts = {name: exit["out"] for name, exit in summary["exits"].items()}
        assert counts == pytest.approx(case["out"], abs=0.02 * summary["people"]), case["name"]

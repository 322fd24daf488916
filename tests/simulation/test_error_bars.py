"""Every time knows how wrong it may be."""

import threading
import time

import numpy as np
import pytest
from networks import lattice
from support import METHODS, SCENARIOS, TRACKED, converged, read_csv, run, shipped, uniform

import hughes
from hughes._outcomes import summary_of
from hughes._simulation.simulate import Request, checked_run
from hughes._units import with_error

TWO_QUEUES = hughes.Scenario(
    units="si",
    corridor={"span": [0, 140], "width": 5},
    speed="sfpe",
    crowd=[{"span": [5, 135], "people": 300}, {"span": [10, 70], "people": 600}],
    exits={"left": {"door_width": 0.8}, "right": {"door_width": 0.8}},
)
EACH_METHOD = pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)


@pytest.mark.parametrize("numerics", [{}, {"order": 1}, TRACKED], ids=str)
def test_the_error_bar_covers_the_reference_corridors(numerics):
    covered = []
    for case in converged("corridors"):
        summary = summary_of(hughes.Scenario(**case["scenario"], numerics=numerics))
        error = abs(summary["evacuation_time"] - case["evacuation_time"])
        covered.append(error <= summary["time_error"])
        assert summary["time_error"] < error + 2e-3 * case["evacuation_time"]
        assert summary["reference_time"] == pytest.approx(case["evacuation_time"], rel=2e-4)
        if error > 0.01 * case["evacuation_time"]:
            assert "numerics.method: front-tracking" in summary["warnings"][-1]
        elif error < 0.008 * case["evacuation_time"]:
            assert summary["warnings"] == []
    assert covered == [True] * 80


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_two_long_queues_are_sensitive(numerics):
    result = hughes.simulate(TWO_QUEUES.with_changes({"numerics": numerics}))
    (warning,) = (warning for warning in result.summary["warnings"] if "sensitive" in warning)
    assert "reaction_time" in warning
    assert "cost: queue-time" in warning


def test_the_study_covers_the_spread_of_two_long_queues():
    summary = hughes.convergence(TWO_QUEUES, [256, 512]).summary
    assert summary["evacuation_time"] - summary["evacuation_time_error"] < 697
    assert summary["evacuation_time"] + summary["evacuation_time_error"] > 734
    assert "sensitive" in summary["warnings"][0]


@pytest.mark.parametrize(("reaction_time", "expected"), [(3, 722.47), (30, 700.64)])
def test_a_reaction_time_settles_them(reaction_time, expected):
    changes = {"numerics": TRACKED, "turning_curve.reaction_time": reaction_time}
    result = hughes.simulate(TWO_QUEUES.with_changes(changes))
    assert result.evacuation_time == pytest.approx(expected, abs=0.01)
    assert result.summary["warnings"] == []


def test_methods_that_end_differently_warn():
    """Thin walkers need exactly 1, and a coarse grid smears them past the end."""
    crowd, time = uniform(0.05), {"end": 1.02}
    summary = run(crowd=crowd, speed="sfpe", time=time, numerics={"cells": 64}).summary
    assert (summary["status"], summary["time_error"]) == ("end-time", None)
    assert summary["reference_time"] == pytest.approx(1 - 1e-4)
    assert "front tracking empties at 0.9999" in summary["warnings"][0]


@EACH_METHOD
def test_the_check_can_be_skipped(numerics, cli):
    checked, bare = (
        summary_of(shipped("corridor", numerics={**numerics, "check": check}))
        for check in (True, "false")
    )
    assert bare == checked | dict.fromkeys(
        ("time_error", "reference_time", "last_person_time_error")
    )
    arguments = "simulate", SCENARIOS / "corridor.yaml", "--no-plots"
    assert "not known" in cli(*arguments, "--set", "numerics.check=no").stdout
    assert "true or false" in cli(*arguments, "--set", "numerics.check=maybe", code=2).stderr


def test_a_noisy_crowd_is_checked_on_its_averages():
    """It is dense throughout, so the exit is saturated and the time is N / (1/4)."""
    x = np.linspace(-1, 1, 30_000)
    points = np.column_stack((x, np.random.default_rng(0).uniform(0.55, 0.95, len(x))))
    summary = summary_of(hughes.Scenario(crowd=[{"points": points}], turning_curve={"start": 1}))
    assert summary["reference_time"] == pytest.approx(4 * summary["people"] * (1 - 1e-4), rel=1e-5)


@pytest.mark.parametrize("events", [1500, 10])
def test_a_costly_check_is_coarsened(events, monkeypatch):
    monkeypatch.setattr("hughes._simulation.error_bars._EVENTS_ALWAYS_ALLOWED", events)
    monkeypatch.setattr("hughes._simulation.error_bars._UPDATES_PER_EVENT", 10**12)
    result = hughes.simulate(shipped("three-groups"))
    assert abs(result.evacuation_time - 2.5182672) <= result.time_error
    assert ("only 16 levels" in "".join(result.summary["warnings"])) == (events == 10)


def test_a_check_that_does_not_fit_into_memory_is_skipped(monkeypatch):
    monkeypatch.setattr("hughes._readers.limits.FRONTS", 10)
    result = hughes.simulate(shipped("three-groups"))
    assert (result.status, result.time_error) == ("evacuated", None)
    assert "unknown" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (57.56871, 0.0194, "57.569 \xb1 0.020"),
        (134.153, 1.33, "134.2 \xb1 1.4"),
        (705.11, 44.7, "710 \xb1 50"),
        (2.16215, 0.0004, "2.1622 \xb1 0.0004"),
        (2.16215, None, "2.162"),
    ],
)
def test_a_time_is_rounded_to_match_its_error(value, error, text):
    assert with_error(value, error) == text


@EACH_METHOD
def test_reports_titles_and_tables_show_the_error(numerics, cli):
    result = hughes.simulate(shipped("corridor", numerics=numerics))
    method, text = result.summary["method"], "57.6 \xb1 0.1"  # the converged time is 57.56862 s
    assert text in result.plot().get_suptitle()
    common = SCENARIOS / "corridor.yaml", "--no-plots", "--set", f"numerics.method={method}"
    for command in (["simulate"], ["compare"], ["sweep", "--vary", "crowd.1.people=90,180"]):
        assert text in cli(*command, *common).stdout
    for table in ("compare", "sweep"):
        row = read_csv(f"outputs/corridor/{table}.csv")[1]
        assert (row["method"], float(row["time_error"])) == (method, result.time_error)
        assert float(row["reference_time"]) == pytest.approx(57.56862, rel=1e-5)


def test_the_order_defaults_by_the_units():
    assert [hughes.Scenario(crowd=[], units=u).numerics.order for u in ("dimensionless", "si")] == [
        1,
        2,
    ]
    assert hughes.Scenario(crowd=[], units="si", numerics={"order": 1}).numerics.order == 1


@pytest.mark.parametrize("end", [None, 20])
def test_a_check_on_the_second_core_equals_one_on_the_first(end):
    scenario, threads = hughes.Scenario(**lattice(4), time={"end": end}), threading.active_count()
    in_parallel = hughes.simulate(scenario).summary
    assert threading.active_count() == threads
    assert in_parallel["status"] == ("end-time" if end else "evacuated")
    assert in_parallel == summary_of(scenario)


def test_an_abandoned_run_stops_its_check(monkeypatch):
    def endless(scenario, end, on_progress, counted):
        def run(levels, most_events):
            for _ in range(60_000):
                on_progress(0.0)
                time.sleep(0.001)
            finished.append(levels)

        return run

    def abandon(_):
        raise KeyboardInterrupt

    finished, threads = [], threading.active_count()
    monkeypatch.setattr("hughes._simulation.second_core.bare_runner", endless)
    with pytest.raises(KeyboardInterrupt):
        checked_run(hughes.Scenario(**lattice(4)), Request(abandon, keep_fields=True), "points")
    assert (finished, threading.active_count()) == ([], threads)

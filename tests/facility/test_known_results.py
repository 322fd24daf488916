"""Facilities against references and closed forms."""

from pathlib import Path

import numpy as np
import pytest
from support import METHODS, TRACKED, converged, run, shipped

import hughes
from hughes._outcomes import summary_of

EACH_METHOD = pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
# Everyone walks at 1 m/s up to 0.54 persons/m2.
HALL = {
    "units": "si",
    "corridor": {"span": [0, 50], "width": 4},
    "speed": {"law": "sfpe", "free_speed": 1},
}
DEAD_END = {**HALL, "exits": {"right": "wall"}}


def test_front_tracking_on_the_reference_facilities():
    errors = []
    for case in converged("facilities"):
        summary = summary_of(hughes.Scenario(**case["scenario"], numerics=TRACKED))
        errors.append(abs(summary["evacuation_time"] / case["evacuation_time"] - 1))
        for key in ("evacuation_time", "t50", "t90"):
            assert summary[key] == pytest.approx(case[key], rel=1e-3), case["name"]
        for name, exit in summary["exits"].items():
            assert abs(exit["out"] - case[f"out_{name}"]) <= 0.005 * summary["people"], case["name"]
    assert np.median(errors) < 2e-5


@pytest.mark.slow
def test_the_grid_on_the_reference_facilities():
    errors = []
    for case in converged("facilities"):
        summary = summary_of(hughes.Scenario(**case["scenario"]))
        errors.append(abs(summary["evacuation_time"] / case["evacuation_time"] - 1))
        assert (
            errors[-1] * case["evacuation_time"]
            <= summary["time_error"] + 1e-4 * case["evacuation_time"]
        ), case["name"]
        says_so = any(warning.startswith("the grid's time is") for warning in summary["warnings"])
        assert errors[-1] <= 0.01 or says_so, case["name"]
    assert np.median(errors) < 0.003


@EACH_METHOD
def test_the_handbooks_nine_storeys(numerics):
    result = hughes.simulate(shipped("stairwell", numerics={**numerics, "cells": 512}))
    assert result.evacuation_time == pytest.approx(1524, rel=0.02)
    assert result.summary["bottleneck"]["name"] == "left"


@EACH_METHOD
def test_the_speed_on_stairs(numerics):
    sections = [{"span": [0, 20], "stairs": {"riser": 0.18, "tread": 0.28}}]
    keys = DEAD_END | {"corridor": HALL["corridor"] | {"sections": sections}}
    result = run(**keys, crowd=[{"span": [29, 31], "people": 1}], numerics=numerics)
    speed = 0.863 * (0.28 / 0.18) ** 0.5 * (1 - 0.266 * 0.54)
    assert result.summary["t50"] == pytest.approx(10 + 20 / speed, rel=1e-3)


@EACH_METHOD
def test_a_door_passes_its_capacity_and_its_queue_is_measured(numerics):
    """2 persons/s arrive for 10 s, and 0.5 pass."""
    crowd, doors = [{"span": [30, 40], "density": 0.5}], [{"at": 20, "capacity": 0.5}]
    result = run(**DEAD_END, crowd=crowd, doors=doors, numerics=numerics)
    assert result.summary["t90"] == pytest.approx(
        10 + 18 / 0.5 + 20, rel=1e-9 if numerics else 3e-3
    )
    queue = result.summary["bottleneck"]
    assert (queue["kind"], queue["at"]) == ("door", 20)
    assert queue["duration"] == pytest.approx(40, rel=0.01)
    jam, slope = 1 / 0.266, 1 / (1 - 0.266 * 0.54)
    dense = jam * (1 + (1 - 4 * 0.125 / (slope * jam)) ** 0.5) / 2
    last_joins = 10 / (1 + (0.5 - 0.125) / (dense - 0.5))
    if not numerics:  # the grid smears the group's rear over a few cells, which join late
        finer = run(**DEAD_END, crowd=crowd, doors=doors, numerics={"cells": 8192})
        queue = finer.summary["bottleneck"]
    assert queue["most_people"] == pytest.approx(20 - 0.5 * last_joins, rel=0.01)
    assert [q["duration"] for q in result.summary["queues"] if q["kind"] == "exit"] == [0]


@EACH_METHOD
def test_a_side_exit_shares_its_capacity_by_the_corridors_widths(numerics):
    corridor = {"span": [0, 50], "width": 3, "sections": [{"span": [25, 50], "width": 1}]}
    exits = {"left": "wall", "right": "wall", "door": {"at": 25, "capacity": 1}}
    crowd, time = [{"span": [0, 50], "density": 3}], {"end": 20}
    result = run(
        units="si", corridor=corridor, exits=exits, crowd=crowd, time=time, numerics=numerics
    )
    _, edges, density = result.profiles[-1]
    on_right = (np.diff(edges) * density)[edges[:-1] >= 25].sum()
    assert (result.out["door"][-1], on_right) == pytest.approx((20, 75 - 5))
    assert (result.summary["out_left"], result.curves) == (0, ())


@EACH_METHOD
def test_a_room_splits_at_the_curve(numerics):
    rooms = [{"at": 20, "people": 40, "door_width": 2}]
    result = run(**HALL, rooms=rooms, turning_curve={"start": 20.5}, numerics=numerics)
    assert result.summary["out_left"] == pytest.approx(30, abs=0.01)
    flow = 1.3 * 1.7
    assert np.interp(10, result.t, result.waiting) == pytest.approx(40 - 10 * flow)
    assert result.summary["exits"]["right"]["cleared"] == pytest.approx(40 / flow + 29, rel=0.01)


@EACH_METHOD
@pytest.mark.parametrize(
    ("delay", "median"),
    [
        (30, 30 + 0.5 / 2),
        ({"law": "uniform", "min": 10, "max": 70}, 40),
        ({"law": "lognormal", "mu": 3, "sigma": 0.3, "min": 5, "max": 400}, 5 + np.exp(3)),
        ({"file": "counts.csv"}, 25),
        ({"file": "people.csv"}, 20 + (0.5 - 1 / 3) / 2),
    ],
    ids=str,
)
def test_delays(delay, median, numerics):
    Path("counts.csv").write_text("t,count\n0,0\n10,2\n40,18\n60,20\n")
    Path("people.csv").write_text("t\n50\n20\n5\n")
    rooms = [{"at": 50, "people": 1, "capacity": 2, "delay": delay}]
    result = run(**DEAD_END, rooms=rooms, numerics=numerics)
    assert result.summary["t50"] == pytest.approx(median + 50, rel=2e-3)


@EACH_METHOD
@pytest.mark.parametrize("curve", [{}, {"start": 25}], ids=["balanced", "prescribed"])
def test_a_crowd_waits_for_exits_that_open_late(curve, numerics):
    late = {"opens_at": 60, "capacity": 1}
    crowd = [{"span": [0, 50], "people": 100}]
    result = run(
        **HALL,
        crowd=crowd,
        exits={"left": late, "right": late},
        turning_curve=curve,
        numerics=numerics,
    )
    assert result.summary["t90"] == pytest.approx(60 + 45, rel=2e-3)


@EACH_METHOD
def test_only_a_self_consistent_crowd_walks_past_a_shut_exit(numerics):
    exits = {"right": "wall", "gate": {"at": 30, "closes_at": 0}}
    keys = HALL | {
        "exits": exits,
        "crowd": [{"span": [40, 50], "people": 10}],
        "numerics": numerics,
    }
    assert run(**keys).summary["t50"] == pytest.approx(45, rel=1e-3)
    waiting = run(**keys, turning_curve={"start": 10})
    assert (waiting.status, waiting.summary["trapped"]) == ("stalled", pytest.approx(10))


def test_a_stretch_shorter_than_a_cell_does_not_shorten_the_step():
    def result(length):
        sections = [{"span": [20, 20 + length], "width": 0.5}]
        keys = DEAD_END | {"corridor": HALL["corridor"] | {"sections": sections}}
        return run(**keys, crowd=[{"span": [30, 50], "people": 40}], time={"end": 60})

    short, long = result(1e-5), result(1)
    assert short.summary["steps"] == long.summary["steps"]
    assert short.summary["out_left"] == pytest.approx(long.summary["out_left"], rel=0.05)


def test_the_best_fixed_split_places_every_curve():
    """Three doors at their capacities share 180 people as 1 : 3 : 2."""
    exits = {
        "left": {"capacity": 0.5},
        "mid": {"at": 20, "capacity": 1.5},
        "right": {"capacity": 1},
    }
    crowd = [{"span": [0, 50], "people": 180}]
    study = hughes.compare(hughes.Scenario(**HALL, exits=exits, crowd=crowd, numerics=TRACKED))
    best = study.results["best-fixed-split"]
    assert [xi[0] for xi in best.curves] == pytest.approx([50 / 6, 50 * 4 / 6], abs=0.02)
    assert best.evacuation_time == pytest.approx(60, rel=1e-3)
    assert study.lower_bound == pytest.approx(60, rel=1e-3)
    assert study.rows[-1]["share_mid"] == pytest.approx(0.5, abs=1e-3)


def test_the_nearest_exit_is_the_quickest_and_a_balanced_crowd_has_no_gap():
    study = hughes.compare(shipped("platform-stairs"))
    left, right = (
        12 / (0.863 * (t / r) ** 0.5 * (1 - 0.266 * 0.54)) for r, t in ((0.18, 0.28), (0.17, 0.3))
    )
    assert study.results["nearest-exit"].xi[0] == pytest.approx(65 + 1.34 * (right - left) / 2)
    peak = study.rows[0]["peak_density"]  # the map blurs a queue's end over one of its 512 bins
    blur = 130 / 512 / (1 - np.exp(-1.913 * (1 / peak - 1 / 5.4))) / 2
    assert study.rows[0]["balance_gap"] < blur < 10


@pytest.mark.parametrize(
    ("parts", "bound"),
    [
        ({"doors": [{"at": 10, "capacity": 0.5}], "crowd": [{"span": [5, 25], "people": 40}]}, 60),
        ({"rooms": [{"at": 20, "people": 30, "door_width": 1, "capacity": 0.5, "delay": 25}]}, 85),
        ({"rooms": [{"at": 20, "people": 3, "door_width": 1, "delay": {"max": 90}}]}, 90),
    ],
)
def test_the_lower_bound_counts_doors_and_delays(parts, bound):
    study = hughes.compare(hughes.Scenario(**DEAD_END, **parts, numerics=TRACKED))
    assert study.lower_bound == pytest.approx(bound, rel=0.02)
    assert all(row["evacuation_time"] >= study.lower_bound for row in study.rows)


@EACH_METHOD
def test_a_trapped_queue_is_timed_up_to_the_stall_whatever_the_snapshots(numerics):
    keys = {**HALL, "exits": {"right": "wall", "left": {"closes_at": 1}}, "numerics": numerics}
    crowd = [{"span": [10, 20], "density": 0.5}]
    short, long = (run(**keys, crowd=crowd, time={"snapshots": [t]}).summary for t in (0, 100))
    assert (long["status"], long["final_time"]) == ("stalled", 100)
    assert long["bottleneck"]["duration"] == pytest.approx(short["bottleneck"]["duration"])
    if numerics:  # the front arrives after 10 s, but the grid smears a trace of it ahead
        assert long["bottleneck"]["duration"] == pytest.approx(long["stall_time"] - 10)

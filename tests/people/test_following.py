"""The people who are followed must add up to the crowd that was computed."""

import numpy as np
import pytest
from facilities import random_facility
from support import converged, run, shipped

import hughes

METHODS = pytest.mark.parametrize("method", ["front-tracking", "godunov"])
WALKWAY = {
    "units": "si",
    "speed": {"law": "greenshields", "free_speed": 1.2, "jam_density": 5},
    "corridor": {"span": [0, 100], "width": 2},
    "exits": {"left": "wall"},
}


def followed(method, **keys):
    numerics = {"method": method, "check": False}
    return hughes.simulate(hughes.Scenario(**keys | {"numerics": numerics}), people=True)


def strays(result):
    """From the evacuation curve and from the exits' counts, in 1 % of the crowd and one person."""
    unit, total = result.people[0]["stands_for"], result.summary["people"]
    times = np.sort([row["time"] for row in result.people if row["time"] is not None])
    out = np.interp(times, result.t, total - result.remaining)
    curve = np.abs(out - unit * (np.arange(len(times)) + 0.5)).max(initial=0) + unit / 2
    exits = [row["exit"] for row in result.people]
    counts = [abs(unit * exits.count(name) - out[-1]) for name, out in result.out.items()]
    assert result.status != "evacuated" or len(times) == len(exits)
    return np.array([curve, max(counts)]) / (0.01 * total + unit)


@pytest.mark.slow
@METHODS
@pytest.mark.parametrize("kind", ["corridors", "facilities", "networks"])
def test_exit_times_follow_the_evacuation_curve(kind, method):
    cases = converged(kind)[:: 3 if method == "godunov" else 1]
    for case in cases:
        assert strays(followed(method, **case["scenario"])).max() <= 1, case["name"]


@METHODS
@pytest.mark.parametrize("seed", range(8))
def test_so_they_do_in_smoke_and_among_doors_that_shut(seed, method):
    zones = [{"span": [7, 31], "points": [[5, 0], [40, 5]]}, {"span": [31, 50], "extinction": 1}]
    keys = random_facility(seed, seed % 2) | {"smoke": {"law": "fridolf", "zones": zones}}
    assert strays(followed(method, **keys)).max() <= 1


@METHODS
def test_nobody_overtakes(method):
    result = hughes.simulate(shipped("corridor", numerics__method=method), people=True)
    assert not (np.diff(result._followed.x, axis=0) < -1e-9).any()
    for side, order in (("left", 1), ("right", -1)):
        times = [row["time"] for row in result.people if row["exit"] == side]
        assert len(times) > 10
        assert times[::order] == sorted(times)


@METHODS
def test_a_path_through_an_even_crowd_is_exact(method):
    """The crowd walks at 0.72 m/s. Its exit is a fan, whose flow is 3 persons a second."""
    result = followed(method, **WALKWAY, crowd=[{"span": [0, 100], "density": 2}])
    for number, row in enumerate(result.people[:380]):
        start = (number + 0.5) / 4
        assert (row["start"], row["distance"]) == pytest.approx((start, 100 - start))
        assert row["time"] == pytest.approx((100 - start) / 0.72, abs=0.3)
        assert row["time_lost"] == pytest.approx(row["time"] - (100 - start) / 1.2)


@METHODS
def test_people_leave_a_room_in_order_at_its_door_s_rate(method):
    rooms = [{"at": 0, "people": 20, "capacity": 0.5, "delay": {"min": 10, "max": 20}}]
    result, ranks = followed(method, **WALKWAY, rooms=rooms), np.arange(20) + 0.5
    assert [row["set_off"] for row in result.people] == pytest.approx(10 + ranks / 2)
    assert [row["entered"] for row in result.people] == pytest.approx(10 + 2 * ranks, abs=0.05)
    times = [row["time"] for row in result.people]
    inside = result.summary["time_inside"]
    assert (inside["mean"], inside["max"]) == pytest.approx((np.mean(times), max(times)))


def test_a_huge_crowd_is_followed_in_part():
    keys = WALKWAY | {"corridor": {"span": [0, 100], "width": 200}}
    result = followed("front-tracking", **keys, crowd=[{"span": [0, 100], "density": 2}])
    assert (len(result.people), result.people[0]["stands_for"]) == (10_000, 4)


@METHODS
def test_a_slow_walker_decides_the_target(method):
    keys = WALKWAY | {"crowd": [{"span": [50, 60], "people": 5}], "time": {"target": 100}}
    walkers = [{"name": "slow", "at": 20, "free_speed": 0.5, "delay": 30}]
    alone, result = (
        run(**keys, **more, numerics={"method": method}) for more in ({}, {"walkers": walkers})
    )
    assert (alone.summary["target_status"], result.summary["target_status"]) == ("met", "missed")
    assert result.evacuation_time == alone.evacuation_time
    assert result.summary["walkers"]["slow"]["time"] == pytest.approx(190)
    assert result.summary["target_margin"] == pytest.approx(-90)
    assert (result.summary["last_walker"], result.summary["remaining_at_target"]) == ("slow", 1)


@METHODS
def test_a_quick_walker_is_held_to_the_crowd_s_speed(method):
    keys = WALKWAY | {"crowd": [{"span": [0, 100], "density": 2}], "numerics": {"method": method}}
    walker = run(**keys, walkers=[{"at": 40, "free_speed": 3}]).summary["walkers"]["walker-1"]
    assert abs(walker["time"] - 60 / 0.72) <= walker["time_error"] < 1


@METHODS
def test_a_walker_turns_round_when_the_exit_closes_and_waits_for_one_to_open(method):
    keys = WALKWAY | {
        "crowd": [],
        "walkers": [{"at": 30, "free_speed": 1}],
        "numerics": {"method": method},
    }
    for exits, exit, time in (
        ({"left": {"closes_at": 20}}, "right", 20 + 90),
        ({"left": "wall", "right": {"opens_at": 300}}, "right", 300),
    ):
        walker = run(**keys | {"exits": exits}).summary["walkers"]["walker-1"]
        assert walker["exit"] == exit
        assert abs(walker["time"] - time) <= walker["time_error"] < 0.01 * time


@METHODS
@pytest.mark.parametrize(
    ("changes", "status", "advice"),
    [
        ({"exits": {"left": "wall", "right": {"closes_at": 60}}}, "missed", "reach no exit"),
        ({"time": {"target": 200, "end": 60}}, "unknown", "raise time.end"),
    ],
)
def test_a_walker_who_is_not_out(method, changes, status, advice):
    keys = WALKWAY | {"crowd": [{"span": [90, 95], "people": 3}], "time": {"target": 200}}
    summary = run(**keys | changes, walkers=[{"at": 0}], numerics={"method": method}).summary
    assert (summary["walkers"]["walker-1"]["time"], summary["target_status"]) == (None, status)
    assert summary["time_inside"]["max"] is None
    assert advice in summary["warnings"][-1]


@METHODS
def test_walkers_find_their_way_through_a_network(method):
    walkers = [
        {"name": "a", "corridor": "train", "at": 150, "free_speed": 0.5, "delay": 2000},
        {"name": "b", "at": "west-1", "free_speed": 1, "delay": 2000},
    ]
    scenario = shipped("twin-tunnels", walkers=walkers, numerics__method=method)
    a, b = hughes.simulate(scenario).summary["walkers"].values()
    assert (a["exit"], a["time"]) == ("west-north", pytest.approx(2000 + (50 + 20 + 200) / 0.5))
    assert (b["exit"], b["time"]) == ("west-south", pytest.approx(2000 + 200))


@pytest.mark.parametrize("name", ["tower", "hotel-night", "old-town"])
def test_shipped_buildings(name):
    assert strays(hughes.simulate(shipped(name, numerics__check=False), people=True)).max() <= 1


def test_people_who_walk_past_an_exit_keep_the_line_s_positions():
    zones = [{"span": [0, 150], "extinction": 1, "co": 500}]
    changes = {"turning_curve__walk_past": True, "smoke": {"law": "fridolf", "zones": zones}}
    result = hughes.simulate(shipped("rail-tunnel", **changes, walkers=[{"at": 20, "delay": 900}]))
    assert {row["start"] for row in result.people} == {20, *range(130, 231, 20)}
    ends = {path[~np.isnan(path)][-1].round(6) for path in result._followed.x}
    assert ends <= {60, 440}

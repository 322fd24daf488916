"""Smoke and doses beside exact results, in both methods."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from support import run, shipped

import hughes

BOTH = pytest.mark.parametrize(
    ("method", "tolerance"), [("front-tracking", 0.001), ("godunov", 0.01)]
)
HALL = {
    "units": "si",
    "speed": {"law": "greenshields", "free_speed": 1.2, "jam_density": 5},
    "corridor": {"span": [0, 100], "width": 2},
    "crowd": [{"span": [10, 70], "density": 2}],
}
MODES = [{}, {"reaction_time": 3}, {"points": [[0, 30], [20, 45]]}]


def fds_share(extinction):
    return max(0.1, 1 - 0.057 * extinction / 0.706)


def smoke(*zones, law="fds-evac", **more):
    return {"law": law, "zones": list(zones), **more}


def assert_covers(result, exact, tolerance, slack=0.0):
    assert result.evacuation_time == pytest.approx(exact, rel=tolerance)
    assert abs(result.evacuation_time - exact) <= result.time_error + slack


@BOTH
@pytest.mark.parametrize("curve", MODES)
@pytest.mark.parametrize(
    ("law", "speed"), [("fds-evac", 1.2 * fds_share(1.5)), ("fridolf", 1.2 - 0.34 * (3 - 2 / 1.5))]
)
def test_steady_smoke_is_a_slower_section(method, tolerance, curve, law, speed):
    section = {"span": [20, 50], "speed": HALL["speed"] | {"free_speed": speed}}
    slower = HALL | {"corridor": HALL["corridor"] | {"sections": [section]}}
    exact = run(
        **slower, turning_curve=curve, numerics={"method": "front-tracking", "levels": 2048}
    )
    zones = smoke({"span": [20, 50], "extinction": 1.5}, law=law)
    result = run(**HALL, turning_curve=curve, smoke=zones, numerics={"method": method})
    assert_covers(result, exact.evacuation_time, tolerance, exact.time_error)


@BOTH
@pytest.mark.parametrize("is_network", [False, True])
def test_smoke_everywhere_only_slows_the_clock(method, tolerance, is_network):
    keys, zone = HALL, {"points": [[10, 0], [60, 8], [90, 2]]}
    if is_network:
        ends = {"a": ("hall", "west", 30), "b": ("hall", "east", 50), "c": ("end", "hall", 40)}
        corridors = {
            n: {"from": a, "to": b, "length": x, "width": 2} for n, (a, b, x) in ends.items()
        }
        corridors["c"]["people"] = 150
        keys = {
            "units": "si",
            "corridors": corridors,
            "exits": ["west", "east"],
            "cost": "constant",
        }
        zone |= {"corridor": list(ends)}

    def share(t):
        return fds_share(np.interp(t, *np.transpose(zone["points"])))

    clear = run(**keys, numerics={"method": "front-tracking", "levels": 2048})
    exact = brentq(
        lambda t: quad(share, 0, t, points=[10, 60, 90])[0] - clear.evacuation_time, 1, 1e3
    )
    result = run(**keys, smoke=smoke(zone), numerics={"method": method})
    assert_covers(result, exact, tolerance, 2 * clear.time_error)


@BOTH
@pytest.mark.parametrize(
    ("extinction", "ratio"), [(0.5, 1.0421), (1, 1.0878), (3, 1.3196), (7.5, 2.5350), (10, 5.1912)]
)
def test_iso_20414_test_18(method, tolerance, extinction, ratio):
    keys = HALL | {"exits": {"left": "wall"}, "numerics": {"method": method}}
    keys |= {"crowd": [{"span": [0, 2], "people": 1}], "walkers": [{"name": "a", "at": 50}]}
    clear, thick = run(**keys), run(**keys, smoke=smoke({"extinction": extinction}))
    slack = ratio * (clear.time_error + 5e-5 * clear.evacuation_time)
    assert_covers(thick, ratio * clear.evacuation_time, tolerance, slack)
    assert thick.summary["walkers"]["a"]["time"] == pytest.approx(ratio * 50 / 1.2, rel=1e-4)


FDS_GASES = {"co": 3241.86, "co2": 3.430594, "o2": 9.772709}


@pytest.mark.parametrize("method", ["front-tracking", "godunov"])
def test_the_dose_of_fds_s_own_test(method):
    walkers = [{"name": "a", "at": 40, "free_speed": 1, "delay": 60}]
    keys = HALL | {"crowd": [], "walkers": walkers, "numerics": {"method": method}}
    walker = run(**keys, smoke=smoke(FDS_GASES)).summary["walkers"]["a"]
    assert (walker["exit"], walker["time"]) == ("left", pytest.approx(100))
    assert walker["dose"] == pytest.approx(0.5994, abs=1e-4)


@pytest.mark.parametrize("is_exposed", [False, True])
def test_rooms_shelter_their_people_unless_they_are_exposed(is_exposed):
    room = {"at": 30, "people": 8, "door_width": 1, "delay": 200, "exposed": is_exposed}
    result = run(**HALL | {"crowd": []}, rooms=[room], smoke=smoke(FDS_GASES))
    for row in result.people:
        breathed = row["time"] - (0 if is_exposed else row["entered"])
        assert row["dose"] == pytest.approx(0.005994 * breathed, rel=1e-3)
    assert result.summary["dose"]["people_over"] == dict.fromkeys(("0.3", "1"), 8 * is_exposed)


def test_a_dose_is_the_integral_along_the_path():
    zone = {"span": [0, 30], "co": [[0, 0], [100, 5000]]}
    result = run(**HALL, smoke=smoke(zone), numerics={"method": "front-tracking"})
    t, x = result._followed.t, result._followed.x
    rate = 2.7641667e-5 * (50 * t.clip(max=100)) ** 1.036 / 60
    for row, path in zip(result.people, x, strict=True):
        dose = np.trapezoid(rate * (path < 30) * (t < row["time"]), t)
        assert row["dose"] == pytest.approx(dose, abs=rate.max() * t[1])
    assert result.summary["dose"]["max"] > 0.02


@pytest.mark.parametrize("name", ["corridor", "rail-tunnel", "station"])
@pytest.mark.parametrize("method", ["front-tracking", "godunov"])
def test_clear_air_and_following_people_change_no_result(name, method):
    changes = {"numerics__method": method, "numerics__check": False}
    zone = {"extinction": [[0, 0], [50, 0]], "o2": 20.9}
    zone |= {"corridor": "west-stair"} if name == "station" else {"span": [5, 17]}
    plain = hughes.simulate(shipped(name, **changes)).summary
    summary = hughes.simulate(shipped(name, **changes, smoke=smoke(zone))).summary
    assert {key: summary[key] for key in plain} == plain
    assert summary["dose"]["max"] == 0


@BOTH
def test_a_crowd_avoids_smoke_unless_its_cost_is_constant(method, tolerance):
    keys = HALL | {"crowd": [{"span": [0, 100], "density": 1e-3}], "numerics": {"method": method}}
    keys["smoke"], s = smoke({"span": [0, 20], "extinction": 6}), fds_share(6)
    assert run(**keys).xi[0] == pytest.approx((100 + 20 - 20 / s) / 2, rel=tolerance)
    assert run(**keys, cost="constant").xi[0] == pytest.approx(50, rel=tolerance)


def test_a_network_s_crowd_takes_the_clear_way_once_smoke_comes():
    ways = {"near": 20, "far": 30}
    corridors = {
        n: {"from": "hall", "to": f"{n}-door", "length": x, "width": 3} for n, x in ways.items()
    }
    keys = {"units": "si", "corridors": corridors, "exits": ["near-door", "far-door"]}
    keys["rooms"] = [{"at": "hall", "people": 20, "capacity": 2, "delay": {"max": 200}}]
    result = run(
        **keys, smoke=smoke({"corridor": "near", "points": [[100, 0], [100, 6]]}, law="fridolf")
    )
    assert [row["exit"] for row in result.people] == ["near-door"] * 10 + ["far-door"] * 10


def test_shift_and_scale():
    def time(points, **more):
        return run(**HALL, smoke=smoke({"points": points}, **more)).evacuation_time

    assert time([[0, 0], [40, 2]], shift=15, scale=2) == pytest.approx(time([[15, 0], [55, 4]]))


def test_warnings_of_short_data_and_of_smoke_beyond_the_law():
    def warnings(**zone):
        return " ".join(run(**HALL, smoke=smoke(zone)).summary["warnings"])

    assert "ends at 20 s" in warnings(extinction=1, until=20)
    assert "up to 7.4" in warnings(extinction=8)
    assert not warnings(extinction=[[0, 1], [1e4, 1], [2e4, 9]], until=2e4)
    assert math.isfinite(run(**HALL, smoke=smoke({"visibility": 0})).evacuation_time)

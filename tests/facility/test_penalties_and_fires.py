"""What a line has from networks: penalties, doors that open and close, and walking past an exit."""

import numpy as np
import pytest
from facilities import random_facility
from support import METHODS, contents, run

import hughes

SPEED = 1.4 * (1 - 0.266 * 0.54)  # SFPE's, for any thin crowd
SIDE_EXIT = {
    "units": "si",
    "corridor": {"span": [0, 40], "width": 3},
    "crowd": [{"span": [10, 40], "people": 200}],
    "exits": {"left": {"door_width": 2.4}, "right": "wall", "side": {"at": 5, "door_width": 0.8}},
}


@pytest.fixture(params=METHODS)
def hall(request):
    def solve(**keys):
        numerics = {"cells": 600, **METHODS[request.param]}
        thin = {
            "corridor": {"span": [0, 60], "width": 2},
            "crowd": [{"span": [0, 60], "people": 30}],
        }
        return run(units="si", speed="sfpe", numerics=numerics, **thin | keys)

    return solve


@pytest.mark.parametrize("penalty", [10, 500])
def test_a_penalty_moves_the_balance(hall, penalty):
    result = hall(exits={"left": {"penalty": penalty}})
    xi = max(30 - penalty * SPEED / 2, 0)
    assert result.xi == pytest.approx(xi, abs=0.1)
    assert result.summary["out_left"] == pytest.approx(xi / 2, abs=0.05)
    assert result.summary["steps"] < 5000


def test_a_curve_leaves_a_dear_exit_once_the_queue_at_the_other_costs_more(hall):
    keys = {"crowd": [{"span": [0, 60], "people": 200}]}
    exits = {"left": {"penalty": 80}, "right": {"capacity": 0.6}}
    result = hall(exits=exits, **keys)
    hall_keys = {"from": "left", "to": "right", "length": 60, "width": 2, **keys}
    twin = run(units="si", speed="sfpe", corridors={"hall": hall_keys}, exits=exits)
    assert result.xi[0] == 0
    assert result.summary["out_left"] > 20
    assert abs(result.evacuation_time - twin.evacuation_time) <= result.time_error + twin.time_error


def test_people_turn_back_from_a_door_that_shuts(hall):
    """At 5 s those left of the balance have come to 30 - 5 v, and all beyond 10 turn round."""
    result = hall(doors=[{"at": 10, "closes_at": 5}])
    assert result.summary["out_left"] == pytest.approx((10 + 5 * SPEED) / 2, abs=0.05)
    assert result.evacuation_time == pytest.approx(5 + 50 / SPEED, abs=0.6)


def test_people_wait_for_a_door_that_will_open(hall):
    doors = [{"at": 20, "capacity": 0.5, "opens_at": 60}]
    result = hall(doors=doors, exits={"right": "wall"})
    assert result.evacuation_time == pytest.approx(60 + 20 / 0.5 + 20 / SPEED, abs=0.5)


@pytest.mark.parametrize(("curve", "trapped"), [(None, 15), ({"start": 15}, 15)])
def test_people_between_two_shut_doors_are_trapped(hall, curve, trapped):
    summary = hall(doors=[{"at": x, "closes_at": 0} for x in (10, 40)], turning_curve=curve).summary
    assert (summary["status"], summary["trapped"]) == ("stalled", pytest.approx(trapped))
    assert summary["stall_time"] == pytest.approx(20 / SPEED, abs=0.6)


def test_a_long_queue_beside_an_idle_exit_names_walk_past():
    (warning,) = run(**SIDE_EXIT, numerics={"cells": 256, "check": False}).summary["warnings"]
    assert all(part in warning for part in ("'side'", "'left'", "turning_curve.walk_past: true"))
    shut = SIDE_EXIT["exits"] | {"left": {"closes_at": 0}}
    assert (
        run(**SIDE_EXIT | {"exits": shut}, numerics=METHODS["front-tracking"]).summary["warnings"]
        == []
    )


@pytest.mark.parametrize("method", ["front-tracking", "godunov"])
def test_walking_past_keeps_the_lines_files(method):
    result = run(**SIDE_EXIT, turning_curve={"walk_past": True}, numerics={"method": method})
    assert result.evacuation_time == pytest.approx(68.48, rel=0.015)  # the prototype's
    assert result.summary["warnings"] == []
    assert [
        (queue["name"], queue["at"]) for queue in result.summary["queues"] if queue["name"]
    ] == [("left", 0), ("side", 5)]
    assert result.density_at([7, 20], 0) == pytest.approx([0, 200 / 90])
    assert 0 <= result.xi.min() < result.xi.max() == 5
    result.save("run", plots=False)
    assert contents("run")["timeseries.csv"].startswith(
        b"t,xi,remaining,out_left,out_right,waiting,out_side\n"
    )
    assert np.array_equal(hughes.load_result("run").density_map.density, result.density_map.density)


def test_any_facility_can_be_walked_past():
    for seed in range(25):
        keys = random_facility(seed, is_prescribed=seed % 3 == 0)
        keys["turning_curve"] = (keys.get("turning_curve") or {}) | {"walk_past": True}
        taken = [exit.get("at") for exit in keys["exits"].values() if exit != "wall"]
        keys["doors"] = [door for door in keys["doors"] if door["at"] not in taken]
        result = run(**keys | {"numerics": {"method": "front-tracking", "levels": 32}})
        assert result.summary["mass_error"] < 1e-8, seed
        assert result.profiles[0].edges[[0, -1]].tolist() == list(result.scenario.corridor.span)
        at = [exit["at"] for exit in result.summary["exits"].values()]
        for xi, low, high in zip(result.curves, at, at[1:], strict=False):
            assert low <= xi.min() <= xi.max() <= high


def test_generated_lines_with_fires_finish_alike_in_both_methods():
    hours = [{}, {"closes_at": 8}, {"opens_at": 15}, {"opens_at": 4, "closes_at": 20}]
    for seed in range(20, 45):
        keys, random = (
            random_facility(seed, is_prescribed=seed % 5 == 0),
            np.random.default_rng(seed),
        )
        for door in keys["doors"]:
            door |= hours[random.integers(4)]
        for exit in (exit for exit in keys["exits"].values() if exit != "wall"):
            exit["penalty"] = [0, 5, 40][random.integers(3)]
        grid, fronts = (
            run(**keys, numerics={"cells": 400, "check": False, **one}).summary
            for one in METHODS.values()
        )
        assert grid["status"] == fronts["status"], seed
        assert grid["trapped"] == pytest.approx(fronts["trapped"], abs=0.03 * grid["people"]), seed

"""Each rule of a network, where it can be worked out by hand."""

import numpy as np
import pytest
from networks import corridor, network
from support import run

import hughes
from hughes._model.lower_bound import minimum_cut
from hughes._scenario.interface import solved_problem

SPEED = 1.4 * (1 - 0.266 * 0.54)  # SFPE's, for any thin crowd


@pytest.fixture(params=["front-tracking", "godunov"])
def solve(request):
    def summary(corridors, exits, **keys):
        numerics = {"method": request.param, "cells": 600}
        result = run(**network(corridors, exits, speed="sfpe", numerics=numerics, **keys))
        assert result.summary["mass_error"] < 1e-9
        return result

    return summary


def counts(result):
    return {name: exit["out"] for name, exit in result.summary["exits"].items()}


def fork(near=10, far=10, **keys):
    return {
        "stem": corridor("room", "hall", 10),
        "near": corridor("hall", "a", near),
        "far": corridor("hall", "b", far, **keys),
    }


TRICKLE = [{"at": "room", "people": 50, "capacity": 0.5}]


def test_ways_within_the_indifference_share_the_flow(solve):
    """A way that is 0.4 s dearer has the weight 0.6, or 0.9 with an indifference of 4 s."""
    result = solve(fork(far=10 + 0.4 * SPEED), ["a", "b"], rooms=TRICKLE)
    assert counts(result) == pytest.approx({"a": 50 / 1.6, "b": 30 / 1.6}, abs=0.01)
    assert result.evacuation_time == pytest.approx(100 + 20 / SPEED + 0.4, abs=0.4)
    wider = solve(
        fork(far=10 + 0.4 * SPEED), ["a", "b"], rooms=TRICKLE, turning_curve={"indifference": 4}
    )
    assert counts(wider)["a"] == pytest.approx(50 / 1.9, abs=0.01)


def test_a_penalty_counts_as_a_longer_way(solve):
    result = solve(fork(far=10 + 5 * SPEED), {"a": {"penalty": 5.2}, "b": {}}, rooms=TRICKLE)
    assert counts(result) == pytest.approx({"a": 40 / 1.8, "b": 50 / 1.8}, abs=0.01)


def test_fixed_shares_hold_whatever_the_cost(solve):
    curve = {"shares": {"hall": {"near": 0.2, "far": 0.8}}}
    result = solve(fork(far=40), ["a", "b"], rooms=TRICKLE, turning_curve=curve)
    assert result.summary["mode"] == "prescribed"
    assert counts(result) == pytest.approx({"a": 10, "b": 40}, abs=0.01)
    free = solve(
        fork(far=40), ["a", "b"], rooms=TRICKLE, turning_curve=curve | {"mode": "self-consistent"}
    )
    assert counts(free)["b"] == 0


def test_the_way_that_takes_least_of_its_share_limits_a_junction(solve):
    rooms = [{"at": "room", "people": 400, "capacity": 10}]
    curve = {"shares": {"hall": {"near": 0.75, "far": 0.25}}}
    result = solve(
        fork(near=2, far=2), {"a": {}, "b": {"capacity": 0.2}}, rooms=rooms, turning_curve=curve
    )
    late = np.diff(np.interp([200, 300], result.t, result.out["a"])) / 100
    assert late == pytest.approx(0.6, rel=1e-3)


def test_a_share_through_a_shut_door_goes_to_the_others(solve):
    corridors = fork(doors=[{"at": "from", "closes_at": 0}])
    result = solve(
        corridors, ["a", "b"], rooms=TRICKLE, turning_curve={"shares": {"hall": {"far": 1}}}
    )
    assert counts(result) == pytest.approx({"a": 50, "b": 0}, abs=0.01)


def test_streams_merge_half_and_half(solve):
    """However wide each is. So the smaller crowd is through when twice its people are."""
    corridors = {
        "wide": corridor("w", "hall", 10, 4, people=100),
        "narrow": corridor("n", "hall", 10, 2, people=40),
        "out": corridor("hall", "street", 2, doors=[{"at": "from", "capacity": 0.5}]),
    }
    result = solve(
        corridors,
        ["street"],
        places={"w": {}, "n": {}, "hall": {"area": 1}, "street": {}},
        time={"end": 90},
    )
    early = solve(
        corridors,
        ["street"],
        places={"w": {}, "n": {}, "hall": {"area": 1}, "street": {}},
        time={"end": 50},
    )
    for name in ("wide", "narrow"):
        passed = (run.summary["corridors"][name]["forward"] for run in (early, result))
        assert np.diff(list(passed)) == pytest.approx(0.25 * 40, rel=1e-3)


def test_one_way_forbids_the_short_way(solve):
    ring = {"short": corridor("a", "room", 5, one_way=True), "long": corridor("room", "b", 30)}
    result = solve(ring, ["a", "b"], rooms=TRICKLE)
    assert counts(result) == pytest.approx({"a": 0, "b": 50}, abs=0.01)


def test_nobody_enters_a_corridor_while_its_own_curve_is_inside(solve):
    """It opens at 40 s. Those on the long way then turn back, up to its new balance."""
    result = solve(
        fork(near=30, turning_curve={"points": [[0, 4], [40, 0]]}), ["a", "b"], rooms=TRICKLE
    )
    balance = (30 - 10) / 2
    assert counts(result)["a"] == pytest.approx(0.5 * (40 - (10 + balance) / SPEED), abs=0.1)


def test_a_fire_turns_back_those_before_it(solve):
    """Those who have passed the door, 15 m from the room, go on."""
    corridors = fork(near=60, far=20, doors=[{"at": 5, "closes_at": 20}])
    result = solve(corridors, ["a", "b"], rooms=TRICKLE)
    assert counts(result)["b"] == pytest.approx(0.5 * (20 - 15 / SPEED), abs=0.02)
    far = result.summary["corridors"]["far"]
    assert (far["forward"], far["backward"]) == pytest.approx(
        (counts(result)["b"], 2.5 / SPEED), abs=0.02
    )


def test_those_cut_off_wait_at_a_door_that_will_open(solve):
    hall = {
        "hall": corridor(
            "end",
            "street",
            30,
            crowd=[{"span": [0, 10], "people": 30}],
            doors=[{"at": 10, "capacity": 0.5, "opens_at": 50}],
        )
    }
    result = solve(hall, ["street"])
    assert result.evacuation_time == pytest.approx(50 + 60 + 20 / SPEED, abs=0.4)


def test_those_who_can_reach_no_exit_are_trapped(solve):
    corridors = {
        "wing": corridor("end", "hall", 20, people=20, doors=[{"at": 15, "closes_at": 0}]),
        "other": corridor("far", "hall", 20, people=8),
        "lobby": corridor("hall", "street", 10),
    }
    summary = solve(corridors, ["street"]).summary
    assert (summary["status"], summary["trapped"]) == ("stalled", pytest.approx(15))
    assert summary["stall_time"] == pytest.approx(30 / SPEED, abs=0.7)
    assert summary["corridors"]["wing"]["cleared"] is None
    assert "15 of 28 people are trapped" in summary["warnings"][0]


def test_all_who_headed_for_an_exit_that_closes_find_the_next(solve):
    exits = {"a": {"closes_at": 30}, "b": {}, "room": {"closes_at": 0}}
    assert solve(fork(far=60), exits, rooms=TRICKLE).status == "evacuated"


def test_a_forecourt_keeps_its_people_per_length(solve):
    """The widest corridor is 4 m, so each forecourt has 8 m2."""
    corridors = {"wide": corridor("w", "hall", 10, 4, density=2), **fork()}
    result = solve(corridors, ["a", "b"], time={"end": 0})
    assert result.density_at([8.9, 9.1], 0, "wide") == pytest.approx([2, 1], abs=0.02)


def test_the_summary_names_each_queue_and_corridor(solve):
    corridors = fork(far=20)
    corridors["near"] |= {"doors": [{"at": "from", "capacity": 0.25}]}
    summary = solve(corridors, ["a", "b"], rooms=TRICKLE, cost="constant").summary
    door = summary["bottleneck"]
    assert (door["kind"], door["corridor"], door["place"]) == ("door", "near", "hall")
    assert door["duration"] == pytest.approx(200, abs=1)
    assert door["most_people"] > 25  # as its queue reaches back through the hall
    near = summary["corridors"]["near"]
    assert (near["forward"], near["backward"]) == pytest.approx((50, 0), abs=0.01)
    assert near["cleared"] == pytest.approx(200 + 20 / SPEED, abs=0.6)
    assert summary["corridors"]["far"]["cleared"] is None
    assert [step["corridor"] for step in summary["slowest_route"]] == ["stem", "near"]


def bound(corridors, exits, **keys):
    scenario = hughes.Scenario(**network(corridors, exits, speed="sfpe", **keys))
    cut = minimum_cut(solved_problem(scenario), 1e-12)
    return cut.time, {(part["kind"], part["name"]) for part in cut.parts}


def test_the_minimum_cut():
    rooms = [{"at": "room", "people": 90, "capacity": 10, "delay": 30}]
    corridors = fork(doors=[{"at": 5, "capacity": 0.4}])
    time, parts = bound(corridors, {"a": {"capacity": 0.5}, "b": {}}, rooms=rooms)
    assert (time, parts) == (pytest.approx(130), {("exit", "a"), ("door", "far")})
    time, parts = bound(corridors, ["a", "b"], rooms=rooms)
    assert (time, parts) == (pytest.approx(30 + 90 / (2 * 1.4 / 0.266 / 4)), {("corridor", "stem")})
    time, _ = bound(corridors, {"a": {"capacity": 0.5, "closes_at": 50}, "b": {}}, rooms=rooms)
    assert time == pytest.approx(30 + 80 / 0.4)


@pytest.mark.parametrize("ends", [("foot", "top"), ("top", "foot")])
@pytest.mark.parametrize("order", [1, -1])
def test_the_bottleneck_at_a_joint_is_the_narrower_corridor(ends, order):
    wide = {"from": "end", "to": "foot", "width": 4, "length": 30, "people": 200}
    narrow = {"from": ends[0], "to": ends[1], "width": 1, "length": 10}
    corridors = dict([("wide", wide), ("narrow", narrow)][::order])
    summary = run(units="si", corridors=corridors, exits=["top"]).summary
    assert (summary["bottleneck"]["corridor"], summary["bottleneck"]["place"]) == ("narrow", "foot")

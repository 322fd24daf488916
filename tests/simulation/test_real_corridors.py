"""Closed forms, units, doors and blocked exits."""

import re

import numpy as np
import pytest
from support import LAWS, METHODS, TRACKED, TWO_LEVELS, groups, run, shipped, uniform

import hughes

HALL = {"units": "si", "corridor": {"span": [0, 60], "width": 3}}
EACH_METHOD = pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
MODES = pytest.mark.parametrize("curve", [{}, {"start": 30}], ids=["balanced", "prescribed"])


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("curve", [{}, {"start": 0}])
@pytest.mark.parametrize(("density", "expected"), [(0.25, 4 / 3), (0.6, 2.4)])
def test_uniform_crowd(density, expected, curve, order):
    result = run(crowd=uniform(density), turning_curve=curve, numerics={"order": order})
    assert result.evacuation_time == pytest.approx(expected, rel=0.005)
    for name, share in (("t50", 0.5), ("t90", 0.9), ("t99", 0.99)):  # the outflow is steady
        assert result.summary[name] == pytest.approx(share * expected, rel=1e-4)


@MODES
@pytest.mark.parametrize(
    ("law", "density", "expected"),
    [
        ("weidmann", 1, 28.35),
        ("weidmann", 3, 73.47),
        ("sfpe", 1, 30 / (1.4 * (1 - 0.266))),
        ("sfpe", 3, 90 / (1.4 / (4 * 0.266))),
        ("greenshields", 1, 30 / (1.34 * (1 - 1 / 5.4))),
    ],
)
def test_uniform_crowd_in_metres(law, density, expected, curve):
    result = run(**HALL, speed=law, crowd=uniform(density, (0, 60)), turning_curve=curve)
    assert result.evacuation_time == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("density", [0.1, 0.4, 0.5, 0.6, 0.7, 1.0])
def test_a_uniform_crowd_is_within_one_percent_or_warns(density):
    result = run(**HALL, crowd=uniform(density, (0, 60)), numerics={"order": 1})
    exact = 30 / (1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4))))
    assert bool(result.summary["warnings"]) == (result.evacuation_time > 1.01 * exact)


def test_a_thin_crowd_warns_that_order_1_is_late():
    first, second = (
        run(
            **HALL,
            speed="sfpe",
            crowd=uniform(0.3, (0, 60)),
            numerics={"order": order, "cells": 4096},
        )
        for order in (1, 2)
    )
    exact = 30 / (1.4 * (1 - 0.266 * 0.54))
    assert re.search("too late: front tracking gives 25.0 ", first.summary["warnings"][0])
    assert not second.summary["warnings"]
    assert second.evacuation_time == pytest.approx(exact, rel=0.005)


@MODES
@pytest.mark.parametrize(("exit", "flow"), [({"capacity": 1.5}, 1.5), ({"door_width": 1.2}, 1.17)])
def test_saturated_exits(exit, flow, curve):
    crowd, exits = [{"span": [0, 60], "people": 360}], {"left": exit, "right": exit}
    result = run(**HALL, crowd=crowd, exits=exits, turning_curve=curve)
    assert result.evacuation_time == pytest.approx(360 / (2 * flow), rel=0.005)
    for out in (result.out_left, result.out_right):
        assert (np.diff(out) <= flow * np.diff(result.t) + 1e-10).all()
    assert result.summary["exit_flow"]["left"][:-1] == pytest.approx([flow] * 11)
    queue = np.array([result.summary["peak_density"]])
    assert 3 * queue * 1.34 * (1 - np.exp(-1.913 * (1 / queue - 1 / 5.4))) == pytest.approx(
        flow, 1e-3
    )


@pytest.mark.parametrize("numerics", [{}, {"mesh": "fixed"}, TRACKED], ids=str)
@pytest.mark.parametrize(("closed", "other"), [("left", "right"), ("right", "left")])
@pytest.mark.parametrize("closes_at", [0, 40])
def test_everyone_turns_from_a_closed_exit(closed, other, closes_at, numerics):
    exits = {closed: {"capacity": 1, "closes_at": closes_at}, other: {"capacity": 1}}
    result = run(**HALL, crowd=uniform(2, (0, 60)), exits=exits, numerics=numerics)
    assert result.summary[f"out_{closed}"] == pytest.approx(closes_at)
    assert result.evacuation_time == pytest.approx(360 - closes_at, rel=0.005)
    assert result.summary["turned"] == pytest.approx(180 - closes_at if closes_at else 0, abs=1)
    assert (result.xi[result.t > closes_at] == (0 if closed == "left" else 60)).all()


def test_the_curve_responds_to_a_queue():
    result = run(**HALL, crowd=uniform(2, (0, 60)), exits={"left": {"capacity": 0.5}})
    assert result.summary["out_right"] > 2 * result.summary["out_left"]
    assert result.evacuation_time < 180 / 0.5


@EACH_METHOD
def test_a_curve_that_sends_people_to_a_closed_exit_stalls(numerics):
    result = run(
        **HALL,
        crowd=uniform(1, (0, 60)),
        exits={"right": {"closes_at": 0}},
        turning_curve={"start": 40},
        numerics=numerics,
    )
    assert (result.status, result.evacuation_time) == ("stalled", None)
    assert result.summary["trapped"] == pytest.approx(60)
    assert result.summary["out_left"] == pytest.approx(120, abs=0.02)
    assert result.summary["cleared_left"] == pytest.approx(28.35 * 40 / 30, rel=0.005)
    assert result.summary["cleared_right"] is None
    assert "60 of 180 people are trapped" in result.summary["warnings"][0]


@EACH_METHOD
def test_two_closed_exits_trap_a_self_consistent_crowd(numerics):
    result = run(
        crowd=uniform(0.6),
        exits={"left": {"closes_at": 1}, "right": {"closes_at": 0.4}},
        numerics=numerics,
    )
    assert result.status == "stalled"
    assert result.summary["trapped"] == pytest.approx(1.2 - 0.25 * 1.4)


@EACH_METHOD
def test_people_whom_the_curve_turns_later_are_not_trapped(numerics):
    curve = {"points": [[0, 0], [20, 0], [21, 1]]}
    result = run(
        crowd=uniform(0.5),
        exits={"right": {"closes_at": 0}},
        turning_curve=curve,
        numerics=numerics,
    )
    assert result.evacuation_time > 21


@EACH_METHOD
def test_a_slow_door_is_not_a_stall(numerics):
    exits = {"left": {"closes_at": 0}, "right": {"capacity": 1e-5}}
    result = run(crowd=uniform(0.5), exits=exits, numerics={"cells": 32, **numerics})
    assert result.evacuation_time == pytest.approx(1e5, rel=2e-4)


@pytest.mark.parametrize("is_prescribed", [True, False])
@pytest.mark.parametrize("law", ["greenshields", "weidmann", "sfpe"])
def test_a_scenario_in_metres_agrees_with_its_dimensionless_twin(law, is_prescribed):
    speed, jam, half, width = 1.25, 5.4, 30, 3
    time, people = half / speed, jam * half * width
    curve = np.array([[0, 0.2], [1, -0.4]])
    twin = run(
        speed=law,
        crowd=TWO_LEVELS,
        exits={"left": {"capacity": 0.1}},
        turning_curve={"points": curve} if is_prescribed else {},
    )
    real = run(
        **HALL,
        speed={"law": law, "free_speed": speed, "jam_density": jam},
        crowd=groups([0, 30, 60], [0.25 * jam, 0.625 * jam]),
        exits={"left": {"capacity": 0.1 * people / time}},
        turning_curve={"points": curve * [time, half] + [0, half]} if is_prescribed else {},
        numerics={"order": 1},
    )
    assert real.evacuation_time == pytest.approx(twin.evacuation_time * time, rel=1e-6)
    assert real.summary["out_left"] == pytest.approx(twin.summary["out_left"] * people, rel=1e-6)


@pytest.mark.parametrize("cells", [7, 100, 2048])
def test_the_head_count_is_exact(cells):
    crowd = [{"span": [1.234, 17.77], "people": 83}, {"span": [10.01, 10.31], "people": 1}]
    result = run(**HALL, crowd=crowd, numerics={"cells": cells})
    _, edges, density = result.profiles[0]
    assert result.summary["people"] == 84
    assert 3 * np.diff(edges) @ density == pytest.approx(84, rel=1e-13)


def test_a_table_of_densities_is_linear_between_its_rows():
    _, edges, density = run(crowd=[{"points": [[-1, 0], [1, 0.8]]}]).profiles[0]
    assert density == pytest.approx(0.4 * ((edges[:-1] + edges[1:]) / 2 + 1))


@pytest.mark.parametrize("law", LAWS)
def test_no_run_beats_the_exits(law):
    scenario = hughes.Scenario(crowd=uniform(0.8), speed=LAWS[law])
    least = 1.6 / (2 * scenario._problem.speed_law.max_flow)
    assert hughes.simulate(scenario).evacuation_time >= least * (1 - 1e-4) - 1e-9


def test_rimea_1():
    assert 26 <= hughes.simulate(shipped("rimea-1")).evacuation_time <= 34


def test_imo_4():
    result = hughes.simulate(shipped("imo-4"))
    assert result.summary["peak_flow_right"] <= 1.33
    assert result.evacuation_time == pytest.approx(100 / (1.3 * 0.7), rel=0.005)


def test_imo_9():
    both, half = (hughes.simulate(shipped("imo-9", exits__left__closes_at=t)) for t in (None, 0))
    assert half.evacuation_time / both.evacuation_time == pytest.approx(2, rel=0.02)

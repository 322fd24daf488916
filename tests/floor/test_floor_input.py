"""Bad floors are refused with their key, their coordinates and a fix that works."""

import re

import pytest
import shapely
from floors import door, room
from support import shipped

import hughes
from hughes._scenario.interface import warnings_of

BOW_TIE = [[0, 0], [10, 8], [10, 0], [0, 8]]
BOX = {"box": [0, 0, 5, 8]}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"floor.polygon": BOW_TIE}, r"floor.polygon: crosses itself at \(5, 4\)"),
        (
            {"floor.obstacles": [{"polygon": BOW_TIE}]},
            r"obstacles.0.polygon: crosses itself at \(5, 4\)",
        ),
        ({"floor.polygon": [[0, 0], [1, 1], [2, 2]]}, "floor.polygon: has no area"),
        ({"floor.box": [10, 0, 0, 8]}, r"floor.box: is reversed.*\[0, 0, 10, 8\]"),
        ({"floor.box": [0, 0, 10]}, "floor.box: must be a list like"),
        ({"floor.circle": [0, 0, 0]}, "floor.circle: needs a radius"),
        ({"floor": {"margin": 0}}, "floor: needs a box"),
        ({"floor": BOX | {"circle": [0, 0, 1]}}, "floor.circle: cannot go with box"),
        ({"crowd.0.polygon": shapely.MultiPolygon([shapely.box(0, 0, 1, 1)])}, "one by one"),
        (
            {"floor.obstacles": [{"box": [-1, -1, 11, 9]}]},
            "floor.obstacles: covers the whole floor",
        ),
        ({"floor.walls": [[[1, 1], [1, 1]]]}, "floor.walls.0: has no length"),
        ({"floor.margin": 5}, "floor.margin: leaves nothing"),
        ({"floor.sections": [BOX]}, "floor.sections.0: needs a speed or stairs"),
        (
            {"floor.sections": [BOX | {"speed": "sfpe"}] * 2},
            r"sections.1: overlaps floor.sections.0 at \(",
        ),
        ({"exits": {}}, "exits: there is no exit"),
        ({"exits.east": {"capacity": 1}}, "exits.east.line: is missing"),
        (
            {"exits.east": door(9.5, 3, 9.5, 4)},
            r"exits.east.line: is 0.5 m from the floor's edge at \(9.5, 3\)",
        ),
        (
            {"exits.east": door(5, 0, 5, 8)},
            r"exits.east.line: is 4 m from the floor's edge at \(5, 4\)",
        ),
        (
            {"exits.east": door(10, 7, 10, 9)},
            r"exits.east.line: is 1 m from the floor's edge at \(10, 9\)",
        ),
        (
            {"exits.east": door(10, 3, 10, 3.28)},
            r"exits.east.line: is closed by the margin at \(10, 3",
        ),
        (
            {"exits.east": {"box": [20, 0, 21, 1]}},
            r"exits.east.box: lies outside the floor, at \(20.5",
        ),
        (
            {"exits.more": door(10, 4, 10, 6)},
            r"exits.more.line: overlaps exits.east.line at \(10, 4",
        ),
        ({"rooms": [door(10, 4, 10, 6, people=3)]}, "rooms.0.line: overlaps exits.east.line"),
        ({"rooms": [{"people": 3}]}, "rooms.0.at: is missing.*line"),
        (
            {"crowd.0.box": [20, 0, 24, 4]},
            r"crowd.0.box: lies outside the floor, at \(22, 2\).*\(10, 8\)",
        ),
        (
            {"crowd.0.box": [1, 1, 2, 2], "floor.obstacles": [BOX]},
            "crowd.0.box: lies in an obstacle",
        ),
        ({"crowd.0.box": [0, 0, 2, 2]}, r"crowd.0.people: gives the density 25 at \(1, 1\)"),
        ({"areas": {"far": {"circle": [40, 0, 1]}}}, "areas.far.circle: lies outside the floor"),
        ({"turning_curve.mode": "prescribed"}, "add turning_curve.zones"),
        ({"turning_curve.zones": {"est": BOX}}, "zones.est: no such exit.*east"),
        (
            {"turning_curve.zones": {"east": BOX}, "floor.walls": [[[6, 0], [6, 8]]]},
            r"zones.east: has no way to its exit from \(2.5, 4\)",
        ),
        ({"numerics.spacing": 0.002}, "numerics.spacing: .* vertices, and the limit is 1,000,000"),
        ({"numerics.spacing": 350}, "numerics.spacing: is more than the whole floor"),
        ({"exits.east.capacity": 1e-6}, "numerics.spacing: .* steps, and the limit"),
        ({"crowd.0.delay": 1e9}, "numerics.spacing: .* steps, and the limit"),
        ({"smoke": {"law": "fridolf"}}, "smoke: is not available on a floor yet"),
        ({"walkers": [{"at": 1}]}, "walkers: is not available on a floor yet"),
        ({"storeys": {"count": 2}}, "storeys: is not available on a floor yet"),
        ({"delay_seed": 1}, "delay_seed: is not available on a floor yet"),
        ({"door_rule": "sfpe"}, "door_rule: is not available on a floor yet"),
        ({"exits.east.door_width": 1}, "exits.east.door_width: is not available on a floor yet"),
        ({"cost": "queue-time"}, "cost.law: queue-time is not available on a floor yet"),
        ({"turning_curve.reaction_time": 2}, "reaction_time: is not available on a floor yet"),
        ({"turning_curve.start": 2}, "turning_curve.start: .*zones"),
        ({"numerics.method": "front-tracking"}, "numerics.method: front tracking has no form"),
        ({"numerics.cells": 64}, "numerics.cells: .*numerics.spacing"),
        ({"crowd.0.span": [0, 1]}, "crowd.0.span: belongs to a line"),
        ({"corridor.width": 2}, "corridor: cannot go with floor"),
    ],
)
def test_a_bad_floor_is_refused(changes, words):
    with pytest.raises(hughes.ScenarioError, match=words):
        hughes.Scenario(**room()).with_changes(changes)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("corridor", "crowd.0.box", [0, 0, 1, 1]),
        ("corridor", "crowd.0.delay", 3),
        ("corridor", "exits.left.line", [[0, 0], [0, 1]]),
        ("corridor", "numerics.spacing", 0.3),
        ("corridor", "turning_curve.zones", {"left": BOX}),
        ("office-floor", "rooms.0.line", [[0, 0], [0, 1]]),
        ("station", "areas.stairs.circle", [0, 0, 1]),
    ],
)
def test_a_floors_keys_are_refused_elsewhere(name, key, value):
    with pytest.raises(hughes.ScenarioError, match=f"{key}.*: belongs to a floor"):
        shipped(name).with_changes({key: value})


def test_the_advised_spacing_is_accepted():
    scenario = hughes.Scenario(**room(time={"end": 1}))
    with pytest.raises(hughes.ScenarioError) as refusal:
        scenario.with_changes({"numerics.spacing": 0.001})
    advised = float(re.search(r"use ([\d.]+) or more", str(refusal.value))[1])
    assert scenario.with_changes({"numerics.spacing": advised}).numerics.spacing < 0.012


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"crowd.0.box": [5, 0, 15, 8]}, r"50% of crowd.0 lies outside the floor, at \(12.5, 4\)"),
        ({"floor.obstacles": [{"circle": [40, 0, 1]}]}, "floor.obstacles.0: outside the floor"),
        ({"floor.box": [-29990, 0, 10, 20000], "time.end": 1}, "the floor is .* implausible.*mm"),
        (
            {"floor.walls": [[[5, 0], [5, 4]], [[5, 4.25], [5, 8]]]},
            r"cut off .* at \(2.5, 4\).*margin",
        ),
        (
            {
                "floor.obstacles": [{"box": [0, 0.25, 9, 2]}],
                "crowd.0.box": [0, 0, 5, 0.25],
                "crowd.0.people": 2,
            },
            r"2 people of crowd.0 stand where the margin leaves no floor, at \(2.5, 0.1",
        ),
    ],
)
def test_what_looks_like_a_slip_gets_a_warning(changes, words):
    assert re.search(words, "\n".join(warnings_of(hughes.Scenario(**room()).with_changes(changes))))


def test_keys_take_units_and_change_one_by_one():
    changes = {
        "exits.east.line.1.1": "540 cm",
        "floor.margin": "100 mm",
        "crowd.0.circle": [5, 4, 4],
    }
    scenario = (
        hughes.Scenario(**room()).with_changes(changes).with_changes({"crowd.0.box": [0, 0, 9, 8]})
    )
    assert (scenario.crowd[0].circle, scenario.floor.margin) == (None, 0.1)
    assert hughes.simulate(scenario).summary["exits"]["east"]["width"] == pytest.approx(1.8)
    zoned = scenario.with_changes(
        {"turning_curve.zones.East": BOX, "turning_curve.zones.east.box.2": 9}
    )
    assert [zone.box for zone in zoned.turning_curve.zones.values()] == [(0, 0, 9, 8)]

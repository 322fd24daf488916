"""What is derived from the schema's description of each key."""

import pytest

import hughes
from hughes._scenario.keys.descriptions import DESCRIPTIONS
from hughes._scenario.keys.paths import parse_key, quantity_at


def with_a_room(vary):
    room = {"at": 10, "people": 20, "door_width": 0.9, "delay": {"median": 30, "sigma": 0.5}}
    corridor = {"span": [0, 30], "width": 2}
    exits = {"left": {"capacity": 1}}
    return hughes.Scenario(units="si", corridor=corridor, rooms=[room], exits=exits, vary=vary)


def test_a_rooms_capacity_still_varies_when_its_door_width_is_set():
    scenario = with_a_room({"rooms.0.capacity": [0.5, 1], "exits.left.capacity": [1, 2]})
    changed = scenario.with_changes({"rooms.0.door_width": 1.2, "exits.left.door_width": 1.2})
    assert list(changed.vary) == ["rooms.0.capacity"]


def test_setting_a_delays_mean_stops_its_median_from_varying():
    scenario = with_a_room({"rooms.0.delay.median": [20, 40], "rooms.0.people": [10, 20]})
    changed = scenario.with_changes({"rooms.0.delay.mean": 90})
    assert list(changed.vary) == ["rooms.0.people"]
    assert changed.rooms[0].delay.mean == 90


@pytest.mark.parametrize(
    ("key", "quantity"),
    [
        ("corridor.span.1", "length"),
        ("rooms.0.delay.mode", "time"),
        ("turning_curve.mode", None),
        ("turning_curve.slopes.0.slope", "speed"),
        ("cost.slope", None),
        ("speed.points.3.0", "density"),
        ("speed.points.3.1", "speed"),
        ("storeys.except.3.corridors.wing.width", "length"),
        ("exits.st. john.capacity", "flow"),
        ("turning_curve.shares.at.width", None),
    ],
)
def test_a_keys_quantity(key, quantity):
    assert quantity_at(parse_key(key)) == quantity


def test_every_width_has_a_unit():
    widths = [pattern for pattern in DESCRIPTIONS if str(pattern[-1]).endswith("width")]
    assert len(widths) > 10
    paths = (tuple(0 if step is ... else step for step in pattern) for pattern in widths)
    assert {quantity_at(path) for path in paths} == {"length"}

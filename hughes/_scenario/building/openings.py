"""From the keys of a door, an exit or a room to its capacity and its hours."""

import math

from hughes._errors import BadValueError, KeyPath
from hughes._model.doors import DOOR_RULES, DoorRule
from hughes._model.problem import Door, Exit, Room
from hughes._scenario import limits
from hughes._scenario.building.delays import build_delay
from hughes._scenario.keys.facility import ExitKeys, OpeningKeys, RoomKeys
from hughes._scenario.keys.schema import ScenarioKeys

_BOUNDARY_LAYERS = 0.3  # m, by which a clear width may exceed an effective one
_NO_LIMIT = 1e30  # of a door that only opens or closes; infinity times 0 would be NaN


def build_door(
    keys: ScenarioKeys, given: OpeningKeys, at: float, path: KeyPath, across: float
) -> Door:
    """`across` is the width of the corridor into which it has to fit."""
    return Door(at, min(_capacity(keys, given, path, across), _NO_LIMIT), *_hours(given, path))


def build_exit(keys: ScenarioKeys, name: str, given: ExitKeys, at: float, across: float) -> Exit:
    path = ("exits", name)
    hours = _hours(given, path)
    return Exit(name, at, _capacity(keys, given, path, across), *hours, given.penalty or 0.0)


def build_room(keys: ScenarioKeys, given: RoomKeys, path: KeyPath) -> Room:
    """It is yet to be placed."""
    capacity = _room_capacity(keys, given, path)
    delay = build_delay(given.delay, (*path, "delay"))
    return Room((0.0, 0.0), given.people, capacity, delay, bool(given.exposed))


def _hours(given: OpeningKeys, path: KeyPath) -> tuple[float, float]:
    opens_at = given.opens_at or 0.0
    closes_at = math.inf if given.closes_at is None else given.closes_at
    if 0 < closes_at <= opens_at:
        message = f"must come before closes_at ({closes_at:g}); change one of them"
        raise BadValueError(message, *path, "opens_at")
    return opens_at if closes_at else 0.0, closes_at


def _capacity(keys: ScenarioKeys, given: OpeningKeys, path: KeyPath, across: float) -> float:
    if given.door_width is None:
        return given.capacity or math.inf
    path = (*path, "door_width")
    if keys.units != "si":
        raise BadValueError("is in metres; set units: si, or give a capacity", *path)
    if given.door_width > across + _BOUNDARY_LAYERS + 1e-9:
        fix = "set corridor.width" if keys.corridors is None else "widen the corridor"
        message = (
            f"is wider than the corridor ({across:g} m); narrow it, {fix}, or give its unit, as "
            "in 1200 mm"
        )
        raise BadValueError(message, *path)
    return _by_rule(keys, given.door_width, path)


def _room_capacity(keys: ScenarioKeys, room: RoomKeys, path: KeyPath) -> float:
    if room.capacity is not None:
        return room.capacity
    if room.door_width is None:
        raise BadValueError("is missing; add it, like 0.9", *path, "door_width")
    if keys.units != "si":
        raise BadValueError("is missing; add it, or set units: si", *path, "capacity")
    return _by_rule(keys, room.door_width, (*path, "door_width"))


def _by_rule(keys: ScenarioKeys, door_width: float, path: KeyPath) -> float:
    given = keys.door_rule
    rule = (
        DOOR_RULES[given]
        if isinstance(given, str)
        else DoorRule(given.specific_flow, given.boundary)
    )
    if rule.capacity(door_width) < limits.SMALLEST_SIZE:
        message = f"must be more than {2 * rule.boundary:g}, which the door rule leaves unused"
        raise BadValueError(message, *path)
    return rule.capacity(door_width)

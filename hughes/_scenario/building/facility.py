"""From the keys of a line, or of a network's corridor, to its sections, doors, exits and rooms."""

import math
from bisect import bisect, insort
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hughes._errors import BadValueError, KeyPath
from hughes._model import speed_laws
from hughes._model.problem import DOOR_RULES, Door, DoorRule, Exit, Room, Schedule, Section
from hughes._model.speed_laws import SpeedLaw
from hughes._readers import limits
from hughes._readers.point_table import PointTable
from hughes._scenario.building.delays import build_delay
from hughes._scenario.building.laws import build_speed_law
from hughes._scenario.building.refusals import is_outside, leaves, refuse_first
from hughes._scenario.keys.crowd import SpeedKeys
from hughes._scenario.keys.facility import (
    ENDS,
    CorridorKeys,
    DoorKeys,
    ExitKeys,
    OpeningKeys,
    RoomKeys,
    SectionKeys,
    StairKeys,
)
from hughes._scenario.keys.network import NetworkCorridorKeys
from hughes._scenario.keys.schema import ScenarioKeys

#: Speed laws by their keys: the scenario's own, then those of its corridors and sections.
Laws = dict[KeyPath, SpeedLaw]

_BOUNDARY_LAYERS = 0.3  # m, by which a clear width may exceed an effective one
_MOST_ON_STEPS = 7.0  # persons/m2; two to a step of 1 m by 0.4 m are 5
_NO_LIMIT = 1e30  # of a door that only opens or closes; infinity times 0 would be NaN


class FacilityBuilder:
    """Places that differ only by rounding become one, so that no stretch is without length."""

    def __init__(
        self,
        keys: ScenarioKeys,
        laws: Laws,
        corridor: CorridorKeys | NetworkCorridorKeys,
        span: tuple[float, float],
        path: KeyPath,
    ) -> None:
        """`path` leads to the corridor's doors and rooms. New `laws` are added."""
        self.keys, self.laws, self.span, self.path = keys, laws, span, path
        self.places = list(span)
        self.slack = max(1e-9 * (span[1] - span[0]), 1e-13 * max(map(abs, span)))
        own = self._law_of(corridor, path) if isinstance(corridor, NetworkCorridorKeys) else None
        self.sections = self._sections(
            corridor.sections or (), corridor.width, own or laws["speed",]
        )

    def _place(self, x: float, path: KeyPath) -> float:
        after = bisect(self.places, x)
        for known in self.places[max(after - 1, 0) : after + 1]:
            if abs(known - x) <= self.slack:
                return known
        if is_outside(np.array(x), self.span):
            raise BadValueError(f"{x:g} {leaves(self.span, path)}", *path)
        insort(self.places, x)
        return x

    def _sections(
        self, listed: Sequence[SectionKeys], width: float, law: SpeedLaw
    ) -> tuple[Section, ...]:
        reached, last, tiles = self.span[0], -1, []
        for index, given in sorted(enumerate(listed), key=lambda item: item[1].span):
            path = (*(self.path or ("corridor",)), "sections", index)
            start, end = (self._place(x, (*path, "span")) for x in given.span)
            if start < reached:
                message = f"overlaps section {last}, which ends at {reached:g}; shorten one of them"
                raise BadValueError(message, *path, "span")
            its_law = self._law_of(given, path) or law
            tiles.append(Section((reached, start), width, law))
            tiles.append(Section((start, end), given.width or width, its_law))
            reached, last = end, index
        tiles.append(Section((reached, self.span[1]), width, law))
        sections: list[Section] = []
        for tile in (tile for tile in tiles if tile.span[0] < tile.span[1]):
            if sections and _are_alike(sections[-1], tile):
                tile = tile._replace(span=(sections.pop().span[0], tile.span[1]))
            sections.append(tile)
        return tuple(sections)

    def _law_of(self, given: SectionKeys | NetworkCorridorKeys, path: KeyPath) -> SpeedLaw | None:
        if isinstance(given, NetworkCorridorKeys) and given.escalator is not None:
            speed, capacity = given.escalator.speed, given.escalator.capacity
            if (density := capacity / (speed * given.width)) > _MOST_ON_STEPS:
                message = (
                    f"would put {density:.3g} persons/m2 on steps of this width and speed; "
                    f"lower it, or give its unit, as in {capacity:g} persons/min"
                )
                raise BadValueError(message, *path, "escalator", "capacity")
            return speed_laws.escalator(speed, density, self.laws["speed",].jam_density)
        return own_law(self.keys, self.laws, given.speed, given.stairs, path)

    def _width_at(self, x: float) -> float:
        return max(s.width for s in self.sections if s.span[0] <= x <= s.span[1])

    def exits(self) -> tuple[Exit, ...]:
        """Return a line's exits, from left to right."""
        exits = []
        for name, given in self.keys.exits.by_name().items():
            if given.at is None:
                at = self.span[name == "right"]
                exits.append(build_exit(self.keys, name, given, at, self._width_at(at)))
            else:
                at = self._place(given.at, ("exits", name, "at"))
                exits.append(build_exit(self.keys, name, given, at, math.inf))
        if not exits:
            message = "there is no exit; open an end, or add a side exit like door: {at: 0.5}"
            raise BadValueError(message, "exits")
        exits.sort(key=lambda exit: exit.at)
        for one, other in pairwise(exits):
            if one.at == other.at:
                fix = f"make exits.{one.name} a wall" if one.name in ENDS else "join them"
                message = f"is the place of the exit '{one.name}' too; move it, or {fix}"
                raise BadValueError(message, "exits", other.name, "at")
        return tuple(exits)

    def doors(self, listed: Sequence[DoorKeys]) -> tuple[Door, ...]:
        doors: dict[float, Door] = {}
        for index, given in enumerate(listed):
            path = (*self.path, "doors", index)
            x = self.span[given.at == "to"] if isinstance(given.at, str) else given.at
            at = self._place(x, (*path, "at"))
            if at in self.span and not self.path:
                message = "is an end of the corridor; give that exit the door_width instead"
                raise BadValueError(message, *path, "at")
            if at in doors:
                message = "has a door already; give one door the capacity of both, or move it"
                raise BadValueError(message, *path, "at")
            doors[at] = build_door(self.keys, given, at, path, self._width_at(at))
        return tuple(doors[at] for at in sorted(doors))

    def rooms(self, listed: Sequence[RoomKeys], exits: Sequence[Exit] = ()) -> tuple[Room, ...]:
        if sum(len(room.places()) for room in listed) > limits.ROOMS:
            message = f"has more than the limit of {limits.ROOMS:,} rooms; join some"
            raise BadValueError(message, *self.path, "rooms")
        rooms = []
        for index, given in enumerate(listed):
            path = (*self.path, "rooms", index)
            room = build_room(self.keys, given, path)
            for at in given.places():
                rooms.append(room._replace(span=self._doorway(at, given, path, exits)))
        return tuple(rooms)

    def _doorway(
        self, at: float | str, room: RoomKeys, path: KeyPath, exits: Sequence[Exit]
    ) -> tuple[float, float]:
        if isinstance(at, str):
            raise BadValueError("names a place, but a line has none; give a position", *path, "at")
        if not self.span[0] - self.slack <= at <= self.span[1] + self.slack:
            raise BadValueError(f"{at:g} {leaves(self.span, path)}", *path, "at")
        is_at_end = min(abs(at - end) for end in self.span) <= self.slack
        half = 0.0 if is_at_end else (room.door_width or 0.0) / 2
        edges = max(at - half, self.span[0]), min(at + half, self.span[1])
        start, end = (self._place(x, path) for x in edges)
        if start == end and not is_at_end:
            message = "is missing or too small; only a room at a wall end does without"
            raise BadValueError(message, *path, "door_width")
        for exit in exits:
            if start <= exit.at <= end:
                fix = f", or set exits.{exit.name}: wall" if exit.name in ENDS else ""
                fix += f", or check its door_width of {2 * half:g}" if half else ""
                message = f"the door at {at:g} touches the exit '{exit.name}'; move it{fix}"
                raise BadValueError(message, *path, "at")
        return start, end


def own_law(
    keys: ScenarioKeys, laws: Laws, speed: SpeedKeys | None, stairs: StairKeys | None, path: KeyPath
) -> SpeedLaw | None:
    """Return the law of a part that has its own speed or stairs. A new speed joins the `laws`."""
    if speed is not None:
        laws[*path, "speed"] = build_speed_law(speed, (*path, "speed"), keys.floor is not None)
        return laws[*path, "speed"]
    if stairs is not None and keys.units != "si":
        raise BadValueError("is in metres; set units: si, or give a speed", *path, "stairs")
    if stairs is None:
        return None
    return speed_laws.stairs(stairs.riser, stairs.tread, stairs.speed_factor or 1.0)


def _are_alike(one: Section, other: Section) -> bool:
    law, other_law = one.speed_law, other.speed_law
    return one.width == other.width and law[:2] == other_law[:2] and law.flux is other_law.flux


def build_door(
    keys: ScenarioKeys, given: OpeningKeys, at: float, path: KeyPath, across: float
) -> Door:
    """`across` is the width of the corridor into which it has to fit."""
    schedule = _schedule(given, path)
    return Door(
        at, min(_capacity(keys, given, path, across), _NO_LIMIT), *_hours(given, path), schedule
    )


def build_exit(keys: ScenarioKeys, name: str, given: ExitKeys, at: float, across: float) -> Exit:
    path = ("exits", name)
    hours, schedule = _hours(given, path), _schedule(given, path)
    capacity = _capacity(keys, given, path, across)
    return Exit(name, at, capacity, *hours, given.penalty or 0.0, schedule)


def build_room(keys: ScenarioKeys, given: RoomKeys, path: KeyPath) -> Room:
    """It is yet to be placed."""
    capacity = _room_capacity(keys, given, path)
    delay = build_delay(given.delay, (*path, "delay"))
    return Room((0.0, 0.0), given.people, capacity, delay, given.exposed)


def _hours(given: OpeningKeys, path: KeyPath) -> tuple[float, float]:
    opens_at = given.opens_at or 0.0
    closes_at = math.inf if given.closes_at is None else given.closes_at
    if 0 < closes_at <= opens_at:
        message = f"must come before closes_at ({closes_at:g}); change one of them"
        raise BadValueError(message, *path, "opens_at")
    return opens_at if closes_at else 0.0, closes_at


def _schedule(given: OpeningKeys, path: KeyPath) -> Schedule | None:
    if not isinstance(given.capacity, PointTable):
        return None
    (times, values), path = given.capacity.array.T, (*path, "capacity")
    refuse_first(times[:1] != 0, "the table must start at t = 0; add a row for that time", path)
    is_early = np.diff(times, prepend=-1.0) <= 0
    refuse_first(is_early, "the time must be later than the one before; sort the rows", path)
    refuse_first(values < 0, "the capacity is negative; make it 0 or more", path)
    return Schedule(times.copy(), np.where(values < limits.SMALLEST_SIZE, 0.0, values))


def _capacity(keys: ScenarioKeys, given: OpeningKeys, path: KeyPath, across: float) -> float:
    if isinstance(given.capacity, PointTable):
        return max(float(given.capacity.array[:, 1].max()), limits.SMALLEST_SIZE)
    if given.door_width is None:
        return given.capacity or math.inf
    path = (*path, "door_width")
    if keys.units != "si":
        raise BadValueError("is in metres; set units: si, or give a capacity", *path)
    if given.door_width > across + _BOUNDARY_LAYERS + 1e-9:
        fix = "set corridor.width" if keys.corridors is None else "widen the corridor"
        message = (
            f"is wider than the corridor ({across:g} m); narrow it, {fix}, or give its unit, as "
            "in 1200 mm. A door's width is its clear width, between the jambs. A corridor's is "
            f"its effective width, which is about {_BOUNDARY_LAYERS:g} m less than between walls"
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

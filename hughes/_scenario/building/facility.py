"""From the keys of a facility to its sections, doors, exits and rooms."""

import math
from bisect import bisect, insort
from itertools import pairwise

import numpy as np

from hughes._errors import BadValueError, KeyPath
from hughes._model import speed_laws
from hughes._model.doors import DOOR_RULES, DoorRule
from hughes._model.problem import Door, Exit, Room, Section
from hughes._model.speed_laws import SpeedLaw
from hughes._scenario import limits
from hughes._scenario.building.delays import build_delay
from hughes._scenario.building.laws import build_speed_law
from hughes._scenario.building.refusals import is_outside, leaves
from hughes._scenario.keys import facility as facility_keys
from hughes._scenario.keys.schema import ScenarioKeys

_BOUNDARY_LAYERS = 0.3  # m, by which a clear width may exceed an effective one


class FacilityBuilder:
    """Places that differ only by rounding become one, so that no stretch is without length."""

    def __init__(self, keys: ScenarioKeys, law: SpeedLaw) -> None:
        self.keys, self.span = keys, keys.corridor.span
        self.places = list(self.span)
        self.laws: dict[KeyPath, SpeedLaw] = {("speed",): law}
        self.slack = max(1e-9 * (self.span[1] - self.span[0]), 1e-13 * max(map(abs, self.span)))
        self.sections = self._sections(law)
        self.exits = self._exits()
        self.doors = self._doors()
        self.rooms = self._rooms()

    def _place(self, x: float, path: KeyPath) -> float:
        after = bisect(self.places, x)
        for known in self.places[max(after - 1, 0) : after + 1]:
            if abs(known - x) <= self.slack:
                return known
        if is_outside(np.array(x), self.span):
            raise BadValueError(f"{x:g} {leaves(self.span)}", *path)
        insort(self.places, x)
        return x

    def _sections(self, law: SpeedLaw) -> tuple[Section, ...]:
        corridor, reached, last = self.keys.corridor, self.span[0], -1
        tiles = []
        for index, given in sorted(enumerate(corridor.sections), key=lambda item: item[1].span):
            path = ("corridor", "sections", index)
            start, end = (self._place(x, (*path, "span")) for x in given.span)
            if start < reached:
                message = f"overlaps section {last}, which ends at {reached:g}; shorten one of them"
                raise BadValueError(message, *path, "span")
            own_law = self._law_of(given, path) or law
            tiles.append(Section((reached, start), corridor.width, law))
            tiles.append(Section((start, end), given.width or corridor.width, own_law))
            reached, last = end, index
        tiles.append(Section((reached, self.span[1]), corridor.width, law))
        sections: list[Section] = []
        for tile in (tile for tile in tiles if tile.span[0] < tile.span[1]):
            if sections and _are_alike(sections[-1], tile):
                tile = tile._replace(span=(sections.pop().span[0], tile.span[1]))
            sections.append(tile)
        return tuple(sections)

    def _law_of(self, given: facility_keys.SectionKeys, path: KeyPath) -> SpeedLaw | None:
        if given.speed is not None:
            self.laws[(*path, "speed")] = law = build_speed_law(given.speed, (*path, "speed"))
            return law
        if given.stairs is None:
            return None
        if self.keys.units != "si":
            raise BadValueError("is in metres; set units: si, or give a speed", *path, "stairs")
        return speed_laws.stairs(given.stairs.riser, given.stairs.tread)

    def _capacity(
        self, opening: facility_keys.OpeningKeys, path: KeyPath, across: float | None
    ) -> float:
        """`across` is the place of a door that has to fit into the corridor."""
        if opening.door_width is None:
            return opening.capacity or math.inf
        path = (*path, "door_width")
        if self.keys.units != "si":
            raise BadValueError("is in metres; set units: si, or give a capacity", *path)
        if across is not None:
            width = max(s.width for s in self.sections if s.span[0] <= across <= s.span[1])
            if (
                opening.door_width > width + _BOUNDARY_LAYERS
            ):  # the corridor's is an effective width
                message = (
                    f"is wider than the corridor ({width:g} m); narrow it, set corridor.width, or "
                    "give its unit, as in 1200 mm"
                )
                raise BadValueError(message, *path)
        return self._by_rule(opening.door_width, path)

    def _by_rule(self, door_width: float, path: KeyPath) -> float:
        given = self.keys.door_rule
        rule = (
            DOOR_RULES[given]
            if isinstance(given, str)
            else DoorRule(given.specific_flow, given.boundary)
        )
        if rule.capacity(door_width) < limits.SMALLEST_SIZE:
            message = f"must be more than {2 * rule.boundary:g}, which the door rule leaves unused"
            raise BadValueError(message, *path)
        return rule.capacity(door_width)

    def _exits(self) -> tuple[Exit, ...]:
        exits = []
        for name, given in self.keys.exits.by_name().items():
            path, is_end = ("exits", name), given.at is None
            at = (
                self.span[name == "right"]
                if given.at is None
                else self._place(given.at, (*path, "at"))
            )
            opens_at = given.opens_at or 0.0
            closes_at = math.inf if given.closes_at is None else given.closes_at
            if 0 < closes_at <= opens_at:
                message = f"must come before closes_at ({closes_at:g}); change one of them"
                raise BadValueError(message, *path, "opens_at")
            capacity = self._capacity(given, path, at if is_end else None)
            exits.append(Exit(name, at, capacity, opens_at if closes_at else 0.0, closes_at))
        if not exits:
            message = "there is no exit; open an end, or add a side exit like door: {at: 0.5}"
            raise BadValueError(message, "exits")
        exits.sort(key=lambda exit: exit.at)
        for one, other in pairwise(exits):
            if one.at == other.at:
                fix = (
                    f"make exits.{one.name} a wall"
                    if one.name in facility_keys.ENDS
                    else "join them"
                )
                message = f"is the place of the exit '{one.name}' too; move it, or {fix}"
                raise BadValueError(message, "exits", other.name, "at")
        return tuple(exits)

    def _doors(self) -> tuple[Door, ...]:
        doors: dict[float, Door] = {}
        for index, given in enumerate(self.keys.doors):
            at = self._place(given.at, ("doors", index, "at"))
            if at in self.span:
                message = "is an end of the corridor; give that exit the door_width instead"
                raise BadValueError(message, "doors", index, "at")
            if at in doors:
                message = "has a door already; give one door the capacity of both, or move it"
                raise BadValueError(message, "doors", index, "at")
            doors[at] = Door(at, self._capacity(given, ("doors", index), at))
        return tuple(doors[at] for at in sorted(doors))

    def _rooms(self) -> tuple[Room, ...]:
        if sum(len(room.places()) for room in self.keys.rooms) > limits.ROOMS:
            raise BadValueError(
                f"has more than the limit of {limits.ROOMS:,} rooms; join some", "rooms"
            )
        rooms = []
        for index, given in enumerate(self.keys.rooms):
            path = ("rooms", index)
            capacity = self._room_capacity(given, path)
            delay = build_delay(given.delay, (*path, "delay"))
            for at in given.places():
                rooms.append(Room(self._doorway(at, given, path), given.people, capacity, delay))
        return tuple(rooms)

    def _room_capacity(self, room: facility_keys.RoomKeys, path: KeyPath) -> float:
        if room.capacity is not None:
            return room.capacity
        if room.door_width is None:
            raise BadValueError("is missing; add it, like 0.9", *path, "door_width")
        if self.keys.units != "si":
            raise BadValueError("is missing; add it, or set units: si", *path, "capacity")
        return self._by_rule(room.door_width, (*path, "door_width"))

    def _doorway(
        self, at: float, room: facility_keys.RoomKeys, path: KeyPath
    ) -> tuple[float, float]:
        if not self.span[0] - self.slack <= at <= self.span[1] + self.slack:
            raise BadValueError(f"{at:g} {leaves(self.span)}", *path, "at")
        is_at_end = min(abs(at - end) for end in self.span) <= self.slack
        half = 0.0 if is_at_end else (room.door_width or 0.0) / 2
        edges = max(at - half, self.span[0]), min(at + half, self.span[1])
        start, end = (self._place(x, path) for x in edges)
        if start == end and not is_at_end:
            message = "is missing or too small; only a room at a wall end does without"
            raise BadValueError(message, *path, "door_width")
        for exit in self.exits:
            if start <= exit.at <= end:
                fix = f", or set exits.{exit.name}: wall" if exit.name in facility_keys.ENDS else ""
                fix += f", or check its door_width of {2 * half:g}" if half else ""
                message = f"the door at {at:g} touches the exit '{exit.name}'; move it{fix}"
                raise BadValueError(message, *path, "at")
        return start, end


def _are_alike(one: Section, other: Section) -> bool:
    law, other_law = one.speed_law, other.speed_law
    return one.width == other.width and law[:2] == other_law[:2] and law.flux is other_law.flux

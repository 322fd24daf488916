"""From the keys of a line, or of a network's corridor, to its sections, doors, exits and rooms."""

import math
from bisect import bisect, insort
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hughes._errors import BadValueError, KeyPath
from hughes._model import speed_laws
from hughes._model.problem import Door, Exit, Room, Section
from hughes._model.speed_laws import SpeedLaw
from hughes._scenario import limits
from hughes._scenario.building.laws import build_speed_law
from hughes._scenario.building.openings import build_door, build_exit, build_room
from hughes._scenario.building.refusals import is_outside, leaves
from hughes._scenario.keys.facility import ENDS, CorridorKeys, DoorKeys, RoomKeys, SectionKeys
from hughes._scenario.keys.network import NetworkCorridorKeys
from hughes._scenario.keys.schema import ScenarioKeys

#: Speed laws by their keys: the scenario's own, then those of its corridors and sections.
Laws = dict[KeyPath, SpeedLaw]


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
            own_law = self._law_of(given, path) or law
            tiles.append(Section((reached, start), width, law))
            tiles.append(Section((start, end), given.width or width, own_law))
            reached, last = end, index
        tiles.append(Section((reached, self.span[1]), width, law))
        sections: list[Section] = []
        for tile in (tile for tile in tiles if tile.span[0] < tile.span[1]):
            if sections and _are_alike(sections[-1], tile):
                tile = tile._replace(span=(sections.pop().span[0], tile.span[1]))
            sections.append(tile)
        return tuple(sections)

    def _law_of(self, given: SectionKeys | NetworkCorridorKeys, path: KeyPath) -> SpeedLaw | None:
        if given.speed is not None:
            self.laws[(*path, "speed")] = law = build_speed_law(given.speed, (*path, "speed"))
            return law
        if given.stairs is None:
            return None
        if self.keys.units != "si":
            raise BadValueError("is in metres; set units: si, or give a speed", *path, "stairs")
        return speed_laws.stairs(given.stairs.riser, given.stairs.tread)

    def _width_at(self, x: float) -> float:
        return max(s.width for s in self.sections if s.span[0] <= x <= s.span[1])

    def exits(self) -> tuple[Exit, ...]:
        """Of a line."""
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


def _are_alike(one: Section, other: Section) -> bool:
    law, other_law = one.speed_law, other.speed_law
    return one.width == other.width and law[:2] == other_law[:2] and law.flux is other_law.flux

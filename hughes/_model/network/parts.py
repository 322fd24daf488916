"""A network as the user describes it, in metres and seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Curve, Door, Exit, Problem, Room, Section

#: A corridor's number, and 0 for its `from` end or 1 for its `to` end.
CorridorEnd = tuple[int, int]

Position = tuple[float, float, float]

#: Among a place's shares, this stands for its own exit.
OWN_EXIT = -1


@dataclass(frozen=True)
class Place:
    name: str
    position: Position | None = None
    area: float | None = None
    exit: Exit | None = None
    rooms: tuple[Room, ...] = ()
    shares: Mapping[int, float] = field(default_factory=dict)  # by corridor, if they are fixed


class Corridor(NamedTuple):
    """Its parts lie at their distances from its `from` end, plus the start of its span."""

    name: str
    ends: tuple[int, int]  # the places `from` and `to`
    sections: tuple[Section, ...]
    crowd: PiecewiseLinear
    doors: tuple[Door, ...] = ()
    rooms: tuple[Room, ...] = ()
    is_one_way: bool = False
    curve: Curve | None = None
    bends: tuple[Position, ...] = ()
    junction_widths: tuple[float | None, ...] | None = None  # that size the forecourts at its ends

    @property
    def span(self) -> tuple[float, float]:
        return self.sections[0].span[0], self.sections[-1].span[1]

    @property
    def is_escalator(self) -> bool:
        return self.sections[0].speed_law.is_carried

    @property
    def length(self) -> float:
        return self.span[1] - self.span[0]


@dataclass(frozen=True, eq=False)
class Network:
    places: tuple[Place, ...]
    corridors: tuple[Corridor, ...]
    exits: tuple[int, ...]  # their places, in the user's order
    indifference: float

    @cached_property
    def ends_at(self) -> list[list[CorridorEnd]]:
        """By place."""
        ends: list[list[CorridorEnd]] = [[] for _ in self.places]
        for number, corridor in enumerate(self.corridors):
            for side, place in enumerate(corridor.ends):
                ends[place].append((number, side))
        return ends

    def is_junction(self, number: int) -> bool:
        """Return whether three ways meet at a place, or two corridors at one that has an area."""
        place, corridors = self.places[number], len(self.ends_at[number])
        is_a_hall = corridors == 2 and place.area is not None
        return is_a_hall or corridors + (place.exit is not None) + bool(place.rooms) >= 3


class Building(NamedTuple):
    """Which parts of a network make up its storeys, if it has any. Those count from 1."""

    levels: list[float]  # the height of each
    storey_of: dict[tuple[str, str], int]  # by "place" or "corridor", and then the name
    stairs: dict[str, dict[int, str]]  # by name and storey: the corridor that leads down from it


def cut_at_exits(line: Problem, indifference: float, widths: Mapping[str, float]) -> Network:
    """Return the network in which each side exit of a line is a junction.

    `widths` size the forecourts at the exits of these names, in place of the line's own widths.
    """
    exits = {exit.at: exit for exit in line.exits}
    cuts = sorted({*line.span, *exits})
    places = tuple(
        Place(
            exits[x].name if x in exits else "",
            exit=exits.get(x),
            rooms=tuple(room for room in line.rooms if room.span == (x, x)),
        )
        for x in cuts
    )
    between_exits = dict(zip(exits, line.curves or (), strict=False))
    corridors = tuple(
        Corridor(
            name="",
            ends=(number, number + 1),
            sections=tuple(
                section._replace(span=(max(section.span[0], start), min(section.span[1], end)))
                for section in line.sections
                if section.span[0] < end and section.span[1] > start
            ),
            crowd=line.crowd.within(start, end),
            doors=tuple(door for door in line.doors if start < door.at < end),
            rooms=tuple(r for r in line.rooms if start <= r.span[0] < r.span[1] <= end),
            curve=between_exits.get(start),
            junction_widths=tuple(widths.get(one.name) for one in places[number : number + 2]),
        )
        for number, (start, end) in enumerate(pairwise(cuts))
    )
    return Network(places, corridors, tuple(map(cuts.index, exits)), indifference)

"""A network laid along one axis, so that both methods run it as they run a line.

    | lobby > | < hall way |  gap  | stair > |  gap  | ...
    \\______ a chain ______/        \\_ one __/

Corridors that meet at a plain joint form one chain, with one turning curve. A gap is a section of
no width, which nothing crosses. People pass from chain to chain only at the places.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.costs import Cost
from hughes._model.network.dead_ends import cut_loose, empty_dead_ends
from hughes._model.network.forecourts import depth_in, with_forecourts
from hughes._model.network.parts import Corridor, Network
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import (
    Curve,
    Door,
    Forecourts,
    Problem,
    Room,
    Schedule,
    Section,
    capacity_at,
)
from hughes._model.speed_laws import SpeedLaw

_GAP = 1.0
_NARROWEST_BIN = 0.25  # m
_BINS = 1024
_LEAST_BINS = 3  # in a corridor, so that a queue at either end shows


class Chain(NamedTuple):
    span: tuple[float, float]
    ends: tuple[int, int]  # the places at its left and its right end
    corridors: tuple[int, ...]
    doors: tuple[Door, ...]
    is_one_way: bool  # to the right
    curve: Curve | None


@dataclass(frozen=True, eq=False)
class NetworkProblem(Problem):
    """Its exits are in the user's order, and the rooms at places come after those in corridors."""

    given: Network
    network: Network  # with its forecourts, and with its empty dead ends cut loose
    dead_ends: frozenset[int]  # the numbers of those corridors
    chains: tuple[Chain, ...]
    corridor_ends: FloatArray  # a row for each: where its `from` and its `to` lie on the axis
    room_places: tuple[int, ...]  # of the last rooms
    line: Problem | None  # from which it was cut, for people to walk past side exits

    @property
    def chain_count(self) -> int:
        return len(self.chains)

    @property
    def prescribed_curves(self) -> tuple[Curve, ...]:
        return tuple(chain.curve for chain in self.chains if chain.curve is not None)

    @cached_property
    def chain_spans(self) -> FloatArray:
        return np.array([chain.span for chain in self.chains])

    @cached_property
    def chain_ends(self) -> IntArray:
        """A row for each chain, with the places at its left and its right end."""
        return np.array([chain.ends for chain in self.chains])

    @cached_property
    def nodes_of_points(self) -> IntArray:
        nodes = np.arange(len(self.points), dtype=np.int64)
        ends = self.points.searchsorted(self.chain_spans)
        nodes[ends] = len(nodes) + self.chain_ends
        return nodes

    @cached_property
    def forecourts(self) -> Forecourts:
        network, given = self.network, len(self.given.corridors)
        ends = [
            (place, number, side)
            for place in range(len(self.given.places))
            if network.is_junction(place)
            for number, side in network.ends_at[place]
        ]
        places, numbers, sides = np.array(ends, dtype=np.int64).reshape(-1, 3).T
        near, far = self.corridor_ends[numbers, sides], self.corridor_ends[numbers, 1 - sides]
        lengths = np.abs(far - near)
        depths = np.where(numbers < given, list(map(depth_in, lengths.tolist())), lengths)
        middles = (self.points[:-1] + self.points[1:]) / 2
        outer = middles.searchsorted(near + np.sign(far - near) * depths)
        return Forecourts(places, numbers, self.points.searchsorted(near), outer)

    @cached_property
    def drawn_widths(self) -> FloatArray:
        widths, bounds = self.widths_at(self.points[:-1]), self.forecourts.bounds.tolist()
        middles, given = (self.points[:-1] + self.points[1:]) / 2, self.given.corridors
        for number, (first, last) in zip(self.forecourts.corridors.tolist(), bounds, strict=True):
            if number >= len(given):
                widths[first:last] = 0.0
            elif len(sections := given[number].sections) == 1:
                widths[first:last] = sections[0].width
            else:
                along = np.abs(middles[first:last] - self.corridor_ends[number, 0])
                ends = [section.span[1] - sections[0].span[0] for section in sections[:-1]]
                widths[first:last] = [sections[n].width for n in np.searchsorted(ends, along)]
        return widths

    @property
    def walked_length(self) -> float:
        return self.length - _GAP * (len(self.chains) - 1)

    @cached_property
    def is_plain(self) -> bool:
        return False

    @cached_property
    def curve_spans(self) -> FloatArray:
        return np.sort(self.corridor_ends)

    @cached_property
    def _spots_of_places(self) -> dict[float, list[float]]:
        by_place: dict[int, list[float]] = {}
        for chain in self.chains:
            for place, x in zip(chain.ends, chain.span, strict=True):
                by_place.setdefault(place, []).append(x)
        return {x: spots for spots in by_place.values() for x in spots}

    def spots_with(self, x: float) -> list[float]:
        return self._spots_of_places.get(x, [x])

    def on_axis(self, number: int, x: float) -> float:
        """Return where a position along a corridor lies on the axis."""
        at_from, at_to = self.corridor_ends[number].tolist()
        start, end = self.network.corridors[number].span
        return float(at_from + (x - start) if at_from < at_to else at_to - (x - end))

    @cached_property
    def bin_counts(self) -> list[int]:
        """For each corridor of a network's density map."""
        lengths = [corridor.length for corridor in self.network.corridors]
        size = max(self.walked_length / _BINS, _NARROWEST_BIN)
        own = len(self.given.corridors)
        return [max(round(length / size), _LEAST_BINS) for length in lengths[:own]] + [1] * (
            len(lengths) - own
        )

    def bins_at_points(self, bins: int) -> FloatArray:
        """A gap has no bins. Nor have the exits' forecourts, on the map of a line."""
        counts = np.array(self.bin_counts, dtype=float)
        if self.line is not None:
            counts = np.diff(self.curve_spans).ravel() * bins / self.line.length
            counts[len(self.given.corridors) :] = 0.0
        order = self.curve_spans[:, 0].argsort()
        reached = counts[order].cumsum()
        marks = np.column_stack((reached - counts[order], reached))
        return np.asarray(np.interp(self.points, self.curve_spans[order].ravel(), marks.ravel()))


def lay_out(
    given: Network,
    law: SpeedLaw,
    costs: tuple[Cost, Cost],
    people: float,
    reaction_time: float,
    walkers_places: Collection[int],
    line: Problem | None = None,
) -> NetworkProblem:
    """`walkers_places` are those at which walkers start, or at the ends of their corridors."""
    dead_ends = empty_dead_ends(given, walkers_places)
    network = with_forecourts(cut_loose(given, dead_ends), law)
    axis = _Axis(network, law)
    chains = tuple(axis.add_chain(members) for members in _chains(network))
    at = {place: x for chain in chains for place, x in zip(chain.ends, chain.span, strict=True)}
    places = [(n, room) for n, place in enumerate(network.places) for room in place.rooms]
    exits = ((at[n], network.places[n].exit) for n in network.exits)
    return NetworkProblem(
        span=(0.0, chains[-1].span[1]),
        speed_law=law,
        cost=costs[0],
        fine_cost=costs[1],
        sections=tuple(axis.sections),
        doors=tuple(door for chain in chains for door in chain.doors),
        exits=tuple(exit._replace(at=x) for x, exit in exits if exit is not None),
        rooms=(*axis.rooms, *(room._replace(span=(at[n], at[n])) for n, room in places)),
        crowd=axis.crowd(),
        people=people,
        curves=None,
        reaction_time=reaction_time,
        given=given,
        network=network,
        dead_ends=dead_ends,
        chains=chains,
        corridor_ends=axis.corridor_ends,
        room_places=tuple(number for number, _ in places),
        line=line,
    )


def _is_plain_joint(network: Network, number: int) -> bool:
    place, ends = network.places[number], network.ends_at[number]
    if len(ends) != 2 or network.is_junction(number) or place.shares:
        return False
    corridors = (network.corridors[index] for index, _ in ends)
    return not any(corridor.is_one_way or corridor.curve is not None for corridor in corridors)


def _chains(network: Network) -> Iterator[list[tuple[int, bool]]]:
    """The corridors of each, from the left, and whether each is laid backward."""
    taken: set[int] = set()

    def beyond(number: int, side: int) -> Iterator[tuple[int, int]]:
        while _is_plain_joint(network, place := network.corridors[number].ends[side]):
            number, near = next(end for end in network.ends_at[place] if end != (number, side))
            if number in taken:  # a ring
                return
            taken.add(number)
            side = 1 - near
            yield number, near

    for seed in range(len(network.corridors)):
        if seed not in taken:
            taken.add(seed)
            before = [(number, near == 0) for number, near in beyond(seed, 0)]
            after = [(number, near == 1) for number, near in beyond(seed, 1)]
            yield [*before[::-1], (seed, False), *after]


class _Axis:
    def __init__(self, network: Network, law: SpeedLaw) -> None:
        self.network, self.law, self.reached = network, law, 0.0
        self.sections: list[Section] = []
        self.rooms: list[Room] = []
        self.starts, self.first, self.last = (
            list[float](),
            list[float](),
            list[float](),
        )  # of the crowd's pieces
        self.corridor_ends = np.zeros((len(network.corridors), 2))

    def add_chain(self, members: list[tuple[int, bool]]) -> Chain:
        if self.sections:
            self.starts.append(self.reached)
            self.first.append(0.0)
            self.last.append(0.0)
            self.sections.append(Section((self.reached, self.reached + _GAP), 0.0, self.law))
            self.reached += _GAP
        start, corridors = self.reached, self.network.corridors
        laid = [self._add_corridor(number, is_backward) for number, is_backward in members]
        doors = sorted((door for one in laid for door in one.doors), key=lambda door: door[:4])
        (first, is_first_backward), (last, is_last_backward) = members[0], members[-1]
        return Chain(
            span=(start, self.reached),
            ends=(
                corridors[first].ends[is_first_backward],
                corridors[last].ends[1 - is_last_backward],
            ),
            corridors=tuple(number for number, _ in members),
            doors=_in_series(doors),
            is_one_way=laid[0].is_one_way,
            curve=laid[0].curve,
        )

    def _add_corridor(self, number: int, is_backward: bool) -> Corridor:
        """Return it with its doors and its curve on the axis."""
        corridor, start, step = self.network.corridors[number], self.reached, 1 - 2 * is_backward
        near = corridor.span[is_backward]

        def on_axis(x: Any) -> Any:
            return start + step * (x - near)

        def span_of(span: tuple[float, float]) -> tuple[float, float]:
            low, high = span[::step]
            return on_axis(low), on_axis(high)

        for span, width, law in corridor.sections[::step]:
            low, high = span_of(span)
            if low < high:
                self.sections.append(Section((low, high), width, law))
        self.rooms += (room._replace(span=span_of(room.span)) for room in corridor.rooms)
        edges, first, last = corridor.crowd
        if is_backward:
            edges, first, last = edges[::-1], last[::-1], first[::-1]
        self.starts += map(on_axis, edges.tolist()[:-1])
        self.first += first.tolist()
        self.last += last.tolist()
        self.corridor_ends[number] = on_axis(corridor.span[0]), on_axis(corridor.span[1])
        self.reached = span_of(corridor.span)[1]
        if (curve := corridor.curve) is None and not corridor.doors:
            return corridor
        return corridor._replace(
            doors=tuple(door._replace(at=on_axis(door.at)) for door in corridor.doors),
            curve=None if curve is None else Curve(curve.times, on_axis(curve.positions)),
        )

    def crowd(self) -> PiecewiseLinear:
        starts, first, last = np.array([self.starts, self.first, self.last])
        wide = np.diff(starts, append=self.reached) > 0
        return PiecewiseLinear(np.append(starts[wide], self.reached), first[wide], last[wide])


def _in_series(doors: list[Door]) -> tuple[Door, ...]:
    """Two doors at one point act as one, which is open while both are."""
    merged: dict[float, Door] = {}
    for door in doors:
        other = merged.get(door.at, door)
        opens_at, closes_at = (
            max(door.opens_at, other.opens_at),
            min(door.closes_at, other.closes_at),
        )
        hours = (opens_at, closes_at) if opens_at < closes_at else (0.0, 0.0)
        schedule, tables = None, [one.schedule.times for one in (door, other) if one.schedule]
        if tables:
            times = np.unique(np.concatenate(tables))
            least = [min(capacity_at(door, t), capacity_at(other, t)) for t in times]
            schedule = Schedule(times, np.array(least))
        merged[door.at] = Door(door.at, min(door.capacity, other.capacity), *hours, schedule)
    return tuple(merged.values())


def following_the_cost(network: Network) -> Network:
    """Return the network without its fixed shares and curves."""
    places = tuple(replace(place, shares={}) for place in network.places)
    corridors = tuple(corridor._replace(curve=None) for corridor in network.corridors)
    return replace(network, places=places, corridors=corridors)

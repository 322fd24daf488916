"""The problem that the methods solve: a facility along a line, with its crowd and its exits.

In a section of width w, the density rho obeys

    (w rho)_t + (w sign(x - xi) rho v(rho))_x = 0,

with one turning curve xi(t) between each two exits. The paper's corridor has w = 1, v = 1 - rho,
and an exit at each end. Everything here is in the user's units.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray, IntArray
from hughes._model.areas import Area
from hughes._model.costs import Cost
from hughes._model.delays import Delay
from hughes._model.flux import Flux
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.smoke import Smoke, Zone
from hughes._model.speed_laws import SpeedLaw


class Section(NamedTuple):
    span: tuple[float, float]
    width: float
    speed_law: SpeedLaw

    @property
    def max_flow(self) -> float:
        return self.width * self.speed_law.max_flow


@dataclass(frozen=True, eq=False)
class Schedule:
    """A capacity over time. Each value holds from its time to the next, and the first time is 0."""

    times: FloatArray
    values: FloatArray

    def at(self, t: float) -> float:
        return float(self.values[self.times.searchsorted(t, "right") - 1])

    def time_to_pass(self, people: float) -> float:
        """Return when so many can have passed, or else when the capacity falls to 0 for good."""
        passed = np.append(0.0, (np.diff(self.times) * self.values[:-1]).cumsum())
        row = max(int(passed.searchsorted(people)) - 1, 0)
        rest = (people - passed[row]) / self.values[row] if self.values[row] else 0.0
        return float(self.times[row] + rest)


class Door(NamedTuple):
    at: float
    capacity: float  # the greatest, if it has a schedule
    opens_at: float = 0.0
    closes_at: float = math.inf
    schedule: Schedule | None = None


class Exit(NamedTuple):
    name: str
    at: float
    capacity: float  # the greatest, if it has a schedule; infinite if only the corridor limits it
    opens_at: float
    closes_at: float  # infinite if it never does
    penalty: float = 0.0  # a time, which is added to the cost of every way to it
    schedule: Schedule | None = None


def capacity_at(opening: Door | Exit, t: float) -> float:
    return opening.capacity if opening.schedule is None else opening.schedule.at(t)


def dead_from(opening: Door | Exit) -> float:
    """Return the time from which nobody will pass it, as it has closed or has no capacity left."""
    schedule = opening.schedule
    is_spent = schedule is not None and schedule.values[-1] == 0
    return min(opening.closes_at, float(schedule.times[-1]) if schedule and is_spent else math.inf)


def is_open(opening: Door | Exit, t: float) -> bool:
    return opening.opens_at <= t < opening.closes_at


def will_open(opening: Door | Exit, t: float) -> bool:
    return t < opening.opens_at < opening.closes_at


def is_timed(opening: Door | Exit) -> bool:
    return opening.opens_at > 0 or opening.closes_at < math.inf


class Room(NamedTuple):
    span: tuple[float, float]  # of its door, which has no length at a wall end
    people: float
    capacity: float
    delay: Delay
    is_exposed: bool | None = None  # its people breathe the air at its door; None if not stated


class Walker(NamedTuple):
    """One person with a speed of their own, who holds nobody up."""

    name: str
    at: float
    free_speed: float
    delay: float


class Curve(NamedTuple):
    """A polygon in t and x, which rests after its last corner."""

    times: FloatArray
    positions: FloatArray

    def at(self, t: float) -> float:
        return float(np.interp(t, self.times, self.positions))

    def rests_from(self) -> float:
        moves = np.flatnonzero(np.diff(self.positions))
        return float(self.times[moves[-1] + 1]) if len(moves) else 0.0


class Forecourts(NamedTuple):
    """Each array has an entry for each forecourt of a network, in the order of their places."""

    places: IntArray
    corridors: IntArray
    inner: IntArray  # the point at the junction
    outer: IntArray  # the point at its other end

    @property
    def bounds(self) -> IntArray:
        """A row for each, with its left point and its right one."""
        return np.sort(np.column_stack((self.inner, self.outer)))


@dataclass(frozen=True, eq=False)
class Problem:
    span: tuple[float, float]
    speed_law: SpeedLaw  # the scenario's own, which a section may replace
    cost: Cost
    fine_cost: Cost  # follows a sampled cost more closely
    sections: tuple[Section, ...]  # they tile the span, and neighbours differ
    doors: tuple[Door, ...]
    exits: tuple[Exit, ...]  # from the left; an end with none is a wall
    rooms: tuple[Room, ...]
    crowd: PiecewiseLinear  # with an edge at every joint of two sections
    people: float  # with those in rooms
    curves: tuple[Curve, ...] | None  # between neighbouring exits; None when self-consistent
    reaction_time: float
    smoke: Smoke | None = field(default=None, kw_only=True)
    walkers: tuple[Walker, ...] = field(default=(), kw_only=True)
    areas: tuple[Area, ...] = field(default=(), kw_only=True)

    @property
    def length(self) -> float:
        return self.span[1] - self.span[0]

    @property
    def walked_length(self) -> float:
        return self.length

    @property
    def chain_count(self) -> int:
        """The number of a network's chains of corridors. A line has none."""
        return 0

    @property
    def prescribed_curves(self) -> tuple[Curve, ...]:
        return self.curves or ()

    @cached_property
    def nodes_of_points(self) -> IntArray:
        """A number for each point, which is the same for those that are one place of a network."""
        return np.arange(len(self.points), dtype=np.int64)

    @cached_property
    def forecourts(self) -> Forecourts:
        return Forecourts(*np.zeros((4, 0), dtype=np.int64))

    @cached_property
    def forecourt_numbers(self) -> IntArray:
        """The forecourt that each stretch lies in, or -1."""
        steps, bounds = np.zeros(len(self.points), dtype=np.int64), self.forecourts.bounds
        np.add.at(steps, bounds, np.arange(1, len(bounds) + 1)[:, None] * (1, -1))
        return np.asarray(steps.cumsum()[:-1] - 1)

    @cached_property
    def drawn_widths(self) -> FloatArray:
        """The width of each stretch as the user drew it, before any forecourt widened it."""
        return self.widths_at(self.points[:-1])

    @property
    def openings(self) -> tuple[Door | Exit, ...]:
        return (*self.exits, *self.doors)

    @cached_property
    def opening_points(self) -> list[int]:
        """The point of each of the `openings`, or -1 for a door that never holds anyone up."""
        numbers = {x: number for number, x in enumerate(self.points.tolist())}
        return [numbers.get(opening.at, -1) for opening in self.openings]

    @cached_property
    def peak_density(self) -> float:
        """The greatest density at the start."""
        return self.crowd.peak()

    @cached_property
    def joints(self) -> FloatArray:
        """The ends of the sections."""
        return np.array([self.span[0], *(section.span[1] for section in self.sections)])

    @cached_property
    def points(self) -> FloatArray:
        """Every place where the flow may be held up, joined or let out. Stretches lie between."""
        doors = (
            door.at
            for door in self.doors
            if is_timed(door) or door.schedule or door.capacity < self.greatest_passing(door.at)
        )
        edges = (edge for room in self.rooms for edge in room.span)
        exits = (exit.at for exit in self.exits)
        return np.array(
            sorted({*self.joints.tolist(), *doors, *edges, *exits, *self.smoke_edges.tolist()})
        )

    @cached_property
    def are_seamless(self) -> BoolArray:
        """Whether each point has no door, and lies within one section and one zone of smoke."""
        seams = {*(door.at for door in self.doors), *self.joints.tolist(), *self.smoke_edges}
        return np.array([x not in seams for x in self.points.tolist()])

    @cached_property
    def room_points(self) -> IntArray:
        """A row for each room, with the points at the two edges of its door."""
        edges = self.points.searchsorted([room.span for room in self.rooms])
        return edges.reshape(-1, 2).astype(np.int64)

    @property
    def zones(self) -> tuple[Zone, ...]:
        return self.smoke.zones if self.smoke else ()

    @cached_property
    def smoke_edges(self) -> FloatArray:
        """The start and the end of each zone in turn."""
        return np.array([zone.span for zone in self.zones]).ravel()

    @cached_property
    def zone_numbers(self) -> IntArray:
        """The zone of smoke of each stretch, counting from 1. It is 0 in clear air."""
        passed = self.smoke_edges.searchsorted(self.points[:-1], side="right")
        return np.asarray((passed + 1) // 2 * (passed % 2), dtype=np.int64)

    def spots_with(self, x: float) -> list[float]:
        """Every x that is the same spot as this one."""
        return [x]

    def zone_at(self, x: float) -> int:
        """Return the zone with the worst air of those that touch x, from 1, or 0 in clear air."""
        edges, numbers = self.smoke_edges, list[int]()
        for spot in self.spots_with(x):
            first, last = edges[1::2].searchsorted(spot), edges[::2].searchsorted(spot, "right")
            numbers += range(first + 1, last + 1)
        return max(numbers, key=lambda number: self.zones[number - 1].air.severity, default=0)

    @cached_property
    def speed_laws(self) -> list[SpeedLaw]:
        """The distinct speed laws of the sections."""
        return list({id(one.speed_law): one.speed_law for one in self.sections}.values())

    @property
    def waiting_title(self) -> str:
        """What figures call those who have not set off, or "" if all have."""
        return "in rooms" * bool(self.rooms)

    @property
    def wave_speed(self) -> float:
        """The greatest speed of any wave, which limits the grid's time step."""
        return max(law.free_speed * law.flux.max_wave_speed for law in self.speed_laws)

    def fluxes(self, is_fine: bool) -> list[Flux]:
        """Return the flux of each of the `speed_laws`. `is_fine` asks for front tracking's."""
        return [law.fine_flux if is_fine else law.flux for law in self.speed_laws]

    @cached_property
    def law_numbers(self) -> IntArray:
        """Which of the `speed_laws` each stretch has."""
        numbers = {id(law): number for number, law in enumerate(self.speed_laws)}
        by_section = np.array([numbers[id(section.speed_law)] for section in self.sections])
        return by_section[self.section_numbers(self.points[:-1])]

    @cached_property
    def free_speeds(self) -> FloatArray:
        """The free speed of each stretch, in clear air."""
        return np.array([law.free_speed for law in self.speed_laws])[self.law_numbers]

    @cached_property
    def are_carried(self) -> BoolArray:
        """Whether each stretch is an escalator."""
        return np.array([law.is_carried for law in self.speed_laws])[self.law_numbers]

    @cached_property
    def curve_spans(self) -> FloatArray:
        """Rows of the ends between which a run reports a xi. A lone exit gets one at a wall."""
        at = [exit.at for exit in self.exits]
        return np.array(list(pairwise(at if len(at) > 1 else self.span)))

    def bins_at_points(self, bins: int) -> FloatArray:
        """Return where each point lies in a density map of about so many bins, in bins."""
        return np.asarray((self.points - self.span[0]) / self.length * bins)

    @cached_property
    def is_plain(self) -> bool:
        """Whether this is the paper's corridor: uniform, with an exit at each end and
        nothing else.
        """
        return len(self.points) == len(self.exits) == 2 and not (
            self.rooms or len(self.smoke_edges)
        )

    @cached_property
    def crowd_between_points(self) -> PiecewiseLinear:
        """The first crowd, with an edge at every point."""
        if len(self.points) == len(self.joints):
            return self.crowd
        return self.crowd.refined(np.union1d(self.crowd.edges, self.points))

    def section_numbers(self, x: FloatArray) -> np.typing.NDArray[np.intp]:
        """The section that holds each x, or that starts there."""
        return self.joints[1:-1].searchsorted(x, side="right")

    def widths_at(self, x: FloatArray) -> FloatArray:
        return self._widths[self.section_numbers(x)]

    @cached_property
    def _widths(self) -> FloatArray:
        return np.array([section.width for section in self.sections])

    def people_in_stretches(self) -> FloatArray:
        """Return the people in each stretch at the start."""
        floors = np.diff(self.points) * self.widths_at(self.points[:-1])
        return np.asarray(self.crowd.means(self.points) * floors)

    def people_in_pieces(self) -> FloatArray:
        """Return the people in each piece of `crowd_between_points`."""
        edges, first, last = self.crowd_between_points
        return np.asarray(np.diff(edges) * (first + last) / 2 * self.widths_at(edges[:-1]))

    def flows_beside(self, x: float) -> tuple[float, float]:
        """The corridor's greatest flow just left and just right of x, and 0 beyond its ends."""
        left, right = self.joints.searchsorted(x), self.joints.searchsorted(x, side="right")
        return (
            self.sections[left - 1].max_flow if x > self.span[0] else 0.0,
            self.sections[right - 1].max_flow if x < self.span[1] else 0.0,
        )

    def greatest_passing(self, x: float) -> float:
        return min(self.flows_beside(x))

    def greatest_flow(self, exit: Exit) -> float:
        """Return the most that can leave by an exit, which its door or the corridor limits."""
        return min(exit.capacity, sum(self.flows_beside(exit.at)))

    def people_left_of(self, x: FloatArray, profile: PiecewiseLinear) -> FloatArray:
        """Return the people left of each x, for a step `profile` that has an edge at every
        joint.
        """
        edges = profile.edges
        people = np.diff(edges) * profile.first * self.widths_at(edges[:-1])
        return np.asarray(np.interp(x, edges, np.append(0.0, people.cumsum())))


class DoorRule(NamedTuple):
    """The rule that gives a door's capacity from its clear width."""

    specific_flow: float  # persons/(m s)
    boundary: float  # in m, left unused on each side

    def capacity(self, door_width: float) -> float:
        return self.specific_flow * (door_width - 2 * self.boundary)


DOOR_RULES = {
    "sfpe": DoorRule(1.3, 0.15),  # for design
    "laboratory": DoorRule(1.95, 0.0),  # too quick for real drills; see docs/validation.md
}

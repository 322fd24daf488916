"""A network's corridors as lines on the page, with its doors, exits and rooms."""

import math
from collections import Counter
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Network
from hughes._model.network.unrolling import Unrolled
from hughes._model.problem import Door, Exit, is_timed
from hughes._output.network.positions import positions_of
from hughes._output.plan_shapes import WALL, colour_of, hours_of
from hughes._units import amount

_STUB = 0.09  # an exit's forecourt, as a share of the plan, and at most of a usual corridor:
_STUB_OF_A_CORRIDOR = 0.45
_BULGE = 0.14  # of a corridor that runs beside another, as a share of its length
_MARGIN = 0.07


class Mark(NamedTuple):
    x: float
    y: float
    angle: float  # of its corridor, or the way out
    colour: str
    text: str


class NetworkPlan:
    """Corridors are numbered as in `Unrolled`. Each is a line with one bend, in its middle."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.unrolled = problem, Unrolled(problem)
        own, self.note = positions_of(problem.given)
        self.ends = np.array([corridor.ends for corridor in problem.network.corridors])
        self.places = np.concatenate((own, self._beyond_forecourts(own)))
        start, end = self.places[self.ends].transpose(1, 0, 2)
        self.corners = np.stack((start, (start + end) / 2 + self._bulges(end - start), end), axis=1)
        low, high = self.corners.min(axis=(0, 1)), self.corners.max(axis=(0, 1))
        margin = _MARGIN * (high - low).max()
        self.limits = np.column_stack((low - margin, high + margin))  # a row each for x and y
        self.usual_length = float(np.median(np.hypot(*(end - start).T)))

    def _beyond_forecourts(self, xy: FloatArray) -> FloatArray:
        count = len(self.problem.given.corridors)
        lengths = np.hypot(*np.diff(xy[self.ends[:count]], axis=1)[:, 0].T)
        reach = min(_STUB * np.ptp(xy, axis=0).max(), _STUB_OF_A_CORRIDOR * np.median(lengths))
        places = self.ends[count:, 0]
        angles = np.array(
            [self._clear_way(xy, place, self.problem.given) for place in places.tolist()]
        )
        return np.asarray(xy[places] + reach * np.column_stack((np.cos(angles), np.sin(angles))))

    def _clear_way(self, xy: FloatArray, place: int, network: Network) -> float:
        """The middle of the widest angle between the corridors at a place."""
        others = [
            network.corridors[number].ends[1 - side] for number, side in network.ends_at[place]
        ]
        angles = np.sort(np.arctan2(*(xy[others] - xy[place]).T[::-1]))
        gaps = np.diff(angles, append=angles[0] + 2 * math.pi)
        return float((angles + gaps / 2)[gaps.round(6).argmax()])

    def _bulges(self, spans: FloatArray) -> FloatArray:
        pairs = [tuple(pair) for pair in np.sort(self.ends).tolist()]
        totals, seen, offsets = Counter(pairs), Counter[Any](), np.zeros(len(pairs))
        for number, pair in enumerate(pairs):
            offsets[number] = 2 * seen[pair] + 1 - totals[pair]
            seen[pair] += 1
        offsets *= _BULGE * np.sign(self.ends[:, 1] - self.ends[:, 0])
        return np.asarray(offsets[:, None] * spans[:, ::-1] * (-1, 1))

    @property
    def aspect(self) -> float:
        """Its width over its height."""
        width, height = np.diff(self.limits).ravel()
        return float(width / height)

    def along(self, numbers: Any, distances: Any) -> tuple[FloatArray, FloatArray]:
        """The points at these distances from the corridors' `from`, and the angles there."""
        halves = 2 * np.asarray(distances) / self.unrolled.lengths[numbers]
        half = (halves > 1).astype(int)
        start, span = (
            self.corners[numbers, half],
            self.corners[numbers, half + 1] - self.corners[numbers, half],
        )
        return start + (halves - half)[..., None] * span, np.arctan2(span[..., 1], span[..., 0])

    def bins(self) -> tuple[FloatArray, IntArray]:
        """The density map's bins as pairs of points, and the corridor of each."""
        edges = self.unrolled.bin_edges()
        numbers = self.unrolled.numbers((edges[:-1] + edges[1:]) / 2)
        ends = (
            self.along(numbers, x - self.unrolled.bounds[numbers])[0]
            for x in (edges[:-1], edges[1:])
        )
        return np.stack(list(ends), axis=1), numbers

    def thicknesses(self) -> FloatArray:
        """Of each corridor's line, about 1. Real widths would be too thin to show a colour."""
        given = self.problem.given.corridors
        widths = np.array([max(s.width for s in corridor.sections) for corridor in given])
        own = np.sqrt(widths / np.median(widths)).clip(0.65, 1.5)
        return np.append(own, np.ones(len(self.ends) - len(given)))

    def exits(self) -> list[Mark]:
        network, marks = self.problem.network, []
        for place, exit in zip(network.exits, self.problem.exits, strict=True):
            ((number, side),) = network.ends_at[place]
            xy, angle = self.along(number, side * self.unrolled.lengths[number])
            marks.append(
                _mark(xy, angle + math.pi * (1 - side), exit, exit.name + hours_of(exit, "s"))
            )
        return marks

    def doors(self) -> list[Mark]:
        marks = []
        for number, corridor in enumerate(self.problem.given.corridors):
            for door in corridor.doors:  # one at an end is drawn just clear of the other corridors
                at = min(max(door.at, 0.08 * corridor.length), 0.92 * corridor.length)
                marks.append(_mark(*self.along(number, at), door, hours_of(door, "s").lstrip(", ")))
        return marks

    def rooms(self) -> list[Mark]:
        """One mark for each place that has any, and for each room along a corridor.

        A room lies to the left of its mark's angle.
        """
        marks = []
        for number, (place, (x, y)) in enumerate(
            zip(self.problem.given.places, self.places.tolist(), strict=False)
        ):
            if place.rooms:
                angle = self._clear_way(self.places, number, self.problem.network) - math.pi / 2
                marks.append(
                    Mark(x, y, angle, WALL, amount(sum(room.people for room in place.rooms)))
                )
        for number, corridor in enumerate(self.problem.given.corridors):
            for room in corridor.rooms:
                (x, y), along = self.along(number, sum(room.span) / 2)
                upright = math.radians((math.degrees(along) + 89) % 180 - 89)
                marks.append(Mark(x, y, upright, WALL, amount(room.people)))
        return marks

    def arrows(self, xi: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The points and the angles of the ways that people walk, with the curves at `xi`."""
        lengths, numbers = self.unrolled.lengths[: len(xi)], np.arange(len(xi))
        back, forward = xi > 0.15 * lengths, xi < 0.85 * lengths
        distances = np.append(xi[back] / 2, (xi + lengths)[forward] / 2)
        xy, angles = self.along(np.append(numbers[back], numbers[forward]), distances)
        return xy, angles + math.pi * (np.arange(len(angles)) < back.sum())

    def turning_points(self, xi: FloatArray) -> FloatArray:
        numbers = np.flatnonzero((xi > 1e-6) & (xi < self.unrolled.lengths[: len(xi)] - 1e-6))
        return self.along(numbers, xi[numbers])[0]


def _mark(xy: FloatArray, angle: Any, opening: Door | Exit, text: str) -> Mark:
    is_plain_door = isinstance(opening, Door) and not is_timed(opening)
    return Mark(xy[0], xy[1], float(angle), WALL if is_plain_door else colour_of(opening), text)


@lru_cache(maxsize=4)
def plan_of_network(problem: NetworkProblem) -> NetworkPlan:
    return NetworkPlan(problem)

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


class Strokes(NamedTuple):
    ends: FloatArray  # two points for each
    bins: IntArray
    corridors: IntArray


class NetworkPlan:
    """Corridors are numbered as in `Unrolled`, and each is drawn as a line through its corners."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.unrolled = problem, Unrolled(problem)
        own, bends, self.note = positions_of(problem.given)
        self.ends = np.array([corridor.ends for corridor in problem.network.corridors])
        self.places = np.concatenate((own, self._beyond_forecourts(own)))
        start, end = self.places[self.ends].transpose(1, 0, 2)
        bulges = self._bulges(end - start, [not len(own) for own in bends])
        self.lines = [
            np.vstack((start[n], bends[n] if n < len(bends) and len(bends[n]) else middle, end[n]))
            for n, middle in enumerate((start + end) / 2 + bulges)
        ]
        # All corners in one row. Corridor n runs from the mark 2 n to 2 n + 1.
        self.corners, reached = np.concatenate(self.lines), [_reached(line) for line in self.lines]
        self.marks = np.concatenate([2 * n + (own / own[-1]) for n, own in enumerate(reached)])
        low, high = self.corners.min(axis=0), self.corners.max(axis=0)
        margin = _MARGIN * max((high - low).min(), (high - low).max() / 2)
        self.limits = np.column_stack((low - margin, high + margin))  # a row each for x and y
        lengths = np.array([own[-1] for own in reached[: len(bends)]])
        self.usual_length = float(np.quantile(lengths[lengths >= 1e-3 * lengths.max()], 0.3))

    def _beyond_forecourts(self, xy: FloatArray) -> FloatArray:
        count = len(self.problem.given.corridors)
        lengths = np.hypot(*np.diff(xy[self.ends[:count]], axis=1)[:, 0].T)
        reach = min(
            _STUB * np.ptp(xy, axis=0).max(), _STUB_OF_A_CORRIDOR * np.median(lengths[lengths > 0])
        )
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

    def _bulges(self, spans: FloatArray, are_straight: list[bool]) -> FloatArray:
        """Straight corridors between the same two places are drawn apart."""
        pairs = {
            n: tuple(sorted(self.ends[n]))
            for n, is_straight in enumerate(are_straight)
            if is_straight
        }
        totals, seen, offsets = Counter(pairs.values()), Counter[Any](), np.zeros(len(spans))
        for number, pair in pairs.items():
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
        shares = np.asarray(distances) / self.unrolled.lengths[numbers]
        before = (
            self.marks.searchsorted(2 * np.asarray(numbers) + shares.clip(0, 1 - 1e-9), "right") - 1
        )
        span = self.corners[before + 1] - self.corners[before]
        return self._at(2 * np.asarray(numbers) + shares), np.arctan2(span[..., 1], span[..., 0])

    def at_shown(self, x: FloatArray) -> FloatArray:
        """The points at these positions on the density map's axis, and NaN for NaN."""
        numbers = self.unrolled.numbers(x)
        shares = self.unrolled.distances(x, numbers) / self.unrolled.lengths[numbers]
        return self._at(2 * numbers + shares)

    def _at(self, marks: Any) -> FloatArray:
        return np.stack(
            [np.interp(marks, self.marks, column) for column in self.corners.T], axis=-1
        )

    def nearest(self, x: float, y: float) -> tuple[int, float]:
        """The corridor that is drawn nearest to a point, and the share of its length there."""
        starts, spans = self.corners[:-1], np.diff(self.corners, axis=0)
        parts = (((x, y) - starts) * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-300)
        gaps = np.hypot(*(starts + parts.clip(0, 1)[:, None] * spans - (x, y)).T)
        best = int(np.where(self.marks[:-1] % 2 == 1, np.inf, gaps).argmin())
        mark = float(np.interp(parts[best], (0, 1), self.marks[best : best + 2]))
        return int(mark // 2), mark % 2

    def strokes(self) -> Strokes:
        """The density map's bins, cut again at the bends."""
        counts = np.array(self.problem.bin_counts)
        numbers = np.arange(len(counts)).repeat(counts)
        starts = (
            2 * numbers
            + (np.arange(len(numbers)) - (counts.cumsum() - counts)[numbers]) / counts[numbers]
        )
        is_bend = np.abs(np.diff(np.unwrap(np.arctan2(*np.diff(self.corners, axis=0).T)))) > 1e-6
        cuts = np.union1d(starts, [*self.marks[1:-1][is_bend], *(2 * np.arange(len(counts)) + 1.0)])
        is_drawn = cuts[:-1] % 2 < 1
        bins = starts.searchsorted(cuts[:-1][is_drawn], side="right") - 1
        ends = np.stack((self._at(cuts[:-1][is_drawn]), self._at(cuts[1:][is_drawn])), axis=1)
        return Strokes(ends, bins, numbers[bins])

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


def _reached(line: FloatArray) -> FloatArray:
    """A corridor that is seen end on still has a trace of a length."""
    return np.append(0.0, np.maximum(np.hypot(*np.diff(line, axis=0).T), 1e-6).cumsum())


def _mark(xy: FloatArray, angle: Any, opening: Door | Exit, text: str) -> Mark:
    is_plain_door = isinstance(opening, Door) and not is_timed(opening)
    return Mark(xy[0], xy[1], float(angle), WALL if is_plain_door else colour_of(opening), text)


@lru_cache(maxsize=4)
def plan_of_network(problem: NetworkProblem) -> NetworkPlan:
    return NetworkPlan(problem)

"""A network's corridors as lines on the page, with its doors, exits and rooms."""

import math
from collections import Counter
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.axis import Spot
from hughes._model.network.axis import NetworkAxis
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Door, Exit, is_timed
from hughes._output.network_positions import positions_of
from hughes._output.palette import ESCALATOR
from hughes._output.plan_shapes import WALL, colour_of, hours_of
from hughes._units import amount

_STUB = 0.09  # an exit's forecourt, as a share of the plan, and at most of a usual corridor:
_STUB_OF_A_CORRIDOR = 0.45
_BULGE = 0.14  # of a corridor that runs beside another, as a share of its length
_MARGIN = 0.07
_SHORTEST_FOR_ITS_WIDTH = 0.6  # a corridor is drawn no wider than its length over this
_STEPS = (0.2, 0.35, 0.65, 0.8)  # of an escalator that are drawn, as shares of its length
_MOST_ENLARGED = 4.0
_SMALLEST_QUEUE = 3.0  # persons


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


class Queues(NamedTuple):
    """The tables have a row for each time, and a column for each forecourt that has a queue."""

    xy: FloatArray
    people: FloatArray
    diameters: FloatArray


class NetworkPlan:
    """Corridors are numbered as in `NetworkAxis`, and each is drawn as a line through its
    corners.
    """

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.axis = problem, NetworkAxis(problem)
        own, bends, self.note = positions_of(problem.given)
        beside = problem.network.corridors[len(problem.given.corridors) :]
        self.ends = np.array(
            [corridor.ends for corridor in problem.given.corridors]
            + [(corridor.ends[0], len(own) + n) for n, corridor in enumerate(beside)]
        )
        self.places = np.concatenate((own, self._beyond_forecourts(own)))
        start, end = self.places[self.ends].transpose(1, 0, 2)
        bulges = self._bulges(end - start, [not len(own) for own in bends])
        straight = np.stack((start, (start + end) / 2 + bulges, end), axis=1)
        self.lines, reached = list(straight), list(_reached(straight))
        for n in (n for n, own in enumerate(bends) if len(own)):
            self.lines[n] = np.vstack((start[n], bends[n], end[n]))
            reached[n] = _reached(self.lines[n])
        # All corners in one row. Corridor n runs from the mark 2 n to 2 n + 1.
        self.corners = np.concatenate(self.lines)
        self.marks = np.concatenate([2 * n + (own / own[-1]) for n, own in enumerate(reached)])
        lengths = np.array([own[-1] for own in reached[: len(bends)]])
        self.usual_length = float(np.quantile(lengths[lengths >= 1e-3 * lengths.max()], 0.3))
        #: On the page, for each metre. It is 1 unless the positions are made up or disagree.
        self.scale = float(np.median(lengths / self.axis.lengths[: len(lengths)]))
        drawn = np.array([max(s.width for s in one.sections) for one in problem.given.corridors])
        fitting = np.minimum(self.scale * drawn, lengths / _SHORTEST_FOR_ITS_WIDTH)
        self.widths = np.append(fitting, np.zeros(len(beside)))
        self.usual_width = self.scale * float(np.median(drawn))
        self._hints = np.append(
            np.sqrt(drawn / np.median(drawn)).clip(0.65, 1.5), [1] * len(beside)
        )
        across = np.abs((end - start)[:, ::-1]) / np.hypot(*(end - start).T).clip(1e-9)[:, None]
        halves = (across * self.widths[:, None] / 2).repeat([len(line) for line in self.lines], 0)
        low, high = (self.corners - halves).min(axis=0), (self.corners + halves).max(axis=0)
        margin = _MARGIN * max((high - low).min(), (high - low).max() / 2)
        self.limits = np.column_stack((low - margin, high + margin))  # a row each for x and y

    def _beyond_forecourts(self, xy: FloatArray) -> FloatArray:
        count = len(self.problem.given.corridors)
        lengths = np.hypot(*np.diff(xy[self.ends[:count]], axis=1)[:, 0].T)
        reach = min(
            _STUB * np.ptp(xy, axis=0).max(), _STUB_OF_A_CORRIDOR * np.median(lengths[lengths > 0])
        )
        places = self.ends[count:, 0]
        angles = np.array([self._clear_way(xy, place) for place in places.tolist()])
        return np.asarray(xy[places] + reach * np.column_stack((np.cos(angles), np.sin(angles))))

    def _clear_way(self, xy: FloatArray, place: int) -> float:
        """Return the middle of the widest angle between the corridors at a place."""
        others = [self.ends[n, 1 - side] for n, side in self.problem.given.ends_at[place]]
        for number, _ in self.problem.network.ends_at[place]:
            others += [
                far
                for far in self.ends[number, 1:]
                if len(self.problem.given.places) <= far < len(xy)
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
        shares = np.asarray(distances) / self.axis.lengths[numbers]
        before = (
            self.marks.searchsorted(2 * np.asarray(numbers) + shares.clip(0, 1 - 1e-9), "right") - 1
        )
        span = self.corners[before + 1] - self.corners[before]
        return self._at(2 * np.asarray(numbers) + shares), np.arctan2(span[..., 1], span[..., 0])

    def at_shown(self, x: FloatArray) -> FloatArray:
        """The points at these positions on the density map's axis, and NaN for NaN."""
        numbers = self.axis.numbers(x)
        shares = self.axis.distances(x, numbers) / self.axis.lengths[numbers]
        return self._at(2 * numbers + shares)

    def position_of(self, spot: Spot) -> FloatArray:
        """Return where a spot that the summary names lies on the plan."""
        if name := spot.get("corridor"):
            number = self.axis.names.index(name)
            at = spot["at"] if spot["at"] is not None else self.axis.lengths[number] / 2
            return self.along(number, at)[0]
        names = [place.name for place in self.problem.given.places]
        return np.asarray(self.places[names.index(spot.get("place") or "")])

    def shut_corridors(self) -> list[int]:
        corridors = enumerate(self.problem.given.corridors)
        return [n for n, one in corridors if any(door.closes_at == 0 for door in one.doors)]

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

    def thicknesses(self, usual: float, per_unit: float) -> FloatArray:
        """Return each corridor's thickness, in a unit of which the plan's own has `per_unit`.

        Widths are to scale, unless that would be too thin to show a colour. A corridor then gets
        about the `usual` thickness.
        """
        return np.asarray(np.maximum(self.widths * per_unit, usual * self._hints))

    def queues(self, density: FloatArray, usual: float, per_unit: float) -> Queues:
        """Return the forecourts' queues that the drawn floor could not hold, in rows of the map.

        Each is a disc with the area that its people would take up at the jam density. Where a usual
        corridor is drawn too wide, the discs are enlarged to match.
        """
        problem, forecourts = self.problem, self.problem.forecourts
        edges, numbers = self.axis.bin_edges(density.shape[1]), forecourts.corridors
        first, last = problem.points[forecourts.bounds].T
        sections = [problem.sections[n] for n in problem.section_numbers(first).tolist()]
        jam = np.array([section.speed_law.jam_density for section in sections])
        is_at_to = problem.points[forecourts.inner] == problem.corridor_ends[numbers, 1]
        counts = np.array(problem.bin_counts)
        ends = counts.cumsum()[numbers] - np.where(is_at_to, 1, counts[numbers])
        size = np.diff(edges)[ends]
        steps = np.arange(np.ceil((last - first) / size).max(initial=1))
        shares = ((last - first)[:, None] - steps * size[:, None]).clip(0, size[:, None])
        bins = ends[:, None] + np.where(shares > 0, np.outer(1 - 2 * is_at_to, steps), 0)
        people = (density[:, bins.astype(int)] * shares).sum(axis=2) * [s.width for s in sections]
        holds = jam * (last - first) * problem.drawn_widths[forecourts.bounds[:, 0]]
        people *= people > holds.clip(_SMALLEST_QUEUE)
        radii = np.sqrt(people / jam / math.pi) * self.scale
        reach = np.minimum(
            radii.max(axis=0, initial=0) / self.scale, self.axis.lengths[numbers] / 3
        )
        xy, _ = self.along(numbers, np.where(is_at_to, self.axis.lengths[numbers] - reach, reach))
        enlarged = max(per_unit, min(usual / self.usual_width, _MOST_ENLARGED * per_unit))
        used = people.any(axis=0)
        return Queues(xy[used], people[:, used], 2 * enlarged * radii[:, used])

    def exits(self) -> list[Mark]:
        network, marks = self.problem.network, []
        for place, exit in zip(network.exits, self.problem.exits, strict=True):
            ((number, side),) = network.ends_at[place]
            xy, angle = self.along(number, side * self.axis.lengths[number])
            marks.append(
                _mark(xy, angle + math.pi * (1 - side), exit, exit.name + hours_of(exit, "s"))
            )
        return marks

    def doors(self) -> list[Mark]:
        """Return a mark across its corridor for each door, and for some steps of each escalator."""
        return [mark for _, mark in self._across]

    def door_corridors(self) -> list[int]:
        return [number for number, _ in self._across]

    @cached_property
    def _across(self) -> list[tuple[int, Mark]]:
        marks = []
        for number, corridor in enumerate(self.problem.given.corridors):
            # A door at an end is drawn just clear of the other corridors.
            for door in corridor.doors[corridor.is_escalator :]:
                at = min(max(door.at, 0.08 * corridor.length), 0.92 * corridor.length)
                text = hours_of(door, "s").lstrip(", ")
                marks.append((number, _mark(*self.along(number, at), door, text)))
            for share in _STEPS * corridor.is_escalator:
                (x, y), angle = self.along(number, share * corridor.length)
                marks.append((number, Mark(x, y, float(angle), ESCALATOR, "")))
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
                angle = self._clear_way(self.places, number) - math.pi / 2
                widest = max(self.widths[n] for n, _ in self.problem.given.ends_at[number])
                x, y = (x, y) + widest / 2 * _left_of(angle)
                marks.append(
                    Mark(x, y, angle, WALL, amount(sum(room.people for room in place.rooms)))
                )
        for number, corridor in enumerate(self.problem.given.corridors):
            for room in corridor.rooms:
                (x, y), along = self.along(number, sum(room.span) / 2)
                upright = math.radians((math.degrees(along) + 89) % 180 - 89)
                x, y = (x, y) + self.widths[number] / 2 * _left_of(upright)
                marks.append(Mark(x, y, upright, WALL, amount(room.people)))
        return marks

    def arrows(self, xi: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The points and the angles of the ways that people walk, with the curves at `xi`."""
        lengths, numbers = self.axis.lengths[: len(xi)], np.arange(len(xi))
        back, forward = xi > 0.15 * lengths, xi < 0.85 * lengths
        distances = np.append(xi[back] / 2, (xi + lengths)[forward] / 2)
        xy, angles = self.along(np.append(numbers[back], numbers[forward]), distances)
        return xy, angles + math.pi * (np.arange(len(angles)) < back.sum())

    def turning_points(self, xi: FloatArray) -> FloatArray:
        numbers = np.flatnonzero((xi > 1e-6) & (xi < self.axis.lengths[: len(xi)] - 1e-6))
        return self.along(numbers, xi[numbers])[0]


def _left_of(angle: float) -> FloatArray:
    return np.array([-math.sin(angle), math.cos(angle)])


def _reached(lines: FloatArray) -> FloatArray:
    """Return the distance to each corner of a line, or of each of several lines.

    Each segment counts as at least 1e-6 long, so that a corridor seen end on has a length.
    """
    steps = np.diff(lines, axis=-2)
    lengths = np.maximum(np.hypot(steps[..., 0], steps[..., 1]), 1e-6)
    return np.insert(lengths.cumsum(axis=-1), 0, 0.0, axis=-1)


def _mark(xy: FloatArray, angle: Any, opening: Door | Exit, text: str) -> Mark:
    is_plain_door = isinstance(opening, Door) and not is_timed(opening)
    return Mark(xy[0], xy[1], float(angle), WALL if is_plain_door else colour_of(opening), text)


@lru_cache(maxsize=4)
def plan_of_network(problem: NetworkProblem) -> NetworkPlan:
    return NetworkPlan(problem)

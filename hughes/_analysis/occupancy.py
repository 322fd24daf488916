"""Who is in an area over time, and who has yet to leave it, from a run's cumulative counts.

People in a forecourt count where they came from. A junction lies within an area if two of the
area's corridors meet there, and the area then holds its rooms too.
"""

from typing import NamedTuple

import numpy as np

from hughes._analysis.people.origins import Group, Origins
from hughes._arrays import BoolArray, FloatArray, IntArray
from hughes._model.areas import overlaps
from hughes._model.network.layout import NetworkProblem
from hughes._simulation.driver import Driver

Spans = tuple[tuple[float, float], ...]

_SLIVER = 1e-6  # of a bin
_SOME = 0.01  # of a forecourt's people


class Presence(NamedTuple):
    """An area's people, at each time of the counts."""

    people: FloatArray
    to_leave: FloatArray  # those in it, and those who will come
    to_leave_forecourts: FloatArray  # of other ways at the junctions within it, whoever they are
    floor: float  # as the user drew it
    bins: IntArray  # in which its people may stand
    density: FloatArray  # in those bins, and 0 while a forecourt holds only other people


class Occupancy:
    def __init__(self, driver: Driver) -> None:
        self.problem = problem = driver.problem
        self.count_log = count_log = driver.record.count_log
        self.rows = rows = driver.record.read_counts(driver.t)
        self.t, self.density = rows[:, 0], rows[:, 1 : count_log.stretches]
        counts, points = np.diff(count_log.marks).astype(int), problem.points
        self.stretches = stretches = np.arange(len(counts)).repeat(counts)
        along = (np.arange(len(stretches)) - count_log.marks[stretches]) / counts[stretches]
        starts = points[stretches] + along * np.diff(points)[stretches]
        self.edges = np.append(starts, points[-1])  # a gap between two chains is in no area
        self.sections = [problem.sections[n] for n in problem.section_numbers(points[stretches])]
        self.widths = np.array([section.width for section in self.sections])
        self.lengths = np.diff(points)[stretches] / counts[stretches]
        self.origins = Origins(problem, count_log, rows)

    def presence(self, spans: Spans) -> Presence:
        """A forecourt counts as the area's own if the spans touch any part of it."""
        problem, origins = self.problem, self.origins
        courts = problem.points[problem.forecourts.bounds]
        is_own = np.asarray(sum(np.diff(courts.clip(*span))[:, 0] for span in spans)) > 0
        is_within: BoolArray = np.bincount(origins.junctions, is_own, len(origins.places)) > 1
        spans = _without(spans, courts[is_own])
        lengths: FloatArray = overlaps(spans, self.edges) + np.zeros(len(self.lengths))
        people = self.density @ (lengths * self.widths)
        leaving = self._leaving(spans, courts[is_own].ravel())
        holders, is_shown = (
            problem.forecourt_numbers[self.stretches],
            lengths > _SLIVER * lengths.max(),
        )
        density, others = self.density, np.zeros(len(self.t))
        if is_own.any():
            last = np.full(len(is_within), np.inf)
            inside, gone, _ = origins.traced(Group(is_own, is_within, last, 0.0))
            people = people + inside.sum(axis=0)
            leaving = leaving + np.diff(gone[~is_own].sum(axis=0))
            is_held: BoolArray = np.vstack(
                (inside > _SOME * origins.contents.clip(_SLIVER), np.ones(len(self.t)))
            )
            density = density * is_held[holders].T
            is_shown |= (holders >= 0) & (is_held.sum(axis=1) > 0)[holders]
            is_other = is_within[origins.junctions] & ~is_own
            passing = np.diff(origins.flows.left[is_other]).clip(0).sum(axis=0)
            others = _still_to_come(passing, origins.contents[is_other, -1].sum())
        lengths += self.lengths * np.append(is_own, False)[holders]
        bins = np.flatnonzero(is_shown) if is_shown.any() else np.array([lengths.argmax()])
        to_leave = _still_to_come(leaving, people[-1] + self._left_in_rooms(lengths))
        return Presence(
            people=people,
            to_leave=np.minimum(to_leave, self._remaining()),
            to_leave_forecourts=np.minimum(others, self._remaining()),
            floor=float(lengths @ problem.drawn_widths[self.stretches])
            + self._floor_at_places(lengths),
            bins=bins,
            density=density[:, bins],
        )

    def _remaining(self) -> FloatArray:
        out = self.rows[:, self.count_log.exits : self.count_log.ends].sum(axis=1)
        return np.asarray(self.problem.people - out)

    def _people(self, start: float, end: float) -> FloatArray:
        first, last = self.edges.searchsorted(start, "right") - 1, self.edges.searchsorted(end)
        floors = np.diff(self.edges[first : last + 1].clip(start, end)) * self.widths[first:last]
        return np.asarray(self.density[:, first:last] @ floors)

    def _passed(self, x: float, is_end: bool) -> FloatArray:
        """Return the net count to the right, just inside a span that starts or ends at x."""
        points = self.problem.points
        stretch = int(points.searchsorted(x, "left" if is_end else "right")) - 1
        if x in points[stretch : stretch + 2]:
            return self.count_log.passed(self.rows, stretch, int(is_end))
        at_left = self.count_log.passed(self.rows, stretch, 0)
        return np.asarray(at_left - self._people(points[stretch], x))

    def _leaving(self, spans: Spans, inner: FloatArray) -> FloatArray:
        """Return those who leave the spans between each two rows, except at the `inner` ends."""
        problem, by_spot = self.problem, dict[float, FloatArray]()
        for start, end in spans:
            for x, sign in ((start, -1), (end, 1)):
                if x not in inner:
                    spot = problem.spots_with(x)[0]  # those who walk on in the area do not leave
                    by_spot[spot] = by_spot.get(spot, 0.0) + sign * self._passed(x, sign > 0)
            for number, exit in enumerate(problem.exits):
                if start < exit.at < end:
                    by_spot[exit.at] = self.rows[:, self.count_log.exits + number]
        return np.asarray(np.diff([0 * self.t, *by_spot.values()]).clip(0).sum(axis=0))

    def _touches(self, lengths: FloatArray) -> BoolArray:
        """Return whether the area touches each point. It covers these `lengths` of the bins."""
        is_touched, marks = (
            np.zeros(len(self.problem.points), bool),
            self.count_log.marks.astype(int),
        )
        has_bins = np.diff(marks) > 0
        is_touched[:-1][has_bins] |= lengths[marks[:-1][has_bins]] > 0
        is_touched[1:][has_bins] |= lengths[marks[1:][has_bins] - 1] > 0
        return is_touched

    def _left_in_rooms(self, lengths: FloatArray) -> float:
        """Count those who are still in a room at the end, if its door opens on the area."""
        problem, nodes = self.problem, self.problem.nodes_of_points
        doors = problem.room_points
        is_own = np.isin(nodes[doors], nodes[self._touches(lengths)]).all(axis=1)
        people = np.array([room.people for room in problem.rooms])
        return float((people - self.count_log.released(self.rows[-1:])[:, 0]).clip(0) @ is_own)

    def _floor_at_places(self, lengths: FloatArray) -> float:
        """Share each junction's stated area among its corridors, by the people from each."""
        if not isinstance(problem := self.problem, NetworkProblem):
            return 0.0
        floor, is_touched = 0.0, self._touches(lengths)
        inner, outer = problem.forecourts[2:]
        outer_ends = dict(zip(inner.tolist(), outer.tolist(), strict=True))
        for at, place in enumerate(problem.given.places):
            if place.area is None or not problem.network.is_junction(at):
                continue
            are_own, coming = [], []
            for number, side in problem.network.ends_at[at]:
                near, far = problem.points.searchsorted(problem.corridor_ends[number])[
                    :: 1 - 2 * side
                ]
                stretch, is_right = near - (far < near), int(far < near)
                first = self.count_log.marks[stretch + is_right] - is_right
                are_own.append(bool(is_touched[near] and lengths[int(first)] > 0))
                passed = self._passed(problem.points[outer_ends.get(near, near)], bool(is_right))
                coming.append(np.diff(passed * (2 * is_right - 1)).clip(0).sum() + _SLIVER)
            floor += place.area * np.average(are_own, weights=coming)
        return floor

    def cleared(self, to_leave: FloatArray, few: float) -> tuple[float, float] | None:
        """Return when all but `few` had left, and the time between the two rows around that."""
        if to_leave[-1] > few * (1 + 1e-3):
            return None
        few, t = max(few, to_leave[-1]), self.t
        if not (after := int(np.argmax(to_leave <= few))):
            return 0.0, 0.0
        # A crowd's rear may pass between two rows, so the flow before says more than their mean.
        rows = slice(max(after - 2, 0), after + 1)
        flow = (-np.diff(to_leave[rows]) / np.diff(t[rows])).max()
        return float(t[after - 1] + (to_leave[after - 1] - few) / flow), t[after] - t[after - 1]


def _still_to_come(leaving: FloatArray, left_over: float) -> FloatArray:
    return np.asarray(np.append(leaving[::-1].cumsum()[::-1], 0.0) + left_over)


def _without(spans: Spans, courts: FloatArray) -> Spans:
    """Trim the spans to the outer ends of these forecourts, which lie only at the ends of spans."""
    trimmed = []
    for start, end in spans:
        for low, high in courts[(courts[:, 0] < end) & (courts[:, 1] > start)].tolist():
            start, end = (high, end) if low <= start else (start, low)
        trimmed += [(start, end)] * (start < end)
    return tuple(trimmed)

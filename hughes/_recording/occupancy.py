"""Who is in an area over time, and who has yet to leave it, from a run's census."""

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.areas import overlaps
from hughes._model.problem import Problem
from hughes._recording.census import PER_ROOM, PER_STRETCH, Census


class Occupancy:
    def __init__(self, problem: Problem, census: Census, rows: FloatArray) -> None:
        self.problem, self.census, self.rows = problem, census, rows
        self.t, self.density = rows[:, 0], rows[:, 1 : census.stretches]
        counts, points = np.diff(census.marks).astype(int), problem.points
        stretches = np.arange(len(counts)).repeat(counts)
        along = (np.arange(len(stretches)) - census.marks[stretches]) / counts[stretches]
        starts = points[stretches] + along * np.diff(points)[stretches]
        self.edges = np.append(starts, points[-1])  # a gap between two chains is in no area
        self.sections = [problem.sections[n] for n in problem.section_numbers(points[stretches])]
        self.widths = np.array([section.width for section in self.sections])
        self.lengths = np.diff(points)[stretches] / counts[stretches]

    def floors(self, spans: tuple[tuple[float, float], ...]) -> FloatArray:
        """Of each bin, in the spans."""
        return np.asarray(overlaps(spans, self.edges) * self.widths)

    def _people(self, start: float, end: float) -> FloatArray:
        first, last = self.edges.searchsorted(start, "right") - 1, self.edges.searchsorted(end)
        floors = np.diff(self.edges[first : last + 1].clip(start, end)) * self.widths[first:last]
        return np.asarray(self.density[:, first:last] @ floors)

    def _passed(self, x: float, is_end: bool) -> FloatArray:
        """To the right, less to the left, just inside a span that starts or ends at x."""
        points = self.problem.points
        stretch = int(points.searchsorted(x, "left" if is_end else "right")) - 1
        column = self.census.stretches + PER_STRETCH * stretch
        if x in points[stretch : stretch + 2]:
            return self.rows[:, column + is_end]
        return np.asarray(self.rows[:, column] - self._people(points[stretch], x))

    def yet_to_leave(self, spans: tuple[tuple[float, float], ...]) -> FloatArray:
        """At each time: those in a span, and those who will come. The worst span counts."""
        return np.asarray(np.max([self._yet_to_leave(*span) for span in spans], axis=0))

    def _yet_to_leave(self, start: float, end: float) -> FloatArray:
        problem, census = self.problem, self.census
        counts = [-self._passed(start, False), self._passed(end, True)]
        exits = (n for n, exit in enumerate(problem.exits) if start < exit.at < end)
        counts += (self.rows[:, census.exits + number] for number in exits)
        leaving = np.diff(counts).clip(0).sum(axis=0)
        left_over = self._people(start, end)[-1]
        for number, room in enumerate(problem.rooms):
            if start <= room.span[0] and room.span[1] <= end:
                column = census.rooms + PER_ROOM * number
                left_over += max(room.people - self.rows[-1, column : column + PER_ROOM].sum(), 0)
        return np.asarray(np.append(leaving[::-1].cumsum()[::-1], 0.0) + left_over)

    def cleared(self, to_leave: FloatArray, few: float) -> tuple[float, float] | None:
        """When all but `few` had left, and the time between the two rows around that."""
        if to_leave[-1] > few * (1 + 1e-3):
            return None
        few, t = max(few, to_leave[-1]), self.t
        if not (after := int(np.argmax(to_leave <= few))):
            return 0.0, 0.0
        # A crowd's rear may pass between two rows, so the flow before says more than their mean.
        rows = slice(max(after - 2, 0), after + 1)
        flow = (-np.diff(to_leave[rows]) / np.diff(t[rows])).max()
        return float(t[after - 1] + (to_leave[after - 1] - few) / flow), t[after] - t[after - 1]

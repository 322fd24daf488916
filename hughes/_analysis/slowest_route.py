"""The route of the last person out of a network, traced back through the cumulative counts.

Nobody overtakes within a stretch, so the counts at its ends say when that person came in, and by
which end. At a point or a place, they came from whatever was then feeding it.
"""

import numpy as np

from hughes._analysis.summary_types import RouteStep
from hughes._arrays import FloatArray, grouped
from hughes._model.network.axis import joined_axis_of
from hughes._model.network.layout import NetworkProblem
from hughes._recording.count_log import CountLog
from hughes._recording.record import Totals

_MOST_PASSES = 8  # through each stretch, on average


def slowest_route(
    problem: NetworkProblem, count_log: CountLog, rows: FloatArray, totals: Totals, few: float
) -> list[RouteStep]:
    """Return its corridors in order. Where that person turned back, the detour is left out."""
    walked = _Tracer(problem, count_log, rows, totals, few).walked()[::-1]
    stretches, sides = np.array(walked, dtype=int).reshape(-1, 2).T
    numbers = joined_axis_of(problem).numbers_on_axis(problem.points[stretches])
    is_forward = (np.diff(problem.corridor_ends)[numbers, 0] > 0) == sides
    route: list[tuple[int, bool]] = []
    reached: list[int] = []  # the place at the end of each step
    for number, forward, stretch, side in zip(numbers, is_forward, stretches, sides, strict=True):
        if problem.points[stretch + side] == problem.corridor_ends[number, int(forward)]:
            place = problem.network.corridors[number].ends[int(forward)]
            if place in reached:
                del route[reached.index(place) + 1 :], reached[reached.index(place) + 1 :]
            elif route and route[-1][0] == number:  # only the first corridor can be turned back in
                route[-1], reached[-1] = (number, forward), place
            else:
                route.append((number, forward))
                reached.append(place)
    busiest = joined_axis_of(problem).numbers_on_axis(
        problem.points[[(totals.traffic["out_left"] + totals.traffic["out_right"]).argmax()]]
    )
    return [
        {"corridor": problem.network.corridors[number].name, "forward": bool(forward)}
        for number, forward in route or [(busiest[0], True)]
    ]


class _Tracer:
    """An end is a stretch's number, and 0 for its left end or 1 for its right one."""

    def __init__(
        self,
        problem: NetworkProblem,
        count_log: CountLog,
        rows: FloatArray,
        totals: Totals,
        few: float,
    ) -> None:
        self.problem, self.count_log, self.rows, self.few = problem, count_log, rows, few
        self.t, self.held = rows[:, 0], problem.people_in_stretches()
        self.last = np.column_stack((totals.traffic["last_left"], totals.traffic["last_right"]))
        self.out = np.column_stack((totals.traffic["out_left"], totals.traffic["out_right"]))
        self.released, self.rooms_last = count_log.released(rows), totals.rooms["last_flow"]
        self.nodes = nodes = problem.nodes_of_points
        self.by_node, self.firsts = grouped(nodes, np.arange(len(nodes)), int(nodes.max()) + 1)
        self.rooms_at: dict[int, list[int]] = {}  # by node
        for room, edges in enumerate(nodes[problem.room_points].tolist()):
            for node in set(edges):
                self.rooms_at.setdefault(node, []).append(room)

    def walked(self) -> list[tuple[int, int]]:
        """Return the ends by which the person left each stretch, from the last to the first."""
        exits = self.problem.points.searchsorted([exit.at for exit in self.problem.exits])
        ends = [end for point in exits for end in self._ends_at(point) if self.out[end] > self.few]
        end = max(ends, key=lambda end: (self.last[end].round(6), self.out[end]), default=None)
        walked: list[tuple[int, int]] = []
        t = self.t[-1]
        while end is not None and len(walked) < _MOST_PASSES * len(self.held):
            walked.append(end)
            if (entry := self._entry(end, min(t, self.last[end]))) is None:
                break
            point, t = entry
            end = self._feeder(point, t, end[0])
        return walked

    def _ends_at(self, point: int) -> list[tuple[int, int]]:
        node = self.nodes[point]
        first, last = self.firsts[node : node + 2]
        ends = [(n - side, side) for n in self.by_node[first:last].tolist() for side in (0, 1)]
        return [end for end in ends if 0 <= end[0] < len(self.held)]

    def _entry(self, end: tuple[int, int], t: float) -> tuple[int, float] | None:
        """Return where and when whoever leaves by `end` at `t` came in, if they ever did."""
        stretch, side = end
        row = min(int(self.t.searchsorted(t)), len(self.t) - 1)
        labels = -self.count_log.passed(self.rows[: row + 1], stretch, np.arange(2))
        labels[1] += self.held[stretch]
        is_last = t >= self.last[end]
        label = labels[side, row] if is_last else np.interp(t, self.t[: row + 1], labels[side])
        label += (2 * side - 1) * self.few / 2
        is_outside = np.array([labels[0] > label, labels[1] < label])
        # The person is ahead of the label of their exit end only after they have left.
        is_outside[side, max(row - 1, 0) :] = False
        is_outside[1 - side, row] = False
        if not is_outside.any():
            return None
        before = int(np.flatnonzero(is_outside.any(axis=0))[-1])
        came = 1 - side if is_outside[1 - side, before] else side
        one, other = labels[came, before : before + 2]
        share = min(max((label - one) / (other - one), 0), 1) if one != other else 1.0
        return stretch + came, min(
            t, self.t[before] + share * (self.t[before + 1] - self.t[before])
        )

    def _feeder(self, point: int, t: float, stretch: int) -> tuple[int, int] | None:
        """Return the end that fed a point most lately at the time `t`, or None if a room did."""
        row = min(max(int(self.t.searchsorted(t)), 1), len(self.t) - 1)
        feeders: list[tuple[float, float, tuple[int, int] | None]] = []
        for end in self._ends_at(point):
            before, after = self.count_log.passed(self.rows[row - 1 : row + 1], *end).tolist()
            people = (after - before) * (2 * end[1] - 1)
            if people > 0 and end[0] != stretch:
                feeders.append((min(self.last[end], t), people, end))
        for room in self.rooms_at.get(self.nodes[point], ()):
            people = self.released[room, row] - self.released[room, row - 1]
            if people > 0:
                feeders.append((min(self.rooms_last[room], t), people, None))
        return max(feeders, key=lambda one: one[:2])[2] if feeders else None

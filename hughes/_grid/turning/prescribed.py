"""Prescribed curves, as segments of constant speed that all share their corners."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._grid.turning.clock import Reading, StepClock
from hughes._jit import kernel, new_record
from hughes._model.problem import Curve, Problem
from hughes._model.routing import Routing
from hughes._rules.line import NONE
from hughes._rules.starts import Start


class Courses(NamedTuple):
    """A row for each prescribed curve, and a column for each segment of the clock."""

    rows: IntArray  # of each curve, or NONE if it follows the balance or is parked
    positions: FloatArray
    slopes: FloatArray
    holders: IntArray  # the legs that they are in
    fastest: FloatArray  # of all the curves


def plan_courses(problem: Problem, routing: Routing, start: Start) -> tuple[StepClock, Courses]:
    points, rows = problem.points, np.full(len(routing.curves), NONE, dtype=np.int64)
    given = {n: c for n, c in enumerate(routing.curves) if c is not None and not start.parked[n]}
    rows[list(given)] = range(len(given))
    curves = [_with_crossings(curve, points) for curve in given.values()]
    times = np.unique(np.concatenate([[routing.t], *(curve.times for curve in curves)]))
    positions = np.array([np.interp(times, *curve) for curve in curves]).reshape(-1, len(times))
    following = np.column_stack((positions[:, 1:], positions[:, -1]))
    slopes = np.ascontiguousarray((following - positions) / np.append(np.diff(times), 1.0))
    holders = points.searchsorted(np.minimum(positions, following), side="right") - 1
    for own, (first, last) in zip(holders, start.bounds[list(given)], strict=True):
        own[:] = own.clip(first, last - 1)
    fastest = np.abs(slopes).max(axis=0, initial=0.0)
    courses = Courses(rows, positions - problem.span[0], slopes, holders.astype(np.int64), fastest)
    return StepClock(np.append(times, np.inf), new_record(Reading)), courses


@kernel
def prescribed_xi(courses: Courses, clock: StepClock, row: int) -> float:
    segment, elapsed = clock.reading.segment, clock.reading.elapsed
    return float(courses.positions[row, segment] + courses.slopes[row, segment] * elapsed)


def _with_crossings(curve: Curve, points: FloatArray) -> Curve:
    """With a corner wherever it passes a point, so that a step ends there."""
    corners = list(zip(curve.times.tolist(), curve.positions.tolist(), strict=True))
    legs = points.searchsorted(curve.positions)
    for index in np.flatnonzero(np.diff(legs))[::-1].tolist():
        (start, origin), (end, goal) = corners[index : index + 2]
        passed = points[(points > min(origin, goal)) & (points < max(origin, goal))].tolist()
        corners[index + 1 : index + 1] = [
            (start + (end - start) * (x - origin) / (goal - origin), x)
            for x in (passed if goal > origin else passed[::-1])
        ]
    times, positions = np.array(corners).T
    while (ties := np.flatnonzero(np.diff(times) <= 0)).size:  # on a very steep segment
        times[ties + 1] = np.nextafter(times[ties], np.inf)
    return Curve(times, positions)

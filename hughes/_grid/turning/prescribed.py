"""Prescribed turning curves, which are the paper's mode, and the clock that lands on their corners.

A curve is a polygon, so on each segment

    xi(t) = xi_k + slope_k (t - t_k),    t_k <= t <= t_(k+1).

No step straddles a corner, so xi has one slope in each step, as section 3.2 assumes. The clock
counts from the latest corner. It therefore keeps its precision on a segment that is late, short or
steep. A self-consistent run has one endless segment.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._by_reference import by_reference
from hughes._jit import kernel, new_record
from hughes._model.problem import Curve, Problem
from hughes._model.routing import Routing
from hughes._rules.line import NONE
from hughes._rules.starts import Start


class Reading:
    segment: int
    elapsed: float


@by_reference
class StepClock(NamedTuple):
    corners: FloatArray  # their times, then infinity
    reading: Reading


@kernel
def now(clock: StepClock) -> float:
    return float(clock.corners[clock.reading.segment] + clock.reading.elapsed)


@kernel
def time_to(clock: StepClock, time: float) -> float:
    return float(time - clock.corners[clock.reading.segment]) - clock.reading.elapsed


@kernel
def take_step(clock: StepClock, longest: float, until: float) -> float:
    """Advance the clock by at most `longest`, stopping at `until` or a corner. Return the step."""
    reading = clock.reading
    corner = clock.corners[reading.segment + 1]
    stop = min(corner, until)
    to_stop = time_to(clock, stop)
    if to_stop > longest * (1 + 1e-9):
        # The step is what the clock really gains, so rounding does not pile up between them.
        before = reading.elapsed
        reading.elapsed += longest
        return reading.elapsed - before
    if stop == corner:
        reading.segment += 1
    reading.elapsed = stop - clock.corners[reading.segment]
    return to_stop


@by_reference
class PrescribedCurves(NamedTuple):
    """The tables have a row for each prescribed curve, and a column for each segment."""

    rows: IntArray  # each curve's row in the tables; NONE if it has none
    positions: FloatArray  # at the start of the segment
    slopes: FloatArray
    holders: IntArray  # the stretch that holds the curve during the segment
    fastest: FloatArray  # the greatest speed of any curve, which limits the time step


def plan_prescribed(
    problem: Problem, routing: Routing, start: Start
) -> tuple[StepClock, PrescribedCurves]:
    """Cut all prescribed curves at the same corners, and start a clock on those."""
    points, rows = problem.points, np.full(len(routing.curves), NONE, dtype=np.int64)
    curves: list[Curve] = []
    for number, curve in enumerate(routing.curves):
        if curve is not None and not start.parked[number]:
            rows[number] = len(curves)
            curves.append(_with_crossings(curve, points))
    every = [curve.times for curve in curves] or [np.array([routing.t])]
    times = every[0] if len(every) == 1 else np.unique(np.concatenate(every))
    corners = np.concatenate((times, [np.inf]))

    # The last segment is endless, and each curve rests on it.
    ends = np.array([np.interp(corners, *curve) for curve in curves]).reshape(-1, len(corners))
    positions, following = ends[:, :-1], ends[:, 1:]
    slopes = (following - positions) / (corners[1:] - times)
    bounds = start.bounds[rows != NONE]
    holders = points.searchsorted(np.minimum(positions, following), side="right") - 1
    holders = np.minimum(np.maximum(holders, bounds[:, :1]), bounds[:, 1:] - 1)
    fastest = np.abs(slopes).max(axis=0, initial=0.0)
    prescribed = PrescribedCurves(rows, positions - problem.span[0], slopes, holders, fastest)
    return StepClock(corners, new_record(Reading)), prescribed


@kernel
def prescribed_xi(prescribed: PrescribedCurves, clock: StepClock, row: int) -> float:
    """Return a curve's position at the clock's time, from the left end and in the user's units."""
    segment, elapsed = clock.reading.segment, clock.reading.elapsed
    return float(prescribed.positions[row, segment] + prescribed.slopes[row, segment] * elapsed)


def _with_crossings(curve: Curve, points: FloatArray) -> Curve:
    """Give the curve a corner wherever it passes a point, so that a step ends there."""
    if len(points) == 2:
        return curve
    corners = list(zip(curve.times.tolist(), curve.positions.tolist(), strict=True))
    stretches = points.searchsorted(curve.positions)
    for index in np.flatnonzero(np.diff(stretches))[::-1].tolist():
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

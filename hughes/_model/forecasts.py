"""The cost queue-time, by which people forecast a wait as an engineer would.

With n people per length, and q the least capacity that lies ahead, the cost per length is

    c = max(1 / v0, n / q).

In a steady queue before a door, this equals the inverse-speed cost. Unlike that, it is finite at
the jam density, and it sees a queue before one has formed. In units of 1 / v0 it is max(1, k r),
with the slope k = v0 w rho_jam / q for the width w. Arrays have a row for walking left and one for
walking right, and a column for each stretch.

Smoke leaves a stretch the share s of its speed and of its greatest flow f. It does not lengthen the
wait for a clear door ahead, so there c = max(1 / (s v0), n / min(q, s f)).
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.problem import Problem

_LEAST_CAPACITY = 1e-6  # of a stretch's own greatest flow, so that a blocked door has a finite cost


def least_ahead(
    problem: Problem, capacities: Sequence[float], stops: Mapping[int, float]
) -> FloatArray:
    """Return the least capacity from each stretch to the next of the `stops`, with that stop's own.

    `stops` are by point, and `capacities` are those of the exits and then the doors.
    """
    count, doors = len(problem.exits), [math.inf] * len(problem.points)
    for point, capacity in zip(problem.opening_points[count:], capacities[count:], strict=True):
        if point >= 0:
            doors[point] = capacity
    flows = _greatest_flows(problem).tolist()
    least = np.zeros((2, len(flows)))
    for is_right, stretches in enumerate((range(len(flows)), range(len(flows) - 1, -1, -1))):
        ahead = math.inf
        for stretch in stretches:
            point = stretch + is_right
            ahead = min(stops.get(point, ahead), doors[point], flows[stretch])
            least[is_right, stretch] = ahead
    return least


def slopes_for(problem: Problem, least: FloatArray) -> FloatArray:
    """Return k, for the `least` capacities ahead."""
    flows, numbers = _greatest_flows(problem), problem.section_numbers(problem.points[:-1])
    holding = np.array([one.width * one.speed_law.jam_density for one in problem.sections])[numbers]
    capacities = np.maximum(least, _LEAST_CAPACITY * flows).clip(1e-300)
    return np.asarray(problem.free_speeds * holding / capacities)


def slopes_in_smoke(problem: Problem, slopes: FloatArray, shares: FloatArray | None) -> FloatArray:
    """Return k in units of 1 / (s v0), given the `slopes` in clear air and the `shares` s."""
    if shares is None:
        return slopes
    return np.maximum(shares * slopes, slopes_for(problem, _greatest_flows(problem)))


def _greatest_flows(problem: Problem) -> FloatArray:
    flows = np.array([section.max_flow for section in problem.sections])
    return np.asarray(flows[problem.section_numbers(problem.points[:-1])])

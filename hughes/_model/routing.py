"""Which exits people head for, and where the turning curves between them stand."""

import math
from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._model.costs import Cost, costs_at, halfway
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Curve, Problem

#: While every exit is shut, queues stand still and would cost infinitely much. They are costed as
#: if they crept on at this share of the free speed.
WAITING_SPEED = 0.01


class Routing(NamedTuple):
    """Holds from `t` until the next exit opens or closes."""

    t: float
    targets: tuple[int, ...]  # the exits that people head for, with a curve between each two
    is_open: tuple[bool, ...]  # for every exit
    curves: tuple[Curve, ...] | None  # from t on; None if they follow the cost balance

    def costed(self, cost: Cost) -> Cost:
        return cost if any(self.is_open) else cost._replace(least_speed=WAITING_SPEED)


def changes_of_routing(problem: Problem) -> set[float]:
    return {
        t for exit in problem.exits for t in (exit.opens_at, exit.closes_at) if 0 < t < math.inf
    }


def route(problem: Problem, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
    """The routing from `t` on. `before` is the last one, with the xi of each pair of exits."""
    exits = problem.exits
    is_open = tuple(exit.is_open(t) for exit in exits)
    if problem.curves is not None:
        curves = tuple(_from_time(curve, t) for curve in problem.curves)
        return Routing(t, tuple(range(len(exits))), is_open, curves)
    targets = [i for i, exit in enumerate(exits) if is_open[i]]
    targets = targets or [i for i, exit in enumerate(exits) if t < exit.opens_at < exit.closes_at]
    if targets or before is None:
        return Routing(t, tuple(targets or [len(exits) - 1]), is_open, None)
    last, xi = before  # with no way out any more, nobody changes their mind
    resting = (Curve(np.array([t]), np.array([x])) for x in joined_curves(problem, last, xi))
    return Routing(t, last.targets, is_open, tuple(resting))


def _from_time(curve: Curve, t: float) -> Curve:
    later = curve.times > t
    return Curve(np.append(t, curve.times[later]), np.append(curve.at(t), curve.positions[later]))


def joined_curves(problem: Problem, routing: Routing, xi: FloatArray) -> FloatArray:
    """The curves between the targets, from `xi`, which clamps them between each pair of exits."""
    at = [exit.at for exit in problem.exits]
    return np.array(
        [
            next((xi[pair] for pair in range(first, last) if xi[pair] < at[pair + 1]), at[last])
            for first, last in pairwise(routing.targets)
        ]
    )


def clamped_curves(problem: Problem, routing: Routing, curves: FloatArray) -> FloatArray:
    """The reverse: the xi of each pair of neighbouring exits. A lone exit gets one at a wall."""
    at, xi = [exit.at for exit in problem.exits], [-math.inf, *curves.tolist(), math.inf]
    if len(at) == 1:
        return np.array([problem.span[at[0] == problem.span[0]]])
    return np.array(
        [
            min(max(xi[bisect_right(routing.targets, pair)], low), high)
            for pair, (low, high) in enumerate(pairwise(at))
        ]
    )


def starting_positions(
    problem: Problem, routing: Routing, profile: PiecewiseLinear, is_fine: bool
) -> FloatArray:
    """Where the curves stand when `routing` sets in, for a `profile` of steps."""
    if routing.curves is not None:
        return np.array([curve.positions[0] for curve in routing.curves])
    cost, edges = routing.costed(problem.fine_cost if is_fine else problem.cost), profile.edges
    costs, starts = np.empty(len(profile.first)), edges.searchsorted(problem.joints)
    for section, (first, last) in zip(problem.sections, pairwise(starts), strict=True):
        law = section.speed_law
        r = np.minimum(profile.first[first:last] / law.jam_density, 1.0)
        costs[first:last] = costs_at(cost, law.fine_flux if is_fine else law.flux, r)
        costs[first:last] /= law.free_speed
    ends = edges.searchsorted([problem.exits[target].at for target in routing.targets])
    return np.array([halfway(edges[i : j + 1], costs[i:j]) for i, j in pairwise(ends)])


def empty_walk(problem: Problem, start: float, end: float) -> float:
    """W: the cost of the way from `start` to `end` with nobody in it, which is a time."""
    first, last = problem.section_numbers(np.array([start, end])).tolist()
    return sum(
        (min(span[1], end) - max(span[0], start)) / law.free_speed
        for span, _, law in problem.sections[first : last + 1]
    )


def reaction_drag(problem: Problem, start: float, end: float) -> float:
    """The imbalance G that moves xi at unit speed between two exits: xi' = -G L / (2 R W)."""
    if problem.reaction_time == 0:
        return 0.0
    return 2 * problem.reaction_time * empty_walk(problem, start, end) / (end - start)


def dead_ends(problem: Problem, t: float) -> BoolArray:
    """The exits that have closed for good, and from which no curve will turn people away."""
    closed = np.array([exit.closes_at <= t for exit in problem.exits])
    if closed.any() and not closed.all():
        for pair, curve in enumerate(problem.curves or ()):
            if curve.rests_from() > t:
                closed[pair : pair + 2] = False
    return closed

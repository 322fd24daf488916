"""Which exits people head for, and where the turning curves between them stand."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._model.costs import Cost, balance_point, costs_at
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Curve, Door, Problem, is_open, will_open

#: While every exit is shut, queues stand still and would cost infinitely much. They are costed as
#: if they crept on at this share of the free speed.
WAITING_SPEED = 0.01


class Choices(NamedTuple):
    """In a network: a row for each chain, and a column for those who would enter at each end."""

    is_way: BoolArray
    fixed_shares: FloatArray  # all 0 at a place whose people follow the cost


class Routing(NamedTuple):
    """Holds from `t` until the next exit or door opens or closes."""

    t: float
    targets: tuple[int, ...]  # the exits that people head for
    is_open: tuple[bool, ...]  # for every exit
    #: Between each two targets, or in each chain, from t on. None follows the cost balance.
    curves: tuple[Curve | None, ...]
    choices: Choices | None = None
    haze: FloatArray | None = None  # the share of its speed that smoke now leaves each stretch

    def costed(self, cost: Cost) -> Cost:
        return cost if any(self.is_open) else cost._replace(least_speed=WAITING_SPEED)


def changes_of_routing(problem: Problem) -> set[float]:
    times = (t for opening in problem.openings for t in (opening.opens_at, opening.closes_at))
    return {t for t in times if 0 < t < math.inf}


def route(problem: Problem, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
    """A line's routing from `t` on. `before` is the last one, with the xi of each pair of exits."""
    exits = problem.exits
    are_open = tuple(is_open(exit, t) for exit in exits)
    if problem.curves is not None:
        curves = tuple(from_time(curve, t) for curve in problem.curves)
        return Routing(t, tuple(range(len(exits))), are_open, curves)
    shut = [door for door in problem.doors if not is_open(door, t)]
    places, targets = [door.at for door in shut], []
    for _, part in groupby(range(len(exits)), lambda i: bisect_right(places, exits[i].at)):
        own = list(part)
        targets += [i for i in own if are_open[i]] or [i for i in own if will_open(exits[i], t)]
    if targets or before is None:
        gaps = pairwise(exits[target].at for target in targets)
        between = ([door for door in shut if low < door.at < high] for low, high in gaps)
        partings = tuple(parting_at(doors, t) if doors else None for doors in between)
        return Routing(t, tuple(targets or [len(exits) - 1]), are_open, partings)
    last, xi = before  # with no way out any more, nobody changes their mind
    return Routing(
        t, last.targets, are_open, tuple(resting(x, t) for x in joined_curves(problem, last, xi))
    )


def resting(x: float, t: float) -> Curve:
    return Curve(np.array([t]), np.array([x]))


def parting_at(shut: Sequence[Door], t: float) -> Curve:
    """People turn back from a shut door. Between two, they wait at the one that opens first."""
    return resting(max(shut, key=lambda d: d.opens_at if will_open(d, t) else math.inf).at, t)


def from_time(curve: Curve, t: float) -> Curve:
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


def walking_speeds(problem: Problem, haze: FloatArray | None) -> FloatArray:
    """The free speed of each stretch."""
    return problem.free_speeds if haze is None else problem.free_speeds * haze


def costed_speeds(problem: Problem, haze: FloatArray | None) -> FloatArray:
    """By which each stretch's cost is divided."""
    return walking_speeds(problem, haze if problem.smoke and problem.smoke.is_avoided else None)


def costs_per_length(
    problem: Problem, routing: Routing, profile: PiecewiseLinear, is_fine: bool
) -> FloatArray:
    """As times, for each step of a `profile` that has an edge at every point."""
    cost = routing.costed(problem.fine_cost if is_fine else problem.cost)
    laws = [section.speed_law for section in problem.sections]
    fluxes = [law.fine_flux if is_fine else law.flux for law in laws]
    sections = problem.section_numbers(profile.edges[:-1])
    jams = np.array([law.jam_density for law in laws])[sections]
    stretches = problem.points[1:-1].searchsorted(profile.edges[:-1], side="right")
    kinds = np.array([id(flux) for flux in fluxes])[sections]
    r, costs = np.minimum(profile.first / jams, 1.0), np.empty(len(sections))
    for kind, flux in {id(flux): flux for flux in fluxes}.items():
        costs[kinds == kind] = costs_at(cost, flux, r[kinds == kind])
    return np.asarray(costs / costed_speeds(problem, routing.haze)[stretches])


def tolls(problem: Problem, routing: Routing) -> FloatArray:
    """For each curve of a line: the penalty of the exit on its left, less that on its right."""
    return -np.diff([problem.exits[target].penalty for target in routing.targets])


def starting_positions(
    problem: Problem, routing: Routing, profile: PiecewiseLinear, is_fine: bool
) -> FloatArray:
    """Where a line's curves stand when `routing` sets in, for a `profile` of steps."""
    xi = np.array([math.nan if curve is None else curve.positions[0] for curve in routing.curves])
    if np.isnan(xi).any():
        costs, edges = costs_per_length(problem, routing, profile, is_fine), profile.edges
        ends = edges.searchsorted([problem.exits[target].at for target in routing.targets])
        for curve, toll in zip(
            np.flatnonzero(np.isnan(xi)), tolls(problem, routing)[np.isnan(xi)], strict=True
        ):
            i, j = ends[curve : curve + 2]
            xi[curve] = balance_point(edges[i : j + 1], costs[i:j], toll)
    return xi


def empty_walks(problem: Problem, spans: FloatArray, haze: FloatArray | None = None) -> FloatArray:
    """W: the cost of each span with nobody in it, which is a time."""
    if haze is None:
        edges, speeds = problem.joints, np.array([s.speed_law.free_speed for s in problem.sections])
    else:
        edges, speeds = problem.points, costed_speeds(problem, haze)
    from_left = np.append(0.0, (np.diff(edges) / speeds).cumsum())
    return np.asarray(np.diff(np.interp(spans, edges, from_left)).ravel())


def reaction_drags(problem: Problem, spans: FloatArray, haze: FloatArray | None) -> FloatArray:
    """The imbalance G that moves xi at unit speed within each span: xi' = -G L / (2 R W)."""
    return 2 * problem.reaction_time * empty_walks(problem, spans, haze) / np.diff(spans).ravel()


def dead_ends(problem: Problem, t: float) -> BoolArray:
    """The exits that have closed for good, and from which no curve will turn people away."""
    closed = np.array([exit.closes_at <= t for exit in problem.exits])
    if closed.any() and not closed.all():
        for pair, curve in enumerate(problem.curves or ()):
            if curve.rests_from() > t:
                closed[pair : pair + 2] = False
    return closed

"""Which exits people head for, and where the turning curves between them stand."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._model.costs import Cost, balance_point, costs_at
from hughes._model.forecasts import least_ahead, slopes_for, slopes_in_smoke
from hughes._model.piecewise import PiecewiseLinear, steps
from hughes._model.problem import Curve, Door, Problem, capacity_at, dead_from, is_open, will_open

#: While every exit is shut, queues stand still and would cost infinitely much. They are costed as
#: if they crept on at this share of the free speed.
WAITING_SPEED = 0.01

_PIECES = 2048  # into which a sloping crowd is cut, to find its balance


class Choices(NamedTuple):
    """In a network: a row for each chain, and a column for those who would enter at each end."""

    is_way: BoolArray
    fixed_shares: FloatArray  # all 0 at a place whose people follow the cost


class Routing(NamedTuple):
    """Who heads where, from `t` until an exit or a door next opens or closes."""

    t: float
    targets: tuple[int, ...]  # the exits that people head for
    is_open: tuple[bool, ...]  # for every exit
    #: Between each two targets, or in each chain, from t on. None follows the cost balance.
    curves: tuple[Curve | None, ...]
    choices: Choices | None = None
    #: The share of its free speed that the smoke now leaves each stretch.
    speed_factors: FloatArray | None = None
    #: The present capacity of each exit and then each door, whether or not it is open.
    capacities: tuple[float, ...] = ()

    def costed(self, cost: Cost) -> Cost:
        """Return the cost to use, which is capped while every exit is shut."""
        return cost if any(self.is_open) else cost._replace(least_speed=WAITING_SPEED)


def changes_of_routing(problem: Problem) -> set[float]:
    times = (t for opening in problem.openings for t in (opening.opens_at, opening.closes_at))
    return {t for t in times if 0 < t < math.inf}


def route(problem: Problem, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
    """Return a line's routing from `t` on.

    People head for the open exits that they can reach. With none, they wait at those that will
    open. `before` holds the last routing, and the xi of each pair of exits at its end.
    """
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
    if before is not None and not targets:  # with no way out any more, nobody changes their mind
        last, xi = before
        curves = tuple(resting(x, t) for x in joined_curves(problem, last, xi))
        return Routing(t, last.targets, are_open, curves)
    chosen = tuple(targets or range(len(exits)))
    gaps = pairwise(exits[target].at for target in chosen)
    between = ([door for door in shut if low < door.at < high] for low, high in gaps)
    routing = Routing(t, chosen, are_open, tuple(parting_at(d, t) if d else None for d in between))
    return routing if targets else _at_first_balance(problem, routing)


def _at_first_balance(problem: Problem, routing: Routing) -> Routing:
    """Rest each curve where it would start if the exits were open."""
    edges = np.union1d(problem.crowd_between_points.edges, np.linspace(*problem.span, _PIECES + 1))
    as_if_open = routing._replace(is_open=(True,) * len(problem.exits))
    xi = starting_positions(problem, as_if_open, steps(edges, problem.crowd.means(edges)), True)
    return routing._replace(curves=tuple(resting(x, routing.t) for x in xi.tolist()))


def resting(x: float, t: float) -> Curve:
    return Curve(np.array([t]), np.array([x]))


def parting_at(shut: Sequence[Door], t: float) -> Curve:
    """People turn back from a shut door. Between two, they wait at the one that opens first."""
    return resting(max(shut, key=lambda d: d.opens_at if will_open(d, t) else math.inf).at, t)


def from_time(curve: Curve, t: float) -> Curve:
    later = curve.times > t
    return Curve(np.append(t, curve.times[later]), np.append(curve.at(t), curve.positions[later]))


def joined_curves(problem: Problem, routing: Routing, xi: FloatArray) -> FloatArray:
    """Return the curve between each two targets, from the xi of each pair of neighbouring exits."""
    at = [exit.at for exit in problem.exits]
    return np.array(
        [
            next((xi[pair] for pair in range(first, last) if xi[pair] < at[pair + 1]), at[last])
            for first, last in pairwise(routing.targets)
        ]
    )


def clamped_curves(problem: Problem, routing: Routing, curves: FloatArray) -> FloatArray:
    """Return the xi of each pair of neighbouring exits, from the curve between each two targets.

    A lone exit gets a xi at a wall.
    """
    at, xi = [exit.at for exit in problem.exits], [-math.inf, *curves.tolist(), math.inf]
    if len(at) == 1:
        return np.array([problem.span[at[0] == problem.span[0]]])
    return np.array(
        [
            min(max(xi[bisect_right(routing.targets, pair)], low), high)
            for pair, (low, high) in enumerate(pairwise(at))
        ]
    )


def walking_speeds(problem: Problem, speed_factors: FloatArray | None) -> FloatArray:
    """The free speed of each stretch."""
    return problem.free_speeds if speed_factors is None else problem.free_speeds * speed_factors


def costed_factors(problem: Problem, speed_factors: FloatArray | None) -> FloatArray | None:
    """Return the speed factors as the cost sees them. Smoke counts only if it is avoided."""
    return speed_factors if problem.smoke and problem.smoke.is_avoided else None


def costed_speeds(problem: Problem, speed_factors: FloatArray | None) -> FloatArray:
    """Return the speed by which each stretch's cost is divided."""
    return walking_speeds(problem, costed_factors(problem, speed_factors))


def slopes_on_a_line(problem: Problem, routing: Routing) -> FloatArray | None:
    """Return the slopes of a cost that has one for each stretch and direction."""
    if not problem.cost.is_directed:
        return None
    capacities = routing.capacities or [capacity_at(one, routing.t) for one in problem.openings]
    stops = {problem.opening_points[target]: capacities[target] for target in routing.targets}
    return slopes_for(problem, least_ahead(problem, capacities, stops))


def costs_per_length(
    problem: Problem,
    routing: Routing,
    profile: PiecewiseLinear,
    is_fine: bool,
    slopes: FloatArray | None,
) -> FloatArray:
    """Return the time per length of each step of a `profile` that has an edge at every point.

    There is a row for walking left, and one for walking right.
    """
    cost = routing.costed(problem.fine_cost if is_fine else problem.cost)
    fluxes = problem.fluxes(is_fine)
    stretches = problem.points[1:-1].searchsorted(profile.edges[:-1], side="right")
    laws = problem.law_numbers[stretches]
    jams = np.array([law.jam_density for law in problem.speed_laws])[laws]
    r, costs = np.minimum(profile.first / jams, 1.0), np.empty((2, len(laws)))
    if slopes is not None:
        slopes = slopes_in_smoke(problem, slopes, costed_factors(problem, routing.speed_factors))
        costs[:] = costs_at(cost._replace(slope=1.0), fluxes[0], slopes[:, stretches] * r)
    else:
        kinds = np.array([id(flux) for flux in fluxes])[laws]
        for kind, flux in {id(flux): flux for flux in fluxes}.items():
            costs[:, kinds == kind] = costs_at(cost, flux, r[kinds == kind])
    return np.asarray(costs / costed_speeds(problem, routing.speed_factors)[stretches])


def cost_offsets(problem: Problem, routing: Routing) -> FloatArray:
    """Return, for each curve of a line, its left exit's penalty less its right exit's."""
    return -np.diff([problem.exits[target].penalty for target in routing.targets])


def starting_positions(
    problem: Problem, routing: Routing, profile: PiecewiseLinear, is_fine: bool
) -> FloatArray:
    """Return where a line's curves stand when `routing` sets in, for a `profile` of steps."""
    xi = np.array([math.nan if curve is None else curve.positions[0] for curve in routing.curves])
    if np.isnan(xi).any():
        slopes, edges = slopes_on_a_line(problem, routing), profile.edges
        costs = costs_per_length(problem, routing, profile, is_fine, slopes)
        ends = edges.searchsorted([problem.exits[target].at for target in routing.targets])
        for curve, cost_offset in zip(
            np.flatnonzero(np.isnan(xi)), cost_offsets(problem, routing)[np.isnan(xi)], strict=True
        ):
            i, j = ends[curve : curve + 2]
            xi[curve] = balance_point(edges[i : j + 1], costs[:, i:j], cost_offset)
    return xi


def empty_walks(
    problem: Problem, spans: FloatArray, speed_factors: FloatArray | None = None
) -> FloatArray:
    """Return the time W that it takes to walk each span with nobody in it."""
    if speed_factors is None:
        edges, speeds = problem.joints, np.array([s.speed_law.free_speed for s in problem.sections])
    else:
        edges, speeds = problem.points, costed_speeds(problem, speed_factors)
    from_left = np.append(0.0, (np.diff(edges) / speeds).cumsum())
    return np.asarray(np.diff(np.interp(spans, edges, from_left)).ravel())


def reaction_drags(
    problem: Problem, spans: FloatArray, speed_factors: FloatArray | None
) -> FloatArray:
    """Return the imbalance G that moves xi at unit speed within each span.

    With a reaction time R, a curve in a span of length L obeys xi' = -G L / (2 R W). In an empty
    corridor it then relaxes to the balance as exp(-t / R).
    """
    return (
        2
        * problem.reaction_time
        * empty_walks(problem, spans, speed_factors)
        / np.diff(spans).ravel()
    )


def dead_ends(problem: Problem, t: float) -> BoolArray:
    """The exits that have closed for good, and from which no curve will turn people away."""
    closed = np.array([dead_from(exit) <= t for exit in problem.exits])
    if closed.any() and not closed.all():
        for pair, curve in enumerate(problem.curves or ()):
            if curve.rests_from() > t:
                closed[pair : pair + 2] = False
    return closed

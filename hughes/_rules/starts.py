"""The start of a routing: where the curves then stand, and the tables that follow from that.

A routing starts at t = 0, and again whenever an exit or a door opens or closes. A self-consistent
curve then jumps to the balance of the crowd as it stands.
"""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.costs import balance_point
from hughes._model.forecasts import least_ahead, slopes_for
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem
from hughes._model.routing import (
    Choices,
    Routing,
    cost_offsets,
    costs_per_length,
    empty_walks,
    slopes_on_a_line,
    starting_positions,
)
from hughes._rules.line import (
    LEFT,
    NONE,
    RIGHT,
    Line,
    apply_routing,
    set_openings,
    set_slopes,
    set_speed_factors,
)
from hughes._rules.ways import Ways, by_chain, choose_at_once, new_ways


class Start(NamedTuple):
    """The curves at the start of a routing. Each array has an entry for each curve."""

    xi: FloatArray
    holders: IntArray  # the stretches that they are in
    parked: IntArray  # as in a network's chains
    bounds: IntArray  # rows of the two points between which it moves
    cost_offsets: FloatArray  # the cost onward from its left bound, less that from its right one


def ways_of(problem: Problem, line: Line) -> Ways | None:
    return new_ways(problem, line) if isinstance(problem, NetworkProblem) else None


def take_up(
    line: Line,
    ways: Ways | None,
    problem: Problem,
    routing: Routing,
    profile: PiecewiseLinear,
    is_fine: bool,
) -> Start:
    """Set `line` and `ways` for a routing, and place its curves in a piecewise constant
    `profile`.
    """
    set_speed_factors(line, problem, routing.speed_factors)
    if ways is not None and routing.choices is not None and isinstance(problem, NetworkProblem):
        _set_ways(line, ways, problem, routing, routing.choices)
        slopes = _slopes_in_network(ways, problem, routing) if problem.cost.is_directed else None
        set_slopes(line, problem, slopes, routing.speed_factors)
        costs = costs_per_length(problem, routing, profile, is_fine, slopes)
        return _start_in_network(line, ways, problem, routing, profile.edges, costs)
    set_slopes(line, problem, slopes_on_a_line(problem, routing), routing.speed_factors)
    xi = starting_positions(problem, routing, profile, is_fine)
    holders = apply_routing(line, problem, routing, xi)
    at = problem.points.searchsorted([problem.exits[target].at for target in routing.targets])
    bounds = np.column_stack((at[:-1], at[1:]))
    return Start(xi, holders, np.zeros_like(holders), bounds, cost_offsets(problem, routing))


def _set_ways(
    line: Line, ways: Ways, problem: NetworkProblem, routing: Routing, choices: Choices
) -> None:
    points, places, ends = line.points, ways.places, ways.ends
    at = set_openings(line, problem, routing)
    places["penalty"] = math.inf
    places["penalty"][points["place"][at]] = [problem.exits[n].penalty for n in routing.targets]
    sides = ends["chain"], (ends["away"] == LEFT).astype(int)
    ends["is_way"] = choices.is_way[sides] & (places["penalty"][ends["place"]] == math.inf)
    ends["chosen"] = choices.fixed_shares[sides]
    places["has_fixed_shares"] = np.bincount(ends["place"], ends["chosen"], len(places)) > 0
    ways.chains["is_free"] = [curve is None for curve in routing.curves]


def _choose_by(ways: Ways, costs: FloatArray) -> None:
    """Choose the ways at once. `costs` has rows of each chain's cost leftward and rightward."""
    ends = ways.ends
    ends["cost"] = costs[(ends["away"] == RIGHT).astype(int), ends["chain"]]
    choose_at_once(ways)


def _slopes_in_network(ways: Ways, problem: NetworkProblem, routing: Routing) -> FloatArray:
    """Return the slopes of queue-time. The capacity ahead includes that of the next place, Q.

    An exit's Q is its capacity. Any other place's is the sum of weight_j q_j over its ways, with
    the weights of the empty building. Fixed shares pass only what their tightest way allows.
    """
    ends, places = ways.ends, ways.places
    _choose_by(ways, np.tile(empty_walks(problem, problem.points[by_chain(ways, "point")]), (2, 1)))
    least = least_ahead(
        problem, routing.capacities, dict.fromkeys(ends["point"].tolist(), math.inf)
    )
    own = least[(ends["away"] == RIGHT).astype(int), ends["stretch"]].tolist()
    doors = dict(
        list(zip(problem.opening_points, routing.capacities, strict=True))[len(problem.exits) :]
    )
    own = [
        min(q, doors.get(point, math.inf))
        for q, point in zip(own, ends["point"].tolist(), strict=True)
    ]
    far, shares = ends["place"][ends["other"]].tolist(), ends["chosen"].tolist()
    passed = [math.inf] * len(places)
    for target in routing.targets:
        passed[problem.network.exits[target]] = routing.capacities[target]
    for number, (first, last, is_fixed) in zip(
        ways.order.tolist(),
        places[["first_end", "last_end", "has_fixed_shares"]][ways.order].tolist(),
        strict=True,
    ):
        used = [(shares[n], min(own[n], passed[far[n]])) for n in range(first, last) if shares[n]]
        if used and is_fixed:
            passed[number] = min(capacity / share for share, capacity in used)
        elif used:  # the best way has the weight 1
            passed[number] = sum(share * capacity for share, capacity in used) / max(used)[0]
    chains = by_chain(ways, "point")[:, 0].searchsorted(np.arange(least.shape[1]), "right") - 1
    return slopes_for(
        problem, np.minimum(least, np.array(passed)[by_chain(ways, "place")[chains].T])
    )


def _start_in_network(
    line: Line,
    ways: Ways,
    problem: NetworkProblem,
    routing: Routing,
    edges: FloatArray,
    costs: FloatArray,
) -> Start:
    bounds = by_chain(ways, "point").astype(np.int64)
    spans = problem.points[bounds]
    pieces = edges.searchsorted(spans)
    _choose_by(ways, np.add.reduceat(np.diff(edges) * costs, pieces.ravel()[:-1], axis=1)[:, ::2])
    ways.ends["share"] = ways.ends["chosen"]

    xi, parked = np.zeros(len(spans)), np.zeros(len(spans), dtype=np.int64)
    cost_offset = np.zeros(len(spans))
    onward = ways.places["onward"][by_chain(ways, "place").astype(int)].tolist()
    has_share = (by_chain(ways, "share") > 0).tolist()
    for number, (curve, (i, j)) in enumerate(zip(routing.curves, pieces.tolist(), strict=True)):
        if curve is not None:
            xi[number] = curve.positions[0]
        elif any(has_share[number]):
            xi[number] = edges[i if has_share[number][0] else j]
        else:
            cost_offset[number] = onward[number][0] - onward[number][1]
            xi[number] = balance_point(edges[i : j + 1], costs[:, i:j], cost_offset[number])
        if (curve is None or len(curve.times) == 1) and xi[number] in (edges[i], edges[j]):
            parked[number] = RIGHT if xi[number] == edges[i] else LEFT
    ways.chains["parked"] = parked

    chains = spans[:, 0].searchsorted(problem.points[:-1], side="right") - 1
    line.stretches["curve"] = np.where(line.stretches["holding"] > 0, chains, NONE)
    line.stretches["direction"] = RIGHT
    pairs = line.pairs
    pairs["curve"] = spans[:, 0].searchsorted(pairs["low"], side="right") - 1
    pairs["resting"] = xi[pairs["curve"]].clip(pairs["low"], pairs["high"])
    after = problem.points.searchsorted(xi, side="right")
    holders = (after - 1).clip(bounds[:, 0], bounds[:, 1] - 1).astype(np.int64)
    return Start(xi, holders, parked, bounds, cost_offset)

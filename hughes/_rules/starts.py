"""Taking up a routing: where the curves then stand, and the tables that follow from that."""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.costs import balance_point
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem
from hughes._model.routing import Choices, Routing, costs_per_length, starting_positions, tolls
from hughes._rules.line import LEFT, NONE, RIGHT, Line, apply_routing, set_haze, set_openings
from hughes._rules.ways import Ways, by_chain, choose_at_once, new_ways


class Start(NamedTuple):
    """An entry for each curve."""

    xi: FloatArray
    holders: IntArray  # the stretches that they are in
    parked: IntArray  # as in a network's chains
    bounds: IntArray  # rows of the two points between which it moves
    tolls: FloatArray  # the cost onward from its left bound, less that from its right one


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
    """For a `profile` of steps."""
    set_haze(line, problem, routing.haze)
    if ways is not None and routing.choices is not None and isinstance(problem, NetworkProblem):
        _set_ways(line, ways, problem, routing, routing.choices)
        costs = costs_per_length(problem, routing, profile, is_fine)
        return _start_in_network(line, ways, problem, routing, profile.edges, costs)
    xi = starting_positions(problem, routing, profile, is_fine)
    holders = apply_routing(line, problem, routing, xi)
    at = problem.points.searchsorted([problem.exits[target].at for target in routing.targets])
    bounds = np.column_stack((at[:-1], at[1:]))
    return Start(xi, holders, np.zeros_like(holders), bounds, tolls(problem, routing))


def _set_ways(
    line: Line, ways: Ways, problem: NetworkProblem, routing: Routing, choices: Choices
) -> None:
    points, places, ends = line.points, ways.places, ways.ends
    at = set_openings(line, problem, routing)
    points["capacity"] = np.minimum(points["capacity"], points["door"])
    places["penalty"] = math.inf
    places["penalty"][points["place"][at]] = [problem.exits[n].penalty for n in routing.targets]
    sides = ends["chain"], (ends["away"] == LEFT).astype(int)
    ends["is_way"] = choices.is_way[sides] & (places["penalty"][ends["place"]] == math.inf)
    ends["chosen"] = choices.fixed_shares[sides]
    places["has_fixed_shares"] = np.bincount(ends["place"], ends["chosen"], len(places)) > 0
    ways.chains["is_free"] = [curve is None for curve in routing.curves]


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
    ways.chains["cost"] = np.add.reduceat(np.diff(edges) * costs, pieces.ravel()[:-1])[::2]
    choose_at_once(ways)
    ways.ends["share"] = ways.ends["chosen"]

    xi, parked = np.zeros(len(spans)), np.zeros(len(spans), dtype=np.int64)
    toll = np.zeros(len(spans))
    onward = ways.places["onward"][by_chain(ways, "place").astype(int)].tolist()
    has_share = (by_chain(ways, "share") > 0).tolist()
    for number, (curve, (i, j)) in enumerate(zip(routing.curves, pieces.tolist(), strict=True)):
        if curve is not None:
            xi[number] = curve.positions[0]
        elif any(has_share[number]):
            xi[number] = edges[i if has_share[number][0] else j]
        else:
            toll[number] = onward[number][0] - onward[number][1]
            xi[number] = balance_point(edges[i : j + 1], costs[i:j], toll[number])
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
    return Start(xi, holders, parked, bounds, toll)

"""The time that no strategy can beat.

Those in any part of a facility must leave it by its exits or across its two ends, and nobody leaves
before being ready. Each part and each starting time gives a bound, and the latest one counts.
"""

import math
from itertools import combinations

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.delays import Readiness, readiness
from hughes._model.durations import exit_outlets, time_to_pass
from hughes._model.network.cuts import Cut, FlowGraph
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import steps
from hughes._model.problem import Problem, Room

_MOST_CUTS = 24  # the tightest ones
_STARTS = 64
_NETWORK_STARTS = 16


def least_time_on_a_line(problem: Problem, empty_fraction: float) -> float:
    """Return the bound, which is infinite if the exits shut too soon for everyone."""
    if problem.is_plain:
        return time_to_pass(problem.people, exit_outlets(problem))
    # A delay's last stragglers may be among the few who do not count.
    return _least_in_facility(problem, empty_fraction * problem.people)


def minimum_cut(problem: NetworkProblem, empty_fraction: float) -> Cut:
    starts = _starts(problem)
    starts = np.unique(np.quantile(starts, np.linspace(0, 1, _NETWORK_STARTS), method="nearest"))
    jumps = {room.delay.times[0] for room in problem.rooms if isinstance(room.delay, Readiness)}
    starts = np.union1d(starts, sorted(jumps)[-_NETWORK_STARTS:])
    unready = np.array([_unready(room, starts) for room in problem.rooms]).reshape(-1, len(starts))
    return FlowGraph(problem).latest_cut(starts, unready, empty_fraction * problem.people)


def _least_in_facility(problem: Problem, few: float) -> float:
    starts = _starts(problem)
    unready = np.array([_unready(room, starts) for room in problem.rooms]).reshape(-1, len(starts))
    spans = np.array([room.span for room in problem.rooms]).reshape(-1, 2)
    capacities = np.array([room.capacity for room in problem.rooms])[:, None]
    time = float(np.where(unready > few, starts + (unready - few) / capacities, 0).max(initial=0))

    cuts, (edges, first, last) = _cuts(problem), problem.crowd
    edges, first, last = problem.crowd.refined(np.union1d(edges, list(cuts)))
    on_left = problem.people_left_of(np.array(list(cuts)), steps(edges, (first + last) / 2))
    outlets, at = exit_outlets(problem), [exit.at for exit in problem.exits]
    for (start, before), (end, after) in combinations(zip(cuts, on_left, strict=True), 2):
        ways_out = [outlet for outlet, x in zip(outlets, at, strict=True) if start <= x <= end]
        ways_out += [(cuts[start], 0.0, math.inf)] if at[0] < start else []
        ways_out += [(cuts[end], 0.0, math.inf)] if at[-1] > end else []
        is_within = (spans[:, 0] > start) | (start == problem.span[0])
        is_within &= (spans[:, 1] < end) | (end == problem.span[1])
        people = unready[is_within].sum(axis=0) + (starts == 0) * (after - before) - few
        for t, count in zip(starts[people > 0].tolist(), people[people > 0].tolist(), strict=True):
            time = max(time, time_to_pass(count, ways_out, t))
    return time


def _cuts(problem: Problem) -> dict[float, float]:
    """Return the most that can pass each end, door and joint, from left to right."""
    inner = {x: problem.greatest_passing(x) for x in problem.joints[1:-1].tolist()}
    inner |= {d.at: min(d.capacity, problem.greatest_passing(d.at)) for d in problem.doors}
    tightest = sorted(inner.items(), key=lambda cut: cut[1])[:_MOST_CUTS]
    return dict(sorted([*tightest, *((end, 0.0) for end in problem.span)]))


def _starts(problem: Problem) -> FloatArray:
    knots = (readiness(room.delay, 4 * _STARTS).times for room in problem.rooms)
    times = np.unique(np.concatenate([[0.0], *knots]))
    shares = np.linspace(0, 1, _STARTS)
    return np.union1d(np.quantile(times, shares, method="nearest"), shares * times[-1])


def _unready(room: Room, times: FloatArray) -> FloatArray:
    """Count those who become ready at each of these times or later."""
    ready = readiness(room.delay, 4096)
    just_before = np.nextafter(times, -np.inf)
    return room.people * (1 - np.interp(just_before, ready.times, ready.shares))

"""The time that no strategy can beat.

Those in any part of a facility must leave it by its exits or across its two ends, and nobody leaves
before being ready. Each part and each starting time gives a bound, and the latest one counts.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.delays import Readiness, readiness
from hughes._model.durations import Outlet, exit_outlets, time_to_pass
from hughes._model.floor.problem import FloorProblem
from hughes._model.network.cuts import Cut, FlowGraph
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import steps
from hughes._model.problem import Problem, Room, dead_from

_MOST_CUTS = 24  # the tightest ones
_STARTS = 64
_HALVINGS = 10
_NETWORK_STARTS = 16


def least_time_on_a_line(problem: Problem, empty_fraction: float) -> float:
    """Return the bound, which is infinite if the exits shut too soon for everyone."""
    if problem.is_plain:
        return time_to_pass(problem.people, exit_outlets(problem))
    # A delay's last stragglers may be among the few who do not count.
    return _least_in_facility(problem, empty_fraction * problem.people)


def minimum_cut(problem: NetworkProblem, empty_fraction: float) -> Cut:
    starts = _starts(problem.rooms)
    starts = np.unique(np.quantile(starts, np.linspace(0, 1, _NETWORK_STARTS), method="nearest"))
    jumps = {room.delay.times[0] for room in problem.rooms if isinstance(room.delay, Readiness)}
    starts = np.union1d(starts, sorted(jumps)[-_NETWORK_STARTS:])
    unready = np.array([_unready(room, starts) for room in problem.rooms]).reshape(-1, len(starts))
    return FlowGraph(problem).latest_cut(starts, unready, empty_fraction * problem.people)


def least_time_on_a_floor(problem: FloorProblem, empty_fraction: float) -> float:
    """Return the later of two bounds: by the flows of the exits and the rooms, and by the walk.

    A door inside the floor is not counted, so the bound is loose where one is the bottleneck.
    """
    few, outlets = empty_fraction * problem.people, list[Outlet]()
    for number, exit in enumerate(problem.exits):
        flow = min(exit.capacity, problem.greatest_flow(number))
        outlets.append((flow, exit.opens_at, dead_from(exit)))
    rooms = [
        *problem.rooms,
        *(Room((0, 0), one.people, math.inf, one.delay) for one in problem.groups if one.delay),
    ]
    starts = _starts(rooms)
    unready = np.array([_unready(room, starts) for room in rooms]).reshape(-1, len(starts))
    counts = np.where(starts == 0, problem.people, unready.sum(axis=0)) - few
    times = (time_to_pass(n, outlets, t) for n, t in zip(counts, starts, strict=True) if n > 0)
    by_rooms = _through_own_doors(rooms, starts, unready, few)
    return float(max([by_rooms, _longest_walk(problem, few), *times]))


def _longest_walk(problem: FloorProblem, few: float) -> float:
    """Return the free walk over a straight distance to the exits that more than `few` exceed."""
    from hughes._model.floor.geometry import grown

    low, high = 0.0, problem.size
    for _ in range(_HALVINGS):
        near = grown(problem.exit_lines, middle := (low + high) / 2)
        beyond = sum(
            people * shape.intersection(problem.region).difference(near).area / shape.area
            for shape, people, _ in problem.groups
        )
        low, high = (middle, high) if beyond > few else (low, middle)
    return low / max(law.free_speed for law in problem.speed_laws)


def _through_own_doors(
    rooms: Sequence[Room], starts: FloatArray, unready: FloatArray, few: float
) -> float:
    capacities = np.array([room.capacity for room in rooms])[:, None]
    return float(np.where(unready > few, starts + (unready - few) / capacities, 0).max(initial=0))


def _least_in_facility(problem: Problem, few: float) -> float:
    starts = _starts(problem.rooms)
    unready = np.array([_unready(room, starts) for room in problem.rooms]).reshape(-1, len(starts))
    spans = np.array([room.span for room in problem.rooms]).reshape(-1, 2)
    time = _through_own_doors(problem.rooms, starts, unready, few)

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


def _starts(rooms: Sequence[Room]) -> FloatArray:
    knots = (readiness(room.delay, 4 * _STARTS).times for room in rooms)
    times = np.unique(np.concatenate([[0.0], *knots]))
    shares = np.linspace(0, 1, _STARTS)
    return np.union1d(np.quantile(times, shares, method="nearest"), shares * times[-1])


def _unready(room: Room, times: FloatArray) -> FloatArray:
    """Count those who become ready at each of these times or later."""
    ready = readiness(room.delay, 4096)
    just_before = np.nextafter(times, -np.inf)
    return room.people * (1 - np.interp(just_before, ready.times, ready.shares))

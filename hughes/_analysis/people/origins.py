"""Where the people in a junction's forecourts came from.

A person belongs to the corridor or the room that they came from, until they pass the outer end of a
forecourt. Nobody overtakes in a forecourt, so it is a queue of layers, each with a share of the
group that is traced. The cumulative counts at its two ends say when layers come and go. Those who
leave a junction for a forecourt are a fair sample of those who come to it at that time.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray, IntArray, Records
from hughes._jit import entry_point, kernel, new_records
from hughes._model.problem import Problem
from hughes._recording.count_log import CountLog

_DRY = 1e-3  # of those who have just left a forecourt


class Flows(NamedTuple):
    """The tables have a row for each forecourt or junction, and a column for each of the times."""

    t: FloatArray
    firsts: IntArray  # the first forecourt of each junction, and then their number
    held: FloatArray  # at the start
    entered: FloatArray  # from the junction, less those who have gone into it
    left: FloatArray  # by the outer end, less those who have come in there
    joined: FloatArray  # from rooms whose doors lie in the forecourt
    released: FloatArray  # by junction, from its rooms


class Group(NamedTuple):
    """Some of the people, in the forecourts. The arrays are by forecourt unless they say not."""

    comes_along: BoolArray  # those of the forecourt's own corridor are in the group
    comes_from_rooms: BoolArray  # by junction: those of its rooms are
    last: FloatArray  # by junction: when the group's last reaches it, or infinite if not known
    trace: float  # a flow that is too small to count


class Traced(NamedTuple):
    inside: FloatArray  # the group's people in each forecourt, at each time
    gone: FloatArray  # those who have passed its outer end outward
    cleared: FloatArray  # when the last of them did so


class Layers:
    """The layers of one forecourt are those from `outer` up to `inner` in its rows of the work."""

    outer: int
    inner: int
    members: float


class Origins:
    def __init__(self, problem: Problem, count_log: CountLog, rows: FloatArray) -> None:
        forecourts, bounds = problem.forecourts, problem.forecourts.bounds
        self.places, firsts, self.junctions = np.unique(
            forecourts.places, return_index=True, return_inverse=True
        )
        is_leftward = (forecourts.outer < forecourts.inner).astype(int)
        signs = (1 - 2 * is_leftward)[:, None]
        before = np.append(0.0, problem.people_in_stretches().cumsum())
        entered = signs * count_log.passed(rows, forecourts.inner - is_leftward, is_leftward)
        left = signs * count_log.passed(rows, forecourts.outer - 1 + is_leftward, 1 - is_leftward)

        # A room's door lets people in at its two edges. At a place, those are one point.
        doors = problem.room_points.ravel()
        by_door = rows.T[count_log.rooms : count_log.exits]
        joined, released = np.zeros(entered.shape), np.zeros((len(self.places), len(rows)))
        places = problem.nodes_of_points[doors] - len(problem.points)
        is_at_junction = np.isin(places, self.places)
        np.add.at(
            released, self.places.searchsorted(places[is_at_junction]), by_door[is_at_junction]
        )
        entering = (doors - 1 + np.arange(len(doors)) % 2).clip(0, len(problem.points) - 2)
        holders = problem.forecourt_numbers[entering]
        is_inside = (
            (places < 0) & (holders >= 0) & (doors != np.append(forecourts.outer, 0)[holders])
        )
        np.add.at(joined, holders[is_inside], by_door[is_inside])
        self.flows = Flows(
            t=rows[:, 0].copy(),
            firsts=np.append(firsts, len(bounds)).astype(np.int64),
            held=np.diff(before[bounds]).ravel(),
            entered=np.ascontiguousarray(entered),
            left=np.ascontiguousarray(left),
            joined=joined,
            released=released,
        )

    @property
    def contents(self) -> FloatArray:
        """All the people in each forecourt, at each time."""
        flows = self.flows
        return np.asarray(flows.held[:, None] + flows.entered + flows.joined - flows.left)

    def traced(self, group: Group) -> Traced:
        flows = self.flows
        inside, gone = np.zeros((2, *flows.entered.shape))
        traced = Traced(inside, gone, np.zeros(len(flows.held)))
        most = int(np.diff(flows.firsts).max(initial=0))
        work = np.zeros((most, 2 * len(flows.t) + 4, 2))
        trace_group(flows, group, traced, work, new_records(Layers, most))
        return traced


@entry_point
def trace_group(
    flows: Flows, group: Group, traced: Traced, work: FloatArray, queues: Records
) -> None:
    """Fill `traced`. `work` holds the people and the group's share in each layer of a junction."""
    for junction in range(len(flows.firsts) - 1):
        first, count = flows.firsts[junction], flows.firsts[junction + 1] - flows.firsts[junction]
        has_members = group.comes_from_rooms[junction]
        for slot in range(count):
            is_member, queue = group.comes_along[first + slot], queues[slot]
            queue.outer, queue.inner, queue.members = len(flows.t) + 1, len(flows.t) + 1, 0.0
            _add(queue, work[slot], flows.held[first + slot], is_member * 1.0, True)
            traced.inside[first + slot, 0] = queue.members
            has_members |= is_member
        for row in range(1, len(flows.t) * has_members):
            start, interval = flows.t[row - 1], flows.t[row] - flows.t[row - 1]

            # 1. People come to the junction, from its rooms and through its forecourts.
            arriving = flows.released[junction, row] - flows.released[junction, row - 1]
            members = arriving * group.comes_from_rooms[junction]
            for slot in range(count):
                own = first + slot
                coming = max(flows.left[own, row - 1] - flows.left[own, row], 0.0)
                coming += flows.joined[own, row] - flows.joined[own, row - 1]
                _add(queues[slot], work[slot], coming, group.comes_along[own] * 1.0, True)
                going = max(flows.entered[own, row - 1] - flows.entered[own, row], 0.0)
                members += _take(queues[slot], work[slot], going, False, 0.0)[0]
                arriving += going

            # 2. They enter the ways' forecourts. If the group's last is among them, it goes ahead.
            share, early = members / arriving if members > 0 else 0.0, 1.0
            if start < group.last[junction] < flows.t[row] and share > 0:
                early = max((group.last[junction] - start) / interval, share)
            for slot in range(count):
                own, queue = first + slot, queues[slot]
                entering = flows.entered[own, row] - flows.entered[own, row - 1]
                _add(queue, work[slot], entering * early, share / early, False)
                _add(queue, work[slot], entering * (1 - early), 0.0, False)

                # 3. Those at the front pass the outer end, and no longer belong to the group.
                leaving = flows.left[own, row] - flows.left[own, row - 1]
                gone, reached = _take(queue, work[slot], leaving, True, group.trace * interval)
                if reached > 0:
                    traced.cleared[own] = start + reached / _outflow(flows, own, row)
                traced.gone[own, row] = traced.gone[own, row - 1] + gone
                traced.inside[own, row] = queue.members


@kernel
def _outflow(flows: Flows, own: int, row: int) -> float:
    """Return the flow out of a forecourt up to a row. If it ran dry, the flow before says more."""
    t, left = flows.t, flows.left[own]
    flow = (left[row] - left[row - 1]) / (t[row] - t[row - 1])
    inside = flows.held[own] + flows.entered[own, row] + flows.joined[own, row] - left[row]
    if row > 1 and inside < _DRY * (left[row] - left[row - 1]):
        flow = max(flow, (left[row - 1] - left[row - 2]) / (t[row - 1] - t[row - 2]))
    return float(flow)


@kernel
def _add(queue: Layers, layers: FloatArray, people: float, share: float, is_outer: bool) -> None:
    if people > 0:
        queue.outer -= is_outer
        queue.inner += not is_outer
        index = queue.outer if is_outer else queue.inner - 1
        layers[index, 0], layers[index, 1] = people, share
        queue.members += people * share


@kernel
def _take(
    queue: Layers, layers: FloatArray, people: float, is_outer: bool, few: float
) -> tuple[float, float]:
    """Take `people` from one end, and return how many of them are in the group.

    Also return how many had been taken with the last layer that held over a `few` of the group.
    """
    members = taken = reached = 0.0
    while taken < people and queue.outer < queue.inner:
        index = queue.outer if is_outer else queue.inner - 1
        part = min(layers[index, 0], people - taken)
        members += part * layers[index, 1]
        layers[index, 0] -= part
        taken = taken + part if layers[index, 0] == 0 else people
        reached = taken if part * layers[index, 1] > few else reached
        if layers[index, 0] == 0:
            queue.outer += is_outer
            queue.inner -= not is_outer
    queue.members -= members
    return members, reached

"""The flow through an exit, a joint, a door, the edge of a room's door, or a place.

The paper's corridor has only free exits. Everything else here follows the demand and supply models
of traffic flow (Daganzo, "The cell transmission model, part II", 1995). Streams with the demands
D_i and the weights w_i merge into a supply S with the flows

    q_i = min(D_i, m w_i),   where m is the largest level for which the sum of q_i is at most S.

A door or an exit of capacity Q limits the flow to Q, as in Colombo and Goatin (2007). All flows are
in people per time.
"""

import math

from hughes._arrays import Records
from hughes._jit import kernel, subroutine
from hughes._rules.line import LEFT, NONE, Line, RoomState
from hughes._rules.ways import PlaceState, Ways

_SAME_FLOW = 1e-9
_NEARLY_FREE = 1e-3
_FULL = 0.99  # of the greatest flow, which a queue that dissolves reaches only in the limit


@kernel
def merging_level(streams: Records, count: int, supply: float) -> float:
    """Return the level m of the first `count` streams. It is infinite if all demands fit."""
    level = 0.0
    while True:
        spare, weights = supply, 0.0
        for index in range(count):
            stream = streams[index]
            if stream.demand <= level * stream.weight:
                spare -= stream.demand
            else:
                weights += stream.weight
        if weights == 0.0 or spare == math.inf:
            return math.inf
        if spare / weights <= level:
            return level
        level = spare / weights


@kernel
def _granted(demand: float, weight: float, level: float) -> float:
    return demand if level == math.inf else min(demand, level * weight)


@kernel
def pass_exit(line: Line, index: int, left: float, right: float) -> tuple[float, float]:
    """Return the flows into an exit, for the demands from its `left` and its `right`.

    The two sides merge with their corridors' greatest flows as weights.
    """
    point, streams, last = line.points[index], line.streams, len(line.stretches) - 1
    streams[0].demand, streams[0].weight = left, line.stretches[max(index - 1, 0)].max_flow
    streams[1].demand, streams[1].weight = right, line.stretches[min(index, last)].max_flow
    level = merging_level(streams, 2, point.capacity)
    point.is_holding = _is_held(left + right, point.capacity)
    return _granted(left, streams[0].weight, level), _granted(right, streams[1].weight, level)


@kernel
def _is_held(demand: float, limit: float) -> bool:
    return demand > limit * (1.0 + _SAME_FLOW)


@kernel
def pass_through(
    line: Line, index: int, direction: int, demand: float, supply: float
) -> tuple[float, float]:
    """Return the corridor's flow past a point that is no exit, and the flow that joins it from
    rooms.

    The corridor's weight in the merge is its greatest flow, and a room's is its door's capacity.
    Each room's own flow is set too.
    """
    point, streams, stretches = line.points[index], line.streams, line.stretches
    behind, ahead = (index, index - 1) if direction == LEFT else (index - 1, index)
    limit = min(point.door, stretches[ahead].max_flow)
    point.is_holding = _is_held(demand, limit) and supply > limit * (1.0 - _NEARLY_FREE)
    demand = min(demand, point.door)
    entries = line.entries[point.first_entry : point.last_entry]
    if len(entries) == 0:
        return min(demand, supply), 0.0

    weight = stretches[min(max(behind, 0), len(stretches) - 1)].max_flow
    streams[0].demand, streams[0].weight = demand, weight
    for entry in range(len(entries)):
        room, stream = line.rooms[entries[entry]], streams[entry + 1]
        share = _share_entering(room, index, direction)
        stream.demand, stream.weight = share * room.offer, share * room.capacity
    level, from_rooms = merging_level(streams, len(entries) + 1, supply), 0.0
    for entry in range(len(entries)):
        room, stream = line.rooms[entries[entry]], streams[entry + 1]
        flow = _granted(stream.demand, stream.weight, level)
        from_rooms += flow
        if room.left_point == index:
            room.flow_left = flow if direction == LEFT else 0.0
        if room.right_point == index:
            room.flow_right = 0.0 if direction == LEFT else flow
    flow = _granted(demand, weight, level)
    point.filled = ahead if is_full(flow + from_rooms, stretches[ahead].max_flow) else NONE
    return flow, from_rooms


@subroutine
def pass_place(line: Line, ways: Ways, place: PlaceState) -> float:
    """Set the flow at each of a place's ends and rooms, from the ends' demands and supplies.

    Nobody overtakes here, so the way that can take least of its share limits all. Streams merge
    with equal weights. Return the most that could pass.
    """
    ends, rooms = (
        ways.ends[place.first_end : place.last_end],
        line.rooms[place.first_room : place.last_room],
    )
    streams, supply, wanted = ways.streams, math.inf, 0.0
    for index in range(len(ends)):
        end = ends[index]
        door = line.points[end.point].door
        streams[index].demand, streams[index].weight = min(end.demand, door), 1.0
        if end.share > 0:
            supply = min(supply, min(end.supply, door) / end.share)
    for index in range(len(rooms)):
        stream = streams[len(ends) + index]
        stream.demand, stream.weight = rooms[index].offer, 1.0
    supply = supply if supply < math.inf else 0.0
    level, total = merging_level(streams, len(ends) + len(rooms), supply), 0.0
    for index in range(len(ends) + len(rooms)):
        wanted += streams[index].demand
        total += min(streams[index].demand, level)
    for room in rooms:
        room.flow_right = min(room.offer, level)
    for index in range(len(ends)):
        end, point = ends[index], line.points[ends[index].point]
        if end.share > 0:
            end.flow, limit = (
                end.share * total,
                min(point.door, line.stretches[end.stretch].max_flow),
            )
            is_held = _is_held(wanted, supply)
        else:
            end.flow, limit = min(streams[index].demand, level), point.door
            is_held = _is_held(end.demand, limit)
        point.is_holding = is_held and end.flow >= limit * (1.0 - _NEARLY_FREE)
    return supply


@kernel
def is_full(flow: float, greatest: float) -> bool:
    return flow >= _FULL * greatest


@kernel
def sends_people(room: RoomState, point: int, direction: int) -> bool:
    return room.offer * _share_entering(room, point, direction) > 0


@kernel
def _share_entering(room: RoomState, point: int, direction: int) -> float:
    if direction == LEFT:
        return room.share if room.left_point == point else 0.0
    return 1.0 - room.share if room.right_point == point else 0.0


@kernel
def share_going_left(line: Line, room: RoomState, xi: float) -> float:
    """Return the share of a room's door that lies left of xi. A door of no length has no choice."""
    start, end = line.points[room.left_point].x, line.points[room.right_point].x
    if start == end:
        return 0.0
    share: float = min(max((xi - start) / (end - start), 0.0), 1.0)
    return share


@kernel
def people_ready(line: Line, room: RoomState, t: float) -> tuple[float, float]:
    """Return how many in a room are ready by `t`, and the rate at which more become so.

    `t` must not decrease from one call to the next.
    """
    times, shares = line.ready_times, line.ready_shares
    while room.knot < room.last_knot and times[room.knot] <= t:
        room.knot += 1
    knot = room.knot
    if knot == room.last_knot:
        return room.people, 0.0
    if shares[knot] == 0.0:
        return 0.0, 0.0
    rate = room.people * (shares[knot] - shares[knot - 1]) / (times[knot] - times[knot - 1])
    return room.people * shares[knot - 1] + rate * (t - times[knot - 1]), rate

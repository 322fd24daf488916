"""What counts as a queue, and how many people stand in one.

A queue stands at a point while the point's own limit holds people back, as `junctions` decides. Its
people are those in the unbroken run of densities above the critical one behind that point.
"""

from collections.abc import Callable
from typing import TypeVar

from hughes._jit import kernel, pasted
from hughes._recording.tally import Site, Tally
from hughes._rules.line import LEFT, NONE, RIGHT, Line, RoomState, is_walkable
from hughes._rules.ways import Ways

Crowds = TypeVar("Crowds")

_QUEUE_DENSITY = 1.001  # times the density of greatest flow
_LEAST_IN_A_ROOM = 2.0**-18  # of its people
_AT_CAPACITY = 0.999


@kernel
def is_queued(r: float, critical: float) -> bool:
    return r > _QUEUE_DENSITY * critical


@kernel
def least_queue(room: RoomState) -> float:
    """Return the fewest waiting people who count as a queue in this room."""
    return _LEAST_IN_A_ROOM * room.people


@kernel
def count_room_queue(site: Site, room: RoomState, people: float, dt: float) -> None:
    site.queue_time += dt
    site.queue_peak = max(site.queue_peak, people)
    if room.flow_left + room.flow_right >= _AT_CAPACITY * room.capacity:
        site.time_at_capacity += dt


@kernel
def count_point_queue(tally: Tally, line: Line, number: int, dt: float) -> None:
    point, site = line.points[number], tally.points[number]
    if point.is_holding:
        site.queue_time += dt
        site.time_at_capacity += dt
    if point.filled != NONE:
        tally.stretches[point.filled].time_at_capacity += dt


@pasted
def measure_queues(
    tally: Tally,
    line: Line,
    queued_in: Callable[[Crowds, int, int], tuple[float, bool]],
    crowds: Crowds,
) -> None:
    """Walk back along the unbroken queue behind each point that holds people up.

    `queued_in(crowds, stretch, direction)` counts those who queue in that direction at the
    stretch's end, and says whether they fill it.
    """
    for number in range(len(line.points)):
        point, people = line.points[number], 0.0
        if not point.is_holding and point.filled == NONE:
            continue
        for direction in (RIGHT, LEFT):
            stretch, goes_on = number - 1 if direction == RIGHT else number, True
            while goes_on and is_walkable(line, stretch):
                more, goes_on = queued_in(crowds, stretch, direction)
                people, stretch = people + more, stretch - direction
            if goes_on:
                people += line.points[stretch + (direction == RIGHT)].backlog
        if point.is_holding:
            tally.points[number].queue_peak = max(tally.points[number].queue_peak, people)
        if point.filled != NONE:
            filled = tally.stretches[point.filled]
            filled.queue_peak = max(filled.queue_peak, people)


@pasted
def measure_backlogs(
    line: Line,
    ways: Ways,
    queued_in: Callable[[Crowds, int, int], tuple[float, bool]],
    crowds: Crowds,
) -> None:
    """Count the queues that reach back through each place, and divide them among its ways
    by share.
    """
    for rank in range(len(ways.order) - 1, -1, -1):
        place, people = ways.places[ways.order[rank]], 0.0
        for end in ways.ends[place.first_end : place.last_end]:
            stretch, goes_on = end.stretch, end.share == 0
            while goes_on and is_walkable(line, stretch):
                more, goes_on = queued_in(crowds, stretch, -end.away)
                people, stretch = people + more, stretch + end.away
            if goes_on:
                people += line.points[ways.ends[end.other].point].backlog
        for end in ways.ends[place.first_end : place.last_end]:
            line.points[end.point].backlog = end.share * people

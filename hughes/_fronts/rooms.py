"""Rooms in front tracking. Each is a point queue behind its door.

People join the queue as they become ready. The room offers its door's capacity while it has a
queue, and otherwise the rate at which they become ready. The offer changes only at events: a new
rate, the start or end of the queue, or a new share that goes left.
"""

import math

from hughes._fronts.state import Tracker, position
from hughes._jit import kernel, subroutine
from hughes._recording.tally import Tally
from hughes._rules.agenda import schedule
from hughes._rules.junctions import people_ready, share_going_left
from hughes._rules.line import LEFT, NONE
from hughes._rules.queues import count_room_queue, least_queue

_NEXT_NOTCH = 0.52  # over a half, so that a trembling xi does not flip the share


@kernel
def catch_up_room(tracker: Tracker, tally: Tally, number: int) -> None:
    """Count those who have left the room since it was last solved, and update its queue."""
    room, doorway, now = tracker.line.rooms[number], tracker.doorways[number], tracker.clock.now
    site, dt = tally.rooms[number], now - doorway.since
    flow = room.flow_left + room.flow_right
    room.released += flow * dt
    room.released_left += room.flow_left * dt
    site.last_flow = now if flow > tally.state.trace else site.last_flow
    doorway.queue, doorway.since = doorway.queue + (doorway.rate - flow) * dt, now
    if doorway.is_queueing:
        count_room_queue(site, room, doorway.queue, dt)


@subroutine
def solve_room(tracker: Tracker, tally: Tally, number: int) -> None:
    """Renew the room's offer and its share, and have its door's two edges solved if they change."""
    line, clock = tracker.line, tracker.clock
    room, doorway = line.rooms[number], tracker.doorways[number]
    catch_up_room(tracker, tally, number)
    ready, doorway.rate = people_ready(line, room, clock.now)
    doorway.queue = ready - room.released
    if clock.now >= doorway.switch_due:
        doorway.is_queueing = not doorway.is_queueing
    elif doorway.queue > (least_queue(room) if doorway.rate else 1e-14 * room.people):
        doorway.is_queueing = True
    offer = room.capacity if doorway.is_queueing else min(doorway.rate, room.capacity)
    doorway.notch = _notch(tracker, number)
    share = doorway.notch / clock.levels
    if offer != room.offer or (share != room.share and offer > 0):
        for point in (room.left_point, room.right_point):
            schedule(tracker.agenda, clock.point_slots + point, clock.now)
    room.offer, room.share = offer, share
    watch_room(tracker, number)


@kernel
def _notch(tracker: Tracker, number: int) -> int:
    """Return the share of the room that goes left, in units of 1 / levels."""
    line, clock = tracker.line, tracker.clock
    room, doorway = line.rooms[number], tracker.doorways[number]
    stretch = line.stretches[min(room.left_point, len(line.stretches) - 1)]
    if stretch.curve == NONE:
        return clock.levels if stretch.direction == LEFT else 0
    front = tracker.fronts[clock.first_curve + stretch.curve]
    if not room.left_point <= front.stretch < room.right_point:
        return clock.levels if front.stretch >= room.right_point else 0
    exact = clock.levels * share_going_left(line, room, position(front, clock.now))
    if abs(exact - doorway.notch) > 1:
        return round(exact)
    if clock.now >= doorway.share_due:
        return int(min(max(doorway.notch + (1 if front.speed > 0 else -1), 0), clock.levels))
    return int(doorway.notch)


@subroutine
def watch_room(tracker: Tracker, number: int) -> None:
    """Schedule the room's next change. Its queue must be up to date."""
    line, clock, now = tracker.line, tracker.clock, tracker.clock.now
    room, doorway = line.rooms[number], tracker.doorways[number]
    growth = doorway.rate - room.flow_left - room.flow_right
    doorway.switch_due = doorway.share_due = math.inf
    if doorway.is_queueing and growth < 0:
        doorway.switch_due = now + max(doorway.queue, 0.0) / -growth
    elif not doorway.is_queueing and growth > 1e-12 * doorway.rate:
        wait = (least_queue(room) - doorway.queue) / growth
        doorway.switch_due = now + max(wait, 1e-14 * now)

    curve = line.stretches[min(room.left_point, len(line.stretches) - 1)].curve
    if curve != NONE and room.offer > 0:
        front = tracker.fronts[clock.first_curve + curve]
        notch = doorway.notch + math.copysign(_NEXT_NOTCH, front.speed)
        is_along = room.left_point <= front.stretch < room.right_point
        if is_along and front.speed != 0 and 0 < notch < clock.levels:
            start, end = line.points[room.left_point].x, line.points[room.right_point].x
            way = start + (end - start) * notch / clock.levels - position(front, now)
            doorway.share_due = now + max(way / front.speed, 0.0)

    new_rate = line.ready_times[room.knot] if room.knot < room.last_knot else math.inf
    due = min(new_rate, doorway.switch_due, doorway.share_due)
    schedule(tracker.agenda, clock.room_slots + number, due)
    clock.is_corner = True


@kernel
def wake_rooms_along(tracker: Tracker, stretch: int) -> None:
    """Have the rooms along a stretch solved again, after a curve there has come, gone or changed
    speed.
    """
    clock = tracker.clock
    for index in range(tracker.first_covering[stretch], tracker.first_covering[stretch + 1]):
        tracker.doorways[tracker.covering[index]].share_due = math.inf
        schedule(tracker.agenda, clock.room_slots + tracker.covering[index], clock.now)

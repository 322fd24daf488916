"""Fronts that stand still: share out the flow, then find the crowds that carry it."""

import math

from hughes._fronts.agenda import schedule
from hughes._fronts.riemann import are_same, beside_point, fan_levels
from hughes._fronts.rooms import catch_up_room, watch_room
from hughes._fronts.state import Tracker, crowd_after, medium_of
from hughes._fronts.waves import chain_of, emit_left, emit_right, foresee_both
from hughes._jit import kernel, pasted
from hughes._recording.tally import Tally, count_exit
from hughes._rules.junctions import is_full, pass_exit, pass_through, sends_people
from hughes._rules.laws import demand, supply
from hughes._rules.line import LEFT, NONE, RIGHT, flux_of
from hughes._rules.queues import count_point_queue

_INSTANT = 1e-12  # as a share of the time; what lasts no longer sets no record


@kernel
def solve_point(tracker: Tracker, tally: Tally, number: int) -> None:
    line, clock, fronts = tracker.line, tracker.clock, tracker.fronts
    point, passage = line.points[number], tracker.passages[number]
    entries = line.entries[point.first_entry : point.last_entry]
    catch_up_point(tracker, tally, number)
    for room in entries:
        catch_up_room(tracker, tally, room)
    flows = _flows(tracker, number)

    chain, outflow, passage.density = chain_of(tracker), 0.0, 0.0
    for side in range(2):
        if 0 <= number - 1 + side < len(line.stretches):
            stretch = line.stretches[number - 1 + side]
            medium = medium_of(tracker, number - 1 + side)
            holder = fronts[number] if side else fronts[fronts[number].left]
            unit = stretch.holding * stretch.free_speed
            is_behind = holder.direction == (LEFT if side else RIGHT)
            crowd = beside_point(medium, crowd_after(holder), flows[side] / unit, is_behind)
            if side:
                emit_right(chain, medium, number, point.x, crowd)
            else:
                emit_left(chain, medium, number, point.x, crowd)
            # What the crowd carries, not what was shared out, which may differ by rounding.
            carried = fronts[number if side else fronts[number].left].flow * unit
            outflow += carried if point.is_target and flows[side] > 0 else 0.0
            passage.density = max(passage.density, crowd.density * stretch.jam_density)
    foresee_both(chain, number)

    if outflow != passage.outflow:
        clock.flowing_exits += int(outflow > 0) - int(passage.outflow > 0)
        clock.outflow = clock.outflow - passage.outflow + outflow if clock.flowing_exits else 0.0
        passage.outflow, clock.is_corner = outflow, True
    for room in entries:
        watch_room(tracker, room)
    schedule(tracker.agenda, clock.point_slots + number, math.inf)


@pasted
def _flows(tracker: Tracker, number: int) -> tuple[float, float]:
    """In people, on the left and on the right of the point."""
    line, front = tracker.line, tracker.fronts[number]
    direction = RIGHT if number == 0 else tracker.fronts[front.left].direction
    left = right = 0.0  # the demand of a side that walks toward the point, else its supply
    for side in range(2):
        if 0 <= number - 1 + side < len(line.stretches):
            stretch = line.stretches[number - 1 + side]
            flux = flux_of(tracker.laws, stretch.law)
            holder = front if side else tracker.fronts[front.left]
            if holder.direction == (LEFT if side else RIGHT):
                most = demand(flux, holder.density, holder.flow)
            else:
                most = supply(flux, holder.density, holder.flow)
            most *= stretch.holding * stretch.free_speed
            left, right = (left, most) if side else (most, right)
    if line.points[number].is_target:
        return pass_exit(line, number, left, right)
    behind, ahead = (left, right) if direction == RIGHT else (right, left)
    flow, from_rooms = pass_through(line, number, direction, behind, ahead)
    return (flow, flow + from_rooms) if direction == RIGHT else (flow + from_rooms, flow)


@kernel
def lets_pass(tracker: Tracker, number: int, wave: int) -> bool:
    """Whether solving the point would only send the wave on as it is.

    That is the usual case along a floor of many rooms, at a door that nobody is using.
    """
    line, front = tracker.line, tracker.fronts[wave]
    point, before = line.points[number], tracker.fronts[front.left]
    if not point.is_seamless or point.is_target or point.filled != NONE:
        return False
    own = tracker.fronts[number]
    if not are_same(tracker.fronts[own.left].density, own.density):  # it has yet to be solved
        return False
    for room in line.entries[point.first_entry : point.last_entry]:
        if sends_people(line.rooms[room], number, front.direction):
            return False
    medium = medium_of(tracker, front.stretch)
    if is_full(max(front.flow, before.flow), medium.flux.max_flow):
        return False
    is_free = max(front.density, before.density) < medium.flux.critical
    return (
        is_free and not fan_levels(medium.levels, before.density, front.density, front.direction)[1]
    )


@kernel
def catch_up_point(tracker: Tracker, tally: Tally, number: int) -> None:
    """Count what has passed the point since it was last solved."""
    passage, place, now = tracker.passages[number], tally.points[number], tracker.clock.now
    dt, peak_flow, passage.since = now - passage.since, place.peak_flow, now
    count_exit(place, passage.outflow, dt)
    if dt <= _INSTANT * now:
        place.peak_flow = peak_flow
    else:
        tally.state.peak_density = max(tally.state.peak_density, passage.density)
        count_point_queue(tally, tracker.line, number, dt)

"""Fronts that stand still: exits, doors, joints, and the places of a network.

Each is solved in two stages. The rules in `junctions` share out the flow, from the demands and
supplies beside it. `carry` then finds the trace that carries that flow on each side, and emits the
waves that lead to it.
"""

import math

from hughes._fronts.riemann import are_same, beside_point, fan_levels
from hughes._fronts.rooms import catch_up_room, watch_room
from hughes._fronts.state import Clock, Passage, Tracker, crowd_after, medium_of
from hughes._fronts.waves import emit_left, emit_right, foresee_both
from hughes._jit import kernel, pasted, subroutine
from hughes._recording.tally import Tally, count_exit, count_traffic
from hughes._rules.agenda import schedule
from hughes._rules.junctions import is_full, pass_exit, pass_place, pass_through, sends_people
from hughes._rules.laws import demand, supply
from hughes._rules.line import LEFT, NONE, RIGHT, flux_of, is_walkable
from hughes._rules.queues import count_point_queue
from hughes._rules.ways import Ways

_INSTANT = 1e-12  # as a share of the time; what lasts no longer sets no record

_PER_END = 0.25  # of an event's work


@subroutine
def solve_point(tracker: Tracker, tally: Tally, number: int) -> None:
    """Solve the Riemann problem at a point that is no junction of a network."""
    line, clock = tracker.line, tracker.clock
    point, passage = line.points[number], tracker.passages[number]
    entries = line.entries[point.first_entry : point.last_entry]
    catch_up_point(tracker, tally, number)
    for room in entries:
        catch_up_room(tracker, tally, room)
    flows = _flows(tracker, number)

    outflow = 0.0
    for side in range(2):
        if is_walkable(line, number - 1 + side):
            carried = carry(tracker, number, side, flows[side])
            outflow += carried if point.is_target and flows[side] > 0 else 0.0
    foresee_both(tracker, number)

    set_outflow(clock, passage, outflow)
    for room in entries:
        watch_room(tracker, room)
    schedule(tracker.agenda, clock.point_slots + number, math.inf)


@kernel
def set_outflow(clock: Clock, passage: Passage, outflow: float) -> None:
    if outflow != passage.outflow:
        clock.flowing_exits += int(outflow > 0) - int(passage.outflow > 0)
        clock.outflow = clock.outflow - passage.outflow + outflow if clock.flowing_exits else 0.0
        passage.outflow, clock.is_corner = outflow, True


@subroutine
def carry(tracker: Tracker, number: int, side: int, flow: float) -> float:
    """Put the crowd that carries `flow` on one side of a point, 0 for the left.

    Return what it does carry, which may differ by rounding.
    """
    fronts, passage, x = tracker.fronts, tracker.passages[number], tracker.line.points[number].x
    stretch, medium = (
        tracker.line.stretches[number - 1 + side],
        medium_of(tracker, number - 1 + side),
    )
    holder, unit = (
        fronts[number if side else fronts[number].left],
        stretch.holding * stretch.free_speed,
    )
    is_behind = holder.direction == (LEFT if side else RIGHT)
    crowd = beside_point(medium, crowd_after(holder), flow / unit, is_behind)
    passage.gain = 0.0
    if side:
        emit_right(tracker, medium, number, x, crowd)
        passage.right_flow = crowd.flow * unit * holder.direction
        passage.right_density = crowd.density * stretch.jam_density
    else:
        emit_left(tracker, medium, number, x, crowd)
        passage.left_flow = crowd.flow * unit * holder.direction
        passage.left_density = crowd.density * stretch.jam_density
    return float(fronts[number if side else fronts[number].left].flow * unit)


@kernel
def most_beside(tracker: Tracker, number: int, side: int) -> tuple[float, bool]:
    """Return the most people per time that one side of a point can pass, and if it lies behind.

    That is the demand of a side that walks toward the point, and the supply of one that walks away.
    """
    stretch, fronts = tracker.line.stretches[number - 1 + side], tracker.fronts
    flux, holder = (
        flux_of(tracker.laws, stretch.law),
        fronts[number if side else fronts[number].left],
    )
    is_behind = holder.direction == (LEFT if side else RIGHT)
    if is_behind:
        most = demand(flux, holder.density, holder.flow)
    else:
        most = supply(flux, holder.density, holder.flow)
    return most * (stretch.holding * stretch.free_speed), is_behind


@pasted
def _flows(tracker: Tracker, number: int) -> tuple[float, float]:
    """Return the flows just left and just right of a point, in people per time."""
    line, is_target = tracker.line, tracker.line.points[number].is_target
    direction = RIGHT if number == 0 else tracker.fronts[tracker.fronts[number].left].direction
    left = right = 0.0
    for side in range(2):
        if is_walkable(line, number - 1 + side):
            most, is_behind = most_beside(tracker, number, side)
            most = most if is_behind or not is_target else 0.0
            left, right = (left, most) if side else (most, right)
    if is_target:
        return pass_exit(line, number, left, right)
    behind, ahead = (left, right) if direction == RIGHT else (right, left)
    flow, from_rooms = pass_through(line, number, direction, behind, ahead)
    return (flow, flow + from_rooms) if direction == RIGHT else (flow + from_rooms, flow)


@kernel
def lets_pass(tracker: Tracker, number: int, wave: int) -> bool:
    """Return whether solving the point would only send the wave on unchanged.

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
def count_passing_wave(tracker: Tracker, tally: Tally, number: int) -> None:
    """Correct the counts for a wave that has passed a point without being solved there.

    The new flow will be counted from when the point was last solved, so the excess is taken back.
    """
    passage, front = tracker.passages[number], tracker.fronts[number]
    stretch = tracker.line.stretches[number]
    gain = front.flow * stretch.holding * stretch.free_speed * front.direction - passage.right_flow
    early, passage.gain = (gain - passage.gain) * (tracker.clock.now - passage.since), gain
    tally.traffic[number - 1].past_right -= early
    tally.traffic[number].past_left -= early


@subroutine
def catch_up_point(tracker: Tracker, tally: Tally, number: int) -> None:
    """Count what has passed the point since it was last solved."""
    passage, site, now = tracker.passages[number], tally.points[number], tracker.clock.now
    dt, peak_flow, passage.since = now - passage.since, site.peak_flow, now
    count_exit(site, passage.outflow, dt)
    if dt <= _INSTANT * now:
        site.peak_flow = peak_flow
    else:
        tally.state.peak_density = max(
            tally.state.peak_density, passage.left_density, passage.right_density
        )
        count_point_queue(tally, tracker.line, number, dt)
        for side in range(2):
            stretch = number - 1 + side
            if is_walkable(tracker.line, stretch):
                traffic = tally.traffic[stretch]
                if side:
                    traffic.past_left += (passage.right_flow + passage.gain) * dt
                else:
                    traffic.past_right += (passage.left_flow + passage.gain) * dt
                leaving = max(-passage.right_flow if side else passage.left_flow, 0.0)
                count_traffic(tally, stretch, 1 - side, leaving, now, dt)
                density = passage.right_density if side else passage.left_density
                traffic.peak_density = max(traffic.peak_density, density)


@subroutine
def solve_place(tracker: Tracker, tally: Tally, ways: Ways, number: int) -> None:
    """Solve the Riemann problem at a place, where the ends of several chains meet."""
    place, clock = ways.places[number], tracker.clock
    ends = ways.ends[place.first_end : place.last_end]
    for end in ends:
        catch_up_point(tracker, tally, end.point)
        most, is_behind = most_beside(tracker, end.point, int(end.away == RIGHT))
        end.demand, end.supply = (most, 0.0) if is_behind else (0.0, most)
    for room in range(place.first_room, place.last_room):
        catch_up_room(tracker, tally, room)
    pass_place(tracker.line, ways, place)
    for end in ends:
        carry(tracker, end.point, int(end.away == RIGHT), end.flow)
        foresee_both(tracker, end.point)
        set_outflow(clock, tracker.passages[end.point], 0.0)  # if it was an exit until now
        schedule(tracker.agenda, clock.point_slots + end.point, math.inf)
    for room in range(place.first_room, place.last_room):
        watch_room(tracker, room)
    clock.work += _PER_END * len(ends)

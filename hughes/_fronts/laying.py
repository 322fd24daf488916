"""Operations on the whole list of fronts: building it from a profile, and changing its speeds."""

import math

from hughes._arrays import FloatArray, IntArray
from hughes._fronts.riemann import Crowd, crowd_at, crowd_of, wave_pull
from hughes._fronts.state import Front, Tracker, crowd_after, medium_of, position, set_crowd_after
from hughes._fronts.waves import emit, foresee_meeting, link, trace
from hughes._jit import entry_point, kernel
from hughes._rules.agenda import schedule
from hughes._rules.line import LEFT, NONE, RIGHT

_FRONTS_PER_EVENT = 8  # that take as long to send on at another speed


@entry_point
def lay_fronts(
    tracker: Tracker, edges: FloatArray, density: FloatArray, xi: FloatArray, holders: IntArray
) -> bool:
    """Build the list from a step function that has an edge at every point.

    `holders` gives the stretch in which each curve stands. That of a parked curve lies just beyond
    its chain. Return False if the storage is too small.
    """
    fronts = tracker.fronts
    line = tracker.line
    clock = tracker.clock
    last, piece, end = 0, 0, len(line.stretches)
    _place(fronts[end], line.points[end].x, clock.now, end - 1, LEFT)
    for number in range(end):
        stretch, medium = line.stretches[number], medium_of(tracker, number)
        curve, direction = stretch.curve, stretch.direction
        if curve != NONE:
            direction = LEFT if number <= holders[curve] else RIGHT
        is_curve_ahead = curve != NONE and number == holders[curve]
        _place(fronts[number], line.points[number].x, clock.now, number, direction)
        last = _append(tracker, last, number)
        while piece < len(density) and edges[piece] < line.points[number + 1].x:
            if clock.spare < clock.needed:
                return False
            crowd = crowd_at(medium, min(density[piece] / stretch.jam_density, 1.0))
            if fronts[last].origin == edges[piece]:
                set_crowd_after(fronts[last], crowd)
            else:
                last = emit(tracker, medium, last, edges[piece], crowd, -math.inf, math.inf)
            piece += 1
            if is_curve_ahead and xi[curve] <= edges[piece]:
                is_curve_ahead, source = False, clock.first_curve + curve
                vacuum = crowd_at(medium, 0.0)
                if fronts[last].origin == xi[curve]:
                    set_crowd_after(fronts[last], vacuum)
                _place(fronts[source], xi[curve], clock.now, number, RIGHT)
                set_crowd_after(fronts[source], vacuum if xi[curve] == edges[piece] else crowd)
                last = _append(tracker, last, source)
    _append(tracker, last, end)
    for slot in range(clock.meeting_slots):
        curve_is_parked = slot < len(xi) and not (
            tracker.curves[slot].left_exit <= holders[slot] < tracker.curves[slot].right_exit
        )
        if curve_is_parked:
            first, last = tracker.curves[slot].left_exit, tracker.curves[slot].right_exit - 1
            stretch_number = min(max(holders[slot], first), last)
            _place(fronts[clock.first_curve + slot], xi[slot], clock.now, stretch_number, RIGHT)
        else:
            schedule(tracker.agenda, slot, clock.now)
    return True


@kernel
def _place(front: Front, x: float, now: float, stretch: int, direction: int) -> None:
    front.origin, front.born, front.speed, front.pull = x, now, 0.0, 0.0
    front.stretch, front.direction = stretch, direction
    set_crowd_after(front, Crowd(0.0, 0.0, 0.0, 0.0))


@kernel
def _append(tracker: Tracker, last: int, number: int) -> int:
    """Link a front after `last`. The right end follows it, so that waves can be inserted
    between.
    """
    fronts, end = tracker.fronts, len(tracker.line.stretches)
    if number != 0:
        link(fronts, last, number)
        foresee_meeting(tracker, last)
    if number != end:
        link(fronts, number, end)
    return number


@entry_point
def trace_living(tracker: Tracker, first: int) -> int:
    """Trace the paths up to now, from the front `first`. Return where room ran out, or NONE."""
    fronts, number = tracker.fronts, first
    while number != len(tracker.line.stretches):
        if tracker.traces.rows == len(tracker.paths):
            return number
        if number >= tracker.clock.first_wave:
            trace(tracker, fronts[number], fronts[fronts[number].left].density, 0.0)
        number = fronts[number].right
    return NONE


@entry_point
def change_speeds(tracker: Tracker, faster: FloatArray) -> None:
    """Multiply each stretch's speed by `faster` and weigh it afresh, after a change in the smoke.

    The densities do not change, so each wave goes on at its new speed. Only the points and the
    curves have to be solved again.
    """
    fronts, clock = tracker.fronts, tracker.clock
    for stretch in range(len(faster)):
        if faster[stretch] == 1.0:
            continue
        number, medium = stretch, medium_of(tracker, stretch)
        while number != stretch + 1:
            front = fronts[number]
            crowd = crowd_of(medium, front.density, front.flow)
            set_crowd_after(front, crowd)
            if number >= clock.first_wave:
                trace(tracker, front, fronts[front.left].density, tracker.traces.shortest)
                front.origin, front.born = position(front, clock.now), clock.now
                front.speed *= faster[stretch]
                behind = crowd_after(fronts[front.left])
                front.pull = wave_pull(front.speed, behind, crowd, front.direction)
            elif number >= clock.first_curve:
                schedule(tracker.agenda, number - clock.first_curve, clock.now)
            if number != stretch:
                foresee_meeting(tracker, front.left)
            number, clock.work = front.right, clock.work + 1 / _FRONTS_PER_EVENT
        foresee_meeting(tracker, fronts[number].left)
        for point in range(stretch, stretch + 2):
            schedule(tracker.agenda, clock.point_slots + point, clock.now)
        weigher = tracker.line.stretches[stretch].curve
        if weigher != NONE and tracker.curves[weigher].is_steered:
            curve = tracker.curves[weigher]
            curve.is_stale, curve.is_blurred, curve.solved_at = True, True, clock.now
            schedule(tracker.agenda, weigher, clock.now)

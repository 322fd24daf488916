"""The list of fronts: waves are emitted, merged and absorbed, and their paths are traced.

Every change to the list also keeps two things current. One is the time at which each front meets
its right neighbour. The other is the sum of the waves' pulls on their turning curve.
"""

import math

from hughes._arrays import FloatArray, Records
from hughes._fronts.riemann import (
    Crowd,
    Medium,
    are_same,
    fan_crowd,
    fan_levels,
    front_speed,
    wave_pull,
)
from hughes._fronts.state import (
    CurveState,
    Front,
    Traces,
    Tracker,
    crowd_after,
    position,
    set_crowd_after,
)
from hughes._jit import kernel, subroutine
from hughes._rules.agenda import schedule
from hughes._rules.line import NONE

_HUGE_PULL = 1e4  # an ordinary one is about 1


@subroutine
def foresee_meeting(tracker: Tracker, number: int) -> None:
    """Schedule when a front meets its right neighbour."""
    fronts, clock = tracker.fronts, tracker.clock
    front = fronts[number]
    neighbour, time = fronts[front.right], math.inf
    closing = front.speed - neighbour.speed
    if closing > 0:
        gap = position(neighbour, clock.now) - position(front, clock.now)
        time = clock.now + max(gap, 0.0) / closing
    schedule(tracker.agenda, clock.meeting_slots + number, time)


@kernel
def foresee_both(tracker: Tracker, number: int) -> None:
    fronts = tracker.fronts
    if number != 0:
        foresee_meeting(tracker, fronts[number].left)
    if number != tracker.clock.first_curve - 1:
        foresee_meeting(tracker, number)


@kernel
def catch_up(curve: CurveState, own_pull: float, now: float) -> None:
    """Advance the imbalance G to `now`. G is linear in time between two changes of its rate."""
    curve.imbalance += (curve.wave_pull + own_pull) * (now - curve.since)
    curve.since = now


@kernel
def _set_pull(tracker: Tracker, wave: Front, pull: float) -> None:
    number = tracker.line.stretches[wave.stretch].curve
    if number != NONE:
        curve = tracker.curves[number]
        catch_up(curve, tracker.fronts[tracker.clock.first_curve + number].pull, tracker.clock.now)
        curve.wave_pull += pull - wave.pull
        curve.is_blurred |= abs(pull - wave.pull) > _HUGE_PULL
    wave.pull = pull


@kernel
def link(fronts: Records, left: int, right: int) -> None:
    fronts[left].right, fronts[right].left = right, left


@kernel
def swap(fronts: Records, left: int, right: int) -> None:
    """Two neighbours change places in the list."""
    before, after = fronts[left].left, fronts[right].right
    link(fronts, before, right)
    link(fronts, right, left)
    link(fronts, left, after)


@subroutine
def emit(
    tracker: Tracker,
    medium: Medium,
    after: int,
    x: float,
    final: Crowd,
    slowest: float,
    fastest: float,
) -> int:
    """Insert waves at x that lead from the crowd after the front `after` to `final`.

    Return the last of them. Their speeds are kept within bounds, so that rounding cannot send one
    back into what emits it. The last one's meeting is left to the caller.
    """
    fronts, clock = tracker.fronts, tracker.clock
    left, direction = crowd_after(fronts[after]), fronts[after].direction
    if are_same(left.density, final.density):
        return after
    first, count = fan_levels(medium.levels, left.density, final.density, direction)
    for step in range(count + 1):
        number, clock.spare = clock.freed, clock.spare - 1
        if number == NONE:
            number, clock.unused = clock.unused, clock.unused + 1
        else:
            clock.freed = fronts[number].right
        wave = fronts[number]
        crowd = final if step == count else fan_crowd(medium, first - direction * step)
        set_crowd_after(wave, crowd)
        wave.direction, wave.stretch, wave.pull = direction, fronts[after].stretch, 0.0
        wave.origin = wave.drawn_x = x
        wave.born = wave.drawn_t = clock.now
        wave.speed = min(max(front_speed(medium, left, crowd, direction), slowest), fastest)
        _set_pull(tracker, wave, wave_pull(wave.speed, left, crowd, direction))
        link(fronts, number, fronts[after].right)
        link(fronts, after, number)
        foresee_meeting(tracker, after)
        after, left = number, crowd
    return after


@kernel
def emit_left(tracker: Tracker, medium: Medium, source: int, x: float, crowd: Crowd) -> None:
    """Make `crowd` the state just left of a point or a curve, by emitting the waves that lead to
    it.
    """
    front = tracker.fronts[source]
    emit(tracker, medium, front.left, x, crowd, -math.inf, front.speed)


@kernel
def emit_right(tracker: Tracker, medium: Medium, source: int, x: float, crowd: Crowd) -> None:
    """Make `crowd` the state just right of a point or a curve, by emitting the waves that lead to
    it.
    """
    front = tracker.fronts[source]
    old = crowd_after(front)
    if not are_same(old.density, crowd.density):
        set_crowd_after(front, crowd)
        last = emit(tracker, medium, source, x, old, front.speed, math.inf)
        foresee_meeting(tracker, last)


@kernel
def remove(tracker: Tracker, number: int) -> None:
    """Take a wave out. The crowd on its left then reaches to the next front."""
    fronts, clock = tracker.fronts, tracker.clock
    wave = fronts[number]
    _set_pull(tracker, wave, 0.0)
    link(fronts, wave.left, wave.right)
    schedule(tracker.agenda, clock.meeting_slots + number, math.inf)
    wave.right, clock.freed, clock.spare = clock.freed, number, clock.spare + 1


@kernel
def absorb(tracker: Tracker, number: int, is_from_right: bool) -> None:
    """End a wave that has reached the point or the curve on its left, or on its right."""
    wave = tracker.fronts[number]
    left = wave.left
    trace(tracker, wave, tracker.fronts[left].density, 0.0)
    if is_from_right:
        set_crowd_after(tracker.fronts[left], crowd_after(wave))
    remove(tracker, number)
    foresee_meeting(tracker, left)


@kernel
def pass_point(tracker: Tracker, number: int, point: int) -> None:
    """Take a wave to the other side of the point that it has reached."""
    fronts, wave = tracker.fronts, tracker.fronts[number]
    first, second = (number, point) if wave.right == point else (point, number)
    before = fronts[first].left
    set_crowd_after(fronts[point], crowd_after(fronts[before] if first == number else wave))
    wave.stretch = point if first == number else point - 1
    swap(fronts, first, second)
    for changed in (before, second, first):
        foresee_meeting(tracker, changed)


@kernel
def merge(tracker: Tracker, medium: Medium, number: int) -> None:
    """Replace a wave and its right neighbour by one front between their outer states.

    Two fronts of a concave flux meet only where the result is a shock, up to rounding. The result
    is never split again, because on a straight piece of the flux that could repeat without end.
    """
    fronts, now = tracker.fronts, tracker.clock.now
    wave = fronts[number]
    other, before = fronts[wave.right], wave.left
    left, right, between = crowd_after(fronts[before]), crowd_after(other), wave.density
    is_stronger = abs(between - left.density) >= abs(right.density - between)
    is_cancelled = are_same(left.density, right.density)
    goes_on = 0.0 if is_cancelled else tracker.traces.shortest
    trace(tracker, wave, left.density, goes_on if is_stronger else 0.0)
    trace(tracker, other, between, 0.0 if is_stronger else goes_on)
    if not is_stronger:
        wave.drawn_t, wave.drawn_x = other.drawn_t, other.drawn_x
    wave.origin, wave.born = position(wave if is_stronger else other, now), now
    remove(tracker, wave.right)
    if is_cancelled:
        remove(tracker, number)
    else:
        set_crowd_after(wave, right)
        wave.speed = front_speed(medium, left, right, wave.direction)
        _set_pull(tracker, wave, wave_pull(wave.speed, left, right, wave.direction))
        foresee_meeting(tracker, number)
    foresee_meeting(tracker, before)


@kernel
def trace(tracker: Tracker, wave: Front, left: float, shortest: float) -> None:
    """Add the wave's path so far to the drawing, unless that is shorter than `shortest`."""
    if len(tracker.paths) and tracker.clock.now - wave.drawn_t > shortest:
        jam = tracker.line.stretches[wave.stretch].jam_density
        _add_path(
            tracker.paths, tracker.traces, wave, tracker.clock.now, left * jam, wave.density * jam
        )


@subroutine
def _add_path(
    paths: FloatArray, traces: Traces, wave: Front, t: float, left: float, right: float
) -> None:
    x = position(wave, t)
    is_contour = math.ceil(left / traces.contour) != math.ceil(right / traces.contour)
    weight = (t - wave.drawn_t) * abs(right - left)
    if is_contour and weight > traces.least_weight and traces.rows < len(paths):
        row = paths[traces.rows]
        row[0], row[1], row[2], row[3] = wave.drawn_t, wave.drawn_x, t, x
        row[4], row[5] = left, right
        traces.rows += 1
    wave.drawn_t, wave.drawn_x = t, x

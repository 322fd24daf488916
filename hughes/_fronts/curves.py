"""The turning curves: prescribed, or steered by the cost balance.

The imbalance G is piecewise linear in time, and a reaction time asks for G + drag xi' = 0. Keeping
that exactly would emit a front at every event, without end. So the speed is held until the error
leaves a narrow band, and is then chosen to bring the error back to 0 within a short horizon.

Close to the jam density the cost is so steep that xi can dart to and fro without end. So its speed
and its rate of solves have limits, which both grow with the number of levels.
"""

import math

from hughes._fronts.agenda import schedule
from hughes._fronts.riemann import Crowd, Medium, beside_curve, crowd_of, pull_of_jump
from hughes._fronts.state import (
    Clock,
    CurveState,
    Front,
    Tracker,
    crowd_after,
    medium_of,
    set_crowd_after,
)
from hughes._fronts.waves import catch_up, chain_of, emit_left, emit_right, foresee_both, link
from hughes._jit import kernel, pasted
from hughes._rules.line import LEFT, NONE, RIGHT

_MOST_ITERATIONS = 200
_TOLERANCE = 0.02  # of the band
_PAUSE = 1e-3  # the least time between two solves for the band, as a share of it
_FAR_EDGE = 0.96  # of the band
_SOLVES_PER_HORIZON = 32  # in the long run
_BURST = 4  # solves in a row, for each level


@kernel
def solve_curve(tracker: Tracker, number: int, x: float, is_due: bool) -> None:
    """Give the curve at x its speed, and emit its waves. Its own slot rang if it `is_due`."""
    chain, clock, curve = chain_of(tracker), tracker.clock, tracker.curves[number]
    source, now = clock.first_curve + number, clock.now
    front = tracker.fronts[source]
    medium, old_speed = medium_of(tracker, front.stretch), front.speed
    left, right = crowd_after(tracker.fronts[front.left]), crowd_after(front)
    catch_up(curve, front.pull, now)
    if curve.least_horizon > 0:
        speed = _steered_speed(curve, medium, left, right, front.speed, clock, is_due)
        front.origin, front.born, front.speed = x, now, speed
    elif is_due:
        x = _turn_corner(tracker, number, front)
    clock.is_corner |= front.speed != old_speed

    left, right, turning = beside_curve(medium, left, right, front.speed)
    clock.turned += curve.turning * (now - curve.turning_since)
    stretch = tracker.line.stretches[front.stretch]
    curve.turning, curve.turning_since = turning * stretch.holding * stretch.free_speed, now
    front.pull = front.speed * (left.cost + right.cost)
    emit_left(chain, medium, source, x, left)
    emit_right(chain, medium, source, x, right)
    foresee_both(chain, source)


@kernel
def _turn_corner(tracker: Tracker, number: int, front: Front) -> float:
    curve, corners, due = tracker.curves[number], tracker.corners, math.inf
    front.born, front.origin, front.speed = corners[curve.corner, 0], corners[curve.corner, 1], 0.0
    curve.corner += 1
    if curve.corner < curve.last_corner:
        due = corners[curve.corner, 0]
        front.speed = (corners[curve.corner, 1] - front.origin) / (due - front.born)
    schedule(tracker.agenda, number, due)
    return float(front.origin)


@pasted
def _steered_speed(
    curve: CurveState,
    medium: Medium,
    left: Crowd,
    right: Crowd,
    speed: float,
    clock: Clock,
    is_due: bool,
) -> float:
    now, fastest = clock.now, clock.levels * medium.free_speed
    error, is_first = curve.imbalance + curve.drag * speed, curve.solved_at < 0
    if is_first:
        curve.solved_at, curve.rested_at = now, -math.inf
    if is_due:
        curve.barred = 0
    if is_due and not is_first if curve.is_sluggish else now >= curve.rested_at:
        # A curve that is left in peace swings ever more slowly from edge to edge.
        horizon = max(curve.least_horizon, now - curve.solved_at)
        speed = _balancing_speed(curve, medium, left, right, speed, horizon)
        curve.solved_at, curve.deadline = now, now + 2.0 * horizon
        rest = curve.least_horizon / _SOLVES_PER_HORIZON
        curve.rested_at = max(curve.rested_at, now - _BURST * clock.levels * rest) + rest
        # From one edge of the band to the other, the error averages out to second order.
        overshoot = -math.copysign(1.0, error) * (curve.imbalance + curve.drag * speed)
        if is_due and not is_first and curve.drag > 0 and overshoot > _FAR_EDGE * curve.band:
            speed = -(curve.imbalance + math.copysign(_FAR_EDGE * curve.band, error)) / curve.drag
    if speed * curve.barred > 0:
        speed, curve.deadline = 0.0, now
    return min(max(speed, -fastest), fastest)


@kernel
def _balancing_speed(
    curve: CurveState, medium: Medium, left: Crowd, right: Crowd, speed: float, horizon: float
) -> float:
    """The speed at which the error is 0 after `horizon`, counting the waves that it would emit.

    The error rises with the speed. Growing steps bracket the root, and the Illinois rule finds it.
    """
    low = low_error = high = high_error = previous = 0.0
    reach = 1.0
    for _ in range(_MOST_ITERATIONS):
        on_left, on_right, _turning = beside_curve(medium, left, right, speed)
        costs = on_left.cost + on_right.cost
        pull = curve.wave_pull + speed * costs
        for direction, one, other in ((LEFT, left, on_left), (RIGHT, on_right, right)):
            pull += pull_of_jump(medium, one, other, direction)
        error = curve.imbalance + curve.drag * speed + horizon * pull
        if abs(error) <= _TOLERANCE * curve.band:
            break
        damping = 0.5 if error * previous > 0 else 1.0
        if error < 0:
            low, low_error, high_error = speed, error, damping * high_error
        else:
            high, high_error, low_error = speed, error, damping * low_error
        previous = error
        if low_error == 0 or high_error == 0:
            speed -= reach * error / (curve.drag + horizon * costs)
            reach *= 2.0
        elif high - low <= 1e-14 * (abs(low) + abs(high)):
            break
        else:
            speed = low - low_error * (high - low) / (high_error - low_error)
    return speed


@kernel
def watch_band(tracker: Tracker, stretch: int) -> None:
    """Schedule when the curve that weighs this stretch next needs a new speed."""
    number, now = tracker.line.stretches[stretch].curve, tracker.clock.now
    if number == NONE:
        return
    curve, front = tracker.curves[number], tracker.fronts[tracker.clock.first_curve + number]
    if curve.least_horizon == 0 or curve.solved_at < 0:
        return
    catch_up(curve, front.pull, now)
    error, rate = curve.imbalance + curve.drag * front.speed, curve.wave_pull + front.pull
    due = now + (math.copysign(curve.band, rate) - error) / rate if rate != 0 else math.inf
    if abs(error) > curve.band:
        due = min(due, curve.deadline)
    pause = max(_PAUSE * curve.band, 1e-14 * now)
    schedule(tracker.agenda, number, max(due, curve.solved_at + pause, curve.rested_at, now))


@kernel
def cross(tracker: Tracker, number: int, point: int, direction: int) -> None:
    """Swap a curve and the point that it has reached, with a vacuum between them."""
    fronts, source = tracker.fronts, tracker.clock.first_curve + number
    first, second = (source, point) if direction == RIGHT else (point, source)
    before, after = fronts[first].left, fronts[second].right
    link(fronts, before, second)
    link(fronts, second, first)
    link(fronts, first, after)
    set_crowd_after(fronts[first], crowd_after(fronts[second]))
    fronts[source].stretch = point if direction == RIGHT else point - 1
    fronts[point].direction = -direction
    vacuum = crowd_of(medium_of(tracker, fronts[source].stretch), 0.0, 0.0)
    set_crowd_after(fronts[second], vacuum)
    tracker.curves[number].barred = -direction
    foresee_both(chain_of(tracker), point)

"""The speed of a self-consistent turning curve, by front tracking.

Hughes' model (2002) puts xi where both exits cost the same:

    G = integral of c from the left exit to xi - integral of c from xi to the right exit = 0.

With a reaction time the condition is G + drag xi' = 0, and its left side is called the error. G is
piecewise linear in time. Keeping the error at exactly 0 would emit a front at every event, without
end. So xi keeps its speed until the error leaves a narrow band. It then takes the speed that brings
the error back to 0 within a short horizon.

Close to the jam density the cost is so steep that xi oscillates, and each turn emits a whole fan. A
curve that has used up its allowance of waves is therefore steered only at ticks, each time toward
the balance of the crowd as it then stands. That is of first order, but its work is bounded.
"""

import math

from hughes._arrays import Records
from hughes._fronts.riemann import Crowd, Medium, beside_curve, pull_of_jump
from hughes._fronts.state import Clock, CurveState, Front, Tracker, imbalance_per_length, position
from hughes._fronts.waves import catch_up
from hughes._jit import kernel, pasted, subroutine
from hughes._rules.agenda import schedule
from hughes._rules.line import LEFT, NONE, RIGHT

_WAVES_PER_LEVEL = 128  # the allowance
_TICKS_PER_LEVEL = 4  # in the expected time, and again whenever the time grows e-fold
_TICKS_TO_BALANCE = 2  # aiming to be there at the next tick makes it swing
_SOLVES_PER_HORIZON = 32  # in the long run
_SOLVES_IN_A_BURST = 4  # for each level
_LEAST_PAUSE = 1e-3  # between two solves, as a share of the band
_FAR_EDGE = 0.96  # of the band
_ROOT_TOLERANCE = 0.02  # of the band
_MOST_ITERATIONS = 200
_FRONTS_PER_EVENT = 64  # that take as long to weigh


@pasted
def steered_speed(
    tracker: Tracker, number: int, medium: Medium, left: Crowd, right: Crowd, is_due: bool
) -> float:
    """Return the speed of a curve that stands between the states `left` and `right`.

    `is_due` says that its own slot in the agenda is due. Otherwise a front has reached it.
    """
    clock, curve = tracker.clock, tracker.curves[number]
    front, is_first = tracker.fronts[clock.first_curve + number], not curve.has_started
    speed, has_left_band = front.speed, is_due and not is_first
    if is_first:
        curve.has_started, curve.solved_at, curve.rested_at = True, clock.now, -math.inf
    if is_due:
        curve.barred, curve.is_stale = 0, False
    if is_due and curve.is_blurred:
        _weigh_afresh(tracker.fronts, clock, curve)
    is_rested = clock.now >= curve.rested_at
    needs_new_speed = has_left_band if curve.is_sluggish else is_rested
    if curve.waves > _WAVES_PER_LEVEL * clock.levels:
        if is_due:
            speed = _speed_for_a_tick(tracker, curve, front)
    elif needs_new_speed:
        speed = _speed_for_the_band(curve, clock, medium, left, right, speed, has_left_band)
    if speed * curve.barred > 0:
        speed, curve.deadline = 0.0, clock.now
    curve.is_pressed &= speed == 0 and not is_due
    fastest = clock.levels * medium.free_speed
    return min(max(speed, -fastest), fastest)


@pasted
def _speed_for_the_band(
    curve: CurveState,
    clock: Clock,
    medium: Medium,
    left: Crowd,
    right: Crowd,
    speed: float,
    has_left_band: bool,
) -> float:
    """Return the speed that cancels the error within a horizon, and set when to look again."""
    now, error = clock.now, curve.imbalance + curve.drag * speed
    # The horizon grows with the time since the last change, so a calm curve changes less often.
    horizon = max(curve.least_horizon, now - curve.solved_at)
    speed = _balancing_speed(curve, medium, left, right, speed, horizon)
    curve.solved_at, curve.deadline = now, now + 2.0 * horizon
    rest = curve.least_horizon / _SOLVES_PER_HORIZON
    curve.rested_at = max(curve.rested_at, now - _SOLVES_IN_A_BURST * clock.levels * rest) + rest
    # From one edge of the band to the other, the error averages out to second order.
    far_edge = -math.copysign(_FAR_EDGE * curve.band, error)
    overshoots = (curve.imbalance + curve.drag * speed) / far_edge > 1
    if has_left_band and curve.drag > 0 and overshoots:
        return (far_edge - curve.imbalance) / curve.drag
    return speed


@subroutine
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
        costs = on_left.cost_left + on_right.cost_right
        pull = curve.wave_pull + speed * costs
        for direction, one, other in ((LEFT, left, on_left), (RIGHT, on_right, right)):
            pull += pull_of_jump(medium, one, other, direction)
        error = curve.imbalance + curve.drag * speed + horizon * pull
        if abs(error) <= _ROOT_TOLERANCE * curve.band:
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


@pasted
def _speed_for_a_tick(tracker: Tracker, curve: CurveState, front: Front) -> float:
    """Return the speed that would reach the present balance in two ticks."""
    clock = tracker.clock
    tick = max(clock.expected_time, clock.now) / (_TICKS_PER_LEVEL * clock.levels)
    curve.solved_at, curve.rested_at = clock.now, clock.now + tick
    curve.deadline = curve.rested_at
    horizon = _TICKS_TO_BALANCE * tick
    return way_to_balance(tracker.fronts, clock.now, curve, front, curve.drag / horizon) / horizon


@subroutine
def _weigh_afresh(fronts: Records, clock: Clock, curve: CurveState) -> None:
    """Sum G and dG/dt over all the pieces between the two exits, which removes rounding errors."""
    curve.imbalance, curve.wave_pull, curve.is_blurred = curve.cost_offset, 0.0, False
    number = curve.left_exit
    while number != curve.right_exit:
        piece = fronts[number]
        length = position(fronts[piece.right], clock.now) - position(piece, clock.now)
        curve.imbalance += max(length, 0.0) * imbalance_per_length(piece)
        curve.wave_pull += piece.pull if number >= clock.first_wave else 0.0
        number, clock.work = piece.right, clock.work + 1 / _FRONTS_PER_EVENT


@subroutine
def way_to_balance(
    fronts: Records, now: float, curve: CurveState, front: Front, drag: float
) -> float:
    """Return the move m of xi for which G + drag m = 0, with the crowd held still.

    Moving xi across a unit of length changes G by the sum of its costs in both directions.
    """
    excess, way = abs(curve.imbalance), 0.0
    is_leftward = curve.imbalance > 0
    number = front.left if is_leftward else fronts[front.right].left
    while True:
        piece = fronts[number]
        length = position(fronts[piece.right], now) - position(piece, now)
        gain = piece.cost_left + piece.cost_right + drag
        part = min(length, excess / gain) if length > 0 else 0.0
        excess, way = excess - part * gain, way + part
        is_at_exit = number == curve.left_exit if is_leftward else piece.right == curve.right_exit
        if part < length or is_at_exit:
            return -way if is_leftward else way
        number = piece.left if is_leftward else piece.right


@kernel
def watch_band(tracker: Tracker, stretch: int) -> None:
    """Schedule when the curve that weighs this stretch next needs a new speed."""
    number, now = tracker.line.stretches[stretch].curve, tracker.clock.now
    if number == NONE:
        return
    curve, front = tracker.curves[number], tracker.fronts[tracker.clock.first_curve + number]
    if curve.is_stale or not (curve.is_steered and curve.has_started):
        return
    catch_up(curve, front.pull, now)
    error, rate = curve.imbalance + curve.drag * front.speed, curve.wave_pull + front.pull
    due = now + (math.copysign(curve.band, rate) - error) / rate if rate != 0 else math.inf
    if curve.is_pressed and error * curve.barred < 0:  # it rests until the balance comes back
        due = now - error / rate if error * rate < 0 else math.inf
    elif abs(error) > curve.band:
        due = min(due, curve.deadline)
    pause = max(_LEAST_PAUSE * curve.band, 1e-14 * now)
    schedule(tracker.agenda, number, max(due, curve.solved_at + pause, curve.rested_at, now))

"""The turning curves as fronts, which are prescribed or steered by the cost balance.

`solve_curve` is front tracking's outer module. It takes the speed xi' from the scenario's polygon
or from `steering`. It then solves the paper's Riemann problem at xi for that speed.
"""

import math

import numpy as np

from hughes._arrays import Records, starts_of
from hughes._fronts.riemann import beside_curve, crowd_of
from hughes._fronts.state import (
    Clock,
    CurveState,
    Front,
    Tracker,
    crowd_after,
    medium_of,
    set_crowd_after,
)
from hughes._fronts.steering import steered_speed
from hughes._fronts.waves import catch_up, emit_left, emit_right, foresee_both, swap
from hughes._jit import kernel, new_records, subroutine
from hughes._model.problem import Problem
from hughes._model.routing import Routing, empty_walks, reaction_drags
from hughes._rules.agenda import schedule
from hughes._rules.line import RIGHT
from hughes._rules.starts import Start


def new_curves(problem: Problem, routing: Routing, start: Start, levels: int) -> Records:
    """Return the state of each curve at the start of a routing.

    In a network no curve is marked as steered, because the ticks set its speed.
    """
    corners = starts_of(() if curve is None else curve.times for curve in routing.curves)
    gaps = problem.points[start.bounds]
    horizons = empty_walks(problem, gaps, routing.speed_factors) / (2 * levels)
    return new_records(
        CurveState,
        len(gaps),
        corner=corners[:-1],
        last_corner=np.where(start.parked, corners[:-1], corners[1:]),
        is_steered=[curve is None and routing.choices is None for curve in routing.curves],
        left_exit=start.bounds[:, 0],
        right_exit=start.bounds[:, 1],
        cost_offset=start.cost_offsets,
        is_blurred=start.cost_offsets != 0,
        least_horizon=horizons,
        band=(horizons + problem.reaction_time) / levels,
        drag=reaction_drags(problem, gaps, routing.speed_factors),
        is_sluggish=problem.reaction_time > horizons / levels,
    )


@subroutine
def solve_curve(tracker: Tracker, number: int, x: float, is_due: bool) -> None:
    """Give the curve at x its speed, and emit the waves of its Riemann problem.

    `is_due` says that its own slot in the agenda is due. Otherwise a front has reached it.
    """
    clock, curve = tracker.clock, tracker.curves[number]
    source, now = clock.first_curve + number, clock.now
    front = tracker.fronts[source]
    medium, old_speed = medium_of(tracker, front.stretch), front.speed
    left, right = crowd_after(tracker.fronts[front.left]), crowd_after(front)
    catch_up(curve, front.pull, now)
    if curve.is_steered:
        speed = steered_speed(tracker, number, medium, left, right, is_due)
        front.origin, front.born, front.speed = x, now, speed
    elif is_due:
        x = _turn_corner(tracker, number, front, x)
    clock.is_corner |= front.speed != old_speed

    left, right, turning = beside_curve(medium, left, right, front.speed)
    stretch = tracker.line.stretches[front.stretch]
    count_turning(clock, curve, turning * stretch.holding * stretch.free_speed)
    front.pull = front.speed * (left.cost_left + right.cost_right)
    spare = clock.spare
    emit_left(tracker, medium, source, x, left)
    emit_right(tracker, medium, source, x, right)
    curve.waves += spare - clock.spare
    foresee_both(tracker, source)


@kernel
def count_turning(clock: Clock, curve: CurveState, turning: float) -> None:
    """Add up those who have crossed the curve so far, and set the rate at which people now do."""
    clock.turned += curve.turning * (clock.now - curve.turning_since)
    curve.turning, curve.turning_since = turning, clock.now


@kernel
def _turn_corner(tracker: Tracker, number: int, front: Front, x: float) -> float:
    """Take up the next segment of a prescribed curve, and return the curve's position."""
    curve, corners, due = tracker.curves[number], tracker.corners, math.inf
    # The slot is also due when a tick has set the speed, or when the smoke has changed.
    if curve.corner < curve.last_corner and corners[curve.corner, 0] <= tracker.clock.now:
        front.born, front.origin = corners[curve.corner, 0], corners[curve.corner, 1]
        x, front.speed, curve.corner = front.origin, 0.0, curve.corner + 1
    if curve.corner < curve.last_corner:
        due = corners[curve.corner, 0]
        front.speed = (corners[curve.corner, 1] - front.origin) / (due - front.born)
    schedule(tracker.agenda, number, due)
    return x


@subroutine
def cross(tracker: Tracker, number: int, point: int, direction: int) -> None:
    """Swap a curve and the point that it has reached, with a vacuum between them."""
    fronts, source = tracker.fronts, tracker.clock.first_curve + number
    first, second = (source, point) if direction == RIGHT else (point, source)
    swap(fronts, first, second)
    set_crowd_after(fronts[first], crowd_after(fronts[second]))
    fronts[source].stretch = point if direction == RIGHT else point - 1
    fronts[point].direction = -direction
    vacuum = crowd_of(medium_of(tracker, fronts[source].stretch), 0.0, 0.0)
    set_crowd_after(fronts[second], vacuum)
    tracker.curves[number].barred = -direction
    foresee_both(tracker, point)

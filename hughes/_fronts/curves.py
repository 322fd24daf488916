"""The turning curves as fronts: prescribed, or steered by the cost balance."""

import math
from itertools import pairwise

import numpy as np

from hughes._arrays import Records, starts_of
from hughes._fronts.agenda import schedule
from hughes._fronts.riemann import beside_curve, crowd_of
from hughes._fronts.state import (
    CurveState,
    Front,
    Tracker,
    crowd_after,
    medium_of,
    set_crowd_after,
)
from hughes._fronts.steering import steered_speed
from hughes._fronts.waves import catch_up, chain_of, emit_left, emit_right, foresee_both, swap
from hughes._jit import kernel, new_records
from hughes._model.problem import Problem
from hughes._model.routing import Routing, empty_walk, reaction_drag
from hughes._rules.line import RIGHT


def new_curves(problem: Problem, routing: Routing, levels: int) -> Records:
    if routing.curves is not None:
        corners = starts_of(curve.times for curve in routing.curves)
        return new_records(
            CurveState, len(routing.curves), corner=corners[:-1], last_corner=corners[1:]
        )
    gaps = list(pairwise(problem.exits[target].at for target in routing.targets))
    horizons = np.array([empty_walk(problem, *gap) / (2 * levels) for gap in gaps])
    return new_records(
        CurveState,
        len(gaps),
        is_steered=True,
        left_exit=problem.points.searchsorted([start for start, _ in gaps]),
        right_exit=problem.points.searchsorted([end for _, end in gaps]),
        least_horizon=horizons,
        band=(horizons + problem.reaction_time) / levels,
        drag=[reaction_drag(problem, *gap) for gap in gaps],
        is_sluggish=problem.reaction_time > horizons / levels,
    )


@kernel
def solve_curve(tracker: Tracker, number: int, x: float, is_due: bool) -> None:
    """Give the curve at x its speed, and emit its waves. Its own slot rang if it `is_due`."""
    chain, clock, curve = chain_of(tracker), tracker.clock, tracker.curves[number]
    source, now = clock.first_curve + number, clock.now
    front = tracker.fronts[source]
    medium, old_speed = medium_of(tracker, front.stretch), front.speed
    left, right = crowd_after(tracker.fronts[front.left]), crowd_after(front)
    catch_up(curve, front.pull, now)
    if curve.is_steered:
        speed = steered_speed(tracker, number, medium, left, right, is_due)
        front.origin, front.born, front.speed = x, now, speed
    elif is_due:
        x = _turn_corner(tracker, number, front)
    clock.is_corner |= front.speed != old_speed

    left, right, turning = beside_curve(medium, left, right, front.speed)
    clock.turned += curve.turning * (now - curve.turning_since)
    stretch = tracker.line.stretches[front.stretch]
    curve.turning, curve.turning_since = turning * stretch.holding * stretch.free_speed, now
    front.pull = front.speed * (left.cost + right.cost)
    spare = clock.spare
    emit_left(chain, medium, source, x, left)
    emit_right(chain, medium, source, x, right)
    curve.waves += spare - clock.spare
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


@kernel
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
    foresee_both(chain_of(tracker), point)

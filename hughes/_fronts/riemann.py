"""The three Riemann problems of front tracking, for r_t + d f(r)_x = 0 with a concave flux f.

The walking direction d is -1 left of xi and +1 right of it.

- At a plain jump, the entropy solution is one shock if the density rises along the walking
  direction, and a rarefaction if it falls. A rarefaction becomes a fan of small fronts.
- At a point, such as a door, a given flow passes. `beside_point` finds the traces on its sides.
- At xi the flux changes sign. `beside_curve` is the solver of the paper's section 2.1.
"""

import math
from typing import NamedTuple

from hughes._arrays import FloatArray
from hughes._jit import kernel, subroutine
from hughes._model.costs import INVERSE_SPEED, LEAST_DENSITY, Cost
from hughes._model.flux import Flux
from hughes._model.parabolas import Parabolas
from hughes._rules.laws import (
    cost_at,
    demand,
    flow_at,
    inverse_speed,
    people_overtaken,
    ramp,
    supply,
)

#: Densities or flows that agree this closely are one, or rounding would breed fronts.
SAME = 1e-13


class Crowd(NamedTuple):
    """The constant state between two fronts."""

    density: float
    flow: float
    cost_left: float  # per length and as a time, for those who walk left
    cost_right: float


class Medium(NamedTuple):
    """The flux and the cost that hold in one stretch."""

    flux: Flux
    levels: FloatArray
    cost: Cost  # for those who walk left
    slope_right: float  # of that cost, for those who walk right
    free_speed: float
    costed_speed: float


@kernel
def crowd_of(medium: Medium, r: float, flow: float) -> Crowd:
    if medium.cost.kind == INVERSE_SPEED:  # as the flow is known, this saves looking it up
        r_or_lone, flow_or_lone = (r, flow) if r > 0 else (1.0, 1.0)
        cost = inverse_speed(medium.cost, r_or_lone, flow_or_lone)
    else:
        cost = cost_at(medium.cost, medium.flux, r)
    left = right = cost / medium.costed_speed
    if medium.cost.is_directed:
        right = ramp(medium.cost.base, medium.slope_right, r) / medium.costed_speed
    return Crowd(r, flow, left, right)


@kernel
def crowd_at(medium: Medium, r: float) -> Crowd:
    if r > 1.0 - 4 * SAME:  # a jam must stand quite still, or its rear would creep on for ever
        return crowd_of(medium, 1.0, 0.0)
    return crowd_of(medium, r, max(flow_at(medium.flux, r), 0.0))


@kernel
def are_same(one: float, other: float) -> bool:
    return abs(one - other) <= SAME * max(one, other)


@kernel
def front_speed(medium: Medium, left: Crowd, right: Crowd, direction: int) -> float:
    """Return the Rankine-Hugoniot speed, s = d v0 (f(r_R) - f(r_L)) / (r_R - r_L).

    It is clipped to max |f'|, because rounding can make the quotient huge across a tiny jump.
    """
    fastest = medium.flux.max_wave_speed
    quotient = (right.flow - left.flow) / (right.density - left.density)
    return direction * medium.free_speed * min(max(quotient, -fastest), fastest)


@kernel
def wave_pull(speed: float, left: Crowd, right: Crowd, direction: int) -> float:
    """Return a front's contribution to dG/dt, which is s d (c_R - c_L) for the speed s."""
    if direction > 0:
        return speed * (right.cost_right - left.cost_right)
    return speed * (left.cost_left - right.cost_left)


@kernel
def fan_levels(levels: FloatArray, left: float, right: float, direction: int) -> tuple[int, int]:
    """Return the first density level, from the left, at which a jump splits, and their number.

    A shock does not split. The levels of a rarefaction count on from the first in steps of
    -direction.
    """
    if (right - left) * direction >= 0:
        return 0, 0
    low = _levels_below(levels, min(left, right) * (1 + 10 * SAME))
    high = max(_levels_below(levels, max(left, right) * (1 - 10 * SAME)), low)
    return low if direction < 0 else high - 1, high - low


@subroutine
def _levels_below(levels: FloatArray, r: float) -> int:
    low, high = 0, len(levels)
    while low < high:
        middle = (low + high) >> 1
        if levels[middle, 0] < r:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def fan_crowd(medium: Medium, level: int) -> Crowd:
    return crowd_of(medium, medium.levels[level, 0], medium.levels[level, 1])


@subroutine
def _root(pieces: Parabolas, drift: float, flow: float, start: float, end: float) -> float:
    """Solve f(r) + drift r = flow, for the first such r on the way from `start` to `end`.

    Bisection finds the parabola that holds the root, and the quadratic formula finds the root.
    """
    way = 1 if end > start else -1
    low, high = min(start, end), max(start, end)
    near, far = (0, len(pieces) - 1) if way > 0 else (len(pieces) - 1, 0)
    while near != far:
        middle = (near + far + (way < 0)) >> 1
        piece = pieces[middle]
        r = piece.end if way > 0 else piece.start
        value = piece.constant + r * (piece.linear + drift + r * piece.quadratic)
        if (r - end) * way >= 0 or value >= flow:
            far = middle
        else:
            near = middle + way
    piece = pieces[near]
    low, high = max(low, piece.start), min(high, piece.end)
    r = low if way > 0 else high
    lack = flow - (piece.constant + r * (piece.linear + drift + r * piece.quadratic))
    slope = way * (piece.linear + drift + 2.0 * r * piece.quadratic)
    divisor = slope + math.sqrt(max(slope * slope + 4.0 * piece.quadratic * lack, 0.0))
    if lack > 0:
        r += way * (2.0 * lack / divisor if divisor > 0 else 1.0)
    root: float = min(max(r, low), high)
    return root


@kernel
def beside_point(medium: Medium, old: Crowd, flow: float, is_behind: bool) -> Crowd:
    """Return the trace beside a point that passes `flow`, where the state was `old`.

    All new waves must move away from the point. So the trace is the congested root of f(r) = flow
    behind it, and the free root ahead of it (Garavello and Piccoli, "Traffic Flow on Networks",
    chapter 5).
    """
    flux = medium.flux
    most = demand(flux, old.density, old.flow) if is_behind else supply(flux, old.density, old.flow)
    if are_same(old.flow, flow):
        return old
    if flow >= most * (1 - SAME):
        return old if most == old.flow else crowd_of(medium, flux.critical, flux.max_flow)
    start = 1.0 if is_behind else 0.0  # a queue behind the point, a thin crowd beyond it
    r = _root(flux.pieces, 0.0, flow, start, flux.critical) if flow > 0 else start
    return old if r == old.density else crowd_of(medium, r, flow)


@kernel
def beside_curve(
    medium: Medium, left: Crowd, right: Crowd, speed: float
) -> tuple[Crowd, Crowd, float]:
    """Return the traces left and right of xi, and the flow of those who turn (paper, section 2.1).

    Let r_a be the density on the side toward which xi moves, and s = |xi'| / v0. If s r_a <=
    f(r_a), people outrun the curve and both traces are 0. Otherwise xi overtakes them, and the
    trace r_b behind it solves the Rankine-Hugoniot condition

        f(r_b) + s r_b = s r_a - f(r_a).
    """
    drift, ahead = abs(speed) / medium.free_speed, right if speed > 0 else left
    turning = people_overtaken(ahead.density, ahead.flow, 1.0, drift)
    r = _root(medium.flux.pieces, drift, turning, 0.0, ahead.density) if turning > 0 else 0.0
    behind = crowd_at(medium, r if r > LEAST_DENSITY else 0.0)  # subnormal numbers are slow
    if turning == 0:
        return behind, behind, 0.0
    return (behind, ahead, turning) if speed > 0 else (ahead, behind, turning)


@kernel
def pull_of_jump(medium: Medium, left: Crowd, right: Crowd, direction: int) -> float:
    """Return the contribution to dG/dt of all the fronts into which a jump would split."""
    if are_same(left.density, right.density):
        return 0.0
    first, count = fan_levels(medium.levels, left.density, right.density, direction)
    pull = 0.0
    for step in range(count + 1):
        crowd = right if step == count else fan_crowd(medium, first - direction * step)
        pull += wave_pull(front_speed(medium, left, crowd, direction), left, crowd, direction)
        left = crowd
    return pull

"""From resolved keys to a Problem, with the checks that span several keys."""

import math

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath
from hughes._model import costs, speed_laws
from hughes._model.piecewise import PiecewiseLinear, add_up, steps
from hughes._model.problem import Curve, Exit, Problem, Section, door_capacity
from hughes._model.speed_laws import SpeedLaw
from hughes._scenario import limits, schema
from hughes._scenario.inlining import TOO_MANY_POINTS
from hughes._scenario.schema import ScenarioKeys

_NEEDS_FUNCTION = "custom stands for a Python function; pass one, or choose a named law"
_ROUNDING = 1e-12
# As shares of the jam density. The queue of a thinner crowd would be shorter than rounding in x.
_THINNEST = {"godunov": 1e-30, "front-tracking": 1e-9}


def build_problem(keys: ScenarioKeys) -> Problem:
    tables = [keys.speed.points, keys.turning_curve.points, *(group.points for group in keys.crowd)]
    if sum(len(table or ()) for table in tables) > limits.POINTS:
        raise BadValueError(TOO_MANY_POINTS)
    law = _speed_law(keys.speed)
    parts = [_group(group, keys.corridor, ("crowd", i)) for i, group in enumerate(keys.crowd)]
    people = math.fsum(
        part.integral() * keys.corridor.width if group.people is None else group.people
        for group, part in zip(keys.crowd, parts, strict=True)
    )
    curve = build_curve(keys.turning_curve, keys.corridor.span)
    cost, fine_cost = _cost(keys.cost, law.jam_density)
    problem = Problem(
        span=keys.corridor.span,
        speed_law=law,
        cost=cost,
        fine_cost=fine_cost,
        sections=(Section(keys.corridor.span, keys.corridor.width, law),),
        doors=(),
        rooms=(),
        crowd=add_up(parts, np.array(keys.corridor.span)),
        people=people,
        exits=(_exit(keys, "left"), _exit(keys, "right")),
        curves=(curve,) if curve and keys.turning_curve.mode == "prescribed" else None,
        reaction_time=keys.turning_curve.reaction_time,
    )
    _check_peak(keys, problem, parts)
    return problem


def _refuse_first(is_bad: np.typing.NDArray[np.bool_], message: str, path: KeyPath) -> None:
    if is_bad.any():
        raise BadValueError(message, *path, int(is_bad.argmax()))


def _outside(x: FloatArray, span: tuple[float, float]) -> np.typing.NDArray[np.bool_]:
    slack = _ROUNDING * max(abs(span[0]), abs(span[1]))
    return (x < span[0] - slack) | (x > span[1] + slack)


def _leaves(span: tuple[float, float]) -> str:
    return f"leaves the corridor; keep it within [{span[0]:g}, {span[1]:g}] or widen corridor.span"


def _speed_law(speed: schema.Speed) -> SpeedLaw:
    free_speed, jam = speed.free_speed or 1.0, speed.jam_density or 1.0
    if speed.law == "greenshields":
        return speed_laws.greenshields(free_speed, jam)
    if speed.law == "sfpe":
        return speed_laws.sfpe(free_speed, jam)
    if speed.law == "weidmann":
        if not speed.gamma or not 0.01 <= speed.gamma / jam <= 100:
            message = "must lie between 0.01 and 100 times jam_density; change one of them"
            raise BadValueError(message, "speed", "gamma")
        return speed_laws.weidmann(free_speed, jam, speed.gamma)
    if speed.law == "measured":
        return _measured_law(speed.points, jam)
    if speed.values is None:
        raise BadValueError(_NEEDS_FUNCTION, "speed", "law")
    if fault := speed_laws.broken_speed_assumption(np.array(speed.values), jam):
        raise BadValueError(fault, "speed")
    return speed_laws.sampled(speed.values, jam)


def _measured_law(points: tuple[tuple[float, float], ...] | None, jam: float) -> SpeedLaw:
    path = ("speed", "points")
    if points is None:
        raise BadValueError("is missing; name a CSV of density and speed", "speed", "file")
    density, speed = np.array(points).T
    _refuse_first((density < 0) | (speed < 0), "is negative; correct or delete the row", path)
    message = f"the density is above the jam density {jam:g}; raise speed.jam_density"
    _refuse_first(density > jam, message, path)
    if len(np.unique(density)) < 2 or not np.any((speed > limits.SMALLEST_SIZE) & (density < jam)):
        message = "needs two or more densities, and a speed above 0; add measurements"
        raise BadValueError(message, *path)
    return speed_laws.fitted(points, jam)


def _cost(cost: schema.Cost, jam: float) -> tuple[costs.Cost, costs.Cost]:
    if cost.law != "custom":
        return (costs.named_cost(str(cost.law), cost.slope or 0.0),) * 2
    if cost.values is None or None in cost.values[:-1]:
        raise BadValueError(_NEEDS_FUNCTION, "cost", "law")
    values = tuple(math.inf if value is None else value for value in cost.values)
    if fault := costs.broken_cost_assumption(np.array(values), jam):
        raise BadValueError(fault, "cost")
    return costs.sampled_cost(values)


def _group(group: schema.Group, corridor: schema.Corridor, path: KeyPath) -> PiecewiseLinear:
    if group.span is not None:
        edges = np.array(group.span)
        if group.span[0] < corridor.span[0] or group.span[1] > corridor.span[1]:
            is_outside, edges = _outside(edges, corridor.span), edges.clip(*corridor.span)
            if is_outside.any() or edges[0] == edges[1]:
                raise BadValueError(_leaves(corridor.span), *path, "span")
        area = (edges[1] - edges[0]) * corridor.width
        return steps(edges, np.array([group.density or (group.people or 0.0) / area]))

    path = (*path, "points")
    x, density = np.array(group.points).T
    _refuse_first(_outside(x, corridor.span), f"x {_leaves(corridor.span)}", path)
    _refuse_first(density < 0, "the density is negative; make it 0 or more", path)
    x = x.clip(*corridor.span)
    if x[0] > x[-1] and np.all(np.diff(x) <= 0):
        x, density = x[::-1], density[::-1]
    _refuse_first(np.diff(x, prepend=x[0]) < 0, "x goes back; sort the rows by x", path)
    if x[-1] - x[0] < limits.SMALLEST_SIZE * (corridor.span[1] - corridor.span[0]):
        raise BadValueError("covers no length; give two or more different x values", *path)
    return PiecewiseLinear.through(x, density)


def _check_peak(keys: ScenarioKeys, problem: Problem, parts: list[PiecewiseLinear]) -> None:
    crowd, jam = problem.crowd, problem.speed_law.jam_density
    peak = crowd.peak()
    has_infinite_cost = keys.cost.law == "inverse-speed" or None in (keys.cost.values or ())[-1:]
    if peak > jam * (1 + _ROUNDING):
        message = f"is above the jam density {jam:g}; lower it, or raise speed.jam_density"
    elif peak > jam * (1 - 1e-9) and problem.curves is None and has_infinite_cost:
        message = (
            f"is the jam density, where the {keys.cost.law} cost is infinite; lower it, or set "
            "cost.law to affine, constant or high-density"
        )
    elif 0 < peak < _THINNEST[keys.numerics.method] * jam:
        message = "is too thin to follow; raise it, or make it 0"
    else:
        return

    densest = np.maximum(crowd.first, crowd.last).argmax()
    x = crowd.edges[densest : densest + 2].mean()
    there = [i for i, part in enumerate(parts) if part.edges[0] <= x <= part.edges[-1]]
    index = max(there, key=lambda i: (parts[i].peak(), i))
    group = keys.crowd[index]
    key: KeyPath = ("density",) if group.people is None else ("people",)
    if group.points is not None:
        key = ("points", int(np.array(group.points)[:, 1].argmax()))
    overlap = f", where groups {', '.join(map(str, there[:9]))} add up," if len(there) > 1 else ""
    raise BadValueError(f"the density {peak:.6g}{overlap} {message}", "crowd", index, *key)


def _exit(keys: ScenarioKeys, side: str) -> Exit:
    exit: schema.Exit = getattr(keys.exits, side)
    width, capacity = keys.corridor.width, exit.capacity or math.inf
    if exit.door_width is not None:
        path = ("exits", side, "door_width")
        if keys.units != "si":
            raise BadValueError("is in metres; set units: si, or give a capacity", *path)
        if exit.door_width > width:
            message = f"is wider than the corridor ({width:g} m); narrow it or set corridor.width"
            raise BadValueError(message, *path)
        capacity = door_capacity(exit.door_width)
    closes_at = math.inf if exit.closes_at is None else exit.closes_at
    return Exit(side, keys.corridor.span[side == "right"], capacity, 0.0, closes_at)


def build_curve(curve: schema.TurningCurve, span: tuple[float, float]) -> Curve | None:
    if curve.points is not None:
        path = ("turning_curve", "points")
        times, positions = np.array(curve.points).T
        _refuse_first(times < 0, "the time is negative; start at 0", path)
        outside = _outside(positions, span)
    elif curve.start is not None:
        path = ("turning_curve", "slopes")
        if _outside(np.array(curve.start), span):
            raise BadValueError(f"the curve {_leaves(span)}", "turning_curve", "start")
        if not curve.slopes:
            return Curve(np.zeros(1), np.array([curve.start]).clip(*span))
        times, slopes = np.array([(slope.until, slope.slope) for slope in curve.slopes]).T
        positions = curve.start + np.cumsum(slopes * np.diff(times, prepend=0.0))
        outside = _outside(positions, span)
    else:
        return None

    too_soon = np.diff(times, prepend=-1.0) <= 1e-14 * times + 1e-100
    _refuse_first(too_soon, "the time must be later than the one before; sort or space them", path)
    if outside.any():
        where = f"xi = {positions[outside][0]:.6g} at t = {times[outside][0]:.6g}"
        _refuse_first(outside, f"the curve reaches {where}, so it {_leaves(span)}", path)
    if times[0] > 0:
        start = positions[0] if curve.start is None else curve.start
        times, positions = np.append(0.0, times), np.append(start, positions)
    return Curve(np.ascontiguousarray(times), positions.clip(*span))

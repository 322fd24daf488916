"""From the keys of prescribed turning curves to their polygons."""

from itertools import pairwise

import numpy as np

from hughes._errors import BadValueError, KeyPath
from hughes._model.problem import Curve, Exit
from hughes._scenario.building import refusals
from hughes._scenario.building.refusals import is_outside, refuse_first
from hughes._scenario.keys.crowd import CurveKeys
from hughes._scenario.keys.schema import TurningCurveKeys


def build_curves(
    keys: TurningCurveKeys, exits: tuple[Exit, ...], span: tuple[float, float]
) -> tuple[Curve, ...] | None:
    if not keys.is_given():
        return None
    given = (keys,) if keys.curves is None else keys.curves
    if len(given) != len(exits) - 1:
        starts = (f"{{start: {(one.at + other.at) / 2:g}}}" for one, other in pairwise(exits[:4]))
        more = ", ..." if len(exits) > 4 else ""
        raise BadValueError(
            f"needs one curve for each pair of neighbouring exits, which is {len(exits) - 1}, not "
            f"{len(given)}; write curves: [{', '.join(starts)}{more}]",
            *(("turning_curve",) if keys.curves is None else ("turning_curve", "curves")),
        )
    curves = []
    for index, (curve, (one, other)) in enumerate(zip(given, pairwise(exits), strict=True)):
        path: KeyPath = (
            ("turning_curve",) if keys.curves is None else ("turning_curve", "curves", index)
        )
        gap, leaves = (one.at, other.at), refusals.leaves(span)
        if gap != span:
            leaves = (
                f"leaves the stretch between the exits '{one.name}' and '{other.name}'; keep it "
                f"within [{one.at:g}, {other.at:g}]"
            )
        curves.append(build_curve(curve, gap, path, leaves))
    return tuple(curves)


def build_curve(curve: CurveKeys, span: tuple[float, float], path: KeyPath, leaves: str) -> Curve:
    if curve.points is not None:
        path = (*path, "points")
        times, positions = np.array(curve.points).T
        refuse_first(times < 0, "the time is negative; start at 0", path)
        outside = is_outside(positions, span)
    elif curve.start is not None:
        if is_outside(np.array(curve.start), span):
            raise BadValueError(f"the curve {leaves}", *path, "start")
        path = (*path, "slopes")
        if not curve.slopes:
            return Curve(np.zeros(1), np.array([curve.start]).clip(*span))
        times, slopes = np.array([(slope.until, slope.slope) for slope in curve.slopes]).T
        positions = curve.start + np.cumsum(slopes * np.diff(times, prepend=0.0))
        outside = is_outside(positions, span)
    else:
        raise BadValueError("is missing; say where the curve starts", *path, "start")

    too_soon = np.diff(times, prepend=-1.0) <= 1e-14 * times + 1e-100
    refuse_first(too_soon, "the time must be later than the one before; sort or space them", path)
    if outside.any():
        where = f"xi = {positions[outside][0]:.6g} at t = {times[outside][0]:.6g}"
        refuse_first(outside, f"the curve reaches {where}, so it {leaves}", path)
    if times[0] > 0:
        start = positions[0] if curve.start is None else curve.start
        times, positions = np.append(0.0, times), np.append(start, positions)
    return Curve(np.ascontiguousarray(times), positions.clip(*span))

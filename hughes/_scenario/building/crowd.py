"""From the keys of a crowd and of its prescribed curves to a density and polygons."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._errors import BadValueError, KeyPath
from hughes._model.piecewise import PiecewiseLinear, add_up, steps
from hughes._model.problem import Curve, Exit, Section
from hughes._readers import limits
from hughes._scenario.building import refusals
from hughes._scenario.building.refusals import ROUNDING, is_outside, leaves, refuse_first
from hughes._scenario.keys.crowd import CurveKeys, GroupKeys
from hughes._scenario.keys.schema import ScenarioKeys, TurningCurveKeys

# As shares of the jam density. The queue of a thinner crowd would be shorter than rounding in x.
_THINNEST = {"godunov": 1e-30, "front-tracking": 1e-9}


class BuiltCrowd(NamedTuple):
    density: PiecewiseLinear  # with an edge at every joint
    people: dict[KeyPath, float]  # in each group


def build_crowd(
    keys: ScenarioKeys, groups: dict[KeyPath, GroupKeys], sections: tuple[Section, ...]
) -> BuiltCrowd:
    joints = np.array([sections[0].span[0], *(section.span[1] for section in sections)])
    if not groups:
        return BuiltCrowd(steps(joints, np.zeros(len(sections))), {})
    if len(groups) == len(sections) == 1 and (even := _even_crowd(keys, groups, sections[0])):
        return even
    parts = {path: _group(group, sections, path) for path, group in groups.items()}
    people = {
        path: _people(parts[path], sections) if group.people is None else group.people
        for path, group in groups.items()
    }
    crowd = add_up(list(parts.values()), joints)
    _check_peak(keys, groups, parts, crowd, sections)
    return BuiltCrowd(crowd, people)


def _even_crowd(
    keys: ScenarioKeys, groups: dict[KeyPath, GroupKeys], section: Section
) -> BuiltCrowd | None:
    """Return a crowd that fills one section and needs no check, as most in a large network do."""
    ((path, group),) = groups.items()
    if group.span or group.points is not None or group.values is not None:
        return None
    length = section.span[1] - section.span[0]
    density = group.density or (group.people or 0.0) / (length * section.width)
    if not _THINNEST[keys.numerics.method] < density / section.speed_law.jam_density < 0.999:
        return None
    people = length * density * section.width if group.people is None else group.people
    return BuiltCrowd(steps(np.array(section.span), np.array([density])), {path: people})


def _people(density: PiecewiseLinear, sections: tuple[Section, ...]) -> float:
    if len(sections) == 1:
        return density.integral() * sections[0].width
    joints = np.array([sections[0].span[0], *(section.span[1] for section in sections)])
    return float(density.means(joints) * np.diff(joints) @ [section.width for section in sections])


def _group(group: GroupKeys, sections: tuple[Section, ...], path: KeyPath) -> PiecewiseLinear:
    span = sections[0].span[0], sections[-1].span[1]
    if group.points is None:
        edges = np.array(group.span or span)
        if edges[0] < span[0] or edges[1] > span[1]:
            sticks_out, edges = is_outside(edges, span), edges.clip(*span)
            if sticks_out.any() or edges[0] == edges[1]:
                raise BadValueError(leaves(span, path), *path, "span")
        if group.values is not None:
            return steps(
                np.linspace(edges[0], edges[1], len(group.values) + 1), np.array(group.values)
            )
        area = _people(steps(edges, np.ones(1)), sections)
        return steps(edges, np.array([group.density or (group.people or 0.0) / area]))

    path = (*path, "points")
    x, density = np.array(group.points).T
    refuse_first(is_outside(x, span), f"x {leaves(span, path)}", path)
    refuse_first(density < 0, "the density is negative; make it 0 or more", path)
    x = x.clip(*span)
    if x[0] > x[-1] and np.all(np.diff(x) <= 0):
        x, density = x[::-1], density[::-1]
    refuse_first(
        np.diff(x, prepend=x[0]) < 0,
        "x goes back; sort the rows by x, and keep only those of one time",
        path,
    )
    message = (
        "is the third row at this x, but a jump has only two; keep one lane or time, or "
        "average them"
    )
    refuse_first(np.append([False, False], x[2:] == x[:-2])[: len(x)], message, path)
    if x[-1] - x[0] < limits.SMALLEST_SIZE * (span[1] - span[0]):
        raise BadValueError("covers no length; give two or more different x values", *path)
    return PiecewiseLinear.through(x, density)


def _check_peak(
    keys: ScenarioKeys,
    groups: dict[KeyPath, GroupKeys],
    parts: dict[KeyPath, PiecewiseLinear],
    crowd: PiecewiseLinear,
    sections: tuple[Section, ...],
) -> None:
    starts = np.array([section.span[0] for section in sections])
    jams = np.array([section.speed_law.jam_density for section in sections])
    peaks = np.maximum(crowd.first, crowd.last)
    jams = jams[starts.searchsorted(crowd.edges[:-1], side="right") - 1]
    densest = (peaks / jams).argmax()
    peak, jam, x = peaks[densest], jams[densest], crowd.edges[densest : densest + 2].mean()
    has_infinite_cost = keys.cost.law == "inverse-speed" or None in (keys.cost.values or ())[-1:]
    is_weighed = keys.turning_curve.mode != "prescribed" or keys.runs_as_network()
    if peak > jam * (1 + ROUNDING):
        has_own_law = keys.corridors is not None and jam != keys.speed.jam_density
        fix = " of its law; lower it" if has_own_law else "; lower it, or raise speed.jam_density"
        message = f"is above the jam density {jam:g}{fix}"
        for index, section in enumerate(keys.corridor.sections):
            if section.span[0] <= x <= section.span[1] and (section.speed or section.stairs):
                message = f"is above the jam density {jam:g} of corridor.sections.{index}; lower it"
    elif peak > jam * (1 - 1e-9) and is_weighed and has_infinite_cost:
        message = (
            f"is the jam density, where the {keys.cost.law} cost is infinite; lower it, or set "
            "cost.law to queue-time, affine, constant or high-density"
        )
    elif 0 < peak < _THINNEST[keys.numerics.method] * jam:
        message = "is too thin to follow; raise it, or make it 0"
    else:
        return

    there = [path for path, part in parts.items() if part.edges[0] <= x <= part.edges[-1]]
    path = max(there, key=lambda path: (parts[path].peak(), path))
    group = groups[path]
    key: KeyPath = ("density",) if group.people is None else ("people",)
    if group.values is not None:
        key = ("values", int(np.argmax(group.values)))
    if group.points is not None:
        key = ("points", int(np.array(group.points)[:, 1].argmax()))
    listed = ", ".join(str(other[-1]) for other in there[:9])
    overlap = f", where groups {listed} add up," if len(there) > 1 else ""
    raise BadValueError(f"the density {peak:.6g}{overlap} {message}", *path, *key)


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

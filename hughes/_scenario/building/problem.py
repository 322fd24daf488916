"""From resolved keys to a Problem, with the checks that span several keys."""

import math
from typing import NamedTuple

import numpy as np

from hughes._errors import BadValueError, KeyPath, suggest
from hughes._model.piecewise import PiecewiseLinear, add_up, steps
from hughes._model.problem import Problem, Section
from hughes._model.speed_laws import SpeedLaw
from hughes._scenario import limits
from hughes._scenario.building.curves import build_curves
from hughes._scenario.building.facility import FacilityBuilder
from hughes._scenario.building.laws import build_cost, build_speed_law
from hughes._scenario.building.refusals import (
    ROUNDING,
    check_counts,
    is_outside,
    leaves,
    refuse_first,
)
from hughes._scenario.keys import schema
from hughes._scenario.keys.facility import CorridorKeys
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.reading.inlining import TOO_MANY_POINTS, count_points

# As shares of the jam density. The queue of a thinner crowd would be shorter than rounding in x.
_THINNEST = {"godunov": 1e-30, "front-tracking": 1e-9}


class Built(NamedTuple):
    keys: ScenarioKeys  # with their defaults
    problem: Problem
    laws: dict[KeyPath, SpeedLaw]  # by their keys: the scenario's own, then those of its sections
    groups: list[float]  # the people in each


def build(keys: ScenarioKeys) -> Built:
    if count_points(keys) > limits.POINTS:
        raise BadValueError(TOO_MANY_POINTS)
    law = build_speed_law(keys.speed, ("speed",))
    facility = FacilityBuilder(keys, law)
    sections, span = facility.sections, keys.corridor.span
    parts = [
        _group(group, keys.corridor, sections, ("crowd", i)) for i, group in enumerate(keys.crowd)
    ]
    groups = [
        _people(part, sections) if group.people is None else group.people
        for group, part in zip(keys.crowd, parts, strict=True)
    ]
    curves = build_curves(keys.turning_curve, facility.exits, span)
    cost, fine_cost = build_cost(keys.cost, law.jam_density)
    problem = Problem(
        span=span,
        speed_law=law,
        cost=cost,
        fine_cost=fine_cost,
        sections=sections,
        doors=facility.doors,
        exits=facility.exits,
        rooms=facility.rooms,
        crowd=add_up(parts, np.array([span[0], *(section.span[1] for section in sections)])),
        people=math.fsum([*groups, *(room.people for room in facility.rooms)]),
        curves=curves if keys.turning_curve.mode == "prescribed" else None,
        reaction_time=keys.turning_curve.reaction_time,
    )
    _check_peak(keys, problem, parts)
    if keys.observed is not None:
        _check_observed(keys.observed, problem)
    return Built(keys, problem, facility.laws, groups)


def _check_observed(observed: schema.ObservedKeys, problem: Problem) -> None:
    if observed.points is None:
        raise BadValueError("is missing; name a CSV of t and count", "observed", "file")
    check_counts(observed.points.array, ("observed", "points"))
    names = [exit.name for exit in problem.exits]
    if observed.exit is not None and observed.exit not in names:
        raise BadValueError(f"no such exit; {suggest(observed.exit, names)}", "observed", "exit")


def _people(density: PiecewiseLinear, sections: tuple[Section, ...]) -> float:
    if len(sections) == 1:
        return density.integral() * sections[0].width
    joints = np.array([sections[0].span[0], *(section.span[1] for section in sections)])
    return float(density.means(joints) * np.diff(joints) @ [section.width for section in sections])


def _group(
    group: schema.GroupKeys, corridor: CorridorKeys, sections: tuple[Section, ...], path: KeyPath
) -> PiecewiseLinear:
    if group.span is not None:
        edges = np.array(group.span)
        if group.span[0] < corridor.span[0] or group.span[1] > corridor.span[1]:
            sticks_out, edges = is_outside(edges, corridor.span), edges.clip(*corridor.span)
            if sticks_out.any() or edges[0] == edges[1]:
                raise BadValueError(leaves(corridor.span), *path, "span")
        area = _people(steps(edges, np.ones(1)), sections)
        return steps(edges, np.array([group.density or (group.people or 0.0) / area]))

    path = (*path, "points")
    x, density = np.array(group.points).T
    refuse_first(is_outside(x, corridor.span), f"x {leaves(corridor.span)}", path)
    refuse_first(density < 0, "the density is negative; make it 0 or more", path)
    x = x.clip(*corridor.span)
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
    if x[-1] - x[0] < limits.SMALLEST_SIZE * (corridor.span[1] - corridor.span[0]):
        raise BadValueError("covers no length; give two or more different x values", *path)
    return PiecewiseLinear.through(x, density)


def _check_peak(keys: ScenarioKeys, problem: Problem, parts: list[PiecewiseLinear]) -> None:
    crowd, jams = problem.crowd, np.array([s.speed_law.jam_density for s in problem.sections])
    peaks = np.maximum(crowd.first, crowd.last)
    jams = jams[problem.section_numbers(crowd.edges[:-1])]
    densest = (peaks / jams).argmax()
    peak, jam, x = peaks[densest], jams[densest], crowd.edges[densest : densest + 2].mean()
    has_infinite_cost = keys.cost.law == "inverse-speed" or None in (keys.cost.values or ())[-1:]
    if peak > jam * (1 + ROUNDING):
        message = f"is above the jam density {jam:g}; lower it, or raise speed.jam_density"
        for index, section in enumerate(keys.corridor.sections):
            if section.span[0] <= x <= section.span[1] and (section.speed or section.stairs):
                message = f"is above the jam density {jam:g} of corridor.sections.{index}; lower it"
    elif peak > jam * (1 - 1e-9) and problem.curves is None and has_infinite_cost:
        message = (
            f"is the jam density, where the {keys.cost.law} cost is infinite; lower it, or set "
            "cost.law to affine, constant or high-density"
        )
    elif 0 < peak < _THINNEST[keys.numerics.method] * jam:
        message = "is too thin to follow; raise it, or make it 0"
    else:
        return

    there = [i for i, part in enumerate(parts) if part.edges[0] <= x <= part.edges[-1]]
    index = max(there, key=lambda i: (parts[i].peak(), i))
    group = keys.crowd[index]
    key: KeyPath = ("density",) if group.people is None else ("people",)
    if group.points is not None:
        key = ("points", int(np.array(group.points)[:, 1].argmax()))
    overlap = f", where groups {', '.join(map(str, there[:9]))} add up," if len(there) > 1 else ""
    raise BadValueError(f"the density {peak:.6g}{overlap} {message}", "crowd", index, *key)

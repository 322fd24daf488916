"""Exact solutions of the paper's examples A and B, with its misprints corrected.

Both have v = 1 - r on (-1, 1) and open exits. Every fan is linear in x.
"""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from hughes._errors import ScenarioError
from hughes._model.piecewise import PiecewiseLinear, l1_distance
from hughes._model.problem import Curve, Problem

#: The solutions hold until xi comes to rest.
LAST_TIME = 0.6

# Each row is the x up to which it holds, and the density at its start and at its end.
_Rows = list[tuple[float, float, float]]


def _from_rows(rows: _Rows) -> PiecewiseLinear:
    ends, first, last = np.array(rows).T
    edges = np.maximum.accumulate(np.append(-1.0, ends))
    wide = np.diff(edges) > 0
    return PiecewiseLinear(np.append(edges[:-1][wide], 1.0), first[wide], last[wide])


def example_a(t: float) -> PiecewiseLinear:
    xi, s = -0.1 + 0.4 * t, t - 4 / 9  # xi meets the shock at t = 4/9, x = 7/90
    rows: _Rows = [(-1 + 0.2 * t, 0.5, 0.6), (-0.1 - 0.4 * t, 0.6, 0.6)]
    if s <= 0:
        rows += [(xi, 0, 0), (0.3 - 0.5 * t, 0.6, 0.6)]
    else:
        turned = 0.7 - math.sqrt(0.22)
        rows += [(7 / 90 - s, 0, 0), (7 / 90 + (2 * turned - 1) * s, 0, turned)]
        rows += [(xi, turned, turned)]
    return _from_rows([*rows, (1 - 0.8 * t, 0.9, 0.9), (1, 0.9, 0.5)])


def example_b(t: float) -> PiecewiseLinear:
    s = t - 0.3  # xi speeds up at t = 0.3, x = -0.07, and starts to turn people
    shock = -0.1 - 0.4 * t if t <= 0.55 else -0.07 + 0.2 * s - 0.6 * math.sqrt(s)
    rows: _Rows = [(-1 + 0.2 * t, 0.5, 0.6), (shock, 0.6, 0.6)]
    if s <= 0:
        rows += [(-0.1 + 0.1 * t, 0, 0)]
    else:
        turned, foot = (50 - math.sqrt(1636)) / 80, max(shock, -0.07 - s)
        rows += [
            (foot, 0, 0),
            (-0.07 + (2 * turned - 1) * s, 0.5 + (foot + 0.07) / (2 * s), turned),
        ]
        rows += [(-0.07 + 0.25 * s, turned, turned)]
    rows += [(0.5 - 0.8 * t, 0.9, 0.9), (0.5 - 0.2 * t, 0.9, 0.6), (1 - 0.2 * t, 0.6, 0.6)]
    return _from_rows([*rows, (1, 0.6, 0.5)])


class _Example(NamedTuple):
    name: str
    solution: Callable[[float], PiecewiseLinear]
    curve: Curve


_EXAMPLES = (
    _Example("A", example_a, Curve(np.array([0, 0.6]), np.array([-0.1, 0.14]))),
    _Example("B", example_b, Curve(np.array([0, 0.3, 0.6]), np.array([-0.1, -0.07, 0.005]))),
)


def exact_solution(example: str, x: Any, t: float) -> Any:
    """The density of the paper's example "A" or "B" at x, or an array of x, for t up to 0.6."""
    solutions = {name: solution for name, solution, _ in _EXAMPLES}
    name = str(example).upper().removeprefix("EXAMPLE").strip(" _-")
    if name not in solutions:
        raise ScenarioError(f"example must be 'A' or 'B', not {example!r}")
    if not (isinstance(t, Real) and 0 <= float(t) <= LAST_TIME):
        raise ScenarioError(f"t must be a number from 0 to {LAST_TIME}, while the solution holds")
    (edges, first, last), places = solutions[name](float(t)), np.asarray(x, dtype=float)
    piece = edges[1:-1].searchsorted(places, side="right")
    density = first[piece] + (last - first)[piece] * (places - edges[piece]) / np.diff(edges)[piece]
    return np.where(np.abs(places) > 1, 0.0, density)[()]


def recognised_solution(problem: Problem, time: float) -> tuple[str, PiecewiseLinear] | None:
    """The example that `problem` is, in any units, and its density at `time`."""
    law, half = problem.sections[0].speed_law, problem.length / 2
    middle, time_unit = problem.span[0] + half, half / law.free_speed
    t = time / time_unit
    exits_are_open = all(
        exit.opens_at == 0
        and exit.closes_at >= time
        and exit.schedule is None
        and exit.capacity >= problem.sections[0].max_flow
        for exit in problem.exits
    )
    is_papers = problem.is_plain and law.flux.is_greenshields and exits_are_open
    if not (problem.curves and is_papers and t <= LAST_TIME + 1e-12):
        return None
    (given,) = problem.curves

    def to_users_units(density: PiecewiseLinear) -> PiecewiseLinear:
        edges, first, last = density
        return PiecewiseLinear(
            middle + half * edges, first * law.jam_density, last * law.jam_density
        )

    times, positions = given.times / time_unit, (given.positions - middle) / half
    for name, solution, curve in _EXAMPLES:
        corners = np.minimum(np.concatenate((times, curve.times, [t])), t)
        curve_gap = np.interp(corners, times, positions) - np.interp(corners, *curve)
        crowd_gap = l1_distance(problem.crowd, to_users_units(solution(0.0)))
        if np.abs(curve_gap).max() < 1e-9 and crowd_gap < 1e-9 * half * law.jam_density:
            return name, to_users_units(solution(t))
    return None

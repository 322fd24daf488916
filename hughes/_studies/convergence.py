"""How large is the method's error?"""

import math
import os
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hughes._errors import ScenarioError, argument
from hughes._model.exact import recognised_solution
from hughes._model.piecewise import PiecewiseLinear, l1_distance, steps
from hughes._outcomes import summary_of
from hughes._output.study_data import Row
from hughes._readers import limits
from hughes._runs import Result, simulate
from hughes._scenario.interface import problem_of, warnings_of
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.error_bars import converged_time, sensitivity_warning
from hughes._simulation.methods import FRONT_TRACKING, at_resolution, resolution, resolution_key
from hughes._studies.kinds import studied
from hughes._studies.spacings import plan_spacings, refine_mesh
from hughes._studies.study import Study, check_count, until_empty

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The counts to run, under "cells" or "levels" or both, or else a floor's "spacing".
Refinements = dict[str, list[Any]]

_RANGES = {
    "cells": (limits.FEWEST_CELLS, limits.CELLS),
    "levels": (limits.FEWEST_LEVELS, limits.LEVELS // 4),
}
_REFINEMENT = 4  # of the reference, over the finest run
_TIMES_COMPARED = 2000

_CREDIBLE_ORDERS = (0.4, 2.0)
_SAFETY_FACTOR = 1.25  # Roache's, for a grid convergence index from three grids


class Convergence(Study):
    _command = "convergence"
    _summary_file = "convergence.json"

    def plot(self) -> "Figure":
        from hughes._output.figures.studies import draw_convergence, draw_mesh_convergence

        return (draw_mesh_convergence if "shares" in self.summary else draw_convergence)(self)


def convergence(
    scenario: Scenario | str | os.PathLike[str],
    cells: Iterable[int] | None = None,
    *,
    levels: Iterable[int] | None = None,
    spacings: Iterable[float] | None = None,
    progress: bool = False,
) -> Convergence:
    """Measure the errors of the density, of xi and of the evacuation time, at several resolutions.

    `cells` refines the grid and `levels` front tracking. With neither, the scenario's own method is
    refined. The density is compared at time.end, or else when half the crowd has left, with the
    exact solution where one is known. All else is compared with fine front tracking.

    A floor is refined by `spacings`, and its times and its exits' shares are compared.
    """
    scenario = as_scenario(scenario)
    refinements = plan_refinements(scenario, cells, levels, spacings)
    if "spacing" in refinements:
        return Convergence(scenario, *refine_mesh(scenario, refinements["spacing"], progress))
    key, counts = next(iter(refinements.items()))
    unchecked = scenario.with_changes({"numerics.check": False, "time.snapshots": []})
    time = _comparison_time(at_resolution(unchecked, key, counts[0]))

    def variant(key: str, count: int) -> Scenario:
        refined = at_resolution(unchecked, key, count)
        return until_empty(refined.with_changes({"time.snapshots": [time]}))

    # All are checked before any runs.
    variants = {
        key: [variant(key, count) for count in counts] for key, counts in refinements.items()
    }
    results = {key: [simulate(v, progress=progress) for v in variants[key]] for key in refinements}
    times = [result.evacuation_time for result in results[key]]
    usual = (
        _REFINEMENT
        * studied(scenario).resolutions.get("levels", [2 * scenario.numerics.levels])[-1]
    )
    fine_levels = min(max(usual, _REFINEMENT * refinements.get("levels", [0])[-1]), limits.LEVELS)
    warnings = warnings_of(scenario)
    if converged := converged_time(variant("levels", fine_levels)):
        reference, is_sensitive = converged
        finest = simulate(variant("levels", reference.levels), progress=progress)
        basis = FRONT_TRACKING, f"front tracking at {reference.levels} levels"
        estimate = extrapolate(counts, times)
        estimate |= {"evacuation_time": reference.time, "evacuation_time_error": reference.error}
        warnings += [sensitivity_warning(scenario, reference)] if is_sensitive else []
    else:
        finer = _REFINEMENT * counts[-1]
        finest = simulate(variant(key, finer), progress=progress)
        basis = "finer-run", f"a finer run of {finer} {key}"
        estimate = extrapolate([*counts, finer], [*times, finest.evacuation_time])
        warnings.append("fine front tracking is too costly here, so the time is extrapolated")

    exact = recognised_solution(problem_of(scenario), time)
    density = exact[1] if exact else _profile(finest)
    rows = [
        row for key in refinements for row in _rows(key, results[key], density, finest, estimate)
    ]
    summary = {
        "name": scenario.name,
        "units": scenario.units,
        "time": time,
        "reference": "exact" if exact else basis[0],
        "reference_detail": f"example {exact[0]}'s exact solution" if exact else basis[1],
        "time_reference": basis[1],
        "rows": rows,
        **estimate,
        "warnings": warnings,
    }
    return Convergence(scenario, rows, summary)


def plan_refinements(
    scenario: Scenario,
    cells: Iterable[int] | None,
    levels: Iterable[int] | None,
    spacings: Iterable[float] | None,
) -> Refinements:
    own = resolution_key(scenario)
    given = {key: c for key, c in (("cells", cells), ("levels", levels)) if c is not None}
    if own == "spacing" and not given:
        return {own: plan_spacings(scenario, spacings)}
    if own == "spacing":
        raise ScenarioError(
            f"a floor has no {next(iter(given))}; refine it by {argument('spacings')}"
        )
    if spacings is not None:
        raise ScenarioError(
            f"only a floor has a spacing; use {argument('cells')} or {argument('levels')}"
        )
    refinements = {}
    for key, values in (given or {own: _default_resolutions(scenario, own)}).items():
        counts = list(values) if isinstance(values, Iterable) else [values]
        for count in counts:
            check_count(key, count, *_RANGES[key])
        if len(set(counts)) < 2:
            raise ScenarioError(
                f"{argument(key)} needs two or more different counts, like 256,512,1024"
            )
        refinements[key] = sorted(set(map(int, counts)))
    return refinements


def _default_resolutions(scenario: Scenario, key: str) -> list[int]:
    if usual := studied(scenario).resolutions.get(key):
        return list(usual)
    own, (least, most) = getattr(scenario.numerics, key), _RANGES[key]
    return sorted({min(max(own * 2**n // 8, least), most) for n in range(5)})


def _comparison_time(coarse: Scenario) -> float:
    summary = summary_of(coarse)
    if summary["status"] == "end-time":
        return float(summary["final_time"])
    return float(f"{summary['t50'] or summary['final_time'] / 2:.2g}")


def _profile(result: Result) -> PiecewiseLinear:
    return steps(result.profiles[0].edges, result.profiles[0].density)


def _rows(
    key: str,
    results: list[Result],
    exact: PiecewiseLinear,
    finest: Result,
    estimate: dict[str, Any],
) -> list[Row]:
    counts = [resolution(result.scenario) for result in results]
    errors = [l1_distance(_profile(result), exact) for result in results]
    orders = [
        math.log(coarse / fine) / math.log(more / fewer) if coarse > 0 and fine > 0 else None
        for (coarse, fine), (fewer, more) in zip(pairwise(errors), pairwise(counts), strict=True)
    ]
    best, margin = estimate["evacuation_time"], estimate["evacuation_time_error"]
    return [
        {
            "cells": result.summary["cells"],
            "l1_error": error,
            "order": order,
            "evacuation_time": (time := result.evacuation_time),
            "time_error": None if time is None or margin is None else abs(time - best) + margin,
            "reference_time": best,
            "xi_error": result._curve_distance(finest, _TIMES_COMPARED),
            "method": result.summary["method"],
            "levels": result.summary["levels"],
        }
        for result, error, order in zip(results, errors, [None, *orders], strict=True)
    ]


def extrapolate(cells: list[int], times: list[float | None]) -> dict[str, Any]:
    """Extrapolate from the three finest grids by Richardson's rule, where their times behave."""
    finest = [time for time in times[-3:] if time is not None]
    if len(finest) < len(times[-3:]):
        return {"evacuation_time": None, "evacuation_time_error": None, "time_order": None}
    order = _observed_order(cells[-3:], finest) if len(finest) == 3 else None
    correction = (finest[-1] - finest[-2]) / ((cells[-1] / cells[-2]) ** (order or 1.0) - 1)
    if order is None:  # first order is assumed, with a margin as wide as all that was seen
        error = max(3 * abs(correction), max(finest) - min(finest))
    else:  # the last walkers' time need not keep to its order
        error = _SAFETY_FACTOR * max(abs(correction), abs(finest[-1] - finest[-2]))
    estimate = finest[-1] + correction
    return {"evacuation_time": estimate, "evacuation_time_error": error, "time_order": order}


def _observed_order(cells: list[int], times: list[float]) -> float | None:
    from scipy.optimize import brentq

    def mismatch(order: float) -> float:
        coarse, middle, fine = (float(count) ** -order for count in cells)
        before = (times[0] - times[1]) / (coarse - middle)
        return float(before - (times[1] - times[2]) / (middle - fine))

    low, high = _CREDIBLE_ORDERS
    return float(brentq(mismatch, low, high)) if mismatch(low) * mismatch(high) < 0 else None

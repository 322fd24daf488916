"""How large is the grid's error?"""

import math
import os
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hughes._errors import ScenarioError
from hughes._model.exact import exact_solution
from hughes._model.piecewise import PiecewiseLinear, l1_distance, steps
from hughes._scenario import limits
from hughes._scenario.advice import scenario_warnings
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.result import Result
from hughes._simulation.simulate import simulate, summary_of
from hughes._studies.options import check_count
from hughes._studies.study import Study, until_empty

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEFAULT_CELLS = (256, 512, 1024, 2048, 4096)
_REFERENCE_REFINEMENT = 4
_CREDIBLE_ORDERS = (0.4, 2.0)
_SAFETY_FACTOR = 1.25  # Roache's, for a grid convergence index from three grids


class Convergence(Study):
    _command = "convergence"
    _summary_file = "convergence.json"

    def plot(self) -> "Figure":
        from hughes._output.study_figures import draw_convergence

        return draw_convergence(self)


def convergence(
    scenario: Scenario | str | os.PathLike[str],
    cells: Iterable[int] | None = None,
    *,
    progress: bool = False,
) -> Convergence:
    """L1 errors and observed orders on several grids, and the extrapolated evacuation time.

    The errors are taken at time.end, or else when half the crowd has left. The reference is the
    exact solution where one is known, and else a run on a grid four times finer than the finest.
    """
    scenario, counts = as_scenario(scenario), plan_grids(cells)
    time = _comparison_time(scenario, counts[0])
    exact = exact_solution(scenario._problem, time)
    grids = counts if exact else [*counts, _REFERENCE_REFINEMENT * counts[-1]]
    variants = [  # all are checked before any runs
        until_empty(scenario.with_changes({"numerics.cells": count, "time.snapshots": [time]}))
        for count in grids
    ]
    results = [simulate(variant, progress=progress) for variant in variants]
    reference = exact[1] if exact else _profile(results[-1])

    errors = [l1_distance(_profile(result), reference) for result in results[: len(counts)]]
    orders = [
        math.log(coarse / fine) / math.log(more / fewer) if coarse > 0 and fine > 0 else None
        for (coarse, fine), (fewer, more) in zip(pairwise(errors), pairwise(counts), strict=True)
    ]
    times = [result.evacuation_time for result in results]
    rows = [
        {"cells": count, "l1_error": error, "order": order, "evacuation_time": evacuation_time}
        for count, error, order, evacuation_time in zip(
            counts, errors, [None, *orders], times, strict=False
        )
    ]
    summary = {
        "name": scenario.name,
        "units": scenario.units,
        "time": time,
        "reference": "exact" if exact else "finer-run",
        "reference_detail": f"example {exact[0]}'s exact solution"
        if exact
        else f"a finer run of {grids[-1]} cells",
        "rows": rows,
        **_extrapolate(grids, times),
        "warnings": scenario_warnings(scenario),
    }
    return Convergence(scenario, rows, summary)


def plan_grids(cells: Iterable[int] | None) -> list[int]:
    counts = list(_DEFAULT_CELLS if cells is None else cells)
    for count in counts:
        check_count("cells", count, limits.FEWEST_CELLS, limits.CELLS)
    if len(set(counts)) < 2:
        raise ScenarioError("cells needs two or more different counts, like 256,512,1024")
    return sorted(set(map(int, counts)))


def _comparison_time(scenario: Scenario, cells: int) -> float:
    coarse = summary_of(scenario.with_changes({"numerics.cells": cells, "time.snapshots": []}))
    if coarse["status"] == "end-time":
        return float(coarse["final_time"])
    return float(f"{coarse['t50'] or coarse['final_time'] / 2:.2g}")


def _profile(result: Result) -> PiecewiseLinear:
    return steps(result.profiles[0].edges, result.profiles[0].density)


def _extrapolate(cells: list[int], times: list[float | None]) -> dict[str, Any]:
    """Richardson's extrapolation from the three finest grids, where their times behave."""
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

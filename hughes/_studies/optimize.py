"""What is the best that guidance can do?"""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import KeyPath, dotted
from hughes._model.lower_bound import least_time
from hughes._progress import progress_bar
from hughes._scenario import limits
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._scenario.specs import Grid, Interval, Variation, drawn_value, read_variation
from hughes._simulation.result import Result
from hughes._simulation.simulate import simulate, summary_of
from hughes._studies.options import check_count
from hughes._studies.runner import MOST_JOBS, Workers, available_cores, local_workers, run_variants
from hughes._studies.study import Row, Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BEST_SCENARIO = "optimum.yaml"
_POPULATION_PER_KEY = 20
_GENERATIONS = 60
_TOLERANCE = 1e-5  # spread of the population's times, relative, at which the search ends
_NOT_EVACUATED = 1e30


@dataclass(frozen=True, eq=False, repr=False)
class Optimum(Study):
    """The best `parameters`, their `scenario` and its `result`. `rows` holds every run tried."""

    result: Result

    _command = "optimize"
    _summary_file = "optimum.json"

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self.summary["parameters"])

    @property
    def evacuation_time(self) -> float:
        return float(self.summary["evacuation_time"])

    def plot(self) -> "Figure":
        from hughes._output.study_figures import draw_optimum

        return draw_optimum(self)

    def _write_more(self, staging: Path) -> None:
        (staging / BEST_SCENARIO).write_bytes(self.scenario.to_yaml().encode())

    @classmethod
    def _file_names(cls, figure_format: str | None) -> list[str]:
        return [*super()._file_names(figure_format), BEST_SCENARIO]


def optimize(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    max_runs: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Optimum:
    """Find the least evacuation time, by differential evolution.

    `vary` maps dotted keys to (low, high) or "LO:HI", and defaults to the scenario's own.
    """
    given = as_scenario(scenario)
    variation, bounds = plan_search(given, vary, seed, max_runs, jobs)
    with local_workers(jobs or available_cores(), given) as workers, progress_bar(progress) as show:
        rows, has_converged = _search(variation.scenario, bounds, seed, max_runs, workers, show)

    best = min(rows, key=_objective)
    if best["evacuation_time"] is None:
        reason = best["warnings"] or "they reach time.end; raise or remove it"
        raise variation.error((), f"none of {len(rows)} runs within these ranges emptied: {reason}")
    parameters = {dotted(path): best[dotted(path)] for path in bounds}
    name = f"{given.name[:900]}-optimum"
    result = simulate(variation.scenario.with_changes(parameters | {"name": name, "vary": None}))
    warnings = variation.warnings + result.summary["warnings"]
    if failed := sum(row["evacuation_time"] is None for row in rows):
        warnings.append(f"{failed} of {len(rows)} runs were invalid or did not empty")
    if not has_converged:
        warnings.append("the search was still improving or spread out; raise --max-runs to go on")
    baseline = summary_of(given)
    summary = {
        "name": given.name,
        "units": given.units,
        "parameters": parameters,
        "evacuation_time": result.evacuation_time,
        **{key: result.summary[key] for key in ("method", "time_error", "reference_time")},
        "baseline_time": baseline["evacuation_time"],
        "baseline_time_error": baseline["time_error"],
        "lower_bound": least_time(result.scenario._problem, result.scenario.time.empty_fraction),
        "runs": len(rows),
        "converged": has_converged,
        "seed": int(seed),
        "warnings": warnings,
    }
    return Optimum(result.scenario, rows, summary, result)


def plan_search(
    scenario: Scenario,
    vary: Mapping[str, Any] | None,
    seed: int,
    max_runs: int | None,
    jobs: int | None,
) -> tuple[Variation, dict[KeyPath, tuple[float, float]]]:
    check_count("seed", seed, 0, 2**63)
    check_count("max_runs", max_runs, 10, limits.STUDY_RUNS)
    check_count("jobs", jobs, 1, MOST_JOBS)
    variation = read_variation(scenario, vary)
    return variation, {path: _bounds(variation, path) for path in variation.specs}


def _bounds(variation: Variation, path: KeyPath) -> tuple[float, float]:
    spec = variation.specs[path]
    if isinstance(spec, Interval):
        return spec
    if not isinstance(spec, Grid):
        if spec.name == "uniform":
            return spec.first, spec.second
    elif all(isinstance(v, int | float) for v in spec.values) and spec.values[0] < spec.values[-1]:
        return min(spec.values), max(spec.values)
    raise variation.error(path, "needs a range of numbers; write LO:HI with LO below HI")


def _objective(row: Row) -> float:
    if row["evacuation_time"] is not None:
        return float(row["evacuation_time"])
    # Fewer people left behind points the way to runs that do empty.
    return _NOT_EVACUATED * (
        3 if row["status"] == "invalid" else 1 + row["remaining"] / row["people"]
    )


def _search(
    scenario: Scenario,
    bounds: dict[KeyPath, tuple[float, float]],
    seed: int,
    max_runs: int | None,
    workers: Workers,
    show: Callable[[float], None],
) -> tuple[list[Row], bool]:
    from scipy.optimize import differential_evolution
    from scipy.stats import qmc

    rows: list[Row] = []
    size = _POPULATION_PER_KEY * len(bounds)
    budget = max_runs or size * _GENERATIONS
    size = min(size, budget // 2)

    def run_generation(points: FloatArray) -> FloatArray:
        variants = [
            {path: drawn_value(path, value) for path, value in zip(bounds, point, strict=True)}
            for point in points.T
        ]
        finished = {}
        for number, row in run_variants(scenario, enumerate(variants), len(variants), workers):
            finished[number] = {dotted(path): v for path, v in variants[number].items()} | row
            show((len(rows) + len(finished)) / budget)
        generation = [finished[number] for number in range(len(variants))]
        rows.extend(generation)
        return np.array([_objective(row) for row in generation])

    random = np.random.default_rng(seed)
    low, high = np.array(list(bounds.values()), dtype=float).T
    population = qmc.scale(qmc.LatinHypercube(len(bounds), rng=random).random(size), low, high)
    population[:2] = low, high  # the best is often at an end of the range
    outcome = differential_evolution(
        run_generation,
        list(bounds.values()),
        init=population,
        maxiter=budget // size - 1,
        tol=_TOLERANCE,
        rng=random,
        polish=False,  # it needs a smooth objective
        vectorized=True,
        updating="deferred",
    )
    return rows, bool(outcome.success)

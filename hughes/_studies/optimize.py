"""What is the best that guidance can do?"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from hughes._arrays import FloatArray
from hughes._errors import KeyPath, ScenarioError, dotted
from hughes._outcomes import summary_of
from hughes._output.study_data import Row, are_tied
from hughes._runs import Result, simulate
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._studies.kinds import least_time, studied
from hughes._studies.search import Search, given_values, plan_search, run_search
from hughes._studies.study import Study, failures_nearby, until_empty, with_all_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOT_EVACUATED = 1e30


@dataclass(frozen=True, eq=False, repr=False)
class BestOfSearch(Study):
    """The best `parameters`, their `scenario` and its `result`. `rows` holds every run tried."""

    result: Result

    _scenario_file: ClassVar[str]

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self.summary["parameters"])

    def _write_more(self, staging: Path) -> None:
        (staging / self._scenario_file).write_bytes(self.scenario.to_yaml().encode())

    @classmethod
    def _file_names(cls, figure_format: str | None) -> list[str]:
        return [*super()._file_names(figure_format), cls._scenario_file]


class Optimum(BestOfSearch):
    _command = "optimize"
    _summary_file = "optimum.json"
    _scenario_file = "optimum.yaml"

    @property
    def evacuation_time(self) -> float:
        return float(self.summary["evacuation_time"])

    def plot(self) -> "Figure":
        from hughes._output.figures.studies import draw_optimum

        return draw_optimum(self, self.result)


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
    search = plan_search(given, vary, seed, max_runs, jobs)
    rows, unfinished = run_search(search, _objective, _guesses(search), progress)
    best = min(rows, key=_objective)
    if best["evacuation_time"] is None:
        reason = best["warnings"] or "they reach time.end; raise or remove it"
        raise search.variation.error(
            (), f"none of {len(rows)} runs within these ranges emptied: {reason}"
        )

    parameters, baseline = search.values_in(best), summary_of(given)
    result = run_the_best(search, parameters, "optimum")
    warnings, notes = search.variation.warnings + result.summary["warnings"], []
    if failed := sum(row["evacuation_time"] is None for row in rows):
        warnings.append(f"{failed} of {len(rows)} runs were invalid or did not empty")
        ranges = {
            dotted(p): (low, best[dotted(p)], high) for p, (low, high) in search.bounds.items()
        }
        warnings += (
            f"the optimum borders on failure: with {key} only {change} "
            f"{'higher' if step > 0 else 'lower'}, not everyone gets out; keep a margin"
            for key, step, change in failures_nearby(result.scenario, ranges)
        )
    if walker := result.summary.get("last_walker"):
        notes.append(f"the search times the crowd alone, and the walker {walker} is out later")
    if are_tied(best, baseline):
        notes.append(
            "the difference from the scenario as given is within the errors of the two times"
        )
    elif best["evacuation_time"] > (baseline["evacuation_time"] or _NOT_EVACUATED):
        warnings.append(
            "the scenario as given is quicker than any run within these ranges; keep it"
        )
    summary = {
        "name": given.name,
        "units": given.units,
        "parameters": parameters,
        "bounds": {dotted(path): list(bounds) for path, bounds in search.bounds.items()},
        "evacuation_time": result.evacuation_time,
        **{
            key: result.summary[key]
            for key in ("method", "time_error", "reference_time", "target", "target_status")
        },
        "all_targets_status": result.summary["all_targets_status"],
        "baseline_time": baseline["evacuation_time"],
        "baseline_time_error": baseline["time_error"],
        "lower_bound": least_time(result.scenario),
        "runs": len(rows),
        "converged": not unfinished,
        "seed": int(seed),
        "notes": notes,
        "warnings": warnings + unfinished,
    }
    return Optimum(result.scenario, with_all_columns(rows), summary, result)


def run_the_best(search: Search, parameters: dict[str, float], suffix: str) -> Result:
    scenario = search.variation.scenario
    return simulate(
        scenario.with_changes(
            parameters | {"name": f"{scenario.name[:900]}-{suffix}", "vary": None}
        )
    )


def _objective(row: Row) -> float:
    if row["evacuation_time"] is not None:
        return float(row["evacuation_time"])
    # Fewer people left behind points the way to runs that do empty.
    return _NOT_EVACUATED * (
        3 if row["status"] == "invalid" else 1 + row["remaining"] / row["people"]
    )


def _guesses(search: Search) -> list[FloatArray]:
    """Start from the given values, and from the best fixed split, which a plateau may hide."""
    given = given_values(search)
    curves = [(i, path) for i, path in enumerate(search.bounds) if path[0] == "turning_curve"]
    scenario = search.variation.scenario
    if not any(_is_position(path) for _, path in curves):
        return [given]
    try:
        splits = studied(scenario).best_splits(until_empty(scenario), lambda _: None)
    except ScenarioError:
        return [given]
    resting = given.copy()
    for index, path in curves:
        number = path[2] if path[1:2] == ("curves",) and len(path) > 2 else 0
        if _is_position(path) and isinstance(number, int) and number < len(splits):
            resting[index] = splits[number]
        elif path[-1] == "slope":
            resting[index] = 0.0
    return [given, resting] if splits else [given]


def _is_position(path: KeyPath) -> bool:
    return path[-1] == "start" or (path[-3:-2] == ("points",) and path[-1] == 1)

"""Which values make the model follow a real evacuation?"""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import ScenarioError, dotted
from hughes._output.study_data import Row
from hughes._runs import Result, simulate
from hughes._scenario.interface import source_of
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._scenario.varying.specs import drawn_value
from hughes._simulation.observed import count_errors, observed_counts
from hughes._simulation.simulate import summary_of
from hughes._studies.optimize import BestOfSearch, run_the_best
from hughes._studies.search import Search, given_values, plan_search, run_search

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNUSABLE = 1e30
_RESOLVED = 1e-3  # of the people counted: no fit is told from another by less
_NUDGE = 0.005  # of a key's range
_LOOSE = 0.25  # of a key's range: a wider interval does not pin the key down


class Calibration(BestOfSearch):
    _command = "calibrate"
    _summary_file = "calibration.json"
    _scenario_file = "calibrated.yaml"

    def plot(self) -> "Figure":
        from hughes._output.figures.searches import draw_calibration

        return draw_calibration(self, self.result)


def calibrate(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    max_runs: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Calibration:
    """Fit keys to the scenario's `observed` counts, by least squares and differential evolution.

    `vary` maps dotted keys to (low, high) or "LO:HI", and defaults to the scenario's own.
    """
    given = as_scenario(scenario)
    search = plan_calibration(given, vary, seed, max_runs, jobs)
    resolved = _RESOLVED * float(observed_counts(given)[1][-1])
    unchecked = search.variation.scenario.with_changes({"numerics.check": False})
    quick = search._replace(variation=search.variation._replace(scenario=unchecked))
    rows, unfinished = run_search(quick, _misfit, [given_values(search)], progress, 0.01 * resolved)
    best = min(rows, key=_misfit)
    if _misfit(best) == _UNUSABLE:
        reason = best["warnings"] or "they end before the first count; raise or remove time.end"
        raise search.variation.error(
            (), f"none of {len(rows)} runs within these ranges is of use: {reason}"
        )

    parameters = search.values_in(best)
    result = run_the_best(search, parameters, "calibrated")
    intervals, as_good = _intervals(quick, rows, best, _errors(result), resolved)
    warnings, loose = search.variation.warnings + result.summary["warnings"], []
    for (key, value), (low, high) in zip(parameters.items(), search.bounds.values(), strict=True):
        least, most = intervals[key]
        if most - least > _LOOSE * (high - low):
            loose.append(key)
            warnings.append(
                f"the counts cannot pin down {key}: {least:.4g} to {most:.4g} fit about "
                "as well; set it from other knowledge, or fit fewer keys"
            )
        elif min(value - low, high - value) < _NUDGE * (high - low):
            warnings.append(f"{key} ends at a limit of its range, {value:.4g}; widen the range")
    summary = {
        "name": given.name,
        "units": given.units,
        "parameters": parameters,
        "bounds": {dotted(path): list(bounds) for path, bounds in search.bounds.items()},
        "intervals": intervals,
        "undetermined": loose,
        "as_good_below": as_good,
        "observed": result.summary["observed"],
        "baseline": summary_of(given)["observed"],
        **{
            key: result.summary[key]
            for key in ("evacuation_time", "method", "time_error", "reference_time")
        },
        "runs": len(rows),
        "converged": not unfinished,
        "seed": int(seed),
        "warnings": warnings + unfinished,
    }
    return Calibration(result.scenario, rows, summary, result)


def plan_calibration(
    scenario: Scenario,
    vary: Mapping[str, Any] | None,
    seed: int,
    max_runs: int | None,
    jobs: int | None,
) -> Search:
    if scenario.observed is None:
        message = "is missing, and there is nothing to fit to; add observed: {file: counts.csv}"
        raise source_of(scenario).error(("observed",), message)
    search = plan_search(scenario, vary, seed, max_runs, jobs)
    for path in search.bounds:
        if path[0] in ("observed", "time"):
            raise search.variation.error(
                path, "would change which counts are compared; leave it out"
            )
    return search


def _misfit(row: Row) -> float:
    return _UNUSABLE if row["rms_count_error"] is None else float(row["rms_count_error"])


def _errors(result: Result) -> FloatArray:
    return count_errors(result.scenario, result.t, result.out, result.status)


def _intervals(
    search: Search, rows: list[Row], best: Row, errors: FloatArray, resolved: float
) -> tuple[dict[str, list[float]], float]:
    """For each key, the values that fit about as well; and the misfit up to which they do.

    That is two standard errors, for as many independent counts as the errors' correlation leaves.
    The linearised model finds keys that stand in for each other, and the runs tried find plateaus.
    """
    square = float(errors @ errors) or 1.0
    correlation = min(max(float(errors[1:] @ errors[:-1]) / square, 0.0), 0.99)
    independent = max(len(errors) * (1 - correlation) / (1 + correlation) - len(search.bounds), 1.0)
    allowance = 4 * _misfit(best) ** 2 / independent + resolved**2
    as_good = float(np.sqrt(_misfit(best) ** 2 + allowance))

    slopes = np.array([_slope(search, best, path, errors) for path in search.bounds])
    curvature = slopes @ slopes.T / len(errors) + 1e-3 * allowance * np.eye(len(slopes))
    reaches = np.sqrt(allowance * np.linalg.inv(curvature).diagonal())
    intervals = {}
    for (path, (low, high)), reach in zip(search.bounds.items(), reaches.tolist(), strict=True):
        key = dotted(path)
        values = [row[key] for row in rows if _misfit(row) <= as_good]
        values += [best[key] + side * reach * (high - low) for side in (-1, 1)]
        intervals[key] = [max(min(values), low), min(max(values), high)]
    return intervals, as_good


def _slope(search: Search, best: Row, path: Any, errors: FloatArray) -> FloatArray:
    """How the errors change with a key, for each of its whole range."""
    (low, high), key, ends = search.bounds[path], dotted(path), []
    for side in (-1, 1):
        value = drawn_value(path, min(max(best[key] + side * _NUDGE * (high - low), low), high))
        try:
            nudged = simulate(
                search.variation.scenario.with_changes(search.values_in(best) | {key: value})
            )
        except ScenarioError:
            nudged = None
        is_usable = nudged is not None and len(_errors(nudged)) == len(errors)
        ends.append((value, _errors(nudged)) if nudged and is_usable else (best[key], errors))
    (below, fewer), (above, more) = ends
    return (more - fewer) * ((high - low) / (above - below) if above > below else 0.0)

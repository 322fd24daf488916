"""Which values make the model follow a real evacuation?"""

import math
import os
from collections.abc import Mapping
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from hughes._analysis.observed import (
    compared_counts,
    final_count,
    observed_by_exit,
)
from hughes._errors import dotted
from hughes._outcomes import summary_of
from hughes._progress import progress_bar
from hughes._scenario.interface import source_of
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._scenario.varying.specs import drawn_value
from hughes._studies.fitting import UNUSABLE, Attempt, Fitter, misfit_of
from hughes._studies.intervals import NUDGE, intervals_of
from hughes._studies.optimize import BestOfSearch, run_the_best
from hughes._studies.search import Search, given_values, plan_search, run_search
from hughes._studies.study import with_all_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STARTS, _SCREENED = 4, 5  # descents, and the points for each key from which they are chosen
_STEPS = 15  # in a descent, of a run for each key and one more
_AGREED = 1.01  # misfits within this factor are one fit
_FEWEST_FOR_A_SEARCH = 10
_RESOLVED = 1e-3  # of the people counted: no fit is told from another by less
_LOOSE = 0.25  # of a key's range: a wider interval does not pin the key down


class Calibration(BestOfSearch):
    _command = "calibrate"
    _summary_file = "calibration.json"
    _scenario_file = "calibrated.yaml"

    def plot(self) -> "Figure":
        from hughes._output.figures.studies import draw_calibration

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
    """Fit keys to the scenario's `observed` counts, by least squares from several starts.

    If those disagree, a global search by differential evolution follows.

    `vary` maps dotted keys to (low, high) or "LO:HI", and defaults to the scenario's own.
    """
    given = as_scenario(scenario)
    search = plan_calibration(given, vary, seed, max_runs, jobs)
    times, counts, _ = compared_counts(given)
    total = sum(map(final_count, observed_by_exit(given).values())) or float(counts[-1])
    resolved = _RESOLVED * total
    unchecked = search.variation.scenario.with_changes({"numerics.check": False})
    quick = search._replace(variation=search.variation._replace(scenario=unchecked))
    runs = count()
    with progress_bar(progress) as show:
        usual = _STARTS * _STEPS * (len(search.bounds) + 1)
        fitter = Fitter(quick, lambda: show(min(next(runs) / usual, 0.99)))
        best, do_agree = _fit_locally(fitter, resolved)
    fitter.on_run, unfinished = lambda: None, list[str]()
    if not do_agree:
        best, unfinished = _fit_globally(fitter, best, resolved, progress)
    rows = list(fitter.rows)
    if best.misfit == UNUSABLE:
        reason = best.row["warnings"] or "they end before the first count; raise or remove time.end"
        raise search.variation.error(
            (), f"none of {len(rows)} runs within these ranges is of use: {reason}"
        )

    parameters = search.values_in(best.row)
    result = run_the_best(search, parameters, "calibrated")
    # Final counts leave no errors to judge by, so each is taken to be binomial.
    chance = (
        1.96 * float(np.sqrt(np.mean(counts * (1 - counts / total))))
        if np.isinf(times).all()
        else 0
    )
    intervals, as_good = intervals_of(fitter, best, max(resolved, chance))
    warnings, loose = search.variation.warnings + result.summary["warnings"], []
    for (key, value), (low, high) in zip(parameters.items(), search.bounds.values(), strict=True):
        least, most = intervals[key]
        if most - least > _LOOSE * (high - low):
            loose.append(key)
            warnings.append(
                f"the counts cannot pin down {key}: {least:.4g} to {most:.4g} fit about "
                "as well; set it from other knowledge, or fit fewer keys"
            )
        elif min(value - low, high - value) < NUDGE * (high - low):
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
        "interval_runs": len(fitter.rows) - len(rows),
        "search": "least-squares" if do_agree else "global",
        "converged": not unfinished,
        "seed": int(seed),
        "warnings": warnings + unfinished,
    }
    return Calibration(result.scenario, with_all_columns(rows), summary, result)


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


def _fit_locally(fitter: Fitter, resolved: float) -> tuple[Attempt, bool]:
    """The best fit, and whether all starts but one came to it."""
    from scipy.stats import qmc

    search, keys = fitter.search, len(fitter.low)
    budget = (search.max_runs or math.inf) / 2
    spread = qmc.LatinHypercube(keys, rng=np.random.default_rng(search.seed))
    points = spread.random(max(int(min(_SCREENED * keys, budget / 4)), _STARTS - 1))
    given, *others = fitter.try_all(np.vstack((fitter.shares_of(given_values(search)), points)))
    starts = [given, *sorted(others, key=lambda attempt: attempt.misfit)]
    starts = [attempt for attempt in starts if attempt.misfit < UNUSABLE][:_STARTS]
    each = int(min(_STEPS * (keys + 1), (budget - len(fitter.rows)) / _STARTS))
    if len(starts) < _STARTS or each < 2 * (keys + 1):
        return min([given, *others], key=lambda attempt: attempt.misfit), False
    ends = fitter.descend(np.array([attempt.shares for attempt in starts]), each)
    best = min([*starts, *ends], key=lambda attempt: attempt.misfit)
    agreeing = sum(attempt.misfit <= _AGREED * best.misfit + 0.1 * resolved for attempt in ends)
    has_steps = any(isinstance(drawn_value(path, 0.5), int) for path in search.bounds)
    return best, agreeing >= _STARTS - 1 and not has_steps


def _fit_globally(
    fitter: Fitter, local: Attempt, resolved: float, progress: bool
) -> tuple[Attempt, list[str]]:
    search = fitter.search
    left = search.max_runs and max(search.max_runs - len(fitter.rows), _FEWEST_FOR_A_SEARCH)
    guess = np.array(list(search.values_in(local.row).values()))
    rows, unfinished = run_search(
        search._replace(max_runs=left), misfit_of, [guess], progress, 0.01 * resolved
    )
    fitter.rows += rows
    values = list(search.values_in(min(rows, key=misfit_of)).values())
    return fitter.try_all(np.array([fitter.shares_of(values)]))[0], unfinished

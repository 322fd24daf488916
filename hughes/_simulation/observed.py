"""A run beside the counts of a real evacuation."""

from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._scenario.interface import problem_of
from hughes._scenario.scenario import Scenario


def observed_counts(scenario: Scenario) -> tuple[FloatArray, FloatArray]:
    """The times and the counts. Where the count jumps, as at each person, it is that half way."""
    t, counts = np.array(scenario.observed.points if scenario.observed else ()).reshape(-1, 2).T
    times, first = np.unique(t, return_index=True)
    return times, (counts[first] + counts[np.append(first[1:], len(t)) - 1]) / 2


def count_errors(
    scenario: Scenario, t: FloatArray, out: dict[str, FloatArray], status: str
) -> FloatArray:
    """Predicted less observed, at the observed times that the run covers."""
    times, counts = observed_counts(scenario)
    is_covered = (times <= t[-1]) | (status != "end-time")
    return np.compress(is_covered, np.interp(times, t, predicted_counts(scenario, out)) - counts)


def predicted_counts(scenario: Scenario, out: dict[str, FloatArray]) -> FloatArray:
    exit = scenario.observed.exit if scenario.observed else None
    return out[exit] if exit is not None else np.asarray(sum(out.values()))


def observed_errors(
    scenario: Scenario, t: FloatArray, out: dict[str, FloatArray], status: str
) -> dict[str, Any] | None:
    """A positive error of a time means that the run is later."""
    if scenario.observed is None or scenario.observed.points is None:
        return None
    (times, counts), predicted = observed_counts(scenario), predicted_counts(scenario, out)
    errors, total = count_errors(scenario, t, out, status), scenario.observed.points[-1][1]
    # The few who remain at the evacuation time stand for the last of those counted.
    few = 1.01 * scenario.time.empty_fraction * problem_of(scenario).people
    is_rising = np.diff(counts, prepend=0.0) > 0
    reached = is_rising & (counts <= predicted[-1] + few)
    levels = np.minimum(counts[reached], predicted[-1] * (1 - 1e-12))
    after = predicted.searchsorted(levels).clip(1, len(t) - 1)
    rise = np.maximum(predicted[after] - predicted[after - 1], 1e-300)
    delays = (
        t[after] - (t[after] - t[after - 1]) * (predicted[after] - levels) / rise - times[reached]
    )
    has_last = is_rising.any() and bool(reached[is_rising][-1])
    return {
        "people": total,
        "last_time": float(times[is_rising][-1]) if is_rising.any() else None,
        "rms_count_error": float(np.sqrt(np.mean(errors**2))) if len(errors) else None,
        "max_count_error": float(np.abs(errors).max()) if len(errors) else None,
        "rms_time_error": float(np.sqrt(np.mean(delays**2))) if len(delays) else None,
        "mean_time_error": float(delays.mean()) if len(delays) else None,
        "last_time_error": float(delays[-1]) if has_last else None,
    }

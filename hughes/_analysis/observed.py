"""A run beside the counts of a real evacuation."""

from typing import NamedTuple

import numpy as np

from hughes._analysis.summary_types import ObservedErrors, ObservedExit
from hughes._arrays import FloatArray
from hughes._readers.counts import exit_named
from hughes._readers.point_table import PointTable
from hughes._scenario.interface import model_of
from hughes._scenario.scenario import Scenario


def observed_counts(scenario: Scenario) -> tuple[FloatArray, FloatArray]:
    """Return the times and the counts of all exits together. Final counts alone give none."""
    return _half_way(scenario.observed.points if scenario.observed else None)


def _half_way(points: PointTable | None) -> tuple[FloatArray, FloatArray]:
    """Where the count jumps, as at each person, it is taken half way."""
    t, counts = np.array(points or ()).reshape(-1, 2).T
    times, first = np.unique(t, return_index=True)
    return times, (counts[first] + counts[np.append(first[1:], len(t))[: len(first)] - 1]) / 2


def observed_by_exit(scenario: Scenario) -> dict[str, PointTable | float]:
    """Return the counts by the scenario's names, or none unless each has its own exit."""
    given = (scenario.observed.exits if scenario.observed else None) or {}
    names = [exit.name for exit in model_of(scenario).exits]
    by_name = {exit_named(label, names): counts for label, counts in given.items()}
    known = {name: by_name[name] for name in names if name in by_name}
    return known if len(known) == len(given) else {}


def final_count(counts: PointTable | float) -> float:
    return float(counts[-1][1] if isinstance(counts, PointTable) else counts)


class Compared(NamedTuple):
    """The counts that a calibration fits, in the order of their times. Final ones come last."""

    t: FloatArray  # infinite for a final count
    counts: FloatArray
    exits: list[str | None]  # None for all together


def compared_counts(scenario: Scenario) -> Compared:
    if not (by_exit := observed_by_exit(scenario)):
        t, counts = observed_counts(scenario)
        return Compared(t, counts, [None] * len(t))
    rows = sorted(
        (float(t), float(count), name)
        for name, own in by_exit.items()
        for t, count in (
            zip(*_half_way(own), strict=True) if isinstance(own, PointTable) else [(np.inf, own)]
        )
    )
    return Compared(
        np.array([row[0] for row in rows]),
        np.array([row[1] for row in rows]),
        [row[2] for row in rows],
    )


def count_errors(
    scenario: Scenario, t: FloatArray, out: dict[str, FloatArray], status: str
) -> FloatArray:
    """Return the predicted less the `compared_counts`, at the times that the run covers.

    A final count is compared as a share, because not everyone's exit may be known.
    """
    times, counts, exits = compared_counts(scenario)
    by_exit, names = observed_by_exit(scenario), np.array(exits)
    predicted = np.interp(times, t, predicted_counts(scenario, out))
    scale = sum(map(final_count, by_exit.values())) / (sum(out[n][-1] for n in by_exit) or 1.0)
    for name in by_exit:
        own = names == name
        predicted[own] = np.interp(times[own], t, out[name]) * np.where(
            times[own] < np.inf, 1, scale
        )
    return np.compress((times <= t[-1]) | (status != "end-time"), predicted - counts)


def _rms(errors: FloatArray) -> float | None:
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else None


def predicted_counts(scenario: Scenario, out: dict[str, FloatArray]) -> FloatArray:
    exit = scenario.observed.exit if scenario.observed else None
    return out[exit] if exit is not None else np.asarray(sum(out.values()))


def observed_errors(
    scenario: Scenario, t: FloatArray, out: dict[str, FloatArray], status: str
) -> ObservedErrors | None:
    if scenario.observed is None:
        return None
    errors, by_exit = _of_the_total(scenario, t, out, status), observed_by_exit(scenario)
    if not by_exit:
        return errors
    counted, left = sum(map(final_count, by_exit.values())), sum(out[n][-1] for n in by_exit)
    few, exits = 1.01 * scenario.time.empty_fraction * model_of(scenario).people, {}
    for name, counts in by_exit.items():
        rows = counts.array if isinstance(counts, PointTable) else None
        is_over = status != "end-time" and out[name][-1] > few
        exits[name] = ObservedExit(
            people=final_count(counts),
            share=final_count(counts) / (counted or 1.0),
            predicted_share=float(out[name][-1] / left) if left else None,
            last_time=None if rows is None else float(rows[rows[:, 1].argmax(), 0]),
            predicted_last_time=float(np.interp(out[name][-1] - few, out[name], t))
            if is_over
            else None,
        )
    wrong = sum(abs((one["predicted_share"] or 0.0) - one["share"]) for one in exits.values()) / 2
    return errors | {
        "people": errors["people"] or counted,
        "exits": exits,
        "wrong_exit_share": wrong if left else None,
        "rms_exit_error": _rms(count_errors(scenario, t, out, status)),
    }


def _of_the_total(
    scenario: Scenario, t: FloatArray, out: dict[str, FloatArray], status: str
) -> ObservedErrors:
    """A positive error of a time means that the run is later."""
    (times, counts), predicted = observed_counts(scenario), predicted_counts(scenario, out)
    points = scenario.observed.points if scenario.observed else None
    is_covered, total = (times <= t[-1]) | (status != "end-time"), final_count(points or 0.0)
    errors = np.compress(is_covered, np.interp(times, t, predicted) - counts)
    # The few who remain at the evacuation time stand for the last of those counted.
    few = 1.01 * scenario.time.empty_fraction * model_of(scenario).people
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
        "rms_count_error": _rms(errors),
        "max_count_error": float(np.abs(errors).max()) if len(errors) else None,
        "rms_time_error": _rms(delays),
        "mean_time_error": float(delays.mean()) if len(delays) else None,
        "last_time_error": float(delays[-1]) if has_last else None,
    }

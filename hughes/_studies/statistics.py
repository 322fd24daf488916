"""What a sample of runs says: quantiles, the chance of missing a target, and what matters."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.smoke import DOSE_LEVELS
from hughes._output.study_data import Row

LEVELS = (0.05, 0.5, 0.9, 0.95, 0.99)
CONFIDENCE = 0.95

_FEWEST_TO_RANK = 16
_MOST_PIECES = 16


def time_quantiles(rows: list[Row]) -> list[dict[str, float | None]]:
    """Return quantiles with intervals from order statistics, and the runs' error near each.

    A run that did not empty ranks after all that did. An invalid one might rank anywhere, so the
    limits hold for both extremes. None stands for whatever that leaves open.
    """
    timed = sorted(
        (row for row in rows if row["evacuation_time"] is not None),
        key=lambda row: row["evacuation_time"],
    )
    invalid, quantiles = sum(row["status"] == "invalid" for row in rows), []
    times = [row["evacuation_time"] for row in timed]
    for level in LEVELS:
        quantile, around = _quantile(times, len(rows), invalid, level)
        errors = [row.get("time_error") for row in timed[around]]
        is_known = quantile["value"] is not None and None not in errors
        error = float(np.median(np.array(errors))) if is_known else None
        quantiles.append(quantile | {"time_error": error})
    return quantiles


def _quantile(
    ordered: list[float], runs: int, unranked: int, level: float
) -> tuple[dict[str, float | None], slice]:
    """Also return which of the values lie in its interval."""
    from scipy.stats import binom

    def ranked(rank: float) -> float | None:
        return float(ordered[int(rank) - 1]) if 1 <= rank <= len(ordered) else None

    rank, tail = math.ceil(round(level * runs, 9)), (1 - CONFIDENCE) / 2
    low = int(binom.ppf(tail, runs, level)) - unranked
    high = int(binom.ppf(1 - tail, runs, level)) + 1
    value = ranked(rank) if ranked(rank) == ranked(rank - unranked) else None
    quantile = {"level": level, "value": value, "low": ranked(low), "high": ranked(high)}
    return quantile, slice(max(low - 1, 0), high)


def miss_probability(rows: list[Row]) -> dict[str, float | int | None] | None:
    if all(row["target"] is None for row in rows):
        return None
    counts = Counter(row["target_status"] for row in rows)
    missed, undecided = counts["missed"], len(rows) - counts["missed"] - counts["met"]
    close_misses = sum(
        row.get("miss_chance") or (row["target_margin"] or 0) < 0
        for row in rows
        if row["target_status"] == "too-close"
    )
    is_known = undecided == counts["too-close"]
    return {
        "value": (missed + close_misses) / len(rows) if is_known else None,
        **_interval(missed, undecided, len(rows)),
        "missed": missed,
        "undecided": undecided,
    }


def _interval(hits: int, undecided: int, runs: int) -> dict[str, float]:
    """Clopper and Pearson's, which holds however the undecided runs would go."""
    from scipy.stats import binomtest

    return {
        "low": float(binomtest(hits, runs).proportion_ci(CONFIDENCE).low),
        "high": float(binomtest(hits + undecided, runs).proportion_ci(CONFIDENCE).high),
    }


def dose_statistics(rows: list[Row]) -> dict[str, Any]:
    """Describe the runs' greatest doses. A run that ends with people in smoke might reach more."""
    doses, so_far = list[float](), list[float]()
    for row in rows:
        is_clear_air = row["dose_max"] is None and row["status"] != "invalid"
        is_final = is_clear_air or row["time_inside_max"] is not None
        (doses if is_final else so_far).append(row["dose_max"] or 0.0)
    doses.sort()
    chances = {}
    for name, level in DOSE_LEVELS.items():
        hits, undecided = sum(d > level for d in doses + so_far), sum(d <= level for d in so_far)
        value = None if undecided else hits / len(rows)
        chances[name] = {"value": value, **_interval(hits, undecided, len(rows))}
    quantiles = [_quantile(doses, len(rows), len(so_far), level)[0] for level in LEVELS]
    return {"quantiles": quantiles, "chance_over": chances}


def without_intervals(statistics: Any) -> Any:
    """Drop the intervals of pooled groups, which share their draws and are not independent."""
    if isinstance(statistics, list):
        return [without_intervals(item) for item in statistics]
    if not isinstance(statistics, dict):
        return statistics
    return {
        k: None if k in ("low", "high") else without_intervals(v) for k, v in statistics.items()
    }


def influences(
    groups: Sequence[list[Row]], keys: Sequence[str], chance: str | None = None
) -> list[dict[str, str | float]]:
    """Each key's own share of the time's variance within the groups, the largest first.

    The time is fitted by a sum of broken lines, one in each key. Fitting all at once keeps one key
    from being noise to the next, and a line follows a long tail, which a bin's mean does not. A
    seed, named by `chance`, gets what is left once the keys' products are fitted too.
    """
    names = [*keys, chance] if chance else keys
    total, explained = 0.0, np.zeros(len(names))
    for group in groups:
        rows = [row for row in group if row["evacuation_time"] is not None]
        times = np.array([row["evacuation_time"] for row in rows])
        if len(rows) < max(_FEWEST_TO_RANK, 2 * len(keys)) or np.ptp(times) <= 1e-9 * times.max():
            continue
        values = [np.array([row[key] for row in rows], float) for key in keys]
        explained += _variances(times - times.mean(), values, chance is not None)
        total += float(times.var())
    shares = (explained / max(total, explained.sum())).tolist() if total else []
    ranking = sorted(zip(names, shares, strict=False), key=lambda pair: -pair[1])
    return [{"key": key, "share": float(share)} for key, share in ranking]


def _variances(times: FloatArray, values: list[FloatArray], has_noise: bool) -> list[float]:
    if not values:
        return [float(times.var())]
    count = len(times)
    pieces = min(max(math.isqrt(count // (2 * len(values))), 1), _MOST_PIECES)
    bases = [_broken_lines(own, pieces) for own in values]
    weights = np.linalg.lstsq(np.hstack(bases), times)[0].reshape(len(values), -1)
    variances = [float((basis @ own).var()) for basis, own in zip(bases, weights, strict=True)]
    if not has_noise:
        return variances
    products = [one * other for one, other in combinations((v - v.mean() for v in values), 2)]
    terms = np.column_stack([np.ones(count), *bases, *products[: count // 4]])
    left = times - terms @ np.linalg.lstsq(terms, times)[0]
    noise = float(left @ left) / max(count - terms.shape[1], 1)
    return [*(max(own - noise * pieces / count, 0.0) for own in variances), noise]


def _broken_lines(values: FloatArray, pieces: int) -> FloatArray:
    """A column for each ramp between two quantiles of the values, less its mean."""
    knots = np.quantile(values, np.linspace(0, 1, pieces + 1))
    ramps = values[:, None].clip(knots[:-1], knots[1:]) - knots[:-1]
    return np.asarray((ramps - ramps.mean(axis=0)) / np.maximum(np.diff(knots), 1e-300))

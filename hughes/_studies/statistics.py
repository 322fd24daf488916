"""What a sample of runs says: quantiles, the chance of missing a target, and what matters."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._output.study_data import Row

LEVELS = (0.05, 0.5, 0.9, 0.95, 0.99)
CONFIDENCE = 0.95

_FEWEST_TO_RANK = 16
_MOST_PIECES = 16


def time_quantiles(rows: list[Row]) -> list[dict[str, float | None]]:
    """With confidence intervals from order statistics, and the error of the runs around each.

    A run that did not empty ranks after all that did. An invalid one might rank anywhere, so the
    limits hold for both extremes. None stands for whatever that leaves open.
    """
    from scipy.stats import binom

    timed = sorted(
        (row for row in rows if row["evacuation_time"] is not None),
        key=lambda row: row["evacuation_time"],
    )
    invalid, tail = sum(row["status"] == "invalid" for row in rows), (1 - CONFIDENCE) / 2

    def ranked(rank: float) -> float | None:
        return float(timed[int(rank) - 1]["evacuation_time"]) if 1 <= rank <= len(timed) else None

    quantiles = []
    for level in LEVELS:
        rank = math.ceil(round(level * len(rows), 9))
        low = int(binom.ppf(tail, len(rows), level)) - invalid
        high = int(binom.ppf(1 - tail, len(rows), level)) + 1
        errors = [row.get("time_error") for row in timed[max(low - 1, 0) : high]]
        value = ranked(rank) if ranked(rank) == ranked(rank - invalid) else None
        is_known = value is not None and None not in errors
        quantiles.append(
            {
                "level": level,
                "value": value,
                "low": ranked(low),
                "high": ranked(high),
                "time_error": float(np.median(np.array(errors))) if is_known else None,
            }
        )
    return quantiles


def miss_probability(rows: list[Row]) -> dict[str, float | int | None] | None:
    """With Clopper and Pearson's interval, which holds however the undecided runs would go."""
    from scipy.stats import binomtest

    if all(row["target"] is None for row in rows):
        return None
    counts = Counter(row["target_status"] for row in rows)
    missed, undecided = counts["missed"], len(rows) - counts["missed"] - counts["met"]
    close_misses = sum(
        row["target_status"] == "too-close" and row["target_margin"] < 0 for row in rows
    )
    is_known = undecided == counts["too-close"]
    return {
        "value": (missed + close_misses) / len(rows) if is_known else None,
        "low": float(binomtest(missed, len(rows)).proportion_ci(CONFIDENCE).low),
        "high": float(binomtest(missed + undecided, len(rows)).proportion_ci(CONFIDENCE).high),
        "missed": missed,
        "undecided": undecided,
    }


def without_intervals(statistics: dict[str, Any]) -> dict[str, Any]:
    """For pooled groups. They share their draws, so the rows are not independent."""
    unknown, odds = {"low": None, "high": None}, statistics["miss_probability"]
    quantiles = [quantile | unknown for quantile in statistics["quantiles"]]
    return {"quantiles": quantiles, "miss_probability": odds and odds | unknown}


def influences(groups: Sequence[list[Row]], keys: Sequence[str]) -> list[dict[str, str | float]]:
    """Each key's own share of the time's variance within the groups, the largest first.

    The time is fitted by a sum of broken lines, one in each key. Fitting all at once keeps one key
    from being noise to the next, and a line follows a long tail, which a bin's mean does not.
    """
    total, explained = 0.0, np.zeros(len(keys))
    for group in groups:
        rows = [row for row in group if row["evacuation_time"] is not None]
        times = np.array([row["evacuation_time"] for row in rows])
        if len(rows) < max(_FEWEST_TO_RANK, 2 * len(keys)) or np.ptp(times) <= 1e-9 * times.max():
            continue
        pieces = min(max(math.isqrt(len(rows) // (2 * len(keys))), 1), _MOST_PIECES)
        bases = [_broken_lines(np.array([row[key] for row in rows], float), pieces) for key in keys]
        weights = np.linalg.lstsq(np.hstack(bases), times - times.mean())[0].reshape(len(keys), -1)
        explained += [(basis @ own).var() for basis, own in zip(bases, weights, strict=True)]
        total += float(times.var())
    shares = (explained / max(total, explained.sum())).tolist() if total else []
    ranking = sorted(zip(keys, shares, strict=False), key=lambda pair: -pair[1])
    return [{"key": key, "share": float(share)} for key, share in ranking]


def _broken_lines(values: FloatArray, pieces: int) -> FloatArray:
    """A column for each ramp between two quantiles of the values, less its mean."""
    knots = np.quantile(values, np.linspace(0, 1, pieces + 1))
    ramps = values[:, None].clip(knots[:-1], knots[1:]) - knots[:-1]
    return np.asarray((ramps - ramps.mean(axis=0)) / np.maximum(np.diff(knots), 1e-300))

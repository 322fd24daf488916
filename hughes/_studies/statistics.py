"""What a sample of runs says: quantiles, the chance of missing a target, and what matters."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hughes._output.study_data import Row

LEVELS = (0.05, 0.5, 0.9, 0.95, 0.99)
CONFIDENCE = 0.95

_FEWEST_TO_RANK = 16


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


def influences(groups: Sequence[list[Row]], keys: Sequence[str]) -> list[dict[str, str | float]]:
    """Each key's own share of the time's variance within the groups, the largest first.

    It is the correlation ratio over bins of equal size, less what so many bins explain by chance.
    """
    from scipy.stats import binned_statistic, rankdata

    total, unexplained = 0.0, dict.fromkeys(keys, 0.0)
    for group in groups:
        rows = [row for row in group if row["evacuation_time"] is not None]
        times = np.array([row["evacuation_time"] for row in rows])
        if len(rows) < _FEWEST_TO_RANK or np.ptp(times) <= 1e-9 * times.max():
            continue
        total += float(times.var(ddof=1))
        for key in keys:
            ranks, bins = rankdata([row[key] for row in rows], "ordinal"), math.isqrt(len(rows))
            means, _, numbers = binned_statistic(ranks, times, bins=bins)
            unexplained[key] += float(np.sum((times - means[numbers - 1]) ** 2)) / (
                len(rows) - bins
            )
    ranking = sorted(unexplained, key=unexplained.__getitem__) if total else []
    return [{"key": key, "share": max(1 - unexplained[key] / total, 0.0)} for key in ranking]

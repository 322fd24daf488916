"""Quantiles of the evacuation time, with confidence intervals from order statistics."""

import math

import numpy as np

from hughes._studies.study import Row

LEVELS = (0.05, 0.5, 0.9, 0.95, 0.99)
CONFIDENCE = 0.95


def time_quantiles(rows: list[Row]) -> list[dict[str, float | None]]:
    """A run that did not empty ranks after all that did, and an invalid one has no rank.

    None stands for a value among the runs that did not empty, or a limit beyond the sample.
    """
    from scipy.stats import binom

    valid = [row["evacuation_time"] for row in rows if row["status"] != "invalid"]
    times = np.sort([math.inf if time is None else time for time in valid])

    def ranked(rank: float) -> float | None:
        is_known = 1 <= rank <= len(times) and math.isfinite(times[int(rank) - 1])
        return float(times[int(rank) - 1]) if is_known else None

    tail = (1 - CONFIDENCE) / 2
    return [
        {
            "level": level,
            "value": ranked(math.ceil(round(level * len(times), 9))),
            "low": ranked(binom.ppf(tail, len(times), level)),
            "high": ranked(binom.ppf(1 - tail, len(times), level) + 1),
        }
        for level in LEVELS
    ]

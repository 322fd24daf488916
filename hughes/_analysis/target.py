"""Is everyone out in time?"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hughes._analysis.summary_types import TargetFigures
from hughes._arrays import FloatArray

TARGET_KEYS = tuple(TargetFigures.__annotations__)
_WORSE = ("met", "too-close", "unknown", "missed")


class Emptying(NamedTuple):
    """How the whole facility, or one area, emptied."""

    time: float | None
    error: float | None
    t: FloatArray
    remaining: FloatArray
    is_cut_short: bool  # by time.end
    is_smooth: bool  # a part of a person remains, where a whole one may or may not


def undecided(target: float | None) -> TargetFigures:
    status = None if target is None else "unknown"
    return TargetFigures(
        target=target,
        target_status=status,
        target_margin=None,
        remaining_at_target=None,
        miss_chance=None,
    )


def against_target(target: float | None, emptying: Emptying) -> TargetFigures:
    """The status is met, missed, too-close, or unknown if the run ends before the target."""
    time, error, t, remaining, is_cut_short, is_smooth = emptying
    if target is None or (is_cut_short and t[-1] < target):
        return undecided(target)
    margin = None if time is None else target - time
    is_empty = margin is not None and margin >= 0
    inside, chance = 0.0 if is_empty else float(np.interp(target, t, remaining)), None
    if is_smooth and not is_empty and inside < min(1, remaining[0]) - 1e-6:
        status, chance = "too-close", -math.expm1(-inside)  # stragglers are a Poisson count
    elif margin is not None and error and abs(margin) <= error:
        status = "too-close"
    else:
        status = "met" if is_empty else "missed"
    return TargetFigures(
        target=target,
        target_status=status,
        target_margin=margin,
        remaining_at_target=inside,
        miss_chance=chance,
    )


def with_walkers(
    crowd: TargetFigures, walkers: Sequence[tuple[float | None, float | None, float]]
) -> TargetFigures:
    """Judge a target once more, counting the walkers.

    Each has a time, its error, and the time until which they are known to be inside without one.
    """
    target, status = crowd["target"], crowd["target_status"]
    margin, inside, chance = (
        crowd["target_margin"],
        crowd["remaining_at_target"],
        crowd["miss_chance"],
    )
    if target is None or status is None or inside is None:
        return undecided(target)
    for time, error, end in walkers:
        own = against_target(
            target, Emptying(time, error, np.array([end]), np.ones(1), time is None, False)
        )
        own_margin, own_inside = own["target_margin"], own["remaining_at_target"]
        if own_inside is None:
            return own
        margin = None if margin is None or own_margin is None else min(margin, own_margin)
        status = max(status, str(own["target_status"]), key=_WORSE.index)
        inside, chance = inside + own_inside, None if own_inside else chance
    return TargetFigures(
        target=target,
        target_status=status,
        target_margin=margin,
        remaining_at_target=inside,
        miss_chance=chance,
    )


def worst_status(statuses: Iterable[str | None]) -> str | None:
    """Return the status of several targets together, or None if there is no target."""
    return max(filter(None, statuses), key=_WORSE.index, default=None)

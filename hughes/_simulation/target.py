"""Is everyone out in time?"""

import math
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray

TARGET_KEYS = ("target", "target_status", "target_margin", "remaining_at_target", "miss_chance")
_WORSE = ("met", "too-close", "missed")


class Emptying(NamedTuple):
    """Of everything, or of an area."""

    time: float | None
    error: float | None
    t: FloatArray
    remaining: FloatArray
    is_cut_short: bool  # by time.end
    is_smooth: bool  # a part of a person remains, where a whole one may or may not


def undecided(target: float | None) -> dict[str, Any]:
    status = None if target is None else "unknown"
    return dict.fromkeys(TARGET_KEYS) | {"target": target, "target_status": status}


def against_target(target: float | None, emptying: Emptying) -> dict[str, Any]:
    """The status is met, missed, too-close, or unknown if the run ends before the target."""
    time, error, t, remaining, is_cut_short, is_smooth = emptying
    if target is None or (is_cut_short and t[-1] < target):
        return undecided(target)
    margin = None if time is None else target - time
    is_empty = margin is not None and margin >= 0
    inside, chance = 0.0 if is_empty else float(np.interp(target, t, remaining)), None
    if is_smooth and not is_empty and inside < min(1, remaining[0]) - 1e-6:
        verdict, chance = "too-close", -math.expm1(-inside)  # stragglers are a Poisson count
    elif margin is not None and error and abs(margin) <= error:
        verdict = "too-close"
    else:
        verdict = "met" if is_empty else "missed"
    return dict(zip(TARGET_KEYS, (target, verdict, margin, inside, chance), strict=True))


def last_walker(summary: dict[str, Any]) -> str | None:
    """The walker who is out last, or never, if that is after the crowd."""
    walkers, crowd = summary.get("walkers", {}), summary["evacuation_time"]
    times = {
        name: math.inf if one["time"] is None else one["time"] for name, one in walkers.items()
    }
    name = max(times, key=times.__getitem__, default=None)
    return None if name is None or crowd is None or times[name] <= crowd else name


def with_walkers(
    keys: dict[str, Any], walkers: list[tuple[float | None, float | None]], end: float
) -> dict[str, Any]:
    """The target's `keys` once more, for walkers with these times and errors.

    `end` is the latest time to which anyone is followed.
    """
    keys, target = {key: keys[key] for key in TARGET_KEYS}, keys["target"]
    for time, error in walkers if target is not None else ():
        if keys["target_status"] == "unknown":
            break
        alone = Emptying(time, error, np.array([end]), np.ones(1), time is None, False)
        own = against_target(target, alone)
        if own["target_status"] == "unknown":
            return own
        margins = keys["target_margin"], own["target_margin"]
        keys["target_margin"] = None if None in margins else min(margins)
        keys["target_status"] = max(keys["target_status"], own["target_status"], key=_WORSE.index)
        keys["remaining_at_target"] += own["remaining_at_target"]
        keys["miss_chance"] = None if own["remaining_at_target"] else keys["miss_chance"]
    return keys

"""Is everyone out in time?"""

import math
from typing import Any

import numpy as np

from hughes._recording.record import Series

TARGET_KEYS = ("target", "target_status", "target_margin", "remaining_at_target")


def against_target(
    target: float | None, status: str, time: float | None, error: float | None, series: Series
) -> dict[str, Any]:
    """The status is met, missed, too-close, or unknown if the run ends before the target."""
    if target is None:
        return dict.fromkeys(TARGET_KEYS)
    if status == "end-time" and series.t[-1] < target:
        return dict(zip(TARGET_KEYS, (target, "unknown", None, None), strict=True))
    margin = None if time is None else target - time
    inside = float(np.interp(target, series.t, series.remaining))
    if margin is None:
        verdict = "missed"
    elif error and abs(margin) <= error:
        verdict = "too-close"
    else:
        verdict = "met" if margin >= 0 else "missed"
    is_empty = margin is not None and margin >= 0
    return dict(
        zip(TARGET_KEYS, (target, verdict, margin, 0.0 if is_empty else inside), strict=True)
    )


def last_walker(summary: dict[str, Any]) -> str | None:
    """The walker who is out last, or never, if that is after the crowd."""
    walkers, crowd = summary.get("walkers", {}), summary["evacuation_time"]
    times = {
        name: math.inf if one["time"] is None else one["time"] for name, one in walkers.items()
    }
    name = max(times, key=times.__getitem__, default=None)
    return None if name is None or crowd is None or times[name] <= crowd else name


def target_with_walkers(summary: dict[str, Any], series: Series, end: float) -> dict[str, Any]:
    """The target's keys once more. `end` is the latest time to which anyone is followed."""
    target, keys = summary["target"], {key: summary[key] for key in TARGET_KEYS}
    if target is None or keys["target_status"] == "unknown":
        return keys
    if (last := summary.get("last_walker")) is not None:
        time, error = (summary["walkers"][last][key] for key in ("time", "time_error"))
        if time is None and end < target:
            return dict(zip(TARGET_KEYS, (target, "unknown", None, None), strict=True))
        later = against_target(target, "evacuated", time, error, series)
        is_close = later["target_status"] == "met" and keys["target_status"] == "too-close"
        keys |= {key: later[key] for key in ("target_margin", "target_status")[: 2 - is_close]}
    times = (one["time"] for one in summary.get("walkers", {}).values())
    keys["remaining_at_target"] += sum(time is None or time > target for time in times)
    return keys

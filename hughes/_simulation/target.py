"""Is everyone out in time?"""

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

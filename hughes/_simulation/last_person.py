"""When the last whole person is out, which a long tail of delays puts well before the end."""

import math
from typing import Any

import numpy as np

from hughes._model.delays import is_spread
from hughes._recording.record import HALF_A_PERSON, Series
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.error_bars import Verdict

_WELL_BEFORE = 0.95
_FIRST_STEP, _GROWTH, _MOST_STEPS = 1e-4, 1.25, 40  # past the end; the first is a share of the time


def last_person(driver: Driver, verdict: Verdict, is_smooth: bool) -> dict[str, Any]:
    last, end = driver.record.milestones()["last_person_time"], driver.record.evacuation_time()
    errors = (verdict.time_error or 0.0) + (verdict.last_person_error or 0.0)
    is_early = bool(last and end and last < min(_WELL_BEFORE * end, end - errors))
    has_tail = is_smooth and any(is_spread(room.delay) for room in driver.problem.rooms)
    return {
        "last_person_time": last,
        "last_person_time_error": verdict.last_person_error,
        "tail_decides": is_early and has_tail,
    }


def last_person_past_the_end(
    driver: Driver, series: Series, time_error: float | None, on_progress: OnProgress
) -> dict[str, Any]:
    """For a crowd so large that its empty fraction is more than half a person."""
    times, remaining, step = [*series.t], [*series.remaining], _FIRST_STEP * driver.t
    for _ in range(_MOST_STEPS):
        if remaining[-1] <= HALF_A_PERSON or driver.t >= driver.end:
            break
        driver.run_on(min(driver.t + step, driver.end), on_progress)
        times, remaining = [*times[-1:], driver.t], [*remaining[-1:], driver.record.remaining()]
        step *= _GROWTH
    if remaining[-1] > HALF_A_PERSON:
        return {}
    after = max(int(np.argmax(np.less_equal(remaining, HALF_A_PERSON))), 1)
    rows = [after, after - 1]
    time = float(np.interp(HALF_A_PERSON, np.take(remaining, rows), np.take(times, rows)))
    gap = math.fabs(times[after] - times[after - 1])
    error = None if time_error is None else time_error + gap
    return {"last_person_time": time, "last_person_time_error": error}

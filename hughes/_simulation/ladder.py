"""Front tracking at several resolutions: the finest that is quick enough, and its error."""

import math
from collections.abc import Callable
from typing import NamedTuple

from hughes._recording.method import TooMuchWorkError
from hughes._scenario import limits
from hughes._simulation.driver import Driver

#: Makes a finished run at so many levels, within so many events.
Runner = Callable[[int, float], Driver]

_EVENTS_ON_A_RUNG = 2 / 3  # of those of the first try


class Outcome(NamedTuple):
    status: str
    time: float | None


class Reference(NamedTuple):
    status: str
    time: float | None
    error: float | None  # None if coarser runs do not empty
    levels: int


def outcome_of(driver: Driver) -> Outcome:
    return Outcome(driver.status, driver.record.evacuation_time())


class Ladder:
    """It counts events rather than seconds, so that every machine makes the same choice."""

    def __init__(self) -> None:
        self.times: dict[int, float] = {}
        self.was_cut_short = False

    def finest(self, run: Runner, levels: int, most_events: float) -> tuple[int, Driver]:
        """At `levels` if that takes no more events, or else at the most levels that are quick.

        The fewest levels have no limit, so that there always is a result.
        """
        try:
            if levels > limits.FEWEST_LEVELS:
                return levels, run(levels, most_events)
        except TooMuchWorkError:
            self.was_cut_short = True
        rung, budget = limits.FEWEST_LEVELS, _EVENTS_ON_A_RUNG * most_events
        driver = run(rung, math.inf)
        while 2 * rung < levels and 2 * driver.method.work() <= budget:
            if (time := driver.record.evacuation_time()) is not None:
                self.times[rung] = time
            try:
                rung, driver = 2 * rung, run(2 * rung, budget)
            except TooMuchWorkError:
                break
        return rung, driver

    def estimate(self, run: Runner, levels: int, finest: Outcome) -> Reference:
        """Nested levels can share one error, which the last term covers."""
        if not finest.time:
            return Reference(*finest, finest.time, levels)
        coarser = (
            self.times.get(rung) or run(rung, math.inf).record.evacuation_time()
            for rung in (levels // 2, levels // 4)
        )
        gaps = [abs(finest.time - time) for time in coarser if time is not None]
        error = 2 * max(gaps) + 8 * finest.time / levels**2 if len(gaps) == 2 else None
        return Reference(*finest, error, levels)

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
    last_person_time: float | None


class Reference(NamedTuple):
    status: str
    time: float | None
    error: float | None  # None if coarser runs do not empty
    levels: int
    last_person_time: float | None
    last_person_error: float | None


def outcome_of(driver: Driver) -> Outcome:
    record = driver.record
    return Outcome(driver.status, record.evacuation_time(), record.milestones()["last_person_time"])


class Ladder:
    """It counts events rather than seconds, so that every machine makes the same choice."""

    def __init__(self) -> None:
        self.outcomes: dict[int, Outcome] = {}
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
            if driver.record.evacuation_time() is not None:
                self.outcomes[rung] = outcome_of(driver)
            try:
                rung, driver = 2 * rung, run(2 * rung, budget)
            except TooMuchWorkError:
                break
        return rung, driver

    def estimate(self, run: Runner, levels: int, finest: Outcome) -> Reference:
        status, time, last = finest
        if not time:
            return Reference(status, time, time, levels, last, None if last else last)
        coarser = [
            self.outcomes.get(rung) or outcome_of(run(rung, math.inf))
            for rung in (levels // 2, levels // 4)
        ]
        error = _error(time, [outcome.time for outcome in coarser], levels)
        last_error = _error(last, [outcome.last_person_time for outcome in coarser], levels)
        return Reference(status, time, error, levels, last, last_error)


def _error(time: float | None, coarser: list[float | None], levels: int) -> float | None:
    """Nested levels can share one error, which the last term covers."""
    if time is None or None in coarser:
        return None
    return 2 * max(abs(time - (other or 0.0)) for other in coarser) + 8 * time / levels**2

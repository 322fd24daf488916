"""The coarser runs that check a run, which are made on a second core while it is under way."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from hughes._recording.count_log import Counted
from hughes._recording.method import TooMuchWorkError
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.error_bars import RefinementStudy, bare_runner

Made = TypeVar("Made")


@contextmanager
def meanwhile(work: Callable[[OnProgress], Made]) -> Iterator[Callable[[], Made]]:
    """Start some work in a thread, and yield a function that waits for its result.

    Leaving the context stops the work at its next report of progress. A thread is enough, because
    the compiled loops release the GIL.
    """
    is_called_off = threading.Event()

    def stop_if_called_off(_: float) -> None:
        if is_called_off.is_set():
            raise CancelledError

    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread.submit(work, stop_if_called_off).result
        finally:
            is_called_off.set()


def coarser_runs(
    scenario: Scenario, counted: Counted, keeps_runs: bool, on_progress: OnProgress
) -> RefinementStudy:
    """Track the fronts at a half and at a quarter of the scenario's levels."""
    run = bare_runner(scenario, math.inf, on_progress, counted=counted)
    study = RefinementStudy(keeps_runs)
    with suppress(TooMuchWorkError):  # the check then meets it again, and reports it
        for levels in (scenario.numerics.levels // 2, scenario.numerics.levels // 4):
            study.times_at(run, levels)
    return study

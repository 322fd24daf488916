"""A network's coarser runs, which are made on a second core while its own run is under way."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress

from hughes._recording.count_log import Counted
from hughes._recording.method import TooMuchWorkError
from hughes._scenario.scenario import Scenario
from hughes._simulation.error_bars import RefinementStudy, bare_runner


@contextmanager
def coarser_runs_meanwhile(
    scenario: Scenario, counted: Counted, keeps_runs: bool
) -> Iterator[Callable[[], RefinementStudy]]:
    """Start the runs at a half and a quarter of the scenario's levels, in a thread.

    Yield a function that waits for the runs and returns their study. Leaving the context stops
    the thread. A thread is enough, because the compiled loops release the GIL.
    """
    is_called_off = threading.Event()

    def stop_if_called_off(_: float) -> None:
        if is_called_off.is_set():
            raise CancelledError

    def make_runs() -> RefinementStudy:
        run = bare_runner(scenario, math.inf, stop_if_called_off, counted=counted)
        study = RefinementStudy(keeps_runs)
        with suppress(TooMuchWorkError):  # the check then meets it again, and reports it
            for levels in (scenario.numerics.levels // 2, scenario.numerics.levels // 4):
                study.times_at(run, levels)
        return study

    with ThreadPoolExecutor(1) as thread:
        try:
            yield thread.submit(make_runs).result
        finally:
            is_called_off.set()

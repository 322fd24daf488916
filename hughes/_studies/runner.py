"""Runs many variants of a scenario: here, on local cores, or on any executor."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from hughes._errors import ScenarioError
from hughes._scenario.scenario import Scenario
from hughes._scenario.source import Source
from hughes._scenario.workload import estimated_updates
from hughes._simulation.simulate import compile_engine, summary_of
from hughes._studies.design import Changes
from hughes._studies.study import Row, summary_columns
from hughes._version import __version__

MOST_JOBS = 1024

# A batch is large enough to hide its messages, and small enough to lose without regret.
_UPDATES_PER_BATCH = 2e8
_MOST_RUNS_PER_BATCH = 32

_Batch = list[tuple[int, Changes]]
_abandoned: Any = None  # in a forked worker: the event by which the parent calls it off


class Workers(NamedTuple):
    executor: futures.Executor | None  # None runs everything right here
    size: int
    abandoned: threading.Event | None = None  # for threads, which share it
    check_health: Callable[[], None] = lambda: None


def run_variants(
    scenario: Scenario, variants: Iterable[tuple[int, Changes]], count: int, workers: Workers
) -> Generator[tuple[int, Row], None, None]:
    """Yield the number and the row of each of `count` variants, as they finish."""
    # Without file names, messages are the same from every back end and every folder.
    scenario = Scenario.__new__(Scenario)._build(scenario._given, {}, Source())
    if workers.executor is None:
        yield from ((number, _run_one(scenario, changes, None)) for number, changes in variants)
        return
    updates = estimated_updates(scenario._keys, scenario._problem)
    size = min(_UPDATES_PER_BATCH / (updates + 1), count / (4 * workers.size), _MOST_RUNS_PER_BATCH)
    variants = iter(variants)
    batches = iter(lambda: list(islice(variants, max(int(size), 1))), [])
    pending: set[futures.Future[list[tuple[int, Row]]]] = set()
    try:
        while True:
            for batch in islice(batches, 3 * workers.size - len(pending)):
                task = scenario, batch, __version__, workers.abandoned
                pending.add(workers.executor.submit(_run_batch, *task))
            if not pending:
                return
            done, pending = futures.wait(pending, 1.0, futures.FIRST_COMPLETED)
            for future in done:
                yield from future.result()
            if not done:
                workers.check_health()
    finally:
        for future in pending:
            future.cancel()


def _run_batch(
    scenario: Scenario, batch: _Batch, version: str, abandoned: threading.Event | None
) -> list[tuple[int, Row]]:
    if version != __version__:
        raise RuntimeError(f"a worker has hughes {__version__}, not {version}; install the same")
    return [
        (number, _run_one(scenario, changes, abandoned or _abandoned)) for number, changes in batch
    ]


def _run_one(scenario: Scenario, changes: Changes, abandoned: threading.Event | None) -> Row:
    def stop_if_abandoned(_: float) -> None:
        if abandoned is not None and abandoned.is_set():
            raise futures.CancelledError

    try:
        summary = summary_of(scenario._with(changes), stop_if_abandoned)
    except ScenarioError as error:
        summary = {"status": "invalid", "warnings": [str(error)]}
    return summary_columns(summary, (exit.name for exit in scenario._problem.exits))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(count: int, scenario: Scenario) -> Iterator[Workers]:
    """Forked processes start at once with the engine loaded. Where forking is unsafe, threads."""
    if count <= 1:
        yield Workers(None, 1)
        return
    compile_engine([scenario])
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    executor: futures.Executor
    abandoned: Any
    if can_fork and threading.active_count() == 1:
        context = multiprocessing.get_context("fork")
        abandoned = context.Event()
        executor = futures.ProcessPoolExecutor(count, context, _start_worker, (abandoned,))
        workers = Workers(executor, count)
    else:
        executor, abandoned = futures.ThreadPoolExecutor(count), threading.Event()
        workers = Workers(executor, count, abandoned)
    try:
        yield workers
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)


def _start_worker(abandoned: Any) -> None:
    global _abandoned
    _abandoned = abandoned
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

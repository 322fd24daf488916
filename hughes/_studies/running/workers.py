"""Where the runs of a study take place."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any, NamedTuple

from hughes._scenario.scenario import Scenario
from hughes._simulation.simulate import compile_engine

MOST_JOBS = 1024

_abandoned: Any = None  # in a forked worker: the event by which the parent calls it off


class Workers(NamedTuple):
    executor: futures.Executor | None  # None runs everything right here
    size: Callable[[], int]  # how many there are now; it raises if they are lost
    abandoned: threading.Event | None = None  # for threads, which share it


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def is_called_off(abandoned: threading.Event | None) -> bool:
    event = abandoned or _abandoned
    return event is not None and event.is_set()


@contextmanager
def local_workers(count: int, scenario: Scenario) -> Iterator[Workers]:
    """Forked processes start at once with the engine loaded. Where forking is unsafe, threads."""
    if count <= 1:
        yield Workers(None, lambda: 1)
        return
    compile_engine([scenario])
    executor: futures.Executor
    if forked := _processes(count):
        executor, abandoned = forked
    else:
        executor, abandoned = futures.ThreadPoolExecutor(count), threading.Event()
    try:
        yield Workers(executor, lambda: count, None if forked else abandoned)
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)


def _processes(count: int) -> tuple[futures.Executor, Any] | None:
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if not can_fork or threading.active_count() > 1:
        return None
    context = multiprocessing.get_context("fork")
    try:
        abandoned = context.Event()
        return futures.ProcessPoolExecutor(count, context, _start_worker, (abandoned,)), abandoned
    except (
        OSError,
        ImportError,
        NotImplementedError,
    ):  # no semaphores, as with a read-only /dev/shm
        return None


def _start_worker(abandoned: Any) -> None:
    global _abandoned
    _abandoned = abandoned
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

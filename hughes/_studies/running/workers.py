"""Where the runs of a study take place."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from hughes._digest import PACKAGE
from hughes._scenario.interface import updates_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.engines import can_cache
from hughes._simulation.simulate import compile_engine

MOST_JOBS = 1024
_UPDATES_WORTH_A_PROCESS = 3e9  # a thousand runs by front tracking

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
def local_workers(jobs: int | None, runs: int, scenario: Scenario) -> Iterator[Workers]:
    """Forked processes start at once, with the engine loaded, but forking is not always safe.

    Fresh ones take seconds to start. So a short study takes threads, though those wait for the GIL.
    """
    count = min(jobs or available_cores(), runs)
    if count <= 1:
        yield Workers(None, lambda: 1)
        return
    compile_engine([scenario])
    is_long = runs * updates_of(scenario) > _UPDATES_WORTH_A_PROCESS and can_cache([scenario])
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    with ExitStack() as stack:
        workers = None
        # There may be no semaphores, as with a read-only /dev/shm.
        with suppress(OSError, ImportError, NotImplementedError):
            if (can_fork or is_long) and not multiprocessing.current_process().daemon:
                workers = stack.enter_context((_forked if can_fork else _fresh)(count))
        yield workers or stack.enter_context(_threads(count))


@contextmanager
def _threads(count: int) -> Iterator[Workers]:
    executor, abandoned = futures.ThreadPoolExecutor(count), threading.Event()
    try:
        yield Workers(executor, lambda: count, abandoned)
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)


@contextmanager
def _forked(count: int) -> Iterator[Workers]:
    context = multiprocessing.get_context("fork")
    abandoned = context.Event()
    executor = futures.ProcessPoolExecutor(count, context, _start_worker, (abandoned, os.getpid()))
    try:
        yield Workers(executor, lambda: count)
    finally:
        abandoned.set()
        executor.shutdown(cancel_futures=True)


@contextmanager
def _fresh(count: int) -> Iterator[Workers]:
    """Unlike multiprocessing, loky does not run the user's script again in each process."""
    import loky

    with _working_folder_off_the_path():
        executor = loky.ProcessPoolExecutor(
            count, initializer=_start_worker, initargs=(None, os.getpid())
        )
        executor.submit(int)  # starts them all
    try:
        yield Workers(executor, lambda: count)
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def _working_folder_off_the_path() -> Iterator[None]:
    """For the processes that start meanwhile, so that none imports a user's random.py."""
    was_set, path, here = "PYTHONSAFEPATH" in os.environ, sys.path, ("", os.getcwd())
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    sys.path = [*(folder for folder in path if folder not in here), str(PACKAGE.parent)]
    try:
        yield
    finally:
        sys.path = path
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


def _start_worker(abandoned: Any, parent: int) -> None:
    global _abandoned
    _abandoned = abandoned
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent or sys.platform == "win32":  # which keeps a dead parent's number
        time.sleep(0.2)
    os._exit(1)

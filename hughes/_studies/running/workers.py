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
from hughes._engines import can_cache, compile_engines, engines_for
from hughes._errors import ScenarioError, argument
from hughes._scenario.interface import updates_of
from hughes._scenario.scenario import Scenario

MOST_JOBS = 1024
_UPDATES_WORTH_A_PROCESS = 3e9  # a thousand runs by front tracking

_abandoned: Any = None  # in a forked worker: the event by which the parent calls it off

_SECONDS_TO_CONNECT = 3
_SECONDS_TO_ANSWER = 15
_SECONDS_WITHOUT_WORKERS = 30
_SECONDS_BETWEEN_COUNTS = 1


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
    engines = engines_for([scenario])
    compile_engines(engines)
    is_long = runs * updates_of(scenario) > _UPDATES_WORTH_A_PROCESS and can_cache(engines)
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
    """Keep the working folder off new processes' path, so none imports a user's random.py."""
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


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    name = argument("scheduler")
    try:
        from distributed import Client
    except ImportError:
        raise ScenarioError(
            f"{name} needs dask.distributed; install the extra `cluster`, as in "
            'pip install ".[cluster]"'
        ) from None
    if not address.strip():
        raise ScenarioError(f"{name} is empty; give an address, like tcp://HOST:8786")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # a bad address fails in many ways
        raise ScenarioError(
            f"{name}: cannot reach a dask scheduler at {address} ({error}); check the "
            "address, like tcp://HOST:8786, and that the scheduler runs"
        ) from None

    watch = _Watch(client, address)
    try:
        yield Workers(client.get_executor(pure=False), watch.count_threads)
    except futures.CancelledError:
        raise watch.lost() from None
    finally:
        with suppress(Exception):  # a silent scheduler does not say goodbye either
            client.close(timeout=_SECONDS_TO_CONNECT)


class _Watch:
    """Asks the scheduler now and then how many threads it has, since workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address, self.threads = client, address, 0
        self.last_asked, self.last_seen = -float("inf"), time.monotonic()

    def lost(self) -> RuntimeError:
        return RuntimeError(
            f"lost the scheduler at {self.address}; run the same sweep again to resume"
        )

    def count_threads(self) -> int:
        if time.monotonic() - self.last_asked > _SECONDS_BETWEEN_COUNTS:
            try:  # the client's own timeout covers only the connection
                self.threads = sum(
                    self.client.nthreads(callback_timeout=_SECONDS_TO_ANSWER).values()
                )
            except Exception:
                raise self.lost() from None
            self.last_asked = time.monotonic()
            self.last_seen = self.last_asked if self.threads else self.last_seen
        if self.last_asked - self.last_seen > _SECONDS_WITHOUT_WORKERS:
            raise RuntimeError(
                f"the scheduler at {self.address} has had no workers for "
                f"{_SECONDS_WITHOUT_WORKERS} s; start some, and run the same sweep again to resume"
            )
        return max(self.threads, 1)

"""Workers on a dask.distributed cluster."""

import time
from collections.abc import Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from typing import Any

from hughes._errors import ScenarioError, argument
from hughes._studies.running.workers import Workers

_SECONDS_TO_CONNECT = 3
_SECONDS_TO_ANSWER = 15
_SECONDS_WITHOUT_WORKERS = 30
_SECONDS_BETWEEN_COUNTS = 1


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

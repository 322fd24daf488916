"""Workers on a dask.distributed cluster."""

import time
from collections.abc import Iterator
from concurrent import futures
from contextlib import contextmanager

from hughes._errors import ScenarioError
from hughes._studies.runner import Workers

_SECONDS_TO_CONNECT = 3
_SECONDS_WITHOUT_WORKERS = 30


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise ScenarioError(
            "--scheduler needs dask.distributed; install the extra `cluster`, as in "
            'pip install ".[cluster]"'
        ) from None
    if not address.strip():
        raise ScenarioError("--scheduler is empty; give an address, like tcp://HOST:8786")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except Exception as error:  # a bad address fails in many ways
        raise ScenarioError(
            f"--scheduler: cannot reach a dask scheduler at {address} ({error}); check the "
            "address, like tcp://HOST:8786, and that the scheduler runs"
        ) from None

    last_seen = time.monotonic()
    lost = f"lost the scheduler at {address}; run the same command again to resume"

    def check_health() -> None:
        nonlocal last_seen
        if client.status != "running":
            raise RuntimeError(lost)
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _SECONDS_WITHOUT_WORKERS:
            raise RuntimeError(
                f"the scheduler at {address} has had no workers for {_SECONDS_WITHOUT_WORKERS} s; "
                "start some, and run the same command again to resume"
            )

    with client:
        threads = max(sum(client.nthreads().values()), 4)  # more may join later
        try:
            yield Workers(client.get_executor(pure=False), threads, check_health=check_health)
        except futures.CancelledError:
            raise RuntimeError(lost) from None

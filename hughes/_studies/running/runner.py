"""Runs many variants of a scenario: here, on local cores, or on any executor."""

import pickle
import threading
from collections.abc import Generator, Iterable
from concurrent import futures
from itertools import islice
from typing import Any

from hughes._digest import digest_of_results
from hughes._errors import ScenarioError
from hughes._output.study_data import Row
from hughes._scenario.building.functions import has_function
from hughes._scenario.interface import (
    as_base_of_variants,
    changed,
    from_keys,
    given_keys,
    has_functions,
    problem_of,
    updates_of,
)
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.scenario import Scenario
from hughes._simulation.simulate import summary_of
from hughes._studies.running.design import Changes
from hughes._studies.running.workers import Workers, is_called_off
from hughes._studies.study import summary_columns

# A batch is large enough to hide its messages, and small enough to lose without regret.
_UPDATES_PER_BATCH = 2e8
_MOST_RUNS_PER_BATCH = 32
_SAME_CODE = "install the same hughes as here on every worker"

#: Changes to the scenario, or all of a variant's keys, or why it is invalid.
_Variant = Changes | ScenarioKeys | str
_Rows = list[tuple[int, Row]]


def run_variants(
    scenario: Scenario, variants: Iterable[tuple[int, Changes]], count: int, workers: Workers
) -> Generator[tuple[int, Row], None, None]:
    """Yield the number and the row of each of `count` variants, as they finish."""
    base = as_base_of_variants(scenario)
    ready = ((number, _without_functions(base, changes)) for number, changes in variants)
    if workers.executor is None:
        yield from ((number, _run_one(base, variant, None)) for number, variant in ready)
        return
    most = _UPDATES_PER_BATCH / (updates_of(base) + 1)
    pending: set[futures.Future[_Rows]] = set()
    try:
        while True:
            threads = workers.size()
            size = max(int(min(most, count / (4 * threads), _MOST_RUNS_PER_BATCH)), 1)
            while len(pending) < 3 * threads and (batch := list(islice(ready, size))):
                pending.add(_submit(workers, given_keys(base), batch))
            if not pending:
                return
            done, pending = futures.wait(pending, 1.0, futures.FIRST_COMPLETED)
            for future in done:
                yield from _rows_of(future)
    finally:
        for future in pending:
            future.cancel()


def _without_functions(base: Scenario, changes: Changes) -> _Variant:
    """Functions are sampled here, since they may not survive the way to a worker."""
    if not (has_functions(base) or has_function(list(changes.values()))):
        return changes
    try:
        return given_keys(changed(base, changes))
    except ScenarioError as error:
        return str(error)


class _Call:
    """Unpickling it makes the call. A worker without hughes then reports that, and does not die."""

    def __init__(self, payload: bytes) -> None:
        self.payload = payload

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_packed, (digest_of_results(), self.payload)


def _submit(
    workers: Workers, keys: ScenarioKeys, batch: list[tuple[int, _Variant]]
) -> futures.Future[_Rows]:
    assert workers.executor is not None
    if workers.abandoned is not None:
        return workers.executor.submit(_run_batch, keys, batch, workers.abandoned)
    return workers.executor.submit(pickle.loads, pickle.dumps(_Call(pickle.dumps((keys, batch)))))


def _rows_of(future: futures.Future[_Rows]) -> _Rows:
    try:
        return future.result()
    except (ImportError, AttributeError) as error:
        if "hughes" not in str(error) and not isinstance(error, ImportError):
            raise
        raise RuntimeError(f"a worker cannot load hughes ({error}); {_SAME_CODE}") from None


def _run_packed(digest: str, payload: bytes) -> _Rows:
    if digest != digest_of_results():
        raise RuntimeError(f"a worker has hughes {digest_of_results()}, not {digest}; {_SAME_CODE}")
    keys, batch = pickle.loads(payload)
    return _run_batch(keys, batch, None)


def _run_batch(
    keys: ScenarioKeys, batch: list[tuple[int, _Variant]], abandoned: threading.Event | None
) -> _Rows:
    base = from_keys(keys)
    return [(number, _run_one(base, variant, abandoned)) for number, variant in batch]


def _run_one(base: Scenario, variant: _Variant, abandoned: threading.Event | None) -> Row:
    def stop_if_abandoned(_: float) -> None:
        if is_called_off(abandoned):
            raise futures.CancelledError

    try:
        if isinstance(variant, str):
            raise ScenarioError(variant)
        scenario = changed(base, variant) if isinstance(variant, dict) else from_keys(variant)
        summary = summary_of(scenario, stop_if_abandoned)
    except ScenarioError as error:
        summary = {"status": "invalid", "warnings": [str(error)]}
    return summary_columns(summary, (exit.name for exit in problem_of(base).exits))

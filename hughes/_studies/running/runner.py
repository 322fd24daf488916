"""Runs many variants of a scenario: here, on local cores, or on any executor.

A sweep takes its rows from `run_variants` as they finish. The studies that choose their next runs
from the last ones use a `Batches`.
"""

import pickle
import threading
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np

from hughes._analysis.observed import count_errors
from hughes._analysis.run import exit_counts
from hughes._analysis.summary import summarise
from hughes._arrays import FloatArray
from hughes._digest import digest_of_results
from hughes._errors import ScenarioError, dotted
from hughes._outcomes import outcome_of
from hughes._output.study_data import Row
from hughes._progress import progress_bar
from hughes._scenario.building.functions import has_function
from hughes._scenario.interface import (
    as_base_of_variants,
    changed,
    from_keys,
    given_keys,
    has_functions,
    model_of,
    updates_of,
)
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.simulate import Request
from hughes._studies.running.design import Changes
from hughes._studies.running.workers import Workers, is_called_off, local_workers
from hughes._studies.study import invalid_columns, summary_columns

# A batch is large enough to hide its messages, and small enough to lose without regret.
_UPDATES_PER_BATCH = 2e8
_MOST_RUNS_PER_BATCH = 32
_SAME_CODE = "install the same hughes as here on every worker"

#: Changes to the scenario, or all of a variant's keys, or why it is invalid.
_Variant = Changes | ScenarioKeys | str
_Rows = list[tuple[int, Row]]


class Batches:
    """Runs one batch of variants after another, and keeps all their rows in order."""

    def __init__(
        self, scenario: Scenario, workers: Workers, show: OnProgress, expected: int
    ) -> None:
        self.scenario, self.workers, self.show, self.expected = scenario, workers, show, expected
        self.rows: list[Row] = []

    def run(self, variants: Sequence[Changes], labels: Sequence[Row]) -> list[Row]:
        """Return a row for each variant, which starts with its `labels`."""
        finished = {}
        for number, row in run_variants(
            self.scenario, enumerate(variants), len(variants), self.workers
        ):
            finished[number] = labels[number] | row
            self.show(min((len(self.rows) + len(finished)) / self.expected, 0.99))
        self.rows += (rows := [finished[number] for number in range(len(variants))])
        return rows


@contextmanager
def local_batches(
    scenario: Scenario, jobs: int | None, expected: int, progress: bool
) -> Iterator[Batches]:
    with local_workers(jobs, expected, scenario) as workers, progress_bar(progress) as show:
        yield Batches(scenario, workers, show, expected)


def as_keys(changes: Changes) -> Row:
    """Return the changes as `with_changes` takes them."""
    return {
        dotted(path): value.tolist() if hasattr(value, "tolist") else value
        for path, value in changes.items()
    }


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


def run_variant(
    base: Scenario, variant: _Variant, on_progress: OnProgress
) -> tuple[Row, FloatArray]:
    """Return a variant's row, and its errors against the observed counts. It may be invalid."""
    exits = [exit.name for exit in model_of(base).exits]
    try:
        if isinstance(variant, str):
            raise ScenarioError(variant)
        scenario = changed(base, variant) if isinstance(variant, dict) else from_keys(variant)
        outcome = outcome_of(scenario, Request(on_progress))
    except ScenarioError as error:
        return invalid_columns(str(error), exits), np.zeros(0)
    summary, out = summarise(outcome), exit_counts(scenario, outcome.series)
    errors = (
        count_errors(scenario, outcome.series["t"], out, summary["status"])
        if scenario.observed
        else np.zeros(0)
    )
    return summary_columns(summary, exits), errors


def _run_one(base: Scenario, variant: _Variant, abandoned: threading.Event | None) -> Row:
    def stop_if_abandoned(_: float) -> None:
        if is_called_off(abandoned):
            raise futures.CancelledError

    return run_variant(base, variant, stop_if_abandoned)[0]

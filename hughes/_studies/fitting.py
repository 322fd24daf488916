"""Least squares from several starts. Keys are measured as shares of their ranges."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hughes._analysis.observed import compared_counts
from hughes._arrays import FloatArray
from hughes._output.study_data import Row, misfit_key
from hughes._scenario.interface import as_base_of_variants
from hughes._scenario.varying.specs import DELAY_SEED, drawn_value
from hughes._studies.running.runner import as_keys, run_variant
from hughes._studies.running.workers import available_cores
from hughes._studies.search import Search

UNUSABLE = 1e30

_STEP = 2e-3  # for slopes; a run's own roughness would spoil a smaller one
_SETTLED = {"ftol": 1e-5, "xtol": 5e-5, "gtol": 1e-12}


class Attempt(NamedTuple):
    shares: FloatArray
    row: Row
    errors: FloatArray  # at the observed times that the run covers

    @property
    def misfit(self) -> float:
        return misfit_of(self.row)


def misfit_of(row: Row) -> float:
    misfit = row[misfit_key(row)]
    return UNUSABLE if misfit is None else float(misfit)


class _EnoughError(Exception):
    """A descent has had its runs, or the user has stopped it."""


class Fitter:
    """`rows` holds every run that was made, in an order that does not depend on the threads."""

    def __init__(self, search: Search, on_run: Callable[[], None]) -> None:
        self.search, self.on_run = search, on_run
        self.scenario = as_base_of_variants(search.variation.scenario)
        self.low, self.high = np.array(list(search.bounds.values()), dtype=float).T
        # The people who were counted so far, at all exits together.
        _, counts, exits = compared_counts(self.scenario)
        latest = dict.fromkeys(exits, 0.0)
        self.counts = np.zeros(len(counts))
        for row, (exit, count) in enumerate(zip(exits, counts, strict=True)):
            latest[exit] = count
            self.counts[row] = sum(latest.values())
        self.rows: list[Row] = []
        self._stopped = threading.Event()

    def shares_of(self, values: Sequence[float] | FloatArray) -> FloatArray:
        """The middle stands for a value that is missing."""
        shares = (np.asarray(values) - self.low) / (self.high - self.low)
        return np.asarray(np.nan_to_num(shares, nan=0.5).clip(0, 1))

    def _stop_if_asked(self, _: float) -> None:
        if self._stopped.is_set():
            raise _EnoughError

    def _attempt(self, shares: FloatArray, delay_seed: int | None = None) -> Attempt:
        values = (self.low + shares * (self.high - self.low)).clip(self.low, self.high)
        changes = {p: drawn_value(p, v) for p, v in zip(self.search.bounds, values, strict=True)}
        changes |= {} if delay_seed is None else {DELAY_SEED: delay_seed}
        row, errors = run_variant(self.scenario, changes, self._stop_if_asked)
        self.on_run()
        return Attempt(shares, as_keys(changes) | row, errors)

    def _each(
        self, work: Callable[[FloatArray], list[Attempt]], starts: FloatArray
    ) -> list[Attempt]:
        """The best that comes of each start."""
        with ThreadPoolExecutor(min(self.search.jobs or available_cores(), len(starts))) as pool:
            try:
                futures = [pool.submit(work, start) for start in starts]
                while wait(futures, timeout=0.1).not_done:
                    pass
            except BaseException:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
                raise
        self.rows += (attempt.row for future in futures for attempt in future.result())
        return [min(future.result(), key=lambda attempt: attempt.misfit) for future in futures]

    def try_all(self, points: FloatArray) -> list[Attempt]:
        return self._each(lambda shares: [self._attempt(shares)], points)

    def draw_delays(self, shares: FloatArray, count: int) -> list[Attempt]:
        seeds = np.random.default_rng([self.search.seed, 1]).integers(10**9, size=count)
        return self._each(lambda seed: [self._attempt(shares, int(seed))], seeds.astype(float))

    def descend(self, starts: FloatArray, most_runs: int) -> list[Attempt]:
        return self._each(lambda shares: self._descent(shares, most_runs), starts)

    def _descent(self, start: FloatArray, most_runs: int) -> list[Attempt]:
        from scipy.optimize import least_squares

        attempts: list[Attempt] = []

        def residuals(x: FloatArray) -> FloatArray:
            if len(attempts) >= most_runs:
                raise _EnoughError
            attempts.append(self._attempt(x - 1))
            if not (count := len(errors := attempts[-1].errors)):
                return np.full(len(self.counts), 10 * (self.counts[-1] + 1))
            return np.pad(errors / np.sqrt(count), (0, len(self.counts) - count))

        # From 1 to 2, because scipy's steps are relative.
        with suppress(_EnoughError):
            inside = 1 + start.clip(1e-3, 1 - 1e-3)
            least_squares(residuals, inside, bounds=(1, 2), diff_step=_STEP, **_SETTLED)
        return attempts

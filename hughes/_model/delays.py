"""When the people in a room become ready to leave it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray


class Readiness(NamedTuple):
    """The share that is ready, from 0 to 1 and linear between the times. Equal times are a jump."""

    times: FloatArray
    shares: FloatArray


class LogNormal(NamedTuple):
    """`earliest` plus a log-normal time, cut at `latest` and scaled to hold everyone."""

    mu: float
    sigma: float
    earliest: float
    latest: float

    def score(self, wait: float) -> float:
        return (math.log(wait) - self.mu) / self.sigma


Delay = Readiness | LogNormal

_FAR_TAIL = 7.0  # standard deviations, beyond which are 1e-12 of the people


def evenly(earliest: float, latest: float) -> Readiness:
    return Readiness(np.array([earliest, latest]), np.array([0.0, 1.0]))


def readiness(delay: Delay, stretches: int) -> Readiness:
    """The delay, with a smooth law cut into `stretches` of constant rate."""
    return delay if isinstance(delay, Readiness) else _cut(delay, stretches)


@lru_cache(maxsize=64)
def _cut(law: LogNormal, stretches: int) -> Readiness:
    last = min(law.score(law.latest - law.earliest), _FAR_TAIL)
    fine = np.linspace(min(last, 0.0) - _FAR_TAIL, last, 8 * stretches)
    waits = np.exp(law.sigma * (fine - last))
    # Mostly even in time, for the stragglers, and partly even in its logarithm, for an early rush.
    spacing = 3 * waits + np.linspace(0, 1, len(fine))
    scores = np.interp(np.linspace(spacing[0], spacing[-1], stretches + 1), spacing, fine)
    shares = np.array([0.0, *(math.erfc(-score / math.sqrt(2)) for score in scores[1:])])
    times = np.minimum(law.earliest + np.exp(law.mu + law.sigma * scores), law.latest)
    return Readiness(times, shares / shares[-1])

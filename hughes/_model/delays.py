"""When the people in a room become ready to leave it."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray

_ROWS_PER_PIECE = 4
_PIECES_TO_DRAW, _ONE_BY_ONE = 4096, 256
_FAR_TAIL = 7.0  # standard deviations, beyond which are 1e-12 of the people


class Readiness(NamedTuple):
    """The share that is ready, from 0 to 1 and linear between the times. Equal times are a jump."""

    times: FloatArray
    shares: FloatArray


def evenly(earliest: float, latest: float) -> Readiness:
    return Readiness(np.array([earliest, latest]), np.array([0.0, 1.0]))


class LogNormal(NamedTuple):
    """`earliest` plus a log-normal time, cut at `latest` and scaled to hold everyone."""

    mu: float
    sigma: float
    earliest: float
    latest: float

    def score(self, wait: float) -> float:
        return (math.log(wait) - self.mu) / self.sigma

    def cut(self, pieces: int) -> Readiness:
        last = min(self.score(self.latest - self.earliest), _FAR_TAIL)
        fine = np.linspace(min(last, 0.0) - _FAR_TAIL, last, 8 * pieces)
        waits = np.exp(self.sigma * (fine - last))
        # Mostly even in time, for the stragglers, and partly in its logarithm, for an early rush.
        spacing = 3 * waits + np.linspace(0, 1, len(fine))
        scores = np.interp(np.linspace(spacing[0], spacing[-1], pieces + 1), spacing, fine)
        shares = np.append(0.0, _below(scores[1:]))
        times = np.minimum(self.earliest + np.exp(self.mu + self.sigma * scores), self.latest)
        return Readiness(times, shares / shares[-1])


class Normal(NamedTuple):
    """Cut at `earliest` and at `latest`, and scaled to hold everyone."""

    mean: float
    sd: float
    earliest: float
    latest: float

    def cut(self, pieces: int) -> Readiness:
        reach = _FAR_TAIL * self.sd
        first, last = max(self.earliest, self.mean - reach), min(self.latest, self.mean + reach)
        times = np.linspace(first, last, pieces + 1)
        shares = _below((times - self.mean) / self.sd)
        return Readiness(times, (shares - shares[0]) / (shares[-1] - shares[0]))


class Triangular(NamedTuple):
    earliest: float
    mode: float
    latest: float

    def cut(self, pieces: int) -> Readiness:
        times = np.union1d(np.linspace(self.earliest, self.latest, pieces + 1), [self.mode])
        rates = np.interp(times, self, [0.0, 1.0, 0.0])
        rates[times == self.mode] = 1.0  # also where it is an end
        shares = np.append(0.0, (np.diff(times) * (rates[:-1] + rates[1:])).cumsum())
        return Readiness(times, shares / shares[-1])


Delay = Readiness | LogNormal | Normal | Triangular


def later(delay: Delay, by: float) -> Delay:
    if isinstance(delay, Readiness):
        return Readiness(delay.times + by, delay.shares)
    times = {"earliest", "latest", "mean", "mode"}.intersection(delay._fields)
    return delay._replace(**{name: getattr(delay, name) + by for name in times})


def is_spread(delay: Delay) -> bool:
    return not isinstance(delay, Readiness) or bool(delay.times[0] < delay.times[-1])


def drawn(delay: Delay, people: float, random: np.random.Generator) -> Readiness:
    """Each of so many people becomes ready at one instant, which is drawn from the law.

    A fractional head count is rounded by chance. Of a very large one only the last few are drawn
    one by one, and the rest by their order statistics.
    """
    count, law = max(math.floor(people + random.random()), 1), readiness(delay, _PIECES_TO_DRAW)
    if count <= 2 * _ONE_BY_ONE:
        ranks, levels = np.arange(1.0, count + 1), np.sort(random.random(count))
    else:
        last = count - _ONE_BY_ONE
        ranks = np.append(np.linspace(1, last, _ONE_BY_ONE).round(), np.arange(last, count) + 1)
        sums = random.gamma(np.diff(ranks, prepend=0, append=count + 1)).cumsum()
        levels = sums[:-1] / sums[-1]
    times = np.interp(levels, law.shares, law.times)
    return Readiness(times.repeat(2), np.column_stack((ranks - 1, ranks)).ravel() / count)


def _below(scores: FloatArray) -> FloatArray:
    return np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in scores.tolist()])


def readiness(delay: Delay, pieces: int) -> Readiness:
    """The delay, with a smooth law cut into `pieces` of constant rate."""
    return delay if isinstance(delay, Readiness) else _cut(delay, pieces)


@lru_cache(maxsize=64, typed=True)
def _cut(law: LogNormal | Normal | Triangular, pieces: int) -> Readiness:
    return law.cut(pieces)


def in_pieces(delay: Delay, pieces: int) -> Readiness:
    """As `readiness`, but a table with many more rows is thinned to about as many pieces.

    The rows that stay are spread evenly over the time, the share, and the logarithm of the share
    that is still to come, since the last few people decide the time.
    """
    times, shares = ready = readiness(delay, pieces)
    if len(times) <= _ROWS_PER_PIECE * pieces or times[0] == times[-1]:
        return ready
    last = 1 - shares[shares < 1][-1]
    to_come = np.log1p((1 - shares) / last) / math.log1p(1 / last)
    along = ((times - times[0]) / (times[-1] - times[0]) + shares + 1 - to_come) * pieces / 3
    is_kept = np.diff(np.floor(along), prepend=-1) > 0
    is_kept[:-1] |= np.diff(along) > 1  # both ends of a pause, or of a great jump
    is_kept[-1] = True
    return Readiness(times[is_kept], shares[is_kept])


def last_ready_of(delays: Iterable[Delay]) -> float:
    distinct = {id(delay): delay for delay in delays}.values()
    return max((float(readiness(delay, 16).times[-1]) for delay in distinct), default=0.0)

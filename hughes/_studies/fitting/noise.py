"""How far noise in the counts moves a fit.

The errors of cumulative counts go together, and a fit absorbs their slow part, so the residuals
understate them. Each kind of noise in a small family is therefore weighted by its restricted
likelihood, which allows for that, and the covariance is averaged over the kinds.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray

_MOST_BINS = 24  # fewer than the draws, whose covariance must have full rank
_LENGTHS = (0.01, 0.03, 0.1, 0.3)  # of the correlation, as shares of the people
_WHITE_PARTS = (0.003, 0.03, 0.3)
_WHITE_PARTS_OF_DRAWS = (0.03, 0.1, 0.3, 1.0, 3.0)
_WEIGHT_OF_DRAWS = 10.0  # high, because the scenario says that its delays are random
_DOUBT_OF_DRAWS = 0.25  # the variance of the logarithm of their scale


class _Kind(NamedTuple):
    weight: float
    covariance: FloatArray
    knows_its_scale: bool = False


def _binned(values: FloatArray) -> FloatArray:
    count = values.shape[-1]
    firsts = np.linspace(0, count, min(count, _MOST_BINS), endpoint=False).astype(int)
    return np.asarray(np.add.reduceat(values, firsts, axis=-1) / np.diff(firsts, append=count))


def _kinds(shares: FloatArray, draws: FloatArray, unfitted: FloatArray) -> Iterator[_Kind]:
    """At these shares of the people who are out."""
    white, gaps = np.eye(len(shares)), np.abs(shares[:, None] - shares)
    bridge = 4 * (np.minimum.outer(shares, shares) - np.outer(shares, shares))  # of random arrivals
    yield _Kind(1.0, white)
    for part in _WHITE_PARTS:
        weight = 1 / len(_WHITE_PARTS)
        yield _Kind(weight, bridge + part * white)
        for length in _LENGTHS:
            yield _Kind(weight / len(_LENGTHS), np.exp(-gaps / length) + part * white)
    size = float(np.mean((draws @ unfitted) ** 2)) if len(draws) else 0.0
    for part in _WHITE_PARTS_OF_DRAWS if size else ():
        covariance = draws.T @ draws / len(draws) + part * size * white
        yield _Kind(_WEIGHT_OF_DRAWS / len(_WHITE_PARTS_OF_DRAWS), covariance, True)


def noise_in(
    counts: FloatArray, errors: FloatArray, slopes: FloatArray, draws: FloatArray
) -> FloatArray | None:
    """Its covariance, widened so that one deviation holds 95 %; None if the fit leaves no errors.

    `slopes` has a row for each key, and `draws` one for each run with whole people's delays, which
    is how its counts differ from the fit's.
    """
    from scipy.stats import t as student

    counts, errors, slopes, draws = map(_binned, (counts, errors, slopes, draws))
    left, sizes, _ = np.linalg.svd(slopes.T)
    unfitted = left[:, np.count_nonzero(sizes > 1e-6 * sizes.max()) :]
    rest, free = unfitted.T @ errors, unfitted.shape[1]
    if not free:
        return None
    scores, covariances = [], []
    for kind in _kinds(counts / (counts.max() or 1.0), draws, unfitted):
        own = unfitted.T @ kind.covariance @ unfitted
        scale = float(rest @ np.linalg.solve(own, rest)) / free + 1e-300
        surprise = kind.knows_its_scale * np.log(scale) ** 2 / (_DOUBT_OF_DRAWS + 2 / free)
        deviance = np.linalg.slogdet(own)[1] + free * np.log(scale) + surprise
        scores.append(np.log(kind.weight) - deviance / 2)
        covariances.append(scale * kind.covariance)
    mean = np.average(covariances, axis=0, weights=np.exp(scores - np.max(scores)))
    return np.asarray(student.ppf(0.975, free) ** 2 * mean)


def spread_of_fit(noise: FloatArray | None, slopes: FloatArray, resolved: float) -> FloatArray:
    """The keys' covariance. No fit is told from one whose counts differ by less than `resolved`."""
    if noise is None:
        return np.eye(len(slopes))
    slopes = _binned(slopes)
    floor = 1e-3 * resolved**2 * np.eye(len(slopes))  # for a key that has no effect
    inverse = np.linalg.inv(slopes @ slopes.T / len(noise) + floor)
    response = inverse @ slopes / len(noise)
    return np.asarray(response @ noise @ response.T + resolved**2 * inverse)

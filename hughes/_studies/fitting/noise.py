"""How far noise in the counts moves a fit.

The errors of cumulative counts go together, and a fit absorbs their slow part, so the residuals
understate them. Each kind of noise in a small family is therefore weighted by its restricted
likelihood, which allows for that, and the fit's variance is averaged over the kinds.
"""

from collections.abc import Iterator

import numpy as np

from hughes._arrays import FloatArray

_MOST_COUNTS = 128
_LENGTHS = (0.01, 0.03, 0.1, 0.3)  # of the correlation, as shares of the people
_WHITE_PARTS = (0.003, 0.03, 0.3)


def _kinds(shares: FloatArray) -> Iterator[tuple[float, FloatArray]]:
    """The weight of each, and its covariance, at these shares of the people who are out."""
    white, gaps = np.eye(len(shares)), np.abs(shares[:, None] - shares)
    bridge = 4 * (np.minimum.outer(shares, shares) - np.outer(shares, shares))  # of random arrivals
    yield 1.0, white
    for part in _WHITE_PARTS:
        yield 1 / len(_WHITE_PARTS), bridge + part * white
        for length in _LENGTHS:
            yield 1 / len(_WHITE_PARTS) / len(_LENGTHS), np.exp(-gaps / length) + part * white


def spread_of_fit(
    counts: FloatArray, errors: FloatArray, slopes: FloatArray, resolved: float
) -> FloatArray:
    """Half the 95 % interval of each key, for `slopes` with a row for each key's whole range.

    No fit is told from another whose counts differ by less than `resolved`.
    """
    from scipy.stats import t as student

    if len(errors) > _MOST_COUNTS:
        firsts = np.linspace(0, len(errors), _MOST_COUNTS, endpoint=False).astype(int)
        sizes = np.diff(firsts, append=len(errors))
        counts, errors, slopes = (
            np.add.reduceat(values, firsts, axis=-1) / sizes for values in (counts, errors, slopes)
        )
    floor = 1e-3 * resolved**2 * np.eye(len(slopes))  # for a key that has no effect
    inverse = np.linalg.inv(slopes @ slopes.T / len(errors) + floor)
    response, variances = inverse @ slopes / len(errors), resolved**2 * inverse.diagonal()

    left, sizes, _ = np.linalg.svd(slopes.T)
    unfitted = left[:, np.count_nonzero(sizes > 1e-6 * sizes.max()) :]
    rest, free = unfitted.T @ errors, unfitted.shape[1]
    if not free:
        return np.ones(len(slopes))
    scores, spreads = [], []
    for weight, covariance in _kinds(counts / (counts.max() or 1.0)):
        own = unfitted.T @ covariance @ unfitted
        scale = float(rest @ np.linalg.solve(own, rest)) / free + 1e-300
        scores.append(np.log(weight) - (np.linalg.slogdet(own)[1] + free * np.log(scale)) / 2)
        spreads.append(scale * (response @ covariance * response).sum(axis=1))
    noise = np.average(spreads, axis=0, weights=np.exp(scores - np.max(scores)))
    return np.asarray(np.sqrt(student.ppf(0.975, free) ** 2 * noise + variances))

"""Each fitted key's 95 % interval."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hughes._analysis.observed import compared_counts
from hughes._arrays import FloatArray
from hughes._errors import dotted
from hughes._scenario.interface import has_delays_to_draw, is_smooth
from hughes._studies.fitting import Attempt, Fitter, misfit_of

NUDGE = 0.005  # of a key's range

_DRAWS = 32
_MOST_ENDS, _SETTLED = 3, 1.15  # an interval's end is found again while it grows by more

_MOST_BINS = 24  # fewer than the draws, whose covariance must have full rank
_LENGTHS = (0.01, 0.03, 0.1, 0.3)  # of the correlation, as shares of the people
_WHITE_PARTS = (0.003, 0.03, 0.3)
_WHITE_PARTS_OF_DRAWS = (0.03, 0.1, 0.3, 1.0, 3.0)
_WEIGHT_OF_DRAWS = 10.0  # high, because the scenario says that its delays are random
_DOUBT_OF_DRAWS = 0.25  # the variance of the logarithm of their scale


def intervals_of(
    fitter: Fitter, best: Attempt, resolved: float
) -> tuple[dict[str, list[float]], float]:
    """Also return the misfit up to which a run fits about as well. An interval holds those runs."""
    free = max(len(best.errors) - len(best.shares), 1)
    as_good = math.sqrt(best.misfit**2 * (1 + 4 / free) + resolved**2)
    reaches = _reaches(fitter, best, resolved)
    _look_for_plateaus(fitter, best, np.vstack([np.diag(side) for side in reaches]), as_good)
    intervals = {}
    for (path, (low, high)), own in zip(fitter.search.bounds.items(), reaches.T, strict=True):
        key = dotted(path)
        values = [row[key] for row in fitter.rows if misfit_of(row) <= as_good]
        values += (best.row[key] + own * (high - low)).tolist()
        intervals[key] = [max(min(values), low), min(max(values), high)]
    return intervals, as_good


def _reaches(fitter: Fitter, best: Attempt, resolved: float) -> FloatArray:
    """A row down and a row up, from the linearised model.

    A key may matter less at the end of its interval than at the fit, so each end is found again
    with the slopes there, where the other keys stand in for it as well as they can.
    """
    slopes = _slopes(fitter, best)
    times, counts, _ = compared_counts(fitter.scenario)
    if are_final := np.isinf(times).all():
        noise = _noise_of_choices(counts, best)
    else:
        draws = _draws(fitter, best)
        noise = noise_in(fitter.counts[: len(best.errors)], best.errors, slopes, draws)
    spread = spread_of_fit(noise, slopes, resolved)
    at_the_fit = np.sqrt(spread.diagonal())
    reaches = np.array([-at_the_fit, at_the_fit])
    for side, key in np.argwhere((np.abs(reaches) > NUDGE) & (np.abs(reaches) < 1)):
        step, length = spread[key] / reaches[side, key], 1.0
        for _ in range(_MOST_ENDS):
            shares = best.shares + length * step
            (end,) = fitter.try_all(shares.clip(0, 1)[None])
            if len(end.errors) != len(best.errors):
                break
            # The noise of final counts is known, so the mean slope on the way there will do.
            own = (_slopes(fitter, end) + are_final * slopes) / (1 + are_final)
            there = math.sqrt(spread_of_fit(noise, own, resolved)[key, key])
            growth = float(np.clip(there / at_the_fit[key] / length, 0.5, 2))
            length *= growth
            if growth < _SETTLED or not 0 < shares[key] < 1:
                break
        reaches[side, key] *= length
    return reaches


def _noise_of_choices(counts: FloatArray, best: Attempt) -> FloatArray | None:
    """Return the covariance of final counts, widened so that one deviation holds 95 %.

    Each person takes an exit by chance, so the counts are multinomial. A fit that misses by more
    than chance explains widens it by Pearson's chi-squared over the degrees of freedom.
    """
    if len(best.errors) != len(counts):
        return None
    counts, free = counts + 0.5, len(counts) - 1 - len(best.shares)
    dispersion = max(float(best.errors**2 @ (1 / counts)) / free, 1.0) if free > 0 else 1.0
    covariance = np.diag(counts) - np.outer(counts, counts) / counts.sum()
    return 1.96**2 * dispersion * _binned(_binned(covariance).T)


def _slopes(fitter: Fitter, at: Attempt) -> FloatArray:
    """A row for each key: how the errors change over its whole range."""
    nudges = np.where(at.shares < 0.5, 2 * NUDGE, -2 * NUDGE)
    attempts = fitter.try_all(at.shares + np.diag(nudges))
    ends = (attempt if len(attempt.errors) == len(at.errors) else at for attempt in attempts)
    return np.asarray(np.array([end.errors - at.errors for end in ends]) / nudges[:, None])


def _draws(fitter: Fitter, best: Attempt) -> FloatArray:
    """Draw how the counts of whole people differ from the smooth ones."""
    is_random = is_smooth(fitter.scenario) and has_delays_to_draw(fitter.scenario)
    attempts = fitter.draw_delays(best.shares, _DRAWS) if is_random else []
    rows = [
        attempt.errors - best.errors
        for attempt in attempts
        if len(attempt.errors) == len(best.errors)
    ]
    return np.array(rows).reshape(-1, len(best.errors))


def _look_for_plateaus(fitter: Fitter, best: Attempt, steps: FloatArray, as_good: float) -> None:
    """Slopes miss a plateau to one side, so step twice as far while the run is as good."""
    steps = 2 * steps.clip(-1, 1)
    while len(steps):
        attempts = fitter.try_all((best.shares + steps).clip(0, 1))
        goes_on = [
            attempt.misfit <= as_good and np.allclose(attempt.shares, best.shares + step)
            for attempt, step in zip(attempts, steps, strict=True)
        ]
        steps = 2 * steps[goes_on]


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

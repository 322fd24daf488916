"""Each fitted key's 95 % interval."""

import math

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import dotted
from hughes._scenario.interface import has_delays_to_draw, is_smooth
from hughes._studies.fitting.descent import Attempt, Fitter, misfit_of
from hughes._studies.fitting.noise import noise_in, spread_of_fit

NUDGE = 0.005  # of a key's range

_DRAWS = 32
_MOST_ENDS, _SETTLED = 3, 1.15  # an interval's end is found again while it grows by more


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
    noise = noise_in(fitter.counts[: len(best.errors)], best.errors, slopes, _draws(fitter, best))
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
            there = math.sqrt(spread_of_fit(noise, _slopes(fitter, end), resolved)[key, key])
            growth = float(np.clip(there / at_the_fit[key] / length, 0.5, 2))
            length *= growth
            if growth < _SETTLED or not 0 < shares[key] < 1:
                break
        reaches[side, key] *= length
    return reaches


def _slopes(fitter: Fitter, at: Attempt) -> FloatArray:
    """A row for each key: how the errors change over its whole range."""
    nudges = np.where(at.shares < 0.5, 2 * NUDGE, -2 * NUDGE)
    attempts = fitter.try_all(at.shares + np.diag(nudges))
    ends = (attempt if len(attempt.errors) == len(at.errors) else at for attempt in attempts)
    return np.asarray(np.array([end.errors - at.errors for end in ends]) / nudges[:, None])


def _draws(fitter: Fitter, best: Attempt) -> FloatArray:
    """How the counts of whole people differ from the smooth ones."""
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

"""The speed factor s(t): the share of its free speed that the smoke leaves each stretch.

Both methods take s in steps. All zones change at the same times, and each step holds the mean of s
over it. So the distance that can be walked is exact at every change, and an s that is the same
everywhere makes no waves.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.problem import Problem
from hughes._model.smoke import Air, running_total, speed_in_smoke

_ZONES_IN_FULL = 8  # each change sends a wave from every edge, so more zones get fewer steps
_DECIMALS = 10  # of s, so that rounding in a mean is no change


class SpeedFactors(NamedTuple):
    times: FloatArray  # from which each row holds
    shares: FloatArray
    columns: IntArray  # of each stretch

    def at(self, t: float) -> FloatArray:
        return np.asarray(self.shares[self.times.searchsorted(t, side="right") - 1, self.columns])


class SmokeColumns:
    """Stretches with the same air and the same free speed share a column. Column 0 is clear."""

    def __init__(self, problem: Problem) -> None:
        self.is_fridolf = bool(problem.smoke and problem.smoke.is_fridolf)
        known: dict[tuple[Air, float], int] = {}
        zones = problem.zone_numbers * ~problem.are_carried
        pairs = zip(zones.tolist(), problem.free_speeds.tolist(), strict=True)
        self.columns = np.array(
            [
                known.setdefault((problem.zones[zone - 1].air, speed), len(known) + 1)
                if zone
                else 0
                for zone, speed in pairs
            ],
            dtype=np.int64,
        )
        self.kinds = list(known)

    def share(self, air: Air, speed: float, t: FloatArray) -> FloatArray:
        return np.asarray(speed_in_smoke(self.is_fridolf, speed, air.extinction(t)) / speed)

    def clear_times(self, times: FloatArray) -> FloatArray:
        """Integrate each column's s, which gives the time of the same walk in clear air."""
        totals = (
            running_total(partial(self.share, air, speed), air.smoke_changes, times)
            for air, speed in self.kinds
        )
        return np.array([times, *totals])


def least_speed_factor(problem: Problem) -> float:
    if problem.smoke is None or not problem.smoke.zones:
        return 1.0
    thickest, speed = max(z.air.severity[1] for z in problem.smoke.zones), problem.free_speeds
    return float((speed_in_smoke(problem.smoke.is_fridolf, speed, thickest) / speed).min())


def exact_speed_factors(problem: Problem, times: FloatArray) -> SpeedFactors:
    """Return s at each of these times, without averaging."""
    by_air = SmokeColumns(problem)
    shares = [np.ones(len(times)), *(by_air.share(*kind, times) for kind in by_air.kinds)]
    return SpeedFactors(times, np.transpose(shares), by_air.columns)


def speed_factors_of(problem: Problem, steps: int, duration: float) -> SpeedFactors | None:
    """Return s in steps, or None if the smoke slows nobody.

    There are about so many `steps` in the `duration`, and as many again whenever the time grows
    e-fold.
    """
    if least_speed_factor(problem) == 1.0:
        return None
    by_air = SmokeColumns(problem)
    changing = [air.smoke_changes for air in dict(by_air.kinds) if len(air.smoke_changes)]
    share = min(max(_ZONES_IN_FULL / max(len(changing), 1), 1 / 4), 1)
    times = _times(np.unique(np.concatenate([[], *changing])), max(steps * share, 2), duration)
    after = np.array([2 * times[-1] + 1])
    shares = np.ones((len(times), len(by_air.kinds) + 1))
    shares[:, 1:] = [float(by_air.share(*kind, after)[0]) for kind in by_air.kinds]
    means = (np.diff(by_air.clear_times(times)) / np.diff(times)).T.clip(1e-6, 1)
    is_other = np.abs(means - shares[-1]) > 10.0**-_DECIMALS
    shares[:-1][is_other] = means.round(_DECIMALS)[is_other]
    is_new = np.append(True, (np.abs(np.diff(shares, axis=0)) > 2 * 10.0**-_DECIMALS).any(axis=1))
    return SpeedFactors(times[is_new], shares[is_new], by_air.columns)


def _times(rows: FloatArray, steps: float, duration: float) -> FloatArray:
    """Return the times of the steps, up to the smoke's last change. Few `rows` all get one."""
    if not len(rows) or rows[-1] <= 0:
        return np.zeros(1)
    growths = math.ceil(steps * math.log(max(rows[-1] / duration, 1.0)))
    even = duration * np.append(np.arange(steps) / steps, np.exp(np.arange(growths + 1) / steps))
    own = (rows if len(rows) <= steps else rows[[0, -1]]).clip(0)
    even = even[(even > own[0]) & (even < own[-1])]
    after = own.searchsorted(even)
    is_apart = np.minimum(own[after] - even, even - own[after - 1]) > 1e-3 * duration / steps
    return np.unique(np.concatenate(([0.0], own, even[is_apart])))

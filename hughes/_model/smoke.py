"""The air in a zone over time, how it slows people, and what they breathe. All in SI."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray

#: In clear air. Extinction is in 1/m, visibility in m, co in ppm, and co2 and o2 in per cent.
CLEAR_AIR = {"extinction": 0.0, "visibility": 30.0, "co": 0.0, "co2": 0.0, "o2": 20.9}
#: The greatest extinction in the experiments behind each law.
THICKEST_MEASURED = {"fds-evac": 7.4, "fridolf": 6.7}
#: Fractional effective doses. At 1, a typical person is incapacitated.
DOSE_LEVELS = {"0.3": 0.3, "1": 1.0}
_VISIBILITY_FACTOR = 3.0  # as in FDS
_LEAST_VISIBILITY = 1e-3  # m
_PIECES = 512  # at the least, in an integral over a zone's rows


class History(NamedTuple):
    """Linear between its times, and at rest beyond them. Equal times are a jump."""

    times: FloatArray
    values: FloatArray

    def at(self, t: FloatArray) -> FloatArray:
        return np.interp(t, self.times, self.values)


@dataclass(frozen=True, eq=False)
class Air:
    """What `quantities` leaves out is as in clear air."""

    quantities: dict[str, History]

    def _at(self, name: str, t: FloatArray) -> FloatArray:
        history = self.quantities.get(name)
        return np.full(len(t), CLEAR_AIR[name]) if history is None else history.at(t)

    def extinction(self, t: FloatArray) -> FloatArray:
        if "visibility" not in self.quantities:
            return self._at("extinction", t)
        visibility = np.maximum(self._at("visibility", t), _LEAST_VISIBILITY)
        return np.where(visibility < CLEAR_AIR["visibility"], _VISIBILITY_FACTOR / visibility, 0.0)

    def dose_rate(self, t: FloatArray) -> FloatArray:
        """Return the dose for each second, by Purser's equations as FDS has them."""
        co, co2, o2 = (self._at(name, t) for name in ("co", "co2", "o2"))
        breathing = np.where(co2 > 0, np.exp(0.1903 * co2 + 2.0004) / 7.1, 1.0)
        hypoxia = np.where(o2 < 20, np.exp(0.54 * (CLEAR_AIR["o2"] - o2) - 8.13), 0.0)
        return np.asarray((2.7641667e-5 * co**1.036 * breathing + hypoxia) / 60)

    def changes(self, *names: str) -> FloatArray:
        """The rows at which these quantities start, go on or stop changing."""
        rows = [np.zeros(0)]
        for times, values in filter(None, map(self.quantities.get, names)):
            moves = np.diff(values) != 0
            rows.append(times[np.append(moves, False) | np.append(False, moves)])
        return np.unique(np.concatenate(rows))

    @cached_property
    def smoke_changes(self) -> FloatArray:
        return self.changes("extinction", "visibility")

    def _around_rows(self, until: float) -> FloatArray:
        rows = self.changes(*self.quantities)
        return np.concatenate(([0, until], *(np.nextafter(rows, side) for side in (-1e300, 1e300))))

    def thickest(self, until: float = 1e300) -> float:
        return float(self.extinction(self._around_rows(until).clip(0, until)).max())

    @cached_property
    def severity(self) -> tuple[float, float]:
        """The greatest rate of the dose, and the greatest extinction."""
        times = self._around_rows(1e300).clip(0)
        return float(self.dose_rate(times).max()), self.thickest()

    def dose_by(self, times: FloatArray) -> FloatArray:
        """Return the dose of someone who stays here from 0."""
        return running_total(self.dose_rate, self.changes("co", "co2", "o2"), times)


class Zone(NamedTuple):
    span: tuple[float, float]
    air: Air


class Smoke(NamedTuple):
    is_fridolf: bool  # or else the law is that of FDS+Evac
    is_avoided: bool  # the cost is divided by the share of the speed that it leaves
    zones: tuple[Zone, ...]  # from the left; none has only clear air


def speed_in_smoke(is_fridolf: bool, free_speed: Any, extinction: Any) -> Any:
    """Return the speed in smoke, for numbers or arrays. Compiled code calls it too."""
    if is_fridolf:
        visibility = 2.0 / np.maximum(extinction, 1e-9)
        return np.minimum(free_speed, np.maximum(0.2, free_speed - 0.34 * (3.0 - visibility)))
    return free_speed * np.maximum(0.1, 1.0 - 0.057 * extinction / 0.706)


def running_total(
    rate: Callable[[FloatArray], FloatArray], rows: FloatArray, times: FloatArray
) -> FloatArray:
    """The integral from 0 to each of `times`, of a rate that is smooth between the `rows`."""
    end = float(times.max(initial=0.0))
    rows = np.unique(rows.clip(0, end))
    if 1 < len(rows) < _PIECES:
        steps = np.linspace(0, len(rows) - 1, (len(rows) - 1) * (_PIECES // len(rows) + 1) + 1)
        rows = np.interp(steps, np.arange(len(rows)), rows)
    edges = np.unique(np.concatenate(([0.0], rows, times)))
    totals = np.append(0.0, (np.diff(edges) * rate((edges[:-1] + edges[1:]) / 2)).cumsum())
    return np.asarray(totals[edges.searchsorted(times)])

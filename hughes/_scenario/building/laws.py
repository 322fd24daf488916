"""From the keys of a speed law or a cost to its model."""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath
from hughes._model import costs, speed_laws
from hughes._model.speed_laws import SpeedLaw
from hughes._readers import limits
from hughes._readers.point_table import PointTable
from hughes._readers.source import Source
from hughes._scenario.keys.crowd import CostKeys, SpeedKeys
from hughes._scenario.keys.descriptions import patterns_holding
from hughes._scenario.keys.paths import found
from hughes._scenario.keys.schema import ScenarioKeys

_NEEDS_FUNCTION = "custom stands for a Python function; pass one, or choose a named law"

_FEW_BAD_ROWS = 0.25  # or just one


class Sifted(NamedTuple):
    density: FloatArray
    speed: FloatArray
    empty: int  # frames with nobody in them, for which PedPy writes 0 and 0
    negative: int
    over_jam: int

    def has_many_bad(self, gaps: int) -> bool:
        bad = gaps + self.negative + self.over_jam
        return bad > max(_FEW_BAD_ROWS * (bad + len(self.speed)), 1)


def build_speed_law(speed: SpeedKeys, path: KeyPath, on_a_floor: bool = False) -> SpeedLaw:
    free_speed, jam = speed.free_speed or 1.0, speed.jam_density or 1.0
    if speed.law == "greenshields":
        return speed_laws.greenshields(free_speed, jam)
    if speed.law == "sfpe":
        return speed_laws.sfpe(free_speed, jam)
    if speed.law == "weidmann":
        if not speed.gamma or not 0.01 <= speed.gamma / jam <= 100:
            message = "must lie between 0.01 and 100 times jam_density; change one of them"
            raise BadValueError(message, *path, "gamma")
        return speed_laws.weidmann(free_speed, jam, speed.gamma)
    if speed.law == "measured":
        return _measured_law(speed.points, jam, path)
    if speed.values is None:
        raise BadValueError(_NEEDS_FUNCTION, *path, "law")
    if fault := speed_laws.broken_speed_assumption(np.array(speed.values), jam, on_a_floor):
        raise BadValueError(fault, *path)
    return (speed_laws.single_peaked if on_a_floor else speed_laws.sampled)(speed.values, jam)


def _measured_law(points: PointTable | None, jam: float, path: KeyPath) -> SpeedLaw:
    if points is None:
        raise BadValueError("is missing; name a CSV of density and speed", *path, "file")
    path = (*path, "points")
    density, speed, *_ = sifted = sift(points, jam)
    _refuse_many_bad_rows(sifted, 0, jam, path)
    if len(np.unique(density)) < 2 or not np.any((speed > limits.SMALLEST_SIZE) & (density < jam)):
        message = "needs two or more densities, and a speed above 0; add measurements"
        raise BadValueError(message, *path)
    return speed_laws.fitted(density.tobytes(), speed.tobytes(), jam)


def check_gaps(keys: ScenarioKeys, source: Source) -> None:
    """The rows that a file lacked count among the bad ones."""
    for pattern in patterns_holding(SpeedKeys):
        for path, speed in found(keys, pattern):
            if gaps := source.gaps(path):
                sifted = sift(speed.points, speed.jam_density)
                _refuse_many_bad_rows(sifted, gaps, speed.jam_density, (*path, "points"))


def _refuse_many_bad_rows(rows: Sifted, gaps: int, jam: float, path: KeyPath) -> None:
    if rows.has_many_bad(gaps):
        count, fault = max(
            (rows.over_jam, f"above the jam density {jam:g}; raise jam_density, or check the unit"),
            (rows.negative, "negative; give the size of the velocity, or check the columns"),
            (gaps, "blank or NaN; fill or delete them, or check the columns"),
        )
        total = len(rows.speed) + rows.negative + rows.over_jam + gaps
        raise BadValueError(f"too many rows to skip: {count} of {total} are {fault}", *path)


def build_cost(cost: CostKeys, jam: float) -> tuple[costs.Cost, costs.Cost]:
    if cost.law != "custom":
        return (costs.named_cost(str(cost.law), cost.slope or 0.0),) * 2
    if cost.values is None or None in cost.values[:-1]:
        raise BadValueError(_NEEDS_FUNCTION, "cost", "law")
    values = tuple(math.inf if value is None else value for value in cost.values)
    if fault := costs.broken_cost_assumption(np.array(values), jam):
        raise BadValueError(fault, "cost")
    return costs.sampled_cost(values)


def sift(points: PointTable, jam_density: float) -> Sifted:
    density, speed = points.array.T
    is_empty, is_negative = (density == 0) & (speed == 0), (density < 0) | (speed < 0)
    is_over_jam = (density > jam_density) & ~is_negative
    kept = ~(is_empty | is_negative | is_over_jam)
    counts = (int(rows.sum()) for rows in (is_empty, is_negative, is_over_jam))
    return Sifted(density[kept], speed[kept], *counts)

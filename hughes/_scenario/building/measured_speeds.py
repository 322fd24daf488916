"""Which rows of a table of measured speeds count."""

from typing import NamedTuple

from hughes._arrays import FloatArray
from hughes._scenario.reading.point_table import PointTable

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


def sift(points: PointTable, jam_density: float) -> Sifted:
    density, speed = points.array.T
    is_empty, is_negative = (density == 0) & (speed == 0), (density < 0) | (speed < 0)
    is_over_jam = (density > jam_density) & ~is_negative
    kept = ~(is_empty | is_negative | is_over_jam)
    counts = (int(rows.sum()) for rows in (is_empty, is_negative, is_over_jam))
    return Sifted(density[kept], speed[kept], *counts)

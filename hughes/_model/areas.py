"""Places with results of their own, and the scales by which they are judged. All in SI."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray

LEVELS = "ABCDEF"
#: Fruin's upper bounds of the levels of service A to E, in persons/m2.
SCALES = {"walkway": (0.31, 0.43, 0.72, 1.08, 2.15), "queue": (0.83, 1.08, 1.54, 3.59, 5.38)}
#: IMO MSC.1/Circ.1533: congestion is significant above this density, for this share of the time.
CONGESTED_DENSITY, CONGESTED_SHARE = 4.0, 0.1
#: A spot on a floor is occupied above this share of the density of an even spread of everyone.
OCCUPIED = 0.02


class Area(NamedTuple):
    name: str
    spans: tuple[tuple[float, float], ...]  # from the left; none touch
    target: float | None
    scale: str


def levels_of(densities: FloatArray, scale: str) -> IntArray:
    """Return each density's level of service as a number, where 0 is level A."""
    return np.asarray(np.searchsorted(SCALES[scale], densities * (1 - 1e-9)), dtype=np.int64)


def overlaps(spans: tuple[tuple[float, float], ...], edges: FloatArray) -> FloatArray:
    """The length of each bin that lies in the spans."""
    return np.asarray(sum(np.diff(edges.clip(*span)) for span in spans))

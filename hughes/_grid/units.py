"""Between the user's units and the engine's grid units."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.piecewise import PiecewiseLinear


class GridUnits(NamedTuple):
    span: tuple[float, float]
    cells: int
    jam_density: float

    def to_grid(self, x: FloatArray) -> FloatArray:
        start, end = self.span
        position = np.clip((x - start) / (end - start), 0.0, 1.0) * self.cells
        # Rounding must not decide which side of a grid line a point on it falls.
        on_line = np.abs(position - position.round()) < 1e-14 * self.cells
        return np.where(on_line, position.round(), position)

    def position(self, x: FloatArray) -> FloatArray:
        start, end = self.span
        return np.where(x == self.cells, end, start + (end - start) * x / self.cells)

    def crowd_to_grid(self, crowd: PiecewiseLinear) -> PiecewiseLinear:
        edges = self.to_grid(crowd.edges)
        wide = np.diff(edges) > 0
        first, last = crowd.first[wide] / self.jam_density, crowd.last[wide] / self.jam_density
        return PiecewiseLinear(np.append(edges[:-1][wide], edges[-1]), first, last)

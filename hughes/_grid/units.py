"""Between the user's units and the engine's grid units."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Section


class GridUnits(NamedTuple):
    """The size of each grid unit, in the user's units."""

    span: tuple[float, float]
    cells: int
    time: float
    density: float
    people: float
    flow: float

    @classmethod
    def of(cls, section: Section, cells: int) -> "GridUnits":
        span, width, law = section
        cell_width = (span[1] - span[0]) / cells
        time, people = cell_width / law.free_speed, law.jam_density * cell_width * width
        return cls(span, cells, time, law.jam_density, people, people / time)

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
        first, last = crowd.first[wide] / self.density, crowd.last[wide] / self.density
        return PiecewiseLinear(np.append(edges[:-1][wide], edges[-1]), first, last)

"""A finished run's series, profiles, density map and fronts, along the axis that users see."""

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.unrolling import Unrolled
from hughes._model.piecewise import PiecewiseLinear
from hughes._recording.method import Fronts
from hughes._recording.record import Series
from hughes._simulation.driver import Driver
from hughes._simulation.result import DensityMap, Profile


class Fields:
    def __init__(self, driver: Driver) -> None:
        self.driver, problem = driver, driver.problem
        self.unrolled = Unrolled(problem) if isinstance(problem, NetworkProblem) else None
        self.line = problem.line if isinstance(problem, NetworkProblem) else problem

    def columns(self, series: Series) -> dict[str, FloatArray]:
        """By their names in timeseries.csv."""
        exits, unrolled = self.driver.problem.exits, self.unrolled
        columns = {"t": series.t, "remaining": series.remaining, "waiting": series.waiting}
        columns |= {f"out_{exit.name}": out for exit, out in zip(exits, series.out, strict=True)}
        xi = series.xi
        if unrolled is not None:
            numbers = np.arange(len(unrolled.corridors))[:, None]
            xi = unrolled.from_axis(xi[: len(numbers)], numbers)
            if self.line is None:
                along = unrolled.distances(xi, numbers)
                return columns | {
                    f"xi_{name}": x for name, x in zip(unrolled.names, along, strict=True)
                }
            first = unrolled.numbers(np.array([exit.at for exit in self.line.exits]))[0]
            xi = xi[first:] if len(exits) > 1 else np.full((1, len(series.t)), self.line.span[0])
        return columns | {f"xi_{n}" if n > 1 else "xi": x for n, x in enumerate(xi, start=1)}

    def profile(self, t: float, pieces: PiecewiseLinear) -> Profile:
        shown = pieces if self.unrolled is None else self.unrolled.profile(pieces)
        return Profile(t, shown.edges, shown.first)

    def density_map(self) -> DensityMap:
        t, density = self.driver.record.read_map(self.driver.t)
        if self.line is not None:
            edges = np.linspace(*self.line.span, density.shape[1] + 1)
        elif self.unrolled is not None:
            edges, density = self.unrolled.bin_edges(), density[:, self.unrolled.bin_order()]
        return DensityMap(t, (edges[:-1] + edges[1:]) / 2, density)

    def fronts(self) -> Fronts | None:
        fronts, unrolled = self.driver.method.fronts(), self.unrolled
        if fronts is None or unrolled is None:
            return fronts
        numbers = unrolled.numbers_on_axis((fronts.x_start + fronts.x_end) / 2)
        is_shown = numbers < len(unrolled.corridors)
        (t_start, x_start, t_end, x_end, left, right), numbers = (
            np.array(fronts)[:, is_shown],
            numbers[is_shown],
        )
        is_backward = np.diff(unrolled.problem.corridor_ends).ravel()[numbers] < 0
        x_start, x_end = (unrolled.from_axis(x, numbers) for x in (x_start, x_end))
        left, right = np.where(is_backward, (right, left), (left, right))
        return Fronts(t_start, x_start, t_end, x_end, left, right)

"""What a run leaves behind."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUN_FORMAT = 1


class Profile(NamedTuple):
    """The mesh's own cells at the time `t`: density[i] lies between edges[i] and edges[i + 1]."""

    t: float
    edges: FloatArray
    density: FloatArray


class DensityMap(NamedTuple):
    """density[i, j] is the mean at the time t[i] over the bin whose centre is x[j]."""

    t: FloatArray
    x: FloatArray
    density: FloatArray

    def at(self, times: FloatArray) -> FloatArray:
        """The rows at other times, interpolated."""
        row = np.interp(times, self.t, np.arange(len(self.t)))
        below, weight = row.astype(int), (row % 1)[:, None]
        above = np.minimum(below + 1, len(self.t) - 1)
        return np.asarray((1 - weight) * self.density[below] + weight * self.density[above])


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One run. `summary` is summary.json, and the five arrays are timeseries.csv."""

    scenario: Scenario
    summary: dict[str, Any]
    t: FloatArray
    xi: FloatArray
    remaining: FloatArray
    out_left: FloatArray
    out_right: FloatArray
    profiles: tuple[Profile, ...]
    density_map: DensityMap

    @property
    def status(self) -> str:
        """Why the run ended: "evacuated", "end-time" or "stalled"."""
        return str(self.summary["status"])

    @property
    def evacuation_time(self) -> float | None:
        """None unless the corridor was evacuated."""
        time: float | None = self.summary["evacuation_time"]
        return time

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        plots: bool = True,
        figure_format: str = "png",
        animate: bool = False,
    ) -> list[Path]:
        """Write the run's files, all or none, and return their paths."""
        from hughes._output.run_files import save_run

        return save_run(self, Path(folder), figure_format if plots else None, animate)

    def plot(self) -> "Figure":
        """The overview: the density map with xi, the profiles, the evacuation and the flows."""
        from hughes._output.overview import draw_overview

        return draw_overview(self)

    def __repr__(self) -> str:
        return f"<Result {self.scenario.name!r}: {self.status}, time {self.evacuation_time}>"

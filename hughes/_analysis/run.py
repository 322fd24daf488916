"""What a run leaves behind."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hughes._analysis.summary_types import Summary
from hughes._arrays import FloatArray, between_rows
from hughes._recording.method import Fronts
from hughes._scenario.interface import model_of, shown_axis
from hughes._scenario.scenario import Scenario

RUN_FORMAT = 1
#: The most rooms whose head counts are kept one by one.
MOST_ROOMS_KEPT = 200


class Profile(NamedTuple):
    """The method's own pieces at `t`: density[i] lies between edges[i] and edges[i + 1]."""

    t: float
    edges: FloatArray
    density: FloatArray


class DensityMap(NamedTuple):
    """density[i, j] is the mean at the time t[i] over the bin whose centre is x[j]."""

    t: FloatArray
    x: FloatArray
    density: FloatArray

    def at(self, times: FloatArray) -> FloatArray:
        """Interpolate the rows at other times."""
        return between_rows(self.t, self.density, times)


class Followed(NamedTuple):
    """The crowd's people, and then the walkers."""

    rows: list[dict[str, Any]]  # people.csv
    t: FloatArray  # at even intervals from 0
    x: FloatArray  # a row for each person, on the density map's axis; NaN outside the corridors
    has_trajectories: bool  # the user has asked for their file


class Fields(NamedTuple):
    """What a run keeps of the crowd's positions. A study's runs keep none of it."""

    profiles: tuple[Any, ...]  # of `Profile`, or on a floor of `FloorProfile`
    density_map: Any  # a `DensityMap`, or on a floor a `FloorMap`
    fronts: Fronts | None = None
    followed: Followed | None = None
    in_rooms: FloatArray | None = None  # a row for each time of the map, and a column for each room


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The data of one run. `_series` holds the columns of timeseries.csv, by their names."""

    scenario: Scenario
    summary: Summary
    _series: dict[str, FloatArray]
    profiles: tuple[Profile, ...]
    density_map: DensityMap
    fronts: Fronts | None = None
    _followed: Followed | None = None
    _in_rooms: FloatArray | None = None

    def _count(self, name: str) -> FloatArray:
        return self._series[name] if name in self._series else np.zeros_like(self.t)

    @property
    def t(self) -> FloatArray:
        return self._series["t"]

    @property
    def remaining(self) -> FloatArray:
        return self._series["remaining"]

    @property
    def waiting(self) -> FloatArray:
        """The people still in rooms."""
        return self._count("waiting")

    @property
    def out(self) -> dict[str, FloatArray]:
        """The people who have left by each exit, on a line from left to right."""
        return exit_counts(self.scenario, self._series)

    @property
    def out_left(self) -> FloatArray:
        return self._count("out_left")

    @property
    def out_right(self) -> FloatArray:
        return self._count("out_right")

    @property
    def xi(self) -> FloatArray:
        """The first turning curve."""
        return self._series[shown_axis(self.scenario).curve_columns[0]]

    @property
    def curves(self) -> tuple[FloatArray, ...]:
        """The turning curve of each pair of neighbouring exits, or of each corridor."""
        return tuple(self._series[name] for name in shown_axis(self.scenario).own_curves)

    @property
    def people(self) -> list[dict[str, Any]] | None:
        """The rows of people.csv, or None if nobody was followed."""
        return None if self._followed is None else self._followed.rows

    @property
    def status(self) -> str:
        """Why the run ended: "evacuated", "end-time" or "stalled"."""
        return self.summary["status"]

    @property
    def evacuation_time(self) -> float | None:
        """None unless the corridor was evacuated."""
        return self.summary["evacuation_time"]

    @property
    def time_error(self) -> float | None:
        """How far the evacuation time may be from the model's exact one. None if not known."""
        return self.summary.get("time_error")

    def _curve_distance(self, other: "Run", samples: int) -> float:
        """Return the mean distance between two runs' curves, over the time that both cover."""
        until = min(run.evacuation_time or run.t[-1] for run in (self, other))
        times = np.linspace(0, until, samples)
        gaps = [
            np.interp(times, self.t, mine) - np.interp(times, other.t, theirs)
            for mine, theirs in zip(self.curves, other.curves, strict=True)
        ]
        return float(np.abs(gaps).mean()) if gaps else 0.0

    def __repr__(self) -> str:
        return f"<Result {self.scenario.name!r}: {self.status}, time {self.evacuation_time}>"


def exit_counts(scenario: Scenario, series: dict[str, FloatArray]) -> dict[str, FloatArray]:
    return {exit.name: series[f"out_{exit.name}"] for exit in model_of(scenario).exits}


def time_shown(run: Run) -> float:
    """Return the time by which the crowd and the walkers are out, up to which figures are drawn."""
    walkers = (walker["time"] or 0.0 for walker in run.summary.get("walkers", {}).values())
    return max([run.evacuation_time or float(run.t[-1]), *walkers]) or 1.0


def people_inside(run: Run) -> tuple[FloatArray, FloatArray]:
    """Return times, and the people inside at each, walkers included."""
    times = [one["time"] for one in run.summary.get("walkers", {}).values()]
    out = np.sort([time for time in times if time is not None])
    t = np.union1d(run.t, [*out, *np.nextafter(out, 0)])
    return t, np.interp(t, run.t, run.remaining) + len(times) - out.searchsorted(t, side="right")


def walkers_out(run: Run) -> tuple[list[float], list[float]]:
    """Return when each walker gets out, and the people who are then inside."""
    times = [one["time"] for one in run.summary.get("walkers", {}).values() if one["time"]]
    return times, np.interp(times, *people_inside(run)).tolist() if times else []


def bin_edges(run: Run) -> FloatArray:
    """Return the edges of the bins of its density map."""
    return shown_axis(run.scenario).bin_edges(len(run.density_map.x))


def curves_at(run: Run, t: float) -> FloatArray:
    """Return each curve in the latest row up to `t`, since a curve may jump between two rows."""
    row = max(int(run.t.searchsorted(t, side="right")) - 1, 0)
    return np.array([xi[row] for xi in run.curves])

"""A method's tally and logs, read in the user's units."""

from typing import NamedTuple, Protocol

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.problem import Problem
from hughes._recording import logs
from hughes._recording.logs import FIRST_EXIT, TIME, Log
from hughes._recording.tally import new_tally

#: The summary's times, and the share of the crowd that remains at each.
MILESTONES = {"t50": 0.5, "t90": 0.1, "t99": 0.01}
MAP_BINS = 512


class Units(Protocol):
    """The size of a method's units, in the user's."""

    @property
    def time(self) -> float: ...
    @property
    def people(self) -> float: ...
    @property
    def density(self) -> float: ...
    def position(self, x: FloatArray) -> FloatArray: ...


class UsersUnits(NamedTuple):
    """As in a Line: only x differs, which counts from the left end to keep its precision."""

    points: FloatArray
    time: float = 1.0
    people: float = 1.0
    density: float = 1.0

    def position(self, x: FloatArray) -> FloatArray:
        return np.interp(x, self.points - self.points[0], self.points)  # exact at the points


class Brief(NamedTuple):
    """What to record."""

    end: float
    empty_fraction: float
    expected_time: float
    keep_fields: bool  # the density map, the profiles and the fronts
    keep_series: bool = True  # more than the latest row, and the lengths of queues


class Totals(NamedTuple):
    """The arrays have an entry for each point of the problem, and then for each room."""

    milestones: dict[str, float | None]
    steps: int
    turned: float
    peak_density: float
    out: FloatArray
    peak_flow: FloatArray
    queue_time: FloatArray
    queue_peak: FloatArray


class Series(NamedTuple):
    t: FloatArray
    remaining: FloatArray
    waiting: FloatArray
    out: FloatArray  # a row for each exit
    xi: FloatArray  # a row for each pair of neighbouring exits


class Record:
    def __init__(self, problem: Problem, brief: Brief, units: Units, bins: int) -> None:
        self.units, self.keeps_fields, self.keeps_series = (
            units,
            brief.keep_fields,
            brief.keep_series,
        )
        empty, expected = brief.empty_fraction, brief.expected_time / units.time
        shares = [share for share in MILESTONES.values() if share >= empty] + [empty]
        self.tally = new_tally(problem, problem.people / units.people, shares, expected)
        self.series = logs.new_series(self.tally)
        self.density_map = logs.new_map(bins, expected) if brief.keep_fields else logs.no_map()
        if not brief.keep_series:
            self.series.state.due = self.tally.state.survey_due = np.inf
        self._queue_time = self.tally.places["queue_time"]  # a view, until it is frozen
        self._marks: list[tuple[float, FloatArray]] = []

    def xi(self) -> FloatArray:
        return self.units.position(self.tally.xi)

    def remaining(self) -> float:
        return float(self.tally.state.remaining) * self.units.people

    def evacuation_time(self) -> float | None:
        if not self.tally.state.is_evacuated:
            return None
        return float(self.tally.milestone_times[-1]) * self.units.time

    def mark(self, t: float) -> None:
        """Keep the series' latest row, which is that of the time `t`, whatever is thinned out."""
        self._marks.append((t, self.series.table[self.series.state.rows].copy()))

    def freeze(self, t: float) -> None:
        """What follows must not thin out the record so far, nor lengthen a trapped queue's time."""
        if self.keeps_series:
            self._queue_time = self._queue_time.copy()
            self.mark(t)
            logs.freeze(self.series)
            logs.freeze(self.density_map)

    def totals(self) -> Totals:
        tally, units = self.tally, self.units
        times = (tally.milestone_times[:-1] * units.time).tolist()[: tally.state.reached]
        turned = tally.turns["total"].sum() + np.abs(tally.turns["pending"]).sum()
        return Totals(
            milestones=dict.fromkeys(MILESTONES) | dict(zip(MILESTONES, times, strict=False)),
            steps=int(tally.state.steps),
            turned=float(turned) * units.people,
            peak_density=float(tally.state.peak_density) * units.density,
            out=tally.places["out"] * units.people,
            peak_flow=tally.places["peak_flow"] * (units.people / units.time),
            queue_time=self._queue_time * units.time,
            queue_peak=tally.places["queue_peak"] * units.people,
        )

    def read_series(self, final_time: float) -> Series:
        rows = np.concatenate((_rows(self.series), [row for _, row in self._marks]))
        rows = _distinct_in_time(rows[rows[:, TIME].argsort(kind="stable")])
        marked = rows[:, TIME].searchsorted([row[TIME] for _, row in self._marks])
        t = rows[:, TIME] * self.units.time
        t[marked] = [time for time, _ in self._marks]  # as given, not scaled there and back
        t[-1] = final_time
        first_xi = FIRST_EXIT + len(self.tally.exits)
        people = np.multiply(rows.T[1:first_xi], self.units.people, order="C")
        return Series(t, people[0], people[1], people[2:], self.units.position(rows.T[first_xi:]))

    def read_map(self, final_time: float) -> tuple[FloatArray, FloatArray]:
        """The times, and the densities in equal bins. It can be read only once."""
        rows = _distinct_in_time(_rows(self.density_map))
        t = rows[:, TIME] * self.units.time
        t[-1] = final_time
        if self.units.density != 1:
            rows *= self.units.density  # in place: a copy would cost as much as a coarse run
        return t, rows[:, 1:]


def _rows(log: Log) -> FloatArray:
    return log.table[: log.state.rows + 1]


def _distinct_in_time(rows: FloatArray) -> FloatArray:
    """Of rows whose times differ only by rounding, keep the last."""
    t = rows[:, TIME]
    is_distinct = np.append(t[1:] - t[:-1] > 1e-13 * t[1:], True)
    return rows if is_distinct.all() else rows.compress(is_distinct, axis=0)

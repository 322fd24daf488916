"""All that a method records in a run: its running totals, its time series and its density map."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, Records
from hughes._model.problem import Problem
from hughes._recording import logs
from hughes._recording.count_log import Counted, new_count_log, no_count_log
from hughes._recording.logs import FIRST_EXIT, REMAINING, TIME, WAITING, Log
from hughes._recording.tally import new_tally

#: The summary's times, and the share of the crowd that remains at each.
MILESTONES = {"t50": 0.5, "t90": 0.1, "t99": 0.01}
HALF_A_PERSON = 0.5
MAP_BINS = 512


class RunSettings(NamedTuple):
    """When a run ends, and what it records."""

    end: float
    empty_fraction: float
    expected_time: float
    keep_fields: bool  # the density map, the profiles and the fronts
    keep_series: bool = True  # more than the latest row, and the lengths of queues
    counted: Counted = "nothing"


class Totals(NamedTuple):
    steps: int
    turned: float
    peak_density: float
    traffic: Records
    points: Records  # of `Site`, as are the next two
    rooms: Records
    stretches: Records


class Series(NamedTuple):
    t: FloatArray
    remaining: FloatArray
    waiting: FloatArray
    out: FloatArray  # a row for each exit
    xi: FloatArray  # a row for each pair of neighbouring exits


class Record:
    def __init__(self, problem: Problem, run_settings: RunSettings, bins: int) -> None:
        self.points = problem.points
        self.keeps_fields, self.keeps_series = run_settings.keep_fields, run_settings.keep_series
        empty, expected = run_settings.empty_fraction, run_settings.expected_time
        every = MILESTONES | {"last_person_time": min(HALF_A_PERSON / (problem.people or 1), 1)}
        self._milestones = sorted((n for n in every if every[n] >= empty), key=lambda n: -every[n])
        shares = [*(every[name] for name in self._milestones), empty]
        self.tally = new_tally(problem, shares, expected, bins)
        bins = round(self.tally.bins[-1])
        self.series = logs.new_series(self.tally, run_settings.keep_series)
        self.density_map = (
            logs.new_map(bins, expected) if run_settings.keep_fields else logs.no_map()
        )
        self.count_log = no_count_log()
        if run_settings.counted != "nothing":
            self.count_log = new_count_log(problem, expected, run_settings.counted == "map")
        self._counts_so_far: list[FloatArray] = []
        self.frozen_counts_at: float | None = None  # None once they are put aside, or not wanted
        if not run_settings.keep_series:
            self.tally.state.survey_due = np.inf
        self._marks: list[FloatArray] = []
        self._frozen: list[Records] | None = None

    def position(self, x: FloatArray) -> FloatArray:
        """Convert from the methods' x, which counts from the left end, exactly at the points."""
        return np.interp(x, self.points - self.points[0], self.points)

    def xi(self) -> FloatArray:
        return self.position(self.tally.xi)

    def remaining(self) -> float:
        return float(self.tally.state.remaining)

    def evacuation_time(self) -> float | None:
        return float(self.tally.milestone_times[-1]) if self.tally.state.is_evacuated else None

    def milestones(self) -> dict[str, float | None]:
        times = self.tally.milestone_times[:-1].tolist()[: self.tally.state.reached]
        reached = dict(zip(self._milestones, times, strict=False))
        return dict.fromkeys((*MILESTONES, "last_person_time")) | reached

    def mark(self, t: float) -> None:
        """Keep the series' latest row, which is that of the time `t`, whatever is thinned out."""
        self._marks.append(row := self.series.table[self.series.state.rows].copy())
        row[TIME] = t

    def freeze(self, t: float) -> None:
        """Keep the record up to `t` as it is, while the run goes on for snapshots or walkers.

        Later rows then do not thin it out, and the time of a trapped queue does not grow.
        """
        if self.keeps_series:
            self._frozen = self._sites()
            self.mark(t)
            logs.freeze(self.series)
            logs.freeze(self.density_map)
        self.frozen_counts_at = t

    def resume(self) -> None:
        """Prepare to run on. A large network's counts are copied only now, as most runs end."""
        if self.frozen_counts_at is not None:
            self.renew_counts(self.frozen_counts_at)

    def renew_counts(self, duration: float) -> None:
        """Put the counts so far aside, safe from thinning, and space new rows over `duration`."""
        self.frozen_counts_at = None
        table, state = log = self.count_log.log
        if len(table):
            self._counts_so_far.append(_rows(log).copy())
            table[0], state.rows, state.interval = table[state.rows], 0, 2 * duration / len(table)
            state.due = table[0, TIME] + state.interval

    def read_counts(self, t: float) -> FloatArray:
        """Return the rows of the cumulative counts up to `t`. They are valid until it runs on."""
        parts = [*self._counts_so_far, _rows(self.count_log.log)]
        rows = _distinct_in_time(np.concatenate(parts) if parts[1:] else parts[0])
        rows[-1, TIME] = t
        return rows

    def _sites(self) -> list[Records]:
        return [self.tally.points.copy(), self.tally.rooms.copy(), self.tally.stretches.copy()]

    def totals(self) -> Totals:
        tally, sites = self.tally, self._sites()
        for now, then in zip(sites, self._frozen or sites, strict=True):
            for field in ("queue_time", "time_at_capacity"):
                now[field] = then[field]
        return Totals(
            int(tally.state.steps),
            float(tally.turns["total"].sum() + np.abs(tally.turns["pending"]).sum()),
            float(tally.state.peak_density),
            tally.traffic,
            *sites,
        )

    def read_series(self, final_time: float) -> Series:
        rows = np.concatenate((_rows(self.series), self._marks))
        rows = _distinct_in_time(rows[rows[:, TIME].argsort(kind="stable")])
        columns, first_xi = rows.T.copy(), FIRST_EXIT + len(self.tally.exits)
        t, marked = columns[TIME], np.array([row[TIME] for row in self._marks])
        t[t.searchsorted(marked)] = marked  # as given, though a method's clock may round them
        t[-1] = final_time
        out, xi = columns[FIRST_EXIT:first_xi], self.position(columns[first_xi:])
        return Series(t, columns[REMAINING], columns[WAITING], out, xi)

    def read_map(self, final_time: float) -> tuple[FloatArray, FloatArray]:
        """Return the density map's times, and a row of densities for each."""
        rows = _distinct_in_time(_rows(self.density_map))
        return np.append(rows[:-1, TIME], final_time), rows[:, 1:]


def _rows(log: Log) -> FloatArray:
    return log.table[: log.state.rows + 1]


def _distinct_in_time(rows: FloatArray) -> FloatArray:
    """Of rows whose times differ only by rounding, keep the last."""
    t = rows[:, TIME]
    is_distinct = np.append(np.diff(t) > 1e-13 * t[1:], True)
    return rows if is_distinct.all() else rows.compress(is_distinct, axis=0)

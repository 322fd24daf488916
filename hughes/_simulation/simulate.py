"""From a scenario to its Result."""

import os
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._progress import progress_bar
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.recorder import Log
from hughes._simulation.result import DensityMap, Profile, Result
from hughes._simulation.summary import summarise


def simulate(scenario: Scenario | str | os.PathLike[str], *, progress: bool = False) -> Result:
    """Run a scenario. Nothing is written, and nothing printed unless `progress` is set."""
    driver = Driver(as_scenario(scenario), keep_fields=True)
    with progress_bar(progress) as show:
        driver.run_to_the_end(show)
    units, series = driver.units, _series(driver)
    profiles = tuple(
        Profile(t, *_without_slivers(units.from_grid(cells.edges), cells.first * units.density))
        for t, cells in driver.profiles
    )
    t, xi, remaining, out_left, out_right = series.T.copy()
    summary, density_map = summarise(driver, series), _density_map(driver)
    return Result(
        driver.scenario, summary, t, xi, remaining, out_left, out_right, profiles, density_map
    )


def summary_of(scenario: Scenario, on_progress: OnProgress | None = None) -> dict[str, Any]:
    """The summary that `simulate` gives, without the cost of the profiles and the density map."""
    driver = Driver(scenario, keep_fields=False)
    driver.run_to_the_end(on_progress)
    return summarise(driver, _series(driver))


def compile_engine() -> None:
    """Load the compiled loop from the disk cache, or compile it."""
    summary_of(Scenario(crowd=[], numerics={"cells": 4}))


def _without_slivers(edges: FloatArray, density: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Drop a cell at an exit that is too narrow to show in the user's coordinates."""
    wide = np.diff(edges) > 0
    return np.append(edges[:-1][wide], edges[-1]), density[wide]


def _rows(log: Log) -> FloatArray:
    return log.table[: log.state.rows + 1]


def _distinct_in_time(rows: FloatArray) -> FloatArray:
    """Of rows whose times differ only by rounding, keep the last."""
    t = rows[:, 0]
    is_distinct = np.append(t[1:] - t[:-1] > 1e-13 * t[1:], True)
    return rows if is_distinct.all() else rows.compress(is_distinct, axis=0)


def _series(driver: Driver) -> FloatArray:
    units = driver.units
    rows = _rows(driver.run.series)
    rows = np.concatenate((rows, [row for _, row in driver.event_rows]))
    rows = _distinct_in_time(rows[rows[:, 0].argsort(kind="stable")])
    events = rows[:, 0].searchsorted([row[0] for _, row in driver.event_rows])
    rows *= (units.time, 1.0, units.people, units.people, units.people)
    rows[:, 1] = units.from_grid(rows[:, 1])
    rows[events, 0] = [t for t, _ in driver.event_rows]  # as given, not scaled there and back
    rows[-1, 0] = driver.t
    return rows


def _density_map(driver: Driver) -> DensityMap:
    units, rows = driver.units, _distinct_in_time(_rows(driver.run.density_map))
    t, bins = rows[:, 0] * units.time, rows.shape[1] - 1
    t[-1] = driver.t
    centres = units.from_grid((np.arange(bins) + 0.5) * units.cells / bins)
    rows *= units.density  # in place: on a coarse grid, copies would cost as much as the run
    return DensityMap(t, centres, rows[:, 1:])

"""From a scenario to its Run, or to its summary alone."""

import numpy as np

from hughes._analysis.people.table import followed
from hughes._analysis.run import DensityMap, Profile, Run
from hughes._analysis.summary import summarise
from hughes._analysis.summary_types import Summary
from hughes._arrays import FloatArray
from hughes._model.axis import Axis
from hughes._model.network.axis import axis_of
from hughes._model.piecewise import PiecewiseLinear
from hughes._progress import progress_bar
from hughes._recording.method import Fronts
from hughes._recording.record import Series
from hughes._scenario.interface import is_followed, shown_axis
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.simulate import Replay, checked_run, run_alone


def record_run(
    scenario: Scenario, progress: bool = False, people: bool = False, replay: Replay | None = None
) -> Run:
    follows = people or is_followed(scenario)
    with progress_bar(progress) as show:
        run = checked_run(scenario, show, True, follows, replay)
        driver, axis = run.driver, axis_of(run.driver.problem)
        # The fields are read first, because the summary may run on past the end.
        profiles = dict(driver.profiles)
        if driver.t not in profiles:
            profiles[driver.t] = driver.method.profile()
        density_map, fronts = _density_map(driver, axis), _fronts(driver, axis)
        summary, tracks = summarise(run, show, follows, has_paths=True)
    return Run._from_columns(
        run.scenario,
        summary,
        _columns(run.series, axis, shown_axis(scenario).series_columns),
        tuple(_profile(t, pieces, axis) for t, pieces in profiles.items()),
        density_map,
        fronts,
        None if tracks is None else followed(axis, tracks, people),
    )


def summary_of(scenario: Scenario, on_progress: OnProgress | None = None) -> Summary:
    """Return the summary that `simulate` gives, without the cost of the profiles and the map."""
    return summary_and_series(scenario, on_progress)[0]


def summary_and_series(
    scenario: Scenario, on_progress: OnProgress | None = None
) -> tuple[Summary, Series]:
    show, follows = on_progress or (lambda _: None), is_followed(scenario)
    run = checked_run(scenario, show, False, follows)
    summary, _ = summarise(run, show, follows, has_paths=bool(scenario.areas and scenario.walkers))
    return summary, run.series


def profiles_at(scenario: Scenario, times: list[float]) -> dict[float, Profile]:
    """Return the profiles from a run of their own, which ends at the last of these times."""
    if not times:
        return {}
    changes = {"time.snapshots": times, "time.end": max(times)}
    driver = run_alone(scenario.with_changes(changes), keep_fields=True)
    return {t: _profile(t, pieces, axis_of(driver.problem)) for t, pieces in driver.profiles}


def _columns(series: Series, axis: Axis, header: list[str]) -> dict[str, FloatArray]:
    """Return the columns of timeseries.csv. That of a wall is 0."""
    columns = {"t": series.t, "remaining": series.remaining, "waiting": series.waiting}
    columns |= zip((f"out_{exit.name}" for exit in axis.problem.exits), series.out, strict=True)
    columns |= zip(axis.curve_columns, axis.curves(series.xi), strict=True)
    return {name: columns.get(name, np.zeros_like(series.t)) for name in header}


def _profile(t: float, pieces: PiecewiseLinear, axis: Axis) -> Profile:
    shown = axis.profile(pieces)
    return Profile(t, shown.edges, shown.first)


def _density_map(driver: Driver, axis: Axis) -> DensityMap:
    t, density = driver.record.read_map(driver.t)
    edges = axis.bin_edges(density.shape[1])
    return DensityMap(t, (edges[:-1] + edges[1:]) / 2, axis.in_shown_order(density))


def _fronts(driver: Driver, axis: Axis) -> Fronts | None:
    if (fronts := driver.method.fronts()) is None:
        return None
    is_shown, x_start, x_end, is_mirrored = axis.segments(fronts.x_start, fronts.x_end)
    t_start, _, t_end, _, left, right = np.array(fronts)[:, is_shown]
    left, right = np.where(is_mirrored, (right, left), (left, right))
    return Fronts(t_start, x_start, t_end, x_end, left, right)

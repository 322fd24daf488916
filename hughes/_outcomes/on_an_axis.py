"""The outcome of a line or a network, both of which a `Driver` runs along one axis."""

import math

import numpy as np

from hughes._analysis.areas import areas_summary, areas_with_walkers
from hughes._analysis.corridors import network_figures
from hughes._analysis.crowd import crowd_figures, crowd_warnings, loose_figures
from hughes._analysis.people.following import Follower, Tracks
from hughes._analysis.people.table import followed, people_summary, people_warnings
from hughes._analysis.run import MOST_ROOMS_KEPT, DensityMap, Fields, Profile
from hughes._analysis.summary import Outcome, tail_decides
from hughes._analysis.summary_types import (
    Ending,
    Figures,
    LastPerson,
    NetworkFigures,
    PeopleFigures,
)
from hughes._arrays import FloatArray, between_rows
from hughes._model.axis import Axis
from hughes._model.network.axis import axis_of
from hughes._model.piecewise import PiecewiseLinear
from hughes._recording.method import Fronts
from hughes._recording.record import HALF_A_PERSON, Series
from hughes._scenario.interface import is_followed, problem_of, shown_axis
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.methods import new_driver
from hughes._simulation.simulate import CheckedRun, Request, checked_run

_FIRST_STEP, _GROWTH, _MOST_STEPS = 1e-4, 1.25, 40  # past the end; the first is a share of the time


def line_outcome(scenario: Scenario, request: Request) -> Outcome:
    has_rooms = request.keep_fields and 0 < len(problem_of(scenario).rooms) <= MOST_ROOMS_KEPT
    run = checked_run(scenario, request, "points" if has_rooms else "nothing")
    return _outcome(run, request, NetworkFigures(), [])


def network_outcome(scenario: Scenario, request: Request) -> Outcome:
    run = checked_run(scenario, request, "points")
    return _outcome(run, request, *network_figures(run))


def _outcome(run: CheckedRun, request: Request, own: NetworkFigures, notes: list[str]) -> Outcome:
    """Complete a run's outcome, given the figures and the warnings of its `own` kind."""
    (scenario, driver, _, verdict, _), show = run, request.show
    problem, axis, is_si = driver.problem, axis_of(driver.problem), scenario.units == "si"

    # 1. Read the run as it ended.
    time, end = driver.record.evacuation_time(), driver.t
    ending = Ending(
        status=driver.status,
        evacuation_time=time,
        time_error=verdict.time_error,
        reference_time=verdict.reference_time,
    )
    crowd, areas = crowd_figures(run, driver.record.totals()), areas_summary(run)
    warnings = [*crowd_warnings(run, crowd), *notes, *verdict.warnings, *run.warnings]
    fields = _fields(driver, axis) if request.keep_fields else None

    # 2. Run on for those who are out only after that: the last whole person, and the walkers.
    if not (follows := request.people or is_followed(scenario)):
        driver.record.frozen_counts_at = None  # nobody will read them again
    last, people, walkers = _last_person(run, show) if is_si else LastPerson(), PeopleFigures(), []
    if follows:
        has_paths = request.keep_fields or bool(scenario.areas and scenario.walkers)
        tracks = Follower(driver, is_si, show).tracks(has_paths)
        checks = _followers_of_checks(run, show)
        dose_error = _dose_error(run, tracks, checks)
        tracks = tracks._replace(errors=tracks.errors + _walkers_errors(run, tracks, checks))
        people = people_summary(problem, tracks, ending, dose_error)
        warnings += people_warnings(scenario, problem, tracks, time or end)
        if fates := people.get("walkers"):
            ends = zip(fates.values(), tracks.followed_until(driver.end), strict=True)
            walkers = [(one["time"], one["time_error"], until) for one, until in ends]
            areas = areas_with_walkers(areas, driver, tracks, fates)
        fields = fields and fields._replace(followed=followed(axis, tracks, request.people))

    figures: Figures = {**last, **crowd, **own}
    figures |= {"areas": areas} if areas else {}
    figures = {**figures, **people}
    series = _columns(run.series, axis, shown_axis(scenario).series_columns)
    warnings += loose_figures(scenario, figures)
    return Outcome(scenario, ending, figures, series, warnings, fields, walkers)


def profiles_at(scenario: Scenario, times: list[float]) -> list[Profile]:
    """Repeat a run step for step, and return its profiles at these times, which are sorted."""
    driver = new_driver(scenario, keep_fields=False)
    axis, pieces = axis_of(driver.problem), driver.profiles_at(times, scenario.time.snapshots)
    return [_profile(t, own, axis) for t, own in zip(times, pieces, strict=True)]


def _fields(driver: Driver, axis: Axis) -> Fields:
    profiles = dict(driver.profiles)
    if driver.t not in profiles:
        profiles[driver.t] = driver.method.profile()
    shown = tuple(_profile(t, pieces, axis) for t, pieces in profiles.items())
    density_map = _density_map(driver, axis)
    return Fields(shown, density_map, _fronts(driver, axis), None, _in_rooms(driver, density_map.t))


def _in_rooms(driver: Driver, t: FloatArray) -> FloatArray | None:
    if not 0 < len(rooms := driver.problem.rooms) <= MOST_ROOMS_KEPT:
        return None
    rows = driver.record.read_counts(driver.t)
    released = between_rows(rows[:, 0], driver.record.count_log.released(rows).T, t)
    return np.asarray(([room.people for room in rooms] - released).clip(0))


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


def _followers_of_checks(run: CheckedRun, show: OnProgress) -> list[Follower]:
    checks = run.verdict.checks() if is_followed(run.scenario) else []
    for check in checks:
        check.end = run.driver.end
    return [Follower(check, True, show) for check in checks]


def _walkers_errors(run: CheckedRun, tracks: Tracks, checks: list[Follower]) -> FloatArray:
    """Return the error that the resolution adds to each walker's time.

    It can be large though the crowd's is not, as when a walker takes the other of two equal ways.
    """
    times = tracks.fates.time[len(tracks.persons.rooms) :].tolist()
    others = (check.walkers_times() for check in checks if times)
    return np.array(
        [
            (time < math.inf and run.error_of(time, checked)) or 0.0
            for time, *checked in zip(times, *others, strict=True)
        ]
    )


def _dose_error(run: CheckedRun, tracks: Tracks, checks: list[Follower]) -> float | None:
    """Return the error of the greatest dose, by following people through the checks as well."""
    if run.driver.problem.smoke is None:
        return None
    zones = run.driver.problem.zones
    doses = [float(check.rough_doses().max(initial=0.0)) for check in checks]
    greatest = float(tracks.fates.dose.max(initial=0.0))
    if (error := run.error_of(greatest, doses)) is None or not greatest:
        return error
    # Every run's counts are sampled alike, so the comparison does not show that error.
    inside = min(float(tracks.fates.time[tracks.fates.dose.argmax()]), run.driver.t)
    return error + greatest * tracks.blur / inside if zones else error


def _last_person(run: CheckedRun, show: OnProgress) -> LastPerson:
    """Find when the last whole person is out, which a long tail of delays puts before the end."""
    scenario, driver, series, verdict, _ = run
    last, end = driver.record.milestones()["last_person_time"], driver.record.evacuation_time()
    error = verdict.last_person_error
    delays = [room.delay for room in driver.problem.rooms]
    decides = tail_decides(scenario, delays, last, end, (verdict.time_error or 0) + (error or 0))
    if last is None and end is not None:
        last, error = _past_the_end(driver, series, verdict.time_error, show) or (last, error)
    return LastPerson(last_person_time=last, last_person_time_error=error, tail_decides=decides)


def _past_the_end(
    driver: Driver, series: Series, time_error: float | None, on_progress: OnProgress
) -> tuple[float, float | None] | None:
    """Run on for the last person of a crowd whose empty fraction is more than half a person."""
    times, remaining, step = [*series.t], [*series.remaining], _FIRST_STEP * driver.t
    for _ in range(_MOST_STEPS):
        if remaining[-1] <= HALF_A_PERSON or driver.t >= driver.end:
            break
        driver.run_on(min(driver.t + step, driver.end), on_progress)
        times, remaining = [*times[-1:], driver.t], [*remaining[-1:], driver.record.remaining()]
        step *= _GROWTH
    if remaining[-1] > HALF_A_PERSON:
        return None
    after = max(int(np.argmax(np.less_equal(remaining, HALF_A_PERSON))), 1)
    rows = [after, after - 1]
    time = float(np.interp(HALF_A_PERSON, np.take(remaining, rows), np.take(times, rows)))
    gap = math.fabs(times[after] - times[after - 1])
    error = None if time_error is None else time_error + gap
    return time, error

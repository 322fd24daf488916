"""From a scenario to its Run."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hughes._progress import progress_bar
from hughes._recording.method import TooMuchWorkError
from hughes._recording.record import Series
from hughes._scenario import limits
from hughes._scenario.interface import given_keys, source_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.areas import areas_summary, count_walkers
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.engines import ENGINES, engines_for
from hughes._simulation.error_bars import check_run
from hughes._simulation.fields import Fields
from hughes._simulation.following import Follower, Tracks
from hughes._simulation.ladder import Ladder
from hughes._simulation.last_person import last_person_past_the_end
from hughes._simulation.methods import at_resolution, events_for, is_tracked, new_driver
from hughes._simulation.people import followed, is_followed, people_summary, people_warnings
from hughes._simulation.result import Profile, Run, series_columns
from hughes._simulation.summary import summarise
from hughes._simulation.target import last_walker, with_walkers

_QUICK_EVENTS = 1_200_000  # about a second
_RUN_BESIDE_ITS_CHECK = 0.55  # of the time, by front tracking


def record_run(scenario: Scenario, progress: bool = False, people: bool = False) -> Run:
    follows = people or is_followed(scenario)
    with progress_bar(progress) as show:
        scenario, driver, series, summary = _checked_run(scenario, show, True, follows)
        profiles = dict(driver.profiles)
        if driver.t not in profiles:
            profiles[driver.t] = driver.method.profile()
        fields = Fields(driver)
        columns, density_map, fronts = fields.columns(series), fields.density_map(), fields.fronts()
        tracks = _run_on(scenario, driver, series, summary, show, follows, True)
    return Run._from_columns(
        scenario,
        summary,
        {name: columns.get(name, np.zeros_like(series.t)) for name in series_columns(scenario)},
        tuple(fields.profile(time, pieces) for time, pieces in profiles.items()),
        density_map,
        fronts,
        None if tracks is None else followed(driver.problem, tracks, people),
    )


def summary_of(scenario: Scenario, on_progress: OnProgress | None = None) -> dict[str, Any]:
    """The summary that `simulate` gives, without the cost of the profiles and the density map."""
    return summary_and_series(scenario, on_progress)[0]


def summary_and_series(
    scenario: Scenario, on_progress: OnProgress | None = None
) -> tuple[dict[str, Any], Series]:
    show, follows = on_progress or (lambda _: None), is_followed(scenario)
    scenario, driver, series, summary = _checked_run(scenario, show, False, follows)
    has_paths = bool(scenario.areas and scenario.walkers)
    _run_on(scenario, driver, series, summary, show, follows, has_paths)
    return summary, series


def _run_on(
    scenario: Scenario,
    driver: Driver,
    series: Series,
    summary: dict[str, Any],
    show: OnProgress,
    follows: bool,
    has_paths: bool,
) -> Tracks | None:
    """Add to the `summary` what lies past the end of the run, which must have been read."""
    problem, end = driver.problem, summary["evacuation_time"] or driver.t
    if driver.status == "evacuated" and summary.get("last_person_time", 0) is None:
        summary |= last_person_past_the_end(driver, series, summary["time_error"], show)
    if not follows:
        return None
    tracks = Follower(driver, scenario.units == "si", show).tracks(has_paths)
    summary |= people_summary(problem, tracks, summary["time_error"])
    if problem.walkers:
        times = [(one["time"], one["time_error"]) for one in summary["walkers"].values()]
        summary |= with_walkers(summary, times, driver.end) | {"last_walker": last_walker(summary)}
        count_walkers(driver, tracks, summary)
    summary["warnings"] = [
        *summary.pop("warnings"),
        *people_warnings(scenario, problem, tracks, end),
    ]
    return tracks


def profiles_at(scenario: Scenario, times: list[float]) -> dict[float, Profile]:
    """From a run of its own, which ends at the last of these times."""
    if not times:
        return {}
    changes = {"time.snapshots": times, "time.end": max(times)}
    driver = run_alone(scenario.with_changes(changes), keep_fields=True)
    fields = Fields(driver)
    return {t: fields.profile(t, pieces) for t, pieces in driver.profiles}


def run_alone(
    scenario: Scenario, on_progress: OnProgress | None = None, keep_fields: bool = False
) -> Driver:
    """The finished run, with no check."""
    return _finish(scenario, Ladder(), on_progress, keep_fields, keep_census=False)[1]


def _finish(
    scenario: Scenario,
    ladder: Ladder,
    on_progress: OnProgress | None,
    keep_fields: bool,
    keep_census: bool,
) -> tuple[Scenario, Driver]:
    """Also return the scenario as it was run, which may have fewer levels than the default."""

    def at(levels: int) -> Scenario:
        is_own = levels == scenario.numerics.levels
        return scenario if is_own else at_resolution(scenario, "levels", levels)

    def run(levels: int, most_events: float) -> Driver:
        driver = new_driver(at(levels), keep_fields, most_events, keep_census)
        return driver.run_to_the_end(scenario.time.snapshots, on_progress)

    try:
        if not is_tracked(scenario) or "levels" in given_keys(scenario).numerics.model_fields_set:
            return scenario, run(scenario.numerics.levels, limits.EVENTS)
        levels, driver = ladder.finest(
            run, scenario.numerics.levels, events_for(scenario, _QUICK_EVENTS)
        )
        return at(levels), driver
    except TooMuchWorkError as error:
        message = (
            f"front tracking {error}, which is the limit; use fewer levels, or "
            "numerics.method: godunov"
        )
        raise source_of(scenario).error(("numerics", "levels"), message) from None


def _rest_of(done: float, show: OnProgress) -> OnProgress:
    """For runs at ever fewer levels, each of which takes two thirds of the time that is left."""
    reached = 0.0

    def on_progress(share: float) -> None:
        nonlocal done, reached
        done, reached = done + (1 - done) * (2 / 3) * (share < reached), share
        show(done + (1 - done) * (2 / 3) * share)

    return on_progress


def _checked_run(
    scenario: Scenario, show: OnProgress, keep_fields: bool, keep_census: bool
) -> tuple[Scenario, Driver, Series, dict[str, Any]]:
    ladder, usual = Ladder(), scenario.numerics.levels
    own = _RUN_BESIDE_ITS_CHECK if is_tracked(scenario) and scenario.numerics.check else 1.0
    scenario, driver = _finish(
        scenario,
        ladder,
        lambda share: show(own * share),
        keep_fields,
        keep_census or bool(scenario.areas),
    )
    verdict = check_run(scenario, driver, ladder, _rest_of(own, show))
    series = driver.record.read_series(driver.t)
    summary = summarise(scenario, driver, series, verdict)
    if scenario.areas:
        summary["areas"] = areas_summary(scenario, driver, summary, show)
    if ladder.was_cut_short:
        summary["warnings"].append(
            f"front tracking took {scenario.numerics.levels} levels, as the usual "
            f"{usual} would take long here; set numerics.levels to have more"
        )
    return scenario, driver, series, summary


def compile_engine(scenarios: Iterable[Scenario], people: bool = False) -> None:
    """Load from the disk cache, or compile, what these scenarios need."""
    for name in engines_for(scenarios, people):
        ENGINES[name].warm_up()

"""From a scenario to a finished run whose error has been estimated."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

from hughes._readers import limits
from hughes._recording.count_log import Counted
from hughes._recording.method import TooMuchWorkError
from hughes._recording.record import Series
from hughes._scenario.interface import given_keys, is_followed, solved_problem, source_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.error_bars import RefinementStudy, Verdict, check_run, times_of
from hughes._simulation.methods import at_resolution, events_for, is_tracked, new_driver
from hughes._simulation.refinement import with_share
from hughes._simulation.second_core import coarser_runs, meanwhile

_QUICK_EVENTS = 1_200_000  # about a second
_RUN_BESIDE_ITS_CHECK = 0.55  # of the time, by front tracking


class Request(NamedTuple):
    """What the caller wants of a run, beyond its summary."""

    show: OnProgress = lambda _: None
    keep_fields: bool = False
    people: bool = False  # follow each person, and keep their trajectories
    #: A run that was stepped by hand is made again step for step. These are its scenario before
    #: any controls were written into it, and the ends of its steps.
    original: Scenario | None = None
    pauses: Sequence[float] = ()
    #: The error of the user's own rule, as a share of any time, or None if that is unknown.
    rule_error: float | None = 0.0


class CheckedRun(NamedTuple):
    scenario: Scenario  # as it was run, which may be with fewer levels than the default
    driver: Driver
    series: Series
    verdict: Verdict
    warnings: list[str]  # about its resolution

    def error_of(self, figure: float, checked: Sequence[float | None]) -> float | None:
        """Estimate the error of any figure of the run, from its values in `verdict.checks()`."""
        values = [value for value in checked if value is not None]
        if not values or len(values) < len(checked):
            return None
        finest = figure if is_tracked(self.scenario) else values[0]
        error = float(abs(figure - finest) + 2 * max(abs(finest - value) for value in values))
        return with_share(error, figure, self.verdict.rule_error)


def run_alone(scenario: Scenario, show: OnProgress = lambda _: None) -> Driver:
    """Return the finished run, with no check."""
    return _finish(scenario, RefinementStudy(), Request(show), "nothing")[1]


def _finish(
    scenario: Scenario, refinement: RefinementStudy, request: Request, counted: Counted
) -> tuple[Scenario, Driver]:
    """Return the scenario as it was run, perhaps with fewer levels, and its finished run."""
    show, keep_fields, _, original, pauses, _ = request

    def at(levels: int) -> Scenario:
        is_own = levels == scenario.numerics.levels
        return scenario if is_own else at_resolution(scenario, "levels", levels)

    def run(levels: int, most_events: float) -> Driver:
        driver = new_driver(at(levels), keep_fields, most_events, counted, original)
        return driver.run_to_the_end(scenario.time.snapshots, show, pauses)

    try:
        if not is_tracked(scenario) or "levels" in given_keys(scenario).numerics.model_fields_set:
            return scenario, run(scenario.numerics.levels, limits.EVENTS)
        levels, driver = refinement.finest(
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
    """Report the progress of ever coarser runs, each of which takes two thirds of the time left."""
    reached = 0.0

    def on_progress(share: float) -> None:
        nonlocal done, reached
        done, reached = done + (1 - done) * (2 / 3) * (share < reached), share
        show(done + (1 - done) * (2 / 3) * share)

    return on_progress


def checked_run(scenario: Scenario, request: Request, counted: Counted) -> CheckedRun:
    """Run a scenario by its own method, and then check it by front tracking.

    The run keeps at least the `counted` counts, and more if it follows people or has areas.
    """
    show, follows = request.show, request.people or is_followed(scenario)
    in_checks: Counted = "points" if scenario.storeys and not is_tracked(scenario) else "nothing"
    in_checks = "map" if scenario.areas or is_followed(scenario) else in_checks
    counted = "map" if follows or scenario.areas else counted
    are_checks_read = bool(scenario.areas or scenario.storeys or is_followed(scenario))
    study, usual = RefinementStudy(are_checks_read), scenario.numerics.levels
    has_coarser_runs = is_tracked(scenario) and scenario.numerics.check
    # A run that keeps no fields belongs to a study, which already uses every core.
    # A line's check is too quick to gain from a second core.
    is_parallel = has_coarser_runs and request.keep_fields and solved_problem(scenario).chain_count
    own = _RUN_BESIDE_ITS_CHECK if has_coarser_runs and not is_parallel else 1.0
    checks = partial(coarser_runs, scenario, in_checks, are_checks_read)
    with meanwhile(checks) if is_parallel else nullcontext() as wait_for_runs:
        scaled = request._replace(show=lambda share: show(own * share))
        scenario, driver = _finish(scenario, study, scaled, counted)
        if wait_for_runs and driver.status == "evacuated" and scenario.numerics.levels == usual:
            coarser = wait_for_runs()
            study.times, study.runs = study.times | coarser.times, study.runs | coarser.runs
    verdict = check_run(scenario, driver, study, _rest_of(own, show), in_checks)
    (_, time, last), share = times_of(driver), request.rule_error
    verdict = verdict._replace(
        time_error=with_share(verdict.time_error, time, share),
        last_person_error=with_share(verdict.last_person_error, last, share),
        rule_error=share,
    )
    was_cut_short = study.was_cut_short and is_tracked(scenario)
    warning = (
        f"front tracking took {scenario.numerics.levels} levels, as the usual "
        f"{usual} would take long here; set numerics.levels to have more"
    )
    series = driver.record.read_series(driver.t)
    return CheckedRun(scenario, driver, series, verdict, [warning] * was_cut_short)

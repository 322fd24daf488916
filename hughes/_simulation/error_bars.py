"""How wrong a run's evacuation time may be, by front tracking at three resolutions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hughes._model.costs import is_constant
from hughes._model.piecewise import PiecewiseLinear, steps
from hughes._readers import limits
from hughes._recording.count_log import Counted
from hughes._recording.method import TooMuchWorkError
from hughes._scenario.interface import solved_problem
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.methods import bare_tracking, end_of, events_for, is_tracked
from hughes._simulation.refinement import errors_of
from hughes._units import amount, unit_names, with_error
from hughes._wording import in_words

#: Makes a finished run at so many levels, within so many events.
Runner = Callable[[int, float], Driver]

_EVENTS_PER_RESOLUTION = 2 / 3  # of those of the first try

SENSITIVE = 0.005  # front tracking's own error, as a share of the time
_SENSITIVE_NETWORK = 0.03
_DOUBTFUL = 0.01  # the run's
_EVENTS_ALWAYS_ALLOWED = 1_000_000  # under a second
_EVENTS_FOR_A_STUDY = 20_000_000
_FEWEST_LEVELS_FOR_A_STUDY = 64
_UPDATES_PER_EVENT = 400  # on the grid, that take as long
_MOST_FRONTS_AT_START = 100_000
_TRACK = "set numerics.method: front-tracking"


class Times(NamedTuple):
    status: str
    time: float | None
    last_person_time: float | None


class Reference(NamedTuple):
    status: str
    time: float | None
    error: float | None  # None if coarser runs do not empty
    levels: int
    last_person_time: float | None
    last_person_error: float | None
    times: tuple[tuple[int, float | None], ...] = ()  # of each run that was made, by its levels


def times_of(driver: Driver) -> Times:
    record = driver.record
    return Times(driver.status, record.evacuation_time(), record.milestones()["last_person_time"])


class RefinementStudy:
    """Front tracking at several resolutions: the finest that is quick enough, and its error.

    It counts events rather than seconds, so that every machine makes the same choice.
    """

    def __init__(self, keeps_runs: bool = False) -> None:
        #: The runs that need not be made again, by their levels. A whole run takes much memory.
        self.times: dict[int, Times] = {}
        self.runs: dict[int, Driver] = {}
        self.keeps_runs, self.was_cut_short = keeps_runs, False

    def note(self, levels: int, driver: Driver) -> Times:
        self.runs |= {levels: driver} if self.keeps_runs else {}
        return self.times.setdefault(levels, times_of(driver))

    def finest(self, run: Runner, levels: int, most_events: float) -> tuple[int, Driver]:
        """Run at `levels` if that takes no more events, or else at the most that are quick.

        The fewest levels have no limit, so that there always is a result.
        """
        try:
            if levels > limits.FEWEST_LEVELS:
                return levels, run(levels, most_events)
        except TooMuchWorkError:
            self.was_cut_short = True
        resolution, budget = limits.FEWEST_LEVELS, _EVENTS_PER_RESOLUTION * most_events
        driver = run(resolution, math.inf)
        while 2 * resolution < levels and 2 * driver.method.work() <= budget:
            if driver.record.evacuation_time() is not None:
                self.note(resolution, driver)
            try:
                resolution, driver = 2 * resolution, run(2 * resolution, budget)
            except TooMuchWorkError:
                break
        return resolution, driver

    def times_at(self, run: Runner, levels: int) -> Times:
        return self.times.get(levels) or self.note(levels, run(levels, math.inf))

    def estimate(self, run: Runner, levels: int, finest: Times) -> Reference:
        """Compare with a half and a quarter of the levels, which share an error of second order."""
        status, time, last = finest
        if not time:
            return Reference(status, time, time, levels, last, None if last else last)
        coarser = levels // 2, levels // 4
        error, last_error = errors_of(
            (time, last), lambda n: self.times_at(run, n)[1:], coarser, 2, 8 / levels**2
        )
        times = ((n, self.times[n].time) for n in coarser[::-1])
        return Reference(status, time, error, levels, last, last_error, (*times, (levels, time)))


class Verdict(NamedTuple):
    time_error: float | None = None
    reference_time: float | None = None
    warnings: tuple[str, ...] = ()
    last_person_error: float | None = None
    #: Returns the runs by front tracking that check other figures too, from the finest.
    checks: Callable[[], list[Driver]] = list
    rule_error: float | None = 0.0  # as in `Request`


def check_run(
    scenario: Scenario,
    driver: Driver,
    refinement: RefinementStudy,
    on_progress: OnProgress,
    counted: Counted,
) -> Verdict:
    """Check a run by front tracking. `on_progress` gets the share done of each check in turn."""
    if not scenario.numerics.check:
        return Verdict()
    outcome, levels, finest = times_of(driver), scenario.numerics.levels, list[Driver]()
    is_averaged = not is_tracked(scenario) and _is_rough(scenario)
    was_cut_short, end = refinement.was_cut_short, math.inf if outcome.time else end_of(scenario)
    bounded, endless = (
        bare_runner(scenario, until, on_progress, is_averaged, counted) for until in (end, math.inf)
    )
    try:
        if not is_tracked(scenario):
            updates = driver.method.work() * scenario.numerics.cells
            events = max(updates / _UPDATES_PER_EVENT, events_for(scenario, _EVENTS_ALWAYS_ALLOWED))
            levels, *finest = refinement.finest(bounded, levels, events)
        reference = refinement.estimate(endless, levels, times_of([*finest, driver][0]))
    except TooMuchWorkError as error:
        warning = (
            f"the error of this run is unknown, because its check by front tracking {error}; "
            "compare two values of numerics.cells, and set numerics.check: false"
        )
        return Verdict(warnings=(warning,))

    def checks() -> list[Driver]:
        try:
            for n in (2, 4):
                refinement.times_at(bounded, levels // n)
        except TooMuchWorkError:
            return []
        return [*finest, *(refinement.runs[levels // n] for n in (2, 4))]

    verdict = _judge(scenario, outcome, reference, was_cut_short)
    return verdict._replace(checks=checks) if refinement.keeps_runs else verdict


def converged_time(scenario: Scenario) -> tuple[Reference, bool] | None:
    """Return front tracking's best time and whether the model is sensitive, or None if too costly.

    A sensitive time scatters rather than converges, so its error then spans more resolutions.
    """
    bounded, run = (
        bare_runner(scenario, end, lambda _: None) for end in (end_of(scenario), math.inf)
    )
    refinement = RefinementStudy()
    try:
        levels, driver = refinement.finest(bounded, scenario.numerics.levels, _EVENTS_FOR_A_STUDY)
        reference = refinement.estimate(run, levels, times_of(driver))
    except TooMuchWorkError:
        return None
    if reference.levels < _FEWEST_LEVELS_FOR_A_STUDY:
        return None
    if not reference.time or reference.error is None:
        return reference, bool(reference.time)
    resolutions = (levels // n for n in (32, 16, 8))
    more = [(n, run(n, math.inf).record.evacuation_time()) for n in resolutions if n >= 128]
    spread = max([reference.error, *(2 * abs(time - reference.time) for _, time in more if time)])
    if spread <= _sensitive_from(scenario) * reference.time:
        return reference, False
    return reference._replace(error=spread, times=(*more, *reference.times)), True


def bare_runner(
    scenario: Scenario,
    end: float,
    on_progress: OnProgress,
    is_averaged: bool = False,
    counted: Counted = "nothing",
) -> Runner:
    def run(levels: int, most_events: float) -> Driver:
        # Fewer levels also get wider bins, so the estimate covers the averaging too.
        crowd = _averaged(scenario, 2 * levels) if is_averaged else None
        driver = bare_tracking(scenario, levels, end, most_events, crowd, counted)
        return driver.run_to_the_end(on_progress=on_progress)

    return run


def _is_doubtful(scenario: Scenario, share: float) -> bool:
    return not is_tracked(scenario) and share > max(_DOUBTFUL, _sensitive_from(scenario))


def _sensitive_from(scenario: Scenario) -> float:
    return _SENSITIVE_NETWORK if solved_problem(scenario).chain_count else SENSITIVE


def _is_rough(scenario: Scenario) -> bool:
    pieces, levels = len(solved_problem(scenario).crowd.first), scenario.numerics.levels
    return pieces > 2 * levels and pieces + _roughness(scenario) * levels > _MOST_FRONTS_AT_START


def _roughness(scenario: Scenario) -> float:
    """Return the sum of the crowd's falls in density, in jam densities, which fans must span."""
    problem = solved_problem(scenario)
    crowd = problem.crowd
    swings = (
        np.abs(crowd.last - crowd.first).sum() + np.abs(crowd.first[1:] - crowd.last[:-1]).sum()
    )
    return float(swings + problem.peak_density) / (2 * problem.speed_law.jam_density)


def _averaged(scenario: Scenario, bins: int) -> PiecewiseLinear:
    problem = solved_problem(scenario)
    edges = np.union1d(np.linspace(*problem.span, bins + 1), problem.points)
    return steps(edges, problem.crowd.means(edges))


def _judge(scenario: Scenario, run: Times, reference: Reference, is_coarse: bool) -> Verdict:
    unit, time, own_error = unit_names(scenario.units).time, reference.time, reference.error
    better = with_error(time, own_error, unit)
    fix = f"{_TRACK} for that result"
    warnings = []
    is_late = time is not None and time > end_of(scenario)
    if (status := "end-time" if is_late else reference.status) != run.status:
        found = f"empties at {better}" if time is not None else f"ends with the status {status}"
        warnings.append(f"this run's status is {run.status}, but front tracking {found}; {fix}")
    error = _off_by(run.time, time, own_error)
    is_loose = time is not None and (
        own_error is None or own_error > _sensitive_from(scenario) * time
    )
    if is_loose and reference.levels < scenario.numerics.levels:
        warnings.append(
            f"the error is large because its check took only {reference.levels} levels, to be "
            f"quick; for a closer one, {_TRACK} and numerics.levels: "
            f"{4 * reference.levels}"
        )
    elif is_loose:
        warnings += [] if is_coarse else [sensitivity_warning(scenario, reference)]
    elif error and run.time and time and _is_doubtful(scenario, error / min(run.time, time)):
        warnings.append(
            f"the grid's time is about {abs(run.time / time - 1):.1%} too "
            f"{'late' if run.time > time else 'early'}: front tracking gives {better}; {fix}"
        )
    last = _off_by(run.last_person_time, reference.last_person_time, reference.last_person_error)
    return Verdict(error, time, tuple(warnings), last)


def _off_by(time: float | None, reference: float | None, error: float | None) -> float | None:
    if time is None or reference is None or error is None:
        return None
    return abs(time - reference) + error


def sensitivity_warning(scenario: Scenario, reference: Reference) -> str:
    unit = unit_names(scenario.units).time
    times = ["no evacuation" if t is None else amount(t, unit) for _, t in reference.times]
    levels = [str(levels) for levels, _ in reference.times]
    spread = f"{in_words(times)} at {in_words(levels)} density levels"
    problem, fixes = solved_problem(scenario), list(calmer_cost(scenario))
    if problem.chain_count:
        more = f"try numerics.levels: {4 * reference.levels}"
        fix = ", or ".join(["allow for the whole error", *fixes, more])
        return f"the choice of way is sensitive here, and front tracking gives {spread}; {fix}"
    opens_late = any(opening.opens_at > 0 for opening in problem.openings)
    if problem.curves is None and not opens_late and not is_constant(problem.cost):
        fixes.append("set or raise turning_curve.reaction_time, which calms the choice of exit")
    if problem.curves is not None or reference.levels < limits.DEFAULT_LEVELS:
        fixes.append("try more numerics.levels")
    # An exit that opens on a queue makes xi jump, whatever the reaction time.
    fix = (
        ", or ".join(fixes)
        or "an exit that opens unsettles the choice, so allow for the whole error"
    )
    return f"the model is sensitive here, and front tracking gives {spread}; {fix}"


def calmer_cost(scenario: Scenario) -> list[str]:
    """Return the advice to use queue-time, if this crowd weighs congestion in another way."""
    is_weighing = solved_problem(scenario).curves is None
    is_other = scenario.cost.law not in ("constant", "queue-time")
    return ["set cost: queue-time for a crowd that keeps its choice"] * (is_weighing and is_other)

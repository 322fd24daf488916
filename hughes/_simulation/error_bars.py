"""How wrong a run's evacuation time may be, by front tracking at three resolutions."""

import math
from typing import NamedTuple

import numpy as np

from hughes._model.piecewise import PiecewiseLinear, steps
from hughes._recording.method import TooMuchWorkError
from hughes._scenario import limits
from hughes._scenario.interface import runs_as_network, solved_problem
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.ladder import Ladder, Outcome, Reference, Runner, outcome_of
from hughes._simulation.methods import bare_tracking, end_of, events_for, is_tracked
from hughes._units import amount, unit_names, with_error

SENSITIVE = 0.005  # front tracking's own error, as a share of the time
_SENSITIVE_NETWORK = 0.03
_DOUBTFUL = 0.01  # the run's

_EVENTS_ALWAYS_ALLOWED = 1_000_000  # under a second
_EVENTS_FOR_A_STUDY = 20_000_000
_FEWEST_LEVELS_FOR_A_STUDY = 64
_UPDATES_PER_EVENT = 400  # on the grid, that take as long
_MOST_FRONTS_AT_START = 100_000
_TRACK = "set numerics.method: front-tracking"


class Verdict(NamedTuple):
    time_error: float | None = None
    reference_time: float | None = None
    warnings: tuple[str, ...] = ()
    last_person_error: float | None = None


def check_run(
    scenario: Scenario, driver: Driver, ladder: Ladder, on_progress: OnProgress
) -> Verdict:
    """`on_progress` gets the share done of each of its runs in turn."""
    if not scenario.numerics.check:
        return Verdict()
    outcome, levels = outcome_of(driver), scenario.numerics.levels
    try:
        if is_tracked(scenario):
            reference = ladder.estimate(
                bare_runner(scenario, math.inf, on_progress), levels, outcome
            )
        else:
            updates = driver.method.work() * scenario.numerics.cells
            events = max(updates / _UPDATES_PER_EVENT, events_for(scenario, _EVENTS_ALWAYS_ALLOWED))
            end = math.inf if outcome.time else end_of(scenario)
            reference = _reference(scenario, end, events, on_progress, _is_rough(scenario))
    except TooMuchWorkError as error:
        warning = (
            f"the error of this run is unknown, because its check by front tracking {error}; "
            "compare two values of numerics.cells, and set numerics.check: false"
        )
        return Verdict(warnings=(warning,))
    return _judge(scenario, outcome, reference, ladder.was_cut_short)


def converged_time(scenario: Scenario) -> tuple[Reference, bool] | None:
    """The best time by front tracking, and whether the model is sensitive. None if too costly.

    A sensitive time scatters rather than converges, so its error then spans a longer ladder.
    """
    try:
        reference = _reference(
            scenario, end_of(scenario), _EVENTS_FOR_A_STUDY, lambda _: None, False
        )
    except TooMuchWorkError:
        return None
    if reference.levels < _FEWEST_LEVELS_FOR_A_STUDY:
        return None
    if not reference.time or reference.error is None:
        return reference, bool(reference.time)
    run = bare_runner(scenario, math.inf, lambda _: None)
    rungs = (reference.levels // n for n in (8, 16, 32))
    times = [run(rung, math.inf).record.evacuation_time() for rung in rungs if rung >= 128]
    spread = max([reference.error, *(2 * abs(time - reference.time) for time in times if time)])
    is_sensitive = spread > _sensitive_from(scenario) * reference.time
    return reference._replace(error=spread) if is_sensitive else reference, is_sensitive


def _reference(
    scenario: Scenario, end: float, events: float, on_progress: OnProgress, is_averaged: bool
) -> Reference:
    ladder, run = Ladder(), bare_runner(scenario, end, on_progress, is_averaged)
    levels, driver = ladder.finest(run, scenario.numerics.levels, events)
    run = bare_runner(scenario, math.inf, on_progress, is_averaged)
    return ladder.estimate(run, levels, outcome_of(driver))


def bare_runner(
    scenario: Scenario, end: float, on_progress: OnProgress, is_averaged: bool = False
) -> Runner:
    def run(levels: int, most_events: float) -> Driver:
        # Fewer levels also get wider bins, so the estimate covers the averaging too.
        crowd = _averaged(scenario, 2 * levels) if is_averaged else None
        driver = bare_tracking(scenario, levels, end, most_events, crowd)
        return driver.run_to_the_end(on_progress=on_progress)

    return run


def _is_doubtful(scenario: Scenario, share: float) -> bool:
    return not is_tracked(scenario) and share > max(_DOUBTFUL, _sensitive_from(scenario))


def _sensitive_from(scenario: Scenario) -> float:
    return _SENSITIVE_NETWORK if runs_as_network(scenario) else SENSITIVE


def _is_rough(scenario: Scenario) -> bool:
    pieces, levels = len(solved_problem(scenario).crowd.first), scenario.numerics.levels
    return pieces > 2 * levels and pieces + _roughness(scenario) * levels > _MOST_FRONTS_AT_START


def _roughness(scenario: Scenario) -> float:
    """How far the crowd's density falls in all, in jam densities, which fans then have to span."""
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


def _judge(scenario: Scenario, run: Outcome, reference: Reference, is_coarse: bool) -> Verdict:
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
    unit, time, error = unit_names(scenario.units).time, reference.time or 0.0, reference.error
    spread = (
        f"{amount(time, unit)}, or no evacuation at all"
        if error is None
        else f"anything from {amount(max(time - error, 0.0))} to {amount(time + error, unit)}"
    )
    problem, fixes = solved_problem(scenario), []
    if runs_as_network(scenario):
        fix = f"allow for all of that, or try numerics.levels: {4 * reference.levels}"
        return f"the choice of way is sensitive here, and front tracking gives {spread}; {fix}"
    opens_late = any(opening.opens_at > 0 for opening in problem.openings)
    if problem.curves is None and not opens_late:
        fixes.append("set or raise turning_curve.reaction_time, which calms the choice of exit")
    if problem.curves is not None or reference.levels < limits.DEFAULT_LEVELS:
        fixes.append("try more numerics.levels")
    # An exit that opens on a queue makes xi jump, whatever the reaction time.
    fix = ", or ".join(fixes) or "an exit that opens unsettles the choice, so allow for all of that"
    return f"the model is sensitive here, and front tracking gives {spread}; {fix}"

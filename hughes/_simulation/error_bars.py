"""How wrong a run's evacuation time may be, by front tracking at three resolutions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hughes._model.piecewise import PiecewiseLinear, steps
from hughes._recording.method import TooMuchWorkError
from hughes._scenario import limits
from hughes._scenario.interface import problem_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver
from hughes._simulation.methods import bare_tracking, end_of, is_tracked
from hughes._units import amount, unit_names, with_error

SENSITIVE = 0.005  # front tracking's own error, as a share of the time
_DOUBTFUL = 0.01  # the run's

_FEWEST_CHECK_LEVELS = 64
_EVENTS_ALWAYS_ALLOWED = 1_000_000  # under a second
_EVENTS_FOR_A_STUDY = 40_000_000
_UPDATES_PER_EVENT = 400  # on the grid, that take as long
_MOST_FRONTS_AT_START = 100_000


class Outcome(NamedTuple):
    status: str
    time: float | None


class Reference(NamedTuple):
    status: str
    time: float | None
    error: float | None  # None if coarser runs do not empty
    levels: int


class Verdict(NamedTuple):
    time_error: float | None = None
    reference_time: float | None = None
    warnings: tuple[str, ...] = ()


def outcome_of(driver: Driver) -> Outcome:
    return Outcome(driver.status, driver.record.evacuation_time())


def check_run(scenario: Scenario, driver: Driver, on_pause: Callable[[], None]) -> Verdict:
    """`on_pause` is called a few times a second, and may raise to abandon the check."""
    if not scenario.numerics.check:
        return Verdict()
    outcome, levels = outcome_of(driver), scenario.numerics.levels
    steps_taken = int(driver.record.tally.state.steps)
    try:
        if is_tracked(scenario):
            tracker = Tracking(scenario, limits.EVENTS, on_pause, may_average=False)
            reference = tracker.estimate(levels, outcome)
        else:
            events = steps_taken * scenario.numerics.cells // _UPDATES_PER_EVENT
            tracker = Tracking(scenario, max(events, _EVENTS_ALWAYS_ALLOWED), on_pause)
            reference = tracker.reference(levels, math.inf if outcome.time else end_of(scenario))
    except TooMuchWorkError as error:
        warning = (
            f"the error of this run is unknown, because its check by front tracking {error}; "
            "compare two values of numerics.cells, and set numerics.check: false"
        )
        return Verdict(warnings=(warning,))
    return _judge(scenario, outcome, reference)


def converged_time(scenario: Scenario) -> tuple[Reference, bool] | None:
    """The best time by front tracking, and whether the model is sensitive. None if too costly.

    A sensitive time scatters rather than converges, so its error then spans a longer ladder.
    """
    tracker = Tracking(scenario, _EVENTS_FOR_A_STUDY, lambda: None, may_average=False)
    try:
        reference = tracker.reference(scenario.numerics.levels, end_of(scenario))
        if not reference.time or reference.error is None:
            return reference, bool(reference.time)
        ladder = (reference.levels // n for n in (8, 16, 32))
        times = [tracker.outcome(n, math.inf, False).time for n in ladder if n >= 128]
    except TooMuchWorkError:
        return None
    spread = max([reference.error, *(2 * abs(time - reference.time) for time in times if time)])
    is_sensitive = spread > SENSITIVE * reference.time
    return reference._replace(error=spread) if is_sensitive else reference, is_sensitive


class Tracking:
    """Runs of one scenario by front tracking, each within a budget of events."""

    def __init__(
        self,
        scenario: Scenario,
        most_events: int,
        on_pause: Callable[[], None],
        may_average: bool = True,
    ) -> None:
        self.scenario, self.most_events, self.on_pause = scenario, most_events, on_pause
        self.fronts_per_level = _roughness(scenario) if may_average else 0.0

    def reference(self, levels: int, end: float) -> Reference:
        """At `levels`, or at fewer if those take too many events."""
        while True:
            try:
                return self.estimate(levels, self.outcome(levels, end, self._is_rough(levels)))
            except TooMuchWorkError:
                if (levels := levels // 4) < _FEWEST_CHECK_LEVELS:
                    raise

    def estimate(self, levels: int, finest: Outcome) -> Reference:
        """Nested levels can share one error, which the last term covers."""
        if not finest.time:
            return Reference(*finest, finest.time, levels)
        is_rough = self._is_rough(levels)
        coarser = [self.outcome(levels // n, math.inf, is_rough).time for n in (2, 4)]
        gaps = [abs(finest.time - time) for time in coarser if time is not None]
        error = 2 * max(gaps) + 8 * finest.time / levels**2 if len(gaps) == 2 else None
        return Reference(*finest, error, levels)

    def outcome(self, levels: int, end: float, is_averaged: bool) -> Outcome:
        # Fewer levels also get wider bins, so the estimate covers the averaging too.
        crowd = _averaged(self.scenario, 2 * levels) if is_averaged else None
        driver = bare_tracking(self.scenario, levels, end, self.most_events, crowd)
        return outcome_of(driver.run_to_the_end(on_progress=lambda _: self.on_pause()))

    def _is_rough(self, levels: int) -> bool:
        pieces = len(problem_of(self.scenario).crowd.first)
        fronts = pieces + self.fronts_per_level * levels
        return self.fronts_per_level > 0 and pieces > 2 * levels and fronts > _MOST_FRONTS_AT_START


def _roughness(scenario: Scenario) -> float:
    """How far the crowd's density falls in all, in jam densities, which fans then have to span."""
    problem = problem_of(scenario)
    crowd = problem.crowd
    swings = (
        np.abs(crowd.last - crowd.first).sum() + np.abs(crowd.first[1:] - crowd.last[:-1]).sum()
    )
    return float(swings + problem.peak_density) / (2 * problem.speed_law.jam_density)


def _averaged(scenario: Scenario, bins: int) -> PiecewiseLinear:
    problem = problem_of(scenario)
    edges = np.union1d(np.linspace(*problem.span, bins + 1), problem.points)
    return steps(edges, problem.crowd.means(edges))


def _judge(scenario: Scenario, run: Outcome, reference: Reference) -> Verdict:
    unit, time, own_error = unit_names(scenario.units).time, reference.time, reference.error
    better = with_error(time, own_error, unit)
    fix = "set numerics.method: front-tracking for that result"
    warnings = []
    is_late = time is not None and time > end_of(scenario)
    if (status := "end-time" if is_late else reference.status) != run.status:
        found = f"empties at {better}" if time is not None else f"ends with the status {status}"
        warnings.append(f"this run's status is {run.status}, but front tracking {found}; {fix}")
    error = None
    if run.time is not None and time is not None and own_error is not None:
        error = abs(run.time - time) + own_error
    if time is not None and (own_error is None or own_error > SENSITIVE * time):
        warnings.append(sensitivity_warning(scenario, reference))
    elif error and run.time and time and error > _DOUBTFUL * min(run.time, time):
        warnings.append(
            f"the grid's time is about {abs(run.time / time - 1):.1%} too "
            f"{'late' if run.time > time else 'early'}: front tracking gives {better}; {fix}"
        )
    return Verdict(error, time, tuple(warnings))


def sensitivity_warning(scenario: Scenario, reference: Reference) -> str:
    unit, time, error = unit_names(scenario.units).time, reference.time or 0.0, reference.error
    spread = (
        f"{amount(time, unit)}, or no evacuation at all"
        if error is None
        else f"anything from {amount(max(time - error, 0.0))} to {amount(time + error, unit)}"
    )
    fixes = []
    if problem_of(scenario).curves is None:
        fixes.append("set or raise turning_curve.reaction_time, which calms the choice of exit")
    if not fixes or reference.levels < limits.DEFAULT_LEVELS:
        fixes.append("try more numerics.levels")
    return f"the model is sensitive here, and front tracking gives {spread}; {', or '.join(fixes)}"

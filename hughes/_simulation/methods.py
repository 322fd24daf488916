"""The one place that knows which methods there are."""

import math
from dataclasses import replace

from hughes._fronts.method import FrontTracking
from hughes._grid.method import Godunov
from hughes._grid.submeshes import GridSettings
from hughes._model.durations import expected_time
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem
from hughes._model.routing import empty_walks
from hughes._model.speed_factors import SpeedFactors, speed_factors_of
from hughes._readers import limits
from hughes._recording.count_log import Counted
from hughes._recording.method import Method
from hughes._recording.record import RunSettings
from hughes._scenario.interface import solved_problem
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver

GRID, FRONT_TRACKING = "godunov", "front-tracking"

_EVENTS_PER_CHAIN = 6000
_CELLS_PER_LEVEL = 4  # for which the smoke is as finely stepped


def is_tracked(scenario: Scenario) -> bool:
    return scenario.numerics.method == FRONT_TRACKING


def resolution_key(scenario: Scenario) -> str:
    """Return the key under `numerics` that refines the scenario's method."""
    if scenario.numerics.spacing is not None:
        return "spacing"
    return "levels" if is_tracked(scenario) else "cells"


def resolution(scenario: Scenario) -> int:
    return int(getattr(scenario.numerics, resolution_key(scenario)))


def at_resolution(scenario: Scenario, key: str, count: int) -> Scenario:
    """Return the scenario with so many cells or levels, under the method that `key` refines."""
    method = FRONT_TRACKING if key == "levels" else GRID
    return scenario.with_changes({"numerics.method": method, f"numerics.{key}": count})


def positions_resolved(scenario: Scenario) -> int:
    """Return how many positions along the corridor the method can tell apart."""
    return resolution(scenario) ** 2 // 16 if is_tracked(scenario) else resolution(scenario)


def events_for(scenario: Scenario, usual: float) -> float:
    """Return the `usual` limit on front tracking's events, or a higher one for a large network."""
    return max(usual, _EVENTS_PER_CHAIN * solved_problem(scenario).chain_count)


def end_of(scenario: Scenario) -> float:
    return math.inf if scenario.time.end is None else scenario.time.end


def _speed_factors(problem: Problem, levels: int) -> SpeedFactors | None:
    if problem.smoke is None:
        return None
    walks = empty_walks(problem, problem.curve_spans)  # a thin crowd outlasts the expected time
    return speed_factors_of(
        problem, levels // 2, max(expected_time(problem), float(walks.max()) / 2)
    )


def _run_settings(
    scenario: Scenario, end: float, keep_fields: bool, keep_series: bool
) -> RunSettings:
    expected = min(end, expected_time(solved_problem(scenario)))
    return RunSettings(end, scenario.time.empty_fraction, expected, keep_fields, keep_series)


def new_method(
    scenario: Scenario,
    keep_fields: bool,
    most_events: float = math.inf,
    counted: Counted = "nothing",
    paced_as: Scenario | None = None,
) -> Method:
    problem, numerics = solved_problem(scenario), scenario.numerics
    paced_as = paced_as or scenario
    run_settings = _run_settings(paced_as, end_of(paced_as), keep_fields, keep_series=True)
    run_settings = run_settings._replace(counted=counted)
    if is_tracked(scenario):
        return FrontTracking(problem, numerics.levels, run_settings, limits.FRONTS, most_events)
    is_moving = numerics.mesh == "moving"
    settings = GridSettings(numerics.cells, numerics.cfl, numerics.order or 1, is_moving)
    return Godunov(problem, settings, run_settings)


def new_driver(
    scenario: Scenario,
    keep_fields: bool,
    most_events: float = math.inf,
    counted: Counted = "nothing",
    paced_as: Scenario | None = None,
) -> Driver:
    """Return a run by the scenario's own method.

    Its ticks and the steps of its smoke follow the expected time of `paced_as`, if that is given.
    """
    method = new_method(scenario, keep_fields, most_events, counted, paced_as)
    levels = resolution(scenario) // (1 if is_tracked(scenario) else _CELLS_PER_LEVEL)
    factors = _speed_factors(solved_problem(paced_as or scenario), levels)
    empty_fraction = scenario.time.empty_fraction
    return Driver(solved_problem(scenario), method, end_of(scenario), empty_fraction, factors)


def bare_tracking(
    scenario: Scenario,
    levels: int,
    end: float,
    most_events: float,
    crowd: PiecewiseLinear | None,
    counted: Counted = "nothing",
) -> Driver:
    """Return a run by front tracking that records only its outcome, perhaps of a stand-in crowd."""
    problem = (
        solved_problem(scenario)
        if crowd is None
        else replace(solved_problem(scenario), crowd=crowd)
    )
    run_settings = _run_settings(scenario, end, keep_fields=False, keep_series=False)
    run_settings = run_settings._replace(counted=counted)
    method = FrontTracking(problem, levels, run_settings, limits.FRONTS, most_events)
    return Driver(
        problem, method, end, run_settings.empty_fraction, _speed_factors(problem, levels)
    )

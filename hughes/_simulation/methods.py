"""The one place that knows which methods there are."""

import math
from dataclasses import replace

from hughes._fronts.method import FrontTracking
from hughes._grid.legs import GridSettings
from hughes._grid.method import Godunov
from hughes._model.durations import expected_time
from hughes._model.haze import Haze, haze_of
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem
from hughes._model.routing import empty_walks
from hughes._recording.method import Method
from hughes._recording.record import Brief
from hughes._scenario import limits
from hughes._scenario.interface import solved_problem
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver

GRID, FRONT_TRACKING = "godunov", "front-tracking"

_EVENTS_PER_CHAIN = 6000
_CELLS_PER_LEVEL = 4  # for which the smoke is as finely stepped


def is_tracked(scenario: Scenario) -> bool:
    return scenario.numerics.method == FRONT_TRACKING


def resolution_key(scenario: Scenario) -> str:
    """The key under `numerics` that refines the scenario's method."""
    return "levels" if is_tracked(scenario) else "cells"


def resolution(scenario: Scenario) -> int:
    return int(getattr(scenario.numerics, resolution_key(scenario)))


def at_resolution(scenario: Scenario, key: str, count: int) -> Scenario:
    """With the method that `key` refines, and so many cells or levels."""
    method = FRONT_TRACKING if key == "levels" else GRID
    return scenario.with_changes({"numerics.method": method, f"numerics.{key}": count})


def positions_resolved(scenario: Scenario) -> int:
    """Into how many parts the method can tell the corridor apart."""
    return resolution(scenario) ** 2 // 16 if is_tracked(scenario) else resolution(scenario)


def events_for(scenario: Scenario, usual: float) -> float:
    """A limit on front tracking's events. A large network's default levels need more."""
    problem = solved_problem(scenario)
    chains = len(problem.chains) if isinstance(problem, NetworkProblem) else 0
    return max(usual, _EVENTS_PER_CHAIN * chains)


def end_of(scenario: Scenario) -> float:
    return math.inf if scenario.time.end is None else scenario.time.end


def _haze(problem: Problem, levels: int) -> Haze | None:
    if problem.smoke is None:
        return None
    walks = empty_walks(problem, problem.curve_spans)  # a thin crowd outlasts the expected time
    return haze_of(problem, levels // 2, max(expected_time(problem), float(walks.max()) / 2))


def _brief(scenario: Scenario, end: float, keep_fields: bool, keep_series: bool) -> Brief:
    expected = min(end, expected_time(solved_problem(scenario)))
    return Brief(end, scenario.time.empty_fraction, expected, keep_fields, keep_series)


def new_method(
    scenario: Scenario, keep_fields: bool, most_events: float = math.inf, keep_census: bool = False
) -> Method:
    problem, numerics = solved_problem(scenario), scenario.numerics
    brief = _brief(scenario, end_of(scenario), keep_fields, keep_series=True)
    brief = brief._replace(keep_census=keep_census)
    if is_tracked(scenario):
        return FrontTracking(problem, numerics.levels, brief, limits.FRONTS, most_events)
    is_moving = numerics.mesh == "moving"
    settings = GridSettings(numerics.cells, numerics.cfl, numerics.order or 1, is_moving)
    return Godunov(problem, settings, brief)


def new_driver(
    scenario: Scenario, keep_fields: bool, most_events: float = math.inf, keep_census: bool = False
) -> Driver:
    """A run by the scenario's own method."""
    problem, method = (
        solved_problem(scenario),
        new_method(scenario, keep_fields, most_events, keep_census),
    )
    levels = resolution(scenario) // (1 if is_tracked(scenario) else _CELLS_PER_LEVEL)
    haze = _haze(problem, levels)
    return Driver(problem, method, end_of(scenario), scenario.time.empty_fraction, haze)


def bare_tracking(
    scenario: Scenario,
    levels: int,
    end: float,
    most_events: float,
    crowd: PiecewiseLinear | None,
    keep_census: bool = False,
) -> Driver:
    """A run by front tracking that records only its outcome, perhaps of a stand-in crowd."""
    problem = (
        solved_problem(scenario)
        if crowd is None
        else replace(solved_problem(scenario), crowd=crowd)
    )
    brief = _brief(scenario, end, keep_fields=False, keep_series=False)
    brief = brief._replace(keep_census=keep_census)
    method = FrontTracking(problem, levels, brief, limits.FRONTS, most_events)
    return Driver(problem, method, end, brief.empty_fraction, _haze(problem, levels))

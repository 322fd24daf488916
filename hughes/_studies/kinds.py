"""What the studies need to know of each kind of place, as the methods solve it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import lower_bound
from hughes._runs import Result
from hughes._scenario.interface import lacking, solved_kind, solved_problem
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying import parts
from hughes._simulation.driver import OnProgress
from hughes._studies import strategies
from hughes._studies.distances import balance_gap


class Studied(NamedTuple):
    #: Each of these returns the scenario under the strategy of its name.
    nearest_exit: Callable[[Scenario], Scenario]
    best_fixed_split: Callable[[Scenario, OnProgress], Scenario]
    #: Returns the keys that a comparison of strategies adds to its summary.
    about_strategies: Callable[[Scenario, Result | None], dict[str, Any]]
    balance_gap: Callable[[Result, Scenario], tuple[FloatArray, FloatArray]]
    best_splits: Callable[[Scenario, OnProgress], list[float]]  # as a search's first guess
    widenings: Callable[[Scenario], list[parts.Part]]
    lower_bound: Callable[[Any, float], float]
    #: The resolutions of a convergence study, where they do not follow the scenario's own.
    resolutions: dict[str, tuple[int, ...]]


STUDIED: dict[Kind, Studied | None] = {
    "line": Studied(
        nearest_exit=strategies.nearest_on_a_line,
        best_fixed_split=strategies.with_best_splits,
        about_strategies=strategies.about_splits,
        balance_gap=balance_gap,
        best_splits=strategies.best_splits,
        widenings=parts.widenings,
        lower_bound=lower_bound.least_time_on_a_line,
        resolutions={"cells": (256, 512, 1024, 2048, 4096), "levels": (64, 128, 256, 512, 1024)},
    ),
    "network": Studied(
        nearest_exit=strategies.nearest_in_a_network,
        best_fixed_split=strategies.with_best_penalties,
        about_strategies=strategies.about_penalties,
        balance_gap=lambda *_: (np.zeros(0), np.zeros(0)),
        best_splits=lambda *_: [],
        widenings=parts.widenings,
        lower_bound=lambda problem, fraction: lower_bound.minimum_cut(problem, fraction).time,
        resolutions={},
    ),
    "floor": None,  # it takes only the studies that need none of this: sweep and convergence
}


def studied(scenario: Scenario) -> Studied:
    if (row := STUDIED[solved_kind(scenario)]) is None:
        raise lacking(scenario, "this study", "use simulate, sweep or convergence")
    return row


def least_time(scenario: Scenario) -> float | None:
    """Return the time that no strategy can beat, or None if the exits shut too soon."""
    time = studied(scenario).lower_bound(solved_problem(scenario), scenario.time.empty_fraction)
    return time if time < np.inf else None

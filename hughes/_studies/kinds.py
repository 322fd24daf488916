"""What the studies need to know of each kind of place, as the methods solve it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import lower_bound
from hughes._output.study_data import Row
from hughes._runs import Result
from hughes._scenario.interface import solved_kind, solved_model
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying import parts
from hughes._simulation.driver import OnProgress
from hughes._studies import distances, strategies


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
    #: Returns how far a run lies from another of its kind.
    distances_of: Callable[[Result, Result], Row] = distances.along_an_axis
    #: A search ends when its times agree to this share, or else after so many runs for each key.
    tolerance: float = 1e-5
    runs_per_key: int = 1200
    widened_by: float = parts.WIDER


_IN_A_NETWORK = Studied(
    nearest_exit=strategies.nearest_in_a_network,
    best_fixed_split=strategies.with_best_penalties,
    about_strategies=strategies.about_penalties,
    balance_gap=lambda *_: (np.zeros(0), np.zeros(0)),
    best_splits=lambda *_: [],
    widenings=parts.widenings,
    lower_bound=lambda problem, fraction: lower_bound.minimum_cut(problem, fraction).time,
    resolutions={},
)
STUDIED: dict[Kind, Studied] = {
    "line": Studied(
        nearest_exit=strategies.nearest_on_a_line,
        best_fixed_split=strategies.with_best_splits,
        about_strategies=strategies.about_splits,
        balance_gap=distances.balance_gap,
        best_splits=strategies.best_splits,
        widenings=parts.widenings,
        lower_bound=lower_bound.least_time_on_a_line,
        resolutions={"cells": (256, 512, 1024, 2048, 4096), "levels": (64, 128, 256, 512, 1024)},
    ),
    "network": _IN_A_NETWORK,
    "floor": _IN_A_NETWORK._replace(
        best_fixed_split=strategies.with_best_zones,
        about_strategies=strategies.about_zones,
        widenings=parts.floor_widenings,
        lower_bound=lower_bound.least_time_on_a_floor,
        distances_of=distances.on_a_floor,
        tolerance=0.005,  # a new mesh moves the time by about this much
        runs_per_key=60,
        widened_by=parts.WIDER_ON_A_FLOOR,
    ),
}


def studied(scenario: Scenario) -> Studied:
    return STUDIED[solved_kind(scenario)]


def least_time(scenario: Scenario) -> float | None:
    """Return the time that no strategy can beat, or None if the exits shut too soon."""
    time = studied(scenario).lower_bound(solved_model(scenario), scenario.time.empty_fraction)
    return time if time < np.inf else None

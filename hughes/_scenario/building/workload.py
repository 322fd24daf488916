"""How much work a scenario is, and the refusal of an absurd amount."""

import math

import numpy as np

from hughes._errors import BadValueError
from hughes._model.durations import longest_time, longest_walk
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem
from hughes._readers import limits
from hughes._scenario.keys.schema import ScenarioKeys

_UPDATES_PER_LEVEL = 3000
_UPDATES_PER_POINT = 500
_NETWORK_LEVELS = ((80, 128), (300, 64), (3000, 32), (math.inf, limits.FEWEST_LEVELS))  # by chains
_NETWORK_CELL = 0.125  # m
_MOST_NETWORK_CELLS = 2**17


def with_resolution(keys: ScenarioKeys, problem: Problem) -> ScenarioKeys:
    """Fill in the cells and the levels that suit a network's size, unless they are given."""
    if not isinstance(problem, NetworkProblem):
        return keys
    count = len(problem.chains)
    suited = {
        "cells": min(math.ceil(problem.walked_length / _NETWORK_CELL), _MOST_NETWORK_CELLS),
        "levels": next(levels for most, levels in _NETWORK_LEVELS if count <= most),
    }
    suited["cells"] = max(suited["cells"], keys.numerics.cells)
    unset = {key: suited[key] for key in suited.keys() - keys.numerics.model_fields_set}
    return keys.model_copy(update={"numerics": keys.numerics.model_copy(update=unset)})


def estimated_steps(keys: ScenarioKeys, problem: Problem) -> float:
    end = math.inf if keys.time.end is None else keys.time.end
    longest = max(longest_time(problem), longest_walk(problem))
    duration = max([min(end, longest), *(t for t in keys.time.snapshots if t <= end)])
    distance = duration * problem.wave_speed
    for times, positions in problem.curves or ():
        distance += float(np.abs(np.diff(positions))[times[:-1] < duration].sum())
    return distance / problem.walked_length * keys.numerics.cells / keys.numerics.cfl


def _updates_per_step(keys: ScenarioKeys, problem: Problem) -> int:
    return keys.numerics.cells + _UPDATES_PER_POINT * (len(problem.points) - 2)


def estimated_updates(keys: ScenarioKeys, problem: Problem) -> float:
    """Estimate the time that a run takes, counted in updates of a cell."""
    tracking = _UPDATES_PER_LEVEL * keys.numerics.levels * len(problem.points)
    if keys.numerics.method == "front-tracking":
        return tracking
    return (
        estimated_steps(keys, problem) * _updates_per_step(keys, problem)
        + tracking * keys.numerics.check
    )


def check_workload(keys: ScenarioKeys, problem: Problem) -> None:
    if keys.numerics.method == "front-tracking":  # whose work shows only as it runs
        return
    cells, snapshots = keys.numerics.cells, len(keys.time.snapshots) + 1
    if snapshots * cells > limits.SNAPSHOT_CELLS:
        raise BadValueError(
            f"{snapshots:,} profiles of {cells:,} cells pass the limit of "
            f"{limits.SNAPSHOT_CELLS:,} values; use fewer snapshots or fewer cells",
            "time",
            "snapshots",
        )
    steps = estimated_steps(keys, problem)
    most = min(limits.STEPS, limits.CELL_UPDATES / _updates_per_step(keys, problem))
    if steps > most:
        raise BadValueError(
            f"the run could need about {steps:.2g} steps, and the limit at {cells:,} cells is "
            f"{most:.2g}; use fewer cells, an earlier time.end or numerics.method: front-tracking, "
            "and check numerics.cfl, time.snapshots, delays and the exits' capacities",
            "numerics",
            "cells",
        )

"""How much work a scenario is, and the refusal of an absurd amount."""

import math

from hughes._errors import BadValueError
from hughes._model.problem import Problem
from hughes._scenario import limits
from hughes._scenario.schema import ScenarioKeys


def estimated_steps(keys: ScenarioKeys, problem: Problem) -> float:
    end = math.inf if keys.time.end is None else keys.time.end
    duration = max(
        [min(end, problem.longest_time()), *(t for t in keys.time.snapshots if t <= end)]
    )
    wave_speed = problem.speed_law.free_speed * problem.speed_law.flux.max_wave_speed
    distance = duration * wave_speed + problem.curve_travel(duration)
    return distance / problem.length * keys.numerics.cells / keys.numerics.cfl


def check_workload(keys: ScenarioKeys, problem: Problem) -> None:
    cells, snapshots = keys.numerics.cells, len(keys.time.snapshots) + 1
    if snapshots * cells > limits.SNAPSHOT_CELLS:
        raise BadValueError(
            f"{snapshots:,} profiles of {cells:,} cells pass the limit of "
            f"{limits.SNAPSHOT_CELLS:,} values; use fewer snapshots or fewer cells",
            "time",
            "snapshots",
        )
    steps, most = estimated_steps(keys, problem), min(limits.STEPS, limits.CELL_UPDATES / cells)
    if steps > most:
        raise BadValueError(
            f"the run could need about {steps:.2g} steps, and the limit at {cells:,} cells is "
            f"{most:.2g}; use fewer cells or an earlier time.end, and check numerics.cfl, "
            "time.snapshots and the exits' capacities",
            "numerics",
            "cells",
        )

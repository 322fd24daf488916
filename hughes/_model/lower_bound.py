"""The time that no strategy can beat."""

import math

from hughes._model.durations import exit_outlets, time_to_pass
from hughes._model.problem import Problem


def least_time(problem: Problem, empty_fraction: float) -> float | None:
    """With every exit at its greatest flow. None if they shut first."""
    time = time_to_pass(problem.people, exit_outlets(problem))
    return time if time < math.inf else None

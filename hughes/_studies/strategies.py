"""The ways a crowd can choose its exits."""

import math
from collections.abc import Iterator

import numpy as np

from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.methods import positions_resolved
from hughes._simulation.simulate import run_alone
from hughes._studies.study import until_empty

STRATEGIES = ("prescribed", "self-consistent", "nearest-exit", "best-fixed-split")

_SPLIT_TOLERANCE = 1 / 16  # cells


def strategies_for(scenario: Scenario) -> tuple[str, ...]:
    curve = scenario.turning_curve
    return STRATEGIES[1:] if curve.start is None and curve.points is None else STRATEGIES


def under_strategy(scenario: Scenario, strategy: str, on_progress: OnProgress) -> Scenario:
    if strategy == "nearest-exit":  # which is the other one, once an exit has closed
        return scenario.with_changes({"turning_curve": None, "cost": "constant"})
    if strategy == "best-fixed-split":
        _, position = min(_bisect_split(until_empty(scenario), on_progress))
        return scenario.with_changes({"turning_curve": {"start": position}})
    return scenario.with_changes({"turning_curve.mode": strategy})


def _bisect_split(
    scenario: Scenario, on_progress: OnProgress
) -> Iterator[tuple[tuple[float, float], float]]:
    """Yield the rank and the position of each split tried.

    Moving the split to the right never speeds the left side up or slows the right side down. So
    the best split lies toward the side that finishes last, whatever the kinks and plateaus.
    """

    def attempt(position: float, share_done: float) -> tuple[tuple[float, float], bool]:
        changes = {"turning_curve": {"start": position}, "time.snapshots": []}
        driver = run_alone(scenario.with_changes(changes), lambda _: on_progress(share_done))
        left, right = driver.heading()
        time = driver.record.evacuation_time()
        return (math.inf, left + right) if time is None else (time, 0.0), left > right

    low, high = scenario.corridor.span
    halvings = math.ceil(math.log2(positions_resolved(scenario) / _SPLIT_TOLERANCE))
    for halving in range(halvings):
        middle = (low + high) / 2
        rank, left_is_slower = attempt(middle, halving / halvings)
        yield rank, middle
        low, high = (low, middle) if left_is_slower else (middle, high)
    # The grid ripples the times a little, so look around. This also reaches a split on an exit.
    span = scenario.corridor.span
    nearby = middle + np.linspace(-1, 1, 9) * (span[1] - span[0]) / positions_resolved(scenario)
    for position in set(nearby.clip(*span).tolist()) - {middle}:
        yield attempt(position, 1 - 1 / halvings)[0], position

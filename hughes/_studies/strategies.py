"""The ways a crowd can choose its exits."""

from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._studies.splits import at_rest, best_splits
from hughes._studies.study import until_empty

STRATEGIES = ("prescribed", "self-consistent", "nearest-exit", "best-fixed-split")


def strategies_for(scenario: Scenario) -> tuple[str, ...]:
    return STRATEGIES if scenario.turning_curve.is_given() else STRATEGIES[1:]


def under_strategy(scenario: Scenario, strategy: str, on_progress: OnProgress) -> Scenario:
    if strategy == "nearest-exit":  # by time through the empty facility, among the open exits
        return scenario.with_changes({"turning_curve": None, "cost": "constant"})
    if strategy == "best-fixed-split":
        splits = best_splits(until_empty(scenario), on_progress)
        return scenario.with_changes({"turning_curve": at_rest(splits)})
    return scenario.with_changes({"turning_curve.mode": strategy})

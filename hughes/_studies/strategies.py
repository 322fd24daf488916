"""The ways a crowd can choose its exits."""

from hughes._scenario.interface import has_fixed_routes, runs_as_network
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import OnProgress
from hughes._studies.penalties import best_penalties, with_penalties
from hughes._studies.splits import at_rest, best_splits
from hughes._studies.study import until_empty

STRATEGIES = ("prescribed", "self-consistent", "nearest-exit", "best-fixed-split")


def strategies_for(scenario: Scenario) -> tuple[str, ...]:
    return STRATEGIES if has_fixed_routes(scenario) else STRATEGIES[1:]


def under_strategy(scenario: Scenario, strategy: str, on_progress: OnProgress) -> Scenario:
    if runs_as_network(scenario) and strategy in STRATEGIES[2:]:
        fixed = scenario.with_changes({"turning_curve.mode": "self-consistent", "cost": "constant"})
        if strategy == "nearest-exit":
            return fixed
        return with_penalties(fixed, best_penalties(until_empty(fixed), on_progress))
    if strategy == "nearest-exit":  # by time through the empty facility, among the open exits
        return scenario.with_changes({"turning_curve": None, "cost": "constant"})
    if strategy == "best-fixed-split":
        splits = best_splits(until_empty(scenario), on_progress)
        return scenario.with_changes({"turning_curve": at_rest(splits)})
    return scenario.with_changes({"turning_curve.mode": strategy})

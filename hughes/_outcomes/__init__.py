"""Where a run starts. Each kind of place has one function from a scenario to its outcome."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from hughes._analysis.summary import Outcome, summarise
from hughes._analysis.summary_types import Summary
from hughes._lazy import later
from hughes._outcomes import on_an_axis
from hughes._scenario.interface import kind_of
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario
from hughes._simulation.simulate import Request


class Solver(NamedTuple):
    outcome: Callable[[Scenario, Request], Outcome]
    profiles_at: Callable[[Scenario, list[float]], Iterable[Any]]  # of the same run, at other times


SOLVERS: dict[Kind, Solver] = {
    "line": Solver(on_an_axis.line_outcome, on_an_axis.profiles_at),
    "network": Solver(on_an_axis.network_outcome, on_an_axis.profiles_at),
    "floor": Solver(
        later("_outcomes.floor:floor_outcome"), later("_outcomes.floor:floor_profiles_at")
    ),
}


def outcome_of(scenario: Scenario, request: Request) -> Outcome:
    return SOLVERS[kind_of(scenario)].outcome(scenario, request)


def summary_of(scenario: Scenario) -> Summary:
    """Return the summary that `simulate` gives, without the cost of the profiles and the map."""
    return summarise(outcome_of(scenario, Request()))

"""What the rest of the package may ask of a Scenario, beyond what its users can."""

from collections.abc import Mapping
from typing import Any

from hughes._errors import KeyPath
from hughes._model.axis import Axis
from hughes._model.delays import is_spread
from hughes._model.network.axis import axis_of
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Building
from hughes._model.problem import Problem
from hughes._readers.source import Source
from hughes._scenario.advice import MeasuredLaw
from hughes._scenario.building.workload import estimated_updates
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.scenario import Scenario


def problem_of(scenario: Scenario) -> Problem:
    """A line as it is written, or a network."""
    return scenario._problem


def solved_problem(scenario: Scenario) -> Problem:
    """What the methods run: a network, also for a line whose side exits people may walk past."""
    return scenario._solved


def runs_as_network(scenario: Scenario) -> bool:
    return isinstance(scenario._solved, NetworkProblem)


def network_of(scenario: Scenario) -> NetworkProblem | None:
    return scenario._problem if isinstance(scenario._problem, NetworkProblem) else None


def shown_axis(scenario: Scenario) -> Axis:
    """Return the axis of the scenario as it is written, along which its results lie."""
    return axis_of(scenario._problem)


def building_of(scenario: Scenario) -> Building | None:
    return scenario._expansion.building if scenario.storeys else None


def spelt_out(scenario: Scenario) -> ScenarioKeys:
    """With the parts of every storey under their own names."""
    return scenario._expansion.keys


def written_path(scenario: Scenario, path: KeyPath) -> KeyPath:
    """Where the user wrote a key of those that are `spelt_out`."""
    return scenario._expansion.written(path)


def source_of(scenario: Scenario) -> Source:
    return scenario._source


def given_keys(scenario: Scenario) -> ScenarioKeys:
    """As the user wrote them, with tables in place of files and samples in place of functions."""
    return scenario._given


def changed(scenario: Scenario, changes: Mapping[KeyPath, Any]) -> Scenario:
    return scenario._with(changes)


def from_keys(keys: ScenarioKeys) -> Scenario:
    """Without file names, so that messages are the same from every back end and every folder."""
    return Scenario.__new__(Scenario)._build(keys, {}, Source())


def as_base_of_variants(scenario: Scenario) -> Scenario:
    base = from_keys(scenario._given.model_copy(update={"vary": {}}))
    base._functions = scenario._functions
    return base


def has_fixed_routes(scenario: Scenario) -> bool:
    """A curve or shares, whether or not its mode follows them."""
    return scenario._keys.has_fixed_routes()


def has_functions(scenario: Scenario) -> bool:
    return bool(scenario._functions)


def updates_of(scenario: Scenario) -> float:
    return estimated_updates(scenario._keys, scenario._solved)


def warnings_of(scenario: Scenario, peak_density: float | None = None) -> list[str]:
    """`peak_density` is that of a finished run."""
    return scenario._advice.warnings(peak_density or scenario._problem.peak_density)


def measured_laws(scenario: Scenario) -> list[MeasuredLaw]:
    """The scenario's own first, and then those of its sections."""
    return scenario._advice.measured


def speed_fit(scenario: Scenario) -> dict[str, float] | None:
    return None if scenario.speed.points is None else measured_laws(scenario)[0].fit()


def findings_of(scenario: Scenario) -> list[str]:
    """A line for each file that it was read with."""
    return scenario._advice.findings


def door_rule_in_use(scenario: Scenario) -> str | None:
    """None if no capacity comes from a width."""
    keys = scenario._expansion.keys
    parts: list[Any] = [*keys.exits.by_name().values(), *keys.doors, *keys.rooms]
    for corridor in (keys.corridors or {}).values():
        parts += (*(corridor.doors or ()), *(corridor.rooms or ()))
    if all(part.door_width is None or part.capacity is not None for part in parts):
        return None
    return scenario.door_rule if isinstance(scenario.door_rule, str) else "custom"


def is_smooth(scenario: Scenario) -> bool:
    """Its people count as persons, but their delays are spread over parts of persons."""
    return scenario.units == "si" and scenario.delay_seed is None


def has_delays_to_draw(scenario: Scenario) -> bool:
    rooms = scenario._solved.rooms if scenario.units == "si" else ()
    return any(room.people > 0 and is_spread(room.delay) for room in rooms)


def people_in_groups(scenario: Scenario) -> dict[KeyPath, float]:
    """By their keys among those that are `spelt_out`."""
    return scenario._groups


def is_followed(scenario: Scenario) -> bool:
    """Return whether people are followed even if the user does not ask for it."""
    return scenario.smoke is not None or bool(scenario.walkers)

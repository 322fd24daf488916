"""What the rest of the package may ask of a Scenario, beyond what its users can."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hughes._errors import KeyPath, ScenarioError
from hughes._model.axis import Axis
from hughes._model.delays import is_spread
from hughes._model.floor.problem import FloorProblem
from hughes._model.network.axis import axis_of
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Building
from hughes._model.problem import Problem
from hughes._readers.source import Source
from hughes._scenario.advice import MeasuredLaw
from hughes._scenario.building.lengths import Extent
from hughes._scenario.building.workload import estimated_updates
from hughes._scenario.keys.schema import Kind, ScenarioKeys
from hughes._scenario.scenario import Scenario


def kind_of(scenario: Scenario) -> Kind:
    """Return the kind of place that the user wrote, which decides how its results are shown."""
    return scenario._keys.kind()


def solved_kind(scenario: Scenario) -> Kind:
    """Return the kind of place that the methods run, which decides the engines and the studies."""
    return scenario._keys.solved_kind()


def model_of(scenario: Scenario) -> Problem | FloorProblem:
    """Return the model of any kind of place, for its exits, its rooms and its people."""
    return scenario._problem


def floor_of(scenario: Scenario) -> FloorProblem:
    assert isinstance(scenario._problem, FloorProblem)
    return scenario._problem


def problem_of(scenario: Scenario) -> Problem:
    """Return the model of a line or a network, as the user wrote it."""
    assert isinstance(scenario._problem, Problem)
    return scenario._problem


def solved_problem(scenario: Scenario) -> Problem:
    """Return the model that the methods run, whose kind is `solved_kind`."""
    assert isinstance(scenario._solved, Problem)
    return scenario._solved


def solved_model(scenario: Scenario) -> Problem | FloorProblem:
    """Return the model that is run, for any kind of place."""
    return scenario._solved


def network_of(scenario: Scenario) -> NetworkProblem:
    assert isinstance(scenario._solved, NetworkProblem)
    return scenario._solved


def lacking(scenario: Scenario, what: str, instead: str) -> ScenarioError:
    """Return the refusal of something that this kind of place cannot do yet."""
    message = f"{what} is not available on a {kind_of(scenario)} yet; {instead}"
    return scenario._source.error((kind_of(scenario),), message)


def shown_axis(scenario: Scenario) -> Axis:
    """Return the axis of the scenario as it is written, along which its results lie."""
    if scenario.floor is not None:
        raise ScenarioError(
            "a floor has no axis and no single xi; its turning curves lie where `density_map.exit` "
            "changes, and `plot()` draws them"
        )
    return axis_of(problem_of(scenario))


def extents_of(scenario: Scenario) -> dict[str, Extent]:
    """Return the length and the rise of each of a network's corridors, by its name."""
    return scenario._extents


def with_saved_lengths(scenario: Scenario, lengths: Mapping[str, float]) -> Scenario:
    """Return a saved run's scenario, whose corridors had these `lengths` when it was run."""
    extents = scenario._extents.items()
    if all(lengths.get(name, math.inf) > one.length - 1e-6 for name, one in extents):
        return scenario
    source = replace(scenario._source, keeps_short_stairs=True)
    return Scenario.__new__(Scenario)._build(scenario._given, {}, source, scenario)


def building_of(scenario: Scenario) -> Building | None:
    return scenario._expansion.building if scenario.storeys else None


def spelt_out(scenario: Scenario) -> ScenarioKeys:
    """Return the keys with the parts of every storey under their own names."""
    return scenario._expansion.keys


def written_path(scenario: Scenario, path: KeyPath) -> KeyPath:
    """Return where the user wrote one of the keys that are `spelt_out`."""
    return scenario._expansion.written(path)


def source_of(scenario: Scenario) -> Source:
    return scenario._source


def given_keys(scenario: Scenario) -> ScenarioKeys:
    """Return the keys as written, with tables for files and samples for functions."""
    return scenario._given


def changed(scenario: Scenario, changes: Mapping[KeyPath, Any]) -> Scenario:
    return scenario._with(changes)


def from_keys(keys: ScenarioKeys) -> Scenario:
    """Build a scenario that knows no file names, so that every worker gives the same messages."""
    return Scenario.__new__(Scenario)._build(keys, {}, Source())


def as_base_of_variants(scenario: Scenario) -> Scenario:
    base = from_keys(scenario._given.model_copy(update={"vary": {}}))
    base._functions = scenario._functions
    return base


def has_fixed_routes(scenario: Scenario) -> bool:
    """Return whether it has a curve or shares, even if its mode does not follow them."""
    return scenario._keys.has_fixed_routes()


def has_functions(scenario: Scenario) -> bool:
    return bool(scenario._functions)


def updates_of(scenario: Scenario) -> float:
    return estimated_updates(scenario._keys, scenario._solved)


def warnings_of(scenario: Scenario, peak_density: float | None = None) -> list[str]:
    """Return the warnings on its input. Some depend on the `peak_density` of a finished run."""
    return scenario._advice.warnings(peak_density or scenario._problem.peak_density)


def measured_laws(scenario: Scenario) -> list[MeasuredLaw]:
    """Return the speed laws that were fitted to data, starting with the scenario's own."""
    return scenario._advice.measured


def speed_fit(scenario: Scenario) -> dict[str, float] | None:
    return None if scenario.speed.points is None else measured_laws(scenario)[0].fit()


def findings_of(scenario: Scenario) -> list[str]:
    """Return a sentence on what was found in each file that it names."""
    return scenario._advice.findings


def door_rule_in_use(scenario: Scenario) -> str | None:
    """Return the name of the door rule, or None if no capacity comes from a width."""
    keys = scenario._expansion.keys
    parts: list[Any] = [*keys.exits.by_name().values(), *keys.doors, *keys.rooms]
    for corridor in (keys.corridors or {}).values():
        parts += (*(corridor.doors or ()), *(corridor.rooms or ()))
    if all(part.door_width is None or part.capacity is not None for part in parts):
        return None
    return scenario.door_rule if isinstance(scenario.door_rule, str) else "custom"


def is_smooth(scenario: Scenario) -> bool:
    """Return whether people count as persons, yet their delays spread over parts of persons."""
    return scenario.units == "si" and scenario.delay_seed is None


def has_delays_to_draw(scenario: Scenario) -> bool:
    rooms = scenario._solved.rooms if scenario.units == "si" and scenario.floor is None else ()
    return any(room.people > 0 and is_spread(room.delay) for room in rooms)


def people_in_groups(scenario: Scenario) -> dict[KeyPath, float]:
    """Return each group's head count, by its path among the keys that are `spelt_out`."""
    return scenario._groups


def is_followed(scenario: Scenario) -> bool:
    """Return whether people are followed even if the user does not ask for it."""
    return scenario.smoke is not None or bool(scenario.walkers)

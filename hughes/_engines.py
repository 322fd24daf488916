"""The separately compiled parts, so that a run waits only for those that it needs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from hughes import _jit
from hughes._analysis.people import origins, parcels, walkers
from hughes._analysis.people.counts import cumulative_counts
from hughes._analysis.people.crowd import NO_FRAMES, persons_of, pick_parcels
from hughes._floor import eikonal
from hughes._floor import loop as floor_loop
from hughes._fronts import laying, loop
from hughes._grid import loop as grid_loop
from hughes._readers import limits
from hughes._recording.count_log import new_count_log
from hughes._rules import ways
from hughes._rules.agenda import new_agenda
from hughes._scenario.interface import floor_of, is_followed, solved_kind, solved_problem
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario
from hughes._simulation.methods import FRONT_TRACKING, GRID, is_tracked, new_driver, new_method


class Engine(NamedTuple):
    entry_point: Any
    warm_up: Callable[[], object]  # loads or compiles it

    def is_compiled(self) -> bool:
        return _jit.is_compiled(self.entry_point)


def _tiny(**keys: Any) -> Scenario:
    numerics = {"cells": limits.FEWEST_CELLS, "levels": limits.FEWEST_LEVELS}
    return Scenario(crowd=[], numerics=numerics | keys.pop("numerics", {}), **keys)


def _lay_fronts() -> None:
    method = new_driver(_tiny(numerics={"method": FRONT_TRACKING}), keep_fields=True).method
    method.profile()
    method.fronts()


def _change_speeds() -> None:
    method: Any = new_method(_tiny(numerics={"method": FRONT_TRACKING}), keep_fields=False)
    _jit.prepare(laying.change_speeds, method.tracker, np.zeros(0))


def _follow(**keys: Any) -> None:
    """Follow nobody through two empty rows of counts, so that no method has to be compiled."""
    problem = solved_problem(_tiny(**keys))
    count_log = new_count_log(problem, 1.0)
    rows = count_log.log.table[:2]
    rows[1, 0] = 1.0
    counts = cumulative_counts(problem, count_log, rows)
    if problem.walkers:
        ground = walkers.ground_of(problem, counts, rows[:, count_log.ends :].T, 1)
        walkers.walk(problem, counts, ground, np.ones(1), NO_FRAMES)
    else:
        pick_parcels(problem, counts, persons_of(problem, True), True)


def _tiny_network(method: str) -> Scenario:
    numerics = {"method": method, "cells": limits.FEWEST_CELLS, "levels": limits.FEWEST_LEVELS}
    corridor = {"from": "a", "to": "b", "length": 1, "width": 1}
    return Scenario(units="si", corridors={"c": corridor}, exits=["a"], numerics=numerics)


def _track_fronts(scenario: Scenario) -> None:
    """Compile the tracking loop but not the laying of fronts, which can compile beside it."""
    method: Any = new_method(scenario, keep_fields=False)
    advance = loop.advance if method.ways is None else loop.advance_network
    _jit.prepare(advance, method.tracker, method.logs, method.ways, 0.0, 0.0)


def _choose_ways() -> None:
    method: Any = new_method(_tiny_network(FRONT_TRACKING), keep_fields=False)
    _jit.prepare(ways.choose_at_once, method.ways)


def _trace_origins() -> None:
    problem = solved_problem(_tiny_network(FRONT_TRACKING))
    count_log, nobody = new_count_log(problem, 1.0), np.zeros(0, bool)
    group = origins.Group(nobody, nobody, np.zeros(0), 0.0)
    origins.Origins(problem, count_log, count_log.log.table[:2]).traced(group)


def _on_a_floor(entry_point: str) -> None:
    """Compile one of a floor's two entry points, so that the other can compile beside it."""
    from hughes._floor.layout import new_state
    from hughes._model.floor.mesh import mesh_of

    exits = {"door": {"line": [[0, 0], [0, 1]]}}
    problem = floor_of(Scenario(floor={"box": [0, 0, 1, 1]}, exits=exits, crowd=[]))
    floor = new_state(problem, mesh_of(problem, 1.0), 1.0, keeps_maps=True)
    if entry_point == "march":
        _jit.prepare(eikonal.march, floor, new_agenda(2), np.zeros(1, np.int64), np.zeros(1, bool))
    else:
        _jit.prepare(floor_loop.advance, floor, 0.0, np.zeros((1, 1)), 0.0)


def _step(scenario: Scenario) -> None:
    new_driver(scenario, keep_fields=False).run_to_the_end()


#: The slowest to compile comes first.
ENGINES = {
    "network tracking": Engine(
        loop.advance_network, lambda: _track_fronts(_tiny_network(FRONT_TRACKING))
    ),
    "tracking": Engine(
        loop.advance, lambda: _track_fronts(_tiny(numerics={"method": FRONT_TRACKING}))
    ),
    "network grid": Engine(grid_loop.advance_network, lambda: _step(_tiny_network(GRID))),
    "grid": Engine(grid_loop.advance, lambda: _step(_tiny())),
    "floor": Engine(floor_loop.advance, lambda: _on_a_floor("advance")),
    "floor routes": Engine(eikonal.march, lambda: _on_a_floor("march")),
    "laying": Engine(laying.lay_fronts, _lay_fronts),
    "parcels": Engine(parcels.carry_parcels, _follow),
    "walkers": Engine(walkers.take_walk, lambda: _follow(walkers=[{"at": 0}])),
    "smoke": Engine(laying.change_speeds, _change_speeds),
    "origins": Engine(origins.trace_group, _trace_origins),
    "ways": Engine(ways.choose_at_once, _choose_ways),
}


class Needs(NamedTuple):
    """The names of the engines that a kind of place needs."""

    grid: set[str]
    tracking: set[str]  # which also checks the grid
    always: set[str]


NEEDS: dict[Kind, Needs] = {
    "line": Needs({"grid"}, {"tracking", "laying"}, set()),
    "network": Needs({"network grid"}, {"network tracking", "laying"}, {"ways", "origins"}),
    "floor": Needs({"floor", "floor routes"}, set(), set()),
}


def engines_for(scenarios: Iterable[Scenario], people: bool = False) -> list[str]:
    needed = set()
    for scenario in scenarios:
        grid, tracking, always = NEEDS[solved_kind(scenario)]
        needed |= always if is_tracked(scenario) else always | grid
        if is_tracked(scenario) or scenario.numerics.check:
            needed |= {*tracking, *["smoke"] * bool(scenario.smoke)}
        if people or is_followed(scenario):
            needed |= {"parcels", *["walkers"] * bool(scenario.walkers)}
    return [name for name in ENGINES if name in needed]


def can_cache(names: Iterable[str]) -> bool:
    return all(_jit.can_cache(ENGINES[name].entry_point) for name in names)


def compile_engines(names: Iterable[str]) -> None:
    """Load these engines from the disk cache, or compile them."""
    for name in names:
        ENGINES[name].warm_up()


def helpers_share(missing: list[str]) -> list[str]:
    """Return the engines that a second process should compile, while this one does the others.

    Those of one method share most of their functions, so they are quickest in one process.
    """
    loops = [name for name in missing if name.endswith("tracking")]
    theirs = loops or missing[:1]
    if theirs == missing:  # this process would only wait
        return []
    if loops and any(name.endswith("grid") for name in missing):
        return loops + [name for name in missing if name in ("laying", "smoke")]
    return theirs

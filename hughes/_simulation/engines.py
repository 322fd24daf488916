"""The separately compiled parts, so that a run waits only for those that it needs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from hughes import _jit
from hughes._fronts import laying, loop
from hughes._grid import loop as grid_loop
from hughes._people import parcels, walkers
from hughes._people.crowd import NO_FRAMES, pick_parcels
from hughes._people.film import film_of
from hughes._people.starts import persons_of
from hughes._recording.census import new_census
from hughes._rules import ways
from hughes._scenario import limits
from hughes._scenario.interface import runs_as_network, solved_problem
from hughes._scenario.scenario import Scenario
from hughes._simulation.methods import FRONT_TRACKING, GRID, is_tracked, new_driver, new_method
from hughes._simulation.people import is_followed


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
    _jit.prepare(laying.change_speeds, method.tracker, np.zeros(0), np.zeros(0))


def _follow(**keys: Any) -> None:
    """Through a census of two empty rows, so that no method has to be compiled for it."""
    problem = solved_problem(_tiny(**keys))
    census = new_census(problem, 1.0)
    rows = census.log.table[:2]
    rows[1, 0] = 1.0
    film = film_of(problem, census, rows)
    if problem.walkers:
        ground = walkers.ground_of(problem, film, rows[:, census.ends :].T, 1)
        walkers.walk(problem, film, ground, np.ones(1), NO_FRAMES)
    else:
        pick_parcels(problem, film, persons_of(problem, True), True)


def _tiny_network(method: str) -> Scenario:
    numerics = {"method": method, "cells": limits.FEWEST_CELLS, "levels": limits.FEWEST_LEVELS}
    corridor = {"from": "a", "to": "b", "length": 1, "width": 1}
    return Scenario(units="si", corridors={"c": corridor}, exits=["a"], numerics=numerics)


def _track_fronts(scenario: Scenario) -> None:
    """Without laying them, so that the two can compile side by side."""
    method: Any = new_method(scenario, keep_fields=False)
    advance = loop.advance if method.ways is None else loop.advance_network
    _jit.prepare(advance, method.tracker, method.logs, method.ways, 0.0, 0.0)


def _choose_ways() -> None:
    method: Any = new_method(_tiny_network(FRONT_TRACKING), keep_fields=False)
    _jit.prepare(ways.choose_at_once, method.ways)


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
    "laying": Engine(laying.lay_fronts, _lay_fronts),
    "parcels": Engine(parcels.carry_parcels, _follow),
    "walkers": Engine(walkers.take_walk, lambda: _follow(walkers=[{"at": 0}])),
    "smoke": Engine(laying.change_speeds, _change_speeds),
    "ways": Engine(ways.choose_at_once, _choose_ways),
}


def engines_for(scenarios: Iterable[Scenario], people: bool = False) -> list[str]:
    needed = set()
    for scenario in scenarios:
        kind = "network " if runs_as_network(scenario) else ""
        if is_tracked(scenario) or scenario.numerics.check:
            needed |= {f"{kind}tracking", "laying", *["smoke"] * bool(scenario.smoke)}
        if not is_tracked(scenario):
            needed.add(f"{kind}grid")
        if kind:
            needed.add("ways")
        if people or is_followed(scenario):
            needed |= {"parcels", *["walkers"] * bool(scenario.walkers)}
    return [name for name in ENGINES if name in needed]


def can_cache(scenarios: Iterable[Scenario]) -> bool:
    return all(_jit.can_cache(ENGINES[name].entry_point) for name in engines_for(scenarios))

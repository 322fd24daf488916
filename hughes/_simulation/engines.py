"""The separately compiled parts, so that a run waits only for those that it needs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from hughes import _jit
from hughes._fronts import laying, loop
from hughes._grid import loop as grid_loop
from hughes._rules import ways
from hughes._scenario import limits
from hughes._scenario.interface import runs_as_network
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
    "ways": Engine(ways.choose_at_once, _choose_ways),
}


def engines_for(scenarios: Iterable[Scenario]) -> list[str]:
    needed = set()
    for scenario in scenarios:
        kind = "network " if runs_as_network(scenario) else ""
        if is_tracked(scenario) or scenario.numerics.check:
            needed |= {f"{kind}tracking", "laying"}
        if not is_tracked(scenario):
            needed.add(f"{kind}grid")
        if kind:
            needed.add("ways")
    return [name for name in ENGINES if name in needed]


def can_cache(scenarios: Iterable[Scenario]) -> bool:
    return all(_jit.can_cache(ENGINES[name].entry_point) for name in engines_for(scenarios))

"""The separately compiled parts, so that a run waits only for those that it needs."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from hughes import _jit
from hughes._fronts import laying, loop
from hughes._grid import loop as grid_loop
from hughes._scenario import limits
from hughes._scenario.scenario import Scenario
from hughes._simulation.methods import FRONT_TRACKING, is_tracked, new_driver, new_method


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


def _track_fronts() -> None:
    """Without laying them, so that the two can compile side by side."""
    method: Any = new_method(_tiny(numerics={"method": FRONT_TRACKING}), keep_fields=False)
    loop.advance(method.tracker, method.logs, 0.0, 0.0)


#: The slowest to compile comes first.
ENGINES = {
    "tracking": Engine(loop.advance, _track_fronts),
    "grid": Engine(grid_loop.advance, lambda: new_driver(_tiny(), False).run_to_the_end()),
    "laying": Engine(laying.lay_fronts, _lay_fronts),
}


def engines_for(scenarios: Iterable[Scenario]) -> list[str]:
    needed = set()
    for scenario in scenarios:
        if is_tracked(scenario) or scenario.numerics.check:
            needed |= {"tracking", "laying"}
        if not is_tracked(scenario):
            needed.add("grid")
    return [name for name in ENGINES if name in needed]


def can_cache(scenarios: Iterable[Scenario]) -> bool:
    return all(_jit.can_cache(ENGINES[name].entry_point) for name in engines_for(scenarios))

"""A run that is stepped from Python, so that its outer module can be the user's own."""

import math
import os
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from hughes._errors import ScenarioError, shown, suggest
from hughes._model.problem import capacity_at, dead_from
from hughes._readers import limits
from hughes._readers.point_table import PointTable
from hughes._readers.values import key_name
from hughes._runs import Result, result_of
from hughes._scenario.interface import changed, kind_of
from hughes._scenario.keys.schema import Kind
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.methods import end_of
from hughes._simulation.simulate import Request
from hughes._stepping.floor import SteppedFloor
from hughes._stepping.on_an_axis import Rows, SteppedAxis, number_or_nan

_SHORTEST_STEP = 1e-12  # of the time so far
_ROUNDING = 1e-9

STEPPED: dict[Kind, Callable[[Scenario], SteppedAxis | SteppedFloor]] = {
    "line": SteppedAxis,
    "network": SteppedAxis,
    "floor": SteppedFloor,
}


class Simulation:
    """A run that goes on only when `advance` is called, which may set xi and the exits' capacities.

    Bad input raises ScenarioError, and leaves the run as it was.
    """

    def __init__(self, scenario: Scenario | str | os.PathLike[str]) -> None:
        self._scenario = as_scenario(scenario)
        self._run = STEPPED[kind_of(self._scenario)](self._scenario)
        self._exits, self._end = self._run.exits, end_of(self._scenario)
        self._numbers = {key_name(exit.name): number for number, exit in enumerate(self._exits)}
        self._numbers |= {exit.name: number for number, exit in enumerate(self._exits)}
        self._capacities: dict[int, Rows] = {}  # by exit, once the user has set one
        self._calls: list[tuple[float, Any, dict[int, float]]] = []  # by which a pickle repeats it

    @property
    def t(self) -> float:
        return self._run.t

    @property
    def status(self) -> str:
        """Either "running", or why the run ended: "evacuated", "end-time" or "stalled"."""
        status = self._run.status
        return "running" if status == "end-time" and self.t < self._end else status

    @property
    def remaining(self) -> float:
        """The people inside, with those in rooms."""
        return self._run.remaining()

    @property
    def out(self) -> dict[str, float]:
        """The people who have left by each exit."""
        return {exit.name: n for exit, n in zip(self._exits, self._run.out(), strict=True)}

    @property
    def xi(self) -> Any:
        """The turning curve's position, or a list of them if there are several curves."""
        return self._run.xi()

    @property
    def profile(self) -> Any:
        """The method's own cells or pieces with their `density`, as in a result's `profiles`."""
        return self._run.profile()

    @property
    def balance(self) -> Any:
        """Where the costs to both sides are equal now, in the form of `xi`."""
        return self._run.balance()

    def advance(
        self, dt: float, xi: Any = None, capacity: Mapping[str, float | None] | None = None
    ) -> None:
        """Go on by `dt`, or until the run ends.

        The curve moves to `xi` at a constant speed in that time, and then rests. `capacity` maps
        the names of exits to capacities that hold from now on. None lifts an exit's limit.
        """
        until = self._end_of_step(dt)
        curves = None if xi is None else self._run.curves_to(xi, until)
        capacities = {} if capacity is None else self._by_exit(capacity)
        self._step(until, curves, capacities)

    def _step(self, until: float, curves: Any, capacities: dict[int, float]) -> None:
        self._note(capacities)
        self._calls.append((until, curves, capacities))
        self._run.advance(min(until, self._end), curves, capacities, self._may_stall())

    def result(self, *, people: bool = False) -> Result:
        """Return the run so far. Its scenario holds what was set, and so repeats it."""
        return self._result(people, 0.0)

    def _result(self, people: bool, rule_error: float | None) -> Result:
        scenario, changes = self._scenario, self._run.changes()
        for number, rows in self._capacities.items():
            # A capacity of 0 in the last row is final, but this one could still have changed.
            now = [(self.t, rows[-1][1])] * (self.t > rows[-1][0] and rows[-1][1] == 0)
            changes["exits", self._exits[number].name, "capacity"] = PointTable(rows + now)
        if self.status == "running":
            changes["time", "end"] = self.t
            changes["time", "snapshots"] = [t for t in scenario.time.snapshots if t <= self.t]
        request = Request(
            keep_fields=True,
            people=people,
            original=scenario,
            pauses=[until for until, _, _ in self._calls],
            rule_error=rule_error,
        )
        return result_of(changed(scenario, changes), request)

    def _evacuation_time(self) -> float | None:
        return self._run.evacuation_time

    def _finer(self, factor: int) -> Scenario:
        """Return its scenario at a finer resolution."""
        return changed(self._scenario, self._run.finer(factor))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Simulation":
        twin, memo[id(self._scenario)] = Simulation.__new__(Simulation), self._scenario
        memo[id(self._calls)] = list(self._calls)
        vars(twin).update(deepcopy(vars(self), memo))
        return twin

    def __copy__(self) -> "Simulation":
        return deepcopy(self)

    def __getstate__(self) -> dict[str, Any]:
        """Keep the steps, and not the engine's tables, which another process could not read."""
        return {"scenario": self._scenario, "calls": self._calls}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Simulation.__init__(self, state["scenario"])
        for call in state["calls"]:
            self._step(*call)

    def __repr__(self) -> str:
        return f"<Simulation {self._scenario.name!r}: {self.status}, t = {self.t:g}>"

    def _may_stall(self) -> bool:
        """Nobody is trapped while the user may yet turn them round, or raise a capacity."""
        if all(exit.closes_at <= self.t for exit in self._exits):
            return True
        is_blocked = any(dead_from(exit) < exit.closes_at for exit in self._exits)
        is_held = any(rows[-1][1] == 0 for rows in self._capacities.values())
        return not (is_blocked or is_held or self._run.is_steered)

    def _end_of_step(self, dt: Any) -> float:
        if self.status != "running":
            raise ScenarioError(
                f"the run has ended at t = {self.t:g}, with the status {self.status}; "
                "call result(), or start a new Simulation"
            )
        step, t, end = number_or_nan(dt), self.t, self._end
        if not 0 < step <= limits.LARGEST_NUMBER:
            raise ScenarioError(f"dt must be a finite number above 0, not {shown(dt)}")
        if step <= _SHORTEST_STEP * t + 1e-90:
            raise ScenarioError(
                f"dt = {step:g} is lost in rounding at t = {t:g}; take a longer step"
            )
        return end if abs(t + step - end) <= _ROUNDING * step else t + step

    def _by_exit(self, capacity: Any) -> dict[int, float]:
        if not isinstance(capacity, Mapping):
            example = f"{{{self._exits[0].name!r}: 0.2}}"
            raise ScenarioError(f"capacity must map exits to numbers, like {example}")
        capacities = {}
        for name, given in capacity.items():
            if (
                number := self._numbers.get(name if name in self._numbers else key_name(str(name)))
            ) is None:
                hint = suggest(str(name), [exit.name for exit in self._exits])
                raise ScenarioError(f"capacity: there is no exit {shown(name)}; {hint}")
            if not (value := math.inf if given is None else number_or_nan(given)) >= 0:
                raise ScenarioError(
                    f"the capacity of '{name}' must be 0 or more, not {shown(given)}"
                )
            capacities[number] = self._finite(number, value)
        return capacities

    def _finite(self, exit: int, capacity: float) -> float:
        """In a table, twice what can reach the exit stands for no limit."""
        is_limit = capacity <= limits.LARGEST_NUMBER
        return capacity if is_limit else 2 * self._run.greatest_flow(exit)

    def _note(self, capacities: dict[int, float]) -> None:
        """Add these capacities to the tables that will repeat them."""
        t = self.t
        for number, capacity in capacities.items():
            if number not in self._capacities:
                exit = self._exits[number]
                earlier = [x for x in (exit.schedule.times if exit.schedule else [0.0]) if x < t]
                self._capacities[number] = [
                    (x, self._finite(number, capacity_at(exit, x))) for x in earlier
                ]
            self._capacities[number].append((t, capacity))

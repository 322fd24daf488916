"""A run that is stepped from Python, so that its outer module can be the user's own."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hughes._analysis.run import Profile
from hughes._arrays import FloatArray
from hughes._errors import KeyPath, ScenarioError, shown, suggest
from hughes._model.network.axis import axis_of
from hughes._model.problem import Curve, Exit, Problem, capacity_at, dead_from
from hughes._readers import limits
from hughes._readers.point_table import PointTable
from hughes._readers.values import key_name
from hughes._rules.line import new_line
from hughes._rules.starts import take_up, ways_of
from hughes._runs import Result, result_of
from hughes._scenario.interface import changed, shown_axis
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.methods import is_tracked, new_driver
from hughes._simulation.routers import router_of
from hughes._simulation.simulate import Request

_SHORTEST_STEP = 1e-12  # of the time so far
_ROUNDING = 1e-9

_Rows = list[tuple[float, float]]


class Simulation:
    """A run that goes on only when `advance` is called, which may set xi and the exits' capacities.

    Bad input raises ScenarioError, and leaves the run as it was.
    """

    def __init__(self, scenario: Scenario | str | os.PathLike[str]) -> None:
        self._scenario = as_scenario(scenario)
        self._driver = new_driver(self._scenario, keep_fields=False)
        self._problem = problem = self._driver.problem
        self._axis, self._exits = axis_of(problem), problem.exits
        self._numbers = {key_name(exit.name): number for number, exit in enumerate(self._exits)}
        self._numbers |= {exit.name: number for number, exit in enumerate(self._exits)}
        self._snapshots = sorted(self._scenario.time.snapshots, reverse=True)
        self._pauses: list[float] = []
        self._corners: list[_Rows] = []  # of each curve, once the user has moved them
        self._capacities: dict[int, _Rows] = {}  # by exit, once the user has set one
        self._driver.method.advance(0.0, may_stall=False)

    @property
    def t(self) -> float:
        return float(self._driver.t)

    @property
    def status(self) -> str:
        """Either "running", or why the run ended: "evacuated", "end-time" or "stalled"."""
        status = self._driver.status
        return "running" if status == "end-time" and self.t < self._driver.end else status

    @property
    def remaining(self) -> float:
        """The people inside, with those in rooms."""
        return self._driver.record.remaining()

    @property
    def out(self) -> dict[str, float]:
        """The people who have left by each exit."""
        tally = self._driver.record.tally
        counts = tally.points["out"][tally.exits].tolist()
        return {exit.name: count for exit, count in zip(self._exits, counts, strict=True)}

    @property
    def xi(self) -> Any:
        """The turning curve's position, or a list of them if there are several curves."""
        return self._as_shown(self._driver.record.xi())

    @property
    def profile(self) -> Profile:
        """The method's own cells or pieces: their `edges` and their `density`."""
        pieces = self._axis.profile(self._driver.method.profile())
        return Profile(self.t, pieces.edges, pieces.first)

    @property
    def balance(self) -> Any:
        """Where the costs to both sides are equal now, in the form of `xi`."""
        driver, problem = self._driver, self._free_problem
        routing = driver.routing
        if problem is not self._problem:
            routing = router_of(problem).route(self.t, (routing, driver.record.xi()))
            routing = routing._replace(
                speed_factors=driver.routing.speed_factors, capacities=driver.routing.capacities
            )
        line, ways = self._scratch
        take_up(line, ways, problem, routing, driver.method.profile(), is_tracked(self._scenario))
        return self._as_shown(driver.record.position(line.pairs["resting"]))

    def advance(
        self, dt: float, xi: Any = None, capacity: Mapping[str, float | None] | None = None
    ) -> None:
        """Go on by `dt`, or until the run ends.

        The curve moves to `xi` at a constant speed in that time, and then rests. `capacity` maps
        the names of exits to capacities that hold from now on. None lifts an exit's limit.
        """
        driver, until = self._driver, self._end_of_step(dt)
        curves = None if xi is None else self._curves_to(xi, until)
        capacities = {} if capacity is None else self._by_exit(capacity)
        self._note(curves, capacities)
        driver.control(curves, capacities)
        self._pauses.append(until)
        while self._snapshots and self._snapshots[-1] < until:  # steps land on them, as in any run
            driver.run_until(min(self._snapshots.pop(), driver.end), self._may_stall())
        driver.run_until(min(until, driver.end), self._may_stall())

    def result(self, *, people: bool = False) -> Result:
        """Return the run so far. Its scenario holds what was set, and so repeats it."""
        scenario, changes = self._scenario, dict[KeyPath, Any]()
        if self._corners:
            curves = [{"points": PointTable(rows)} for rows in self._corners]
            key, value = ("points", curves[0]["points"]) if len(curves) == 1 else ("curves", curves)
            changes["turning_curve", key] = value
        for number, rows in self._capacities.items():
            # A capacity of 0 in the last row is final, but this one could still have changed.
            now = [(self.t, rows[-1][1])] * (self.t > rows[-1][0] and rows[-1][1] == 0)
            changes["exits", self._exits[number].name, "capacity"] = PointTable(rows + now)
        if self.status == "running":
            changes["time", "end"] = self.t
            changes["time", "snapshots"] = [t for t in scenario.time.snapshots if t <= self.t]
        if is_tracked(scenario):
            changes["numerics", "levels"] = scenario.numerics.levels
        request = Request(keep_fields=True, people=people, original=scenario, pauses=self._pauses)
        return result_of(changed(scenario, changes), request)

    def __repr__(self) -> str:
        return f"<Simulation {self._scenario.name!r}: {self.status}, t = {self.t:g}>"

    @cached_property
    def _free_problem(self) -> Problem:
        problem = self._problem
        return problem if problem.curves is None else replace(problem, curves=None)

    @cached_property
    def _scratch(self) -> tuple[Any, Any]:
        line = new_line(self._problem, False, 1)
        return line, ways_of(self._problem, line)

    def _as_shown(self, xi: FloatArray) -> Any:
        count = max(len(shown_axis(self._scenario).own_curves), 1)
        positions = self._axis.curves(xi[:, None])[:count, 0].tolist()
        return positions[0] if count == 1 else positions

    def _may_stall(self) -> bool:
        """Nobody is trapped while the user may yet turn them round, or raise a capacity."""
        driver = self._driver
        if all(exit.closes_at <= self.t for exit in self._exits):
            return True
        is_blocked = any(dead_from(exit) < exit.closes_at for exit in self._exits)
        return not (is_blocked or driver.problem.curves or 0 in driver.capacities.values())

    def _end_of_step(self, dt: Any) -> float:
        if self.status != "running":
            raise ScenarioError(
                f"the run has ended at t = {self.t:g}, with the status {self.status}; "
                "call result(), or start a new Simulation"
            )
        step, t, end = _number(dt), self.t, self._driver.end
        if not 0 < step <= limits.LARGEST_NUMBER:
            raise ScenarioError(f"dt must be a finite number above 0, not {shown(dt)}")
        if step <= _SHORTEST_STEP * t + 1e-90:
            raise ScenarioError(
                f"dt = {step:g} is lost in rounding at t = {t:g}; take a longer step"
            )
        return end if abs(t + step - end) <= _ROUNDING * step else t + step

    def _curves_to(self, xi: Any, until: float) -> tuple[Curve, ...]:
        present, at = self._driver.routing.curves, [exit.at for exit in self._exits]
        if self._problem.chain_count:
            raise ScenarioError(
                "xi steers only a line without walk_past; here, leave it out and set `capacity`, "
                "or prescribe routes in the scenario"
            )
        if len(at) == 1:
            raise ScenarioError("with one exit there is no turning curve; leave out xi")
        if self._problem.curves is None:
            starts = np.atleast_1d(self.xi).round(4).tolist()
            curves = (
                {"curves": [{"start": x} for x in starts]} if starts[1:] else {"start": starts[0]}
            )
            raise ScenarioError(
                "this scenario is self-consistent, so its crowd chooses xi; to steer it, prescribe "
                f"a start, as in scenario.with_changes({ ({'turning_curve': curves}) })"
            )
        goals = list(map(_number, xi if np.iterable(xi) and not isinstance(xi, str) else [xi]))
        if len(goals) != len(present):
            raise ScenarioError(
                f"xi needs a value for each pair of neighbouring exits, which is {len(present)}, "
                f"not {len(goals)}"
            )
        moves, t = [], self.t
        for curve, goal, low, high in zip(filter(None, present), goals, at, at[1:], strict=False):
            if not low - _ROUNDING * (high - low) <= goal <= high + _ROUNDING * (high - low):
                raise ScenarioError(f"xi must lie within [{low:g}, {high:g}], not {shown(xi)}")
            positions = curve.at(t), min(max(goal, low), high)
            moves.append(Curve(np.array([t, until]), np.array(positions)))
        return tuple(moves)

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
            if not (value := math.inf if given is None else _number(given)) >= 0:
                raise ScenarioError(
                    f"the capacity of '{name}' must be 0 or more, not {shown(given)}"
                )
            capacities[number] = self._finite(self._exits[number], value)
        return capacities

    def _finite(self, exit: Exit, capacity: float) -> float:
        """In a table, twice what the corridor can bring stands for no limit."""
        is_limit = capacity <= limits.LARGEST_NUMBER
        return capacity if is_limit else 2 * sum(self._problem.flows_beside(exit.at))

    def _note(self, curves: tuple[Curve, ...] | None, capacities: dict[int, float]) -> None:
        """Add these controls to the tables that will repeat them."""
        t = self.t
        if curves is not None and not self._corners:
            own = (zip(*curve, strict=True) for curve in self._problem.prescribed_curves)
            self._corners = [[corner for corner in corners if corner[0] < t] for corners in own]
        for rows, (times, positions) in zip(self._corners, curves or (), strict=False):
            if not rows or rows[-1][0] < t:
                rows.append((t, positions[0]))
            rows.append((times[1], positions[1]))
        for number, capacity in capacities.items():
            if number not in self._capacities:
                exit = self._exits[number]
                earlier = [x for x in (exit.schedule.times if exit.schedule else [0.0]) if x < t]
                self._capacities[number] = [
                    (x, self._finite(exit, capacity_at(exit, x))) for x in earlier
                ]
            self._capacities[number].append((t, capacity))


def _number(value: Any) -> float:
    """Return NaN for anything that is no number."""
    try:
        return math.nan if isinstance(value, str | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan

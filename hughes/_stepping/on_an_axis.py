"""A line or a network that is stepped by hand."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from hughes._analysis.run import Profile
from hughes._arrays import FloatArray
from hughes._errors import KeyPath, ScenarioError, shown
from hughes._model.network.axis import axis_of
from hughes._model.problem import Curve, Problem
from hughes._readers import limits
from hughes._readers.point_table import PointTable
from hughes._rules.line import new_line
from hughes._rules.starts import take_up, ways_of
from hughes._scenario.interface import shown_axis
from hughes._scenario.scenario import Scenario
from hughes._simulation.methods import is_tracked, new_driver
from hughes._simulation.routers import router_of

_ROUNDING = 1e-9

Rows = list[tuple[float, float]]


class SteppedAxis:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._driver = scenario, new_driver(scenario, keep_fields=False)
        self._problem = problem = self._driver.problem
        self._axis, self.exits, self.is_steered = (
            axis_of(problem),
            problem.exits,
            bool(problem.curves),
        )
        self._snapshots = sorted(scenario.time.snapshots, reverse=True)
        self._corners: list[Rows] = []  # of each curve, once the user has moved them
        self._driver.method.advance(0.0, may_stall=False)

    @property
    def t(self) -> float:
        return float(self._driver.t)

    @property
    def status(self) -> str:
        return self._driver.status

    @property
    def evacuation_time(self) -> float | None:
        return self._driver.record.evacuation_time()

    def finer(self, factor: int) -> dict[KeyPath, Any]:
        is_by_fronts = is_tracked(self._scenario)
        key, most = ("levels", limits.LEVELS) if is_by_fronts else ("cells", limits.CELLS)
        return {("numerics", key): min(factor * getattr(self._scenario.numerics, key), most)}

    def remaining(self) -> float:
        return self._driver.record.remaining()

    def out(self) -> list[float]:
        tally = self._driver.record.tally
        return list(tally.points["out"][tally.exits].tolist())

    def greatest_flow(self, exit: int) -> float:
        return sum(self._problem.flows_beside(self.exits[exit].at))

    def profile(self) -> Profile:
        pieces = self._axis.profile(self._driver.method.profile())
        return Profile(self.t, pieces.edges, pieces.first)

    def xi(self) -> Any:
        return self._as_shown(self._driver.record.xi())

    def balance(self) -> Any:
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
        self,
        until: float,
        curves: tuple[Curve, ...] | None,
        capacities: dict[int, float],
        may_stall: bool,
    ) -> None:
        t = self.t
        if curves is not None and not self._corners:
            own = (zip(*curve, strict=True) for curve in self._problem.prescribed_curves)
            self._corners = [[corner for corner in corners if corner[0] < t] for corners in own]
        for rows, (times, positions) in zip(self._corners, curves or (), strict=False):
            if not rows or rows[-1][0] < t:
                rows.append((t, positions[0]))
            rows.append((times[1], positions[1]))
        self._driver.control(curves, capacities)
        while self._snapshots and self._snapshots[-1] < until:  # steps land on them, as in any run
            self._driver.run_until(self._snapshots.pop(), may_stall)
        self._driver.run_until(until, may_stall)

    def changes(self) -> dict[KeyPath, Any]:
        """Return the keys that repeat the curves so far, at the same resolution."""
        changes: dict[KeyPath, Any] = {}
        if self._corners:
            curves = [{"points": PointTable(rows)} for rows in self._corners]
            key, value = ("points", curves[0]["points"]) if len(curves) == 1 else ("curves", curves)
            changes["turning_curve", key] = value
        if is_tracked(self._scenario):
            changes["numerics", "levels"] = self._scenario.numerics.levels
        return changes

    def curves_to(self, xi: Any, until: float) -> tuple[Curve, ...]:
        present, at = self._driver.routing.curves, [exit.at for exit in self.exits]
        if self._problem.chain_count:
            raise ScenarioError(
                "xi steers only a line without walk_past; here, leave it out and set `capacity`, "
                "or prescribe routes in the scenario"
            )
        if len(at) == 1:
            raise ScenarioError("with one exit there is no turning curve; leave out xi")
        if self._problem.curves is None:
            starts = np.atleast_1d(self.xi()).round(4).tolist()
            curves = (
                {"curves": [{"start": x} for x in starts]} if starts[1:] else {"start": starts[0]}
            )
            raise ScenarioError(
                "this scenario is self-consistent, so its crowd chooses xi; to steer it, prescribe "
                f"a start, as in scenario.with_changes({ ({'turning_curve': curves}) })"
            )
        goals = list(
            map(number_or_nan, xi if np.iterable(xi) and not isinstance(xi, str) else [xi])
        )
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


def number_or_nan(value: Any) -> float:
    """Return NaN for anything that is no number."""
    try:
        return math.nan if isinstance(value, str | bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan

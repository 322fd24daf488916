"""Drives the compiled loop between the events that Python handles."""

import math
from collections.abc import Callable

import numpy as np

from hughes._arrays import FloatArray
from hughes._engine.mesh import Side, cells_of, fill, new_mesh, people_on, profile
from hughes._jit import new_record
from hughes._model.costs import balance_point
from hughes._model.piecewise import PiecewiseLinear
from hughes._scenario.scenario import Scenario
from hughes._simulation.grid_units import GridUnits
from hughes._simulation.loop import Run, advance
from hughes._simulation.recorder import freeze, new_map, new_series, no_map
from hughes._simulation.tally import new_tally
from hughes._turning.balance import Balance
from hughes._turning.prescribed import new_path

#: Called a few times a second with the share done. It may raise to abandon the run.
OnProgress = Callable[[float], None]

#: The summary's times, and the share of the crowd that remains at each.
MILESTONES = {"t50": 0.5, "t90": 0.1, "t99": 0.01}

# Compiled code ignores Ctrl-C, so it returns after about this many cell updates.
_UPDATES_PER_CALL = 50_000_000
# In a dense crowd, a self-consistent xi trembles by a few cells at every merge.
_JITTER_CELLS = 4


class Driver:
    """One run of a scenario. `keep_fields` also keeps the density map and the profiles."""

    def __init__(self, scenario: Scenario, keep_fields: bool) -> None:
        self.scenario, self.keep_fields = scenario, keep_fields
        self.problem = scenario._problem
        self.units = GridUnits.of(self.problem, scenario.numerics.cells)
        self.end = math.inf if scenario.time.end is None else scenario.time.end
        self.run = self._new_run()
        self.sides = self.run.mesh.left, self.run.mesh.right
        self.t = 0.0
        self.is_stalled = False
        self.profiles: list[tuple[float, PiecewiseLinear]] = []
        self.event_rows: list[tuple[float, FloatArray]] = []  # of the series, never thinned

    def _new_run(self) -> Run:
        problem, units, numerics = self.problem, self.units, self.scenario.numerics
        flux, crowd = problem.speed_law.flux, units.crowd_to_grid(problem.crowd)
        left, right = problem.exits
        is_balancing = problem.curve is None and min(left.closes_at, right.closes_at) > 0
        if problem.curve is not None:
            path = new_path(
                problem.curve.times / units.time, units.to_grid(problem.curve.positions)
            )
        else:
            if is_balancing:
                edges = np.arange(units.cells + 1.0)
                start = balance_point(problem.cost, flux, edges, crowd.means(edges))
            else:
                start = 0.0 if left.closes_at == 0 else units.cells
            path = new_path(np.zeros(1), np.array([start], dtype=float))

        capacities = left.capacity / units.flow, right.capacity / units.flow
        mesh = new_mesh(units.cells, numerics.order, numerics.mesh == "moving", capacities)
        fill(mesh, crowd, path.positions[0])
        empty = self.scenario.time.empty_fraction
        shares = [share for share in MILESTONES.values() if share >= empty] + [empty]
        peak = max(mesh.left.density.max(), mesh.right.density.max())
        jitter = _JITTER_CELLS * peak if problem.curve is None else 0.0
        expected = min(self.end, problem.least_time() or problem.longest_time()) / units.time
        return Run(
            mesh=mesh,
            flux=flux,
            cost=problem.cost,
            path=path,
            balance=new_record(Balance, is_active=is_balancing, step_share=1.0),
            tally=new_tally(problem.people / units.people, peak, shares, jitter),
            series=new_series(),
            density_map=new_map(units.cells, max(expected, 1.0)) if self.keep_fields else no_map(),
            cfl=numerics.cfl,
            negligible_density=float(1e-25 * peak),
        )

    def run_to_the_end(self, on_progress: OnProgress | None = None) -> None:
        """Stop at the end time, or once the outcome is known and no snapshot is still due."""
        snapshots = {t for t in self.scenario.time.snapshots if t <= self.end}
        closings = {exit.closes_at for exit in self.problem.exits if exit.closes_at < self.end}
        last_snapshot = max(snapshots, default=0.0)
        for stop in sorted({0.0, self.end} | snapshots | closings):
            has_arrived = False
            while not has_arrived and not (self._is_decided() and stop > last_snapshot):
                has_arrived = self._advance(stop)
                if on_progress is not None:
                    on_progress(self._share_done())
            if not has_arrived:
                break
            self.event_rows.append((self.t, self._latest_row()))
            if stop in closings:
                self._close_exits()
            if stop in snapshots:
                self._take_profile()
        self._take_profile()

    def _advance(self, stop: float) -> bool:
        run, was_decided = self.run, self._is_decided()
        most_steps = max(_UPDATES_PER_CALL // (self.units.cells + 500), 1)
        if self._closed_sides() and not was_decided:  # notice a stall soon after it sets in
            most_steps = min(
                most_steps, max(self.units.cells // 16, run.tally.state.steps // 64, 4)
            )
        has_arrived = advance(run, stop / self.units.time, int(most_steps))
        self.t = stop if has_arrived else float(self._latest_row()[0]) * self.units.time
        self.is_stalled = self.is_stalled or self._has_stalled()
        if self._is_decided() and not was_decided:
            # What follows must not thin out the record of the evacuation itself.
            self.event_rows.append((self.t, self._latest_row()))
            freeze(run.series)
            freeze(run.density_map)
        return has_arrived

    def _latest_row(self) -> FloatArray:
        return np.array(self.run.series.table[self.run.series.state.rows])

    def _is_decided(self) -> bool:
        return self.is_stalled or bool(self.run.tally.state.is_evacuated)

    def _share_done(self) -> float:
        inside = self.run.tally.state.remaining * self.units.people
        return min(max(self.t / (self.end or 1.0), 1 - inside / (self.problem.people or 1.0)), 1.0)

    def _take_profile(self) -> None:
        if self.keep_fields and not (self.profiles and self.profiles[-1][0] == self.t):
            self.profiles.append((self.t, profile(self.run.mesh)))

    def _close_exits(self) -> None:
        run = self.run
        for side, exit in zip(self.sides, self.problem.exits, strict=True):
            if exit.closes_at == self.t:
                side.state.capacity = 0.0
        closed = self._closed_sides()
        if run.balance.is_active and len(closed) == 1:  # everyone turns to the other exit at once
            run.tally.turns.total += people_on(closed[0])
            fill(
                run.mesh, profile(run.mesh), 0.0 if closed[0] is run.mesh.left else self.units.cells
            )
        if run.balance.is_active:
            run.path.positions[0] = run.mesh.state.xi
            run.balance.is_active, run.balance.step_share = False, 1.0

    def _closed_sides(self) -> list[Side]:
        return [side for side in self.sides if side.state.capacity == 0]

    def evacuation_time(self) -> float | None:
        tally = self.run.tally
        return (
            float(tally.milestone_times[-1]) * self.units.time if tally.state.is_evacuated else None
        )

    def people_inside(self) -> tuple[float, float]:
        """On the left and on the right of xi."""
        left, right = (people_on(side) * self.units.people for side in self.sides)
        return left, right

    def trapped(self) -> float:
        """People, in grid units, who head for a closed exit and whom no curve will turn."""
        closed, path = self._closed_sides(), self.run.path
        if len(closed) == 1 and path.slopes[path.state.segment :].any():
            return 0.0
        return sum(people_on(side) for side in closed)

    def _has_stalled(self) -> bool:
        """Too many are trapped for an evacuation, they stand packed, and the rest have left."""
        trapped, few = self.trapped(), self.run.tally.milestones[-1]
        if trapped <= few:
            return False
        walking = sum(people_on(side) for side in self.sides) - trapped
        for side in self._closed_sides():
            walking += cells_of(side)[math.ceil(people_on(side)) + 1 :].sum()
        return bool(walking <= few)

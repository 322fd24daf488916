"""The paper's scheme on a plain corridor: one mesh, with nothing between it and the exits."""

import math

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._grid.corridor_loop import Stepper, advance
from hughes._grid.engine.mesh import cells_of, fill, new_mesh, people_on, profile
from hughes._grid.settings import JITTER_CELLS, NEGLIGIBLE, GridSettings
from hughes._grid.turning.balance import Balance
from hughes._grid.turning.prescribed import new_path, now
from hughes._grid.units import GridUnits
from hughes._jit import in_python, new_record
from hughes._model.costs import costs_at, halfway
from hughes._model.piecewise import PiecewiseLinear, steps, without_slivers
from hughes._model.problem import Problem
from hughes._model.routing import Routing, reaction_drag
from hughes._recording.record import MAP_BINS, Brief, Record


class CorridorGrid:
    def __init__(self, problem: Problem, settings: GridSettings, brief: Brief) -> None:
        self.problem, self.settings = problem, settings
        self.units = units = GridUnits.of(problem.sections[0], settings.cells)
        brief = brief._replace(expected_time=max(brief.expected_time, units.time))
        self.record = record = Record(problem, brief, units, min(settings.cells, MAP_BINS))
        law = problem.sections[0].speed_law
        if problem.curves is None:  # it only keeps the time, and xi where that rests
            path = new_path(np.zeros(1), np.zeros(1))
        else:
            (curve,) = problem.curves
            path = new_path(curve.times / units.time, units.to_grid(curve.positions))
        drag = reaction_drag(problem, *problem.span) * law.free_speed / units.time
        self.stepper = Stepper(
            mesh=new_mesh(settings.cells, settings.order, settings.is_moving),
            flux=law.flux,
            cost=problem.cost,
            path=path,
            balance=new_record(Balance, drag=drag, reach=0.5),
            tally=record.tally,
            series=record.series,
            density_map=record.density_map,
            cfl=settings.cfl,
            negligible_density=0.0,
        )
        self.sides = self.stepper.mesh.left, self.stepper.mesh.right

    def steer(self, routing: Routing) -> None:
        problem, units, mesh, path = self.problem, self.units, self.stepper.mesh, self.stepper.path
        for side, exit, is_open in zip(self.sides, problem.exits, routing.is_open, strict=True):
            side.state.capacity = problem.greatest_flow(exit) / units.flow if is_open else 0.0
        self.stepper = self.stepper._replace(cost=routing.costed(problem.cost))
        self.stepper.balance.is_active = routing.curves is None and len(routing.targets) == 2
        self.stepper.balance.step_share = 1.0
        crowd = profile(mesh) if routing.t > 0 else units.crowd_to_grid(problem.crowd)
        if problem.curves is None:
            path.positions[0] = self._chosen_xi(routing, crowd)
        if routing.t == 0 or (problem.curves is None and path.positions[0] != mesh.state.xi):
            fill(mesh, crowd, path.positions[0])
        self.record.tally.xi[0] = mesh.state.xi
        if routing.t == 0:
            peak = float(max(side.density.max() for side in self.sides))
            self.record.tally.state.peak_density = peak
            self.record.tally.turns["jitter"] = JITTER_CELLS * peak if problem.curves is None else 0
            self.stepper = self.stepper._replace(negligible_density=NEGLIGIBLE * peak)

    def _chosen_xi(self, routing: Routing, crowd: PiecewiseLinear) -> float:
        if len(routing.targets) == 1:
            return self.units.cells if routing.targets == (0,) else 0.0
        if routing.curves is not None:
            return self.stepper.mesh.state.xi
        edges = np.arange(self.units.cells + 1.0)
        return halfway(edges, costs_at(self.stepper.cost, self.stepper.flux, crowd.means(edges)))

    def advance(self, until: float, may_stall: bool) -> bool:
        most_steps = self.settings.steps_per_call(1, self.record.tally.state.steps, may_stall)
        return advance(self.stepper, until / self.units.time, most_steps)

    def time(self) -> float:
        return in_python(now)(self.stepper.path) * self.units.time

    def has_settled(self, dead_ends: BoolArray) -> bool:
        trapped, walking, few = 0.0, 0.0, self.record.tally.milestones[-1]
        for side, is_dead_end in zip(self.sides, dead_ends, strict=True):
            people = people_on(side)
            trapped += people if is_dead_end else 0.0
            walking += cells_of(side)[math.ceil(people) + 1 :].sum() if is_dead_end else people
        return bool(walking <= few < trapped)

    def profile(self) -> PiecewiseLinear:
        edges, density, _ = profile(self.stepper.mesh)
        return without_slivers(steps(self.units.position(edges), density * self.units.density))

    def waiting(self) -> FloatArray:
        return np.zeros(0)

    def fronts(self) -> None:
        return None

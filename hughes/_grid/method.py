"""The paper's scheme behind the `Method` interface.

This is the Python side. It fills the meshes, converts units, and calls the compiled time loop.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, undone
from hughes._grid.engine.mesh import fill, profile
from hughes._grid.loop import advance, advance_network
from hughes._grid.state import Stepper
from hughes._grid.submeshes import NO_WAY, GridSettings, meshes_of, new_submeshes, set_paces
from hughes._grid.turning.balance import Balance
from hughes._grid.turning.next_xi import Steering
from hughes._grid.turning.prescribed import now, plan_prescribed
from hughes._jit import in_python, new_records
from hughes._model.piecewise import PiecewiseLinear, steps, without_slivers
from hughes._model.problem import Problem
from hughes._model.routing import Routing, reaction_drags
from hughes._recording.record import MAP_BINS, Record, RunSettings
from hughes._rules.line import (
    LEFT,
    NONE,
    distinct_fluxes,
    new_laws,
    new_line,
    people_waiting,
    set_capacities_at_points,
    set_speed_factors,
)
from hughes._rules.starts import Start, take_up, ways_of
from hughes._rules.ways import BOTH_WAYS, carried_on

_DELAY_PIECES = 2048
_JITTER_CELLS = 4  # in a dense crowd, a self-consistent xi trembles by as many at every merge
_TINY_STEPS_PER_CELL = 16
_NEGLIGIBLE = 1e-25  # of the mean density; thinner cells are emptied
_UPDATES_PER_CALL = 50_000_000  # compiled code ignores Ctrl-C, so it returns after about so many
_CELLS_PER_SUBMESH = 500  # each submesh adds as much time to a step as so many cells


class GridUnits(NamedTuple):
    """Converts between the user's units and the grid units of one stretch."""

    span: tuple[float, float]
    cells: int
    jam_density: float

    def to_grid(self, x: FloatArray) -> FloatArray:
        start, end = self.span
        position = np.clip((x - start) / (end - start), 0.0, 1.0) * self.cells
        # Rounding must not decide which side of a grid line a point on it falls.
        on_line = np.abs(position - position.round()) < 1e-14 * self.cells
        return np.where(on_line, position.round(), position)

    def position(self, x: FloatArray) -> FloatArray:
        """Convert positions that lie before the right end."""
        start, end = self.span
        return np.minimum(start + (end - start) * x / self.cells, end)

    def crowd_to_grid(self, crowd: PiecewiseLinear) -> PiecewiseLinear:
        edges = self.to_grid(crowd.edges)
        wide = np.diff(edges) > 0
        first, last = crowd.first[wide] / self.jam_density, crowd.last[wide] / self.jam_density
        return PiecewiseLinear(np.append(edges[:-1][wide], edges[-1]), first, last)


class Godunov:
    def __init__(self, problem: Problem, settings: GridSettings, run_settings: RunSettings) -> None:
        self.problem, self.settings = problem, settings
        self.line = new_line(problem, False, _DELAY_PIECES)
        self.ways = ways_of(problem, self.line)
        self.laws = new_laws(distinct_fluxes(problem, is_fine=False))
        self.submeshes = new_submeshes(self.line, settings)
        self.meshes = meshes_of(self.submeshes)
        self.wave_speed = problem.wave_speed
        self.reach = settings.cfl * problem.walked_length / settings.cells
        run_settings = run_settings._replace(
            expected_time=max(run_settings.expected_time, self.reach / self.wave_speed)
        )
        self.record = Record(problem, run_settings, min(settings.cells, MAP_BINS))
        self.record.tally.state.waiting = sum(room.people for room in problem.rooms)
        self.units = list(
            map(
                GridUnits,
                pairwise(problem.points.tolist()),
                self.submeshes.states["cells"].tolist(),
                self.line.stretches["jam_density"].tolist(),
            )
        )

    def steer(self, routing: Routing) -> None:
        problem, submeshes, tally = self.problem, self.submeshes, self.record.tally
        crowd = self.profile() if routing.t > 0 else problem.crowd_between_points
        is_balancing = any(curve is None for curve in routing.curves)
        in_cells = self._in_cells(crowd) if routing.t == 0 and is_balancing else crowd
        start = take_up(self.line, self.ways, problem, routing, in_cells, is_fine=False)
        set_paces(submeshes, self.line)
        tally.xi[:] = self.line.pairs["resting"]
        self._cut_meshes(crowd, start, is_new=routing.t == 0)
        submeshes.table["cost"] = 0.0
        submeshes.table["from_rooms"] = submeshes.table["expected"] = submeshes.sides[
            "exit_flow"
        ] = 0.0
        if routing.t == 0:
            peaks = np.maximum.reduceat(submeshes.density, submeshes.table["first"])
            tally.state.peak_density = (peaks * self.line.stretches["jam_density"]).max()
            densest = max(float(peaks.max()), 0.5 if problem.rooms else 0.0)
            cell = (
                self.line.stretches["holding"].max() * problem.walked_length / self.settings.cells
            )
            tally.turns["jitter"] = _JITTER_CELLS * densest * cell if problem.curves is None else 0
        clock, prescribed = plan_prescribed(problem, routing, start)
        mean = problem.people / float(submeshes.table["people"] @ submeshes.states["cells"])
        self.start = start
        self.stepper = Stepper(
            line=self.line,
            laws=self.laws,
            submeshes=submeshes,
            cost=routing.costed(problem.cost),
            steering=Steering(
                is_weighing=is_balancing,
                xi=start.xi - problem.span[0],
                holders=start.holders,
                bounds=start.bounds,
                balances=new_records(
                    Balance,
                    len(start.xi),
                    cost_offset=start.cost_offsets,
                    step_share=1.0,
                    tiny_steps=_TINY_STEPS_PER_CELL * self.settings.cells,
                ),
                drags=reaction_drags(problem, problem.points[start.bounds], routing.speed_factors),
                imbalances=np.zeros(len(start.xi)),
                clock=clock,
                prescribed=prescribed,
                reach=self.reach,
            ),
            tally=tally,
            series=self.record.series,
            density_map=self.record.density_map,
            count_log=self.record.count_log,
            wave_speed=self.wave_speed,
            negligible_density=_NEGLIGIBLE * min(mean, 1.0),
        )

    def change_air(self, routing: Routing) -> None:
        problem, steering = self.problem, self.stepper.steering
        set_speed_factors(self.line, problem, routing.speed_factors)
        set_paces(self.submeshes, self.line)
        self.submeshes.table["cost"] = 0.0  # so that a network weighs them afresh
        if problem.reaction_time:
            steering.drags[:] = reaction_drags(
                problem, problem.points[steering.bounds], routing.speed_factors
            )

    def change_capacities(self, routing: Routing) -> None:
        set_capacities_at_points(self.line, self.problem, routing)

    def change_curves(self, routing: Routing) -> None:
        clock, prescribed = plan_prescribed(self.problem, routing, self.start)
        steering = self.stepper.steering._replace(clock=clock, prescribed=prescribed)
        self.stepper = self.stepper._replace(steering=steering)

    def _in_cells(self, crowd: PiecewiseLinear) -> PiecewiseLinear:
        """Return the crowd as the cells will hold it, so that xi starts at their balance."""
        cuts = (units.position(np.arange(float(units.cells))) for units in self.units)
        edges = np.concatenate([*cuts, self.problem.points[-1:]])
        return steps(edges, crowd.means(edges))

    def _cut_meshes(self, crowd: PiecewiseLinear, start: Start, is_new: bool) -> None:
        """Cut each mesh at its curve, or else at the end where people come in."""
        xi, holders = start.xi, start.holders - start.parked
        pieces = pairwise(crowd.edges.searchsorted(self.problem.points))
        for number, (units, (first, last)) in enumerate(zip(self.units, pieces, strict=True)):
            stretch, mesh = self.line.stretches[number], self.meshes[number]
            direction = stretch.direction
            if stretch.curve != NONE:
                direction = int(np.sign(number - holders[stretch.curve]))
            if direction == BOTH_WAYS:
                cut = float(units.to_grid(xi[stretch.curve]))
            else:
                cut = units.cells if direction == LEFT else 0.0
            if is_new or cut != mesh.state.xi:
                part = PiecewiseLinear(
                    crowd.edges[first : last + 1], crowd.first[first:last], crowd.last[first:last]
                )
                fill(mesh, units.crowd_to_grid(part), cut)
            self.submeshes.table["direction"][number] = direction if stretch.holding else NO_WAY

    def advance(self, until: float, may_stall: bool) -> bool:
        cells = self.settings.cells
        most_steps = max(_UPDATES_PER_CALL // (cells + _CELLS_PER_SUBMESH * len(self.units)), 1)
        if may_stall:
            most_steps = min(most_steps, max(cells // 16, self.record.tally.state.steps // 64, 4))
        run = advance if self.ways is None else advance_network
        return run(self.stepper, self.ways, until, int(most_steps))

    def work(self) -> float:
        return float(self.record.tally.state.steps)

    def time(self) -> float:
        return in_python(now)(self.stepper.steering.clock)

    def blur(self) -> float:
        """Return the greatest width that a turning cell can have."""
        return 2 * float(self.submeshes.table["cell_width"].max())

    def profile(self) -> PiecewiseLinear:
        edges, density = [], []
        for units, mesh in zip(self.units, self.meshes, strict=True):
            cells = profile(mesh)
            edges.append(units.position(cells.edges[:-1]))
            density.append(cells.first * units.jam_density)
        whole = np.concatenate([*edges, self.problem.points[-1:]]), np.concatenate(density)
        return without_slivers(steps(*whole))

    def glance(self, t: float) -> PiecewiseLinear:
        """Take the whole steps before `t`, and undo the short one that lands on it."""
        run = advance if self.ways is None else advance_network
        while (whole := int((t - self.time()) * self.wave_speed / self.reach) - 1) > 0:
            run(self.stepper, self.ways, t, min(whole, _UPDATES_PER_CALL // self.settings.cells))
        with undone((self.stepper, self.ways)):
            while not self.advance(t, may_stall=False):
                pass
            return self.profile()

    def waiting(self) -> FloatArray:
        return people_waiting(self.line)

    def destinations(self, people: FloatArray) -> FloatArray:
        return people if self.ways is None else carried_on(self.ways, people)

    def fronts(self) -> None:
        return None

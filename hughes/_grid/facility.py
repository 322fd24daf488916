"""The paper's scheme on a facility: a mesh for each stretch, joined at the points."""

from itertools import pairwise

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._grid.engine.mesh import fill, profile
from hughes._grid.facility_loop import Steering, Stepper, advance
from hughes._grid.legs import meshes_of, new_legs
from hughes._grid.settings import JITTER_CELLS, NEGLIGIBLE, GridSettings
from hughes._grid.turning.balance import Balance
from hughes._grid.turning.prescribed import Path, PathState, now
from hughes._grid.units import GridUnits
from hughes._jit import in_python, new_record, new_records
from hughes._model.durations import last_ready
from hughes._model.piecewise import PiecewiseLinear, steps, without_slivers
from hughes._model.problem import Curve, Problem
from hughes._model.routing import Routing, reaction_drag, starting_positions
from hughes._recording.record import MAP_BINS, Brief, Record, UsersUnits
from hughes._rules.line import (
    LEFT,
    RIGHT,
    apply_routing,
    distinct_fluxes,
    new_laws,
    new_line,
    people_waiting,
)

_DELAY_STRETCHES = 2048
_STILL = 1e-3  # a change by less, as a share of the few who may remain, is no movement


class FacilityGrid:
    def __init__(self, problem: Problem, settings: GridSettings, brief: Brief) -> None:
        self.problem, self.settings = problem, settings
        self.line = new_line(problem, False, _DELAY_STRETCHES)
        self.laws = new_laws(distinct_fluxes(problem, is_fine=False))
        self.legs = new_legs(self.line, settings)
        self.meshes = meshes_of(self.legs)
        laws = [section.speed_law for section in problem.sections]
        self.wave_speed = max(law.free_speed * law.flux.max_wave_speed for law in laws)
        self.reach = settings.cfl * problem.length / settings.cells
        brief = brief._replace(expected_time=max(brief.expected_time, self.reach / self.wave_speed))
        bins = min(settings.cells, MAP_BINS)
        self.record = Record(problem, brief, UsersUnits(problem.points), bins)
        self.record.tally.state.waiting = sum(room.people for room in problem.rooms)
        spans = pairwise(problem.points.tolist())
        sections = (problem.sections[n] for n in problem.section_numbers(problem.points[:-1]))
        self.units = [
            GridUnits.of(section._replace(span=span), cells)
            for section, span, cells in zip(
                sections, spans, self.legs.meshes["cells"].tolist(), strict=True
            )
        ]
        self.last_look: FloatArray | None = None

    def steer(self, routing: Routing) -> None:
        problem, legs, tally = self.problem, self.legs, self.record.tally
        if routing.t == 0:
            crowd = problem.crowd_between_points
            cuts = (units.position(np.arange(units.cells + 1.0)) for units in self.units)
            edges = np.unique(np.concatenate(list(cuts)))
            in_cells = steps(edges, crowd.means(edges))
        else:
            crowd = in_cells = self.profile()
        xi = starting_positions(problem, routing, in_cells, is_fine=False)
        steering = self._steering(routing, xi, apply_routing(self.line, problem, routing, xi))
        tally.xi[:] = self.line.pairs["resting"]

        starts = crowd.edges.searchsorted(problem.points)
        for number, (units, (first, last)) in enumerate(
            zip(self.units, pairwise(starts), strict=True)
        ):
            stretch, mesh = self.line.stretches[number], self.meshes[number]
            direction = stretch.direction
            if stretch.curve >= 0:
                direction = int(np.sign(number - steering.holders[stretch.curve]))
            x = {LEFT: units.span[1], RIGHT: units.span[0]}.get(direction)
            cut = float(units.to_grid(xi[stretch.curve] if x is None else np.array(x)))
            if routing.t == 0 or cut != mesh.state.xi:
                part = (
                    crowd.edges[first : last + 1],
                    crowd.first[first:last],
                    crowd.last[first:last],
                )
                fill(mesh, units.crowd_to_grid(PiecewiseLinear(*part)), cut)
            legs.table["direction"][number] = direction
        legs.table["from_rooms"] = legs.table["expected"] = legs.sides["exit_flow"] = 0.0

        mean = problem.people / float(legs.table["people"] @ legs.meshes["cells"])
        if routing.t == 0:
            tally.state.peak_density = self.profile().peak()
            densest = max(float(legs.density.max()), 0.5 if problem.rooms else 0.0)
            cell = (
                float((self.line.stretches["holding"]).max()) * problem.length / self.settings.cells
            )
            tally.turns["jitter"] = JITTER_CELLS * densest * cell if problem.curves is None else 0
        self.stepper = Stepper(
            line=self.line,
            laws=self.laws,
            legs=legs,
            cost=routing.costed(problem.cost),
            steering=steering,
            tally=tally,
            series=self.record.series,
            density_map=self.record.density_map,
            reach=self.reach,
            wave_speed=self.wave_speed,
            negligible_density=NEGLIGIBLE * min(mean, 1.0),
        )

    def _steering(self, routing: Routing, xi: FloatArray, holders: list[int]) -> Steering:
        points, origin = self.problem.points, self.problem.span[0]
        ends = [self.problem.exits[target].at for target in routing.targets]
        curves = [_with_crossings(curve, points) for curve in routing.curves or ()]
        times = np.unique(np.concatenate([[routing.t], *(curve.times for curve in curves)]))
        positions = np.array([np.interp(times, *curve) for curve in curves]).reshape(-1, len(times))
        following = np.column_stack((positions[:, 1:], positions[:, -1]))
        slopes = (following - positions) / np.append(np.diff(times), 1.0)
        planned = np.zeros(positions.shape, dtype=np.int64)
        for curve, gap in zip(
            range(len(curves)), pairwise(points.searchsorted(ends)), strict=False
        ):
            after = points.searchsorted(
                np.minimum(positions[curve], following[curve]), side="right"
            )
            planned[curve] = np.clip(after - 1, gap[0], gap[1] - 1)
        balances = new_records(Balance, len(xi))
        balances["step_share"] = 1.0
        fastest = np.abs(slopes).max(axis=0, initial=0.0)
        return Steering(
            is_balancing=routing.curves is None,
            xi=xi - origin,
            holders=np.array(holders, dtype=np.int64),
            balances=balances,
            drags=np.array([reaction_drag(self.problem, *gap) for gap in pairwise(ends)], float),
            imbalances=np.zeros(len(xi)),
            path=Path(np.append(times, np.inf), times, fastest, new_record(PathState)),
            positions=np.ascontiguousarray(positions - origin),
            slopes=np.ascontiguousarray(slopes),
            planned_holders=planned,
        )

    def advance(self, until: float, may_stall: bool) -> bool:
        steps_so_far = self.record.tally.state.steps
        most_steps = self.settings.steps_per_call(len(self.units), steps_so_far, may_stall)
        return advance(self.stepper, until, most_steps)

    def time(self) -> float:
        return in_python(now)(self.stepper.steering.path)

    def has_settled(self, dead_ends: BoolArray) -> bool:
        table, before = self.legs.table, self.last_look
        unit = np.repeat(table["people"], 2 * table["room"])
        self.last_look = np.append(self.legs.density[: len(unit)] * unit, self.waiting())
        if before is None or self.time() < last_ready(self.problem):
            return False
        few = self.record.tally.milestones[-1]
        return bool(np.abs(self.last_look - before).sum() <= _STILL * few)

    def profile(self) -> PiecewiseLinear:
        edges, density = [], []
        for number, units in enumerate(self.units):
            cells = profile(self.meshes[number])
            edges.append(units.position(cells.edges[:-1]).clip(*units.span))
            density.append(cells.first * units.density)
        whole = np.concatenate([*edges, self.problem.points[-1:]]), np.concatenate(density)
        return without_slivers(steps(*whole))

    def waiting(self) -> FloatArray:
        return people_waiting(self.line)

    def fronts(self) -> None:
        return None


def _with_crossings(curve: Curve, points: FloatArray) -> Curve:
    """With a corner wherever it passes a point, so that a step ends there."""
    corners = list(zip(curve.times.tolist(), curve.positions.tolist(), strict=True))
    legs = points.searchsorted(curve.positions)
    for index in np.flatnonzero(np.diff(legs))[::-1].tolist():
        (start, origin), (end, goal) = corners[index : index + 2]
        passed = points[(points > min(origin, goal)) & (points < max(origin, goal))].tolist()
        corners[index + 1 : index + 1] = [
            (start + (end - start) * (x - origin) / (goal - origin), x)
            for x in (passed if goal > origin else passed[::-1])
        ]
    times, positions = np.array(corners).T
    while (ties := np.flatnonzero(np.diff(times) <= 0)).size:  # on a very steep segment
        times[ties + 1] = np.nextafter(times[ties], np.inf)
    return Curve(times, positions)

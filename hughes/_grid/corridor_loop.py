"""The time loop of a plain corridor, for both modes, both orders, both meshes and every law."""

from typing import NamedTuple

from hughes._grid.engine.mesh import Mesh, Side, trim
from hughes._grid.engine.plateaus import STEPS_BETWEEN_TRIMS, find_plateaus
from hughes._grid.engine.step import begin_step, finish_step
from hughes._grid.surveys import add_side_to_bins, queue_on
from hughes._grid.turning.balance import Balance, balanced_xi
from hughes._grid.turning.prescribed import Path, now, position, time_to, walk
from hughes._jit import entry_point, kernel, pasted
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._recording.logs import Log, empty_bins, keep_row, write_series
from hughes._recording.tally import (
    Place,
    Tally,
    count_exit,
    count_leaving,
    count_turns,
    plan_next_survey,
)
from hughes._rules.junctions import is_held


class Stepper(NamedTuple):
    mesh: Mesh
    flux: Flux
    cost: Cost
    path: Path
    balance: Balance
    tally: Tally
    series: Log
    density_map: Log
    cfl: float
    negligible_density: float


@entry_point
def advance(stepper: Stepper, until: float, most_steps: int) -> bool:
    """Step until the time `until`, the evacuation or `most_steps`. Say whether it is `until`."""
    mesh, flux, path, balance, tally = (
        stepper.mesh,
        stepper.flux,
        stepper.path,
        stepper.balance,
        stepper.tally,
    )
    was_evacuated = tally.state.is_evacuated
    last_step = tally.state.steps + most_steps
    while True:
        has_arrived = time_to(path, until) <= 0
        is_last = (
            has_arrived
            or tally.state.steps == last_step
            or tally.state.is_evacuated != was_evacuated
        )
        _record(stepper.series, stepper.density_map, mesh, tally, now(path), is_last)
        if is_last:
            return has_arrived

        if tally.state.steps % STEPS_BETWEEN_TRIMS == 0:
            inside = trim(mesh.left, stepper.negligible_density)
            inside += trim(mesh.right, stepper.negligible_density)
            tally.state.remaining = min(tally.state.remaining, inside)
            if mesh.state.is_moving:
                find_plateaus(mesh.left)
                find_plateaus(mesh.right)

        fastest = max(flux.max_wave_speed, abs(path.slopes[path.state.segment]))
        dt = walk(path, balance.step_share * stepper.cfl / fastest, until)
        left, right = begin_step(mesh, flux, dt)
        if balance.is_active:
            xi = balanced_xi(balance, mesh, flux, stepper.cost, left, right, dt)
        else:
            xi = position(path)
        turned = finish_step(mesh, flux, left, right, dt, min(max(xi, 0.0), mesh.state.cells))
        _count_step(tally, mesh, flux, now(path), dt, turned)


@kernel
def _count_step(tally: Tally, mesh: Mesh, flux: Flux, t: float, dt: float, turned: float) -> None:
    """Count the step that has just ended at `t`."""
    state, left, right = tally.state, tally.places[0], tally.places[1]
    state.steps += 1
    is_survey_due = t >= state.survey_due
    if is_survey_due:
        plan_next_survey(state, t)
    leaving = _count_side(left, mesh.left, flux, dt, is_survey_due)
    count_leaving(tally, t, dt, leaving + _count_side(right, mesh.right, flux, dt, is_survey_due))
    count_turns(tally.turns[0], turned)
    # By the maximum principle, a new peak can only arise at a limited exit.
    state.peak_density = max(state.peak_density, mesh.left.density[0], mesh.right.density[0])


@kernel
def _count_side(place: Place, side: Side, flux: Flux, dt: float, is_survey_due: bool) -> float:
    flow, capacity = side.state.exit_flow, side.state.capacity
    if flow == capacity and side.density[0] > flux.critical and is_held(flux.max_flow, capacity):
        place.queue_time += dt
        if is_survey_due:
            place.queue_peak = max(place.queue_peak, queue_on(side, flux.critical)[0])
    return count_exit(place, flow, dt)


@pasted
def _record(series: Log, density_map: Log, mesh: Mesh, tally: Tally, t: float, last: bool) -> None:
    """Write the rows that are due. A `last` row is not counted, so a longer run overwrites it."""
    steps = tally.state.steps
    if last or steps >= series.state.due:
        tally.xi[0] = mesh.state.xi
        write_series(series, tally, t)
        if not last:
            keep_row(series, float(steps))
    if len(density_map.table) and (last or t >= density_map.state.due):
        bins = empty_bins(density_map, t)
        size = mesh.state.cells / len(bins)
        add_side_to_bins(mesh.left, bins[::1], 0.0, size, 1.0)
        add_side_to_bins(mesh.right, bins[::-1], 0.0, size, 1.0)
        if not last:
            keep_row(density_map, t)

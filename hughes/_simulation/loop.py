"""The one time loop, for both modes, both orders, both meshes and every law."""

from typing import NamedTuple

from hughes._engine.mesh import Mesh, trim
from hughes._engine.step import begin_step, finish_step
from hughes._jit import entry_point
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._simulation.recorder import Log, record
from hughes._simulation.tally import Tally, count_step
from hughes._turning.balance import Balance, balanced_xi
from hughes._turning.prescribed import Path, now, position, time_to, walk

_STEPS_BETWEEN_TRIMS = 64


class Run(NamedTuple):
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
def advance(run: Run, until: float, most_steps: int) -> bool:
    """Step until the time `until`, the evacuation or `most_steps`. Say whether it is `until`."""
    mesh, flux, path, balance, tally = run.mesh, run.flux, run.path, run.balance, run.tally
    was_evacuated = tally.state.is_evacuated
    last_step = tally.state.steps + most_steps
    while True:
        has_arrived = time_to(path, until) <= 0
        is_last = (
            has_arrived
            or tally.state.steps == last_step
            or tally.state.is_evacuated != was_evacuated
        )
        record(run.series, run.density_map, mesh, tally, now(path), is_last)
        if is_last:
            return has_arrived

        if tally.state.steps % _STEPS_BETWEEN_TRIMS == 0:
            inside = trim(mesh.left, run.negligible_density)
            inside += trim(mesh.right, run.negligible_density)
            tally.state.remaining = min(tally.state.remaining, inside)

        fastest = max(flux.max_wave_speed, abs(path.slopes[path.state.segment]))
        dt = walk(path, balance.step_share * run.cfl / fastest, until)
        left, right = begin_step(mesh, flux, dt)
        if balance.is_active:
            xi = balanced_xi(balance, mesh, flux, run.cost, left, right, dt)
        else:
            xi = position(path)
        turned = finish_step(mesh, flux, left, right, dt, min(max(xi, 0.0), mesh.state.cells))
        count_step(tally, mesh, now(path), dt, turned)

"""The time loop, for both modes, both orders, both meshes and every law.

The time step obeys the paper's CFL condition (section 3.2):

    dt max(|f'|, |xi'|) <= cfl h,    cfl <= 1/2,

where h is the width of a cell. A self-consistent xi has no known speed, so the root-finder asks for
shorter steps when it falls behind.
"""

from hughes._grid.engine.mesh import Side, trim
from hughes._grid.engine.plateaus import STEPS_BETWEEN_TRIMS, find_plateaus
from hughes._grid.engine.step import finish_step, sweep_side, turning_cell
from hughes._grid.junctions import (
    entry_cell,
    finish_line,
    make_offers,
    set_capacities,
)
from hughes._grid.network import count_network_step, finish_chains, pass_places, renew_ways
from hughes._grid.state import Stepper
from hughes._grid.submeshes import NO_WAY, Submeshes, mesh_of, side_of
from hughes._grid.tally import count_passing, count_step, record
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._grid.turning.next_xi import Steering, next_xi, update_holder
from hughes._grid.turning.prescribed import now, take_step, time_to
from hughes._jit import entry_point, kernel, pasted, variant
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._recording.tally import Tally, count_turns
from hughes._rules.laws import cost_at
from hughes._rules.line import LEFT, NONE, RIGHT, cost_toward, flux_of
from hughes._rules.ways import BOTH_WAYS, Ways


@entry_point
def advance(stepper: Stepper, ways: Ways | None, until: float, most_steps: int) -> bool:
    """Step until the time `until`, the evacuation or `most_steps`. Return whether it is `until`.

    A line has no `ways`. Numba then leaves out the network's stages, but only where the test for
    None stands in this function itself.
    """
    line, laws, submeshes = stepper.line, stepper.laws, stepper.submeshes
    steering, tally, clock = stepper.steering, stepper.tally, stepper.steering.clock
    last_step, was_evacuated = tally.state.steps + most_steps, tally.state.is_evacuated
    while True:
        # 1. Record the present state, and stop if it is the last.
        has_arrived = time_to(clock, until) <= 0
        is_over = tally.state.steps == last_step or tally.state.is_evacuated != was_evacuated
        record(stepper, ways, now(clock), has_arrived or is_over)
        if has_arrived or is_over:
            return has_arrived
        if tally.state.steps % STEPS_BETWEEN_TRIMS == 0:
            _trim(submeshes, tally, stepper.negligible_density)

        # 2. Choose the time step, and move the clock to its end.
        dt = _start_step(submeshes, steering, stepper.wave_speed, ways is None, until)

        # 3. Set the flows that exits, doors, rooms and places allow.
        if ways is not None:
            renew_ways(stepper, ways, dt)
        make_offers(line, steering.xi, now(clock), dt)
        if ways is not None:
            pass_places(line, laws, submeshes, ways, dt)
        else:
            set_capacities(line, laws, submeshes, dt)

        # 4. Update the whole cells by Godunov's scheme.
        _sweep(stepper, dt)

        # 5. Ask the outer module for the next xi, and update the cells beside it.
        for curve in range(len(steering.xi)):
            if submeshes.table[steering.holders[curve]].direction == BOTH_WAYS:
                _move_curve(stepper, curve, dt)

        # 6. Pass people on between stretches, and count those who have left.
        if ways is not None:
            finish_chains(line, laws, submeshes, ways, dt)
            count_network_step(tally, line, laws, submeshes, ways, now(clock), dt)
        else:
            finish_line(line, laws, submeshes, dt)
        count_step(tally, line, laws, submeshes, now(clock), dt)
        if len(stepper.count_log.log.table):
            count_passing(tally, line, submeshes, dt)


advance_network = variant(advance, "network")


@kernel
def _start_step(
    submeshes: Submeshes, steering: Steering, wave_speed: float, may_shorten: bool, until: float
) -> float:
    """Return the next time step. In a network it is never shortened, as a lagging curve jumps."""
    share = 1.0
    for curve in range(len(steering.xi)):
        if may_shorten:
            share = min(share, steering.balances[curve].step_share)
        steering.imbalances[curve] = 0.0
        update_holder(submeshes, steering, curve)
    fastest = max(wave_speed, steering.prescribed.fastest[steering.clock.reading.segment])
    return take_step(steering.clock, share * steering.reach / fastest, until)


@pasted
def _move_curve(stepper: Stepper, curve: int, dt: float) -> None:
    """Finish the step of the submesh that holds a curve."""
    number = stepper.steering.holders[curve]
    submesh, mesh = stepper.submeshes.table[number], mesh_of(stepper.submeshes, number)
    flux = flux_of(stepper.laws, stepper.line.stretches[number].law)
    left, right = turning_cell(mesh.left, flux, 0.0), turning_cell(mesh.right, flux, 0.0)
    stretch = stepper.line.stretches[number]
    costs = cost_toward(stepper.cost, stretch, 0), cost_toward(stepper.cost, stretch, 1)
    xi = next_xi(stepper.steering, curve, submesh, mesh, flux, costs, left, right, dt)
    turned = finish_step(mesh, flux, left, right, dt * submesh.pace, xi)
    count_turns(stepper.tally.turns[curve], turned * submesh.people)


@kernel
def _trim(submeshes: Submeshes, tally: Tally, negligible: float) -> None:
    """Find the cells that the next sweeps may skip, and correct the count of those inside."""
    inside = tally.state.waiting
    for index in range(len(submeshes.sides)):
        side = side_of(submeshes, index >> 1, index & 1)
        inside += trim(side, negligible) * submeshes.table[index >> 1].people
        if submeshes.states[index >> 1].is_moving:
            find_plateaus(side)
    tally.state.remaining = min(tally.state.remaining, inside)


@pasted
def _sweep(stepper: Stepper, dt: float) -> None:
    """Update all whole cells. Add the new cost of each one-way submesh to its curve's imbalance."""
    line, submeshes, steering = stepper.line, stepper.submeshes, stepper.steering
    for number in range(len(submeshes.table)):
        submesh, stretch = submeshes.table[number], line.stretches[number]
        if submesh.direction == NO_WAY:
            continue
        flux = flux_of(stepper.laws, stretch.law)
        for is_right in range(int(submesh.direction == RIGHT), 2 - int(submesh.direction == LEFT)):
            side = side_of(submeshes, number, is_right)
            sweep_side(side, flux, dt * submesh.pace, submeshes.states[number].order)
            if steering.is_weighing and stretch.curve != NONE and submesh.direction != BOTH_WAYS:
                entering = dt * (submesh.expected + submesh.from_rooms) / submesh.people
                for is_back in range(1 + stepper.cost.is_directed):
                    cost = cost_toward(stepper.cost, stretch, is_right ^ is_back)
                    total = _cost_of_side(side, cost, flux, dt * submesh.pace, entering)
                    submesh.cost_back = total / submesh.costed_pace
                    submesh.cost = submesh.cost if is_back else submesh.cost_back
                steering.imbalances[stretch.curve] -= submesh.direction * submesh.cost


@kernel
def _cost_of_side(side: Side, cost: Cost, flux: Flux, dt: float, entering: float) -> float:
    """Return the cost of a swept one-way side, as it will be once the people `entering` are in."""
    state, r = side.state, side.density[entry_cell(side)]
    total = cost_of_whole_cells(side, cost, flux)
    if state.width == 0:  # on the fixed mesh, the last whole cell takes them
        return total + cost_at(cost, flux, min(r + entering, 1.0)) - cost_at(cost, flux, r)
    if not state.is_short:
        r = min(max(r + (entering - dt * state.inner_outflow) / state.width, 0.0), 1.0)
    return total + state.width * cost_at(cost, flux, r)

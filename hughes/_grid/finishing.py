"""The second half of a leg's step: its turning cells, and the people who come in."""

from hughes._grid.engine.mesh import Side
from hughes._grid.engine.step import finish_step, turning_cell
from hughes._grid.legs import Legs, inflow_of, mesh_of
from hughes._grid.state import Stepper
from hughes._grid.turning.balance import balanced_xi
from hughes._grid.turning.prescribed import prescribed_xi
from hughes._jit import kernel, pasted, subroutine
from hughes._recording.tally import count_turns
from hughes._rules.line import LEFT, NONE, RIGHT, Laws, Line, flux_of


@pasted
def finish_at_curve(stepper: Stepper, curve: int, dt: float) -> None:
    line, steering, number = stepper.line, stepper.steering, stepper.steering.holders[curve]
    leg, mesh = stepper.legs.table[number], mesh_of(stepper.legs, number)
    flux = flux_of(stepper.laws, line.stretches[number].law)
    left, right = turning_cell(mesh.left, flux, 0.0), turning_cell(mesh.right, flux, 0.0)
    start, end, cells = line.points[number].x, line.points[number + 1].x, mesh.state.cells
    if steering.courses.rows[curve] == NONE:
        balance = steering.balances[curve]
        balance.elsewhere = (steering.imbalances[curve] + balance.toll) * leg.costed_pace
        balance.drag = steering.drags[curve] * leg.cell_width * (leg.pace * leg.costed_pace)
        balance.reach = max(0.5, stepper.reach / leg.cell_width)
        xi = balanced_xi(balance, mesh, flux, stepper.cost, left, right, dt * leg.pace)
        xi = min(max(xi, 0.0), cells)
        is_on_bound = number + (xi > 0) == steering.bounds[curve, int(xi > 0)] and (
            xi == 0 or xi == cells
        )
        if is_on_bound and balance.toll != 0:  # no shorter step would make up for its lag
            balance.step_share = 1.0
        steering.xi[curve] = end if xi == cells else min(start + xi * leg.cell_width, end)
    else:
        x = prescribed_xi(steering.courses, steering.clock, steering.courses.rows[curve])
        steering.xi[curve] = min(max(x, start), end)
        xi = (steering.xi[curve] - start) / (end - start) * cells
    turned = finish_step(mesh, flux, left, right, dt * leg.pace, xi)
    count_turns(stepper.tally.turns[curve], turned * leg.people)


@subroutine
def finish_one_way(line: Line, laws: Laws, legs: Legs, number: int, dt: float) -> None:
    leg, mesh = legs.table[number], mesh_of(legs, number)
    flux = flux_of(laws, line.stretches[number].law)
    entering = dt * inflow_of(legs, number) / leg.people
    if not mesh.state.is_moving and entering > 0:
        _add_to_last_cell(mesh.right if leg.direction == RIGHT else mesh.left, entering)
    left = turning_cell(mesh.left, flux, entering if leg.direction == LEFT else 0.0)
    right = turning_cell(mesh.right, flux, entering if leg.direction == RIGHT else 0.0)
    finish_step(mesh, flux, left, right, dt * leg.pace, mesh.state.xi)


@kernel
def _add_to_last_cell(side: Side, people: float) -> None:
    state = side.state
    side.density[state.whole - 1] += people
    state.occupied, state.flows_known = state.whole, min(state.flows_known, state.whole - 1)

"""The choice between the two modes: xi comes from the scenario, or from the cost balance."""

from typing import NamedTuple

from hughes._arrays import FloatArray, IntArray, Records
from hughes._by_reference import by_reference
from hughes._grid.engine.mesh import Mesh
from hughes._grid.engine.turning_cells import TurningCell
from hughes._grid.submeshes import Submesh, Submeshes, position_in
from hughes._grid.turning.balance import Balance, Costs, balanced_xi
from hughes._grid.turning.prescribed import PrescribedCurves, StepClock, prescribed_xi
from hughes._jit import kernel, pasted
from hughes._model.flux import Flux
from hughes._rules.line import LEFT, NONE, RIGHT
from hughes._rules.ways import BOTH_WAYS


@by_reference
class Steering(NamedTuple):
    """The outer module's state. Each array has an entry for each turning curve."""

    is_weighing: bool  # some curve, or some share of a network, follows the cost
    xi: FloatArray  # from the left end, in the user's units
    holders: IntArray  # the stretch that the curve is in
    bounds: IntArray  # the two points between which it moves
    balances: Records
    drags: FloatArray  # the imbalance that moves it at unit speed, in the user's units
    imbalances: FloatArray  # the part of G that lies in its other stretches, as a time
    clock: StepClock
    prescribed: PrescribedCurves
    reach: float  # how far any curve or wave may move in a step


@pasted
def next_xi(
    steering: Steering,
    curve: int,
    submesh: Submesh,
    mesh: Mesh,
    flux: Flux,
    costs: Costs,
    left: TurningCell,
    right: TurningCell,
    dt: float,
) -> float:
    """Return where a curve ends the step `dt`, in cells, and note the same place in `steering.xi`.

    The whole cells have been swept. `left` and `right` are the turning cells, which have not moved.
    """
    cells = mesh.state.cells
    if is_prescribed(steering, curve):
        x = prescribed_xi(steering.prescribed, steering.clock, steering.prescribed.rows[curve])
        steering.xi[curve] = x = min(max(x, submesh.start), submesh.end)
        xi = (x - submesh.start) / (submesh.end - submesh.start) * cells
    else:
        balance = steering.balances[curve]
        _convert_to_grid_units(balance, steering, curve, submesh)
        xi = balanced_xi(balance, mesh, flux, costs, left, right, dt * submesh.pace)
        xi = min(max(xi, 0.0), cells)
        if balance.cost_offset != 0 and _is_on_bound(steering, curve, xi, cells):
            balance.step_share = 1.0  # the balance lies beyond the bound, so no short step helps
        steering.xi[curve] = position_in(submesh, xi, cells)
    return xi


@kernel
def is_prescribed(steering: Steering, curve: int) -> bool:
    return bool(steering.prescribed.rows[curve] != NONE)


@kernel
def _convert_to_grid_units(
    balance: Balance, steering: Steering, curve: int, submesh: Submesh
) -> None:
    """Express what the balance needs from outside its mesh in that mesh's units."""
    cell_width, costed_pace = submesh.cell_width, submesh.costed_pace
    balance.elsewhere = (steering.imbalances[curve] + balance.cost_offset) * costed_pace
    balance.drag = steering.drags[curve] * cell_width * (submesh.pace * costed_pace)
    balance.reach = max(0.5, steering.reach / cell_width)


@kernel
def _is_on_bound(steering: Steering, curve: int, xi: float, cells: int) -> bool:
    side = int(xi > 0)
    is_on_end = xi == 0 or xi == cells
    return is_on_end and bool(steering.holders[curve] + side == steering.bounds[curve, side])


@kernel
def update_holder(submeshes: Submeshes, steering: Steering, curve: int) -> None:
    """Pass a curve that has stopped at a point on to the next stretch, between two steps."""
    old = new = steering.holders[curve]
    state, prescribed = submeshes.states[old], steering.prescribed
    if is_prescribed(steering, curve):
        new = prescribed.holders[prescribed.rows[curve], steering.clock.reading.segment]
    elif steering.balances[curve].has_stepped and submeshes.table[old].direction == BOTH_WAYS:
        if state.xi >= state.cells and old + 1 < steering.bounds[curve, 1]:
            new = old + 1
        elif state.xi <= 0 and old > steering.bounds[curve, 0]:
            new = old - 1
    steering.balances[curve].has_stepped = True
    if new != old:
        pass_curve(submeshes, steering, curve, new)


@kernel
def pass_curve(submeshes: Submeshes, steering: Steering, curve: int, new: int) -> None:
    """Move a curve from the end of its stretch into the neighbouring stretch `new`."""
    old, table = steering.holders[curve], submeshes.table
    table[old].direction = LEFT if new > old else RIGHT
    table[new].direction, steering.holders[curve] = BOTH_WAYS, new
    table[new].from_rooms = table[new].expected = table[new].cost = 0.0

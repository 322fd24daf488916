"""One step of the scheme, in two halves, so that the outer module can choose xi between them.

1. `sweep_side` updates the whole cells, which do not depend on the motion of xi.

2. `finish_step` moves xi, updates the two turning cells, and cuts the mesh again.
"""

import math

from hughes._grid.engine.mesh import Mesh, Side
from hughes._grid.engine.sweep import sweep
from hughes._grid.engine.turning_cells import Moved, TurningCell, move_pair
from hughes._jit import kernel, pasted
from hughes._model.flux import Flux
from hughes._rules.laws import flow_at


@pasted
def sweep_side(side: Side, flux: Flux, dt: float, order: int) -> None:
    """Update the side's whole cells, and note the flow out of its turning cell."""
    side.state.inner_outflow = sweep(side, flux, dt, order)
    side.state.flows_known = 0


@kernel
def turning_cell(side: Side, flux: Flux, entering: float) -> TurningCell:
    """Read the side's turning cell, after the sweep.

    `entering` counts the people who come in from the next mesh. It is 0 unless xi rests on that
    end.
    """
    state = side.state
    density, is_narrow = side.density[state.whole], state.width < 1.0 or state.is_short
    flow = flow_at(flux, density)
    return TurningCell(
        state.width, density, flow, state.inner_outflow, state.capacity, entering, is_narrow
    )


@kernel
def finish_step(
    mesh: Mesh, flux: Flux, left: TurningCell, right: TurningCell, dt: float, xi: float
) -> float:
    """Move the turning curve to `xi`, at most half a cell away.

    Return how many people turned to the left exit, less those who turned to the right one.
    """
    state = mesh.state
    if not state.is_moving:
        state.xi = xi
        walking_left = math.ceil(xi - 0.5)
        turned_right = _hand_over(mesh.left, mesh.right, walking_left)
        return _hand_over(mesh.right, mesh.left, state.cells - walking_left) - turned_right

    moved_left, moved_right = move_pair(left, right, flux, dt, xi - state.xi)
    state.xi = xi
    holding_xi = min(int(xi), state.cells - 1)
    _cut(mesh.left, moved_left, max(holding_xi - 1, 0), xi)
    _cut(mesh.right, moved_right, max(state.cells - holding_xi - 2, 0), state.cells - xi)
    return moved_right.turned - moved_left.turned


@kernel
def _cut(side: Side, moved: Moved, whole: int, length: float) -> None:
    """Store a moved turning cell, so that the side has `whole` whole cells within its `length`.

    The paper's cases A, B and C (sections 3.2 and 3.4) are one rule here. If xi has crossed no grid
    line, the cell stays. Otherwise the cell that has grown splits into two of equal density, and
    the one that has shrunk merges with its neighbour.
    """
    density, state = side.density, side.state
    if state.whole == 0:
        state.exit_flow = moved.outflow
    if whole < state.whole:
        density[whole] = (density[whole] + moved.width * moved.density) / (1.0 + moved.width)
        density[state.whole] = 0.0
    else:
        density[state.whole] = density[whole] = moved.density
    state.whole, state.width = whole, length - whole
    state.occupied = whole if density[whole] > 0 else min(state.occupied, whole)


@kernel
def _hand_over(giver: Side, taker: Side, keep: int) -> float:
    """On the fixed mesh, turn round each cell whose centre xi has passed, and count its people."""
    turned = 0.0
    while giver.state.whole > keep:
        giver.state.whole -= 1
        density = giver.density[giver.state.whole]
        giver.density[giver.state.whole] = 0.0
        taker.density[taker.state.whole] = density
        taker.state.whole += 1
        if density > 0:
            taker.state.occupied = taker.state.whole
        turned += density
    giver.state.occupied = min(giver.state.occupied, giver.state.whole)
    return turned

"""The mesh: two sides, each stored from its own exit inward.

    left exit |  0  |  1  |  2  |  D_L  |xi|   D_R    |  1  |  0  | right exit
               \\___ whole = 3 __/                      \\ whole = 2 /

Everyone walks toward index 0, so one sweep serves both sides. A side's turning cell (D_L or D_R)
sits at index `whole`. It is 1 to 2 wide, or narrower when it touches the exit. The fixed mesh has
only whole cells, and its turning cells are empty and 0 wide.

This is the mesh of section 3.1, with two departures. The paper centres a cell on each exit, which
makes the corridor one cell too long, so we put cell edges on the exits. The paper also keeps xi
away from the exits, but a real crowd can push it there.
"""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._jit import kernel, vector_sum
from hughes._model.piecewise import PiecewiseLinear, steps

MOST_PLATEAUS = 8


class SideState:
    whole: int  # the number of cells of width 1
    occupied: int  # whole cells from here on are empty, and sweeps skip them
    plateaus: int  # the number of stretches of constant density, which sweeps skip too
    flows_known: int  # the number of cells whose `flow` the latest cost sum has already computed
    width: float  # of the turning cell
    capacity: float  # of the exit
    exit_flow: float  # during the latest step
    inner_outflow: float  # the flow out of the turning cell in that step
    is_short: bool  # the whole mesh is narrower than the time step needs


class Side(NamedTuple):
    """The cells on one side of xi, from the exit inward."""

    density: FloatArray
    flow: FloatArray  # work space: f of each cell
    face: FloatArray  # work space: each cell's value for the second-order flux
    skips: IntArray  # the first cell of each plateau, and the one after its last
    state: SideState


class MeshState:
    cells: int
    order: int
    is_moving: bool
    xi: float


class Mesh(NamedTuple):
    left: Side
    right: Side
    state: MeshState


def fill(mesh: Mesh, density: PiecewiseLinear, xi: float) -> None:
    """Cut the mesh at `xi`, and give each cell its mean of `density`."""
    cells = int(mesh.state.cells)
    mesh.state.xi = xi
    if mesh.state.is_moving:
        holding_xi = min(math.floor(xi), cells - 1)
        wholes = max(holding_xi - 1, 0), max(cells - holding_xi - 2, 0)
        widths = xi - wholes[0], cells - wholes[1] - xi
    else:
        walking_left = math.ceil(xi - 0.5)
        wholes, widths = (walking_left, cells - walking_left), (0.0, 0.0)
    sides = mesh.left, mesh.right
    for side, whole, width in zip(sides, wholes, widths, strict=True):
        side.state.whole, side.state.occupied, side.state.width = whole, whole, width
        side.state.flows_known = side.state.plateaus = 0
    means = density.means(_edges(mesh))
    for side, from_exit in zip(sides, (means, means[::-1]), strict=True):
        count = len(cells_of(side))
        side.density[:] = 0.0
        side.density[:count] = from_exit[:count]


def cells_of(side: Side) -> FloatArray:
    """Return the densities of the side's cells, without a turning cell of no width."""
    return side.density[: side.state.whole + (side.state.width > 0)]


def profile(mesh: Mesh) -> PiecewiseLinear:
    """Return the density from the left exit to the right one, as a step function."""
    return steps(_edges(mesh), np.concatenate((cells_of(mesh.left), cells_of(mesh.right)[::-1])))


def _edges(mesh: Mesh) -> FloatArray:
    cells, xi = int(mesh.state.cells), mesh.state.xi
    if not mesh.state.is_moving:
        return np.arange(cells + 1.0)
    left = np.arange(mesh.left.state.whole + 1.0)
    right = np.arange(float(cells - mesh.right.state.whole), cells + 1)
    return np.concatenate((left, [xi] if 0 < xi < cells else [], right))


@kernel
def trim(side: Side, negligible: float) -> float:
    """Empty the cells below `negligible`, skip the empty tail, and count the side's people.

    Behind the last walker the density decays toward subnormal numbers, which are slow.
    """
    density, state = side.density, side.state
    people = _drop_and_sum(density[: state.occupied], negligible)
    if density[state.whole] < negligible:
        density[state.whole] = 0.0
    while state.occupied > 0 and density[state.occupied] + density[state.occupied - 1] == 0.0:
        state.occupied -= 1
    state.flows_known = 0
    state.occupied = min((state.occupied + 31) // 32 * 32, state.whole)  # whole vectors are quicker
    return people + state.width * float(density[state.whole])


@vector_sum
def _drop_and_sum(density: FloatArray, negligible: float) -> float:
    total = 0.0
    for cell in range(len(density)):
        density[cell] = density[cell] if density[cell] >= negligible else 0.0
        total += density[cell]
    return total

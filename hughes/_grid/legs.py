"""Each stretch has a mesh, called a leg, and all take the same time step. The paper has one leg.

    point |  leg: all walk left  | point |  left side |xi| right side  | point |  all walk right

Only the leg that holds a curve has two sides. In any other, xi rests at the end where people come
in. Each leg works in its own grid units.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._grid.engine.mesh import MOST_PLATEAUS, Mesh, MeshState, Side, SideState
from hughes._jit import in_python, kernel, new_records, pasted
from hughes._rules.line import RIGHT, Line

#: The direction of a network's gap.
NO_WAY = 2


class GridSettings(NamedTuple):
    cells: int
    cfl: float
    order: int
    is_moving: bool


class Leg:
    first: int  # of its left side's cells in the rows of memory; the right side's follow
    slots: int  # for each side
    cell_width: float
    pace: float  # its own units of time in one of the user's
    costed_pace: float  # by which a cost in its own units is divided, to give a time
    people: float  # in one of its cells at the jam density
    direction: int  # BOTH_WAYS if it holds a curve that is not parked
    cost: float  # of walking through it, as a time
    from_rooms: float  # people per time who come in, in this step
    expected: float  # and those expected from the leg behind


class Legs(NamedTuple):
    table: Records
    density: FloatArray
    flow: FloatArray
    face: FloatArray
    skips: IntArray  # a row for each side
    sides: Records
    meshes: Records


def new_legs(line: Line, settings: GridSettings) -> Legs:
    """A leg's cells are at least as wide as the settings ask, or else it has only one."""
    lengths, stretches = np.diff(line.points["x"]), line.stretches
    walked = lengths * (stretches["holding"] > 0)
    ratios = walked / walked.sum() * settings.cells * (1 + 1e-12)
    cells, is_short, count = np.maximum(ratios.astype(np.int64), 1), ratios < 1, len(lengths)
    widths, slots = lengths / cells, (cells + 24) // 8 * 8  # whole cache lines
    ends = (2 * slots).cumsum()
    # Rows start on cache lines, at staggered offsets within a page so that they do not alias.
    stride = (ends[-1] + 512) // 512 * 512 + 80
    memory = np.zeros(3 * stride + 8)
    density, flow, face = memory[-memory.ctypes.data % 64 // 8 :][: 3 * stride].reshape(3, stride)
    return Legs(
        table=new_records(
            Leg,
            count,
            first=ends - 2 * slots,
            slots=slots,
            cell_width=widths,
            people=stretches["holding"] * widths,
        ),
        density=density,
        flow=flow,
        face=face,
        skips=np.zeros((2 * count, 2 * MOST_PLATEAUS), np.int64),
        sides=new_records(SideState, 2 * count, is_short=is_short.repeat(2)),
        meshes=new_records(
            MeshState,
            count,
            cells=cells,
            order=settings.order,
            is_moving=is_short | settings.is_moving,
        ),
    )


@pasted
def side_of(legs: Legs, number: int, is_right: int) -> Side:
    leg = legs.table[number]
    start = leg.first + is_right * leg.slots
    end, index = start + leg.slots, 2 * number + is_right
    density, flow, face = legs.density[start:end], legs.flow[start:end], legs.face[start:end]
    return Side(density, flow, face, legs.skips[index], legs.sides[index])


@pasted
def mesh_of(legs: Legs, number: int) -> Mesh:
    return Mesh(side_of(legs, number, 0), side_of(legs, number, 1), legs.meshes[number])


def meshes_of(legs: Legs) -> list[Mesh]:
    side = in_python(side_of)
    return [Mesh(side(legs, n, 0), side(legs, n, 1), state) for n, state in enumerate(legs.meshes)]


def set_paces(legs: Legs, line: Line) -> None:
    for pace, speed in (("pace", "free_speed"), ("costed_pace", "costed_speed")):
        legs.table[pace] = line.stretches[speed] / legs.table["cell_width"]


@kernel
def inflow_of(legs: Legs, number: int) -> float:
    """The people per time who come into a one-way leg, once the leg behind it is finished."""
    leg = legs.table[number]
    behind, flow = number - leg.direction, leg.from_rooms
    if 0 <= behind < len(legs.table):
        side = legs.sides[2 * behind + int(leg.direction == RIGHT)]
        flow += side.exit_flow * legs.table[behind].people * legs.table[behind].pace
    return float(flow)

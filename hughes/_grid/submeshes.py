"""Each stretch has a mesh of its own, and all take the same time step. The paper has one stretch.

    point |  all walk left  | point |  left side |xi| right side  | point |  all walk right

Only the submesh that holds a turning curve has two sides. In any other, xi rests at the end where
people come in. Each submesh works in its own grid units.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._by_reference import by_reference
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


class Submesh:
    """Where a stretch's cells are stored, their units, and who comes into them."""

    first: int  # the first cell of its left side in the shared arrays; the right side follows
    slots: int  # the room for cells on each side
    start: float  # its left end, in the user's units
    end: float
    cell_width: float
    pace: float  # its own units of time in one of the user's
    costed_pace: float  # a cost in its own units is divided by this to give a time
    people: float  # in one of its cells at the jam density
    direction: int  # in which its people walk; BOTH_WAYS if it holds a curve that is not parked
    cost: float  # of walking through it in that direction, as a time
    cost_back: float  # and against it
    from_rooms: float  # the flow that comes in from rooms or a place in this step
    expected: float  # the flow that is expected from the submesh behind


@by_reference
class Submeshes(NamedTuple):
    table: Records
    density: FloatArray
    flow: FloatArray
    face: FloatArray
    skips: IntArray  # a row for each side
    sides: Records
    states: Records


def new_submeshes(line: Line, settings: GridSettings) -> Submeshes:
    """Share the cells out by length. No cell is narrower than the mean, unless its stretch is."""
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
    return Submeshes(
        table=new_records(
            Submesh,
            count,
            first=ends - 2 * slots,
            slots=slots,
            start=line.points["x"][:-1],
            end=line.points["x"][1:],
            cell_width=widths,
            people=stretches["holding"] * widths,
        ),
        density=density,
        flow=flow,
        face=face,
        skips=np.zeros((2 * count, 2 * MOST_PLATEAUS), np.int64),
        sides=new_records(SideState, 2 * count, is_short=is_short.repeat(2)),
        states=new_records(
            MeshState,
            count,
            cells=cells,
            order=settings.order,
            is_moving=is_short | settings.is_moving,
        ),
    )


@pasted
def side_of(submeshes: Submeshes, number: int, is_right: int) -> Side:
    submesh = submeshes.table[number]
    start = submesh.first + is_right * submesh.slots
    end, index = start + submesh.slots, 2 * number + is_right
    density, flow, face = (
        submeshes.density[start:end],
        submeshes.flow[start:end],
        submeshes.face[start:end],
    )
    return Side(density, flow, face, submeshes.skips[index], submeshes.sides[index])


@pasted
def mesh_of(submeshes: Submeshes, number: int) -> Mesh:
    return Mesh(
        side_of(submeshes, number, 0), side_of(submeshes, number, 1), submeshes.states[number]
    )


def meshes_of(submeshes: Submeshes) -> list[Mesh]:
    side = in_python(side_of)
    return [
        Mesh(side(submeshes, n, 0), side(submeshes, n, 1), state)
        for n, state in enumerate(submeshes.states)
    ]


def set_paces(submeshes: Submeshes, line: Line) -> None:
    for pace, speed in (("pace", "free_speed"), ("costed_pace", "costed_speed")):
        submeshes.table[pace] = line.stretches[speed] / submeshes.table["cell_width"]


@kernel
def position_in(submesh: Submesh, xi: float, cells: int) -> float:
    """Convert a position in cells to the user's units. The result is exact at both ends."""
    return submesh.end if xi == cells else min(submesh.start + xi * submesh.cell_width, submesh.end)


@kernel
def inflow_of(submeshes: Submeshes, number: int) -> float:
    """Return the flow into a one-way submesh, once the submesh behind it has finished its step."""
    submesh = submeshes.table[number]
    behind, flow = number - submesh.direction, submesh.from_rooms
    if 0 <= behind < len(submeshes.table):
        side = submeshes.sides[2 * behind + int(submesh.direction == RIGHT)]
        flow += side.exit_flow * submeshes.table[behind].people * submeshes.table[behind].pace
    return float(flow)

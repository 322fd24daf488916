"""A facility's meshes: each stretch has one, called a leg, and all take the same time step.

    point |  leg: all walk left  | point |  left side |xi| right side  | point |  all walk right

Only the leg that holds a curve has two sides. In any other, xi rests at the end where people come
in. Each leg works in its own grid units.
"""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._grid.engine.mesh import MOST_PLATEAUS, Mesh, MeshState, Side, SideState
from hughes._grid.settings import GridSettings
from hughes._jit import in_python, new_records, pasted
from hughes._rules.line import Line

#: The direction of the leg that holds a curve.
BOTH_WAYS = 0


class Leg:
    first: int  # of its left side's cells in the rows of memory; the right side's follow
    room: int  # for each side
    cell_width: float
    pace: float  # its own units of time in one of the user's
    people: float  # in one of its cells at the jam density
    direction: int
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
    ratios = lengths / lengths.sum() * settings.cells * (1 + 1e-12)
    rows, meshes, first = [], [], 0
    for length, ratio, stretch in zip(lengths.tolist(), ratios.tolist(), stretches, strict=True):
        cells = max(math.floor(ratio), 1)
        width, room = length / cells, (cells + 24) // 8 * 8  # whole cache lines
        rows.append((first, room, width, stretch.free_speed / width, stretch.holding * width))
        meshes.append((cells, settings.order, settings.is_moving or ratio < 1))
        first += 2 * room
    stride = (first + 512) // 512 * 512 + 80  # staggered within a page, so rows do not alias
    memory = np.zeros(3 * stride + 8)
    density, flow, face = memory[-memory.ctypes.data % 64 // 8 :][: 3 * stride].reshape(3, stride)
    sides = new_records(SideState, 2 * len(rows))
    sides["is_short"] = np.repeat(ratios < 1, 2)
    skips = np.zeros((len(sides), 2 * MOST_PLATEAUS), np.int64)
    return Legs(
        new_records(Leg, rows), density, flow, face, skips, sides, new_records(MeshState, meshes)
    )


@pasted
def side_of(legs: Legs, number: int, is_right: int) -> Side:
    leg = legs.table[number]
    start = leg.first + is_right * leg.room
    end, index = start + leg.room, 2 * number + is_right
    density, flow, face = legs.density[start:end], legs.flow[start:end], legs.face[start:end]
    return Side(density, flow, face, legs.skips[index], legs.sides[index])


@pasted
def mesh_of(legs: Legs, number: int) -> Mesh:
    return Mesh(side_of(legs, number, 0), side_of(legs, number, 1), legs.meshes[number])


def meshes_of(legs: Legs) -> list[Mesh]:
    side = in_python(side_of)
    return [Mesh(side(legs, n, 0), side(legs, n, 1), state) for n, state in enumerate(legs.meshes)]

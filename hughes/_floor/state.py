"""The tables on which a floor's compiled code works."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hughes._arrays import FloatArray, IntArray, Records
from hughes._jit import pasted

NOWHERE = -1
#: The log has these columns, then the people out of each exit, then each area's people and peak.
INSIDE, WAITING, FIRST_OUT = range(3)


class Cell:
    demand: float  # for each unit of width, in this step
    supply: float
    intake: float  # the width across which people come in, in this step
    gain: float  # the people who come in, less those who go out
    area: float
    law: np.uint32
    exit_width: float  # its part of the open exits
    pool: float  # those who are ready to step in, and wait for room


class VertexHeading:
    """What the eikonal equation needs of a vertex. Small records keep a pass within the cache."""

    penalty: float  # infinite unless it lies on an exit that people head for
    cost: np.float32  # the time for each unit of length, as people judge it
    blend: np.float32  # the weight of the potential's mean along the flow
    dx: np.float32  # the walking direction
    dy: np.float32
    exit: np.int16  # that its people head for, or NOWHERE
    own_exit: np.int16  # on which it lies
    depth: np.float32  # the least distance to the sides of its ring of neighbours


class HalfEdge:
    """One way along an edge. A barrier between zones makes it endless, and its face empty."""

    neighbour: np.uint32
    length: np.float32


class Face:
    """The normal of the face that a half-edge crosses, times the face's length."""

    x: np.float32
    y: np.float32
    edge_x: np.float32  # the half-edge itself
    edge_y: np.float32


class Corner:
    """The triangle on the left of a half-edge, seen from the half-edge's vertex.

    Its far side runs from the neighbour to `opposite`, along the unit vector (`ux`, `uy`). With no
    triangle there, that side is square to the half-edge and has no length.
    """

    opposite: np.uint32
    before: np.uint32  # the half-edge whose triangle lies on the right of this one
    ux: np.float32
    uy: np.float32
    reciprocal: np.float32  # of the far side's length
    foot: np.float32  # where the vertex's perpendicular meets the far side, along it
    height: np.float32
    least_slope: np.float32  # between these two, the best way passes through the far side
    most_slope: np.float32


class FloorLaw:
    jam_density: float
    free_speed: float
    critical: float  # the density of greatest flow
    max_flow: float
    rows_per_density: float  # in its table


class Portal:
    """A vertex's part of an exit or of a room's door."""

    vertex: int
    opening: int
    width: float


class Opening:
    """An exit, or a room's door."""

    capacity: float  # at present; 0 while an exit is shut
    penalty: float
    people: float  # of a room
    delay: int
    passed: float
    offered: float  # in this step


class DelayState:
    row: int  # of the table of delays, at or before the present
    last_row: int
    share: float  # of its people, who are ready
    growth: float  # of that share, in this step


class Share:
    """A vertex's part of a delayed group or of an area."""

    vertex: int
    owner: int  # the delay, or the area
    amount: float  # the people of the group, or the share of the cell


class FloorClock:
    start: float  # of the present steps of equal length
    count: int  # of those
    steps: int  # in all
    sort_due: int  # the step at which the vertices are next sorted
    spacing: float
    mean_density: float  # if everyone were on the floor


class FloorState(NamedTuple):
    density: FloatArray
    potential: FloatArray
    previous: FloatArray  # the potential before the present pass
    cells: Records
    headings: Records
    normals: FloatArray  # by vertex: out of the exit on which it lies
    firsts: NDArray[np.uint32]  # where each vertex's half-edges start
    edges: Records
    twins: IntArray  # the half-edge that leads back
    faces: Records
    corners: Records
    order: NDArray[np.uint32]  # of the vertices, by their potential
    buckets: NDArray[np.uint32]  # for sorting them
    laws: Records
    curves: FloatArray  # by law and by density: the speed, the cost and the blend
    exits: Records
    exit_portals: Records
    rooms: Records
    room_portals: Records
    delays: Records
    readiness: FloatArray  # rows of a time and the share that is ready, for one delay after another
    delayed: Records
    pooled: IntArray  # the vertices at which people may have to wait
    area_shares: Records
    later: FloatArray  # by vertex: those in groups who are not yet ready
    congested: FloatArray  # by vertex: the time spent above the density of congestion
    highest: FloatArray  # by vertex: the greatest density so far
    #: By vertex, if the run keeps its fields: the time at each level of service while it was
    #: occupied, and then when it last was.
    exposure: FloatArray
    clock: Records  # a single one


@pasted
def half_edges(floor: FloorState, vertex: Any) -> range:
    """Return a vertex's half-edges. Unsigned indices spare numba its test for negative ones."""
    return range(np.uint64(floor.firsts[vertex]), np.uint64(floor.firsts[vertex + 1]))

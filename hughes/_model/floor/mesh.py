"""A floor's mesh: a hexagonal lattice inside, joined to points along and near the outline.

The density and the potential live on the vertices. A vertex's cell is its median dual, whose
corners are the middles of its edges and the centroids of its triangles, so it has a third of each.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from hughes._arrays import FloatArray, IntArray
from hughes._model.floor.geometry import ROUNDING, is_inside, owners_of
from hughes._model.floor.problem import CELL_AREA, FloorProblem, Geometry
from hughes._model.floor.triangulation import triangulate

#: The lattice's usual angle to the longest wall. A crowd's rear smears least along that wall.
TURN = math.radians(30)

_DETAIL = 1 / 40  # spacings, by which the outline may be simplified
_CLEARANCE = 0.55  # spacings between the lattice and the outline
_GAP = 1.0  # spacings, below which a corner gets a vertex on the wall across from it
_LEAST_EDGE = 0.05  # spacings that such a vertex keeps from its neighbours
_APART = 0.6  # spacings between a fan's points and all others
_FAN, _SECTOR, _JUTTING = 1.0, math.radians(54), math.radians(220)  # its radius is in spacings
# The centroids of the six parts into which its medians cut a triangle, by its corners' weights.
_SAMPLES = np.array([[11, 5, 2], [11, 2, 5], [2, 11, 5], [5, 11, 2], [5, 2, 11], [2, 5, 11]]) / 18


class FloorMesh(NamedTuple):
    points: FloatArray  # a row for each vertex, starting with those on the outline
    triangles: IntArray  # counterclockwise
    outline: IntArray  # a row for each edge on it, which has the floor on its left
    openings: IntArray  # for each such edge: the number of its exit, then of its room, or WALL

    def triangle_areas(self) -> FloatArray:
        a, b, c = (self.points @ [1, 1j])[self.triangles.T]
        return np.asarray(((b - a).conj() * (c - a)).imag / 2)

    def cell_areas(self) -> FloatArray:
        thirds = self.triangle_areas().repeat(3) / 3
        return np.bincount(self.triangles.ravel(), thirds, len(self.points)).astype(float)

    def covered(self, shape: Geometry) -> FloatArray:
        """Return the area of each cell that lies in a shape, from six samples in each triangle."""
        low, high = np.reshape(shape.bounds, (2, 2))
        is_beyond = np.packbits(np.hstack((self.points < low, self.points > high)), axis=1).ravel()
        is_near = np.bitwise_and.reduce(is_beyond[self.triangles.T]) == 0
        near, areas = self.triangles[is_near], self.triangle_areas()[is_near]
        hits = is_inside(shape, _SAMPLES @ self.points[near]) * areas[:, None] / len(_SAMPLES)
        owners = near.repeat(2, axis=1).ravel()
        return np.bincount(owners, hits.ravel(), len(self.points)).astype(float)


def mesh_of(problem: FloorProblem, spacing: float, turn: float = TURN) -> FloorMesh:
    """Mesh the effective region. The lattice's rows are turned from the longest wall by `turn`."""
    pieces, owners = _pieces_of_outline(problem)
    lines = shapely.simplify(shapely.MultiLineString(pieces), _DETAIL * spacing)
    corners, numbers = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    sides = np.diff(corners @ [1, 1j])[np.diff(numbers) == 0]
    angle = float(np.angle(sides[np.abs(sides).round(9).argmax()])) + turn

    sampled = shapely.get_parts(shapely.segmentize(lines, spacing * (1 + ROUNDING)))
    along, numbers = shapely.get_coordinates(sampled, return_index=True)
    _, firsts, vertices = np.unique(along @ [1, 1j], return_index=True, return_inverse=True)
    is_edge = (np.diff(numbers) == 0) & (np.diff(vertices) != 0)
    outline = np.column_stack((vertices[:-1], vertices[1:]))[is_edge]
    rim, outline, parents = _split_in_gaps(along[firsts], outline, spacing)
    floor = shapely.build_area(lines)
    core = floor.buffer(-_CLEARANCE * spacing, quad_segs=3)
    fans, lattice = _fans(rim, outline, core, spacing), _lattice(core, spacing, angle)
    is_clear = KDTree(fans).query(lattice, distance_upper_bound=_APART * spacing)[0] == np.inf
    points = np.concatenate((rim, fans, lattice[is_clear]))

    triangles = triangulate(points, outline)
    is_kept = triangles.max(axis=1) >= len(rim)
    is_kept[~is_kept] = is_inside(floor, points[triangles[~is_kept]].mean(axis=1))
    return FloorMesh(points, triangles[is_kept], outline, owners[numbers[:-1]][is_edge][parents])


def _pieces_of_outline(problem: FloorProblem) -> tuple[list[FloatArray], IntArray]:
    """Cut the region's rings at the ends of its openings. Also return the owner of each piece."""
    lines, pieces, owners = [*problem.exit_lines, *problem.room_lines], [], []
    for polygon in shapely.get_parts(problem.region):
        for number, ring in enumerate(shapely.get_rings(polygon)):
            corners = shapely.get_coordinates(ring)
            corners = corners if shapely.is_ccw(ring) == (number == 0) else corners[::-1]
            own = owners_of(np.stack((corners[:-1], corners[1:]), axis=1), lines, problem.size)
            # Cuts at sharp corners keep simplifying from rounding them off.
            headings = np.diff(corners @ [1, 1j])
            is_sharp = np.abs(np.angle(headings[1:] * headings[:-1].conj())) > math.pi / 3
            is_long = np.abs(headings) > 1e-3 * problem.size
            is_cut = (np.diff(own) != 0) | (is_sharp & is_long[1:] & is_long[:-1])
            cuts = [0, *(np.flatnonzero(is_cut) + 1).tolist(), len(own)]
            pieces += [corners[start : end + 1] for start, end in pairwise(cuts)]
            owners += own[cuts[:-1]].tolist()
    return pieces, np.array(owners, dtype=np.int64)


def _split_in_gaps(
    points: FloatArray, outline: IntArray, spacing: float
) -> tuple[FloatArray, IntArray, IntArray]:
    """Put a vertex on each wall across from a corner that juts close to it.

    Otherwise the faces between the cells there are wider than the gap, and its flow is too high.
    Return the points, the outline, and for each edge the number of the one that it was part of.
    """
    parents = np.arange(len(outline))
    corners = (points @ [1, 1j])[_angles(points, outline)[0] > _JUTTING]
    for _ in range(2):  # an edge may lie across from both corners of a wall's end
        starts, ends = (points @ [1, 1j])[outline.T]
        middles, reach = (starts + ends) / 2, (0.5 + _GAP) * spacing
        trees = (KDTree(np.column_stack((z.real, z.imag))) for z in (middles, corners))
        pairs = KDTree.sparse_distance_matrix(*trees, reach, output_type="ndarray")
        edges, sides = pairs["i"], (ends - starts)[pairs["i"]]
        seen = (corners[pairs["j"]] - starts[edges]) * sides.conj() / np.abs(sides)
        is_across = (seen.imag > _DETAIL * spacing) & (seen.imag < _GAP * spacing)
        is_across &= np.minimum(seen.real, np.abs(sides) - seen.real) > _LEAST_EDGE * spacing
        feet = (starts[edges] + seen.real * sides / np.abs(sides))[is_across]
        edges, firsts = np.unique(edges[is_across], return_index=True)
        added = len(points) + np.arange(len(edges))
        points = np.concatenate((points, np.column_stack((feet.real, feet.imag))[firsts]))
        outline = np.concatenate((outline, np.column_stack((added, outline[edges, 1]))))
        outline[edges, 1], parents = added, np.append(parents, parents[edges])
    return points, outline, parents


def _angles(points: FloatArray, outline: IntArray) -> tuple[FloatArray, FloatArray]:
    """Return the floor's angle at each point of the outline, and the heading of its next edge."""
    z = points @ [1, 1j]
    leaving, coming = np.ones((2, len(z)), complex)
    leaving[outline[:, 0]] = coming[outline[:, 1]] = np.diff(z[outline]).ravel()
    return math.pi - np.angle(leaving / coming), np.angle(leaving)


def _fans(points: FloatArray, outline: IntArray, core: Geometry, spacing: float) -> FloatArray:
    """Return points in a fan round each corner that juts into the floor.

    A door's flow depends on the few cells at its jambs. With the lattice alone it would vary by a
    quarter with the lattice's angle, where the door is under three spacings wide.
    """
    angles, leaving = _angles(points, outline)
    sectors = np.where(angles > _JUTTING, (angles / _SECTOR).round(), 0)
    corners, rays = np.nonzero(np.arange(1, 8) < sectors[:, None])
    headings = leaving[corners] + angles[corners] * (rays + 1) / sectors[corners]
    fans = points[corners] + _FAN * spacing * np.column_stack((np.cos(headings), np.sin(headings)))
    while True:  # close points, such as those of a door's two jambs, become one
        fans = fans[is_inside(core, fans)]
        if not len(pairs := KDTree(fans).query_pairs(_APART * spacing, output_type="ndarray")):
            return np.asarray(fans)
        firsts = np.arange(len(fans))
        np.minimum.at(firsts, pairs[:, 1], pairs[:, 0])
        groups = np.unique(firsts, return_inverse=True)[1]
        sums = np.column_stack([np.bincount(groups, axis) for axis in fans.T])
        fans = sums / np.bincount(groups)[:, None]


def _lattice(core: Geometry, spacing: float, angle: float) -> FloatArray:
    """Return the points of a hexagonal lattice that lie in the core, row by row."""
    if core.is_empty:
        return np.zeros((0, 2))
    centre, gap = shapely.get_coordinates(core.centroid), CELL_AREA * spacing
    rotation = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    core = shapely.transform(core, lambda xy: (xy - centre) @ rotation.T)
    left, bottom, right, top = core.bounds
    heights = gap * np.arange(math.floor(bottom / gap), math.ceil(top / gap) + 1)
    rows = shapely.MultiLineString([[(left - gap, y), (right + gap, y)] for y in heights.tolist()])
    spans = shapely.bounds(shapely.get_parts(rows.intersection(core))).reshape(-1, 4)
    starts, y, ends, _ = spans[~np.isnan(spans[:, 0])].T
    numbers = (y / gap).round()
    shifts = numbers % 2 / 2
    firsts = np.ceil(starts / spacing - shifts)
    counts = (np.ceil(ends / spacing - shifts) - firsts).astype(int)
    x = (firsts + shifts - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum())
    return np.asarray(
        np.column_stack((x * spacing, gap * numbers.repeat(counts))) @ rotation + centre
    )

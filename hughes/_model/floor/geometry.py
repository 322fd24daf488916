"""A floor's geometry, by shapely: its effective region, and the lines on its edge."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.ops import substring

from hughes._arrays import BoolArray, FloatArray, IntArray
from hughes._model.floor.problem import Gap, Geometry

#: Positions that differ by less than this share of the floor's size are the same.
ROUNDING = 1e-9
#: Walls and obstacles grow by this share of that size, so that no flow passes where two touch.
THINNEST_WALL = 2e-6
WALL = -1

_CURVED = 1.1  # the edge under a door may be so many times as long as its line
_MOST_SLOTS = 300
_ROUND_A_GAP = 8  # margins; two sides that are joined by less wall than this only make a corner
_SQUARE = {"cap_style": "square", "join_style": "mitre", "mitre_limit": 2.0}


def grown(shapes: Sequence[Geometry], distance: float) -> Geometry:
    """Return all that lies within a distance of these shapes or lines, with mitred corners."""
    return shapely.union_all(shapely.buffer(list(shapes), distance, **_SQUARE))


def polygons_in(shape: Geometry, least_area: float = 0.0) -> list[Geometry]:
    return [part for part in shapely.get_parts(shape).tolist() if part.area > least_area]


def effective_region(
    drawn: Geometry, openings: Sequence[Geometry], margin: float, size: float
) -> Geometry:
    """Take the margin away along every wall. It reaches into an opening from both its jambs."""
    region = _with_corners_at_ends(drawn, openings, size)
    if margin:
        sides = sides_of(region)
        walls = shapely.multilinestrings(sides[owners_of(sides, openings, size) == WALL])
        region = region.difference(grown(shapely.get_parts(shapely.line_merge(walls)), margin))
    region = shapely.MultiPolygon(polygons_in(region, (100 * THINNEST_WALL * size) ** 2))
    return _with_corners_at_ends(region, openings, size)


def closed_gaps(drawn: Geometry, openings: Sequence[Geometry], margin: float) -> tuple[Gap, ...]:
    """Return where two walls face each other across no more than twice the margin."""
    if not margin:
        return ()
    corners, rings = shapely.get_coordinates(
        shapely.get_parts(drawn.simplify(margin / 30).boundary), return_index=True
    )
    is_side = np.diff(rings) == 0
    sides, rings = np.stack((corners[:-1], corners[1:]), axis=1)[is_side], rings[1:][is_side]
    lines = shapely.linestrings(sides)
    lengths = shapely.length(lines)
    starts, rounds = lengths.cumsum() - lengths, np.bincount(rings, lengths)
    pairs = shapely.STRtree(lines).query(lines, "dwithin", 2 * margin * (1 + 1e-6))
    one, other = pairs[:, pairs[0] < pairs[1]]
    chords = shapely.shortest_line(lines[one], lines[other])
    ends = shapely.get_coordinates(chords).reshape(-1, 2, 2)
    along = [
        starts[n] + np.hypot(*(ends[:, k] - sides[n, 0]).T) for k, n in enumerate((one, other))
    ]
    apart = np.minimum(along[1] - along[0], rounds[rings[one]] - along[1] + along[0])
    is_gap = (rings[one] != rings[other]) | (apart > _ROUND_A_GAP * margin)
    is_gap &= (shapely.length(chords) > margin / 15) & is_inside(drawn, ends.mean(axis=1))
    if openings:  # beside an exit inside the floor, people lose no way
        is_gap &= shapely.distance(chords, shapely.union_all(list(openings))) > margin / 15
    chords = chords[is_gap][shapely.length(chords[is_gap]).argsort(kind="stable")]
    cells = shapely.get_coordinates(shapely.centroid(chords)) // margin  # hatching has very many
    chords = chords[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
    clusters = shapely.get_parts(shapely.union_all(shapely.buffer(chords, 2 * margin, quad_segs=2)))
    numbers, found = shapely.STRtree(clusters).query(chords, "intersects")
    narrowest = chords[np.sort(numbers[np.unique(found, return_index=True)[1]])]
    gaps = [Gap(chord.centroid, chord.length) for chord in narrowest[::-1]]
    return _one_to_a_slot(gaps, drawn, margin) if 1 < len(gaps) <= _MOST_SLOTS else tuple(gaps)


def _one_to_a_slot(gaps: list[Gap], drawn: Geometry, margin: float) -> tuple[Gap, ...]:
    """A slot has a gap at either end, and the line between those meets no wall or open floor."""
    middles = shapely.get_coordinates([gap.middle for gap in gaps])
    first, second = np.triu_indices(len(gaps), 1)
    lines = shapely.linestrings(np.stack((middles[first], middles[second]), axis=1))
    blocks = [drawn.boundary, drawn.buffer(-1.01 * margin, join_style="mitre")]
    shapely.prepare(blocks)
    repeats = set(second[~shapely.intersects(np.array(blocks)[:, None], lines).any(axis=0)])
    return tuple(gap for number, gap in enumerate(gaps) if number not in repeats)


def _with_corners_at_ends(shape: Geometry, lines: Sequence[Geometry], size: float) -> Geometry:
    """Drop the sides that are mere rounding, and put a corner at each end of these lines."""
    ends = shapely.multipoints(shapely.get_coordinates(shapely.boundary(list(lines))))
    return shapely.snap(shape.simplify(ROUNDING * size), ends, 4 * ROUNDING * size)


def sides_of(shape: Geometry) -> FloatArray:
    """Return the two ends of each straight side of a shape's edge."""
    corners, rings = shapely.get_coordinates(shapely.get_parts(shape.boundary), return_index=True)
    return np.compress(np.diff(rings) == 0, np.stack((corners[:-1], corners[1:]), axis=1), axis=0)


def owners_of(sides: FloatArray, lines: Sequence[Geometry], size: float) -> IntArray:
    """Return the number of the line on which each side lies, or WALL."""
    middles, owners = shapely.points(sides.mean(axis=1)), np.full(len(sides), WALL)
    numbers, found = shapely.STRtree(lines).query(middles, "dwithin", 4 * ROUNDING * size)
    owners[numbers] = found
    return owners


def parts_on_edge(lines: Sequence[Geometry], shape: Geometry, size: float) -> list[Geometry]:
    """Return, for each line, the sides of a shape that lie on it."""
    sides = sides_of(shape)
    owners = owners_of(sides, lines, size)
    return [shapely.MultiLineString(list(sides[owners == n])) for n in range(len(lines))]


def moved_to_edge(ends: FloatArray, shape: Geometry, near: float) -> list[FloatArray]:
    """Return the sides of a shape's edge that run along a line, whose ends must be `near` it."""
    rings, points = shapely.get_parts(shape.boundary), shapely.points(ends)
    distances = shapely.distance(rings[:, None], points).max(axis=1)
    ring, along = rings[distances.argmin()], np.diff(ends @ [1, 1j])[0]
    start, end = np.sort(shapely.line_locate_point(ring, points)).tolist()
    parts = [substring(ring, start, end)]
    if end - start > ring.length / 2:  # the short way passes the ring's first vertex
        parts = [substring(ring, end, ring.length), substring(ring, 0.0, start)]
    corners = shapely.get_coordinates(parts)
    sides = np.diff(corners @ [1, 1j])
    if distances.min() > near or np.abs(sides).sum() > _CURVED * abs(along) + 2 * near:
        return []
    is_along = np.abs((sides / along).real) > np.abs((sides / along).imag) / 2
    return list(np.stack((corners[:-1], corners[1:]), axis=1)[is_along])


def is_inside(shape: Geometry, points: FloatArray) -> BoolArray:
    shapely.prepare(shape)
    return np.asarray(shapely.intersects_xy(shape, points[..., 0], points[..., 1]))

"""From lines as they are drawn to areas and walls. Lengths are in metres."""

import re
from typing import NamedTuple

import numpy as np
import shapely

from hughes._readers.plans.layers import Geometry

_JOIN = 0.005  # loose ends that are this close meet
_FINEST = 1e-6
_LEAST_AREA = 1e-6
_SLIVER = 1e-4  # of a ring's area, which may be lost in mending it


class Sorted(NamedTuple):
    """The shapes of one role."""

    areas: list[Geometry]  # polygons that the file gives as such
    rings: list[Geometry]  # polygons within closed lines, in the order of the drawing
    lines: list[Geometry]  # that close no ring
    specks: int  # that have neither length nor area


def sort_out(shapes: list[Geometry]) -> Sorted:
    """Close the rings that loose lines make. A ValueError says where a ring crosses itself."""
    areas, rings, loose, specks = [], [], [], 0
    for shape in shapes:
        if shape.geom_type == "Polygon":
            areas += (mended := _mended(shape))
            specks += not mended
        elif shape.length < _JOIN:
            specks += 1
        elif len(shape.coords) > 3 and shapely.distance(*shapely.get_point(shape, [0, -1])) < _JOIN:
            corners = shapely.get_coordinates(shape)[:-1]
            rings += (mended := _mended(shapely.Polygon(corners)))
            loose += [shape] * (not mended)
        else:
            loose.append(shape)
    if not loose:
        return Sorted(areas, rings, [], specks)
    loose = _with_ends_joined(loose)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(loose))))
    closed = [shapely.Polygon(face.exterior) for face in faces if face.area > _LEAST_AREA]
    edges = shapely.union_all(shapely.boundary(closed)).buffer(10 * _FINEST, quad_segs=1)
    shapely.prepare(edges)
    return Sorted(areas, rings + closed, [one for one in loose if not edges.covers(one)], specks)


def _mended(polygon: Geometry) -> list[Geometry]:
    """Return a polygon without the edges and the overlaps that are mere rounding."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(polygon)))
    parts = [part.simplify(_FINEST) for part in parts if part.area > _LEAST_AREA]
    area = sum(part.area for part in parts)
    if parts and abs(area - polygon.area) > _SLIVER * area:
        fault = re.search(r"\[(\S+) (\S+)]", shapely.is_valid_reason(polygon))
        x, y = map(float, fault.groups()) if fault else polygon.exterior.coords[0]
        raise ValueError(f"crosses itself at ({round(x, 2):.10g}, {round(y, 2):.10g})")
    return parts


def _with_ends_joined(lines: list[Geometry]) -> list[Geometry]:
    from scipy.spatial import KDTree

    every = [shapely.get_coordinates(line) for line in lines]
    ends = np.concatenate([corners[[0, -1]] for corners in every])
    firsts = list(map(min, KDTree(ends).query_ball_point(ends, _JOIN)))
    for corners, joined in zip(every, ends[firsts].reshape(-1, 2, 2), strict=True):
        corners[[0, -1]] = joined
    return [line for line in map(shapely.LineString, every) if line.length > _FINEST]


def nested(rings: list[Geometry]) -> tuple[Geometry, int]:
    """Return the area within the rings, and its number of holes. An inner ring is a hole."""
    rings = list({shapely.normalize(ring).wkb: ring for ring in rings}.values())
    inner, outer = shapely.STRtree(rings).query(rings, "within") if rings else np.zeros((2, 0), int)
    depths = np.bincount(
        inner[shapely.area(rings)[inner] < shapely.area(rings)[outer]], minlength=len(rings)
    )
    area = shapely.Polygon()
    for depth in range(depths.max(initial=-1) + 1):
        level = shapely.union_all(np.array(rings)[depths == depth])
        area = area.difference(level) if depth % 2 else area.union(level)
    return area, int((depths % 2).sum())

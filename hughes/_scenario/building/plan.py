"""From a floor's shapes and lines to its geometry, with the refusal of what cannot be built."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np
import shapely
from shapely import affinity
from shapely.ops import substring

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath, dotted
from hughes._model.floor import geometry
from hughes._model.floor.geometry import ROUNDING, THINNEST_WALL
from hughes._model.floor.problem import Geometry
from hughes._readers import limits
from hughes._scenario.keys.facility import ExitKeys
from hughes._scenario.keys.floor import FloorKeys
from hughes._scenario.keys.shapes import ShapedKeys
from hughes._units import amount, unit_names
from hughes._wording import and_more

_NEAR_THE_EDGE = 0.05  # m
_NEAR_WITHOUT_UNITS = 1 / 200  # of the square root of the area
_CIRCLE_QUARTER = 16  # sides


class FloorPlan:
    """A floor's geometry, from an origin at a corner of its box. `drawn` starts with no exits."""

    def __init__(self, floor: FloorKeys, units: str) -> None:
        first = floor.box or floor.circle or (floor.polygon or ((0.0, 0.0),))[0]
        self.origin, self.unit = np.array(first[:2], dtype=float), unit_names(units).length
        self.size = 1.0  # until the outline is known
        self.outline = self.shape(floor, ("floor",))
        if floor.parts:
            parts = (self.shape(one, ("floor", "parts", n)) for n, one in enumerate(floor.parts))
            self.outline = shapely.union_all([self.outline, *parts])
        self.size = float(np.hypot(*np.ptp(np.reshape(self.outline.bounds, (2, 2)), axis=0)))
        if self.size < 1e3 * limits.SMALLEST_SIZE * max(np.abs(self.origin).max() * 1e-3, 1.0):
            raise BadValueError(
                "is too small, or too small for its distance from 0; widen it", "floor"
            )
        self.near = _NEAR_THE_EDGE if self.unit else _NEAR_WITHOUT_UNITS * self.outline.area**0.5
        self.remarks: list[str] = []
        solids: dict[KeyPath, Geometry] = {}
        for number, obstacle in enumerate(floor.obstacles):
            path: KeyPath = ("floor", "obstacles", number)
            solids[path] = self.shape(obstacle, path)
        for number, wall in enumerate(floor.walls):
            path = ("floor", "walls", number)
            solids[path] = self.line(wall, path)
        is_apart = shapely.disjoint(self.outline, list(solids.values())).tolist()
        if apart := [dotted(key) for key, off in zip(solids, is_apart, strict=True) if off]:
            self.remarks.append(f"{and_more(apart, 3)}: outside the floor, and so without effect")
        self.drawn = self.outline
        self.cut_out(
            geometry.grown(list(solids.values()), THINNEST_WALL * self.size), ("floor", "obstacles")
        )

    def cut_out(self, solid: Geometry, path: KeyPath) -> None:
        least = (100 * THINNEST_WALL * self.size) ** 2
        self.drawn = shapely.MultiPolygon(geometry.polygons_in(self.drawn.difference(solid), least))
        if self.drawn.is_empty:
            raise BadValueError("covers the whole floor; make it smaller, or check its unit", *path)

    def spot(self, shape: Geometry) -> str:
        """Return the user's coordinates of a point in a shape, for a message."""
        x, y = (np.array(shape.representative_point().coords[0]) + self.origin).tolist()
        digits = max(int(3 - np.log10(self.size)), 2)
        return f"({round(x, digits) + 0:.12g}, {round(y, digits) + 0:.12g})"

    def line(self, corners: Sequence[Sequence[float]], path: KeyPath) -> Geometry:
        line = shapely.LineString(np.array(corners) - self.origin)
        if line.length < 10 * THINNEST_WALL * self.size:
            raise BadValueError("has no length; give it two different ends", *path)
        return line

    def shape(self, keys: ShapedKeys, path: KeyPath) -> Geometry:
        if keys.box is not None:
            shape = shapely.box(*(np.array(keys.box) - np.tile(self.origin, 2)))
        elif keys.circle is not None:
            # The radius is a little greater, so that the polygon has the circle's area.
            turn = np.pi / 2 / _CIRCLE_QUARTER
            radius = keys.circle[2] * (turn / np.sin(turn)) ** 0.5
            shape = shapely.Point(keys.circle[:2] - self.origin).buffer(radius, _CIRCLE_QUARTER)
        else:
            shape = self._polygon(keys.polygon or (), (*path, "polygon"))
        holes = (self._polygon(one, (*path, "holes", n)) for n, one in enumerate(keys.holes or ()))
        shape = shape.difference(shapely.union_all(list(holes))) if keys.holes else shape
        if not shape.area > 0:
            raise BadValueError("has no area; widen it", *path, keys.outline_key() or "box")
        return affinity.translate(shape, *keys.shift) if keys.shift else shape

    def exit_line(self, keys: ExitKeys, path: KeyPath) -> FloatArray:
        """Return the corners of an exit's line, with its shift, and its width about its middle."""
        line = self.line(keys.line or (), path)
        spare = (line.length - (keys.width or line.length)) / 2
        corners = shapely.get_coordinates(substring(line, spare, -spare) if spare > 0 else line)
        inners = shapely.line_interpolate_point(line, [1e-6, -1e-6], normalized=True)
        for end, inner in zip((0, -1), inners, strict=True):
            outward = np.array(line.coords[end]) - inner.coords[0]
            corners[end] += max(-spare, 0.0) * outward / np.hypot(*outward)
        return np.asarray(corners + self.origin + (keys.shift or 0.0))

    def _polygon(self, corners: Sequence[Sequence[float]], path: KeyPath) -> Geometry:
        ring = np.array(corners) - self.origin
        if shapely.MultiPoint(ring).convex_hull.area == 0:
            raise BadValueError("has no area, as its corners lie in one line; move one", *path)
        polygon = shapely.Polygon(ring)
        if fault := re.search(r"\[(\S+) (\S+)]", shapely.is_valid_reason(polygon)):
            where = self.spot(shapely.Point(*map(float, fault.groups())))
            raise BadValueError(f"crosses itself at {where}; list its corners in order", *path)
        return polygon

    def on_the_floor(self, keys: ShapedKeys, path: KeyPath) -> tuple[Geometry, Geometry]:
        """Return a part's shape, and what of it lies on the floor. With none, it is the floor."""
        if keys.outline_key() is None:
            return self.drawn, self.drawn
        shape = self.shape(keys, path)
        pieces = geometry.polygons_in(shape.intersection(self.drawn), 1e-9 * shape.area)
        if not pieces:
            where = (
                "in an obstacle" if shape.intersection(self.outline).area else "outside the floor"
            )
            left, bottom, right, top = self.outline.bounds
            ends = (self.spot(shapely.Point(end)) for end in ((left, bottom), (right, top)))
            message = "lies {}, at {}; move it onto the floor, which reaches from {} to {}"
            raise BadValueError(
                message.format(where, self.spot(shape), *ends), *path, keys.outline_key() or "box"
            )
        return shape, shapely.MultiPolygon(pieces)

    def on_the_edge(self, corners: Any, path: KeyPath) -> Geometry:
        """Return the stretch of the floor's edge onto which a door's line is moved."""
        line, near, sides = self.line(corners, path), self.near * (1 + 1e-6), []
        for ends in map(np.array, pairwise(shapely.get_coordinates(line))):
            if np.ptp(ends, axis=0).any():
                # A wall that meets a door breaks the drawn edge, but not the outline.
                tries = (
                    geometry.moved_to_edge(ends, one, near) for one in (self.drawn, self.outline)
                )
                found = next(filter(None, tries), [])
                sides += found or self._refuse_as_off(ends, path)
        return shapely.line_merge(shapely.MultiLineString(sides))

    def _refuse_as_off(self, ends: FloatArray, path: KeyPath) -> NoReturn:
        spots = shapely.points(np.linspace(ends[0], ends[1], 33))
        distances = shapely.distance(self.drawn.boundary, spots).round(9)
        where, off = self.spot(spots[distances.argmax()]), float(f"{distances.max():.3g}")
        fault = f"is {amount(off, self.unit)} from the floor's edge at {where}"
        fault = fault if off > self.near else f"does not run along the floor's edge at {where}"
        fix = f"move it to within {amount(self.near, self.unit)} of one stretch of the edge"
        fix += ", or give an exit inside the floor a shape" * (path[0] == "exits")
        if path[-1] == "width":
            fault, fix = f"makes a line that {fault}", "lower it, or give the exit a shift"
        raise BadValueError(f"{fault}; {fix}", *path)

    def round_a_shape(self, shape: Geometry) -> Geometry:
        return geometry.parts_on_edge([shape.boundary], self.drawn, self.size)[0]

    def refuse_overlaps(self, parts: dict[KeyPath, Geometry], measure: str) -> None:
        """Refuse two shapes that share an `area`, or two lines that share a `length`."""
        paths, shapes, slack = list(parts), list(parts.values()), ROUNDING * self.size
        least = 100 * THINNEST_WALL * self.size * (self.size * 1e-3 if measure == "area" else 1)
        for one, other in (
            shapely.STRtree(shapes).query(shapes, "dwithin", slack).T.tolist() if shapes else ()
        ):
            if one > other:
                shared = shapes[one].intersection(geometry.grown([shapes[other]], slack))
                if getattr(shared, measure) > least:
                    message = (
                        f"overlaps {dotted(paths[other])} at {self.spot(shared)}; move one of them"
                    )
                    raise BadValueError(message, *paths[one])

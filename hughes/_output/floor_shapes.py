"""A floor's map as plain shapes, for any library to draw."""

from typing import Any

import numpy as np
import shapely
from scipy import ndimage

from hughes._arrays import FloatArray
from hughes._model.floor.fields import FloorMap
from hughes._model.floor.geometry import polygons_in
from hughes._model.floor.problem import Geometry

SOLID, MARGIN = "#8C8C8C", "#E4E4E4"


def nearest_on_the_floor(grid: FloorMap) -> tuple[Any, ...]:
    """Return each pixel's nearest one on the floor, by which colours can reach the walls."""
    is_off = np.isnan(grid.density[0])
    return tuple(
        ndimage.distance_transform_edt(is_off, return_distances=False, return_indices=True)
    )


def extent_of(grid: FloorMap) -> tuple[float, float, float, float]:
    """Return the left, right, bottom and top edges of the map's pixels."""
    x, y = (
        (1.5 * axis[0] - axis[1] / 2, 1.5 * axis[-1] - axis[-2] / 2) for axis in (grid.x, grid.y)
    )
    return *x, *y


def turning_curves(grid: FloorMap, row: int, nearest: tuple[Any, ...]) -> list[FloatArray]:
    """Return the lines at which people part for different exits, in one row of the map."""
    from contourpy import contour_generator

    exits, lines = grid.exit[row][nearest], list[Any]()
    for number in np.unique(exits[exits >= 0])[:-1]:
        shares = ndimage.gaussian_filter((exits == number).astype(float), 0.8)
        lines += contour_generator(grid.x, grid.y, shares, line_type="Separate").lines(0.5)
    return lines


def filled(outline: Geometry) -> Geometry:
    """Return an outline without its holes, which are drawn as solid as any obstacle."""
    return shapely.union_all(shapely.polygons(shapely.get_exterior_ring(polygons_in(outline))))

"""Finds the passage at which a queue on a floor stands. Points are complex numbers here."""

from typing import Any

import numpy as np
import shapely

from hughes._arrays import FloatArray
from hughes._model.floor.geometry import sides_of
from hughes._model.floor.problem import FloorProblem, Geometry

_DIRECTIONS = np.exp(1j * np.pi * np.arange(24) / 24)
_ACROSS = 0.25  # the sine of the least angle between a passage's line and the way through it
_THROUGH = 0.6  # of a passage's width, for which the floor must go on to either side
_CLEAR = 1 / 60  # of the reach, between a line and an exit, or a spot and a wall
_BATCH = 64  # lines that are tested at once


def narrowest_near(point: Geometry, way: complex, problem: FloorProblem, reach: float) -> Geometry:
    """Return the shortest line across a passage that comes within `reach` of a point.

    Such a line runs from wall to wall, across the `way` that people walk, and the floor goes on to
    either side of it. One that cuts off a corner is shorter, but nobody passes it. The line has no
    length if there is no passage.
    """
    region, middle = problem.region, complex(point.x, point.y)
    walls, exits = region.boundary, shapely.union_all(problem.exit_lines)
    spots = middle + np.outer(np.linspace(-reach, reach, 7), _DIRECTIONS[::6]).ravel()
    # A spot on a wall would give a line of no length, and one beyond a wall another passage's.
    is_clear = shapely.distance(walls, shapely.points(spots.real, spots.imag)) > _CLEAR * reach
    is_seen = shapely.covers(region, _lines(spots, middle + (spots - middle) / 1000))
    spots = spots[is_clear & is_seen]
    ways = _DIRECTIONS[np.abs((_DIRECTIONS * way.conjugate()).imag) >= _ACROSS * abs(way)]

    sides = sides_of(region) @ [1, 1j]
    distances = shapely.distance(point, _lines(*sides.T))
    widest = 0.0
    while widest < problem.size:  # most passages are narrow, so few walls need to be searched
        widest = max(4 * widest, 2 * reach)
        ahead, behind = _to_the_walls(spots, ways, sides[distances <= reach + widest])
        rows, columns = np.nonzero(ahead + behind <= widest)
        left = spots[rows] + ahead[rows, columns] * ways[columns]
        right = spots[rows] - behind[rows, columns] * ways[columns]
        centres, across = (left + right) / 2, 1j * (right - left)
        # Of equally short lines, the one nearest the point comes first.
        order = np.lexsort((np.abs(centres - middle), (np.abs(across) / reach).round(6)))
        for batch in np.split(order, range(_BATCH, len(order), _BATCH)):
            chords, half = _lines(left[batch], right[batch]), _THROUGH * across[batch]
            through = _lines(centres[batch] - half, centres[batch] + half)
            is_a_passage = shapely.covers(region, through) | shapely.intersects(exits, through)
            is_a_passage &= shapely.distance(exits, chords) > _CLEAR * reach
            if is_a_passage.any():
                return chords[is_a_passage.argmax()]
    return shapely.LineString([point, point])


def _to_the_walls(spots: Any, ways: Any, sides: Any) -> tuple[FloatArray, FloatArray]:
    """Return how far the first wall lies from each spot, along each way and against it."""
    ahead, behind = np.empty((2, len(spots), len(ways)))
    for row, spot in enumerate(spots):
        # In each way's own frame, its line is the real axis.
        starts, ends = (np.outer(ways.conj(), corners - spot) for corners in sides.T)
        crosses = (starts.imag > 0) != (ends.imag > 0)
        hits = (starts.conj() * ends).imag / np.where(crosses, (ends - starts).imag, np.nan)
        ahead[row] = hits.min(axis=1, where=hits > 0, initial=np.inf)
        behind[row] = -hits.max(axis=1, where=hits < 0, initial=-np.inf)
    return ahead, behind


def _lines(starts: Any, ends: Any) -> Any:
    corners = np.stack(np.broadcast_arrays(starts, ends), axis=-1)
    return shapely.linestrings(np.stack((corners.real, corners.imag), axis=-1))

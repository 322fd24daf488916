"""From lines as they are drawn to pieces that end at shared nodes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._scenario import limits


class Piece(NamedTuple):
    line: int
    ends: tuple[int, int]  # its nodes
    bends: FloatArray
    share: float  # of its line's length


class Joined(NamedTuple):
    nodes: FloatArray
    pieces: list[Piece]
    of_points: IntArray  # the node of each
    gaps: FloatArray  # from each point to the nearest line


def length_of(corners: FloatArray) -> float:
    return float(_reached(corners)[-1])


def _reached(corners: FloatArray) -> FloatArray:
    return np.append(0.0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())


def join_up(lines: list[FloatArray], points: FloatArray, reach: float) -> Joined:
    """Ends and points within `reach` become one node, and a line is cut at a node that near it.

    Lines that merely cross are not joined, as one may be a bridge.
    """
    import shapely
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    spots, of_spots = np.unique(
        np.concatenate([*(line[[0, -1]] for line in lines), points]), axis=0, return_inverse=True
    )
    pairs = KDTree(spots).query_pairs(reach, output_type="ndarray").T
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(spots), len(spots)))
    labels = csgraph.connected_components(graph, directed=False)[1][of_spots.ravel()]
    # In the file's order, and each where the first of its spots is: lines come before points.
    firsts = np.sort(np.unique(labels, return_index=True)[1])
    numbers = np.empty(len(firsts), dtype=np.int64)
    numbers[labels[firsts]] = range(len(firsts))
    nodes, labels = spots[of_spots.ravel()[firsts]], numbers[labels]
    ends, of_points = labels[: 2 * len(lines)].reshape(-1, 2), labels[2 * len(lines) :]

    shapes, marks = np.array([shapely.LineString(line) for line in lines]), shapely.points(nodes)
    tree, cuts = shapely.STRtree(shapes), [list[tuple[float, int]]() for _ in lines]
    is_on_a_line = np.isin(np.arange(len(nodes)), ends)
    for node, line in tree.query(marks, "dwithin", reach).T.tolist():
        if node in ends[line]:
            continue
        along, spot = _nearest(lines[line], nodes[node])
        if np.linalg.norm(spot - nodes[node]) <= reach:
            cuts[line].append((along, node))
            if not is_on_a_line[node]:
                nodes[node], is_on_a_line[node] = spot, True
    gaps = np.zeros(len(points))
    for point in np.flatnonzero(~is_on_a_line[of_points]):
        spot = _nearest(lines[tree.nearest(marks[of_points[point]])], points[point])[1]
        gaps[point] = max(float(np.linalg.norm(spot - points[point])), reach)

    places, pieces = list(nodes), []
    for number, (line, (first, last)) in enumerate(zip(lines, ends.tolist(), strict=True)):
        length = length_of(line)
        if first == last and not cuts[number]:
            if np.linalg.norm(line - nodes[first], axis=1).max() <= max(
                2 * reach, limits.SHORTEST_CORRIDOR
            ):
                continue
            cuts[number].append((length / 2, len(places)))  # a loop needs a place half way
            places.append(_at(line, length / 2))
        stops, reached = [(0.0, first), *sorted(cuts[number]), (length, last)], _reached(line)
        for (start, one), (end, other) in pairwise(stops):
            bends = line[(reached > start + 1e-9) & (reached < end - 1e-9)]
            pieces.append(Piece(number, (one, other), bends, (end - start) / length))
    return Joined(np.array(places), pieces, of_points, gaps)


def _nearest(line: FloatArray, spot: FloatArray) -> tuple[float, FloatArray]:
    """How far along the line it lies, and where. Heights count, which shapely leaves out."""
    starts, spans = line[:-1], np.diff(line, axis=0)
    squares = np.maximum((spans**2).sum(axis=1), 1e-300)
    shares = (((spot - starts) * spans).sum(axis=1) / squares).clip(0, 1)
    feet = starts + shares[:, None] * spans
    best = np.linalg.norm(feet - spot, axis=1).argmin()
    return float(_reached(line)[best] + shares[best] * np.sqrt(squares[best])), feet[best]


def _at(line: FloatArray, along: float) -> FloatArray:
    return np.array([np.interp(along, _reached(line), column) for column in line.T])


def are_twins(one: Piece, other: Piece, nodes: FloatArray, reach: float) -> bool:
    """Two pieces between the same nodes that also run the same way."""
    import shapely

    paths = (
        np.vstack((nodes[piece.ends[0]], piece.bends, nodes[piece.ends[1]]))
        for piece in (one, other)
    )
    return bool(shapely.hausdorff_distance(*map(shapely.LineString, paths)) <= reach)

"""From lines as they are drawn to pieces that end at shared nodes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, starts_of
from hughes._readers import limits

_HEADROOM = 2.0  # m; a line that passes this far above another is a bridge


class Piece(NamedTuple):
    line: int
    ends: tuple[int, int]  # its nodes, which are one for a loop
    bends: FloatArray
    length: float  # as it was drawn


class Joined(NamedTuple):
    nodes: FloatArray
    pieces: list[Piece]
    of_points: IntArray  # the node of each

    def path(self, piece: Piece) -> FloatArray:
        return np.vstack((self.nodes[piece.ends[0]], piece.bends, self.nodes[piece.ends[1]]))


def length_of(corners: FloatArray) -> float:
    return float(_reached(corners)[-1])


def _reached(corners: FloatArray) -> FloatArray:
    return np.append(0.0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())


def point_at(line: FloatArray, share: float) -> FloatArray:
    reached = _reached(line)
    return np.array([np.interp(share * reached[-1], reached, column) for column in line.T])


def _shapes(lines: list[FloatArray]) -> Any:
    import shapely

    numbers = np.repeat(range(len(lines)), list(map(len, lines)))
    return shapely.linestrings(np.concatenate(lines)[:, :2], indices=numbers)


class Finder:
    """Finds the lines within `reach` of a spot. A spot with no height is near those at any."""

    def __init__(self, lines: list[FloatArray], reach: float) -> None:
        import shapely

        self.lines, self.reach, self.tree = lines, reach, shapely.STRtree(_shapes(lines))

    def lines_near(self, spot: FloatArray) -> dict[int, FloatArray]:
        """Return the nearest spot of each."""
        import shapely

        numbers = np.sort(self.tree.query(shapely.points(spot[:2]), "dwithin", self.reach))
        feet = {number: _nearest(self.lines[number], spot)[1] for number in numbers.tolist()}
        return {
            n: foot for n, foot in feet.items() if np.nansum((foot - spot) ** 2) <= self.reach**2
        }

    def gap(self, spot: FloatArray) -> float:
        import shapely

        foot = _nearest(self.lines[self.tree.nearest(shapely.points(spot[:2]))], spot)[1]
        return float(np.sqrt(np.nansum((foot - spot) ** 2)))


def _nearest(line: FloatArray, spot: FloatArray) -> tuple[float, FloatArray]:
    """Return how far along the line it lies, and where. Heights count, which shapely leaves out."""
    axes = 2 if np.isnan(spot[2]) else 3
    starts, spans = line[:-1], np.diff(line, axis=0)
    squares = np.maximum((spans[:, :axes] ** 2).sum(axis=1), 1e-300)
    shares = (((spot - starts) * spans)[:, :axes].sum(axis=1) / squares).clip(0, 1)
    feet = starts + shares[:, None] * spans
    best = np.linalg.norm((feet - spot)[:, :axes], axis=1).argmin()
    return float(_reached(line)[best] + shares[best] * np.linalg.norm(spans[best])), feet[best]


def join_up(finder: Finder, bodies: IntArray, of_ends: IntArray, points: FloatArray) -> Joined:
    """Make one node of the ends, points and shared vertices that lie within reach on one floor.

    A line is cut at each node that lies that near it. Floors are numbered: `bodies` has one for
    each line, `of_ends` two, and `points` has it as a fourth coordinate.
    """
    import shapely

    lines, reach = finder.lines, finder.reach
    ends = np.column_stack((np.concatenate([line[[0, -1]] for line in lines]), of_ends.ravel()))
    forks, of_forks = _forks(lines, bodies)
    nodes, labels = _clustered(np.concatenate((ends, points, forks)), reach)
    floors, nodes = nodes[:, 3], nodes[:, :3]
    at_ends, of_points, at_forks = np.split(labels, np.cumsum([len(ends), len(points)]))
    stops: list[list[tuple[float, int]]] = [[] for _ in lines]
    for (line, vertex), node in zip(of_forks.tolist(), at_forks.tolist(), strict=True):
        stops[line].append((length_of(lines[line][: vertex + 1]), node))
    own = [
        {*pair, *(node for _, node in cuts)}
        for pair, cuts in zip(at_ends.reshape(-1, 2).tolist(), stops, strict=True)
    ]
    is_on_a_line = np.isin(np.arange(len(nodes)), np.append(at_ends, at_forks))
    for node, line in finder.tree.query(shapely.points(nodes[:, :2]), "dwithin", reach).T.tolist():
        if node in own[line] or floors[node] != bodies[line]:
            continue
        along, spot = _nearest(lines[line], nodes[node])
        if np.linalg.norm(spot - nodes[node]) <= reach:
            stops[line].append((along, node))
            if not is_on_a_line[node]:
                nodes[node], is_on_a_line[node] = spot, True

    pieces = []
    for number, (line, (first, last)) in enumerate(
        zip(lines, at_ends.reshape(-1, 2).tolist(), strict=True)
    ):
        reached = _reached(line)
        for (start, one), (end, other) in pairwise(
            [(0.0, first), *sorted(stops[number]), (reached[-1], last)]
        ):
            bends = line[(reached > start + 1e-9) & (reached < end - 1e-9)]
            size = (
                np.linalg.norm(bends - nodes[one], axis=1).max(initial=0.0)
                if one == other
                else np.inf
            )
            if size > max(2 * reach, limits.SHORTEST_CORRIDOR):
                pieces.append(Piece(number, (one, other), bends, float(end - start)))
    return Joined(nodes, pieces, of_points)


def _forks(lines: list[FloatArray], floors: IntArray) -> tuple[FloatArray, IntArray]:
    """Return the inner vertices from which over two segments leave, and their lines and indices.

    OpenStreetMap draws a crossroads so. A way that is listed twice has no forks of its own.
    """
    starts = starts_of(lines)
    numbers = np.repeat(range(len(lines)), np.diff(starts))
    corners = np.column_stack((np.concatenate(lines), floors[numbers]))
    vertices = np.unique(corners.round(3) + 0.0, axis=0, return_inverse=True)[1].ravel()
    segments = np.sort(np.column_stack((vertices[:-1], vertices[1:])))[np.diff(numbers) == 0]
    segments = np.unique(segments[segments[:, 0] != segments[:, 1]], axis=0)
    is_fork = np.bincount(segments.ravel(), minlength=len(corners))[vertices] > 2
    is_fork[starts[:-1]] = is_fork[starts[1:] - 1] = False
    return corners[is_fork], np.column_stack((numbers, np.arange(len(corners)) - starts[numbers]))[
        is_fork
    ]


def _clustered(spots: FloatArray, reach: float) -> tuple[FloatArray, IntArray]:
    """Return the nodes, each where the first of its spots is, and the node of each spot."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    distinct, of_spots = np.unique(spots, axis=0, return_inverse=True)
    pairs = KDTree(distinct * (1, 1, 1, 2 * reach)).query_pairs(reach, output_type="ndarray").T
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(distinct),) * 2)
    labels = csgraph.connected_components(graph, directed=False)[1][of_spots.ravel()]
    firsts = np.sort(np.unique(labels, return_index=True)[1])
    numbers = np.empty(len(firsts), dtype=np.int64)
    numbers[labels[firsts]] = range(len(firsts))
    return spots[firsts], numbers[labels]


def are_twins(one: FloatArray, other: FloatArray, reach: float) -> bool:
    """Return whether two paths between the same nodes also run the same way."""
    import shapely

    if np.array_equal(one, other) or np.array_equal(one, other[::-1]):
        return True
    shapes = shapely.simplify(_shapes([one, other]), reach / 100)
    return bool(shapely.hausdorff_distance(*shapes) <= reach)


def crossings(
    joined: Joined, pieces: list[Piece], floors: IntArray, reach: float
) -> Iterator[tuple[Piece, Piece]]:
    """Yield the pieces that cross on one floor and at one height, away from their nodes."""
    import shapely

    paths = [joined.path(piece) for piece in pieces]
    shapes = _shapes(paths)
    for first, second in shapely.STRtree(shapes).query(shapes, "crosses").T.tolist():
        if first > second or floors[pieces[first].line] != floors[pieces[second].line]:
            continue
        shared = joined.nodes[list({*pieces[first].ends} & {*pieces[second].ends}), :2]
        for x, y in shapely.get_coordinates(shapes[first].intersection(shapes[second])):
            heights = [_nearest(paths[n], np.array([x, y, np.nan]))[1][2] for n in (first, second)]
            is_apart = (np.linalg.norm(shared - (x, y), axis=1) > 2 * reach).all()
            if is_apart and abs(heights[0] - heights[1]) < _HEADROOM:
                yield pieces[first], pieces[second]
                break

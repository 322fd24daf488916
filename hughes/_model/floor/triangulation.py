"""The constrained Delaunay triangulation of points, some of which are joined by segments.

scipy gives the plain triangulation. Each segment that it lacks is then put in, by the method of
Anglada (1997): take out the triangles that it crosses, and fill the hole on either side.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import Delaunay

from hughes._arrays import FloatArray, IntArray

_Triangle = tuple[int, int, int]


def triangulate(points: FloatArray, segments: IntArray) -> IntArray:
    """Return counterclockwise triangles, among whose edges are all the segments."""
    # Four far points keep the segments off the convex hull, where Qhull makes flat triangles.
    count, reach = len(points), np.ptp(points, axis=0).max()
    frame = points.mean(axis=0) + 2 * reach * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1.1]])
    every = np.concatenate((points, frame))
    triangles = Delaunay(every).simplices.astype(np.int64)
    is_on_a_segment = np.zeros(len(every), bool)
    is_on_a_segment[segments] = True
    is_near = is_on_a_segment[triangles].any(axis=1)
    near = triangles[is_near]
    edges = near * len(every) + np.roll(near, -1, axis=1)
    if len(missing := segments[~np.isin(segments @ [len(every), 1], edges)]):
        # An edge can cross a segment only if it has an end on some segment, as others keep away.
        patch = _Patch(every, near)
        for start, end in missing.tolist():
            patch.insert(start, end)
        triangles = np.concatenate((triangles[~is_near], patch.triangles()))
    return np.asarray(triangles[(triangles < count).all(axis=1)])


class _Patch:
    def __init__(self, points: FloatArray, triangles: IntArray) -> None:
        self.z: list[complex] = (points @ [1, 1j]).tolist()
        #: By vertex and neighbour: the third corner of the triangle on the left of that edge.
        self.apexes: dict[int, dict[int, int]] = {}
        for triangle in triangles.tolist():
            self._add(triangle)

    def triangles(self) -> IntArray:
        corners = ((a, b, c) for a, fan in self.apexes.items() for b, c in fan.items())
        return np.array([(a, b, c) for a, b, c in corners if a < b and a < c], dtype=np.int64)

    def insert(self, start: int, end: int) -> None:
        def offset(vertex: int) -> float:
            """Return how far a vertex lies to the left of the segment, in its lengths."""
            return ((self.z[vertex] - self.z[start]) / (self.z[end] - self.z[start])).imag

        if end in (fan := self.apexes[start]):
            return
        right, left = next((b, c) for b, c in fan.items() if offset(b) < 0 <= offset(c))
        rights, lefts = [right], [left]
        self._remove((start, right, left))
        while True:
            ahead = self.apexes[lefts[-1]][rights[-1]]
            self._remove((lefts[-1], rights[-1], ahead))
            if ahead == end:
                break
            (rights if offset(ahead) < 0 else lefts).append(ahead)
        for triangle in (*self._fill(start, end, lefts), *self._fill(end, start, rights[::-1])):
            self._add(triangle)

    def _fill(self, start: int, end: int, chain: list[int]) -> Iterator[_Triangle]:
        """Fill the hole on the left of an edge. The apex is the vertex that sees it widest."""
        if chain:
            z = self.z
            angles = np.angle([(z[end] - z[vertex]) / (z[start] - z[vertex]) for vertex in chain])
            best = int(angles.argmax())
            yield start, end, chain[best]
            yield from self._fill(start, chain[best], chain[:best])
            yield from self._fill(chain[best], end, chain[best + 1 :])

    def _add(self, triangle: _Triangle) -> None:
        for n in range(3):
            self.apexes.setdefault(triangle[n], {})[triangle[n - 2]] = triangle[n - 1]

    def _remove(self, triangle: _Triangle) -> None:
        for n in range(3):
            del self.apexes[triangle[n]][triangle[n - 2]]

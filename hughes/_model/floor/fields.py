"""The state of a floor as users see it, and how to read it at any point."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hughes._arrays import FloatArray, IntArray, between_rows

OUTSIDE = -1

_CANDIDATES = (3, 16, 256)  # nearest triangles, which are tried in rounds


class FloorProfile(NamedTuple):
    """The method's own values at `t`, with an entry for each vertex of its mesh."""

    t: float
    points: FloatArray  # x and y
    triangles: IntArray
    areas: FloatArray  # of the vertices' cells, so that `areas @ density` counts the people
    density: FloatArray
    potential: FloatArray  # infinite where no exit can be reached
    direction: FloatArray  # a unit vector, or 0 where no exit can be reached
    exit: IntArray  # the number of the exit that people head for, or -1


class FloorMap(NamedTuple):
    """The floor on a regular grid: density[i, j, k] is that at t[i], y[j] and x[k]."""

    t: FloatArray
    y: FloatArray
    x: FloatArray
    density: NDArray[np.float32]  # NaN off the effective floor
    heading: NDArray[np.int16]  # the walking direction, in degrees from the x axis
    exit: NDArray[np.int8]  # the number of the exit that people head for, or -1
    #: These have a value for each pixel, from every step of the run.
    highest: NDArray[np.float32]
    last_occupied: NDArray[np.float32]  # 0 if nobody came, and infinite if someone is still there
    time_at_level: NDArray[np.float32]  # with a first axis for the walkway's levels of service

    def at(self, times: FloatArray) -> FloatArray:
        """Interpolate the density at other times."""
        return between_rows(self.t, self.density, times)


def locate(
    points: FloatArray, triangles: IntArray, spots: FloatArray
) -> tuple[IntArray, FloatArray]:
    """Return the triangle that holds each spot, or OUTSIDE, and the weights of its corners."""
    from scipy.spatial import KDTree

    corners, z = (points @ [1, 1j])[triangles], spots @ [1, 1j]
    centroids = corners.mean(axis=1)
    tree = KDTree(np.column_stack((centroids.real, centroids.imag)), balanced_tree=False)
    reach = np.abs(corners - centroids[:, None]).max() * (1 + 1e-6)
    holders, weights = np.full(len(z), OUTSIDE), np.zeros((len(z), 3))
    left = np.arange(len(z))
    for count in _CANDIDATES:
        distances, near = tree.query(spots[left], range(1, count + 1), distance_upper_bound=reach)
        arms = corners[near % len(triangles)] - z[left, None, None]
        parts = (arms[..., [1, 2, 0]].conj() * arms[..., [2, 0, 1]]).imag
        parts /= parts.sum(axis=2, keepdims=True)
        best = np.arange(len(left)), parts.min(axis=2).argmax(axis=1)
        is_held = parts[best].min(axis=1) > -1e-7
        holders[left[is_held]] = near[best][is_held] % len(triangles)
        weights[left[is_held]] = parts[best][is_held].clip(0)
        if not len(left := left[~is_held & (distances[:, -1] < np.inf)]):
            break
    return holders, weights


def sample(profile: FloorProfile, field: str, spots: FloatArray) -> FloatArray:
    """Return a field at these spots. The potential is linear in each triangle, and the others are
    those of the cell. Off the effective floor, the potential is infinite and the others are 0.
    """
    holders, weights = locate(profile.points, profile.triangles, spots)
    corners = profile.triangles[holders]
    values = getattr(profile, field)[corners[np.arange(len(spots)), weights.argmax(axis=1)]]
    if field == "potential":
        potentials = profile.potential[corners]
        is_smooth = np.isfinite(potentials).all(axis=1)
        values[is_smooth] = (potentials[is_smooth] * weights[is_smooth]).sum(axis=1)
    values[holders == OUTSIDE] = np.inf if field == "potential" else 0.0
    return np.asarray(values)

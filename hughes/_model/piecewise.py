"""Piecewise linear densities with jumps: crowds, exact solutions and computed profiles."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray


class PiecewiseLinear(NamedTuple):
    """Runs from first[i] to last[i] between edges[i] and edges[i + 1], and is 0 outside."""

    edges: FloatArray
    first: FloatArray
    last: FloatArray

    @classmethod
    def through(cls, x: FloatArray, values: FloatArray) -> "PiecewiseLinear":
        """Join points in order. A repeated x is a jump."""
        wide = np.diff(x) > 0
        return cls(np.append(x[:-1][wide], x[-1]), values[:-1][wide], values[1:][wide])

    def integral(self) -> float:
        return float(np.diff(self.edges) @ (self.first + self.last) / 2)

    def peak(self) -> float:
        return float(max(self.first.max(), self.last.max()))

    def refined(self, edges: FloatArray) -> "PiecewiseLinear":
        """The same function on `edges`, which include every corner within their range."""
        piece = np.searchsorted(self.edges, edges[:-1], side="right")
        outside = np.zeros(1)
        slopes = (self.last - self.first) / np.diff(self.edges)
        slope = np.concatenate((outside, slopes, outside))[piece]
        origin = np.concatenate((outside, self.edges))[piece]
        value = np.concatenate((outside, self.first, outside))[piece]
        return PiecewiseLinear(
            edges, value + slope * (edges[:-1] - origin), value + slope * (edges[1:] - origin)
        )

    def means(self, edges: FloatArray) -> FloatArray:
        """The exact mean over each cell between the increasing `edges`."""
        corners = self.edges[(self.edges > edges[0]) & (self.edges < edges[-1])]
        corners = corners[edges[edges.searchsorted(corners)] != corners]
        after = edges.searchsorted(corners)
        fine = self.refined(np.insert(edges, after, corners))
        masses = np.diff(fine.edges) * (fine.first + fine.last) / 2
        cell_of_mass = np.insert(np.arange(len(edges) - 1), after, after - 1)
        means = np.bincount(cell_of_mass, masses) / np.diff(edges)
        return np.clip(means, 0.0, self.peak())

    def within(self, start: float, end: float) -> "PiecewiseLinear":
        inner = self.edges[(self.edges > start) & (self.edges < end)]
        return self.refined(np.concatenate(([start], inner, [end])))


def steps(edges: FloatArray, values: FloatArray) -> PiecewiseLinear:
    return PiecewiseLinear(edges, values, values)


def without_slivers(profile: PiecewiseLinear) -> PiecewiseLinear:
    """Drop the steps that have no width, as rounding can leave them."""
    wide = profile.edges[1:] > profile.edges[:-1]
    if wide.all():
        return profile
    return steps(np.append(profile.edges[:-1][wide], profile.edges[-1]), profile.first[wide])


def add_up(parts: Sequence[PiecewiseLinear], joints: FloatArray) -> PiecewiseLinear:
    """The sum of `parts`, with edges at the `joints`, whose first and last hold them all."""
    edges = np.unique(np.concatenate([joints, *(part.edges for part in parts)]))
    first, last = np.zeros(len(edges) - 1), np.zeros(len(edges) - 1)
    for part in parts:
        low, high = edges.searchsorted(part.edges[0]), edges.searchsorted(part.edges[-1])
        is_uniform = len(part.first) == 1 and part.first[0] == part.last[0]
        fine = part if is_uniform else part.refined(edges[low : high + 1])
        first[low:high] += fine.first
        last[low:high] += fine.last
    return PiecewiseLinear(edges, first, last)


def l1_distance(one: PiecewiseLinear, other: PiecewiseLinear) -> float:
    """The integral of |one - other|, exactly."""
    edges = np.union1d(one.edges, other.edges)
    one, other = one.refined(edges), other.refined(edges)
    at_start, at_end = one.first - other.first, one.last - other.last
    heights = np.abs(at_start) + np.abs(at_end)
    crosses = at_start * at_end < 0
    heights[crosses] = (at_start**2 + at_end**2)[crosses] / heights[crosses]
    return float(np.diff(edges) @ heights / 2)

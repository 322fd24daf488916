"""From the methods' axis to the one that users see.

A network is shown with its corridors end to end, in the user's order, each from its `from`. The
exits' forecourts come last. A line that was cut at its exits is put together again, without those.
"""

from itertools import accumulate
from typing import Any

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import PiecewiseLinear, steps, without_slivers

_DECIMALS = 9  # of a distance along a corridor, so that it survives being added to a start


class Unrolled:
    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, line = problem, problem.line
        self.corridors = (problem.network if line is None else problem.given).corridors
        self.names = [corridor.name for corridor in self.corridors]
        self.lengths = np.array([corridor.length for corridor in self.corridors])
        if line is None:
            self.lengths = self.lengths.round(_DECIMALS)
            self.bounds = np.array([0.0, *accumulate(self.lengths.tolist())])
        else:
            self.bounds = np.array(
                [*(corridor.span[0] for corridor in self.corridors), line.span[1]]
            )

    def numbers_on_axis(self, x: FloatArray) -> IntArray:
        """The corridor that holds each x of the methods' axis, or that starts there."""
        starts = self.problem.curve_spans[:, 0]
        order = starts.argsort()
        return np.asarray(order[starts[order].searchsorted(x, side="right") - 1], dtype=np.int64)

    def from_axis(self, x: FloatArray, numbers: Any) -> FloatArray:
        """For places within these corridors."""
        return self.joined(np.abs(x - self.problem.corridor_ends[numbers, 0]), numbers)

    def joined(self, distances: FloatArray, numbers: Any) -> FloatArray:
        x = self.bounds[numbers] + distances.round(_DECIMALS)
        is_at_end = distances > self.lengths[numbers] - 10.0**-_DECIMALS
        return np.asarray(np.where(is_at_end, self.bounds[numbers + 1], x))

    def numbers(self, x: FloatArray) -> IntArray:
        """The corridor that holds each x as it is shown, or that starts there."""
        return np.asarray(self.bounds[1:-1].searchsorted(x, side="right"), dtype=np.int64)

    def distances(self, x: FloatArray, numbers: Any) -> FloatArray:
        """From the `from` ends of these corridors."""
        return np.asarray((x - self.bounds[numbers]).round(_DECIMALS))

    def profile(self, profile: PiecewiseLinear) -> PiecewiseLinear:
        left, right = profile.edges[:-1], profile.edges[1:]
        numbers = self.numbers_on_axis(left)
        is_shown = (numbers < len(self.corridors)) & (left < self.problem.curve_spans[numbers, 1])
        numbers = numbers[is_shown]
        one, other = (self.from_axis(x[is_shown], numbers) for x in (left, right))
        order = np.lexsort((np.maximum(one, other), np.minimum(one, other)))
        edges = np.append(np.minimum(one, other)[order], self.bounds[-1])
        return without_slivers(steps(edges, profile.first[is_shown][order]))

    def bin_edges(self) -> FloatArray:
        """Of a network's density map. They are equal within each corridor."""
        counts = np.array(self.problem.bin_counts)
        return np.asarray(
            np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), self.bounds)
        )

    def bin_order(self) -> IntArray:
        """Which of the methods' bins each of those is."""
        counts, ends = np.array(self.problem.bin_counts), self.problem.corridor_ends
        order = ends.min(axis=1).argsort()
        firsts = (counts[order].cumsum() - counts[order])[order.argsort()]
        numbers = np.arange(len(counts)).repeat(counts)
        along = np.arange(counts.sum()) - (counts.cumsum() - counts)[numbers]
        is_backward = (ends[:, 0] > ends[:, 1])[numbers]
        return np.asarray(
            firsts[numbers] + np.where(is_backward, counts[numbers] - 1 - along, along)
        )

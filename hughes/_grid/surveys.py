"""A side's cells in the bins of the density map."""

from hughes._arrays import FloatArray
from hughes._grid.engine.mesh import Side
from hughes._jit import kernel, vector_kernel
from hughes._recording.logs import add_to_bins

_RUN = 8  # cells that are added up at a time


@kernel
def add_side_to_bins(side: Side, bins: FloatArray, start: float, size: float, unit: float) -> None:
    """Add the side's share to the mean of each bin, of `size` cells. Its exit is at bin `start`."""
    density, state, scale = side.density, side.state, unit / size
    cell, counted = 0, 0.0  # the cell that the bin starts in, and its people in earlier bins
    for index in range(int(start), min(int(start + state.occupied / size) + 1, len(bins))):
        edge, people = min((index + 1 - start) * size, state.occupied), -counted
        while cell + _RUN <= edge:
            people += _sum_of_run(density, cell)
            cell += _RUN
        while cell + 1 <= edge:
            people += density[cell]
            cell += 1
        counted = (edge - cell) * density[cell]
        bins[index] += max(people + counted, 0.0) * scale
    inner = start + state.whole / size
    add_to_bins(bins, inner, inner + state.width / size, unit * density[state.whole])


@vector_kernel
def _sum_of_run(density: FloatArray, first: int) -> float:
    run, total = density[first:], 0.0
    for cell in range(_RUN):
        total += run[cell]
    return total

"""The time series and the density map, in buffers of a fixed size.

A full buffer drops every other row and records half as often, so memory does not grow with steps.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._engine.mesh import Mesh, Side
from hughes._jit import kernel, new_record, vector_kernel
from hughes._simulation.tally import Tally

_SERIES_ROWS = 3072
_MAP_ROWS = 512
_MAP_BINS = 512
_RUN = 8  # cells that one bin adds up at a time


class LogState:
    rows: int
    interval: float  # in steps for the series, in time for the map
    due: float


class Log(NamedTuple):
    table: FloatArray  # the time is in column 0
    state: LogState


def new_series() -> Log:
    """Columns: t, xi, remaining, out_left, out_right."""
    return Log(np.empty((_SERIES_ROWS, 5)), new_record(LogState, interval=1.0))


def new_map(cells: int, expected_time: float) -> Log:
    """Columns: t, then the mean density in each of the equal bins."""
    table = np.empty((_MAP_ROWS, 1 + min(cells, _MAP_BINS)))
    return Log(table, new_record(LogState, interval=expected_time / (0.5 * _MAP_ROWS)))


def no_map() -> Log:
    return Log(np.empty((0, 1)), new_record(LogState, due=np.inf))


def freeze(log: Log) -> None:
    """Keep the latest row, and from now on write only the one after it."""
    state = log.state
    state.due = np.inf
    if state.rows + 1 < len(log.table):
        log.table[state.rows + 1] = log.table[state.rows]
        state.rows += 1


@kernel
def record(series: Log, density_map: Log, mesh: Mesh, tally: Tally, t: float, last: bool) -> None:
    """Write the rows that are due. A `last` row is not counted, so a longer run overwrites it."""
    steps = tally.state.steps
    if last or steps >= series.state.due:
        row = series.table[series.state.rows]
        row[0], row[1], row[2] = t, mesh.state.xi, tally.state.remaining
        row[3], row[4] = tally.left.out, tally.right.out
        if not last:
            _keep_row(series, float(steps))
    if len(density_map.table) and (last or t >= density_map.state.due):
        row = density_map.table[density_map.state.rows]
        row[0] = t
        _bin(mesh, row[1:])
        if not last:
            _keep_row(density_map, t)


@vector_kernel
def _keep_row(log: Log, clock: float) -> None:
    state, table = log.state, log.table
    state.rows += 1
    state.due = clock + state.interval
    if state.rows == len(table):
        state.rows //= 2
        state.interval = max(2 * state.interval, clock / state.rows)
        for row in range(state.rows):
            for column in range(table.shape[1]):
                table[row, column] = table[2 * row, column]


@kernel
def _bin(mesh: Mesh, bins: FloatArray) -> None:
    for index in range(len(bins)):
        bins[index] = 0.0
    size = mesh.state.cells / len(bins)
    _add_side(mesh.left, bins[::1], size)
    _add_side(mesh.right, bins[::-1], size)


@kernel
def _add_side(side: Side, bins: FloatArray, size: float) -> None:
    """Add the side's share to the mean of each bin, counted from its exit."""
    density, state = side.density, side.state
    cell, counted = 0, 0.0  # the cell that the bin starts in, and its people in earlier bins
    for index in range(min(int(state.occupied / size) + 1, len(bins))):
        edge, people = min((index + 1) * size, state.occupied), -counted
        while cell + _RUN <= edge:
            people += _sum_of_run(density, cell)
            cell += _RUN
        while cell + 1 <= edge:
            people += density[cell]
            cell += 1
        counted = (edge - cell) * density[cell]
        bins[index] += max(people + counted, 0.0) * (1.0 / size)
    start, end = state.whole, state.whole + state.width
    for index in range(int(start / size), min(int(end / size) + 1, len(bins))):
        overlap = min((index + 1) * size, end) - max(index * size, start)
        bins[index] += density[state.whole] * max(overlap, 0.0) / size


@vector_kernel
def _sum_of_run(density: FloatArray, first: int) -> float:
    run, total = density[first:], 0.0
    for cell in range(_RUN):
        total += run[cell]
    return total

"""The time series and the density map, in buffers of a fixed size.

A full buffer drops rows and records less often, so memory does not grow with the steps.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._by_reference import by_reference
from hughes._jit import kernel, new_record, pasted, vector_kernel
from hughes._recording.tally import Tally

#: The series has these columns, then the people out of each exit, then each xi.
TIME, REMAINING, WAITING, FIRST_EXIT = range(4)

_SERIES_ROWS = 3072
_MAP_ROWS = 512
_MOST_VALUES = 1_000_000  # in either, so that a large network gets fewer rows
_FEWEST_ROWS = 128


class LogState:
    rows: int  # the one after them is the latest, and a longer run overwrites it
    interval: float  # in time, or for a grid's series in steps
    due: float


@by_reference
class Log(NamedTuple):
    table: FloatArray  # the time is in column 0
    state: LogState


def _new_table(rows: int, columns: int) -> FloatArray:
    return np.zeros((min(rows, max(_MOST_VALUES // columns // 2 * 2, _FEWEST_ROWS)), columns))


def new_series(tally: Tally, is_kept: bool) -> Log:
    """Return an empty time series. Unless it `is_kept`, it holds only its latest row."""
    columns = FIRST_EXIT + len(tally.exits) + len(tally.xi)
    state = new_record(LogState, interval=1.0, due=0.0 if is_kept else np.inf)
    return Log(_new_table(_SERIES_ROWS if is_kept else 1, columns), state)


def new_map(bins: int, expected_time: float) -> Log:
    """Columns: t, then the mean density in each of the equal bins."""
    table = _new_table(_MAP_ROWS, 1 + bins)
    return Log(table, new_record(LogState, interval=expected_time / (0.5 * len(table))))


def no_map() -> Log:
    return Log(np.zeros((0, 1)), new_record(LogState, due=np.inf))


def freeze(log: Log) -> None:
    """Keep the latest row, and from now on write only the one after it."""
    state = log.state
    state.due = np.inf
    if state.rows + 1 < len(log.table):
        log.table[state.rows + 1] = log.table[state.rows]
        state.rows += 1


@kernel
def write_series(series: Log, tally: Tally, t: float) -> None:
    row = series.table[series.state.rows]
    row[TIME], row[REMAINING], row[WAITING] = t, tally.state.remaining, tally.state.waiting
    for exit in range(len(tally.exits)):
        row[FIRST_EXIT + exit] = tally.points[tally.exits[exit]].out
    for pair in range(len(tally.xi)):
        row[FIRST_EXIT + len(tally.exits) + pair] = tally.xi[pair]


@pasted
def empty_bins(density_map: Log, t: float) -> FloatArray:
    """Start the map's latest row."""
    row: FloatArray = density_map.table[density_map.state.rows]
    row[TIME] = t
    for column in range(1, len(row)):
        row[column] = 0.0
    return row[1:]


@kernel
def add_to_bins(bins: FloatArray, start: float, end: float, density: float) -> None:
    """Add a piece of constant density to the means. Its ends are measured in bins."""
    index = min(int(start), len(bins) - 1)
    while index + 1 < end and index + 1 < len(bins):
        bins[index] += density * (index + 1 - start)
        index += 1
        start = index
    bins[index] += density * max(end - start, 0.0)


@vector_kernel
def keep_row(log: Log, clock: float) -> None:
    """Keep a row at an even interval of `clock`. A full buffer keeps every other one."""
    state, table = log.state, log.table
    state.rows += 1
    state.due = clock + state.interval
    if state.rows == len(table):
        state.rows //= 2
        state.interval = max(2 * state.interval, clock / state.rows)
        for row in range(state.rows):
            for column in range(table.shape[1]):
                table[row, column] = table[2 * row, column]


@vector_kernel
def keep_corner(log: Log) -> None:
    """Keep a row at a corner of a polygon. A gap longer than the interval hides no corner."""
    state, table = log.state, log.table
    t = table[state.rows, TIME]
    state.rows += 1
    if state.rows == len(table):
        state.interval = max(2 * state.interval, 2 * t / len(table))
        state.rows = 1
        for row in range(1, len(table)):
            is_last = row == len(table) - 1
            if is_last or table[row + 1, TIME] > table[state.rows - 1, TIME] + state.interval:
                for column in range(table.shape[1]):
                    table[state.rows, column] = table[row, column]
                state.rows += 1
        state.rows = min(state.rows, len(table) - 1)
    state.due = t + state.interval

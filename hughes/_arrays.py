"""Arrays, as shared by the whole package."""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
#: Rows with named fields, which a class annotates.
Records = NDArray[Any]


def starts_of(parts: Iterable[Sized]) -> IntArray:
    """Return where each part starts when they are laid end to end, and where the last one ends."""
    return np.array([0, *accumulate(map(len, parts))], dtype=np.int64)


def between_rows(t: FloatArray, rows: NDArray[Any], times: FloatArray) -> FloatArray:
    """Interpolate rows of any shape, which are given at the times `t`, at other times."""
    row = np.interp(times, t, np.arange(len(t)))
    below, weight = row.astype(int), (row % 1).reshape(-1, *[1] * (rows.ndim - 1))
    above = np.minimum(below + 1, len(t) - 1)
    return np.asarray((1 - weight) * rows[below] + weight * rows[above])


def grouped(groups: IntArray, members: IntArray, count: int) -> tuple[IntArray, IntArray]:
    """Sort the members by their group. Also return where each of the `count` groups starts."""
    order = groups.argsort(kind="stable")
    firsts = groups[order].searchsorted(np.arange(count + 1))
    return members[order].astype(np.int64), firsts.astype(np.int64)


@contextmanager
def undone(state: tuple[Any, ...]) -> Iterator[None]:
    """On leaving, restore every array and record in these nested tuples."""
    saved = [(array, array.copy()) for array in _arrays_in(state) if array.flags.writeable]
    yield
    for array, before in saved:
        array[...] = before


def _arrays_in(state: Any) -> Iterator[Any]:
    if isinstance(state, tuple):
        for part in state:
            yield from _arrays_in(part)
    elif isinstance(state, np.ndarray | np.void):
        yield state if isinstance(state, np.ndarray) else state.base

"""A table of pairs that reads like a tuple of tuples, and is held as one array."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hughes._arrays import FloatArray


class PointTable(Sequence[tuple[float, float]]):
    def __init__(self, rows: Any) -> None:
        self.array: FloatArray = np.array(rows, dtype=float).reshape(-1, 2)
        self.array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        rows = self.array[index].tolist()
        return tuple(map(tuple, rows)) if isinstance(index, slice) else tuple(rows)

    def __iter__(self) -> Iterator[Any]:
        return map(tuple, self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> FloatArray:
        return np.array(self.array, dtype=dtype, copy=copy)

    def tolist(self) -> list[list[float]]:
        rows: list[list[float]] = self.array.tolist()
        return rows

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PointTable):
            return np.array_equal(self.array, other.array)
        return self[:] == other if isinstance(other, tuple) else NotImplemented

    def __hash__(self) -> int:
        return hash(self[:])

    def __repr__(self) -> str:
        return repr(self[:])

"""A table that reads like a tuple of tuples, and is held as one array."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError
from hughes._readers import limits

_MOST_IN_LISTS = 2000  # numbers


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


class Readings(PointTable):
    """Rows of a time, and then of a value for each sensor."""

    def __init__(self, rows: Any) -> None:
        for number, row in enumerate(() if isinstance(rows, np.ndarray) else rows):
            if len(row) != len(rows[0]):
                message = f"has {len(row)} numbers, but the first row has {len(rows[0])}"
                raise BadValueError(
                    f"{message}; give each a time, and a value for each sensor", number
                )
        self.array = np.array(rows, dtype=float)
        self.array.flags.writeable = False

    @classmethod
    def from_text(cls, text: str) -> "Readings":
        try:
            rows = np.loadtxt(io.StringIO(text.strip() or "?"), ndmin=2, comments=None)
        except ValueError:
            rows = np.zeros((1, 1))
        if rows.shape[1] < 2 or not (np.abs(rows) <= limits.LARGEST_NUMBER).all():
            raise ValueError("must be lines of equally many plain numbers, with spaces between")
        return cls(rows)

    def saved(self) -> list[list[float]] | str:
        """Many are lines of text, which YAML reads and writes twenty times as fast."""
        if self.array.size <= _MOST_IN_LISTS:
            return self.tolist()
        return "".join(f"{' '.join(map(repr, row))}\n" for row in self.tolist())

"""Writing CSV and JSON, and reading the columns back."""

import csv
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from hughes._arrays import FloatArray

#: Numbers, or text from `as_cells`.
Column = NDArray[Any]

_ROWS_AT_ONCE = 20_000


def to_json(content: Any) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def write_json(path: Path, content: Any) -> None:
    path.write_text(to_json(content) + "\n", "utf-8")


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]], header: Iterable[str] = ()) -> None:
    """Write a table, whose `header` is by default the first row's keys."""
    columns = list(header or rows[0])
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row[column]) for column in columns] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        return json.dumps(value)
    return f"'{value}" if isinstance(value, str) and _is_formula(value) else value


def _is_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@"))


def as_written(cell: str) -> str:
    """Remove the mark that keeps a spreadsheet from taking it for a formula."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def as_cells(names: Sequence[str]) -> list[str]:
    """Return the names as cells of a CSV file, quoted where they need it."""
    texts = (str(_cell(name)) for name in names)
    return [
        '"{}"'.format(text.replace('"', '""')) if {",", '"'} & set(text) else text for text in texts
    ]


def write_columns(path: Path, header: Sequence[str], blocks: Iterable[Sequence[Column]]) -> None:
    """Write blocks of equally long columns, one under another, at full precision."""
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        for columns in blocks:
            _write_block(file, columns)


def _write_block(file: TextIO, columns: Sequence[Column]) -> None:
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        texts = (map(str, column[first : first + _ROWS_AT_ONCE].tolist()) for column in columns)
        file.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")


def read_header(path: Path) -> list[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file), [])


def read_columns(
    path: Path, names: Sequence[str], last_as_number: Callable[[str], float] | None = None
) -> FloatArray:
    """Return a row for each of these columns, wherever they stand among any others."""
    places = {name: place for place, name in enumerate(read_header(path))}
    if missing := [name for name in names if name not in places]:
        raise ValueError(f"it has no column {missing[0]}")
    if not (lines := path.read_text("utf-8-sig").split("\n")[1:]) or not any(lines):
        return np.zeros((len(names), 0))
    wanted = [places[name] for name in names]
    converters: Any = {wanted[-1]: last_as_number} if last_as_number else None
    form: dict[str, Any] = {"delimiter": ",", "quotechar": '"', "comments": None, "ndmin": 2}
    columns = np.loadtxt(lines, usecols=wanted, converters=converters, unpack=True, **form)
    if not np.isfinite(columns).all():
        raise ValueError("it holds a number that is not finite")
    return columns

"""Writing CSV and JSON."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from numpy.typing import NDArray

#: Numbers, or text from `as_cells`.
Column = NDArray[Any]

_ROWS_AT_ONCE = 20_000


def to_json(content: Any) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def write_json(path: Path, content: Any) -> None:
    path.write_text(to_json(content) + "\n", "utf-8")


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]], header: Iterable[str] = ()) -> None:
    """The `header` is by default the first row's keys."""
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
    """Without the mark that keeps a spreadsheet from taking it for a formula."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def as_cells(names: Sequence[str]) -> list[str]:
    """Quoted where they need it."""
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

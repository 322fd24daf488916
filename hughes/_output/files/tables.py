"""Writing CSV and JSON."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from hughes._arrays import FloatArray

_ROWS_AT_ONCE = 20_000


def to_json(content: Any) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def write_json(path: Path, content: Any) -> None:
    path.write_text(to_json(content) + "\n", "utf-8")


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, rows[0]))
        writer.writerows([_cell(row[column]) for column in rows[0]] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        return json.dumps(value)
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value


def write_columns(
    path: Path, header: Sequence[str], blocks: Iterable[Sequence[FloatArray]]
) -> None:
    """Write blocks of equally long columns, one under another, at full precision."""
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(header)
        for columns in blocks:
            _write_block(file, columns)


def _write_block(file: TextIO, columns: Sequence[FloatArray]) -> None:
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        texts = (map(repr, column[first : first + _ROWS_AT_ONCE].tolist()) for column in columns)
        file.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")

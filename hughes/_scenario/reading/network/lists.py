"""Places and corridors from CSV files, with a row for each."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from hughes._errors import shown
from hughes._scenario.reading.csv_reader import Sheet
from hughes._scenario.reading.network.found import (
    CORRIDOR_KEYS,
    PLACE_KEYS,
    Found,
    Namer,
    with_defaults,
)
from hughes._scenario.reading.tables import chosen_columns
from hughes._scenario.reading.values import key_name, to_flag

_MOST_NAMED = 8
_TEXT = ("name", "from", "to", "one_way", "exit", "door_at")
_MARKS = {"x": "yes", "y": "yes", "n": "no", "-": "no", "": "no"}  # as people tick a column


def read_places(origin: str, text: str, options: Mapping[str, Any]) -> Found:
    sheet, found = _sheet(origin, text, ("name",), ("x", "y", "z", *PLACE_KEYS), options), Found()
    lines: dict[str, int] = {}
    for line, row in _rows(sheet, ("name", "x", "y", "z", *PLACE_KEYS), found):
        name, at = row["name"], [row[key] for key in ("x", "y", "z") if key in row]
        if at and not {"x", "y"} <= row.keys():
            raise sheet.error(line, "needs both x and y, or neither; fill or clear them")
        _refuse_repeat(sheet, name, line, lines)
        try:
            found.add_place(
                name, at or None, with_defaults(row, options["defaults"]), f"line {line}"
            )
        except ValueError as error:
            raise sheet.error(line, f"{shown(name)} {error}") from None
    return found


def read_corridors(origin: str, text: str, options: Mapping[str, Any]) -> Found:
    sheet, found = _sheet(origin, text, ("from", "to"), ("name", *CORRIDOR_KEYS), options), Found()
    rows, namer = list(_rows(sheet, ("from", "to", "name", *CORRIDOR_KEYS), found)), Namer()
    lines: dict[str, int] = {}
    for line, row in rows:
        if "name" in row:
            _refuse_repeat(sheet, row["name"], line, lines)
            namer.unique(row["name"])
    for line, row in rows:
        name = row.get("name") or namer.unique(f"{row['from'][:35]}-to-{row['to'][:35]}")
        flat = with_defaults(row, options["defaults"])
        found.add_corridor(name, (row["from"], row["to"]), flat, f"line {line}")
    return found


def _sheet(
    origin: str,
    text: str,
    layout: tuple[str, ...],
    optional: tuple[str, ...],
    options: Mapping[str, Any],
) -> Sheet:
    chosen = chosen_columns(options.get("columns") or {}, (*layout, *optional), layout[0])
    return Sheet(origin, text, [layout], chosen)


def _refuse_repeat(sheet: Sheet, name: str, line: int, lines: dict[str, int]) -> None:
    if (first := lines.setdefault(key_name(name), line)) != line:
        raise sheet.error(line, f"{shown(name)} repeats line {first}; rename one of them")


def _columns(sheet: Sheet, known: tuple[str, ...]) -> dict[int, str]:
    """By position. The plainest headings are matched first, so that door_width is no width."""
    columns: dict[int, str] = {}
    for least in (4, 3, 2, 1):
        for name in sorted(set(known) - set(columns.values()), key=lambda name: (-len(name), name)):
            fits = [
                (4 if name in sheet.chosen else sheet.headings[i].fit(name), i)
                for i in sheet.find(name)
            ]
            leads = (
                i
                for fit, i in fits
                if fit > 1
                or sheet.headings[i].words[0] == name.partition("_")[0]
                or name in sheet.layout
            )
            free = [i for i in leads if i not in columns and fits[0][0] >= least]
            if len(free) > 1:
                sheet.index(name)  # which says how to choose
            if free:
                columns[free[0]] = name
    for name in (*sheet.layout, *sheet.chosen):
        if name not in columns.values():
            fix = f"say which it is, as in columns: {{{name}: 1}}"
            raise sheet.error(sheet.header_line, f"no column holds {name}; {fix}")
    return columns


def _rows(
    sheet: Sheet, known: tuple[str, ...], found: Found
) -> Iterator[tuple[int, dict[str, Any]]]:
    """With their lines. Numbers are in SI, and empty cells are left out."""
    columns, cells = _columns(sheet, known), dict(sheet.body())
    numeric = {index: name for index, name in columns.items() if name not in _TEXT}
    numbers, lines = sheet.read(numeric, may_have_gaps=True, is_list=True)
    found.notes += sheet.notes
    ignored = [
        shown(one.text) for i, one in enumerate(sheet.headings) if i not in columns and one.text
    ]
    found.remark = f"without its columns {', '.join(ignored[:_MOST_NAMED])}" if ignored else ""
    for number, line in enumerate(lines.tolist()):
        texts = dict(enumerate(cells[line]))
        row: dict[str, Any] = {
            name: texts[i] for i, name in columns.items() if name in _TEXT and texts.get(i)
        }
        for index, name in numeric.items():
            if not math.isnan(value := float(numbers[index][number])):
                row[name] = float(f"{value:.15g}")
            elif texts.get(index, "").startswith("#"):
                raise sheet.error(
                    line, f"column {name} holds {shown(texts[index])}; correct or clear it"
                )
        for name in sheet.layout:
            if name not in row:
                raise sheet.error(line, f"column {name} is empty; fill it or delete the row")
        for name in row.keys() & {"one_way", "exit"}:
            try:
                row[name] = to_flag(_MARKS.get(row[name].lower(), row[name]))
            except ValueError as error:
                raise sheet.error(line, f"column {name}: {error}") from None
        yield line, row

"""Two columns of numbers from a CSV file, as spreadsheets and people write it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from hughes._errors import ScenarioError, shown
from hughes._scenario import limits
from hughes._scenario.text_files import read_text
from hughes._scenario.values import plain, to_number

_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 100
_PER_AREA = r"(1|p|pers|ped|peds|persons?|people|pedestrians)?(/|per)(m2|sqm)|(p|ped|persons?)?m-2"
#: A header may state its unit, but not one that would need converting.
_UNITS = {
    "x": r"m|met(er|re)s?",
    "xi": r"m|met(er|re)s?",
    "t": r"s|sec|seconds?",
    "count": r"p|pers|persons?|people",
    "speed": r"m/s|m/sec|ms-1",
    "density": _PER_AREA,
}


class Table(NamedTuple):
    path: Path
    rows: list[tuple[float, ...]]
    lines: list[int]


def read_table(path: Path, columns: tuple[str, ...]) -> Table:
    text = read_text(path).content
    if columns == ("t", "count") and not re.search(r"(?i)\bcount\b", text[:100_000]):
        return _counted(_read_columns(path, text, ("t",)))
    return _read_columns(path, text, columns)


def _counted(table: Table) -> Table:
    """From a row for each person, in any order, to a running count that jumps at each."""
    people = sorted(zip(table.rows, table.lines, strict=True))
    rows = [(t, float(n + after)) for n, ((t,), _) in enumerate(people) for after in (0, 1)]
    return Table(table.path, list(rows), [line for _, line in people for _ in (0, 1)])


def _read_columns(path: Path, text: str, columns: tuple[str, ...]) -> Table:
    if text.count("\n") > 2 * limits.POINTS + _LINES_BEFORE_HEADER or (
        len(re.findall(r"\n[^\n\d]{0,20}\d", text)) > limits.POINTS
    ):
        raise ScenarioError(f"{path}: has more than the limit of {limits.POINTS:,} rows; thin it")
    header_line, delimiter, header = _find_header(path, text, columns)
    indices = [_column_index(f"{path}, line {header_line}", header, name) for name in columns]
    # Under a comma, a value in a nameless last column is more likely half of a decimal number.
    named = max(index for index, cell in enumerate(header) if cell) + 1
    header_width = named if delimiter == "," else len(header)

    cells: list[tuple[int, str, str]] = []  # line, column, text
    for line, row in _rows(path, text, delimiter, header_line):
        if not any(row) or _is_comment(row) or row == header:
            continue
        if not cells and _is_row_of_units(row, indices, columns):
            continue
        if any(row[header_width:]) or (delimiter == " " and len(row) != len(header)):
            raise ScenarioError(
                f"{path}, line {line}: does not have one value for each name in the header; with "
                "decimal commas, separate the columns by semicolons"
            )
        for name, index in zip(columns, indices, strict=True):
            if index >= len(row) or not row[index]:
                raise ScenarioError(
                    f"{path}, line {line}: column {name} is empty; fill it or delete the row"
                )
            cells.append((line, name, row[index]))
    if not cells:
        raise ScenarioError(f"{path}: has no rows under its header; add some")
    numbers = _numbers(path, cells, delimiter)
    rows = list(zip(*(numbers[i :: len(columns)] for i in range(len(columns))), strict=True))
    return Table(path, rows, [line for line, _, _ in cells[:: len(columns)]])


def _rows(path: Path, text: str, delimiter: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    lines: Iterator[str] = islice(io.StringIO(text), skip, None)
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield skip + reader.line_num, [plain(cell).strip("'") for cell in row]
    except csv.Error as error:
        line = skip + reader.line_num
        raise ScenarioError(f"{path}, line {line}: {error}; check the quotes") from None


def _name_and_unit(cell: str) -> tuple[str, str]:
    name, _, unit = re.sub(r"[(\[]", "(", cell.lower(), count=1).partition("(")
    unit = unit.replace("\xb2", "2").replace("\u207b", "-")
    return name.strip(" #:*").replace("\u03be", "xi"), re.sub(r"[\s)\]^.]", "", unit)


def _is_comment(row: list[str]) -> bool:
    """A line after #, unless that starts a spreadsheet's error such as #DIV/0! or #N/A."""
    is_error = re.fullmatch(r"##+|#[^\s\d.-]\S*", row[0]) and any(row[1:])
    return row[0].startswith("#") and not is_error


def _is_known_unit(name: str, unit: str) -> bool:
    return re.fullmatch(rf"|-|1|dimensionless|{_UNITS[name]}", unit) is not None


def _is_row_of_units(row: list[str], indices: list[int], columns: tuple[str, ...]) -> bool:
    units = [_name_and_unit(f"({row[i].strip('([')}")[1] if i < len(row) else "" for i in indices]
    return "1" not in units and any(units) and all(map(_is_known_unit, columns, units))


def _find_header(path: Path, text: str, columns: tuple[str, ...]) -> tuple[int, str, list[str]]:
    """The last line above the numbers that names both columns, since a title may do so too."""
    candidates = list(islice(io.StringIO(text), _LINES_BEFORE_HEADER))
    for delimiters in (_DELIMITERS, " "):
        found = None
        for line, content in enumerate(candidates, start=1):
            names, is_header = content[:100_000].lstrip("# "), False
            for delimiter in delimiters:
                for _, row in _rows(path, names, delimiter, 0):
                    if {_name_and_unit(cell)[0] for cell in row} >= set(columns):
                        found, is_header = (line, delimiter, row), True
            if found and not is_header and re.search(r"\d.*\d", content):
                break
        if found:
            return found
    first = next((line.strip() for line in candidates if line.strip()), "")
    raise ScenarioError(
        f"{path}: no header names the columns {' and '.join(columns)} (the file starts "
        f"with {shown(first)}); put the line '{','.join(columns)}' above the numbers"
    )


def _column_index(place: str, header: list[str], name: str) -> int:
    found = [i for i, cell in enumerate(header) if _name_and_unit(cell)[0] == name]
    if len(found) > 1:
        raise ScenarioError(f"{place}: column {name} appears twice; keep only one")
    unit = _name_and_unit(header[found[0]])[1]
    if not _is_known_unit(name, unit):
        raise ScenarioError(
            f"{place}: column {name} is in {shown(unit)}; convert it to m, s, m/s or persons/m2"
        )
    return found[0]


def _numbers(path: Path, cells: list[tuple[int, str, str]], delimiter: str) -> list[float]:
    with_comma = [cell for cell in cells if "," in cell[2]]
    with_point = [cell for cell in cells if "." in cell[2]]

    def refuse(cell: tuple[int, str, str], message: str) -> ScenarioError:
        return ScenarioError(f"{path}, line {cell[0]}: column {cell[1]}: {message}")

    if with_comma and with_point:
        odd = min(with_comma, with_point, key=len)[0]
        raise refuse(odd, f"{shown(odd[2])}: the file mixes '.' and ',' in numbers; use only '.'")
    # The mark that the delimiter does not suggest may group thousands, as in 1,200 or 1.200.
    doubtful = with_point if delimiter == ";" else with_comma
    if doubtful and all(re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+", c[2]) for c in doubtful):
        message = (
            "could hold decimals or thousands; add a final 0, or remove the thousands separator"
        )
        raise refuse(doubtful[0], f"{shown(doubtful[0][2])} {message}")

    numbers = []
    for cell in cells:
        try:
            numbers.append(to_number(cell[2].replace(",", ".")))
        except ValueError as error:
            raise refuse(cell, str(error)) from None
    return numbers

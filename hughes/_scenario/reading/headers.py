"""Finding a table's header, and what separates its columns."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from hughes._errors import ScenarioError, shown
from hughes._scenario.reading.cells import is_number
from hughes._scenario.reading.headings import Chosen, Heading, candidates, is_unit_of
from hughes._scenario.reading.values import plain

Layouts = Sequence[tuple[str, ...]]

LINES_BEFORE_HEADER = 100
_DELIMITERS = ",;\t| "


class Header(NamedTuple):
    line: int  # 0 if the file has none
    delimiter: str
    cells: list[str]


def rows_of(
    origin: str, text: str, delimiter: str, skip: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """With their line numbers."""
    lines: Iterator[str] = islice(io.StringIO(text), skip, None)
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield skip + reader.line_num, [plain(cell).strip("'") for cell in row]
    except csv.Error as error:
        message = f"{origin}, line {skip + reader.line_num}: {error}; check the quotes"
        raise ScenarioError(message) from None


def layout_of(headings: list[Heading], layouts: Layouts, chosen: Chosen) -> tuple[str, ...] | None:
    for layout in layouts:
        found = [tuple(candidates(headings, name, chosen)) for name in layout]
        if all(found) and len(set(found)) == len(found) and _suits(layout, chosen):
            return layout
    return None


def _suits(layout: tuple[str, ...], chosen: Chosen) -> bool:
    """A list of places or corridors has many optional columns, and any of them may be chosen."""
    return layout[0] in ("name", "from") or set(chosen) <= {*layout, "t", "exit"}


def find_header(origin: str, text: str, layouts: Layouts, chosen: Chosen) -> Header:
    """The last line above the numbers that names the columns, since a title may do so too."""
    lines = [line[:100_000] for line in islice(io.StringIO(text), LINES_BEFORE_HEADER)]

    def cells(line: str, delimiter: str) -> list[str]:
        return next((row for _, row in rows_of(origin, line, delimiter)), [])

    def rank(header: Header) -> tuple[int, ...] | None:
        """Higher is better. Above all, a header must fit the numbers under it."""
        headings = [Heading.of(cell) for cell in header.cells]
        if (layout := layout_of(headings, layouts, chosen)) is None:
            return None
        named = {name: candidates(headings, name, chosen)[0] for name in layout}
        if any(is_number(header.cells[index]) for index in named.values()):
            return None
        below = (cells(line, header.delimiter) for line in lines[header.line :] if line[0] != "#")
        first = next((row for row in below if any(map(is_number, row))), [])
        above = cells(lines[header.line - 2], header.delimiter) if header.line > 1 else []
        if len(above) == len(headings) and all(
            name in chosen and is_unit_of(name, header.cells[i]) for name, i in named.items()
        ):
            return None  # a row of units, under the real header
        numbers = sum(map(is_number, first[: len(headings)]))
        is_delimited = header.delimiter != " " and len(layout) > 1
        return (
            bool(numbers),
            is_delimited,
            header.line,
            len(layout),
            numbers,
            len(first) == len(headings),
        )

    best: tuple[tuple[int, ...], Header] | None = None
    for number, line in enumerate(lines, start=1):
        names = line.lstrip("# ")
        readings = [Header(number, d, cells(names, d)) for d in _DELIMITERS]
        readings += [Header(number, " ", spaced) for spaced in _spaced_names(names)]
        ranked = [(value, header) for header in readings if (value := rank(header))]
        if line[0] == "#" and any(is_number(row[0]) for _, _, row in readings if row):
            continue
        best = max([*filter(None, [best]), *ranked], key=lambda pair: pair[0], default=None)
        is_data = line[0] != "#" and any(any(map(is_number, row)) for _, _, row in readings[:4])
        is_spaced_data = re.match(r"[^\w#]*\d|[^#].*\d.*\s.*\d", line)
        if best and not ranked and (is_data or is_spaced_data):
            break
    if best:
        return best[1]
    first = next((line.strip() for line in lines if line.strip()[:1] not in ("", "#")), "")
    delimiter = next((d for d in ";\t|, " if d in first), ",")
    return _without_header(
        origin, first, Header(0, delimiter, cells(first, delimiter)), layouts, chosen
    )


def _spaced_names(line: str) -> list[list[str]]:
    """Where spaces separate the columns, a name may hold some too."""
    wide = re.split(r"\s{2,}|\t", line.strip())
    with_units = re.split(r"\s+(?![\s(\[])", line.strip())
    return [[plain(name) for name in names] for names in (wide, with_units)]


def _without_header(
    origin: str, line: str, first: Header, layouts: Layouts, chosen: Chosen
) -> Header:
    """Numbers from the first line on will do, if it is clear which column is which."""
    row = first.cells
    if is_number(line) and len(row) == 1 and layouts[-1] == ("t",):
        return Header(0, ";", list(layouts[-1]))
    if any(map(is_number, row)) and layout_of([Heading.of("")] * len(row), layouts, chosen):
        return first._replace(cells=[f"column {number + 1}" for number in range(len(row))])
    is_single = len(row) == 1 and len(layouts[-1]) == 1
    pairs = (layout for layout in layouts if len(layout) == 2)
    names = layouts[-1] if is_single else next(pairs, layouts[-1])
    numbers = ", ".join(f"{name}: {n}" for n, name in enumerate(names, start=1))
    wanted = (f"{n} (as {shown(chosen[n][0])})" if n in chosen else n for n in names)
    raise ScenarioError(
        f"{origin}: no header names the columns {' and '.join(wanted)} (the file starts with "
        f"{shown(line)}); say which they are by name or number, as in columns: {{{numbers}}}"
    )

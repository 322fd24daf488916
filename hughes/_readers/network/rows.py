"""The records of a list in a CSV file."""

import math
import re
import statistics
from collections.abc import Iterator, Mapping
from itertools import islice, pairwise

from hughes._errors import BadValueError, ScenarioError, shown, suggest
from hughes._readers import cells
from hughes._readers.csv_reader import Rows
from hughes._readers.headings import (
    LINES_BEFORE_HEADER,
    Chosen,
    Header,
    Heading,
    first_lines,
    named,
    readings_of,
    without_header,
)
from hughes._readers.network.found import Found
from hughes._readers.network.records import TEXT, FileRecord, Records, Vocabulary, is_empty, match
from hughes._readers.quantities import measure_of

_ROWS_LOOKED_AT = 20


def read_rows(
    found: Found,
    text: str,
    vocabulary: Vocabulary,
    needed: tuple[str, ...],
    chosen: Chosen,
    most: int,
) -> Records:
    """Return up to `most` records, each of which has the `needed` keys."""
    filled_lines = re.finditer(r"(?m)^[^\w\n]*\w", text)
    if next(islice(filled_lines, most + LINES_BEFORE_HEADER, None), None):
        raise ScenarioError(f"{found.origin}: has more than the limit of {most:,} rows; crop it")
    rows = Rows(
        found.origin, text, _first_header(found.origin, text, vocabulary.kinds, needed, chosen)
    )
    for key, name in ((key, name) for key, names in chosen.items() for name in names):
        if not named(rows.headings, Heading.of(name)):
            hint = suggest(name, (heading.text for heading in rows.headings))
            raise BadValueError(f"{found.origin} has no such column; {hint}", "columns", key)
    body = _under_units(rows, list(_body(rows, found)))
    marks = cells.DecimalMarks(rows.delimiter)
    table = Records(found.origin, rows.headings, [], vocabulary, chosen, marks)
    texts = {
        one.number
        for key, own in table.columns.items()
        for one in own
        if vocabulary.kinds[key] == TEXT
    }
    required = [table.columns[key][0].number for key in needed]
    body = list(_without_totals(body, required, found))
    if not body:
        raise ScenarioError(f"{found.origin}: has no rows under its header; add some")
    _check_for_shifts(rows, table, body, found)
    for line, row in body:
        filled = {n: cell for n, cell in enumerate(row) if not is_empty(cell, n in texts)}
        table.records.append(FileRecord(f"line {line}", filled))
        for key, number in zip(needed, required, strict=True):
            if number not in filled:
                raise rows.error(line, f"column {key} is empty; fill it or delete the row")
    return table


def finish(table: Records, found: Found) -> None:
    """Once all keys are taken, check the decimal marks, and name what is left."""
    if table.marks and (fault := table.marks.fault()):
        raise ScenarioError(f"{found.origin}, line {fault[0]}: {fault[1]}")
    found.account_for("columns", table)


def _first_header(
    origin: str, text: str, kinds: Mapping[str, str], needed: tuple[str, ...], chosen: Chosen
) -> Header:
    """Return the first row that names the `needed` columns, and is as wide as the rows below."""
    lines = first_lines(origin, text)
    is_by_number = all(key in chosen and chosen[key][0].isdecimal() for key in needed)
    for number, line in enumerate(lines, start=1):
        for way, header in enumerate(readings_of(origin, number, line)):
            headings = [Heading.of(cell) for cell in header.cells]
            if not all(_names(headings, key, kinds, chosen) for key in needed):
                continue
            following = [one for one in lines[number:] if one.strip() and one[:2] != "# "]
            following = following[:_ROWS_LOOKED_AT] or [line]
            below = [readings_of(origin, 0, one)[way].cells for one in following]
            usual = statistics.median_low(sum(map(bool, row)) for row in below)
            is_a_title = len(headings) == 1 and re.search(r"[,;\t|]", following[0])
            if is_a_title or sum(map(bool, header.cells)) + 1 < usual:  # R leaves one name out
                continue
            values = {cell for row in below for cell in row if cell}
            if is_by_number and any(cells.is_number(one) or one in values for one in header.cells):
                names = [f"column {n + 1}" for n in range(max(map(len, [header.cells, *below])))]
                return Header(number - 1, header.delimiter, names)
            return header
    return without_header(origin, lines, [needed], chosen)


def _names(headings: list[Heading], key: str, kinds: Mapping[str, str], chosen: Chosen) -> bool:
    if key in chosen:
        return bool(named(headings, Heading.of(chosen[key][0])))
    return any(match(heading, {key: kinds[key]}) for heading in headings)


def _body(rows: Rows, found: Found) -> Iterator[tuple[int, list[str]]]:
    """A line after # is a comment, unless the mark is part of a name, as in #1."""
    for line, row in rows.filled():
        is_whole = len(row) == len(rows.headings) > 1
        if not cells.is_comment(row):
            yield line, row
        elif is_whole and re.match(r"#\S", row[0]):
            found.doubt(
                "starts {} with #, which is read as part of a name; for a comment, put a space "
                "after it",
                f"line {line}",
            )
            yield line, row
        elif is_whole and any(map(cells.is_number, row)):
            found.doubt(
                "has a row in a comment ({}), which is left out; delete it if that is meant",
                f"line {line}",
            )


def _under_units(rows: Rows, body: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Move a first row of units into the headings, and return the other rows."""
    first, second = [*(row for _, row in body[:2]), [], []][:2]
    units = {
        number: cell.strip("([]) ")
        for number, (cell, below) in enumerate(zip(first, second, strict=False))
        if cells.is_number(below) and not is_empty(cell)
    }
    if first and not "".join(first).strip("-"):
        return body[1:]
    if not units or not all(measure_of(unit) and not unit.isdecimal() for unit in units.values()):
        return body
    for number, unit in units.items():
        heading = rows.headings[number]
        if heading.unit and measure_of(heading.unit) != measure_of(unit):
            raise rows.error(body[0][0], f"{shown(heading.text)} has a second unit; keep one")
        rows.headings[number] = heading._replace(unit=unit)
    return body[1:]


def _without_totals(
    body: list[tuple[int, list[str]]], required: list[int], found: Found
) -> Iterator[tuple[int, list[str]]]:
    """A place may be called Mean, so a label is not enough.

    The row must also lack a cell that it needs or that all others have, or else hold their sum.
    """
    labels = {line: label for line, row in body if (label := cells.summary_label(row, False))}
    others = [row for line, row in body if line not in labels] if labels else []
    columns = [
        [row[n] for row in others if any(row[n : n + 1])]
        for n in range(max(map(len, others), default=0))
    ]
    always = {*required, *(n for n, column in enumerate(columns) if len(column) == len(others) > 1)}
    sums = [
        math.fsum(float(cell) for cell in column if re.fullmatch(r"\d+(\.\d+)?", cell))
        for column in columns
    ]
    for line, row in body:
        if line in labels:
            numbers = [
                (float(cell), total)
                for cell, total in zip(row, sums, strict=False)
                if re.fullmatch(r"\d+(\.\d+)?", cell)
            ]
            is_sum = (
                len(others) > 1 and bool(numbers) and all(math.isclose(*pair) for pair in numbers)
            )
            is_alone = row.index(labels[line]) in required and len(required) == 1
            lacking = {n for n in always if not any(row[n : n + 1])}
            if not lacking.isdisjoint(required) or (is_alone and lacking) or is_sum:
                found.doubt(
                    "sums up its other rows in {}, which is left out; if that is data, give it "
                    "another label",
                    f"line {line} ({shown(labels[line])})",
                )
                continue
        yield line, row


def _check_for_shifts(
    rows: Rows, table: Records, body: list[tuple[int, list[str]]], found: Found
) -> None:
    """A decimal comma between commas moves the rest of its row one column to the right."""
    named_width = max(n for n, heading in enumerate(rows.headings) if heading.text) + 1
    width = named_width if rows.delimiter == "," else len(rows.headings)
    used = {column.number for own in table.columns.values() for column in own}
    has_points = any(re.fullmatch(r"-?\d*\.\d+", cell) for _, row in body for cell in row)
    last = [row[width - 1] for _, row in body if len(row) >= width]
    is_text = width - 1 not in used and not all(map(cells.is_number, last))
    shortest = max(min(len(row) for _, row in body), len(rows.headings))
    for line, row in body:
        if any(row[width:]) or (rows.delimiter == " " and len(row) != width):
            raise rows.misfit(line)
        is_longer = len(row) > shortest or (is_text and any(map(str.isdecimal, row[width - 1 :])))
        if (
            rows.delimiter == ","
            and is_longer
            and not has_points
            and any(one.isdecimal() and other.isdecimal() for one, other in pairwise(row))
        ):
            found.doubt(
                "may have a decimal comma in {}, which would shift the columns after it; write a "
                "point, or separate the columns by semicolons",
                f"line {line}",
            )

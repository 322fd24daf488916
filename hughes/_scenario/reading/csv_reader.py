"""Columns of numbers from a CSV file, as spreadsheets, programs and people write it."""

import csv
import io
import math
import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import ScenarioError, shown
from hughes._scenario import limits
from hughes._scenario.reading.headings import Heading, candidates, is_unit_of, only_one
from hughes._scenario.reading.values import plain, to_number

_DELIMITERS = ",;\t|"
_LINES_BEFORE_HEADER = 100
_GAP = re.compile(r"|-|[-+]?(nan|inf|infinity)|n/?a|null|none|#.*", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")

Layouts = Sequence[tuple[str, ...]]


class Sheet:
    """A table whose header names all the columns of one of `layouts`, of which the first wins.

    `chosen` says which column is which, where the header does not. Errors name `origin`.
    """

    def __init__(self, origin: str, text: str, layouts: Layouts, chosen: Mapping[str, str]) -> None:
        if text.count("\n") > 2 * limits.POINTS + _LINES_BEFORE_HEADER or (
            sum(1 for _ in re.finditer(r"\n[^\n\d]{0,20}\d", text)) > limits.POINTS
        ):
            raise ScenarioError(
                f"{origin}: has more than the limit of {limits.POINTS:,} rows; thin it"
            )
        self.origin, self.text, self.chosen = origin, text, chosen
        self.notes: list[str] = []
        self.header_line, self.delimiter, self.header = self._find_header(layouts)
        self.headings = [Heading.of(cell) for cell in self._aligned(self.header)]
        self.layout = self._layout(self.headings, layouts) or layouts[0]
        self.columns = {name: self._index(name) for name in self.layout}

    def error(self, line: int, message: str) -> ScenarioError:
        return ScenarioError(f"{self.origin}, line {line}: {message}")

    def _rows(self, text: str, delimiter: str, skip: int) -> Iterator[tuple[int, list[str]]]:
        lines: Iterator[str] = islice(io.StringIO(text), skip, None)
        if delimiter == " ":
            lines = (" ".join(line.split()) for line in lines)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                yield skip + reader.line_num, [plain(cell).strip("'") for cell in row]
        except csv.Error as error:
            raise self.error(skip + reader.line_num, f"{error}; check the quotes") from None

    def _body(self) -> Iterator[tuple[int, list[str]]]:
        for line, row in self._rows(self.text, self.delimiter, self.header_line):
            if any(row) and not _is_comment(row) and row != self.header:
                yield line, row

    def _layout(self, headings: list[Heading], layouts: Layouts) -> tuple[str, ...] | None:
        for layout in layouts:
            found = [tuple(candidates(headings, name, self.chosen)) for name in layout]
            if all(found) and len(set(found)) == len(found) and set(self.chosen) <= {*layout, "t"}:
                return layout
        return None

    def _find_header(self, layouts: Layouts) -> tuple[int, str, list[str]]:
        """The last line above the numbers that names the columns, since a title may do so too."""
        lines = list(islice(io.StringIO(self.text), _LINES_BEFORE_HEADER))
        best = None
        for delimiters in (_DELIMITERS, " "):
            for line, content in enumerate(lines, start=1):
                names, is_header = content[:100_000].lstrip("# "), False
                for delimiter in delimiters:
                    for _, row in self._rows(names, delimiter, 0):
                        if _are_numbers(row) or (content[0] == "#" and _are_numbers(row[:1])):
                            continue
                        layout = self._layout([Heading.of(cell) for cell in row], layouts)
                        rank = line, len(layout or ()), len(row) * (delimiter != " ")
                        if layout and (best is None or rank > best[0]):
                            best, is_header = (rank, (line, delimiter, row)), True
                if best and not is_header and re.match(r"[^\w#]*\d|[^#].*\d.*[,;|\s].*\d", content):
                    break
            if best and best[0][1] > 1:
                break
        return best[1] if best else self._without_header(lines, layouts)

    def _without_header(self, lines: list[str], layouts: Layouts) -> tuple[int, str, list[str]]:
        """Numbers from the first line on will do, if it is clear which column is which."""
        first = next((line.strip() for line in lines if line.strip()[:1] not in ("", "#")), "")
        delimiter = next((d for d in ";\t|, " if d in first), ",")
        row = next((row for _, row in self._rows(first, delimiter, 0)), [])
        if _are_numbers(row) and len(row) == 1 and len(layouts[-1]) == 1:
            return 0, ";", list(layouts[-1])
        if _are_numbers(row) and self._layout([Heading.of("")] * len(row), layouts):
            return 0, delimiter, [f"column {number + 1}" for number in range(len(row))]
        names = next(layout for layout in layouts if len(layout) == 2)
        numbers = ", ".join(f"{name}: {n}" for n, name in enumerate(names, start=1))
        wanted = (f"{n} (as {shown(self.chosen[n])})" if n in self.chosen else n for n in names)
        raise ScenarioError(
            f"{self.origin}: no header names the columns {' and '.join(wanted)} (the file starts "
            f"with {shown(first)}); say which they are by name or number, as in columns: "
            f"{{{numbers}}}"
        )

    def _aligned(self, header: list[str]) -> list[str]:
        """Some programs pad a header with empty cells, and R leaves out that of its row names."""
        rows = [row for _, row in islice(self._body(), 50)]
        widths, named = {len(row) for row in rows}, [cell for cell in header if cell]
        if widths == {len(named)} and self.delimiter == "\t":
            return named
        first = "".join(islice(io.StringIO(self.text), self.header_line, self.header_line + 1))
        has_row_names = first.startswith('"') or (
            self.delimiter == " " and [row[0] for row in rows[:2]] in (["0", "1"], ["1", "2"])
        )
        return ["", *header] if has_row_names and widths == {len(header) + 1} else header

    def _index(self, name: str) -> int:
        try:
            return only_one(self.headings, name, candidates(self.headings, name, self.chosen))
        except ValueError as error:
            raise self.error(self.header_line, str(error)) from None

    def want(self, name: str) -> bool:
        """Read this column too, if there is one. Say whether there is."""
        if found := set(candidates(self.headings, name, self.chosen)) - {*self.columns.values()}:
            self.columns[name] = min(found)
        return bool(found)

    def read(self, may_have_gaps: bool = False) -> tuple[dict[str, FloatArray], Sequence[int]]:
        """The columns in SI, with NaN for a gap, and each row's line."""
        # Under a comma, a value in a nameless last column is more likely half of a decimal number.
        named = max(index for index, heading in enumerate(self.headings) if heading.text) + 1
        width = named if self.delimiter == "," else len(self.headings)
        numbers, lines, marks = array("d"), array("q"), _DecimalMarks(self.delimiter)
        spare = [
            i + 1
            for i in self.columns.values()
            if i + 1 < width and i + 1 not in self.columns.values()
        ]
        for line, row in self._body():
            if not lines and self._takes_units_from(row):
                continue
            if any(row[width:]) or (self.delimiter == " " and len(row) != width):
                raise self.error(
                    line,
                    "does not have one value for each name in the header; with decimal commas, "
                    "separate the columns by semicolons",
                )
            row += [""] * (width - len(row))
            for name, index in self.columns.items():
                cell = row[index]
                if may_have_gaps and _GAP.fullmatch(cell):
                    numbers.append(math.nan)
                    continue
                if not cell:
                    raise self.error(line, f"column {name} is empty; fill it or delete the row")
                try:
                    numbers.append(to_number(marks.noted(cell, line, name)))
                except ValueError as error:
                    raise self.error(line, f"column {name}: {error}") from None
            spare = [i for i in spare if row[i].isdecimal() or not row[i]]
            marks.has_spare_digits |= any(row[i] for i in spare)
            lines.append(line)
        if not lines:
            raise ScenarioError(f"{self.origin}: has no rows under its header; add some")
        marks.has_spare_digits &= bool(spare)
        marks.check(self)
        table = np.frombuffer(numbers).reshape(len(lines), -1)
        return {
            name: table[:, i] * self._factor(name) for i, name in enumerate(self.columns)
        }, lines

    def _takes_units_from(self, row: list[str]) -> bool:
        cells = {name: row[i] if i < len(row) else "" for name, i in self.columns.items()}
        if not any(map(str.isalpha, "".join(cells.values()))) and set(cells.values()) != {"-"}:
            return False
        if is_units := all(is_unit_of(name, cell) for name, cell in cells.items()):
            for name, index in self.columns.items():
                if (unit := cells[name].strip("([]) ")) in ("", "-"):
                    continue
                above, before = self.headings[index].unit, self._factor(name)
                self.headings[index] = self.headings[index]._replace(unit=unit)
                if above and not math.isclose(before, self._factor(name)):
                    message = f"column {name} has both {shown(above)} and {shown(unit)} as its unit"
                    raise self.error(self.header_line, f"{message}; keep one")
        return is_units

    def _factor(self, name: str) -> float:
        try:
            return self.headings[self.columns[name]].factor(name)
        except ValueError as error:
            raise self.error(self.header_line, f"column {name}: {error}") from None


class _DecimalMarks:
    """Watches the points and commas in a table's numbers, for readings that are in doubt."""

    def __init__(self, delimiter: str) -> None:
        self.delimiter, self.has_spare_digits = delimiter, False
        self.first: dict[str, tuple[int, str, str]] = {}
        self.counts = {",": 0, ".": 0}
        self.may_group = {",": True, ".": True}

    def noted(self, cell: str, line: int, column: str) -> str:
        for mark in ",.":
            if mark in cell:
                self.first.setdefault(mark, (line, column, cell))
                self.counts[mark] += 1
                self.may_group[mark] = self.may_group[mark] and bool(_THOUSANDS.fullmatch(cell))
        if cell.count(",") + cell.count(".") > 1 and re.fullmatch(r"[-+\d.,]+", cell):
            raise ValueError(f"{shown(cell)} has a thousands separator; remove it")
        return cell.replace(",", ".")

    def check(self, sheet: Sheet) -> None:
        # The mark that the delimiter does not suggest may group thousands, as in 1,200 or 1.200.
        odd, message = "." if self.delimiter == ";" else ",", ""
        if len(self.first) == 2:
            odd = min(self.counts, key=self.counts.__getitem__)
            message = ": the file mixes '.' and ',' in numbers; use only '.'"
        elif odd in self.first and self.may_group[odd]:
            message = (
                " could hold decimals or thousands; add a final 0, or remove the "
                "thousands separator"
            )
        if message:
            line, column, cell = self.first[odd]
            raise sheet.error(line, f"column {column}: {shown(cell)}{message}")
        if self.delimiter == "," and not self.first and self.has_spare_digits:
            sheet.notes.append(
                "has only whole numbers, with more digits in the next column; if those "
                "are decimals after a comma, separate the columns by semicolons"
            )


def _are_numbers(row: list[str]) -> bool:
    return any(row) and all(re.fullmatch(r"[-+\d.,;|eE\s]*", cell) for cell in row)


def _is_comment(row: list[str]) -> bool:
    """A line after #, unless that starts a spreadsheet's error such as #DIV/0! or #N/A."""
    if not row[0].startswith("#"):
        return False
    return not (re.fullmatch(r"##+|#[^\s\d.-]\S*", row[0]) and any(row[1:]))

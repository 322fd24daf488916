"""Columns of numbers from a CSV file, as spreadsheets, programs and people write it."""

import io
import math
import re
from array import array
from collections.abc import Iterator, Mapping
from itertools import islice, takewhile

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._errors import ScenarioError, shown
from hughes._readers import cells, limits
from hughes._readers.headings import (
    LINES_BEFORE_HEADER,
    STOPWATCH,
    Chosen,
    Header,
    Heading,
    Layouts,
    candidates,
    find_header,
    is_unit_of,
    layout_of,
    only_one,
    quantity_in,
    rows_of,
)
from hughes._readers.point_table import PointTable
from hughes._readers.quantities import to_si
from hughes._readers.source import ColumnRange, Table
from hughes._readers.values import to_number
from hughes._wording import and_more

_FEWEST_ABOVE_A_SUM = 5  # rows; with fewer, a last row that is their sum may be chance
_MOST_NAMED = 4

#: The numbers of some columns, each row's line, and the last two rows as they are written.
_Cells = tuple[FloatArray, IntArray, list[list[str]]]


class Rows:
    """The rows of text under a header. Errors name `origin`."""

    def __init__(self, origin: str, text: str, header: Header) -> None:
        self.origin, self.text = origin, text
        self.header_line, self.delimiter, self.header = header
        self.headings = [Heading.of(cell) for cell in self._aligned(self.header)]

    def error(self, line: int, message: str) -> ScenarioError:
        return ScenarioError(f"{self.origin}, line {line}: {message}")

    def misfit(self, line: int) -> ScenarioError:
        return self.error(
            line,
            "does not have one value for each name in the header; with decimal commas, "
            "separate the columns by semicolons",
        )

    def filled(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row that holds anything, with its line."""
        for line, row in rows_of(self.origin, self.text, self.delimiter, self.header_line):
            if any(row) and row != self.header:
                yield line, row

    def body(self) -> Iterator[tuple[int, list[str]]]:
        return ((line, row) for line, row in self.filled() if not cells.is_comment(row))

    def _aligned(self, header: list[str]) -> list[str]:
        """Some programs pad a header with empty cells, and R leaves out that of its row names."""
        rows = [row for _, row in islice(self.body(), 50)]
        widths, named = {len(row) for row in rows}, [cell for cell in header if cell]
        if widths == {len(named)} and self.delimiter == "\t":
            return named
        first = "".join(islice(io.StringIO(self.text), self.header_line, self.header_line + 1))
        has_row_names = first.startswith('"') or (
            self.delimiter == " " and [row[0] for row in rows[:2]] in (["0", "1"], ["1", "2"])
        )
        return ["", *header] if has_row_names and widths == {len(header) + 1} else header


class Sheet(Rows):
    """A table whose header names all the columns of one of `layouts`, of which the first wins.

    `chosen` says which column is which, where the header does not.
    """

    def __init__(
        self, origin: str, text: str, layouts: Layouts, chosen: Chosen, most: int | None = None
    ) -> None:
        most, lines = most or limits.POINTS, text.count("\n")
        if lines > 2 * most + LINES_BEFORE_HEADER or (
            lines > most and sum(1 for _ in re.finditer(r"\n[^\n\d]{0,20}\d", text)) > most
        ):
            raise ScenarioError(f"{origin}: has more than the limit of {most:,} rows; thin it")
        super().__init__(origin, text, find_header(origin, text, layouts, chosen))
        self.chosen = chosen
        self.notes: list[str] = []  # what is doubtful
        self.ranges: list[ColumnRange] = []  # of the columns that were read
        self.rows, self.has_stopwatch_times = 0, False
        self.layout = layout_of(self.headings, layouts, chosen) or layouts[0]
        self.descriptions = self._pass_descriptions()

    def _pass_descriptions(self) -> list[list[str]]:
        """Return the rows of text between the header and a row of units, as CFAST writes them.

        The body then starts at that row of units.
        """
        own = {name: self.find(name)[0] for name in self.layout if self.find(name)}

        def is_text(row: list[str]) -> bool:
            """A room may be called 101, so only the layout's own columns count."""
            return not any(cells.is_number(row[n]) for n in own.values() if n < len(row))

        rows = list(takewhile(lambda row: is_text(row[1]), islice(self.body(), 4)))
        if len(rows) < 2 or any(len(row) != len(self.headings) for _, row in rows):
            return []
        units = rows[-1][1]
        if any(map(cells.is_number, units)) or not all(
            is_unit_of(k, units[n]) for k, n in own.items()
        ):
            return []
        self.header_line = rows[-1][0] - 1
        return [row for _, row in rows[:-1]]

    def table(self, first: FloatArray, second: FloatArray, lines: IntArray, gaps: int = 0) -> Table:
        points = PointTable(np.column_stack((first, second)))
        return Table(points, lines, self.notes, gaps, self.rows, self.ranges)

    def find(self, name: str) -> list[int]:
        return candidates(self.headings, name, self.chosen)

    def index(self, name: str) -> int:
        try:
            return only_one(self.headings, name, self.find(name))
        except ValueError as error:
            raise self.error(self.header_line, str(error)) from None

    def read_named(
        self, *optional: str, may_have_gaps: bool = False
    ) -> tuple[dict[str, FloatArray], IntArray]:
        """The layout's columns, and any of the `optional` ones that there are."""
        names = {self.index(name): name for name in self.layout}
        for name in optional:
            if found := set(self.find(name)) - names.keys():
                names[min(found)] = name
        columns, lines = self.read(names, may_have_gaps)
        return {name: columns[index] for index, name in names.items()}, lines

    def read(
        self, names: Mapping[int, str], may_have_gaps: bool = False
    ) -> tuple[dict[int, FloatArray], IntArray]:
        """These columns in SI, with NaN for a gap, and each row's line."""
        table, lines, last_rows = self._at_once(names) or self._by_cell(names, may_have_gaps)
        self.rows = rows = len(lines) - self._ends_in_a_statistic(table, lines, last_rows)
        columns = {
            index: self._in_si(table[:rows, place], index, name)
            for place, (index, name) in enumerate(names.items())
        }
        return columns, lines[:rows]

    def _at_once(self, names: Mapping[int, str]) -> _Cells | None:
        """A program's output, with a plain number in every cell, is read twenty times as fast."""
        body = "".join(self.text.split("\n", self.header_line)[self.header_line :]).rstrip()
        is_plain = self.delimiter == "," and "." in body and self.headings[-1].text
        if not is_plain or re.search(r"[^-+0-9.eE, \n]", body):
            return None
        lines = body.split("\n")
        try:
            table = np.loadtxt(lines, delimiter=",", ndmin=2)
        except ValueError:
            return None
        sizes = np.abs(table)
        if table.shape != (len(lines), len(self.headings)) or sizes.max() > limits.LARGEST_NUMBER:
            return None
        numbers = np.where(sizes > limits.ROUNDS_TO_ZERO, table, 0.0)[:, list(names)]
        last_rows = [line.split(",") for line in lines[-2:]]
        return numbers, self.header_line + 1 + np.arange(len(lines)), last_rows

    def _by_cell(self, names: Mapping[int, str], may_have_gaps: bool) -> _Cells:
        # Under a comma, a value in a nameless last column is more likely half of a decimal number.
        named = max(index for index, heading in enumerate(self.headings) if heading.text) + 1
        width = named if self.delimiter == "," else len(self.headings)
        numbers, lines, marks = array("d"), array("q"), cells.DecimalMarks(self.delimiter)
        spare = [i + 1 for i in names if i + 1 < width and i + 1 not in names]
        has_spare_digits = False
        spare = [i for i in spare if not any(map(self.headings[i].fit, ("count", "remaining")))]
        last_rows: list[list[str]] = []
        for line, row in self._data_rows(names):
            if any(row[width:]) or (self.delimiter == " " and len(row) != width):
                raise self.misfit(line)
            row += [""] * (width - len(row))
            for index, name in names.items():
                cell = row[index]
                try:
                    if may_have_gaps and cells.GAP.fullmatch(cell):
                        numbers.append(math.nan)
                    elif ":" in cell and name == "t":
                        numbers.append(self._stopwatch_time(cell, index))
                    elif cell:
                        numbers.append(to_number(marks.noted(cell, line, name)))
                    else:
                        raise self.error(line, f"column {name} is empty; fill it or delete the row")
                except ScenarioError:
                    raise
                except ValueError as error:
                    message = str(error).replace(
                        ", 3/5 or 60 m", " or 3/5, with any unit in the header"
                    )
                    raise self.error(line, f"column {name}: {message}") from None
            spare = [i for i in spare if row[i].isdecimal() or not row[i]]
            has_spare_digits |= any(row[i] for i in spare)
            lines.append(line)
            last_rows = [*last_rows[-1:], row]
        if not lines:
            raise ScenarioError(f"{self.origin}: has no rows under its header; add some")
        if fault := marks.fault():
            raise self.error(*fault)
        if self.delimiter == "," and spare and has_spare_digits and not marks.first:
            self.notes.append(
                "has only whole numbers, with more digits in the next column; if those are "
                "decimals after a comma, separate the columns by semicolons"
            )
        return np.frombuffer(numbers).reshape(len(lines), len(names)), np.array(lines), last_rows

    def _data_rows(self, names: Mapping[int, str]) -> Iterator[tuple[int, list[str]]]:
        """Return the rows without one of units or of totals, unless the table has nothing else."""
        summaries: list[tuple[int, list[str], str]] = []
        has_data = follows_one = False
        for line, row in self.body():
            if not has_data and self._takes_units_from(row, names):
                continue
            if label := cells.summary_label(row, follows_one):
                summaries.append((line, row, label))
            else:
                has_data = True
                yield line, row
            follows_one = bool(label)
        if not has_data:
            yield from ((line, row) for line, row, _ in summaries)
        elif summaries:
            listed = [f"line {line} ({shown(label)})" for line, _, label in summaries]
            self.notes.append(
                f"sums up its other rows in {and_more(listed, _MOST_NAMED)}, which is left out; "
                "if that is data, give it another label"
            )

    def _ends_in_a_statistic(
        self, table: FloatArray, lines: IntArray, last_rows: list[list[str]]
    ) -> bool:
        """One with no label, or a label that is not known."""
        label = next((cell for cell in last_rows[-1] if cell[:1].isalpha()), "")
        if (statistic := cells.statistic_in_last_row(table, label)) is None:
            return False
        before, last = ([(bool(cell), cell[:1].isalpha()) for cell in row] for row in last_rows)
        is_set_apart = before != last or lines[-1] - lines[-2] > lines[-2] - lines[-3]
        is_long = len(table) > _FEWEST_ABOVE_A_SUM
        is_sure = is_set_apart or statistic in ("min", "max") or (statistic == "sum" and is_long)
        if is_sure or is_long or statistic == "sum":
            fate = (
                "is left out; if it is data, move it up"
                if is_sure
                else "is read as data; if it is not, delete it"
            )
            self.notes.append(
                f"has the {statistic} of its other rows in line {lines[-1]}, which {fate}"
            )
        return bool(is_sure)

    def take_row_of_units(self) -> None:
        """Give every heading its unit, from the row above as in FDS, or from a row below."""
        time, above = self.index("t"), max(self.header_line - 2, 0)
        rows = [
            *islice(
                rows_of(self.origin, self.text, self.delimiter, above), int(self.header_line > 1)
            ),
            *islice(self.body(), 1),
        ]
        for _, row in rows:
            if (
                len(row) == len(self.headings)
                and row[time][:1].isalpha()
                and is_unit_of("t", row[time])
            ):
                self.headings = [
                    one._replace(unit=one.unit or unit.strip("([]) "))
                    for one, unit in zip(self.headings, row, strict=True)
                ]

    def _takes_units_from(self, row: list[str], names: Mapping[int, str]) -> bool:
        units = {index: row[index] if index < len(row) else "" for index in names}
        if not any(map(str.isalpha, "".join(units.values()))) and set(units.values()) != {"-"}:
            return False
        known = [cell for index, cell in units.items() if is_unit_of(names[index], cell)]
        has_units = any(cell[:1].isalpha() for cell in known) and not any(map(cells.is_number, row))
        if len(known) < len(units) and not has_units:
            return False
        for index, name in names.items():
            if (unit := units[index].strip("([]) ")) not in ("", "-"):
                above = self.headings[index].unit and self._unit(index, name)
                self.headings[index] = self.headings[index]._replace(unit=unit)
                self._unit(index, name)  # which names a unit that is not known
                if above and not math.isclose(*(self._size(u, name) for u in (above, unit))):
                    message = f"column {name} has both {shown(above)} and {shown(unit)} as its unit"
                    raise self.error(self.header_line, f"{message}; keep one")
        return True

    def _unit(self, index: int, name: str) -> str:
        try:
            unit = self.headings[index].unit_of(name)
            self._size(unit, name)
        except ValueError as error:
            raise self.error(self.header_line, f"column {name}: {error}") from None
        return unit

    def _size(self, unit: str, name: str) -> float:
        is_si = not unit or (name == "t" and STOPWATCH.fullmatch(unit))
        return 1.0 if is_si else float(to_si(1.0, unit, quantity_in(name)))

    def _stopwatch_time(self, cell: str, index: int) -> float:
        """Return a stopwatch's time in the column's unit."""
        self.has_stopwatch_times = True
        unit = self._unit(index, "t")
        size = self._size(unit, "t")
        has_hours_first = size == 3600 or bool(re.fullmatch(r"(?i)h+:m+(in)?", unit))
        return cells.stopwatch_seconds(cell, has_hours_first) / size

    def _in_si(self, values: FloatArray, index: int, name: str) -> FloatArray:
        heading, unit = self.headings[index], self._unit(index, name)
        if doubt := heading.doubt(name):
            self.notes.append(f"is read in SI: {doubt}")
        try:
            is_si = not unit or STOPWATCH.fullmatch(unit)
            converted: FloatArray = (
                values.copy() if is_si else to_si(values, unit, quantity_in(name))
            )
        except ValueError as error:
            raise self.error(self.header_line, f"column {name}: {error}") from None
        if name == "t" and self.has_stopwatch_times:
            unit = (
                unit
                if STOPWATCH.fullmatch(unit) or self._size(unit, name) == 3600
                else "m:ss or h:mm:ss"
            )
            if converted.min() >= 3600:
                self.notes.append("may hold times of day; count them from the alarm")
        if not np.isnan(converted).all():
            extremes = float(np.nanmin(converted)), float(np.nanmax(converted))
            self.ranges.append(ColumnRange(heading.text, quantity_in(name), unit, *extremes))
        return converted

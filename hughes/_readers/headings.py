"""Which column of a table is which, and in what unit."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from hughes._errors import ScenarioError, shown
from hughes._readers import limits
from hughes._readers.cells import is_number
from hughes._readers.quantities import is_area_for_each, measure_of, unit_factor
from hughes._readers.values import plain
from hughes._units import unit_names

#: For each column, the names or the numbers by which the user has chosen it.
Chosen = Mapping[str, list[str]]

# Each column's quantity, and the words that stand for it besides its own name.
_COLUMNS = {
    "x": ("length", "position pos location distance chainage"),
    "x_left": ("length", ""),
    "x_right": ("length", ""),
    "y": ("length", ""),
    "xi": ("length", "\u03be"),
    "t": ("time", "time seconds minutes"),
    "frame": ("people", "timestep"),  # a plain count
    "density": ("density", "rho \u03c1 dens"),
    "speed": ("speed", "velocity vel v"),
    "count": ("people", "cumulative cummulative evacuated exited"),
    "remaining": ("people", "inside"),
    "exit": ("people", ""),  # text has the quantity of a plain count
    "extinction": ("extinction", "ext k"),
    "optical_density": ("extinction", "od ulod llod"),
    "visibility": ("length", "vis"),
    "co": ("trace_gas", "carbon_monoxide"),
    "co2": ("gas", "carbon_dioxide"),
    "o2": ("gas", "oxygen"),
}
# With one of these, a column holds something else than its other word says.
OTHER = {"std", "sd", "stdev", "var", "variance", "err", "error", "max", "step", "left", "right"}
_NO_UNIT = ("", "-", "1", "dimensionless")
_QUALIFIER = r"total|all|mean|avg|average|median|raw|out|end|pre|abs|rel|obs|sim|exp|fit|id|\d+"
_PLAIN = r"in|at|day|exit|door|left|time|pos|dens|vel|rho|ped"
# Words that may well be units, but whose size is not known.
_FOREIGN = (
    r"px|pix|pixels?|frames?|ticks?|steps?|cells?|[unm\u03bc]sec|[un\u03bc]s|[un\u03bc]m|mn|rpm"
    r"|pct|percent|%|thousands?|k"
)
STOPWATCH = re.compile(r"(h+:)?m+:s+(\.\w+)?|min:s(ec)?|h+:m+(in)?", re.IGNORECASE)

Layouts = Sequence[tuple[str, ...]]
LINES_BEFORE_HEADER = 100
_LONGEST_CELL = 1000
_LONGEST_LINE = 400_000  # characters, of which more are not looked at for a header
_DELIMITERS = ",;\t| "
_SUBSCRIPTS = str.maketrans({0x2080 + digit: str(digit) for digit in range(10)})


def quantity_in(column: str) -> str:
    return _COLUMNS[column][0]


def names_of(column: str) -> list[str]:
    return [column, *_COLUMNS[column][1].split()]


class Heading(NamedTuple):
    text: str
    words: tuple[str, ...]
    unit: str  # as given in brackets

    @classmethod
    def of(cls, cell: str) -> "Heading":
        text = cell.strip(" #:*")
        name = re.sub(rf"(?i)[(\[]({_QUALIFIER})[)\]]", " ", text)
        name, unit = (*re.split(r"[(\[]|\s(?:in|/)\s|/(?=[a-z])", name, maxsplit=1), "")[:2]
        words = re.findall(
            r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower().translate(_SUBSCRIPTS)
        )
        return cls(text, tuple(words), re.sub(r"[)\]]\s*$", "", unit).strip())

    def fit(self, column: str) -> float:
        """3 for its own name, 2 for another word for it, 1 for either among others, or else 0."""
        names = names_of(column)
        if column == "t" and self.words == ("t",) and self.text[0] == "T":
            return 1.5  # beside a column `Time`, it is a temperature
        if "_".join(self.words) == column:
            return 3
        if "".join(self.words) in names:
            return 2
        if "_" in column:
            return int("_".join(self.words[:2]) == column)
        if OTHER.intersection(self.words):
            return 0
        # A letter counts only at the start: v_mean is a speed, but pos_x and speed_x are doubtful.
        return int(any(w in names and (len(w) > 1 or not i) for i, w in enumerate(self.words)))

    def unit_of(self, column: str) -> str:
        """Return a heading's unit, from its brackets or its words, as in x_cm. It may be empty."""
        quantity = quantity_in(column)
        if quantity == "people":  # whose brackets may name an exit
            scaled = (w for w in (*self.words[1:], self.unit.lower()) if re.fullmatch(_FOREIGN, w))
            return "" if column == "frame" else next(scaled, "")
        if self.unit.lower() not in _NO_UNIT:
            return self.unit
        for unit in self._readings(quantity):
            if is_unit_of(column, unit):
                return unit
        for word in self.words[1:]:
            is_measure = (measure := measure_of(word)) and (measure.length or measure.time)
            if re.fullmatch(_FOREIGN, word) or (
                is_measure and word not in ("in", "min", "day", "second")
            ):
                raise ValueError(self._about(word, column, "is no known unit of it"))
        return ""

    def _readings(self, quantity: str) -> Iterator[str]:
        """The units that its words may spell, the longest first. min_time is a minimum."""
        first = int(len(self.words) > 1 and self.words[0] not in ("minutes", "hours"))
        spans = sorted(
            combinations(range(first, len(self.words) + 1), 2), key=lambda s: s[0] - s[1]
        )
        for start, end in spans:
            words = self.words[start:end]
            is_english = words[-1] in ("in", "second") and end < len(self.words)
            if is_english or "day" in words:
                continue
            if not any(word.isdecimal() for word in words):
                yield from (" ".join(words), "/".join(words))
            if quantity == "density" and len(words) == 1:  # as in density_pm2
                yield "/" + words[0].removeprefix("p")
            elif words == ("ms",):
                yield "m/s"

    def doubt(self, column: str) -> str | None:
        """About a short last word, which may be a unit that is not known."""
        last = self.words[-1] if len(self.words) > 1 else ""
        is_short = last.isalpha() and 2 <= len(last) <= 4
        if not is_short or quantity_in(column) == "people" or self.unit_of(column):
            return None
        is_plain = re.fullmatch(f"{_QUALIFIER}|{_PLAIN}", last)
        return None if is_plain else self._about(last, column, "is not read as a unit")

    def _about(self, word: str, column: str, fault: str) -> str:
        unit = getattr(unit_names("si"), quantity_in(column)).replace("\xb2", "2")
        return (
            f"{shown(word)} in {shown(self.text)} {fault}; give the column's unit in brackets, as "
            f"in '{column} ({unit})'"
        )


def is_unit_of(column: str, cell: str) -> bool:
    unit, quantity = cell.strip("([]) "), quantity_in(column)
    if unit.lower() in _NO_UNIT or (quantity == "time" and STOPWATCH.fullmatch(unit)):
        return True
    try:
        return (quantity == "density" and is_area_for_each(unit)) or unit_factor(unit, quantity) > 0
    except ValueError:
        return False


def candidates(headings: list[Heading], column: str, chosen: Chosen) -> list[int]:
    """The positions of the headings that fit best. A number in `chosen` counts from 1."""
    if column in chosen:
        each = [named(headings, Heading.of(name)) for name in chosen[column]]
        return [index for own in each for index in own] if all(each) else []
    fits = [heading.fit(column) for heading in headings]
    best = max(fits, default=0)
    return [i for i, fit in enumerate(fits) if fit == best > 0]


def named(headings: list[Heading], wanted: Heading) -> list[int]:
    """Return the positions of the headings that have this text, these words or this number."""
    found = [i for i, h in enumerate(headings) if h.text.lower() == wanted.text.lower()]
    found = found or [i for i, h in enumerate(headings) if h.words == wanted.words != ()]
    if found or not wanted.text.isdecimal():
        return found
    return [int(wanted.text) - 1] if 1 <= int(wanted.text[:9]) <= len(headings) else []


def only_one(headings: list[Heading], column: str, found: list[int]) -> int:
    if len(found) > 1:
        one, other = (shown(headings[i].text) for i in found[:2])
        raise ValueError(
            f"column {column} appears twice, as {one} and {other}; choose one by its number, with "
            f"columns: {{{column}: {found[0] + 1}}}"
        )
    return found[0]


class Header(NamedTuple):
    line: int  # 0 if the file has none
    delimiter: str
    cells: list[str]


def rows_of(
    origin: str, text: str, delimiter: str, skip: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """Return a file's rows with their line numbers."""
    lines: Iterator[str] = islice(io.StringIO(text), skip, None)
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield skip + reader.line_num, [_unquoted(plain(cell)) for cell in row]
    except csv.Error as error:
        message = f"{origin}, line {skip + reader.line_num}: {error}; check the quotes"
        raise ScenarioError(message) from None


def layout_of(headings: list[Heading], layouts: Layouts, chosen: Chosen) -> tuple[str, ...] | None:
    for layout in layouts:
        found = [tuple(candidates(headings, name, chosen)) for name in layout]
        if all(found) and len(set(found)) == len(found) and set(chosen) <= {*layout, "t", "exit"}:
            return layout
    return None


def _unquoted(cell: str) -> str:
    """Remove single quotes, and the one by which a spreadsheet marks a number as text."""
    if cell[:1] != "'":
        return cell
    return cell[1:-1] if cell[1:].endswith("'") else cell[1:] if is_number(cell[1:]) else cell


def first_lines(origin: str, text: str) -> list[str]:
    """Return the lines that may hold the header."""
    lines = list(islice(io.StringIO(text), LINES_BEFORE_HEADER))
    if any(
        line.count(delimiter) >= limits.COLUMNS for line in lines for delimiter in _DELIMITERS[:4]
    ):
        raise ScenarioError(
            f"{origin}: has more than the limit of {limits.COLUMNS:,} columns; keep those that you "
            f"need"
        )
    return [line[:_LONGEST_LINE] for line in lines]


def _cells(origin: str, line: str, delimiter: str) -> list[str]:
    if delimiter not in line.strip(" "):
        line = line[:_LONGEST_CELL]
    return next((row for _, row in rows_of(origin, line, delimiter)), [])


def readings_of(origin: str, number: int, line: str) -> list[Header]:
    """Return a line as each delimiter splits it. Where spaces do, a name may hold some too."""
    names = line.lstrip("# ").strip("\n ")
    spaced = re.split(r"\s{2,}|\t", names), re.split(r"\s+(?![\s(\[])", names)
    return [
        *(Header(number, d, _cells(origin, names, d)) for d in _DELIMITERS),
        *(Header(number, " ", list(map(plain, own))) for own in spaced),
    ]


def find_header(origin: str, text: str, layouts: Layouts, chosen: Chosen) -> Header:
    """Return the first line above the numbers that can be their header.

    That is one with a name for each of them. Otherwise it is the last line that names the columns,
    since a title may name them too.
    """
    lines = first_lines(origin, text)

    def rank(header: Header) -> tuple[int, ...] | None:
        """Higher is better. Above all, a header must fit the numbers under it."""
        headings = [Heading.of(cell[:_LONGEST_CELL]) for cell in header.cells]
        if (layout := layout_of(headings, layouts, chosen)) is None:
            return None
        own = {name: candidates(headings, name, chosen)[0] for name in layout}
        if any(is_number(header.cells[index]) for index in own.values()):
            return None
        below = (
            _cells(origin, line, header.delimiter)
            for line in lines[header.line :]
            if line[0] != "#"
        )
        first = next((row for row in below if any(map(is_number, row))), [])
        is_units = all(
            name in chosen and is_unit_of(name, header.cells[i]) for name, i in own.items()
        )
        is_plain = all(name in chosen or headings[i].fit(name) > 1 for name, i in own.items())
        is_whole = is_plain and len(first) == len(headings) > 1 and all(header.cells[1:])
        numbers = sum(map(is_number, first[: len(headings)]))
        is_delimited = header.delimiter != " " and len(layout) > 1
        order = (
            LINES_BEFORE_HEADER * 2 - header.line
            if is_whole and header.delimiter != " "
            else header.line
        )
        return (
            bool(numbers),
            is_delimited,
            not is_units,
            order,
            len(layout),
            numbers,
            len(first) == len(headings),
        )

    best: tuple[tuple[int, ...], Header] | None = None
    for number, line in enumerate(lines, start=1):
        if len(line) > _LONGEST_CELL and not re.search(r"[a-df-zA-DF-Z]", line):
            break  # a wide row of numbers takes long to rank
        readings = readings_of(origin, number, line)
        if line[0] == "#" and any(is_number(row[0]) for _, _, row in readings if row):
            continue
        ranked = [(value, header) for header in readings if (value := rank(header))]
        best = max([*filter(None, [best]), *ranked], key=lambda pair: pair[0], default=None)
        is_data = line[0] != "#" and any(any(map(is_number, row)) for _, _, row in readings[:4])
        is_spaced_data = re.match(r"[^\w#]*\d|[^#].*\d.*\s.*\d", line[:_LONGEST_CELL])
        if best and not ranked and (is_data or is_spaced_data):
            break
    return best[1] if best else without_header(origin, lines, layouts, chosen)


def without_header(origin: str, lines: list[str], layouts: Layouts, chosen: Chosen) -> Header:
    """Numbers from the first line on will do, if it is clear which column is which."""
    line = next((line.strip() for line in lines if line.strip()[:1] not in ("", "#")), "")
    delimiter = next((d for d in ";\t|, " if d in line), ",")
    row = _cells(origin, line, delimiter)
    if is_number(line) and len(row) == 1 and ("t",) in layouts:
        return Header(0, ";", ["t"])
    numbered = [layout for layout in layouts if set(layout) <= set(chosen)]
    if any(map(is_number, row)) and layout_of([Heading.of("")] * len(row), numbered, chosen):
        return Header(0, delimiter, [f"column {number + 1}" for number in range(len(row))])
    is_single = len(row) == 1 and ("t",) in layouts
    pairs = (layout for layout in layouts if len(layout) == 2)
    names = ("t",) if is_single else next(pairs, layouts[-1])
    numbers = ", ".join(f"{name}: {n}" for n, name in enumerate(names, start=1))
    wanted = (f"{n} (as {shown(chosen[n][0])})" if n in chosen else n for n in names)
    raise ScenarioError(
        f"{origin}: no header names the columns {' and '.join(wanted)} (the file starts with "
        f"{shown(line)}); say which they are by name or number, as in columns: {{{numbers}}}"
    )

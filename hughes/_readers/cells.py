"""What a table's cells and rows hold: numbers, stopwatch times, comments and totals."""

import re

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import shown

GAP = re.compile(r"|-|[-+]?(nan|inf|infinity)|n/?a|null|none|#.*", re.IGNORECASE)

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")
_STOPWATCH_TIME = re.compile(r"(\d{1,6}):(?:([0-5]\d):)?([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,:]*([eE][-+]?\d+)?")
_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|mean|average|avg|median|overall|s\.?d|st?d\.? ?dev|std|standard "
    r"deviation|variance|m(ax|in)imum|gesamt|summe|mittelwert|moyenne|somme|\u03c3)\b.{0,30}",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(max|min|n|count|all|range)[.:]?", re.IGNORECASE)  # or a person's name


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_comment(row: list[str]) -> bool:
    """A line after #, unless that starts a spreadsheet's error such as #DIV/0! or #N/A."""
    if not row[0].startswith("#"):
        return False
    return not (re.fullmatch(r"##+|#[^\s\d.-]\S*", row[0]) and any(row[1:]))


def summary_label(row: list[str], follows_one: bool) -> str | None:
    """The word by which a row says that it sums up the others."""
    for cell in row:
        is_word = cell[:1].isalpha()
        if is_word and (_SUMMARY.fullmatch(cell) or (follows_one and _STATISTIC.fullmatch(cell))):
            return cell
    return None


def statistic_in_last_row(table: FloatArray, label: str) -> str | None:
    """Name the statistic that the last row is of those above it, in every column."""
    if len(table) < 4 or np.isnan(table[-1]).any() or not np.nanstd(table[:-1], axis=0).all():
        return None
    above, last = table[:-1], table[-1]
    decimals = [len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in last]
    rounding = np.minimum(0.51 * 10.0 ** -np.array(decimals), 0.005 * np.abs(last))
    statistics = {"sum": np.nansum, "mean": np.nanmean, "max": np.nanmax, "min": np.nanmin}
    for name, of in statistics.items():
        is_meant = name in ("sum", "mean") or label.lower().startswith(name)
        if is_meant and (np.abs(of(above, axis=0) - last) <= rounding).all():  # type: ignore[operator]
            return name
    return None


def stopwatch_seconds(cell: str, has_hours_first: bool) -> float:
    """Return the seconds of h:mm:ss, or else of m:ss or h:mm."""
    if (parts := _STOPWATCH_TIME.fullmatch(cell)) is None:
        raise ValueError(f"{shown(cell)} is not a time; write it like 75.5, 1:15.5 or 0:01:15.5")
    first, last = float(parts[1]), float(parts[3].replace(",", "."))
    if parts[2]:
        return 3600 * first + 60 * float(parts[2]) + last
    return (60 * first + last) * (60 if has_hours_first else 1)


class DecimalMarks:
    """Watches the points and commas in a table's numbers, for readings that are in doubt."""

    def __init__(self, delimiter: str) -> None:
        self.delimiter = delimiter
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

    def fault(self) -> tuple[int, str] | None:
        """A line, and what is wrong there."""
        # The mark that the delimiter does not suggest may group thousands, as in 1,200 or 1.200.
        odd = "." if self.delimiter == ";" else ","
        if len(self.first) == 2:
            odd = min(self.counts, key=self.counts.__getitem__)
            message = ": the file mixes '.' and ',' in numbers; use only '.'"
        elif odd in self.first and self.may_group[odd]:
            message = (
                " could hold decimals or thousands; add a final 0, or remove the "
                "thousands separator"
            )
        else:
            return None
        line, column, cell = self.first[odd]
        return line, f"column {column}: {shown(cell)}{message}"

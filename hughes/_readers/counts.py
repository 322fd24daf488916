"""Tables of people over time: running counts, of one exit or several, or a row for each person."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._errors import BadValueError, shown, suggest
from hughes._readers.cells import is_number
from hughes._readers.csv_reader import Sheet
from hughes._readers.headings import Heading
from hughes._readers.point_table import PointTable
from hughes._readers.source import Table
from hughes._readers.values import key_name

_IDENTIFIERS = {"", "id", "pid", "person", "pedestrian", "agent", "name", "note", "comment", "no"}
_EXIT_COLUMN = r"(exit|door|gate|stair)( (name|id|no|number|used))?"
_FILLERS = {
    "count",
    "counts",
    "cumulative",
    "cummulative",
    "evacuated",
    "exited",
    "out",
    "exit",
    "n",
}
_ROWS_LOOKED_AT = 200

FINAL_COUNTS = ("exit", "count")


def read_counts(sheet: Sheet, options: Mapping[str, Any]) -> Table:
    """The points add up all exits. With several, the key `exits` holds each one's own too."""
    if sheet.layout == FINAL_COUNTS:
        return _final_counts(sheet, options.get("exit"))
    clock, wanted = sheet.index("t"), options.get("exit")
    numeric, texts = _other_columns(sheet, clock)
    labels = _exit_column(sheet, numeric, texts)
    numeric = {index: values for index, values in numeric.items() if index != labels}
    counted = _counting_columns(sheet, numeric, wanted)
    if not counted and sheet.layout == ("t", "remaining"):
        return _from_remaining(sheet)
    if not counted and "t" not in sheet.chosen and numeric:
        raise _which_is_it(sheet, clock, numeric)
    columns, lines = sheet.read({clock: "t"} | dict.fromkeys(counted, "count"))
    t, exits = columns[clock], _labels(sheet, labels, lines)
    if not counted:
        order = t.argsort().repeat(2)  # the count jumps at each person
        if wanted and len(set(exits)) > 1:
            order = order[exits[order] == _pick(sheet, exits, wanted)]
        table = sheet.table(t[order], _jumps(len(order)), lines[order])
        own = {name: t[order][exits[order] == name] for name in set(exits[order].tolist())}
        return _with_exits(
            table, {name: (times, _jumps(len(times))) for name, times in own.items()}
        )
    counts = np.sum([columns[index] for index in counted], axis=0)
    if len(set(exits)) > 1 and _is_by_exit(sheet, t, counts, exits, labels or 0):
        chosen = [_pick(sheet, exits, wanted)] if wanted else sorted(set(exits))
        names, rows = np.unique(exits, return_counts=True)
        if rows.min() == 1 < rows.max():
            lone = shown(str(names[rows.argmin()]))
            sheet.notes.append(f"has one row for an exit {lone}; if that is a slip, mend its name")
        table = _added_up(sheet, t, counts, lines, [np.flatnonzero(exits == e) for e in chosen])
        return _with_exits(table, {e: (t[exits == e], counts[exits == e]) for e in chosen})
    is_last_of_a_time = np.diff(t) > 0
    repeats_all = len(t) >= 4 and np.unique(t, return_counts=True)[1].min() > 1
    if repeats_all and np.diff(counts)[is_last_of_a_time].all():  # which is no staircase of people
        sheet.notes.append(
            "has several rows for each time, which are read as one running count; if they are of "
            "several exits, name those in a column `exit`"
        )
    by_column = {sheet.headings[index].text: (t, columns[index]) for index in counted}
    return _with_exits(sheet.table(t, counts, lines), by_column)


def _jumps(count: int) -> FloatArray:
    """Return the counts just before and just after each person, who has two rows."""
    return np.arange(1.0, count + 1) // 2


def _with_exits(table: Table, counts: Mapping[str, tuple[FloatArray, FloatArray]]) -> Table:
    exits = {name: PointTable(np.column_stack(counts[name])) for name in sorted(counts) if name}
    return table._replace(keys={"exits": exits}) if len(exits) > 1 else table


def _final_counts(sheet: Sheet, wanted: Any) -> Table:
    """Read a row for each exit, with no times."""
    label, index = sheet.index("exit"), sheet.index("count")
    columns, lines = sheet.read({index: "count"})
    exits, counts = _labels(sheet, label, lines), columns[index]
    if wanted:
        raise BadValueError(
            f"{sheet.origin} has no times, so all its exits are compared; remove it", "exit"
        )
    for name, line, count in zip(exits.tolist(), lines.tolist(), counts, strict=True):
        if not name or count < 0 or lines[exits == name][0] != line:
            message = "needs an exit of its own and a count of 0 or more; or add a column `t`"
            raise sheet.error(line, message)
    table = sheet.table(np.zeros(0), np.zeros(0), lines)
    return table._replace(keys={"exits": dict(zip(exits.tolist(), counts.tolist(), strict=True))})


def exit_named(label: str, names: Sequence[str]) -> str | None:
    """Return the exit that a row's label or a column's heading stands for, if just one does."""
    found = [name for name in names if key_name(name) == key_name(label)]
    found = found or [name for name in names if _is_of_exit(Heading.of(label), name)]
    return found[0] if len(found) == 1 else None


def _other_columns(sheet: Sheet, clock: int) -> tuple[dict[int, list[float]], dict[int, list[str]]]:
    """The first values of those with numbers, apart from identifiers, and of those with text."""
    rows = [row for _, row in islice(sheet.body(), _ROWS_LOOKED_AT)]
    rows = [row for row in rows if clock < len(row) and is_number(row[clock])]
    numeric, texts = {}, {}
    for index, heading in enumerate(sheet.headings):
        cells = [row[index] for row in rows if index < len(row) and row[index]]
        numbers = [cell for cell in cells if is_number(cell)]
        if index == clock or not cells:
            continue
        if 2 * len(numbers) <= len(cells):
            texts[index] = cells
        elif "_".join(heading.words[-1:]) not in _IDENTIFIERS or _names_exits(heading):
            numeric[index] = [
                float(re.split(r"[:,.eE]", cell)[0].strip("+-") or 0) for cell in numbers
            ]
    return numeric, texts


def _names_exits(heading: Heading) -> bool:
    return bool(re.fullmatch(_EXIT_COLUMN, " ".join(heading.words)))


def _rises(values: list[float]) -> bool:
    return values == sorted(values) and values[-1] > values[0]


def _exit_column(
    sheet: Sheet, numeric: Mapping[int, Any], texts: Mapping[int, list[str]]
) -> int | None:
    """The one that says at which exit a row was counted."""
    if "exit" in sheet.chosen:
        if not sheet.find("exit"):
            names = [heading.text for heading in sheet.headings]
            message = (
                f"{sheet.origin} has no such column; {suggest(sheet.chosen['exit'][0], names)}"
            )
            raise BadValueError(message, "columns", "exit")
        return sheet.index("exit")
    has_count = sheet.layout == ("t", "count")
    for index in (*texts, *numeric):
        may_be_a_count = index in numeric and not has_count and _rises(numeric[index])
        if _names_exits(sheet.headings[index]) and not may_be_a_count:
            return index
    repeating = [index for index, cells in texts.items() if 1 < len(set(cells)) < len(cells)]
    return repeating[0] if has_count and len(repeating) == 1 else None


def _counting_columns(sheet: Sheet, numeric: Mapping[int, list[float]], wanted: Any) -> list[int]:
    """Return the columns whose sum is the count."""
    if "count" in sheet.chosen:
        return sheet.find("count")
    if "remaining" in sheet.chosen:
        return []
    headings = {index: sheet.headings[index] for index in numeric}
    if own := [index for index in headings if wanted and _is_of_exit(headings[index], wanted)]:
        return own[:1]
    running = [i for i in headings if {"cumulative", "cummulative"} & set(headings[i].words)]
    named = running or [index for index in sheet.find("count") if index in numeric]
    if not named and (sheet.layout != ("t",) or "t" in sheet.chosen):
        return []
    if (
        len(named) == 1
        and not set(headings[named[0]].words) - _FILLERS
        and not headings[named[0]].unit
    ):
        return named
    like_them = [
        i for i, h in headings.items() if any(h.words[:1] == headings[n].words[:1] for n in named)
    ]
    several = like_them or [i for i, values in numeric.items() if values == sorted(values)]
    if not named and (len(several) < 2 or len(several) < len(numeric)):
        return []
    if wanted and len(several) > 1:
        listed = ", ".join(shown(headings[index].text) for index in several[:8])
        raise sheet.error(
            sheet.header_line,
            f"none of {listed} names the exit {shown(wanted)}; choose its column by number, as in "
            f"columns: {{count: {several[0] + 1}}}",
        )
    several = sorted({*several, *named})
    lasts = [numeric[index][-1] for index in several]
    for index, last in zip(several, lasts, strict=True):
        is_the_sum = len(several) > 2 and 2 * last == sum(lasts) and lasts.count(last) == 1
        if is_the_sum or re.search(
            r"(?i)\b(total|all|sum)\b", headings[index].text.replace("_", " ")
        ):
            return [index]
    return several


def _is_of_exit(heading: Heading, exit: Any) -> bool:
    own, wanted = (
        Heading.of(re.sub(r"[()\[\]]", " ", str(name))).words for name in (heading.text, exit)
    )
    return (
        own == wanted
        or [w for w in own if w not in _FILLERS] == [w for w in wanted if w not in _FILLERS] != []
    )


def _which_is_it(sheet: Sheet, clock: int, numeric: Mapping[int, list[float]]) -> Exception:
    index = next((index for index, values in numeric.items() if _rises(values)), None)
    if index is None:
        name = shown(sheet.headings[next(iter(numeric))].text)
        question = f"{name} is no running count. If it counts people, give their running total"
    else:
        name = shown(sheet.headings[index].text)
        question = f"is {name} a running count? If so, add columns: {{count: {index + 1}}}"
    message = f"{question}. If each row is one person, add columns: {{t: {clock + 1}}}"
    return sheet.error(sheet.header_line, message)


def _from_remaining(sheet: Sheet) -> Table:
    columns, lines = sheet.read_named()
    t, remaining = columns["t"], columns["remaining"]
    if (rises := np.diff(remaining) > 1e-9 * remaining[0]).any():
        message = (
            "the people who remain become more; sort the rows by t, and keep those of one place"
        )
        raise sheet.error(lines[rises.argmax() + 1], message)
    if t[0] > 0:
        sheet.notes.append(
            f"starts at t = {t[0]:g}, so those who left before are missed; add a row for t = 0"
        )
    return sheet.table(t, np.maximum.accumulate(remaining[0] - remaining), lines)


def _labels(sheet: Sheet, index: int | None, lines: IntArray) -> np.typing.NDArray[np.str_]:
    if index is None:
        return np.full(len(lines), "")
    cells = {line: key_name("".join(row[index : index + 1])) for line, row in sheet.body()}
    return np.array([cells[line] for line in lines.tolist()])


def _pick(sheet: Sheet, exits: Any, wanted: Any) -> str:
    names = sorted(set(exits.tolist()))
    for name in names:
        if _is_of_exit(Heading.of(name), wanted):
            return str(name)
    message = (
        f"{sheet.origin} has rows for {', '.join(map(shown, names[:8]))}, and none for "
        f"{shown(wanted)}; use the scenario's names in the file, or remove this key"
    )
    raise BadValueError(message, "exit")


def _is_by_exit(sheet: Sheet, t: FloatArray, counts: FloatArray, exits: Any, column: int) -> bool:
    """Rather than one running count over all of them, as in a log of who left where."""
    if "exit" in sheet.chosen or (np.diff(counts) < 0).any() or (np.diff(t) < 0).any():
        return True
    if (np.diff(counts, prepend=0) == 1).all():
        return False
    if ((np.diff(t) == 0) & (exits[1:] != exits[:-1])).any():
        return True
    sheet.notes.append(
        "is read as one running count over all its exits; if each has its own, add columns: "
        f"{{exit: {column + 1}}}"
    )
    return False


def _added_up(
    sheet: Sheet, t: FloatArray, counts: FloatArray, lines: IntArray, exits: list[IntArray]
) -> Table:
    """Each count is linear between its own rows, from nobody at the start."""
    rows = np.concatenate(exits)
    times, first = np.unique(t[rows], return_index=True)
    before, after = np.zeros((2, len(times)))
    for own in exits:
        if (is_bad := (np.diff(t[own]) < 0) | (np.diff(counts[own]) < 0)).any():
            message = "the time or the count goes back; sort by t, and give running totals"
            raise sheet.error(lines[own][is_bad.argmax() + 1], message)
        own_t, own_counts = np.append(min(times[0], 0), t[own]), np.append(0, counts[own])
        after += np.interp(times, own_t, own_counts)
        before += np.interp(-times, -own_t[::-1], own_counts[::-1])
    is_used = np.column_stack((before < after - 1e-9 * after, np.ones(len(times), bool)))
    repeats = is_used.sum(axis=1)
    totals = np.maximum.accumulate(np.column_stack((before, after))[is_used])
    return sheet.table(times.repeat(repeats), totals, lines[rows][first].repeat(repeats))

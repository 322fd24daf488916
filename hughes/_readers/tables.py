"""What each kind of table may look like, and how it becomes pairs."""

import csv
import io
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, shown, suggest
from hughes._readers.counts import FINAL_COUNTS, read_counts
from hughes._readers.csv_reader import Sheet
from hughes._readers.headings import Chosen, Layouts
from hughes._readers.quantities import in_si
from hughes._readers.source import Table


class Kind(NamedTuple):
    layouts: Layouts
    read: Callable[[Sheet, Mapping[str, Any]], Table]

    def table(self, origin: str, text: str, options: Mapping[str, Any]) -> Table:
        """`options` holds the keys `columns`, `t` and `exit`. A BadValueError names one of them."""
        known = {name for names in self.layouts for name in names}
        known |= {"t"} if self is CROWD else {"exit"} if self.read is read_counts else set()
        listed = chosen_columns(options.get("columns") or {}, known, self.layouts[0][-1])
        sheet = Sheet(origin, text, self.layouts, listed)
        return self.read(sheet, options)


def chosen_columns(chosen: Any, known: Collection[str], example: str) -> Chosen:
    """Return the columns that the key `columns` chooses."""
    if not isinstance(chosen, Mapping):
        raise BadValueError(f"must be like {{{example}: NAME}}, not {shown(chosen)}", "columns")
    for name in chosen:
        if name not in known:
            raise BadValueError(
                f"unknown column; {suggest(str(name), sorted(known))}", "columns", name
            )
    return {
        name: [str(item) for item in value]
        if isinstance(value, list | tuple) and value
        else [str(value)]
        for name, value in chosen.items()
    }


def frame_as_text(frame: Any) -> str:
    """A DataFrame or a mapping of columns, so that it is read just as a file is."""
    if any(getattr(getattr(frame, "index", None), "names", ())):
        frame = frame.reset_index()
    names = list(frame if isinstance(frame, Mapping) else frame.columns)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="|", lineterminator="\n")
    writer.writerow(names)
    columns = (np.atleast_1d(np.asarray(frame[name])).tolist() for name in names)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue().replace("<NA>", "")


def _read_curve(sheet: Sheet, _: Mapping[str, Any]) -> Table:
    columns, lines = sheet.read_named()
    return sheet.table(columns["t"], columns["xi"], lines)


def _read_speeds(sheet: Sheet, _: Mapping[str, Any]) -> Table:
    columns, lines = sheet.read_named(may_have_gaps=True)
    density, speed = columns["density"], columns["speed"]
    speed[(density == 0) & np.isnan(speed)] = 0.0  # an empty frame, which is no fault
    kept = ~np.isnan(density + speed)
    if not kept.any():
        raise sheet.error(lines[0], "no row has both a density and a speed; add measurements")
    return sheet.table(density[kept], speed[kept], lines[kept], int((~kept).sum()))


def _read_crowd(sheet: Sheet, options: Mapping[str, Any]) -> Table:
    columns, all_lines = sheet.read_named("t" if sheet.find("t") else "frame", "y")
    kept = _one_time(sheet, columns.get("t", columns.get("frame")), options.get("t"))
    columns = {name: column[kept] for name, column in columns.items()}
    lines = all_lines[kept]
    x = columns.get("x", columns.get("x_left"))
    if "y" in columns and np.ptp(columns["y"]) > 0 and len(np.unique(np.array(x))) < len(lines):
        raise sheet.error(
            sheet.header_line,
            "has several y for one x, but a crowd here has one density across the "
            "corridor; average the rows of each x over y",
        )
    if "x" in columns:
        return sheet.table(columns["x"], columns["density"], lines)

    order = columns["x_left"].argsort(kind="stable")
    left, right, density = (columns[name][order] for name in sheet.layout)
    slack = 1e-9 * (right.max() - left.min())
    for is_bad, message in (
        (right <= left, "x_right must be more than x_left; swap or correct them"),
        (
            np.append(False, left[1:] < right[:-1] - slack),
            "overlaps another row; keep one for each place",
        ),
    ):
        if is_bad.any():
            raise sheet.error(lines[order][is_bad.argmax()], message)
    has_gap = np.append(left[1:] > right[:-1] + slack, False)
    following = np.append(left[1:], right[-1])
    corners = np.column_stack((left, np.where(has_gap, right, following), right, following))
    is_used = np.column_stack((np.ones((len(left), 2), bool), has_gap, has_gap))
    heights = np.outer(density, [1, 1, 0, 0])
    return sheet.table(corners[is_used], heights[is_used], lines[order].repeat(is_used.sum(axis=1)))


def _one_time(sheet: Sheet, times: FloatArray | None, wanted: Any) -> Any:
    """Return which rows belong to the one time that is wanted."""
    if times is None:
        if wanted is not None:
            raise BadValueError(f"{sheet.origin} has no column t; remove this key", "t")
        return slice(None)
    known = np.unique(times)
    listed = ", ".join(f"{t:.7g}" for t in known[:8]) + (", ..." if len(known) > 8 else "")
    if wanted is None and len(known) > 1:
        message = (
            f"is missing, as {sheet.origin} holds several times ({listed}); add t: {known[0]:.7g}"
        )
        raise BadValueError(message, "t")
    try:
        t = known[0] if wanted is None else in_si(wanted, "time", "si")
    except ValueError as error:
        raise BadValueError(str(error), "t") from None
    nearest = known[np.abs(known - t).argmin()]
    if abs(nearest - t) > 1e-6 * abs(t):
        raise BadValueError(f"{sheet.origin} has no such time; choose from {listed}", "t")
    return times == nearest


CURVE = Kind([("t", "xi")], _read_curve)
SPEEDS = Kind([("density", "speed")], _read_speeds)
COUNTS = Kind([("t", "count"), ("t", "remaining"), ("t",)], read_counts)
OBSERVED = Kind([*COUNTS.layouts, FINAL_COUNTS], read_counts)
CROWD = Kind([("x_left", "x_right", "density"), ("x", "density")], _read_crowd)

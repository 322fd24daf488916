"""Smoke from a table: a row for each time and place, or a column for each sensor, as from FDS."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._errors import ScenarioError
from hughes._readers import limits
from hughes._readers.csv_reader import Sheet
from hughes._readers.headings import Chosen
from hughes._readers.point_table import PointTable, Readings
from hughes._readers.sensor_columns import SensorColumns
from hughes._readers.source import ColumnRange, Table

_ALL_OF_THE_AIR = {"co": 1e6, "co2": 100.0, "o2": 100.0}
_TRACE = 1e-4  # of the greatest reading
_FRACTION_OF_OXYGEN = 0.25
_DIGITS = 10  # that are kept, so that a converted number is as short as it was
TOO_MANY_READINGS = f"holds more than the limit of {limits.READINGS:,} readings; thin it out"


def bad_reading(name: str, values: FloatArray) -> tuple[int, str] | None:
    """The first row that cannot be, of values with a column for each sensor, and why."""
    most, unit = _ALL_OF_THE_AIR.get(name, np.inf), "ppm" if name == "co" else "%"
    for is_bad, fault in (
        (values < 0, "is negative; make it 0 or more"),
        (values > most, f"{unit} is more than all of the air; check its unit"),
        (
            np.full(values.shape, name == "o2" and values.max() <= _FRACTION_OF_OXYGEN),
            "% is next to no oxygen; clear air has 20.9 %, so check its unit, which may be mol/mol",
        ),
    ):
        if is_bad.any():
            return int(is_bad.any(axis=1).argmax()), f"{name} {values[is_bad][0]:g} {fault}"
    return None


def read_sensors(origin: str, text: str, chosen: Chosen, has_places: bool) -> Table:
    """If the zone `has_places` for its sensors, the table has no column for x."""
    if origin.endswith("_line.csv") or re.match(r" *m *,[^\d\n]*\n[^\n]*-[xyz]\b", text):
        raise ScenarioError(
            f"{origin}: is FDS's mean over time along a line; give those devices TIME_HISTORY=T, "
            "and name the _devc.csv that FDS then writes"
        )
    layouts = [("t",)] if has_places else [("t", "x"), ("t",)]
    of_rows = {name: chosen[name] for name in layouts[0] if name in chosen}
    sheet = Sheet(origin, text, layouts, of_rows, limits.READINGS // 2)
    of_rows_at = {sheet.index(name): name for name in sheet.layout}
    sheet.take_row_of_units()
    found = SensorColumns(sheet, chosen, list(of_rows_at))
    sensors = found.columns
    names = of_rows_at | {index: name for name, indices in sensors.items() for index in indices}
    columns, lines = sheet.read(names)
    t, values = columns[sheet.index("t")], {}
    for name, indices in sensors.items():
        values[name] = np.column_stack([columns[index] for index in indices])
        if name != "o2":  # a solver's rounding may leave a trace below 0
            trace = _TRACE * max(values[name].max(), 1.0 if name != "co" else 100.0)
            values[name][(values[name] < 0) & (values[name] > -trace)] = 0.0
        if fault := bad_reading(name, values[name]):
            raise sheet.error(int(lines[fault[0]]), fault[1])
    keys: dict[str, Any] = {"until": float(t.max())}
    if "x" in sheet.layout:
        keys["at"], keys["until"], t, values = _by_sensor(
            sheet, t, columns[sheet.index("x")], values, lines
        )
    elif (goes_back := np.diff(t) < 0).any():
        raise sheet.error(
            int(lines[goes_back.argmax() + 1]),
            "the time goes back; sort the rows by t, or name the column of the places x",
        )
    keys |= {name: Readings(_rounded(np.column_stack((t, own)))) for name, own in values.items()}
    ranges = _ranges(sheet, names)
    return Table(PointTable(()), lines, sheet.notes, 0, sheet.rows, ranges, keys, found.left_out)


def _by_sensor(
    sheet: Sheet, t: FloatArray, x: FloatArray, values: dict[str, FloatArray], lines: IntArray
) -> tuple[list[float], float, FloatArray, dict[str, FloatArray]]:
    """The sensors, the time that all of them reach, every time, and a column for each sensor."""
    for name in (name for name in values if values[name].shape[1] > 1):
        message = (
            f"has a column x, and several for {name}; choose one, as in columns: {{{name}: 3}}"
        )
        raise sheet.error(sheet.header_line, message)
    order = np.lexsort((t, x))
    t, x, times = t[order], x[order], np.unique(t)
    if (repeats := (np.diff(t) == 0) & (np.diff(x) == 0)).any():
        raise sheet.error(
            int(lines[order[repeats.argmax() + 1]]),
            "repeats the t and the x of another row; keep one height or lane, or average them",
        )
    at, firsts = np.unique(x, return_index=True)
    if len(at) > limits.ZONES:
        raise ValueError(f"has more than the limit of {limits.ZONES:,} places; use fewer")
    if len(at) * len(times) * len(values) > limits.READINGS:
        raise ValueError(f"with every place at every time, it {TOO_MANY_READINGS}")
    own = np.split(np.arange(len(t)), firsts[1:])
    columns = {
        name: np.column_stack([np.interp(times, t[rows], column[order[rows], 0]) for rows in own])
        for name, column in values.items()
    }
    return at.tolist(), float(min(t[rows[-1]] for rows in own)), times, columns


def _rounded(values: FloatArray) -> FloatArray:
    scales = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(np.abs(values).clip(1e-9, 1e9))))
    return np.asarray((values * scales).round() / scales)


def _ranges(sheet: Sheet, names: Mapping[int, str]) -> list[ColumnRange]:
    """One for each quantity, however many sensors it has."""
    kinds: dict[str, list[ColumnRange]] = {}
    for name, column in zip(names.values(), sheet.ranges, strict=True):
        kinds.setdefault(name, []).append(column)
    return [
        first._replace(
            heading=f"{first.heading} to {others[-1].heading}" if others else first.heading,
            least=min(column.least for column in (first, *others)),
            most=max(column.most for column in (first, *others)),
        )
        for first, *others in kinds.values()
    ]

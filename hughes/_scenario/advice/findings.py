"""What was found in each file, in one line, so that a misreading shows."""

from collections.abc import Iterator

from hughes._errors import KeyPath, dotted, shown
from hughes._scenario.building.problem import Built
from hughes._scenario.patterns import found
from hughes._scenario.reading.source import ColumnRange, Source, Table
from hughes._units import UnitNames, amount, unit_names

_MOST_COLUMNS = 6


def findings(built: Built, source: Source) -> Iterator[str]:
    units = unit_names(built.keys.units)
    yield from source.findings
    for path, (file, _, table) in source.tables.items():
        if file is not None:
            rows = f"{table.rows} row{'s' * (table.rows != 1)}{_people(path, table, built)}"
            columns = [_range(column, units) for column in table.columns[:_MOST_COLUMNS]]
            columns += [f"and {len(table.columns) - _MOST_COLUMNS} more"] * (
                len(table.columns) > _MOST_COLUMNS
            )
            yield f"{file.name} as {dotted(path[:-1])}: {'; '.join([rows, *columns])}"


def _people(path: KeyPath, table: Table, built: Built) -> str:
    if path[:-1] in built.groups:
        return f", {amount(built.groups[path[:-1]])} people"
    if path[-2] not in ("observed", "delay"):
        return ""
    counted = float(table.points[-1][1])
    own = next((people for _, people in found(built.keys, (*path[:-2], "people"))), counted)
    scaled = f", scaled to the room's {amount(own)}" if own != counted else ""
    return f", {amount(counted)} people{scaled}"


def _range(column: ColumnRange, units: UnitNames) -> str:
    unit = "" if column.quantity == "people" else getattr(units, column.quantity)
    text = f"{shown(column.heading)} from {amount(column.least)} to {amount(column.most, unit)}"
    if column.unit:
        return text if column.unit == unit else f"{text}, given in {column.unit}"
    return f"{text}, as no unit is given" if unit else text

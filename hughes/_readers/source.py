"""Where each part of a scenario came from, so that an error can point there."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hughes._arrays import IntArray
from hughes._errors import KeyPath, ScenarioError, dotted
from hughes._readers.point_table import PointTable
from hughes._readers.values import key_name


class ColumnRange(NamedTuple):
    heading: str
    quantity: str
    unit: str  # as given; empty if it is not
    least: float  # in SI
    most: float


class Table(NamedTuple):
    points: PointTable
    lines: IntArray  # of each point
    notes: list[str]  # what is doubtful
    gaps: int  # rows that were left out for lack of a number
    rows: int
    columns: list[ColumnRange]
    keys: dict[str, Any] | None = None  # that it gives, if those are others than `points`
    left_out: Sequence[str] = ()  # columns, of which any may be a sensor


class TableOrigin(NamedTuple):
    file: Path | None  # None for a data frame
    options: dict[str, Any]  # with which it was read
    table: Table


class LengthOrigin(NamedTuple):
    """How a list, a map or a feed gave a corridor its length."""

    key: str  # that names the file
    length_from: str  # IN_THE_FILE, or what stood in for that
    time: float | None = None  # that the file states for walking it


class LayerUse(NamedTuple):
    """One layer of a floor's drawing."""

    name: str
    role: str | None  # None if it is left out
    holds: str


IN_THE_FILE, BY_DEFAULT = "the file", "defaults"


@dataclass(frozen=True)
class Source:
    file: Path | None = None
    folder: Path = field(default_factory=Path)  # relative file names start here
    lines: dict[KeyPath, int] = field(default_factory=dict)
    tables: dict[KeyPath, TableOrigin] = field(default_factory=dict)
    changed: tuple[KeyPath, ...] = ()  # overridden, so the file's line would mislead
    warnings: tuple[str, ...] = ()
    network_files: tuple[Path, ...] = ()  # lists, maps, feeds and drawings
    spots: dict[KeyPath, str] = field(default_factory=dict)  # in those, of each part
    findings: tuple[str, ...] = ()  # what they held
    readings: dict[str, LengthOrigin] = field(default_factory=dict)  # by corridor
    left_out: str = ""  # a sentence on the lines that are not walked, which may explain an error
    layers: tuple[LayerUse, ...] = ()
    keeps_short_stairs: bool = False  # as a run did that was saved before steps set a least length

    def readings_in_use(self) -> dict[str, LengthOrigin]:
        """Return the readings of the corridors whose lengths have not been changed since."""
        changed = (path for path in self.changed if path[0] == "corridors" and path[1:])
        names = {key_name(str(path[1])) for path in changed if path[2:] in ((), ("length",))}
        return {name: one for name, one in self.readings.items() if key_name(name) not in names}

    def files(self) -> list[Path]:
        tables = (table.file for table in self.tables.values())
        return [file for file in (*self.network_files, *tables, self.file) if file]

    def notes(self) -> list[str]:
        """Return what was doubtful in reading the files."""
        tables = self.tables.values()
        return [
            *self.warnings,
            *(
                f"{file.name if file else 'a table'} {note}"
                for file, _, t in tables
                for note in t.notes
            ),
        ]

    def gaps(self, path: KeyPath) -> int:
        return self.tables[table].table.gaps if (table := (*path, "points")) in self.tables else 0

    def error(self, path: KeyPath, message: str) -> ScenarioError:
        key = dotted(path) or "scenario"
        for table, (file, _, read) in self.tables.items():
            if file and path[: len(table)] == table:
                row = path[len(table) :]
                line = f", line {read.lines[int(row[0])]}" if row else ""
                return ScenarioError(f"{file}{line}: {dotted(table[:-1])}.file: {message}")
        is_changed = any(path[: len(changed)] == changed for changed in self.changed)
        if path[:2] in self.spots and not is_changed and path[:3] not in self.lines:
            return ScenarioError(f"{self.spots[path[:2]]}: {key}: {message}")
        if self.file is None:
            return ScenarioError(f"{key}: {message}")
        if is_changed:
            return ScenarioError(f"{self.file}: {key} (as overridden): {message}")
        while path and path not in self.lines:
            path = path[:-1]
        line = f", line {self.lines[path]}" if path else ""
        return ScenarioError(f"{self.file}{line}: {key}: {message}")

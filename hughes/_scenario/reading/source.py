"""Where each part of a scenario came from, so that an error can point there."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hughes._errors import KeyPath, ScenarioError, dotted


class TableOrigin(NamedTuple):
    file: Path | None  # None for a data frame
    lines: Sequence[int]
    options: dict[str, Any]  # with which it was read
    notes: list[str]
    gaps: int  # rows left out for lack of a number


@dataclass(frozen=True)
class Source:
    file: Path | None = None
    folder: Path = field(default_factory=Path)  # relative file names start here
    lines: dict[KeyPath, int] = field(default_factory=dict)
    tables: dict[KeyPath, TableOrigin] = field(default_factory=dict)
    changed: tuple[KeyPath, ...] = ()  # overridden, so the file's line would mislead
    warnings: tuple[str, ...] = ()

    def files(self) -> list[Path]:
        return [file for file in (*(t.file for t in self.tables.values()), self.file) if file]

    def notes(self) -> list[str]:
        """What was doubtful in reading the files."""
        tables = self.tables.values()
        return [
            *self.warnings,
            *(f"{t.file.name} {note}" for t in tables if t.file for note in t.notes),
        ]

    def gaps(self, path: KeyPath) -> int:
        return self.tables[table].gaps if (table := (*path, "points")) in self.tables else 0

    def error(self, path: KeyPath, message: str) -> ScenarioError:
        key = dotted(path) or "scenario"
        for table, (file, lines, *_) in self.tables.items():
            if file and path[: len(table)] == table:
                row = path[len(table) :]
                line = f", line {lines[int(row[0])]}" if row else ""
                return ScenarioError(f"{file}{line}: {dotted(table[:-1])}.file: {message}")
        if self.file is None:
            return ScenarioError(f"{key}: {message}")
        if any(path[: len(changed)] == changed for changed in self.changed):
            return ScenarioError(f"{self.file}: {key} (as overridden): {message}")
        while path and path not in self.lines:
            path = path[:-1]
        line = f", line {self.lines[path]}" if path else ""
        return ScenarioError(f"{self.file}{line}: {key}: {message}")

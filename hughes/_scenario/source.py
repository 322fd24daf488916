"""Where each part of a scenario came from, so that an error can point there."""

from dataclasses import dataclass, field
from pathlib import Path

from hughes._errors import KeyPath, ScenarioError, dotted


@dataclass(frozen=True)
class Source:
    file: Path | None = None
    folder: Path = field(default_factory=Path)  # relative file names start here
    lines: dict[KeyPath, int] = field(default_factory=dict)
    tables: dict[KeyPath, tuple[Path, list[int]]] = field(default_factory=dict)
    changed: tuple[KeyPath, ...] = ()  # overridden, so the file's line would mislead
    warnings: tuple[str, ...] = ()

    def files(self) -> list[Path]:
        return [path for path, _ in self.tables.values()] + ([self.file] if self.file else [])

    def error(self, path: KeyPath, message: str) -> ScenarioError:
        key = dotted(path) or "scenario"
        for table, (file, lines) in self.tables.items():
            if path[: len(table)] == table:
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

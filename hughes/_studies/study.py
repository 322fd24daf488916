"""What the results of all studies have in common."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from hughes._errors import ScenarioError
from hughes._output.figures.saving import check_format, optional, write_figure
from hughes._output.files.folder import replacing
from hughes._output.files.inputs import inputs_to_keep
from hughes._output.files.tables import write_json, write_rows
from hughes._output.study_data import AREA_COLUMNS, Row, StudyData, area_column
from hughes._scenario.scenario import Scenario
from hughes._simulation.target import TARGET_KEYS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The figures of a run's summary that a study's table repeats.
SUMMARY_COLUMNS = (
    *("status", "evacuation_time", "time_error", "reference_time"),
    *TARGET_KEYS,
    *("t50", "t90", "t99", "last_person_time", "stall_time", "final_time"),
    *("people", "out_left", "out_right", "remaining", "trapped", "turned"),
    *("cleared_left", "cleared_right", "peak_flow_left", "peak_flow_right", "peak_density"),
    *("mass_error", "method", "cells", "levels", "steps", "warnings"),
)


def summary_columns(summary: dict[str, Any], exits: Iterable[str]) -> Row:
    """With the people out of each of these `exits`. An invalid run has only some of the figures."""
    row = {column: summary.get(column) for column in SUMMARY_COLUMNS}
    row["rms_count_error"] = (summary.get("observed") or {}).get("rms_count_error")
    for name in exits:
        row.setdefault(f"out_{name}", summary.get("exits", {}).get(name, {}).get("out"))
    return row | _more_columns(summary) | {"warnings": "; ".join(summary["warnings"])}


def _more_columns(summary: dict[str, Any]) -> Row:
    row: Row = {}
    if inside := summary.get("time_inside"):
        row |= {f"time_inside_{key}": inside[key] for key in ("mean", "max")}
    if dose := summary.get("dose"):
        row |= {f"dose_{key}": dose[key] for key in ("max", "mean")}
        row |= {f"people_over_{level}": count for level, count in dose["people_over"].items()}
    for name, area in summary.get("areas", {}).items():
        row |= {area_column(name, key): area[key] for key in AREA_COLUMNS}
    if walkers := summary.get("walkers"):
        last = max(walkers.values(), key=lambda one: (one["time"] is None, one["time"] or 0))
        row |= {"walkers_time": last["time"], "walkers_time_error": last["time_error"]}
    return row


def with_all_columns(rows: list[Row]) -> list[Row]:
    """Some may lack a few, such as those of smoke."""
    columns = dict.fromkeys(column for row in rows for column in row)
    return [columns | row for row in rows]


def until_empty(scenario: Scenario) -> Scenario:
    """Without its end time, unless that would take more steps than the limit."""
    try:
        return scenario.with_changes({"time.end": None})
    except ScenarioError:
        return scenario


class Study(StudyData, ABC):
    _command: ClassVar[str]
    _summary_file: ClassVar[str]

    @abstractmethod
    def plot(self) -> "Figure":
        """The study's figure."""

    def save(
        self, folder: str | os.PathLike[str], *, plots: bool = True, figure_format: str = "png"
    ) -> list[Path]:
        """Write the study's files, and return their paths. A figure that fails only warns."""
        folder = Path(folder)
        check_format(figure_format if plots else None)
        inputs = inputs_to_keep(self._scenarios(), folder, self._command)
        with replacing(folder, self._command, inputs) as staging:
            write_rows(staging / f"{self._command}.csv", self.rows)
            write_json(staging / self._summary_file, self.summary)
            self._write_more(staging)
            if plots:
                with optional(figure := staging / f"{self._command}.{figure_format}"):
                    write_figure(self.plot, figure)
            return sorted(folder / path.name for path in staging.iterdir())

    def _scenarios(self) -> list[Scenario]:
        return [self.scenario]

    def _write_more(self, staging: Path) -> None:
        """Stage any other files."""

    @classmethod
    def _file_names(cls, figure_format: str | None) -> list[str]:
        figure = [f"{cls._command}.{figure_format}"] if figure_format else []
        return [f"{cls._command}.csv", cls._summary_file, *figure]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.summary['name']!r}: {len(self.rows)} rows>"


@dataclass(frozen=True, eq=False, repr=False)
class StudyWithReport(Study):
    _has_report: bool = field(default=False, kw_only=True)

    def save(
        self,
        folder: str | os.PathLike[str],
        *,
        plots: bool = True,
        figure_format: str = "png",
        report: bool = False,
    ) -> list[Path]:
        """Write the study's files and return their paths. A figure that fails only warns."""
        study = replace(self, _has_report=report)
        return Study.save(study, folder, plots=plots, figure_format=figure_format)

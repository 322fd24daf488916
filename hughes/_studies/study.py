"""What all studies have in common: their tables, their files, and how they judge a difference."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from hughes._analysis.summary_types import Summary
from hughes._analysis.target import TARGET_KEYS
from hughes._errors import ScenarioError, argument, shown
from hughes._outcomes import outcome_of
from hughes._output.figures.saving import check_format, optional, write_figure
from hughes._output.files.folder import replacing, report_name
from hughes._output.files.tables import write_json, write_rows
from hughes._output.phrases import latest_first
from hughes._output.run_files import inputs_to_keep
from hughes._output.study_data import AREA_COLUMNS, Row, StudyData, area_column
from hughes._scenario.keys.paths import unit_of_key
from hughes._scenario.scenario import Scenario
from hughes._simulation.simulate import Request
from hughes._units import amount, unit_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The figures of a run's summary that a study's table repeats.
SUMMARY_COLUMNS = (
    *("status", "evacuation_time", "time_error", "reference_time"),
    *TARGET_KEYS,
    "all_targets_status",
    *("t50", "t90", "t99", "last_person_time", "stall_time", "final_time"),
    *("people", "out_left", "out_right", "remaining", "trapped", "turned"),
    *("cleared_left", "cleared_right", "peak_flow_left", "peak_flow_right", "peak_density"),
    *("mass_error", "method", "cells", "levels", "steps", "warnings"),
)

NEARBY = 0.01  # of a key's range
_HALVINGS = 10


def summary_columns(summary: Summary, exits: Iterable[str]) -> Row:
    """Return a run's row of a study's table, with the people out of each of these `exits`."""
    observed = summary["observed"]
    row: Row = {column: summary.get(column) for column in SUMMARY_COLUMNS}
    row["rms_count_error"] = observed and observed["rms_count_error"]
    if observed and "exits" in observed:
        row |= {key: observed.get(key) for key in ("wrong_exit_share", "rms_exit_error")}
    for name in exits:
        row.setdefault(
            f"out_{name}", summary["exits"][name]["out"] if name in summary["exits"] else None
        )
    return row | _more_columns(summary) | {"warnings": "; ".join(summary["warnings"])}


def invalid_columns(reason: str, exits: Iterable[str]) -> Row:
    """Return the row of a variant that cannot be run."""
    columns = (*SUMMARY_COLUMNS, "rms_count_error", *(f"out_{name}" for name in exits))
    return dict.fromkeys(columns) | {"status": "invalid", "warnings": reason}


def _more_columns(summary: Summary) -> Row:
    row: Row = {}
    if inside := summary.get("time_inside"):
        row |= {"time_inside_mean": inside["mean"], "time_inside_max": inside["max"]}
    if dose := summary.get("dose"):
        row |= {"dose_max": dose["max"], "dose_mean": dose["mean"]}
        row["dose_max_error"] = dose["max_error"]
        row |= {f"people_over_{level}": count for level, count in dose["people_over"].items()}
    for name, area in summary.get("areas", {}).items():
        row |= {area_column(name, key): area.get(key) for key in AREA_COLUMNS}
    if walkers := summary.get("walkers"):
        last = min(walkers.values(), key=lambda walker: latest_first(walker["time"]))
        row |= {"walkers_time": last["time"], "walkers_time_error": last["time_error"]}
        row["walkers_inside"] = sum(walker["time"] is None for walker in walkers.values())
    return row


def with_all_columns(rows: list[Row]) -> list[Row]:
    """Some may lack a few, such as those of smoke."""
    columns = dict.fromkeys(column for row in rows for column in row)
    return [columns | row for row in rows]


def until_empty(scenario: Scenario) -> Scenario:
    """Remove a scenario's end time, unless it would then take more steps than the limit."""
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
            if isinstance(self, StudyWithReport) and self._has_report:
                with optional(page := staging / report_name(folder, self._command)):
                    self._write_report(page)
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

    @abstractmethod
    def _write_report(self, path: Path) -> None:
        """Write the page."""


def check_count(name: str, value: Any, least: int, most: float) -> None:
    """Refuse a count that is out of range. None passes, because it asks for the default."""
    if value is not None and not (isinstance(value, Integral) and least <= int(value) <= most):
        raise ScenarioError(
            f"{argument(name)} must be a whole number from {least} to {most:,.0f}, not "
            f"{shown(value)}"
        )


def failures_nearby(
    best: Scenario, ranges: Mapping[str, tuple[float, float, float]]
) -> Iterator[tuple[str, float, str]]:
    """`ranges` holds each key's lowest, best and highest value.

    Yield each key with a small change by which not everyone gets out, and that change in words.
    """

    def fails(key: str, value: float) -> bool:
        try:
            variant = best.with_changes({key: value, "numerics.check": False})
            return outcome_of(variant, Request()).ending["status"] != "evacuated"
        except ScenarioError:  # nobody can choose an invalid value
            return False

    for key, (low, value, high) in ranges.items():
        for step in (-NEARBY * (high - low), NEARBY * (high - low)):
            safe, failing = value, min(max(value + step, low), high)
            if failing == value or not fails(key, failing):
                continue
            for _ in range(_HALVINGS):
                middle = (safe + failing) / 2
                safe, failing = (safe, middle) if fails(key, middle) else (middle, failing)
            unit = unit_of_key(key, unit_names(best.units))
            yield key, step, amount(float(f"{abs(failing - value):.2g}"), unit)

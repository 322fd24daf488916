"""What the figure of any study is drawn from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hughes._scenario.scenario import Scenario

Row = dict[str, Any]

#: The figures of an area that a table repeats, and those of a whole run to which they answer.
AREA_COLUMNS = {
    "cleared": "evacuation_time",
    "time_error": "time_error",
    "target": "target",
    "target_status": "target_status",
    "target_margin": "target_margin",
    "miss_chance": "miss_chance",
    "peak_density": "peak_density",
}


@dataclass(frozen=True, eq=False, repr=False)
class StudyData:
    """`rows` is the table, ready for pandas.DataFrame, and `summary` is what --json prints."""

    scenario: Scenario
    rows: list[Row]
    summary: dict[str, Any]


def misfit_key(errors: Mapping[str, Any]) -> str:
    """Return the error that a calibration minimises: that of each exit, where those are known."""
    return "rms_exit_error" if "rms_exit_error" in errors else "rms_count_error"


def area_column(name: str, key: str) -> str:
    return f"area_{name}_{key}"


def rows_by_area(rows: list[Row]) -> dict[str, list[Row]]:
    """Each area's columns, under the names that a whole run's have."""
    names = (re.fullmatch(area_column("(.+)", "cleared"), column) for column in rows[0])
    return {
        name[1]: [
            {"status": row["status"]}
            | {whole: row[area_column(name[1], key)] for key, whole in AREA_COLUMNS.items()}
            for row in rows
        ]
        for name in filter(None, names)
    }


def least_margin(row: Row) -> tuple[float, float | None] | None:
    """Return the least margin of any target with its error, or None if one is never reached."""
    parts = [row, *(own for (own,) in rows_by_area([row]).values())]
    margins = [
        (one["target_margin"], one["time_error"]) for one in parts if one["target"] is not None
    ]
    if not margins or any(margin is None for margin, _ in margins):
        return None
    return min(margins, key=lambda pair: pair[0])


def has_area_targets(rows: list[Row]) -> bool:
    return any(row["target"] is not None for own in rows_by_area(rows).values() for row in own)


def with_walkers_time(row: Row) -> Row:
    """Return a run's row with the time by which its walkers are out too."""
    if row.get("walkers_inside"):
        return row | {"evacuation_time": None, "time_error": None}
    if row["evacuation_time"] is None or (row.get("walkers_time") or 0) <= row["evacuation_time"]:
        return row
    return row | {"evacuation_time": row["walkers_time"], "time_error": row["walkers_time_error"]}


def are_tied(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Return whether two runs' evacuation times differ by no more than their errors."""
    times, errors = (
        [run[key] for run in (one, other)] for key in ("evacuation_time", "time_error")
    )
    return None not in times + errors and bool(abs(times[0] - times[1]) <= sum(errors))


def overall(row: Row) -> Row:
    """Return a run's row with the time by which its walkers are out too, and all of its targets."""
    row = with_walkers_time(row) | {"target_status": row["all_targets_status"]}
    if has_area_targets([row]):
        parts = [row, *(own for (own,) in rows_by_area([row]).values())]
        margin, _ = least_margin(row) or (None, None)
        chance = max(filter(None, (one["miss_chance"] for one in parts)), default=None)
        target = max(one["target"] for one in parts if one["target"] is not None)
        row |= {"target": target, "target_margin": margin, "miss_chance": chance}
    return row


def as_printed(sweep: StudyData) -> StudyData:
    """Return a sweep whose statistics count the walkers and the areas' targets."""
    if "overall" not in sweep.summary:
        return sweep
    rows = [overall(row) for row in sweep.rows] if sweep.summary["samples"] else sweep.rows
    return StudyData(sweep.scenario, rows, sweep.summary | sweep.summary["overall"])

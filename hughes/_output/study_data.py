"""What the figure of any study is drawn from."""

import re
from dataclasses import dataclass
from typing import Any

from hughes._scenario.scenario import Scenario

Row = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class StudyData:
    """`rows` is the table, ready for pandas.DataFrame, and `summary` is what --json prints."""

    scenario: Scenario
    rows: list[Row]
    summary: dict[str, Any]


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
    """Of the run's own target and its areas', with its error. None if one is never reached."""
    parts = [row, *(own for (own,) in rows_by_area([row]).values())]
    margins = [
        (one["target_margin"], one["time_error"]) for one in parts if one["target"] is not None
    ]
    if not margins or any(margin is None for margin, _ in margins):
        return None
    return min(margins, key=lambda pair: pair[0])

"""What the figure of any study is drawn from."""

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

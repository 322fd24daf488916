"""What if a way out is lost, what is worth widening, and how far may a key go?"""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hughes._analysis.summary_types import Summary
from hughes._errors import argument, dotted
from hughes._output.phrases import place_title
from hughes._output.study_data import Row
from hughes._runs import Result, simulate
from hughes._scenario.interface import source_of
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._scenario.varying.parts import Part, exits_lost, stairs_lost
from hughes._scenario.varying.specs import Interval, read_variation
from hughes._studies.kinds import studied
from hughes._studies.questions import HALVINGS, SCANNED, ask, limit_of, widened
from hughes._studies.running.runner import local_batches
from hughes._studies.running.workers import MOST_JOBS
from hughes._studies.search import Search, given_values, plan_search
from hughes._studies.study import (
    StudyWithReport,
    check_count,
    summary_columns,
    until_empty,
    with_all_columns,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PARTS = 60  # for each question


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(StudyWithReport):
    """`result` is the run as given, and `rows` holds every run that was made."""

    result: Result

    _command = "assess"
    _summary_file = "assess.json"

    def plot(self) -> "Figure":
        from hughes._output.figures.assessment import draw_assessment

        return draw_assessment(self)

    def _write_report(self, path: Path) -> None:
        from hughes._output.pages.report import write_assessment_report

        write_assessment_report(self, self.result, path)


def assess(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Any] | None = None,
    *,
    jobs: int | None = None,
    progress: bool = False,
) -> Assessment:
    """Lose each exit and stair in turn, and widen each part by a tenth, or on a floor by half.

    `vary` maps dotted keys to (low, high) or "LO:HI". For each, with the others as they are, it
    also finds the values that meet the scenario's targets.
    """
    given = as_scenario(scenario)
    search = plan_assessment(given, vary, jobs)
    endless = until_empty(given)
    result = simulate(endless, progress=progress)
    base: Row = {"question": "as_given", "part": None, "changes": {}}
    base |= summary_columns(result.summary, result.out)
    warnings, bounds = list(result.summary["warnings"]), search.bounds if search else {}
    lists = {"exits": exits_lost, "stairs": stairs_lost, "parts": studied(given).widenings}
    exits, stairs, parts = (
        _busiest(listed(result.scenario), result.summary, kind, warnings)
        for kind, listed in lists.items()
    )
    if result.evacuation_time is None:
        warnings.append("as it is given, not everyone gets out, so no widening is tried")
    parts = parts if result.evacuation_time else []
    runs = 1 + len(exits + stairs + parts) + len(bounds) * (SCANNED + HALVINGS)
    with local_batches(endless, jobs, runs, progress) as batches:
        lost = {
            "exit_lost": ask(batches, "exit_lost", exits),
            "stair_lost": ask(batches, "stair_lost", stairs),
        }
        savings, together = widened(batches, base, parts) if parts else ([], None)
        limits = {}
        if search is not None:
            batches.scenario, warnings = (
                until_empty(search.variation.scenario),
                warnings + search.variation.warnings,
            )
            for (path, span), own in zip(bounds.items(), given_values(search), strict=True):
                limits[dotted(path)] = limit_of(batches, path, span, own)
    summary = {
        "name": given.name,
        "units": given.units,
        **{key: base[key] for key in ("status", "evacuation_time", "time_error", "target")},
        **{key: base[key] for key in ("target_status", "all_targets_status")},
        **{
            key: {row["part"]: row["evacuation_time"] for row in rows} for key, rows in lost.items()
        },
        "time_errors": {
            key: {r["part"]: r["time_error"] for r in rows} for key, rows in lost.items()
        },
        "widened_by": studied(given).widened_by,
        "widened": savings,
        "widened_together": together,
        "limits": limits,
        "runs": 1 + len(batches.rows),
        "notes": list(_notes(result.summary, lost["exit_lost"] + lost["stair_lost"])),
        "warnings": [*warnings, *_invalid(batches.rows)],
    }
    return Assessment(given, with_all_columns([base, *batches.rows]), summary, result)


def plan_assessment(
    scenario: Scenario, vary: Mapping[str, Any] | None, jobs: int | None
) -> Search | None:
    """The scenario's own `vary` counts only if it is all ranges, and there is a target."""
    check_count("jobs", jobs, 1, MOST_JOBS)
    targets = [scenario.time.target, *(area.target for area in (scenario.areas or {}).values())]
    has_target = any(target is not None for target in targets)
    if vary and not has_target:
        message = f"is missing, and {argument('vary')} looks for the values that meet it; set it"
        raise source_of(scenario).error(("time", "target"), message)
    specs = read_variation(scenario, vary, may_be_empty=True).specs if has_target else {}
    if not vary and not (specs and all(isinstance(spec, Interval) for spec in specs.values())):
        return None
    return plan_search(scenario, vary, 0, None, jobs)


def _busiest(parts: list[Part], summary: Summary, kind: str, warnings: list[str]) -> list[Part]:
    """Of too many parts, keep the busiest exits, or those on the slowest route or with queues."""
    if len(parts) <= _MOST_PARTS:
        return parts
    weights = {name: one["peak_density"] for name, one in summary.get("corridors", {}).items()}
    weights |= {step["corridor"]: 1e9 for step in summary.get("slowest_route", ())}

    def weight(part: Part) -> float:
        if kind == "exits":
            return float(summary["exits"][part.name]["out"])
        return float(max((weights[name] for name in part.corridors), default=1.0))

    warnings.append(
        f"only the busiest {_MOST_PARTS} of {len(parts)} {kind} are tried; `hughes sweep` can vary "
        "any other"
    )
    return sorted(parts, key=lambda part: -weight(part))[:_MOST_PARTS]


def _notes(given: Summary, lost: list[Row]) -> Iterator[str]:
    if given["mode"] == "prescribed" and any(row["status"] == "stalled" for row in lost):
        yield (
            "prescribed routes keep sending people to a way that is lost; set "
            "turning_curve.mode=self-consistent to let them turn"
        )
    if (worst := given.get("bottleneck")) and "point" in worst and worst["kind"] == "narrowing":
        yield (
            f"the bottleneck is {place_title(worst, given['units'])}, and only exits are widened "
            "here; to try a wider passage, change its walls or obstacles"
        )


def _invalid(rows: list[Row]) -> Iterator[str]:
    """A widened part has its reason beside it."""
    invalid = [row for row in rows if row["status"] == "invalid"]
    for row in (row for row in invalid if row["question"].endswith("_lost")):
        yield f"no run could be made without {row['part']}: {row['warnings']}"
    if scanned := [row for row in invalid if row["question"] == "limits"]:
        yield (
            f"{len(scanned)} values are invalid, and count as missing the target. The first: "
            f"{scanned[0]['warnings']}"
        )

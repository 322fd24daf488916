"""How much does route choice matter?"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count, cycle
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import ScenarioError
from hughes._output.files.tables import write_rows
from hughes._output.names import FIGURE_FORMATS, REPORT, as_a_disk_sees, folder_name
from hughes._output.reports.comparison import TIE
from hughes._output.run_files import write_data
from hughes._output.study_data import Row, are_tied, overall
from hughes._progress import progress_bar
from hughes._runs import Result, simulate
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.driver import OnProgress
from hughes._studies.distances import NO_DISTANCES, gap_columns
from hughes._studies.kinds import least_time, studied
from hughes._studies.strategies import strategies_for
from hughes._studies.study import (
    StudyWithReport,
    summary_columns,
    with_all_columns,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ScenarioLike = Scenario | str | os.PathLike[str]

_SAFER = 0.95  # a smaller gain in the dose is not worth a note


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(StudyWithReport):
    """`results` and `balance_gaps`, which holds (t, xi less the balance point), are by strategy."""

    results: dict[str, Result]
    balance_gaps: dict[str, tuple[FloatArray, FloatArray]]

    _command = "compare"
    _summary_file = "compare.json"

    @property
    def lower_bound(self) -> float | None:
        bound: float | None = self.summary["lower_bound"]
        return bound

    def plot(self) -> "Figure":
        from hughes._output.figures.studies import draw_comparison

        return draw_comparison(self, self.results, self.balance_gaps)

    def _scenarios(self) -> list[Scenario]:
        return [result.scenario for result in self.results.values()]

    def _write_report(self, path: Path) -> None:
        from hughes._output.pages.report import write_comparison_report

        write_comparison_report(self, self.results, path)

    def _write_more(self, staging: Path) -> None:
        gaps = [
            {"strategy": name, "t": t, "balance_gap": gap}
            for name, columns in self.balance_gaps.items()
            for t, gap in np.array(columns).T.tolist()
        ]
        write_rows(staging / "balance.csv", gaps, ("strategy", "t", "balance_gap"))
        for name, result in self.results.items():
            write_data(result, staging / folder_name(name))

    @classmethod
    def _file_names(cls, figure_format: str | None) -> list[str]:
        return [*super()._file_names(figure_format), "balance.csv"]


def compare(
    scenario: _ScenarioLike | Sequence[_ScenarioLike],
    *others: _ScenarioLike,
    progress: bool = False,
) -> Comparison:
    """Run one scenario under each strategy, or several scenarios as they are."""
    given: list[Any] = list(scenario) if isinstance(scenario, list | tuple) else [scenario]
    scenarios = [as_scenario(item) for item in (*given, *others)]
    if not scenarios:
        raise ScenarioError("there is nothing to compare; give at least one scenario")
    names = run_names(scenarios)
    if len(scenarios) == 1:
        results, warnings = _run_strategies(scenarios[0], progress)
        kind = studied(scenarios[0])
        gaps = {name: kind.balance_gap(result, scenarios[0]) for name, result in results.items()}
        about = kind.about_strategies(scenarios[0], results.get("best-fixed-split"))
        reference: str | None = "self-consistent"
    else:
        runs = (simulate(item, progress=progress) for item in scenarios)
        results, warnings, about = dict(zip(names, runs, strict=True)), [], {}
        gaps = {n: studied(r.scenario).balance_gap(r, r.scenario) for n, r in results.items()}
        reference = next(
            (n for n in results if results[n].summary["mode"] == "self-consistent"), None
        )

    exits = list(
        dict.fromkeys(["left", "right", *(e for run in results.values() for e in run.out)])
    )
    rows = [
        _row(name, results[name], results.get(reference or ""), gaps[name], exits, bound)
        for name, bound in zip(results, cycle(map(least_time, scenarios)))
    ]
    rows = with_all_columns(rows)
    notes = about.pop("notes", [])
    warnings += about.pop("warnings", []) + _warnings_by_run(results)
    if any(result.status == "end-time" for result in results.values()):
        warnings.append("time.end cuts some runs short; set time.end=null for their times")
    bounds = {row["lower_bound"] for row in rows}
    summary: dict[str, Any] = {
        "name": scenarios[0].name,
        "units": scenarios[0].units if len({s.units for s in scenarios}) == 1 else "mixed",
        "lower_bound": bounds.pop() if len(bounds) == 1 else None,
        **about,
        "reference": reference if reference in results else None,
        "strategies": rows,
        "notes": [*notes, *_notes(rows)],
        "warnings": warnings,
    }
    return Comparison(scenarios[0], rows, summary, results, gaps)


def _notes(rows: list[Row]) -> Iterator[str]:
    yield from _quick_but_unsafe(rows)
    for one, other in combinations(rows, 2):
        if are_tied(one, other) and are_tied(overall(one), overall(other)):
            yield f"{one['strategy']} and {other['strategy']} {TIE}"


def _quick_but_unsafe(rows: list[Row]) -> Iterator[str]:
    """The quickest has its walkers out soonest too. Where they tie, the crowd's time decides."""
    rows = [r for r in rows if overall(r)["evacuation_time"] and r.get("dose_max") is not None]
    if rows:
        least = min(map(overall, rows), key=itemgetter("evacuation_time"))
        tied = [row for row in rows if overall(row) == least or are_tied(overall(row), least)]
        quickest = min(tied, key=itemgetter("evacuation_time"))
        safest = min(rows, key=itemgetter("dose_max"))
        if safest["dose_max"] < _SAFER * quickest["dose_max"]:
            lead = "has the crowd out soonest" if tied[1:] else "is the quickest"
            yield (
                f"{quickest['strategy']} {lead}, but {safest['strategy']} keeps the "
                f"greatest dose lower: {safest['dose_max']:.3g} against {quickest['dose_max']:.3g}"
            )


def _under_strategy(scenario: Scenario, strategy: str, show: OnProgress) -> Scenario:
    if strategy == "nearest-exit":
        return studied(scenario).nearest_exit(scenario)
    if strategy == "best-fixed-split":
        return studied(scenario).best_fixed_split(scenario, show)
    return scenario.with_changes({"turning_curve.mode": strategy})


def _run_strategies(scenario: Scenario, progress: bool) -> tuple[dict[str, Result], list[str]]:
    """Return the results, and a warning for each strategy that cannot run."""
    results, warnings = {}, []
    for name in strategies_for(scenario):
        try:
            with progress_bar(progress, f"{name}: ") as show:
                variant = _under_strategy(scenario, name, show)
        except ScenarioError as error:  # such as a jammed crowd with an infinite cost
            warnings.append(f"{name} is left out: {error}")
        else:
            results[name] = simulate(variant, progress=progress)
    return results, warnings


def _warnings_by_run(results: dict[str, Result]) -> list[str]:
    """Return each warning once, with the runs that gave it unless all did."""
    givers: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in result.summary["warnings"]:
            givers.setdefault(warning, []).append(name)
    return [
        warning if len(names) == len(results) else f"{', '.join(names)}: {warning}"
        for warning, names in givers.items()
    ]


def run_names(scenarios: list[Scenario]) -> list[str]:
    """Return the strategies, or the scenarios' names, numbered where folders would clash."""
    if len(scenarios) == 1:
        return list(strategies_for(scenarios[0]))
    names: list[str] = []
    taken = {name for kind in FIGURE_FORMATS for name in Comparison._file_names(kind)}
    taken |= {REPORT, f"compare-{REPORT}"}
    for scenario in scenarios:
        numbered = (f"{scenario.name[:30]}-{n}" if n > 1 else scenario.name for n in count(1))
        names.append(
            next(name for name in numbered if as_a_disk_sees(folder_name(name)) not in taken)
        )
        taken.add(as_a_disk_sees(folder_name(names[-1])))
    return names


def _row(
    name: str,
    result: Result,
    reference: Result | None,
    gap: tuple[FloatArray, FloatArray],
    exits: list[str],
    bound: float | None,
) -> Row:
    summary = result.summary
    counts = {exit: summary["exits"].get(exit, {"out": 0.0})["out"] for exit in exits}
    out, measure = sum(counts.values()), studied(result.scenario).distances_of
    is_alike = reference is not None and studied(reference.scenario).distances_of is measure
    return {
        "strategy": name,
        **summary_columns(summary, exits),
        **{f"share_{exit}": count / out if out else None for exit, count in counts.items()},
        "xi_start": float(result.xi[0]) if "xi" in result._series else None,
        **(measure(result, reference) if is_alike and reference else NO_DISTANCES),
        **gap_columns(result, gap),
        "lower_bound": bound,
    }

"""How much does route choice matter?"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, count, cycle, pairwise
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import ScenarioError
from hughes._model.lower_bound import least_time, minimum_cut
from hughes._model.network.layout import NetworkProblem
from hughes._output.files.tables import write_rows
from hughes._output.names import FIGURE_FORMATS, REPORT, as_a_disk_sees, folder_name
from hughes._output.run_files import write_data
from hughes._output.study_data import Row, overall
from hughes._progress import progress_bar
from hughes._runs import Result, simulate
from hughes._scenario.interface import problem_of, runs_as_network, solved_problem
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._studies.distances import balance_gap, distances, gap_columns
from hughes._studies.strategies import strategies_for, under_strategy
from hughes._studies.study import (
    StudyWithReport,
    are_tied,
    failures_nearby,
    summary_columns,
    until_empty,
    with_all_columns,
)
from hughes._units import amount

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
    if len(scenarios) == 1:
        results, warnings = _run_strategies(scenarios[0], progress)
        gaps = {name: balance_gap(result, scenarios[0]) for name, result in results.items()}
        reference: str | None = "self-consistent"
    else:
        runs = (simulate(item, progress=progress) for item in scenarios)
        results, warnings = dict(zip(run_names(scenarios), runs, strict=True)), []
        gaps = {name: balance_gap(result, result.scenario) for name, result in results.items()}
        reference = next(
            (n for n in results if results[n].summary["mode"] == "self-consistent"), None
        )

    exits = list(
        dict.fromkeys(["left", "right", *(e for run in results.values() for e in run.out)])
    )
    least = [least_time(solved_problem(one), one.time.empty_fraction) for one in scenarios]
    rows = [
        _row(name, results[name], results.get(reference or ""), gaps[name], exits, bound)
        for name, bound in zip(results, cycle(least))
    ]
    rows = with_all_columns(rows)
    warnings += _warnings_by_run(results)
    if any(result.status == "end-time" for result in results.values()):
        warnings.append("time.end cuts some runs short; set time.end=null for their times")
    bounds = {row["lower_bound"] for row in rows}
    summary: dict[str, Any] = {
        "name": scenarios[0].name,
        "units": scenarios[0].units if len({s.units for s in scenarios}) == 1 else "mixed",
        "lower_bound": bounds.pop() if len(bounds) == 1 else None,
        **(_about_networks(scenarios[0], results) if len(scenarios) == 1 else {}),
        "reference": reference if reference in results else None,
        "strategies": rows,
        "notes": list(
            _notes(
                rows,
                is_network=len(scenarios) == 1 and runs_as_network(scenarios[0]),
            )
        ),
        "warnings": warnings,
    }
    return Comparison(scenarios[0], rows, summary, results, gaps)


def _notes(rows: list[Row], is_network: bool) -> Iterator[str]:
    if is_network and any(row["strategy"] == "best-fixed-split" for row in rows):
        yield (
            "best-fixed-split searched only the exits' penalties; a split that you prescribe with "
            "turning_curve.shares may be quicker"
        )
    yield from _quick_but_unsafe(rows)
    for one, other in combinations(rows, 2):
        if are_tied(one, other) and are_tied(overall(one), overall(other)):
            yield f"{one['strategy']} and {other['strategy']} differ by less than their errors"


def _quick_but_unsafe(rows: list[Row]) -> Iterator[str]:
    """The quickest has its walkers out soonest too. Where they tie, the crowd's time decides."""
    rows = [r for r in rows if overall(r)["evacuation_time"] and r.get("dose_max") is not None]
    if rows:
        least = min(map(overall, rows), key=itemgetter("evacuation_time"))
        tied = [row for row in rows if overall(row) == least or are_tied(overall(row), least)]
        quickest = min(tied, key=itemgetter("evacuation_time"))
        safest = min(rows, key=itemgetter("dose_max"))
        if safest["dose_max"] < _SAFER * quickest["dose_max"]:
            yield (
                f"{quickest['strategy']} is the quickest, but {safest['strategy']} keeps the "
                f"greatest dose lower: {safest['dose_max']:.3g} against {quickest['dose_max']:.3g}"
            )


def _about_networks(scenario: Scenario, results: dict[str, Result]) -> dict[str, Any]:
    if not isinstance(problem := solved_problem(scenario), NetworkProblem):
        return {}
    best = results.get("best-fixed-split")
    exits = solved_problem(best.scenario).exits if best else ()
    return {
        "minimum_cut": minimum_cut(problem, scenario.time.empty_fraction).parts,
        "penalties": {exit.name: exit.penalty for exit in exits},
    }


def _run_strategies(scenario: Scenario, progress: bool) -> tuple[dict[str, Result], list[str]]:
    """The results, and a warning for each strategy that cannot run."""
    results, warnings = {}, []
    for name in strategies_for(scenario):
        try:
            with progress_bar(progress, f"{name}: ") as show:
                variant = under_strategy(scenario, name, show)
        except ScenarioError as error:  # such as a jammed crowd with an infinite cost
            warnings.append(f"{name} is left out: {error}")
        else:
            results[name] = simulate(variant, progress=progress)
    best = results.get("best-fixed-split")
    if best is not None and best.status == "evacuated" and not runs_as_network(scenario):
        warnings += _splits_that_nearly_trap(best)
    return results, warnings


def _splits_that_nearly_trap(best: Result) -> Iterator[str]:
    """An exit that is shut throughout gets nobody, which is no matter of a margin."""
    pairs, scenario = list(pairwise(problem_of(best.scenario).exits)), until_empty(best.scenario)
    key = "turning_curve.start" if len(pairs) == 1 else "turning_curve.curves.{}.start"
    for number, ((left, right), xi) in enumerate(zip(pairs, best.curves, strict=True)):
        split = float(xi[0])
        ranges = {key.format(number): (left.at, split, right.at)}
        for _, step, change in failures_nearby(scenario, ranges):
            if (exit := left if step > 0 else right).closes_at > 0:
                yield (
                    f"best-fixed-split borders on failure: with its split at {amount(split)} only "
                    f"{change} further {'right' if step > 0 else 'left'}, some are trapped when "
                    f"the exit '{exit.name}' closes"
                )


def _warnings_by_run(results: dict[str, Result]) -> list[str]:
    """Each warning once, with the runs that gave it unless all did."""
    givers: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in result.summary["warnings"]:
            givers.setdefault(warning, []).append(name)
    return [
        warning if len(names) == len(results) else f"{', '.join(names)}: {warning}"
        for warning, names in givers.items()
    ]


def run_names(scenarios: list[Scenario]) -> list[str]:
    """The strategies, or the scenarios' names, numbered where their folders would clash."""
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
    out = sum(counts.values())
    return {
        "strategy": name,
        **summary_columns(summary, exits),
        **{f"share_{exit}": count / out if out else None for exit, count in counts.items()},
        "xi_start": float(result.xi[0]) if result.scenario.corridors is None else None,
        **distances(result, reference),
        **gap_columns(result, gap),
        "lower_bound": bound,
    }

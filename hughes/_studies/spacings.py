"""The convergence of a floor's times and of its exits' shares, as its mesh is refined."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from hughes._analysis.summary import summarise
from hughes._errors import ScenarioError, argument, shown
from hughes._outcomes import outcome_of
from hughes._output.study_data import Row
from hughes._progress import progress_bar
from hughes._scenario.interface import warnings_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.refinement import errors_of
from hughes._simulation.simulate import Request
from hughes._studies.study import until_empty

_FACTORS = (2, 2**0.5, 1, 0.5**0.5, 0.5)  # of the scenario's own spacing
_TIMES = ("t50", "t90", "t99")
_SAFETY, _SHARED_ERROR = 2, 0.002


def plan_spacings(scenario: Scenario, given: Iterable[float] | None) -> list[float]:
    """Return the spacings from the coarsest, having checked that each can be run."""
    usual = (float(f"{factor * (scenario.numerics.spacing or 0.0):.3g}") for factor in _FACTORS)
    spacings = list(usual if given is None else given if isinstance(given, Iterable) else [given])
    if not all(isinstance(one, Real) for one in spacings) or len(set(spacings)) < 2:
        raise ScenarioError(
            f"{argument('spacings')} needs two or more different spacings, like 0.5,0.35,0.25, not "
            f"{shown(spacings)}"
        )
    for spacing in spacings:
        scenario.with_changes({"numerics.spacing": spacing})
    return sorted(set(map(float, spacings)), reverse=True)


def refine_mesh(
    scenario: Scenario, spacings: list[float], progress: bool
) -> tuple[list[Row], dict[str, Any]]:
    """Return the study's rows and its summary. The finest mesh gives the best figures."""
    rows, names = list[Row](), list(scenario.exits.by_name())
    for spacing in spacings:
        changes = {"numerics.spacing": spacing, "numerics.check": True, "time.snapshots": []}
        with progress_bar(progress, f"{spacing:g}: ") as show:
            run = summarise(outcome_of(until_empty(scenario.with_changes(changes)), Request(show)))
        out = {name: exit["out"] for name, exit in run["exits"].items()}
        keys = ("spacing", "vertices", "status", "evacuation_time", "time_error", *_TIMES)
        row: Row = {key: run.get(key) for key in keys}
        rows.append(
            row
            | {
                f"share_{n}": out[n] / sum(out.values()) if any(out.values()) else None
                for n in names
            }
        )

    columns = [*_TIMES, *(f"share_{name}" for name in names)]
    best = [rows[-1][column] for column in columns]
    errors = errors_of(
        best, lambda row: [row[c] for c in columns], rows[-3:-1], _SAFETY, _SHARED_ERROR
    )
    figures = [{"value": value, "error": error} for value, error in zip(best, errors, strict=True)]
    return rows, {
        "name": scenario.name,
        "units": scenario.units,
        "time_reference": f"the finest mesh, of {rows[-1]['vertices']:,} vertices",
        "rows": rows,
        "evacuation_time": rows[-1]["evacuation_time"],
        "evacuation_time_error": rows[-1]["time_error"],
        "times": dict(zip(_TIMES, figures, strict=False)),
        "shares": dict(zip(names, figures[len(_TIMES) :], strict=True)),
        "warnings": list(dict.fromkeys([*warnings_of(scenario), *run["warnings"]])),
    }

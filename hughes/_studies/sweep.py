"""What does the evacuation time depend on, and how sure is it?"""

import os
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hughes._errors import ScenarioError, dotted
from hughes._progress import progress_bar
from hughes._scenario import limits
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._scenario.specs import Variation, read_variation
from hughes._studies.cluster import cluster_workers
from hughes._studies.design import Design
from hughes._studies.journal import Journal
from hughes._studies.options import check_count
from hughes._studies.quantiles import time_quantiles
from hughes._studies.runner import MOST_JOBS, Workers, available_cores, local_workers, run_variants
from hughes._studies.study import Row, Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STATUSES = ("evacuated", "end-time", "stalled", "invalid")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Study):
    _journal: Journal | None

    _command = "sweep"
    _summary_file = "sweep.json"

    def plot(self) -> "Figure":
        from hughes._output.sweep_figure import draw_sweep

        return draw_sweep(self)

    def save(
        self, folder: str | os.PathLike[str], *, plots: bool = True, figure_format: str = "png"
    ) -> list[Path]:
        """Write the sweep's files, all or none. Its checkpoint is then no longer needed."""
        paths = super().save(folder, plots=plots, figure_format=figure_format)
        if self._journal is not None:
            self._journal.path.unlink(missing_ok=True)
        return paths


def sweep(
    scenario: Scenario | str | os.PathLike[str],
    vary: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Sweep:
    """Run the scenario over grids or samples of its keys.

    `vary` maps dotted keys to lists of values or to SPEC texts, and defaults to the scenario's
    own. The runs use `jobs` local cores (all by default), an `executor`, or the dask `scheduler`
    at an address. With a `checkpoint` folder, rows are kept as they finish, and the same call
    resumes from them.
    """
    if executor is not None and scheduler is not None:
        raise ScenarioError("give either an executor or a scheduler, not both")
    variation, design = plan_sweep(as_scenario(scenario), vary, samples, seed, jobs)
    return run_sweep(
        variation,
        design,
        jobs=jobs,
        executor=executor,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )


def run_sweep(
    variation: Variation,
    design: Design,
    *,
    jobs: int | None,
    executor: Executor | None = None,
    scheduler: str | None,
    checkpoint: str | os.PathLike[str] | None,
    progress: bool,
) -> Sweep:
    scenario = variation.scenario
    keys = [dotted(path) for path in design.paths]
    journal = None if checkpoint is None else Journal(Path(checkpoint), scenario, design)
    table: dict[int, Row] = {}

    def keep(run: int, row: Row) -> None:
        table[run] = dict(zip(keys, design.values(run), strict=True)) | row

    for run, row in journal.read() if journal else ():
        keep(run, row)
    resumed, to_run = len(table), design.runs - len(table)
    with ExitStack() as stack:
        workers = stack.enter_context(_workers(jobs, executor, scheduler, to_run, scenario))
        append = stack.enter_context(journal.appending()) if journal else None
        show = stack.enter_context(progress_bar(progress))
        variants = ((run, design.changes(run)) for run in range(design.runs) if run not in table)
        finished = stack.enter_context(closing(run_variants(scenario, variants, to_run, workers)))
        for run, row in finished:
            if append:
                append(run, row)
            keep(run, row)
            show(len(table) / design.runs)

    rows = [table[run] for run in range(design.runs)]
    summary = {
        "name": scenario.name,
        "units": scenario.units,
        "keys": keys,
        "runs": design.runs,
        "resumed": resumed,
        "samples": design.samples,
        "seed": int(design.seed) if design.samples else None,
        **_statistics(rows, keys, design),
        "warnings": variation.warnings + _warnings(rows),
    }
    return Sweep(scenario, rows, summary, journal)


def plan_sweep(
    scenario: Scenario,
    vary: Mapping[str, Any] | None,
    samples: int | None,
    seed: int,
    jobs: int | None,
) -> tuple[Variation, Design]:
    check_count("samples", samples, 1, limits.STUDY_RUNS)
    check_count("seed", seed, 0, 2**63)
    check_count("jobs", jobs, 1, MOST_JOBS)
    variation = read_variation(scenario, vary)
    return variation, Design(variation, samples, seed)


def _workers(
    jobs: int | None,
    executor: Executor | None,
    scheduler: str | None,
    runs: int,
    scenario: Scenario,
) -> AbstractContextManager[Workers]:
    if scheduler is not None:
        return cluster_workers(scheduler)
    if executor is not None:  # whose size is unknown, so keep plenty in its queue
        return nullcontext(Workers(executor, jobs or max(available_cores(), 32)))
    return local_workers(min(jobs or available_cores(), runs), scenario)


def _statistics(rows: list[Row], keys: list[str], design: Design) -> dict[str, Any]:
    statuses = Counter(row["status"] for row in rows)
    finished = [row for row in rows if row["evacuation_time"] is not None]
    statistics: dict[str, Any] = {"statuses": {status: statuses[status] for status in _STATUSES}}
    for name, pick in (("fastest", min), ("slowest", max)):
        row = pick(finished, key=lambda row: row["evacuation_time"], default=None)
        statistics[name] = row and {
            key: row[key] for key in (*keys, "evacuation_time", "time_error")
        }
    statistics["quantiles"] = time_quantiles(rows) if design.samples else None
    # Every point of a grid has the same samples, and quantiles of its own.
    statistics["groups"] = [
        {
            "parameters": {dotted(path): rows[first][dotted(path)] for path in design.grids},
            "quantiles": time_quantiles(rows[first : first + design.samples]),
        }
        for first in range(0, len(rows), design.samples or 1)
        if design.samples and design.grids
    ]
    return statistics


def _warnings(rows: list[Row]) -> list[str]:
    warnings = []
    if unfinished := sum(row["status"] in ("end-time", "stalled") for row in rows):
        warnings.append(
            f"{unfinished} of {len(rows)} runs did not empty; they rank after all that did"
        )
    if invalid := [row for row in rows if row["status"] == "invalid"]:
        warnings.append(
            f"{len(invalid)} of {len(rows)} runs are invalid and have no time, so the statistics "
            f"cover only the others. The first: {invalid[0]['warnings']}"
        )
    if flagged := [row for row in rows if row["status"] == "evacuated" and row["warnings"]]:
        warnings.append(f"{len(flagged)} runs have warnings. The first: {flagged[0]['warnings']}")
    return warnings

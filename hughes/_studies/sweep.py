"""What does the evacuation time depend on, and how sure is it?"""

import os
import re
from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hughes._errors import ScenarioError, dotted
from hughes._output.study_data import Row, are_tied, has_area_targets, overall, rows_by_area
from hughes._progress import progress_bar
from hughes._readers import limits
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._scenario.varying.specs import Variation, read_variation
from hughes._studies.running.design import Design, Journal
from hughes._studies.running.runner import run_variants
from hughes._studies.running.workers import (
    MOST_JOBS,
    Workers,
    available_cores,
    cluster_workers,
    local_workers,
)
from hughes._studies.statistics import (
    dose_statistics,
    influences,
    miss_probability,
    time_quantiles,
    without_intervals,
)
from hughes._studies.study import Study, check_count, with_all_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_KINDS_OF_WARNING = 4
_STATUSES = ("evacuated", "end-time", "stalled", "invalid")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Study):
    _journal: Journal | None

    _command = "sweep"
    _summary_file = "sweep.json"

    def plot(self) -> "Figure":
        from hughes._output.figures.sweep import draw_sweep

        return draw_sweep(self)

    def save(
        self, folder: str | os.PathLike[str], *, plots: bool = True, figure_format: str = "png"
    ) -> list[Path]:
        """Write the sweep's files and return their paths. Its checkpoint is then removed."""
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
    smooth_delays: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Sweep:
    """Run the scenario over grids or samples of its keys.

    `vary` maps dotted keys to lists of values or to SPEC texts, and defaults to the scenario's
    own. In SI, each sample also draws every person's delay, unless `smooth_delays` is set.

    The runs use `jobs` local cores (all by default), an `executor`, or the dask `scheduler` at an
    address. With a `checkpoint` folder, rows are kept as they finish, and the same call resumes
    from them.
    """
    if executor is not None and scheduler is not None:
        raise ScenarioError("give either an executor or a scheduler, not both")
    variation, design = plan_sweep(as_scenario(scenario), vary, samples, seed, jobs, smooth_delays)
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

    rows = with_all_columns([table[run] for run in range(design.runs)])
    summary = {
        "name": scenario.name,
        "units": scenario.units,
        "keys": keys[: len(keys) - design.draws_delays],
        "drawn_delays": design.draws_delays,
        "runs": design.runs,
        "resumed": resumed,
        "samples": design.samples,
        "seed": int(design.seed) if design.samples else None,
        **_statistics(rows, keys, design),
        "warnings": variation.warnings + design.warnings + _warnings(rows),
    }
    if "walkers_time" in rows[0] or has_area_targets(rows):
        summary["overall"] = _statistics([overall(row) for row in rows], keys, design)
    return Sweep(scenario, rows, summary, journal)


def plan_sweep(
    scenario: Scenario,
    vary: Mapping[str, Any] | None,
    samples: int | None,
    seed: int,
    jobs: int | None,
    smooth_delays: bool,
) -> tuple[Variation, Design]:
    check_count("samples", samples, 1, limits.STUDY_RUNS)
    check_count("seed", seed, 0, 2**63)
    check_count("jobs", jobs, 1, MOST_JOBS)
    if smooth_delays and scenario.delay_seed is not None:
        scenario = scenario.with_changes({"delay_seed": None})
    variation = read_variation(scenario, vary, may_be_empty=samples is not None)
    return variation, Design(variation, samples, seed, smooth_delays)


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
        return nullcontext(Workers(executor, lambda: jobs or max(available_cores(), 32)))
    return local_workers(jobs, runs, scenario)


def _statistics(rows: list[Row], keys: list[str], design: Design) -> dict[str, Any]:
    statuses = Counter(row["status"] for row in rows)
    finished = [row for row in rows if row["evacuation_time"] is not None]
    statistics: dict[str, Any] = {"statuses": {status: statuses[status] for status in _STATUSES}}
    for name, pick in (("fastest", min), ("slowest", max)):
        row = pick(finished, key=lambda row: row["evacuation_time"], default=None)
        statistics[name] = row and {
            key: row[key] for key in (*keys, "evacuation_time", "time_error")
        }
    errors = [row["time_error"] for row in finished if row["time_error"] is not None]
    statistics["largest_time_error"] = max(errors, default=None)
    statistics["notes"] = _notes(finished, statistics["fastest"], design)

    # Every point of a grid has the same samples, and statistics of its own.
    size, grids = design.samples or len(rows), [dotted(path) for path in design.grids]
    groups = [rows[first : first + size] for first in range(0, len(rows), size)]
    statistics |= dict.fromkeys(("quantiles", "miss_probability", "influences", "meeting_target"))
    statistics["groups"] = [
        {"parameters": {key: group[0][key] for key in grids}, **_of_sample(group)}
        for group in groups
        if design.samples and grids
    ]
    if design.samples:
        statistics |= _of_sample(rows) if len(groups) == 1 else without_intervals(_of_sample(rows))
        drawn = [dotted(path) for path in design.draws]
        chance = drawn.pop() if design.draws_delays else None
        statistics["influences"] = influences(groups, drawn, chance)
    elif any(row["target"] is not None for row in rows):
        met = (row for row in rows if row["target_status"] == "met")
        statistics["meeting_target"] = [{key: row[key] for key in keys} for row in met]
    return statistics


def _of_sample(rows: list[Row]) -> dict[str, Any]:
    dose = {"dose": dose_statistics(rows)} if "dose_max" in rows[0] else {}
    areas = {name: _of_sample(own) for name, own in rows_by_area(rows).items()}
    return {
        "quantiles": time_quantiles(rows),
        "miss_probability": miss_probability(rows),
        **dose,
        **({"areas": areas} if areas else {}),
    }


def _notes(finished: list[Row], fastest: Row | None, design: Design) -> list[str]:
    tied = sum(are_tied(row, fastest) for row in finished) - 1 if fastest else 0
    if 0 < tied == len(finished) - 1:
        return ["all the times are within their errors of the fastest, so no difference is shown"]
    if tied > 0 and not design.samples:
        return [
            f"{tied} more {'run is' if tied == 1 else 'runs are'} within the errors of the fastest"
        ]
    return []


def _warnings(rows: list[Row]) -> list[str]:
    warnings = []
    if unfinished := sum(row["status"] in ("end-time", "stalled") for row in rows):
        warnings.append(
            f"{unfinished} of {len(rows)} runs did not empty; they rank after all that did"
        )
    if invalid := [row for row in rows if row["status"] == "invalid"]:
        warnings.append(
            f"{len(invalid)} of {len(rows)} runs are invalid and have no time, so the statistics "
            f"allow for them ranking anywhere. The first: {invalid[0]['warnings']}"
        )
    flagged = (row["warnings"] for row in rows if row["status"] != "invalid" and row["warnings"])
    kinds: dict[str, list[str]] = {}
    for text in flagged:
        kinds.setdefault(re.sub(r"[\d.]+", "", text), []).append(text)
    for texts in list(kinds.values())[:_MOST_KINDS_OF_WARNING]:
        warnings.append(f"{len(texts)} of {len(rows)} runs warn. The first: {texts[0]}")
    if others := sum(map(len, list(kinds.values())[_MOST_KINDS_OF_WARNING:])):
        warnings.append(f"{others} more runs warn otherwise; see the table's column `warnings`")
    return warnings

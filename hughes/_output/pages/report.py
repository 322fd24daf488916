"""report.html: one file that works offline."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bokeh.embed import file_html
from bokeh.resources import Resources

from hughes._model.areas import LEVELS
from hughes._output.assessment import answers
from hughes._output.pages import text
from hughes._output.pages.network_view import view_for
from hughes._output.pages.views import Stage
from hughes._output.phrases import exits_of, outcome, people, target_verdict
from hughes._output.sentences import about_input, about_run, about_study, about_tail
from hughes._output.study_data import StudyData
from hughes._scenario.scenario import Scenario
from hughes._simulation.result import Run
from hughes._units import amount, unit_names, with_error, with_unit

_MOST_SCENARIO_TEXT = 150_000  # characters, in all
_MOST_RUNS = 24
_MOST_CORRIDORS = 100


def write_run_report(run: Run, path: Path) -> None:
    summary, headline = run.summary, outcome(run.summary)
    crowd = f"{people(summary['people'], summary['people'], run.scenario.units)} people"
    headline = text.as_html(headline[0].upper() + headline[1:])
    lead = f'<p style="font-size: 1.25em"><b>{headline}</b></p>'
    lead += f"<p>{text.as_html('; '.join(filter(None, (crowd, target_verdict(summary)))))}.</p>"
    lead += text.bullets([*about_tail(summary), *about_run(summary), *about_input([run.scenario])])
    details = f"<h2>Exits</h2>{_exits_table(summary)}{_corridors_table(summary)}"
    details += _areas_table(summary)
    details += f"<h2>Scenario</h2>{_listing(run.scenario, 1)}"
    _write(
        path,
        run.scenario,
        {summary["mode"]: run},
        lead + text.warnings_list(summary["warnings"]),
        details,
    )


def write_comparison_report(study: StudyData, runs: Mapping[str, Run], path: Path) -> None:
    summary, shown = study.summary, dict(list(runs.items())[:_MOST_RUNS])
    rows = [
        [name, outcome(run.summary), target_verdict(run.summary) or ""]
        for name, run in runs.items()
    ]
    lead = text.table([["run", "outcome", "target" if any(row[2] for row in rows) else ""], *rows])
    notes = about_study(summary)
    if len(shown) < len(runs):
        notes.append(f"Only the first {len(shown)} runs are drawn.")
    lead += text.bullets([*notes, *about_input(run.scenario for run in runs.values())])
    details = "".join(
        f"<h2>{text.as_html(name)}</h2>{text.bullets(about_run(run.summary))}"
        f"{_exits_table(run.summary)}"
        f"<details><summary>Scenario</summary>{_listing(run.scenario, len(shown))}</details>"
        for name, run in shown.items()
    )
    _write(path, study.scenario, shown, lead + text.warnings_list(summary["warnings"]), details)


def write_assessment_report(study: StudyData, run: Run, path: Path) -> None:
    verdict = "; ".join(filter(None, (outcome(run.summary), target_verdict(run.summary))))
    lead = f"<p><b>As given: {text.as_html(verdict)}.</b></p>"
    for title, table, lines in answers(study):
        lead += f"<h2>{title}</h2>{text.table(table) if table else ''}{text.bullets(lines)}"
    lead += text.bullets(about_study(study.summary)) + text.warnings_list(study.summary["warnings"])
    lead += (
        f"<h2>As given</h2>{text.bullets([*about_run(run.summary), *about_input([run.scenario])])}"
    )
    details = f"<h2>Scenario</h2>{_listing(run.scenario, 1)}"
    _write(path, study.scenario, {"as given": run}, lead, details)


def _write(
    path: Path, scenario: Scenario, runs: Mapping[str, Run], lead: str, details: str
) -> None:
    is_mixed = any(run.scenario.units != scenario.units for run in runs.values())
    kinds = [view_for(run.scenario) for run in runs.values()]
    stage = Stage(list(runs), "dimensionless" if is_mixed else scenario.units, kinds)
    stage.show(list(runs.values()), [outcome(run.summary) for run in runs.values()])
    page = file_html(
        stage.roots(),
        Resources(mode="inline", minified=True, log_level="warn"),
        title=scenario.name,
        template=text.template(),
        template_variables=text.frame(scenario, lead, details),
    )
    path.write_text(page, "utf-8")


def _exits_table(summary: dict[str, Any]) -> str:
    units = unit_names(summary["units"])
    times = [with_unit(event, units.time) for event in ("opened", "cleared", "closed")]
    rows = [["exit", "people out", *times, with_unit("greatest flow", units.flow)]]
    for name, exit in exits_of(summary).items():
        figures = (amount(exit.get(key)) for key in ("opened", "cleared", "closed", "peak_flow"))
        rows.append([name, people(exit["out"], summary["people"], summary["units"]), *figures])
    return text.table(rows)


def _areas_table(summary: dict[str, Any]) -> str:
    rows = [["area", "cleared (s)", "target", "peak density", "scale"]]
    rows[0] += (f"{level} (s)" for level in LEVELS)
    for name, area in summary.get("areas", {}).items():
        time, density = (
            with_error(area["cleared"], area["time_error"]),
            amount(area["peak_density"]),
        )
        levels = (f"{time:.0f}" for time in area["time_at_level"].values())
        rows.append([name, time, area["target_status"] or "-", density, area["scale"], *levels])
    return f"<h2>Areas</h2>{text.table(rows)}" if rows[1:] else ""


def _corridors_table(summary: dict[str, Any]) -> str:
    """Of many, those that cleared last."""
    corridors, units = summary.get("corridors", {}), unit_names(summary["units"])
    latest = set(
        sorted(corridors, key=lambda name: -(corridors[name]["cleared"] or 0))[:_MOST_CORRIDORS]
    )
    rows = [
        [
            "corridor",
            "forward",
            "backward",
            with_unit("peak density", units.density),
            with_unit("cleared", units.time),
        ]
    ]
    for name, one in ((name, corridors[name]) for name in corridors if name in latest):
        counts = (
            people(one[key], summary["people"], summary["units"]) for key in ("forward", "backward")
        )
        rows.append([name, *counts, amount(one["peak_density"]), amount(one["cleared"])])
    which = (
        "Corridors"
        if len(latest) == len(corridors)
        else f"The last {len(latest)} corridors to clear"
    )
    return f"<h2>{which}</h2>{text.table(rows)}" if corridors else ""


def _listing(scenario: Scenario, among: int) -> str:
    listing, most = scenario.to_yaml(), _MOST_SCENARIO_TEXT // among
    if len(listing) > most:
        middle = "\n# ... cut short here; scenario.yaml has it whole ...\n"
        listing = (
            listing[: most // 2].rpartition("\n")[0]
            + middle
            + listing[-most // 2 :].partition("\n")[2]
        )
    return f"<pre>{text.as_html(listing)}</pre>"

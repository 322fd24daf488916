"""report.html: one file that works offline."""

from collections.abc import Mapping
from pathlib import Path

from bokeh.embed import file_html
from bokeh.resources import Resources

from hughes._analysis.run import Run
from hughes._output.kinds import display_of
from hughes._output.pages import text
from hughes._output.pages.views import Stage
from hughes._output.phrases import mode_title, outcome, people, targets_verdict
from hughes._output.reports import TextTable, Titled
from hughes._output.reports.assessment import describe_assessment
from hughes._output.reports.run import about_input, about_run, about_tail, details_of, exits_table
from hughes._output.reports.studies import about_study
from hughes._output.study_data import StudyData
from hughes._scenario.scenario import Scenario

_MOST_SCENARIO_TEXT = 150_000  # characters, in all
_MOST_RUNS = 24


def write_run_report(run: Run, path: Path) -> None:
    summary, headline = run.summary, outcome(run.summary)
    crowd = f"{people(summary['people'], summary['people'], run.scenario.units)} people"
    headline = text.as_html(headline[0].upper() + headline[1:])
    lead = f'<p style="font-size: 1.25em"><b>{headline}</b></p>'
    lead += f"<p>{text.as_html('; '.join(filter(None, (crowd, targets_verdict(summary)))))}.</p>"
    lead += text.bullets([*about_tail(summary), *about_run(summary), *about_input([run.scenario])])
    details = text.blocks_as_html(details_of(summary))
    details += f"<h2>Scenario</h2>{_listing(run.scenario, 1)}"
    _write(
        path,
        run.scenario,
        {mode_title(run.scenario): run},
        lead + text.warnings_list(summary["warnings"]),
        details,
    )


def write_comparison_report(study: StudyData, runs: Mapping[str, Run], path: Path) -> None:
    summary, shown = study.summary, dict(list(runs.items())[:_MOST_RUNS])
    rows = [
        [name, outcome(run.summary), targets_verdict(run.summary) or ""]
        for name, run in runs.items()
    ]
    header = ["run", "outcome", "target" if any(row[2] for row in rows) else ""]
    lead = text.blocks_as_html([TextTable([header, *rows])])
    notes = about_study(summary)
    if len(shown) < len(runs):
        notes.append(f"Only the first {len(shown)} runs are drawn.")
    lead += text.bullets([*notes, *about_input(run.scenario for run in runs.values())])
    details = "".join(
        text.blocks_as_html([Titled(name, [*about_run(run.summary), exits_table(run.summary)])])
        + f"<details><summary>Scenario</summary>{_listing(run.scenario, len(shown))}</details>"
        for name, run in shown.items()
    )
    _write(path, study.scenario, shown, lead + text.warnings_list(summary["warnings"]), details)


def write_assessment_report(study: StudyData, run: Run, path: Path) -> None:
    verdict = "; ".join(filter(None, (outcome(run.summary), targets_verdict(run.summary))))
    lead = f"<p><b>As given: {text.as_html(verdict)}.</b></p>"
    lead += text.blocks_as_html(describe_assessment(study).blocks)
    lead += text.warnings_list(study.summary["warnings"])
    lead += text.blocks_as_html(
        [Titled("As given", [*about_run(run.summary), *about_input([run.scenario])])]
    )
    details = f"<h2>Scenario</h2>{_listing(run.scenario, 1)}"
    _write(path, study.scenario, {"as given": run}, lead, details)


def _write(
    path: Path, scenario: Scenario, runs: Mapping[str, Run], lead: str, details: str
) -> None:
    is_mixed = any(run.scenario.units != scenario.units for run in runs.values())
    kinds = [display_of(run.scenario).view() for run in runs.values()]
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

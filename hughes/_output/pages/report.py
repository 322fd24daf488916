"""report.html: one file that works offline."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.resources import Resources

from hughes._analysis.run import Run
from hughes._output.kinds import display_of
from hughes._output.names import folder_name
from hughes._output.pages import text
from hughes._output.pages.plain_words import in_plain_words, part_in_words
from hughes._output.pages.stage import Stage, add_roots
from hughes._output.phrases import as_a_sentence, mode_title, outcome
from hughes._output.reports import Report, Titled
from hughes._output.reports.assessment import describe_assessment
from hughes._output.reports.comparison import describe_comparison, quickest_first
from hughes._output.reports.run import (
    about_doors,
    about_outcome,
    about_run,
    details_of,
    exits_table,
)
from hughes._output.study_data import StudyData
from hughes._scenario.scenario import Scenario

_MOST_SCENARIO_TEXT = 150_000  # characters, in all
_MOST_RUNS = 24


def write_run_report(run: Run, path: Path) -> None:
    summary, scenario = run.summary, run.scenario
    lead = text.headline(as_a_sentence(outcome(summary)))
    lead += text.bullets(_about(run))
    lead += text.warnings_list(summary["warnings"])
    details = text.blocks_as_html(details_of(summary)) + _download(scenario, 1)
    _write(path, scenario, {mode_title(scenario): run}, lead, details)


def write_comparison_report(study: StudyData, runs: Mapping[str, Run], path: Path) -> None:
    names = [row["strategy"] for row in quickest_first(study.rows)][:_MOST_RUNS]
    shown, more = (
        {name: runs[name] for name in names},
        about_doors(r.scenario for r in runs.values()),
    )
    more += [f"Only the quickest {len(shown)} runs are drawn."] * (len(shown) < len(runs))
    lead = _lead(study, describe_comparison(_in_plain_words(study).summary), more)
    details = "".join(
        text.blocks_as_html([Titled(name, [*_about(run), *exits_table(run.summary)])])
        + _download(run.scenario, len(shown))
        for name, run in shown.items()
    )
    _write(path, study.scenario, shown, lead, details)


def write_assessment_report(study: StudyData, run: Run, path: Path) -> None:
    lead = _lead(
        study, describe_assessment(_in_plain_words(study), run.summary, is_for_a_page=True)
    )
    lead += text.blocks_as_html([Titled("As given", [*_about(run)])])
    _write(path, study.scenario, {"as given": run}, lead, _download(run.scenario, 1))


def _in_plain_words(study: StudyData) -> StudyData:
    notes = list(map(in_plain_words, study.summary["notes"]))
    summary = _with_plain_parts(study.summary) | {"notes": notes}
    return StudyData(study.scenario, _with_plain_parts(study.rows), summary)


def _with_plain_parts(content: Any, is_a_part: bool = False) -> Any:
    if isinstance(content, dict):
        is_named = content.get("question", "widened") == "widened"
        return {
            key: _with_plain_parts(value, is_named and key in ("part", "parts"))
            for key, value in content.items()
        }
    if isinstance(content, list):
        return [_with_plain_parts(one, is_a_part) for one in content]
    return part_in_words(content) if is_a_part and isinstance(content, str) else content


def _lead(study: StudyData, report: Report, more: Sequence[str] = ()) -> str:
    conclusion = report.headline.removeprefix(f"{study.summary['name']}: ")
    is_a_name = any(conclusion.startswith(str(row.get("strategy"))) for row in study.rows)
    lead = text.headline(conclusion if is_a_name else as_a_sentence(conclusion))
    lead += text.blocks_as_html([*report.blocks, *more])
    return lead + text.warnings_list(study.summary["warnings"])


def _about(run: Run) -> list[str]:
    return [*about_outcome(run.summary), *about_run(run.summary), *_about_model(run.scenario)]


def _about_model(scenario: Scenario) -> list[str]:
    laws = (str(keys.law) for keys in (scenario.speed, scenario.cost))
    return ["model: the speed law {}, and the cost {}".format(*laws), *about_doors([scenario])]


def _write(
    path: Path, scenario: Scenario, runs: Mapping[str, Run], lead: str, details: str
) -> None:
    is_mixed = any(run.scenario.units != scenario.units for run in runs.values())
    kinds = [display_of(run.scenario).view() for run in runs.values()]
    stage = Stage(list(runs), "dimensionless" if is_mixed else scenario.units, kinds)
    stage.show(list(runs.values()), [outcome(run.summary) for run in runs.values()])
    add_roots(document := Document(), stage.roots())
    page = file_html(
        document,
        Resources(mode="inline", minified=True, log_level="warn"),
        title=scenario.name,
        template=text.template(),
        template_variables=text.frame(scenario, lead, details),
    )
    path.write_text(page, "utf-8")


def _download(scenario: Scenario, among: int) -> str:
    """Return a link to the scenario itself, which is part of the page unless it is too large."""
    if len(listing := scenario.to_yaml()) > _MOST_SCENARIO_TEXT // among:
        return "<p>The scenario is too large for this page, and is saved beside it.</p>"
    address = f"data:text/yaml;base64,{base64.b64encode(listing.encode()).decode()}"
    name = text.as_html(f"{folder_name(scenario.name)}.yaml")
    return (
        f'<p><a download="{name}" href="{address}">Download the scenario</a>, to repeat this.</p>'
    )

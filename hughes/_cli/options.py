"""Options that several commands share, and what they do."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hughes._cli.failures import warn
from hughes._errors import ScenarioError, shown
from hughes._output.names import FIGURE_FORMATS, folder_name
from hughes._output.reports import Report, as_text

if TYPE_CHECKING:
    from hughes._scenario.scenario import Scenario

Command = Callable[..., None]

scenario_argument = click.argument("scenario_file", metavar="SCENARIO")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Override a key, as in crowd.0.density=0.5. May be repeated.",
)
format_option = click.option(
    "--format",
    "figure_format",
    type=click.Choice(FIGURE_FORMATS, case_sensitive=False),
    default="png",
    show_default=True,
    help="File type of the figures.",
)
animate_option = click.option("--animate", is_flag=True, help="Also write animation.gif.")
report_option = click.option(
    "--report", is_flag=True, help="Also write report.html, to send to someone."
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Print only warnings and errors.")
jobs_option = click.option("--jobs", "-j", type=int, help="Cores to use.  [default: all]")
seed_option = click.option("--seed", type=int, default=0, show_default=True, help="Random seed.")


def split_pairs(option: str, pairs: Iterable[str]) -> list[tuple[str, str]]:
    from hughes._scenario.keys.paths import split_setting

    for pair in pairs:
        if "=" not in pair or not pair.partition("=")[0].strip():
            key = shown(pair.partition("=")[0])
            raise ScenarioError(f"{option} {key}: write KEY=VALUE, as in numerics.cells=512")
    return [(key.strip(), value) for key, value in map(split_setting, pairs)]


def read_scenario(file: str, settings: Iterable[str]) -> "Scenario":
    from hughes._scenario.scenario import load_scenario

    return load_scenario(file, read_changes(settings))


def read_changes(settings: Iterable[str]) -> dict[str, Any]:
    from hughes._scenario.keys.paths import parse_key
    from hughes._scenario.yaml_reader import read_yaml

    changes = {}
    for key, text in split_pairs("--set", settings):
        is_free_text = key.lower() in ("name", "description") and not text.startswith(("'", '"'))
        changes[key] = (
            text if is_free_text else read_yaml(text, f"--set {key}", parse_key(key)).content
        )
    return changes


def default_folder(name: str) -> Path:
    return Path("outputs") / folder_name(name)


@dataclass(frozen=True)
class Output:
    """Where and how a command reports."""

    out: Path | None
    no_plots: bool
    figure_format: str
    quiet: bool
    as_json: bool

    @property
    def wanted_format(self) -> str | None:
        return None if self.no_plots else self.figure_format

    def folder_for(self, scenario: "Scenario") -> Path:
        return self.out or default_folder(scenario.name)

    def prepare(self, scenario: "Scenario", command: str, names: list[str]) -> Path:
        """The folder, checked now so that it does not fail after the long part."""
        from hughes._output.files.folder import check_folder
        from hughes._output.run_files import inputs_to_keep

        folder = self.folder_for(scenario)
        check_folder(folder, command, names, inputs_to_keep([scenario], folder, command))
        return folder

    def finish(
        self,
        outcome: Any,
        folder: Path,
        describe: Callable[[], Report],
        *next_steps: str,
        **more: Any,
    ) -> None:
        """Save a Result or a study, and report it."""
        from hughes._output.files.tables import to_json
        from hughes._output.reports.run import about_input

        paths = outcome.save(
            folder, plots=not self.no_plots, figure_format=self.figure_format, **more
        )
        for warning in outcome.summary["warnings"]:
            warn(warning)
        if self.as_json:
            click.echo(to_json(outcome.summary))
        elif not self.quiet:
            runs = getattr(outcome, "results", {"": outcome}).values()
            headline, blocks = describe()
            report = Report(headline, [*blocks, *about_input([run.scenario for run in runs])])
            files = f"Files in {folder}: {', '.join(path.name for path in paths)}"
            click.echo("\n".join([as_text(report), files, *next_steps]))


def output_options(command: Command) -> Command:
    """Add the options of a command that runs a scenario, and pass them on as `output`."""

    @set_option
    @click.option(
        "--out",
        type=click.Path(path_type=Path, readable=False),
        metavar="DIR",
        help="Output folder.  [default: outputs/NAME]",
    )
    @click.option("--no-plots", is_flag=True, help="Draw no figures.")
    @format_option
    @quiet_option
    @click.option("--json", "as_json", is_flag=True, help="Print only the summary, as JSON.")
    @wraps(command)
    def with_output(**options: Any) -> None:
        output = Output(**{name: options.pop(name) for name in Output.__dataclass_fields__})
        command(output=output, **options)

    return with_output

"""init, check, simulate, plot and schema."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hughes._cli.compiling import load_engine
from hughes._cli.failures import warn
from hughes._cli.options import (
    Output,
    animate_option,
    default_folder,
    format_option,
    output_options,
    quiet_option,
    read_changes,
    read_scenario,
    report_option,
    scenario_argument,
    set_option,
)
from hughes._errors import IN_COMMAND, ScenarioError
from hughes._output.names import FIGURE_FORMATS
from hughes._output.reports import TextTable, indented


@click.command()
@click.argument("example", required=False)
def init(example: str | None) -> None:
    """Copy a shipped scenario here, or list them."""
    from hughes._scenario.examples import describe_examples, files_of_example

    if example is None:
        rows = [[name, text] for name, text in describe_examples().items()]
        click.echo(
            "\n".join(
                [*indented([TextTable(rows, text_columns=2)]), "Copy one with: hughes init NAME"]
            )
        )
        return
    contents = files_of_example(example)
    *tables, scenario = contents
    for table in tables:  # another example may have brought it already
        if table.is_file() and table.read_bytes() == contents[table]:
            del contents[table]
    for path in contents:
        if os.path.lexists(path):
            raise ScenarioError(f"{path} already exists; move it, or run this in another folder")
    for path, content in contents.items():
        path.parent.mkdir(exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    click.echo(f"Wrote {', '.join(map(str, contents))}. Run it with: hughes simulate {scenario}")


@click.command()
@click.argument("scenario_file", metavar="SCENARIO", required=False)
@set_option
@click.option(
    "--plan",
    "plan_file",
    is_flag=False,
    flag_value="",
    metavar="FILE",
    help="Also draw its plan, as png, pdf or svg.  [default: outputs/NAME/plan.png]",
)
def check(scenario_file: str | None, settings: tuple[str, ...], plan_file: str | None) -> None:
    """Validate a scenario, and print it with its defaults and a table of its parts."""
    from hughes._output.kinds import display_of
    from hughes._output.reports.run import about_files, about_fit
    from hughes._scenario.interface import speed_fit, warnings_of
    from hughes._scenario.varying.specs import read_variation

    if scenario_file is None:  # in `check --plan hall.yaml`, the option has taken the scenario
        if not plan_file or Path(plan_file).suffix[1:].lower() in FIGURE_FORMATS:
            raise click.UsageError("Missing argument 'SCENARIO'.")
        scenario_file, plan_file = plan_file, ""
    try:
        scenario = read_scenario(scenario_file, settings)
    except ScenarioError:
        if plan_file is not None:
            _draw_the_floor_alone(scenario_file, settings, plan_file)
        raise
    if scenario.vary:
        read_variation(scenario, None)
    if plan_file is not None:
        _save_plan(scenario.name, lambda: display_of(scenario).plan(scenario), plan_file)
    for warning in warnings_of(scenario):
        warn(warning)
    click.echo(scenario.to_yaml(), nl=False)
    for line in (*about_files(scenario), *about_fit(speed_fit(scenario), scenario.units)):
        click.echo(f"# {' '.join(line.split())}")
    for line in indented(display_of(scenario).table(scenario)):
        click.echo(f"#{line[1:]}")


def _draw_the_floor_alone(scenario_file: str, settings: tuple[str, ...], plan_file: str) -> None:
    """A user needs a drawing's coordinates before they can give it exits and people."""
    from hughes._scenario.scenario import load_draft

    if draft := load_draft(scenario_file, read_changes(settings)):
        from hughes._output.figures.floor_plan import draft_plan

        _save_plan(draft[0], lambda: draft_plan(*draft), plan_file)


def _save_plan(name: str, draw: Callable[[], Any], plan_file: str) -> None:
    from hughes._output.figures.plan import save_plan

    path = save_plan(draw, Path(plan_file) if plan_file else default_folder(name) / "plan.png")
    click.echo(f"The plan is in {path}", err=True)


@click.command()
@scenario_argument
@output_options
@animate_option
@report_option
@click.option("--people", is_flag=True, help="Also write people.csv and trajectories.txt.")
def simulate(
    scenario_file: str,
    settings: tuple[str, ...],
    output: Output,
    animate: bool,
    report: bool,
    people: bool,
) -> None:
    """Run a scenario."""
    import hughes
    from hughes._output.files.folder import RUN
    from hughes._output.reports.run import describe_run
    from hughes._output.run_files import data_names, figure_names

    scenario = read_scenario(scenario_file, settings)
    names = data_names(scenario, people)
    names += figure_names(
        scenario, output.folder_for(scenario), output.wanted_format, animate, report
    )
    folder = output.prepare(scenario, RUN, names)
    load_engine([scenario], output.quiet, people)
    result = hughes.simulate(scenario, progress=not output.quiet, people=people)
    output.finish(result, folder, lambda: describe_run(result), animate=animate, report=report)


@click.command()
@click.argument("folder", metavar="RUN_DIR", type=click.Path(path_type=Path, readable=False))
@format_option
@animate_option
@report_option
@quiet_option
def plot(folder: Path, figure_format: str, animate: bool, report: bool, quiet: bool) -> None:
    """Draw a saved run again."""
    from hughes._output.files.folder import RUN, check_folder, replacing
    from hughes._output.run_files import figure_names, load_run, write_picture

    IN_COMMAND.set("plot")
    result = load_run(folder)
    names = figure_names(result.scenario, folder, figure_format, animate, report)
    check_folder(folder, RUN, names)
    with replacing(folder, RUN, keep_others=True) as staging:
        for name in names:
            write_picture(result, staging / name)
    if not quiet:
        click.echo(f"Files in {folder}: {', '.join(names)}")


@click.command()
def schema() -> None:
    """Print the JSON Schema of a scenario, for editors."""
    from hughes._output.files.tables import to_json
    from hughes._scenario.keys.descriptions import json_schema

    click.echo(to_json(json_schema()))


@click.command()
@scenario_argument
@set_option
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=5006,
    show_default=True,
    help="0 takes any free one.",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def explore(scenario_file: str, settings: tuple[str, ...], port: int, no_browser: bool) -> None:
    """Steer the crowd by hand, on a page that runs the model as you work."""
    import logging
    import threading
    import webbrowser

    from hughes._output.pages import require_bokeh

    require_bokeh("explore")
    scenario = read_scenario(scenario_file, settings)
    from hughes._explore.server import listen, serve

    def announce(address: str) -> None:
        click.echo(f"Exploring {scenario.name} at {address} (Ctrl-C stops it)")
        if not no_browser:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    sockets = listen(port)
    logging.getLogger("tornado").setLevel(logging.ERROR)
    serve(scenario, sockets, lambda quick: load_engine([quick], quiet=False), announce)

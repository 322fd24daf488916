"""The commands of the studies."""

import logging
import os
from collections import Counter
from collections.abc import Callable
from itertools import cycle
from typing import TYPE_CHECKING, Any

import click

import hughes
from hughes._cli.compiling import load_engine
from hughes._cli.failures import warn
from hughes._cli.options import (
    Command,
    Output,
    jobs_option,
    output_options,
    read_scenario,
    report_option,
    scenario_argument,
    seed_option,
    split_pairs,
)
from hughes._errors import ScenarioError
from hughes._output.files.folder import report_name
from hughes._output.reports import Report

if TYPE_CHECKING:
    from hughes._studies.optimize import BestOfSearch

Texts = tuple[str, ...]


def _vary(pairs: Texts, settings: Texts) -> dict[str, str]:
    split = split_pairs("--vary", pairs)
    for key, count in Counter(key for key, _ in split).items():
        if count > 1:
            raise ScenarioError(f"--vary {key}: is given twice; keep only one")
    for key in sorted(dict(split).keys() & dict(split_pairs("--set", settings))):
        warn(f"--set {key} has no effect, because --vary has that key too")
    return dict(split)


@click.command()
@scenario_argument
@click.argument("other_files", metavar="[OTHER]...", nargs=-1)
@output_options
@report_option
def compare(
    scenario_file: str, other_files: Texts, settings: Texts, output: Output, report: bool
) -> None:
    """Run a scenario under each strategy, or several scenarios side by side."""
    scenarios = [read_scenario(file, settings) for file in (scenario_file, *other_files)]
    from hughes._output.files.folder import RUN, check_folder, report_name
    from hughes._output.names import folder_name
    from hughes._output.pages import require_bokeh
    from hughes._output.reports.comparison import describe_comparison
    from hughes._output.run_files import data_names, inputs_to_keep
    from hughes._studies.compare import Comparison, run_names

    inputs = inputs_to_keep(scenarios, output.folder_for(scenarios[0]), "compare")
    for name, scenario in zip(run_names(scenarios), cycle(scenarios)):
        check_folder(
            output.folder_for(scenarios[0]) / folder_name(name), RUN, data_names(scenario), inputs
        )
    if report:
        require_bokeh("--report")
    names = Comparison._file_names(output.wanted_format)
    names += [report_name(output.folder_for(scenarios[0]), "compare")] * report
    folder = output.prepare(scenarios[0], "compare", names)
    load_engine(scenarios, output.quiet)
    study = hughes.compare(scenarios, progress=not output.quiet)
    output.finish(study, folder, lambda: describe_comparison(study.summary), report=report)


@click.command()
@scenario_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=SPEC",
    help="SPEC is a,b,c or LO:HI:COUNT or a distribution: uniform(a,b), normal(mean,sd), "
    "normal(mean,sd,low,high), lognormal(mu,sigma), triangular(low,mode,high). May be repeated.",
)
@click.option(
    "--samples", type=int, help="Draws from the distributions and the delays.  [default: 256]"
)
@seed_option
@click.option("--smooth-delays", is_flag=True, help="Do not draw each person's delay.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
@output_options
def sweep(
    scenario_file: str,
    vary: Texts,
    samples: int | None,
    seed: int,
    smooth_delays: bool,
    jobs: int | None,
    scheduler: str | None,
    settings: Texts,
    output: Output,
) -> None:
    """Run a scenario over grids or samples of its keys. An interrupted sweep resumes."""
    scenario, specs = read_scenario(scenario_file, settings), _vary(vary, settings)
    from hughes._output.reports.studies import describe_sweep
    from hughes._studies.sweep import Sweep, plan_sweep, run_sweep

    # Planned first, because bad input must not wait for the compiler.
    variation, design = plan_sweep(scenario, specs, samples, seed, jobs, smooth_delays)
    if scheduler and not os.environ.get("HUGHES_DEBUG"):
        logging.disable()  # dask logs tracebacks for failures that are reported here in one line

    folder = output.prepare(scenario, "sweep", Sweep._file_names(output.wanted_format))
    if scheduler is None:
        load_engine([scenario], output.quiet)
    study = run_sweep(
        variation,
        design,
        jobs=jobs,
        scheduler=scheduler,
        checkpoint=folder,
        progress=not output.quiet,
    )
    output.finish(study, folder, lambda: describe_sweep(study))


@click.command()
@scenario_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=LO:HI",
    help="Also find the values of this key that meet the target. May be repeated.",
)
@jobs_option
@output_options
@report_option
def assess(
    scenario_file: str, vary: Texts, jobs: int | None, settings: Texts, output: Output, report: bool
) -> None:
    """Lose each exit in turn, widen each part, and find the limits that meet the target."""
    scenario, specs = read_scenario(scenario_file, settings), _vary(vary, settings)
    from hughes._output.pages import require_bokeh
    from hughes._output.reports.assessment import describe_assessment
    from hughes._studies.assess import Assessment, plan_assessment

    plan_assessment(scenario, specs, jobs)
    if report:
        require_bokeh("--report")
    names = Assessment._file_names(output.wanted_format)
    names += [report_name(output.folder_for(scenario), "assess")] * report
    folder = output.prepare(scenario, "assess", names)
    load_engine([scenario], output.quiet)
    study = hughes.assess(scenario, specs, jobs=jobs, progress=not output.quiet)
    output.finish(
        study, folder, lambda: describe_assessment(study, study.result.summary), report=report
    )


def _search_options(command: Command) -> Command:
    budget = "Budget of the search.  [default: 1200 for each key]"
    for option in (
        output_options,
        jobs_option,
        seed_option,
        click.option("--max-runs", type=int, help=budget),
        click.option(
            "--vary", multiple=True, metavar="KEY=LO:HI", help="A key to search. May be repeated."
        ),
        scenario_argument,
    ):
        command = option(command)
    return command


@click.command()
@_search_options
def optimize(**options: Any) -> None:
    """Find the values of some keys that give the least evacuation time."""
    from hughes._output.reports.studies import describe_optimum
    from hughes._studies.optimize import Optimum
    from hughes._studies.search import plan_search

    _search(plan_search, hughes.optimize, Optimum, describe_optimum, **options)


@click.command()
@_search_options
def calibrate(**options: Any) -> None:
    """Fit some keys to the counts of a real evacuation, which the key `observed` names."""
    from hughes._output.reports.studies import describe_calibration
    from hughes._studies.calibrate import Calibration, plan_calibration

    _search(
        plan_calibration,
        hughes.calibrate,
        Calibration,
        describe_calibration,
        **options,
    )


def _search(
    plan: Callable[..., object],
    run: Callable[..., "BestOfSearch"],
    kind: type["BestOfSearch"],
    describe: Callable[[dict[str, Any]], Report],
    /,
    scenario_file: str,
    vary: Texts,
    settings: Texts,
    output: Output,
    **options: Any,
) -> None:
    scenario, specs = read_scenario(scenario_file, settings), _vary(vary, settings)
    plan(scenario, specs, **options)
    folder = output.prepare(scenario, kind._command, kind._file_names(output.wanted_format))
    load_engine([scenario], output.quiet)
    study = run(scenario, specs, progress=not output.quiet, **options)
    next_step = f"Run it with: hughes simulate {folder / kind._scenario_file}"
    output.finish(study, folder, lambda: describe(study.summary), next_step)


@click.command()
@scenario_argument
@click.option("--cells", metavar="N,N,...", help="The grids.  [default: 256,512,1024,2048,4096]")
@click.option(
    "--levels", metavar="N,N,...", help="For front tracking.  [default: 64,128,256,512,1024]"
)
@click.option(
    "--spacings", metavar="H,H,...", help="For a floor.  [default: from twice to half its own]"
)
@output_options
def convergence(
    scenario_file: str,
    cells: str | None,
    levels: str | None,
    spacings: str | None,
    settings: Texts,
    output: Output,
) -> None:
    """Measure the method's error at several resolutions, and find the converged time."""
    scenario = read_scenario(scenario_file, settings)
    grids, level_counts = _counts("--cells", cells), _counts("--levels", levels)
    from hughes._output.reports.studies import describe_convergence
    from hughes._readers.values import number_or_same
    from hughes._studies.convergence import Convergence, plan_refinements

    lengths = None if spacings is None else number_or_same(spacings.split(","))
    plan_refinements(scenario, grids, level_counts, lengths)
    folder = output.prepare(scenario, "convergence", Convergence._file_names(output.wanted_format))
    load_engine([scenario], output.quiet)
    study = hughes.convergence(
        scenario, grids, levels=level_counts, spacings=lengths, progress=not output.quiet
    )
    output.finish(study, folder, lambda: describe_convergence(study.summary))


def _counts(option: str, listed: str | None) -> list[int] | None:
    from hughes._readers.values import to_whole_number

    try:
        return None if listed is None else [to_whole_number(text) for text in listed.split(",")]
    except ValueError as error:
        raise ScenarioError(f"{option}: {error}; list counts, like 256,512,1024") from None

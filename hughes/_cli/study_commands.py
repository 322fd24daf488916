"""compare, sweep, optimize and convergence."""

import logging
import os
from collections import Counter
from itertools import cycle

import click

import hughes
from hughes._cli import reports
from hughes._cli.compiling import load_engine
from hughes._cli.options import (
    Output,
    jobs_option,
    output_options,
    read_scenario,
    scenario_argument,
    seed_option,
    split_pairs,
)
from hughes._errors import ScenarioError

Texts = tuple[str, ...]


def _vary(pairs: Texts) -> dict[str, str]:
    split = split_pairs("--vary", pairs)
    for key, count in Counter(key for key, _ in split).items():
        if count > 1:
            raise ScenarioError(f"--vary {key}: is given twice; keep only one")
    return dict(split)


@click.command()
@scenario_argument
@click.argument("other_files", metavar="[OTHER]...", nargs=-1)
@output_options
def compare(scenario_file: str, other_files: Texts, settings: Texts, output: Output) -> None:
    """Run a scenario under each strategy, or several scenarios side by side."""
    scenarios = [read_scenario(file, settings) for file in (scenario_file, *other_files)]
    from hughes._output.folder import RUN, check_folder
    from hughes._output.inputs import inputs_to_keep
    from hughes._output.names import folder_name
    from hughes._output.run_files import data_names
    from hughes._studies.compare import Comparison, run_names

    inputs = inputs_to_keep(scenarios, output.folder_for(scenarios[0]), "compare")
    for name, scenario in zip(run_names(scenarios), cycle(scenarios)):
        check_folder(
            output.folder_for(scenarios[0]) / folder_name(name), RUN, data_names(scenario), inputs
        )
    folder = output.prepare(scenarios[0], "compare", Comparison._file_names(output.wanted_format))
    load_engine(scenarios, output.quiet)
    study = hughes.compare(scenarios, progress=not output.quiet)
    output.finish(study, folder, reports.describe_comparison(study.summary))


@click.command()
@scenario_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="KEY=SPEC",
    help="SPEC is a,b,c or LO:HI:COUNT or uniform(a,b) or normal(mean,sd). May be repeated.",
)
@click.option("--samples", type=int, help="Draws from the distributions.  [default: 256]")
@seed_option
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
@output_options
def sweep(
    scenario_file: str,
    vary: Texts,
    samples: int | None,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    settings: Texts,
    output: Output,
) -> None:
    """Run a scenario over grids or samples of its keys. An interrupted sweep resumes."""
    scenario, specs = read_scenario(scenario_file, settings), _vary(vary)
    from hughes._studies.sweep import Sweep, plan_sweep, run_sweep

    # Planned first, because bad input must not wait for the compiler.
    variation, design = plan_sweep(scenario, specs, samples, seed, jobs)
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
    output.finish(study, folder, reports.describe_sweep(study.summary, study.rows))


@click.command()
@scenario_argument
@click.option(
    "--vary", multiple=True, metavar="KEY=LO:HI", help="A key to search. May be repeated."
)
@click.option("--max-runs", type=int, help="Budget of the search.  [default: 1200 for each key]")
@seed_option
@jobs_option
@output_options
def optimize(
    scenario_file: str,
    vary: Texts,
    max_runs: int | None,
    seed: int,
    jobs: int | None,
    settings: Texts,
    output: Output,
) -> None:
    """Find the values of some keys that give the least evacuation time."""
    scenario, specs = read_scenario(scenario_file, settings), _vary(vary)
    from hughes._studies.optimize import BEST_SCENARIO, Optimum, plan_search

    plan_search(scenario, specs, seed, max_runs, jobs)
    folder = output.prepare(scenario, "optimize", Optimum._file_names(output.wanted_format))
    load_engine([scenario], output.quiet)
    study = hughes.optimize(
        scenario, specs, seed=seed, max_runs=max_runs, jobs=jobs, progress=not output.quiet
    )
    lines = reports.describe_optimum(study.summary)
    output.finish(study, folder, [*lines, f"Run it with: hughes simulate {folder / BEST_SCENARIO}"])


@click.command()
@scenario_argument
@click.option("--cells", metavar="N,N,...", help="The grids.  [default: 256,512,1024,2048,4096]")
@click.option(
    "--levels", metavar="N,N,...", help="For front tracking.  [default: 64,128,256,512,1024]"
)
@output_options
def convergence(
    scenario_file: str, cells: str | None, levels: str | None, settings: Texts, output: Output
) -> None:
    """Measure the method's error at several resolutions, and find the converged time."""
    scenario = read_scenario(scenario_file, settings)
    grids, ladder = _counts("--cells", cells), _counts("--levels", levels)
    from hughes._studies.convergence import Convergence, plan_ladders

    plan_ladders(scenario, grids, ladder)
    folder = output.prepare(scenario, "convergence", Convergence._file_names(output.wanted_format))
    load_engine([scenario], output.quiet)
    study = hughes.convergence(scenario, grids, levels=ladder, progress=not output.quiet)
    output.finish(study, folder, reports.describe_convergence(study.summary))


def _counts(option: str, listed: str | None) -> list[int] | None:
    from hughes._scenario.values import to_whole_number

    try:
        return None if listed is None else [to_whole_number(text) for text in listed.split(",")]
    except ValueError as error:
        raise ScenarioError(f"{option}: {error}; list counts, like 256,512,1024") from None

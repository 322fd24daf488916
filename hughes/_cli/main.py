"""The `hughes` command."""

import gc
import os

import click

from hughes._cli.commands import check, explore, init, plot, schema, simulate
from hughes._cli.failures import Commands
from hughes._cli.study_commands import calibrate, compare, convergence, optimize, sweep
from hughes._version import __version__


@click.group(
    cls=Commands,
    commands=[
        init,
        check,
        simulate,
        plot,
        explore,
        compare,
        sweep,
        optimize,
        calibrate,
        convergence,
        schema,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="hughes")
def main() -> None:
    """Simulate Hughes' pedestrian model along a line: corridors, tunnels, platforms and floors.

    Start with `hughes init corridor`, then `hughes simulate corridor.yaml`.
    """


def run() -> None:
    """The process's entry point."""
    # Collecting the libraries' many objects, at import and at exit, costs a fifth of a short run.
    gc.set_threshold(200_000)
    os.environ["MPLBACKEND"] = "agg"  # a notebook passes on its own, which may not load here
    try:
        main(prog_name="hughes")
    finally:
        gc.freeze()

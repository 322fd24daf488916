"""The `hughes` command."""

import os

import click

from hughes._cli.commands import check, explore, init, plot, schema, simulate
from hughes._cli.compiling import collecting_little, compile_all
from hughes._cli.failures import Commands
from hughes._cli.study_commands import assess, calibrate, compare, convergence, optimize, sweep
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
        assess,
        optimize,
        calibrate,
        convergence,
        schema,
        compile_all,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="hughes")
def main() -> None:
    """Simulate Hughes' pedestrian model in corridors, in networks of them, and on floors.

    Start with `hughes init corridor`, then `hughes simulate corridor.yaml`.
    """


def run() -> None:
    """The process's entry point."""
    os.environ["MPLBACKEND"] = "agg"  # a notebook passes on its own, which may not load here
    with collecting_little():
        main(prog_name="hughes")

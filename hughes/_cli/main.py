"""The `hughes` command."""

import click

from hughes._cli.commands import check, init, plot, simulate
from hughes._cli.failures import Commands
from hughes._cli.study_commands import compare, convergence, optimize, sweep
from hughes._version import __version__


@click.group(
    cls=Commands,
    commands=[init, check, simulate, plot, compare, sweep, optimize, convergence],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="hughes")
def main() -> None:
    """Simulate Hughes' pedestrian model in a corridor with two exits.

    Start with `hughes init corridor`, then `hughes simulate corridor.yaml`.
    """

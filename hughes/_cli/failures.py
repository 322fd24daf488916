"""Every way a command can end, as one line and an exit code."""

import io
import os
import sys
import threading
import warnings
from typing import Any, NoReturn

import click

from hughes._errors import IN_COMMAND, ScenarioError

BAD_INPUT, FAILURE, INTERRUPTED = 2, 1, 130


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order a newcomer needs them

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.closed:
            # A name may not fit a terminal's encoding, but a file must get it whole.
            encoding = None if sys.stdout.isatty() else "utf-8"
            sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
        outside = IN_COMMAND.set("hughes")
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: warn(str(message))
                return super().invoke(ctx)
        except ScenarioError as error:
            _exit(f"Error: {error}", BAD_INPUT)
        except KeyboardInterrupt:
            resume = " The same command resumes." if ctx.invoked_subcommand == "sweep" else ""
            _exit(f"\nInterrupted.{resume}", INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("HUGHES_DEBUG"):
                raise
            kind = "" if type(error) is RuntimeError else f"{type(error).__name__}: "
            _exit(f"Error: {kind}{error}\nEarlier results are unchanged.", FAILURE)
        finally:
            IN_COMMAND.reset(outside)


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


def _exit(message: str, code: int) -> NoReturn:
    click.echo(message, err=True)
    if any(thread.name == "compiler" for thread in threading.enumerate()):
        os._exit(code)  # LLVM cannot be interrupted, nor shut down while it works
    sys.exit(code)

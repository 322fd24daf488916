"""Loads the engines that a command needs, and announces when they have to be compiled."""

import gc
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hughes._errors import ScenarioError

if TYPE_CHECKING:
    from hughes._scenario.scenario import Scenario

_ONCE = "Compiling the engine. This takes up to a minute, only once."
_ALL = "Compiling every engine. This takes a minute or two."
_EVERY_TIME = (
    "Compiling the engine. This takes up to a minute in every run, because no folder for its cache "
    "can be written; set NUMBA_CACHE_DIR to one."
)
_HELPER = (
    "import sys; engines, *sys.path = sys.argv[1:]; "
    "from hughes._cli.compiling import compile_for_the_cache; compile_for_the_cache(engines)"
)


@contextmanager
def collecting_little() -> Iterator[None]:
    """Collect garbage rarely, as the libraries' objects would cost a fifth of a process's time."""
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.freeze()


def compile_for_the_cache(engines: str) -> None:
    with collecting_little():
        from hughes._engines import compile_engines

        compile_engines(engines.split(","))


@click.command("compile")
def compile_all() -> None:
    """Compile every engine now, so that no later run has to wait."""
    from hughes._engines import ENGINES, can_cache

    if not can_cache(ENGINES):
        raise ScenarioError("no folder for the cache can be written; set NUMBA_CACHE_DIR to one")
    load_engines(list(ENGINES), quiet=False, announcement=_ALL)
    click.echo(f"All {len(ENGINES)} engines are compiled.")


def load_engine(scenarios: Iterable["Scenario"], quiet: bool, people: bool = False) -> None:
    """Load or compile what these scenarios need."""
    from hughes._engines import engines_for

    load_engines(engines_for(scenarios, people), quiet)


def load_engines(needed: list[str], quiet: bool, announcement: str = _ONCE) -> None:
    from numba.core import event

    from hughes._engines import ENGINES, can_cache, compile_engines, helpers_share
    from hughes._studies.running.workers import available_cores

    is_cached = can_cache(needed)
    missing = [name for name in needed if not ENGINES[name].is_compiled()]
    theirs = helpers_share(missing) if is_cached and available_cores() > 1 else []
    mine = [name for name in missing if name not in theirs]
    is_compiling = threading.Event()

    class Watcher(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if not quiet and not is_compiling.is_set():
                click.echo(announcement if is_cached else _EVERY_TIME, err=True)
                is_compiling.set()

        def on_end(self, _: Any) -> None:
            pass

    def work(helper: "subprocess.Popen[bytes] | None") -> None:
        try:
            with event.install_listener("numba:compile", Watcher()):
                if helper is not None:
                    compile_engines(mine)
                    helper.wait()  # if it failed, its part is compiled here
                compile_engines(needed)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    outcome: Future[None] = Future()
    with ExitStack() as stack:
        helper = None
        with suppress(OSError):
            if theirs:
                helper = stack.enter_context(_start_helper(*theirs))
                stack.callback(helper.kill)
        # On the main thread, the compiler would hold back Ctrl-C for seconds, or swallow it.
        compiler = threading.Thread(target=work, args=(helper,), name="compiler", daemon=True)
        compiler.start()
        said = {""}
        while not wait([outcome], timeout=0.1).done:
            if is_compiling.is_set() and (line := _progress(theirs, mine)) not in said:
                click.echo(line, err=True)
                said.add(line)
    compiler.join()
    outcome.result()


def _progress(*shares: list[str]) -> str:
    """Say which engine each process is on, and how many are left."""
    from hughes._engines import ENGINES

    left = [[name for name in share if not ENGINES[name].is_compiled()] for share in shares]
    at_work = [names[0] for names in left if names]
    return f"  {sum(map(len, left))} left, now on: {', '.join(at_work)}" if at_work else ""


def _start_helper(*engines: str) -> "subprocess.Popen[bytes]":
    """A process that compiles these engines into the disk cache, while this one does the others."""
    # -P keeps the user's folder off the path.
    command = [
        sys.executable,
        "-P",
        "-c",
        _HELPER,
        ",".join(engines),
        *sys.path,
        str(Path(__file__).parents[2]),
    ]
    return subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )

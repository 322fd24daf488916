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

if TYPE_CHECKING:
    from hughes._scenario.scenario import Scenario

_ONCE = "Compiling the engine. This takes up to a minute, only once."
_EVERY_TIME = (
    "Compiling the engine. This takes up to a minute in every run, because no folder for its cache "
    "can be written; set NUMBA_CACHE_DIR to one."
)
_HELPER = (
    "import sys; engine, *sys.path = sys.argv[1:]; "
    "from hughes._cli.compiling import compile_for_the_cache; compile_for_the_cache(engine)"
)


@contextmanager
def collecting_little() -> Iterator[None]:
    """For a whole process. Collecting the libraries' objects would cost a fifth of its time."""
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.freeze()


def compile_for_the_cache(engine: str) -> None:
    with collecting_little():
        from hughes._simulation.engines import ENGINES

        ENGINES[engine].warm_up()


def load_engine(scenarios: Iterable["Scenario"], quiet: bool, people: bool = False) -> None:
    from numba.core import event

    from hughes._simulation import simulate
    from hughes._simulation.engines import ENGINES, can_cache, engines_for
    from hughes._studies.running.workers import available_cores

    needed = engines_for(scenarios := list(scenarios), people)
    is_cached = can_cache(scenarios)

    class Announcer(event.Listener):  # type: ignore[misc]
        is_due = not quiet

        def on_start(self, _: Any) -> None:
            if self.is_due:
                click.echo(_ONCE if is_cached else _EVERY_TIME, err=True)
            self.is_due = False

        def on_end(self, _: Any) -> None:
            pass

    def work(helper: "subprocess.Popen[bytes] | None") -> None:
        try:
            with event.install_listener("numba:compile", Announcer()):
                if helper is not None:
                    for name in missing[1:]:
                        ENGINES[name].warm_up()
                    helper.wait()  # if it failed, its part is compiled here
                simulate.compile_engine(scenarios, people)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    missing = [name for name in needed if not ENGINES[name].is_compiled()]
    outcome: Future[None] = Future()
    with ExitStack() as stack:
        helper = None
        if len(missing) > 1 and is_cached and available_cores() > 1:
            with suppress(OSError):
                helper = stack.enter_context(_start_helper(missing[0]))
                stack.callback(helper.kill)
        # On the main thread, the compiler would hold back Ctrl-C for seconds, or swallow it.
        compiler = threading.Thread(target=work, args=(helper,), name="compiler", daemon=True)
        compiler.start()
        while not wait([outcome], timeout=0.1).done:
            pass
    compiler.join()
    outcome.result()


def _start_helper(engine: str) -> "subprocess.Popen[bytes]":
    """A process that compiles one engine into the disk cache, while this one does the others."""
    # -P keeps the user's folder off the path.
    command = [
        sys.executable,
        "-P",
        "-c",
        _HELPER,
        engine,
        *sys.path,
        str(Path(__file__).parents[2]),
    ]
    return subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )

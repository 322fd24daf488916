"""Loads the engines that a command needs, and announces when they have to be compiled."""

import subprocess
import sys
import threading
from collections.abc import Iterable
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from hughes._scenario.scenario import Scenario

_ONCE = "Compiling the engine. This takes about 15 s, only once."
_EVERY_TIME = (
    "Compiling the engine. This takes about 25 s in every run, because no folder for its cache can "
    "be written; set NUMBA_CACHE_DIR to one."
)
# Collecting garbage as usual, and at the exit, would add a fifth to its time.
_HELPER = (
    "import gc, sys; gc.set_threshold(200_000); sys.path.insert(0, sys.argv[1]); "
    "import hughes._simulation.engines as e; e.ENGINES[sys.argv[2]].warm_up(); gc.freeze()"
)


def load_engine(scenarios: Iterable["Scenario"], quiet: bool) -> None:
    from numba.core import event

    from hughes._simulation import simulate
    from hughes._simulation.engines import ENGINES, engines_for
    from hughes._studies.running.workers import available_cores

    needed = engines_for(scenarios := list(scenarios))
    can_cache = all(ENGINES[name].can_cache() for name in needed)

    class Announcer(event.Listener):  # type: ignore[misc]
        is_due = not quiet

        def on_start(self, _: Any) -> None:
            if self.is_due:
                click.echo(_ONCE if can_cache else _EVERY_TIME, err=True)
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
                simulate.compile_engine(scenarios)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    missing = [name for name in needed if not ENGINES[name].is_compiled()]
    outcome: Future[None] = Future()
    with ExitStack() as stack:
        helper = None
        if len(missing) > 1 and can_cache and available_cores() > 1:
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
    command = [sys.executable, "-c", _HELPER, str(Path(__file__).parents[2]), engine]
    return subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )

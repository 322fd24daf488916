"""Loads the engine, and announces the one time that it has to be compiled."""

import threading
from collections.abc import Iterable
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from hughes._scenario.scenario import Scenario


def load_engine(scenarios: Iterable["Scenario"], quiet: bool) -> None:
    from numba.core import event

    from hughes._simulation.simulate import compile_engine

    class Announcer(event.Listener):  # type: ignore[misc]
        is_due = not quiet

        def on_start(self, _: Any) -> None:
            if self.is_due:
                click.echo("Compiling the engine. This takes about 15 s, only once.", err=True)
            self.is_due = False

        def on_end(self, _: Any) -> None:
            pass

    outcome: Future[None] = Future()

    def work() -> None:
        try:
            with event.install_listener("numba:compile", Announcer()):
                compile_engine(scenarios)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    # On the main thread, the compiler would hold back Ctrl-C for seconds, or swallow it.
    compiler = threading.Thread(target=work, name="compiler", daemon=True)
    compiler.start()
    while not wait([outcome], timeout=0.1).done:
        pass
    compiler.join()
    outcome.result()

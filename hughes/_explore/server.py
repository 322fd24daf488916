"""A server for this computer's own browser alone."""

import asyncio
import errno
import socket
from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh.application import Application
from bokeh.application.handlers.function import FunctionHandler
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import ErrorHandler

from hughes._errors import ScenarioError
from hughes._explore.contest import game_of, playable
from hughes._explore.knobs import knobs_of
from hughes._explore.page import Page
from hughes._scenario.scenario import Scenario

_LOOPBACK = "127.0.0.1"


def listen(port: int) -> list[socket.socket]:
    try:
        return bind_sockets(port, _LOOPBACK)
    except OSError as error:
        fault = (
            "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        )
        raise ScenarioError(
            f"port {port} {fault}; choose another with --port, or 0 for any free one"
        ) from None


class _OwnOriginOnly(BokehTornado):  # type: ignore[misc]
    """Bokeh checks only its websocket. A foreign name that leads here must not get the page."""

    def __init__(self, application: Application, hosts: list[str]) -> None:
        super().__init__({"/": application}, extra_websocket_origins=hosts, use_index=False)
        self.hosts = {*hosts, *(host.removesuffix(":80") for host in hosts)}

    def find_handler(self, request: Any, **options: Any) -> Any:
        origin = request.headers.get("Origin", f"http://{request.host}")
        if request.host not in self.hosts or origin not in {
            f"http://{host}" for host in self.hosts
        }:
            return self.get_handler_delegate(request, ErrorHandler, {"status_code": 403})
        return super().find_handler(request, **options)


def serve(
    scenario: Scenario,
    sockets: list[socket.socket],
    prepare: Callable[[Scenario], None],
    on_ready: Callable[[str], None],
) -> None:
    """Until Ctrl-C. `prepare` loads a scenario's engine, and `on_ready` gets the page's address."""
    base, first = playable(scenario, prepare)
    knobs = knobs_of(base, game_of(base).controls)
    application = Application(FunctionHandler(partial(Page, base, first, knobs)))
    port = sockets[0].getsockname()[1]
    settings.resources.set_value("server")  # whatever the user's settings, nothing from outside
    settings.log_level.set_value("warn")

    async def run() -> None:
        app = _OwnOriginOnly(application, [f"{_LOOPBACK}:{port}", f"localhost:{port}"])
        http = HTTPServer(app)
        http.add_sockets(sockets)
        BaseServer(IOLoop.current(), app, http).start()
        on_ready(f"http://{_LOOPBACK}:{port}/")
        while True:  # on Windows, only a wake-up lets Ctrl-C in
            await asyncio.sleep(0.2)

    asyncio.run(run())

"""A real browser on the project's own pages."""

import os
import re
import shutil
import signal
from contextlib import contextmanager

from support import start

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
_READY = "() => window.Bokeh?.documents[0]?.is_idle"


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("HUGHES_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


class Visit:
    """One page, with its console errors and every request that it makes."""

    def __init__(self, browser, address, width=1366, height=800):
        self.errors, self.requests = [], []
        self.page = page = browser.new_page(viewport={"width": width, "height": height})
        page.on("console", lambda m: self.errors.append(m.text) if m.type == "error" else None)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(address)
        page.wait_for_function(_READY)

    @staticmethod
    def model(name):
        return f"Bokeh.documents[0].get_model_by_name({name!r})"

    def read(self, name, expression):
        return self.page.evaluate(f"() => {self.model(name)}.{expression}")

    def set(self, name, value):
        self.page.evaluate(f"(value) => {{ {self.model(name)}.value = value }}", value)

    @contextmanager
    def awaiting(self, name, expression="text"):
        """Go on only once this property has changed."""
        before = self.read(name, expression)
        yield
        self.page.wait_for_function(f"(old) => {self.model(name)}.{expression} != old", arg=before)

    def spot(self, x, t, plot="map-plot-0"):
        """Where a point of a plot is on the screen."""
        return self.page.evaluate(
            f"""([x, t]) => {{
                const view = Bokeh.index.get_one({self.model(plot)})
                const box = view.canvas_view.el.getBoundingClientRect()
                const {{x_scale, y_scale}} = view.frame
                return [box.x + x_scale.compute(x), box.y + y_scale.compute(t)]
            }}""",
            [x, t],
        )

    def drag(self, origin, goal):
        self.page.mouse.move(*origin)
        self.page.mouse.down()
        self.page.mouse.move(*goal, steps=12)
        self.page.mouse.up()


@contextmanager
def exploring(scenario, *options):
    """Yield the address and the process of `hughes explore`."""
    process = start("explore", scenario, "--port", "0", "--no-browser", *options)
    try:
        line = process.stdout.readline()
        assert line, process.stderr.read()
        yield re.search(r"http://\S+", line)[0], process
    finally:
        process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        try:
            process.communicate(timeout=20)
        finally:
            process.kill()

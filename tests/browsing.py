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
_READY = "() => window.Bokeh?.documents[0]?.is_idle && hughes.isIdle()"


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("HUGHES_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


class Visit:
    """One page, with its console errors and every request that it makes."""

    def __init__(self, browser, address, width=1366, height=800, touch=False):
        self.errors, self.requests = [], []
        self.page = page = browser.new_page(
            viewport={"width": width, "height": height}, has_touch=touch
        )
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
        """Where a point of a plot is on the screen, once that is scrolled to it."""
        self.page.wait_for_function(_READY)
        return self.page.evaluate(
            f"""([x, t]) => {{
                const view = Bokeh.index.get_one({self.model(plot)})
                const seen = view.el.getBoundingClientRect()
                if (seen.top < 90 || seen.bottom > innerHeight)
                    view.el.scrollIntoView({{block: "center"}})
                const box = view.canvas_view.el.getBoundingClientRect()
                const {{x_scale, y_scale}} = view.frame
                return [box.x + x_scale.compute(x), box.y + y_scale.compute(t)]
            }}""",
            [x, t],
        )

    def tip(self):
        """The lines of the tooltip."""
        tip = self.page.get_by_role("tooltip")
        return tip.inner_text().splitlines() if tip.count() else []

    def labels(self):
        """The names that are written on the plans."""
        self.page.wait_for_function(_READY)
        return self.page.locator(".marks text").all_text_contents()

    def touch(self, *spots, hold=0):
        """Put a finger down, move it through the other spots, and lift it."""
        session = self.page.context.new_cdp_session(self.page)
        for number, (x, y) in enumerate(spots):
            event = {
                "type": "touchMove" if number else "touchStart",
                "touchPoints": [{"x": x, "y": y}],
            }
            session.send("Input.dispatchTouchEvent", event)
            self.page.wait_for_timeout(0 if number else hold)
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def drag(self, origin, goal, hold=0):
        self.page.mouse.move(*origin)
        self.page.mouse.down()
        self.page.wait_for_timeout(hold)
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

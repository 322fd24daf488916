"""What the report and the explorer both show: runs side by side, on one clock."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from bokeh import models
from bokeh.palettes import Viridis256

from hughes._analysis.run import Run, people_inside, time_shown
from hughes._output.pages.keys import KeyEntry, as_a_key
from hughes._output.pages.views import ROWS, RunView, Shared, new_plot
from hughes._output.palette import TARGET, WALKER
from hughes._units import amount, label, unit_names

_SLIDER_STEPS = 400


def _steady(top: float, needed: float, headroom: float) -> float:
    """Return the new top of a scale, which stays while it has no more than the `headroom`."""
    return top if needed <= top <= headroom**3 * needed else headroom * float(needed)


class Stage:
    """Several runs on one clock and one colour scale, with their evacuation curves together."""

    def __init__(self, titles: Sequence[str], units: str, kinds: Sequence[type[RunView]]) -> None:
        self.units = names = unit_names(units)
        self.clock = models.Slider(
            start=0,
            end=1,
            value=0,
            step=0.01,
            format="0[.]0" if names.time else "0[.]00",
            title=label("time t", names.time),
            sizing_mode="stretch_width",
            name="time",
        )
        self.times = models.Range1d(start=0, end=1)
        self.colours = models.LinearColorMapper(
            palette=Viridis256, low=0, high=1, nan_color=(0, 0, 0, 0)
        )
        self.evacuation = new_plot(
            height=250,
            name="evacuation",
            x_range=models.Range1d(start=0, end=1),
            y_range=models.Range1d(start=0, end=1),
            x_axis_label=label("time t", names.time),
            y_axis_label=label("people inside", names.people),
        )
        self.target = models.Span(
            dimension="height", line_color=TARGET, line_dash="dashed", visible=False
        )
        self.evacuation.add_layout(self.target)
        self.keys = {
            name: models.Div(disable_math=True, sizing_mode="stretch_width", name=f"{name}-key")
            for name in ("plan", "map", "evacuation")
        }
        # Many maps share the bytes that a few would have.
        rows = max(min(ROWS, 8 * ROWS // len(titles)), 10)
        shared = Shared(
            names, self.clock, self.times, self.colours, self.evacuation, rows, len(titles)
        )
        self.views = [kinds[n](shared, n, title) for n, title in enumerate(titles)]

    def roots(self) -> list[Any]:
        """The page arranges them, because in Bokeh's layouts a new caption moves all else."""
        for view in self.views:
            view.connect()
        parts = [part for view in self.views for part in (view.caption, view.plan, view.map)]
        return [self.clock, *parts, self.evacuation, *self.keys.values()]

    @contextmanager
    def painting_once(self) -> Iterator[None]:
        """Each change travels alone, and the browser would repaint after every one."""
        plots = [self.evacuation, *(plot for view in self.views for plot in (view.plan, view.map))]
        for plot in plots:
            plot.hold_render = True
        try:
            yield
        finally:
            for plot in plots:
                plot.hold_render = False

    def show(self, runs: Sequence[Run], captions: Sequence[str], headroom: float = 1.0) -> None:
        """Only what differs is sent again. With `headroom`, a scale moves only if it must."""
        longest, target = max(map(time_shown, runs)), runs[0].scenario.time.target
        self.times.end = until = _steady(self.times.end, longest, headroom)
        self.clock.update(end=until, step=until / _SLIDER_STEPS, value=min(self.clock.value, until))
        target = target if target is not None and target < 3 * longest else None
        self.evacuation.x_range.end = 1.02 * max(until, target or 0)
        self.target.update(visible=target is not None, location=target or 0)
        densest = max(run.summary["peak_density"] for run in runs) or 1.0
        self.colours.high = _steady(self.colours.high, densest, headroom)
        people, most = self.evacuation.y_range, max(people_inside(run)[1][0] for run in runs)
        people.end = _steady(people.end, 1.05 * most or 1, headroom)
        for view, run, caption in zip(self.views, runs, captions, strict=True):
            view.show(run, caption)
        self._show_keys(target, any("walkers" in run.summary for run in runs))

    def _show_keys(self, target: float | None, has_walkers: bool) -> None:
        views = self.views
        self.keys["plan"].text = as_a_key("Plan", (e for view in views for e in view.plan_key))
        self.keys["map"].text = as_a_key(views[0].map_title, (e for v in views for e in v.map_key))
        entries = [KeyEntry("line", view.colour, view.title) for view in views]
        entries.append(KeyEntry("disc", views[0].colour, "the time shown"))
        entries += [KeyEntry("cross", WALKER, "a walker gets out")] * has_walkers
        if target is not None:
            entries.append(KeyEntry("dashed", TARGET, f"target, {amount(target, self.units.time)}"))
        self.keys["evacuation"].text = as_a_key("People inside", entries)


def add_roots(document: Any, roots: Sequence[Any]) -> None:
    """Add all at once. Bokeh would otherwise walk through every model again for each root."""
    with document.models.freeze():
        for root in roots:
            document.add_root(root)

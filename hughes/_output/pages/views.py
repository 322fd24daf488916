"""What the report and the explorer both show. Time moves in the browser, with no server."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

import numpy as np
from bokeh import models
from bokeh.layouts import row
from bokeh.palettes import Viridis256
from bokeh.plotting import figure

from hughes._analysis.run import Run, time_shown
from hughes._arrays import FloatArray
from hughes._output.pages.text import as_html
from hughes._output.palette import COLOURS, PERSON, TARGET, WALKER
from hughes._output.paths import Dots, across_a_line, dots_of, trails
from hughes._output.plan_shapes import SHUT, WALL, plan_of
from hughes._output.strips import Strip, strip_of
from hughes._scenario.interface import problem_of
from hughes._units import label, unit_names

_BINS, _ROWS, _CURVE_POINTS = 256, 240, 400
_SLIDER_STEPS = 400
_MARGINS = {"min_border_left": 52, "min_border_right": 14, "sizing_mode": "stretch_width"}
_ARROW_ANGLES = {"<": np.pi / 2, ">": -np.pi / 2, "v": np.pi, "X": np.pi / 4}

_MOVE_THE_CROWD = """
const {image: [image], dh: [duration]} = map.data
const [rows, bins] = image.shape
const at = (count) => Math.max(Math.min(Math.floor(clock.value / duration * count), count - 1), 0)
const first = at(rows) * bins
crowd.data.density = Array.from(image.slice(first, first + bins), (r) => r > 1e-4 ? r : NaN)
crowd.change.emit()
"""
_FOLLOW_THE_CLOCK = """
if (dots.data.x.length) {
    const count = dots.data.x.length
    const {x: [x], y: [y], duration: [end]} = steps.data, last = x.length / count - 1
    const first = count * Math.min(Math.round(clock.value / end * last), last)
    dots.data.x = Array.from(x.slice(first, first + count))
    dots.data.y = Array.from(y.slice(first, first + count))
    dots.change.emit()
}
const {t, inside} = series.data
const after = t.findIndex((time) => time >= clock.value)
const share = after > 0 ? (clock.value - t[after - 1]) / (t[after] - t[after - 1]) : 0
marker.data.t = [after < 0 ? t[t.length - 1] : clock.value]
marker.data.inside = [after > 0 ? inside[after - 1] + share * (inside[after] - inside[after - 1])
                                : inside[after < 0 ? t.length - 1 : 0]]
marker.change.emit()
now.setv({location: clock.value}, {sync: false})
"""
_PLAY = """
clearInterval(button.timer)
button.label = button.active ? "Pause" : "Play"
if (button.active) {
    if (clock.value >= clock.end) clock.value = 0
    button.timer = setInterval(() => {
        clock.value = Math.min(clock.value + 2 * clock.step, clock.end)
        if (clock.value >= clock.end) button.active = false
    }, 40)
}
"""


def new_plot(**options: Any) -> Any:
    return figure(**_MARGINS | {"tools": "", "toolbar_location": None} | options)


def _steady(top: float, needed: float, headroom: float) -> float:
    """The new top of a scale."""
    return top if needed <= top <= headroom**3 * needed else headroom * float(needed)


class Stage:
    """Several runs on one clock and one colour scale, with their evacuation curves together."""

    def __init__(self, titles: Sequence[str], units: str, kinds: Sequence[type["RunView"]]) -> None:
        self.units = unit_names(units)
        self.clock = models.Slider(
            start=0,
            end=1,
            value=0,
            step=0.01,
            title=label("time t", self.units.time),
            sizing_mode="stretch_width",
            name="time",
        )
        button = models.Toggle(label="Play", width=70, align="center", name="play")
        button.js_on_change(
            "active", models.CustomJS(args={"clock": self.clock, "button": button}, code=_PLAY)
        )
        self.bar = row(button, self.clock, sizing_mode="stretch_width", name="clock")
        self.times = models.Range1d(start=0, end=1)
        self.colours = models.LinearColorMapper(
            palette=Viridis256, low=0, high=1, nan_color=(0, 0, 0, 0)
        )
        self.evacuation = new_plot(
            height=250,
            name="evacuation",
            x_range=models.Range1d(start=0, end=1),
            y_range=models.Range1d(start=0, end=1),
            x_axis_label=label("time t", self.units.time),
            y_axis_label=label("people inside", self.units.people),
        )
        self.target = models.Span(
            dimension="height", line_color=TARGET, line_dash="dashed", visible=False
        )
        self.evacuation.add_layout(self.target)
        # Many maps share the bytes that a few would have.
        rows = max(min(_ROWS, 8 * _ROWS // len(titles)), 10)
        self.views = [kinds[n](self, n, title, rows) for n, title in enumerate(titles)]

    def roots(self) -> list[Any]:
        """The page arranges them, because in Bokeh's layouts a new caption moves all else."""
        parts = [part for view in self.views for part in (view.caption, view.plan, view.map)]
        return [self.bar, *parts, self.evacuation]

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
        is_near = target is not None and target < 3 * longest
        self.evacuation.x_range.end = max(
            self.times.end, 1.03 * target if is_near and target else 0
        )
        self.target.update(visible=is_near, location=target or 0)
        densest = max(run.summary["peak_density"] for run in runs) or 1.0
        self.colours.high = _steady(self.colours.high, densest, headroom)
        people = self.evacuation.y_range
        people.end = _steady(
            people.end, 1.05 * max(run.remaining[0] for run in runs) or 1, headroom
        )
        for view, run, caption in zip(self.views, runs, captions, strict=True):
            view.show(run, caption)


class RunView:
    """A run's caption, its plan with the crowd on it, and its density map."""

    columns: ClassVar[dict[str, str]] = {
        "map": "image x dw dh",
        "curves": "x t",
        "series": "t inside",
        "marker": "t inside",
        "crowd": "left right bottom top density",
        "boxes": "left right bottom top colour",
        "lines": "x0 y0 x1 y1 width",
        "arrows": "x y angle marker colour",
        "shut": "x start end",
        "labels": "x y text align colour",
        "trails": "x t colour width",
        "dots": "x y colour size",
        "steps": "x y duration",  # of the dots, at one time after another
    }
    moving: ClassVar[tuple[str, ...]] = ("map", "crowd", "series", "marker")  # with the clock
    move_the_crowd: ClassVar[str] = _MOVE_THE_CROWD

    def __init__(self, stage: Stage, number: int, title: str, rows: int) -> None:
        self.stage, self.title, self.rows = stage, title, rows
        self.colour = COLOURS[number % len(COLOURS)]
        self.run: Run | None = None
        self.sources: dict[str, Any] = {
            name: models.ColumnDataSource(
                data={c: [] for c in columns.split()}, name=f"{name}-{number}"
            )
            for name, columns in self.columns.items()
        }
        self.caption = models.Div(
            disable_math=True, sizing_mode="stretch_width", name=f"caption-{number}"
        )
        self.places = models.Range1d(start=0, end=1)
        self.plan, self.map = self._plan(), self._map()
        self.plan.name, self.map.name = f"plan-{number}", f"map-plot-{number}"

        sources = self.sources
        dots = {"fill_color": "colour", "line_color": PERSON, "line_width": 0.5, "size": "size"}
        self.plan.scatter(source=sources["dots"], **dots)
        stage.evacuation.line("t", "inside", source=sources["series"], color=self.colour, width=2)
        stage.evacuation.scatter(
            "t", "inside", source=sources["marker"], color=self.colour, size=10
        )
        now = models.Span(dimension="width", location=0, line_color="white", line_dash="dotted")
        self.map.add_layout(now)
        moving = {name: sources[name] for name in (*self.moving, "dots", "steps")}
        code = self.move_the_crowd + _FOLLOW_THE_CLOCK
        follow = models.CustomJS(args={**moving, "clock": stage.clock, "now": now}, code=code)
        stage.clock.js_on_change("value", follow)
        sources["map"].js_on_change("data", follow)

    def _plan(self) -> Any:
        plot = new_plot(height=110, x_range=self.places, y_range=models.Range1d(start=-1, end=1))
        sources = self.sources
        plot.axis.visible = plot.grid.visible = False
        plot.outline_line_color = None
        plot.quad(source=sources["boxes"], fill_color="colour", line_color=None)
        colour = {"field": "density", "transform": self.stage.colours}
        plot.quad(source=sources["crowd"], fill_color=colour, line_color=colour)
        plot.segment(source=sources["lines"], color=WALL, line_width="width")
        plot.scatter(
            source=sources["arrows"],
            marker="marker",
            angle="angle",
            size=13,
            color="colour",
            level="overlay",
        )
        plot.text(
            source=sources["labels"],
            text_align="align",
            text_color="colour",
            text_baseline="middle",
            text_font_size="11px",
        )
        return plot

    def _map(self) -> Any:
        units, colours = self.stage.units, self.stage.colours
        names = (
            label("position x", units.length),
            label("time t", units.time),
            label("density", units.density),
        )
        plot = new_plot(
            height=400,
            x_range=self.places,
            y_range=self.stage.times,
            x_axis_label=names[0],
            y_axis_label=names[1],
        )
        plot.grid.visible = False
        image = plot.image(source=self.sources["map"], y=0, color_mapper=colours)
        plot.multi_line("x", "t", source=self.sources["trails"], color="colour", width="width")
        for colour, width in (("black", 4), ("white", 2)):
            plot.multi_line("x", "t", source=self.sources["curves"], color=colour, width=width)
        for colour, width in (("white", 7), (SHUT, 5)):
            plot.segment(
                "x", "start", "x", "end", source=self.sources["shut"], color=colour, width=width
            )
        values = list(zip(names, ("$x{0.00}", "$y{0.00}", "@image{0.000}"), strict=True))
        plot.add_tools(models.HoverTool(renderers=[image], tooltips=values))
        bar = models.ColorBar(
            color_mapper=colours,
            height=9,
            padding=2,
            title=names[2],
            title_text_font_style="normal",
        )
        plot.add_layout(bar, "below")
        return plot

    def show(self, run: Run, caption: str) -> None:
        self.caption.text = (
            f'<b style="color: {self.colour}">{as_html(self.title)}</b><br>{as_html(caption)}'
        )
        if run is self.run:
            return
        strip, duration = strip_of(run), time_shown(run)
        density = strip.density_map.at(np.linspace(0, duration, self.rows))
        if density.shape[1] == 2 * _BINS:
            density = density.reshape(self.rows, _BINS, 2).mean(axis=2)
        self._show_plan(run, density[0])
        self.run, (start, end) = run, strip.span
        self.places.update(start=start, end=end)
        self.map.xaxis.axis_label = strip.title

        t = run.t[run.t <= duration]
        most = _CURVE_POINTS * self.rows // _ROWS
        t = np.append(t if len(t) < most else np.linspace(0, duration, most)[:-1], duration)
        curves = [np.interp(t, run.t, xi).astype(np.float32) for xi in strip.curves]
        self.sources["curves"].data = {"x": curves, "t": [t.astype(np.float32)] * len(curves)}
        self.sources["series"].data = {"t": t, "inside": np.interp(t, run.t, run.remaining)}
        self.sources["marker"].data = {"t": [0.0], "inside": [float(run.remaining[0])]}
        self._fill("shut", strip.shut)
        self._show_people(run, strip, duration)
        image = density.astype(np.float32)  # last, because the browser then moves all to the clock
        self.sources["map"].data = {
            "image": [image],
            "x": [start],
            "dw": [end - start],
            "dh": [duration],
        }

    def _show_people(self, run: Run, strip: Strip, duration: float) -> None:
        if (people := run._followed) is None:
            return
        styles = {False: ("white", 0.7), True: (WALKER, 2)}
        self._fill(
            "trails",
            [
                (x.astype(np.float32), t.astype(np.float32), *styles[name is not None])
                for x, t, _, name in trails(people, strip.take)
            ],
        )
        dots = dots_of(people, np.linspace(0, duration, self.rows // 2 + 1))
        x, y = (values.astype(np.float32) for values in self._place_dots(run, dots))
        self.sources["steps"].data = {"x": [x.ravel()], "y": [y.ravel()], "duration": [duration]}
        self.sources["dots"].data = {
            "x": x[0],
            "y": y[0],
            "colour": np.where(dots.are_walkers, WALKER, "white").tolist(),
            "size": np.where(dots.are_walkers, 10, 4).tolist(),
        }

    def _place_dots(self, run: Run, dots: Dots) -> tuple[FloatArray, FloatArray]:
        return dots.x, across_a_line(problem_of(run.scenario), dots)

    def _show_plan(self, run: Run, density: Any) -> None:
        plan, problem = plan_of(run.scenario), problem_of(run.scenario)
        is_same = self.run is not None and plan_of(self.run.scenario) == plan
        if is_same and len(self.sources["crowd"].data["left"]) == len(density):
            return
        self.plan.y_range.update(start=-plan.reach, end=plan.reach)
        edges = np.linspace(*problem.span, len(density) + 1)
        sections = problem.section_numbers((edges[:-1] + edges[1:]) / 2)
        half = np.array([section.width / 2 for section in problem.sections])[sections]
        self.sources["crowd"].data = {
            "left": edges[:-1],
            "right": edges[1:],
            "bottom": -half,
            "top": half,
            "density": np.where(density > 1e-4, density, np.nan),
        }
        lines = [(*a, *b, w) for group, w in ((plan.steps, 0.5), (plan.walls, 2)) for a, b in group]
        arrows = [
            (x, y, _ARROW_ANGLES[sign], "plus" if sign == "X" else "triangle", colour)
            for x, y, sign, colour in plan.arrows
        ]
        self._fill("boxes", plan.boxes)
        self._fill("lines", lines)
        self._fill("arrows", arrows)
        self._fill("labels", plan.labels)

    def _fill(self, name: str, rows: Sequence[Any]) -> None:
        source = self.sources[name]
        source.data = {key: [row[index] for row in rows] for index, key in enumerate(source.data)}

"""A network on a page: its plan with the crowd and its ways, above the slowest route's map."""

from typing import Any, ClassVar

import numpy as np
from bokeh import models

from hughes._analysis.run import Run, curves_at, time_shown
from hughes._arrays import FloatArray
from hughes._output.network_shapes import NetworkPlan, plan_of_network
from hughes._output.pages.views import RunView, new_plot
from hughes._output.palette import COLOURS, QUEUE
from hughes._output.paths import Dots
from hughes._output.plan_shapes import FLOOR, ROOM, WALL
from hughes._output.strips import strip_of
from hughes._scenario.interface import network_of

_MOST_VALUES = 2500  # of the crowd and the curves, for each row that a map may have
_HEIGHTS = (170, 760)  # pixels
_USUAL_WIDTH, _BORDERS = 620, 30
_FOR_LABELS = 0.14  # of the plan's size
_NAMES_FROM_THE_FOOT = 280  # pixels of the map
_MOST_LABELS = 16

_MOVE_THE_CROWD = """
const {density: [densities], xi: [shares], rows: [rows], duration: [duration]} = film.data
const frame = Math.max(Math.min(Math.round(clock.value / duration * (rows - 1)), rows - 1), 0)
const bins = densities.length / rows, count = shares.length / rows
crowd.data.density = Array.from(crowd.data.bin, (bin) => densities[frame * bins + bin])
    .map((r) => r >= 10 ? r / 1000 : NaN)
crowd.change.emit()
const {diameter: [diameters]} = film.data, discs = queues.data.x.length
queues.data.size = Array.from(diameters.slice(frame * discs, (frame + 1) * discs))
queues.change.emit()
const {xs, ys} = floors.data
const along = (number, share) => {
    const x = xs[number], y = ys[number]
    const parts = Array.from(x.slice(1), (_, i) => Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]))
    let i = 0, rest = share * parts.reduce((sum, part) => sum + part)
    while (i + 1 < parts.length && rest > parts[i]) rest -= parts[i++]
    const dx = x[i + 1] - x[i], dy = y[i + 1] - y[i], part = rest / (parts[i] || 1)
    return [x[i] + part * dx, y[i] + part * dy, Math.atan2(dy, dx) - Math.PI / 2]
}
const arrows = [], points = []
for (let number = 0; number < count; number++) {
    const share = shares[frame * count + number] / 65535
    if (share > 0.15) arrows.push(along(number, share / 2).map((v, i) => v + (i == 2) * Math.PI))
    if (share < 0.85) arrows.push(along(number, (share + 1) / 2))
    if (share > 0 && share < 1) points.push(along(number, share))
}
for (const [source, marks] of [[ways, arrows], [turning, points]]) {
    const [x, y, angle] = [0, 1, 2].map((column) => marks.map((mark) => mark[column]))
    source.setv({data: {x, y, angle}}, {sync: false})
}
"""


class NetworkView(RunView):
    columns: ClassVar[dict[str, str]] = RunView.columns | {
        "film": "density xi diameter rows duration",
        "floors": "xs ys width outline round_width round_outline",
        "queues": "x y size",
        "corners": "x y",  # unseen, so that the ranges leave room for wide corridors
        "names": "x text",
        "crowd": "x0 y0 x1 y1 width name bin density",
        "ways": "x y angle",
        "turning": "x y angle",
        "rooms": "x y angle size",
        "labels": "x y text align colour drop",
        "arrows": "x y angle marker size colour",
    }
    moving = ("film", "floors", "crowd", "queues", "ways", "turning", "series", "marker")
    move_the_crowd = _MOVE_THE_CROWD

    def _plan(self) -> Any:
        sources = self.sources
        plot = new_plot(
            height=_HEIGHTS[0],
            x_range=models.DataRange1d(range_padding=_FOR_LABELS),
            y_range=models.DataRange1d(range_padding=_FOR_LABELS),
            match_aspect=True,
            min_border_left=14,
        )
        plot.axis.visible = plot.grid.visible = False
        plot.outline_line_color = None
        plot.scatter(
            source=sources["rooms"],
            marker="square",
            angle="angle",
            size="size",
            fill_color=ROOM,
            line_color=WALL,
        )
        for colour, width in ((WALL, "outline"), (FLOOR, "width")):
            for column, cap in ((width, "butt"), (f"round_{width}", "round")):
                plot.multi_line(
                    source=sources["floors"], color=colour, line_width=column, line_cap=cap
                )
        colour_of_crowd = {"field": "density", "transform": self.stage.colours}
        crowd = plot.segment(source=sources["crowd"], color=colour_of_crowd, line_width="width")
        plot.scatter(source=sources["queues"], size="size", fill_color=QUEUE, line_color=WALL)
        plot.scatter(source=sources["corners"], size=0, alpha=0)
        marks = {key: key for key in ("marker", "angle", "size")}
        plot.scatter(
            source=sources["arrows"],
            color="colour",
            line_width=1.5,
            **marks,
        )
        self.ways = plot.scatter(
            source=sources["ways"],
            marker="triangle",
            angle="angle",
            fill_color="white",
            line_color=WALL,
        )
        self.turning = plot.scatter(
            source=sources["turning"], fill_color=COLOURS[1], line_color="white"
        )
        plot.text(
            source=sources["labels"],
            text_align="align",
            text_color="colour",
            text_baseline="middle",
            y_offset="drop",
            text_font_size="11px",
        )
        nobody = models.CustomJSHover(code='return isNaN(value) ? "0" : value.toFixed(2)')
        values = [
            ("corridor", "@name"),
            (f"density ({self.stage.units.density})", "@density{custom}"),
        ]
        plot.add_tools(
            models.HoverTool(renderers=[crowd], tooltips=values, formatters={"@density": nobody})
        )
        self.note = models.Title(text_font_size="11px", text_font_style="normal", text_color="#666")
        plot.add_layout(self.note, "below")
        return plot

    def _map(self) -> Any:
        plot = super()._map()
        self.names = models.LabelSet(
            x="x",
            y=_NAMES_FROM_THE_FOOT,
            y_units="screen",
            text="text",
            source=self.sources["names"],
            angle=np.pi / 2,
            text_align="right",
            text_baseline="middle",
            text_color="white",
            text_font_size="11px",
            background_fill_color="black",
            background_fill_alpha=0.35,
        )
        plot.add_layout(self.names)
        return plot

    def _show_plan(self, run: Run, density: Any) -> None:
        plan = plan_of_network(network_of(run.scenario))
        duration, strip = time_shown(run), strip_of(run)
        size, pixels = self._show_floors(plan)
        self._fill("names", [(share * strip.span[1], name[:24]) for name, share in strip.labels()])
        values = len(run.density_map.x) + len(run.curves)
        times = np.linspace(0, duration, max(min(self.rows, self.rows * _MOST_VALUES // values), 8))
        shares = np.array([curves_at(run, t) for t in times]) / plan.axis.lengths[: len(run.curves)]
        density = run.density_map.at(times)
        centres, _, diameters = plan.queues(density, size, pixels)
        x, y = centres.T
        self.sources["queues"].data = {"x": x, "y": y, "size": diameters[0]}
        self.sources["film"].data = {
            "density": [(1000 * density).clip(0, 65535).round().astype(np.uint16).ravel()],
            "diameter": [diameters.astype(np.float32).ravel()],
            "xi": [(65535 * shares).round().astype(np.uint16).ravel()],
            "rows": [len(times)],
            "duration": [duration],
        }
        first, xi = (
            run.density_map.density[0][self.sources["crowd"].data["bin"]],
            curves_at(run, 0.0),
        )
        self.sources["crowd"].data["density"] = np.where(first > 0.01, first, np.nan)
        (xy, angles), points = plan.arrows(xi), plan.turning_points(xi)
        self.sources["ways"].data = {"x": xy[:, 0], "y": xy[:, 1], "angle": angles - np.pi / 2}
        self.sources["turning"].data = {
            "x": points[:, 0],
            "y": points[:, 1],
            "angle": 0 * points[:, 0],
        }

    def _place_dots(self, run: Run, dots: Dots) -> tuple[FloatArray, FloatArray]:
        xy = plan_of_network(network_of(run.scenario)).at_shown(dots.x)
        return xy[..., 0], xy[..., 1]

    def _show_floors(self, plan: NetworkPlan) -> tuple[float, float]:
        """Return the usual thickness of a corridor, and the pixels for each unit of the plan."""
        inner = np.clip(_USUAL_WIDTH / plan.aspect, *_HEIGHTS)
        self.plan.height = int(inner) + _BORDERS
        pixels = min(_USUAL_WIDTH, inner * plan.aspect) / np.ptp(plan.limits[0]) / (1 + _FOR_LABELS)
        self.sources["corners"].data = {"x": plan.limits[0], "y": plan.limits[1]}
        size = float(np.clip(pixels * plan.usual_length / 4, 1.5, 12))
        self.ways.glyph.size, self.turning.glyph.size = 0.75 * size, 0.9 * size + 1
        self.ways.visible, self.note.text = size > 3, plan.note
        widths, (ends, bins, numbers) = plan.thicknesses(size, pixels), plan.strokes()
        order = (-widths[numbers]).argsort(kind="stable")
        ends, bins, numbers = ends[order], bins[order], numbers[order]
        along = np.diff(ends, axis=1)[:, 0]  # strokes overlap by a pixel, or seams would show
        ends[:, 1] += along / np.hypot(*along.T).clip(1e-9)[:, None] / pixels
        self.sources["floors"].data = {
            "xs": [line[:, 0].round(3).tolist() for line in plan.lines],
            "ys": [line[:, 1].round(3).tolist() for line in plan.lines],
            "width": widths,
            "outline": widths + min(2, size / 3),
            "round_width": widths.clip(max=1.5 * size),
            "round_outline": widths.clip(max=1.5 * size) + min(2, size / 3),
        }
        self.sources["crowd"].data = {
            **dict(
                zip(("x0", "y0", "x1", "y1"), ends.reshape(-1, 4).T.astype(np.float32), strict=True)
            ),
            "width": widths[numbers].astype(np.float32),
            "bin": bins.astype(np.int32),
            "name": [plan.axis.names[number] for number in numbers],
            "density": np.full(len(numbers), np.nan),
        }
        self._fill("rooms", [(x, y, angle, 1.8 * size) for x, y, angle, *_ in plan.rooms()])
        exits = plan.exits()
        kinds = (
            (plan.doors(), np.pi / 2, "dash", 2 * size),
            (exits, -np.pi / 2, "triangle", max(1.4 * size, 9)),
        )
        self._fill(
            "arrows",
            [
                (x, y, angle + turn, marker, points, colour)
                for marks, turn, marker, points in kinds
                for x, y, angle, colour, _ in marks
            ],
        )
        named = exits if len(exits) <= _MOST_LABELS else ()
        self._fill(
            "labels",
            [
                (x, y, text, "center", colour, (size + 9) * (1 if np.sin(angle) < 0.3 else -1))
                for x, y, angle, colour, text in named
            ],
        )
        return size, float(pixels)

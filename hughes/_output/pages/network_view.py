"""A network on a page: its plan with the crowd and its ways, above the slowest route's map."""

from typing import Any, ClassVar

import numpy as np
from bokeh import models

from hughes._analysis.run import Run, curves_at, time_shown
from hughes._arrays import FloatArray
from hughes._output.named import exits_named, route_named, spots_named
from hughes._output.network_shapes import NetworkPlan, plan_of_network
from hughes._output.pages.axis_view import AxisView
from hughes._output.pages.keys import KeyEntry
from hughes._output.pages.views import MOST_AREAS, Caption, new_plot
from hughes._output.palette import ESCALATOR, QUEUE, SMOKE, TURNING
from hughes._output.paths import Dots
from hughes._output.plan_shapes import EXIT, FLOOR, ROOM, SHUT, TIMED, WALL
from hughes._output.strips import strip_of
from hughes._scenario.interface import network_of

_MOST_VALUES = 2500  # of the crowd and the curves, for each row that a map may have
_HEIGHTS = (170, 760)  # pixels
_USUAL_WIDTH, _BORDERS = 620, 60
_FOR_LABELS = 0.16  # of the plan's size
_NAMES_FROM_THE_FOOT = 280  # pixels of the map
_HAZE = 12  # pixels by which smoke is wider than its corridor
_MOST_LABELS = 16
_SHUT_FLOOR, _NAME = "#F4B6BE", "#555555"


class NetworkView(AxisView):
    script = "Network"
    map_title = "Map of the density along the slowest route"
    columns: ClassVar[dict[str, str]] = AxisView.columns | {
        "floors": "xs ys width outline round_width round_outline wall floor",
        "queues": "x y size",
        "corners": "x y",  # unseen, so that the ranges leave room for wide corridors
        "names": "x text",
        "crowd": "x0 y0 x1 y1 width name bin density",
        "haze": "x0 y0 x1 y1 width alpha",
        "turning": "x y",
        "rooms": "x y angle size",
        "doors": "x y angle size colour",
    }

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
        plot.segment(source=sources["haze"], color=SMOKE, line_width="width", line_alpha="alpha")
        turned = {"angle": "angle", "size": "size"}
        plot.scatter(
            source=sources["rooms"], marker="square", fill_color=ROOM, line_color=WALL, **turned
        )
        for colour, width in (("wall", "outline"), ("floor", "width")):
            for column, cap in ((width, "butt"), (f"round_{width}", "round")):
                plot.multi_line(
                    source=sources["floors"], color=colour, line_width=column, line_cap=cap
                )
        colour_of_crowd = {"field": "density", "transform": self.shared.colours}
        plot.segment(source=sources["crowd"], color=colour_of_crowd, line_width="width")
        plot.scatter(source=sources["queues"], size="size", fill_color=QUEUE, line_color=WALL)
        plot.scatter(source=sources["corners"], size=0, alpha=0)
        plot.scatter(
            source=sources["doors"], marker="dash", color="colour", line_width=1.5, **turned
        )
        self.turning = plot.scatter(
            source=sources["turning"], fill_color=TURNING, line_color="white"
        )
        self.note = models.Title(text_font_size="11px", text_font_style="normal", text_color="#666")
        plot.add_layout(self.note, "below")
        return plot

    def _map(self) -> Any:
        plot = super()._map()
        names = models.LabelSet(
            x="x",
            y=_NAMES_FROM_THE_FOOT,
            y_units="screen",
            text="text",
            source=self.sources["names"],
            angle=np.pi / 2,
            text_align="right",
            text_baseline="middle",
            text_color="white",
            text_font_size="12px",
            background_fill_color="black",
            background_fill_alpha=0.55,
        )
        plot.add_layout(names)
        return plot

    def _show_plan(self, run: Run, density: FloatArray) -> dict[str, Any]:
        plan, rows = plan_of_network(network_of(run.scenario)), self.shared.rows
        duration, strip = time_shown(run), strip_of(run)
        size, pixels = self._show_floors(plan, run.scenario.smoke is not None)
        self._show_fixtures(plan, size)
        self._name_spots_and_exits(run, plan, size)
        self._fill("names", [(share * strip.span[1], name[:24]) for name, share in strip.labels()])
        values = len(run.density_map.x) * (1.5 if run.scenario.smoke else 1) + len(run.curves)
        times = np.linspace(0, duration, max(min(rows, int(rows * _MOST_VALUES // values)), 8))
        shares = np.array([curves_at(run, t) for t in times]) / plan.axis.lengths[: len(run.curves)]
        density = run.density_map.at(times)
        centres, _, diameters = plan.queues(density, size, pixels)
        self.sources["queues"].data = {"x": centres[:, 0], "y": centres[:, 1], "size": diameters[0]}
        self.plan_key += [
            KeyEntry("arrow", "white", "the way that people walk"),
            KeyEntry("disc", TURNING, "the point at which they part to go either way"),
            *[KeyEntry("disc", QUEUE, "a queue at a junction")] * bool(len(centres)),
        ]
        spots = [plan.axis.room(number) for number in range(len(plan.problem.rooms))]
        spots = spots if run._in_rooms is not None else []
        points = np.array([plan.position_of(spot) for spot in spots])
        groups = [
            (spot.get("corridor"), not spot.get("corridor") and spot["place"]) for spot in spots
        ]
        rooms = self._count_rooms(run, times, points, groups, size)
        self._name_corridors(run, plan, size)
        return {
            "rows": len(times),
            "density": (1000 * density).clip(0, 65535).round().astype(np.uint16).ravel(),
            "diameter": diameters.astype(np.float32).ravel(),
            "xi": (65535 * shares).round().astype(np.uint16).ravel(),
            "rooms": rooms,
            "smoke": self._smoke(run, times, run.density_map.x).ravel(),
            "per_unit": pixels,
            "arrow": 0.85 * size,
        }

    def _place_dots(self, run: Run, dots: Dots) -> tuple[FloatArray, FloatArray]:
        xy = plan_of_network(network_of(run.scenario)).at_shown(dots.x)
        return xy[..., 0], xy[..., 1]

    def _show_floors(self, plan: NetworkPlan, has_smoke: bool) -> tuple[float, float]:
        """Return the usual thickness of a corridor, and the pixels for each unit of the plan."""
        inner = np.clip(_USUAL_WIDTH / plan.aspect, *_HEIGHTS)
        self.plan.height = int(inner) + _BORDERS
        pixels = min(_USUAL_WIDTH, inner * plan.aspect) / np.ptp(plan.limits[0]) / (1 + _FOR_LABELS)
        self.sources["corners"].data = {"x": plan.limits[0], "y": plan.limits[1]}
        size = float(np.clip(pixels * plan.usual_length / 4, 1.5, 12))
        self.turning.glyph.size, self.note.text = 0.9 * size + 1, plan.note
        widths, (ends, bins, numbers) = plan.thicknesses(size, pixels), plan.strokes()
        order = (-widths[numbers]).argsort(kind="stable")
        ends, bins, numbers = ends[order], bins[order], numbers[order]

        def strokes(extra: float) -> dict[str, Any]:
            columns = np.column_stack((ends.reshape(-1, 4), widths[numbers] + extra))
            names = ("x0", "y0", "x1", "y1", "width")
            return dict(zip(names, columns.T.astype(np.float32), strict=True))

        if has_smoke:
            self.sources["haze"].data = strokes(_HAZE) | {"alpha": np.zeros(len(bins))}
        along = np.diff(ends, axis=1)[:, 0]  # strokes overlap by a pixel, or seams would show
        ends[:, 1] += along / np.hypot(*along.T).clip(1e-9)[:, None] / pixels
        self.sources["crowd"].data = strokes(0.0) | {
            "bin": bins.astype(np.int32),
            "name": [plan.axis.names[number] for number in numbers],
            "density": np.full(len(numbers), np.nan),
        }
        is_shut = np.isin(np.arange(len(widths)), plan.shut_corridors())
        rim = np.where(is_shut, 6, min(2, size / 3))
        self.sources["floors"].data = {
            "xs": [line[:, 0].round(3).tolist() for line in plan.lines],
            "ys": [line[:, 1].round(3).tolist() for line in plan.lines],
            "width": widths,
            "outline": widths + rim,
            "round_width": widths.clip(max=1.5 * size),
            "round_outline": widths.clip(max=1.5 * size) + min(2, size / 3),
            "wall": np.where(is_shut, SHUT, WALL).tolist(),
            "floor": np.where(is_shut, _SHUT_FLOOR, FLOOR).tolist(),
        }
        return size, float(pixels)

    def _show_fixtures(self, plan: NetworkPlan, size: float) -> None:
        doors = plan.doors()
        self._fill("rooms", [(x, y, angle, 1.8 * size) for x, y, angle, *_ in plan.rooms()])
        self._fill(
            "doors", [(x, y, a + np.pi / 2, 2 * size, colour) for x, y, a, colour, _ in doors]
        )
        for x, y, angle, colour, _ in plan.exits():
            self._sign_exit(x, y, angle, colour, max(size, 7))
        for x, y, _, colour, _ in (door for door in doors if door.colour in (SHUT, TIMED)):
            self._sign_door(x, y, colour, max(size, 7))
        colours = {door.colour for door in doors}
        self.plan_key += [KeyEntry("bar", WALL, "door")] * (WALL in colours)
        self.plan_key += [KeyEntry("bars", ESCALATOR, "escalator")] * (ESCALATOR in colours)
        self.plan_key += [KeyEntry("box", ROOM, "room")] * bool(plan.problem.rooms)

    def _name_spots_and_exits(self, run: Run, plan: NetworkPlan, size: float) -> None:
        """These come first, as later names may find no room."""
        spots, named = spots_named(run.summary), exits_named(run.summary)
        self._name_spots(((one, plan.position_of(one.spot).tolist()) for one in spots), size + 4)
        exits = list(zip(plan.problem.exits, plan.exits(), strict=True))
        for exit, (x, y, _, colour, text) in exits:
            if len(exits) <= _MOST_LABELS or exit.name in named or colour != EXIT:
                self.captions.append(Caption(x, y, text, colour, 1.5 * max(size, 7), True))

    def _name_corridors(self, run: Run, plan: NetworkPlan, size: float) -> None:
        first, _, last = route_named(run.summary)
        shut = [plan.axis.names[number] for number in plan.shut_corridors()][:_MOST_LABELS]
        own = [corridor.name for corridor in plan.problem.given.corridors]
        for name in dict.fromkeys([*shut, *first, *last, *own * (len(own) <= _MOST_LABELS)]):
            if name in own:
                number = own.index(name)
                (x, y), _ = plan.along(number, plan.axis.lengths[number] / 2)
                text, colour = (f"{name}, shut", SHUT) if name in shut else (name, _NAME)
                self.captions.append(Caption(x, y, text, colour, size / 2 + 2, True))
        for area in plan.problem.areas[:MOST_AREAS]:
            start, end = max(area.spans, key=lambda span: span[1] - span[0])
            ((x, y),) = plan.at_shown(plan.axis.shown(np.array([0.3 * start + 0.7 * end])))
            self.captions.append(Caption(x, y, f"area {area.name}", gap=size / 2 + 2))

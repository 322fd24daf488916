"""What a line and a network share on a page: a map over x and t, people's dots, and smoke."""

from typing import Any, ClassVar

import numpy as np
from bokeh import models

from hughes._analysis.run import Run, time_shown
from hughes._arrays import FloatArray
from hughes._model.smoke import Air
from hughes._output.pages.keys import KeyEntry
from hughes._output.pages.views import EMPTY, RunView, Shared, new_plot
from hughes._output.palette import SMOKE, WALKER
from hughes._output.paths import Dots, air_over, dots_of, trails
from hughes._output.plan_shapes import SHUT
from hughes._output.strips import Strip, strip_of
from hughes._units import label

_BINS = 256
_HAZE = [f"rgba(215, 215, 215, {0.55 * level / 31:.3f})" for level in range(32)]


class AxisView(RunView):
    map_title = "Map of the density over time"
    columns: ClassVar[dict[str, str]] = RunView.columns | {
        "map": "image x dw dh",
        "smoke": "image x dw dh",
        "parts": "start name",  # of the map's axis
        "curves": "x t",
        "shut": "x start end",
        "trails": "x t colour width",
        "steps": "x y rows duration",  # the film of the dots
    }

    def __init__(self, shared: Shared, number: int, title: str) -> None:
        self.places = models.Range1d(start=0, end=1)
        super().__init__(shared, number, title)

    def _show_plan(self, run: Run, density: FloatArray) -> dict[str, Any]:
        """Fill the plan, given the map's first row, and return the film."""
        raise NotImplementedError

    def _place_dots(self, run: Run, dots: Dots) -> tuple[FloatArray, FloatArray]:
        raise NotImplementedError

    def _map(self) -> Any:
        units, colours, sources = self.shared.units, self.shared.colours, self.sources
        plot = new_plot(
            height=400,
            x_range=self.places,
            y_range=self.shared.times,
            y_axis_label=label("time t", units.time),
        )
        plot.grid.visible = False
        plot.image(source=sources["map"], y=0, color_mapper=colours)
        haze = models.LinearColorMapper(palette=_HAZE, low=0, high=255)
        plot.image(source=sources["smoke"], y=0, color_mapper=haze)
        plot.multi_line("x", "t", source=sources["trails"], color="colour", width="width")
        for colour, width in (("black", 4), ("white", 2)):
            plot.multi_line("x", "t", source=sources["curves"], color=colour, width=width)
        for colour, width in (("white", 7), (SHUT, 5)):
            plot.segment(
                "x", "start", "x", "end", source=sources["shut"], color=colour, width=width
            )
        now = models.Span(dimension="width", location=0, line_color="white", line_dash="dotted")
        plot.add_layout(now)
        plot.add_layout(self._colour_bar(colours, "density", units.density), "below")
        self.parts["now"] = now
        return plot

    def _show_pictures(self, run: Run) -> dict[str, Any]:
        strip, duration, rows = strip_of(run), time_shown(run), self.shared.rows
        density = strip.density_map.at(np.linspace(0, duration, rows))
        if density.shape[1] == 2 * _BINS:
            density = density.reshape(rows, _BINS, 2).mean(axis=2)
        film, (start, end) = self._show_plan(run, density[0]), strip.span
        self.places.update(start=start, end=end)
        self.map.xaxis.axis_label = strip.title

        t = self.curve_times(run, run.t)
        curves = [np.interp(t, run.t, xi).astype(np.float32) for xi in strip.curves]
        self.sources["curves"].data = {"x": curves, "t": [t.astype(np.float32)] * len(curves)}
        self._fill("parts", list(zip([start, *strip.joints.tolist()], strip.names, strict=False)))
        self._fill("shut", strip.shut)
        parting = "the turning curve, at which people part to go either way"
        self.map_key += [KeyEntry("line", "white", parting, EMPTY)] * bool(curves)
        self.map_key += [KeyEntry("line", SHUT, "shut")] * bool(strip.shut)
        self.map_key.append(KeyEntry("dashed", "white", "the time shown", EMPTY))
        self._show_people(run, strip, duration)
        self._fill("map", [(density.astype(np.float32), start, end - start, duration)])
        if run.scenario.smoke is not None:
            haze = self._smoke(run, np.linspace(0, duration, rows // 2), strip.sources[::2])
            self._fill("smoke", [(haze, start, end - start, duration)])
            self.plan_key.append(KeyEntry("band", SMOKE, "smoke, darker where it is thicker"))
            self.map_key.append(KeyEntry("band", _HAZE[-1], "smoke, paler where thicker", EMPTY))
        return film

    def _smoke(self, run: Run, times: FloatArray, x: FloatArray) -> Any:
        """Return the smoke's thickness in 255ths of its greatest, with a row for each time."""
        if run.scenario.smoke is None:
            return np.zeros((len(times), 0), np.uint8)
        extinction = air_over(run, Air.extinction, times, x)
        return (255 * extinction / (extinction.max() or 1)).round().astype(np.uint8)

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
        dots = dots_of(people, np.linspace(0, duration, self.shared.rows // 2 + 1))
        x, y = (values.astype(np.float32) for values in self._place_dots(run, dots))
        self._fill("steps", [(x.ravel(), y.ravel(), len(x), duration)])
        self.sources["dots"].data = {
            "x": x[0],
            "y": y[0],
            "colour": np.where(dots.are_walkers, WALKER, "white").tolist(),
            "size": np.where(dots.are_walkers, 10, 4).tolist(),
        }
        self.plan_key.append(KeyEntry("dot", "white", "a person"))
        self.map_key.append(KeyEntry("hair", "white", "the paths of some people", EMPTY))
        if dots.are_walkers.any():
            self.plan_key.append(KeyEntry("disc", WALKER, "a walker, who has a speed of their own"))
            self.map_key.append(KeyEntry("line", WALKER, "a walker's path", EMPTY))

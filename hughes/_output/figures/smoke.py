"""The smoke with people's paths over it, and the spread of their doses."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hughes._analysis.run import Run, time_shown
from hughes._arrays import FloatArray
from hughes._model.smoke import DOSE_LEVELS, Air
from hughes._output.figures.drawing import (
    draw_trails,
    fonts_for,
    headline,
    line_style,
    literal,
    name_parts,
    new_figure,
)
from hughes._output.figures.network import PlanDrawing
from hughes._output.kinds import display_of
from hughes._output.network_shapes import plan_of_network
from hughes._output.palette import COLOURS, TARGET, WALKER
from hughes._output.paths import air_over, most_exposed
from hughes._output.strips import Strip, strip_of
from hughes._scenario.interface import network_of
from hughes._units import amount

_ROWS = 400
_MOST_NAMED = 6
_SMOKE_LABEL = "extinction (1/m)"


def draw_smoke(result: Run) -> Figure:
    people, (figure, grid) = result._followed, display_of(result.scenario).smoke_frame(result)
    strip = strip_of(result, None if people is None else most_exposed(people))
    smoke, gases, doses = (figure.add_subplot(grid[-1, column]) for column in range(3))
    _draw_air(smoke, result, strip, Air.extinction, "Greys", _SMOKE_LABEL)
    _draw_air(
        gases, result, strip, lambda air, t: 60 * air.dose_rate(t), "Oranges", "dose a minute"
    )
    if smoke.get_legend_handles_labels()[0]:
        figure.legend(*smoke.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    draw_doses(doses, {"": result})
    return figure


def line_frame(result: Run, rows: int = 1, height: float = 6) -> tuple[Figure, Any]:
    """Return a figure, and a grid whose last row is left for the smoke's panels."""
    figure = new_figure(headline(result), 13, height)
    return figure, figure.add_gridspec(rows, 3, width_ratios=(1.2, 1.2, 1))


def network_frame(result: Run) -> tuple[Figure, Any]:
    figure, grid = line_frame(result, 2, 9.5)
    axes, plan = figure.add_subplot(grid[0, :]), plan_of_network(network_of(result.scenario))
    t = np.linspace(0, time_shown(result), _ROWS)
    thickest = air_over(result, Air.extinction, t, result.density_map.x).max(axis=0)
    drawing = PlanDrawing(axes, plan, thickest.max())
    drawing.crowd.set_cmap("copper_r")
    drawing.colour(thickest)
    drawing.name_exits()
    figure.colorbar(drawing.crowd, label=f"greatest {_SMOKE_LABEL}", shrink=0.8)
    return figure, grid


def _draw_air(
    axes: Axes,
    result: Run,
    strip: Strip,
    quantity: Callable[[Air, FloatArray], FloatArray],
    colours: str,
    title: str,
) -> None:
    until = time_shown(result)
    values = air_over(result, quantity, (np.arange(_ROWS) + 0.5) * until / _ROWS, strip.sources)
    image = axes.imshow(
        values,
        extent=(*strip.span, 0, until),
        origin="lower",
        aspect="auto",
        cmap=colours,
        vmin=0,
        vmax=1.3 * values.max() or 1.0,  # paths must show on the darkest
        interpolation="nearest",
    )
    axes.figure.colorbar(image, ax=axes, label=title, location="top")
    exposed = None if result._followed is None else most_exposed(result._followed)
    drawn = draw_trails(axes, result, strip, COLOURS[0])
    for x, t, _, _ in (trail for trail in drawn if trail.row == exposed):
        axes.plot(x, t, color="#FFD400", lw=4, zorder=1.5, label="the most exposed")
    for x, t, _, name in [trail for trail in drawn if trail.name][:_MOST_NAMED]:
        seen = np.flatnonzero(~np.isnan(x))
        at, text = seen[len(seen) * 3 // 4], literal(name or "", 16)
        font: dict[str, Any] = {"color": WALKER, "size": "small", "family": fonts_for(text)}
        axes.annotate(text, (x[at], t[at]), (4, 4), textcoords="offset points", **font)
    axes.set(xlim=strip.span, ylim=(0, until), xlabel=strip.title, ylabel="time t (s)")
    name_parts(axes, strip, "#444444")


def draw_doses(axes: Axes, results: Mapping[str, Run]) -> None:
    """Draw how many people pass each dose, which shows the few with the most."""
    greatest = 0.0
    for index, result in enumerate(results.values()):
        rows = sorted(result.people or (), key=lambda row: -row["dose"])
        doses = [row["dose"] for row in rows]
        counts = np.cumsum([0, *(row["stands_for"] for row in rows)])
        axes.plot([*doses, 0], counts, drawstyle="steps-pre", **line_style(index))
        greatest = max([greatest, *doses])
    draw_dose_levels(axes.axvline, greatest)
    title = f"the greatest dose is {amount(greatest)}" if greatest else "nobody breathes any gas"
    axes.set_title(title, fontsize="medium")
    axes.set(xlabel="fractional effective dose", ylabel="people with a greater dose")
    axes.set(xlim=(0, None if greatest else 1), ylim=(0, None))
    axes.locator_params(axis="x", nbins=5)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small")


def draw_dose_levels(line: Callable[..., Any], greatest: float) -> None:
    """Mark the levels of dose that are near. `line` is the axes' axhline or axvline."""
    for (name, level), dashes in zip(DOSE_LEVELS.items(), ("--", "-"), strict=True):
        if level < 2 * greatest:
            line(level, color=TARGET, lw=1.2, ls=dashes, label=f"a dose of {name}")

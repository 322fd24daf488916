"""The levels of service: the worst at each spot of the plan, and each area's over time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hughes._analysis.run import Run, bin_edges, time_shown
from hughes._arrays import BoolArray, FloatArray
from hughes._model.areas import LEVELS, Area, levels_of
from hughes._output.figures.drawing import fonts_for, headline, literal, new_figure
from hughes._output.figures.network import PlanDrawing
from hughes._output.figures.plan import draw_plan_on
from hughes._output.kinds import display_of
from hughes._output.network_shapes import plan_of_network
from hughes._output.palette import ESCALATOR, TARGET
from hughes._output.paths import on_axis
from hughes._scenario.interface import model_of, network_of, problem_of

# ColorBrewer's RdYlBu, which colour-blind readers can tell apart.
LEVEL_COLOURS = ("#4575B4", "#91BFDB", "#E0F3F8", "#FEE090", "#FC8D59", "#D73027")
_MOST_AREAS, _STEPS = 24, 600
_NOBODY = 0.01  # persons/m2
_Panels = tuple[Figure, Axes, Axes]  # with the plan and the timeline


def draw_areas(result: Run) -> Figure:
    areas = model_of(result.scenario).areas[:_MOST_AREAS]
    figure, plan, timeline = display_of(result.scenario).areas_plan(result, areas)
    plan.set_title("the worst level of service at each spot", fontsize="medium", pad=12)
    _draw_timeline(timeline, result, areas)

    key: list[Any] = [
        Patch(color=c, label=level) for level, c in zip(LEVELS, LEVEL_COLOURS, strict=True)
    ]
    if any(keys.escalator for keys in (result.scenario.corridors or {}).values()):
        key.append(Line2D([], [], ls="", marker="$|||$", color=ESCALATOR, label="escalator"))
    key.append(Line2D([], [], color="black", lw=2, label="clear"))
    if any(area.target is not None for area in areas):
        key.append(Line2D([], [], color=TARGET, lw=2, ls=":", label="target"))
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), frameon=False)
    return figure


def _is_in(area: Area, x: FloatArray) -> FloatArray:
    """One that is shorter than a bin takes the nearest."""
    gaps = np.min([np.maximum(start - x, x - end) for start, end in area.spans], axis=0)
    return np.asarray(gaps <= max(gaps.min(), 0), dtype=float)


def _floors(result: Run, area: Area) -> FloatArray:
    """Return the floor that an area has in each bin of the density map."""
    x = on_axis(result, result.density_map.x)
    return _is_in(area, x) * problem_of(result.scenario).widths_at(x) * np.diff(bin_edges(result))


def worst_levels(peaks: FloatArray, areas: Sequence[Area], insides: Sequence[Any]) -> FloatArray:
    """Return the middle of each spot's level, by the scale of its area, or 0 where nobody came."""
    levels = levels_of(peaks, "walkway")
    for area, is_inside in zip(areas, insides, strict=True):
        levels[is_inside] = levels_of(peaks, area.scale)[is_inside]
    return np.where(peaks > _NOBODY, levels + 0.5, 0.0)


def _levels_along(result: Run, areas: Sequence[Area]) -> FloatArray:
    insides = [_floors(result, area) > 0 for area in areas]
    return worst_levels(result.density_map.density.max(axis=0), areas, insides)


def riding_freely(result: Run) -> BoolArray:
    """Return which bins lie on an escalator that never held more than its capacity brings.

    Its riders stand close together by design, so Fruin's levels for walking do not apply.
    """
    problem, peaks = network_of(result.scenario), result.density_map.density.max(axis=0)
    numbers = np.arange(len(problem.bin_counts)).repeat(problem.bin_counts)
    is_free = np.zeros(len(peaks), bool)
    for number, corridor in enumerate(problem.given.corridors):
        if corridor.is_escalator:
            _, width, law = corridor.sections[0]
            riding = corridor.doors[0].capacity / (width * law.free_speed)
            is_free |= (numbers == number) & (peaks <= 1.05 * riding)
    return is_free


def area_panels(result: Run, plan_height: float, rows: int) -> _Panels:
    heights = plan_height, 0.6 + 0.36 * rows
    figure = new_figure(headline(result), 11, sum(heights) + 1.4)
    plan, timeline = figure.subplots(2, height_ratios=heights)
    return figure, plan, timeline


def network_levels(result: Run, areas: Sequence[Area]) -> _Panels:
    panels, problem = area_panels(result, 5.5, len(areas)), network_of(result.scenario)
    drawing = PlanDrawing(panels[1], plan_of_network(problem), len(LEVELS))
    drawing.crowd.set_cmap(ListedColormap(LEVEL_COLOURS))
    drawing.colour(_levels_along(result, areas) * ~riding_freely(result))
    drawing.name_exits()
    for area in areas:
        middle = np.quantile(
            result.density_map.x[_floors(result, area) > 0], [0.5], method="nearest"
        )
        drawing.name_spot(drawing.plan.at_shown(middle)[0], area.name)
    return panels


def line_levels(result: Run, areas: Sequence[Area]) -> _Panels:
    _, axes, _ = panels = area_panels(result, 2.4, len(areas))
    draw_plan_on(axes, result.scenario)
    edges, shown = bin_edges(result), _levels_along(result, areas)
    half = problem_of(result.scenario).widths_at(on_axis(result, result.density_map.x)) / 2
    for level, colour in enumerate(LEVEL_COLOURS):
        own = np.where(shown == level + 0.5, half, 0.0)
        axes.stairs(own, edges, baseline=-own, fill=True, color=colour, lw=0, zorder=1.5)
    bottom, top = axes.get_ylim()
    for number, area in enumerate(areas):
        (start, end), y = area.spans[0], bottom - 0.11 * (top - bottom) * (1 + number % 3)
        axes.plot([start, end], [y, y], "|-", color="black", lw=1, clip_on=False)
        font = {"fontsize": "small", "fontfamily": fonts_for(area.name)}
        axes.text((start + end) / 2, y, literal(area.name, 24), font, ha="center", va="bottom")
    axes.set_ylim(bottom - 0.11 * (top - bottom) * min(len(areas), 3), top)
    return panels


def _draw_timeline(axes: Axes, result: Run, areas: Sequence[Area]) -> None:
    until = time_shown(result)
    t = (np.arange(_STEPS) + 0.5) * until / _STEPS
    colours = ListedColormap(LEVEL_COLOURS)
    for row, area in enumerate(areas):
        figures = result.summary["areas"][area.name]
        cleared = figures["cleared"]
        if kept := figures.get("mean_density"):
            middles = (np.arange(len(kept["values"])) + 0.5) * kept["until"] / len(kept["values"])
            means = np.interp(t, middles, kept["values"])
        else:  # an older run has only its density map
            means = np.average(result.density_map.at(t), axis=1, weights=_floors(result, area))
        levels = levels_of(means, area.scale).astype(float)
        levels[t > (until if cleared is None else cleared)] = np.nan
        extent = (0, until, row + 0.35, row - 0.35)
        axes.imshow([levels], colours, vmin=-0.5, vmax=5.5, extent=extent, interpolation="nearest")
        for time, colour, dashes in ((cleared, "black", "-"), (area.target, TARGET, ":")):
            if time is not None and time < 3 * until:
                axes.plot([time] * 2, [row - 0.48, row + 0.48], dashes, color=colour, lw=2)
    targets = (area.target for area in areas if area.target and area.target < 3 * until)
    names = [literal(area.name, 24) + " (queue)" * (area.scale == "queue") for area in areas]
    axes.set_yticks(range(len(areas)), names, fontfamily=fonts_for("".join(names)))
    axes.set(xlim=(0, 1.02 * max([until, *targets])), ylim=(len(areas) - 0.5, -0.5), aspect="auto")
    axes.set_xlabel("time t (s)")
    axes.set_title("each area's level, by its mean density", fontsize="medium")

"""What each spot of a floor went through: its highest density, its levels, and when it emptied."""

from typing import Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from hughes._analysis.run import Run, time_shown
from hughes._model.areas import LEVELS, SCALES
from hughes._model.floor.fields import FloorMap
from hughes._output.figures.drawing import headline, new_figure
from hughes._output.figures.floor_drawing import FloorDrawing, aspect_of
from hughes._output.named import spots_named
from hughes._output.palette import TARGET
from hughes._scenario.interface import floor_of
from hughes._units import label, unit_names

_WIDTH = 13.0  # inches


def draw_maps(result: Run) -> Figure:
    """Fruin's levels are in persons/m2, so a floor with no units has only the first two maps."""
    problem, grid = floor_of(result.scenario), cast(FloorMap, result.density_map)
    units, until, aspect = unit_names(result.scenario.units), time_shown(result), aspect_of(problem)
    across = len(LEVELS) if aspect < 1.1 else len(LEVELS) // 2
    heights = [float(np.clip(0.4 * _WIDTH / aspect, 1.2, 6)) + 0.8]
    if units.time:
        each = float(np.clip(0.85 * _WIDTH / across / aspect, 0.7, 3.5)) + 0.5
        heights.append(each * len(LEVELS) / across + 0.3)
    figure = new_figure(headline(result), _WIDTH, sum(heights) + 0.4)
    top, *below = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).ravel()
    left, right = top.subplots(1, 2)

    def paint(axes: Any, title: str, values: Any, **style: Any) -> tuple[FloorDrawing, Any]:
        drawing = FloorDrawing(axes, problem)
        axes.set_title(title, fontsize="medium")
        return drawing, drawing.paint(grid, values, **style)

    peak = result.summary["peak_density"] or 1.0
    drawing, image = paint(left, "the highest density", grid.highest, vmax=peak)
    drawing.name_doors(problem.exit_lines, [exit.name for exit in problem.exits])
    drawing.mark_spots([one for one in spots_named(result.summary) if one.is_bottleneck])
    top.colorbar(image, ax=left, label=label("density", units.density), shrink=0.85)

    last, is_left = grid.last_occupied, bool(np.isinf(grid.last_occupied).any())
    title = "when each spot is last occupied\n(white: never" + ", red: still at the end" * is_left
    colours = colormaps["cividis"].with_extremes(over=TARGET)
    shown = np.where(last > 0, last.clip(max=2 * until), np.nan)
    most = max(until, float(result.t[-1]))
    _, image = paint(right, f"{title})", shown, vmax=most, cmap=colours, interpolation="nearest")
    top.colorbar(image, ax=right, label=label("time t", units.time), shrink=0.85)

    for part in below:
        part.suptitle("the time spent at each of Fruin's levels of service for a walkway")
        panels, bounds = (
            part.subplots(len(LEVELS) // across, across, squeeze=False),
            SCALES["walkway"],
        )
        ranges = [*(f"up to {bound:g}" for bound in bounds), f"over {bounds[-1]:g}"]
        longest = float(np.nanmax(grid.time_at_level)) or 1.0
        for axes, level, densities, times in zip(
            panels.flat, LEVELS, ranges, grid.time_at_level, strict=True
        ):
            _, image = paint(
                axes, f"{level}: {densities} {units.density}", times, vmax=longest, cmap="Blues"
            )
            axes.tick_params(labelbottom=False, labelleft=False, length=0)
        part.colorbar(image, ax=panels, label="time (s)", shrink=0.85, pad=0.01)
    return figure

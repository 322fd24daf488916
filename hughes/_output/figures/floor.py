"""The figures of a floor."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

from hughes._analysis.run import Run, time_shown
from hughes._arrays import FloatArray
from hughes._model.areas import LEVELS, Area
from hughes._model.floor.fields import FloorMap
from hughes._model.floor.geometry import is_inside
from hughes._model.floor.problem import FloorProblem
from hughes._model.problem import is_timed
from hughes._output.figures.animation import Scene
from hughes._output.figures.areas import LEVEL_COLOURS, area_panels, worst_levels
from hughes._output.figures.counts import draw_evacuation, draw_flows, exit_styles, times_shown
from hughes._output.figures.drawing import headline, new_figure
from hughes._output.figures.floor_drawing import (
    CrowdDrawing,
    FloorDrawing,
    aspect_of,
    floor_frame,
)
from hughes._output.floor_shapes import turning_curves
from hughes._output.named import NamedSpot, spots_named
from hughes._output.palette import COLOURS
from hughes._output.phrases import people
from hughes._output.plan_shapes import SHUT
from hughes._scenario.interface import floor_of
from hughes._units import amount, label, unit_names

_CURVES_AT = {"at the start": (0.0, "-"), "with half out": (0.5, "--"), "with 90 % out": (0.9, ":")}
_ROUND_A_MARK, _BETWEEN_MARKS = 0.08, 0.3  # of the plan's longer side


def floor_overview(result: Run) -> Figure:
    problem, units = floor_of(result.scenario), unit_names(result.scenario.units)
    figure, aspect = new_figure(headline(result), 13, 7.4, has_layout=False), aspect_of(problem)
    rows, columns = (4, 1) if aspect > 2.8 else (1, 4) if aspect < 0.5 else (2, 2)
    left = figure.add_gridspec(
        rows,
        columns,
        left=0.04,
        right=0.635,
        bottom=0.17,
        top=0.9,
        wspace=0.1,
        hspace=0.08 * rows + 0.06,
    )
    styles, total = exit_styles(result), result.summary["people"]
    times = times_shown(result)
    marks = _marks_at(result, times)
    for cell, t in enumerate(times.tolist()):
        drawing = _crowd_on(figure.add_subplot(left[cell]), result, "x-small")
        drawing.show(t)
        drawing.mark_spots(marks[cell])
        inside = people(
            float(np.interp(t, result.t, result.remaining)), total, result.scenario.units
        )
        parts = f"t = {amount(t, units.time)}", f"{inside} inside"
        drawing.axes.set_title(
            ("\n" if columns == 4 else ", ").join(parts), fontsize="medium", pad=9
        )
    bar_axes = figure.add_axes((0.06, 0.08, 0.27, 0.02))
    figure.colorbar(
        drawing.image, cax=bar_axes, orientation="horizontal", label=label("density", units.density)
    )
    figure.legend(
        handles=_key(problem, units.length),
        loc="center left",
        bbox_to_anchor=(0.35, 0.07),
        ncols=2,
        fontsize="small",
        frameon=False,
    )
    right = figure.add_gridspec(2, left=0.7, right=0.985, bottom=0.08, top=0.9, hspace=0.22)
    draw_evacuation(figure.add_subplot(right[0]), result, units, time_shown(result), styles)
    draw_flows(figure.add_subplot(right[1]), result, units, time_shown(result), styles)
    return figure


def _marks_at(result: Run, times: FloatArray) -> list[list[NamedSpot]]:
    """Return the spots to mark at each time. Each is marked once, when it is most crowded.

    A spot avoids t = 0, and any time at which another mark already lies close to it.
    """
    grid = cast(FloorMap, result.density_map)
    pixels, densities = grid.x + 1j * grid.y[:, None], np.nan_to_num(grid.at(times))
    size = max(np.ptp(grid.x), np.ptp(grid.y))
    marks: list[list[NamedSpot]] = [[] for _ in times]
    for one in spots_named(result.summary):
        point = complex(*one.spot["point"])
        crowds = densities[:, np.abs(pixels - point) <= _ROUND_A_MARK * size].sum(axis=1)
        is_taken = [
            any(abs(complex(*o.spot["point"]) - point) < _BETWEEN_MARKS * size for o in others)
            for others in marks
        ]
        ranks = [(t > 0, not is_taken[i], crowds[i]) for i, t in enumerate(times.tolist())]
        marks[ranks.index(max(ranks))].append(one)
    return marks


def _key(problem: FloorProblem, unit: str) -> list[Any]:
    outline = [patheffects.withStroke(linewidth=3, foreground="black")]
    keys = [
        (
            Line2D([], [], color="grey", marker=r"$\rightarrow$", ms=10, lw=0),
            "walking direction",
            True,
        ),
        (
            Line2D([], [], color="white", lw=1.4, path_effects=outline),
            "turning curve",
            problem.exits[1:],
        ),
        (Line2D([], [], color=SHUT, lw=4), "shut exit", any(map(is_timed, problem.exits))),
        (Line2D([], [], color=COLOURS[4], lw=4), "room's door", problem.rooms),
        (Line2D([], [], lw=0), f"x and y are in {unit}", unit),
    ]
    for key, text, _ in keys:
        key.set_label(text)
    return [key for key, _, is_drawn in keys if is_drawn]


def _crowd_on(axes: Axes, result: Run, size: str) -> CrowdDrawing:
    problem = floor_of(result.scenario)
    colours = {name: style["color"] for name, style in exit_styles(result).items()}
    drawing = CrowdDrawing(axes, problem, colours)
    drawing.start(cast(FloorMap, result.density_map), result.summary["peak_density"])
    drawing.name_doors(problem.exit_lines, [exit.name for exit in problem.exits], size)
    return drawing


def floor_scene(result: Run, times: FloatArray) -> Scene:
    figure, axes = floor_frame(
        result.scenario.name, floor_of(result.scenario), unit_names(result.scenario.units).length, 8
    )
    drawing = _crowd_on(axes, result, "small")
    unit = unit_names(result.scenario.units).density
    figure.colorbar(drawing.image, label=label("density", unit), shrink=0.8)
    moving = [drawing.image, drawing.arrows, drawing.curves, drawing.walls]
    moving += [*drawing.exits, *drawing.rooms, *axes.texts]
    return Scene(
        figure, axes.set_title("t", loc="left"), moving, lambda row: drawing.show(times[row])
    )


def draw_densest(axes: Axes, result: Run) -> AxesImage:
    drawing, grid = (
        FloorDrawing(axes, floor_of(result.scenario)),
        cast(FloorMap, result.density_map),
    )
    return drawing.paint(grid, grid.highest, vmax=result.summary["peak_density"] or 1)


def draw_with_curves(
    axes: Axes, result: Run, _: float, peak: float, unit: float = 1.0
) -> AxesImage:
    """Draw the highest density at each spot, and the turning curves at up to three times."""
    problem, grid = floor_of(result.scenario), cast(FloorMap, result.density_map)
    drawing, out = FloorDrawing(axes, problem), result.remaining[0] - result.remaining
    image = drawing.paint(grid, grid.highest / unit, vmax=peak or 1)
    drawing.name_doors(problem.exit_lines, [exit.name for exit in problem.exits], "x-small")
    earlier, outline = np.zeros(0), [patheffects.withStroke(linewidth=3, foreground="black")]
    for name, (share, dashes) in _CURVES_AT.items():
        t = result.t[min(np.maximum.accumulate(out).searchsorted(share * out[-1]), len(out) - 1)]
        row = min(int(grid.t.searchsorted(t)), len(grid.t) - 1)
        if not np.array_equal(earlier, grid.exit[row]) and len(problem.exits) > 1:
            lines = turning_curves(grid, row, drawing.nearest)
            curves = LineCollection(lines, color="white", lw=1.4, ls=dashes, path_effects=outline)
            curves.set(clip_path=drawing.region, zorder=2.5)
            axes.add_collection(curves, autolim=False)
            axes.plot([], [], dashes, color="black", lw=1.2, label=f"turning curve {name}")
        earlier = grid.exit[row]
    axes.plot([], [], "s", color=image.cmap(0.6), label="the highest density at each spot")
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 2}
    axes.legend(fontsize="x-small", frameon=False, **below)
    return image


def floor_levels(result: Run, areas: Sequence[Area]) -> tuple[Figure, Axes, Axes]:
    problem, grid = floor_of(result.scenario), cast(FloorMap, result.density_map)
    _, axes, _ = panels = area_panels(
        result, float(np.clip(9 / aspect_of(problem), 2, 6)), len(areas)
    )
    drawing, shapes = FloorDrawing(axes, problem), problem.area_shapes[: len(areas)]
    points = np.stack(np.meshgrid(grid.x, grid.y), axis=-1) - problem.origin
    peaks = np.nan_to_num(grid.highest).astype(float)
    levels = worst_levels(peaks, areas, [is_inside(shape, points) for shape in shapes])
    colours = {
        "cmap": ListedColormap(LEVEL_COLOURS),
        "vmax": len(LEVELS),
        "interpolation": "nearest",
    }
    drawing.paint(grid, np.where(levels > 0, levels, np.nan), **colours)
    drawing.name_doors(problem.exit_lines, [exit.name for exit in problem.exits])
    for area, shape in zip(areas, shapes, strict=True):
        drawing.add(shape, fill=False, ls="--", lw=1, zorder=3)
        drawing.write(shape, area.name)
    return panels

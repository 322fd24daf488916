"""The crowd in motion, as a GIF: a line's density profile, or a network's plan."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image

from hughes._analysis.run import Run, bin_edges, curves_at, time_shown
from hughes._arrays import FloatArray
from hughes._model.smoke import Air
from hughes._output.figures.drawing import XI, new_figure
from hughes._output.figures.network import PlanDrawing, plan_frame
from hughes._output.figures.plan import draw_plan_on
from hughes._output.kinds import display_of
from hughes._output.network_shapes import plan_of_network
from hughes._output.palette import COLOURS, PERSON, WALKER
from hughes._output.paths import Dots, across_a_line, air_over, dots_of
from hughes._scenario.interface import model_of, network_of, problem_of
from hughes._units import amount, label, unit_names

_FRAMES = 80
_MILLISECONDS_PER_FRAME = 70
_DOTS_PER_INCH = 90


class Scene(NamedTuple):
    figure: Figure
    title: Any
    moving: list[Any]  # and whatever lies above those
    show: Callable[[int], None]  # a frame


class _Frames(NamedTuple):
    density: FloatArray
    smoke: FloatArray  # from 0 to 1, at the thickest
    dots: Dots


def _frames(result: Run, t: FloatArray) -> _Frames:
    smoke = air_over(result, Air.extinction, t, result.density_map.x)
    nobody = Dots(np.zeros((len(t), 0)), np.zeros(0), np.zeros(0, dtype=bool))
    dots = nobody if result._followed is None else dots_of(result._followed, t)
    return _Frames(result.density_map.at(t), smoke / (smoke.max() or 1.0), dots)


def _new_dots(axes: Axes, dots: Dots) -> Any:
    colours = [WALKER if is_walker else "white" for is_walker in dots.are_walkers]
    sizes = np.where(dots.are_walkers, 40, 7)
    return axes.scatter(dots.lanes, dots.lanes, sizes, colours, ec=PERSON, lw=0.5, zorder=7)


def line_scene(result: Run, t: FloatArray) -> Scene:
    (density, smoke, dots), units = _frames(result, t), unit_names(result.scenario.units)
    figure = new_figure(result.scenario.name, 8, 4.4)
    plan, axes = figure.subplots(2, height_ratios=(1, 2.6))
    draw_plan_on(plan, result.scenario)
    bars = axes.stairs(density[0], bin_edges(result), fill=True, color=COLOURS[0])
    curves = [axes.axvline(xi[0], color=COLOURS[1]) for xi in result.curves]
    axes.set(
        xlim=result.scenario.corridor.span, ylim=(0, 1.2 * result.summary["peak_density"] or 1)
    )
    axes.set(xlabel=label("position x", units.length), ylabel=label("density", units.density))
    problem, top = problem_of(result.scenario), axes.get_ylim()[1]
    smoke_lines = axes.stairs(
        0 * smoke[0], bin_edges(result), fill=True, color="grey", alpha=0.3, lw=0
    )
    key = dict(zip([XI], curves, strict=False)) | ({"smoke": smoke_lines} if smoke.any() else {})
    legends = [axes.legend(key.values(), key, loc="upper right", fontsize="small")] if key else []
    people = _new_dots(plan, dots)
    aside = across_a_line(problem, dots)

    def show(row: int) -> None:
        bars.set_data(density[row])
        smoke_lines.set_data(top * smoke[row])
        people.set_offsets(np.column_stack((dots.x[row], aside[row])))
        for curve, xi in zip(curves, result.curves, strict=True):
            curve.set_xdata([float(np.interp(t[row], result.t, xi))] * 2)

    moving = [smoke_lines, bars, *curves, *legends, people]
    return Scene(figure, plan.set_title("t", loc="left"), moving, show)


def network_scene(result: Run, t: FloatArray) -> Scene:
    plan, (density, smoke, dots) = plan_of_network(network_of(result.scenario)), _frames(result, t)
    figure, axes, bar_axes = plan_frame(result.scenario.name, plan, 9, True)
    drawing = PlanDrawing(axes, plan, result.summary["peak_density"])
    drawing.name_exits()
    figure.colorbar(drawing.crowd, cax=bar_axes, label=label("density", unit_names("si").density))

    people, strokes = _new_dots(axes, dots), drawing.strokes
    smoke_lines = LineCollection([], lw=3.2 * drawing.size, capstyle="butt", antialiased=False)
    axes.add_collection(smoke_lines, autolim=False)
    reach = drawing.size / 72 * figure.dpi / axes.transData.get_matrix()[0, 0] / 2
    turns = np.arange(len(dots.lanes))
    aside = reach * dots.lanes[:, None] * np.column_stack((np.cos(turns), np.sin(turns)))

    def show(row: int) -> None:
        drawing.show(density[row], curves_at(result, t[row]))
        people.set_offsets(plan.at_shown(dots.x[row]) + aside)
        thickness = smoke[row, strokes.bins]
        greys = np.outer(thickness[thickness > 0], [0, 0, 0, 0.45])
        smoke_lines.set(segments=list(strokes.ends[thickness > 0]), color=greys)

    show(0)
    moving = [
        smoke_lines,
        drawing.crowd,
        drawing.discs,
        *drawing.fixtures,
        drawing.arrows,
        drawing.turning,
    ]
    moving += [people, *axes.texts]
    return Scene(figure, axes.set_title("t", loc="left"), moving, show)


def write_animation(result: Run, path: Path) -> None:
    times = np.linspace(0, time_shown(result), _FRAMES)
    figure, title, moving, show = display_of(result.scenario).scene(result, times)
    figure.set_dpi(_DOTS_PER_INCH)
    canvas: Any = FigureCanvasAgg(figure)
    for artist in (*moving, title):
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)  # drawing it anew would take ten times longer

    waiting = model_of(result.scenario).waiting_title
    frames, unit = [], unit_names(result.scenario.units).time
    for row, t in enumerate(times.tolist()):
        show(row)
        inside, in_rooms = (
            np.interp(t, result.t, people) / (result.summary["people"] or 1)
            for people in (result.remaining, result.waiting)
        )
        text = f"t = {amount(t, unit)}, {inside:.0%} inside"
        title.set_text(text + (f", {in_rooms:.0%} {waiting}" if waiting else ""))
        canvas.restore_region(background)
        for artist in (*moving, title):
            figure.draw_artist(artist)
        frame = Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")
        frames.append(frame.quantize(method=Image.Quantize.FASTOCTREE))
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=_MILLISECONDS_PER_FRAME, loop=0
    )

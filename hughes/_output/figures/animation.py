"""The crowd in motion, as a GIF: a line's density profile, or a network's plan."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from hughes._model.network.layout import NetworkProblem
from hughes._output.figures.drawing import XI, new_figure
from hughes._output.figures.network import PlanDrawing, plan_frame
from hughes._output.figures.plan import draw_plan_on
from hughes._output.network.shapes import plan_of_network
from hughes._output.palette import COLOURS
from hughes._scenario.interface import problem_of
from hughes._simulation.result import Run, bin_edges, curves_at, time_shown
from hughes._units import amount, label, unit_names

_FRAMES = 80
_MILLISECONDS_PER_FRAME = 70
_DOTS_PER_INCH = 90


class _Scene(NamedTuple):
    figure: Figure
    title: Any
    moving: list[Any]  # and whatever lies above those
    show: Callable[[int], None]  # a row of the density map


def _line_scene(result: Run) -> _Scene:
    (t, _, density), units = result.density_map, unit_names(result.scenario.units)
    figure = new_figure(result.scenario.name, 8, 4.4)
    plan, axes = figure.subplots(2, height_ratios=(1, 2.6))
    draw_plan_on(plan, result.scenario)
    bars = axes.stairs(density[0], bin_edges(result), fill=True, color=COLOURS[0])
    curves = [axes.axvline(xi[0], color=COLOURS[1]) for xi in result.curves]
    axes.set(
        xlim=result.scenario.corridor.span, ylim=(0, 1.2 * result.summary["peak_density"] or 1)
    )
    axes.set(xlabel=label("position x", units.length), ylabel=label("density", units.density))
    legends = [axes.legend(curves[:1], [XI], loc="upper right", fontsize="small")] if curves else []

    def show(row: int) -> None:
        bars.set_data(density[row])
        for curve, xi in zip(curves, result.curves, strict=True):
            curve.set_xdata([float(np.interp(t[row], result.t, xi))] * 2)

    return _Scene(figure, plan.set_title("t", loc="left"), [bars, *curves, *legends], show)


def _network_scene(result: Run, problem: NetworkProblem) -> _Scene:
    plan, (t, _, density) = plan_of_network(problem), result.density_map
    figure, axes, bar_axes = plan_frame(result.scenario.name, plan, 9, True)
    drawing = PlanDrawing(axes, plan, result.summary["peak_density"])
    drawing.name_exits()
    figure.colorbar(drawing.crowd, cax=bar_axes, label=label("density", unit_names("si").density))

    def show(row: int) -> None:
        drawing.show(density[row], curves_at(result, t[row]))

    show(0)
    moving = [drawing.crowd, *drawing.fixtures, drawing.arrows, drawing.turning, *axes.texts]
    return _Scene(figure, axes.set_title("t", loc="left"), moving, show)


def write_animation(result: Run, path: Path) -> None:
    problem, t = problem_of(result.scenario), result.density_map.t
    figure, title, moving, show = (
        _network_scene(result, problem)
        if isinstance(problem, NetworkProblem)
        else _line_scene(result)
    )
    figure.set_dpi(_DOTS_PER_INCH)
    canvas: Any = FigureCanvasAgg(figure)
    for artist in (*moving, title):
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)  # drawing it anew would take ten times longer

    frames, unit = [], unit_names(result.scenario.units).time
    rows = t.searchsorted(np.linspace(0, time_shown(result), _FRAMES)).clip(max=len(t) - 1)
    for row in np.unique(rows):
        show(row)
        inside, in_rooms = (
            np.interp(t[row], result.t, people) / (result.summary["people"] or 1)
            for people in (result.remaining, result.waiting)
        )
        text = f"t = {amount(float(t[row]), unit)}, {inside:.0%} inside"
        title.set_text(text + (f", {in_rooms:.0%} in rooms" if problem.rooms else ""))
        canvas.restore_region(background)
        for artist in (*moving, title):
            figure.draw_artist(artist)
        frame = Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")
        frames.append(frame.quantize(method=Image.Quantize.FASTOCTREE))
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=_MILLISECONDS_PER_FRAME, loop=0
    )

"""The density profile in motion, as a GIF."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from hughes._output.figures.drawing import XI, new_figure
from hughes._output.figures.plan import draw_plan_on
from hughes._output.palette import COLOURS
from hughes._simulation.result import Run, time_shown
from hughes._units import amount, label, unit_names

_FRAMES = 80
_MILLISECONDS_PER_FRAME = 70
_DOTS_PER_INCH = 90


def write_animation(result: Run, path: Path) -> None:
    (t, x, density), units = result.density_map, unit_names(result.scenario.units)
    figure = new_figure(result.scenario.name, 8, 4.4)
    plan, axes = figure.subplots(2, height_ratios=(1, 2.6))
    draw_plan_on(plan, result.scenario)
    bars = axes.stairs(
        density[0],
        np.linspace(*result.scenario.corridor.span, len(x) + 1),
        fill=True,
        color=COLOURS[0],
    )
    curves = [axes.axvline(xi[0], color=COLOURS[1]) for xi in result.curves]
    axes.set(
        xlim=result.scenario.corridor.span, ylim=(0, 1.2 * result.summary["peak_density"] or 1)
    )
    axes.set(xlabel=label("position x", units.length), ylabel=label("density", units.density))
    if curves:
        axes.legend(curves[:1], [XI], loc="upper right", fontsize="small")

    title = plan.set_title("t", loc="left")
    moving: list[Any] = [bars, *curves, *([axes.get_legend()] if curves else []), title]
    figure.set_dpi(_DOTS_PER_INCH)
    canvas: Any = FigureCanvasAgg(figure)
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(
        figure.bbox
    )  # drawing the axes anew would take ten times longer

    frames = []
    rows = t.searchsorted(np.linspace(0, time_shown(result), _FRAMES)).clip(max=len(t) - 1)
    for row in np.unique(rows):
        bars.set_data(density[row])
        for curve, xi in zip(curves, result.curves, strict=True):
            curve.set_xdata([float(np.interp(t[row], result.t, xi))] * 2)
        inside, in_rooms = (
            np.interp(t[row], result.t, people) / (result.summary["people"] or 1)
            for people in (result.remaining, result.waiting)
        )
        text = f"t = {amount(float(t[row]), units.time)}, {inside:.0%} inside"
        title.set_text(text + (f", {in_rooms:.0%} in rooms" if result.scenario.rooms else ""))
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
        frame = Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB")
        frames.append(frame.quantize(method=Image.Quantize.FASTOCTREE))
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=_MILLISECONDS_PER_FRAME, loop=0
    )

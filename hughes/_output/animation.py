"""The density profile in motion, as a GIF."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from hughes._output.drawing import COLOURS, XI, new_figure, save_figure, time_shown
from hughes._simulation.result import Result
from hughes._units import amount, label, unit_names

_FRAMES = 80
_MILLISECONDS_PER_FRAME = 70
_DOTS_PER_INCH = 90


def write_animation(result: Result, path: Path) -> None:
    (t, x, density), units = result.density_map, unit_names(result.scenario.units)
    figure = new_figure(result.scenario.name, 8, 3.6)
    axes = figure.subplots()
    bars = axes.stairs(
        density[0],
        np.linspace(*result.scenario.corridor.span, len(x) + 1),
        fill=True,
        color=COLOURS[0],
    )
    curve = axes.axvline(result.xi[0], color=COLOURS[1], label=XI)
    axes.set(
        xlim=result.scenario.corridor.span, ylim=(0, 1.2 * result.summary["peak_density"] or 1)
    )
    axes.set(xlabel=label("position x", units.length), ylabel=label("density", units.density))
    axes.legend(loc="upper right", fontsize="small")

    frames = []
    rows = t.searchsorted(np.linspace(0, time_shown(result), _FRAMES)).clip(max=len(t) - 1)
    for row in np.unique(rows):
        bars.set_data(density[row])
        curve.set_xdata([float(np.interp(t[row], result.t, result.xi))] * 2)
        inside = np.interp(t[row], result.t, result.remaining) / (result.summary["people"] or 1)
        axes.set_title(f"t = {amount(float(t[row]), units.time)}, {inside:.0%} inside", loc="left")
        pixels = io.BytesIO()
        save_figure(figure, pixels, format="rgba", dpi=_DOTS_PER_INCH)
        figure.set_layout_engine("none")  # keep the first frame's layout
        width, height = (figure.get_size_inches() * _DOTS_PER_INCH).round().astype(int)
        frames.append(Image.frombytes("RGBA", (width, height), pixels.getvalue()).convert("RGB"))
    frames[0].save(
        path, save_all=True, append_images=frames[1:], duration=_MILLISECONDS_PER_FRAME, loop=0
    )

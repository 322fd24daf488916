"""Measured speeds, and the concave law fitted to them."""

import numpy as np
from matplotlib.figure import Figure

from hughes._analysis.run import Run
from hughes._errors import dotted
from hughes._output.figures.drawing import new_figure
from hughes._output.palette import COLOURS
from hughes._scenario.interface import measured_laws
from hughes._units import amount, label, unit_names

_MOST_LAWS = 4


def draw_speed_law(result: Run) -> Figure:
    laws = measured_laws(result.scenario)[:_MOST_LAWS]
    units = unit_names(result.scenario.units)
    figure = new_figure(f"{result.scenario.name}: fitted speed law", 9, 0.4 + 3.6 * len(laws))
    for panels, measured in zip(figure.subplots(len(laws), 2, squeeze=False), laws, strict=True):
        law, (x, speed, *_) = measured.law, measured.rows
        error = amount(measured.rms_error(), units.speed)
        panels[0].set_title(
            f"{dotted(measured.path)}: off by {error} (root mean square)", size="medium"
        )
        density = np.linspace(0, law.jam_density, 500)
        dots = {"ms": 5 if len(x) < 1000 else 3, "alpha": max(min(200 / len(x), 1), 0.15), "mew": 0}
        labels = label("speed", units.speed), label("flow per width", units.specific_flow)
        for power, (axes, ylabel) in enumerate(zip(panels, labels, strict=True)):
            axes.plot(
                x,
                x**power * speed,
                "o",
                color=COLOURS[1],
                label="measured",
                rasterized=len(x) > 5000,
                **dots,
            )
            axes.plot(
                density, density**power * law.speed(density), color=COLOURS[0], lw=2, label="fit"
            )
            axes.axvspan(x.max(), law.jam_density, color="0.93", zorder=0, label="a guess")
            axes.set(xlabel=label("density", units.density), ylabel=ylabel)
            axes.set(xlim=(0, law.jam_density), ylim=(0, None))
            axes.legend(loc="upper right")
    return figure

"""The fronts' paths in x and t."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hughes._analysis.run import Run
from hughes._output.figures.drawing import COLOUR_MAP, XI, headline, name_parts, new_figure
from hughes._output.palette import COLOURS
from hughes._output.strips import strip_of
from hughes._units import label, unit_names

_STRONG = 0.04  # a jump, as a share of the peak density


def draw_fronts(result: Run) -> Figure:
    """Strong jumps are black. The fronts of a fan take the colour of their density."""
    strip, units = strip_of(result), unit_names(result.scenario.units)
    figure = new_figure(headline(result), 8, 7)
    axes, peak = figure.subplots(), result.summary["peak_density"] or 1.0
    t_start, x_start, t_end, x_end, left, right = strip.fronts or np.zeros((6, 0))
    paths = np.column_stack((x_start, t_start, x_end, t_end)).reshape(-1, 2, 2)
    jumps = np.abs(right - left) / peak
    is_strong = jumps > _STRONG
    fans = LineCollection(list(paths[~is_strong]), lw=0.7, cmap=COLOUR_MAP, norm=Normalize(0, peak))
    fans.set_array(((left + right) / 2)[~is_strong])
    axes.add_collection(fans)
    widths = 0.7 + 1.6 * jumps[is_strong]
    axes.add_collection(
        LineCollection(list(paths[is_strong]), lw=widths, color="black", capstyle="round")
    )
    for xi in strip.curves:
        axes.plot(xi, result.t, color=COLOURS[1], lw=1.8)
    for x in strip.joints:
        axes.axvline(x, color="lightgrey", lw=0.6, zorder=0)
    axes.set(xlim=strip.span, ylim=(0, result.evacuation_time or result.t[-1] or 1.0))
    axes.set(xlabel=strip.title, ylabel=label("time t", units.time))
    name_parts(axes, strip, "grey")
    figure.colorbar(fans, label=label("density", units.density))
    key = [
        Line2D([], [], color="black", lw=1.6, label="shock, wider if stronger"),
        Line2D([], [], color=COLOURS[2], lw=0.7, label="some of a fan's fronts"),
        Line2D([], [], color=COLOURS[1], lw=1.8, label=XI),
    ]
    figure.legend(handles=key[: 3 if strip.curves else 2], loc="outside lower center", ncols=3)
    return figure

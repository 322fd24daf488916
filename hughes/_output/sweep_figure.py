"""The figure of a sweep: a curve, a heat map, a histogram, or one panel for each key."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hughes._arrays import FloatArray
from hughes._output.drawing import COLOUR_MAP, COLOURS, literal, new_figure, new_panels
from hughes._output.phrases import sweep_headline
from hughes._units import UnitNames, amount, key_label, label, unit_names

if TYPE_CHECKING:
    from hughes._studies.sweep import Sweep

_MOST_TICKS = 12


def draw_sweep(sweep: "Sweep") -> Figure:
    summary, units = sweep.summary, unit_names(sweep.scenario.units)
    keys, is_sampled = summary["keys"], summary["samples"] is not None
    times = np.array([row["evacuation_time"] for row in sweep.rows], dtype=float)
    columns = {key: [row[key] for row in sweep.rows] for key in keys}
    title = sweep_headline(summary)
    if not is_sampled and len(keys) <= 2:
        figure = new_figure(title, 7.5, 5)
        if len(keys) == 1:
            _draw_against(figure.subplots(), keys[0], columns[keys[0]], times, units, joined=True)
        else:
            _draw_heat_map(figure, columns, times, units)
        return figure

    figure, panels = new_panels(title, len(keys) + is_sampled, 3.9)
    if is_sampled:
        _draw_histogram(panels.pop(0), times, summary["quantiles"], units)
    for key in keys:
        _draw_against(panels.pop(0), key, columns[key], times, units, joined=False)
    return figure


def _text(value: Any) -> str:
    return amount(value) if isinstance(value, int | float) else literal(str(value), 24)


def _levels(values: list[Any]) -> tuple[list[Any], list[int]]:
    """The distinct values, in order if they are numbers, and the level of each value."""
    levels = list({repr(value): value for value in values}.values())
    if all(isinstance(level, int | float) for level in levels):
        levels.sort()
    index = {repr(level): position for position, level in enumerate(levels)}
    return levels, [index[repr(value)] for value in values]


def _draw_against(
    axes: Axes, key: str, values: list[Any], times: FloatArray, units: UnitNames, joined: bool
) -> None:
    if all(isinstance(value, int | float) for value in values):
        x = np.array(values, dtype=float)
    else:
        levels, positions = _levels(values)
        x, joined = np.array(positions, dtype=float), False
        axes.set_xticks(range(len(levels)), [_text(level) for level in levels])
        axes.set_xlim(-0.5, len(levels) - 0.5)
    order, size = x.argsort(), 5 if len(x) <= 60 else 2
    axes.plot(x[order], times[order], "o-" if joined else "o", ms=size, color=COLOURS[0])
    if (missing := np.isnan(times)).any():
        at_top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "color": COLOURS[1]}
        axes.plot(
            x[missing], np.full(missing.sum(), 0.98), "x", label="no evacuation time", **at_top
        )
        axes.update_datalim([(x.min(), 0), (x.max(), 0)], updatey=False)
        axes.autoscale_view()
        axes.legend(fontsize="small")
    axes.set(xlabel=key_label(key, units), ylabel=label("evacuation time", units.time))
    axes.ticklabel_format(axis="y", useOffset=False)


def _draw_heat_map(
    figure: Figure, columns: dict[str, list[Any]], times: FloatArray, units: UnitNames
) -> None:
    axes = figure.subplots()
    (x_levels, x), (y_levels, y) = map(_levels, columns.values())
    grid = np.full((len(y_levels), len(x_levels)), np.nan)
    grid[y, x] = times
    axes.set_facecolor("lightgrey")
    image = axes.imshow(
        grid, origin="lower", aspect="auto", cmap=COLOUR_MAP, interpolation="nearest"
    )
    figure.colorbar(image, label=label("evacuation time", units.time))
    for axis, key, levels in zip(
        (axes.xaxis, axes.yaxis), columns, (x_levels, y_levels), strict=True
    ):
        ticks = range(0, len(levels), math.ceil(len(levels) / _MOST_TICKS))
        axis.set_ticks(ticks, [_text(levels[tick]) for tick in ticks])
        axis.set_label_text(key_label(key, units))
    if np.isnan(grid).any():
        axes.set_title("grey: no evacuation time", fontsize="small", loc="left")


def _draw_histogram(
    axes: Axes, times: FloatArray, quantiles: list[dict[str, Any]], units: UnitNames
) -> None:
    finished = times[~np.isnan(times)]
    is_spread = len(finished) > 0 and np.ptp(finished) > 1e-9 * finished.max()
    bins = min(math.isqrt(len(finished)) + 1, 60) if is_spread else 1
    heights, _, _ = axes.hist(finished.round(9), bins=bins, color="lightgrey", edgecolor="white")
    for colour, quantile in zip(COLOURS, quantiles, strict=False):
        if quantile["value"] is not None:
            text = f"{quantile['level']:.0%}: {amount(quantile['value'], units.time)}"
            axes.axvline(quantile["value"], color=colour, label=text)
        if quantile["low"] is not None and quantile["high"] is not None:
            axes.axvspan(quantile["low"], quantile["high"], color=colour, alpha=0.2, lw=0)
    if axes.lines:
        axes.legend(
            title="quantiles, with 95% intervals", ncols=2, fontsize="small", loc="upper center"
        )
    axes.set(xlabel=label("evacuation time", units.time), ylabel="runs")
    axes.set_ylim(0, 1.45 * max(np.max(heights), 1))

"""The panels that every overview has: the people inside and out, and each exit's flow."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from hughes._analysis.run import Run, people_inside
from hughes._arrays import FloatArray
from hughes._output.figures.drawing import (
    draw_observed,
    draw_target,
    fonts_for,
    line_style,
    literal,
    mark_walkers,
)
from hughes._output.palette import COLOURS
from hughes._output.phrases import exit_ending, exit_title, exits_of
from hughes._scenario.interface import model_of
from hughes._units import UnitNames, label
from hughes._wording import first_few

_Styles = dict[str, dict[str, Any]]  # of the exits that are named

_MOST_NAMED_EXITS = 6
_FLOW_INTERVALS = 300
_MINOR: dict[str, Any] = {"color": "lightgrey", "lw": 0.8, "zorder": 1}


def times_shown(result: Run) -> FloatArray:
    """Return four snapshots if there are so many, or else times spread over the bulk of the run."""
    snapshots = sorted({t for t in result.scenario.time.snapshots if t <= result.t[-1]})
    if len(snapshots) >= 4:
        return np.asarray(np.quantile(snapshots, np.linspace(0, 1, 4), method="nearest"))
    t, walking = result.t, result.remaining - result.waiting
    spent = np.append(0.0, (np.diff(t) * walking[1:]).cumsum())  # by all, in the corridors
    starts_empty = result.waiting[0] > 0.5 * result.remaining[0]
    shares = np.array([0.06, 0.35, 0.65, 0.93] if starts_empty else [0.0, 0.3, 0.65, 0.93])
    times = np.interp(shares * spent[-1], spent, t)
    return np.array([min(float(f"{t:.2g}"), result.t[-1]) for t in times])


def exit_styles(result: Run) -> _Styles:
    """Of many exits, only some have a colour and a name: the last to clear, then the busiest."""
    out, exits = result.out, exits_of(result.summary)
    last_used = {name: result.t[count.searchsorted(count[-1])] for name, count in out.items()}
    latest = sorted(out, key=lambda name: -(exits[name]["cleared"] or last_used[name]))
    busiest = sorted(out, key=lambda name: -out[name][-1])
    named = list(dict.fromkeys(latest[: _MOST_NAMED_EXITS - 2] + busiest))[:_MOST_NAMED_EXITS]
    return {name: line_style(index) for index, name in enumerate(n for n in out if n in named)}


def _finish_panel(axes: Axes, top: float, columns: int) -> None:
    """Leave room above `top` for the legend."""
    names = axes.get_legend_handles_labels()[1]
    font = {"size": "x-small", "family": fonts_for("".join(names))}
    axes.legend(loc="upper center", ncols=columns, prop=font, frameon=False, borderaxespad=0.2)
    axes.set_ylim(0, (top or 1.0) / (0.92 - 0.105 * -(-len(names) // columns)))


def draw_evacuation(
    axes: Axes, result: Run, units: UnitNames, until: float, styles: _Styles
) -> None:
    axes.plot(*people_inside(result), color="black", label="inside")
    mark_walkers(axes, result)
    if waiting := model_of(result.scenario).waiting_title:
        axes.plot(result.t, result.waiting, color="grey", lw=1.2, label=waiting)
    for name, out in result.out.items():
        style = styles[name] | {"label": f"out {literal(name, 14)}"} if name in styles else _MINOR
        axes.plot(result.t, out, **style)
    for others in first_few([name for name in result.out if name not in styles], 0):
        axes.plot([], [], label=others, **_MINOR)
    scenario, top = result.scenario, result.summary["people"]
    if observed := result.summary.get("observed"):
        is_of_all = scenario.observed and scenario.observed.points and not scenario.observed.exit
        if len(result.out) > 1 and is_of_all:
            axes.plot(result.t, sum(result.out.values()), color=COLOURS[3], label="out in all")
        draw_observed(axes, result, {name: style["color"] for name, style in styles.items()})
        until, top = max(until, observed["last_time"] or 0), max(top, observed["people"])
    draw_target(axes.axvline, scenario)
    if scenario.time.target is not None and scenario.time.target < 3 * until:
        until = max(until, 1.03 * scenario.time.target)
    axes.set(xlim=(0, until), xlabel=label("time t", units.time))
    axes.set_ylabel(label("people", units.people))
    _finish_panel(axes, top, 3)


def draw_flows(axes: Axes, result: Run, units: UnitNames, until: float, styles: _Styles) -> None:
    edges, highest = np.linspace(0, until, _FLOW_INTERVALS + 1), 0.0
    exits = exits_of(result.summary)
    for name, out in result.out.items():
        flow, exit = np.diff(np.interp(edges, result.t, out)) / edges[1], exits[name]
        text = literal(exit_title(name), 16) + exit_ending(
            exit | {"opened": None}, result.scenario.units
        )
        style = styles[name] | {"label": text} if name in styles else _MINOR
        axes.plot((edges[:-1] + edges[1:]) / 2, flow, **style)
        if exit["cleared"] is not None and exit["closed"] is None:
            axes.plot(exit["cleared"], 0, "o", color=style["color"], clip_on=False)
        highest = max(highest, flow.max())
    axes.set(xlim=(0, until), xlabel=label("time t", units.time), ylabel=label("flow", units.flow))
    _finish_panel(axes, highest, 2)

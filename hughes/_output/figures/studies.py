"""The figures of a comparison, a convergence study, an optimum and a calibration."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from hughes._analysis.observed import predicted_counts
from hughes._analysis.run import Run, people_inside, time_shown
from hughes._arrays import FloatArray
from hughes._output.figures.drawing import (
    XI,
    draw_observed,
    draw_target,
    fonts_for,
    line_style,
    literal,
    mark_failures,
    mark_walkers,
    new_figure,
    new_panels,
)
from hughes._output.figures.smoke import draw_doses
from hughes._output.kinds import display_of
from hughes._output.palette import COLOURS
from hughes._output.phrases import outcome
from hughes._output.study_data import StudyData, misfit_key
from hughes._scenario.interface import model_of, problem_of
from hughes._scenario.keys.paths import key_label
from hughes._units import UnitNames, amount, label, unit_names, with_error

Gaps = Mapping[str, tuple[FloatArray, FloatArray]]

_MAPS_IN_A_ROW = 4
_MOST_EXITS = 12


def draw_comparison(
    comparison: StudyData, results: Mapping[str, Run], balance_gaps: Gaps
) -> Figure:
    map_rows = math.ceil(len(results) / _MAPS_IN_A_ROW)
    figure = new_figure(f"{comparison.scenario.name}: comparison", 12, 4.2 + 3.8 * map_rows)
    grid = figure.add_gridspec(2, height_ratios=(3.8 * map_rows, 4.0))
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    system = comparison.summary["units"]
    is_mixed = system == "mixed"
    units = (
        UnitNames(*["each run's own unit"] * len(UnitNames._fields))
        if is_mixed
        else unit_names(system)
    )
    until = max(map(time_shown, results.values()))
    scales = [
        model_of(r.scenario).speed_law.jam_density if is_mixed else 1 for r in results.values()
    ]
    peak = max(r.summary["peak_density"] / s for r, s in zip(results.values(), scales, strict=True))

    maps = top.subplots(map_rows, min(len(results), _MAPS_IN_A_ROW), squeeze=False).ravel()
    for axes, scale, (name, result) in zip(maps, scales, results.items(), strict=False):
        image = display_of(result.scenario).compared(
            axes, result, time_shown(result) if is_mixed else until, peak, scale
        )
        title = f"{literal(name, 30)}\n{outcome(result.summary)}"
        axes.set_title(title, fontsize="medium", fontfamily=fonts_for(name))
    for axes in maps[len(results) :]:
        axes.set_visible(False)
    density_unit = "share of the jam" if is_mixed else units.density
    top.colorbar(image, ax=maps, label=label("density", density_unit), pad=0.01)
    has_smoke = any(result.scenario.smoke is not None for result in results.values())
    if not all(len(t) for t, _ in balance_gaps.values()):  # some run has no single balance point
        exits, evacuation, *doses = bottom.subplots(1, 2 + has_smoke)
        _draw_exits(exits, results)
    else:
        curves, evacuation, gaps, *doses = bottom.subplots(1, 3 + has_smoke)
        _draw_curves(curves, gaps, results, balance_gaps, units, until)
    _draw_evacuation(evacuation, comparison, results, units, until)
    for axes in doses:
        draw_doses(axes, results)
    font = {"family": fonts_for("".join(results))}
    bottom.legend(
        *bottom.axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=5, prop=font
    )
    return figure


def _draw_curves(
    curves: Axes,
    gaps: Axes,
    results: Mapping[str, Run],
    balance_gaps: Gaps,
    units: UnitNames,
    until: float,
) -> None:
    for index, (name, result) in enumerate(results.items()):
        for xi in result.curves:
            curves.plot(result.t, xi, **line_style(index))
        gaps.plot(*balance_gaps[name], **line_style(index))
    curves.set_ylabel(label(XI, units.length))
    gaps.set_ylabel(label("\u03be less the balance point", units.length))
    for axes in (curves, gaps):
        axes.set(xlabel=label("time t", units.time), xlim=(0, until))


def _draw_exits(axes: Axes, results: Mapping[str, Run]) -> None:
    """Draw the people who left by each of the busiest exits, as bars."""
    counts = [{name: out[-1] for name, out in result.out.items()} for result in results.values()]
    most = {name: max(own.get(name, 0) for own in counts) for count in counts for name in count}
    busiest = set(sorted(most, key=lambda name: -most[name])[:_MOST_EXITS])
    names, width = [name for name in most if name in busiest], 0.8 / len(counts)
    for index, count in enumerate(counts):
        x = np.arange(len(names)) + (index + 0.5) * width - 0.4
        axes.bar(x, [count.get(name, 0) for name in names], width, color=line_style(index)["color"])
    font: dict[str, Any] = {
        "fontfamily": fonts_for("".join(names)),
        "rotation": 30 * (len(names) > 5),
    }
    axes.set_xticks(range(len(names)), [literal(name, 14) for name in names], **font)
    axes.set(xlabel="exit", ylabel="people out")


def _draw_evacuation(
    axes: Axes, comparison: StudyData, results: Mapping[str, Run], units: UnitNames, until: float
) -> None:
    for index, (name, result) in enumerate(results.items()):
        axes.plot(*people_inside(result), label=literal(name, 30), **line_style(index))
        mark_walkers(axes, result, is_named=index == len(results) - 1)
    if (least := comparison.summary["lower_bound"]) is not None and least <= until:
        axes.axvline(least, color="grey", lw=1, label=f"lower bound, {amount(least, units.time)}")
    draw_target(axes.axvline, comparison.scenario)
    axes.set(xlabel=label("time t", units.time), xlim=(0, until))
    axes.set(ylabel=label("people inside", units.people), ylim=(0, None))


def draw_convergence(study: StudyData) -> Figure:
    summary, units = study.summary, unit_names(study.scenario.units)
    problem = problem_of(study.scenario)
    has_xi = problem.curves is None and any(
        row["xi_error"] > 1e-9 * problem.length for row in study.rows
    )
    figure, (errors, *curves, times) = new_panels(
        f"{study.scenario.name}: convergence", 2 + has_xi, 3.9
    )
    keys = [key for key in ("cells", "levels") if any(row[key] for row in study.rows)]
    for key, colour in zip(keys, (COLOURS[0], COLOURS[2]), strict=False):
        rows = [row for row in study.rows if row[key]]
        counts, l1, xi, time = (
            np.array([row[column] for row in rows], dtype=float)
            for column in (key, "l1_error", "xi_error", "evacuation_time")
        )
        for axes, values in ((errors, l1), *((axes, xi) for axes in curves), (times, time)):
            axes.plot(counts, values, "o-", color=colour, label=rows[0]["method"])
            if axes is not times and np.all(values > 0):
                guide = "order 1" if key == keys[-1] else None
                axes.plot(counts, values[0] * counts[0] / counts, ":", color="grey", label=guide)
                axes.set_yscale("log")
    errors.set_ylabel(label("L1 error", "persons/m" if units.people else ""))
    title = f"at t = {amount(summary['time'], units.time)}, against {summary['reference_detail']}"
    errors.set_title(title, fontsize="medium")
    for axes in curves:
        axes.set_ylabel(label("mean error of \u03be", units.length))

    limit, error = summary["evacuation_time"], summary["evacuation_time_error"]
    if limit is not None:
        times.axhline(limit, color=COLOURS[1], label=f"estimate, {with_error(limit, error)}")
        times.axhspan(
            limit - (error or 0), limit + (error or 0), color=COLOURS[1], alpha=0.15, lw=0
        )
    else:
        times.set_title("the corridor does not empty", fontsize="medium")
    times.set_ylabel(label("evacuation time", units.time))
    times.ticklabel_format(axis="y", useOffset=False)
    ticks = sorted({row["cells"] or row["levels"] for row in study.rows})
    for axes in (errors, *curves, times):
        axes.set(xscale="log", xlabel=" or ".join(keys))
        axes.set_xticks(ticks, [str(count) for count in ticks])
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.tick_params(axis="x", which="minor", length=0)
        axes.legend(fontsize="small")
    return figure


def draw_mesh_convergence(study: StudyData) -> Figure:
    units, spacings = unit_names(study.scenario.units), [row["spacing"] for row in study.rows]
    figure, (times, shares) = new_panels(f"{study.scenario.name}: convergence", 2, 3.9)

    def column(name: str) -> FloatArray:
        return np.array([row[name] for row in study.rows], dtype=float)

    bars = np.nan_to_num(column("time_error"))
    times.errorbar(
        spacings,
        column("evacuation_time"),
        bars,
        fmt="o-",
        capsize=3,
        color="black",
        label="evacuation time",
    )
    for index, key in enumerate(study.summary["times"]):
        times.plot(spacings, column(key), marker="o", label=key, **line_style(index))
    for index, name in enumerate(names := list(study.summary["shares"])[:_MOST_EXITS]):
        shares.plot(
            spacings,
            100 * column(f"share_{name}"),
            marker="o",
            label=literal(name, 20),
            **line_style(index),
        )
    times.set_ylabel(label("time", units.time))
    shares.set_ylabel("share of those who leave (%)")
    for axes in (times, shares):
        axes.set(xlim=(0, None), xlabel=label("spacing", units.length))
        axes.legend(prop={"size": "small", "family": fonts_for("".join(names))})
    return figure


def _draw_tried(axes: Axes, study: StudyData, key: str, column: str, best: float) -> None:
    values, scores = (
        np.array([row[name] for row in study.rows], dtype=float) for name in (key, column)
    )
    is_scored, (low, high) = ~np.isnan(scores), study.summary["bounds"][key]
    axes.plot(
        values[is_scored],
        scores[is_scored],
        ".",
        ms=3,
        color=COLOURS[0],
        label=f"{is_scored.sum()} runs",
    )
    mark_failures(axes, values[~is_scored], f"{(~is_scored).sum()} that failed")
    value = study.summary["parameters"][key]
    axes.plot(
        value,
        best,
        "*",
        ms=13,
        color=COLOURS[4],
        mec="black",
        mew=0.5,
        label=f"best, at {amount(value)}",
    )
    axes.set_xlim(low - 0.02 * (high - low), high + 0.02 * (high - low))
    axes.set_xlabel(literal(key_label(key, unit_names(study.scenario.units)), 60))


def draw_optimum(study: StudyData, result: Run) -> Figure:
    summary, units = study.summary, unit_names(study.scenario.units)
    best = with_error(summary["evacuation_time"], summary["time_error"], units.time)
    title, keys = f"{study.scenario.name}: evacuated at t = {best}", summary["parameters"]
    figure, (*panels, map_axes) = new_panels(title, len(keys) + 1, 3.8)
    for axes, key in zip(panels, keys, strict=True):
        _draw_tried(axes, study, key, "evacuation_time", summary["evacuation_time"])
        for name, text, dashes in (
            ("baseline_time", "as given", "--"),
            ("lower_bound", "lower bound", ":"),
        ):
            if summary[name] is not None:
                axes.axhline(summary[name], color="grey", lw=1, ls=dashes, label=text)
        draw_target(axes.axhline, study.scenario)
        axes.set_ylabel(label("evacuation time", units.time))
        axes.legend(fontsize="small")
    peak = result.summary["peak_density"]
    image = display_of(result.scenario).compared(map_axes, result, time_shown(result), peak, 1.0)
    map_axes.set_title("the best run", fontsize="medium")
    figure.colorbar(image, ax=map_axes, label=label("density", units.density))
    return figure


def draw_calibration(study: StudyData, result: Run) -> Figure:
    summary, units = study.summary, unit_names(study.scenario.units)
    misfit, keys = misfit_key(summary["observed"]), summary["parameters"]
    best = summary["observed"][misfit]
    title = (
        f"{study.scenario.name}: the counts are off by {amount(best, units.people)} (root "
        "mean square)"
    )
    figure, (counts, *panels) = new_panels(title, len(keys) + 1, 3.8)
    if summary["observed"]["last_time"] is not None:
        total = predicted_counts(result.scenario, result.out)
        counts.plot(result.t, total, color=COLOURS[0], label="fitted")
    colours = dict(zip(summary["observed"].get("exits", ()), COLOURS[1:], strict=False))
    for name, colour in colours.items():
        counts.plot(result.t, result.out[name], color=colour, label=f"fitted, {literal(name, 20)}")
    draw_observed(counts, result, colours)
    counts.set(xlabel=label("time t", units.time), ylabel=label("people out", units.people))
    counts.legend(fontsize="small")
    for axes, key in zip(panels, keys, strict=True):
        _draw_tried(axes, study, key, misfit, best)
        axes.axvspan(
            *summary["intervals"][key], color=COLOURS[2], alpha=0.2, lw=0, label="95% interval"
        )
        axes.set(ylabel=label("error of the counts", units.people), ylim=(0, None))
        axes.legend(fontsize="small")
    return figure

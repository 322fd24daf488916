"""The figures of compare and convergence."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from hughes._arrays import FloatArray
from hughes._output.figures.drawing import (
    XI,
    draw_density_map,
    draw_target,
    fonts_for,
    line_style,
    literal,
    new_figure,
    new_panels,
)
from hughes._output.palette import COLOURS
from hughes._output.phrases import outcome
from hughes._output.study_data import StudyData
from hughes._scenario.interface import problem_of
from hughes._simulation.result import Run, time_shown
from hughes._units import UnitNames, amount, label, unit_names, with_error

Gaps = Mapping[str, tuple[FloatArray, FloatArray]]

_MAPS_IN_A_ROW = 4


def draw_comparison(
    comparison: StudyData, results: Mapping[str, Run], balance_gaps: Gaps
) -> Figure:
    map_rows = math.ceil(len(results) / _MAPS_IN_A_ROW)
    figure = new_figure(f"{comparison.scenario.name}: comparison", 12, 4.2 + 3.8 * map_rows)
    grid = figure.add_gridspec(2, height_ratios=(3.8 * map_rows, 4.0))
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    system = comparison.summary["units"]
    is_mixed = system == "mixed"
    units = UnitNames(*["each run's own unit"] * 7) if is_mixed else unit_names(system)
    until = max(map(time_shown, results.values()))
    scales = [
        problem_of(r.scenario).speed_law.jam_density if is_mixed else 1 for r in results.values()
    ]
    peak = max(r.summary["peak_density"] / s for r, s in zip(results.values(), scales, strict=True))

    maps = top.subplots(map_rows, min(len(results), _MAPS_IN_A_ROW), squeeze=False).ravel()
    for axes, scale, (name, result) in zip(maps, scales, results.items(), strict=False):
        image = draw_density_map(
            axes, result, time_shown(result) if is_mixed else until, peak, scale
        )
        title = f"{literal(name, 30)}\n{outcome(result.summary)}"
        axes.set_title(title, fontsize="medium", fontfamily=fonts_for(name))
    for axes in maps[len(results) :]:
        axes.set_visible(False)
    density_unit = "share of the jam" if is_mixed else units.density
    top.colorbar(image, ax=maps, label=label("density", density_unit), pad=0.01)
    _draw_overlays(bottom.subplots(1, 3), comparison, results, balance_gaps, units, until)
    font = {"family": fonts_for("".join(results))}
    bottom.legend(
        *bottom.axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=5, prop=font
    )
    return figure


def _draw_overlays(
    panels: "np.typing.NDArray[np.object_]",
    comparison: StudyData,
    results: Mapping[str, Run],
    balance_gaps: Gaps,
    units: UnitNames,
    until: float,
) -> None:
    curves, evacuation, gaps = panels
    for index, (name, result) in enumerate(results.items()):
        style = {"label": literal(name, 30), **line_style(index)}
        for xi in result.curves:
            curves.plot(result.t, xi, **style)
        evacuation.plot(result.t, result.remaining, **style)
        gaps.plot(*balance_gaps[name], **style)
    if (least := comparison.summary["lower_bound"]) is not None and least <= until:
        bound = f"lower bound, {amount(least, units.time)}"
        evacuation.axvline(least, color="grey", lw=1, label=bound)
    draw_target(evacuation.axvline, comparison.scenario)
    curves.set_ylabel(label(XI, units.length))
    evacuation.set(ylabel=label("people inside", units.people), ylim=(0, None))
    gaps.set_ylabel(label("\u03be less the balance point", units.length))
    for axes in panels:
        axes.set(xlabel=label("time t", units.time), xlim=(0, until))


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

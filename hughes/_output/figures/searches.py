"""The figures of optimize and calibrate: every run tried, against each key."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hughes._output.figures.drawing import (
    draw_density_map,
    draw_observed,
    draw_target,
    literal,
    mark_failures,
    new_panels,
)
from hughes._output.palette import COLOURS
from hughes._output.study_data import StudyData
from hughes._simulation.observed import predicted_counts
from hughes._simulation.result import Run, time_shown
from hughes._units import amount, key_label, label, unit_names, with_error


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
    image = draw_density_map(map_axes, result, time_shown(result), result.summary["peak_density"])
    map_axes.set_title("the best run", fontsize="medium")
    figure.colorbar(image, ax=map_axes, label=label("density", units.density))
    return figure


def draw_calibration(study: StudyData, result: Run) -> Figure:
    summary, units = study.summary, unit_names(study.scenario.units)
    best, keys = summary["observed"]["rms_count_error"], summary["parameters"]
    title = (
        f"{study.scenario.name}: the counts are off by {amount(best, units.people)} (root "
        "mean square)"
    )
    figure, (counts, *panels) = new_panels(title, len(keys) + 1, 3.8)
    counts.plot(
        result.t, predicted_counts(result.scenario, result.out), color=COLOURS[0], label="fitted"
    )
    draw_observed(counts, result.scenario)
    counts.set(xlabel=label("time t", units.time), ylabel=label("people out", units.people))
    counts.legend(fontsize="small")
    for axes, key in zip(panels, keys, strict=True):
        _draw_tried(axes, study, key, "rms_count_error", best)
        axes.axvspan(
            *summary["intervals"][key], color=COLOURS[2], alpha=0.2, lw=0, label="95% interval"
        )
        axes.set(ylabel=label("error of the counts", units.people), ylim=(0, None))
        axes.legend(fontsize="small")
    return figure

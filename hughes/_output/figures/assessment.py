"""The figure of an assessment: the ways lost, the parts widened, and each key's limits."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hughes._output.figures.drawing import (
    draw_target,
    fonts_for,
    literal,
    mark_failures,
    new_figure,
)
from hughes._output.palette import COLOURS, TARGET
from hughes._output.reports.assessment import losses, widened_by, without_a_time
from hughes._output.reports.studies import time_or_status
from hughes._output.study_data import Row, StudyData, least_margin, with_walkers_time
from hughes._scenario.keys.paths import key_label
from hughes._units import label, unit_names

_MOST_BARS = 16


def draw_assessment(study: StudyData) -> Figure:
    summary, units = study.summary, unit_names(study.scenario.units)
    lost, widened, limits = losses(study)[:_MOST_BARS], summary["widened"], summary["limits"]
    if len(widened) > _MOST_BARS:
        widened = widened[: _MOST_BARS - 3] + widened[-3:]
    heights = [1.6 + 0.28 * max(len(lost), len(widened), 4)] + [3.2] * math.ceil(len(limits) / 3)
    outcome = time_or_status(study.rows[0], units.time)
    figure = new_figure(f"{summary['name']}: {outcome} as given", 12, 0.4 + sum(heights))
    top, *below = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).ravel()
    left, right = top.subplots(1, 2)
    _draw_losses(left, study, lost)
    left.set_xlabel(label("evacuation time", units.time))
    _draw_savings(right, widened, widened_by(study))
    right.set(xlabel=label("time saved", units.time), visible=bool(widened))
    across = min(len(limits), 3)
    panels = [axes for row in below for axes in row.subplots(1, across, squeeze=False).ravel()]
    for axes, key in zip(panels, limits, strict=False):
        _draw_limit(axes, study, key)
        axes.set_xlabel(literal(key_label(key, units), 60))
        axes.set_ylabel(label("time to spare", units.time))
    for spare in panels[len(limits) :]:
        spare.set_visible(False)
    return figure


def _name_bars(axes: Axes, names: list[str], title: str) -> None:
    texts = [literal(name, 52) for name in names]
    axes.set_yticks(
        range(len(names)), texts, fontsize="small", fontfamily=fonts_for("".join(texts))
    )
    axes.set_ylim(max(len(names), 3) - 0.4, -0.6)
    axes.set_title(title, fontsize="medium")


def _draw_losses(axes: Axes, study: StudyData, lost: list[tuple[str, Row]]) -> None:
    for y, (_, row) in enumerate(lost):
        if (whole := with_walkers_time(row))["evacuation_time"] is None:
            style = {"color": TARGET, "size": "small"}
            axes.text(
                0.01,
                y,
                without_a_time(row),
                style,
                va="center",
                transform=axes.get_yaxis_transform(),
            )
        else:
            axes.barh(y, whole["evacuation_time"], 0.7, xerr=whole["time_error"], color=COLOURS[5])
    if (time := with_walkers_time(study.rows[0])["evacuation_time"]) is not None:
        axes.axvline(time, color="black", lw=1.2, label="as given")
    draw_target(axes.axvline, study.scenario)
    axes.set_xlim(0, 1.05 * axes.get_xlim()[1])
    _name_bars(axes, [name for name, _ in lost], "if it is lost")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small", loc="lower right")


def _draw_savings(axes: Axes, widened: list[Row], by: str) -> None:
    for y, row in enumerate(widened):
        if row["saved"] is not None:
            colour = "lightgrey" if row["within_error"] else COLOURS[2 if row["saved"] > 0 else 1]
            axes.barh(y, row["saved"], 0.7, xerr=row["error"], color=colour)
    axes.axvline(0, color="black", lw=0.8)
    _name_bars(
        axes, [row["part"] for row in widened], f"if it is {by} wider (grey: within the error)"
    )


def _draw_limit(axes: Axes, study: StudyData, key: str) -> None:
    rows = [row for row in study.rows if (row["question"], row["part"]) == ("limits", key)]
    x = np.array([row["changes"][key] for row in rows], dtype=float)
    margins = np.array([(least_margin(row) or (np.nan,))[0] for row in rows])
    axes.plot(np.sort(x), margins[x.argsort()], ".-", color=COLOURS[0])
    mark_failures(axes, x[np.isnan(margins)], "no time")
    axes.axhline(0, color=TARGET, lw=1.2, ls="--", label="target")
    for number, (low, high) in enumerate(study.summary["limits"][key]["ranges"]):
        axes.axvspan(low, high, color=COLOURS[2], alpha=0.2, lw=0, label=None if number else "met")
    axes.legend(fontsize="small")

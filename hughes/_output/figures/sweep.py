"""The figure of a sweep: a curve, a heat map, a histogram, or one panel for each key."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hughes._arrays import FloatArray
from hughes._output.figures.drawing import (
    COLOUR_MAP,
    draw_target,
    line_style,
    literal,
    mark_failures,
    new_figure,
    new_panels,
)
from hughes._output.figures.smoke import draw_dose_levels
from hughes._output.palette import COLOURS, WALKER
from hughes._output.phrases import percent, sweep_headline
from hughes._output.study_data import Row, StudyData, as_printed, rows_by_area
from hughes._scenario.keys.paths import key_label
from hughes._units import amount, label, unit_names

_TIME, _DOSE = "evacuation_time", "dose_max"
_DOSE_LABEL = "greatest dose"
_MOST_TICKS = 12
_MOST_GROUPS = len(COLOURS)  # that one panel can tell apart
_MOST_NUMBERS = 13, 24  # across and up a heat map


def draw_sweep(sweep: StudyData) -> Figure:
    sweep = as_printed(sweep)
    summary, title = sweep.summary, sweep_headline(sweep.summary)
    keys, is_sampled = summary["keys"], summary["samples"] is not None
    has_doses = any(row.get("dose_max") for row in sweep.rows)
    if not is_sampled and len(keys) <= 2:
        figure = new_figure(title, 7.5 + 5.5 * has_doses, 5)
        panels = list(figure.subplots(1, 1 + has_doses, squeeze=False).ravel())
        for axes, column in zip(panels, (_TIME, _DOSE), strict=False):
            if len(keys) == 1:
                _draw_against(axes, sweep, keys[0], True, column)
            else:
                _draw_heat_map(axes, sweep, column)
        return figure

    has_odds = bool(summary["groups"] and summary["miss_probability"])
    figure, panels = new_panels(title, len(keys) + is_sampled + has_odds + has_doses, 3.9)
    if summary["groups"]:
        _draw_groups(panels.pop(0), sweep)
    elif is_sampled:
        _draw_histogram(panels.pop(0), sweep)
    if has_odds:
        _draw_odds(panels.pop(0), sweep)
    if has_doses:
        _draw_doses(panels.pop(0), sweep)
    shares = {influence["key"]: influence["share"] for influence in summary["influences"] or ()}
    for axes, key in zip(panels, sorted(keys, key=lambda key: -shares.get(key, 2)), strict=True):
        _draw_against(axes, sweep, key, joined=False)
        if key in shares:
            axes.set_title(f"explains {shares[key]:.0%} of the variance", fontsize="medium")
    return figure


def _column(rows: list[Row], name: str) -> FloatArray:
    return np.array([row[name] for row in rows], dtype=float)


def _groups(sweep: StudyData) -> list[list[Row]]:
    size = sweep.summary["samples"] or len(sweep.rows)
    return [sweep.rows[first : first + size] for first in range(0, len(sweep.rows), size)]


def _text(value: Any) -> str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return amount(value) if is_number else literal(str(value), 24)


def _levels(values: list[Any]) -> tuple[list[Any], list[int]]:
    """The distinct values, in order if they are numbers, and the level of each value."""
    levels = list({repr(value): value for value in values}.values())
    if all(isinstance(level, int | float) for level in levels):
        levels.sort()
    index = {repr(level): position for position, level in enumerate(levels)}
    return levels, [index[repr(value)] for value in values]


def _key_label(sweep: StudyData, key: str) -> str:
    return literal(key_label(key, unit_names(sweep.scenario.units)), 60)


def _time_label(sweep: StudyData) -> str:
    counts_walkers = sweep.summary["samples"] and "walkers_time" in sweep.rows[0]
    return label(
        "evacuation time" + ", with the walkers" * bool(counts_walkers),
        unit_names(sweep.scenario.units).time,
    )


def _label(sweep: StudyData, column: str) -> str:
    return _DOSE_LABEL if column == _DOSE else _time_label(sweep)


def _draw_against(
    axes: Axes, sweep: StudyData, key: str, joined: bool, column: str = _TIME
) -> None:
    values, times = [row[key] for row in sweep.rows], _column(sweep.rows, column)
    if all(isinstance(value, int | float) for value in values):
        x = np.array(values, dtype=float)
    else:
        levels, positions = _levels(values)
        x, joined = np.array(positions, dtype=float), False
        axes.set_xticks(range(len(levels)), [_text(level) for level in levels])
        axes.set_xlim(-0.5, len(levels) - 0.5)
    groups, size = len(_groups(sweep)), 5 if len(x) <= 60 else 2
    for group, rows in enumerate(
        np.split(np.arange(len(x)), groups if groups <= _MOST_GROUPS else 1)
    ):
        order = rows[x[rows].argsort()]
        axes.plot(x[order], times[order], "o-" if joined else "o", ms=size, color=COLOURS[group])
    if column == _DOSE:
        draw_dose_levels(axes.axhline, float(np.nanmax(times)))
    else:
        _finish_times(axes, sweep, x, times)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small")
    axes.set(xlabel=_key_label(sweep, key), ylabel=_label(sweep, column))
    axes.ticklabel_format(axis="y", useOffset=False)


def _finish_times(axes: Axes, sweep: StudyData, x: FloatArray, times: FloatArray) -> None:
    if sweep.summary["samples"] is None:
        errors = np.nan_to_num(_column(sweep.rows, "time_error"))
        axes.vlines(x, times - errors, times + errors, color=COLOURS[0], lw=1)
    if "walkers_time" in sweep.rows[0] and sweep.summary["samples"] is None:
        walkers = _column(sweep.rows, "walkers_time")
        axes.plot(x, walkers, "^", ms=4 if len(x) <= 60 else 2, color=WALKER, label="last walker")
    areas = list(rows_by_area(sweep.rows).items()) if sweep.summary["samples"] is None else []
    for colour, (name, rows) in zip(COLOURS[2:], areas, strict=False):
        axes.plot(
            x, _column(rows, _TIME), "s", ms=4, color=colour, label=f"area {literal(name, 20)}"
        )
    mark_failures(axes, x[np.isnan(times)], "no evacuation time")
    if "time.target" not in sweep.summary["keys"]:
        draw_target(axes.axhline, sweep.scenario)


def _draw_doses(axes: Axes, sweep: StudyData) -> None:
    groups = _groups(sweep) if len(_groups(sweep)) <= _MOST_GROUPS else [sweep.rows]
    for index, rows in enumerate(groups):
        doses = np.sort([row[_DOSE] for row in rows if row[_DOSE] is not None])[::-1]
        shares = 100 * np.arange(len(doses) + 1) / len(rows)
        axes.plot([*doses, 0], shares, drawstyle="steps-pre", **line_style(index))
    draw_dose_levels(axes.axvline, float(np.nanmax(_column(sweep.rows, _DOSE))))
    axes.set(
        xlabel=_DOSE_LABEL, ylabel="runs with a greater one (%)", xlim=(0, None), ylim=(0, 102)
    )
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small")


def _draw_heat_map(axes: Axes, sweep: StudyData, measure: str) -> None:
    keys = sweep.summary["keys"]
    (x_levels, x), (y_levels, y) = (_levels([row[key] for row in sweep.rows]) for key in keys)
    grid = np.full((len(y_levels), len(x_levels)), np.nan)
    meets = np.zeros((len(y_levels), len(x_levels)), bool)
    grid[y, x] = _column(sweep.rows, measure)
    meets[y, x] = [row["all_targets_status"] == "met" for row in sweep.rows]
    axes.set_facecolor("lightgrey")
    image = axes.imshow(
        grid, origin="lower", aspect="auto", cmap=COLOUR_MAP, interpolation="nearest"
    )
    axes.figure.colorbar(image, ax=axes, label=_label(sweep, measure))
    for axis, key, levels in zip((axes.xaxis, axes.yaxis), keys, (x_levels, y_levels), strict=True):
        ticks = range(0, len(levels), math.ceil(len(levels) / _MOST_TICKS))
        axis.set_ticks(ticks, [_text(levels[tick]) for tick in ticks])
        axis.set_label_text(_key_label(sweep, key))
    if len(x_levels) <= _MOST_NUMBERS[0] and len(y_levels) <= _MOST_NUMBERS[1]:
        for row, column in np.argwhere(~np.isnan(grid)):
            colour = "white" if np.asarray(image.norm(grid[row, column])) < 0.6 else "black"
            axes.text(
                column,
                row,
                amount(grid[row, column]),
                color=colour,
                ha="center",
                va="center",
                size=8,
            )
    notes = ["grey: no evacuation time"] if np.isnan(grid).any() else []
    if any(row["all_targets_status"] for row in sweep.rows):
        _outline(axes, meets)
        notes.append("outlined: meets the target" if meets.any() else "none meets the target")
    axes.set_title("; ".join(notes), fontsize="small", loc="left")


def _outline(axes: Axes, is_inside: np.typing.NDArray[np.bool_]) -> None:
    padded, style = np.pad(is_inside, 1), {"color": COLOURS[1], "lw": 2.5, "clip_on": False}
    row, column = np.nonzero(padded[1:-1, 1:] != padded[1:-1, :-1])
    axes.vlines(column - 0.5, row - 0.5, row + 0.5, **style)  # type: ignore[arg-type]
    row, column = np.nonzero(padded[1:, 1:-1] != padded[:-1, 1:-1])
    axes.hlines(row - 0.5, column - 0.5, column + 0.5, **style)  # type: ignore[arg-type]
    axes.set(xlim=(-0.5, is_inside.shape[1] - 0.5), ylim=(-0.5, is_inside.shape[0] - 0.5))


def _bins(sweep: StudyData) -> FloatArray:
    times = _column(sweep.rows, "evacuation_time")
    times = times[~np.isnan(times)] if not np.isnan(times).all() else np.ones(1)
    if np.ptp(times) <= 1e-9 * times.max():
        return np.array([0.99 * times[0], 1.01 * times[0] or 1.0])
    return np.linspace(times.min(), times.max(), min(math.isqrt(len(times)) + 2, 60))


def _draw_counts(
    axes: Axes, rows: list[Row], bins: FloatArray, slot: int = 0, **style: Any
) -> float:
    """Runs with no time get a bar in their `slot`, to the right. Return the greatest height."""
    times = _column(rows, "evacuation_time")
    counts, missing = np.histogram(times[~np.isnan(times)], bins)[0], int(np.isnan(times).sum())
    axes.stairs(counts, bins, **style)
    if missing:
        end = max(bins[-1], rows[0]["target"] or 0)  # they are later than any time or target
        width = (end - bins[0]) / 12
        left = end + width * (1 + 1.2 * slot)
        style = style | {"label": None, "hatch": "//", "fill": False}
        axes.stairs(
            [missing],
            [left, left + width],
            **style | {"color": style.get("edgecolor", style["color"])},
        )
        above: dict[str, Any] = {"xytext": (0, 3), "textcoords": "offset points", "rotation": 90}
        axes.annotate(
            f"no time: {missing}", (left + width / 2, missing), ha="center", size=8, **above
        )
    return float(max(counts.max(), missing))


def _draw_histogram(axes: Axes, sweep: StudyData) -> None:
    units, odds = unit_names(sweep.scenario.units), sweep.summary["miss_probability"]
    highest = _draw_counts(axes, sweep.rows, _bins(sweep), fill=True, color="darkgrey")
    for colour, quantile in zip(COLOURS, sweep.summary["quantiles"], strict=False):
        if quantile["value"] is not None:
            text = f"{quantile['level']:.0%}: {amount(quantile['value'], units.time)}"
            axes.axvline(quantile["value"], color=colour, label=text)
        if quantile["low"] is not None and quantile["high"] is not None:
            alone = f"{quantile['level']:.0%}: unknown" if quantile["value"] is None else None
            axes.axvspan(
                quantile["low"], quantile["high"], color=colour, alpha=0.2, lw=0, label=alone
            )
    draw_target(axes.axvline, sweep.scenario)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            title="quantiles, with 95% intervals", ncols=2, fontsize="small", loc="upper center"
        )
    if odds:
        axes.set_title(f"misses the target: {percent(odds)}", fontsize="medium")
    axes.set(xlabel=_time_label(sweep), ylabel="runs", ylim=(0, 1.6 * max(highest, 1)))


def _group_names(sweep: StudyData) -> tuple[str, list[str]]:
    groups = [group["parameters"] for group in sweep.summary["groups"]]
    title = ", ".join(_key_label(sweep, key) for key in groups[0])
    return title, [", ".join(map(_text, group.values())) for group in groups]


def _name_groups(axes: Axes, sweep: StudyData) -> None:
    title, names = _group_names(sweep)
    ticks = range(0, len(names), math.ceil(len(names) / _MOST_TICKS))
    axes.set_xticks(ticks, [names[tick] for tick in ticks], rotation=45 if len(names) > 5 else 0)
    axes.set(xlabel=title, xlim=(-0.5, len(names) - 0.5))


def _draw_groups(axes: Axes, sweep: StudyData) -> None:
    """A histogram for each combination of the grids, or a box if there are many."""
    groups, (title, names) = _groups(sweep), _group_names(sweep)
    if len(groups) > _MOST_GROUPS:
        times = [_column(rows, "evacuation_time") for rows in groups]
        axes.boxplot([t[~np.isnan(t)] for t in times], positions=range(len(groups)), sym=".")
        mark_failures(
            axes,
            np.flatnonzero([np.isnan(t).any() for t in times]).astype(float),
            "some have no time",
        )
        draw_target(axes.axhline, sweep.scenario)
        _name_groups(axes, sweep)
        axes.set_ylabel(_time_label(sweep))
    else:
        bins = _bins(sweep)
        heights = [
            _draw_counts(axes, rows, bins, index, label=name, lw=1.5, **line_style(index))
            for index, (rows, name) in enumerate(zip(groups, names, strict=True))
        ]
        draw_target(axes.axvline, sweep.scenario)
        axes.set(xlabel=_time_label(sweep), ylabel="runs", ylim=(0, 1.5 * max(*heights, 1)))
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            title=title if len(groups) <= _MOST_GROUPS else None,
            ncols=3,
            fontsize="small",
            loc="upper center",
        )


def _draw_odds(axes: Axes, sweep: StudyData) -> None:
    odds = [group["miss_probability"] or {} for group in sweep.summary["groups"]]
    value, low, high = (
        100 * np.array([o.get(k) for o in odds], dtype=float) for k in ("value", "low", "high")
    )
    axes.vlines(range(len(odds)), low, high, color=COLOURS[0], label="95% interval")
    axes.plot(value, "o", color=COLOURS[0], clip_on=False)
    _name_groups(axes, sweep)
    axes.set(ylabel="chance of missing the target (%)", ylim=(0, 100))
    axes.legend(fontsize="small")

"""The reports of a sweep, a search and a convergence study."""

from itertools import groupby
from typing import Any

from hughes._output.phrases import (
    percent,
    sweep_headline,
)
from hughes._output.reports import Block, Report, TextTable
from hughes._output.reports.run import about_observed
from hughes._output.study_data import (
    Row,
    StudyData,
    as_printed,
    has_area_targets,
    misfit_key,
    rows_by_area,
    with_walkers_time,
)
from hughes._scenario.keys.paths import key_label
from hughes._units import UnitNames, amount, in_a_cell, unit_names, with_error, with_unit

_MOST_ROWS, _MOST_NOTES = 25, 8
_MOST_SHARES = 6
_MOST_COLUMNS, _MOST_AREAS = 8, 4
_MARKS = {"met": " *", "too-close": " ?"}


def marked(row: Row, unit: str) -> str:
    """Return the time by which everyone is out, with a mark if it meets the targets."""
    status = row.get("all_targets_status", row["target_status"])
    mark = "" if status is None else _MARKS.get(status, "  ")
    return time_or_status(row, unit).removesuffix(f" {unit}" * bool(unit)) + mark


def key_to_marks(rows: list[Row]) -> list[str]:
    if not any(row["all_targets_status"] for row in rows):
        return []
    whole = "; a run's time has a * only if every target is met" * has_area_targets(rows)
    return [f"* meets the target; ? is too close to call{whole}"]


def more_cells(row: Row, units: UnitNames) -> dict[str, str]:
    """Return, by heading, the cells of the columns that only some scenarios have."""
    cells = {}
    if "walkers_time" in row:
        time = in_a_cell(row["evacuation_time"], row["time_error"], units.time)
        cells[with_unit("crowd alone", units.time)] = time
    if "dose_max" in row:
        dose, error = row["dose_max"], row["dose_max_error"]
        cells["greatest dose"] = with_error(dose, error) if error or not dose else f"{dose:.3g}"
    for name, (area,) in sorted(rows_by_area([row]).items(), key=_has_no_target)[:_MOST_AREAS]:
        cells[with_unit(name, units.time)] = marked(area | {"status": "-"}, units.time)
    return cells


def _has_no_target(area: tuple[str, list[Row]]) -> bool:
    return area[1][0]["target"] is None


def _value(value: Any) -> str:
    return amount(value) if isinstance(value, float) else str(value)


def _settings(values: Row, keys: list[str]) -> str:
    return ", ".join(f"{key} = {_value(values[key])}" for key in keys)


def describe_sweep(sweep: StudyData) -> Report:
    summary, rows = as_printed(sweep).summary, sweep.rows
    units, keys = unit_names(summary["units"]), summary["keys"]
    resumed = f"; {summary['resumed']} resumed from an earlier start" if summary["resumed"] else ""
    lines = _sampled(summary, units) if summary["samples"] else _gridded(summary, rows, units)
    for name in ("fastest", "slowest"):
        if row := summary[name]:
            time = time_or_status(row, units.time)
            settings = _settings(row, keys + ["delay_seed"] * summary["drawn_delays"])
            lines.append(f"{name} to empty: {time}, with {settings}")
    if "walkers_time" in rows[0]:
        lines.append("The ranking and any quantiles count the walkers.")
    if summary["drawn_delays"]:
        lines.append(
            "Each person's delay is drawn. To repeat a run, --set its delay_seed; to spread the "
            "delays evenly, use --smooth-delays."
        )
    return Report(sweep_headline(summary) + resumed, [*lines, *about_study(summary)])


def _gridded(summary: Row, rows: list[Row], units: UnitNames) -> list[Block]:
    keys, time, met = summary["keys"], with_unit("time", units.time), summary["meeting_target"]
    across = list(dict.fromkeys(_value(row[keys[-1]]) for row in rows))
    starts, lines = range(0, len(rows), len(across)), list[Block]()
    is_matrix = len(keys) == 2 and len(across) <= _MOST_COLUMNS and len(rows) % len(across) == 0

    def cells(row: Row) -> dict[str, str]:
        return {time: marked(row, units.time)} | more_cells(row, units)

    if is_matrix and len(starts) <= _MOST_ROWS:
        for name in cells(rows[0]):
            body = [
                [_value(rows[i][keys[0]]), *(cells(row)[name] for row in rows[i : i + len(across)])]
                for i in starts
            ]
            lines.append(f"{name}, with {key_label(keys[1], units)} across:")
            lines.append(TextTable([[key_label(keys[0], units), *across], *body]))
    elif len(rows) <= 4 * _MOST_ROWS if len(keys) == 2 else len(rows) <= _MOST_ROWS:
        body = [[*(_value(row[key]) for key in keys), *cells(row).values()] for row in rows]
        header = [*(key_label(key, units) for key in keys), *cells(rows[0])]
        lines.append(TextTable([header, *body], text_columns=len(keys)))
    if met is None:
        return lines
    verdict = (
        f"{len(met)} of {len(rows)} runs meet {'every' if has_area_targets(rows) else 'the'} target"
    )
    if len(keys) == 1 and met:
        stretches = groupby(rows, lambda row: row["all_targets_status"] == "met")
        runs = ([_value(row[keys[0]]) for row in group] for is_met, group in stretches if is_met)
        verdict += f": {keys[0]} = " + ", ".join(
            f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(r) for r in runs
        )
    return [*lines, *key_to_marks(rows), verdict] if lines else [verdict]


def _sampled(summary: Row, units: UnitNames) -> list[Block]:
    groups, lines = summary["groups"] or [summary], list[Block]()
    if len(groups) > 5:
        lines = _group_table(groups[: 4 * _MOST_ROWS], units)
    for group in groups if len(groups) <= 5 else ():
        if "parameters" in group:
            lines.append(f"With {_settings(group['parameters'], list(group['parameters']))}:")
        rows = [["quantile", with_unit("time", units.time), "95% interval"]]
        rows += ([f"{q['level']:.0%}", *_quantile(q, units.time)] for q in group["quantiles"])
        if dose := group.get("dose"):
            more = [("greatest dose", "95% interval"), *map(_quantile, dose["quantiles"])]
            rows = [[*row, *cells] for row, cells in zip(rows, more, strict=True)]
        lines.append(TextTable(rows))
        for level, odds in dose["chance_over"].items() if dose else ():
            lines.append(f"chance that anyone passes a dose of {level}: {percent(odds)}")
        if group["miss_probability"]:
            which = (
                "any"
                if any(a["miss_probability"] for a in group.get("areas", {}).values())
                else "the"
            )
            lines.append(f"chance of missing {which} target: {percent(group['miss_probability'])}")
        lines += _of_areas(group.get("areas", {}), units)
    if summary["influences"]:
        names = {"delay_seed": "the drawn delays"}
        shares = ", ".join(
            f"{names.get(one['key'], one['key'])} {one['share']:.0%}"
            for one in summary["influences"]
        )
        lines.append(f"share of the variance explained: {shares}")
    return lines


def _of_areas(areas: dict[str, Row], units: UnitNames) -> list[Block]:
    groups = [area | {"parameters": {"clearing of": name}} for name, area in areas.items()]
    return _group_table(groups[:_MOST_ROWS], units) if groups else []


def _quantile(quantile: Row, unit: str = "") -> tuple[str, str]:
    value, low, high = (
        "unknown" if quantile[key] is None else in_a_cell(quantile[key], error, unit)
        for key, error in (("value", quantile.get("time_error")), ("low", None), ("high", None))
    )
    return value, f"{low} to {high}"


def _group_table(groups: list[Row], units: UnitNames) -> list[Block]:
    keys, has_target = list(groups[0]["parameters"]), any(g["miss_probability"] for g in groups)
    names = [with_unit(name, units.time) for name in ("median", "95% quantile")]
    rows = [[*(key_label(key, units) for key in keys), *names, *["misses the target"] * has_target]]
    for group in groups:
        times = (
            _quantile(q, units.time)[0] for q in group["quantiles"] if q["level"] in (0.5, 0.95)
        )
        odds = percent(group["miss_probability"]) if group["miss_probability"] else "-"
        rows.append([*map(_value, group["parameters"].values()), *times, *[odds] * has_target])
        rows[-1] += map(percent, group.get("dose", {}).get("chance_over", {}).values())
    rows[0] += (
        f"a dose over {level}" for level in groups[0].get("dose", {}).get("chance_over", ())
    )
    return [TextTable(rows, text_columns=len(keys))]


def describe_optimum(summary: Row) -> Report:
    units = unit_names(summary["units"])
    best = time_or_status(summary, units.time)
    given = with_error(summary["baseline_time"], summary["baseline_time_error"], units.time)
    target = f"the target of {amount(summary['target'], units.time)}: {summary['target_status']}"
    least, status = amount(summary["lower_bound"], units.time), summary["all_targets_status"]
    return Report(
        f"{summary['name']}: the best of {summary['runs']} runs evacuates at t = {best}",
        [
            TextTable([[key_label(k, units), amount(v)] for k, v in summary["parameters"].items()]),
            *[target] * (summary["target"] is not None),
            *[f"with the areas' targets: {status}"] * (status != summary["target_status"]),
            f"as given: {given}; nothing can take less than {least}",
            *about_study(summary),
        ],
    )


def describe_calibration(summary: Row) -> Report:
    units, rows = unit_names(summary["units"]), [["key", "fitted", "95% interval"]]
    for key, value in summary["parameters"].items():
        interval = " to ".join(map(amount, summary["intervals"][key]))
        rows.append([key_label(key, units), amount(value), interval])
    time = time_or_status(summary, units.time)
    before = amount(summary["baseline"][misfit_key(summary["baseline"])], units.people)
    return Report(
        f"{summary['name']}: the best fit of {summary['runs']} runs evacuates at t = {time}",
        [
            TextTable(rows),
            *about_observed(summary["observed"], summary["units"]),
            f"as given, the counts were off by {before}",
        ],
    )


def _describe_meshes(summary: Row) -> Report:
    units, names = unit_names(summary["units"]), list(summary["shares"])[:_MOST_SHARES]
    times = [with_unit(key, units.time) for key in ("time", "t50", "t90")]
    rows = [[with_unit("spacing", units.length), "vertices", *times, *names]]
    for row in summary["rows"]:
        shares = ("-" if row[f"share_{n}"] is None else f"{row[f'share_{n}']:.1%}" for n in names)
        mesh = amount(row["spacing"]), f"{row['vertices']:,}"
        rows.append([*mesh, time_or_status(row), amount(row["t50"]), amount(row["t90"]), *shares])
    best = [
        f"{key} {_in_full(one['value'], one['error'], units.time)}"
        for key, one in summary["times"].items()
    ]
    lines: list[Block] = [TextTable(rows, text_columns=0), f"best times: {', '.join(best)}"]
    if shares_known := [
        (n, one) for n in names if (one := summary["shares"][n])["error"] is not None
    ]:
        parts = (
            f"{n} {with_error(100 * one['value'], 100 * one['error'], '%')}"
            for n, one in shares_known
        )
        lines.append(f"best shares: {', '.join(parts)}")
    time = time_or_status(summary["rows"][-1], units.time)
    return Report(
        f"{summary['name']}: {time}, from {summary['time_reference']}",
        lines,
    )


def describe_convergence(summary: Row) -> Report:
    if "shares" in summary:
        return _describe_meshes(summary)
    units = unit_names(summary["units"])
    xi_header, time_header = with_unit("xi error", units.length), with_unit("time", units.time)
    rows = [["resolution", "L1 error", "order", xi_header, time_header]]
    for row in summary["rows"]:
        count = f"{row['cells']} cells" if row["cells"] else f"{row['levels']} levels"
        order = "-" if row["order"] is None else f"{row['order']:.2f}"
        errors = f"{row['l1_error']:.3e}", order, f"{row['xi_error']:.2e}"
        rows.append([count, *errors, time_or_status(row)])
    lines: list[Block] = [TextTable(rows, text_columns=0)]
    if summary["evacuation_time"] is not None:
        time = _in_full(summary["evacuation_time"], summary["evacuation_time_error"], units.time)
        lines.append(f"best evacuation time: {time}, from {summary['time_reference']}")
    at = f"t = {amount(summary['time'], units.time)}, against {summary['reference_detail']}"
    return Report(f"{summary['name']}: L1 errors at {at}", lines)


def _in_full(time: float | None, error: float | None, unit: str) -> str:
    """Keep all the digits that the error allows, since they are what convergence is about."""
    return f"{with_error(time, error)} {unit}".strip()


def time_or_status(row: Row, unit: str = "") -> str:
    """Return the time by which everyone is out, walkers included, or else why there is none."""
    if row.get("walkers_inside") and row["evacuation_time"] is not None:
        return "a walker stays"
    row = with_walkers_time(row)
    if row["evacuation_time"] is None:
        return str(row.get("status", "-"))
    return with_error(row["evacuation_time"], row["time_error"], unit)


def about_study(summary: Row) -> list[str]:
    notes = summary["notes"]
    lines = [f"Note: {note}." for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        lines.append(f"The summary has {len(notes) - _MOST_NOTES} more notes.")
    return lines

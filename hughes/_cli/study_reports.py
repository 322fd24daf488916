"""The studies' summaries in plain words, for the terminal."""

from itertools import groupby
from typing import TYPE_CHECKING, Any

from hughes._cli.reports import Summary, indented, table, time_or_status
from hughes._output.phrases import people, percent, sweep_headline
from hughes._output.sentences import about_observed, about_study
from hughes._units import UnitNames, amount, key_label, unit_names, with_error, with_unit

if TYPE_CHECKING:
    from hughes._output.study_data import StudyData

_MOST_ROWS = 25
_MOST_COLUMNS, _MOST_AREAS = 8, 4
_MARKS = {"met": " *", "too-close": " ?"}
_KEY_TO_MARKS = "  * meets the target; ? is too close to call"


def _marked(row: Summary) -> str:
    mark = _MARKS.get(row["target_status"], "  ") if row["target"] is not None else ""
    return time_or_status(row) + mark


def _more_cells(row: Summary, units: UnitNames) -> dict[str, str]:
    """By heading, for the columns that only some scenarios have."""
    from hughes._output.study_data import rows_by_area

    cells = {}
    if "walkers_time" in row:
        time = with_error(row["walkers_time"], row["walkers_time_error"])
        cells[with_unit("walkers", units.time)] = time
    if "dose_max" in row:
        cells["greatest dose"] = "-" if row["dose_max"] is None else f"{row['dose_max']:.3g}"
    for name, (area,) in list(rows_by_area([row]).items())[:_MOST_AREAS]:
        cells[with_unit(name, units.time)] = _marked(area | {"status": "-"})
    return cells


def describe_comparison(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    exits = [k.removeprefix("share_") for k in summary["strategies"][0] if k.startswith("share_")]
    exits = [e for e in exits if any(row[f"share_{e}"] for row in summary["strategies"])][:8]
    distances = ["xi_start", "xi_distance", "density_distance", "balance_gap"]
    if all(row["xi_start"] is None for row in summary["strategies"]):  # networks
        distances = distances[1:3]
    more = _more_cells(summary["strategies"][0], units)
    distances = distances[:1] if more and len(distances) > 2 else [] if more else distances
    rows = [["strategy", with_unit("time", units.time), *more, *exits, "turned", *distances]]
    for row in summary["strategies"]:
        shares = [
            "-" if row[k] is None else f"{row[k]:.0%}" for k in (f"share_{name}" for name in exits)
        ]
        turned = people(row["turned"], row["people"], summary["units"])
        rest = ["-" if row[key] is None else f"{row[key]:.3f}" for key in distances]
        rows.append(
            [
                row["strategy"],
                _marked(row),
                *_more_cells(row, units).values(),
                *shares,
                turned,
                *rest,
            ]
        )
    lines = [f"{summary['name']}: comparison", *table(rows)]
    lines += [_KEY_TO_MARKS] * any(row["target"] is not None for row in summary["strategies"])
    if summary["reference"] and not more:
        lines.append(f"  Distances are means over time, from the run '{summary['reference']}'.")
    return lines + indented(about_study(summary))


def _value(value: Any) -> str:
    return amount(value) if isinstance(value, float) else str(value)


def _settings(values: Summary, keys: list[str]) -> str:
    return ", ".join(f"{key} = {_value(values[key])}" for key in keys)


def describe_sweep(summary: Summary, rows: list[Summary]) -> list[str]:
    units, keys = unit_names(summary["units"]), summary["keys"]
    resumed = f"; {summary['resumed']} resumed from an earlier start" if summary["resumed"] else ""
    lines = [sweep_headline(summary) + resumed]
    lines += _sampled(summary, units) if summary["samples"] else _gridded(summary, rows, units)
    for name in ("fastest", "slowest"):
        if row := summary[name]:
            time = time_or_status(row, units.time)
            settings = _settings(row, keys + ["delay_seed"] * summary["drawn_delays"])
            lines.append(f"  {name} to empty: {time}, with {settings}")
    if summary["drawn_delays"]:
        lines.append(
            "  Each person's delay is drawn. To repeat a run, --set its delay_seed; to spread the "
            "delays evenly, use --smooth-delays."
        )
    return lines + indented(about_study(summary))


def _gridded(summary: Summary, rows: list[Summary], units: UnitNames) -> list[str]:
    keys, time, met = summary["keys"], with_unit("time", units.time), summary["meeting_target"]
    across = list(dict.fromkeys(_value(row[keys[-1]]) for row in rows))
    starts, lines = range(0, len(rows), len(across)), []
    is_matrix = len(keys) == 2 and len(across) <= _MOST_COLUMNS and len(rows) % len(across) == 0

    def cells(row: Summary) -> dict[str, str]:
        return {time: _marked(row)} | _more_cells(row, units)

    if is_matrix and len(starts) <= _MOST_ROWS:
        for name in cells(rows[0]):
            body = [
                [_value(rows[i][keys[0]]), *(cells(row)[name] for row in rows[i : i + len(across)])]
                for i in starts
            ]
            lines.append(f"  {name}, with {key_label(keys[1], units)} across:")
            lines += table([[key_label(keys[0], units), *across], *body])
    elif len(rows) <= 4 * _MOST_ROWS if len(keys) == 2 else len(rows) <= _MOST_ROWS:
        body = [[*(_value(row[key]) for key in keys), *cells(row).values()] for row in rows]
        lines += table(
            [[*(key_label(key, units) for key in keys), *cells(rows[0])], *body],
            text_columns=len(keys),
        )
    if met is None:
        return lines
    verdict = f"  {len(met)} of {len(rows)} runs meet the target"
    if len(keys) == 1 and met:
        stretches = groupby(rows, lambda row: row["target_status"] == "met")
        runs = ([_value(row[keys[0]]) for row in group] for is_met, group in stretches if is_met)
        verdict += f": {keys[0]} = " + ", ".join(
            f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(r) for r in runs
        )
    return [*lines, _KEY_TO_MARKS, verdict] if lines else [verdict]


def _sampled(summary: Summary, units: UnitNames) -> list[str]:
    groups, lines = summary["groups"] or [summary], []
    if len(groups) > 5:
        lines = _group_table(groups[: 4 * _MOST_ROWS], units)
    for group in groups if len(groups) <= 5 else ():
        if "parameters" in group:
            lines.append(f"  With {_settings(group['parameters'], list(group['parameters']))}:")
        rows = [["quantile", with_unit("time", units.time), "95% interval"]]
        rows += ([f"{q['level']:.0%}", *_quantile(q)] for q in group["quantiles"])
        if dose := group.get("dose"):
            more = [("greatest dose", "95% interval"), *map(_quantile, dose["quantiles"])]
            rows = [[*row, *cells] for row, cells in zip(rows, more, strict=True)]
        lines += table(rows)
        for level, odds in dose["chance_over"].items() if dose else ():
            lines.append(f"  chance that anyone passes a dose of {level}: {percent(odds)}")
        if group["miss_probability"]:
            lines.append(f"  chance of missing the target: {percent(group['miss_probability'])}")
        lines += _of_areas(group.get("areas", {}), units)
    if summary["influences"]:
        names = {"delay_seed": "the drawn delays"}
        shares = ", ".join(
            f"{names.get(one['key'], one['key'])} {one['share']:.0%}"
            for one in summary["influences"]
        )
        lines.append(f"  share of the variance explained: {shares}")
    return lines


def _of_areas(areas: dict[str, Summary], units: UnitNames) -> list[str]:
    groups = [area | {"parameters": {"clearing of": name}} for name, area in areas.items()]
    return _group_table(groups[:_MOST_ROWS], units) if groups else []


def _quantile(quantile: Summary) -> tuple[str, str]:
    low, high = (
        "unknown" if quantile[key] is None else amount(quantile[key]) for key in ("low", "high")
    )
    value, error = quantile["value"], quantile.get("time_error")
    return "unknown" if value is None else with_error(value, error), f"{low} to {high}"


def _group_table(groups: list[Summary], units: UnitNames) -> list[str]:
    keys, has_target = list(groups[0]["parameters"]), any(g["miss_probability"] for g in groups)
    names = [with_unit(name, units.time) for name in ("median", "95% quantile")]
    rows = [[*(key_label(key, units) for key in keys), *names, *["misses the target"] * has_target]]
    for group in groups:
        times = (_quantile(q)[0] for q in group["quantiles"] if q["level"] in (0.5, 0.95))
        odds = percent(group["miss_probability"]) if group["miss_probability"] else "-"
        rows.append([*map(_value, group["parameters"].values()), *times, *[odds] * has_target])
        rows[-1] += map(percent, group.get("dose", {}).get("chance_over", {}).values())
    rows[0] += (
        f"a dose over {level}" for level in groups[0].get("dose", {}).get("chance_over", ())
    )
    return table(rows, text_columns=len(keys))


def describe_optimum(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    best = time_or_status(summary, units.time)
    given = with_error(summary["baseline_time"], summary["baseline_time_error"], units.time)
    target = f"  the target of {amount(summary['target'], units.time)}: {summary['target_status']}"
    return [
        f"{summary['name']}: the best of {summary['runs']} runs evacuates at t = {best}",
        *table([[key_label(k, units), amount(v)] for k, v in summary["parameters"].items()]),
        *[target] * (summary["target"] is not None),
        f"  as given: {given}; nothing can take less than "
        f"{amount(summary['lower_bound'], units.time)}",
        *indented(about_study(summary)),
    ]


def describe_calibration(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    rows = [["key", "fitted", "95% interval"]]
    for key, value in summary["parameters"].items():
        rows.append(
            [
                key_label(key, units),
                amount(value),
                " to ".join(map(amount, summary["intervals"][key])),
            ]
        )
    before = amount(summary["baseline"]["rms_count_error"], units.people)
    return [
        f"{summary['name']}: the best fit of {summary['runs']} runs evacuates at t = "
        f"{time_or_status(summary, units.time)}",
        *table(rows),
        *indented(about_observed(summary["observed"], summary["units"])),
        f"  as given, the counts were off by {before}",
    ]


def describe_convergence(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    xi_header, time_header = with_unit("xi error", units.length), with_unit("time", units.time)
    rows = [["resolution", "L1 error", "order", xi_header, time_header]]
    for row in summary["rows"]:
        count = f"{row['cells']} cells" if row["cells"] else f"{row['levels']} levels"
        order = "-" if row["order"] is None else f"{row['order']:.2f}"
        errors = f"{row['l1_error']:.3e}", order, f"{row['xi_error']:.2e}"
        rows.append([count, *errors, time_or_status(row)])
    lines = [
        f"{summary['name']}: L1 errors at t = {amount(summary['time'], units.time)}, against "
        f"{summary['reference_detail']}",
        *table(rows, text_columns=0),
    ]
    if summary["evacuation_time"] is not None:
        time = with_error(summary["evacuation_time"], summary["evacuation_time_error"], units.time)
        lines.append(f"  best evacuation time: {time}, from {summary['time_reference']}")
    return lines


def describe_assessment(study: "StudyData") -> list[str]:
    from hughes._output.assessment import answers

    summary = study.summary
    time = time_or_status(summary, unit_names(summary["units"]).time)
    target = f"; the target is {summary['target_status']}" * (summary["target"] is not None)
    lines = [f"{summary['name']}: {time} as given{target}"]
    for title, rows, sentences in answers(study):
        lines += [
            f"  {title}:",
            *indented(table(rows) if rows else []),
            *indented(indented(sentences)),
        ]
    return lines + indented(about_study(summary))

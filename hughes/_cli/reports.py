"""Summaries in plain words, for the terminal."""

import sys
from typing import Any

from hughes._output.phrases import exit_ending, exit_title, place_title, sweep_headline
from hughes._units import UnitNames, amount, key_label, unit_names, with_error, with_unit

Summary = dict[str, Any]

_MOST_ROWS = 25
_BLOCKS, _ASCII_BLOCKS = " \u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588", " .:-=+*#"


def table(rows: list[list[str]], text_columns: int = 1) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: list[str]) -> str:
        cells = (
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        return "  " + "  ".join(cells).rstrip()

    return [line(row) for row in rows]


def _people(count: float, total: float, units: UnitNames) -> str:
    """In tenths of a person, or without units to four digits, where a trace counts as 0."""
    if units.people and total >= 1:
        return f"{count:.1f}".removesuffix(".0")
    return amount(count if count > 1e-4 * total else 0.0)


def _sparkline(values: list[float], highest: float) -> str:
    is_unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    blocks = _BLOCKS if is_unicode else _ASCII_BLOCKS
    return "".join(blocks[round(min(value / highest, 1) * (len(blocks) - 1))] for value in values)


def describe_run(summary: Summary) -> list[str]:
    units, total = unit_names(summary["units"]), summary["people"]

    def people(key: str) -> str:
        return _people(summary[key], total, units)

    crowd = f"{people('people')} {'person' if people('people') == '1' else 'people'}"
    final_time = amount(summary["final_time"], units.time)
    headline = {
        "evacuated": f"{crowd} evacuated at t = {_time_or_status(summary, units.time)}",
        "end-time": f"{people('remaining')} of {crowd} still inside at the end, t = {final_time}",
        "stalled": f"stalled at t = {final_time}, with {people('trapped')} of {crowd} trapped",
    }[summary["status"]]
    lines = [f"{summary['name']} ({summary['mode']}): {headline}"]
    highest = max(exit["peak_flow"] for exit in summary["exits"].values()) or 1.0
    titles = {name: f"{exit_title(name)}:" for name in summary["exits"]}
    for name, exit in summary["exits"].items():
        line = f"  {titles[name].ljust(max(map(len, titles.values())))} "
        line += f"{_people(exit['out'], total, units)} out{exit_ending(exit, summary['units'])}"
        if exit["out"] > 1e-5 * total:
            line += f"; flow over time [{_sparkline(exit['flow'], highest)}]"
            line += f", at most {amount(exit['peak_flow'], units.flow)}"
        lines.append(line)
    if queue := summary["bottleneck"]:
        lines.append(
            f"  bottleneck: {place_title(queue, summary['units'])}, with a queue for "
            f"{amount(queue['duration'], units.time)}, of at most "
            f"{_people(queue['most_people'], total, units)} people"
        )
    else:
        lines.append("  bottleneck: none, as no queue stood for long")
    lines.append(f"  turned round: {people('turned')}")
    lines.append(f"  method: {_method(summary, units)}")
    return lines + describe_fit(summary["speed_fit"], summary["units"])


def _method(summary: Summary, units: UnitNames) -> str:
    key = "cells" if summary["cells"] else "levels"
    text, reference = f"{summary['method']} at {summary[key]} {key}", summary["reference_time"]
    if summary["evacuation_time"] is not None and summary["time_error"] is None:
        return f"{text}; the error of the time is not known"
    if reference in (None, summary["evacuation_time"]):
        return text
    return f"{text}, checked against front tracking's {f'{reference:.5g} {units.time}'.strip()}"


def describe_fit(fit: dict[str, float] | None, system: str) -> list[str]:
    if fit is None:
        return []
    rms, most = (amount(fit[key], unit_names(system).speed) for key in ("rms_error", "max_error"))
    return [f"  speed law fitted to the data: off by {rms} (root mean square), {most} at most"]


def _time_or_status(row: Summary, unit: str = "") -> str:
    if row["evacuation_time"] is None:
        return str(row.get("status", "-"))
    return with_error(row["evacuation_time"], row["time_error"], unit)


def describe_comparison(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    exits = [k.removeprefix("share_") for k in summary["strategies"][0] if k.startswith("share_")]
    exits = [e for e in exits if any(row[f"share_{e}"] for row in summary["strategies"])][:8]
    distances = ("xi_start", "xi_distance", "density_distance", "balance_gap")
    rows = [["strategy", with_unit("time", units.time), *exits, "turned", *distances]]
    for row in summary["strategies"]:
        shares = [
            "-" if row[k] is None else f"{row[k]:.0%}" for k in (f"share_{name}" for name in exits)
        ]
        turned = _people(row["turned"], row["people"], units)
        rest = ["-" if row[key] is None else f"{row[key]:.3f}" for key in distances]
        rows.append([row["strategy"], _time_or_status(row), *shares, turned, *rest])
    lines = [f"{summary['name']}: comparison", *table(rows)]
    if summary["reference"]:
        lines.append(f"  Distances are means over time, from the run '{summary['reference']}'.")
    if summary["lower_bound"] is not None:
        lines.append(
            f"  No strategy can take less than {amount(summary['lower_bound'], units.time)}."
        )
    return lines


def _value(value: Any) -> str:
    return amount(value) if isinstance(value, float) else str(value)


def _settings(values: Summary, keys: list[str]) -> str:
    return ", ".join(f"{key} = {_value(values[key])}" for key in keys)


def describe_sweep(summary: Summary, rows: list[Summary]) -> list[str]:
    units, keys = unit_names(summary["units"]), summary["keys"]
    resumed = f"; {summary['resumed']} resumed from an earlier start" if summary["resumed"] else ""
    lines = [sweep_headline(summary) + resumed]
    if summary["quantiles"]:
        groups = summary["groups"] if 0 < len(summary["groups"]) <= 5 else [summary]
        for group in groups:
            if "parameters" in group:
                lines.append(f"  With {_settings(group['parameters'], list(group['parameters']))}:")
            lines += _quantile_table(group["quantiles"], units)
    elif len(rows) <= _MOST_ROWS:
        header = [*(key_label(key, units) for key in keys), with_unit("time", units.time)]
        body = [[*(_value(row[key]) for key in keys), _time_or_status(row)] for row in rows]
        lines += table([header, *body], text_columns=len(keys))
    for name in ("fastest", "slowest"):
        if row := summary[name]:
            time = _time_or_status(row, units.time)
            lines.append(f"  {name} to empty: {time}, with {_settings(row, keys)}")
    return lines


def _quantile_table(quantiles: list[Summary], units: UnitNames) -> list[str]:
    rows = [["quantile", with_unit("time", units.time), "95% interval"]]
    for quantile in quantiles:
        value, low, high = (
            "unknown" if quantile[key] is None else amount(quantile[key])
            for key in ("value", "low", "high")
        )
        rows.append([f"{quantile['level']:.0%}", value, f"{low} to {high}"])
    return table(rows)


def describe_optimum(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    best = _time_or_status(summary, units.time)
    given = with_error(summary["baseline_time"], summary["baseline_time_error"], units.time)
    return [
        f"{summary['name']}: the best of {summary['runs']} runs evacuates at t = {best}",
        *table([[key_label(k, units), amount(v)] for k, v in summary["parameters"].items()]),
        f"  as given: {given}; nothing can take less "
        f"than {amount(summary['lower_bound'], units.time)}",
    ]


def describe_convergence(summary: Summary) -> list[str]:
    units = unit_names(summary["units"])
    xi_header, time_header = with_unit("xi error", units.length), with_unit("time", units.time)
    rows = [["resolution", "L1 error", "order", xi_header, time_header]]
    for row in summary["rows"]:
        count = f"{row['cells']} cells" if row["cells"] else f"{row['levels']} levels"
        order = "-" if row["order"] is None else f"{row['order']:.2f}"
        errors = f"{row['l1_error']:.3e}", order, f"{row['xi_error']:.2e}"
        rows.append([count, *errors, _time_or_status(row)])
    lines = [
        f"{summary['name']}: L1 errors at t = {amount(summary['time'], units.time)}, against "
        f"{summary['reference_detail']}",
        *table(rows, text_columns=0),
    ]
    if summary["evacuation_time"] is not None:
        time = with_error(summary["evacuation_time"], summary["evacuation_time_error"], units.time)
        lines.append(f"  best evacuation time: {time}, from {summary['time_reference']}")
    return lines

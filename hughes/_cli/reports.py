"""A run's summary in plain words, for the terminal."""

import sys
from typing import Any

from hughes._output.phrases import (
    exit_ending,
    exit_title,
    people,
    people_left,
    place_title,
    target_verdict,
)
from hughes._units import UnitNames, amount, unit_names, with_error

Summary = dict[str, Any]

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


def _sparkline(values: list[float], highest: float) -> str:
    is_unicode = (getattr(sys.stdout, "encoding", None) or "").lower().startswith("utf")
    blocks = _BLOCKS if is_unicode else _ASCII_BLOCKS
    return "".join(blocks[round(min(value / highest, 1) * (len(blocks) - 1))] for value in values)


def describe_run(summary: Summary) -> list[str]:
    units, total = unit_names(summary["units"]), summary["people"]

    def count(number: float) -> str:
        return people(number, total, summary["units"])

    crowd = (
        f"{count(summary['people'])} {'person' if count(summary['people']) == '1' else 'people'}"
    )
    final_time, stall_time = (amount(summary[k], units.time) for k in ("final_time", "stall_time"))
    inside, trapped = (people_left(summary[k], summary["units"]) for k in ("remaining", "trapped"))
    headline = {
        "evacuated": f"{crowd} evacuated at t = {time_or_status(summary, units.time)}",
        "end-time": f"{inside} of {crowd} still inside at the end, t = {final_time}",
        "stalled": f"stalled at t = {stall_time}, with {trapped} of {crowd} trapped",
    }[summary["status"]]
    lines = [f"{summary['name']} ({summary['mode']}): {headline}"]
    lines += [f"  {verdict}"] if (verdict := target_verdict(summary)) else []
    highest = max(exit["peak_flow"] for exit in summary["exits"].values()) or 1.0
    titles = {name: f"{exit_title(name)}:" for name in summary["exits"]}
    for name, exit in summary["exits"].items():
        line = f"  {titles[name].ljust(max(map(len, titles.values())))} "
        line += f"{count(exit['out'])} out{exit_ending(exit, summary['units'])}"
        if exit["out"] > 1e-5 * total:
            line += f"; flow over time [{_sparkline(exit['flow'], highest)}]"
            line += f", at most {amount(exit['peak_flow'], units.flow)}"
        lines.append(line)
    if queue := summary["bottleneck"]:
        lines.append(
            f"  bottleneck: {place_title(queue, summary['units'])}, with a queue for "
            f"{amount(queue['duration'], units.time)}, of at most "
            f"{count(queue['most_people'])} people"
        )
        if summary["door_rule"] == "sfpe":
            lines.append(
                "  doors: by the cautious SFPE design rule; door_rule: laboratory fits "
                "measured flows"
            )
    else:
        lines.append("  bottleneck: none, as no queue stood for long")
    lines.append(f"  turned round: {count(summary['turned'])}")
    lines.append(f"  method: {_method(summary, units)}")
    return (
        lines
        + describe_observed(summary["observed"], units)
        + describe_fit(summary["speed_fit"], summary["units"])
    )


def _method(summary: Summary, units: UnitNames) -> str:
    key = "cells" if summary["cells"] else "levels"
    text, reference = f"{summary['method']} at {summary[key]} {key}", summary["reference_time"]
    if summary["evacuation_time"] is not None and summary["time_error"] is None:
        return f"{text}; the error of the time is not known"
    if reference in (None, summary["evacuation_time"]):
        return text
    return f"{text}, checked against front tracking's {f'{reference:.5g} {units.time}'.strip()}"


def describe_observed(errors: Summary | None, units: UnitNames) -> list[str]:
    if errors is None:
        return []
    counts, times = (
        amount(errors["rms_count_error"], units.people),
        amount(errors["rms_time_error"], units.time),
    )
    line = (
        f"  against the observed: counts off by {counts}, and times by {times} (root mean square)"
    )
    if (last := errors["last_time_error"]) is not None:
        line += (
            f"; the last is out {amount(abs(last), units.time)} too "
            f"{'late' if last > 0 else 'early'}"
        )
    return [line]


def describe_fit(fit: dict[str, float] | None, system: str) -> list[str]:
    if fit is None:
        return []
    rms, most = (amount(fit[key], unit_names(system).speed) for key in ("rms_error", "max_error"))
    return [f"  speed law fitted to the data: off by {rms} (root mean square), {most} at most"]


def time_or_status(row: Summary, unit: str = "") -> str:
    if row["evacuation_time"] is None:
        return str(row.get("status", "-"))
    return with_error(row["evacuation_time"], row["time_error"], unit)

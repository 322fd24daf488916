"""A run's summary in plain words, for the terminal."""

import sys
from typing import Any

from hughes._output.phrases import (
    evacuated,
    exit_ending,
    exit_title,
    people,
    people_left,
    target_verdict,
)
from hughes._output.sentences import about_run, about_tail
from hughes._units import amount, unit_names, with_error

Summary = dict[str, Any]

_MOST_EXITS = 100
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
        "evacuated": f"{crowd} {evacuated(summary)}",
        "end-time": f"{inside} of {crowd} still inside at the end, t = {final_time}",
        "stalled": f"stalled at t = {stall_time}, with {trapped} of {crowd} trapped",
    }[summary["status"]]
    lines = [f"{summary['name']} ({summary['mode']}): {headline}"]
    lines += [f"  {verdict}"] if (verdict := target_verdict(summary)) else []
    lines += indented(about_tail(summary))
    highest = max(exit["peak_flow"] for exit in summary["exits"].values()) or 1.0
    exits = summary["exits"]
    shown = set(sorted(exits, key=lambda name: -(exits[name]["cleared"] or 0))[:_MOST_EXITS])
    titles = {name: f"{exit_title(name)}:" for name in exits if name in shown}
    for name, exit in ((name, exits[name]) for name in titles):
        line = f"  {titles[name].ljust(max(map(len, titles.values())))} "
        line += f"{count(exit['out'])} out{exit_ending(exit, summary['units'])}"
        if exit["out"] > 1e-5 * total:
            line += f"; flow over time [{_sparkline(exit['flow'], highest)}]"
            line += f", at most {amount(exit['peak_flow'], units.flow)}"
        lines.append(line)
    if len(exits) > len(titles):
        lines.append(f"  and {len(exits) - len(titles)} more exits, which cleared sooner")
    return lines + indented(about_run(summary))


def indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def time_or_status(row: Summary, unit: str = "") -> str:
    if row["evacuation_time"] is None:
        return str(row.get("status", "-"))
    return with_error(row["evacuation_time"], row["time_error"], unit)

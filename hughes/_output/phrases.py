"""Phrases that the terminal and the figures share."""

from typing import Any

from hughes._units import amount, unit_names


def exit_ending(summary: dict[str, Any], side: str) -> str:
    """When the exit closed, or else cleared, as a clause to append. Empty if it did neither."""
    for event in ("closed", "cleared"):
        if (time := summary[f"{event}_{side}"]) is not None:
            return f", {event} at {amount(time, unit_names(summary['units']).time)}"
    return ""


def sweep_headline(summary: dict[str, Any]) -> str:
    counts = (f"{count} {status}" for status, count in summary["statuses"].items() if count)
    return f"{summary['name']}: {summary['runs']} runs ({', '.join(counts)})"

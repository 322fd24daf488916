"""Phrases that the terminal and the figures share."""

from typing import Any

from hughes._units import amount, unit_names

Summary = dict[str, Any]


def exits_of(summary: Summary) -> dict[str, Summary]:
    """By name. A run from before there were side exits lists only its two ends."""
    keys = ("out", "cleared", "closed", "peak_flow")
    return summary.get("exits") or {
        side: {key: summary[f"{key}_{side}"] for key in keys} for side in ("left", "right")
    }


def exit_title(name: str) -> str:
    return f"{name} exit" if name in ("left", "right") else name


def exit_ending(exit: Summary, units: str) -> str:
    """When the exit closed, or else cleared, as a clause to append. Empty if it did neither."""
    for event in ("closed", "cleared"):
        if exit[event] is not None:
            return f", {event} at {amount(exit[event], unit_names(units).time)}"
    return ""


def place_title(queue: Summary, units: str) -> str:
    if queue["kind"] == "exit":
        name = queue["name"]
        return f"the {name} exit" if name in ("left", "right") else f"the exit {name}"
    kind = "door of the room" if queue["kind"] == "room" else queue["kind"]
    return f"the {kind} at {amount(queue['at'], unit_names(units).length)}"


def sweep_headline(summary: Summary) -> str:
    counts = (f"{count} {status}" for status, count in summary["statuses"].items() if count)
    return f"{summary['name']}: {summary['runs']} runs ({', '.join(counts)})"

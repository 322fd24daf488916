"""Phrases that the terminal, the figures and the pages share."""

from typing import Any

from hughes._units import amount, unit_names, with_error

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
    """When the exit opened late, and when it closed or else cleared, as clauses to append."""
    if exit["closed"] == 0:
        return ", shut throughout"
    events = ("opened", "cleared" if exit["closed"] is None else "closed")
    times = ((event, exit[event]) for event in events if exit.get(event) is not None)
    return "".join(f", {event} at {amount(t, unit_names(units).time)}" for event, t in times)


def place_title(queue: Summary, units: str) -> str:
    if queue["kind"] == "exit":
        name = queue["name"]
        return f"the {name} exit" if name in ("left", "right") else f"the exit {name}"
    unit, corridor = unit_names(units).length, queue.get("corridor")
    along = f" along {corridor}" if corridor else ""
    if queue["kind"] == "stretch":
        start, end = queue["span"]
        return f"the stretch from {amount(start)} to {amount(end, unit)}{along}"
    if queue["kind"] == "corridor" and corridor:
        return f"the corridor {corridor}"
    kind = "door of the room" if queue["kind"] == "room" else queue["kind"]
    if queue.get("place"):
        return f"the {kind}{f' of {corridor}' if corridor else ''} at {queue['place']}"
    return f"the {kind} at {amount(queue['at'], unit)}{along}"


def sweep_headline(summary: Summary) -> str:
    counts = (f"{count} {status}" for status, count in summary["statuses"].items() if count)
    return f"{summary['name']}: {summary['runs']} runs ({', '.join(counts)})"


def percent(odds: Summary) -> str:
    """A probability with its interval."""
    value = "unknown" if odds["value"] is None else f"{odds['value']:.1%}"
    return f"{value} ({odds['low']:.1%} to {odds['high']:.1%})"


def people(count: float, total: float, units: str) -> str:
    """In tenths of a person, or without units to four digits, where a trace counts as 0."""
    if unit_names(units).people and total >= 1:
        return f"{count:.1f}".removesuffix(".0")
    return amount(count if count > 1e-4 * total else 0.0)


def people_left(count: float, units: str) -> str:
    """Those who keep a run from being over, who must not be rounded away."""
    return people(count, count, units)


def target_verdict(figures: Summary, units: str | None = None) -> str | None:
    """Of a run's summary, or of one of its areas, for which the `units` are needed."""
    if figures.get("target") is None:
        return None
    units = units or figures["units"]
    unit, margin, status = (
        unit_names(units).time,
        figures["target_margin"],
        figures["target_status"],
    )
    target = f"the target of {amount(figures['target'], unit)}"
    if status == "unknown":
        return f"the run ends before {target}; raise time.end"
    if (chance := figures.get("miss_chance")) is not None:
        odds = f"{chance:.0%}" if chance >= 0.005 else "under 1%"
        return (
            f"too close to call: {figures['remaining_at_target']:.2g} of a person is still inside "
            f"at {target}, so the chance of missing it is {odds}"
        )
    last = figures.get("last_walker")
    error = figures.get("walkers", {}).get(last, figures)["time_error"]
    by = "" if margin is None else f" by {with_error(abs(margin), error, unit)}"
    by += "" if last is None else f", counting the walker {last}"
    if status == "met":
        return f"meets {target}{by}"
    if status == "too-close":
        return f"too close to call: it {'meets' if margin >= 0 else 'misses'} {target}{by}"
    count = people_left(figures["remaining_at_target"], units)
    return f"misses {target}{by}, with {count} still inside then"


def evacuated(summary: Summary) -> str:
    unit = unit_names(summary["units"]).time
    time = with_error(summary["evacuation_time"], summary.get("time_error"), unit)
    if not summary.get("tail_decides"):
        return f"evacuated at t = {time}"
    last = with_error(summary["last_person_time"], summary["last_person_time_error"], unit)
    return f"evacuated at t = {time}, the last person at {last}"


def outcome(summary: Summary) -> str:
    units = unit_names(summary["units"])
    if summary["evacuation_time"] is not None:
        return evacuated(summary)
    if summary["status"] == "stalled":
        return f"stalled, {amount(summary['trapped'], units.people)} trapped"
    inside = amount(summary["remaining"], units.people)
    return f"{inside} inside at t = {amount(summary['final_time'], units.time)}"

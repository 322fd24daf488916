"""Phrases that the terminal, the figures and the pages share."""

import math
from collections.abc import Mapping
from typing import Any

from hughes._analysis.summary_types import CorridorFigures, ExitFigures, Summary, TargetFigures
from hughes._model.axis import Spot
from hughes._output.study_data import Row
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names, with_error
from hughes._wording import and_more, the_exit

NO_TARGET = "no target was set"


def exits_of(summary: Summary) -> dict[str, ExitFigures]:
    """Return the exits' figures, counting the walkers.

    A run from before there were side exits lists only its two ends.
    """
    old: Any = summary
    keys = ("out", "cleared", "closed", "peak_flow")
    exits: dict[str, Any] = dict(summary.get("exits", {})) or {
        side: {key: old[f"{key}_{side}"] for key in keys} for side in ("left", "right")
    }
    for walker in summary.get("walkers", {}).values():
        if (name := walker["exit"]) is not None:
            own, time = exits[name], walker["time"] or 0.0
            is_open_ended = own["cleared"] is None and summary["evacuation_time"] is None
            cleared = None if is_open_ended else max(own["cleared"] or 0.0, time)
            exits[name] = own | {"out": own["out"] + 1, "cleared": cleared}
    return exits


def mode_title(scenario: Scenario) -> str:
    """A crowd that ignores congestion is self-consistent only in name."""
    is_fixed = scenario.cost.law == "constant" and scenario.turning_curve.mode != "prescribed"
    return "nearest exit" if is_fixed else str(scenario.turning_curve.mode)


def exit_title(name: str) -> str:
    return f"{name} exit" if name in ("left", "right") else name


def exit_ending(exit: ExitFigures, units: str) -> str:
    """Say when the exit opened late, and when it closed or else cleared, as clauses to append."""
    if exit["closed"] == 0:
        return ", shut throughout"
    last = {"cleared": exit["cleared"]} if exit["closed"] is None else {"closed": exit["closed"]}
    times = {"opened": exit.get("opened")} | last
    unit = unit_names(units).time
    return "".join(f", {event} at {amount(t, unit)}" for event, t in times.items() if t is not None)


def place_title(queue: Spot, units: str) -> str:
    if queue["kind"] == "exit":
        name = queue["name"]
        return f"the {name} exit" if name in ("left", "right") else the_exit(str(name))
    unit, corridor = unit_names(units).length, queue.get("corridor")
    if "point" in queue:
        where = "({:.10g}, {:.10g})".format(*queue["point"])
        if queue["kind"] == "room":
            return f"the door of the room at {where}"
        if "width" not in queue:
            return f"the floor at {where}"
        return f"the passage of {amount(queue['width'], unit)} at {where}"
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


def sweep_headline(summary: Row) -> str:
    counts = (f"{count} {status}" for status, count in summary["statuses"].items() if count)
    return f"{summary['name']}: {summary['runs']} runs ({', '.join(counts)})"


def percent(odds: Row) -> str:
    """A probability with its interval."""
    value = "unknown" if odds["value"] is None else f"{odds['value']:.1%}"
    return f"{value} ({odds['low']:.1%} to {odds['high']:.1%})"


def people(count: float, total: float, units: str) -> str:
    """Write a count in tenths of a person, or without units to four digits. A trace is 0."""
    if unit_names(units).people and total >= 1:
        return f"{count:.1f}".removesuffix(".0")
    return amount(count if count > 1e-4 * total else 0.0)


def people_left(count: float, units: str) -> str:
    """Write the count of those who keep a run from being over, who must not be rounded away."""
    return people(count, count, units)


def targets_verdict(summary: Summary) -> str:
    """Say how the run meets its target, and name every area that does not meet its own."""
    _, error = time_to_quote(summary)
    parts = [verdict_on(summary, error, None, summary["units"])]
    statuses = {name: one["target_status"] for name, one in summary.get("areas", {}).items()}
    return "; ".join(filter(None, [*parts, *areas_verdicts(statuses)])) or NO_TARGET


def areas_verdicts(statuses: Mapping[str, str | None]) -> list[str]:
    verdicts = {
        "missed": "an area misses its target",
        "too-close": "an area's target is too close to call",
        "unknown": "an area's target is undecided",
    }
    found = [
        f"{verdict}: {and_more(names, 3)}"
        for status, verdict in verdicts.items()
        if (names := [name for name in statuses if statuses[name] == status])
    ]
    return found or ["every area meets its target"] * any(statuses.values())


def verdict_on(
    figures: TargetFigures, error: float | None, walker: str | None, units: str
) -> str | None:
    """Say how a run or an area meets its target. `walker` is the last to leave, if one is."""
    if figures.get("target") is None:
        return None
    unit, margin, status = (
        unit_names(units).time,
        figures["target_margin"],
        figures["target_status"],
    )
    target, inside = (
        f"the target of {amount(figures['target'], unit)}",
        figures["remaining_at_target"],
    )
    if inside is None:
        return f"the run ends before {target}; raise time.end"
    if (chance := figures.get("miss_chance")) is not None:
        odds = f"{chance:.0%}" if chance >= 0.005 else "under 1%"
        return (
            f"too close to call: {inside:.2g} of a person is still inside "
            f"at {target}, so the chance of missing it is {odds}"
        )
    by = "" if margin is None else f" by {with_error(abs(margin), error, unit)}"
    by += "" if walker is None else f", counting the walker {walker}"
    if status == "met":
        return f"meets {target}{by}"
    if status == "too-close" and margin is not None:
        return f"too close to call: it {'meets' if margin >= 0 else 'misses'} {target}{by}"
    return f"misses {target}{by}, with {people_left(inside, units)} still inside then"


def time_to_quote(summary: Summary) -> tuple[float | None, float | None]:
    """Return when everyone is out, walkers included, and its error. The target is judged by it."""
    if last := summary.get("last_walker"):
        return summary["walkers"][last]["time"], summary["walkers"][last]["time_error"]
    return summary["evacuation_time"], summary.get("time_error")


def outcome(summary: Summary) -> str:
    """Return the one phrase that heads a run, in the terminal, on a figure and on a page."""
    system, (time, error) = summary["units"], time_to_quote(summary)
    unit = unit_names(system).time
    if time is not None:
        return f"everyone is out at {with_error(time, error, unit)}"
    if summary["evacuation_time"] is not None:
        return "not everyone gets out: a walker stays inside"
    if summary["status"] != "stalled":
        inside = people_left(summary["remaining"], system)
        return f"{inside} still inside at the end, t = {amount(summary['final_time'], unit)}"
    is_nobody = summary["trapped"] > summary["people"] * (1 - 1e-4) and not summary.get("walkers")
    who = "nobody gets out" if is_nobody else "not everyone gets out"
    return f"{who}: {people_left(summary['trapped'], system)} trapped"


def as_a_sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}"


def latest_first(time: float | None) -> float:
    """Return a key that sorts times from the latest, where None means never."""
    return -math.inf if time is None else -time


def corridor_lateness(corridor: CorridorFigures) -> float:
    """Return a key that sorts corridors from the last to clear. Unused ones come last."""
    return latest_first(corridor["cleared"] if corridor["peak_density"] > 0 else 0.0)

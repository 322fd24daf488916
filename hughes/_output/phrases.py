"""Phrases that the terminal, the figures and the pages share."""

import math
from typing import Any

from hughes._analysis.summary_types import CorridorFigures, ExitFigures, Summary, TargetFigures
from hughes._model.axis import Spot
from hughes._output.study_data import Row
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names, with_error
from hughes._wording import and_more


def exits_of(summary: Summary) -> dict[str, ExitFigures]:
    """A run from before there were side exits lists only its two ends."""
    if "exits" in summary:
        return summary["exits"]
    old: Any = summary
    keys = ("out", "cleared", "closed", "peak_flow")
    ends: Any = {side: {key: old[f"{key}_{side}"] for key in keys} for side in ("left", "right")}
    return dict(ends)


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


def target_verdict(summary: Summary) -> str | None:
    last = summary.get("last_walker")
    error = summary["walkers"][last]["time_error"] if last else summary.get("time_error")
    return verdict_on(summary, error, last, summary["units"])


def targets_verdict(summary: Summary) -> str | None:
    """Say how the run meets its target, and name the areas that do worse than it."""
    own, status = target_verdict(summary), summary.get("all_targets_status")
    if status is None or status == summary["target_status"]:
        return own
    areas = summary.get("areas", {})
    names = and_more([name for name in areas if areas[name]["target_status"] == status], 3)
    verdict = {
        "met": "every area meets its target",
        "missed": f"an area misses its target: {names}",
        "too-close": f"an area's target is too close to call: {names}",
        "unknown": f"an area's target is undecided: {names}",
    }[status]
    return f"{own}; {verdict}" if own else verdict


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


def latest_first(time: float | None) -> float:
    """Return a key that sorts times from the latest, where None means never."""
    return -math.inf if time is None else -time


def corridor_lateness(corridor: CorridorFigures) -> float:
    """Return a key that sorts corridors from the last to clear. Unused ones come last."""
    return latest_first(corridor["cleared"] if corridor["peak_density"] > 0 else 0.0)

"""What the terminal and the pages both say about a run, under its headline."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from hughes._output.phrases import Summary, people, place_title, target_verdict
from hughes._units import amount, unit_names, with_error

if TYPE_CHECKING:  # --help imports this file, and must not wait for numpy
    from hughes._scenario.scenario import Scenario

_DOOR_RULES = {
    "sfpe": "by the SFPE design rule. door_rule: laboratory is quicker, but errs on the unsafe "
    "side in real drills",
    "laboratory": "by the laboratory rule, which errs on the unsafe side: it let people out too "
    "fast in two real drills, and one of them ended 32 % early",
}
_MOST_TIES = 2
_MOST_NOTES = 8
_MOST_STEPS = 8
_MOST_NAMED = 12
_ACROSS_A_FORECOURT = 3.0  # seconds, for one who does not wait
_MOST_WALKERS = 5


def about_run(summary: Summary) -> list[str]:
    """A run from an earlier release may lack some of the keys."""
    turned = people(summary["turned"], summary["people"], summary["units"])
    return [
        *_about_areas(summary.get("areas", {})),
        *_about_walkers(summary),
        *_about_people(summary),
        *about_bottleneck(summary),
        *_about_route(summary.get("slowest_route")),
        *_about_storeys(summary.get("storeys")),
        f"turned round: {turned}",
        *([f"method: {_method(summary)}"] if "method" in summary else []),
        *about_observed(summary.get("observed"), summary["units"]),
        *about_fit(summary.get("speed_fit"), summary["units"]),
    ]


def about_tail(summary: Summary) -> list[str]:
    return [
        "the delay's tail decides: the later time waits for a trace of a person; `hughes sweep "
        "--samples 256` draws whole people"
    ] * bool(summary.get("tail_decides"))


def _about_areas(areas: dict[str, Summary]) -> list[str]:
    """Of many, those that miss their targets and then the last to clear."""

    def urgency(name: str) -> tuple[bool, bool, float]:
        area = areas[name]
        return (
            area["target_status"] in (None, "met"),
            area["cleared"] is not None,
            -(area["cleared"] or 0),
        )

    shown, lines = set(sorted(areas, key=urgency)[:_MOST_NAMED]), []
    for name, area in ((name, areas[name]) for name in areas if name in shown):
        time = f"clear at {with_error(area['cleared'], area['time_error'], 's')}"
        parts = ["not clear" if area["cleared"] is None else time, target_verdict(area, "si")]
        lines.append(f"area {name}: {'; '.join(filter(None, parts))}")
        lines += _about_forecourts(name, area)
        if levels := [item for item in area["time_at_level"].items() if item[1]]:
            (level, spent), peak = levels[-1], f"{area['peak_density']:.3g} persons/m\xb2"
            lines.append(f"area {name}: level {level} at worst, for {spent:.3g} s; at most {peak}")
    more = len(areas) - len(shown)
    return lines + [f"and {more} more areas"] * (more > 0) + _about_congestion(areas)


def _about_forecourts(name: str, area: Summary) -> list[str]:
    waiting = area.get("forecourts")
    if waiting is None or area["cleared"] is None:
        return []
    if waiting["cleared"] is None:
        return [f"area {name}: but people stay at its junctions, before other ways"]
    if waiting["cleared"] < area["cleared"] + _ACROSS_A_FORECOURT:
        return []
    until = with_error(waiting["cleared"], waiting["time_error"], "s")
    return [f"area {name}: but people wait at its junctions for other ways until {until}"]


def _about_congestion(areas: dict[str, Summary]) -> list[str]:
    every = {name: area["congestion"] for name, area in areas.items()}
    congested = [
        f"{name} ({one['share']:.0%})" for name, one in every.items() if one["significant"]
    ]
    mute = {name: one["jam_density"] for name, one in every.items() if one["significant"] is None}
    parts = [f"significant in {_listed(congested)}"] if congested else []
    parts = parts or ["none is significant"] * (len(mute) < len(every))
    if mute:
        jam = max(mute.values())
        parts.append(f"{_listed(list(mute))} cannot show it, as the speed law jams at {jam:.3g}")
    criterion = "congestion by IMO, above 4 persons/m\xb2 for over 10% of the time"
    return [f"{criterion}: {'; '.join(parts)}"] if parts else []


def _about_people(summary: Summary) -> list[str]:
    lines, unit = [], unit_names(summary["units"]).time
    if (inside := summary.get("time_inside")) and inside["mean"] is not None:
        mean, most = (with_error(inside[k], inside[f"{k}_error"], unit) for k in ("mean", "max"))
        lines.append(f"time inside: {mean} on average, and {most} at most")
    if dose := summary.get("dose"):
        over = (
            f"{people(count, summary['people'], 'si') if count else 'none'} over {level}"
            for level, count in dose["people_over"].items()
        )
        spread = f"{dose['max']:.3g} at most and {dose['mean']:.3g} on average; {', '.join(over)}"
        lines.append(f"dose: {spread if dose['max'] else 'none'} (heat and irritants are left out)")
    return lines


def _about_walkers(summary: Summary) -> list[str]:
    """The latest first."""
    walkers, unit = summary.get("walkers", {}), unit_names(summary["units"]).time
    names = sorted(
        walkers, key=lambda n: (walkers[n]["time"] is not None, -(walkers[n]["time"] or 0))
    )
    crowd, lines = summary["evacuation_time"], []
    for name, walker in ((name, walkers[name]) for name in names[:_MOST_WALKERS]):
        line = f"walker {name}: not out"
        if (time := walker["time"]) is not None:
            line = f"walker {name}: out at {with_error(time, walker['time_error'], unit)}"
            line += f" by {place_title({'kind': 'exit', 'name': walker['exit']}, '')}"
            if summary["people"] and crowd is not None and time > crowd:
                line += f", {amount(float(f'{time - crowd:.3g}'), unit)} after the crowd"
        lines.append(line + f", with a dose of {walker['dose']:.3g}" * (walker["dose"] > 0))
    more = len(names) - _MOST_WALKERS
    return lines + [f"and {more} more, who are no later"] * (more > 0)


def _about_route(route: list[Summary] | None) -> list[str]:
    names = [step["corridor"] for step in route or ()]
    if len(names) > _MOST_STEPS:
        names[_MOST_STEPS // 2 : 1 - _MOST_STEPS // 2] = [f"{len(names) - _MOST_STEPS + 1} more"]
    return [f"slowest route: {', '.join(names)}"] if names else []


def _about_storeys(storeys: dict[str, Summary] | None) -> list[str]:
    times = {name: one["cleared"] for name, one in (storeys or {}).items() if one["people"]}
    if held := [name for name, time in times.items() if time is None]:
        return [f"storeys that did not clear: {_listed(held)}"]
    if len(times) < 2:
        return []
    first, last = (
        f"{n} at {amount(times[n], 's')}"
        for n in (min(times, key=times.__getitem__), max(times, key=times.__getitem__))
    )
    return [f"storeys: the first to clear is {first}, and the last {last}"]


def about_input(scenarios: Iterable["Scenario"]) -> list[str]:
    """The rule for doors, and what was found in each file."""
    from hughes._scenario.interface import door_rule_in_use

    lines = []
    for scenario in scenarios:
        if rule := _DOOR_RULES.get(door_rule_in_use(scenario) or ""):
            lines.append(f"doors: {rule}")
        lines += about_files(scenario)
    return list(dict.fromkeys(lines))


def about_files(scenario: "Scenario") -> list[str]:
    from hughes._scenario.interface import findings_of

    return [f"read {finding}" for finding in findings_of(scenario)]


def about_bottleneck(summary: Summary) -> list[str]:
    if not (worst := summary.get("bottleneck")):
        return ["bottleneck: none, as no queue stood for long"] if "bottleneck" in summary else []
    system, ties = summary["units"], summary.get("bottleneck_ties", [])
    time = amount(worst.get("at_capacity", worst["duration"]), unit_names(system).time)
    line = f"bottleneck: {place_title(worst, system)}, "
    if worst["kind"] == "stretch":
        line += f"which is full for {time}"
    else:
        count = people(worst["most_people"], summary["people"], system)
        line += f"with a queue for {time}, of at most {count} people"
    tied = [place_title(place, system) for place in ties[:_MOST_TIES]]
    tied += [f"{len(ties) - _MOST_TIES} more"] if len(ties) > _MOST_TIES else []
    return [f"{line}; it ties with {' and '.join(tied)}" if tied else line]


def _method(summary: Summary) -> str:
    key = "cells" if summary["cells"] else "levels"
    text, reference = f"{summary['method']} at {summary[key]} {key}", summary["reference_time"]
    if summary["evacuation_time"] is not None and summary["time_error"] is None:
        return f"{text}; the error of the time is not known"
    if reference in (None, summary["evacuation_time"]):
        return text
    unit = unit_names(summary["units"]).time
    return f"{text}, checked against front tracking's {reference:.5g} {unit}".strip()


def about_observed(errors: Summary | None, system: str) -> list[str]:
    if errors is None:
        return []
    units = unit_names(system)
    line = (
        f"against the observed: counts off by {amount(errors['rms_count_error'], units.people)}, "
        f"and times by {amount(errors['rms_time_error'], units.time)} (root mean square)"
    )
    if (last := errors["last_time_error"]) is not None:
        side = "late" if last > 0 else "early"
        line += f"; the last is out {amount(abs(last), units.time)} too {side}"
    return [line]


def about_fit(fit: dict[str, float] | None, system: str) -> list[str]:
    if fit is None:
        return []
    rms, most = (amount(fit[key], unit_names(system).speed) for key in ("rms_error", "max_error"))
    return [f"speed law fitted to the data: off by {rms} (root mean square), {most} at most"]


def about_study(summary: Summary) -> list[str]:
    notes, unit = summary["notes"], unit_names(summary["units"]).time
    lines = [f"Note: {note}." for note in notes[:_MOST_NOTES]]
    if len(notes) > _MOST_NOTES:
        lines.append(f"The summary has {len(notes) - _MOST_NOTES} more notes.")
    if "strategies" in summary and summary["lower_bound"] is not None:
        bound = f"No strategy can take less than {amount(summary['lower_bound'], unit)}"
        cut = [place_title(part, summary["units"]) for part in summary.get("minimum_cut", ())]
        lines.insert(0, f"{bound}, which is set by {_listed(cut)}." if cut else f"{bound}.")
    penalties = [
        f"{name} {amount(t, unit)}" for name, t in summary.get("penalties", {}).items() if t
    ]
    return lines + [f"The penalties of best-fixed-split: {_listed(penalties)}."] * bool(penalties)


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))

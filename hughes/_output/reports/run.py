"""The report of one run."""

import sys
from collections.abc import Iterable

from hughes._analysis.run import Run
from hughes._analysis.summary_types import (
    AreaFigures,
    ObservedErrors,
    ObservedExit,
    RouteStep,
    StoreyFigures,
    Summary,
)
from hughes._model.areas import LEVELS
from hughes._model.axis import Spot
from hughes._output.phrases import (
    corridor_lateness,
    evacuated,
    exit_ending,
    exit_title,
    exits_of,
    latest_first,
    mode_title,
    people,
    people_left,
    place_title,
    targets_verdict,
    verdict_on,
)
from hughes._output.reports import Block, Report, TextTable, Titled
from hughes._scenario.interface import door_rule_in_use, findings_of
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names, with_error, with_unit
from hughes._wording import first_few, in_words

_DOOR_RULES = {
    "sfpe": "by the SFPE design rule. door_rule: laboratory is quicker, but errs on the unsafe "
    "side in real drills",
    "laboratory": "by the laboratory rule, which errs on the unsafe side: it let people out too "
    "fast in two real drills, and one of them ended 32 % early",
}
_MOST_TIES = 2

_MOST_STEPS = 8
_MOST_NAMED = 12
_ACROSS_A_FORECOURT = 3.0  # seconds, for one who does not wait
_MOST_WALKERS = 5

_MOST_EXITS = _MOST_CORRIDORS = 100
_BLOCKS, _ASCII_BLOCKS = " \u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588", " .:-=+*#"


def describe_run(run: Run) -> Report:
    summary = run.summary
    units, total = summary["units"], summary["people"]
    count, unit = people(total, total, units), unit_names(units).time
    crowd = f"{count} {'person' if count == '1' else 'people'}"
    end, stall = amount(summary["final_time"], unit), amount(summary["stall_time"], unit)
    inside, trapped = (
        people_left(summary["remaining"], units),
        people_left(summary["trapped"], units),
    )
    headline = {
        "evacuated": f"{crowd} {evacuated(summary)}",
        "end-time": f"{inside} of {crowd} still inside at the end, t = {end}",
        "stalled": f"stalled at t = {stall}, with {trapped} of {crowd} trapped",
    }[summary["status"]]
    verdict = filter(None, [targets_verdict(summary)])
    return Report(
        f"{summary['name']} ({mode_title(run.scenario)}): {headline}",
        [*verdict, *about_tail(summary), *_about_exits(summary), *about_run(summary)],
    )


def _about_exits(summary: Summary) -> list[str]:
    """Of many exits, only those that cleared last are listed."""
    exits, units, total = summary["exits"], summary["units"], summary["people"]

    def lateness(name: str) -> float:
        return latest_first(exits[name]["cleared"] if exits[name]["out"] else 0.0)

    shown = set(sorted(exits, key=lateness)[:_MOST_EXITS])
    width = max(len(exit_title(name)) for name in shown) + 1
    highest, lines = max(exit["peak_flow"] for exit in exits.values()) or 1.0, []
    for name in sorted(exits, key=lambda name: name not in shown):
        exit, title = exits[name], f"{exit_title(name)}:".ljust(width)
        line = f"{title} {people(exit['out'], total, units)} out{exit_ending(exit, units)}"
        if exit["out"] > 1e-5 * total:
            line += f"; flow over time [{_sparkline(exit['flow'], highest)}]"
            line += f", at most {amount(exit['peak_flow'], unit_names(units).flow)}"
        lines.append(line)
    return first_few(lines, _MOST_EXITS, "and ", " exits, which cleared sooner")


def _sparkline(values: list[float], highest: float) -> str:
    is_unicode = (getattr(sys.stdout, "encoding", None) or "").lower().startswith("utf")
    blocks = _BLOCKS if is_unicode else _ASCII_BLOCKS
    return "".join(blocks[round(min(value / highest, 1) * (len(blocks) - 1))] for value in values)


def about_run(summary: Summary) -> list[str]:
    """Return the sentences under the headline. A run from an earlier release may lack some keys."""
    turned = people(summary.get("turned", 0.0), summary["people"], summary["units"])
    return [
        *_about_areas(summary.get("areas", {})),
        *_about_walkers(summary),
        *_about_people(summary),
        *about_bottleneck(summary),
        *_about_route(summary.get("slowest_route")),
        *_about_storeys(summary.get("storeys")),
        *[f"turned round: {turned}"] * ("turned" in summary),
        *([f"method: {_method(summary)}"] if "method" in summary else []),
        *about_observed(summary.get("observed"), summary["units"]),
        *about_fit(summary.get("speed_fit"), summary["units"]),
    ]


def about_tail(summary: Summary) -> list[str]:
    return [
        "the delay's tail decides: the later time waits for a trace of a person; `hughes sweep "
        "--samples 256` draws whole people"
    ] * bool(summary.get("tail_decides"))


def _about_areas(areas: dict[str, AreaFigures]) -> list[str]:
    """Of many areas, those that miss their targets are listed, and then the last to clear."""

    def urgency(name: str) -> tuple[bool, float]:
        return areas[name]["target_status"] in (None, "met"), latest_first(areas[name]["cleared"])

    ranked, lines = sorted(areas, key=urgency), []
    for name, area in ((name, areas[name]) for name in areas if name in ranked[:_MOST_NAMED]):
        verdict = verdict_on(area, area["time_error"], area.get("last_walker"), "si")
        lines.append("; ".join(filter(None, (_clearing(name, area), verdict))))
        lines += _about_forecourts(name, area)
        if mean := _worst_level(area["time_at_level"]):
            spot = _worst_level(area.get("spot_time_at_level", {}))
            lines.append(
                f"area {name}: the worst level of service is {mean} by its mean density; its most "
                f"crowded spot {f'is at level {spot}, and ' if spot else ''}reaches "
                f"{area['peak_density']:.3g} persons/m\xb2"
            )
    return lines + first_few(ranked[_MOST_NAMED:], 0, "and ", " areas") + _about_congestion(areas)


def _clearing(name: str, area: AreaFigures) -> str:
    time = f"clear at {with_error(area['cleared'], area['time_error'], 's')}"
    return f"area {name}: {'not clear' if area['cleared'] is None else time}"


def clearing_times(summary: Summary) -> list[str]:
    areas = summary.get("areas", {}).items()
    return first_few([_clearing(*item) for item in areas], _MOST_NAMED, "and ", " areas")


def _worst_level(times: dict[str, float]) -> str | None:
    reached = [f"{level} for {time:.3g} s" for level, time in times.items() if time]
    return reached[-1] if reached else None


def _about_forecourts(name: str, area: AreaFigures) -> list[str]:
    waiting = area.get("forecourts")
    if waiting is None or area["cleared"] is None:
        return []
    if waiting["cleared"] is None:
        return [f"area {name}: but people stay at its junctions, before other ways"]
    if waiting["cleared"] < area["cleared"] + _ACROSS_A_FORECOURT:
        return []
    until = with_error(waiting["cleared"], waiting["time_error"], "s")
    return [f"area {name}: but people wait at its junctions for other ways until {until}"]


def _about_congestion(areas: dict[str, AreaFigures]) -> list[str]:
    every = {name: area["congestion"] for name, area in areas.items()}
    congested = [
        f"{name} ({one['share']:.0%})" for name, one in every.items() if one["significant"]
    ]
    mute = {name: one["jam_density"] for name, one in every.items() if one["significant"] is None}
    parts = [f"significant in {listed(congested)}"] if congested else []
    parts = parts or ["none is significant"] * (len(mute) < len(every))
    if mute:
        jam = max(mute.values())
        parts.append(f"{listed(list(mute))} cannot show it, as the speed law jams at {jam:.3g}")
    criterion = "congestion by IMO, above 4 persons/m\xb2 for over 10% of the time"
    return [f"{criterion}: {'; '.join(parts)}"] if parts else []


def _about_people(summary: Summary) -> list[str]:
    lines, unit = [], unit_names(summary["units"]).time
    if (inside := summary.get("time_inside")) and inside["mean"] is not None:
        mean = with_error(inside["mean"], inside["mean_error"], unit)
        most = with_error(inside["max"], inside["max_error"], unit)
        lines.append(f"time inside: {mean} on average, and {most} at most")
    if dose := summary.get("dose"):
        over = (
            f"{people(count, summary['people'], 'si') if count else 'none'} over {level}"
            for level, count in dose["people_over"].items()
        )
        error = dose.get("max_error")
        greatest = with_error(dose["max"], error) if error else f"{dose['max']:.3g}"
        spread = f"{greatest} at most and {dose['mean']:.3g} on average; {', '.join(over)}"
        lines.append(f"dose: {spread if dose['max'] else 'none'} (heat and irritants are left out)")
    return lines


def _about_walkers(summary: Summary) -> list[str]:
    """The latest first."""
    walkers, unit = summary.get("walkers", {}), unit_names(summary["units"]).time
    names = sorted(walkers, key=lambda name: latest_first(walkers[name]["time"]))
    crowd, lines = summary["evacuation_time"], []
    for name, walker in ((name, walkers[name]) for name in names):
        line = f"walker {name}: not out"
        if (time := walker["time"]) is not None:
            line = f"walker {name}: out at {with_error(time, walker['time_error'], unit)}"
            line += f" by {place_title(Spot(kind='exit', name=walker['exit'], at=None), '')}"
            if summary["people"] and crowd is not None and time > crowd:
                line += f", {amount(float(f'{time - crowd:.3g}'), unit)} after the crowd"
        lines.append(line + f", with a dose of {walker['dose']:.3g}" * (walker["dose"] > 0))
    return first_few(lines, _MOST_WALKERS, "and ", ", who are no later")


def _about_route(route: list[RouteStep] | None) -> list[str]:
    names = [step["corridor"] for step in route or ()]
    if len(names) > _MOST_STEPS:
        last = 1 - _MOST_STEPS // 2
        names = [*first_few(names[:last], _MOST_STEPS // 2), *names[last:]]
    return [f"slowest route: {', '.join(names)}"] if names else []


def _about_storeys(storeys: dict[str, StoreyFigures] | None) -> list[str]:
    storeys = storeys or {}
    times = {name: one["cleared"] for name, one in storeys.items() if one["people"]}
    if held := [name for name, time in times.items() if time is None]:
        return [f"storeys that did not clear: {listed(held)}"]
    if len(times) < 2:
        return []
    ends = (pick(times, key=lambda name: latest_first(times[name])) for pick in (max, min))
    first, last = (
        f"{name} at {with_error(times[name], storeys[name].get('time_error'), 's')}"
        for name in ends
    )
    return [f"storeys: the first to clear is {first}, and the last {last}"]


def about_input(scenarios: Iterable[Scenario]) -> list[str]:
    """The rule for doors, and what was found in each file."""

    lines = []
    for scenario in scenarios:
        if rule := _DOOR_RULES.get(door_rule_in_use(scenario) or ""):
            lines.append(f"doors: {rule}")
        lines += about_files(scenario)
    return list(dict.fromkeys(lines))


def about_files(scenario: Scenario) -> list[str]:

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
    tied = first_few([place_title(place, system) for place in ties], _MOST_TIES)
    return [f"{line}; it ties with {' and '.join(tied)}" if tied else line]


def _method(summary: Summary) -> str:
    resolution = (
        f"{summary.get('cells')} cells"
        if summary.get("cells")
        else f"{summary.get('levels')} levels"
    )
    if "spacing" in summary:
        spacing = amount(summary["spacing"], unit_names(summary["units"]).length)
        resolution = f"a spacing of {spacing}, on {summary['vertices']:,} vertices"
    text, reference = f"{summary['method']} at {resolution}", summary["reference_time"]
    if summary["evacuation_time"] is not None and summary["time_error"] is None:
        return f"{text}; the error of the time is not known"
    if reference is None or reference == summary["evacuation_time"]:
        return text
    unit = unit_names(summary["units"]).time
    return f"{text}, checked against front tracking's {reference:.5g} {unit}".strip()


def about_observed(errors: ObservedErrors | None, system: str) -> list[str]:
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
    lines = [line] * (errors["rms_count_error"] is not None or "exits" not in errors)
    if (wrong := errors.get("wrong_exit_share")) is not None:
        lines.append(f"against the observed: {wrong:.0%} of the people are sent to the wrong exit")
        lines += first_few(
            [_against_exit(*item, units.time) for item in errors["exits"].items()],
            _MOST_NAMED,
            "and ",
            " exits",
        )
    return lines


def _against_exit(name: str, exit: ObservedExit, unit: str) -> str:
    line = (
        f"{exit_title(name)}: {exit['predicted_share']:.0%}, against {exit['share']:.0%} observed"
    )
    if exit["last_time"] is not None:
        times = amount(exit["predicted_last_time"], unit), amount(exit["last_time"], unit)
        line += "; the last at {}, against {}".format(*times)
    return line


def about_fit(fit: dict[str, float] | None, system: str) -> list[str]:
    if fit is None:
        return []
    rms, most = (amount(fit[key], unit_names(system).speed) for key in ("rms_error", "max_error"))
    return [f"speed law fitted to the data: off by {rms} (root mean square), {most} at most"]


def listed(names: list[str]) -> str:
    return in_words(first_few(names, _MOST_NAMED - (len(names) > _MOST_NAMED)))


def exits_table(summary: Summary) -> TextTable:
    units = unit_names(summary["units"])
    times = [with_unit(event, units.time) for event in ("opened", "cleared", "closed")]
    rows = [["exit", "people out", *times, with_unit("greatest flow", units.flow)]]
    for name, exit in exits_of(summary).items():
        figures = exit.get("opened"), exit["cleared"], exit["closed"], exit["peak_flow"]
        rows.append(
            [name, people(exit["out"], summary["people"], summary["units"]), *map(amount, figures)]
        )
    return TextTable(rows)


def details_of(summary: Summary) -> list[Block]:
    """Return the tables for which a page has room, and the terminal has not."""
    return [
        Titled("Exits", [exits_table(summary)]),
        *_corridors_table(summary),
        *_areas_table(summary),
    ]


def _areas_table(summary: Summary) -> list[Titled]:
    rows = [["area", "cleared (s)", "target", "peak density", "scale"]]
    rows[0] += (f"mean at {level} (s)" for level in LEVELS)
    for name, area in summary.get("areas", {}).items():
        time, density = with_error(area["cleared"], area["time_error"]), area["peak_density"]
        levels = (f"{time:.0f}" for time in area["time_at_level"].values())
        rows.append(
            [name, time, area["target_status"] or "-", amount(density), area["scale"], *levels]
        )
    return [Titled("Areas", [TextTable(rows)])] if rows[1:] else []


def _corridors_table(summary: Summary) -> list[Titled]:
    """Of many corridors, only those that cleared last are listed."""
    corridors, units = summary.get("corridors", {}), unit_names(summary["units"])
    latest = set(
        sorted(corridors, key=lambda name: corridor_lateness(corridors[name]))[:_MOST_CORRIDORS]
    )
    peak, cleared = with_unit("peak density", units.density), with_unit("cleared", units.time)
    rows = [["corridor", "forward", "backward", peak, cleared]]
    for name, one in ((name, corridors[name]) for name in corridors if name in latest):
        counts = (
            people(n, summary["people"], summary["units"])
            for n in (one["forward"], one["backward"])
        )
        rows.append([name, *counts, amount(one["peak_density"]), amount(one["cleared"])])
    is_whole = len(latest) == len(corridors)
    title = "Corridors" if is_whole else f"The last {len(latest)} corridors to clear"
    return [Titled(title, [TextTable(rows)])] if corridors else []

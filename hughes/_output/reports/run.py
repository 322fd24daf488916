"""The report of one run."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from hughes._analysis.run import Run
from hughes._analysis.summary_types import (
    AreaFigures,
    ObservedErrors,
    ObservedExit,
    StoreyFigures,
    Summary,
)
from hughes._model.areas import LEVELS
from hughes._model.axis import Spot
from hughes._output.named import MOST_TIES, exits_named, longest_queues, route_named
from hughes._output.phrases import (
    corridor_lateness,
    exit_ending,
    exit_title,
    exits_of,
    latest_first,
    mode_title,
    outcome,
    people,
    place_title,
    targets_verdict,
    verdict_on,
)
from hughes._output.reports import Block, Report, TextTable, Titled
from hughes._scenario.interface import door_rule_in_use, findings_of
from hughes._scenario.scenario import Scenario
from hughes._units import amount, in_a_cell, unit_names, with_error, with_unit
from hughes._wording import first_few, in_words

_LABORATORY_DOORS = (
    "doors: by the laboratory rule, which errs on the unsafe side: it let people out too fast in "
    "two real drills, and one of them ended 32 % early"
)
_MOST_NAMED = 12
_ACROSS_A_FORECOURT = 3.0  # seconds, for one who does not wait
_MOST_WALKERS = 5
_MOST_CORRIDORS = 100
_BLOCKS, _ASCII_BLOCKS = " \u2581\u2582\u2583\u2584\u2585\u2586\u2587\u2588", " .:-=+*#"


def describe_run(run: Run) -> Report:
    summary = run.summary
    return Report(
        f"{summary['name']} ({mode_title(run.scenario)}): {outcome(summary)}",
        [*about_outcome(summary), *_about_exits(summary), *about_run(summary)],
    )


def about_outcome(summary: Summary) -> list[str]:
    """Return what a reader needs beside the headline: who is counted, and the verdict."""
    system, total, walkers = summary["units"], summary["people"], len(summary.get("walkers", ()))
    count, unit = people(total, total, system), unit_names(system).time
    crowd = f"{count} {'person' if count == '1' else 'people'}"
    if last := summary.get("last_walker"):
        time = with_error(summary["evacuation_time"], summary["time_error"], unit)
        crowd = f"the crowd of {crowd} is out at {time}, before the walker {last}"
    elif walkers:
        crowd += f", and {walkers} walker{'s' * (walkers > 1)}"
    if summary["status"] == "stalled":
        crowd += f"; the run stalled at t = {amount(summary['stall_time'], unit)}"
    lines = [crowd, targets_verdict(summary)]
    if summary.get("tail_decides") and not last:
        sooner = (summary["evacuation_time"] or 0.0) - (summary["last_person_time"] or 0.0)
        lines.append(
            "this time is on the safe side, as it allows for the small chance that someone sets "
            f"off very late; more often than not, everyone is out {sooner:.0f} s sooner"
        )
    return lines


def _about_exits(summary: Summary) -> list[str]:
    exits, units, total = exits_of(summary), summary["units"], summary["people"]
    names = exits_named(summary)
    width = max(len(exit_title(name)) for name in names) + 1
    highest, lines = max(exit["peak_flow"] for exit in exits.values()) or 1.0, []
    for name in names:
        exit, title = exits[name], f"{exit_title(name)}:".ljust(width)
        line = f"{title} {people(exit['out'], total, units)} out{exit_ending(exit, units)}"
        if summary["exits"][name]["out"] > 1e-5 * total:
            line += f"; flow over time [{_sparkline(exit['flow'], highest)}]"
            line += f", at most {amount(exit['peak_flow'], unit_names(units).flow)}"
        lines.append(line)
    return lines + _about_other_exits(summary)


def _about_other_exits(summary: Summary) -> list[str]:
    names = exits_named(summary)
    others = [exit["out"] for name, exit in exits_of(summary).items() if name not in names]
    count = people(sum(others), summary["people"], summary["units"])
    return [f"and {len(others)} more exit{'s' * (len(others) > 1)}, with {count} out"] * bool(
        others
    )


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
        *_about_route(summary),
        *_about_storeys(summary.get("storeys")),
        *[f"turned round: {turned}"] * ("turned" in summary),
        *([f"method: {_method(summary)}"] if "method" in summary else []),
        *about_observed(summary.get("observed"), summary["units"]),
        *about_fit(summary.get("speed_fit"), summary["units"]),
    ]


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
    reached = [f"{level} for {_briefly(time)}" for level, time in times.items() if time]
    return reached[-1] if reached else None


def _briefly(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds >= 1 else "under 1 s"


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
    """Speak only of the areas whose speed law can reach IMO's density."""
    every = {name: area["congestion"] for name, area in areas.items()}
    congested = [
        f"{name} ({one['share']:.0%})" for name, one in every.items() if one["significant"]
    ]
    verdict = f"significant in {listed(congested)}" if congested else "none is significant"
    judged = [name for name, one in every.items() if one["significant"] is not None]
    if not congested and len(judged) < len(every):
        verdict = f"not significant in {listed(judged)}"
    criterion = "congestion by IMO, above 4 persons/m\xb2 for over 10% of the time"
    return [f"{criterion}: {verdict}"] * bool(judged)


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
    """List the walkers from the latest."""
    walkers, unit = summary.get("walkers", {}), unit_names(summary["units"]).time
    names = sorted(walkers, key=lambda name: latest_first(walkers[name]["time"]))
    lines = []
    for name, walker in ((name, walkers[name]) for name in names):
        line = f"walker {name}: not out"
        if (time := walker["time"]) is not None:
            line = f"walker {name}: out at {with_error(time, walker['time_error'], unit)}"
            line += f" by {place_title(Spot(kind='exit', name=walker['exit'], at=None), '')}"
        lines.append(line + f", with a dose of {walker['dose']:.3g}" * (walker["dose"] > 0))
    return first_few(lines, _MOST_WALKERS, "and ", ", who are no later")


def _about_route(summary: Summary) -> list[str]:
    first, left_out, last = route_named(summary)
    names = [*first, *[f"{left_out} more"] * bool(left_out), *last]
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


def about_doors(scenarios: Iterable[Scenario]) -> list[str]:
    return [_LABORATORY_DOORS] * any(door_rule_in_use(one) == "laboratory" for one in scenarios)


def about_input(scenarios: Sequence[Scenario]) -> list[str]:
    """Return a caveat on the rule for doors, and what was found in each file."""
    files = (line for scenario in scenarios for line in about_files(scenario))
    return [*about_doors(scenarios), *dict.fromkeys(files)]


def about_files(scenario: Scenario) -> list[str]:
    return [f"read {finding}" for finding in findings_of(scenario)]


def about_bottleneck(summary: Summary) -> list[str]:
    system, total = summary["units"], summary["people"]
    queues = [
        f"{people(queue['most_people'], total, system)} at {place_title(queue, system)}"
        for queue in longest_queues(summary)
    ]
    if not (worst := summary.get("bottleneck")):
        return ["bottleneck: none, as no queue stood for long"] if "bottleneck" in summary else []
    time = with_error(worst.get("at_capacity", worst["duration"]), None, unit_names(system).time)
    line, count = f"bottleneck: {place_title(worst, system)}, ", worst["most_people"]
    if worst["kind"] == "stretch" or count < (1.0 if system == "si" else 1e-3 * total):
        line += f"which is full for {time}"
    else:
        line += f"with a queue for {time}, of at most {people(count, total, system)} people"
    ties = [place_title(place, system) for place in summary.get("bottleneck_ties", [])]
    line += f"; it ties with {' and '.join(first_few(ties, MOST_TIES))}" * bool(ties)
    return [line, *[f"longest queues elsewhere: {'; '.join(queues)}"] * bool(queues)]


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
    figure = amount(reference, unit) if unit else f"{reference:.5g}"
    return f"{text}, checked against front tracking's {figure}"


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


def exits_table(summary: Summary) -> list[Block]:
    units, exits = unit_names(summary["units"]), exits_of(summary)
    events: list[Any] = ["opened", "cleared", "closed"]
    named: dict[str, Any] = {name: exits[name] for name in exits_named(summary)}
    events = [e for e in events if any(exit.get(e) is not None for exit in named.values())]
    times = [with_unit(event, units.time) for event in events]
    rows = [["exit", "people out", *times, with_unit("greatest flow", units.flow)]]
    for name, exit in named.items():
        out = people(exit["out"], summary["people"], summary["units"])
        cells = (in_a_cell(exit.get(event), None, units.time) for event in events)
        rows.append([name, out, *cells, amount(exit["peak_flow"])])
    return [TextTable(rows), *_about_other_exits(summary)]


def details_of(summary: Summary) -> list[Block]:
    """Return the tables for which a page has room, and the terminal has not."""
    return [
        Titled("Exits", exits_table(summary)),
        *_corridors_table(summary),
        *_areas_table(summary),
    ]


def _areas_table(summary: Summary) -> list[Titled]:
    rows = [["area", "cleared (s)", "target", "peak density", "scale"]]
    rows[0] += (f"mean at {level} (s)" for level in LEVELS)
    for name, area in summary.get("areas", {}).items():
        time, density = in_a_cell(area["cleared"], area["time_error"], "s"), area["peak_density"]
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
        rows.append(
            [
                name,
                *counts,
                amount(one["peak_density"]),
                in_a_cell(one["cleared"], None, units.time),
            ]
        )
    is_whole = len(latest) == len(corridors)
    title = "Corridors" if is_whole else f"The last {len(latest)} corridors to clear"
    return [Titled(title, [TextTable(rows)])] if corridors else []

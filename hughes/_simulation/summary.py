"""The figures of a finished run, in the user's units."""

from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.costs import is_constant
from hughes._model.heading import dead_doors
from hughes._recording.record import MILESTONES, Series, Totals
from hughes._scenario.interface import (
    building_of,
    door_rule_in_use,
    is_smooth,
    network_of,
    problem_of,
    runs_as_network,
    speed_fit,
    warnings_of,
)
from hughes._scenario.scenario import Scenario
from hughes._simulation.corridors import CorridorTraffic, people_inside
from hughes._simulation.driver import Driver
from hughes._simulation.error_bars import Verdict
from hughes._simulation.idle_exits import walk_past_warning
from hughes._simulation.last_person import last_person
from hughes._simulation.methods import resolution, resolution_key
from hughes._simulation.observed import observed_errors
from hughes._simulation.queues import bottlenecks, queues_of
from hughes._simulation.result import RUN_FORMAT
from hughes._simulation.storeys import storeys_summary
from hughes._simulation.target import Emptying, against_target
from hughes._version import __version__

_FLOW_INTERVALS = 12
_WALL = {"out": 0.0, "cleared": None, "closed": None, "peak_flow": 0.0}


def summarise(
    scenario: Scenario, driver: Driver, series: Series, verdict: Verdict
) -> dict[str, Any]:
    problem, totals = driver.problem, driver.record.totals()
    heading, remaining, trapped = driver.outlook()
    people, evacuation_time = problem.people, driver.record.evacuation_time()
    trapped = trapped if evacuation_time is None else 0.0
    until = evacuation_time or driver.t
    edges = np.linspace(0.0, until, _FLOW_INTERVALS + 1 if until else 1)
    no_flow = {"flow": [0.0] * (len(edges) - 1)}
    exits, queues = _exits(driver, totals, series, heading, edges), queues_of(problem, totals)
    for exit, written in zip(exits.values(), problem_of(scenario).exits, strict=True):
        exit["at"] = None if network_of(scenario) else written.at
    out = sum(exit["out"] for exit in exits.values())

    def at_the_ends(key: str) -> dict[str, Any]:
        return {f"{key}_{side}": exits.get(side, _WALL)[key] for side in ("left", "right")}

    warnings = warnings_of(scenario, totals.peak_density)
    if trapped > driver.few:
        is_by_exit = not (runs_as_network(scenario) or len(dead_doors(problem, driver.t)))
        where = "behind a closed exit" if is_by_exit else "where they can reach no exit"
        warnings.append(f"{trapped:.4g} of {people:.4g} people are trapped {where}")
    is_choosing = problem.curves is None and not is_constant(problem.cost)
    if is_choosing and scenario.units == "si" and not runs_as_network(scenario):
        warnings += filter(None, [walk_past_warning(problem, series, queues)])
    counts = dict(zip(exits, series.out, strict=True))
    observed = observed_errors(scenario, series.t, counts, driver.status)
    worst, ties = bottlenecks(problem, totals, queues, until)
    is_cut_short, counts_in_part = driver.status == "end-time", is_smooth(scenario)
    emptying = Emptying(
        evacuation_time,
        verdict.time_error,
        series.t,
        series.remaining,
        is_cut_short,
        counts_in_part and driver.status != "stalled",
    )
    return {
        "format": RUN_FORMAT,
        "version": __version__,
        "name": scenario.name,
        "units": scenario.units,
        "mode": scenario.turning_curve.mode,
        "method": scenario.numerics.method,
        "status": driver.status,
        "evacuation_time": evacuation_time,
        "time_error": verdict.time_error,
        "reference_time": verdict.reference_time,
        **against_target(scenario.time.target, emptying),
        **{name: time for name, time in driver.record.milestones().items() if name in MILESTONES},
        **(last_person(driver, verdict, is_smooth(scenario)) if scenario.units == "si" else {}),
        "stall_time": driver.stalled_at if driver.status == "stalled" else None,
        "final_time": driver.t,
        "people": people,
        **at_the_ends("out"),
        "remaining": remaining,
        "trapped": trapped,
        "turned": totals.turned + driver.turned_at_once,
        **at_the_ends("cleared"),
        **at_the_ends("closed"),
        **at_the_ends("peak_flow"),
        "peak_density": totals.peak_density,
        "mass_error": abs(remaining + out - people) / (people or 1.0),
        **{"cells": None, "levels": None, resolution_key(scenario): resolution(scenario)},
        "steps": totals.steps,
        "exits": exits,
        "exit_flow": {
            "t": edges.tolist(),
            **{side: exits.get(side, no_flow)["flow"] for side in ("left", "right")},
        },
        "queues": queues,
        "bottleneck": worst,
        "bottleneck_ties": ties,
        **_of_a_network(scenario, driver, totals),
        "door_rule": door_rule_in_use(scenario),
        "observed": observed,
        "speed_fit": speed_fit(scenario),
        "warnings": [*warnings, *verdict.warnings],
    }


def _of_a_network(scenario: Scenario, driver: Driver, totals: Totals) -> dict[str, Any]:
    if (problem := network_of(scenario)) is None:
        return {}
    traffic, time = (
        CorridorTraffic(problem, totals.traffic, driver.few),
        driver.record.evacuation_time(),
    )
    waiting = driver.method.waiting()
    inside = people_inside(problem, driver.method.profile(), waiting)
    figures = {"corridors": traffic.summary(inside, time), "slowest_route": traffic.slowest_route()}
    if (building := building_of(scenario)) is not None:
        figures["storeys"] = storeys_summary(building, traffic, totals.rooms, inside, waiting, time)
    return figures


def _exits(
    driver: Driver, totals: Totals, series: Series, heading: FloatArray, edges: FloatArray
) -> dict[str, dict[str, Any]]:
    problem, time = driver.problem, driver.record.evacuation_time()
    points = problem.points.searchsorted([exit.at for exit in problem.exits])
    return {
        exit.name: {
            "at": exit.at,
            "out": float(totals.points[point].out),
            "cleared": _cleared(series.t, out, inside, driver.few, time),
            "opened": exit.opens_at if 0 < exit.opens_at <= (time or driver.t) else None,
            "closed": exit.closes_at if exit.closes_at <= (time or driver.t) else None,
            "peak_flow": float(totals.points[point].peak_flow),
            "flow": (np.diff(np.interp(edges, series.t, out)) / edges[1:2]).tolist(),
        }
        for exit, point, out, inside in zip(problem.exits, points, series.out, heading, strict=True)
    }


def _cleared(
    t: FloatArray, out: FloatArray, inside: float, few: float, evacuation_time: float | None
) -> float | None:
    """When all but `few` of an exit's users had passed. None if it had none, or still has."""
    level = out[-1] + inside - few
    if level <= 0 or (inside > few and evacuation_time is None):
        return None
    after = min(max(int(out.searchsorted(level)), 1), len(t) - 1)
    time = float(np.interp(level, out[after - 1 : after + 1], t[after - 1 : after + 1]))
    return time if evacuation_time is None else min(time, evacuation_time)

"""The figures of a finished run, in the user's units."""

from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._scenario.advice import scenario_warnings, speed_fit
from hughes._simulation.driver import MILESTONES, Driver
from hughes._simulation.result import RUN_FORMAT
from hughes._version import __version__

_FLOW_INTERVALS = 12


def summarise(driver: Driver, series: FloatArray) -> dict[str, Any]:
    scenario, units, tally = driver.scenario, driver.units, driver.run.tally
    people, state = driver.problem.people, tally.state
    times = (tally.milestone_times * units.time).tolist()
    evacuation_time = driver.evacuation_time()
    milestones = {
        name: times[index] if index < min(state.reached, len(times) - 1) else None
        for index, name in enumerate(MILESTONES)
    }
    out_left, out_right = (float(exit.out) * units.people for exit in (tally.left, tally.right))
    inside_left, inside_right = driver.people_inside()
    remaining = inside_left + inside_right
    few = scenario.time.empty_fraction * people
    trapped = 0.0 if state.is_evacuated else driver.trapped() * units.people
    closed_left, closed_right = (
        exit.closes_at if exit.closes_at <= (evacuation_time or driver.t) else None
        for exit in driver.problem.exits
    )

    warnings = scenario_warnings(scenario)
    if trapped > few:
        warnings.append(f"{trapped:.4g} of {people:.4g} people are trapped behind a closed exit")
    t = series[:, 0]
    return {
        "format": RUN_FORMAT,
        "version": __version__,
        "name": scenario.name,
        "units": scenario.units,
        "mode": scenario.turning_curve.mode,
        "status": "evacuated"
        if state.is_evacuated
        else "stalled"
        if driver.is_stalled
        else "end-time",
        "evacuation_time": evacuation_time,
        **milestones,
        "final_time": driver.t,
        "people": people,
        "out_left": out_left,
        "out_right": out_right,
        "remaining": remaining,
        "trapped": trapped,
        "turned": float(tally.turns.total + abs(tally.turns.pending)) * units.people,
        "cleared_left": _cleared(t, series[:, 3], inside_left, few, evacuation_time),
        "cleared_right": _cleared(t, series[:, 4], inside_right, few, evacuation_time),
        "closed_left": closed_left,
        "closed_right": closed_right,
        "peak_flow_left": float(tally.left.peak_flow) * units.flow,
        "peak_flow_right": float(tally.right.peak_flow) * units.flow,
        "peak_density": float(state.peak_density) * units.density,
        "mass_error": abs(remaining + out_left + out_right - people) / (people or 1.0),
        "cells": units.cells,
        "steps": int(state.steps),
        "exit_flow": _exit_flow(series, evacuation_time or driver.t),
        "speed_fit": speed_fit(scenario),
        "warnings": warnings,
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


def _exit_flow(series: FloatArray, until: float) -> dict[str, list[float]]:
    """Each exit's mean flow between the times `t`."""
    if until == 0:
        return {"t": [0.0], "left": [], "right": []}
    edges = np.arange(_FLOW_INTERVALS + 1) * (until / _FLOW_INTERVALS)
    left, right = (np.interp(edges, series[:, 0], series[:, column]) for column in (3, 4))
    return {
        "t": edges.tolist(),
        "left": ((left[1:] - left[:-1]) / edges[1]).tolist(),
        "right": ((right[1:] - right[:-1]) / edges[1]).tolist(),
    }

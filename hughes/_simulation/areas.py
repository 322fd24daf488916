"""When each area is clear, how crowded it gets, and for how long."""

import math
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.areas import CONGESTED_DENSITY, CONGESTED_SHARE, LEVELS, Area, levels_of
from hughes._recording.method import TooMuchWorkError
from hughes._recording.occupancy import Occupancy
from hughes._scenario.interface import is_smooth
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.following import Tracks
from hughes._simulation.ladder import Ladder
from hughes._simulation.methods import bare_tracking, end_of, events_for, is_tracked
from hughes._simulation.target import Emptying, against_target, undecided, with_walkers

_LEVELS_FOR_THE_GRID, _EVENTS = 128, 1_000_000
_SLIVER = 1e-6  # of a bin

_Spans = tuple[tuple[float, float], ...]


def areas_summary(
    scenario: Scenario, driver: Driver, summary: dict[str, Any], on_progress: OnProgress
) -> dict[str, Any]:
    """Before the driver runs on."""
    own = _occupancy(driver)
    checks = _checks(scenario, on_progress) if scenario.numerics.check else []
    until = summary["evacuation_time"] or summary["stall_time"] or driver.t
    is_cut_short = driver.status == "end-time"

    def clearing(spans: _Spans, to_leave: FloatArray) -> tuple[float | None, float | None]:
        found = None if is_cut_short else own.cleared(to_leave, driver.few)
        time, step = found or (None, 0.0)
        others = [check.cleared(check.yet_to_leave(spans), driver.few) for check in checks]
        if time is None or not others or None in others:
            return time, None
        *_, finest = times = [other[0] for other in filter(None, others)]
        base = time if is_tracked(scenario) else finest
        error = abs(time - base) + 2 * max(abs(base - other) for other in times)
        return time, float(error + step + bool(time) * _blur(own, spans))

    figures = {}
    for area in driver.problem.areas:
        to_leave = own.yet_to_leave(area.spans)
        time, error = clearing(area.spans, to_leave)
        counts_in_part = is_smooth(scenario) and time is not None
        emptying = Emptying(time, error, own.t, to_leave, is_cut_short, counts_in_part)
        verdict = against_target(area.target, emptying)
        if is_cut_short and (verdict["remaining_at_target"] or 0) <= driver.few:
            verdict = undecided(area.target)  # more people may yet come
        figures[area.name] = {
            "cleared": time,
            "time_error": error,
            **verdict,
            **_crowding(own, area, until if time is None else time, until),
        }
        if area.forecourts:
            time, error = clearing(area.forecourts, own.yet_to_leave(area.forecourts))
            figures[area.name]["forecourts"] = {"cleared": time, "time_error": error}
    return figures


def _occupancy(driver: Driver) -> Occupancy:
    return Occupancy(driver.problem, driver.record.census, driver.record.read_census(driver.t))


def _checks(scenario: Scenario, on_progress: OnProgress) -> list[Occupancy]:
    """By front tracking at two resolutions, from the coarser."""

    def run(levels: int, most_events: float) -> Driver:
        driver = bare_tracking(scenario, levels, end_of(scenario), most_events, None, True)
        return driver.run_to_the_end(on_progress=lambda _: on_progress(1.0))

    try:
        if is_tracked(scenario):
            levels = scenario.numerics.levels // 2
            finer = run(levels, math.inf)
        else:
            levels = min(scenario.numerics.levels, _LEVELS_FOR_THE_GRID)
            levels, finer = Ladder().finest(run, levels, events_for(scenario, _EVENTS))
        return [_occupancy(run(levels // 2, math.inf)), _occupancy(finer)]
    except TooMuchWorkError:
        return []


def _blur(own: Occupancy, spans: _Spans) -> float:
    """The time to walk across a bin that one of their ends cuts."""
    ends = np.setdiff1d(spans, own.problem.points)
    bins = (own.edges.searchsorted(ends) - 1).tolist()
    return max((own.lengths[n] / own.sections[n].speed_law.free_speed for n in bins), default=0.0)


def _crowding(own: Occupancy, area: Area, cleared: float, until: float) -> dict[str, Any]:
    floors = own.floors(area.spans)
    bins = np.flatnonzero(floors > _SLIVER * floors.max())
    density = own.density[:, bins]
    means = density @ floors[bins] / floors[bins].sum()
    times = np.bincount(levels_of(means, area.scale), _durations(own.t, cleared), len(LEVELS))
    share = float((_durations(own.t, until) @ (density > CONGESTED_DENSITY)).max() / (until or 1))
    jam = max(own.sections[n].speed_law.jam_density for n in bins.tolist())
    return {
        "peak_density": float(density.max()),
        "peak_mean_density": float(means.max()),
        "scale": area.scale,
        "time_at_level": dict(zip(LEVELS, times.tolist(), strict=True)),
        "congestion": {
            "share": share,
            "significant": share > CONGESTED_SHARE if jam > CONGESTED_DENSITY else None,
            "jam_density": jam,
        },
    }


def _durations(t: FloatArray, until: float) -> FloatArray:
    """For which each row stands."""
    return np.diff(np.concatenate(([0.0], (t[:-1] + t[1:]) / 2, [until])).clip(0, until))


def count_walkers(driver: Driver, tracks: Tracks, summary: dict[str, Any]) -> None:
    """An area is not clear before the walkers have left it."""
    first, (interval, paths) = len(tracks.persons.rooms), tracks.frames
    for area in driver.problem.areas:
        figures = summary["areas"][area.name]
        figures["last_walker"] = None
        for path, (name, walker) in zip(paths[first:], summary["walkers"].items(), strict=True):
            inside = np.flatnonzero(sum((start < path) & (path < end) for start, end in area.spans))
            if not len(inside):
                continue
            is_stuck = walker["time"] is None and np.isnan(path[inside[-1] + 1 :][:1]).all()
            time = (
                None if is_stuck else min((inside[-1] + 0.5) * interval, walker["time"] or math.inf)
            )
            error = interval / 2 + (walker["time_error"] or 0.0)
            figures |= with_walkers(figures, [(time and float(time), error)], driver.end)
            if figures["cleared"] is not None and (time is None or time > figures["cleared"]):
                figures["cleared"], figures["time_error"] = time and float(time), time and error
                figures["last_walker"] = name

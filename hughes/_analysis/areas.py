"""When each area is clear, how crowded it gets, and for how long."""

import math
from itertools import repeat

import numpy as np

from hughes._analysis.occupancy import Occupancy, Presence, Spans
from hughes._analysis.people.following import Tracks
from hughes._analysis.summary_types import (
    AreaExtras,
    AreaFigures,
    Clearing,
    Crowding,
    TargetFigures,
    WalkerFigures,
)
from hughes._analysis.target import Emptying, against_target, undecided, with_walkers
from hughes._arrays import FloatArray
from hughes._model.areas import CONGESTED_DENSITY, CONGESTED_SHARE, LEVELS, Area, levels_of
from hughes._model.problem import Problem
from hughes._scenario.interface import is_smooth
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver
from hughes._simulation.simulate import CheckedRun

_INTERVALS = 200  # for which the mean density is kept


def areas_summary(run: CheckedRun) -> dict[str, AreaFigures]:
    """Return the crowd's figures in each area. The driver must not have run on yet."""
    scenario, driver = run.scenario, run.driver
    if not scenario.areas:
        return {}
    own, is_cut_short = Occupancy(driver), driver.status == "end-time"
    checks = [] if is_cut_short else [Occupancy(check) for check in run.verdict.checks()]
    until = driver.record.evacuation_time() or driver.stalled_at or driver.t

    def clearing(to_leave: list[FloatArray], blur: float) -> Clearing:
        """`to_leave` holds the run's own count, and then those of its checks."""
        found, *others = map(Occupancy.cleared, [own, *checks], to_leave, repeat(driver.few))
        if found is None or is_cut_short:
            return Clearing(cleared=None, time_error=None)
        time, step = found
        error = run.error_of(time, [other and other[0] for other in others])
        blur = float(step + bool(time) * blur)
        return Clearing(cleared=time, time_error=None if error is None else error + blur)

    figures: dict[str, AreaFigures] = {}
    for area in driver.problem.areas:
        presence, *_ = every = [one.presence(area.spans) for one in (own, *checks)]
        clear = clearing([one.to_leave for one in every], _blur(own, area.spans))
        time = clear["cleared"]
        verdict = area_verdict(
            scenario, area, clear, own.t, presence.to_leave, is_cut_short, driver.few
        )
        extras = AreaExtras()
        if driver.problem.chain_count:
            extras["forecourts"] = clearing([one.to_leave_forecourts for one in every], 0.0)
        crowding = _crowding(own, presence, area.scale, until if time is None else time, until)
        figures[area.name] = {**clear, **verdict, **crowding, **extras}
    return figures


def area_verdict(
    scenario: Scenario,
    area: Area,
    clear: Clearing,
    t: FloatArray,
    to_leave: FloatArray,
    is_cut_short: bool,
    few: float,
) -> TargetFigures:
    time, error = clear["cleared"], clear["time_error"]
    counts_in_part = is_smooth(scenario) and time is not None
    verdict = against_target(
        area.target, Emptying(time, error, t, to_leave, is_cut_short, counts_in_part)
    )
    may_fill_again = is_cut_short and (verdict["remaining_at_target"] or 0) <= few
    return undecided(area.target) if may_fill_again else verdict


def _blur(own: Occupancy, spans: Spans) -> float:
    """Return the time to walk across a bin that an end of the spans cuts."""
    ends = np.setdiff1d(spans, own.problem.points)
    bins = (own.edges.searchsorted(ends) - 1).tolist()
    return max((own.lengths[n] / own.sections[n].speed_law.free_speed for n in bins), default=0.0)


def _crowding(
    own: Occupancy, presence: Presence, scale: str, cleared: float, until: float
) -> Crowding:
    congested = (_durations(own.t, until) @ (presence.density > CONGESTED_DENSITY)).max()
    jam = max(own.sections[n].speed_law.jam_density for n in presence.bins.tolist())
    counts = own.t, presence.people, presence.density.max(axis=1)
    return crowding_of(*counts, presence.floor, congested, jam, scale, cleared, until)


def crowding_of(
    t: FloatArray,
    people: FloatArray,
    peaks: FloatArray,
    floor: float,
    congested: float,
    jam: float,
    scale: str,
    cleared: float,
    until: float,
) -> Crowding:
    """Judge an area by its head count and its greatest density over time.

    `congested` is the longest time that any of its spots spends above the density of congestion.
    """

    def time_at_levels(densities: FloatArray) -> dict[str, float]:
        times = np.bincount(levels_of(densities, scale), _durations(t, cleared), len(LEVELS))
        return dict(zip(LEVELS, times.tolist(), strict=True))

    means, share = people.clip(0) / floor, float(congested / (until or 1))
    middles = (np.arange(_INTERVALS) + 0.5) * until / _INTERVALS
    return {
        "peak_density": float(peaks.max()),
        "peak_mean_density": float(means.max()),
        "floor": float(floor),
        "scale": scale,
        "time_at_level": time_at_levels(means),
        "spot_time_at_level": time_at_levels(peaks),
        "congestion": {
            "share": share,
            "significant": share > CONGESTED_SHARE if jam > CONGESTED_DENSITY else None,
            "jam_density": jam,
        },
        "mean_density": {
            "until": until,
            "values": np.interp(middles, t, means).round(4).tolist(),
        },
    }


def _durations(t: FloatArray, until: float) -> FloatArray:
    """Return the length of time that each sampled row represents."""
    return np.diff(np.concatenate(([0.0], (t[:-1] + t[1:]) / 2, [until])).clip(0, until))


def areas_with_walkers(
    areas: dict[str, AreaFigures], driver: Driver, tracks: Tracks, walkers: dict[str, WalkerFigures]
) -> dict[str, AreaFigures]:
    """Return the areas' figures with the walkers, since none is clear before they have left it."""
    if not areas:
        return {}
    paths = [_where_they_belong(driver.problem, x) for x in tracks.frames.x[-len(walkers) :]]
    counted, ends = {}, tracks.followed_until(driver.end)
    for area in driver.problem.areas:
        figures: AreaFigures = {**areas[area.name], "last_walker": None}
        for path, end, (name, walker) in zip(paths, ends, walkers.items(), strict=True):
            if (stay := _stay_in(area, path, tracks.frames.interval, walker)) is None:
                continue
            (time, error), cleared = stay, figures["cleared"]
            figures = {**figures, **with_walkers(figures, [(time, error, end)])}
            if cleared is not None and (time is None or time > cleared):
                figures = {
                    **figures,
                    "cleared": time,
                    "time_error": None if time is None else error,
                    "last_walker": name,
                }
        counted[area.name] = figures
    return counted


def _where_they_belong(problem: Problem, path: FloatArray) -> FloatArray:
    """Replace each position in a forecourt by the last one before it that was in none."""
    is_waiting = np.zeros(len(path), bool)
    for side in ("left", "right"):  # a position on a point is in both of its stretches
        stretches = (problem.points.searchsorted(path, side) - 1).clip(0, len(problem.points) - 2)
        is_waiting |= (problem.forecourt_numbers[stretches] >= 0) & ~np.isnan(path)
    return np.asarray(path[np.maximum.accumulate(np.arange(len(path)) * ~is_waiting)])


def _stay_in(
    area: Area, path: FloatArray, interval: float, walker: WalkerFigures
) -> tuple[float | None, float] | None:
    """Return when a walker leaves the area, if ever, and the error. None if they never enter it."""
    inside = np.flatnonzero(sum((start < path) & (path < end) for start, end in area.spans))
    if not len(inside):
        return None
    error = interval / 2 + (walker["time_error"] or 0.0)
    if walker["time"] is None and np.isnan(path[inside[-1] + 1 :][:1]).all():
        return None, error
    return float(min((inside[-1] + 0.5) * interval, walker["time"] or math.inf)), error

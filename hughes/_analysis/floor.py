"""The figures, the series and the density map of a finished run on a floor."""

import math
from typing import NamedTuple

import numpy as np

from hughes._analysis.areas import area_verdict, crowding_of
from hughes._analysis.exits import Ends, exit_figures
from hughes._analysis.run import MOST_ROOMS_KEPT
from hughes._analysis.summary_types import AreaExtras, AreaFigures, Clearing, Figures
from hughes._arrays import FloatArray
from hughes._floor.logbook import time_of_fall
from hughes._floor.run import FloorRun
from hughes._floor.state import FIRST_OUT, INSIDE, WAITING
from hughes._model.areas import OCCUPIED
from hughes._model.floor.fields import OUTSIDE, FloorMap, locate
from hughes._recording.record import HALF_A_PERSON, MILESTONES
from hughes._scenario.scenario import Scenario

_SERIES_ROWS = 3072
_PIXELS_PER_VERTEX, _SPARE_PIXELS = 2, 40_000  # at most, where the floor fills little of its box


class FloorTimes(NamedTuple):
    """The times of a run that get an error: the evacuation, the last person, and each area's."""

    times: list[float | None]
    tails: list[float]  # for each, how long the last hundredth of its people took


def times_on_floor(run: FloorRun) -> FloorTimes:
    (t, rows), first = run.logbook.read(), FIRST_OUT + len(run.problem.exits)
    counts = rows[:, [INSIDE, INSIDE, *range(first, rows.shape[1], 2)]].T
    times = [run.evacuation_time, time_of_fall(t, counts[1], HALF_A_PERSON)]
    # If the run is cut short, more people may yet come into an area.
    times += [time_of_fall(t, count, run.few) if run.is_decided else None for count in counts[2:]]
    starts = (time_of_fall(t, count, count.max() / 100) for count in counts)
    tails = [
        max((end or 0) - (start or math.inf), 0.0) for start, end in zip(starts, times, strict=True)
    ]
    return FloorTimes(times, tails)


def floor_figures(run: FloorRun, spacing: float) -> Figures:
    problem, (t, rows), time = run.problem, run.logbook.read(), run.evacuation_time
    out, heading = rows[:, FIRST_OUT : FIRST_OUT + len(problem.exits)].T, run.heading()
    is_whole = np.diff(t) > 0.01 * run.dt  # the flow in a shorter step is lost in rounding
    peaks = (np.diff(out)[:, is_whole] / np.diff(t)[is_whole]).max(axis=1, initial=0.0).tolist()
    exits = {
        exit.name: exit_figures(exit, t, out[n], heading[n], peaks[n], Ends(time, run.t, run.few))
        | {"width": problem.exit_lines[n].length}
        for n, exit in enumerate(problem.exits)
    }
    t50, t90, t99 = (
        time_of_fall(t, rows[:, INSIDE], share * problem.people) for share in MILESTONES.values()
    )
    return Figures(
        t50=t50,
        t90=t90,
        t99=t99,
        stall_time=run.stalled_at,
        final_time=run.t,
        people=problem.people,
        remaining=run.remaining,
        trapped=run.trapped() if time is None else 0.0,
        peak_density=float(run.floor.highest.max()),
        mass_error=float(
            abs(run.remaining + out[:, -1].sum() - problem.people) / (problem.people or 1)
        ),
        spacing=spacing,
        vertices=len(run.mesh.points),
        steps=int(run.floor.clock[0].steps),
        exits=exits,
    )


def floor_areas(
    scenario: Scenario, run: FloorRun, clearings: list[Clearing]
) -> dict[str, AreaFigures]:
    problem, floor, (t, rows) = run.problem, run.floor, run.logbook.read()
    until, figures = run.evacuation_time or run.stalled_at or run.t, dict[str, AreaFigures]()
    for number, (area, clear) in enumerate(zip(problem.areas, clearings, strict=True)):
        people, peaks = rows[:, FIRST_OUT + len(problem.exits) + 2 * number :][:, :2].T
        to_leave = np.maximum.accumulate(people[::-1])[::-1]  # counts those who are yet to come
        verdict = area_verdict(scenario, area, clear, t, to_leave, not run.is_decided, run.few)
        own = floor.area_shares["vertex"][floor.area_shares["owner"] == number]
        jam = float(floor.laws["jam_density"][floor.cells["law"][own]].max())
        congested, drawn = min(floor.congested[own].max(), until), problem.area_shapes[number].area
        cleared = until if clear["cleared"] is None else clear["cleared"]
        crowding = crowding_of(t, people, peaks, drawn, congested, jam, area.scale, cleared, until)
        figures[area.name] = {**clear, **verdict, **crowding, **AreaExtras()}
    return figures


def floor_series(run: FloorRun) -> dict[str, FloatArray]:
    t, rows = run.logbook.read()
    is_kept = np.arange(len(t))[::-1] % math.ceil(len(t) / _SERIES_ROWS) == 0
    is_kept |= np.isin(t, [0.0, *run.problem.changes])
    columns = {"remaining": INSIDE, "waiting": WAITING}
    columns |= {f"out_{exit.name}": FIRST_OUT + n for n, exit in enumerate(run.problem.exits)}
    return {"t": t[is_kept]} | {name: rows[is_kept, column] for name, column in columns.items()}


def floor_map(run: FloorRun, spacing: float) -> FloorMap:
    """Sample the film on a regular grid. The density is linear in each triangle."""
    (points, triangles, *_), problem = run.mesh, run.problem
    t, density, heading, exit, _ = map(np.array, zip(*run.frames(), strict=True))
    low, high = np.reshape(problem.outline.bounds, (2, 2))
    most = _PIXELS_PER_VERTEX * len(points) + _SPARE_PIXELS
    counts = np.ceil((high - low) / max(spacing, (np.prod(high - low) / most) ** 0.5)).clip(2)
    x, y = (low[n] + (np.arange(counts[n]) + 0.5) * (high - low)[n] / counts[n] for n in (0, 1))
    holders, weights = locate(
        points, triangles, np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    )
    corners, is_off, shape = triangles[holders], holders == OUTSIDE, (len(t), len(y), len(x))
    nearest = corners[np.arange(len(corners)), weights.argmax(axis=1)]
    weights[is_off] = np.nan
    means = sum(density[:, corners[:, n]] * weights[:, n].astype(np.float32) for n in range(3))
    degrees = np.degrees(heading).round().astype(np.int16)[:, nearest] * ~is_off
    exits = np.where(is_off, np.int8(-1), exit[:, nearest])
    x, y = x + problem.origin[0], y + problem.origin[1]
    films = np.reshape(means, shape), degrees.reshape(shape), exits.reshape(shape)
    *at_levels, last = run.floor.exposure.T
    is_left = run.floor.density > OCCUPIED * run.floor.clock[0].mean_density
    is_left |= run.floor.cells["pool"] + run.floor.later > run.few / len(points)
    last = np.where(is_left & (run.evacuation_time is None), np.inf, last.clip(max=run.t))
    maps = np.array([run.floor.highest, last, *at_levels], np.float32)[:, nearest]
    maps[:, is_off] = np.nan
    maps = maps.reshape(-1, *shape[1:])
    return FloorMap(t, y, x, *films, maps[0], maps[1], maps[2:])


def floor_rooms(run: FloorRun) -> FloatArray | None:
    """Return the people in each room, at the times of the map."""
    is_kept = 0 < len(run.problem.rooms) <= MOST_ROOMS_KEPT
    return np.array([frame.in_rooms for frame in run.frames()]).clip(0) if is_kept else None

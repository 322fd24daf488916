"""The people who were followed, in the user's names: their table, their paths and their figures."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hughes._analysis.people.following import Tracks
from hughes._analysis.run import Followed
from hughes._analysis.summary_types import (
    DoseFigures,
    Ending,
    PeopleFigures,
    TimeInside,
    WalkerFigures,
)
from hughes._arrays import FloatArray
from hughes._model.axis import Axis
from hughes._model.problem import Problem
from hughes._model.smoke import DOSE_LEVELS, THICKEST_MEASURED
from hughes._rules.line import NONE
from hughes._scenario.scenario import Scenario
from hughes._units import amount
from hughes._wording import and_more

Row = dict[str, Any]

_LEAST_DOSE = 0.003  # that is worth a warning; a hundredth of the lowest limit


def people_columns(axis: Axis) -> list[str]:
    fate = ["set_off", "entered", "exit", "time", "distance", "time_lost", "dose"]
    return ["person", "kind", "name", "stands_for", *axis.start_columns, *fate]


def followed(axis: Axis, tracks: Tracks, has_trajectories: bool) -> Followed:
    x = tracks.frames.x
    t = np.asarray((np.arange(x.shape[1]) * tracks.frames.interval).round(12), dtype=float)
    return Followed(_rows(axis, tracks), t, axis.shown(x), has_trajectories)


def _rows(axis: Axis, tracks: Tracks) -> list[Row]:
    problem, starts = axis.problem, axis.starts(tracks.fates.start)
    fates, rooms, count = tracks.fates, tracks.persons.rooms.tolist(), len(problem.walkers)
    exits = [*(exit.name for exit in problem.exits), None]
    columns: dict[str, Any] = {
        "person": range(1, len(fates.time) + 1),
        "kind": [*("crowd" if room == NONE else "room" for room in rooms), *["walker"] * count],
        "name": [*[None] * len(rooms), *(walker.name for walker in problem.walkers)],
        "stands_for": [*[tracks.persons.unit] * len(rooms), *[1.0] * count],
        **{
            key: [_rounded(start[n]) for start in starts]
            for n, key in enumerate(axis.start_columns)
        },
        "set_off": _finite(fates.set_off),
        "entered": _finite(fates.entered),
        "exit": [exits[number] for number in fates.exit],
        **{key: _finite(getattr(fates, key)) for key in ("time", "distance", "time_lost", "dose")},
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _rounded(value: Any) -> Any:
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _finite(values: FloatArray) -> list[float | None]:
    return [_rounded(value) if value < math.inf else None for value in values.tolist()]


def people_summary(
    problem: Problem, tracks: Tracks, outcome: Ending, dose_error: float | None
) -> PeopleFigures:
    """Return the figures of all who were followed, walkers included."""
    fates, first, time_error = tracks.fates, len(tracks.persons.rooms), outcome["time_error"]
    weights = np.append(np.full(first, tracks.persons.unit), np.ones(len(problem.walkers)))
    are_out = len(weights) > 0 and bool((fates.exit != NONE).all())
    walkers = dict(_walkers(problem, tracks, time_error))
    errors = [(time_error or 0.0) + tracks.blur] * first
    errors += (one["time_error"] or 0.0 for one in walkers.values())
    is_known = are_out and time_error is not None
    figures = PeopleFigures(
        time_inside=TimeInside(
            followed=len(weights),
            mean=float(np.average(fates.time, weights=weights)) if are_out else None,
            max=float(fates.time.max()) if are_out else None,
            mean_error=float(np.average(errors, weights=weights)) if is_known else None,
            max_error=_error_of_the_last(fates.time, errors) if is_known else None,
        )
    )
    if problem.smoke is not None:
        figures["dose"] = DoseFigures(
            max=float(fates.dose.max(initial=0.0)),
            max_error=dose_error,
            mean=float(fates.dose @ weights / (weights.sum() or 1.0)),
            people_over={
                name: float(weights[fates.dose > level].sum())
                for name, level in DOSE_LEVELS.items()
            },
        )
    if walkers:
        figures["walkers"] = walkers
        figures["last_walker"] = _last_walker(walkers, outcome["evacuation_time"])
    return figures


def _error_of_the_last(times: FloatArray, errors: list[float]) -> float:
    """Return the error of the greatest time, to which one who is out much sooner adds nothing."""
    return float(np.max(times - times.max() + errors))


def _walkers(
    problem: Problem, tracks: Tracks, time_error: float | None
) -> Iterator[tuple[str, WalkerFigures]]:
    """If the crowd held a walker up, the error of their time includes the run's."""
    fates, first = tracks.fates, len(tracks.persons.rooms)
    for number, walker in enumerate(problem.walkers, start=first):
        is_out, error = fates.exit[number] != NONE, tracks.errors[number - first]
        is_held = fates.time_lost[number] > error
        figures = WalkerFigures(
            exit=problem.exits[fates.exit[number]].name if is_out else None,
            time=float(fates.time[number]) if is_out else None,
            time_error=float(error + is_held * (time_error or 0.0)) if is_out else None,
            dose=float(fates.dose[number]),
        )
        yield walker.name, figures


def _last_walker(walkers: dict[str, WalkerFigures], evacuation_time: float | None) -> str | None:
    """Return the walker who is out last, or never, if that is after the crowd."""
    times = {
        name: math.inf if one["time"] is None else one["time"] for name, one in walkers.items()
    }
    name = max(times, key=times.__getitem__)
    return None if evacuation_time is None or times[name] <= evacuation_time else name


def people_warnings(
    scenario: Scenario, problem: Problem, tracks: Tracks, end: float
) -> Iterator[str]:
    """`end` is when the crowd was out, or the run ended."""
    fates, first = tracks.fates, len(tracks.persons.rooms)
    last = max(end, fates.time[fates.exit != NONE].max(initial=0.0))
    inside: dict[str, list[str]] = {}
    for one, exit, is_trapped in zip(
        problem.walkers, fates.exit[first:], tracks.are_trapped, strict=True
    ):
        if exit == NONE:
            is_cut_short = scenario.time.end is not None and not is_trapped
            reason = "raise time.end" if is_cut_short else "they can reach no exit"
            inside.setdefault(reason, []).append(f"'{one.name}'")
    for reason, names in inside.items():
        yield f"the walker {and_more(names, 1)} did not get out; {reason}"
    if scenario.smoke is None or problem.smoke is None:
        return
    if (fates.exit == NONE).any() and any(zone.air.severity[0] for zone in problem.smoke.zones):
        yield "some are still inside at the end, and their doses count only until then"
    yield from _about_clean_rooms(problem, tracks, end)
    airs, shift = {zone.air for zone in problem.smoke.zones}, scenario.smoke.shift
    ends = [zone.until + shift for zone in scenario.smoke.zones if zone.until is not None]
    if min(ends, default=math.inf) < last:
        yield (
            f"the smoke's data ends at {amount(min(ends), 's')}, but people are inside until "
            f"{amount(last, 's')}, so the air is taken to stay as it was; give data that lasts "
            "longer"
        )
    law, thickest = scenario.smoke.law, max((air.thickest(last) for air in airs), default=0.0)
    if thickest > THICKEST_MEASURED[law]:
        yield (
            f"the extinction reaches {amount(thickest, '1/m')}, but the law {law} was measured "
            f"only up to {THICKEST_MEASURED[law]:g} 1/m; the speed in thicker smoke is a guess"
        )


def _about_clean_rooms(problem: Problem, tracks: Tracks, end: float) -> Iterator[str]:
    """Warn if the air at a room's door would add to the dose, and the user has not said so."""
    rooms, people, most = tracks.persons.rooms, 0.0, 0.0
    bounds = rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    for room, first, last in zip(problem.rooms, bounds, bounds[1:], strict=False):
        if room.is_exposed is None and (zone := problem.zone_at(sum(room.span) / 2)):
            waited = tracks.fates.entered[first:last].max(initial=0.0)
            until = np.array([waited if waited < math.inf else end])
            if (dose := float(problem.zones[zone - 1].air.dose_by(until)[0])) > _LEAST_DOSE:
                people, most = people + room.people, max(most, dose)
    if people:
        yield (
            f"{amount(people)} people wait in rooms whose air is taken as clean, though that at "
            f"their doors would add up to {most:.2g} to a dose; give those rooms exposed: true, or "
            "exposed: false if they are sealed"
        )

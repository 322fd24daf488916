"""The people who were followed, in the user's names: their table, their paths and their figures."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.unrolling import Unrolled
from hughes._model.problem import Problem
from hughes._model.smoke import DOSE_LEVELS, THICKEST_MEASURED
from hughes._rules.line import NONE
from hughes._scenario.scenario import Scenario
from hughes._simulation.following import Tracks
from hughes._simulation.result import Followed
from hughes._units import amount

Row = dict[str, Any]

_INSIDE = 1e-6  # m from a corridor's end, so that a position says which corridor it is in


def is_followed(scenario: Scenario) -> bool:
    """Whether or not the user asks for it."""
    return scenario.smoke is not None or bool(scenario.walkers)


def people_columns(is_network: bool) -> list[str]:
    start = ["place", "corridor", "start"] if is_network else ["start"]
    fate = ["set_off", "entered", "exit", "time", "distance", "time_lost", "dose"]
    return ["person", "kind", "name", "stands_for", *start, *fate]


def followed(problem: Problem, tracks: Tracks, has_trajectories: bool) -> Followed:
    x = tracks.frames.x
    t = np.arange(x.shape[1]) * tracks.frames.interval
    return Followed(
        _rows(problem, tracks),
        np.asarray(t.round(12), dtype=float),
        _as_shown(problem, x),
        has_trajectories,
    )


def _as_shown(problem: Problem, x: FloatArray) -> FloatArray:
    if not isinstance(problem, NetworkProblem):
        return x
    unrolled, shown, is_inside = Unrolled(problem), x.copy(), ~np.isnan(x)
    numbers = unrolled.numbers_on_axis(x[is_inside])
    distances = np.abs(x[is_inside] - problem.corridor_ends[numbers, 0])
    if problem.line is None:
        distances = distances.clip(_INSIDE, unrolled.lengths[numbers] - _INSIDE)
        shown[is_inside] = unrolled.bounds[numbers] + distances
    else:  # a line's map hides the forecourts of its exits, so those in one stand at the exit
        starts = unrolled.bounds[[corridor.ends[0] for corridor in problem.network.corridors]]
        shown[is_inside] = starts[numbers] + distances * (numbers < len(unrolled.corridors))
    return shown


def _rows(problem: Problem, tracks: Tracks) -> list[Row]:
    fates, rooms, count = tracks.fates, tracks.persons.rooms.tolist(), len(problem.walkers)
    exits = [*(exit.name for exit in problem.exits), None]
    columns: dict[str, Any] = {
        "person": range(1, len(fates.time) + 1),
        "kind": [*("crowd" if room == NONE else "room" for room in rooms), *["walker"] * count],
        "name": [*[None] * len(rooms), *(walker.name for walker in problem.walkers)],
        "stands_for": [*[tracks.persons.unit] * len(rooms), *[1.0] * count],
        **_starts(problem, fates.start),
        "set_off": _finite(fates.set_off),
        "entered": _finite(fates.entered),
        "exit": [exits[number] for number in fates.exit],
        **{key: _finite(getattr(fates, key)) for key in ("time", "distance", "time_lost", "dose")},
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _finite(values: FloatArray) -> list[float | None]:
    return [float(f"{value:.10g}") if value < math.inf else None for value in values.tolist()]


def _starts(problem: Problem, x: FloatArray) -> dict[str, list[Any]]:
    """In a network: a place, or else a corridor and the distance from its `from`."""
    if not isinstance(problem, NetworkProblem) or problem.line is not None:
        return {"start": _finite(_as_shown(problem, x))}
    network, numbers = problem.network, Unrolled(problem).numbers_on_axis(x)
    ends = zip(problem.corridor_ends.tolist(), network.corridors, strict=True)
    names = {
        at: network.places[n].name for own, one in ends for at, n in zip(own, one.ends, strict=True)
    }
    places = [names.get(at) for at in x.tolist()]
    distances = _finite(np.abs(x - problem.corridor_ends[numbers, 0]))
    return {
        "place": places,
        "corridor": [
            None if at else network.corridors[n].name for at, n in zip(places, numbers, strict=True)
        ],
        "start": [None if at else along for at, along in zip(places, distances, strict=True)],
    }


def people_summary(problem: Problem, tracks: Tracks, time_error: float | None) -> dict[str, Any]:
    """Walkers count among the people. If the crowd held one up, their error holds the run's."""
    fates, first = tracks.fates, len(tracks.persons.rooms)
    weights = np.append(np.full(first, tracks.persons.unit), np.ones(len(problem.walkers)))
    are_out = len(weights) > 0 and bool((fates.exit != NONE).all())
    walkers: dict[str, Row] = {}
    for number, walker in enumerate(problem.walkers, start=first):
        is_out, error = fates.exit[number] != NONE, tracks.errors[number - first]
        is_held = fates.time_lost[number] > error
        walkers[walker.name] = {
            "exit": problem.exits[fates.exit[number]].name if is_out else None,
            "time": float(fates.time[number]) if is_out else None,
            "time_error": float(error + is_held * (time_error or 0.0)) if is_out else None,
            "dose": float(fates.dose[number]),
        }
    errors = [(time_error or 0.0) + tracks.blur] * first
    errors += (one["time_error"] for one in walkers.values())
    is_known = are_out and time_error is not None
    figures: dict[str, Any] = {
        "time_inside": {
            "followed": len(weights),
            "mean": float(np.average(fates.time, weights=weights)) if are_out else None,
            "max": float(fates.time.max()) if are_out else None,
            "mean_error": float(np.average(errors, weights=weights)) if is_known else None,
            "max_error": max(errors) if is_known else None,
        }
    }
    if problem.smoke is not None:
        figures["dose"] = {
            "max": float(fates.dose.max(initial=0.0)),
            "mean": float(fates.dose @ weights / (weights.sum() or 1.0)),
            "people_over": {
                name: float(weights[fates.dose > level].sum())
                for name, level in DOSE_LEVELS.items()
            },
        }
    return figures | ({"walkers": walkers} if walkers else {})


def people_warnings(
    scenario: Scenario, problem: Problem, tracks: Tracks, end: float
) -> Iterator[str]:
    """`end` is when the crowd was out, or the run ended."""
    fates, first = tracks.fates, len(tracks.persons.rooms)
    last = max(end, fates.time[fates.exit != NONE].max(initial=0.0))
    inside = [
        one.name
        for one, exit in zip(problem.walkers, fates.exit[first:], strict=True)
        if exit == NONE
    ]
    if inside:
        fix = "raise time.end" if scenario.time.end is not None else "they can reach no exit"
        more = f" and {len(inside) - 1} more" * (len(inside) > 1)
        yield f"the walker '{inside[0]}'{more} did not get out; {fix}"
    if scenario.smoke is None or problem.smoke is None:
        return
    if (fates.exit == NONE).any() and any(zone.air.severity[0] for zone in problem.smoke.zones):
        yield "some are still inside at the end, and their doses count only until then"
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

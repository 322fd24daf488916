"""Who is followed, and where each of their parcels starts."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._jit import new_records
from hughes._model.delays import readiness
from hughes._model.problem import Problem
from hughes._people.film import Film
from hughes._people.parcels import Parcel
from hughes._rules.line import NONE

MOST_FOLLOWED = 10_000
_FEWEST_COUNTED = 10  # without units, a smaller crowd is not counted in persons
_TRACERS = 100  # that then stand for it
_DELAY_PIECES = 2048


class Persons(NamedTuple):
    """Each stands for an equal part of a group, or of a room. The groups come first."""

    unit: float  # the people for whom each counts
    rooms: IntArray  # NONE for those who start in a corridor
    firsts: FloatArray  # the people before each: on their left, or in their room
    parts: FloatArray  # the people whom each stands for


def persons_of(problem: Problem, is_in_persons: bool) -> Persons:
    """Whole head counts are kept. Others are rounded, up and down in turn."""
    masses = problem.people_in_pieces()
    is_last = (masses > 0) & np.append(masses[1:] == 0, True)
    ends = masses.cumsum()[is_last]
    sizes = np.append(np.diff(ends, prepend=0.0), [room.people for room in problem.rooms])
    total, unit = problem.people, 1.0
    if total > MOST_FOLLOWED:
        unit = total / MOST_FOLLOWED
    elif total < (1 if is_in_persons else _FEWEST_COUNTED):
        unit = (total / (1 if is_in_persons else _TRACERS)) or 1.0
    counts = np.diff(np.floor(sizes.cumsum() / unit + 0.5 + 1e-9), prepend=0.0).astype(int)
    sources = np.arange(len(sizes)).repeat(counts)
    parts = sizes[sources] / counts[sources]
    before = np.append(ends - sizes[: len(ends)], np.zeros(len(problem.rooms)))[sources]
    firsts = before + parts * (np.arange(len(sources)) - (counts.cumsum() - counts)[sources])
    return Persons(unit, np.maximum(sources - len(ends), NONE).astype(np.int64), firsts, parts)


def ranks_of(persons: Persons, count: int) -> FloatArray:
    """A row for each person, with the mid-quantiles of `count` equal parcels."""
    return persons.firsts[:, None] + persons.parts[:, None] * (np.arange(count) + 0.5) / count


def new_parcels(problem: Problem, film: Film, persons: Persons, count: int) -> Records:
    """One that never leaves its room has an infinite time."""
    ranks, rooms = ranks_of(persons, count).ravel(), persons.rooms.repeat(count)
    weights = persons.parts.repeat(count) / count
    parcels = new_records(Parcel, len(ranks), person=NONE, node=NONE, exit=NONE, weight=weights)
    bounds = rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    _place_in_corridors(problem, film, parcels[: bounds[0]], ranks[: bounds[0]])
    for room in np.unique(rooms[bounds[0] :]).tolist():
        own, door = slice(*bounds[room : room + 2]), film.nodes.first_door + 2 * room
        released = film.taken[door] + film.taken[door + 1]
        rows = (released.searchsorted(ranks[own]) - 1).clip(0, len(film.t) - 2)
        shares = (ranks[own] - released[rows]) / np.diff(released)[rows].clip(1e-300)
        times = film.t[rows] + np.diff(film.t)[rows] * shares.clip(0, 1)
        parcels["t"][own] = np.where(ranks[own] <= released[-1], times, np.inf)
        parcels["row"][own], parcels["node"][own] = rows, film.nodes.first_room + room
    return parcels


def _place_in_corridors(problem: Problem, film: Film, parcels: Records, ranks: FloatArray) -> None:
    (edges, first, last), masses = problem.crowd_between_points, problem.people_in_pieces()
    pieces = masses.cumsum().searchsorted(ranks).clip(max=len(masses) - 1)
    before = masses.cumsum() - masses
    share, low, high = (
        ((ranks - before[pieces]) / masses[pieces]).clip(0, 1),
        first[pieces],
        last[pieces],
    )
    # The root of a quadratic, since the density is linear within a piece.
    divisor = low + np.sqrt(low**2 + share * (high**2 - low**2))
    along = share * (low + high) / divisor.clip(1e-300)
    stretches = problem.points.searchsorted(edges[pieces], side="right") - 1
    parcels["x"] = edges[pieces] + np.diff(edges)[pieces] * along - problem.span[0]
    parcels["stretch"] = stretches
    parcels["label"] = ranks - before[edges.searchsorted(problem.points[stretches])]


def ready_times(problem: Problem, rooms: IntArray, ranks: FloatArray) -> FloatArray:
    """When those of these ranks in these rooms set off."""
    times = np.zeros(len(rooms))
    bounds = rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    for room, first, last in zip(problem.rooms, bounds, bounds[1:], strict=False):
        if first < last:
            ready = readiness(room.delay, _DELAY_PIECES)
            times[first:last] = np.interp(
                ranks[first:last] / room.people, ready.shares, ready.times
            )
    return times

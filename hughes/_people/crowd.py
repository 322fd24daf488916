"""The crowd's own people, each followed by one parcel of the part that they stand for.

That is the middle one, unless their count would then stray from the run's. It does where streams
merge: the first people of twenty equal rooms would all leave at one instant.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._model.problem import Problem
from hughes._people.film import Film
from hughes._people.parcels import Frames, carry_parcels
from hughes._people.starts import Persons, new_parcels, ranks_of, ready_times
from hughes._rules.agenda import filled_agenda
from hughes._rules.line import NONE

NO_FRAMES = Frames(1.0, np.zeros((0, 0)))

_STEPS_PER_CALL = 1_000_000  # compiled code ignores Ctrl-C
_MOST_STEPS, _MOST_PARCELS = 4_000_000, 150_000  # for a choice among parcels
_FEWEST_EACH, _MOST_EACH = 3, 33
_STRAY = 0.005  # of the crowd, besides one person
_STRAY_AT_AN_EXIT = 0.75  # persons
_CHECKS = 1024  # times at which the counts are compared
_STRESS = 4.0  # on a check that still strays after a round, to leave a local optimum
_PULL = 1e-3  # toward the middle parcel
#: In each round of the choice: the weight of the exits' totals, beside that of all the checks.
_ROUNDS = (0.02, 0.02, 0.1, 0.3, 1.0, 3.0, 3.0, 3.0)


class Picks(NamedTuple):
    each: int  # person has so many parcels
    taken: IntArray  # which of those is followed
    are_out: bool  # all of those, by the end of the film


class Fates(NamedTuple):
    """An entry for each person. A time that has not come is infinite."""

    start: FloatArray  # on the problem's axis
    set_off: FloatArray
    entered: FloatArray  # the corridor
    exit: IntArray  # or NONE
    time: FloatArray
    distance: FloatArray
    time_lost: FloatArray
    dose: FloatArray


def _carry(film: Film, parcels: Records, frames: Frames) -> int:
    """Return the number of steps."""
    agenda, dealt, total = filled_agenda(parcels["t"]), np.zeros(len(film.taken)), 0
    while steps := carry_parcels(film, parcels, agenda, dealt, frames, _STEPS_PER_CALL):
        total += steps
    return total


def _exit_times(parcels: Records) -> FloatArray:
    return np.where(parcels["exit"] == NONE, np.inf, parcels["t"])


def pick_parcels(problem: Problem, film: Film, persons: Persons, is_emptied: bool) -> Picks:
    middles = new_parcels(problem, film, persons, 1)
    steps, times = _carry(film, middles, NO_FRAMES), np.sort(_exit_times(middles))
    out = film.passed[film.nodes.first_exit :] / persons.unit
    total, times = out.sum(axis=0), times[times < np.inf]
    strays = np.abs(np.interp(times, film.t, total) - np.arange(len(times)) - 0.5) + 0.5
    counts = np.bincount(middles["exit"] + 1, minlength=len(out) + 1)[1:]
    is_close = strays.max(initial=0) <= 1 + _STRAY * len(middles)
    if is_close and np.abs(counts - out[:, -1]).max() <= _STRAY_AT_AN_EXIT:
        return Picks(1, np.zeros(len(middles), dtype=np.int64), len(times) == len(middles))
    count = min(_MOST_STEPS // max(steps, 1), _MOST_PARCELS // len(middles), _MOST_EACH)
    count = max(count, _FEWEST_EACH) - 1 | 1
    parcels = new_parcels(problem, film, persons, count)
    _carry(film, parcels, NO_FRAMES)
    times, exits = _exit_times(parcels).reshape(-1, count), parcels["exit"].reshape(-1, count)
    checks = np.interp((np.arange(_CHECKS) + 0.5) * total[-1] / _CHECKS, total, film.t)
    wanted = np.interp(checks, film.t, total)
    taken = _closest(checks.searchsorted(times), exits, wanted, out[:, -1], is_emptied)
    return Picks(count, taken, bool((exits[np.arange(len(exits)), taken] != NONE).all()))


def _closest(
    checks: IntArray, exits: IntArray, wanted: FloatArray, totals: FloatArray, is_emptied: bool
) -> IntArray:
    """Least squares on the counts, by one person at a time, from the middle parcels.

    `checks` holds the first check at which each parcel is out, and `exits` its exit.
    """
    people, count = checks.shape
    taken, every = np.full(people, count // 2, dtype=np.int64), np.arange(people)
    excess = np.bincount(checks[every, taken], minlength=_CHECKS + 1).cumsum() - np.append(
        wanted, 0
    )
    at_exits = np.bincount(exits[every, taken] % (len(totals) + 1), minlength=len(totals) + 1)
    at_exits = at_exits - np.append(totals, 0 if is_emptied else people - totals.sum())
    pulls = _PULL * np.abs(np.arange(count) - count // 2) + 1e9 * (is_emptied & (exits == NONE))
    lows, highs = checks.min(axis=1), checks.max(axis=1)
    free = np.flatnonzero((lows < highs) | (np.ptp(exits, axis=1) > 0)).tolist()
    stress = np.ones(_CHECKS + 1)
    for weight in _ROUNDS:
        for person in free:
            own, ways, low = checks[person], exits[person], lows[person]
            excess[own[taken[person]] : highs[person]] -= 1
            at_exits[ways[taken[person]]] -= 1
            between = slice(low, highs[person])
            gains = np.append(0.0, (stress[between] * (2 * excess[between] + 1)).cumsum())
            costs = weight * _CHECKS * 2 * at_exits[ways] - gains[own - low] + pulls[person]
            taken[person] = best = costs.argmin()
            excess[own[best] : highs[person]] += 1
            at_exits[ways[best]] += 1
        stress[np.abs(excess) > 1 + _STRAY * people] *= _STRESS
    return taken


def follow_crowd(
    problem: Problem, film: Film, persons: Persons, picks: Picks, frames: Frames
) -> Fates:
    parcels, every = new_parcels(problem, film, persons, picks.each), np.arange(len(picks.taken))
    chosen = every * picks.each + picks.taken
    parcels["person"][chosen] = every
    starts = parcels[chosen]
    _carry(film, parcels, frames)
    ends, ranks = parcels[chosen], ranks_of(persons, picks.each)[every, picks.taken]
    set_off = ready_times(problem, persons.rooms, ranks)
    entered, times = np.maximum(starts["t"], set_off), _exit_times(ends)
    doors = np.array([*(sum(room.span) / 2 for room in problem.rooms), np.nan])
    in_rooms = _doses_in_rooms(problem, persons.rooms, entered.clip(max=film.t[-1]))
    return Fates(
        start=np.where(persons.rooms == NONE, starts["x"] + problem.span[0], doors[persons.rooms]),
        set_off=set_off,
        entered=entered,
        exit=ends["exit"],
        time=np.maximum(times, entered),
        distance=ends["distance"],
        time_lost=(times.clip(max=film.t[-1]) - set_off - ends["free_time"]).clip(0),
        dose=ends["dose"] + in_rooms,
    )


def _doses_in_rooms(problem: Problem, rooms: IntArray, until: FloatArray) -> FloatArray:
    doses, bounds = np.zeros(len(rooms)), rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    for room, first, last in zip(problem.rooms, bounds, bounds[1:], strict=False):
        if room.is_exposed and (air := problem.air_at(sum(room.span) / 2)) is not None:
            doses[first:last] = air.dose_by(until[first:last])
    return doses

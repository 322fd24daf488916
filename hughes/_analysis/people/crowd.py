"""The crowd's own people, each followed by one parcel of the part that they stand for.

That is the middle one, unless their count would then stray from the run's. It does where streams
merge: the first people of twenty equal rooms would all leave at one instant.
"""

from typing import NamedTuple

import numpy as np

from hughes._analysis.people.counts import CumulativeCounts
from hughes._analysis.people.parcels import Frames, Parcel, carry_parcels
from hughes._arrays import FloatArray, IntArray, Records
from hughes._jit import new_records
from hughes._model.delays import readiness
from hughes._model.problem import Problem
from hughes._rules.agenda import filled_agenda
from hughes._rules.line import NONE

MOST_FOLLOWED = 10_000
_FEWEST_COUNTED = 10  # without units, a smaller crowd is not counted in persons
_TRACERS = 100  # that then stand for it
_DELAY_PIECES = 2048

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


def new_parcels(
    problem: Problem, counts: CumulativeCounts, persons: Persons, count: int
) -> Records:
    """One that never leaves its room has an infinite time."""
    ranks, rooms = ranks_of(persons, count).ravel(), persons.rooms.repeat(count)
    weights = persons.parts.repeat(count) / count
    parcels = new_records(Parcel, len(ranks), person=NONE, node=NONE, exit=NONE, weight=weights)
    bounds = rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    _place_in_corridors(problem, counts, parcels[: bounds[0]], ranks[: bounds[0]])
    for room in np.unique(rooms[bounds[0] :]).tolist():
        own, door = slice(*bounds[room : room + 2]), counts.nodes.first_door + 2 * room
        released = counts.taken[door] + counts.taken[door + 1]
        rows = (released.searchsorted(ranks[own]) - 1).clip(0, len(counts.t) - 2)
        shares = (ranks[own] - released[rows]) / np.diff(released)[rows].clip(1e-300)
        times = counts.t[rows] + np.diff(counts.t)[rows] * shares.clip(0, 1)
        parcels["t"][own] = np.where(ranks[own] <= released[-1], times, np.inf)
        parcels["row"][own], parcels["node"][own] = rows, counts.nodes.first_room + room
        if problem.rooms[room].is_exposed:
            parcels["zone"][own] = problem.zone_at(sum(problem.rooms[room].span) / 2)
    return parcels


def _place_in_corridors(
    problem: Problem, counts: CumulativeCounts, parcels: Records, ranks: FloatArray
) -> None:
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
    parcels["stretch"], parcels["zone"] = stretches, counts.zones[stretches]
    parcels["label"] = ranks - before[edges.searchsorted(problem.points[stretches])]


def ready_times(problem: Problem, rooms: IntArray, ranks: FloatArray) -> FloatArray:
    """Return when the people of these ranks in these rooms set off."""
    times = np.zeros(len(rooms))
    bounds = rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    for room, first, last in zip(problem.rooms, bounds, bounds[1:], strict=False):
        if first < last:
            ready = readiness(room.delay, _DELAY_PIECES)
            times[first:last] = np.interp(
                ranks[first:last] / room.people, ready.shares, ready.times
            )
    return times


class Picks(NamedTuple):
    each: int  # The number of parcels into which each person is split.
    taken: IntArray  # Which of each person's parcels is followed.
    are_out: bool  # Whether all the followed parcels are out by the end of the counts.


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


def _carry(counts: CumulativeCounts, parcels: Records, frames: Frames) -> int:
    """Carry the parcels to the end of the counts, and return the number of steps."""
    agenda, dealt, total = filled_agenda(parcels["t"]), np.zeros(len(counts.taken)), 0
    while steps := carry_parcels(counts, parcels, agenda, dealt, frames, _STEPS_PER_CALL):
        total += steps
    return total


def _exit_times(parcels: Records) -> FloatArray:
    return np.where(parcels["exit"] == NONE, np.inf, parcels["t"])


def pick_parcels(
    problem: Problem, counts: CumulativeCounts, persons: Persons, is_emptied: bool
) -> Picks:
    middles = new_parcels(problem, counts, persons, 1)
    steps, times = _carry(counts, middles, NO_FRAMES), np.sort(_exit_times(middles))
    out = counts.passed[counts.nodes.first_exit :] / persons.unit
    total, times = out.sum(axis=0), times[times < np.inf]
    strays = np.abs(np.interp(times, counts.t, total) - np.arange(len(times)) - 0.5) + 0.5
    by_exit = np.bincount(middles["exit"] + 1, minlength=len(out) + 1)[1:]
    is_close = strays.max(initial=0) <= 1 + _STRAY * len(middles)
    if is_close and np.abs(by_exit - out[:, -1]).max() <= _STRAY_AT_AN_EXIT:
        return Picks(1, np.zeros(len(middles), dtype=np.int64), len(times) == len(middles))
    count = min(_MOST_STEPS // max(steps, 1), _MOST_PARCELS // len(middles), _MOST_EACH)
    count = max(count, _FEWEST_EACH) - 1 | 1
    parcels = new_parcels(problem, counts, persons, count)
    _carry(counts, parcels, NO_FRAMES)
    times, exits = _exit_times(parcels).reshape(-1, count), parcels["exit"].reshape(-1, count)
    checks = np.interp((np.arange(_CHECKS) + 0.5) * total[-1] / _CHECKS, total, counts.t)
    wanted = np.interp(checks, counts.t, total)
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
    problem: Problem, counts: CumulativeCounts, persons: Persons, picks: Picks, frames: Frames
) -> Fates:
    parcels, every = new_parcels(problem, counts, persons, picks.each), np.arange(len(picks.taken))
    chosen = every * picks.each + picks.taken
    parcels["person"][chosen] = every
    starts = parcels[chosen]
    _carry(counts, parcels, frames)
    ends, ranks = parcels[chosen], ranks_of(persons, picks.each)[every, picks.taken]
    set_off = ready_times(problem, persons.rooms, ranks)
    entered, times = np.maximum(starts["t"], set_off), _exit_times(ends)
    doors = np.array([*(sum(room.span) / 2 for room in problem.rooms), np.nan])
    in_rooms = _doses_in_rooms(problem, persons.rooms, entered.clip(max=counts.t[-1]))
    return Fates(
        start=np.where(persons.rooms == NONE, starts["x"] + problem.span[0], doors[persons.rooms]),
        set_off=set_off,
        entered=entered,
        exit=ends["exit"],
        time=np.maximum(times, entered),
        distance=ends["distance"],
        time_lost=(times.clip(max=counts.t[-1]) - set_off - ends["free_time"]).clip(0),
        dose=ends["dose"] + in_rooms,
    )


def _doses_in_rooms(problem: Problem, rooms: IntArray, until: FloatArray) -> FloatArray:
    doses, bounds = np.zeros(len(rooms)), rooms.searchsorted(np.arange(len(problem.rooms) + 1))
    for room, first, last in zip(problem.rooms, bounds, bounds[1:], strict=False):
        if room.is_exposed and (zone := problem.zone_at(sum(room.span) / 2)):
            doses[first:last] = problem.zones[zone - 1].air.dose_by(until[first:last])
    return doses

"""Parcels of the crowd, carried from stretch to stretch in the order of their times."""

import math
from typing import NamedTuple

from hughes._arrays import FloatArray, Records
from hughes._jit import entry_point, kernel
from hughes._people.film import Film, between_rows, end_labels, place_of, walks_left
from hughes._rules.agenda import Agenda, schedule
from hughes._rules.line import NONE

_NUDGE = 2e-3  # of a parcel. One that is left where the crowd has parted goes with either side.
_ROUNDING = 1e-9  # of a parcel; so little is no flow
_MOST_HOPS = 4  # between two rows, for each stretch. A coarse film may show a flow in a circle.


class Parcel:
    person: int  # who is followed by it in full, or NONE
    weight: float
    t: float
    row: int  # the time lies between this one and the next
    hops: int  # since that row
    node: int  # that it has reached, or NONE at the start in a corridor
    stretch: int
    label: float
    x: float
    exit: int  # NONE until it is out
    dose: float
    distance: float
    free_time: float  # that its distance would have taken alone


class Frames(NamedTuple):
    interval: float
    x: FloatArray  # a row for each person; NaN where they are not in a corridor


@entry_point
def carry_parcels(
    film: Film, parcels: Records, agenda: Agenda, dealt: FloatArray, frames: Frames, most: int
) -> int:
    """Take up to `most` steps, and return their number. `dealt` counts them by channel."""
    nodes = film.nodes
    for step in range(most):
        if agenda.times[1] == math.inf:
            return step
        number = agenda.slots[1]
        parcel, goes_on = parcels[number], True
        channel = 0 if parcel.node == NONE else _deal(film, parcel, dealt)
        if channel == NONE:
            goes_on = False
        elif channel >= nodes.first_exit:
            parcel.exit, goes_on = channel - nodes.first_exit, False
        elif channel >= nodes.first_door:
            parcel.node = nodes.beyond_doors[channel - nodes.first_door]
        else:
            if parcel.node != NONE:
                _enter(film, parcel, channel >> 1, channel & 1)
            goes_on = _cross(film, parcel, frames)
        schedule(agenda, number, parcel.t if goes_on else math.inf)
    return most


@kernel
def _deal(film: Film, parcel: Parcel, dealt: FloatArray) -> int:
    """Of the channels that now take people, the one that is furthest behind its own count."""
    nodes = film.nodes
    while True:
        best, greatest_lack, row = NONE, -math.inf, parcel.row
        for index in range(
            nodes.first_channels[parcel.node], nodes.first_channels[parcel.node + 1]
        ):
            channel = nodes.channels[index]
            taken = film.taken[channel]
            lack = between_rows(film, taken, row, parcel.t) - dealt[channel]
            if taken[row + 1] - taken[row] > _ROUNDING * parcel.weight and lack > greatest_lack:
                best, greatest_lack = channel, lack
        if best != NONE and parcel.hops <= _MOST_HOPS * len(film.held):
            dealt[best] += parcel.weight
            return int(best)
        if row + 2 == len(film.t):
            return NONE
        parcel.row, parcel.t, parcel.hops = row + 1, film.t[row + 1], 0


@kernel
def _enter(film: Film, parcel: Parcel, stretch: int, side: int) -> None:
    passed = between_rows(film, film.passed[2 * stretch + side], parcel.row, parcel.t)
    parcel.label = film.held[stretch] + passed if side else -passed
    parcel.stretch, parcel.x = stretch, film.x[stretch + side]


@kernel
def _cross(film: Film, parcel: Parcel, frames: Frames) -> bool:
    """Take it to the end of its stretch. Return False if the film ends first."""
    stretch, last = parcel.stretch, len(film.t) - 1
    left, right = end_labels(film, stretch, last)
    nudge = _NUDGE * parcel.weight
    if left <= parcel.label <= right and right - left < nudge:
        has_gone_left = left - end_labels(film, stretch, parcel.row + 1)[0] > 2 * nudge
        parcel.label = left - nudge if has_gone_left else right + nudge
    row, side, t = last - 1, NONE, film.t[last]
    for after in range(parcel.row + 1, last + 1):
        left, right = end_labels(film, stretch, after)
        if not left <= parcel.label <= right:
            row, side = after - 1, int(parcel.label > right)
            before, now = end_labels(film, stretch, row)[side], right if side else left
            share = min((parcel.label - before) / (now - before), 1.0) if now != before else 0.0
            t = max(film.t[row] + share * (film.t[after] - film.t[row]), parcel.t)
            break
    x = place_of(film, stretch, parcel.label, last) if side == NONE else film.x[stretch + side]
    if parcel.person != NONE:
        _add_up(film, parcel, row, t, x)
        _draw(film, parcel, frames, t, x)
    parcel.hops = parcel.hops + 1 if row == parcel.row else 0
    parcel.row, parcel.t, parcel.x = row, t, x
    parcel.node = film.nodes.of_points[stretch + max(side, 0)]
    return side != NONE


@kernel
def _add_up(film: Film, parcel: Parcel, last_row: int, t: float, x: float) -> None:
    """The dose and the distance, until it reaches x at the time t."""
    stretch, distance, turned_at = parcel.stretch, 0.0, parcel.x
    was_left = walks_left(film, stretch, parcel.label, min(parcel.row + 1, last_row))
    for row in range(parcel.row + 2, last_row + 1):
        if walks_left(film, stretch, parcel.label, row) != was_left:
            here = place_of(film, stretch, parcel.label, row)
            distance, turned_at, was_left = distance + abs(here - turned_at), here, not was_left
    distance += abs(x - turned_at)
    doses, times = film.doses[film.zones[stretch]], film.clear_times[film.paces[stretch]]
    parcel.dose += between_rows(film, doses, last_row, t)
    parcel.dose -= between_rows(film, doses, parcel.row, parcel.t)
    clear_time = between_rows(film, times, last_row, t)
    clear_time -= between_rows(film, times, parcel.row, parcel.t)
    share = clear_time / (t - parcel.t) if clear_time > 0 else 1.0
    parcel.distance += distance
    parcel.free_time += distance / (film.free_speeds[stretch] * share)


@kernel
def _draw(film: Film, parcel: Parcel, frames: Frames, end: float, x: float) -> None:
    """Into the frames from now to the first at or after `end`, which a later stretch may redraw."""
    path, row, drawn_t, drawn = frames.x[parcel.person], parcel.row, parcel.t, parcel.x
    speed = max(film.free_speeds[parcel.stretch], abs(x - drawn) / max(end - drawn_t, 1e-300))
    for frame in range(math.ceil(parcel.t / frames.interval), len(path)):
        t = frame * frames.interval
        if t >= end:
            path[frame] = x
            break
        while film.t[row + 1] <= t:
            row += 1
        before, here, after, there = parcel.t, parcel.x, end, x
        if film.t[row] > parcel.t:
            before, here = film.t[row], place_of(film, parcel.stretch, parcel.label, row)
        if film.t[row + 1] < end:
            after, there = film.t[row + 1], place_of(film, parcel.stretch, parcel.label, row + 1)
        # Bins blur a thin crowd's places, which must not make anyone seem to run.
        place, step = here + (there - here) * (t - before) / (after - before), speed * (t - drawn_t)
        place = min(max(place, x - speed * (end - t)), x + speed * (end - t))
        drawn_t, drawn = t, min(max(place, drawn - step), drawn + step)
        path[frame] = drawn

"""Parcels of the crowd, carried from stretch to stretch in the order of their times.

A parcel is a person, or a part of one. It crosses a stretch first in, first out. At a node it takes
the channel that has so far been dealt fewest parcels for its count, so that the parcels reproduce
the run's flows.
"""

import math
from typing import NamedTuple

from hughes._analysis.people.counts import (
    CumulativeCounts,
    between_rows,
    end_labels,
    place_of,
    step_into,
    walks_left,
)
from hughes._arrays import FloatArray, Records
from hughes._jit import entry_point, kernel
from hughes._rules.agenda import Agenda, schedule
from hughes._rules.line import NONE

_NUDGE = 2e-3  # of a parcel. One that is left where the crowd has parted goes with either side.
_ROUNDING = 1e-9  # of a parcel; so little is no flow
_MOST_HOPS = 4  # Between two rows, for each stretch. Coarse counts may show a flow in a circle.


class Parcel:
    person: int  # who is followed by it in full, or NONE
    weight: float
    t: float
    row: int  # the time lies between this one and the next
    hops: int  # since that row
    node: int  # that it has reached, or NONE at the start in a corridor
    stretch: int
    zone: int  # whose air it breathes
    is_waiting: bool  # in a forecourt that it has entered from the junction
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
    counts: CumulativeCounts,
    parcels: Records,
    agenda: Agenda,
    dealt: FloatArray,
    frames: Frames,
    most: int,
) -> int:
    """Take up to `most` steps, and return their number. `dealt` counts them by channel."""
    nodes = counts.nodes
    for step in range(most):
        if agenda.times[1] == math.inf:
            return step
        number = agenda.slots[1]
        parcel, goes_on = parcels[number], True
        channel = 0 if parcel.node == NONE else _deal(counts, parcel, dealt)
        if channel == NONE:
            goes_on = False
        elif channel >= nodes.first_exit:
            parcel.exit, goes_on = channel - nodes.first_exit, False
        elif channel >= nodes.first_door:
            parcel.node = nodes.beyond_doors[channel - nodes.first_door]
        else:
            if parcel.node != NONE:
                _enter(counts, parcel, channel >> 1, channel & 1)
            goes_on = _cross(counts, parcel, frames)
        schedule(agenda, number, parcel.t if goes_on else math.inf)
    return most


@kernel
def _deal(counts: CumulativeCounts, parcel: Parcel, dealt: FloatArray) -> int:
    """Choose a parcel's channel: of those that now take people, the furthest behind its own
    count.
    """
    nodes = counts.nodes
    while True:
        best, greatest_lack, row = NONE, -math.inf, parcel.row
        for index in range(
            nodes.first_channels[parcel.node], nodes.first_channels[parcel.node + 1]
        ):
            channel = nodes.channels[index]
            taken = counts.taken[channel]
            lack = between_rows(counts, taken, row, parcel.t) - dealt[channel]
            if taken[row + 1] - taken[row] > _ROUNDING * parcel.weight and lack > greatest_lack:
                best, greatest_lack = channel, lack
        if best != NONE and parcel.hops <= _MOST_HOPS * len(counts.held):
            dealt[best] += parcel.weight
            return int(best)
        if row + 2 == len(counts.t):
            return NONE
        parcel.row, parcel.t, parcel.hops = row + 1, counts.t[row + 1], 0


@kernel
def _enter(counts: CumulativeCounts, parcel: Parcel, stretch: int, side: int) -> None:
    passed = between_rows(counts, counts.passed[2 * stretch + side], parcel.row, parcel.t)
    parcel.label = counts.held[stretch] + passed if side else -passed
    step_into(counts, parcel, stretch, side)


@kernel
def _cross(counts: CumulativeCounts, parcel: Parcel, frames: Frames) -> bool:
    """Take a parcel to the end of its stretch. Return False if the counts end first."""
    stretch, last = parcel.stretch, len(counts.t) - 1
    left, right = end_labels(counts, stretch, last)
    nudge = _NUDGE * parcel.weight
    if left <= parcel.label <= right and right - left < nudge:
        has_gone_left = left - end_labels(counts, stretch, parcel.row + 1)[0] > 2 * nudge
        parcel.label = left - nudge if has_gone_left else right + nudge
    row, side, t = last - 1, NONE, counts.t[last]
    for after in range(parcel.row + 1, last + 1):
        left, right = end_labels(counts, stretch, after)
        if not left <= parcel.label <= right:
            row, side = after - 1, int(parcel.label > right)
            before, now = end_labels(counts, stretch, row)[side], right if side else left
            share = min((parcel.label - before) / (now - before), 1.0) if now != before else 0.0
            t = max(counts.t[row] + share * (counts.t[after] - counts.t[row]), parcel.t)
            break
    x = place_of(counts, stretch, parcel.label, last) if side == NONE else counts.x[stretch + side]
    if parcel.person != NONE:
        _add_up(counts, parcel, row, t, x)
        _draw(counts, parcel, frames, t, x)
    parcel.hops = parcel.hops + 1 if row == parcel.row else 0
    parcel.row, parcel.t, parcel.x = row, t, x
    parcel.node = counts.nodes.of_points[stretch + max(side, 0)]
    return side != NONE


@kernel
def _add_up(counts: CumulativeCounts, parcel: Parcel, last_row: int, t: float, x: float) -> None:
    """Add a parcel's dose and distance in its stretch, until it reaches x at the time t."""
    stretch, distance, turned_at = parcel.stretch, 0.0, parcel.x
    was_left = walks_left(counts, stretch, parcel.label, min(parcel.row + 1, last_row))
    for row in range(parcel.row + 2, last_row + 1):
        if walks_left(counts, stretch, parcel.label, row) != was_left:
            here = place_of(counts, stretch, parcel.label, row)
            distance, turned_at, was_left = distance + abs(here - turned_at), here, not was_left
    distance += abs(x - turned_at)
    doses, times = (
        counts.doses[parcel.zone],
        counts.clear_times[counts.smoke_columns[stretch]],
    )
    parcel.dose += between_rows(counts, doses, last_row, t)
    parcel.dose -= between_rows(counts, doses, parcel.row, parcel.t)
    clear_time = between_rows(counts, times, last_row, t)
    clear_time -= between_rows(counts, times, parcel.row, parcel.t)
    share = clear_time / (t - parcel.t) if clear_time > 0 else 1.0
    parcel.distance += distance
    parcel.free_time += distance / (counts.free_speeds[stretch] * share)


@kernel
def _draw(counts: CumulativeCounts, parcel: Parcel, frames: Frames, end: float, x: float) -> None:
    """Write a parcel's path into the frames, up to the first one at or after `end`."""
    path, row, drawn_t, drawn = frames.x[parcel.person], parcel.row, parcel.t, parcel.x
    speed = max(counts.free_speeds[parcel.stretch], abs(x - drawn) / max(end - drawn_t, 1e-300))
    for frame in range(math.ceil(parcel.t / frames.interval), len(path)):
        t = frame * frames.interval
        if t >= end:
            path[frame] = x
            break
        while counts.t[row + 1] <= t:
            row += 1
        before, here, after, there = parcel.t, parcel.x, end, x
        if counts.t[row] > parcel.t:
            before, here = counts.t[row], place_of(counts, parcel.stretch, parcel.label, row)
        if counts.t[row + 1] < end:
            after, there = (
                counts.t[row + 1],
                place_of(counts, parcel.stretch, parcel.label, row + 1),
            )
        # Bins blur a thin crowd's places, which must not make anyone seem to run.
        place, step = here + (there - here) * (t - before) / (after - before), speed * (t - drawn_t)
        place = min(max(place, x - speed * (end - t)), x + speed * (end - t))
        drawn_t, drawn = t, min(max(place, drawn - step), drawn + step)
        path[frame] = drawn

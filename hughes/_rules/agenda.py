"""A priority queue of events, as a tournament tree over a fixed set of slots with one time each."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._by_reference import by_reference
from hughes._jit import subroutine


@by_reference
class Agenda(NamedTuple):
    """A binary tree with its root at 1. Each node holds the earliest of the leaves under it.

    Of equal times, the higher slot comes first.
    """

    times: FloatArray
    slots: IntArray


def new_agenda(size: int) -> Agenda:
    """Return an agenda with nothing due. `size` must be a power of 2."""
    return Agenda(np.full(2 * size, np.inf), np.zeros(2 * size, dtype=np.int64))


def filled_agenda(times: FloatArray) -> Agenda:
    """Return an agenda with a slot for each of these times."""
    size = 1 << len(times).bit_length()
    agenda = new_agenda(size)
    agenda.times[size : size + len(times)], agenda.slots[size:] = times, range(size)
    while size > 1:
        lefts = np.arange(size, 2 * size, 2)
        winners, size = lefts + (agenda.times[lefts + 1] <= agenda.times[lefts]), size // 2
        for column in agenda:
            column[size : 2 * size] = column[winners]
    return agenda


def doubled(agenda: Agenda) -> Agenda:
    """Return an agenda with twice the slots. The old tree becomes its left half."""
    larger, row = new_agenda(len(agenda.times)), 1
    while row < len(agenda.times):
        for new, old in zip(larger, agenda, strict=True):
            new[2 * row : 3 * row] = old[row : 2 * row]
        row *= 2
    larger.times[1], larger.slots[1] = agenda.times[1], agenda.slots[1]
    return larger


@subroutine
def schedule(agenda: Agenda, slot: int, time: float) -> None:
    """Set a slot's time, and replay its matches up the tree. An infinite time cancels the event."""
    times, slots = agenda.times, agenda.slots
    node = (len(times) >> 1) + slot
    if times[node] == time:
        return
    times[node], slots[node] = time, slot
    while node > 1:
        left = node & ~1
        winner = left + (times[left + 1] <= times[left])
        node >>= 1
        if times[node] == times[winner] and slots[node] == slots[winner]:
            return
        times[node], slots[node] = times[winner], slots[winner]

"""The log of cumulative counts, from which people and areas are followed after the run.

Each row holds a fine density map and the counts at one time:

    t | bins | each stretch: past its left end, past its right end, its turning point
      | each room: out to the left, out to the right | each exit: out | each chain's end: its share

Someone who passes an end to the right counts 1, and someone who passes to the left counts -1. No
bin straddles a point.
"""

from typing import Any, Literal, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._by_reference import by_reference
from hughes._jit import new_record
from hughes._model.problem import Problem
from hughes._recording.logs import Log, LogState, no_map

PER_STRETCH, PER_ROOM = 3, 2

_BINS, _LEAST_BINS = 1024, 2  # in all, and in a stretch
_ROWS = 2048
_WITH_A_MAP, _WITHOUT = (8_000_000, 128), (400_000, 64)  # the most values, and the fewest rows

#: Which counts a run keeps: none, those at the points, or those and a fine density map.
Counted = Literal["nothing", "points", "map"]


@by_reference
class CountLog(NamedTuple):
    log: Log
    marks: FloatArray  # where each point lies, counted in bins
    stretches: int  # this and the others are the first columns of their kind
    rooms: int
    exits: int
    ends: int

    def passed(self, rows: FloatArray, stretches: Any, is_right: Any) -> FloatArray:
        """Return a row for each stretch: the net count past one of its ends, to the right."""
        return np.asarray(rows.T[self.stretches + PER_STRETCH * stretches + is_right])

    def released(self, rows: FloatArray) -> FloatArray:
        """Return a row for each room: the people who have left it."""
        doors = rows.T[self.rooms : self.exits]
        return np.asarray(doors[::PER_ROOM] + doors[1::PER_ROOM])


def no_count_log() -> CountLog:
    return CountLog(no_map(), np.zeros(0), 0, 0, 0, 0)


def new_count_log(problem: Problem, expected_time: float, has_map: bool = True) -> CountLog:
    """Without a map it has no bins and fewer rows, which will do for a network's corridors."""
    bins = np.maximum(
        (np.diff(problem.points) / problem.walked_length * _BINS).round(), _LEAST_BINS
    )
    bins *= has_map & (problem.widths_at(problem.points[:-1]) > 0)
    marks = np.append(0.0, bins.cumsum())
    stretches = 1 + round(marks[-1])
    rooms = stretches + PER_STRETCH * len(bins)
    exits = rooms + PER_ROOM * len(problem.rooms)
    ends = exits + len(problem.exits)
    columns = ends + 2 * problem.chain_count
    values, fewest = _WITH_A_MAP if has_map else _WITHOUT
    rows = min(max(values // columns // 2 * 2, fewest), _ROWS)
    state = new_record(LogState, interval=2 * (expected_time or 1.0) / rows)
    return CountLog(Log(np.zeros((rows, columns)), state), marks, stretches, rooms, exits, ends)

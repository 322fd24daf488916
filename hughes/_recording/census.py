"""What it takes to follow people through a run: a fine density map, and counts in the same rows.

    t | bins | each stretch: past its left end, past its right end, its turning point
      | each room: out to the left, out to the right | each exit: out | each chain's end: its share

Those who have passed an end count to the right, less to the left. No bin straddles a point.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._jit import new_record
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem
from hughes._recording.logs import Log, LogState, no_map

PER_STRETCH, PER_ROOM = 3, 2

_BINS, _LEAST_BINS = 1024, 2  # in all, and in a stretch
_ROWS, _FEWEST_ROWS = 2048, 128
_MOST_VALUES = 8_000_000


class Census(NamedTuple):
    log: Log
    marks: FloatArray  # where each point lies, counted in bins
    stretches: int  # this and the others are the first columns of their kind
    rooms: int
    exits: int
    ends: int


def no_census() -> Census:
    return Census(no_map(), np.zeros(0), 0, 0, 0, 0)


def new_census(problem: Problem, expected_time: float) -> Census:
    bins = np.maximum(
        (np.diff(problem.points) / problem.walked_length * _BINS).round(), _LEAST_BINS
    )
    marks = np.append(0.0, (bins * (problem.widths_at(problem.points[:-1]) > 0)).cumsum())
    stretches = 1 + round(marks[-1])
    rooms = stretches + PER_STRETCH * len(bins)
    exits = rooms + PER_ROOM * len(problem.rooms)
    ends = exits + len(problem.exits)
    columns = ends + (2 * len(problem.chains) if isinstance(problem, NetworkProblem) else 0)
    rows = min(max(_MOST_VALUES // columns // 2 * 2, _FEWEST_ROWS), _ROWS)
    state = new_record(LogState, interval=2 * (expected_time or 1.0) / rows)
    return Census(Log(np.zeros((rows, columns)), state), marks, stretches, rooms, exits, ends)

"""A run's cumulative counts, as tables that compiled code can read. x counts from the left end.

Within a stretch nobody overtakes, so each person keeps a label: the people on their left, less all
who have come in at the stretch's left end. This is Newell's cumulative count N(x, t), which is
constant along a path. The two ends have labels too, and a person leaves when the label of an end
passes theirs.

A node is a point, a place of a network, or a room. People leave it by channels. The channels are
numbered in this order: each end of a stretch, each side of a room's door, each exit.
"""

from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, grouped
from hughes._by_reference import by_reference
from hughes._jit import kernel
from hughes._model.problem import Problem
from hughes._model.speed_factors import SmokeColumns
from hughes._recording.count_log import PER_STRETCH, CountLog
from hughes._rules.line import NONE


@by_reference
class Nodes(NamedTuple):
    of_points: IntArray
    first_room: int  # the rooms' own nodes follow all others
    channels: IntArray  # by node
    first_channels: IntArray  # of each node
    first_door: int  # among the channels
    first_exit: int
    beyond_doors: IntArray  # the node to which each side of a room's door leads


@by_reference
class CumulativeCounts(NamedTuple):
    """Tables have a column for each of the times `t`, unless they say otherwise."""

    t: FloatArray
    x: FloatArray  # of the points
    nodes: Nodes
    passed: FloatArray  # by channel: those who have left its node by it, less those who have come
    taken: FloatArray  # by channel: only those who have left
    held: FloatArray  # by each stretch at the start
    turns: FloatArray  # by stretch: people left of this walk left
    marks: IntArray  # where each point lies, counted in bins
    filled: FloatArray  # a row for each time: the densities, added up over the bins
    zones: IntArray  # of each stretch
    forecourts: IntArray  # the one that each stretch lies in, or NONE
    doses: FloatArray  # by zone, of someone who stays there
    smoke_columns: IntArray  # each stretch's row in `clear_times`
    clear_times: FloatArray  # the integral over time of the speed factor
    free_speeds: FloatArray  # of each stretch


def cumulative_counts(problem: Problem, count_log: CountLog, rows: FloatArray) -> CumulativeCounts:
    t, by_air, nodes = rows[:, 0].copy(), SmokeColumns(problem), _nodes(problem)
    stretches = rows[:, count_log.stretches : count_log.rooms].T.reshape(-1, PER_STRETCH, len(t))
    ends = (stretches[:, :2] * [[1], [-1]]).reshape(-1, len(t))
    passed = np.concatenate((ends, rows[:, count_log.rooms : count_log.ends].T))
    taken, filled = np.zeros(passed.shape), np.zeros((len(t), count_log.stretches))
    np.maximum(np.diff(passed), 0.0).cumsum(axis=1, out=taken[:, 1:])
    rows[:, 1 : count_log.stretches].cumsum(axis=1, out=filled[:, 1:])
    return CumulativeCounts(
        t=t,
        x=problem.points - problem.span[0],
        nodes=nodes,
        passed=np.ascontiguousarray(passed),
        taken=taken,
        held=problem.people_in_stretches(),
        turns=np.ascontiguousarray(stretches[:, 2]),
        marks=count_log.marks.astype(np.int64),
        filled=filled,
        zones=problem.zone_numbers,
        forecourts=problem.forecourt_numbers,
        doses=np.array([0 * t, *(zone.air.dose_by(t) for zone in problem.zones)]),
        smoke_columns=by_air.columns,
        clear_times=by_air.clear_times(t),
        free_speeds=problem.free_speeds,
    )


def _nodes(problem: Problem) -> Nodes:
    points, count = problem.points, len(problem.points)
    of_points = problem.nodes_of_points
    first_room = int(of_points.max()) + 1
    doors = problem.room_points.ravel()
    owners = np.concatenate(
        (
            of_points.repeat(2)[1:-1],
            first_room + np.arange(len(problem.rooms)).repeat(2),
            of_points[points.searchsorted([exit.at for exit in problem.exits])],
        )
    )
    node_count = first_room + len(problem.rooms)
    channels, first_channels = grouped(owners, np.arange(len(owners)), node_count)
    return Nodes(
        of_points=of_points.astype(np.int64),
        first_room=first_room,
        channels=channels,
        first_channels=first_channels,
        first_door=2 * (count - 1),
        first_exit=2 * (count - 1) + len(doors),
        beyond_doors=of_points[doors].astype(np.int64),
    )


@kernel
def between_rows(counts: CumulativeCounts, values: FloatArray, row: int, t: float) -> float:
    """Interpolate `values` to the time t, which lies between `row` and the next."""
    share = (t - counts.t[row]) / (counts.t[row + 1] - counts.t[row])
    return float(values[row] + share * (values[row + 1] - values[row]))


@kernel
def step_into(counts: CumulativeCounts, person: Any, stretch: int, side: int) -> None:
    """Move a parcel or a walker into a stretch by one end, and note whose air they now breathe.

    Someone who enters a forecourt from its junction still stands where they came from.
    """
    is_from_place = counts.nodes.of_points[stretch + side] >= len(counts.x)
    person.is_waiting = counts.forecourts[stretch] != NONE and (person.is_waiting or is_from_place)
    person.zone = person.zone if person.is_waiting else counts.zones[stretch]
    person.stretch, person.x = stretch, counts.x[stretch + side]


@kernel
def end_labels(counts: CumulativeCounts, stretch: int, row: int) -> tuple[float, float]:
    return -counts.passed[2 * stretch, row], counts.held[stretch] + counts.passed[
        2 * stretch + 1, row
    ]


@kernel
def place_of(counts: CumulativeCounts, stretch: int, label: float, row: int) -> float:
    """Return the position of the person with this label, at the time of `row`."""
    left, right = end_labels(counts, stretch, row)
    first, last, filled = counts.marks[stretch], counts.marks[stretch + 1], counts.filled[row]
    share = min(max((label - left) / (right - left), 0.0), 1.0) if right > left else 0.5
    level, low, high = filled[first] + share * (filled[last] - filled[first]), first, last - 1
    while low < high:
        middle = (low + high) >> 1
        if filled[middle + 1] < level:
            low = middle + 1
        else:
            high = middle
    rise = filled[low + 1] - filled[low]
    bins = low - first + (min((level - filled[low]) / rise, 1.0) if rise > 0 else 0.5)
    return float(
        counts.x[stretch] + (counts.x[stretch + 1] - counts.x[stretch]) * bins / (last - first)
    )


@kernel
def walks_left(counts: CumulativeCounts, stretch: int, label: float, row: int) -> bool:
    turn = counts.turns[stretch, row]
    if counts.x[stretch] < turn < counts.x[stretch + 1]:
        return bool(place_of(counts, stretch, label, row) < turn)
    return bool(turn > counts.x[stretch])

"""A run's census, as tables that compiled code can read. x counts from the left end.

Within a stretch nobody overtakes, so a person keeps a label: the people on their left, less all who
have come in at its left end. The ends have labels too, and a person leaves when one passes theirs.

A node is a point, a network's place or a room. People leave it by channels: each end of a stretch,
then each side of a room's door, then each exit.
"""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._jit import kernel
from hughes._model.haze import Paces
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem
from hughes._recording.census import PER_STRETCH, Census


class Nodes(NamedTuple):
    of_points: IntArray
    first_room: int  # the rooms' own nodes follow all others
    channels: IntArray  # by node
    first_channels: IntArray  # of each node
    first_door: int  # among the channels
    first_exit: int
    beyond_doors: IntArray  # the node to which each side of a room's door leads


class Film(NamedTuple):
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
    doses: FloatArray  # by zone, of someone who stays there
    paces: IntArray  # of each stretch
    clear_times: FloatArray  # by pace: the integral of the share s that smoke leaves of a speed
    free_speeds: FloatArray  # of each stretch


def film_of(problem: Problem, census: Census, rows: FloatArray) -> Film:
    t, paces, nodes = rows[:, 0].copy(), Paces(problem), _nodes(problem)
    stretches = rows[:, census.stretches : census.rooms].T.reshape(-1, PER_STRETCH, len(t))
    ends = (stretches[:, :2] * [[1], [-1]]).reshape(-1, len(t))
    passed = np.concatenate((ends, rows[:, census.rooms : census.ends].T))
    taken, filled = np.zeros(passed.shape), np.zeros((len(t), census.stretches))
    np.maximum(np.diff(passed), 0.0).cumsum(axis=1, out=taken[:, 1:])
    rows[:, 1 : census.stretches].cumsum(axis=1, out=filled[:, 1:])
    areas = np.diff(problem.points) * problem.widths_at(problem.points[:-1])
    return Film(
        t=t,
        x=problem.points - problem.span[0],
        nodes=nodes,
        passed=np.ascontiguousarray(passed),
        taken=taken,
        held=problem.crowd.means(problem.points) * areas,
        turns=np.ascontiguousarray(stretches[:, 2]),
        marks=census.marks.astype(np.int64),
        filled=filled,
        zones=problem.zone_numbers,
        doses=np.array([0 * t, *(zone.air.dose_by(t) for zone in problem.zones)]),
        paces=paces.columns,
        clear_times=paces.clear_times(t),
        free_speeds=problem.free_speeds,
    )


def _nodes(problem: Problem) -> Nodes:
    points, count = problem.points, len(problem.points)
    of_points = np.arange(count)
    if isinstance(problem, NetworkProblem):
        ends = points.searchsorted([chain.span for chain in problem.chains])
        of_points[ends] = count + np.array([chain.ends for chain in problem.chains])
    first_room = int(of_points.max()) + 1
    doors = points.searchsorted([room.span for room in problem.rooms]).astype(np.int64).ravel()
    owners = np.concatenate(
        (
            of_points.repeat(2)[1:-1],
            first_room + np.arange(len(problem.rooms)).repeat(2),
            of_points[points.searchsorted([exit.at for exit in problem.exits])],
        )
    )
    channels = owners.argsort(kind="stable")
    first_channels = owners[channels].searchsorted(np.arange(first_room + len(problem.rooms) + 1))
    return Nodes(
        of_points=of_points.astype(np.int64),
        first_room=first_room,
        channels=channels.astype(np.int64),
        first_channels=first_channels.astype(np.int64),
        first_door=2 * (count - 1),
        first_exit=2 * (count - 1) + len(doors),
        beyond_doors=of_points[doors].astype(np.int64),
    )


@kernel
def between_rows(film: Film, values: FloatArray, row: int, t: float) -> float:
    share = (t - film.t[row]) / (film.t[row + 1] - film.t[row])
    return float(values[row] + share * (values[row + 1] - values[row]))


@kernel
def end_labels(film: Film, stretch: int, row: int) -> tuple[float, float]:
    return -film.passed[2 * stretch, row], film.held[stretch] + film.passed[2 * stretch + 1, row]


@kernel
def place_of(film: Film, stretch: int, label: float, row: int) -> float:
    left, right = end_labels(film, stretch, row)
    first, last, filled = film.marks[stretch], film.marks[stretch + 1], film.filled[row]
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
    return float(film.x[stretch] + (film.x[stretch + 1] - film.x[stretch]) * bins / (last - first))


@kernel
def walks_left(film: Film, stretch: int, label: float, row: int) -> bool:
    turn = film.turns[stretch, row]
    if film.x[stretch] < turn < film.x[stretch + 1]:
        return bool(place_of(film, stretch, label, row) < turn)
    return bool(turn > film.x[stretch])

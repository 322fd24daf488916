"""The queues on a floor, and which of them stands at the bottleneck.

A queue is where the density is well above that of the greatest flow. Its people are followed along
their directions to its head, where the crowd thins out again or leaves. A head lies at an exit, or
else at a narrowing such as a door inside the floor.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from hughes._analysis.passages import narrowest_near
from hughes._analysis.queues import longest_at_capacity
from hughes._analysis.summary_types import QueueFigures, Queueing
from hughes._arrays import FloatArray, IntArray
from hughes._floor.logbook import Frame
from hughes._floor.run import FloorRun
from hughes._model.axis import Spot
from hughes._model.delays import readiness
from hughes._model.floor.problem import FloorProblem, Geometry

_QUEUED = 1.15  # times the density of the greatest flow
_LEAST_PEOPLE = 0.005  # of all, for a queue to stand
_REACH = 3.0  # spacings, between a head and its site
_MOST_SITES = 16  # that are searched for a passage
_MINOR = 0.02  # the search ends once less than this share of the waiting has no site
_ALONG = 0.5  # the cosine of the widest angle at which a way still follows a direction
_NARROWER = 0.7  # of an exit's width
#: A passage is listed if a queue stands there for this share of the run, and if its longest queue
#: takes as long to pass. A dense crowd that only walks by would otherwise count.
_PASSING = 0.08
_AMPLE = 2.0  # a passage that can pass this many times the flow of all exits holds nobody up
_FULL = 0.9  # of the greatest flow through a room's door


def floor_queues(run: FloorRun, spacing: float, margin: float) -> Queueing:
    problem, frames = run.problem, run.frames()
    t = np.array([frame.t for frame in frames])
    durations = np.diff(np.concatenate(([0.0], (t[:-1] + t[1:]) / 2, t[-1:])))
    found = [_heads(run, frame) for frame in frames]
    vertices, columns = np.unique(
        np.concatenate([heads for heads, _ in found]), return_inverse=True
    )
    rows = np.arange(len(frames)).repeat([len(heads) for heads, _ in found])
    #: The people who queue toward each head, in each frame.
    people = np.zeros((len(frames), len(vertices)))
    people[rows, columns] = np.concatenate([counts for _, counts in found])
    heads = shapely.points(run.mesh.points[vertices])
    ways = np.exp(1j * np.array([frame.heading[vertices] for frame in frames]))
    ways = durations @ (people * np.nan_to_num(ways))
    owners, passages = _sites(problem, heads, durations @ people, ways, _REACH * spacing)
    lines = zip(problem.exits, problem.exit_lines, strict=True)
    spots = [_spot("exit", exit.name, line, run) for exit, line in lines]
    for line in passages:
        spots.append(_spot("narrowing", None, line, run))
        if line.length:
            spots[-1]["width"] = round(line.length + 2 * margin, 2)
    queues, flow = list[QueueFigures](), problem.speed_law.max_flow
    widths = [line.length or _REACH * spacing for line in (*problem.exit_lines, *passages)]
    flows = [law.max_flow for law in problem.speed_laws]
    widest = _AMPLE * sum(widths[: len(problem.exits)]) * max(flows) / min(flows)
    for number, spot in enumerate(spots):
        counts = people[:, owners == number].sum(axis=1)
        duration = float(durations @ (counts > _LEAST_PEOPLE * problem.people))
        most = float(counts.max()) * (duration > 0)
        is_lasting = min(duration, most / flow / widths[number]) > _PASSING * t[-1]
        if spot["kind"] == "exit" or (is_lasting and widths[number] < widest):
            queues += [{**spot, "most_people": most, "duration": duration, "at_capacity": duration}]
    queues += _in_rooms(run, frames)
    worst, ties = longest_at_capacity(queues, float(t[-1]))
    return Queueing(queues=queues, bottleneck=worst, bottleneck_ties=ties)


def _sites(
    problem: FloorProblem, heads: Any, waits: FloatArray, ways: Any, reach: float
) -> tuple[IntArray, list[Geometry]]:
    """Assign the heads of the queues to exits and passages, starting with the longest wait.

    `waits` are the person-seconds at each head, and `ways` the mean directions, as complex numbers.
    Return the number of each head's site, and the passages. The exits are numbered first.
    """
    exits, owners = np.array(problem.exit_lines), np.full(len(heads), -1)
    passages: list[Geometry] = []
    distances = shapely.distance(exits[:, None], heads)
    for _ in range(_MOST_SITES):
        if (left := waits * (owners < 0)).sum() <= _MINOR * waits.sum():
            break
        head = int(left.argmax())
        line = narrowest_near(heads[head], ways[head], problem, reach)
        nearest = distances[:, head].argmin()
        width = min(line.length, exits[nearest].length)
        is_narrower = 0 < width < _NARROWER * exits[nearest].length
        radius = reach + width / 2
        is_near = shapely.distance(shapely.union(line, heads[head]), heads) <= radius
        # A door just before a wide exit holds the queue itself, unless that exit has a capacity.
        is_at_the_exit = distances[nearest, head] <= (reach if is_narrower else radius)
        if is_at_the_exit and not (is_narrower and problem.exits[nearest].capacity == np.inf):
            owners[(owners < 0) & (is_near | (distances[nearest] <= radius))] = nearest
        else:
            owners[(owners < 0) & is_near] = len(exits) + len(passages)
            passages.append(line)
    is_left = (owners < 0) & (distances.min(axis=0) <= reach)
    return np.where(is_left, distances.argmin(axis=0), owners), passages


def _spot(kind: str, name: str | None, line: Geometry, run: FloorRun) -> Spot:
    point = shapely.get_coordinates(line.centroid)[0] + run.problem.origin
    return Spot(kind=kind, name=name, at=None, point=(point.round(2) + 0.0).tolist())


def _heads(run: FloorRun, frame: Frame) -> tuple[IntArray, FloatArray]:
    """Return the vertices at which queues end, and the people who queue toward each."""
    floor = run.floor
    is_queued = frame.density > _QUEUED * floor.laws["critical"][floor.cells["law"]]
    queued = np.flatnonzero(is_queued & (frame.exit >= 0))
    firsts = floor.firsts.astype(np.int64)
    counts = np.diff(firsts)[queued]
    steps = np.arange(counts.max(initial=1))
    edges = firsts[queued, None] + np.minimum(steps, counts[:, None] - 1)
    arms = floor.faces["edge_x"][edges] + 1j * floor.faces["edge_y"][edges]
    along = (arms * np.exp(-1j * frame.heading[queued, None])).real / floor.edges["length"][edges]
    neighbours = floor.edges["neighbour"][edges]
    along *= is_queued[neighbours]
    ahead = neighbours[np.arange(len(queued)), along.argmax(axis=1)]
    following = np.arange(len(is_queued))
    goes_on = (along.max(axis=1) > _ALONG) & (floor.headings["own_exit"][queued] < 0)
    following[queued[goes_on]] = ahead[goes_on]
    for _ in range(len(queued).bit_length()):  # each round doubles the way that is covered
        following[queued] = following[following[queued]]
    heads, owners = np.unique(following[queued], return_inverse=True)
    people = frame.density[queued] * floor.cells["area"][queued]
    return heads, np.bincount(owners, people, len(heads)).astype(float)


def _in_rooms(run: FloorRun, frames: list[Frame]) -> Iterator[QueueFigures]:
    """Count a room's people as its queue while its door passes all that it can."""
    problem, t = run.problem, np.array([frame.t for frame in frames])
    most = max(law.max_flow for law in problem.speed_laws)
    for number, (room, line) in enumerate(zip(problem.rooms, problem.room_lines, strict=True)):
        inside = np.array([frame.in_rooms[number] for frame in frames])
        is_full = -np.diff(inside) >= _FULL * min(room.capacity, most * line.length) * np.diff(t)
        ready = readiness(room.delay, 256)
        queueing = inside - room.people * (1 - np.interp(t, ready.times, ready.shares))
        duration, spot = float(np.diff(t) @ is_full), _spot("room", None, line, run)
        people = float(queueing[:-1][is_full].max(initial=0.0))
        yield {**spot, "most_people": people, "duration": duration, "at_capacity": duration}

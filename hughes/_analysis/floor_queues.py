"""The queues on a floor, and which of them stands at the bottleneck.

A queue is where the density is well above that of the greatest flow. Its people are followed along
their directions to its head, where the crowd thins out again or leaves. A head lies at an exit, or
else at a narrowing such as a door inside the floor.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from hughes._analysis.queues import longest_at_capacity
from hughes._analysis.summary_types import QueueFigures, Queueing
from hughes._arrays import BoolArray, FloatArray, IntArray
from hughes._floor.logbook import Frame
from hughes._floor.run import FloorRun
from hughes._model.axis import Spot
from hughes._model.delays import readiness
from hughes._model.floor.geometry import is_inside
from hughes._model.floor.problem import Geometry

_QUEUED = 1.15  # times the density of the greatest flow
_LEAST_PEOPLE = 0.005  # of all, for a queue to stand
_REACH = 3.0  # spacings, between a head and its site
_MOST_NARROWINGS = 12
_PASSING = 0.05  # of the run; a narrowing whose queue stands for less is not listed
_FULL = 0.9  # of the greatest flow through a room's door
_DIRECTIONS = np.exp(1j * np.pi * np.arange(24) / 24)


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
    points = shapely.points(run.mesh.points[vertices])

    def claim(spot: Spot, is_own: BoolArray) -> QueueFigures:
        counts = people[:, is_own].sum(axis=1)
        people[:, is_own] = 0.0
        duration = float(durations @ (counts > _LEAST_PEOPLE * problem.people))
        most = float(counts.max()) * (duration > 0)
        return {**spot, "most_people": most, "duration": duration, "at_capacity": duration}

    distances = shapely.distance(np.array(problem.exit_lines)[:, None], points)
    nearest = np.where(distances.min(axis=0) <= _REACH * spacing, distances.argmin(axis=0), -1)
    queues = [
        claim(_spot("exit", exit.name, line, run), nearest == number)
        for number, (exit, line) in enumerate(zip(problem.exits, problem.exit_lines, strict=True))
    ]
    for _ in range(_MOST_NARROWINGS):
        if not (waits := durations @ people).any():
            break
        head = points[waits.argmax()]
        chord = _narrowest_near(head, problem.region, _REACH * spacing, problem.size)
        spot = _spot("narrowing", None, chord, run) | {"width": round(chord.length + 2 * margin, 2)}
        is_own = shapely.distance(shapely.union(chord, head), points) <= _REACH * spacing
        queues += [one for one in [claim(spot, is_own)] if one["duration"] > _PASSING * t[-1]]
    queues += _in_rooms(run, frames)
    worst, ties = longest_at_capacity(queues, float(t[-1]))
    return Queueing(queues=queues, bottleneck=worst, bottleneck_ties=ties)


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
    ahead = floor.edges["neighbour"][edges[np.arange(len(queued)), along.argmax(axis=1)]]
    following = np.arange(len(is_queued))
    goes_on = is_queued[ahead] & (floor.headings["own_exit"][queued] < 0)
    following[queued[goes_on]] = ahead[goes_on]
    for _ in range(len(queued).bit_length()):  # each round doubles the way that is covered
        following[queued] = following[following[queued]]
    heads, owners = np.unique(following[queued], return_inverse=True)
    people = frame.density[queued] * floor.cells["area"][queued]
    return heads, np.bincount(owners, people, len(heads)).astype(float)


def _narrowest_near(point: Geometry, region: Geometry, reach: float, size: float) -> Geometry:
    """Return the shortest line from wall to wall that passes within `reach` of a point."""
    middle, walls = complex(point.x, point.y), region.boundary
    offsets = np.outer(np.linspace(-reach, reach, 7), _DIRECTIONS[::6]).ravel()
    spots = np.column_stack(((middle + offsets).real, (middle + offsets).imag))
    spots = spots[is_inside(region, spots)]
    ways = shapely.linestrings(np.stack((spots, np.broadcast_to(point.coords[0], spots.shape)), 1))
    best = shapely.LineString([point, point]), np.inf
    # A point on a wall would give a chord of no length, and one beyond a wall another passage's.
    is_clear = shapely.distance(walls, shapely.points(spots)) > reach / 60
    for z in spots[is_clear & shapely.covers(region, ways)] @ [1, 1j]:
        rays = z + size * np.outer([1, -1], _DIRECTIONS)
        ends = np.stack((np.broadcast_to(z, rays.shape), rays), axis=-1)
        lines = shapely.linestrings(np.stack((ends.real, ends.imag), axis=-1))
        near = shapely.clip_by_rect(
            walls, *shapely.Point(z.real, z.imag).buffer(min(best[1], size)).bounds
        )
        hits = shapely.distance(shapely.Point(z.real, z.imag), shapely.intersection(lines, near))
        lengths = np.nan_to_num(hits, nan=size)
        if (length := lengths.sum(axis=0).min()) < best[1]:
            way = lengths.sum(axis=0).argmin()
            corners = z + lengths[:, way] * (1, -1) * _DIRECTIONS[way]
            best = shapely.LineString(np.column_stack((corners.real, corners.imag))), length
    return best[0]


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

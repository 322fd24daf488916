"""The places where people may have to queue, and which of them is the bottleneck."""

from operator import itemgetter
from typing import Any

import numpy as np

from hughes._model.network.forecourts import FORECOURT
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.unrolling import Unrolled
from hughes._model.problem import Problem, Room
from hughes._recording.record import Totals
from hughes._recording.tally import Site

Queue = dict[str, Any]

_PASSING = 0.01  # a queue that stands for less of the run than this is no bottleneck
_TIE = 0.02


def queues_of(problem: Problem, totals: Totals) -> list[Queue]:
    """A line's go from left to right. An exit stands for a door, and a door for a narrowing."""
    if isinstance(problem, NetworkProblem) and problem.line is None:
        return _in_network(problem, totals)
    line = problem.line if isinstance(problem, NetworkProblem) and problem.line else problem
    kinds: dict[float, tuple[str, str | None]] = {}
    for joint in line.joints[1:-1].tolist():
        left, right = line.flows_beside(joint)
        if left != right:
            kinds[joint] = "narrowing", None
    points = dict(zip(problem.points.tolist(), totals.points, strict=True))
    rooms = list(problem.rooms)
    if isinstance(problem, NetworkProblem):
        points, rooms = _back_on_the_line(problem, totals)
        kinds |= {at: ("narrowing", None) for at, place in points.items() if place.queue_time > 0}
    kinds |= {door.at: ("door", None) for door in line.doors}
    kinds |= {exit.at: ("exit", exit.name) for exit in line.exits}
    queues = [_entry(kind, name, at, points.get(at)) for at, (kind, name) in kinds.items()]
    for room, place in zip(rooms, totals.rooms, strict=True):
        queues.append(_entry("room", None, sum(room.span) / 2, place))
    return sorted(queues, key=itemgetter("at"))


def _back_on_the_line(
    problem: NetworkProblem, totals: Totals
) -> tuple[dict[float, Site], list[Room]]:
    """What happened at each position of a line that ran as a network, and its rooms as they ran."""
    tallied, points = dict(zip(problem.points.tolist(), totals.points, strict=True)), {}
    for number, corridor in enumerate(problem.network.corridors[: len(problem.given.corridors)]):
        joints = (x for section in corridor.sections for x in section.span)
        for x in (*joints, *(door.at for door in corridor.doors)):
            if (place := tallied.get(problem.on_axis(number, x))) is not None:
                points[x] = place
    for exit, on_line in zip(
        problem.exits, problem.line.exits if problem.line else (), strict=True
    ):
        points[on_line.at] = tallied[exit.at]
    parts: tuple[Any, ...] = (*problem.network.corridors, *problem.network.places)
    return points, [room for part in parts for room in part.rooms]


def _in_network(problem: NetworkProblem, totals: Totals) -> list[Queue]:
    """The exits, what lies along each corridor, and the rooms at places.

    Where the width changes, there is an entry only if a queue formed.
    """
    network, tallied = (
        problem.network,
        dict(zip(problem.points.tolist(), totals.points, strict=True)),
    )
    queues = [
        _entry("exit", exit.name, None, tallied.pop(exit.at)) | _where(None, exit.name)
        for exit in problem.exits
    ]
    along = len(problem.rooms) - len(problem.room_places)
    doors = {door.at for door in problem.doors}
    for number, corridor in enumerate(network.corridors):
        given = problem.given.corridors[number].doors if corridor.doors else ()
        ends = {
            x: network.places[end].name for x, end in zip(corridor.span, corridor.ends, strict=True)
        }
        for door, written in zip(corridor.doors, given, strict=True):
            place = tallied.get(problem.on_axis(number, door.at))
            where = _where(corridor.name, ends.get(written.at))
            queues.append(_entry("door", corridor.name, written.at, place) | where)
        for x in sorted({x for section in corridor.sections for x in section.span}):
            at = problem.on_axis(number, x)
            if at in tallied and at not in doors and tallied[at].queue_time > 0:
                end = min(ends, key=lambda end: abs(end - x))
                is_entrance = abs(end - x) <= FORECOURT * (1 + 1e-6)
                where = _where(corridor.name, ends[end] if is_entrance else None)
                kind = "entrance" if is_entrance else "narrowing"
                queues.append(_entry(kind, corridor.name, x, tallied.pop(at)) | where)
    numbers = Unrolled(problem).numbers_on_axis(
        np.array([sum(room.span) / 2 for room in problem.rooms[:along]])
    )
    for room, number, place in zip(problem.rooms, numbers.tolist(), totals.rooms, strict=False):
        name, at = (
            network.corridors[number].name,
            abs(sum(room.span) / 2 - problem.corridor_ends[number, 0]),
        )
        queues.append(_entry("room", name, round(float(at), 9), place) | _where(name, None))
    for number, place in zip(problem.room_places, totals.rooms[along:], strict=True):
        name = network.places[number].name
        queues.append(_entry("room", name, None, place) | _where(None, name))
    return queues


def _where(corridor: str | None, place: str | None) -> Queue:
    return {"corridor": corridor, "place": place}


def _entry(kind: str, name: str | None, at: float | None, place: Site | None) -> Queue:
    return {
        "kind": kind,
        "name": name,
        "at": at,
        "most_people": 0.0 if place is None else float(place.queue_peak),
        "duration": 0.0 if place is None else float(place.queue_time),
        "at_capacity": 0.0 if place is None else float(place.time_at_capacity),
    }


def _span_of(problem: Problem, stretch: int) -> tuple[list[float], str | None]:
    """As the user measures it, with the name of its corridor."""
    span = problem.points[stretch : stretch + 2]
    if not isinstance(problem, NetworkProblem):
        return span.tolist(), None
    starts = problem.curve_spans[:, 0]
    number = int(np.where(starts <= span[0], starts, -1.0).argmax())
    corridor = problem.network.corridors[number]
    distances = np.abs(span - problem.corridor_ends[number, 0]).round(9)
    return sorted((corridor.span[0] + distances).tolist()), None if problem.line else corridor.name


def bottlenecks(
    problem: Problem, totals: Totals, queues: list[Queue], run_time: float
) -> tuple[Queue | None, list[Queue]]:
    """The place that ran longest at its capacity, and those that did so about as long."""
    places = list(queues)
    for number in np.flatnonzero(totals.stretches["time_at_capacity"]):
        span, name = _span_of(problem, int(number))
        stretch = _entry("stretch", name, sum(span) / 2, totals.stretches[number])
        stretch |= _where(name, None) if name else {}
        places.append(stretch | {"duration": stretch["at_capacity"], "span": span})
    worst = max(places, key=itemgetter("at_capacity"))
    if worst["at_capacity"] <= _PASSING * run_time:
        return None, []
    least = (1 - _TIE) * worst["at_capacity"]
    return worst, [one for one in places if one is not worst and one["at_capacity"] >= least]

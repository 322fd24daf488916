"""The places where people may have to queue, and which of them is the bottleneck."""

from operator import itemgetter
from typing import Any

import numpy as np

from hughes._model.problem import Problem
from hughes._recording.record import Totals
from hughes._recording.tally import Place

Queue = dict[str, Any]

_PASSING = 0.01  # a queue that stands for less of the run than this is no bottleneck
_TIE = 0.02


def queues_of(problem: Problem, totals: Totals) -> list[Queue]:
    """From left to right. An exit stands for a door at its place, and a door for a narrowing."""
    kinds: dict[float, tuple[str, str | None]] = {}
    for joint in problem.joints[1:-1].tolist():
        left, right = problem.flows_beside(joint)
        if left != right:
            kinds[joint] = "narrowing", None
    kinds |= {door.at: ("door", None) for door in problem.doors}
    kinds |= {exit.at: ("exit", exit.name) for exit in problem.exits}
    points = dict(zip(problem.points.tolist(), totals.points, strict=True))
    queues = [_entry(kind, name, at, points.get(at)) for at, (kind, name) in kinds.items()]
    for room, place in zip(problem.rooms, totals.rooms, strict=True):
        queues.append(_entry("room", None, sum(room.span) / 2, place))
    return sorted(queues, key=itemgetter("at"))


def _entry(kind: str, name: str | None, at: float, place: Place | None) -> Queue:
    return {
        "kind": kind,
        "name": name,
        "at": at,
        "most_people": 0.0 if place is None else float(place.queue_peak),
        "duration": 0.0 if place is None else float(place.queue_time),
        "at_capacity": 0.0 if place is None else float(place.time_at_capacity),
    }


def bottlenecks(
    problem: Problem, totals: Totals, queues: list[Queue], run_time: float
) -> tuple[Queue | None, list[Queue]]:
    """The place that ran longest at its capacity, and those that did so about as long."""
    places = list(queues)
    for number in np.flatnonzero(totals.stretches["time_at_capacity"]):
        span = problem.points[number : number + 2].tolist()
        stretch = _entry("stretch", None, sum(span) / 2, totals.stretches[number])
        places.append(stretch | {"duration": stretch["at_capacity"], "span": span})
    worst = max(places, key=itemgetter("at_capacity"))
    if worst["at_capacity"] <= _PASSING * run_time:
        return None, []
    least = (1 - _TIE) * worst["at_capacity"]
    return worst, [one for one in places if one is not worst and one["at_capacity"] >= least]

"""The places where people may have to queue, and which of them is the bottleneck."""

from typing import Any

from hughes._model.problem import Problem
from hughes._recording.record import Totals

Queue = dict[str, Any]

_PASSING = 0.01  # a queue that stands for less of the run than this is no bottleneck


def queues_of(problem: Problem, totals: Totals) -> list[Queue]:
    """From left to right. An exit stands for a door at its place, and a door for a narrowing."""
    kinds: dict[float, tuple[str, str | None]] = {}
    for joint in problem.joints[1:-1].tolist():
        left, right = problem.flows_beside(joint)
        if left != right:
            kinds[joint] = "narrowing", None
    kinds |= {door.at: ("door", None) for door in problem.doors}
    kinds |= {exit.at: ("exit", exit.name) for exit in problem.exits}
    points = {x: point for point, x in enumerate(problem.points.tolist())}
    places = [(kind, name, at, points.get(at)) for at, (kind, name) in kinds.items()]
    for number, room in enumerate(problem.rooms):
        places.append(("room", None, sum(room.span) / 2, len(points) + number))
    return [
        {
            "kind": kind,
            "name": name,
            "at": at,
            "most_people": 0.0 if place is None else float(totals.queue_peak[place]),
            "duration": 0.0 if place is None else float(totals.queue_time[place]),
        }
        for kind, name, at, place in sorted(places, key=lambda place: place[2])
    ]


def bottleneck(queues: list[Queue], run_time: float) -> Queue | None:
    """Where a queue stood longest."""
    longest = max(queues, key=lambda queue: queue["duration"])
    return longest if longest["duration"] > _PASSING * run_time else None

"""The sites where people may have to queue, and which of them is the bottleneck."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import numpy as np

from hughes._model.network.layout import NetworkProblem
from hughes._model.network.naming import Naming, Part
from hughes._model.problem import Problem
from hughes._recording.record import Totals
from hughes._recording.tally import Site

Queue = dict[str, Any]

_PASSING = 0.01  # a queue that stands for less of the run than this is no bottleneck
_TIE = 0.02


def queues_of(problem: Problem, totals: Totals) -> list[Queue]:
    """A line's go from left to right. An exit stands for a door, and a door for a narrowing."""
    sites = dict(zip(problem.points.tolist(), totals.points, strict=True))
    if isinstance(problem, NetworkProblem):
        parts = _in_network(problem, sites, totals)
    else:
        parts = _on_a_line(problem, sites, totals)
    queues = [part | _figures(site) for part, site in parts]
    return queues if "corridor" in queues[0] else sorted(queues, key=itemgetter("at"))


def _on_a_line(
    problem: Problem, sites: dict[float, Site], totals: Totals
) -> Iterator[tuple[Part, Site | None]]:
    kinds: dict[float, tuple[str, str | None]] = {}
    for joint in problem.joints[1:-1].tolist():
        left, right = problem.flows_beside(joint)
        if left != right:
            kinds[joint] = "narrowing", None
    edges = (x for x in problem.smoke_edges.tolist() if sites[x].queue_time > 0)
    kinds |= {x: ("smoke", None) for x in edges if x not in kinds}
    kinds |= {door.at: ("door", None) for door in problem.doors}
    kinds |= {exit.at: ("exit", exit.name) for exit in problem.exits}
    for at, (kind, name) in kinds.items():
        yield {"kind": kind, "name": name, "at": at}, sites.get(at)
    for room, site in zip(problem.rooms, totals.rooms, strict=True):
        yield {"kind": "room", "name": None, "at": sum(room.span) / 2}, site


def _in_network(
    problem: NetworkProblem, sites: dict[float, Site], totals: Totals
) -> Iterator[tuple[Part, Site | None]]:
    """Forecourts make many narrowings, so one is listed only if a queue formed there."""
    naming = Naming(problem)
    for number, exit in enumerate(problem.exits):
        yield naming.exit(number), sites.pop(exit.at)
    for x, door in naming.doors:
        yield door, sites.pop(x, None)
    for x in problem.joints.tolist():
        if x in sites and sites[x].queue_time > 0:
            yield naming.narrowing(x), sites[x]
    for x in np.setdiff1d(problem.smoke_edges, problem.joints).tolist():
        if x in sites and sites[x].queue_time > 0:
            yield naming.narrowing(x) | {"kind": "smoke"}, sites[x]
    for number, site in enumerate(totals.rooms):
        yield naming.room(number), site


def _figures(site: Site | None) -> Queue:
    return {
        "most_people": 0.0 if site is None else float(site.queue_peak),
        "duration": 0.0 if site is None else float(site.queue_time),
        "at_capacity": 0.0 if site is None else float(site.time_at_capacity),
    }


def _full_stretches(problem: Problem, totals: Totals) -> Iterator[Queue]:
    numbers = np.flatnonzero(totals.stretches["time_at_capacity"]).tolist()
    naming = Naming(problem) if numbers and isinstance(problem, NetworkProblem) else None
    for number in numbers:
        span, figures = (
            problem.points[number : number + 2].tolist(),
            _figures(totals.stretches[number]),
        )
        on_a_line = {"kind": "stretch", "name": None, "at": sum(span) / 2, "span": span}
        part = on_a_line if naming is None else naming.stretch("stretch", number)
        yield part | figures | {"duration": figures["at_capacity"]}


def bottlenecks(
    problem: Problem, totals: Totals, queues: list[Queue], run_time: float
) -> tuple[Queue | None, list[Queue]]:
    """The site that ran longest at its capacity, and those that did so about as long."""
    sites = [*queues, *_full_stretches(problem, totals)]
    worst = max(sites, key=itemgetter("at_capacity"))
    if worst["at_capacity"] <= _PASSING * run_time:
        return None, []
    least = (1 - _TIE) * worst["at_capacity"]
    return worst, [one for one in sites if one is not worst and one["at_capacity"] >= least]

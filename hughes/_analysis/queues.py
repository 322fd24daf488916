"""The sites where people may have to queue, and which of them is the bottleneck."""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from hughes._analysis.summary_types import QueueFigures
from hughes._model.axis import Axis, Spot
from hughes._model.heading import dead_doors
from hughes._model.problem import Problem, capacity_at, is_open
from hughes._model.routing import empty_walks
from hughes._recording.record import Series, Totals
from hughes._recording.tally import Site
from hughes._units import amount

_PASSING = 0.01  # a queue that stands for less of the run than this is no bottleneck
_TIE = 0.02

_LONG = 0.2  # of the run
_IDLE = 0.01  # of the side exit's flow
_INTERVALS = 200


def queues_of(axis: Axis, totals: Totals) -> list[QueueFigures]:
    points = axis.problem.points
    numbers = {x: number for number, x in enumerate(points.tolist())}
    queued = set(points[totals.points["queue_time"] > 0].tolist())
    # Of two doors at one joint, the first gets the queue.
    queues = [
        _figures(spot, totals.points[numbers.pop(x)] if x in numbers else None)
        for x, spot in axis.obstacles(queued.__contains__)
    ]
    queues += (_figures(axis.room(number), site) for number, site in enumerate(totals.rooms))
    return sorted(queues, key=axis.rank)


def _figures(spot: Spot, site: Site | None) -> QueueFigures:
    return {
        **spot,
        "most_people": 0.0 if site is None else float(site.queue_peak),
        "duration": 0.0 if site is None else float(site.queue_time),
        "at_capacity": 0.0 if site is None else float(site.time_at_capacity),
    }


def _full_stretches(axis: Axis, totals: Totals) -> Iterator[QueueFigures]:
    for number in np.flatnonzero(totals.stretches["time_at_capacity"]).tolist():
        figures = _figures(axis.stretch("stretch", number), totals.stretches[number])
        yield figures | {"duration": figures["at_capacity"]}


def bottlenecks(
    axis: Axis, totals: Totals, queues: list[QueueFigures], run_time: float
) -> tuple[QueueFigures | None, list[QueueFigures]]:
    return longest_at_capacity([*queues, *_full_stretches(axis, totals)], run_time)


def longest_at_capacity(
    sites: list[QueueFigures], run_time: float
) -> tuple[QueueFigures | None, list[QueueFigures]]:
    """Return the site that ran longest at its capacity, and those that did so about as long."""
    worst = max(sites, key=itemgetter("at_capacity"))
    if worst["at_capacity"] <= _PASSING * run_time:
        return None, []
    least = (1 - _TIE) * worst["at_capacity"]
    return worst, [one for one in sites if one is not worst and one["at_capacity"] >= least]


def walk_past_warning(problem: Problem, series: Series, queues: list[QueueFigures]) -> str | None:
    """Warn of a long queue at a side exit while another exit is idle.

    On a line nobody walks past an open exit, and that may then decide the time.
    """
    at, until = np.array([exit.at for exit in problem.exits]), float(series.t[-1])
    durations = {queue["name"]: queue["duration"] for queue in queues if queue["kind"] == "exit"}
    queued = [
        number
        for number, exit in enumerate(problem.exits)
        if exit.at not in problem.span and durations[exit.name] > _LONG * until
    ]
    if not queued or len(at) == 1:
        return None
    t = np.linspace(0, until, _INTERVALS + 1)
    flows = np.diff([np.interp(t, series.t, out) for out in series.out]) / t[1]
    are_open = np.array(
        [[is_open(exit, time) for time in t[:-1].tolist()] for exit in problem.exits]
    )
    longest, names = 0.0, None
    for side in queued:
        is_full = flows[side] >= [0.99 * capacity_at(problem.exits[side], time) for time in t[:-1]]
        idle = t[1] * (is_full & are_open & (flows < _IDLE * flows[side])).sum(axis=1)
        spans = np.sort(np.column_stack((at, np.full(len(at), at[side]))))
        is_clear = np.diff(dead_doors(problem, until).searchsorted(spans)).ravel() == 0
        gain = (idle - 2 * empty_walks(problem, spans)) * is_clear
        if gain.max() > max(_LONG * until, longest):
            other = int(gain.argmax())
            longest, names = (
                gain.max(),
                (problem.exits[side].name, idle[other], problem.exits[other].name),
            )
    if names is None:
        return None
    return (
        f"people queue at the side exit '{names[0]}' for {amount(names[1], 's')} while "
        f"'{names[2]}' stands idle, because on a line nobody walks past an open exit; set "
        "turning_curve.walk_past: true to let them"
    )

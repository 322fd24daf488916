"""On a line nobody walks past an open exit. This notices when that decides the time."""

from typing import Any

import numpy as np

from hughes._model.heading import dead_doors
from hughes._model.problem import Problem, is_open
from hughes._model.routing import empty_walks
from hughes._recording.record import Series
from hughes._units import amount

_LONG = 0.2  # of the run
_IDLE = 0.01  # of the side exit's flow
_INTERVALS = 200


def walk_past_warning(problem: Problem, series: Series, queues: list[dict[str, Any]]) -> str | None:
    """For the side exit at which a queue stood longest while another exit had nobody."""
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
        is_full = flows[side] >= 0.99 * problem.exits[side].capacity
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

"""An exit's figures, from its cumulative count."""

from typing import NamedTuple

import numpy as np

from hughes._analysis.summary_types import ExitFigures
from hughes._arrays import FloatArray
from hughes._model.problem import Exit

_FLOW_INTERVALS = 12


class Ends(NamedTuple):
    evacuation_time: float | None
    final_time: float
    few: float  # the people who may remain at the evacuation time


def flow_edges(until: float) -> FloatArray:
    return np.linspace(0.0, until, _FLOW_INTERVALS + 1 if until else 1)


def exit_figures(
    exit: Exit, t: FloatArray, out: FloatArray, heading: float, peak_flow: float, ends: Ends
) -> ExitFigures:
    """`heading` counts those who still head for the exit at the end."""
    edges = flow_edges(until := ends.evacuation_time or ends.final_time)
    return ExitFigures(
        at=None,
        out=float(out[-1]),
        cleared=_cleared(t, out, heading, ends.few, ends.evacuation_time),
        opened=exit.opens_at if 0 < exit.opens_at <= until else None,
        closed=exit.closes_at if exit.closes_at <= until else None,
        peak_flow=peak_flow,
        flow=(np.diff(np.interp(edges, t, out)) / edges[1:2]).tolist(),
    )


def _cleared(
    t: FloatArray, out: FloatArray, inside: float, few: float, evacuation_time: float | None
) -> float | None:
    """Return when all but `few` of an exit's users had passed, or None if some have yet to."""
    level = out[-1] + inside - few
    if level <= 0 or (inside > few and evacuation_time is None):
        return None
    after = min(max(int(out.searchsorted(level)), 1), len(t) - 1)
    time = float(np.interp(level, out[after - 1 : after + 1], t[after - 1 : after + 1]))
    return time if evacuation_time is None else min(time, evacuation_time)

"""People's paths and the smoke, on the axis of a run's density map, for any library to draw."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hughes._analysis.run import Followed, Run
from hughes._arrays import FloatArray, IntArray
from hughes._model.problem import Problem
from hughes._model.smoke import Air
from hughes._scenario.interface import problem_of, shown_axis

_MOST_PATHS, _MOST_WALKERS, _MOST_DOTS = 14, 12, 1000
LANES_REACH = 0.4  # of the width, to either side
_GOLDEN = (5**0.5 - 1) / 2


class Trail(NamedTuple):
    x: FloatArray  # NaN where it is not on the map
    t: FloatArray
    row: int  # of the people
    name: str | None  # of a walker


def trails(people: Followed, on_map: Callable[[FloatArray], FloatArray]) -> list[Trail]:
    """The walkers, and a few of the crowd from its first to its last, with the most exposed."""
    x = on_map(people.x)
    seen = np.flatnonzero((~np.isnan(x)).sum(axis=1) > 1).tolist()
    crowd = [row for row in seen if people.rows[row]["name"] is None]
    picks = np.linspace(0, len(crowd) - 1, min(len(crowd), _MOST_PATHS)).round().astype(int)
    chosen = [crowd[pick] for pick in picks]
    chosen += [row for row in [most_exposed(people)] if row in crowd]
    chosen += [row for row in seen if people.rows[row]["name"] is not None][:_MOST_WALKERS]
    return [
        Trail(x[row], people.t.clip(max=own["time"] or np.inf), row, own["name"])
        for row, own in ((row, people.rows[row]) for row in dict.fromkeys(chosen))
    ]


def most_exposed(people: Followed) -> int | None:
    """The row of the greatest dose, if there is any."""
    doses = [row["dose"] for row in people.rows]
    return int(np.argmax(doses)) if any(doses) else None


def lanes(count: int) -> FloatArray:
    """Return made-up lanes from -1 to 1 across a corridor, which only keep people apart."""
    return np.asarray(2 * ((np.arange(count) * _GOLDEN + 0.5) % 1) - 1)


class Dots(NamedTuple):
    x: FloatArray  # a row for each time; NaN outside the corridors
    lanes: FloatArray
    are_walkers: np.typing.NDArray[np.bool_]


def across_a_line(problem: Problem, dots: Dots) -> FloatArray:
    """Return how far each dot is from the middle line, at each time."""
    return LANES_REACH * dots.lanes * problem.widths_at(dots.x)


def dots_of(people: Followed, times: FloatArray) -> Dots:
    """Return the people's dots at these times. A large crowd shows only an even share."""
    are_walkers = np.array([row["name"] is not None for row in people.rows], dtype=bool)
    every = -(-len(people.rows) // _MOST_DOTS) or 1
    rows = np.flatnonzero(are_walkers | (np.arange(len(are_walkers)) % every == 0))
    frames = np.interp(times, people.t, np.arange(len(people.t))).round().astype(int)
    out_at = np.array([people.rows[row]["time"] or np.inf for row in rows])
    x = np.where(times[:, None] < out_at, people.x[rows][:, frames].T, np.nan)
    return Dots(x, lanes(len(rows)) * ~are_walkers[rows], are_walkers[rows])


def on_axis(run: Run, x: FloatArray) -> FloatArray:
    """Convert from the density map's axis to that of the scenario's problem."""
    return shown_axis(run.scenario).solved(x)


def air_over(
    run: Run, quantity: Callable[[Air, FloatArray], FloatArray], t: FloatArray, x: FloatArray
) -> FloatArray:
    """A row for each time. It is 0 in clear air."""
    problem, values = problem_of(run.scenario), np.zeros((len(t), len(x)))
    passed: IntArray = problem.smoke_edges.searchsorted(on_axis(run, x), side="right")
    for edge in np.unique(passed[passed % 2 == 1]).tolist():
        values[:, passed == edge] = quantity(problem.zones[edge // 2].air, t)[:, None]
    return values

"""Who in a network heads for which exit, and who can reach none."""

from collections.abc import Callable

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.heading import Inside, Outlook, dead_doors
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.routes import joined_curves
from hughes._model.piecewise import PiecewiseLinear


def network_outlook(
    problem: NetworkProblem,
    t: float,
    profile: PiecewiseLinear,
    waiting: FloatArray,
    xi: FloatArray,
    destinations: Callable[[FloatArray], FloatArray],
) -> Outlook:
    """Each end of a chain is a target, as on a line, and its place passes the people on."""
    spans = np.array([chain.span for chain in problem.chains])
    gaps = np.append((spans[:-1, 1] + spans[1:, 0]) / 2, np.nan)
    curves = np.column_stack((joined_curves(problem, xi), gaps)).ravel()[:-1]
    along, at_places = np.split(waiting, [len(waiting) - len(problem.room_places)])
    inside = Inside(problem, profile, np.append(along, 0 * at_places), [], curves)
    walking, barred = inside.by_target(), inside.barred(spans.ravel(), dead_doors(problem, t))
    places = [*(place for chain in problem.chains for place in chain.ends), *problem.room_places]
    people = np.bincount(
        places, np.append(walking - barred, at_places), len(problem.network.places)
    )
    heading = destinations(people.astype(float))[list(problem.network.exits)]
    remaining = float(walking.sum() + at_places.sum())
    bound_out = heading[[exit.closes_at > t for exit in problem.exits]].sum()
    return Outlook(heading, remaining, max(remaining - float(bound_out), 0.0))

"""The cost c(r) of a unit of length at the density r, a share of the jam density. c(0) = 1.

    inverse-speed   c = 1 / v(r)       Hughes (2002)
    affine          c = 1 + slope r    Andreianov, Rosini and Stivaletta (2023)
    high-density    c = max(1, 2 r)    El-Khatib, Goatin and Rosini (2013)
    constant        c = 1              everyone takes the nearest exit
    queue-time      c = max(1, k r)    the wait for the narrowest point ahead

Divided by the free speed, a cost is a time per length. The slope k of queue-time differs by stretch
and by direction, and `forecasts.py` finds it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import parabolas
from hughes._model.flux import Flux
from hughes._model.parabolas import SAMPLES, Parabolas

INVERSE_SPEED, RAMP, SAMPLED = range(3)

#: Added to a speed before dividing by it, so that a queue at the jam density has a finite cost.
LEAST_SPEED = 1e-12
#: Keeps r / f(r) at 1 in an empty cell. Its square is still a normal number.
LEAST_DENSITY = 1e-60


class Cost(NamedTuple):
    kind: int
    base: float = 1.0  # RAMP: max(1, base + slope r)
    slope: float = 0.0
    reciprocal: Parabolas = parabolas.join(SAMPLES[[0, -1]], np.ones(2), np.zeros(1))  # SAMPLED
    least_speed: float = LEAST_SPEED
    is_directed: bool = False  # each stretch has a slope of its own for each direction


def named_cost(law: str, slope: float) -> Cost:
    return {
        "inverse-speed": Cost(INVERSE_SPEED),
        "affine": Cost(RAMP, 1.0, slope),
        "constant": Cost(RAMP, 1.0, 0.0),
        "high-density": Cost(RAMP, 0.0, 2.0),
        "queue-time": Cost(RAMP, 0.0, 1.0, is_directed=True),
    }[law]


def is_constant(cost: Cost) -> bool:
    return cost.kind == RAMP and cost.slope == 0


@lru_cache(maxsize=8)
def sampled_cost(costs: tuple[float, ...]) -> tuple[Cost, Cost]:
    """A user's cost, given at SAMPLES: in few pieces, and through every sample.

    Its reciprocal stays finite at the jam density.
    """
    reciprocal = costs[0] / np.array(costs)
    pieces = parabolas.join(*parabolas.fit(reciprocal, 2e-5 * reciprocal + 1e-15))
    fine = parabolas.join(SAMPLES, reciprocal, parabolas.gentle_bends(SAMPLES, reciprocal))
    return Cost(SAMPLED, reciprocal=pieces), Cost(SAMPLED, reciprocal=fine)


def broken_cost_assumption(costs: FloatArray, jam_density: float) -> str | None:
    """Say which of the model's assumptions `costs`, given at SAMPLES, fail first."""
    density = SAMPLES * jam_density
    if np.any(free := costs <= 0):
        return f"the cost must be positive, but it is not at {density[free][0]:.4g}"
    if np.any(falling := costs[1:] < costs[:-1] * (1 - 1e-12)):
        return f"the cost must not decrease with density, but does at {density[1:][falling][0]:.4g}"
    return None


def costs_at(cost: Cost, flux: Flux, r: FloatArray) -> FloatArray:
    """Return c(r) for an array. It is the same law as the compiled `cost_at`."""
    if cost.kind == RAMP:
        return np.maximum(1.0, cost.base + cost.slope * r)
    if cost.kind == SAMPLED:
        return 1 / (parabolas.evaluate(cost.reciprocal, r) + cost.least_speed)
    r = r + LEAST_DENSITY
    return 1 / (parabolas.evaluate(flux.pieces, r) / r + cost.least_speed)


def balance_point(edges: FloatArray, costs: FloatArray, cost_offset: float = 0.0) -> float:
    """Return the xi from which both ends cost the same, for piecewise constant `costs` per length.

    Their two rows are for walking left and right. Leaving by the left end costs `cost_offset` more
    than leaving by the right one.
    """
    left, right = np.concatenate(
        (np.zeros((2, 1)), (np.diff(edges) * costs).cumsum(axis=1)), axis=1
    )
    return float(np.interp(right[-1] - cost_offset, left + right, edges))

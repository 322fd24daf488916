"""What a unit of length costs a walker at the density r, a share of the jam. c(0) = 1."""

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


def named_cost(law: str, slope: float) -> Cost:
    return {
        "inverse-speed": Cost(INVERSE_SPEED),
        "affine": Cost(RAMP, 1.0, slope),
        "constant": Cost(RAMP, 1.0, 0.0),
        "high-density": Cost(RAMP, 0.0, 2.0),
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
    """The rules' `cost_at`, for arrays in Python."""
    if cost.kind == RAMP:
        return np.maximum(1.0, cost.base + cost.slope * r)
    if cost.kind == SAMPLED:
        return 1 / (parabolas.evaluate(cost.reciprocal, r) + cost.least_speed)
    r = r + LEAST_DENSITY
    return 1 / (parabolas.evaluate(flux.pieces, r) / r + cost.least_speed)


def balance_point(edges: FloatArray, costs: FloatArray, toll: float = 0.0) -> float:
    """Where both ends cost the same, for `costs` per length. The left end costs `toll` more."""
    from_left = np.concatenate(([0.0], (np.diff(edges) * costs).cumsum()))
    return float(np.interp((from_left[-1] - toll) / 2, from_left, edges))

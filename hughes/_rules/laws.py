"""The flux f(r) and the cost c(r) at one density r, which is a share of the jam density.

Demand and supply are those of Lebacque (1996). Godunov's flux between two states is the lesser of
the demand behind and the supply ahead.
"""

from hughes._jit import kernel
from hughes._model.costs import LEAST_DENSITY, RAMP, SAMPLED, Cost
from hughes._model.flux import Flux
from hughes._model.parabolas import Parabolas


@kernel
def evaluate(pieces: Parabolas, r: float) -> float:
    """Evaluate a piecewise parabola at r."""
    low, high = 0, len(pieces) - 1
    while low < high:
        middle = (low + high) >> 1
        if r > pieces[middle].end:
            low = middle + 1
        else:
            high = middle
    piece = pieces[low]
    value: float = piece.constant + r * (piece.linear + r * piece.quadratic)
    return value


@kernel
def flow_at(flux: Flux, r: float) -> float:
    return r - r * r if flux.is_greenshields else evaluate(flux.pieces, r)


@kernel
def demand(flux: Flux, r: float, flow: float) -> float:
    """Return the most that a crowd can send on: D(r) = f(min(r, r_c)), with `flow` = f(r)."""
    return flow if r < flux.critical else flux.max_flow


@kernel
def supply(flux: Flux, r: float, flow: float) -> float:
    """Return the most that a crowd can take in: S(r) = f(max(r, r_c)), with `flow` = f(r)."""
    return flow if r > flux.critical else flux.max_flow


@kernel
def people_overtaken(r: float, flow: float, dt: float, retreat: float) -> float:
    """Return those who turn round as xi moves a distance `retreat` into them in the time `dt`.

    That is max(retreat r - dt f(r), 0), or k |h_0| in the paper's section 3.3.
    """
    return max(retreat * r - dt * flow, 0.0)


@kernel
def cost_at(cost: Cost, flux: Flux, r: float) -> float:
    """Return the cost of a unit of length, with c(0) = 1. `_model/costs.py` lists the laws."""
    if cost.kind == RAMP:
        return ramp(cost.base, cost.slope, r)
    if cost.kind == SAMPLED:
        return 1.0 / (evaluate(cost.reciprocal, r) + cost.least_speed)
    if flux.is_greenshields:
        return 1.0 / (1.0 + cost.least_speed - r)
    r += LEAST_DENSITY
    return inverse_speed(cost, r, evaluate(flux.pieces, r))


@kernel
def ramp(base: float, slope: float, r: float) -> float:
    return max(1.0, base + slope * r)


@kernel
def empty_cost(cost: Cost) -> float:
    return 1.0 if cost.kind == RAMP else 1.0 / (1.0 + cost.least_speed)


@kernel
def inverse_speed(cost: Cost, r: float, flow: float) -> float:
    """Return Hughes' cost c = 1 / v = r / f(r), kept finite at the jam density."""
    return r / (flow + cost.least_speed * r)

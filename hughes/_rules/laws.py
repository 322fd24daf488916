"""The flux and the cost at one density r, a share of the jam density."""

from hughes._jit import kernel
from hughes._model.costs import LEAST_DENSITY, RAMP, SAMPLED, Cost
from hughes._model.flux import Flux
from hughes._model.parabolas import Parabolas


@kernel
def evaluate(pieces: Parabolas, r: float) -> float:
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
    """The most that a crowd of density r, and of this flow, can send on."""
    return flow if r < flux.critical else flux.max_flow


@kernel
def supply(flux: Flux, r: float, flow: float) -> float:
    """The most that it can take in from behind."""
    return flow if r > flux.critical else flux.max_flow


@kernel
def people_overtaken(r: float, flow: float, dt: float, retreat: float) -> float:
    """Those who turn round as xi moves `retreat` into them: k |h0| in the paper."""
    return max(retreat * r - dt * flow, 0.0)


@kernel
def cost_at(cost: Cost, flux: Flux, r: float) -> float:
    if cost.kind == RAMP:
        return max(1.0, cost.base + cost.slope * r)
    if cost.kind == SAMPLED:
        return 1.0 / (evaluate(cost.reciprocal, r) + cost.least_speed)
    if flux.is_greenshields:
        return 1.0 / (1.0 + cost.least_speed - r)
    r += LEAST_DENSITY
    return inverse_speed(cost, r, evaluate(flux.pieces, r))


@kernel
def empty_cost(cost: Cost) -> float:
    return 1.0 if cost.kind == RAMP else 1.0 / (1.0 + cost.least_speed)


@kernel
def inverse_speed(cost: Cost, r: float, flow: float) -> float:
    return r / (flow + cost.least_speed * r)

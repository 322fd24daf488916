"""The integral of the cost c(r) over a side's cells.

Each law of `cost_at` is written again here as a sum that vectorises. `test_cost_copies.py` holds
the two together.
"""

from hughes._arrays import FloatArray
from hughes._grid.engine.fluxes import evaluate_cells
from hughes._grid.engine.mesh import Side
from hughes._grid.engine.plateaus import live_cells
from hughes._jit import kernel, vector_kernel, vector_sum
from hughes._model.costs import LEAST_DENSITY, RAMP, SAMPLED, Cost
from hughes._model.flux import Flux
from hughes._rules.laws import cost_at, empty_cost


@kernel
def cost_of_whole_cells(side: Side, cost: Cost, flux: Flux) -> float:
    """Return the sum of c over the side's whole cells. A plateau takes one evaluation."""
    state, reached = side.state, 0
    total = (state.whole - state.occupied) * empty_cost(cost)
    for part in range(state.plateaus + 1):
        start, end = live_cells(side, part)
        if start > reached:
            r = side.density[reached]
            total += (start - reached) * (cost_at(cost, flux, r) if r > 0 else empty_cost(cost))
        density, reached = side.density[start:end], end
        if cost.kind == RAMP:
            total += _sum_ramp(density, cost.base, cost.slope)
        elif cost.kind == SAMPLED:
            evaluate_cells(cost.reciprocal, density, side.face)
            total += _sum_reciprocals(side.face[: len(density)], cost.least_speed, 1.0)
        elif flux.is_greenshields:
            total += _sum_reciprocals(density, 1.0 + cost.least_speed, -1.0)
        else:
            evaluate_cells(flux.pieces, density, side.flow[start:])
            state.flows_known = end  # the next sweep needs the same values
            total += _sum_density_over_flow(density, side.flow[start:], cost.least_speed)
    return total


@vector_sum
def _sum_ramp(density: FloatArray, base: float, slope: float) -> float:
    total = 0.0
    for cell in range(len(density)):
        total += max(1.0, base + slope * density[cell])
    return total


@vector_sum
def _sum_reciprocals(values: FloatArray, offset: float, factor: float) -> float:
    """Sum 1 / (offset + factor value). Division is slow, so four cells share one."""
    quarter = len(values) // 4
    second, third, fourth = values[quarter:], values[2 * quarter :], values[3 * quarter :]
    total = 0.0
    for cell in range(quarter):
        a, b = offset + factor * values[cell], offset + factor * second[cell]
        c, d = offset + factor * third[cell], offset + factor * fourth[cell]
        total += ((a + b) * (c * d) + (c + d) * (a * b)) / ((a * b) * (c * d))
    for cell in range(4 * quarter, len(values)):
        total += 1.0 / (offset + factor * values[cell])
    return total


@vector_kernel
def _inverse_speed(
    density: FloatArray, flow: FloatArray, cell: int, least_speed: float
) -> tuple[float, float]:
    """Return the numerator and the denominator of a cell's cost r / f(r)."""
    r = density[cell] + LEAST_DENSITY
    return r, flow[cell] + least_speed * r + LEAST_DENSITY


@vector_sum
def _sum_density_over_flow(density: FloatArray, flow: FloatArray, least_speed: float) -> float:
    """Sum r / f(r), with two cells to a division."""
    half = len(density) // 2
    far_density, far_flow = density[half:], flow[half:]
    total = 0.0
    for cell in range(half):
        a, b = _inverse_speed(density, flow, cell, least_speed)
        c, d = _inverse_speed(far_density, far_flow, cell, least_speed)
        total += (a * d + c * b) / (b * d)
    if len(density) > 2 * half:
        a, b = _inverse_speed(density, flow, 2 * half, least_speed)
        total += a / b
    return total

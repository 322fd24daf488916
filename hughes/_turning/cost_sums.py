"""The cost of walking through cells."""

from hughes._arrays import FloatArray
from hughes._engine.fluxes import evaluate, evaluate_cells
from hughes._engine.mesh import Side
from hughes._jit import kernel, vector_kernel
from hughes._model.costs import LEAST_DENSITY, LEAST_SPEED, RAMP, SAMPLED, Cost
from hughes._model.flux import Flux


@kernel
def cost_at(cost: Cost, flux: Flux, r: float) -> float:
    if cost.kind == RAMP:
        return max(1.0, cost.base + cost.slope * r)
    if cost.kind == SAMPLED:
        return 1.0 / (evaluate(cost.reciprocal, r) + LEAST_SPEED)
    if flux.is_greenshields:
        return 1.0 / (1.0 + LEAST_SPEED - r)
    r += LEAST_DENSITY
    return r / (evaluate(flux.pieces, r) + LEAST_SPEED * r)


@kernel
def cost_of_whole_cells(side: Side, cost: Cost, flux: Flux) -> float:
    density = side.density[: side.state.occupied]
    empty = side.state.whole - side.state.occupied
    if cost.kind == RAMP:
        return empty + _sum_ramp(density, cost.base, cost.slope)
    if cost.kind == SAMPLED:
        evaluate_cells(cost.reciprocal, density, side.face)
        return empty + _sum_reciprocals(side.face[: len(density)], LEAST_SPEED, 1.0)
    if flux.is_greenshields:
        return empty + _sum_reciprocals(density, 1.0 + LEAST_SPEED, -1.0)
    evaluate_cells(flux.pieces, density, side.flow)
    side.state.flows_known = len(density)  # the next sweep needs the same values
    return empty + _sum_density_over_flow(density, side.flow)


@vector_kernel
def _sum_ramp(density: FloatArray, base: float, slope: float) -> float:
    total = 0.0
    for cell in range(len(density)):
        total += max(1.0, base + slope * density[cell])
    return total


@vector_kernel
def _sum_reciprocals(values: FloatArray, offset: float, factor: float) -> float:
    """The sum of 1 / (offset + factor value). Division is slow, so four cells share one."""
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
def _inverse_speed(density: FloatArray, flow: FloatArray, cell: int) -> tuple[float, float]:
    r = density[cell]
    return r + LEAST_DENSITY, flow[cell] + LEAST_SPEED * r + LEAST_DENSITY


@vector_kernel
def _sum_density_over_flow(density: FloatArray, flow: FloatArray) -> float:
    """The sum of r / f(r), two cells to a division."""
    half = len(density) // 2
    far_density, far_flow = density[half:], flow[half:]
    total = 0.0
    for cell in range(half):
        a, b = _inverse_speed(density, flow, cell)
        c, d = _inverse_speed(far_density, far_flow, cell)
        total += (a * d + c * b) / (b * d)
    if len(density) > 2 * half:
        a, b = _inverse_speed(density, flow, 2 * half)
        total += a / b
    return total

"""The numerical fluxes (section 3.3).

Between two cells on the same side of xi, the flow is Godunov's:

    h(behind, ahead) = min(demand(behind), supply(ahead))

`behind` and `ahead` are the densities as the crowd walks, so this is both h+ and h- of the paper.
The demand is f(r) below the critical density, and the greatest flow above it. The supply is the
reverse. That is the exact flux of the Riemann problem for any concave f.

The sweeps take h from this file alone. It has two forms, so change both or neither: `godunov_flux`
serves every speed law, and `godunov_flux_greenshields` is a quicker equal for f = r (1 - r).

The flux h0 through xi is `people_overtaken` in `_rules/laws.py`, because front tracking shares it.
"""

from hughes._arrays import FloatArray
from hughes._grid.engine.lanes import LANES, try_parabola
from hughes._jit import kernel, vector_kernel
from hughes._model.flux import Flux
from hughes._model.parabolas import Parabolas
from hughes._rules.laws import demand, flow_at


@vector_kernel
def godunov_flux(
    behind: float, ahead: float, flow_behind: float, flow_ahead: float, critical: float, most: float
) -> float:
    """Return h(behind, ahead), given f at both densities and its maximum `most` at `critical`."""
    demand = flow_behind if behind < critical else most
    supply = flow_ahead if ahead > critical else most
    return min(demand, supply)


@vector_kernel
def godunov_flux_greenshields(behind: float, ahead: float) -> float:
    """Return h(behind, ahead) for f = r (1 - r).

    This f is symmetric about 1/2, so the supply at r equals the demand at 1 - r. One evaluation of
    f at the lesser of the two densities then gives the minimum.
    """
    limiting = min(behind, 1.0 - max(ahead, 0.5))
    return limiting - limiting * limiting


@kernel
def flux_exit(flux: Flux, r: float, capacity: float) -> float:
    """Return h(r, 0), the flow into the empty outside, but no more than the exit's capacity."""
    return min(demand(flux, r, flow_at(flux, r)), capacity)


@vector_kernel
def evaluate_cells(pieces: Parabolas, r: FloatArray, values: FloatArray) -> None:
    """Set `values` to a piecewise parabola, such as f, at the densities `r`.

    Neighbouring cells nearly always share a parabola, so a block of cells is tried at once. Only a
    block that straddles a knot is evaluated cell by cell.
    """
    index, first = 0, 0
    while first < len(r):
        piece = pieces[index]
        while first + LANES <= len(r) and try_parabola(r, values, first, piece):
            first += LANES
        block, block_values = r[first : first + LANES], values[first:]
        for cell in range(len(block)):
            density = block[cell]
            while density > piece.end:
                index += 1
                piece = pieces[index]
            while density < piece.start:
                index -= 1
                piece = pieces[index]
            block_values[cell] = piece.constant + density * (
                piece.linear + density * piece.quadratic
            )
        first += LANES

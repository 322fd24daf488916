"""The flux of many cells at once, and the numerical fluxes (paper, section 3.3)."""

from hughes._arrays import FloatArray
from hughes._grid.engine.lanes import LANES, try_parabola
from hughes._jit import kernel, vector_kernel
from hughes._model.flux import Flux
from hughes._model.parabolas import Parabolas
from hughes._rules.laws import demand, flow_at


@vector_kernel
def evaluate_cells(pieces: Parabolas, r: FloatArray, values: FloatArray) -> None:
    """Evaluate a block at a time, and cell by cell only in blocks that straddle a knot."""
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


@kernel
def flux_exit(flux: Flux, r: float, capacity: float) -> float:
    """Godunov's flux into the empty outside, which is the demand, up to the exit's capacity."""
    return min(demand(flux, r, flow_at(flux, r)), capacity)


@vector_kernel
def flux_greenshields(behind: float, ahead: float) -> float:
    """min(demand(behind), supply(ahead)) for f = r (1 - r), which is symmetric about 1/2."""
    limiting = min(behind, 1.0 - max(ahead, 0.5))
    return limiting - limiting * limiting

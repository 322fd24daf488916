"""Stretches of constant density, which no step changes until a wave comes in from an end.

Queues and untouched groups make up most of a real run. A wave moves at most a cell in a step, so a
plateau, less a margin, can be skipped until the next search.
"""

from hughes._arrays import FloatArray
from hughes._grid.engine.mesh import MOST_PLATEAUS, Side
from hughes._jit import kernel, vector_sum

STEPS_BETWEEN_TRIMS = 64

_BLOCK = 32  # cells
_MARGIN = STEPS_BETWEEN_TRIMS + _BLOCK  # merges at xi reach a little further
_SHORTEST = 4 * _BLOCK  # that is worth a break in the sweep
_ROUNDING = 1e-15


@kernel
def find_plateaus(side: Side) -> None:
    """List the side's plateaus in `side.skips`.

    Call this only on a moving mesh. On a fixed one, xi may jump into a plateau.
    """
    state, start = side.state, 0
    state.plateaus, blocks = 0, state.occupied // _BLOCK
    for block in range(blocks + 1):
        cell = block * _BLOCK
        if block < blocks and _is_level(side.density[cell:], side.density[start]):
            continue
        if cell - start >= 2 * _MARGIN + _SHORTEST and state.plateaus < MOST_PLATEAUS:
            side.skips[2 * state.plateaus] = start + _MARGIN
            side.skips[2 * state.plateaus + 1] = cell - _MARGIN
            state.plateaus += 1
        start = cell + _BLOCK


@vector_sum
def _is_level(density: FloatArray, level: float) -> bool:
    spread = 0.0
    for cell in range(_BLOCK):
        spread += abs(density[cell] - level)
    return spread <= _BLOCK * _ROUNDING * level


@kernel
def live_cells(side: Side, part: int) -> tuple[int, int]:
    """Return the range of cells that must be swept between plateau `part` and the one before."""
    start = side.skips[2 * part - 1] if part else 0
    return start, side.skips[2 * part] if part < side.state.plateaus else side.state.occupied

"""The two cells beside xi, which the paper calls D_L and D_R (section 3.4).

While xi moves by `shift`, each cell sweeps out a trapezoid in x and t. Conservation on it gives

    w' r' = w r - dt h - (people who turn away) + (people who turn toward its exit)

w and r are the cell's width and density, and a prime marks the end of the step. h is the flow
toward the cell's exit. People turn round only where xi overtakes them, so only the shrinking cell
loses any, and the growing cell gains just those.
"""

from typing import NamedTuple

from hughes._grid.engine.fluxes import flux_exit
from hughes._jit import kernel, vector_kernel
from hughes._model.flux import Flux
from hughes._rules.laws import flow_at, people_overtaken


class TurningCell(NamedTuple):
    """A turning cell at the start of a step. Nothing here depends on the motion of xi."""

    width: float
    density: float
    flow: float  # f(density)
    outflow: float  # toward the exit
    capacity: float  # of the exit
    entering: float  # people from the next mesh, or from rooms
    is_narrow: bool


class Moved(NamedTuple):
    """A turning cell at the end of a step, before the mesh is cut again."""

    width: float
    density: float
    outflow: float
    turned: float  # people lost to the other side


@kernel
def move_pair(
    left: TurningCell, right: TurningCell, flux: Flux, dt: float, shift: float
) -> tuple[Moved, Moved]:
    """Advance both cells while xi moves `shift` to the right. The mesh itself is not changed."""
    shrinking, growing = (right, left) if shift > 0 else (left, right)
    shrunk = _move(shrinking, flux, dt, -abs(shift), 0.0)
    grown = _move(growing, flux, dt, abs(shift), shrunk.turned)
    return (grown, shrunk) if shift > 0 else (shrunk, grown)


@kernel
def _move(cell: TurningCell, flux: Flux, dt: float, growth: float, gained: float) -> Moved:
    """Advance one cell, whose width grows by `growth` and into which `gained` people turn."""
    people = cell.width * cell.density + gained + cell.entering
    if cell.is_narrow:
        return _move_sliver(cell, flux, dt, growth, people)
    width = cell.width + growth
    turned = people_overtaken(cell.density, cell.flow, dt, -growth)
    return Moved(width, max(people - dt * cell.outflow - turned, 0.0) / width, cell.outflow, turned)


@vector_kernel
def _move_sliver(cell: TurningCell, flux: Flux, dt: float, growth: float, people: float) -> Moved:
    """Advance a cell between xi and an exit, which can be too narrow for any explicit step.

    The paper has no such cell. Backward Euler takes its fluxes at the new density. The people
    accounted for then grow with that density, so bisection finds it, and the step stays monotone
    down to a width of 0.
    """
    width = max(cell.width + growth, 0.0)
    low, high = 0.0, 1.0 if people > 0 else 0.0
    outflow = turned = 0.0
    while high - low > 4e-16 * high and high > 1e-80:
        r = 0.5 * (low + high)
        trial_outflow = flux_exit(flux, r, cell.capacity)
        trial_turned = people_overtaken(r, flow_at(flux, r), dt, -growth)
        if width * r + dt * trial_outflow + trial_turned <= people:
            low, outflow, turned = r, trial_outflow, trial_turned
        else:
            high = r
    if growth < 0:  # takes up the last rounding, which a cell of no width could not hold
        turned = max(people - width * low - dt * outflow, 0.0)
    return Moved(width, low if width > 0 else 0.0, outflow, turned)

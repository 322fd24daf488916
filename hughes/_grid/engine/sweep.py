"""Godunov's scheme on the whole cells of one side, in place (section 3.4).

    exit <- | i - 1 | <- |   i   | <- | i + 1 |

    r[i] += dt (h(r[i + 1], r[i]) - h(r[i], r[i - 1]))

h is the numerical flux of `fluxes.py`, and dt is the time step in grid units. The scheme is
monotone for dt max|f'| <= 1/2, which is the paper's CFL condition.

The paper's scheme is of first order. Order 2 is our addition, because order 1 smears a thin crowd.
It gives h a reconstructed `face` value in place of each cell's mean.

Each loop carries one cell's inflow on as the next one's outflow. LLVM vectorises that, as long as
the loop counts from 0 and has no branch.
"""

import math

from hughes._arrays import FloatArray
from hughes._grid.engine.fluxes import (
    evaluate_cells,
    flux_exit,
    godunov_flux,
    godunov_flux_greenshields,
)
from hughes._grid.engine.mesh import Side
from hughes._grid.engine.plateaus import live_cells
from hughes._jit import subroutine, vector_kernel, vector_template
from hughes._model.flux import Flux


@subroutine
def sweep(side: Side, flux: Flux, dt: float, order: int) -> float:
    """Advance the side's whole cells. Return the flow that leaves its turning cell."""
    state = side.state
    outflow = state.exit_flow = flux_exit(flux, side.density[0], state.capacity)
    for part in range(state.plateaus + 1):  # a plateau passes on what it gets
        start, end = live_cells(side, part)
        if start == end:
            break
        density, flow = side.density[start : end + 1], side.flow[start:]  # the last is only read
        if order == 2:
            outflow = _march_second_order(density, side.face[start:], flow, flux, dt, outflow)
        elif flux.is_greenshields:
            outflow = _march_greenshields(density, dt, outflow)
        else:
            known = min(max(state.flows_known, start), end) - start
            evaluate_cells(flux.pieces, density[known:], flow[known:])
            outflow = _march(density, flow, flux, dt, outflow)
    return outflow


@vector_kernel
def _march_second_order(
    density: FloatArray, face: FloatArray, flow: FloatArray, flux: Flux, dt: float, outflow: float
) -> float:
    """Reconstruct the face values, and update the cells with them."""
    last = len(density) - 1
    face[0], face[last] = density[0], density[last]
    if flux.is_greenshields:
        for cell in range(last - 1):
            r = density[cell + 1]
            face[cell + 1] = _face(density[cell], r, density[cell + 2], 1.0 - 2.0 * r, dt)
        return _march_greenshields_faces(density, face, dt, outflow)
    evaluate_cells(flux.wave_speeds, density, flow)
    for cell in range(last - 1):
        r = density[cell + 1]
        face[cell + 1] = _face(density[cell], r, density[cell + 2], flow[cell + 1], dt)
    evaluate_cells(flux.pieces, face[: last + 1], flow)
    return _march_faces(density, face, flow, flux, dt, outflow)


@vector_kernel
def _march_greenshields(density: FloatArray, dt: float, outflow: float) -> float:
    return _march_greenshields_faces(density, density, dt, outflow)


@vector_template
def _march_greenshields_faces(
    density: FloatArray, face: FloatArray, dt: float, outflow: float
) -> float:
    for cell in range(len(density) - 1):
        inflow = godunov_flux_greenshields(face[cell + 1], face[cell])
        density[cell] += dt * (inflow - outflow)
        outflow = inflow
    return outflow


@vector_kernel
def _march(density: FloatArray, flow: FloatArray, flux: Flux, dt: float, outflow: float) -> float:
    return _march_faces(density, density, flow, flux, dt, outflow)


@vector_template
def _march_faces(
    density: FloatArray, face: FloatArray, flow: FloatArray, flux: Flux, dt: float, outflow: float
) -> float:
    """Update all cells but the last, and return the flow out of that one.

    `outflow` leaves the first cell, and `flow` holds f at the `face` values. At order 1 those are
    the densities themselves.
    """
    for cell in range(len(density) - 1):
        inflow = godunov_flux(
            face[cell + 1], face[cell], flow[cell + 1], flow[cell], flux.critical, flux.max_flow
        )
        density[cell] += dt * (inflow - outflow)
        outflow = inflow
    return outflow


@vector_kernel
def _face(ahead: float, r: float, behind: float, wave_speed: float, dt: float) -> float:
    """Return the cell's value half a step on, at the face that its waves run toward.

    This is MUSCL-Hancock with van Leer's MC limiter (Toro, Riemann Solvers, section 14.4). The
    value differs from r by no more than either neighbour does. For cfl <= 1/2 that keeps the new
    density within the old bounds. The exit cell and the turning cell have no slope.
    """
    sign = math.copysign(1.0, behind - ahead)
    least_rise = min(sign * (r - ahead), sign * (behind - r), 0.25 * abs(behind - ahead))
    # The slope's sign is applied here, so that this product need not wait for the limiter.
    # That makes the sweep a tenth quicker.
    reach = sign * (math.copysign(1.0, wave_speed) - dt * wave_speed)
    return r - max(least_rise, 0.0) * reach

"""The scheme of Gyamfi's paper in plain NumPy, to read, copy and change. Nothing is compiled.

It solves

    rho_t + (sign(x - xi(t)) f(rho))_x = 0

for a given xi(t). The flux f is concave on [0, 1], and 0 at both ends. Nobody is beyond the exits.

    exit |  h  |  h  |   D_L   |xi|   D_R    |  h  |  h  | exit

The three cells of width h around xi are replaced by two, D_L and D_R, which meet at xi. As in the
paper, xi must stay away from the exits. Unlike the paper, cell edges lie on the exits.

The paper is K. A. Gyamfi, "A Godunov-type scheme for a scalar conservation law with space-time flux
discontinuity". This file imports nothing from the engine, so the tests use it to check that.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

__all__ = [
    "Solution",
    "Step",
    "critical_density",
    "engquist_osher",
    "entropy_residual",
    "godunov",
    "greenshields",
    "riemann",
    "rusanov",
    "solve",
    "steps",
    "wave_speed",
]

_Array = np.typing.NDArray[np.float64]
_Flux = Callable[[Any], Any]
#: h(behind, ahead, f): the flow between two cells, in the direction in which their people walk.
_NumericalFlux = Callable[[Any, Any, _Flux], Any]


class Solution(NamedTuple):
    """density[j] is the mean between edges[j] and edges[j + 1]. One of the edges is xi."""

    edges: _Array
    density: _Array


class Step(NamedTuple):
    t: float  # at its start
    dt: float
    xi: float  # at its start
    new_xi: float
    before: Solution
    after: Solution
    flux: _Flux
    numerical_flux: _NumericalFlux


# The flux


def greenshields(rho: Any) -> Any:
    """Return the paper's flux, f = rho (1 - rho)."""
    return rho * (1 - rho)


@lru_cache(maxsize=32)
def critical_density(flux: _Flux) -> float:
    """Return the density at which f is greatest, by ternary search."""
    low, high = 0.0, 1.0
    for _ in range(100):
        one, other = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (one, high) if flux(one) < flux(other) else (low, other)
    return (low + high) / 2


@lru_cache(maxsize=32)
def wave_speed(flux: _Flux) -> float:
    """Return max |f'| to six digits. A concave f is steepest at one of its ends."""
    return float(f"{max(flux(1e-8), flux(1 - 1e-8)) / 1e-8:.6g}")


# Numerical fluxes (section 3.3)


def godunov(behind: Any, ahead: Any, flux: _Flux = greenshields) -> Any:
    """Return the paper's h+: the lesser of the demand behind and the supply ahead."""
    critical = critical_density(flux)
    return np.minimum(flux(np.minimum(behind, critical)), flux(np.maximum(ahead, critical)))


def rusanov(behind: Any, ahead: Any, flux: _Flux = greenshields) -> Any:
    """Return the mean of the two flows, with the diffusion that max |f'| calls for."""
    return (flux(behind) + flux(ahead) - wave_speed(flux) * (ahead - behind)) / 2


def engquist_osher(behind: Any, ahead: Any, flux: _Flux = greenshields) -> Any:
    """Return the rising part of f at the density behind, plus its falling part at that ahead."""
    critical = critical_density(flux)
    return flux(np.minimum(behind, critical)) + flux(np.maximum(ahead, critical)) - flux(critical)


def _through_xi(left: float, right: float, slope: float, flux: _Flux) -> float:
    """Return the paper's h0: the flow to the right through xi, of those whom it overtakes."""
    return float(max(-slope * left - flux(left), 0) - max(slope * right - flux(right), 0))


def _flows(
    density: _Array,
    at_xi: int,
    slope: float,
    flux: _Flux,
    numerical_flux: _NumericalFlux,
    outside: float = 0.0,
) -> _Array:
    """Return the flow to the right through every edge. The edge `at_xi` moves with this slope.

    The exits take Godunov's flux. The diffusion of another would pass more than the greatest flow.
    """
    left, right = density[:at_xi], density[at_xi:]
    out_left, out_right = godunov(density[[0, -1]], outside, flux)
    to_the_left = np.append(out_left, numerical_flux(left[1:], left[:-1], flux))
    to_the_right = np.append(numerical_flux(right[:-1], right[1:], flux), out_right)
    through = _through_xi(left[-1], right[0], slope, flux)
    return np.concatenate((-to_the_left, [through], to_the_right))


# The Riemann problem at xi (section 2.1)


def riemann(
    left: float, right: float, slope: float, flux: _Flux = greenshields
) -> tuple[float, float]:
    """Return the densities just left and just right of a curve xi = slope t.

    If people outrun the curve, both are 0. Otherwise the density ahead of the curve stays as it is.
    The density rho behind it solves the Rankine-Hugoniot condition, with s = |slope|:

        f(rho) + s rho = s ahead - f(ahead)
    """
    if not (0 <= left <= 1 and 0 <= right <= 1 and np.isfinite(slope)):
        raise ValueError("left and right must lie within [0, 1], and the slope must be finite")
    turning, ahead = abs(_through_xi(left, right, slope, flux)), float(right if slope > 0 else left)
    if turning == 0:
        return 0.0, 0.0
    low, high = 0.0, ahead
    for _ in range(100):
        rho = (low + high) / 2
        low, high = (rho, high) if flux(rho) + abs(slope) * rho < turning else (low, rho)
    return (low, ahead) if slope > 0 else (ahead, low)


# The scheme (sections 3.1, 3.2 and 3.4)


def solve(
    density: Any,
    xi: Callable[[float], float] | float,
    end: float,
    flux: _Flux = greenshields,
    numerical_flux: _NumericalFlux = godunov,
    *,
    span: tuple[float, float] = (-1.0, 1.0),
    cfl: float = 0.45,
) -> Solution:
    """Return the solution at the time `end`, from the `density` on equal cells in the `span`."""
    solution = _start(density, _as_function(xi)(0.0), span)[1]
    for step in steps(density, xi, end, flux, numerical_flux, span=span, cfl=cfl):
        solution = step.after
    return solution


def steps(
    density: Any,
    xi: Callable[[float], float] | float,
    end: float,
    flux: _Flux = greenshields,
    numerical_flux: _NumericalFlux = godunov,
    *,
    span: tuple[float, float] = (-1.0, 1.0),
    cfl: float = 0.45,
) -> Iterator[Step]:
    """Yield each step of `solve`."""
    _check(end, flux, cfl)
    curve, t = _as_function(xi), 0.0
    position = float(curve(t))
    lines, before = _start(density, position, span)
    reach = cfl * (lines[1] - lines[0])
    while end - t > 1e-12 * end:
        # 1. Choose dt so that dt max(|f'|, |xi'|) <= cfl h.
        dt = min(reach / wave_speed(flux), end - t)
        while (move := abs((new_position := float(curve(t + dt))) - position)) > reach * (1 + 1e-9):
            dt *= reach / move
            if t + dt == t or dt < 1e-12 * reach:
                raise ValueError(f"xi jumps at t = {t:g}; make it continuous")

        # 2. Each cell gains its inflow and loses its outflow. D_L and D_R also change width.
        at_xi = _cell_of(position, lines)
        flows = _flows(before.density, at_xi, (new_position - position) / dt, flux, numerical_flux)
        people = np.diff(before.edges) * before.density - dt * np.diff(flows)
        if not np.isfinite(people).all():
            raise ValueError(f"the density is not finite at t = {t:g}; check both fluxes")
        moved = before.edges.copy()
        moved[at_xi] = new_position

        # 3. Cut the mesh again around the new xi.
        after = _recut(moved, people, _edges(new_position, lines))
        yield Step(t, dt, position, new_position, before, after, flux, numerical_flux)
        t, position, before = t + dt, new_position, after


def _cell_of(xi: float, lines: _Array) -> int:
    """Return the paper's m, the uniform cell that holds xi. Edge m of the mesh is xi."""
    if not lines[1] <= xi < lines[-2]:
        raise ValueError(
            f"xi = {xi:g} must stay a cell from the exits, within [{lines[1]:g}, {lines[-2]:g}); "
            "hughes.simulate lets it reach them"
        )
    return int(lines.searchsorted(xi, "right")) - 1


def _edges(xi: float, lines: _Array) -> _Array:
    m = _cell_of(xi, lines)
    return np.concatenate((lines[:m], [xi], lines[m + 2 :]))


def _recut(edges: _Array, people: _Array, new_edges: _Array) -> Solution:
    """Put the people of these cells on new ones. This covers the paper's cases A, B and C.

    If xi has crossed a grid line, its long cell splits into two of equal density, and its short
    one merges with its neighbour.
    """
    both = np.union1d(edges, new_edges)
    density = (people / np.diff(edges))[edges.searchsorted(both[:-1], "right") - 1]
    merged = np.add.reduceat(density * np.diff(both), both.searchsorted(new_edges[:-1]))
    return Solution(new_edges, merged / np.diff(new_edges))


def _start(density: Any, xi: float, span: tuple[float, float]) -> tuple[_Array, Solution]:
    values = np.asarray(density, dtype=float)
    if values.ndim != 1 or len(values) < 4 or not ((values >= 0) & (values <= 1)).all():
        raise ValueError("density must hold four or more values, all within [0, 1]")
    lines = np.linspace(*span, len(values) + 1)
    return lines, _recut(lines, values * np.diff(lines), _edges(xi, lines))


def _as_function(xi: Callable[[float], float] | float) -> Callable[[float], float]:
    return xi if callable(xi) else lambda _: xi


def _check(end: float, flux: _Flux, cfl: float) -> None:
    if not (0 <= end < np.inf and 0 < cfl <= 0.5):
        raise ValueError("end must be finite and not negative, and cfl must lie within (0, 0.5]")
    flows = flux(np.linspace(0, 1, 257))
    is_concave = (np.diff(flows, 2) <= 1e-12).all()
    if not (is_concave and np.abs(flows[[0, -1]]).max() < 1e-9 * flows.max()):
        raise ValueError("the flux must be concave on [0, 1], and 0 at both ends")
    if max(flux(1e-12), flux(1 - 1e-12)) / 1e-12 > 1.01 * wave_speed(flux):
        raise ValueError("the slope of the flux must be finite at both ends")


# The discrete entropy inequality (section 4)


def entropy_residual(step: Step, k: float) -> _Array:
    """Return the left side less the right side of the paper's inequality, for each cell.

    With Kruzhkov's entropy |rho - k|, the inequality says that no entry is above 0:

        (w |rho - k|)' - w |rho - k| + dt (Q_right - Q_left) - dt R <= 0

    w is the cell's width, and a prime marks the end of the step. Q = h(rho v k) - h(rho ^ k) is the
    entropy flux. R is 0 except in D_L and D_R, which share 2 f(k). Cells that split or merge in
    the step count as one.
    """
    (edges, density), flux = step.before, step.flux
    at_xi, slope = int(edges.searchsorted(step.xi)), (step.new_xi - step.xi) / step.dt
    upper = _flows(np.maximum(density, k), at_xi, slope, flux, step.numerical_flux, outside=k)
    lower = _flows(np.minimum(density, k), at_xi, slope, flux, step.numerical_flux)
    bound = np.diff(edges) * np.abs(density - k) - step.dt * np.diff(upper - lower)
    on_the_left = np.clip(flux(k) + slope * k, 0, 2 * flux(k))
    bound[at_xi - 1 : at_xi + 1] += step.dt * np.array([on_the_left, 2 * flux(k) - on_the_left])

    moved = np.where(edges == step.xi, step.new_xi, edges)
    kept = np.intersect1d(moved, step.after.edges)[:-1]
    entropy = np.diff(step.after.edges) * np.abs(step.after.density - k)
    after = np.add.reduceat(entropy, step.after.edges.searchsorted(kept))
    return np.asarray(after - np.add.reduceat(bound, moved.searchsorted(kept)))

"""The paper's section 3, transcribed for reading and not for speed. It shares no code with hughes.

Cell j is [-1 + j h, -1 + (j + 1) h). A state maps j to a density, for every j but m, the cell that
holds xi. As in the paper, m - 1 is D_L and m + 1 is D_R.
"""

import math


def f(rho):
    return rho * (1 - rho)


def h_plus(a, b):
    if a <= b:
        return min(f(a), f(b))
    return f(0.5) if b <= 0.5 <= a else max(f(a), f(b))


def h_minus(a, b):
    return -h_plus(b, a)


def h_zero(a, b, alpha):
    if alpha >= 1 - b:
        return f(b) - alpha * b
    if alpha <= -(1 - a):
        return -f(a) - alpha * a
    return 0.0


def cell_of(xi, h):
    return math.floor((xi + 1) / h)


def widths(xi, h):
    """Of D_L and D_R."""
    left = xi - (-1 + (cell_of(xi, h) - 1) * h)
    return left, 3 * h - left


def as_state(densities, xi, h):
    m = cell_of(xi, h)
    return {j + (j >= m): rho for j, rho in enumerate(densities)}


def step(state, xi, alpha, k, h):
    """The state after a time k, and the name of the case."""

    def rho(j):
        return state.get(j, 0.0)

    m, new_m = cell_of(xi, h), cell_of(xi + alpha * k, h)
    (left, right), (new_left, new_right) = widths(xi, h), widths(xi + alpha * k, h)
    rho_left, rho_right = rho(m - 1), rho(m + 1)
    through_xi = h_zero(rho_left, rho_right, alpha)

    new = {}
    for j in state:
        flux = h_minus if j < m else h_plus
        new[j] = rho(j) - k / h * (flux(rho(j), rho(j + 1)) - flux(rho(j - 1), rho(j)))
    left_mass = left * rho_left - k * (through_xi - h_minus(rho(m - 2), rho_left))
    right_mass = right * rho_right - k * (h_plus(rho_right, rho(m + 2)) - through_xi)

    if new_m == m:
        new[m - 1], new[m + 1] = left_mass / new_left, right_mass / new_right
        return new, "A"
    del new[new_m]
    if new_m == m + 1:
        new[new_m - 2] = new[new_m - 1] = left_mass / (h + new_left)
        outflow = h_plus(rho(m + 2), rho(m + 3))
        merged = right * rho_right + h * rho(m + 2) - k * (outflow - through_xi)
        new[new_m + 1] = merged / new_right
        return new, "B"
    new[new_m + 2] = new[new_m + 1] = right_mass / (h + new_right)
    outflow = h_minus(rho(m - 3), rho(m - 2))
    merged = left * rho_left + h * rho(m - 2) - k * (through_xi - outflow)
    new[new_m - 1] = merged / new_left
    return new, "C"

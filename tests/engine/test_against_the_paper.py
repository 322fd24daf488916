"""Single steps of the compiled loop, against the paper's formulas."""

import numpy as np
import paper_scheme as paper
import pytest
from support import groups, run

CELLS, STEPS = 160, 30
H = 2 / CELLS


def recorded_steps(seed):
    """Yield the state before and after each step of a run on rough data, with xi, alpha and k."""
    random = np.random.default_rng(seed)
    alpha, start = random.uniform(-3, 3), random.uniform(-0.5, 0.5)
    densities = random.choice([0, 1, *random.uniform(0, 1, 6)], CELLS)
    k = 0.45 * H / max(1, abs(alpha))
    result = run(
        crowd=groups(np.linspace(-1, 1, CELLS + 1), densities),
        turning_curve={"start": start, "slopes": [{"until": STEPS * k, "slope": alpha}]},
        time={"end": STEPS * k, "snapshots": k * np.arange(STEPS)},
        numerics={"cells": CELLS},
    )
    assert result.summary["steps"] == STEPS
    states = [paper.as_state(p.density, start + alpha * p.t, H) for p in result.profiles]
    for n in range(STEPS):
        yield states[n], states[n + 1], start + alpha * k * n, alpha, k


def test_the_fast_step_is_the_papers_step():
    cases = set()
    for seed in range(30):
        for before, after, xi, alpha, k in recorded_steps(seed):
            expected, case = paper.step(before, xi, alpha, k, H)
            cases.add(case)
            assert after == pytest.approx(expected, abs=1e-12)
    assert cases == {"A", "B", "C"}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("level", [0.0, 0.2, 0.5, 0.85, 1.0])
def test_discrete_entropy_inequalities(seed, level):
    for before, after, xi, alpha, k in recorded_steps(seed):
        assert max(entropy_productions(before, after, xi, alpha, k, level)) <= 1e-14


def entropy_productions(before, after, xi, alpha, k, level):
    """Left side less right side, for each inequality of the paper's lemma."""

    def entropy_flux(flux, i, j, *speed):
        a, b = before.get(i, 0.0), before.get(j, 0.0)
        upper = flux(max(a, level), max(b, level), *speed)
        return upper - flux(min(a, level), min(b, level), *speed)

    def entropy(state, xi, first, last):
        m, (left, right) = paper.cell_of(xi, H), paper.widths(xi, H)
        width = {m - 1: left, m + 1: right}
        return sum(width.get(j, H) * abs(state[j] - level) for j in range(first, last + 1))

    new_xi = xi + alpha * k
    m, new_m = paper.cell_of(xi, H), paper.cell_of(new_xi, H)
    first, last = min(m, new_m) - 1, max(m, new_m) + 1
    for j in (*range(first), *range(last + 1, CELLS)):
        flux = paper.h_minus if j < m else paper.h_plus
        change = H * (abs(after[j] - level) - abs(before[j] - level))
        yield change + k * (entropy_flux(flux, j, j + 1) - entropy_flux(flux, j - 1, j))

    through_xi = entropy_flux(paper.h_zero, m - 1, m + 1, alpha)
    remainder = np.clip(paper.f(level) + alpha * level, 0, 2 * paper.f(level))
    change = entropy(after, new_xi, first, new_m - 1) - entropy(before, xi, first, m - 1)
    yield change + k * (through_xi - entropy_flux(paper.h_minus, first - 1, first) - remainder)
    change = entropy(after, new_xi, new_m + 1, last) - entropy(before, xi, m + 1, last)
    outflow = entropy_flux(paper.h_plus, last, last + 1)
    yield change + k * (outflow - through_xi - (2 * paper.f(level) - remainder))

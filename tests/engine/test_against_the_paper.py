"""The compiled loop against `hughes.paper`, and that against the paper's own statements."""

import numpy as np
import pytest
from support import ROOT, distance, run, shipped

import hughes
from hughes import paper

CELLS, STEPS = 160, 30
H = 2 / CELLS
FLUXES = [paper.godunov, paper.rusanov, paper.engquist_osher]
EXAMPLES = {
    "a": ([0, 0.6], [-0.1, 0.14], 0.55),
    "b": ([0, 0.3, 0.6], [-0.1, -0.07, 0.005], 0.58),
    "c": ([0, 0.3, 0.6, 1], [-0.1, -0.07, 0.005, -0.595], 0.92),
}


def example(name, cells):
    times, positions, end = EXAMPLES[name]
    x = -1 + (np.arange(cells) + 0.5) * 2 / cells
    is_dense = (x > -0.1) & (x < 0.5) if name == "b" else x > 0.3
    return np.where(is_dense, 0.9, 0.6), lambda t: np.interp(t, times, positions), end


def rough_case(seed):
    random = np.random.default_rng(seed)
    alpha, start = random.uniform(-3, 3), random.uniform(-0.5, 0.5)
    return random.choice([0, 1, *random.uniform(0, 1, 6)], CELLS), alpha, start


def both_runs(seed):
    """Return each step of the plain scheme, and the engine's profiles at the same times."""
    densities, alpha, start = rough_case(seed)
    k = 0.45 * H / max(1, abs(alpha))
    result = run(
        crowd=densities,
        turning_curve={"start": start, "slopes": [{"until": STEPS * k, "slope": alpha}]},
        time={"end": STEPS * k, "snapshots": k * np.arange(STEPS)},
        numerics={"cells": CELLS},
    )
    assert result.summary["steps"] == STEPS
    return list(paper.steps(densities, lambda t: start + alpha * t, STEPS * k)), result.profiles


def test_the_fast_step_is_the_papers_step():
    cases = set()
    for seed in range(30):
        steps, profiles = both_runs(seed)
        for step, profile in zip(steps, profiles[1:], strict=True):
            cases.add(np.floor(step.new_xi / H) - np.floor(step.xi / H))
            assert profile.edges == pytest.approx(step.after.edges, abs=1e-12)
            assert profile.density == pytest.approx(step.after.density, abs=1e-12)
    assert cases == {0, 1, -1}  # the paper's A, B and C


@pytest.mark.parametrize("seed", range(12))
def test_the_entropy_inequality_on_rough_data(seed):
    for step in both_runs(seed)[0]:
        for k in (0.0, 0.2, 0.5, 0.85, 1.0):
            assert paper.entropy_residual(step, k).max() <= 1e-14


@pytest.mark.parametrize("numerical_flux", FLUXES)
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_entropy_inequality_on_the_examples(name, numerical_flux):
    steps = list(paper.steps(*example(name, 100), numerical_flux=numerical_flux))
    residuals = np.array(
        [[paper.entropy_residual(s, k).max() for k in (0.1, 0.5, 0.8)] for s in steps]
    )
    assert residuals.max() <= 1e-14
    assert min(paper.entropy_residual(step, 0.5).min() for step in steps) < -1e-4  # at shocks


def test_a_flux_that_is_not_monotone_breaks_the_inequality():
    def centred(behind, ahead, flux):
        return (flux(behind) + flux(ahead)) / 2

    step = next(paper.steps(*example("a", 100), numerical_flux=centred))
    assert paper.entropy_residual(step, 0.92).max() > 1e-5


@pytest.mark.parametrize("numerical_flux", FLUXES)
@pytest.mark.parametrize("name", "ab")
def test_it_converges_to_the_exact_solutions(name, numerical_flux):
    def error(cells):
        density, xi, end = example(name, cells)
        edges, density = paper.solve(density, xi, end, paper.greenshields, numerical_flux)
        exact = hughes.exact_solution(name, (edges[:-1] + edges[1:]) / 2, end)
        return np.abs(density - exact) @ np.diff(edges)

    assert error(1600) < 0.5 * error(400)


def test_another_flux_and_example_c_agree_with_the_engine():
    def flux(rho):
        return rho * (1 - rho**2)

    solution = paper.solve(*example("c", 800), flux)
    engine = hughes.simulate(shipped("example_c", flux=flux, numerics__cells=800))
    assert distance(solution, engine.profiles[-1]) < 1e-3


def test_the_riemann_problem_at_xi():
    turned = 0.7 - 0.22**0.5
    assert paper.riemann(0.6, 0.9, 0.4) == pytest.approx((turned, 0.9), abs=1e-14)
    assert paper.riemann(0.9, 0.6, -0.4) == pytest.approx((0.9, turned), abs=1e-14)
    assert paper.riemann(0.6, 0.5, 0.4) == (0, 0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0.5] * 8, lambda t: 2 * t, 1), "from the exits"),
        (([0.5] * 8, lambda t: 0.5 * (t > 0.1), 1), "jumps"),
        (([0.5] * 8, np.nan, 1), "xi"),
        (([0.5, 2, 0, 0], 0, 1), r"within \[0, 1\]"),
        (([0.5] * 8, 0, -1), "end"),
        (([0.5] * 8, 0, 1, np.sqrt), "both ends"),
    ],
)
def test_bad_input_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        paper.solve(*arguments)


def test_it_shares_no_code_with_the_engine():
    imports = [line for line in (ROOT / "hughes/paper.py").open() if "import " in line[:40]]
    assert imports
    assert not [line for line in imports if "hughes" in line or "numba" in line]

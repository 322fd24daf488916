"""The primary tests: the paper's examples against their exact solutions."""

from functools import cache
from itertools import pairwise
from math import sqrt

import numpy as np
import pytest
from support import distance, sample, shipped

import hughes
from hughes._model.exact import example_a, example_b

# L1 errors of an independent prototype of the paper's scheme.
PROTOTYPE = {
    "a": {128: 2.29e-2, 512: 7.19e-3, 2048: 2.47e-3, 4096: 1.41e-3, 8192: 7.87e-4, 16384: 4.43e-4},
    "b": {128: 1.76e-2, 512: 6.44e-3, 2048: 2.28e-3, 4096: 1.32e-3, 8192: 7.61e-4, 16384: 4.30e-4},
}
X = np.linspace(-1, 1, 4_000_001)[1::2]


def exact_a(x, t=0.55):
    s, middle = t - 4 / 9, 0.7 - sqrt(0.22)
    rows = [
        (0.5 + (x + 1) / (2 * t), -1 + 0.2 * t),
        (0.6, -0.1 - 0.4 * t),
        (0.0, 7 / 90 - s),
        (0.5 + (x - 7 / 90) / (2 * s), 7 / 90 + (2 * middle - 1) * s),
        (middle, -0.1 + 0.4 * t),
        (0.9, 1 - 0.8 * t),
        (0.5 - (x - 1) / (2 * t), 1),
    ]
    return np.select([x < end for _, end in rows], [rho for rho, _ in rows])


def exact_b(x, t=0.58):
    s, middle = t - 0.3, (50 - sqrt(1636)) / 80
    rows = [
        (0.5 + (x + 1) / (2 * t), -1 + 0.2 * t),
        (0.6, -0.07 + 0.2 * s - 0.6 * sqrt(s)),
        (0.5 + (x + 0.07) / (2 * s), -0.07 + (2 * middle - 1) * s),
        (middle, -0.07 + 0.25 * s),
        (0.9, 0.5 - 0.8 * t),
        (0.5 - (x - 0.5) / (2 * t), 0.5 - 0.2 * t),
        (0.6, 1 - 0.2 * t),
        (0.5 - (x - 1) / (2 * t), 1),
    ]
    return np.select([x < end for _, end in rows], [rho for rho, _ in rows])


EXACT = {"a": exact_a(X), "b": exact_b(X)}


@cache
def error(example, cells, order=1, mesh="moving"):
    numerics = {"cells": cells, "order": order, "mesh": mesh}
    result = hughes.simulate(shipped(f"example_{example}", numerics=numerics))
    return 2 * np.abs(sample(result.profiles[-1], X) - EXACT[example]).mean()


@pytest.mark.parametrize("cells", PROTOTYPE["a"])
@pytest.mark.parametrize("example", "ab")
def test_error_is_within_five_percent_of_the_prototype(example, cells):
    assert error(example, cells) <= 1.05 * PROTOTYPE[example][cells]


@pytest.mark.parametrize("cells", [2048, 4096, 8192, 16384])
@pytest.mark.parametrize("example", "ab")
def test_second_order_has_at_most_four_tenths_of_the_error(example, cells):
    assert error(example, cells, order=2) <= 0.4 * error(example, cells)


@pytest.mark.parametrize("example", "ab")
def test_fixed_mesh_converges_too(example):
    assert error(example, 8192, mesh="fixed") < error(example, 512, mesh="fixed") / 4


def test_example_c_converges():
    grids = (256, 1024, 4096, 16384)
    finals = [hughes.simulate(shipped("example_c", numerics__cells=n)).profiles[-1] for n in grids]
    gaps = [distance(coarse, fine) for coarse, fine in pairwise(finals)]
    assert all(finer < coarser / 2 for coarser, finer in pairwise(gaps))  # at least order 1/2


@pytest.mark.parametrize("example", "ab")
def test_the_convergence_study_measures_the_same_error(example):
    study = hughes.convergence(shipped(f"example_{example}"), [128, 512])
    for row in study.rows:
        assert row["l1_error"] == pytest.approx(error(example, row["cells"]), abs=2e-6)


@pytest.mark.parametrize("t", [0.0, 0.2, 0.35, 0.5, 0.56, 0.6])
def test_exact_solutions_lose_people_only_through_the_exits(t):
    assert example_a(t).integral() == pytest.approx(1.41 - t / 2, abs=1e-14)
    assert example_b(t).integral() == pytest.approx(1.38 - t / 2, abs=1e-14)

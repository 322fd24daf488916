"""Skipping stretches of constant density changes nothing."""

import numpy as np
import pytest
from support import LAWS, distance, groups, run

EDGES, DENSITIES = [-1, -0.5, -0.1, 0.3, 1], [0.7, 0, 0.2, 0.9]


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    "curve", [{}, {"points": [[0, -0.9], [0.3, 0.9], [0.5, -0.9]]}], ids=["balanced", "fast"]
)
def test_a_level_crowd_runs_as_one_too_rough_to_skip(curve, law, order):
    x = np.linspace(-1, 1, 2049)
    ripple = {"points": np.column_stack((x, 1e-13 * (np.arange(len(x)) % 3)))}
    common = {"speed": LAWS[law], "turning_curve": curve, "exits": {"left": {"capacity": 0.1}}}
    common |= {"cost": "affine", "time": {"end": 0.6}, "numerics": {"order": order, "check": False}}
    level, rough = (run(crowd=groups(EDGES, DENSITIES) + more, **common) for more in ([], [ripple]))
    assert distance(level.profiles[-1], rough.profiles[-1]) < 1e-8
    assert level.summary["mass_error"] < 1e-12

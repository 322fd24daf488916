"""The cost law is written for one density, for arrays, and for vector lanes. They must agree."""

import numpy as np
import pytest
from support import LAWS

import hughes
from hughes._fronts.riemann import Medium, crowd_at
from hughes._grid.engine.mesh import Side, SideState
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._jit import new_record, vector_kernel
from hughes._model.costs import costs_at
from hughes._rules.laws import cost_at
from hughes._scenario.interface import problem_of

COSTS = [
    "inverse-speed",
    {"slope": 3},
    "constant",
    "high-density",
    "queue-time",
    lambda r: 1 + 4 * r**2,
]


@vector_kernel
def compiled(cost, flux, side, levels):
    r = side.density[0]
    by_fronts = crowd_at(Medium(flux, levels, cost, cost.slope, 1.0, 1.0), r).cost_right
    return cost_at(cost, flux, r), by_fronts, cost_of_whole_cells(side, cost, flux) / 37


@pytest.mark.parametrize("least_speed", [1e-12, 0.01])
def test_every_copy_gives_the_same_cost(least_speed):
    for speed in LAWS.values():
        for given in COSTS:
            problem = problem_of(hughes.Scenario(crowd=[], speed=speed, cost=given))
            cost, flux = problem.cost._replace(least_speed=least_speed), problem.speed_law.flux
            densities = np.array([0, 1e-9, 0.1, 0.49, 0.51, 0.9, 0.999])
            for r, expected in zip(densities, costs_at(cost, flux, densities), strict=True):
                state = new_record(SideState, whole=37, occupied=37 if r else 20)
                side = Side(*np.full((3, 64), r), np.zeros(16, np.int64), state)
                copies = compiled(cost, flux, side, np.zeros((0, 2)))
                # The methods skip a vacuum at its exact cost, which a sampled law only nears.
                exact = expected if r or given != "inverse-speed" else 1 / (1 + least_speed)
                assert copies == pytest.approx([expected, exact, exact], rel=1e-9), (
                    speed,
                    given,
                    r,
                )

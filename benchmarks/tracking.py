"""Front tracking: its time to an accuracy beside PyClaw's, and what a run of a sweep costs.

    python benchmarks/tracking.py

PyClaw comes from the extra `benchmark`, which needs gfortran.
"""

import math
from functools import partial

import numpy as np
from measuring import SCENARIOS, best_times, least_passing, on_one_core, pyclaw_problem, report

import hughes
from hughes._model.piecewise import PiecewiseLinear, l1_distance, steps

END = 0.5
# Two groups walk right, and neither reaches the other or the exit by the end.
CROWD = steps(np.array([-0.9, -0.4, 0.2, 0.45]), np.array([0.8, 0.0, 0.3]))
_STARTS, _SPEEDS = np.array([[-0.9, -0.4, -0.4, 0.2, 0.45, 0.45], [0.2, -0.6, 1, 0.7, 0.4, 1]])
EXACT = PiecewiseLinear(
    edges=_STARTS + END * _SPEEDS,
    first=np.array([0.8, 0.8, 0.0, 0.3, 0.3]),
    last=np.array([0.8, 0.0, 0.0, 0.3, 0.0]),
)


def tracked(levels: int) -> hughes.Scenario:
    edges, densities, _ = CROWD
    return hughes.Scenario(
        crowd=[{"span": edges[i : i + 2], "density": r} for i, r in enumerate(densities)],
        turning_curve={"start": -1},
        time={"end": END},
        numerics={"method": "front-tracking", "levels": levels},
    )


def tracking_error(levels: int) -> float:
    _, edges, density = hughes.simulate(tracked(levels)).profiles[-1]
    return l1_distance(steps(edges, density), EXACT)


def pyclaw_error(cells: int) -> float:
    """Order 2 with the MC limiter, at a Courant number of 0.9."""
    edges = np.linspace(-1, 1, cells + 1)
    solver, solution = pyclaw_problem(cells, 2, END / math.ceil(END * cells / (2 * 0.9)))
    solution.state.q[0] = CROWD.means(edges)
    solver.evolve_to_time(solution, END)
    return l1_distance(steps(edges, solution.state.q[0].copy()), EXACT)


def time_to_accuracy() -> None:
    print("Time to reach an L1 error on a one-way crowd")
    for error in (1e-3, 2.5e-4, 6e-5):
        levels = least_passing(lambda n, error=error: tracking_error(n) <= error, 4, 14)
        cells = least_passing(lambda n, error=error: pyclaw_error(n) <= error, 9, 15)
        ours, theirs = partial(hughes.simulate, tracked(levels)), partial(pyclaw_error, cells)
        times = best_times({"ours": ours, "again": ours, "PyClaw": theirs}, 4)
        best = min(times["ours"], times["again"])
        print(
            f"  {error:.1e}: front tracking {1e3 * best:.1f} ms ({levels} levels), "
            f"PyClaw {1e3 * times['PyClaw']:.0f} ms ({cells} cells)"
        )
    report("PyClaw / a whole simulate call, at 6e-5", times["PyClaw"] / best, at_least=200)


def sweeping() -> None:
    runs, tasks = {"front-tracking": 512, "godunov": 32}, {}
    for method, samples in runs.items():
        changes = {"numerics.method": method, "numerics.check": method != "godunov"}
        scenario = hughes.load_scenario(SCENARIOS / "platform.yaml", changes)
        tasks[method] = partial(hughes.sweep, scenario, samples=samples, jobs=1)
    each = {method: time / runs[method] for method, time in best_times(tasks, 20).items()}
    print("\nA sampled sweep of platform, for each run")
    print("  " + ", ".join(f"{method} {1e3 * time:.2f} ms" for method, time in each.items()))
    ratio = each["godunov"] / each["front-tracking"]
    report("the grid with no check / front tracking with its check", ratio)


if __name__ == "__main__":
    with on_one_core():
        time_to_accuracy()
        sweeping()

"""Cell updates a second, against PyClaw and against the limit of one pass over the cells.

    python benchmarks/speed.py

PyClaw comes from the extra `benchmark`, which needs gfortran. Without it, its rows are left out.
"""

import importlib.util
from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from measuring import SCENARIOS, best_times, least_passing, on_one_core, pyclaw_problem, report

import hughes
from hughes._grid.engine import sweep
from hughes._grid.loop import advance
from hughes._model.exact import example_a
from hughes._model.piecewise import l1_distance, steps
from hughes._outcomes import summary_of
from hughes._simulation.methods import new_driver

GRIDS = (512, 2048, 16384, 131072)
HEADLINE = 16384
MODES = ("prescribed", "self-consistent")
LAWS = {
    "greenshields": "greenshields",
    "weidmann": "weidmann",
    "sfpe": "sfpe",
    "measured": {
        "points": np.loadtxt(SCENARIOS / "corridor-speeds.csv", delimiter=",", skiprows=1)
        / (5.4, 1.4)
    },
    "function": lambda rho: 1 - rho**3,
}

# Nowhere constant, so that no cell is skipped. It runs self-consistently.
SLOPE = [{"points": [[-1, 0.6], [1, 0.9]]}]

#: Something to time, and the cell updates that it makes.
Task = tuple[Callable[[], object], int]


def example(
    cells: int, mode: str, order: int = 1, law: str = "greenshields", end: float | None = 0.55
) -> hughes.Scenario:
    changes = {
        "numerics": {"cells": cells, "order": order, "check": False},
        "speed": LAWS[law],
        "time": {"end": end},
    }
    return hughes.load_scenario(
        SCENARIOS / "example_a.yaml", changes | {"turning_curve.mode": mode}
    )


def our_task(scenario: hughes.Scenario) -> Task:
    steps_taken = hughes.simulate(scenario).summary["steps"]
    return partial(hughes.simulate, scenario), steps_taken * scenario.numerics.cells


def pyclaw_task(cells: int, order: int) -> Task:
    """Example A's crowd and time step. Only the stepping is timed, and nothing is recorded."""
    solver, solution = pyclaw_problem(cells, order, 0.9 / cells)
    state, count = solution.state, min(cells * 6 // 10, 10**7 // cells)

    def task() -> None:
        state.q[0], solution.t = np.where(state.grid.x.centers < 0.3, 0.6, 0.9), 0.0
        solver.evolve_to_time(solution, count * solver.dt)

    return task, count * cells


@numba.njit(fastmath=True)
def multiply_add(values: np.ndarray, passes: int) -> None:
    for _ in range(passes):
        for cell in range(len(values)):
            values[cell] = 0.999 * values[cell] + 0.001


def limit_task(cells: int) -> Task:
    memory, passes = np.ones(cells + 8), 3 * 10**8 // cells
    aligned = memory[-memory.ctypes.data % 64 // 8 :][:cells]
    multiply_add(aligned, 1)
    return partial(multiply_add, aligned, passes), passes * cells


def rates(cells: int) -> dict[str, float]:
    end = 0.55 if cells <= HEADLINE else 0.1  # keeps the largest grid to seconds
    tasks = {
        f"{law}, order {order}, {mode}": our_task(example(cells, mode, order, law, end))
        for law in LAWS
        for order in (1, 2)
        for mode in MODES
    }
    if cells <= HEADLINE:
        for mode in MODES:
            tasks[f"greenshields until empty, {mode}"] = our_task(example(cells, mode, end=None))
    for law, order in (("greenshields", 1), ("weidmann", 2)):
        sloping = example(cells, MODES[1], order, law, end).with_changes({"crowd": SLOPE})
        tasks[f"{law}, order {order}, no plateaus"] = our_task(sloping)
    if importlib.util.find_spec("clawpack"):
        tasks |= {f"PyClaw, order {order}": pyclaw_task(cells, order) for order in (1, 2)}
    tasks["one multiply-add"] = limit_task(cells)
    times = best_times(
        {name: task for name, (task, _) in tasks.items()}, 12 if cells <= HEADLINE else 2
    )
    return {name: updates / times[name] / 1e9 for name, (_, updates) in tasks.items()}


def throughput() -> None:
    table = {cells: rates(cells) for cells in GRIDS}
    print(f"{'Billion cell updates a second':48}" + "".join(f"{cells:8}" for cells in GRIDS))
    rate = table[HEADLINE]
    for name in rate:
        cells = (f"{table[n][name]:8.3f}" if name in table[n] else f"{'-':>8}" for n in GRIDS)
        print(f"  {name:46}{''.join(cells)}")

    print(f"\nRatios at {HEADLINE} cells")
    for mode in MODES:
        for span, name in (
            ("full corridor", "greenshields, order 1"),
            ("until empty", "greenshields until empty"),
        ):
            ours = rate[f"{name}, {mode}"]
            if "PyClaw, order 1" in rate:
                report(f"{mode}, {span} / PyClaw", ours / rate["PyClaw, order 1"], at_least=40)
            report(f"{mode}, {span} / the limit", ours / rate["one multiply-add"], at_least=0.5)
    if "PyClaw, order 2" in rate:
        usual = rate["weidmann, order 2, self-consistent"] / rate["PyClaw, order 2"]
        report("the default in SI / PyClaw's order 2", usual, at_least=20)
        for law, order in (("greenshields", 1), ("weidmann", 2)):
            bare = rate[f"{law}, order {order}, no plateaus"] / rate[f"PyClaw, order {order}"]
            report(f"{law}, order {order}, nowhere level / PyClaw", bare)
    for law in list(LAWS)[1:]:
        cases = [f"order {order}, {mode}" for order in (1, 2) for mode in MODES]
        least = min(rate[f"{law}, {case}"] / rate[f"greenshields, {case}"] for case in cases)
        report(f"{law} / greenshields, in its worst mode and order", least)


def small_steps() -> None:
    print("\nSteps at 1024 cells until empty, the compiled loop alone")
    rounds, tasks, counts = 50, {}, {}
    for mode in MODES:
        scenario = example(1024, mode, end=None)
        fresh = [new_driver(scenario, keep_fields=False).method.stepper for _ in range(rounds)]
        tasks[mode] = lambda fresh=fresh: advance(fresh.pop(), None, np.inf, 10**9)
        counts[mode] = hughes.simulate(scenario).summary["steps"]
    cost = {mode: time / counts[mode] for mode, time in best_times(tasks, rounds).items()}
    print("  " + ", ".join(f"{mode} {1e9 * time:.0f} ns" for mode, time in cost.items()))
    report("self-consistent / prescribed", cost[MODES[1]] / cost[MODES[0]], at_most=2)


def coarsest_grid(error: float, order: int) -> hughes.Scenario:
    def passes(cells: int) -> bool:
        t, edges, density = hughes.simulate(example(cells, "prescribed", order)).profiles[-1]
        return l1_distance(steps(edges, density), example_a(t)) <= error

    return example(least_passing(passes, 7, 16), "prescribed", order)


def time_to_accuracy() -> None:
    print("\nTime to reach an L1 error on example A")
    for error in (1e-3, 5e-4, 2e-4):
        grids = {order: coarsest_grid(error, order) for order in (1, 2)}
        times = best_times({n: partial(hughes.simulate, grid) for n, grid in grids.items()}, 15)
        parts = (
            f"order {n} {1e3 * times[n]:.1f} ms ({grids[n].numerics.cells} cells)" for n in grids
        )
        print(f"  {error:.0e}: {', '.join(parts)}")
        if error == 5e-4:
            report("order 1 / order 2 at 5e-4", times[1] / times[2])
            bare = best_times({n: partial(summary_of, grid) for n, grid in grids.items()}, 15)
            report("the same without the density map and profiles", bare[1] / bare[2])


def vector_instructions() -> None:
    loop = sweep._march_greenshields
    loop(np.zeros(8), 0.1, 0.0)
    code = loop.inspect_asm(loop.signatures[0])
    registers = {"zmm": "512-bit", "ymm": "256-bit", ".2d": "NEON"}
    found = [f"{code.count(name)} {kind}" for name, kind in registers.items() if name in code]
    print(f"\nVector operands in the compiled sweep: {', '.join(found) or 'NONE'}")


if __name__ == "__main__":
    with on_one_core():
        throughput()
        small_steps()
        time_to_accuracy()
        vector_instructions()

"""Least squares beside the global search, and how often the intervals hold the true values.

python benchmarks/calibration.py [TRIALS]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from measuring import print_machine, report

import hughes
from hughes._studies.fitting import misfit_of
from hughes._studies.search import given_values, plan_search, run_search

SCHOOL = hughes.Scenario(
    units="si",
    corridor={"span": [0, 60], "width": 2.4},
    rooms=[
        {
            "at": [8, 17, 26, 35, 44, 53],
            "people": 28,
            "door_width": 0.9,
            "delay": {"median": 25, "sigma": 0.5},
        }
    ],
    exits={"left": {"door_width": 1.2}, "right": {"door_width": 1.6}},
    door_rule={"specific_flow": 1.3, "boundary": 0.15},
    numerics={"method": "front-tracking", "levels": 128},
)
TRUE = {"door_rule.specific_flow": 1.45, "speed.free_speed": 1.15, "rooms.0.delay.median": 32}
RANGES = dict(zip(TRUE, [(0.9, 2), (0.8, 1.8), (10, 60)], strict=True))
PEOPLE = 6 * 28


def exit_times(**changes: object) -> np.ndarray:
    run = hughes.simulate(SCHOOL.with_changes(TRUE | changes))
    return np.interp(np.arange(PEOPLE) + 0.5, PEOPLE - run.remaining, run.t)


def observed(noise: str, seed: int) -> hughes.Scenario:
    random = np.random.default_rng(seed)
    times = exit_times(delay_seed=seed if noise == "whole people's drawn delays" else None)
    if noise == "each exit time off by 1 s":
        times = np.sort(times + random.normal(0, 1, PEOPLE))
    points = np.column_stack((times.repeat(2), np.arange(1, 2 * PEOPLE + 1) // 2))
    if noise == "a count every 3 s, off by 1.5":
        t = np.arange(np.quantile(times, 0.03), np.quantile(times, 0.95), 3)
        counts = np.interp(t, times, np.arange(PEOPLE) + 0.5) + random.normal(0, 1.5, len(t))
        points = np.column_stack((t, np.sort(counts).clip(0)))
    return SCHOOL.with_changes({"observed": {"points": points}})


def trial(noise: str, seed: int) -> list[float]:
    summary = hughes.calibrate(observed(noise, seed), RANGES, jobs=1).summary
    holds = [low <= TRUE[key] <= high for key, (low, high) in summary["intervals"].items()]
    return [summary["runs"] + summary["interval_runs"], summary["search"] == "global", *holds]


def beside_the_global_search() -> None:
    scenario = observed("each exit time off by 1 s", 0)
    search = plan_search(scenario.with_changes({"numerics.check": False}), RANGES, 0, None, None)
    start = time.perf_counter()
    rows, _ = run_search(search, misfit_of, [given_values(search)], False, 1e-5 * PEOPLE)
    middle, summary = time.perf_counter(), hughes.calibrate(scenario, RANGES).summary
    print("Three keys of a school floor")
    report("runs of the global search", len(rows))
    report(
        "runs of least squares, with its intervals",
        summary["runs"] + summary["interval_runs"],
        at_most=300,
    )
    report("times sooner", (middle - start) / (time.perf_counter() - middle))
    least = min(map(misfit_of, rows))
    report(
        "its misfit, to the global search's",
        summary["observed"]["rms_count_error"] / least,
        at_most=1.01,
    )


def coverage(trials: int) -> None:
    for noise in (
        "each exit time off by 1 s",
        "a count every 3 s, off by 1.5",
        "whole people's drawn delays",
    ):
        with ProcessPoolExecutor() as pool:
            runs, searched, *holds = np.transpose([*pool.map(partial(trial, noise), range(trials))])
        print(f"{trials} trials with {noise}")
        report("runs at the median", np.median(runs))
        report("per cent that needed the global search", 100 * searched.mean())
        for key, own in zip(TRUE, holds, strict=True):
            report(f"per cent whose interval holds {key}", 100 * own.mean(), at_least=90)


if __name__ == "__main__":
    print_machine()
    hughes.simulate(SCHOOL)
    beside_the_global_search()
    coverage(int(sys.argv[1]) if sys.argv[1:] else 100)

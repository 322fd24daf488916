"""What a call of Simulation.advance costs, beyond the steps that it takes."""

import math

from measuring import SCENARIOS, best_times, on_one_core, report

import hughes

CALLS = 1000


def swaying(method: str, end: float) -> hughes.Scenario:
    changes = {"time.end": None, "time.snapshots": [0], "numerics.method": method}
    scenario = hughes.load_scenario(SCENARIOS / "example_a.yaml", changes)
    return scenario.with_changes({"turning_curve": {"start": 0.0}, "time.end": end})


def step(run: hughes.Simulation, calls: int, dt: float) -> None:
    for _ in range(calls):
        run.advance(dt, xi=0.1 * math.sin(run.t + dt), capacity={"left": 0.2 + 0.01 * run.t})
        run.profile  # noqa: B018


def overhead(method: str) -> float:
    """Return the milliseconds that a call adds to one run with the same controls."""
    scenario = swaying(method, 2.0)
    step(run := hughes.Simulation(scenario), CALLS, 2 / CALLS)
    whole = run.result().scenario.with_changes({"exits": None})
    times = best_times(
        {
            "stepped": lambda: step(hughes.Simulation(scenario), CALLS, 2 / CALLS),
            "at once": lambda: hughes.Simulation(whole).advance(2.0),
        },
        rounds=7,
    )
    return 1e3 * (times["stepped"] - times["at once"]) / CALLS


def growth() -> float:
    """Return the cost of a call after 10,000 others, over that after 1000."""
    runs = {calls: hughes.Simulation(swaying("godunov", 2.0)) for calls in (1000, 10_000)}
    for calls, run in runs.items():
        step(run, calls, 1 / calls)
    times = best_times({n: lambda run=run: step(run, 100, 1e-4) for n, run in runs.items()}, 15)
    return times[10_000] / times[1000]


if __name__ == "__main__":
    with on_one_core():
        report(
            "ms added by a call with a read of the profile, 2048 cells",
            overhead("godunov"),
            at_most=0.2,
        )
        report("the same by front tracking", overhead("front-tracking"))
        report("a call after 10,000 others, to one after 1000", growth(), at_most=1.2)

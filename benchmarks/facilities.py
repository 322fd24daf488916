"""What a facility's parts cost, and a plain corridor beside the latest release.

python benchmarks/facilities.py        (in a git clone)
"""

import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

from measuring import ROOT, SCENARIOS, best_times, latest_release, on_one_core, report

import hughes

MODES = ("prescribed", "self-consistent")
# Answers each line of input with the time of one run.
_TIMER = """
import json, sys, time, hughes
scenario = hughes.load_scenario(sys.argv[1], json.loads(sys.argv[2]))
for _ in sys.stdin:
    start = time.perf_counter()
    hughes.simulate(scenario)
    print(time.perf_counter() - start, flush=True)
"""


def timer(tree: Path, name: str, changes: dict[str, object]) -> subprocess.Popen:
    command = [sys.executable, "-c", _TIMER, SCENARIOS / f"{name}.yaml", json.dumps(changes)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(tree)}, **pipes)


def plain_corridor() -> None:
    print("The grid's rate at 16384 cells, with no check, to the latest release's")
    trees = latest_release(Path("release")), ROOT
    for name, mode in (("corridor", "self-consistent"), *(("example_a", mode) for mode in MODES)):
        changes = {"numerics": {"cells": 16384, "check": False}, "turning_curve.mode": mode}
        timers = [timer(tree, name, changes) for tree in trees]
        times: list[list[float]] = [[], []]
        while len(times[0]) < 20 or sum(times[0]) < 10:  # longer than a machine's slow spells
            for process, own in zip(timers, times, strict=True):
                print(file=process.stdin, flush=True)
                own.append(float(process.stdout.readline()))
        for process in timers:
            process.communicate()
        report(f"{name}, {mode}", min(times[0]) / min(times[1]), at_least=0.95)


def ten_parts() -> None:
    plain = hughes.Scenario(
        units="si",
        corridor={"span": [0, 100], "width": 3},
        crowd=[{"points": [[0, 1.2], [50, 1.6], [100, 1.2]]}],  # sloping, so that no cell rests
        time={"end": 10},
        numerics={"cells": 16384, "check": False},
    )
    parts = {
        "corridor.sections": [{"span": [x, x + 8], "width": 2} for x in (10, 45, 80)],
        "doors": [{"at": x, "door_width": 1.8} for x in (25, 70)],
        "exits.side": {"at": 60, "door_width": 1.2},
        "rooms": [{"at": [5, 30, 40, 92], "people": 20, "door_width": 1}],
    }
    print("\nCell updates a second at 16384 cells")
    for order in (1, 2):
        corridor = plain.with_changes({"numerics.order": order})
        scenarios = {"plain": corridor, "facility": corridor.with_changes(parts)}
        tasks = {name: partial(hughes.simulate, scenario) for name, scenario in scenarios.items()}
        rate = {
            name: tasks[name]().summary["steps"] / t for name, t in best_times(tasks, 7).items()
        }
        ratio = rate["facility"] / rate["plain"]
        report(f"ten parts / a plain corridor, order {order}", ratio, at_least=0.5)


def many_rooms() -> None:
    """A hotel with an exit after every ten rooms, whose doors all differ a little."""
    tasks, events = {}, {}
    for blocks in (5, 50):
        scenario = hughes.Scenario(
            units="si",
            corridor={"span": [0, 55 * blocks], "width": 2},
            exits={f"stair-{n}": {"at": 55 * n, "door_width": 1.2} for n in range(1, blocks)},
            rooms=[
                {"at": 5 * n, "people": 20, "door_width": 0.9 + n * 1e-4, "delay": n % 7 + n * 1e-3}
                for n in range(11 * blocks)
                if n % 11
            ],
            numerics={"method": "front-tracking", "check": False},
        )
        tasks[blocks] = partial(hughes.simulate, scenario)
        events[blocks] = tasks[blocks]().summary["steps"]
    times = best_times(tasks, 7)
    print("\nFront tracking")
    for blocks, time in times.items():
        print(f"  {10 * blocks} rooms: {events[blocks]} events in {1e3 * time:.0f} ms")
    each = {blocks: times[blocks] / events[blocks] for blocks in times}
    report("time for each event, 500 rooms / 50 rooms", each[50] / each[5], at_most=1.5)


if __name__ == "__main__":
    with on_one_core():
        plain_corridor()
        ten_parts()
        many_rooms()

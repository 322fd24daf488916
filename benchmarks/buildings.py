"""Networks: the references, buildings beside jupedsim-network, and lattices of growing size.

python benchmarks/buildings.py [references] [peer] [lattices] [release]     (default: all)
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np
from measuring import ROOT, best_times, latest_release, print_machine, report

import hughes

sys.path.insert(0, str(ROOT / "tests"))

from networks import lattice, tower
from support import converged

STEPS = {"riser": 0.18, "tread": 0.28}
REFERENCE_TIMES = {
    "inverse-speed": ("evacuation_time", "spread"),
    "queue-time": ("queue_time", "queue_time_spread"),
}
LATTICE_SIDES = (9, 28, 72)  # 144, 1512 and 10,224 corridors


def references() -> None:
    cases = converged("networks")
    for cost, method in product(REFERENCE_TIMES, ("front-tracking", "godunov")):
        rows = []
        for case in cases:
            scenario = hughes.Scenario(**case["scenario"], cost=cost, numerics={"method": method})
            wanted, spread = (case[key] for key in REFERENCE_TIMES[cost])
            result = hughes.simulate(scenario)
            (seconds,) = best_times({0: lambda one=scenario: hughes.simulate(one)}, 2).values()
            miss = abs(result.evacuation_time / wanted - 1)
            rows.append((miss, max(miss - spread, 0), result.time_error / wanted, seconds))
        misses, beyond, bars, seconds = np.transpose(rows)
        is_tracked = method == "front-tracking"
        print(f"{method} with {cost}, on {len(cases)} references")
        report("miss at the median (%)", 100 * np.median(misses))
        report(
            "beyond the spread, at the median (%)",
            100 * np.median(beyond),
            at_most=0.2 if is_tracked else 0.5,
        )
        report(
            "beyond the spread, at worst (%)",
            100 * beyond.max(),
            at_most=3 if is_tracked else math.inf,
        )
        report("covered by time_error (%)", 100 * np.mean(beyond <= bars), at_least=95)
        report("time_error at the median (%)", 100 * np.median(bars))
        report("runs with a time_error over 3 %", np.sum(bars > 0.03))
        report(
            "seconds at the median", np.median(seconds), at_most=0.15 if is_tracked else math.inf
        )
        report("seconds at worst", seconds.max())


def peers_tower(count: int):
    """Each floor is a room, with a door 25 m away to each stair."""
    import jupedsim_network as peer

    network = peer.Network()
    network.add_safe("street")
    for storey in range(1, count + 1):
        network.add_room(f"floor-{storey}", area=400)
        for side in ("west", "east"):
            flight, below = f"{side}-{storey}", f"{side}-{storey - 1}" if storey > 1 else "street"
            network.add_stair(flight, width=1.2, length=9, **STEPS)
            network.connect(f"floor-{storey}", flight, width=0.9, length=25, bidirectional=False)
            network.connect(flight, below, width=1.2, kind="stair", length=9, bidirectional=False)
    crowd = [peer.Population(f"floor-{storey}", 60) for storey in range(1, count + 1)]
    return peer.NetworkSimulation(network, crowd)


def peers_nightclub(keys: dict):
    """The same rooms and doors. Each corridor becomes the walk to its door."""
    import jupedsim_network as peer

    network = peer.Network()
    for name, place in keys["places"].items():
        network.add_safe(name) if name in keys["exits"] else network.add_room(
            name, area=place["area"]
        )
    for way in keys["corridors"].values():
        network.connect(
            way["from"], way["to"], width=way["doors"][0]["door_width"], length=way["length"]
        )
    return peer.NetworkSimulation(
        network, [peer.Population(room["at"], room["people"]) for room in keys["rooms"]]
    )


def from_keys(keys: dict) -> hughes.Result:
    return hughes.simulate(hughes.Scenario(**keys))


def beside_the_peer() -> None:
    (nightclub,) = (
        case["scenario"] for case in converged("networks") if case["name"] == "nightclub"
    )
    with warnings.catch_warnings(action="ignore"):
        cases = {
            "10 storeys": (tower(10), peers_tower(10), 0, 0),
            "50 storeys": (tower(50), peers_tower(50), 45, 30),
            "nightclub": (nightclub, peers_nightclub(nightclub), 0, 0),
        }
    for name, (keys, peer, *targets) in cases.items():
        tasks = {
            "jupedsim-network": lambda peer=peer: peer.run(0, record=False),
            "fixed routes": partial(from_keys, keys | {"cost": "constant"}),
            "self-consistent": partial(from_keys, keys),
        }
        results, seconds = {who: task() for who, task in tasks.items()}, best_times(tasks, 3)
        print(name)
        for who, result in results.items():
            error = getattr(result, "time_error", None)
            bar = f" +- {error:.2g}" if error else ""
            print(f"  {who}: {result.evacuation_time:.1f}{bar} s, in {seconds[who]:.3f} s")
        for who, target in zip(list(tasks)[1:], targets, strict=True):
            report(
                f"times sooner, {who}", seconds["jupedsim-network"] / seconds[who], at_least=target
            )


def lattices() -> None:
    scenarios, megabytes, summaries = {}, {}, {}
    for side in LATTICE_SIDES:
        keys, start = lattice(side, exits_every=5), time.perf_counter()
        scenario = hughes.Scenario(**keys)
        count, reading = len(scenario.corridors), time.perf_counter() - start
        scenarios[count, "default"] = scenario
        scenarios[count, "16"] = hughes.Scenario(**keys, numerics={"levels": 16})
        tracemalloc.start()
        summary = summaries[count] = hughes.simulate(scenario).summary
        megabytes[count] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"{count} corridors: read in {reading:.2g} s; {summary['evacuation_time']:.0f} +- "
            f"{summary['time_error']:.2g} s at {summary['levels']} levels; "
            f"{megabytes[count]:.0f} MB"
        )
    seconds = best_times({key: partial(hughes.simulate, one) for key, one in scenarios.items()}, 2)
    print(
        ", ".join(
            f"{count} at {levels} levels: {took:.2g} s" for (count, levels), took in seconds.items()
        )
    )
    for small, large in pairwise(summaries):
        growth = large * math.log(large) / (small * math.log(small))
        longer = summaries[large]["evacuation_time"] / summaries[small]["evacuation_time"]
        print(f"From {small} to {large} corridors, over the growth of n log n")
        for levels in ("default", "16"):
            ratio = seconds[large, levels] / seconds[small, levels] / longer
            report(f"time for a simulated second, at {levels} levels", ratio / growth, at_most=1)
        report("memory", megabytes[large] / megabytes[small] / growth, at_most=1)


def simulate_in(tree: Path, scenario: Path, cache: Path | None, *options: str) -> None:
    """Run a tree's whole command. With no `cache`, it starts from an empty one."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache or folder)}
        command = [sys.executable, "-P", "-m", "hughes", "simulate", tree / scenario, *options]
        subprocess.run(command, env=env, cwd=folder, check=True, capture_output=True)


def beside_the_release() -> None:
    """Time the first runs, which compile the engines, and the whole command on a large lattice."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trees = {"release": latest_release(folder / "release"), "now": ROOT}
        (large := folder / "lattice.yaml").write_text(json.dumps(lattice(60, exits_every=5)))
        for what, scenario, rounds, target, *options in (
            ("corridor's first run", "scenarios/corridor.yaml", 1, 0.65, "--no-plots"),
            ("station's first run", "scenarios/station.yaml", 1, 0.65, "--no-plots"),
            ("7080 corridors", large, 2, 0.55),
        ):
            # The lattice finds the cache that the station has filled.
            caches = {
                who: None if "corridor's" in what else folder / f"{who}-cache" for who in trees
            }
            tasks = {
                who: partial(simulate_in, tree, scenario, caches[who], *options)
                for who, tree in trees.items()
            }
            seconds = best_times(tasks, rounds)
            times = f"{seconds['now']:.1f} s / the release's {seconds['release']:.1f} s"
            report(f"{what}: {times}", seconds["now"] / seconds["release"], at_most=target)


if __name__ == "__main__":
    parts = {
        "references": references,
        "peer": beside_the_peer,
        "lattices": lattices,
        "release": beside_the_release,
    }
    print_machine()
    hughes.simulate(hughes.Scenario(**lattice(2)))  # loads the engines
    for name in sys.argv[1:] or parts:
        parts[name]()

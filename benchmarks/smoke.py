"""What smoke and people cost.

python benchmarks/smoke.py
"""

from functools import partial
from pathlib import Path

import numpy as np
from measuring import SCENARIOS, best_times, on_one_core, report

import hughes

SENSORS = np.arange(2.5, 500, 5)


def tunnel(rows: int, method: str) -> Path:
    """1000 people, in smoke that spreads and flickers, as FDS would write it."""
    t, noise = np.linspace(0, 1000, rows)[:, None], np.random.default_rng(0)
    gap = np.abs(SENSORS - 250)
    smoke = ((t - gap) / 300).clip(0, 1) * np.exp(-gap / 200)
    smoke *= noise.uniform(0.9, 1.1, smoke.shape)
    names = [f'"{kind}-{number}"' for kind in ("vis", "co") for number in range(len(SENSORS))]
    units = ["s", *["m"] * len(SENSORS), *["mol/mol"] * len(SENSORS)]
    table = np.hstack((t, 3 / (2 * smoke).clip(0.1), 1e-3 * smoke))
    header = f"{','.join(units)}\nTime,{','.join(names)}"
    np.savetxt(f"{rows}_devc.csv", table, "%.7E", ",", header=header, comments="")
    columns = {"visibility": "vis-*", "co": "co-*"}
    zone = {"file": f"{rows}_devc.csv", "at": SENSORS.tolist(), "columns": columns}
    keys = {
        "units": "si",
        "corridor": {"span": [0, 500], "width": 2},
        "crowd": [{"span": [100, 400], "people": 1000}],
        "smoke": {"law": "fridolf", "zones": [zone]},
        "numerics": {"method": method},
    }
    path = Path(f"{rows}-{method}.yaml")
    path.write_text(str(keys))
    return path


def many_sensors() -> None:
    print("100 sensors and 1000 people: reading the file, the run with its check, and the people")
    for method in ("front-tracking", "godunov"):
        tasks = {rows: partial(hughes.simulate, tunnel(rows, method)) for rows in (1000, 10_000)}
        times = best_times(tasks, 3)
        report(f"{method}, 1000 rows, in seconds", times[1000], at_most=2)
        report(f"{method}, 10,000 rows to 1000", times[10_000] / times[1000], at_most=10)


def following() -> None:
    print("A run that follows its people, to the same run without")
    for name in ("corridor", "rail-tunnel", "station", "tower"):
        scenario = hughes.load_scenario(SCENARIOS / f"{name}.yaml")
        tasks = {on: partial(hughes.simulate, scenario, people=on) for on in (False, True)}
        times = best_times(tasks, 3)
        report(name, times[True] / times[False])


if __name__ == "__main__":
    with on_one_core():
        many_sensors()
        following()

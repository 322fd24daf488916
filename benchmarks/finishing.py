"""Does every run finish, and soon? On generated floors with late exits, many rooms and delays.

python benchmarks/finishing.py [COUNT [METHOD [COST]]]
The defaults are 1000 floors, front-tracking, and each floor's own cost.
"""

import sys
import time

import numpy as np
from measuring import ROOT, print_machine, report

import hughes

sys.path.insert(0, str(ROOT / "tests"))
from facilities import demanding_floor

if __name__ == "__main__":
    count, method, cost = [*sys.argv[1:], *("1000", "front-tracking", "")[len(sys.argv) - 1 :]]
    print_machine()
    hughes.simulate(hughes.Scenario(crowd=[]))  # loads the engines
    seconds, summaries = [], []
    for seed in range(int(count)):
        keys = demanding_floor(seed) | ({"cost": cost} if cost else {})
        scenario = hughes.Scenario(**keys, numerics={"method": method})
        start = time.perf_counter()
        summaries.append(hughes.simulate(scenario).summary)
        seconds.append(time.perf_counter() - start)
    timed = [summary for summary in summaries if summary["status"] == "evacuated"]
    errors = [summary["time_error"] / summary["evacuation_time"] for summary in timed]
    coarse = sum((summary["levels"] or 512) < 512 for summary in summaries)
    print(f"{len(timed)} of {count} empty, and the rest stall. {coarse} take fewer levels.")
    for name, values in (("seconds", seconds), ("time_error / time", errors)):
        median, high, worst = np.quantile(values, [0.5, 0.99, 1])
        print(f"  {name}: median {median:.2g}, 99th percentile {high:.2g}, worst {worst:.2g}")
    report(
        "people lost, as a share, at worst", max(s["mass_error"] for s in summaries), at_most=1e-6
    )
    report(f"seconds at worst (seed {np.argmax(seconds)})", max(seconds), at_most=5)

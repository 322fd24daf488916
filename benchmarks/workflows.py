"""What a user waits for: starting, compiling, sweeping and reading, and the memory it takes.

python benchmarks/workflows.py        (Linux, in a git clone)
"""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from measuring import ROOT, SCENARIOS, best_times, latest_release, print_machine, report

import hughes
from hughes._outcomes import summary_of

HUGHES = [sys.executable, "-m", "hughes"]
CORRIDOR = str(SCENARIOS / "corridor.yaml")
THREE_GROUPS = str(SCENARIOS / "three-groups.yaml")
_PEAK_MEMORY = "print(next(l for l in open('/proc/self/status') if 'VmHWM' in l).split()[1])"


def command(*arguments: str, **environment: str) -> None:
    subprocess.run(
        [*HUGHES, *arguments], env=os.environ | environment, check=True, capture_output=True
    )


def megabytes(code: str) -> list[float]:
    """What `code` prints, in kB, and then its peak memory."""
    printed = subprocess.check_output(
        [sys.executable, "-c", f"import hughes\n{code}\n{_PEAK_MEMORY}"]
    )
    return [float(word) / 1000 for word in printed.split()]


def starting() -> None:
    print("Seconds")
    trees = {"now": ROOT, "release": latest_release(Path("release"))}

    def corridor(tree: str, cache: object) -> None:
        folder = str(Path(f"cache-{tree}-{cache}").resolve())
        scenario = str(trees[tree] / "scenarios" / "corridor.yaml")
        command("simulate", scenario, PYTHONPATH=str(trees[tree]), NUMBA_CACHE_DIR=folder)

    caches = {tree: count() for tree in trees}
    first = best_times({tree: lambda t=tree: corridor(t, next(caches[t])) for tree in trees}, 3)
    later = best_times({tree: partial(corridor, tree, 0) for tree in trees}, 30)
    for what, times in (("the first run", first), ("a later run", later)):
        ratio = times["now"] / times["release"]
        report(
            f"{what} of the corridor ({times['now']:.2f} s) / the release's",
            ratio,
        )
    print(f"  --help {best_times({'': partial(command, '--help')}, 5)['']:.2f}")
    arguments = [*HUGHES, "simulate", CORRIDOR, "--set", "numerics.cells=1000000"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE) as process:
        time.sleep(4)
        process.send_signal(signal.SIGINT)
        report("from Ctrl-C to the exit", best_times({"": process.communicate}, 1)[""], at_most=1)


def sweeping() -> None:
    scenario = hughes.load_scenario(THREE_GROUPS, {"numerics.cells": 1024})
    key, densities = "crowd.1.density", np.linspace(0.3, 0.9, 1000)
    variants = [scenario.with_changes({key: density}) for density in densities]

    def swept(jobs: int) -> None:
        hughes.sweep(scenario, {key: densities}, jobs=jobs, checkpoint="sweep").save(
            "sweep", plots=False
        )

    tasks = {
        "bare solves": lambda: [summary_of(variant) for variant in variants],
        "1 core": partial(swept, 1),
        "2 cores": partial(swept, 2),
    }
    times = best_times(tasks, 9)
    print("\n1000 self-consistent runs of 1024 cells")
    print("  " + ", ".join(f"{name} {seconds:.2f} s" for name, seconds in times.items()))
    report(
        "sweep with its checkpoint and table / bare solves",
        times["1 core"] / times["bare solves"],
        at_most=1.3,
    )
    report("1 core / 2 cores", times["1 core"] / times["2 cores"], at_least=1.7)


def memory() -> None:
    print("\nPeak memory, MB")
    (peak,) = megabytes(
        f"s = hughes.load_scenario({THREE_GROUPS!r}, {{'numerics.cells': 131072}})\n"
        "hughes.simulate(s).save('large')"
    )
    report("a whole run of 131072 cells, with its files and figure", peak, at_most=400)
    x = np.linspace(-1, 1, 400_000)
    np.savetxt("crowd.csv", np.column_stack((x, x**2 / 2)), "%.7f", ",", header="x,density")
    bare, loaded = (
        megabytes(f"hughes.Scenario(crowd={c})")[0] for c in ([], [{"file": "crowd.csv"}])
    )
    report(
        "bytes for each row of a crowd file, at the peak",
        1e6 * (loaded - bare) / len(x),
        at_most=400,
    )
    for runs in (1000, 10000):
        table, peak = megabytes(
            f"import sys\ns = hughes.load_scenario({THREE_GROUPS!r}, {{'numerics.cells': 1024}})\n"
            f"rows = hughes.sweep(s, {{'crowd.1.density': '0.3:0.9:{runs}'}}, jobs=1).rows\n"
            "print(sum(sys.getsizeof(x) for row in rows for x in (row, *row.values())) / 1000)"
        )
        print(f"  a sweep of {runs} runs: {peak:.0f}, or {peak - table:.0f} without the table")


def reading() -> None:
    print("\nReading")
    tasks = {}
    for rows in (20_000, 200_000):
        x = np.linspace(-1, 1, rows)
        np.savetxt(f"{rows}.csv", np.column_stack((x, x**2 / 2)), delimiter=",", header="x,density")
        tasks["CSV", rows] = partial(hughes.Scenario, crowd=[{"file": f"{rows}.csv"}])
        Path(f"{rows}.yaml").write_text(tasks["CSV", rows]().to_yaml())
        tasks["YAML", rows] = partial(hughes.load_scenario, f"{rows}.yaml")
    times = best_times(tasks, 2)
    for kind in ("CSV", "YAML"):
        what = f"{kind}, 200,000 rows ({times[kind, 200_000]:.1f} s) / 20,000 rows"
        report(what, times[kind, 200_000] / times[kind, 20_000], at_most=15)

    def refuse(name: str) -> None:
        assert subprocess.run([*HUGHES, "check", name], capture_output=True).returncode == 2

    aliases = (f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]" for n in range(1, 12))
    Path("many.csv").write_text("x,density\n" + "0,0\n" * 600_000)
    past_limits = {
        "size": "#" * 40_000_000,
        "nesting": "crowd: " + "[" * 1_000_000,
        "aliases": "\n".join(["a0: &a0 [1]", *aliases]),
        "values": "crowd: [" + "1, " * 3_000_000 + "]",
        "rows": "crowd: [{file: many.csv}]",
    }
    for name, text in past_limits.items():
        Path(name).write_text(text)
    slowest = max(best_times({name: partial(refuse, name) for name in past_limits}, 1).values())
    report("seconds to refuse a file past a limit, at worst", slowest, at_most=2)


if __name__ == "__main__":
    print_machine()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        starting()
        sweeping()
        memory()
        reading()

"""Timing that a noisy machine cannot tilt: rivals take turns, and each keeps its best time."""

import contextlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

import numba

Key = TypeVar("Key")

ROOT = Path(__file__).parent.parent.resolve()
SCENARIOS = ROOT / "scenarios"
LATEST_RELEASE = "6d76f95"
# Without these, PyClaw hands its work arrays back to the system at every step, and crawls.
ALLOCATOR = {"MALLOC_TRIM_THRESHOLD_": "1000000000", "MALLOC_MMAP_THRESHOLD_": "1000000000"}


def best_times(tasks: Mapping[Key, Callable[[], object]], rounds: int) -> dict[Key, float]:
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for key, task in tasks.items():
            start = time.perf_counter()
            task()
            best[key] = min(best[key], time.perf_counter() - start)
    return best


def report(what: str, value: float, at_least: float = 0.0, at_most: float = float("inf")) -> None:
    if not at_least and at_most == float("inf"):
        return print(f"  {what:68}{value:8.2f}", flush=True)
    target = f"at least {at_least:.3g}" if at_least else f"at most {at_most:.3g}"
    verdict = "met" if at_least <= value <= at_most else "MISSED"
    print(f"  {what:68}{value:8.2f}   {target}: {verdict}", flush=True)


def print_machine() -> None:
    from llvmlite.binding import get_host_cpu_name

    processor = f"{platform.machine()} {get_host_cpu_name()}"
    print(f"{processor}, Python {platform.python_version()}, numba {numba.__version__}\n")


@contextlib.contextmanager
def on_one_core() -> Iterator[None]:
    """With the allocator that suits PyClaw, in a scratch folder, because PyClaw writes a log."""
    if not ALLOCATOR.items() <= os.environ.items():
        sys.exit(subprocess.call([sys.executable, *sys.argv], env=os.environ | ALLOCATOR))
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print_machine()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        yield


def latest_release(folder: Path, commit: str = LATEST_RELEASE) -> Path:
    """Unpack it, or another commit, from the git history, to be put on PYTHONPATH."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", commit])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder.resolve()


def least_passing(passes: Callable[[int], bool], low: int, high: int) -> int:
    """The least count that passes, between 2^low and 2^high, with 16 steps to each doubling."""
    failing, passing = 16 * low, 16 * high
    while passing - failing > 1:
        middle = (failing + passing) // 2
        failing, passing = (
            (failing, middle) if passes(round(2 ** (middle / 16))) else (middle, passing)
        )
    return round(2 ** (passing / 16))


def pyclaw_problem(cells: int, order: int, dt: float) -> tuple:
    """Its solver and solution for v = 1 - rho on (-1, 1), with a fixed step and no output."""
    from clawpack import pyclaw, riemann

    solver = pyclaw.ClawSolver1D(riemann.traffic_1D)
    solver.order, solver.limiters = order, pyclaw.limiters.tvd.MC
    solver.bc_lower[0] = solver.bc_upper[0] = pyclaw.BC.extrap
    solver.dt_variable, solver.dt, solver.dt_initial, solver.max_steps = False, dt, dt, 10**9
    domain = pyclaw.Domain(pyclaw.Dimension(-1, 1, cells, name="x"))
    state = pyclaw.State(domain, 1)
    state.problem_data |= {"efix": True, "umax": 1.0}
    solution = pyclaw.Solution(state, domain)
    solver.setup(solution)
    return solver, solution


def table(rows: list[list[str]]) -> str:
    """Return a table in Markdown, whose first row is its head."""
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)

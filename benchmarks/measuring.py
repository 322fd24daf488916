"""Timing that a noisy machine cannot tilt: rivals take turns, and each keeps its best time."""

import platform
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

import numba

Key = TypeVar("Key")

SCENARIOS = Path(__file__).parent.parent / "scenarios"


def best_times(tasks: Mapping[Key, Callable[[], object]], rounds: int) -> dict[Key, float]:
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for key, task in tasks.items():
            start = time.perf_counter()
            task()
            best[key] = min(best[key], time.perf_counter() - start)
    return best


def report(what: str, value: float, at_least: float = 0.0, at_most: float = float("inf")) -> None:
    target = f"at least {at_least:.3g}" if at_least else f"at most {at_most:.3g}"
    verdict = "met" if at_least <= value <= at_most else "MISSED"
    print(f"  {what:68}{value:8.2f}   {target}: {verdict}", flush=True)


def print_machine() -> None:
    from llvmlite.binding import get_host_cpu_name

    processor = f"{platform.machine()} {get_host_cpu_name()}"
    print(f"{processor}, Python {platform.python_version()}, numba {numba.__version__}\n")

"""What several test files share."""

import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import hughes

TESTS = Path(__file__).parent
ROOT = TESTS.parent
SCENARIOS = ROOT / "scenarios"
REFERENCES = sorted(path.stem for path in (TESTS / "reference").glob("*.json"))
HUGHES = [sys.executable, "-m", "hughes"]
TWO_LEVELS = [{"span": [-1, 0], "density": 0.25}, {"span": [0, 1], "density": 0.625}]

# One law of each kind, all with a free speed near 1 and a jam density of 1.
LAWS = {
    "greenshields": "greenshields",
    "weidmann": "weidmann",
    "sfpe": "sfpe",
    "measured": {"points": [[0.1, 1.0], [0.2, 0.9], [0.35, 0.6], [0.5, 0.3], [0.7, 0.17]]},
    "function": lambda rho: 1 - rho**3,
}


TRACKED = {"method": "front-tracking"}
METHODS = {"godunov": {}, "front-tracking": TRACKED}


def converged(name):
    """The scenarios of tests/reference/NAME.jsonl, with their converged results."""
    lines = (TESTS / "reference" / f"{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def shipped(name, /, **changes):
    """A shipped scenario. In a keyword, __ stands for the dot of a key."""
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return hughes.load_scenario(SCENARIOS / f"{name}.yaml", changes)


def reference(name):
    return json.loads((TESTS / "reference" / f"{name}.json").read_text())


def run(**keys):
    return hughes.simulate(hughes.Scenario(**keys))


def uniform(density, span=(-1, 1)):
    return [{"span": list(span), "density": density}]


def groups(edges, densities):
    return [
        {"span": [start, end], "density": density}
        for start, end, density in zip(edges[:-1], edges[1:], densities, strict=True)
    ]


def sample(profile, x):
    return profile.density[np.searchsorted(profile.edges, x, side="right") - 1]


def bin_means(profile, bins):
    edges = np.linspace(profile.edges[0], profile.edges[-1], bins + 1)
    people = np.append(0, np.cumsum(np.diff(profile.edges) * profile.density))
    return np.diff(np.interp(edges, profile.edges, people)) / np.diff(edges)


def distance(one, other):
    """The L1 distance of two profiles."""
    edges = np.union1d(one.edges, other.edges)
    return np.diff(edges) @ np.abs(sample(one, edges[:-1]) - sample(other, edges[:-1]))


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file under a folder, by its relative name."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*HUGHES, *map(str, arguments)], **pipes, **options)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited event never came"
        time.sleep(0.01)


def journal_rows(folder):
    return sum(path.read_text().count("}\n") for path in Path(folder).glob("*.partial.jsonl"))

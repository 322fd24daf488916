import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import hughes

CROWD = "crowd: [{span: [0, 1], density: 0.5}]\n"


def refusal(text):
    Path("s.yaml").write_text(text)
    with pytest.raises(hughes.ScenarioError) as caught:
        hughes.load_scenario("s.yaml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("second_line", "key", "fix"),
    [
        ("numerix: {}", "numerix", "did you mean 'numerics'"),
        ("numerics: {cels: 9}", "numerics.cels", "did you mean 'cells'"),
        ("numerics: {cells:9}", "numerics.cells:9", "space after the colon"),
        ("numerics: {cfl: 0.6}", "numerics.cfl", "at most 0.5"),
        ("numerics: {cfl: 0,4}", "numerics.cfl", "0.4"),
        ("numerics: {cells: 10.5}", "numerics.cells", "whole number"),
        ("numerics: {cells: 1e9}", "numerics.cells", "at most 2097152"),
        ("numerics: {order: 3}", "numerics.order", "at most 2"),
        ("numerics: {cfl: 1e-9}", "numerics.cells", "about 4.1e+12 steps"),
        ("numerics: 5", "numerics", "must hold keys"),
        ("cost: afine", "cost.law", "did you mean 'affine'"),
        ("cost: {law: constant, slope: 2}", "cost.slope", "law: affine"),
        ("speed: measured", "speed.file", "CSV"),
        ("speed: {file: none.csv}", "speed.file", "no such file"),
        ("time: {end: .nan}", "time.end", "finite"),
        ("time: {end: .inf}", "time.end", "finite"),
        ("time: {end: 1/0}", "time.end", "zero"),
        ("time: {end: 1:30}", "time.end", "in seconds"),
        ("time: {end: yes}", "time.end", "not a number"),
        ("time: {end: -1}", "time.end", "at least 0"),
        ("time: {snapshots: [0,5, 1]}", "time.snapshots", "0.5"),
        ("corridor: {span: [1, -1]}", "corridor.span", "[-1, 1]"),
        ("corridor: {span: [0,5,1,5]}", "corridor.span", "decimal points"),
        ("exits: {left: {door_width: 1}}", "exits.left.door_width", "units: si"),
        ("exits: {left: {capacity: 0}}", "exits.left.capacity", "closes_at: 0"),
        ("exits: {left: {capacity: 1, door_width: 1}}", "exits.left.door_width", "only one"),
        ("turning_curve: {mode: prescribed}", "turning_curve.mode", "add start"),
        ("turning_curve: {start: 2}", "turning_curve.start", "within [-1, 1]"),
        (
            "turning_curve: {start: 0, slopes: [{until: 3, slope: 1}]}",
            "turning_curve.slopes.0",
            "t = 3",
        ),
        ("turning_curve: {points: [[0, 0], [0, 1]]}", "turning_curve.points.1", "later"),
        ("crowd: []", "crowd", "repeats line 1"),
        ("Crowd : []", "crowd", "repeats line 1"),
        ("format: 2", "format", "upgrade"),
        ("name: !!python/name:os.getcwd x", "name", "not supported"),
        ("vary: &a {b: *a}", "vary.b", "not defined"),
    ],
)
def test_an_error_names_the_file_the_line_the_key_and_the_fix(second_line, key, fix):
    message = refusal(CROWD + second_line)
    assert message.startswith(f"s.yaml, line 2: {key}: ")
    assert fix in message


@pytest.mark.parametrize(
    ("group", "start"),
    [
        ("span: [0, 1]\n    density: 1.2", "line 4: crowd.1.density: the density 1.2 is above"),
        ("span: [0, 1]\n    density: 0,6", "line 4: crowd.1.density: '0,6' is not a number"),
        ("span: [0, 1]\n    people: 3", "line 4: crowd.1.people: the density 3 is above"),
        (
            "span: [-1, 1]\n    density: 0.7",
            "line 4: crowd.1.density: the density 1.3, where groups 0, 1",
        ),
        ("span: [0, 2]\n    density: 0.1", "line 3: crowd.1.span: leaves the corridor"),
        ("span: [0, 1]", "line 3: crowd.1: needs a density"),
        ("density: 0.1", "line 3: crowd.1.span: is missing"),
    ],
)
def test_errors_in_the_crowd(group, start):
    text = f"crowd:\n  - {{span: [-1, 0], density: 0.6}}\n  - {group}\n"
    assert refusal(text).startswith(f"s.yaml, {start}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds nothing"),
        ("name: x", "crowd: is missing"),
        ("crowd:\n\t- x", "not tabs"),
        ("crowd: [\nname: x", "not valid YAML"),
        (CROWD + "---\n" + CROWD, "second document"),
        ("crowd: \x01", "control character"),
    ],
)
def test_broken_files(text, cause):
    assert cause in refusal(text)


def alias_bomb():
    lines = ["a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]"]
    lines += [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "make",
    [
        alias_bomb,
        lambda: "crowd: " + "[" * 100_000,
        lambda: "a0: &a0 [1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 5000)),
        lambda: "#" * 68_000_000,
        lambda: "crowd: [" + "1," * 2_100_000 + "]",
        lambda: CROWD + f"time: {{snapshots: {list(range(10_001))}}}",
        lambda: CROWD + f"time: {{snapshots: {[0.1] * 500}}}\nnumerics: {{cells: 100000}}",
        lambda: CROWD + "exits: {left: {capacity: 1e-9}}",
    ],
)
def test_limits_refuse_in_little_memory(make):
    text = make()
    tracemalloc.start()
    try:
        assert "limit" in refusal(text)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


VALID = {
    "units": "si",
    "corridor": {"span": [0, 20], "width": 2},
    "speed": {"law": "weidmann", "free_speed": 1.3, "jam_density": 5.4},
    "crowd": [{"span": [1, 9], "density": 2}, {"points": [[8, 0], [12, 2], [20, 1]]}],
    "exits": {"left": {"door_width": 1}, "right": {"capacity": 1, "closes_at": 9}},
    "cost": {"law": "affine", "slope": 2},
    "turning_curve": {"mode": "self-consistent", "start": 9, "slopes": [{"until": 4, "slope": 1}]},
    "time": {"end": 200, "snapshots": [0, 3], "empty_fraction": 1e-4},
    "numerics": {"cells": 24, "cfl": 0.4, "order": 1, "mesh": "moving"},
}
ODD_VALUES = [
    *(None, True, "", "x", "1e-3", "3/5", [], [1], [[1, 2]], {}, {"a": 1}, b"1", 1j, 10**400),
    *(0, -1, 1, 2, 0.5, 5, 20, 1e-9, 1e-300, 5e-324, 1e12, 1e300, np.nan, np.inf),
    *("prescribed", "fixed", "sfpe", "measured", "custom", "inverse-speed", "dimensionless"),
]


def keys_of(node, prefix=""):
    children = node.items() if isinstance(node, dict) else enumerate(node)
    for key, child in children:
        yield f"{prefix}{key}"
        if isinstance(child, dict | list):
            yield from keys_of(child, f"{prefix}{key}.")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_any_scenario_runs_and_conserves_people_or_is_refused(seed):
    random, keys, valid = (
        np.random.default_rng(seed),
        list(keys_of(VALID)),
        hughes.Scenario(**VALID),
    )
    ran = 0
    for _ in range(500):
        chosen = random.choice(keys, random.integers(1, 4))
        values = ODD_VALUES if random.random() < 0.6 else 10 ** random.uniform(-1.5, 1.5, 9)
        changes = {key: values[random.integers(len(values))] for key in chosen}
        try:
            scenario = valid.with_changes(changes)
        except hughes.ScenarioError as error:
            message = str(error)
        else:
            result, ran = hughes.simulate(scenario), ran + 1
            assert result.summary["mass_error"] < 1e-11, changes
            assert np.isfinite(result.density_map.density).all(), changes
            continue
        assert re.match(r"[\w.]+: \S", message), changes
    assert ran > 20

"""Seeded random problems, for every law, mode, order and mesh."""

import numpy as np
import pytest
from support import LAWS, TRACKED, distance, groups, run, sample

SNAPSHOTS = [0, 0.2, 0.6, 1.2]


def random_crowd(random):
    edges = np.concatenate(([-1], np.sort(random.uniform(-1, 1, 6)), [1]))
    densities = random.uniform(0, 0.95, 7) * (random.random(7) < 0.8)
    return edges, densities


def random_curve(random):
    """Fast and slow stretches, often on or near an exit."""
    times = np.cumsum([0, *10 ** random.uniform(-2.5, -0.3, 6)])
    return np.column_stack(
        (times, random.choice([-1, 1, -0.995, 0.999, *random.uniform(-1, 1, 5)], 7))
    )


def random_exits(random):
    kinds = [{}, {"capacity": 0.05}, {"closes_at": 0}, {"capacity": 0.1, "closes_at": 0.4}]
    return {"left": kinds[random.integers(4)], "right": kinds[random.integers(4)]}


def random_choice(random, mode):
    if mode == "prescribed":
        return {"turning_curve": {"points": random_curve(random)}}
    return {"cost": random.choice(["inverse-speed", "affine", "constant", "high-density"])}


@pytest.mark.parametrize("mesh", ["moving", "fixed"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("mode", ["prescribed", "self-consistent"])
@pytest.mark.parametrize("law", LAWS)
def test_people_are_conserved_and_densities_bounded(law, mode, order, mesh):
    for seed in range(30):
        random = np.random.default_rng(seed)
        edges, densities = random_crowd(random)
        exits = random_exits(random) if seed % 2 else {}
        cells, cfl = random.choice([4, 5, 9, 33, 200, 701]), random.choice([0.45, 0.5, 0.1])
        result = run(
            crowd=groups(edges, densities),
            speed=LAWS[law],
            exits=exits,
            time={"snapshots": np.arange(25) / 10},
            numerics={"cells": cells, "cfl": cfl, "order": order, "mesh": mesh, "check": False},
            **random_choice(random, mode),
        )
        people, ceiling = np.diff(edges) @ densities, 1.0 if exits else densities.max()
        for t, cell_edges, density in result.profiles:
            out = np.interp(t, result.t, result.out_left + result.out_right)
            assert np.diff(cell_edges) @ density + out == pytest.approx(people, rel=1e-11), seed
            assert 0 <= density.min() <= density.max() <= ceiling + 1e-12, seed
            assert density.max() <= result.summary["peak_density"] + 1e-12, seed
        for side, exit in exits.items():
            assert result.summary[f"peak_flow_{side}"] <= exit.get("capacity", 1) * (1 + 1e-12)
        assert result.status == "evacuated" or any("closes_at" in e for e in exits.values())


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("mode", ["prescribed", "self-consistent"])
@pytest.mark.parametrize("law", LAWS)
def test_mirrored_input_gives_the_mirrored_result(law, mode, order):
    cells = 1000
    for seed in range(6):
        random = np.random.default_rng(seed)
        (edges, densities), choice = random_crowd(random), random_choice(random, mode)
        common = {
            "speed": LAWS[law],
            "time": {"snapshots": SNAPSHOTS, "end": SNAPSHOTS[-1]},
            "numerics": {"cells": cells, "order": order},
        }
        result = run(crowd=groups(edges, densities), **choice, **common)
        if mode == "prescribed":
            choice = {"turning_curve": {"points": choice["turning_curve"]["points"] * [1, -1]}}
        mirror = run(crowd=groups(-edges[::-1], densities[::-1]), **choice, **common)
        for one, other in zip(result.profiles, mirror.profiles, strict=True):
            flipped = other._replace(edges=-other.edges[::-1], density=other.density[::-1])
            assert distance(one, flipped) <= 3 * 2 / cells, seed


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_a_prescribed_curve_is_monotone_and_contracts_in_l1(law):
    for seed in range(40):
        random = np.random.default_rng(seed)
        edges, densities = random_crowd(random)
        common = {
            "speed": LAWS[law],
            "turning_curve": {"points": random_curve(random)},
            "exits": random_exits(random) if seed % 2 else {},
            "time": {"snapshots": np.arange(61) / 50, "end": 1.2},
            "numerics": {"cells": random.choice([6, 20, 150]), "cfl": 0.5},
        }
        lower, upper, other = (
            run(crowd=crowd, **common).profiles
            for crowd in (
                groups(edges, densities),
                groups(edges, densities + (1 - densities) * random.random(7)),
                groups(*random_crowd(random)),
            )
        )
        for low, high in zip(lower, upper, strict=True):
            assert (low.density <= sample(high, low.edges[:-1]) + 1e-12).all(), seed
        gaps = [distance(one, two) for one, two in zip(lower, other, strict=True)]
        assert np.diff(gaps).max() <= 1e-12, seed


def random_keys(seed, law, mode):
    random = np.random.default_rng(seed)
    (edges, densities), choice = random_crowd(random), random_choice(random, mode)
    if mode == "self-consistent":
        choice["turning_curve"] = {"reaction_time": random.choice([0, 0, 1e-4, 0.05, 2])}
    exits = random_exits(random) if seed % 2 else {}
    return {"crowd": groups(edges, densities), "speed": LAWS[law], "exits": exits, **choice}


def mirrored(keys):
    crowd = [group | {"span": [-x for x in group["span"][::-1]]} for group in keys["crowd"]]
    exits = dict(zip(("right", "left"), keys["exits"].values(), strict=False))
    curve = dict(keys["turning_curve"])
    if "points" in curve:
        curve["points"] = curve["points"] * [1, -1]
    return keys | {"crowd": crowd, "exits": exits, "turning_curve": curve}


@pytest.mark.parametrize("mode", ["prescribed", "self-consistent"])
@pytest.mark.parametrize("law", LAWS)
def test_front_tracking_conserves_people_and_bounds_the_density(law, mode):
    for seed in range(40):
        keys = random_keys(seed, law, mode)
        numerics = {**TRACKED, "levels": (16, 37, 512)[seed % 3], "check": False}
        result = run(**keys, time={"snapshots": np.arange(25) / 10}, numerics=numerics)
        people, peak = result.summary["people"], result.summary["peak_density"]
        assert peak <= (1 if keys["exits"] else max(group["density"] for group in keys["crowd"]))
        for t, edges, density in result.profiles:
            out = np.interp(t, result.t, result.out_left + result.out_right)
            assert np.diff(edges) @ density + out == pytest.approx(people, rel=1e-11), seed
            assert 0 <= density.min() <= density.max() <= peak + 1e-12, seed
            assert np.diff(edges).min() > 0
        assert result.status == "evacuated" or result.summary["trapped"] > 0, seed


@pytest.mark.parametrize("mode", ["prescribed", "self-consistent"])
@pytest.mark.parametrize("law", LAWS)
def test_front_tracking_is_symmetric_and_the_grid_agrees_with_it(law, mode):
    time = {"snapshots": SNAPSHOTS, "end": SNAPSHOTS[-1]}
    for seed in range(10):
        keys = random_keys(seed, law, mode)
        tracked, mirror = (run(**k, time=time, numerics=TRACKED) for k in (keys, mirrored(keys)))
        grid = run(**keys, time=time, numerics={"order": 2, "check": False})
        for one, other, cells in zip(tracked.profiles, mirror.profiles, grid.profiles, strict=True):
            flipped = other._replace(edges=-other.edges[::-1], density=other.density[::-1])
            assert distance(one, flipped) <= (1e-9 if mode == "prescribed" else 1 / 512), seed
            assert distance(one, cells) <= 0.02, seed

"""What must hold on any network."""

import numpy as np
import pytest
from networks import corridor, lattice, network, random_network, reversed_corridor, rewritten
from support import run

import hughes
from hughes._studies.kinds import least_time

METHODS = ["front-tracking", "godunov"]


def assert_same_time(one, other):
    assert one.status == other.status == "evacuated"
    assert abs(one.evacuation_time - other.evacuation_time) <= one.time_error + other.time_error


@pytest.mark.parametrize("method", METHODS)
def test_people_are_conserved_and_densities_stay_within_bounds(method):
    statuses = set()
    for seed in range(40 if method == "front-tracking" else 15):
        result = run(
            **random_network(seed), numerics={"method": method, "cells": 400, "check": False}
        )
        summary, jam = result.summary, max(result.scenario.speed.jam_density, 1 / 0.266)
        assert summary["mass_error"] < 1e-8, seed
        assert sum(result.out.values()) + result.remaining == pytest.approx(summary["people"])
        for density in (result.density_map.density, *(one.density for one in result.profiles)):
            assert 0 <= density.min() <= density.max() <= jam * (1 + 1e-9), seed
        peak = max(one["peak_density"] for one in summary["corridors"].values())
        assert peak <= summary["peak_density"] * (1 + 1e-9) <= jam * (1 + 1e-8)
        if result.evacuation_time:
            least = least_time(result.scenario)
            assert least <= result.evacuation_time * (1 + 1e-9), seed
        statuses.add(result.status)
    assert statuses == {"evacuated", "stalled"}


def test_renaming_reordering_and_reversing_change_nothing():
    for seed in range(25):
        keys = random_network(seed, is_eventful=False)
        assert_same_time(run(**keys), run(**rewritten(keys, seed)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("curve", [{}, {"reaction_time": 8}, {"points": [[0, 25], [30, 10]]}])
def test_one_corridor_gives_the_lines_time(method, curve):
    parts = {
        "crowd": [{"span": [2, 16], "people": 110}, {"span": [16, 38], "people": 40}],
        "doors": [{"at": 30, "door_width": 1.6}],
        "rooms": [{"at": 20, "people": 30, "door_width": 1, "delay": {"min": 5, "max": 25}}],
    }
    exits, numerics = (
        {"left": {"door_width": 1.2}, "right": {"door_width": 2}},
        {"method": method, "cells": 400},
    )
    line = run(
        units="si",
        corridor={"span": [0, 40], "width": 3},
        exits=exits,
        turning_curve=curve,
        numerics=numerics,
        **parts,
    )
    own, shared = ({"turning_curve": curve}, {}) if "points" in curve else ({}, curve)
    hall = {"hall": corridor("left", "right", 40, 3, **parts, **own)}
    result = run(**network(hall, exits, turning_curve=shared, numerics=numerics))
    assert_same_time(result, line)
    assert result.evacuation_time == pytest.approx(line.evacuation_time, rel=0.005)
    assert result.out["left"][-1] == pytest.approx(line.out_left[-1], abs=0.5)


def test_cutting_a_corridor_in_two_changes_nothing():
    for seed in range(15):
        keys = random_network(seed, is_eventful=False)
        whole = keys["corridors"]["c0"] = corridor("p0", "p1", 24, density=1.5)
        halves = {
            "c0": whole | {"to": "cut", "length": 9},
            "rest": reversed_corridor(whole | {"from": "cut", "length": 15}),
        }
        one, other = run(**keys), run(**keys | {"corridors": keys["corridors"] | halves})
        assert_same_time(one, other)
        x = np.linspace(0.3, 14.7, 13)
        assert other.density_at(x, 4, "rest") == pytest.approx(
            one.density_at(24 - x, 4, "c0"), abs=0.05
        )


def test_a_sensitive_network_warns_above_three_per_cent():
    rough = run(**lattice(4), numerics={"levels": 16})
    assert rough.time_error > 0.03 * rough.evacuation_time
    assert "sensitive" in rough.summary["warnings"][0]
    calm = run(**lattice(4), cost="constant", numerics={"levels": 20})
    assert 0.01 < calm.time_error / calm.evacuation_time < 0.03
    assert calm.summary["warnings"] == []


@pytest.mark.slow
def test_ten_thousand_corridors():
    scenario = hughes.Scenario(**lattice(72, people=2), cost="constant", numerics={"check": False})
    summary = hughes.simulate(scenario).summary
    assert len(summary["corridors"]) > 10_000
    assert (summary["status"], summary["levels"]) == ("evacuated", 16)
    assert summary["mass_error"] < 1e-8


def test_an_empty_part_that_is_cut_off_changes_nothing():
    """With it, a loop has as many corridors and places as a tree."""
    corridors = {
        "hall": corridor("end", "fork", 20, 3, people=100),
        "short": corridor("fork", "join", 8, doors=[{"at": 4, "capacity": 0.5}]),
        "long": corridor("fork", "join", 16),
        "lobby": corridor("join", "street", 5, 3),
    }
    apart = corridors | {"shed": corridor("one", "other", 5)}
    assert_same_time(run(**network(corridors, ["street"])), run(**network(apart, ["street"])))

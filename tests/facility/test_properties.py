"""Seeded random facilities, in both methods and both modes."""

import numpy as np
import pytest
from facilities import along, mirrored, random_facility
from support import TRACKED, run

from hughes._studies.kinds import least_time

pytestmark = pytest.mark.slow

SCHEMES = {
    "tracked": {**TRACKED, "levels": 64},
    "order-1": {"order": 1, "cells": 200},
    "order-2": {"order": 2, "cells": 333, "cfl": 0.5},
    "fixed": {"mesh": "fixed", "cells": 150},
    "coarse": {"cells": 7},
}
MODES = pytest.mark.parametrize("is_prescribed", [True, False], ids=["prescribed", "balanced"])
SEEDS = range(40)
SFPE_JAM = 1 / 0.266


def jam_densities(keys, profile):
    usual = SFPE_JAM if keys["speed"] == "sfpe" else 5.4

    def jam(section):
        speed = section.get("speed", "sfpe" if "stairs" in section else None)
        return usual if speed is None else SFPE_JAM if speed == "sfpe" else speed["jam_density"]

    return along(keys, profile, jam, usual)


@MODES
@pytest.mark.parametrize("scheme", SCHEMES)
def test_people_are_conserved_and_every_bound_holds(scheme, is_prescribed):
    for seed in SEEDS:
        keys = random_facility(seed, is_prescribed)
        time = {"snapshots": np.arange(0, 45, 2.9)}
        result = run(**keys, time=time, numerics=SCHEMES[scheme] | {"check": False})
        summary, out = result.summary, sum(result.out.values())
        for profile in result.profiles:
            widths = along(keys, profile, lambda section: section["width"], 2)
            elsewhere = np.interp(profile.t, result.t, out + result.waiting)
            people = np.diff(profile.edges) @ (widths * profile.density) + elsewhere
            assert people == pytest.approx(summary["people"], rel=1e-10), seed
            assert profile.density.min() >= 0, seed
            assert (profile.density <= jam_densities(keys, profile) * (1 + 1e-9)).all(), seed
            assert profile.density.max() <= summary["peak_density"] * (1 + 1e-9), seed
        assert result.remaining + out == pytest.approx(summary["people"], rel=1e-10), seed
        for name, exit in summary["exits"].items():
            given, count = keys["exits"][name], result.out[name]
            assert exit["peak_flow"] <= (given["capacity"] or np.inf) * (1 + 1e-9), seed
            assert np.interp(given.get("opens_at", 0), result.t, count) == 0, seed
            assert np.interp(given.get("closes_at", np.inf), result.t, count) == count[-1], seed
        at = [exit["at"] for exit in summary["exits"].values()]
        for xi, low, high in zip(result.curves, at[:-1], at[1:], strict=True):
            assert low <= xi.min() <= xi.max() <= high, seed
        if result.status == "evacuated":
            bound = least_time(result.scenario)
            slack = 0 if scheme == "tracked" else np.diff(result.t).max()  # a step
            assert result.evacuation_time >= bound * (1 - 2e-4) - slack, seed
        else:
            assert summary["trapped"] == pytest.approx(summary["remaining"], abs=0.05), seed


@MODES
def test_mirror_images_and_the_two_methods_agree(is_prescribed):
    """Self-consistent crowds can be sensitive, so each error bar has its say."""
    gaps = []
    for seed in SEEDS:
        keys = random_facility(seed, is_prescribed)
        tracked, mirror = (run(**k, numerics=TRACKED) for k in (keys, mirrored(keys)))
        grid, grid_mirror = (run(**k, numerics={"check": False}) for k in (keys, mirrored(keys)))
        assert tracked.status == mirror.status, seed
        if tracked.status == grid.status == grid_mirror.status == "evacuated":
            time = tracked.evacuation_time
            assert abs(mirror.evacuation_time - time) <= tracked.time_error + mirror.time_error, (
                seed
            )
            gaps.append(
                [
                    grid.evacuation_time / time - 1,
                    grid_mirror.evacuation_time / grid.evacuation_time - 1,
                ]
            )
    assert len(gaps) >= 8
    assert (np.median(np.abs(gaps), axis=0) < (3e-3, 1e-3)).all()


@MODES
@pytest.mark.parametrize("scheme", ["tracked", "order-2"])
def test_parts_that_limit_nothing_change_nothing(scheme, is_prescribed):
    for seed in range(8):
        keys = random_facility(seed, is_prescribed) | {"numerics": SCHEMES[scheme]}
        sections = [*keys["corridor"]["sections"], {"span": [0.3, 1.1], "speed": keys["speed"]}]
        doors = [*keys["doors"], {"at": 33.3, "capacity": 1e9}]
        plain = run(**keys)
        fancy = run(
            **keys | {"doors": doors, "corridor": keys["corridor"] | {"sections": sections}}
        )
        for key in ("final_time", "turned", "remaining"):
            assert fancy.summary[key] == pytest.approx(plain.summary[key], rel=1e-9), seed

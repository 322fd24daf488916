"""Constant states on either side of a straight turning curve."""

from math import sqrt

import numpy as np
import pytest
from support import groups, run, sample, uniform

END = 0.2


def solve(left, right, alpha, **numerics):
    return run(
        crowd=groups([-1, 0, 1], [left, right]),
        turning_curve={"points": [[0, 0], [END, alpha * END]]},
        time={"end": END},
        numerics={"cells": 8192, **numerics},
    )


def state_behind(ahead, speed):
    """The root of the jump condition f(a) + f(b) = speed (b - a), with b the state ahead."""
    return (1 + speed - sqrt((1 + speed) ** 2 - 4 * ahead * (speed - 1 + ahead))) / 2


@pytest.mark.parametrize("alpha", [-0.3, 0.0, 0.15])
def test_a_slow_curve_opens_a_vacuum(alpha):
    result = solve(0.6, 0.8, alpha)
    speeds = np.array([-0.45, -0.35, 0.0, 0.17, 0.25])  # the shocks run at -0.4 and 0.2
    assert sample(result.profiles[-1], speeds * END) == pytest.approx([0.6, 0, 0, 0, 0.8], abs=1e-6)
    assert result.summary["turned"] < 2 / 8192


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("behind", "ahead", "speed"), [(0.1, 0.9, 0.4), (0.7, 0.8, 1.5)])
def test_a_fast_curve_turns_people(direction, behind, ahead, speed):
    result = solve(*(behind, ahead)[::direction], direction * speed)
    near_xi = direction * (speed + np.array([-0.1, 0.1])) * END
    expected = [state_behind(ahead, speed), ahead]
    assert sample(result.profiles[-1], near_xi) == pytest.approx(expected, abs=1e-4)
    assert result.summary["turned"] == pytest.approx(ahead * (speed - 1 + ahead) * END, rel=1e-9)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("ahead", "speed"), [(0.6, 0.4), (0.9, 0.4), (0.5, 2.0), (1.0, 0.7)])
def test_a_pair_that_meets_the_jump_condition_travels_unchanged(order, direction, ahead, speed):
    left, right = (max(state_behind(ahead, speed), 0), ahead)[::direction]
    _, edges, density = solve(left, right, direction * speed, cells=512, order=order).profiles[-1]
    centres = (edges[:-1] + edges[1:]) / 2
    expected = np.where(centres < direction * speed * END, left, right)
    away_from_exits = np.abs(centres) < 0.5
    assert density[away_from_exits] == pytest.approx(expected[away_from_exits], abs=1e-12)


@pytest.mark.parametrize("duration", [1e-4, 1e-12])
def test_a_curve_far_faster_than_the_walkers_turns_everyone(duration):
    result = run(crowd=uniform(0.6), turning_curve={"points": [[0, -1], [duration, 1]]})
    assert result.summary["turned"] == pytest.approx(1.2, rel=1e-3)
    assert result.evacuation_time == pytest.approx(1.2 / 0.25, rel=5e-3)
    assert result.summary["steps"] < 20_000


@pytest.mark.parametrize("offset", [0, 1e-15, 1e-9, 1e-4, 1e-3, 1.5e-3])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_curve_on_or_near_an_exit(side, offset):
    result = run(crowd=uniform(0.25), turning_curve={"start": side * (1 - offset)})
    assert result.evacuation_time == pytest.approx((2 - offset) / 0.75, rel=5e-3)
    nearby = result.summary["out_left" if side < 0 else "out_right"]
    assert nearby == pytest.approx(0.25 * offset, abs=1e-13)


@pytest.mark.parametrize("density", [0.9, 1e-20])
def test_a_curve_that_runs_into_a_closed_exit_turns_everyone(density):
    result = run(
        crowd=uniform(density, (-1, 0)),
        speed="sfpe",
        exits={"left": {"closes_at": 0}},
        turning_curve={"points": [[0, 0], [3, -1]]},
        numerics={"cells": 16},
    )
    assert result.summary["turned"] / density == pytest.approx(1, rel=1e-11)
    assert result.summary["mass_error"] < 1e-11

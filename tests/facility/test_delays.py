"""Laws for the time until people are ready, against scipy's."""

import math

import numpy as np
import pytest
from scipy import stats
from support import METHODS, TRACKED

import hughes
from hughes._model.delays import Readiness, in_pieces


def room_with(delay, numerics=TRACKED):
    """Its door and its corridor hold nobody back."""
    return hughes.Scenario(
        units="si",
        corridor={"span": [0, 20], "width": 10},
        exits={"left": "wall"},
        rooms=[{"at": 0, "people": 10, "capacity": 10, "delay": delay}],
        numerics=numerics | {"cells": 32},
    )


def log_normal(mean, sd, start=0):
    sigma = math.sqrt(math.log(1 + (sd / mean) ** 2))
    return stats.lognorm(sigma, start, mean / math.exp(sigma**2 / 2))


SKEWED = log_normal(30, 15)


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize(
    ("delay", "law"),
    [
        ({"law": "normal", "mean": "1 min", "sd": 10}, stats.norm(60, 10)),
        ({"mean": 20, "sd": 15}, stats.truncnorm(-4 / 3, np.inf, 20, 15)),
        ({"mean": 40, "sd": 20, "min": 30, "max": 80}, stats.truncnorm(-0.5, 2, 40, 20)),
        ({"min": 11, "mode": "0.5 min", "max": 71}, stats.triang(19 / 60, 11, 60)),
        ({"law": "triangular", "mode": 0, "max": 50}, stats.triang(0, 0, 50)),
        ({"law": "triangular", "mode": 50, "max": 50}, stats.triang(1, 0, 50)),
        ({"median": "0.5 min", "sigma": 0.4}, stats.lognorm(0.4, 0, 30)),
        ({"law": "lognormal", "mean": 30, "sd": 15}, SKEWED),
        ({"median": SKEWED.median(), "sd": 15}, SKEWED),
        ({"law": "lognormal", "mean": 50, "sd": 15, "min": 20}, log_normal(30, 15, 20)),
    ],
    ids=lambda value: str(value)[:50] if isinstance(value, dict) else "",
)
def test_people_set_off_by_the_law(delay, law, numerics):
    scenario = room_with(delay, numerics)
    result, shares = hughes.simulate(scenario), np.array([0.05, 0.3, 0.5, 0.9, 0.99])
    waiting = np.interp(law.ppf(shares), result.t, result.waiting)
    assert waiting == pytest.approx(10 * (1 - shares), abs=0.005)
    assert hughes.Scenario(**scenario.to_dict()) == scenario


@pytest.mark.parametrize(
    ("delay", "advice", "mended"),
    [
        ({"mu": "1 min", "sigma": 0.5}, "write median: 1 min", {"median": "1 min", "sigma": 0.5}),
        ({"median": 60, "sigma": "20 s"}, "write sd: 20 s", {"median": 60, "sd": "20 s"}),
        ({"mu": 60, "sigma": 0.5}, "give a time as median", {"median": 60, "sigma": 0.5}),
        ({"median": 52, "sigma": 1, "min": 400}, "452", {"median": 452, "sigma": 1, "min": 400}),
        ({"mode": 80, "max": 60}, "must lie from min", {"mode": 50, "max": 60}),
        ({"mean": 60}, "sd: is missing", {"mean": 60, "sd": 5}),
    ],
)
def test_advice_on_a_delay_works(delay, advice, mended):
    with pytest.raises(hughes.ScenarioError, match=advice):
        room_with(delay)
    assert hughes.simulate(room_with(mended)).status == "evacuated"


@pytest.mark.parametrize("pieces", [32, 128, 512])
def test_a_long_table_is_thinned_but_keeps_its_stragglers(pieces):
    waits = np.sort(np.random.default_rng(0).lognormal(3.4, 0.9, 5000))
    table = Readiness(waits.repeat(2), np.arange(1, 10_001) // 2 / 5000)
    thin = in_pieces(table, pieces)
    assert len(thin.times) <= 2 * pieces
    assert (thin.times[0], thin.times[-1], thin.shares[-1]) == (waits[0], waits[-1], 1)
    between = (waits[1:] + waits[:-1]) / 2
    to_come, thinned = (1 - np.interp(between, *delay) for delay in (table, thin))
    assert (np.abs(thinned - to_come) <= np.minimum(3, 30 * to_come) / pieces + 1 / 5000).all()

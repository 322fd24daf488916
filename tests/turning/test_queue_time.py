"""The cost queue-time, and the warnings that name it."""

import pytest
from support import METHODS, converged, run

DOORS = {"left": {"door_width": 0.8}, "right": {"door_width": 0.8}}
TWO_QUEUES = {
    "units": "si",
    "corridor": {"span": [0, 140], "width": 5},
    "speed": "sfpe",
    "crowd": [{"span": [5, 135], "people": 300}, {"span": [10, 70], "people": 600}],
    "exits": DOORS,
}


def warned(result, words):
    return [warning for warning in result.summary["warnings"] if words in warning]


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_two_queues_swing_until_the_advice_is_followed(numerics):
    (warning,) = warned(run(**TWO_QUEUES, numerics=numerics), "to and fro")
    assert "cost: queue-time" in warning
    calm = run(**TWO_QUEUES, numerics=numerics, cost="queue-time")
    # 450 people pass each door at 0.65 a second, after the first have walked 5 m.
    assert calm.evacuation_time == pytest.approx(450 / 0.65 + 5 / 1.199, abs=0.3)
    assert calm.summary["turned"] < 0.5
    assert not calm.summary["warnings"]


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_a_crowd_splits_as_the_capacities_do(numerics):
    """With 4 people to a metre, 4 xi / 0.5 = 4 (40 - xi) / 1.5 gives xi = 10."""
    result = run(
        units="si",
        corridor={"span": [0, 40], "width": 2},
        crowd=[{"span": [0, 40], "density": 2}],
        exits={"left": {"capacity": 0.5}, "right": {"capacity": 1.5}},
        cost="queue-time",
        numerics=numerics,
    )
    assert result.xi[0] == pytest.approx(10, abs=0.02)
    assert result.evacuation_time == pytest.approx(160 / 2, rel=0.005)


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_people_forecast_anew_when_a_capacity_changes(numerics):
    """If both doors stay busy, 20 x 2 + (t - 20) x 1.25 = 160. The first split would take 260 s."""
    result = run(
        units="si",
        corridor={"span": [0, 40], "width": 2},
        crowd=[{"span": [0, 40], "density": 2}],
        exits={"left": {"capacity": [[0, 1], [20, 1], [20.01, 0.25]]}, "right": {"capacity": 1}},
        cost="queue-time",
        numerics=numerics,
    )
    assert 116 < result.evacuation_time < 116 + 40 / 1.34


def test_a_near_tie_under_the_constant_cost_gets_a_warning():
    (nightclub,) = (case for case in converged("networks") if case["name"] == "nightclub")
    fixed = run(**nightclub["scenario"], cost="constant")
    (warning,) = warned(fixed, "stays idle")
    assert "cost: queue-time" in warning
    assert run(**nightclub["scenario"], cost="queue-time").evacuation_time < 0.5 * 442


@pytest.mark.parametrize(("at", "is_tie"), [(19, True), (10, False)])
def test_a_near_tie_on_a_line(at, is_tie):
    rooms = [{"at": at, "people": 200, "door_width": 2}]
    corridor = {"span": [0, 40], "width": 3}
    result = run(units="si", corridor=corridor, rooms=rooms, exits=DOORS, cost="constant")
    assert bool(warned(result, "stays idle")) == is_tie

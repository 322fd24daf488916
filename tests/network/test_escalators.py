"""People board at up to the capacity, and ride at the speed of the steps."""

import pytest
from support import run

import hughes

ESCALATOR = {"speed": 0.5, "capacity": "75 persons/min"}
UP = {"from": "foot", "to": "top", "width": 1, "length": 20, "escalator": ESCALATOR}
STAIR = {"from": "foot", "to": "side", "width": 1.5, "length": 20}
STAIR |= {"stairs": {"riser": 0.17, "tread": 0.29}}
ALONE = {
    "units": "si",
    "corridors": {"up": UP},
    "rooms": [{"at": "foot", "people": 400, "capacity": 10}],
    "exits": ["top"],
}
BESIDE_A_STAIR = ALONE | {"corridors": {"up": UP, "stair": STAIR}, "exits": ["top", "side"]}


@pytest.mark.parametrize("method", ["front-tracking", "godunov"])
@pytest.mark.parametrize(
    "smoke", [None, {"law": "fds-evac", "zones": [{"corridor": "up", "extinction": 5}]}]
)
def test_400_people_are_over_it_in_360_s(method, smoke):
    result = run(**ALONE, smoke=smoke, numerics={"method": method})
    assert result.evacuation_time == pytest.approx(400 / 1.25 + 20 / 0.5, abs=1)


def test_a_slow_walker_rides_like_anyone_else():
    keys = ALONE | {"rooms": [], "walkers": [{"name": "slow", "at": "foot", "free_speed": 0.2}]}
    assert run(**keys).summary["walkers"]["slow"]["time"] == pytest.approx(40, abs=0.1)


def test_nobody_rides_it_backward():
    keys = ALONE | {"rooms": [{"at": "top", "people": 10, "capacity": 1}], "exits": ["foot"]}
    with pytest.raises(hughes.ScenarioError, match=r"one.way|no exit"):
        run(**keys)


def test_assess_loses_it_like_a_stair():
    lost = hughes.assess(hughes.Scenario(**BESIDE_A_STAIR)).summary["stair_lost"]
    assert lost["stair"] == pytest.approx(360, abs=1)
    by_stair = run(**ALONE | {"corridors": {"stair": STAIR}, "exits": ["side"]})
    assert lost["up"] == pytest.approx(by_stair.evacuation_time, rel=0.02)


def test_a_capacity_without_its_unit_is_refused():
    keys = ALONE | {"corridors": {"up": UP | {"escalator": {"speed": 0.5, "capacity": 75}}}}
    with pytest.raises(hughes.ScenarioError, match="as in 75 persons/min"):
        hughes.Scenario(**keys)

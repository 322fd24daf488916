"""A Scenario cannot change, however deep the attempt."""

import pickle

import pytest
from support import shipped

import hughes


@pytest.mark.parametrize(
    ("name", "attempt"),
    [
        ("station", lambda s: s.corridors.pop("escalator")),
        ("station", lambda s: s.places.clear()),
        ("tower", lambda s: s.storeys.corridors.popitem()),
        ("corridor", lambda s: s.vary.update(cost=["constant"])),
        ("corridor", lambda s: s.vary["speed.free_speed"].append(3)),
        ("corridor", lambda s: delattr(s, "crowd")),
        ("corridor", lambda s: setattr(s, "crowd", [])),
    ],
)
def test_an_attempt_is_refused_with_the_way_to_do_it(name, attempt):
    scenario = pickle.loads(pickle.dumps(shipped(name, vary={"speed.free_speed": [1, 2]})))
    before = scenario.to_yaml()
    with pytest.raises((TypeError, AttributeError), match="with_changes"):
        attempt(scenario)
    assert scenario.to_yaml() == before


def test_its_parts_can_go_into_another_scenario():
    station = shipped("station")
    assert station.with_changes({"corridors": station.corridors}) == station
    without = station.with_changes({"corridors.escalator": None, "areas": None})
    assert "escalator" not in without.corridors
    varied = shipped("corridor", vary={"speed.free_speed": [1, 2]})
    assert "speed.free_speed: [1, 2]" in hughes.Scenario(crowd=[], vary=varied.vary).to_yaml()
    assert varied.vary == {"speed.free_speed": [1, 2]}

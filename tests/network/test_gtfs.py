"""Stations from GTFS feeds."""

import math
from pathlib import Path

import pytest

import hughes
from hughes._scenario.interface import warnings_of

STOPS = """stop_id,stop_name,location_type,parent_station
s,Central,1,
a,Platform,0,s
b,,3,s
c,Street,2,s
other,Elsewhere,1,
x,,0,other
y,,2,other
"""
HEADER = "pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,length,stair_count\n"
ROOMS = [{"at": "a", "people": 300, "capacity": 20}]


def station(pathways, name="Central", **defaults):
    Path("feed").mkdir(exist_ok=True)
    Path("feed/stops.txt").write_text(STOPS, "utf-8-sig")
    Path("feed/pathways.txt").write_text(f"{HEADER}far,x,y,1,1,10,\n{pathways}")
    gtfs = {"folder": "feed", "station": name, "defaults": defaults}
    return hughes.Scenario(units="si", gtfs=gtfs, rooms=ROOMS)


def test_people_leave_by_the_exit_gate_alone():
    pathways = "walk,a,b,1,1,20,\nin,c,b,6,0,2,\nout,b,c,7,0,2,\nlift,a,c,5,1,,\n"
    scenario = station(pathways, width=4, gate={"capacity": "60 persons/min"})
    assert list(scenario.corridors) == ["walk", "in", "out"]
    assert ["has lifts (line 6)" in warning for warning in warnings_of(scenario)] == [True]
    assert hughes.simulate(scenario).evacuation_time == pytest.approx(300 + 22 / 1.34, abs=1)


def test_a_feeds_lengths_are_horizontal():
    escalator = {"speed": 0.5, "capacity": 1.25}
    stairs = {"riser": 0.17, "tread": 0.3}
    scenario = station(
        "s,a,b,2,1,,-20\ne,b,c,4,0,10,\n", width=1, stairs=stairs, escalator=escalator
    )
    assert scenario.corridors["s"].length == pytest.approx(math.hypot(3.4, 6))
    assert scenario.corridors["e"].length == pytest.approx(20 / 3**0.5)
    assert vars(scenario.corridors["e"].escalator) == escalator
    assert not warnings_of(scenario)


def test_what_the_defaults_lack_gets_a_warning():
    scenario = station("e,a,b,4,0,10,\ng,b,c,7,0,2,\n", width=1)
    assert scenario.corridors["e"].stairs is not None
    for words in ("stand still", "gtfs.defaults.gate.capacity", "riser of 0.18 m"):
        assert any(words in warning for warning in warnings_of(scenario))


@pytest.mark.parametrize(
    ("pathways", "name", "defaults", "words"),
    [
        ("w,a,c,1,1,9,\n", "s", {}, r"gtfs\.defaults\.width: is missing"),
        ("w,a,c,1,1,,\n", "s", {"width": 2}, r"gtfs\.defaults\.length: is missing"),
        ("w,a,c,1,1,9,\n", None, {"width": 2}, r"gtfs\.station: is missing.*other"),
        ("w,a,z,1,1,9,\n", "s", {"width": 2}, "line 3: to_stop_id 'z' is not in stops"),
        ("w,a,c,9,1,9,\n", "s", {"width": 2}, "write 1 to 7"),
        ("w,a,c,1,1,9,\n", "s", {"gate": {"speed": 2}}, r"defaults\.gate\.speed: unknown key"),
    ],
)
def test_a_bad_feed(pathways, name, defaults, words):
    with pytest.raises(hughes.ScenarioError, match=words):
        station(pathways, name, **defaults)

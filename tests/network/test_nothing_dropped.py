"""Lists and maps as real tools export them. All that they hold is used, or is named."""

import csv
import json
import math
import random
from pathlib import Path

import pytest
from networks import feature

import hughes
from hughes._scenario.interface import findings_of, network_of, warnings_of

pytest.importorskip("pyproj", reason="the extra `maps` is not installed")

STEPS = {"riser": 0.18, "tread": 0.28}


def listed(text, key="corridors", options=None, **keys):
    Path("list.csv").write_text(text, "utf-8")
    keys = {"exits": ["C"]} | keys if key == "corridors" else keys
    return hughes.Scenario(units="si", **{key: {"file": "list.csv", **(options or {})}}, **keys)


def mapped(*features, top=None, **options):
    content = {"type": "FeatureCollection", "features": features, **(top or {})}
    Path("map.geojson").write_text(json.dumps(content))
    options = {"file": "map.geojson", "defaults": {"width": 2}} | options
    return hughes.Scenario(units="si", map=options)


def people(scenario):
    return network_of(scenario).people


def length(scenario):
    return sum(one.length for one in network_of(scenario).given.corridors)


def warns(scenario, words):
    return any(words in warning for warning in warnings_of(scenario))


GATE = feature((0, 0), exit=True, name="gate")
HALL = feature([(0, 0), (40, 0)], name="hall")


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Occupants", "7", "people", 7),
        ("People (per m2)", "2", "density", 2),
        ("people_per_m2", "2", "density", 2),
        ("Number of people", "7", "people", 7),
        ("width_cm", "150", "width", 1.5),
        ("Clear width (mm)", "1500", "width", 1.5),
        ("width", "6'6\"", "width", 1.9812),
        ("width", "1,5 m", "width", 1.5),
        ("width", "narrow", "width", 2),
        ("closes_at", "never", "doors", None),
        ("is_bidirectional", "0", "one_way", True),
        ("oneway", "yes", "one_way", None),
    ],
)
def test_a_row_and_a_feature_are_read_alike(heading, cell, key, value):
    options = {"defaults": {"width": 2}}
    row = listed(f"from|to|length|{heading}\nA|C|40|{cell}\n", options=options)
    line = mapped(feature([(40, 0), (0, 0)], **{heading: cell}), GATE)
    for scenario in (row, line):
        (corridor,) = scenario.corridors.values()
        assert getattr(corridor, key) == value
        assert bool(warnings_of(scenario)) == (cell in ("narrow", "yes"))


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        ("name,from,to,width,length,people\n#1,A,B,2,30,50\nW,B,C,2,9,5\n", 55, "part of a name"),
        ("name,from,to,width,length,people\n# 1,A,B,2,30,50\nW,B,C,2,9,5\n", 5, "in a comment"),
        ("from,to,width,length,people,note\nA,B,2,5,30,50\nB,C,2,30,50,\n", 80, "decimal comma"),
        ("from,to,width,length,visitors\nA,C,2,30,50\n", 0, "'visitors', which may matter"),
        ("from,to,width,length,people\nA,C,2,30,5\nC,A,2,30,5\n", 10, "in both directions"),
        ("u,v,width,length,people,reversed\nA,C,2,30,5,False\nC,A,2,30,5,True\n", 5, None),
        ("from,to,width,length,people\nramp start,ramp end,2,9,4\nramp end,C,2,9,6\n", 10, None),
        ("from,to,name,width,length,people\nA',B,Mill Lane,2,9,4\nB,C,Mill Lane,2,9,6\n", 10, None),
        ("Corridors,,,\nfrom,to,width,length\n,,cm,m\nA,C,200,30\n", 0, None),
    ],
)
def test_a_lists_people_are_all_there(text, count, warning):
    scenario = listed(text)
    assert people(scenario) == count
    assert warns(scenario, warning) if warning else not warnings_of(scenario)


def test_a_list_without_a_header_loses_no_row():
    options = {"columns": {"from": 1, "to": 2, "length": 3}, "defaults": {"width": 2}}
    assert length(listed("A,B,10\nB,C,20\n", options=options)) == 30


def test_a_list_of_places():
    way = {"corridors": {"w": {"from": "node-1", "to": "C", "width": 2, "length": 9}}}
    text = "name,exit,people,delay\nnode-1,,50,\nC,yes,,20\nTotal,,50,20\n"
    scenario = listed(text, "places", {"defaults": {"door_width": 1}}, **way)
    assert (people(scenario), scenario.exits.by_name()["C"].door_width) == (50, 1)
    assert warns(scenario, "'delay' in line 3")
    assert warns(scenario, "sums up its other rows in line 4")
    with pytest.raises(hughes.ScenarioError, match="has a door_width, but is no exit"):
        listed("name,exit width\nnode-1,\nC,1\n", "places", **way)


def test_names_that_differ_in_case_are_one_place():
    way = {"width": 2, "length": 10}
    corridors = {
        "a": {"from": "Hall", "to": "west", **way},
        "b": {"from": "hall", "to": "east", **way},
    }
    scenario = hughes.Scenario(units="si", corridors=corridors, exits=["west"])
    assert len(network_of(scenario).given.places) == 3


@pytest.mark.parametrize("name", ["a=b", "gate.to.hall", "St. Mary = 2.speed"])
def test_set_reaches_any_name(cli, name):
    Path("a.csv").write_text(f"name,from,to,width,length\n{name},A,C,2,30\n")
    Path("a.yaml").write_text("units: si\ncorridors: a.csv\nexits: [C]\n")
    assert "width: 3.25" in cli("check", "a.yaml", "--set", f"corridors.{name}.width=3.25").output


def test_lines_meet_at_a_shared_vertex_and_get_a_warning_without_one():
    street = feature([(0, 0), (20, 0), (40, 0)])
    assert len(mapped(street, feature([(20, -9), (20, 0), (20, 9)]), GATE).corridors) == 4
    loop = feature([(40, 0), (30, 9), (30, -9)])
    assert warns(
        mapped(street, loop, GATE), "cross without a shared vertex (feature 1 with feature 2)"
    )


@pytest.mark.parametrize("key", ["level", "floor", "layer"])
@pytest.mark.parametrize("stair", [{"highway": "steps"}, {"level": "0;1"}, STEPS])
def test_floors_meet_only_by_their_stair(key, stair):
    floors = [feature([(0, 0), (40, 0)], density=1, **{key: n}) for n in (0, 1)]
    flight = feature([(40, 0), (44, 0), (40, 0)], **stair)
    scenario = mapped(*floors, flight, feature((0, 0), exit=True, **{key: 0}))
    assert (people(scenario), length(scenario)) == (160, 88)
    assert len(scenario.places) == 4


def test_two_flights_meet_at_their_landing():
    floors = [feature([(0, 0), (40, 0)], people=5, level=n) for n in (0, 1, 2)]
    flights = [
        feature([(40, 0), (44, side), (48, 0)], level=f"{n};{n + 1}", incline=incline)
        for n in (0, 1)
        for side, incline in ((2, "up"), (-2, "down"))
    ]
    scenario = mapped(*floors, *flights, feature((0, 0), exit=True, level=0))
    assert len(scenario.places) == 3 * 2 + 2
    assert people(scenario) == 15


def test_a_bridge_comes_down_at_its_ends():
    bridge = feature([(40, 0), (20, 20), (20, 0), (20, -20)], layer=1)
    beyond = feature([(20, -20), (20, -40)], people=3)
    scenario = mapped(feature([(0, 0), (20, 0), (40, 0)]), bridge, beyond, GATE)
    assert len(scenario.corridors) == 3
    assert not warnings_of(scenario)


def test_a_way_that_is_listed_twice_is_one():
    loop = [(40, 0), (60, 10), (70, 0), (60, -10), (40, 0)]
    once = mapped(HALL, feature(loop, people=9), GATE)
    assert mapped(HALL, feature(loop, people=9), feature(loop[::-1], people=9), GATE) == once


def test_steps_are_not_level_ground():
    flight = feature([(40, 0), (50, 0)], name="flight", highway="steps")
    scenario = mapped(HALL, flight, GATE)
    assert scenario.to_dict()["corridors"]["flight"]["stairs"] == STEPS
    assert warns(scenario, "steps of no given size (feature 2)")
    scenario = mapped(HALL, flight, GATE, defaults={"width": 2, "riser": 0.17, "tread": 0.3})
    assert [one.stairs and one.stairs.riser for one in scenario.corridors.values()] == [None, 0.17]
    assert not warnings_of(scenario)


def test_default_steps_give_way_to_a_lines_own_law():
    ramp = feature([(0, 0), (9, 0)], name="ramp", speed="sfpe")
    assert mapped(ramp, GATE, defaults={"width": 2, **STEPS}).corridors["ramp"].stairs is None


def test_heights():
    upright = feature([(0, 0, 31), (0, 0, 35)], people=6)
    above = feature([(0, 0, 35), (30, 0, 35)], people=20)
    below = feature([(0, 0, 31), (-9, 0, 31)])
    scenario = mapped(upright, above, below, feature((-9, 0), exit="yes"))
    assert (people(scenario), length(scenario)) == (26, 43)


def test_the_points_of_a_feature_share_its_people():
    rooms = feature((0, 0), people=100, capacity=2)
    rooms["geometry"] = {"type": "MultiPoint", "coordinates": [[10, 0], [20, 0]]}
    assert people(mapped(HALL, GATE, rooms)) == 100


def test_a_point_that_is_no_room_cuts_nothing():
    scenario = mapped(HALL, GATE, feature((20, 0), amenity="bicycle_parking", capacity="many"))
    assert len(scenario.corridors) == 1
    assert "1 point that marks nothing" in findings_of(scenario)[0]


def test_coordinate_systems():
    y = 6378137 * math.log(math.tan(math.radians(75)))  # Web Mercator doubles lengths at 60 N
    features = feature([(0, y), (200, y)]), feature((0, y), exit=True)
    for crs in ({"type": "EPSG", "properties": {"code": 3857}}, "EPSG:3857"):
        assert length(mapped(*features, top={"crs": crs})) == pytest.approx(100, rel=0.005)
    assert warns(mapped(*features), "Web Mercator, whose lengths are 2 times")
    assert not warnings_of(mapped(*features, crs="metres"))
    with pytest.raises(hughes.ScenarioError, match=r"map\.crs: is missing"):
        mapped(*features, top={"crs": {"type": "link", "properties": {"href": "a.crs"}}})


def test_a_stray_point_is_named():
    features = feature([(10, 60), (10.002, 60)]), feature((10, 60), exit=True), feature((0, 0))
    scenario = mapped(*features)
    assert length(scenario) == pytest.approx(111.6, abs=0.02)
    assert warns(scenario, "stray points far from all lines (feature 3)")


@pytest.mark.parametrize(
    ("features", "words"),
    [
        ([HALL, GATE, feature((40, 0), exit="nein")], "feature 3: column exit: must be true or"),
        ([feature([(0, 0), (9, 0)], width=w) for w in (1, 3)], "their width differs"),
        ([*(feature([(0, 0), (9, 0)], level=n) for n in (0, 1)), GATE], "give it a level"),
        ([feature([(n, n % 2) for n in range(20_001)])], "limit of 20,000 vertices"),
        ([feature([(10, 60), (10.001, 60), (10.002, 60), (0, 0)])], "a vertex far from"),
    ],
)
def test_a_map_that_leaves_doubt_is_refused(features, words):
    with pytest.raises(hughes.ScenarioError, match=words):
        mapped(*features)


AWKWARD = ["start", "To", "node 1", "NA", "'t Hoekje", "a,b", "Total", "[A] hall", "x=1.5", "007"]


def generated(seed):
    """Return three floors of a ladder, joined by stairs, as corridors and places by their names."""
    draw = random.Random(seed)
    spots = [(x, y, floor) for floor in range(3) for x in (0, 20, 40) for y in (0, 15)]
    names = draw.sample(
        [*AWKWARD, *(f"p{n}" for n in range(len(spots) - len(AWKWARD)))], len(spots)
    )
    places, corridors = dict(zip(names, spots, strict=True)), {}
    for one, a in places.items():
        for other, b in places.items():
            is_stair = a[:2] == b[:2] == (40, 15) and b[2] - a[2] == 1
            if is_stair or (a < b and a[2] == b[2] and math.dist(a, b) <= 20):
                keys = {"width": draw.choice([1.2, 2, 3.5]), "people": draw.randint(1, 9)}
                keys |= {"length": 9, **STEPS} if is_stair else {"length": math.dist(a, b)}
                corridors[f"{one} - {other}"] = one, other, keys
    return draw, places, corridors


@pytest.mark.parametrize("seed", range(4))
def test_a_network_comes_back_from_lists_and_from_a_map(seed):
    draw, places, corridors = generated(seed)
    exit = next(iter(places))
    ways = [(name, *way, False) for name, way in corridors.items()]
    ways += [(name, b, a, keys, True) for name, a, b, keys, _ in draw.sample(ways, 10)]
    draw.shuffle(ways)
    with open("ways.csv", "w", newline="") as file:
        columns = ["name", "from", "to", "reversed", "width", "people", "length", *STEPS]
        writer = csv.DictWriter(
            file, draw.sample(columns, len(columns)), delimiter=draw.choice(",;\t")
        )
        writer.writeheader()
        writer.writerows(
            {"name": n, "from": a, "to": b, "reversed": r, **keys} for n, a, b, keys, r in ways
        )
    lines = [
        feature(
            [places[a][:2], places[b][:2]],
            name=name,
            level=";".join({str(places[end][2]): 0 for end in (a, b)}),
            **keys,
        )
        for name, a, b, keys, _ in ways
    ]
    points = [
        feature(at[:2], name=name, level=at[2], exit=name == exit) for name, at in places.items()
    ]
    for scenario in (
        hughes.Scenario(units="si", corridors="ways.csv", exits=[exit]),
        mapped(*draw.sample(lines + points, len(lines + points))),
    ):
        read = {
            name: ({*one.ends()}, one.width, one.people, one.length, one.stairs is not None)
            for name, one in scenario.corridors.items()
        }
        assert read == {
            name: ({a, b}, keys["width"], keys["people"], keys["length"], "riser" in keys)
            for name, (a, b, keys) in corridors.items()
        }
        assert list(scenario.exits.by_name()) == [exit]
        assert not warnings_of(scenario)

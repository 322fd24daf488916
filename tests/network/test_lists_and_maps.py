"""Networks from spreadsheets and from GeoJSON."""

import json
import math
from pathlib import Path

import pytest
from networks import feature
from support import SCENARIOS

import hughes
from hughes._output.network_shapes import plan_of_network
from hughes._scenario.interface import findings_of, network_of, warnings_of

PLACES = "name,x,y\nstreet,0,0\n010,20,0\nmean,10,0\n"
CORRIDORS = "name,from,to,width,people\nlobby,street,mean,2.5,40\nback,mean,010,2,\n"


def listed(places=PLACES, corridors=CORRIDORS, changes=None, encoding="utf-8"):
    Path("places.csv").write_text(places, encoding)
    Path("corridors.csv").write_text(corridors, encoding)
    Path("net.yaml").write_text(
        "units: si\nplaces: places.csv\ncorridors: {file: corridors.csv}\nexits: [street]\n"
    )
    return hughes.load_scenario("net.yaml", changes)


def test_lists_give_what_the_keys_would():
    corridors = {
        "lobby": {"from": "street", "to": "mean", "width": 2.5, "people": 40},
        "back": {"from": "mean", "to": "010", "width": 2},
    }
    places = {"street": [0, 0], "010": [20, 0], "mean": [10, 0]}
    assert listed() == hughes.Scenario(
        name="net", units="si", places=places, corridors=corridors, exits=["street"]
    )


@pytest.mark.parametrize(
    "corridors",
    [
        "Corridor;From;To;Width (mm);Persons;Remark\n"
        "lobby;street;mean;2500;40;new\nback;mean;010;2000;;\nTotal;;;;40;\n",
        "Ground floor\n\nID\tstart\tend\twidth [m]\tpeople\n"
        "lobby\tstreet\tmean\t2,5\t40\nback\tmean\t010\t2\t-\n",
        '"name","from","to","width_m","people","door width"\r\n'
        '"lobby","street","mean",2.5,40,\r\n"back","mean","010",2,NA,\r\n',
    ],
)
def test_lists_as_spreadsheets_save_them(corridors):
    assert listed(corridors=corridors, encoding="utf-16") == listed()


def test_doors_stairs_exits_and_rooms_in_columns():
    places = "name,x,y,exit,people,door_width\nstreet,0,0,x,,1.2\nmean,10,0,,30,0.9\n"
    corridors = (
        "from,to,door_width,door_at,riser (cm),tread (cm),one_way\nmean,street,1,to,18,28,yes\n"
    )
    keys = listed(places, corridors, {"corridors.defaults.width": 1.5}).to_dict()
    assert keys["corridors"]["mean-to-street"] == {
        **{"from": "mean", "to": "street", "width": 1.5, "one_way": True},
        **{"stairs": {"riser": 0.18, "tread": 0.28}, "doors": [{"at": "to", "door_width": 1}]},
    }
    assert keys["exits"] == {"street": {"door_width": 1.2}}
    assert keys["rooms"] == [{"at": "mean", "people": 30, "door_width": 0.9, "delay": 0}]


def test_a_listed_corridor_can_be_set_and_its_columns_chosen():
    corridors = CORRIDORS.replace("from", "a").replace(",to", ",b")
    changes = {"corridors.columns": {"from": "a", "to": "b"}, "corridors.back.width": 4}
    assert listed(corridors=corridors, changes=changes).corridors["back"].width == 4


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "mean,010",
            "mean,01",
            "corridors.csv, line 3: corridors.back.to: there is no place '01'; did you mean '010'",
        ),
        ("2.5", "wide", "corridors.csv, line 2: column width: 'wide' is not a number"),
        ("2.5", "#REF!", "corridors.csv, line 2: column width holds '#REF!'"),
        ("2.5", "", "corridors.csv, line 2: corridors.lobby.width: is missing"),
        ("back,mean", "back,", "line 3: column from is empty"),
        ("from,to", "a,b", "no header names the columns from and to"),
    ],
)
def test_a_bad_list_names_its_line(old, new, words):
    with pytest.raises(hughes.ScenarioError) as error:
        listed(corridors=CORRIDORS.replace(old, new))
    assert words in str(error.value)


def test_a_list_of_places_needs_their_names():
    with pytest.raises(
        hughes.ScenarioError, match=r"places\.csv: no header names the columns name"
    ):
        listed(places="x,y\n0,0\n")


def test_names_in_a_code_page_are_doubted():
    places, corridors = (text.replace("mean", "caf\xe9") for text in (PLACES, CORRIDORS))
    assert "is not UTF-8" in warnings_of(listed(places, corridors, encoding="cp1252"))[0]


def mapped(*features, crs=None, **options):
    pytest.importorskip("pyproj", reason="the extra `maps` is not installed")
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    Path("map.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features, **named})
    )
    return hughes.Scenario(
        units="si", map={"file": "map.geojson", "defaults": {"width": 2}, **options}
    )


def lengths(scenario):
    return {one.name: one.length for one in network_of(scenario).given.corridors}


GATE = feature((0, 0), exit=True, name="gate")
MAIN = feature([(0, 0), (100, 0)], name="main", people=50, width=4)


def test_a_line_is_cut_where_another_ends_near_it_but_not_where_one_crosses():
    side, bridge = (
        feature([(30, 0.3), (30, 40)], name="side"),
        feature([(30, 40), (60, 10), (60, -10)]),
    )
    scenario = mapped(MAIN, side, bridge, GATE)
    assert lengths(scenario) == pytest.approx(
        {"main": 30, "main-2": 70, "side": 39.7, "way-1": 20 + 30 * 2**0.5}, abs=0.01
    )
    assert [(one.people, one.width) for one in scenario.corridors.values()][:3] == [
        (15, 4),
        (35, 4),
        (None, 2),
    ]
    assert findings_of(scenario) == [
        "map.geojson as map: 4 corridors, 5 places, 1 exit; from metres"
    ]


def test_a_bent_line_is_drawn_bent():
    plan = plan_of_network(network_of(mapped(feature([(0, 0), (30, 0), (30, 10)]), GATE)))
    assert plan.along(0, 35)[0] == pytest.approx([30, 5])
    ends = plan.strokes().ends
    assert sum(math.dist(*pair) for pair in ends) == pytest.approx(40)


def test_longitude_and_latitude_become_metres():
    """At 60 N, WGS 84 has 55,800 m to a degree of longitude, and 111,412 to one of latitude."""
    lines = (
        feature([(10, 60), (10.002, 60)], name="east"),
        feature([(10.002, 60), (10.002, 60.001)], name="north"),
    )
    assert lengths(mapped(*lines, feature((10, 60), exit="yes"))) == pytest.approx(
        {"east": 111.6, "north": 111.41}, abs=0.02
    )


def test_a_projection_that_stretches_is_undone():
    """Web Mercator doubles lengths at 60 degrees north."""
    start = (0, 6378137 * math.log(math.tan(math.radians(75))))
    scenario = mapped(
        feature([start, (200, start[1])], name="east"),
        feature(start, exit=1),
        crs="urn:ogc:def:crs:EPSG::3857",
    )
    assert lengths(scenario)["east"] == pytest.approx(100, rel=0.005)


def test_streets_as_osmnx_writes_them():
    """Each is there twice, with lists where ways were merged. `oneway` is for vehicles."""
    there = [(0, 0), (50, 5), (100, 0)]
    tags = {
        "name": ["High St", "Low St"],
        "width": ["3 m", "2.5"],
        "oneway": True,
        "length": 100.5,
        "osmid": [1, 2],
    }
    others = (
        feature([(0, 0), (50, -30), (100, 0)], name="High St", width=None),
        feature([(100, 0), (120, 10), (120, -10), (100, 0)]),
    )
    scenario = mapped(
        feature(there, **tags),
        feature(there[::-1], **tags),
        *others,
        GATE,
        feature((100, 0), street_count=4),
    )
    assert list(scenario.corridors) == ["High St", "High St-2", "way-1", "way-2"]
    first = scenario.corridors["High St"]
    assert (first.width, first.length, first.one_way) == (2.5, 100.5, None)


def test_points_mark_exits_and_rooms_along_a_line():
    scenario = mapped(
        MAIN,
        feature((40, 0.2), kind="Exit", door_width="900 mm"),
        feature((70, 0), people=20, capacity=1),
    )
    assert list(lengths(scenario).values()) == pytest.approx([40, 30, 30])
    assert hughes.simulate(scenario).summary["exits"]["exit-1"]["out"] == pytest.approx(
        70, abs=0.01
    )


def test_lines_at_different_heights_are_not_joined():
    above = feature([(50, 0, 5), (50, 20, 5)], name="deck")
    (warning,) = warnings_of(mapped(MAIN, above, GATE))
    assert "no exit can be reached from 'deck'" in warning


def test_anything_with_a_geo_interface_will_do():
    shapely = pytest.importorskip("shapely")

    class Layer:
        def __init__(self, *features):
            self.__geo_interface__ = {"type": "FeatureCollection", "features": features}

    options = {
        "file": [shapely.LineString([(0, 0), (0, 12)]), Layer(GATE)],
        "crs": "metres",
        "defaults": {"width": 2},
    }
    assert lengths(hughes.Scenario(units="si", map=options)) == {"way-1": 12}
    assert lengths(hughes.Scenario(units="si", map=Layer(MAIN, GATE))) == {"main": 100}


@pytest.mark.parametrize(
    ("features", "words"),
    [
        (
            [MAIN, GATE, feature([(0, 9), (50, 9)], name="lost", people=5)],
            "feature 3: corridors.lost: these people have no way",
        ),
        (
            [MAIN, feature((40, 3), exit=True)],
            "feature 2: lies 3 m from the nearest line; move it onto one, or set map.join",
        ),
        ([feature([(0, 0), (50, 0)], width="2 or 3"), GATE], "feature 1: column width: "),
        ([feature([(0, 0), (50, None)]), GATE], "feature 1: has broken coordinates"),
        ([MAIN, GATE, feature([(100, 0), (100.2, 0)], people=1)], "feature 3: is so short"),
        ([MAIN, feature([(100, 0), (0, 0)], people=9), GATE], "their people differs"),
        ([GATE], "has no lines"),
        ([MAIN], "there is no exit"),
    ],
)
def test_a_bad_map_names_its_feature(features, words):
    with pytest.raises(hughes.ScenarioError) as error:
        mapped(*features)
    assert words in str(error.value)


def test_the_advice_to_raise_the_join_works():
    assert lengths(mapped(MAIN, feature((40, 3), exit=True), join=3.1)) == {
        "main": 40,
        "main-2": 60,
    }


def test_a_saved_run_needs_no_map(cli):
    pytest.importorskip("pyproj", reason="the extra `maps` is not installed")
    cli("init", "old-town")
    result = hughes.simulate(hughes.load_scenario("old-town.yaml", {"numerics.levels": 16}))
    result.save("run", plots=False)
    Path("old-town.geojson").unlink()
    assert hughes.simulate("run/scenario.yaml").evacuation_time == result.evacuation_time
    with pytest.raises(hughes.ScenarioError, match="when you load the scenario"):
        hughes.load_scenario(SCENARIOS / "old-town.yaml").with_changes({"map.join": 2})

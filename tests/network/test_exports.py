"""Exports that once gave wrong times in silence. Each test follows the advice that it is given.

One person walks at SFPE's free speed, and takes 1 s to leave the room.
"""

import json
import math
import re
from pathlib import Path

import pytest
import yaml
from networks import feature

import hughes
from hughes._scenario.interface import warnings_of

pytest.importorskip("pyproj", reason="the extra `maps` is not installed")

FREE_SPEED = 1.4 * (1 - 0.266 * 0.54)
FORECOURT = 1  # m, before an exit at which two corridors meet
LONE = {"people": 1, "capacity": 1}


def load(keys, changes=None):
    Path("case.yaml").write_text(json.dumps({"units": "si", "speed": "sfpe"} | keys))
    return hughes.load_scenario("case.yaml", changes)


def walked(scenario):
    """The distance on level ground that the person's time stands for."""
    return pytest.approx((hughes.simulate(scenario).evacuation_time - 1) * FREE_SPEED, rel=2e-3)


def message(scenario, words):
    (found,) = (text for text in warnings_of(scenario) if words in text)
    return found


def advised(text, source=""):
    """The change that a message ends with."""
    if columns := re.search(r"columns: (\{.*\})$", text):
        return {f"{source}.columns": yaml.safe_load(columns[1])}
    key, value = re.search(r"set ([\w.]+): (.*)$", text).groups()
    return {key: yaml.safe_load(value)}


# Maps

OFFICE, STREET = feature((0, 0), **LONE), feature((10, 0), exit="yes")
ROUND = [(0, 0), (0, 50), (10, 50), (10, 0)]


def a_map(*features, **options):
    Path("map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"map": {"file": "map.geojson", "crs": "metres", "defaults": {"width": 2}} | options}


def with_a_short_cut(tags, way=None):
    lines = feature(ROUND, **way or {"highway": "corridor"}), feature([(0, 0), (10, 0)], **tags)
    return a_map(*lines, OFFICE, STREET)


@pytest.mark.parametrize(
    "tags",
    [
        {"indoor": "wall", "level": "0"},
        {"indoor": "room"},
        {"railway": "tram"},
        {"barrier": "fence", "width": 0.1},
        {"building": "yes"},
        {"highway": "motorway"},
        {"highway": "cycleway"},
        {"highway": "footway", "access": "no"},
        {"highway": "footway", "access": "private"},
        {"highway": "footway", "foot": "no"},
        {"type": "Glass partition"},
        {"seamark:type": "pontoon"},
        {"tags": {"indoor": "wall"}, "type": "way"},
        {"other_tags": '"railway"=>"rail"'},
    ],
    ids=str,
)
def test_a_line_that_is_no_known_way_is_left_out_until_it_is_included(tags):
    keys = with_a_short_cut(tags)
    scenario = load(keys)
    assert walked(scenario) == 110
    included = load(keys, advised(message(scenario, "are left out (1 of ")))
    assert included.corridors.keys() > scenario.corridors.keys()
    assert hughes.simulate(included).evacuation_time < 20


@pytest.mark.parametrize(
    "tags",
    [
        {},
        {"name": "Mall", "level": "0", "fid": 7},
        {"highway": "residential", "railway": "tram"},
        {"highway": "cycleway", "foot": "designated"},
        {"highway": "service", "access": "no", "foot": "yes"},
        {"highway": "footway", "indoor": "yes", "barrier": "no"},
        {"railway": "platform"},
        {"kind": "Main corridor 2"},
        {"building": "East", "width": 2},
    ],
    ids=str,
)
def test_a_way_and_an_untagged_line_are_walked(tags):
    scenario = load(with_a_short_cut(tags))
    assert walked(scenario) == 10 + FORECOURT
    assert not warnings_of(scenario)


def test_a_map_in_its_own_words_is_walked_whole_and_says_so():
    keys = with_a_short_cut({"type": "Wand"}, {"type": "Flur"})
    scenario = load(keys)
    assert walked(scenario) == 10 + FORECOURT
    assert walked(load(keys, advised(message(scenario, "all of these are walked")))) == 110


def test_people_on_a_line_are_never_left_out():
    scenario = load(with_a_short_cut({"railway": "rail", "people": 30}))
    assert hughes.simulate(scenario).remaining[0] == pytest.approx(31)
    assert message(scenario, "has people on railway=rail")


def test_what_was_left_out_explains_a_missing_way():
    ways = [feature([(x, 0), (x + 4, 0)], highway="path") for x in (0, 6)]
    link = feature([(4, 0), (6, 0)], highway="cycleway")
    for lines in ([*ways, link], [feature([(0, 0), (6, 0)], highway="cycleway"), ways[1]]):
        keys = a_map(*lines, OFFICE, STREET)
        with pytest.raises(hughes.ScenarioError) as error:
            load(keys)
        assert walked(load(keys, advised(str(error.value)))) == 10


FAR = feature([(0, 0), (-200, 0)]), feature((-200, 0), exit="yes"), OFFICE


def test_an_exit_on_a_barred_way_is_named():
    scenario = load(a_map(*FAR, feature([(0, 0), (10, 0)], access="no"), STREET))
    assert walked(scenario) == 200
    assert message(scenario, "exits only on lines that are left out (feature 5)")


def test_an_entrance_may_be_made_an_exit():
    keys = a_map(*FAR, feature([(0, 0), (10, 0)]), feature((10, 0), entrance="emergency"))
    scenario = load(keys, advised(message(load(keys), "'entrance'"), "map"))
    assert walked(scenario) == 10
    assert len(scenario.to_dict()["exits"]) == 2


@pytest.mark.parametrize(
    "packed", [{"tags": {"width": "0.9"}}, {"other_tags": '"note"=>"a \\"b\\"","width"=>"0.9"'}]
)
def test_packed_tags_are_read(packed):
    (way,) = load(a_map(feature([(0, 0), (10, 0)], **packed), OFFICE, STREET)).corridors.values()
    assert way.width == 0.9


def test_floors_in_nested_properties_are_named():
    upper = feature([(10, 10), (10, 0), (10, -50)], start={"floor": "2"})
    lower = feature([(10, -50), (13, -25), (10, 0), (0, 0)], start={"floor": "1"})
    ends = feature((10, 10), **LONE), feature((0, 0), exit="yes")
    fused = load(a_map(upper, lower, feature((10, -50), type="stairs"), *ends))
    assert message(fused, "stairs as points (feature 3)")
    flight = feature([(10, -50), (10, -50)], start={"floor": "1;2"}, length=8)
    scenario = load(a_map(upper, lower, flight, *ends), advised(message(fused, "floor'"), "map"))
    assert walked(scenario) == 60 + 8 + 2 * math.hypot(3, 25) + 10


def test_a_repeated_floor_is_warned_of():
    assert message(load(with_a_short_cut({"repeat_on": "1"})), "'repeat_on', which may matter")


@pytest.mark.parametrize("ground", [{}, {"layer": "0"}])
@pytest.mark.parametrize("goes_on", ["no", "as another way", "as the same way"])
def test_a_bridge_meets_the_ways_at_its_vertices(ground, goes_on):
    corners = [(3, 0), (6, 0), (6, 300)]
    spans = {"no": [corners[:2]], "as another way": [corners[:2], corners[1:]]}
    bridge = [feature(line, layer="1") for line in spans.get(goes_on, [corners])]
    ramps = [feature(line, **ground) for line in ([(0, 0), (3, 0)], [(6, 0), (10, 0)])]
    scenario = load(a_map(*FAR, *bridge, *ramps, STREET))
    assert walked(scenario) == 10
    assert not warnings_of(scenario)


def test_a_line_without_heights_beside_one_with_them_is_warned_of():
    high = feature([(0, 0, 35), (-200, 0, 35)]), feature((-200, 0), exit="yes")
    others = feature((-5, 0), **LONE), STREET
    scenario = load(a_map(*high, feature([(0, 0), (10, 0)]), *others))
    assert message(scenario, "give all lines heights")
    assert walked(load(a_map(*high, feature([(0, 0, 35), (10, 0, 35)]), *others))) == 15


def test_a_maps_default_length_does_not_replace_a_drawn_one():
    scenario = load(a_map(feature(ROUND), OFFICE, STREET, defaults={"width": 2, "length": 3}))
    assert walked(scenario) == 110
    assert message(scenario, "map.defaults.length is not used")


@pytest.mark.parametrize(("unit", "size"), [("ft", 0.3048), ("km", 1000), ("mm", 0.001)])
def test_the_unit_of_a_maps_lengths_is_named(unit, size):
    keys = a_map(feature(ROUND, length=110 / size), OFFICE, STREET)
    change = advised(message(load(keys), "times the straight line"))
    assert change == {"map.unit": unit}
    assert walked(load(keys, change)) == 110


# Lists


def lists(links, nodes="school,0,0\ncorner,160,0\npark,160,80\n", **defaults):
    Path("node.csv").write_text(f"node_id,x_coord,y_coord\n{nodes}")
    Path("link.csv").write_text(links)
    corridors = {"file": "link.csv", "defaults": {"width": 2} | defaults}
    rooms = [{"at": "school", **LONE}]
    return {"places": "node.csv", "corridors": corridors, "exits": ["park"], "rooms": rooms}


def test_lengths_in_miles_leave_the_widths_in_metres():
    keys = lists("from,to,length,width\nschool,corner,0.0994,3\ncorner,park,0.0497,3\n")
    scenario = load(keys, advised(message(load(keys), "in miles")))
    assert walked(scenario) == 240
    assert [one.width for one in scenario.corridors.values()] == [3, 3]


def test_positions_in_feet():
    keys = lists("from,to,length\nschool,corner,48.8\ncorner,park,24.4\n")
    assert "places.unit: ft" in message(load(keys), "positions are in feet")
    assert not warnings_of(load(keys, {"places.unit": "ft"}))


def test_typed_lengths_are_checked_too():
    places = {"school": [0, 0], "corner": [160, 0], "park": [160, 80]}

    def typed(*lengths):
        ends = zip(places, list(places)[1:], lengths, strict=False)
        corridors = {a: {"from": a, "to": b, "length": n, "width": 2} for a, b, n in ends}
        return load(lists("") | {"places": places, "corridors": corridors})

    assert message(typed(525, 262.5), "write ft after each")
    assert walked(typed("525 ft", "262.5 ft")) == 240
    assert message(typed(160, 8), "corridors.corner is 8 m long, which is shorter than the 80 m")
    assert not warnings_of(typed(200, 80))


def test_a_lists_default_length_is_for_places_without_positions():
    links = "from,to\nschool,corner\ncorner,park\n"
    assert walked(load(lists(links, length=5))) == 240
    assert walked(load(lists(links, "school,0,0\ncorner,160,0\npark,,\n", length=5))) == 165


def test_a_default_direction_gives_way_to_the_files():
    keys = lists("from,to,two_way\ncorner,school,yes\ncorner,park,\n", one_way=True)
    assert [one.one_way for one in load(keys).corridors.values()] == [None, True]


def test_a_lists_roads_are_sifted_too(cli):
    keys = lists("u,v,highway\nschool,corner,path\ncorner,park,path\nschool,park,motorway\n")
    assert walked(load(keys)) == 240
    text = cli("check", "case.yaml", "--set", "corridors.include=highway=motorway").stdout
    assert "3 corridors" in text


def test_a_place_may_be_called_unit():
    keys = lists("from,to\nschool,unit\nunit,park\n")
    assert walked(load(keys | {"places": {"file": "node.csv", "unit": [0, 80]}})) == 240


@pytest.mark.parametrize("slip", ["hall.", "hal", "hall)", "halls"])
def test_names_that_nearly_agree(slip):
    links = "from,to,length\nschool,hall,5\nhall,park,400\n{},west,30\n"
    keys = {"places": None, "exits": ["park", "west"]}
    assert message(load(lists(links.format(slip)) | keys), "spell them alike")
    scenario = load(lists(links.format("hall")) | keys)
    assert walked(scenario) == 35
    assert not warnings_of(scenario)


@pytest.mark.parametrize(("key", "value"), [("unit", "kg"), ("unit", "m2"), ("include", {"a": 3})])
def test_a_bad_option_is_named(key, value):
    with pytest.raises(hughes.ScenarioError, match=rf"map\.{key}: must"):
        load(a_map(feature(ROUND), OFFICE, STREET, **{key: value}))


# Feeds


def feed(pathways, north, columns="length,traversal_time,stair_count", kinds=(0, 3, 2), **defaults):
    """The stops are named by `north`, and lie that many metres along a meridian."""
    Path("feed").mkdir(exist_ok=True)
    types = [kinds[0], *[kinds[1]] * (len(north) - 2), kinds[2]]
    stops = (
        f"{n},{48 + y / 111195},11,{t},7" for (n, y), t in zip(north.items(), types, strict=True)
    )
    header = "stop_id,stop_lat,stop_lon,location_type,parent_station\n7,48,11,1,\n"
    Path("feed/stops.txt").write_text(header + "\n".join(stops))
    header = f"pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,{columns}\n"
    Path("feed/pathways.txt").write_text(header + pathways)
    gtfs = {"folder": "feed", "defaults": {"width": 3, "riser": 0.17, "tread": 0.29} | defaults}
    return {"gtfs": gtfs, "rooms": [{"at": "quay", **LONE}]}


STOPS = {"quay": 0, "hall": 60, "door": 100}


@pytest.mark.parametrize("north", [STOPS, dict.fromkeys(STOPS, 0)], ids=["positions", "times"])
def test_a_feed_in_feet(north):
    keys = feed("a,quay,hall,1,1,196.85,43,\nb,hall,door,1,1,131.23,29,\n", north)
    scenario = load(keys, advised(message(load(keys), "in feet")))
    assert walked(scenario) == 100
    assert not warnings_of(scenario)


def test_a_feeds_own_column_can_be_chosen():
    keys = feed("w,quay,door,1,1,75\n", {"quay": 0, "door": 40}, "Shape_Length")
    assert walked(load(keys, advised(message(load(keys), "Shape_Length"), "gtfs"))) == 75


def test_a_feeds_default_length_fills_only_the_gaps():
    north = {"quay": 0, "paid": 120, "free": 120, "door": 150}
    pathways = "a,quay,paid,1,1,,,\ng,paid,free,7,0,,,\nb,free,door,1,1,,,\n"
    assert walked(load(feed(pathways, north, length=2, gate={"capacity": 2}))) == 152


@pytest.mark.parametrize("mode", [1, 2, 4])
@pytest.mark.parametrize("law", ["sfpe", "weidmann"])
def test_a_pathway_takes_the_feeds_time(mode, law):
    running = {"escalator": {"speed": 0.5, "capacity": 2}, "length": 5}
    keys = feed(f"s,quay,door,{mode},0,,90,\n", {"quay": 0, "door": 30}, **running)
    keys["rooms"][0] |= {"people": 0.01, "capacity": 0.01}  # too few to slow each other
    assert hughes.simulate(load(keys | {"speed": law})).evacuation_time == pytest.approx(
        91, abs=0.3
    )


def test_a_running_escalator_is_as_long_as_its_steps():
    running = {"speed": 0.5, "capacity": 2, "riser": 0.2, "tread": 0.35}
    keys = feed("e,quay,door,4,0,,,100\n", {"quay": 0, "door": 3}, length=5, escalator=running)
    assert load(keys).corridors["e"].length == pytest.approx(math.hypot(20, 35))


def test_a_feeds_stair_takes_the_factor_that_is_advised():
    keys = feed("s,quay,door,2,1,,,40\n", {"quay": 0, "door": 10})
    plain = hughes.simulate(load(keys))
    assert "set corridors.s.stairs.speed_factor" in plain.summary["warnings"][0]
    slower = hughes.simulate(load(keys | {"corridors": {"s": {"stairs": {"speed_factor": 0.72}}}}))
    assert slower.evacuation_time == pytest.approx((plain.evacuation_time - 1) / 0.72 + 1, rel=0.01)


@pytest.mark.parametrize("ids", [("n", "N"), ("n-1", "n_1")])
def test_ids_that_differ_only_in_form_stay_apart(ids):
    north = dict(zip(("quay", *ids, "door"), (0, 10, 20, 30), strict=True))
    pathways = "{0},quay,{0},1,1,10,,\n{1},{0},{1},1,1,10,,\nc,{1},door,1,1,10,,\n".format(*ids)
    scenario = load(feed(pathways, north))
    assert walked(scenario) == 30
    assert message(scenario, f"'{ids[1]}' is '{ids[1]}-2'")


def test_whole_numbers_that_pandas_saved():
    keys = feed("w,quay,door,1.0,1.0,20,,\n", {"quay": 0, "door": 20}, kinds=("", "", "2.0"))
    stops = Path("feed/stops.txt")
    stops.write_text(re.sub(r"(?m),7$", ",7.0", stops.read_text()))
    assert walked(load(keys)) == 20


def test_what_a_feed_cannot_mean_is_refused():
    north = {"quay": 0, "door": 20}
    with pytest.raises(hughes.ScenarioError, match="line 2: length -20 is negative"):
        load(feed("walk,quay,door,1,1,-20,,\n", north))
    with pytest.raises(hughes.ScenarioError, match=r"is no pathway.*did you mean 'walk'"):
        load(feed("walk,quay,door,1,1,20,,\n", north) | {"corridors": {"wakl": {"people": 2}}})

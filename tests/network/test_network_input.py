"""A network's keys: bad ones, names, units, and changing them."""

from pathlib import Path

import pytest
from networks import corridor, network
from support import shipped

import hughes

BASE = """\
units: si
places: {street: [0, 0], hall: [20, 0], yard: [45, 0], attic: [20, 15, 3.5]}
corridors:
  lobby: {from: street, to: hall, width: 3, people: 40}
  back-way: {from: hall, to: yard, width: 2}
  stair: {from: attic, to: hall, width: 1.2, people: 10}
exits: {street: {}, yard: {}}
"""


def load(text=BASE, **changes):
    Path("net.yaml").write_text(text, "utf-8")
    return hughes.load_scenario("net.yaml", changes)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"corridors.lobby.to": "hal"}, "corridors.lobby.to", "did you mean 'hall'"),
        ({"corridors.lobby.to": "street"}, "corridors.lobby.to", "add a place half way"),
        ({"corridors.lobby.length": 0}, "corridors.lobby.length", "at least 0.01 m"),
        ({"places.hall": [0, 0]}, "corridors.lobby", "has no length"),
        ({"places.hall": {}}, "corridors.lobby.length", "give the place 'hall' a position"),
        ({"corridors.loby.width": 1}, "corridors.loby", "did you mean 'lobby'"),
        ({"corridors.lobby.widht": 1}, "corridors.lobby.widht", "did you mean 'width'"),
        ({"corridors.lobby.people": 400}, "corridors.lobby.people", "above the jam density"),
        (
            {"corridors.lobby.doors": [{"at": 30, "capacity": 1}]},
            "corridors.lobby.doors.0.at",
            "corridors.lobby.length",
        ),
        (
            {"corridors.lobby.doors": [{"at": "form", "capacity": 1}]},
            "doors.0.at",
            "did you mean 'from'",
        ),
        (
            {"corridors.lobby.rooms": [{"at": 20, "people": 1, "capacity": 1}]},
            "corridors.lobby.rooms",
            "at: hall",
        ),
        (
            {"corridors.stair": corridor("hall", "attic", 9, people=5, one_way=True)},
            "corridors.stair",
            "no way to any exit",
        ),
        (
            {"places.shed": {}, "rooms": [{"at": "shed", "people": 5, "capacity": 1}]},
            "rooms.0.at",
            "no way to any exit",
        ),
        (
            {"rooms": [{"at": ["hall", "atic"], "people": 5, "capacity": 1}]},
            "rooms.0.at",
            "did you mean 'attic'",
        ),
        ({"exits": {"stret": {}}}, "exits.stret", "did you mean 'street'"),
        ({"exits": {}}, "exits", "there is no exit"),
        ({"exits.street.at": 3}, "exits.street.at", "belongs to a line"),
        (
            {"turning_curve.shares": {"hall": {"lobby": 0.7, "back-way": 0.2}}},
            "shares.hall",
            "add up to 0.9",
        ),
        (
            {"turning_curve.shares": {"hall": {"loby": 1}}},
            "shares.hall.loby",
            "did you mean 'lobby'",
        ),
        (
            {"turning_curve.shares": {"hall": {"stair": 0.5, "lobby": 0.5}}},
            "shares.hall.stair",
            "in a loop",
        ),
        ({"turning_curve.shares": {"yard": {"back-way": 1}}}, "shares.yard", "all leave"),
        ({"turning_curve.start": 3}, "turning_curve.start", "corridors.NAME.turning_curve"),
        ({"crowd": [{"span": [0, 1], "density": 1}]}, "crowd", "corridors.NAME.crowd"),
        ({"corridor.width": 2}, "corridor", "belongs to a line"),
        ({"corridors": None}, "corridors", "is missing"),
        ({"corridors": ["lobby"]}, "corridors", "must hold names"),
        ({"units": None}, "units", "set units: si"),
    ],
)
def test_bad_input_names_the_key_and_the_fix(changes, key, words):
    with pytest.raises(hughes.ScenarioError) as error:
        load(**changes)
    message = str(error.value)
    assert message.startswith("net.yaml")
    assert key in message
    assert words in message


def test_an_error_gives_the_line():
    with pytest.raises(hughes.ScenarioError, match=r"line 5: corridors\.back-way\.to: there is no"):
        load(BASE.replace("to: yard", "to: garden"))


def test_shares_that_form_a_loop_are_refused():
    ring = {a + b: corridor(a, b, 10, people=5) for a, b in ("ab", "bc", "ca", "ax", "by", "cz")}
    shares = {"a": {"ab": 1}, "b": {"bc": 0.5, "by": 0.5}, "c": {"ca": 1}}
    with pytest.raises(hughes.ScenarioError, match="round in a loop"):
        hughes.Scenario(**network(ring, ["x", "y", "z"], turning_curve={"shares": shares}))


def test_a_lines_scenario_refuses_shares():
    with pytest.raises(hughes.ScenarioError, match="belongs to a network"):
        shipped("corridor", turning_curve={"shares": {"a": {"b": 1}}})


def test_names_stay_text():
    text = (
        BASE.replace("hall", "010")
        .replace("street", "no")
        .replace("lobby", "Way 1.5")
        .replace("yard", "Left")
    )
    scenario = load(
        text + "rooms: [{at: 010, people: 5, capacity: 1}]", **{"corridors.way-1.5.width": 2}
    )
    assert list(scenario.places) == ["no", "010", "Left", "attic"]
    assert (scenario.corridors["Way 1.5"].width, scenario.rooms[0].at) == (2, "010")
    assert set(hughes.simulate(scenario).out) == {"no", "Left"}
    assert load(scenario.to_yaml()) == scenario


def test_every_number_can_be_set_by_name_and_with_a_unit():
    changes = {
        "places.yard.0": "50 m",
        "places.hall.area": "100 ft2",
        "places.attic.at.2": 4,
        "corridors.back-way.length": "0.04 km",
        "corridors.lobby.density": 1,
        "exits.yard.penalty": "1 min",
        "exits.street": None,
        "exits.attic": {"door_width": "900 mm"},
    }
    for scenario in (load(**changes), load().with_changes(changes)):
        keys = scenario.to_dict()
        assert keys["places"]["yard"]["at"] == [50, 0]
        assert keys["places"]["attic"]["at"][2] == 4
        assert keys["places"]["hall"] == {"at": [20, 0], "area": pytest.approx(9.290304)}
        assert keys["corridors"]["back-way"]["length"] == 40
        assert "people" not in keys["corridors"]["lobby"]
        assert keys["exits"] == {"yard": {"penalty": 60}, "attic": {"door_width": 0.9}}


def test_setting_one_share_leaves_the_rest_to_the_others():
    scenario = load(BASE + "turning_curve: {shares: {hall: {lobby: 0.5, back-way: 0.5}}}")
    changed = scenario.with_changes({"turning_curve.shares.hall.back-way": 0.2})
    assert changed.turning_curve.shares == {"hall": {"lobby": 0.8, "back-way": 0.2}}


def test_a_corridor_reads_tables():
    Path("crowd.csv").write_text("x,density\n0,1\n10,1\n")
    assert hughes.simulate(load(**{"corridors.lobby.crowd": [{"file": "crowd.csv"}]})).summary[
        "people"
    ] == pytest.approx(40)


def test_a_slip_in_a_corridor_is_noticed():
    (warning,) = hughes.simulate(load(**{"corridors.back-way.width": 200})).summary["warnings"][:1]
    assert "corridors.back-way.width" in warning
    assert "cm" in warning

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import METHODS, SCENARIOS, contents, read_csv, shipped

import hughes

HEAD = "units: si\ncorridor: {span: [0, 50], width: 2%s}\ncrowd: [{span: [0, 9], density: 4}]\n"
ROOM = "rooms: [{at: 20, people: 5, door_width: 1, %s}]"


def sections(text):
    return HEAD % f", sections: [{text}]"


@pytest.mark.parametrize(
    ("text", "key", "fix"),
    [
        (sections("{span: [10, 20]}, {span: [15, 30]}"), "corridor.sections.1.span", "shorten"),
        (sections("{span: [40, 60]}"), "corridor.sections.0.span", r"within \[0, 50]"),
        (sections("{span: [5, 20], speed: sfpe}"), "crowd.0.density", "of corridor.sections.0"),
        (sections("{span: [20, 30], stairs: {riser: 0.2}}"), "stairs.tread", "missing"),
        (sections("{span: [20, 30], speed: {gamma: 1e4}}"), "sections.0.speed.gamma", "between"),
        ("doors: [{at: 70, capacity: 1}]", "doors.0.at", r"within \[0, 50]"),
        ("doors: [{at: 50, capacity: 1}]", "doors.0.at", "give that exit"),
        ("doors: [{at: 20}]", "doors.0", "door_width or a capacity"),
        ("doors: [{at: 20, door_width: 3}]", "doors.0.door_width", "wider than the corridor"),
        ("exits: {left: wall, right: Wall}", "exits", "no exit"),
        ("exits: {left: shut}", "exits.left", "wall"),
        ("exits: {lefft: {capacity: 1}}", "exits.lefft", "did you mean 'left'"),
        ("exits: {left: {at: 3}}", "exits.left.at", "remove at"),
        ("exits: {Gate-1: {at: 9}, gate_1: {at: 20}}", "exits.gate_1", "collides with 'Gate-1'"),
        ("exits: {a: {at: 9}, b: {at: 9}}", "exits.b.at", "move it"),
        ("exits: {a: {at: 9, opens_at: 8, closes_at: 5}}", "exits.a.opens_at", "before closes_at"),
        ("exits: {a: {at: 9}}\nturning_curve: {start: 5}", "turning_curve", "which is 2, not 1"),
        (
            "exits: {a: {at: 9}}\nturning_curve: {curves: [{start: 20}, {start: 30}]}",
            "curves.0.start",
            r"'a'.*\[0, 9]",
        ),
        ("rooms: [{at: 0.3, people: 5, door_width: 1}]", "rooms.0.at", "touches the exit 'left'"),
        ("rooms: [{at: [9, 90], people: 5, door_width: 1}]", "rooms.0.at", "90 leaves"),
        ("rooms: [{at: 9, people: 5, capacity: 1}]", "rooms.0.door_width", "missing"),
        (ROOM % "delay: -1", "rooms.0.delay", "at least 0"),
        (ROOM % "delay: {law: uniform}", "rooms.0.delay.max", "missing"),
        (ROOM % "delay: {min: 9, max: 3}", "rooms.0.delay.max", "later than min"),
        (ROOM % "delay: {mu: 20, sigma: 1, max: 300}", "rooms.0.delay.mu", "logarithm"),
        (ROOM % "delay: {points: [[0, 3], [5, 2]]}", "rooms.0.delay.points.1", "running total"),
        (f"rooms: [{{at: {[9] * 2001}, people: 1, door_width: 1}}]", "rooms.0.at", "limit"),
    ],
    ids=lambda value: value[-40:],
)
def test_bad_facilities_name_the_key_and_the_fix(text, key, fix):
    Path("a.yaml").write_text(text if text.startswith("units") else HEAD % "" + text)
    with pytest.raises(hughes.ScenarioError, match=rf"a.yaml, line \d+: \S*{key}: .*{fix}"):
        hughes.load_scenario("a.yaml")


def test_unusual_stairs_warn(cli):
    Path("a.yaml").write_text(sections("{span: [20, 30], stairs: {riser: 0.22, tread: 0.28}}"))
    assert "riser is outside 0.165 to 0.191 m" in cli("check", "a.yaml").stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "Gate A-1",
        'a,"b"',
        "$x^$",
        "_",
        "t",
        "1.5",
        "no",
        "+1",
        "../up",
        "\u51fa\u53e3",
        "<<",
        "copy",
    ],
)
def test_an_exits_name_stays_text(name, cli):
    exits = {name: {"at": 0.2, "capacity": 0.1}}
    scenario = hughes.Scenario(
        crowd=[{"span": [0, 1], "density": 0.5}], exits=exits, numerics={"cells": 32}
    )
    Path("a.yaml").write_text(scenario.to_yaml(), "utf-8")
    cli("simulate", "a.yaml", "--out", "run", "--set", f"exits.{name}.capacity=0.05")
    saved = hughes.load_result("run")
    assert list(saved.summary["exits"]) == list(saved.out) == ["left", name, "right"]
    assert saved.summary["exits"][name]["peak_flow"] == pytest.approx(0.05)
    assert float(read_csv("run/timeseries.csv")[-1][f"out_{name}"]) == saved.out[name][-1] > 0
    rows = hughes.sweep(scenario, {f"exits.{name}.at": [0.1, 0.3]}, jobs=1).rows
    assert rows[1][f"exits.{name}.at"] == 0.3
    assert rows[0][f"out_{name}"] != rows[1][f"out_{name}"]


def numbers_in(node, path=""):
    if isinstance(node, dict | list):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers_in(item, f"{path}{key}.")
    elif isinstance(node, float):
        yield path[:-1], node


@pytest.mark.parametrize("name", ["platform-stairs", "hotel-night"])
def test_every_number_can_be_set_and_varied(name):
    scenario = shipped(name, numerics__levels=16)
    for key, value in numbers_in(scenario.to_dict()):
        if key.startswith(("corridor.sections", "doors", "exits", "rooms")):
            other = value + 0.001 if value < 100 else value - 0.001
            assert dict(numbers_in(scenario.with_changes({key: other}).to_dict()))[key] == other
            assert hughes.sweep(scenario, {key: [other]}, jobs=1).rows[0]["status"] == "evacuated"


@pytest.mark.parametrize(
    ("key", "fix"),
    [
        ("exits.gat.capacity", "did you mean 'gate'"),
        ("exits.gate.capacty", "did you mean 'capacity'"),
    ],
)
def test_a_mistyped_exit_is_not_a_new_one(key, fix):
    with pytest.raises(hughes.ScenarioError, match=fix):
        shipped("platform-stairs").with_changes({key: 1})


def test_a_section_may_have_a_function_or_a_table_as_its_law():
    def time(speed):
        corridor = {"sections": [{"span": [0, 1], "speed": speed}]}
        crowd, numerics = [{"span": [-1, 1], "density": 0.4}], METHODS["front-tracking"]
        return hughes.simulate(
            hughes.Scenario(corridor=corridor, crowd=crowd, numerics=numerics)
        ).evacuation_time

    Path("speeds.csv").write_text("density,speed\n0,0.5\n1,0.25\n1.5,0.125\n")
    expected = time({"free_speed": 0.5, "jam_density": 2})
    assert time({"law": lambda rho: 0.5 - rho / 4, "jam_density": 2}) == pytest.approx(
        expected, rel=1e-6
    )
    assert time({"file": "speeds.csv", "jam_density": 2}) == pytest.approx(expected, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_facility_is_saved_whole_and_every_command_takes_it(method, cli):
    common = (
        SCENARIOS / "rail-tunnel.yaml",
        "--set",
        f"numerics.method={method}",
        "--set",
        "numerics.cells=256",
    )
    common += "--set", "exits.left={}"
    assert "bottleneck: the " in cli("simulate", *common, "--animate", "--out", "run").stdout
    header = "t xi remaining out_left out_right waiting out_west-passage out_east-passage xi_2"
    assert list(read_csv("run/timeseries.csv")[0]) == header.split()
    saved, again = hughes.load_result("run"), hughes.simulate("run/scenario.yaml")
    assert saved.summary == again.summary
    np.testing.assert_equal(
        (saved.waiting, saved.curves, saved.out), (again.waiting, again.curves, again.out)
    )
    assert saved.waiting[0] == saved.remaining[0] == 420
    cli("plot", "run")
    cli("compare", *common)
    cli("sweep", *common, "--vary", "rooms.0.delay.max=40,80")
    cli("optimize", *common, "--vary", "exits.east-passage.at=250:450", "--max-runs", "12")
    cli("convergence", *common, "--cells", "64,128", "--levels", "16,32")


def test_the_plan_alone(cli):
    hotel = SCENARIOS / "hotel-night.yaml"
    cli("check", "--plan", hotel)
    for _ in range(2):
        cli("check", hotel, "--plan", "floor.png")
    for path in ("outputs/hotel-night/plan.png", "floor.png"):
        with Image.open(path) as image:
            assert image.width > 1000
    Path("mine.png").write_text("mine")
    assert "in the way" in cli("check", hotel, "--plan", "mine.png", code=2).stderr
    assert ".png" in cli("check", hotel, "--plan", "plan.txt", code=2).stderr
    assert contents(".")["mine.png"] == b"mine"

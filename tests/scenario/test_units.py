"""Units in values, and numbers that look like a slip."""

from pathlib import Path

import pytest

import hughes
from hughes._scenario.interface import warnings_of

HALL = "units: si\ncorridor: {span: [0, 40], width: 2}\ncrowd: [{span: [0, 40], density: 1}]\n"
ROOM = {"rooms": [{"at": 9, "people": 5, "door_width": 1}]}


def hall(changes=None, text=HALL):
    Path("hall.yaml").write_text(text, "utf-8")
    return hughes.load_scenario("hall.yaml", changes)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("corridor.span", ["0 m", "0.06km"], [0, 60]),
        ("corridor.width", "10 ft", 3.048),
        ("exits.left.door_width", "1200 mm", 1.2),
        ("exits.left.door_width", "36 in", 0.9144),
        ("exits.left.capacity", "72 persons/min", 1.2),
        ("exits.left.capacity", "3600/h", 1),
        ("exits.left.closes_at", "2 min", 120),
        ("exits.left.closes_at", "1/2 mins", 30),
        ("exits.left.closes_at", "Never", None),
        ("speed.free_speed", "4.5 km/h", 1.25),
        ("speed.free_speed", "75 m per min", 1.25),
        ("speed.free_speed", "1.2 m s-1", 1.2),
        ("crowd.0.density", "2 pax/m\xb2", 2),
        ("crowd.0.density", "2 m^(-2)", 2),
        ("crowd.0.density", "2 persons per square metre", 2),
        ("crowd.0.density", "2 Pm-2", 2),
        ("crowd.0.density", "0.5 m2/person", 2),
        ("crowd.0.density", "10 sq ft per person", float(f"{1 / 0.9290304:.15g}")),
        ("exits.left.capacity", "0.8 Ps-1", 0.8),
        ("exits.left.door_width", '44"', 1.1176),
        ("exits.left.door_width", "44\u201d", 1.1176),
        ("exits.left.door_width", "4'", 1.2192),
        ("speed.free_speed", "200 fpm", 1.016),
        ("door_rule.specific_flow", "1.5 P/(m\xb7s)", 1.5),
        ("door_rule.specific_flow", "1.5 P/(m\u22c5s)", 1.5),
        ("door_rule.specific_flow", "1.5 P/ms", 1.5),
        ("door_rule.specific_flow", "1.5 persons/m s", 1.5),
        ("crowd.0.people", "80 people", 80),
        ("time.snapshots", ["500 ms", "1 h"], [0.5, 3600]),
        ("turning_curve.points", [["1 min", "900 cm"]], [[60, 9]]),
        (
            "turning_curve",
            {"start": 9, "slopes": [{"until": "9 s", "slope": "3.6 kph"}]},
            {"start": 9, "slopes": [{"until": 9, "slope": 1}]},
        ),
        ("rooms.0.delay", "2 min", 120),
        ("rooms.0.delay", {"max": "2 min"}, {"max": 120}),
        ("door_rule.specific_flow", "78 persons/(m min)", 1.3),
    ],
    ids=str,
)
def test_a_unit_is_converted(key, typed, value):
    assert hall(ROOM | {key: typed}) == hall(ROOM | {key: value})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("time: {end: 2 m}", "time.end: 'm' is no unit of a time"),
        ("speed: {free_speed: 4 km}", "no unit of a speed"),
        ("speed: {jam_density: 5 persons/m}", "no unit of a density"),
        ("time: {end: 2 fortnites}", "not known"),
        ("time: {end: 2 kg}", "not known"),
        ("exits: {left: {capacity: 70 rpm}}", "not known"),
        ("speed: {free_speed: 1.3 c}", "not known"),
        ("time: {end: 2 Ps}", "not known"),
        ("speed: {jam_density: 0 m2/person}", "no room"),
        ("cost: {slope: 2 m}", "plain number"),
        ("time: {end: 1,5 min}", "1.5 min"),
        ("time:\n  end: 1,200", "1200 if the comma marks thousands, or else 1.2"),
        ("time: {end: 1,200}", "1200 if the comma marks thousands"),
        ("time: {snapshots: [0,1,000]}", "1000 if the comma marks thousands"),
    ],
)
def test_a_wrong_unit_or_mark_is_refused(line, message):
    with pytest.raises(hughes.ScenarioError, match=message):
        hall(text=HALL + line)


def test_a_unit_needs_si():
    with pytest.raises(hughes.ScenarioError, match="set units: si"):
        hughes.Scenario(crowd=[], corridor={"width": "2 m"})


@pytest.mark.parametrize("spec", ["1 min,90 s,2 min", "1 min:120 s:3"])
def test_a_sweep_takes_units(spec):
    rows = hughes.sweep(hall(), {"exits.left.closes_at": spec}, jobs=1).rows
    assert [row["exits.left.closes_at"] for row in rows] == [60, 90, 120]


@pytest.mark.parametrize(
    "spec", ["800,1,000", "800,1,200", "1,200,1,500", "uniform(800,1,000)", "normal(1,000,50,2)"]
)
def test_a_sweep_refuses_thousands_separators(spec):
    with pytest.raises(hughes.ScenarioError, match="thousands"):
        hughes.sweep(hall(), {"crowd.0.people": spec})


@pytest.mark.parametrize("spec", ["100,200,300", "10,50,100", "300,200,100"])
def test_ordinary_lists_still_pass(spec):
    assert (
        len(hughes.sweep(hall({"numerics.cells": 16}), {"crowd.0.people": spec}, jobs=1).rows) == 3
    )


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("speed.free_speed", 4.5, "4.5 km/h"),
        ("speed.free_speed", 80, "80 m/min"),
        ("corridor.width", 240, "240 cm"),
        ("rooms.0.delay", 45000, "45000 ms"),
        ("exits.left.capacity", 70, "70 persons/min"),
    ],
)
def test_an_implausible_number_warns_with_advice_that_works(key, value, advice):
    (warning,) = warnings_of(hall(ROOM | {"numerics.cells": 64, key: value}))
    assert key in warning
    assert f"write {advice}" in warning
    assert warnings_of(hall(ROOM | {key: advice})) == []


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "corridor: {span: [0, 60], width: 3}\ncrowd: [{span: [0, 60], people: 90}]",
            "set units: si",
        ),
        ("units: si\ncorridor: {span: [0, 60]}\ncrowd: []", "corridor.width is not given"),
        (HALL.replace("density: 1", "people: 1.200"), "if the point marks thousands"),
    ],
)
def test_silent_defaults_warn(text, warning):
    assert warning in warnings_of(hall(text=text))[0]


def test_errors_in_python_name_arguments_not_flags(cli):
    scenario = hall()
    for call in (
        lambda: hughes.sweep(scenario),
        lambda: hughes.sweep(scenario, {"cost.slop": [1]}),
        lambda: hughes.sweep(scenario, {"cost.slope": [1]}, samples=4),
        lambda: hughes.sweep(scenario, {"cost.slope": [1]}, scheduler=" "),
        lambda: hughes.optimize(scenario, {"cost.slope": (0, 1)}, max_runs=2),
        lambda: hughes.simulate(scenario).save("."),
    ):
        Path("summary.json").touch()
        with pytest.raises(hughes.ScenarioError) as caught:
            call()
        assert "--" not in str(caught.value).replace(str(Path.cwd()), "")
    assert (
        "--max-runs"
        in cli("optimize", "hall.yaml", "--vary", "cost.slope=0:1", "--max-runs", 2, code=2).stderr
    )


@pytest.mark.parametrize(
    ("rule", "flow"),
    [("sfpe", 1.3 * 0.5), ("laboratory", 1.95 * 0.8), ({"specific_flow": 2, "boundary": 0.1}, 1.2)],
)
def test_the_door_rule_serves_every_door(rule, flow):
    door = {"door_width": 0.8}
    parts = {"doors": [{"at": 5, **door}], "rooms": [{"at": 9, "people": 5, **door}]}
    problem = hall(
        {"door_rule": rule, "exits": {"left": door, "side": {"at": 20, **door}}, **parts}
    )._problem
    capacities = [part.capacity for part in (*problem.exits[:2], *problem.doors, *problem.rooms)]
    assert capacities == pytest.approx([flow] * 4)


def test_repeats_merge_and_a_slip_comes_first():
    sections = [
        {"span": [4 * n, 4 * n + 3], "stairs": {"riser": riser, "tread": 0.3}}
        for n, riser in enumerate([0.15] * 8 + [150])
    ]
    slip, unusual = warnings_of(hall({"corridor.sections": sections, "numerics.cells": 16}))
    assert "sections.8.stairs.riser" in slip
    assert "write 150 mm" in slip
    assert "sections.3.stairs.riser and 4 more" in unusual


def test_no_warning_is_dropped():
    rooms = [{"at": n + 1, "people": 1, "door_width": 0.9, "delay": 4e4 + n} for n in range(30)]
    warnings = warnings_of(hall({"rooms": rooms, "speed.free_speed": 4.5, "numerics.cells": 16}))
    assert len(warnings) == 2
    assert "26 more" in warnings[0]
    assert "4.5 km/h" in warnings[1]

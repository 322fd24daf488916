"""Assessments, against hand calculations where a door sets the time, and else against sweeps."""

import json
from pathlib import Path

import numpy as np
import pytest
from networks import corridor, network
from support import METHODS, TRACKED, read_csv, shipped

import hughes

QUICK = TRACKED | {"levels": 64}
FEW = 1 - 1e-4  # of the crowd is out at the evacuation time
# The crowd stands at both doors from the start, so they are busy to the end.
HALL = {
    "units": "si",
    "corridor": {"span": [0, 10], "width": 6},
    "crowd": [{"span": [0, 10], "people": 120}],
    "exits": {"left": {"capacity": 0.5}, "right": {"capacity": 1}},
    "numerics": QUICK,
}
ONE_DOOR = HALL | {"exits": {"left": "wall", "right": {"capacity": 1}}}


def savings(study):
    return {row["part"]: row for row in study.summary["widened"]}


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_the_other_door_passes_everyone_when_one_is_lost(numerics):
    study = hughes.assess(hughes.Scenario(**HALL | {"numerics": numerics | {"cells": 128}}))
    assert study.summary["exit_lost"] == pytest.approx({"left": 120, "right": 240}, rel=0.003)


def test_a_wider_door_saves_an_eleventh_and_the_hall_nothing():
    study = hughes.assess(hughes.Scenario(**ONE_DOOR))
    assert study.summary["exit_lost"] == {"right": None}
    door, hall = study.summary["widened"]
    assert (door["part"], door["within_error"]) == ("the right exit", False)
    assert door["saved"] == pytest.approx(FEW * 120 / 11)
    assert (hall["part"], hall["within_error"]) == ("the corridor", True)
    assert study.summary["widened_together"] is None


def test_a_crowd_that_is_given_by_its_density_does_not_grow_with_its_corridor():
    dense = hughes.Scenario(**ONE_DOOR | {"crowd": [{"span": [0, 10], "density": 2}]})
    assert savings(hughes.assess(dense))["the corridor"]["saved"] == pytest.approx(0, abs=1e-6)


def test_two_equal_doors_in_a_row_help_only_together(cli):
    crowd, doors = [{"span": [0, 9], "people": 120}], [{"at": 9, "capacity": 1}]
    Path("hall.yaml").write_text(
        hughes.Scenario(**ONE_DOOR | {"crowd": crowd}, doors=doors).to_yaml()
    )
    assert "Only together" in cli("assess", "hall.yaml", "--out", "out", "--report").stdout
    together = json.loads(Path("out/assess.json").read_text())["widened_together"]
    assert together["parts"] == ["the right exit", "the door at 9 m"]
    assert together["saved"] == pytest.approx(120 / 11, rel=0.01)
    assert {"assess.png", "report.html"} < {path.name for path in Path("out").iterdir()}
    assert read_csv("out/assess.csv")[0]["question"] == "as_given"


def test_a_tunnel_s_walkway_comes_before_the_train_s_doors():
    scenario = hughes.Scenario(
        units="si",
        corridor={"span": [0, 300], "width": 0.9},
        exits={"right": "wall"},
        rooms=[{"at": [200, 220, 240, 260], "people": 100, "door_width": 1.3}],
        numerics=QUICK,
    )
    walkway, doors = hughes.assess(scenario).summary["widened"]
    assert (walkway["part"], doors["part"]) == ("the corridor", "the doors of 4 rooms (rooms.0)")
    plain = hughes.sweep(scenario, {"corridor.width": [0.9, 0.99]}).rows
    assert walkway["saved"] == plain[0]["evacuation_time"] - plain[1]["evacuation_time"]


def test_the_limits_of_a_door_and_of_the_crowd():
    scenario = hughes.Scenario(**ONE_DOOR, time={"target": 100})
    vary = {"exits.right.capacity": (0.5, 3), "crowd.0.people": "80:200", "cost.slope": (0, 1)}
    door, people, cost = hughes.assess(scenario, vary).summary["limits"].values()
    assert abs(door["value"] - FEW * 1.2) <= door["error"] < 0.01
    assert abs(people["value"] - 100 / FEW) <= people["error"] < 1
    assert (door["ranges"], people["ranges"]) == ([[door["value"], 3]], [[80, people["value"]]])
    assert (cost["value"], cost["ranges"]) == (None, [])


def test_an_area_s_target_sets_a_limit_too():
    scenario = hughes.Scenario(**ONE_DOOR, areas={"hall": {"target": 100}})
    (limit,) = hughes.assess(scenario, {"exits.right.capacity": (1, 2)}).summary["limits"].values()
    assert limit["value"] == pytest.approx(1.2, rel=0.002)


def test_a_time_that_is_not_monotone_meets_the_target_in_the_ranges_that_a_sweep_finds(cli):
    key, scenario = "exits.left.door_width", shipped("platform", numerics=QUICK, time__target=140)
    study = hughes.assess(scenario, {key: (0.6, 2.6)})
    ranges = study.summary["limits"][key]["ranges"]
    assert len(ranges) > 1
    for row in hughes.sweep(scenario, {key: np.linspace(0.61, 2.59, 19)}).rows:
        is_inside = any(low <= row[key] <= high for low, high in ranges)
        assert is_inside == (row["target_margin"] >= 0)
    Path("wide.yaml").write_text(scenario.with_changes({key: 1.2}).to_yaml())
    assert "makes it slower" in cli("assess", "wide.yaml", "--no-plots").stdout


def test_a_stair_of_a_network_is_lost():
    stairs = {"riser": 0.18, "tread": 0.28}
    corridors = {
        "hall": corridor("a", "b", 10, width=6, people=120),
        "west": corridor("a", "x", 5, stairs=stairs, doors=[{"at": "from", "capacity": 0.5}]),
        "east": corridor("b", "y", 5, stairs=stairs, doors=[{"at": "from", "capacity": 1}]),
    }
    summary = hughes.assess(hughes.Scenario(**network(corridors, ["x", "y"]))).summary
    flight = 5  # seconds, roughly
    exact = {"west": 120 + flight, "east": 240 + flight}
    assert summary["stair_lost"] == pytest.approx(exact, rel=0.02)
    assert list(summary["exit_lost"].values()) == pytest.approx([*exact.values()], rel=0.02)


def test_storeys_count_as_one_part_and_each_row_repeats():
    scenario = shipped("tower", storeys__count=3, numerics__levels=16)
    study = hughes.assess(scenario, jobs=1)
    taller = hughes.assess(scenario.with_changes({"storeys.count": 4}), jobs=2)
    assert len(savings(study)) == len(savings(taller))
    assert set(study.summary["stair_lost"]) == set(scenario.storeys.stairs)
    for row in study.summary["widened"][:2]:
        again = hughes.simulate(scenario.with_changes(row["changes"]))
        assert again.evacuation_time == row["evacuation_time"]
    assert study.plot().axes


def test_prescribed_routes_trap_people_and_the_advice_frees_them():
    scenario = hughes.Scenario(**HALL, turning_curve={"start": 5})
    summary = hughes.assess(scenario).summary
    assert summary["exit_lost"] == {"left": None, "right": None}
    assert "turning_curve.mode=self-consistent" in summary["notes"][0]
    free = hughes.assess(scenario.with_changes({"turning_curve.mode": "self-consistent"}))
    assert None not in free.summary["exit_lost"].values()


def test_limits_need_a_target_and_a_range():
    with pytest.raises(hughes.ScenarioError, match=r"time\.target: is missing"):
        hughes.assess(hughes.Scenario(**HALL), {"corridor.width": (5, 6)})
    with pytest.raises(hughes.ScenarioError, match="LO:HI"):
        hughes.assess(hughes.Scenario(**HALL, time={"target": 9}), {"corridor.width": "5,x"})


@pytest.mark.parametrize(
    "stair",
    [
        {"stairs": {"riser": 0.18, "tread": 0.28}},
        {"stairs": {"riser": 0.18, "tread": 0.28}, "one_way": True},
        {"escalator": {"speed": 0.5, "capacity": 1.2}},
    ],
    ids=["two-way", "one-way", "escalator"],
)
def test_those_on_a_lost_stair_get_off(stair):
    corridors = {
        "hall": corridor("end", "top", 10, people=20),
        "stair": corridor("top", "foot", 10, people=10, **stair),
        "ramp": corridor("top", "street", 200),
    }
    scenario = hughes.Scenario(**network(corridors, ["foot", "street"], numerics=QUICK))
    (row,) = (row for row in hughes.assess(scenario, jobs=1).rows if row["part"] == "stair")
    assert row["status"] == "evacuated"
    assert row["out_foot"] == pytest.approx(5, abs=0.01)

"""When an area is clear, and how crowded it was, against hand calculations."""

from pathlib import Path

import pytest
from networks import corridor, network
from support import METHODS, TRACKED, read_csv, shipped

import hughes

# Everyone walks to the right at the free speed, so the crowd's rear is at 10 + 1.25 t.
THIN = {
    "units": "si",
    "speed": {"law": "sfpe", "free_speed": 1.25},
    "corridor": {"span": [0, 100], "width": 2},
    "exits": {"left": "wall"},
    "crowd": [{"span": [10, 50], "density": 0.5}],
    "numerics": TRACKED,
}


def areas_of(areas, **keys):
    return hughes.simulate(hughes.Scenario(**THIN | keys, areas=areas)).summary["areas"]


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("curve", [None, {"points": [[0, 0]]}], ids=["chosen", "prescribed"])
def test_an_area_is_clear_when_the_rear_has_passed_it(numerics, curve):
    spans = {"behind": [0, 8], "under": [20, 40], "ahead": [60, 80]}
    areas = {name: {"span": span, "target": 30} for name, span in spans.items()}
    keys = {"exits": {"left": {"closes_at": 0}}, "turning_curve": curve} if curve else {}
    found = areas_of(areas, numerics=numerics, **keys)
    for name, exact in {"behind": 0, "under": 24, "ahead": 56}.items():
        assert abs(found[name]["cleared"] - exact) <= found[name]["time_error"] + 0.01 < 2.5
    assert [area["target_status"] for area in found.values()] == ["met", "met", "missed"]
    # The area ahead is empty at first, and all of the crowd has yet to pass it.
    assert found["ahead"]["remaining_at_target"] == pytest.approx(32.5, rel=0.01)
    assert found["ahead"]["peak_density"] == pytest.approx(0.5, rel=0.01)


def test_the_time_at_each_level_of_service():
    """The mean is 0.5 for 8 s, and then falls evenly to 0 in 16 s."""
    found = areas_of({"walk": {"span": [20, 40]}, "wait": {"span": [20, 40], "scale": "queue"}})
    exact = {"A": 0.31 * 32, "B": 0.12 * 32, "C": 8 + 0.07 * 32, "D": 0, "E": 0, "F": 0}
    assert found["walk"]["time_at_level"] == pytest.approx(exact, abs=0.3)
    assert found["wait"]["time_at_level"]["A"] == pytest.approx(24, abs=0.3)


@pytest.mark.parametrize(("capacity", "is_significant"), [(0.5, True), (3, False)])
def test_congestion_needs_a_dense_queue(capacity, is_significant):
    """Behind a door of 0.5 persons/s, this law stands at 4.79 persons/m2."""
    speed = {"law": "greenshields", "free_speed": 1.25, "jam_density": 5}
    exits = {"left": "wall", "right": {"capacity": capacity}}
    (area,) = areas_of({"all": {}}, speed=speed, exits=exits).values()
    assert area["congestion"]["significant"] is is_significant
    if is_significant:
        assert area["peak_density"] == pytest.approx(2.5 + (6.25 - 1) ** 0.5, rel=0.01)


def test_a_law_that_jams_below_the_criterion_gets_no_verdict(cli):
    scenario = hughes.Scenario(**THIN, areas={"hall": {"target": "1 min"}})
    assert hughes.simulate(scenario).summary["areas"]["hall"]["congestion"]["significant"] is None
    Path("hall.yaml").write_text(scenario.to_yaml())
    assert "IMO" not in cli("simulate", "hall.yaml", "--out", "run", "--report").stdout
    assert Path("run/areas.png").exists()
    assert hughes.load_result("run").plot_areas().axes


@pytest.mark.parametrize("method", METHODS)
def test_an_area_of_a_network_may_have_several_corridors(method):
    corridors = {
        "near": corridor("a", "hub", 20, density=0.2),
        "far": corridor("hub", "b", 50, density=0.2),
        "way": corridor("hub", "out", 30, width=4),
    }
    areas = {
        "one": {"corridors": "near"},
        "both": {"corridors": ["near", "far"]},
        "part": {"corridors": "far", "span": [25, 50]},
        "way": {"corridors": ["way"]},
    }
    keys = network(corridors, ["out"], speed=THIN["speed"], numerics={"method": method})
    found = hughes.simulate(hughes.Scenario(**keys, areas=areas)).summary["areas"]
    for name, exact in {"one": 16.8, "both": 40.8, "part": 20, "way": 64}.items():
        assert abs(found[name]["cleared"] - exact) <= found[name]["time_error"] + 0.02 < 4


def test_those_who_wait_at_an_area_s_junction_are_not_forgotten():
    """The door at the foot of the way passes 40 people in 80 s, and the first is there at once."""
    corridors = {
        "west": corridor("a", "hub", 10, width=4, people=20),
        "east": corridor("hub", "b", 10, width=4, people=20),
        "way": corridor("hub", "out", 30, doors=[{"at": "from", "capacity": 0.5}]),
    }
    areas = {"platform": {"corridors": ["west", "east"]}}
    scenario = hughes.Scenario(**network(corridors, ["out"], areas=areas))
    area = hughes.simulate(scenario).summary["areas"]["platform"]
    assert area["cleared"] == pytest.approx(80 + 1 / 1.34, abs=0.5)
    assert area["forecourts"]["cleared"] == pytest.approx(80 + 1 / 1.34, abs=0.5)


def test_those_who_wait_for_a_side_exit_that_others_may_walk_past_are_timed():
    exits = {"left": "wall", "right": "wall", "side": {"at": 30, "capacity": 0.2}}
    keys = {"exits": exits, "turning_curve": {"walk_past": True}}
    (area,) = areas_of({"all": {}}, **keys).values()
    assert area["cleared"] == pytest.approx(40 / 0.2 + 1 / 1.25, abs=0.5)
    assert area["forecourts"]["cleared"] == pytest.approx(40 / 0.2 + 1 / 1.25, abs=0.5)


def test_an_area_waits_for_its_rooms_and_for_walkers():
    rooms = [{"at": 30, "people": 5, "door_width": 1, "capacity": 1, "delay": 100}]
    areas = {"hall": {"span": [20, 40], "target": 50}}
    (area,) = areas_of(areas, rooms=rooms).values()
    assert area["cleared"] == pytest.approx(105 + 9.5 / 1.25, abs=0.1)  # from the door's right edge
    (area,) = areas_of(areas, walkers=[{"name": "slow", "at": 10, "free_speed": 0.5}]).values()
    assert area["cleared"] == pytest.approx(60, abs=area["time_error"])
    assert (area["last_walker"], area["target_status"]) == ("slow", "missed")


def test_an_area_that_never_clears_or_is_cut_short_has_no_time():
    areas = {"trap": {"span": [0, 60], "target": 500}, "free": {"span": [70, 100], "target": 500}}
    trap, free = areas_of(areas, doors=[{"at": 60, "closes_at": 16}]).values()
    assert (trap["cleared"], trap["target_status"]) == (None, "missed")
    assert free["target_status"] == "met"
    for area in areas_of(areas, time={"end": 5}).values():
        assert (area["cleared"], area["target_status"]) == (None, "unknown")


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_areas_change_no_other_result(numerics):
    plain = shipped("platform-stairs", numerics=numerics | {"cells": 256}, areas=None)
    summary = hughes.simulate(plain.with_changes({"areas.x": {"span": [13.3, 99]}})).summary
    without = hughes.simulate(plain).summary
    for key in ("evacuation_time", "t50", "out_left", "peak_density"):
        assert summary[key] == pytest.approx(without[key], rel=1e-9)
    with pytest.raises(hughes.ScenarioError, match=r"no such area; .* whole, as in areas.x=\{"):
        plain.with_changes({"areas.x.span": [13.3, 99]})


def test_a_sweep_carries_each_area(cli):
    scenario = hughes.Scenario(**THIN, areas={"hall": {"span": [20, 40], "target": 25}})
    Path("hall.yaml").write_text(scenario.to_yaml())
    cli("sweep", "hall.yaml", "--vary", "speed.free_speed=1,1.5", "--out", "out")
    rows = read_csv("out/sweep.csv")
    assert [float(row["area_hall_cleared"]) for row in rows] == pytest.approx([30, 20], abs=0.1)
    assert [row["area_hall_target_status"] for row in rows] == ["missed", "met"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (THIN | {"areas": {"x": {"span": [90, 120]}}}, r"areas\.x\.span: .*100"),
        (THIN | {"areas": {"x": {"scale": "stairs"}}}, r"areas\.x\.scale: .*walkway"),
        (THIN | {"areas": {"x": {"corridors": "hall"}}}, r"areas\.x\.corridors: "),
        ({"crowd": [], "areas": {"x": {}}}, "set units: si"),
        (
            network({"hall": corridor("a", "b", 9)}, ["b"], areas={"x": {"corridors": "hal"}}),
            r"areas\.x\.corridors: .*hall",
        ),
    ],
)
def test_bad_areas_are_refused(keys, words):
    with pytest.raises(hughes.ScenarioError, match=words):
        hughes.Scenario(**keys)

"""A building from one storey's description."""

import json
from pathlib import Path

import numpy as np
import pytest
from networks import corridor, tower
from support import contents, converged, read_csv, run

import hughes

SPEED = 1.4 * (1 - 0.266 * 0.54)  # SFPE's, for any thin crowd
TRICKLE = [{"at": "hall", "people": 10, "capacity": 0.2}]


def test_ten_storeys_are_the_reference():
    (case,) = (case for case in converged("networks") if case["name"] == "ten-storeys")
    result = run(**tower(10))
    assert abs(result.evacuation_time - case["evacuation_time"]) <= result.time_error
    assert {"west-wing-10", "east-stair-1"} <= result.summary["corridors"].keys()


@pytest.mark.parametrize(("step", "starts"), [(100, [0, 100, 200]), (-100, [200, 100, 0])])
def test_a_phased_evacuation_clears_storey_by_storey(step, starts):
    keys = tower(3, rooms=TRICKLE, delay_step=step)
    storeys = run(**keys).summary["storeys"]
    # Below the top storey, people also cross the stair's forecourt, at the stair's speed.
    forecourts = np.array([1, 1, 0]) / (SPEED * 0.863 / 1.4 * (0.28 / 0.18) ** 0.5)
    times = np.array(starts) + 50 + 25 / SPEED + forecourts
    assert [one["cleared"] for one in storeys.values()] == pytest.approx(times, abs=0.02)
    on_the_grid = run(**keys, numerics={"method": "godunov"}).summary["storeys"]
    assert on_the_grid["2"]["cleared"] - on_the_grid["1"]["cleared"] == pytest.approx(step, abs=0.5)
    for time, one in zip(times, on_the_grid.values(), strict=True):
        assert abs(one["cleared"] - time) <= one["time_error"]
    assert (storeys["3"]["height"], storeys["3"]["people"]) == pytest.approx((10.8, 10))


@pytest.mark.parametrize(
    "delay",
    [
        {"mean": 30, "sd": 5, "max": 35},
        {"median": 20, "sigma": 0.5, "max": 50},
        {"min": 5, "mode": 10, "max": 30},
    ],
)
def test_a_step_shifts_any_delay(delay):
    rooms = [{"at": "hall", "people": 10, "capacity": 5, "delay": delay}]
    one, two, _ = (
        run(**tower(3, rooms=rooms, delay_step=500), time={"empty_fraction": 1e-3})
        .summary["storeys"]
        .values()
    )
    assert two["cleared"] - one["cleared"] == pytest.approx(500, abs=0.1)


def test_one_storey_may_differ():
    differences = {
        "top": {"rooms": [{"at": "hall", "people": 25, "capacity": 1}], "height": 5},
        2: {"corridors": {"west-wing": {"doors.0.closes_at": 0}}},
    }
    summary = run(**tower(3, rooms=TRICKLE, **{"except": differences}), cost="constant").summary
    assert [one["people"] for one in summary["storeys"].values()] == [10, 10, 25]
    assert summary["storeys"]["3"]["height"] == pytest.approx(12.2)
    assert summary["corridors"]["west-wing-2"]["forward"] == 0
    assert summary["corridors"]["west-wing-1"]["forward"] == pytest.approx(5, abs=0.1)


def test_a_storeys_part_can_be_set_by_its_own_name_and_is_saved():
    changes = {
        "corridors.west-stair-2.length": "25 ft",
        "corridors.east-wing-1.length": 7,
        "storeys.stairs.east.length": None,
    }
    result = hughes.simulate(hughes.Scenario(**tower(2)).with_changes(changes))
    lengths = {name: one["length"] for name, one in result.summary["corridors"].items()}
    assert (lengths["west-stair-2"], lengths["west-stair-1"]) == pytest.approx((7.62, 9))
    assert (lengths["east-wing-1"], lengths["east-wing-2"]) == (7, 25)
    assert lengths["east-stair-1"] == pytest.approx(20 * (0.18**2 + 0.28**2) ** 0.5)  # 20 steps
    result.save("one", plots=False)
    assert hughes.load_result("one").scenario == result.scenario
    hughes.simulate("one/scenario.yaml").save("two", plots=False)
    assert contents("one") == contents("two")


def test_a_ground_floor_may_stand_beside_the_storeys():
    ground = {"places": {"street": [25, -10]}, "exits": ["street"]}
    ground["corridors"] = {side: corridor(f"{side}-0", "street", 30) for side in ("west", "east")}
    summary = run(**tower(2) | ground).summary
    assert summary["exits"]["street"]["out"] == pytest.approx(120, abs=0.02)


def test_a_storey_that_is_cut_off_does_not_clear():
    locked = {f"corridors.{side}-wing.doors.0.closes_at": 0 for side in ("west", "east")}
    result = run(**tower(3, rooms=TRICKLE, **{"except": {2: locked}}))
    assert [one["cleared"] is None for one in result.summary["storeys"].values()] == [
        False,
        True,
        False,
    ]
    titles = [axes.get_title() for axes in result.plot().axes]
    assert {"density in the stair west", "when each storey clears, or in red does not"} <= set(
        titles
    )


def test_the_count_can_be_varied(cli):
    Path("tower.yaml").write_text(json.dumps(tower(10)))
    cli("sweep", "tower.yaml", "--vary", "storeys.count=1:3:3", "--no-plots", "--out", "out")
    assert [float(row["people"]) for row in read_csv("out/sweep.csv")] == [60, 120, 180]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"storeys.count": 0}, "storeys.count: must be at least 1"),
        (
            {"storeys.corridors.west-wing.to": "wets"},
            "storeys.corridors.west-wing.to: there is no place on a storey called 'wets'; did "
            "you mean 'west'",
        ),
        (
            {"storeys.corridors.west-wing.people": 1000},
            "storeys.corridors.west-wing.people: the density",
        ),
        (
            {"storeys.stairs.north": {"width": 1, "riser": 0.18, "tread": 0.28}},
            "storeys.stairs.north: there is no place",
        ),
        (
            {"storeys.except.2.corridors.west-wing.widht": 1},
            "storeys.except.2.corridors.west-wing.widht: unknown key",
        ),
        (
            {"corridors.west-wing-2.people": 1000},
            "storeys.except.2.corridors.west-wing.people: the density",
        ),
        ({"storeys.except.third": {"height": 4}}, "storeys.except.third: is no storey"),
        ({"storeys.except.2.count": 4}, "belongs to the whole building"),
        ({"places": {"hall-2": [0, 0]}}, "places.hall-2: is the name of a storey's part"),
        ({"exits": ["west-00"]}, "did you mean 'west-0'"),
    ],
)
def test_bad_input_names_the_key_as_it_was_written(changes, words):
    with pytest.raises(hughes.ScenarioError) as error:
        hughes.Scenario(**tower(3)).with_changes(changes)
    assert words in str(error.value)


def test_an_exception_above_the_top_is_noticed():
    (warning,) = run(**tower(1, rooms=TRICKLE, **{"except": {3: {"height": 4}}})).summary[
        "warnings"
    ]
    assert "storeys.except.3 has no effect" in warning

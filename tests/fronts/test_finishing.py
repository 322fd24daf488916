"""Front tracking always finishes, and says what it gave up for that."""

import pytest
from facilities import demanding_floor
from support import TRACKED, shipped

import hughes
from hughes._outcomes import summary_of


def stairwell(storeys, **numerics):
    changes = {"corridor.span": [0, 11.56 * storeys], "rooms.0.people": 50, "time": None}
    changes |= {"corridor.sections.0.span": changes["corridor.span"]}
    changes |= {"rooms.0.at": [11.56 * (n + 1) for n in range(storeys)]}
    return shipped("stairwell", numerics=TRACKED | numerics).with_changes(changes)


def behind_late_exits(people, door_width, **keys):
    door = {"door_width": door_width, "opens_at": 30}
    return summary_of(
        hughes.Scenario(
            units="si",
            corridor={"span": [0, 30], "width": 2},
            rooms=[{"at": 5, "people": people, "door_width": 1.2}],
            exits={"left": door, "right": door},
            **keys,
        )
    )


def test_exits_that_open_on_a_standing_queue():
    """An independent prototype gives 67 to 68 s."""
    summary = behind_late_exits(60, 1.2, numerics=TRACKED)
    assert abs(summary["evacuation_time"] - 67.5) <= summary["time_error"] < 1.5
    assert (summary["levels"], summary["mass_error"] < 1e-9) == (512, True)
    assert "reaction_time" not in "".join(summary["warnings"])


@pytest.mark.parametrize("seed", range(1, 10))
def test_demanding_floors_finish_and_lose_nobody(seed):
    summary = summary_of(hughes.Scenario(**demanding_floor(seed), numerics=TRACKED))
    assert summary["mass_error"] < 1e-9
    assert summary["time_error"] if summary["status"] == "evacuated" else summary["trapped"]


def test_a_long_run_takes_fewer_levels_and_says_so(monkeypatch):
    monkeypatch.setattr("hughes._simulation.simulate._QUICK_EVENTS", 20_000)
    quick, full = (hughes.simulate(stairwell(12, **own)) for own in ({}, {"levels": 512}))
    levels = quick.summary["levels"]
    assert 16 <= levels < full.summary["levels"] == 512
    assert [f"took {levels} levels" in warning for warning in quick.summary["warnings"]] == [True]
    assert full.summary["warnings"] == []
    assert abs(quick.evacuation_time - full.evacuation_time) <= quick.time_error

    quick.save("run", plots=False)
    assert hughes.simulate("run/scenario.yaml").summary == quick.summary | {"warnings": []}
    rows = hughes.sweep(stairwell(12), {"rooms.0.people": [50]}, jobs=1).rows
    assert (rows[0]["levels"], rows[0]["evacuation_time"]) == (levels, quick.evacuation_time)


def test_default_settings_meet_no_limit_of_events(monkeypatch):
    monkeypatch.setattr("hughes._simulation.simulate._QUICK_EVENTS", 10)
    monkeypatch.setattr("hughes._readers.limits.EVENTS", 10)
    assert summary_of(stairwell(3))["status"] == "evacuated"


def test_waves_pass_idle_doors_unchanged():
    """Empty rooms change nothing."""
    scenario = shipped("corridor", numerics=TRACKED)
    rooms = [{"at": list(range(3, 60, 3)), "people": 0, "door_width": 1}]
    plain, lined = summary_of(scenario), summary_of(scenario.with_changes({"rooms": rooms}))
    assert lined["evacuation_time"] == pytest.approx(plain["evacuation_time"], rel=1e-5)
    assert lined["mass_error"] < 1e-11


def test_exits_that_open_on_a_queue_do_not_hold_up_the_grid_either():
    cells = 512
    numerics = {"cells": cells, "check": False}
    summary = behind_late_exits(150, 0.9, turning_curve={"reaction_time": 2}, numerics=numerics)
    usual_steps = summary["evacuation_time"] * 1.34 / (0.45 * 30 / cells)
    assert summary["evacuation_time"] >= 30 + 150 / (2 * 0.78)
    assert summary["steps"] < 2 * usual_steps + 16 * cells


@pytest.mark.parametrize(("seed", "levels"), [(403, 64), (403, 128), (304, 64), (520, 256)])
def test_a_jam_leaves_no_lasting_error_in_the_balance(seed, levels):
    """Its huge cost must not keep the curve on an exit that then stands idle."""
    scenario = hughes.Scenario(**demanding_floor(seed), numerics={"check": False})
    tracked = scenario.with_changes(
        {"numerics.method": "front-tracking", "numerics.levels": levels}
    )
    on_the_grid = summary_of(scenario.with_changes({"numerics.cells": 256}))["evacuation_time"]
    assert summary_of(tracked)["evacuation_time"] == pytest.approx(on_the_grid, rel=0.05)

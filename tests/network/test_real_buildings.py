"""Buildings whose answers are known by hand, or must not depend on how they are drawn."""

import math
import re

import pytest
from networks import corridor
from support import METHODS, TESTS, run

import hughes

STEPS = {"riser": 0.17, "tread": 0.29}
# By the SFPE Handbook: the free speed on these steps, and the greatest flow for each metre.
ON_STEPS = 0.863 * math.sqrt(0.29 / 0.17) * (1 - 0.266 * 0.54)
LEVEL_FLOW = 1.4 / (4 * 0.266)


def building(name, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return hughes.load_scenario(TESTS / "network" / "buildings" / f"{name}.yaml", changes)


def summary(name, **changes):
    return hughes.simulate(building(name, **changes)).summary


def warning(result, words):
    """The one warning with these words, or None."""
    (found,) = [text for text in result["warnings"] if words in text] or [None]
    return found


@pytest.mark.parametrize("method", METHODS)
def test_a_wide_exit_passes_all_that_its_corridors_bring(method):
    line = summary("wide-door-line")["evacuation_time"]
    assert 300 / (1.5 * LEVEL_FLOW) + 25 < line < 195
    for name, walk_past in (("wide-door", None), ("wide-door-line", True)):
        result = summary(name, numerics__method=method, turning_curve__walk_past=walk_past)
        assert result["evacuation_time"] == pytest.approx(line, abs=2)


def test_a_narrow_exit_still_limits_them():
    result = summary("wide-door", exits__door={"capacity": 1})
    assert result["evacuation_time"] == pytest.approx(600 + 25, abs=3)


def test_a_stair_is_as_long_as_its_steps_need():
    slope = 30 * math.hypot(0.17, 0.29) / 0.17
    lone = {"rooms": [{"at": "foot", "people": 0.1, "capacity": 0.1}]}
    for changes in (
        {},
        {"corridors__stair__length": 35},
        {"places": None, "corridors__stair__rise": 30},
    ):
        result = summary("steep-stair", **lone, **changes)
        assert result["evacuation_time"] == pytest.approx(slope / ON_STEPS + 1, abs=0.1)
        assert bool(warning(result, "its steps need")) == ("corridors__stair__length" in changes)
    assert summary("steep-stair")["evacuation_time"] == pytest.approx(95, abs=0.5)


@pytest.mark.parametrize(("run_across", "is_steep"), [(3, True), (140, True), (160, False)])
def test_a_steep_slope_without_stairs_is_warned_of(run_across, is_steep):
    result = summary("steep-stair", corridors__stair__stairs=None, places__top=[run_across, 0, 0])
    assert bool(warning(result, "steeper than 1 in 5")) == is_steep


def test_a_climb_names_the_factor_that_slows_it():
    plain = summary("steep-stair")
    key, factor = re.search(r"set (\S+) to about ([\d.]+),", warning(plain, "climb 30 m")).groups()
    slower = summary("steep-stair", **{key: float(factor)})
    assert slower["evacuation_time"] == pytest.approx(plain["evacuation_time"] / 0.72, rel=0.01)
    assert not slower["warnings"]
    assert not summary("steep-stair", **{key: 1})["warnings"]
    for top in (-60, -27.5):  # down, and only a little up
        assert not summary("steep-stair", places__top=[3, 0, top])["warnings"]


def test_a_hall_holds_a_queue_however_its_escalators_are_drawn():
    one = {"corridors.esc-2": None, "corridors.esc-1.width": 2}
    one["corridors.esc-1.escalator.capacity"] = "200 persons/min"
    two, joined = (summary("deep-metro", **own)["areas"]["platform"] for own in ({}, one))
    assert joined["cleared"] == pytest.approx(two["cleared"], rel=0.01)


def test_an_area_that_holds_nobody_is_no_floor():
    def result(area):
        places = {"end": {"at": [0, 0], "area": area}, "out": [20, 0]}
        hall = {"from": "end", "to": "out", "width": 2, "people": 60}
        keys = {"corridors": {"hall": hall}, "areas": {"all": {"corridors": "hall"}}}
        return run(units="si", places=places, exits=["out"], **keys).summary

    assert result(200)["areas"] == result(None)["areas"]
    assert warning(result(200), "places.end.area holds nobody")


@pytest.mark.parametrize("method", METHODS)
def test_haze_does_not_lengthen_the_wait_for_a_clear_stair(method):
    result = summary("stadium-haze", numerics__method=method)
    assert result["evacuation_time"] == pytest.approx(496, rel=0.01)


def test_people_who_wait_in_clean_rooms_are_counted():
    corridors = list(building("stadium-haze").corridors)
    smoke = {"law": "fds-evac", "zones": [{"corridor": corridors, "co": 1000}]}
    advice = warning(summary("stadium-haze", smoke=smoke), "exposed: true")
    assert advice.startswith("2100 people wait")
    exposed, sealed = (
        summary("stadium-haze", smoke=smoke, rooms__0__exposed=flag) for flag in (True, False)
    )
    by_hand = 2.764e-5 * 1000**1.036 * exposed["evacuation_time"] / 60  # Purser's rate for CO
    assert exposed["dose"]["max"] == pytest.approx(by_hand, rel=0.02)
    assert not warning(exposed, "exposed")
    assert not warning(sealed, "exposed")


def test_a_few_who_turn_back_are_named():
    assert re.match(
        r"1\.2 people.*storey 2.*dose; set cost: queue-time",
        warning(summary("school-turnback"), "turn back"),
    )
    calm = summary("school-turnback", cost="queue-time")
    assert calm["areas"]["top"]["cleared"] == pytest.approx(122, abs=2)
    assert not warning(calm, "turn back")


def test_a_walkers_error_covers_other_resolutions():
    usual = summary("slow-walker")
    (walker,) = usual["walkers"].values()
    for changes in ({"numerics__levels": 2048}, {"numerics__method": "godunov"}):
        (other,) = summary("slow-walker", **changes, numerics__check=False)["walkers"].values()
        assert abs(other["time"] - walker["time"]) < walker["time_error"]
    assert usual["time_inside"]["max_error"] < 1  # as the walker is far from the last


@pytest.mark.slow
def test_stairs_side_by_side_are_widened_together():
    scenario = building("school-two-stairs", cost="queue-time")
    wider = scenario.with_changes({f"storeys.stairs.{one}.width": 1.32 for one in ("west", "east")})
    saved = hughes.simulate(scenario).evacuation_time - hughes.simulate(wider).evacuation_time
    together = hughes.assess(scenario).summary["widened_together"]
    assert together["parts"] == ["the stair west", "the stair east"]
    assert together["saved"] == pytest.approx(saved, abs=0.5)


def test_widening_a_line_leaves_its_forecourts_alone():
    """Where a door limits the flow, a wider corridor can only shorten the walk to it."""
    changes = {"turning_curve__walk_past": True, "exits__door__door_width": 0.9}
    scenario = building("wide-door-line", **changes)
    rows = hughes.assess(scenario).summary["widened"]
    (row,) = (row for row in rows if row["part"] == "the corridor")
    held = scenario.with_changes({"corridor.width": 1.65, "corridor.junction_widths": [1.5]})
    saved = hughes.simulate(scenario).evacuation_time - hughes.simulate(held).evacuation_time
    assert row["saved"] == pytest.approx(saved, abs=1e-6)
    assert abs(saved) < 0.5


def test_check_says_where_each_figure_came_from(cli):
    text = cli("check", TESTS / "network" / "buildings" / "steep-stair.yaml").stdout
    _, length, source, rise, _, capacity, _, walk, law = re.split(r"  +", text.splitlines()[-1])
    assert (source, rise, law) == ("rise and steps", "30", "stairs")
    assert float(length) == pytest.approx(30 * math.hypot(0.17, 0.29) / 0.17, rel=1e-3)
    assert float(walk) == pytest.approx(float(length) / ON_STEPS, rel=1e-3)
    assert float(capacity) == pytest.approx(1.5 * 0.863 * (29 / 17) ** 0.5 / 1.064, rel=2e-3)


def test_an_escalator_with_no_capacity_is_told_what_it_needs():
    def ride(capacity):
        up = corridor("foot", "top", 20, escalator={"speed": 0.5, "capacity": capacity})
        rooms = [{"at": "foot", "people": 100, "capacity": 10}]
        return run(units="si", corridors={"up": up}, rooms=rooms, exits=["top"])

    with pytest.raises(hughes.ScenarioError) as error:
        ride(0)
    advised = re.search(r"like ([^,]+),", str(error.value))[1]
    assert ride(advised).evacuation_time == pytest.approx(100 / 1.25 + 40, abs=1)

"""Clearing times, doses and crowding belong to the floor that the user drew."""

import copy
from functools import cache

import numpy as np
import pytest
from networks import corridor, network, random_network, rewritten, tower
from support import METHODS, run

import hughes
from hughes._analysis.occupancy import Occupancy
from hughes._simulation.simulate import Request, checked_run

ESCALATOR = corridor("foot", "top", 15, 1, doors=[{"at": "from", "capacity": 1.25}])
PLATFORMS = {
    "end": {"west": corridor("w", "foot", 100, 8, people=400)},
    "middle": {
        "west": corridor("w", "foot", 50, 8, people=200),
        "east": corridor("foot", "e", 50, 8, people=200),
    },
}
STUB = {"stub": corridor("foot", "store", 5, 1)}
CO_PER_SECOND = 2.7641667e-5 * 2000**1.036 / 60


def platform(where, more=None, method="front-tracking", **keys):
    names = list(PLATFORMS[where])
    return network(
        PLATFORMS[where] | {"escalator": ESCALATOR} | (more or {}),
        ["top"],
        speed="sfpe",
        areas={"platform": {"corridors": names, "target": 240}, "up": {"corridors": "escalator"}},
        smoke={"law": "fds-evac", "zones": [{"corridor": names, "co": 2000}]},
        numerics={"method": method},
        **keys,
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("more", [None, STUB], ids=["plain", "stub"])
@pytest.mark.parametrize("where", PLATFORMS)
def test_400_people_who_leave_at_75_a_minute_need_320_seconds(where, more, method):
    summary = run(**platform(where, more, method)).summary
    area, dose = summary["areas"]["platform"], summary["dose"]
    assert area["cleared"] == pytest.approx(320.5, abs=1.5)
    assert summary["corridors"]["west"]["cleared"] == pytest.approx(320.5, abs=1.5)
    assert (area["target_status"], summary["all_targets_status"]) == ("missed", "missed")
    assert area["remaining_at_target"] == pytest.approx(100, abs=2)
    assert (area["floor"], area["peak_mean_density"]) == pytest.approx((800, 0.5), rel=1e-3)
    assert area["time_at_level"]["E"] == 0 < 250 < area["spot_time_at_level"]["F"]
    # The escalator never holds more than passes at capacity, however long its queue.
    assert summary["areas"]["up"]["peak_density"] < 1.9
    assert dose["people_over"]["0.3"] == pytest.approx(400 - 1.25 * 0.3 / CO_PER_SECOND, abs=2)
    assert dose["max"] == pytest.approx(320 * CO_PER_SECOND, rel=0.005)
    assert 0 < dose["max_error"] < 0.02 * dose["max"]


def test_a_walker_in_the_queue_stays_on_the_platform():
    walker = {"name": "last", "corridor": "west", "at": 0.1, "free_speed": 0.9}
    summary = run(**platform("middle", walkers=[walker])).summary
    walker, on_the_escalator = summary["walkers"]["last"], 14 / 0.9
    assert walker["time"] == pytest.approx(321 + on_the_escalator, abs=walker["time_error"])
    assert walker["dose"] / CO_PER_SECOND == pytest.approx(walker["time"] - on_the_escalator, abs=1)
    assert summary["areas"]["platform"]["cleared"] == pytest.approx(320, rel=0.02)


def test_a_place_s_stated_area_is_floor_of_those_who_come_to_it():
    places = {"w": {}, "e": {}, "top": {}, "foot": {"area": 200}}
    areas = run(**platform("middle", places=places)).summary["areas"]
    assert areas["platform"]["peak_mean_density"] == pytest.approx(400 / 1000, rel=1e-3)
    assert areas["up"]["floor"] == pytest.approx(15, rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_storey_is_clear_once_its_people_are_past_the_forecourt(method):
    """The 60 people leave by two doors at the stairs' tops, which pass 0.25 persons/s each."""
    flight = {"width": 1, "length": 9, "riser": 0.18, "tread": 0.28}
    flight["doors"] = [{"at": "from", "capacity": 0.25}]
    keys = tower(
        2, stairs={"west": flight, "east": flight}, **{"except": {2: {"rooms.0.people": 0}}}
    )
    storey = run(**keys, numerics={"method": method}).summary["storeys"]["1"]
    assert storey["cleared"] == pytest.approx(26 / 1.199 + 120, abs=1 + storey["time_error"])
    assert storey["time_error"] < 3


def test_a_queue_that_the_floor_cannot_hold_gets_a_warning_whose_advice_works():
    corridors = {
        "hall": corridor("a", "b", 30, 12, people=300),
        "link": corridor("b", "hub", 2, 12),
        "side": corridor("c", "hub", 5, 1, people=1),
        "way": corridor("hub", "out", 9, 1, doors=[{"at": "from", "capacity": 0.5}]),
    }
    scenario = hughes.Scenario(**network(corridors, ["out"]))
    (warning,) = hughes.simulate(scenario).summary["warnings"]
    assert "link" in warning
    assert "places.hub.area" in warning
    assert hughes.simulate(scenario.with_changes({"places.hub.area": 40})).summary["warnings"] == []


@pytest.mark.parametrize("method", METHODS)
def test_junctions_on_the_way_add_no_cost(method):
    """Someone starts in each side corridor, so all five places are junctions."""
    stops = ["hall", *(f"j{n}" for n in range(5)), "near"]
    corridors = {f"n{n}": corridor(stops[n], stops[n + 1], 20 / 6) for n in range(6)}
    corridors |= {f"s{n}": corridor(f"d{n}", f"j{n}", 3, people=1) for n in range(5)}
    corridors["far"] = corridor("hall", "far", 22)
    rooms = [{"at": "hall", "people": 20, "capacity": 0.5}]
    keys = network(corridors, ["near", "far"], rooms=rooms, cost="constant")
    assert run(**keys, numerics={"method": method}).summary["exits"]["far"]["out"] < 1e-6


def test_widening_a_corridor_does_not_resize_its_junction():
    corridors = {
        "west": corridor("hub", "W", 10, people=20),
        "east": corridor("hub", "E", 14, people=20),
        "stub": corridor("hub", "cupboard", 5),
        "office": corridor("hub", "desk", 5, people=0.01),
    }
    exits = {"W": {"door_width": 1}, "E": {"door_width": 1}}
    rooms = [{"at": "hub", "people": 100, "capacity": 4}]
    scenario = hughes.Scenario(**network(corridors, exits, rooms=rooms))
    saved = {row["part"]: row for row in hughes.assess(scenario, jobs=1).summary["widened"]}
    assert saved["the corridor stub"]["saved"] == pytest.approx(0, abs=1e-6)
    assert saved["the corridor office"]["within_error"]
    again = hughes.simulate(scenario.with_changes(saved["the corridor office"]["changes"]))
    assert again.evacuation_time == saved["the corridor office"]["evacuation_time"]


def furnished(seed):
    """A calm network with an area for each corridor, and carbon monoxide in every other one."""
    keys = random_network(seed, is_eventful=False) | {"cost": "constant"}
    names = list(keys["corridors"])
    zones = [{"corridor": name, "co": 500 * (1 + n)} for n, name in enumerate(names[::2])]
    areas = {name: {"corridors": [name]} for name in names}
    return keys | {"areas": areas, "smoke": {"law": "fds-evac", "zones": zones}}


def with_a_dead_end(keys, seed):
    first = keys["corridors"][f"c{seed % len(keys['corridors'])}"]["to"]
    loose = [(first, "x", 6), ("x", "y", 2), ("x", "z", 2), ("y", "z", 2)]
    more = {
        f"dead-{n}": corridor(start, end, 4, width) for n, (start, end, width) in enumerate(loose)
    }
    return keys | {"corridors": keys["corridors"] | more}


def cut_in_two(keys, seed):
    keys = copy.deepcopy(keys)
    for name, one in list(keys["corridors"].items()):
        if one["length"] > 8 and not one.keys() & {"crowd", "sections", "doors", "rooms"}:
            one["length"] /= 2
            keys["corridors"][f"{name}-on"], one["to"] = (
                one | {"from": f"{name}-cut"},
                f"{name}-cut",
            )
            keys["areas"][name]["corridors"].append(f"{name}-on")
            for zone in (zone for zone in keys["smoke"]["zones"] if zone["corridor"] == name):
                zone["corridor"] = [name, f"{name}-on"]
    return keys


def renamed_and_reversed(keys, seed):
    marked = {name: one | {"was": name} for name, one in keys["corridors"].items()}
    corridors = rewritten(keys | {"corridors": marked}, seed)["corridors"]
    new = {one.pop("was"): name for name, one in corridors.items()}
    zones = [zone | {"corridor": new[zone["corridor"]]} for zone in keys["smoke"]["zones"]]
    areas = {name: {"corridors": new[name]} for name in keys["areas"]}
    return keys | {
        "corridors": corridors,
        "areas": areas,
        "smoke": keys["smoke"] | {"zones": zones},
    }


@cache
def as_drawn(seed):
    return run(**furnished(seed)).summary


@pytest.mark.slow
@pytest.mark.parametrize("rewrite", [with_a_dead_end, cut_in_two, renamed_and_reversed])
@pytest.mark.parametrize("seed", range(8))
def test_what_must_not_matter_does_not(seed, rewrite):
    one, other = as_drawn(seed), run(**rewrite(furnished(seed), seed)).summary
    for name, area in one["areas"].items():
        same = other["areas"][name]
        assert abs(area["cleared"] - same["cleared"]) <= area["time_error"] + same["time_error"]
        assert area["peak_mean_density"] == pytest.approx(same["peak_mean_density"], abs=0.02)
    errors = one["dose"]["max_error"] + other["dose"]["max_error"]
    assert abs(one["dose"]["max"] - other["dose"]["max"]) <= errors
    for name, exit in one["exits"].items():
        assert exit["out"] == pytest.approx(other["exits"][name]["out"], abs=0.002 * one["people"])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_the_areas_head_counts_add_up_to_the_people_inside(seed, method):
    keys = random_network(seed) | {"rooms": [], "numerics": {"method": method, "check": False}}
    areas = {name: {"corridors": name} for name in keys["corridors"]}
    driver, series = checked_run(hughes.Scenario(**keys, areas=areas), Request(), "points")[1:3]
    occupancy = Occupancy(driver)
    counted = sum(occupancy.presence(area.spans).people for area in driver.problem.areas)
    inside = np.interp(occupancy.t, series.t, series.remaining - series.waiting)
    assert counted == pytest.approx(inside, abs=0.01 * driver.problem.people + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_area_clears_sooner_than_its_people_can_leave_it(seed):
    """The area is all that lies before the exits' doors."""
    keys = random_network(seed, is_eventful=False) | {"rooms": []}
    keys["exits"] = {name: {"capacity": 0.4} for name in keys["exits"]}
    summary = run(**keys, areas={"all": {"corridors": list(keys["corridors"])}}).summary
    area, least = summary["areas"]["all"], summary["people"] / (0.4 * len(keys["exits"]))
    assert area["cleared"] + area["time_error"] >= least * (1 - 2e-4)


def test_the_slowest_route_is_one_that_somebody_could_have_walked():
    """Nobody overtakes in the queue, so the last out is the last who came to the hub."""
    corridors = {
        "early": corridor("a", "hub", 200, people=5),
        "late": corridor("b", "hub", 10),
        "long": corridor("hub", "out", 100, doors=[{"at": 50, "capacity": 0.5}]),
    }
    rooms = [{"at": "b", "people": 100, "capacity": 5}]
    for delay, first in ((0, "early"), (170, "late")):
        rooms[0]["delay"] = delay
        route = run(**network(corridors, ["out"], rooms=rooms)).summary["slowest_route"]
        assert [step["corridor"] for step in route] == [first, "long"]

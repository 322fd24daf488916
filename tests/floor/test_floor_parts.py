"""Each part of a floor, against a hand calculation or the same thing on a line."""

import numpy as np
import pytest
import shapely
from floors import SFPE_FLOW, SFPE_SPEED, UNCHECKED, door, flow_between, room, summary_of, two_doors
from support import TRACKED, run

import hughes

DOOR_FLOW = 0.9 * SFPE_FLOW
ALONG_A_ZONE = 0.35 / 2 * 8 * 1.25  # people within half a spacing of an edge across the room
WEST_THIRD = {"box": [0, 0, 3, 8]}


def outs(summary):
    return [exit["out"] for exit in summary["exits"].values()]


def test_a_capacity_and_a_table_of_them():
    keys = room(exits={"east": door(10, 3.4, 10, 4.6, capacity=0.5)})
    assert summary_of(keys)["evacuation_time"] == pytest.approx(200, rel=0.005)
    keys["exits"]["east"]["capacity"] = [[0, 1], [10, 0], [30, 0.5]]
    assert summary_of(keys)["evacuation_time"] == pytest.approx(30 + 90 / 0.5, rel=0.005)


@pytest.mark.parametrize("cost", ["inverse-speed", "constant"])
def test_people_turn_from_an_exit_that_closes(cost):
    summary = summary_of(two_doors(west={"closes_at": 10}, cost=cost))
    assert outs(summary)[0] == pytest.approx(10 * DOOR_FLOW, rel=0.03)
    assert summary["evacuation_time"] == pytest.approx(100 / DOOR_FLOW - 10, rel=0.02)


@pytest.mark.parametrize("cost", ["inverse-speed", "constant"])
def test_people_wait_at_an_exit_that_will_open(cost):
    result = run(**room(exits={"east": door(10, 3.4, 10, 4.6, opens_at=40)}, cost=cost))
    assert result.density_at((9, 4), 39) > 3.5
    assert result.evacuation_time == pytest.approx(40 + 100 / DOOR_FLOW, rel=0.02)


def test_nobody_waits_for_a_shut_exit_while_another_is_open():
    result = run(**two_doors(west={"opens_at": 500}))
    assert outs(result.summary) == pytest.approx([0, 100], abs=0.02)


@pytest.mark.parametrize("exit", [{"closes_at": 20}, {"capacity": [[0, 5], [20, 0]]}])
def test_those_behind_the_last_exit_are_trapped(exit):
    summary = summary_of(room(exits={"east": door(10, 3.4, 10, 4.6, **exit)}))
    assert (summary["status"], summary["stall_time"]) == ("stalled", pytest.approx(20, abs=0.1))
    assert summary["trapped"] == pytest.approx(100 - 20 * DOOR_FLOW, rel=0.01)
    assert "trapped" in summary["warnings"][-1]


def test_a_queue_at_a_spent_exit_ends_the_run_too():
    summary = summary_of(two_doors(west={"capacity": [[0, 5], [10, 0]]}), numerics=UNCHECKED)
    assert summary["status"] == "stalled"
    assert summary["trapped"] == pytest.approx(100 - sum(outs(summary)), abs=0.02)


@pytest.mark.parametrize("delay", [None, 30])
@pytest.mark.parametrize("margin", [0, 0.15])
def test_a_part_that_is_cut_off_is_named_and_its_people_are_trapped(margin, delay):
    floor = {"box": [0, 0, 10, 8], "walls": [[[2.5, 0], [2.5, 8]]], "margin": margin}
    summary = summary_of(room(floor=floor, crowd=[{"people": 100, "delay": delay}]))
    assert (summary["status"], summary["trapped"]) == ("stalled", pytest.approx(25, abs=0.01))
    assert "cut off from every exit" in summary["warnings"][0]
    assert "(1.25, 4)" in summary["warnings"][0]


def test_obstacles_that_touch_at_a_corner_let_nobody_through():
    floor = {
        "box": [0, 0, 10, 8],
        "margin": 0,
        "obstacles": [{"box": [3, 0, 4, 4]}, {"box": [4, 4, 5, 8]}],
    }
    assert summary_of(room(floor=floor, crowd=[WEST_THIRD | {"people": 9}]))[
        "trapped"
    ] == pytest.approx(9)


def test_a_penalty_moves_the_turning_curve_by_half_its_walk():
    exits = {"west": door(0, 0, 0, 2, penalty=4), "east": door(20, 0, 20, 2)}
    keys = room(floor={"box": [0, 0, 20, 2]}, exits=exits, cost="constant", crowd=[{"people": 40}])
    assert outs(summary_of(keys))[0] == pytest.approx(2 * (10 - 2 * SFPE_SPEED), abs=0.4)
    exits["west"]["penalty"] = 1000
    assert outs(summary_of(keys, cost=None))[0] == 0


def test_the_constant_cost_keeps_a_crowd_at_its_nearest_exit():
    keys = two_doors(crowd=[WEST_THIRD | {"people": 70}])
    nearest, choosing = summary_of(keys, cost="constant"), summary_of(keys)
    assert outs(nearest) == pytest.approx([70, 0], abs=0.01)
    assert nearest["evacuation_time"] == pytest.approx(70 / DOOR_FLOW, rel=0.02)
    assert choosing["evacuation_time"] < 0.75 * nearest["evacuation_time"]


def test_zones_split_the_crowd_as_they_are_drawn():
    keys = two_doors(turning_curve={"zones": {"east": {"box": [2, 0, 10, 8]}}})
    summary = summary_of(keys)
    assert summary["mode"] == "prescribed"
    assert outs(summary) == pytest.approx([20, 80], abs=ALONG_A_ZONE)
    assert summary["evacuation_time"] == pytest.approx(80 / DOOR_FLOW, rel=0.03)
    free = hughes.Scenario(**keys).with_changes({"turning_curve.mode": "self-consistent"})
    assert outs(hughes.simulate(free).summary) == pytest.approx([50, 50], abs=4)


def test_a_zone_keeps_its_exit_when_that_closes():
    zones = {"zones": {"west": {"box": [0, 0, 5, 8]}}}
    summary = summary_of(two_doors(west={"closes_at": 10}, turning_curve=zones))
    assert summary["trapped"] == pytest.approx(50 - 10 * DOOR_FLOW, abs=ALONG_A_ZONE)


def test_a_zone_behind_another_exits_stream_is_refused():
    with pytest.raises(
        hughes.ScenarioError, match=r"zones.east: has no way to its exit from \([012]\."
    ):
        run(**two_doors(turning_curve={"zones": {"east": {"box": [0, 0, 2, 2]}}}))


def test_an_exit_inside_passes_people_all_round():
    keys = room(exits={"stair": {"circle": [5, 4, 0.4]}}, crowd=[{"people": 200}])
    result = run(**keys)
    assert result.summary["exits"]["stair"]["width"] == pytest.approx(0.8 * np.pi, rel=0.002)
    assert flow_between(result, 10, 45) == pytest.approx(0.8 * np.pi * SFPE_FLOW, rel=0.03)


def test_an_exits_shape_may_cover_the_end_of_a_corridor():
    keys = room(
        floor={"box": [0, 0, 20, 2]},
        exits={"end": {"box": [19, -1, 21, 3]}},
        crowd=[{"density": 2}],
    )
    summary = summary_of(keys)
    assert (summary["people"], summary["exits"]["end"]["width"]) == pytest.approx((76, 1.7))
    assert summary["evacuation_time"] == pytest.approx(76 / (1.7 * SFPE_FLOW), rel=0.03)


def test_a_line_near_the_edge_is_moved_onto_it():
    near, on = (summary_of(room(exits={"east": door(x, 3.4, x, 4.6)})) for x in (10.04, 10))
    assert near["evacuation_time"] == pytest.approx(on["evacuation_time"], rel=1e-6)


def test_a_door_that_ends_in_a_corner_keeps_to_its_own_wall():
    keys = room(floor={"box": [0, 0, 10, 8], "margin": 0}, exits={"east": door(9.96, 0, 9.96, 1)})
    assert summary_of(keys)["exits"]["east"]["width"] == pytest.approx(1)


def test_a_wall_may_divide_a_door():
    floor = {"box": [0, 0, 10, 8], "walls": [[[8, 4], [10, 4]]]}
    summary = summary_of(room(floor=floor, exits={"east": door(10, 2.8, 10, 5.2)}))
    assert summary["exits"]["east"]["width"] == pytest.approx(2 * 0.9, abs=1e-3)
    assert summary["t90"] == pytest.approx(45 / DOOR_FLOW, rel=0.03)


def test_a_delay_shifts_the_whole_run():
    prompt, late = (summary_of(room(crowd=[{"people": 100, "delay": t}])) for t in (None, 25))
    assert late["evacuation_time"] == pytest.approx(prompt["evacuation_time"] + 25, abs=0.3)


def test_those_with_a_delay_take_up_no_floor_but_count_in_their_area():
    crowd = [{"people": 20, "delay": {"min": 20, "max": 120}}]
    result = run(**room(crowd=crowd, areas={"west": WEST_THIRD | {"target": 70}}))
    assert result.density_at((5, 4), 19) == 0
    assert np.interp([10, 70], result.t, result.waiting) == pytest.approx([20, 10], abs=0.01)
    west = result.summary["areas"]["west"]
    assert west["peak_mean_density"] == pytest.approx(20 / 80, rel=0.03)
    assert west["target_status"] == "missed"
    assert west["remaining_at_target"] == pytest.approx(3, abs=0.2)
    assert 120 < west["cleared"] < 120 + 3 / SFPE_SPEED + west["time_error"]


def test_an_area_is_not_clear_before_the_crowd_has_passed_it():
    floor, exits = {"box": [0, 0, 30, 2]}, {"end": door(30, 0, 30, 2)}
    areas = {"middle": {"box": [14, 0, 16, 2], "target": 2}}
    keys = room(floor=floor, exits=exits, crowd=[{"box": [0, 0, 4, 2], "people": 2}], areas=areas)
    middle = summary_of(keys)["areas"]["middle"]
    assert middle["target_status"] == "missed"
    assert abs(middle["cleared"] - 15.85 / SFPE_SPEED) < middle["time_error"]


def test_those_who_do_not_fit_wait_and_the_run_says_so():
    summary = summary_of(room(crowd=[{"density": 3.7}]))
    assert summary["people"] == pytest.approx(80 * 3.7)
    assert "do not fit" in summary["warnings"][0]
    assert summary["evacuation_time"] == pytest.approx(80 * 3.7 / DOOR_FLOW, rel=0.02)


@pytest.mark.parametrize(("capacity", "flow"), [(0.5, 0.5), (None, 0.7 * SFPE_FLOW)])
def test_a_room_feeds_people_in(capacity, flow):
    rooms = [door(0, 3.5, 0, 4.5, people=40, delay=10, capacity=capacity)]
    result = run(**room(crowd=[], rooms=rooms, exits={"east": door(10, 0, 10, 8)}))
    waiting = np.interp([10, 15, 40], result.t, result.waiting)
    assert waiting[0] == pytest.approx(40, abs=0.05)
    assert (waiting[1] - waiting[2]) / 25 == pytest.approx(flow, rel=0.02)
    assert result.evacuation_time == pytest.approx(10 + 40 / flow + 10 / SFPE_SPEED, rel=0.05)


@pytest.mark.parametrize(
    "law",
    [{"stairs": {"riser": 0.18, "tread": 0.28}}, {"speed": {"law": "sfpe", "free_speed": 0.6}}],
)
def test_a_section_is_that_of_a_line(law):
    floor = {"box": [0, 0, 30, 2.3], "sections": [{"box": [15, 0, 22, 2.3], **law}]}
    crowd = [{"box": [0, 0, 14, 2.3], "people": 60}]
    own = summary_of(room(floor=floor, exits={"end": door(30, 0, 30, 2.3)}, crowd=crowd))
    corridor = {"span": [0, 30], "width": 2, "sections": [{"span": [15, 22], **law}]}
    line = run(
        units="si",
        speed="sfpe",
        corridor=corridor,
        exits={"left": "wall"},
        crowd=[{"span": [0, 14], "people": 60}],
        numerics=TRACKED,
    )
    assert own["t90"] == pytest.approx(line.summary["t90"], rel=0.02)


@pytest.mark.parametrize("form", ["speed", "flux"])
def test_a_law_that_is_not_concave(form):
    """The flux r exp(-7.5 r^2) has its maximum at r = 1 / sqrt(15), and a line refuses it."""
    law = {form: lambda r: np.exp(-7.5 * r**2) * (r if form == "flux" else 1)}
    keys = {
        "floor": {"box": [0, 0, 4, 4]},
        "exits": {"door": door(4, 1.5, 4, 2.5)},
        "crowd": [{"density": 0.3}],
    }
    result = run(**keys, **law)
    assert flow_between(result, 5, 20) == pytest.approx(np.exp(-0.5) / 15**0.5, rel=0.02)
    assert result.summary["peak_density"] <= 1
    with pytest.raises(hughes.ScenarioError, match="must be zero at the jam"):
        run(crowd=[], **law)
    with pytest.raises(hughes.ScenarioError, match="single maximum"):
        run(**keys, speed=lambda r: 1.2 + np.cos(20 * r))


def test_functions_give_the_results_of_the_named_laws():
    keys = two_doors(speed="greenshields", crowd=[WEST_THIRD | {"people": 90}], numerics=UNCHECKED)
    named = summary_of(keys, cost={"slope": 5})
    own = summary_of(keys, speed=lambda r: 1.34 * (1 - r / 5.4), cost=lambda r: 1 + 5 * r / 5.4)
    assert [own["t90"], *outs(own)] == pytest.approx([named["t90"], *outs(named)], rel=1e-3)


def test_shapes_may_be_shapelys():
    hall = shapely.box(0, 0, 10, 8).difference(shapely.box(4, 3, 5, 5))
    exits = {"east": shapely.LineString([(10, 3.4), (10, 4.6)])}
    own = hughes.Scenario(**room(floor=hall, exits=exits, crowd=[{"polygon": hall, "density": 1}]))
    result = hughes.simulate(own)
    assert result.summary["people"] == pytest.approx(78)
    assert result.density_at(shapely.Point(4.5, 4), 0) == 0
    assert result.evacuation_time == pytest.approx(78 / DOOR_FLOW, rel=0.02)
    assert hughes.Scenario(**own.to_dict()) == own


def test_the_last_whole_person_of_a_large_crowd_comes_after_the_evacuation_time():
    summary = summary_of(room(), time={"empty_fraction": 0.1})
    assert summary["evacuation_time"] == pytest.approx(90 / DOOR_FLOW, rel=0.01)
    assert summary["last_person_time"] == pytest.approx(99.5 / DOOR_FLOW, rel=0.01)


@pytest.mark.parametrize(("target", "status"), [(60, "missed"), (85, "too-close"), (120, "met")])
def test_a_target(target, status):
    assert summary_of(room(), time={"target": target})["target_status"] == status

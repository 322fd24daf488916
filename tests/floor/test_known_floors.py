"""Floors beside hand calculations, the line's solutions, and two independent solvers."""

import numpy as np
import pytest
from floors import SFPE_FLOW, SFPE_SPEED, UNCHECKED, door, flow_between, moved, room, summary_of
from support import TRACKED, converged, run, shipped

import hughes

CASES = {case["name"]: case for case in converged("floors")}


def beyond(value, ends):
    return max(ends[0] - value, value - ends[1], 0)


@pytest.mark.slow
def test_the_reference_floors():
    misses, bars = [], []
    for name, case in CASES.items():
        summary = summary_of(case["scenario"])
        time, error = summary["evacuation_time"], summary["time_error"]
        assert beyond(time, case["evacuation_time"]) <= error, name
        assert abs(time - np.mean(case["evacuation_time"])) <= error, name
        for key in ("t50", "t90"):
            assert beyond(summary[key], case[key]) < 0.03 * summary[key], (name, key)
        for exit, shares in case["shares"].items():
            assert beyond(summary["exits"][exit]["out"] / summary["people"], shares) < 0.02, name
        misses.append(beyond(time, case["evacuation_time"]) / time)
        bars.append(error / time)
    assert np.median(misses) < 0.02
    assert max(misses) < 0.1
    assert np.median(bars) < 0.08


@pytest.mark.parametrize("angle", [0, 7, 15, 30, 45, 77, 200])
@pytest.mark.parametrize("slant", [0, 3, 8])
def test_a_doors_steady_flow_at_any_angle(angle, slant):
    """The door is turned with its room, and its wall is also slanted against the lattice."""
    along = np.array([slant, 8]) / np.hypot(slant, 8)
    middle = np.array([10 + slant / 2, 4])
    floor = {"polygon": [[-5, 0], [10, 0], [10 + slant, 8], [-5, 8]]}
    keys = room(floor=floor, exits={"east": door(*middle - 0.6 * along, *middle + 0.6 * along)})
    result = run(**moved(keys, angle), numerics=UNCHECKED)
    assert result.summary["exits"]["east"]["width"] == pytest.approx(0.9, abs=1e-6)
    assert flow_between(result, 15, 70) == pytest.approx(0.9 * SFPE_FLOW, rel=0.02)


@pytest.mark.parametrize("gap", [0.4, 0.5, 0.6])
@pytest.mark.parametrize("kind", ["wall", "wedge"])
def test_a_gap_that_is_narrower_than_the_spacing_passes_its_own_flow(kind, gap):
    parts = {
        "wall": {"walls": [[[6, 0], [6, 8 - gap]]]},
        "wedge": {"obstacles": [{"polygon": [[5, 0], [7, 0], [6.1, 8 - gap]]}]},
    }
    people = 120 * (gap - 0.3) * SFPE_FLOW
    keys = room(
        floor={"box": [0, 0, 10, 8], **parts[kind]},
        exits={"east": door(10, 1, 10, 7)},
        crowd=[{"box": [0, 0, 5, 8], "people": people}],
    )
    summary, by_hand = summary_of(keys), 120 + 4 / SFPE_SPEED
    assert summary["evacuation_time"] == pytest.approx(by_hand, rel=0.1)
    assert abs(summary["evacuation_time"] - by_hand) <= summary["time_error"]


def test_one_door_takes_the_time_of_the_hand_calculation():
    summary = summary_of(CASES["one-door"]["scenario"])
    assert summary["evacuation_time"] == pytest.approx(100 / (0.9 * SFPE_FLOW), rel=0.02)


@pytest.mark.parametrize("angle", [0, 20, 45, 90])
def test_a_strip_is_the_papers_corridor(angle):
    keys = {
        "floor": {"box": [-1, 0, 1, 0.2]},
        "exits": {"left": door(-1, 0, -1, 0.2), "right": door(1, 0, 1, 0.2)},
        "crowd": [
            {"box": [-1, 0, 0.3, 0.2], "density": 0.6},
            {"box": [0.3, 0, 1, 0.2], "density": 0.9},
        ],
    }
    summary = summary_of(moved(keys, angle), numerics={"spacing": 0.025})
    assert summary["evacuation_time"] == pytest.approx(3.063, rel=0.02)
    assert abs(summary["evacuation_time"] - 3.063) < summary["time_error"]
    assert summary["exits"]["left"]["out"] / summary["people"] == pytest.approx(0.543, abs=0.01)


def test_a_wedge_is_a_line_that_narrows():
    near, middle, far = (x * np.tan(np.radians(15)) for x in (4, 14, 24))
    floor = {"polygon": [[4, -near], [24, -far], [24, far], [4, near]], "margin": 0}
    crowd = [{"polygon": [[14, -middle], [24, -far], [24, far], [14, middle]], "density": 1}]
    keys = room(floor=floor, exits={"tip": door(4, -near, 4, near)}, crowd=crowd, speed="weidmann")
    assert summary_of(keys)["t90"] == pytest.approx(41.9, rel=0.03)


def test_a_thin_crowd_takes_the_walk_from_the_far_corner():
    summary, walk = summary_of(CASES["thin-hall"]["scenario"]), np.hypot(29.85, 9) / SFPE_SPEED
    assert walk - 0.5 < summary["evacuation_time"] < walk + min(summary["time_error"], 2)


def test_two_passages_agrees_with_hughes2d():
    summary = hughes.simulate(shipped("two-passages")).summary
    assert [summary[key] for key in ("t50", "t90")] == pytest.approx([19.4, 29.6], rel=0.015)
    assert abs(summary["t99"] - 33.4) < summary["time_error"]


def test_a_channel_has_the_lines_solution_at_every_y():
    """Until t = 7 the rear is a shock at x = 0.3 t, and the fan is (1 - (x - 5) / t) / 2."""
    keys = {"floor": {"box": [0, 0, 10, 5]}, "exits": {"end": door(10, 0, 10, 5)}}
    result = run(**keys, crowd=[{"box": [0, 0, 5, 5], "density": 0.7}])
    x = np.linspace(0.02, 9.98, 250)
    exact = np.where(x < 0.3 * 4, 0, ((1 - (x - 5) / 4) / 2).clip(0, 0.7))
    for y in np.linspace(0.05, 4.95, 9):
        density = result.density_at(np.column_stack((x, np.full(len(x), y))), 4)
        assert np.abs(density - exact).mean() < 0.025, y
    line = {
        "corridor": {"span": [0, 10], "width": 5},
        "exits": {"left": "wall"},
        "numerics": TRACKED,
    }
    line = run(**line, crowd=[{"span": [0, 5], "density": 0.7}])
    assert result.summary["t90"] == pytest.approx(line.summary["t90"], rel=0.02)
    assert abs(result.evacuation_time - line.evacuation_time) < result.time_error


@pytest.mark.slow
@pytest.mark.parametrize(
    "move",
    [{"angle": 33}, {"mirror": True}, {"shift": (5e6, -7e5)}, {"angle": 270, "mirror": True}],
)
@pytest.mark.parametrize("name", ["door-and-turn", "slow-gate", "two-passages"])
def test_moving_a_floor_changes_nothing_beyond_the_error(name, move):
    one, other = (
        summary_of(keys)
        for keys in (CASES[name]["scenario"], moved(CASES[name]["scenario"], **move))
    )
    assert other["people"] == pytest.approx(one["people"])
    assert abs(one["evacuation_time"] - other["evacuation_time"]) <= min(
        one["time_error"], other["time_error"]
    )


@pytest.mark.parametrize("margin", [0, 0.15])
def test_a_wall_in_one_piece_or_two(margin):
    one, two = (
        summary_of(room(floor={"box": [0, 0, 10, 8], "walls": walls, "margin": margin}))
        for walls in ([[[7, 0], [7, 6]]], [[[7, 0], [7, 2.3]], [[7, 6], [7, 2.3]]])
    )
    assert one["evacuation_time"] == pytest.approx(two["evacuation_time"], rel=1e-3)


@pytest.mark.parametrize("margin", [0, 0.15])
def test_the_potential_of_an_empty_floor_is_the_walk_round_a_wall(margin):
    floor = {"box": [0, 0, 10, 8], "walls": [[[5, 0], [5, 6]]], "margin": margin}
    result = run(**room(floor=floor, exits={"east": door(10, 0, 10, 2, penalty=3)}, crowd=[]))
    tip, jamb = np.array([5 - margin, 6 + margin]), np.array([10 - margin, 2 - margin])
    walk = np.hypot(*tip - (1, 1)) + np.hypot(*jamb - tip - (2 * margin, 0)) + 3 * margin
    assert result.potential_at((1, 1), 0) == pytest.approx(3 + walk / SFPE_SPEED, rel=0.02)
    toward = (tip - (1, 1)) / np.hypot(*tip - (1, 1))
    assert result.direction_at((1, 1), 0) == pytest.approx(toward, abs=0.05)
    assert result.direction_at([(9, 1), (20, 1)], 0) == pytest.approx(
        np.array([[1, 0], [0, 0]]), abs=0.02
    )
    assert result.potential_at((20, 1), 0) == np.inf


@pytest.mark.parametrize(
    ("speed", "density"), [("weidmann", 1.0), ("weidmann", 2.5), ("sfpe", 1.5)]
)
def test_a_long_crowded_tunnel_does_not_flutter(speed, density):
    """With the plain eikonal update, these are 4 to 8 % late, and later still on a finer mesh."""
    floor, crowd = {"box": [0, 0, 100, 3], "margin": 0}, {"density": density}
    keys = room(speed=speed, floor=floor, exits={"end": door(100, 0, 100, 3)}, numerics=UNCHECKED)
    own = summary_of(keys, crowd=[{"box": [0, 0, 80, 3], **crowd}])
    line = {
        "corridor": {"span": [0, 100], "width": 3},
        "exits": {"left": "wall"},
        "numerics": TRACKED,
    }
    line = run(units="si", speed=speed, **line, crowd=[{"span": [0, 80], **crowd}])
    assert own["evacuation_time"] == pytest.approx(line.evacuation_time, rel=0.015)


@pytest.mark.parametrize(
    ("floor", "exit", "walk"),
    [
        ({"box": [0, 0, 40, 4]}, door(40, 0, 40, 4), 39.85),
        ({"box": [0, 0, 40, 1.5]}, door(40, 0, 40, 1.5), 39.85),
        ({"box": [0, 0, 12, 40]}, door(12, 0, 12, 4), 11.85),
        (
            {"box": [0, 0, 20, 10], "walls": [[[10, 0], [10, 8]]]},
            door(20, 0, 20, 2),
            np.hypot(9.7, 8) + 0.3 + np.hypot(9.7, 6.3) + 0.15,
        ),
    ],
    ids=["wide", "narrow", "across", "round a wall"],
)
def test_the_error_covers_the_lateness_of_a_thin_crowd(floor, exit, walk):
    crowd = [{"box": [0, 0, 4, 1.5], "people": 0.5}]
    summary = summary_of(room(floor=floor, exits={"end": exit}, crowd=crowd))
    assert 0 < summary["evacuation_time"] - walk / SFPE_SPEED < summary["time_error"]


def test_the_tip_of_a_thin_wall_holds_nobody_back():
    """A queue that builds up beyond the wall raises the potential all round its tip."""
    floor = {"box": [0, 0, 10, 8], "walls": [[[3, 0], [3, 4]], [[6, 8], [6, 5]]], "margin": 0}
    keys = room(floor=floor, exits={"east": door(10, 3.4, 10, 4.6, opens_at=20)})
    summary, through_door = summary_of(keys), 100 / (1.2 * SFPE_FLOW)
    assert summary["t99"] == pytest.approx(20 + 0.99 * through_door, rel=0.005)
    assert summary["status"] == "evacuated"

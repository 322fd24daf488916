"""A floor's bottleneck, maps and studies, against hand calculations."""

import re

import numpy as np
import pytest
from floors import SFPE_FLOW, SFPE_SPEED, UNCHECKED, door, moved, room, summary_of, two_doors
from support import ROOT

import hughes
from hughes._scenario.interface import floor_of

DOOR_FLOW = 0.9 * SFPE_FLOW
COARSE = {"spacing": 0.5}
#: All stand nearer the west door. With equal doors, the best split halves their time.
LOPSIDED = two_doors(crowd=[{"box": [0, 0, 4.5, 8], "people": 100}], numerics=COARSE)


def test_a_width_lies_about_the_middle_and_a_shift_moves_a_shape():
    keys = room(
        floor={"box": [0, 0, 10, 8], "obstacles": [{"box": [1, 1, 2, 2], "shift": [3, 0.5]}]},
        exits={"east": door(10, 3.4, 10, 4.6, width=3, shift=[0, 1])},
    )
    problem = floor_of(hughes.Scenario(**keys))
    corners = np.tile(problem.origin, 2)
    assert problem.exit_lines[0].bounds + corners == pytest.approx([10, 3.65, 10, 6.35])
    column = problem.outline.difference(problem.drawn)
    assert column.bounds + corners == pytest.approx([4, 1.5, 5, 2.5], abs=1e-3)


def test_a_width_that_does_not_fit_is_refused():
    with pytest.raises(hughes.ScenarioError, match=r"exits\.east\.width"):
        hughes.Scenario(**room(exits={"east": door(10, 3.4, 10, 4.6, width=9)}))


@pytest.mark.parametrize("angle", [0, 37])
@pytest.mark.parametrize("x", [6, 9])
def test_an_inner_door_is_the_bottleneck(angle, x):
    walls = [[[x, 0], [x, 3.5]], [[x, 4.5], [x, 8]]]
    keys = room(
        floor={"box": [0, 0, 10, 8], "walls": walls},
        exits={"east": door(10, 2, 10, 6)},
        crowd=[{"box": [0, 0, 6, 8], "people": 80}],
        numerics=UNCHECKED,
    )
    summary = summary_of(moved(keys, angle))
    worst, place = summary["bottleneck"], (x + 4j) * np.exp(1j * np.radians(angle))
    assert (worst["kind"], worst["width"]) == ("narrowing", pytest.approx(1, abs=0.03))
    assert worst["point"] == pytest.approx([place.real, place.imag], abs=0.3)
    assert worst["duration"] == pytest.approx(80 / (0.7 * SFPE_FLOW), rel=0.1)


def test_the_narrower_of_two_exits_holds_the_queue_and_a_thin_crowd_has_none():
    keys = two_doors(east={"width": 3}, cost="constant", numerics=UNCHECKED)
    assert summary_of(keys)["bottleneck"]["name"] == "west"
    assert summary_of(keys, crowd=[{"people": 3}])["bottleneck"] is None


@pytest.mark.parametrize("spacing", [0.22, 0.26, 0.3])
def test_a_dense_crowd_in_the_open_is_no_queue_at_a_passage(spacing):
    # The disc starts above the critical density, in a room that is 7 wide.
    path = ROOT / "scenarios/two-passages.yaml"
    scenario = hughes.load_scenario(path, {"numerics": {"spacing": spacing, **UNCHECKED}})
    queues = hughes.simulate(scenario).summary["queues"]
    widths = [queue["width"] for queue in queues if queue["kind"] == "narrowing"]
    assert widths == pytest.approx([1, 1], abs=0.03)


def test_the_maps_of_a_band_that_walks_down_a_strip():
    # Below 0.54 persons/m2 all walk at the free speed, so the band of 10 m keeps its shape.
    keys = room(
        floor={"box": [0, 0, 30, 3], "margin": 0},
        exits={"east": door(30, 0, 30, 3)},
        crowd=[{"box": [5, 0, 15, 3], "density": 0.5}],
        numerics={"spacing": 0.15, **UNCHECKED},
    )
    hughes.simulate(hughes.Scenario(**keys)).save("run", plots=False)
    grid = hughes.load_result("run").density_map
    behind, ahead = ((len(grid.y) // 2, grid.x.searchsorted(x)) for x in (2, 20))
    assert grid.last_occupied[behind] == grid.highest[behind] == 0
    assert grid.highest[ahead] == pytest.approx(0.5, rel=0.05)
    assert 0 <= grid.last_occupied[ahead] - 15 / SFPE_SPEED < 1
    seconds = grid.time_at_level[:, *ahead]
    assert seconds[2] == pytest.approx(10 / SFPE_SPEED, abs=1)  # at Fruin's level C
    assert not seconds[3:].any()


def test_the_trapped_are_never_mapped_as_gone():
    keys = room(floor={"box": [0, 0, 10, 8], "walls": [[[4, 0], [4, 8]]]}, numerics=UNCHECKED)
    grid = (result := hughes.simulate(hughes.Scenario(**keys))).density_map
    west, east = grid.last_occupied[len(grid.y) // 2, grid.x.searchsorted([2, 9.5])]
    assert west == np.inf
    assert east == pytest.approx(60 / DOOR_FLOW, rel=0.08)
    assert len(result.plot_maps().axes) > 7


def test_compare_finds_the_zones_that_share_the_doors():
    zones = {"zones": {"east": {"box": [0, 0, 10, 8]}}}
    study = hughes.compare(hughes.Scenario(**LOPSIDED, turning_curve=zones))
    times = {row["strategy"]: row["evacuation_time"] for row in study.summary["strategies"]}
    least = 50 / DOOR_FLOW
    assert study.summary["lower_bound"] == pytest.approx(least, rel=0.002)
    assert times["nearest-exit"] == pytest.approx(2 * least, rel=0.04)
    assert 2 * least < times["prescribed"] < 2 * least + 10 / SFPE_SPEED
    assert least < times["best-fixed-split"] < least + 5.5 / SFPE_SPEED + 1
    assert least < times["self-consistent"] < 1.3 * least
    plans = [axes for axes in study.plot().axes if axes.images and axes.get_legend()]
    assert len(plans) == 4


def test_the_lower_bound_allows_for_the_walk():
    keys = room(floor={"box": [-30, 0, 10, 8]}, crowd=[{"box": [-30, 0, -28, 8], "people": 2}])
    summary = hughes.compare(hughes.Scenario(**keys, numerics=COARSE)).summary
    assert 37 / SFPE_SPEED < summary["lower_bound"] < 40.2 / SFPE_SPEED


def test_assess_loses_and_widens_each_exit():
    keys = two_doors(cost="constant", numerics=COARSE, east={"width": 2.1})
    summary = hughes.assess(hughes.Scenario(**keys), jobs=1).summary
    lost = {"east": 100 / DOOR_FLOW, "west": 50 / DOOR_FLOW}
    assert summary["exit_lost"] == pytest.approx(lost, rel=0.04)
    west, east = summary["widened"]
    assert (west["part"], west["within_error"], east["within_error"]) == (
        "the exit west",
        False,
        True,
    )
    assert west["saved"] == pytest.approx(50 / SFPE_FLOW * (1 / 0.9 - 1 / 1.5), abs=west["error"])


@pytest.mark.slow
def test_optimize_finds_the_widest_door():
    scenario = hughes.Scenario(**room(numerics=COARSE))
    best = hughes.optimize(scenario, {"exits.east.width": (1, 2.1)}, jobs=1).scenario
    assert hughes.simulate(best).evacuation_time == pytest.approx(50 / DOOR_FLOW, rel=0.05)


@pytest.mark.slow
def test_calibrate_finds_a_doors_width_from_its_counts():
    times = np.arange(5, 50, 5.0)
    counts = np.column_stack((times, 1.5 * SFPE_FLOW * times))
    np.savetxt("counts.csv", counts, "%g", ",", header="time,count", comments="")
    scenario = hughes.Scenario(**room(numerics=COARSE, observed={"file": "counts.csv"}))
    fit = hughes.calibrate(scenario, {"exits.east.width": (1, 3)}, jobs=1)
    assert fit.parameters["exits.east.width"] == pytest.approx(1.8, rel=0.03)


@pytest.mark.slow
def test_the_validation_page_has_what_floors_give(monkeypatch):
    """To renew the page: python benchmarks/validation.py"""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import floor_validation

    page = (ROOT / "docs" / "validation.md").read_text("utf-8")
    pages = floor_validation.section(), page[page.index("## Floors\n") :]
    made, written = (re.sub(r"[-+]?\d[\d.]*", "", one) for one in pages)
    assert made == written
    # Rounding on another processor moves a time within its error, and a flow by its last digit.
    made, written = (np.array(re.findall(r"([\d.]+) \xb1 ([\d.]+)", one), float) for one in pages)
    assert (abs(made - written)[:, 0] <= written[:, 1]).all()
    made, written = (np.array(re.findall(r"([\d.]+) \([-+]", one), float) for one in pages)
    assert made == pytest.approx(written, abs=0.11)


def test_an_exit_in_a_corner_grows_to_one_side():
    scenario = hughes.Scenario(**room(exits={"east": door(10, 0, 10, 1.2)}, numerics=COARSE))
    (row,) = hughes.assess(scenario, jobs=1).summary["widened"]
    assert row["changes"] == {"exits.east.width": 1.8, "exits.east.shift": [0, 0.3]}
    assert row["evacuation_time"] == pytest.approx(100 / (1.5 * SFPE_FLOW), rel=0.04)

"""A floor in every command, in its files, and stepped by hand."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray
from floors import SFPE_FLOW, door, room, two_doors
from PIL import Image
from support import SCENARIOS, TESTS, read_csv

import hughes

DOOR_FLOW = 0.9 * SFPE_FLOW
EVERYTHING = two_doors(
    west={"closes_at": 20},
    floor={"box": [0, 0, 10, 8], "obstacles": [{"box": [4, 3, 6, 5]}], "walls": [[[8, 8], [8, 6]]]},
    crowd=[{"people": 40}, {"circle": [2, 2, 1], "people": 5, "delay": {"max": 20}}],
    rooms=[door(2, 8, 3, 8, people=5)],
    areas={"west": {"box": [0, 0, 3, 8], "target": 60}},
    observed={"exits": {"west": 20, "east": 30}},
    time={"snapshots": [0, 10], "target": 60},
)


@pytest.fixture
def plan():
    Path("plan.yaml").write_text(hughes.Scenario(**EVERYTHING, name="plan").to_yaml())
    return "plan.yaml"


def test_a_saved_floor_opens_whole_and_repeats(plan):
    (result := hughes.simulate(plan)).save("run", plots=False)
    for saved in (hughes.load_result("run"), pickle.loads(pickle.dumps(result))):
        assert (saved.summary, saved.scenario) == (result.summary, result.scenario)
        np.testing.assert_equal(
            [saved.t, saved.waiting, saved.out], [result.t, result.waiting, result.out]
        )
        np.testing.assert_equal(saved.profiles, result.profiles)
        np.testing.assert_equal(saved.density_map, result.density_map)
        assert saved.density_at((9, 4), 5.5) == result.density_at((9, 4), 5.5) > 1
    assert hughes.simulate("run/scenario.yaml").summary == result.summary


@pytest.mark.slow
def test_the_fixture_of_a_floor_opens(cli):
    saved = hughes.load_result(shutil.copytree(TESTS / "fixtures" / "format-1-floor", "run"))
    assert saved.summary == json.loads(Path("run/summary.json").read_text())
    assert (
        abs(hughes.simulate(saved.scenario).evacuation_time - saved.evacuation_time)
        < saved.time_error
    )
    assert "overview.png, areas.png" in cli("plot", "run").output


@pytest.mark.parametrize("name", ["profiles.nc", "density.nc", "timeseries.csv"])
def test_a_damaged_file_is_named(plan, name):
    hughes.simulate(plan).save("run", plots=False)
    Path("run", name).write_bytes(Path("run", name).read_bytes()[:3000])
    with pytest.raises(hughes.ScenarioError, match=name):
        hughes.load_result("run")


def test_xarray_opens_the_density_with_the_walls_masked(plan):
    (result := hughes.simulate(plan)).save("run", plots=False)
    with xarray.open_dataset("run/density.nc") as data:
        density, pixel = data.density, np.diff(data.x)[0] * np.diff(data.y)[0]
        assert density.dims == ("t", "y", "x")
        assert density.sel(x=5, y=4, method="nearest").isnull().all()
        walking = np.interp(data.t, result.t, result.remaining - result.waiting)
        assert pixel * density.sum(("x", "y")).values == pytest.approx(walking, abs=0.1 * 40)


@pytest.mark.slow
def test_the_commands_draw_a_floor(plan, cli):
    cli("check", plan, "--plan")
    text = cli("simulate", plan, "--animate").output
    assert "50 people" in text
    assert "meets the target" in text
    for name in ("plan.png", "overview.png", "areas.png", "maps.png", "animation.gif"):
        with Image.open(f"outputs/plan/{name}") as image:
            assert np.asarray(image.convert("L")).std() > 10
    result = hughes.load_result("outputs/plan")
    assert np.nanmax(result.plot_map().get_array()) == pytest.approx(
        result.summary["peak_density"], rel=0.1
    )


def test_the_overview_draws_the_turning_curve_between_equal_doors():
    figure = hughes.simulate(hughes.Scenario(**two_doors(cost="constant"))).plot()
    for axes in figure.axes[:4]:
        (curve,) = axes.collections[-1].get_segments()
        assert curve[:, 0] == pytest.approx(5, abs=0.35)
        assert np.ptp(curve[:, 1]) > 7


def test_the_overview_marks_each_queue_while_it_stands():
    # The west door's queue is gone after 60 / DOOR_FLOW = 51 s, before the others set off.
    crowd = [{"box": [0, 0, 4, 8], "people": 60}, {"box": [6, 0, 10, 8], "people": 90, "delay": 60}]
    figure = hughes.simulate(hughes.Scenario(**two_doors(crowd=crowd, cost="constant"))).plot()
    marked_at = {
        text.get_text(): float(axes.get_title().split()[2])
        for axes in figure.axes[:4]
        for text in axes.texts
    }
    assert marked_at["queue: west"] < 51
    assert marked_at["bottleneck: east"] > 60


def test_a_sweep_over_a_doors_width(cli):
    Path("room.yaml").write_text(hughes.Scenario(**room(name="room")).to_yaml())
    cli("sweep", "room.yaml", "--vary", "exits.east.line.1.1=4.6,5.5", "--jobs", 2)
    times = [float(row["evacuation_time"]) for row in read_csv("outputs/room/sweep.csv")]
    assert times == pytest.approx([100 / DOOR_FLOW, 50 / DOOR_FLOW], rel=0.03)


def test_convergence_refines_the_mesh(cli):
    Path("room.yaml").write_text(
        hughes.Scenario(**two_doors(name="room", cost="constant")).to_yaml()
    )
    assert "best shares" in cli("convergence", "room.yaml", "--spacings", "0.25,0.5,0.35").output
    summary = json.loads(Path("outputs/room/convergence.json").read_text())
    assert [row["spacing"] for row in summary["rows"]] == [0.5, 0.35, 0.25]
    assert abs(summary["evacuation_time"] - 50 / DOOR_FLOW) < summary["evacuation_time_error"]
    assert (
        abs(summary["shares"]["west"]["value"] - 0.5) <= summary["shares"]["west"]["error"] < 0.06
    )
    assert Path("outputs/room/convergence.png").exists()


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (["simulate", "--people"], "--people is not available on a floor yet"),
        (["convergence", "--cells", "64,128"], "a floor has no cells; refine it by --spacings"),
        (["convergence", "--spacings", "0.3,fine"], "two or more different spacings"),
    ],
)
def test_what_a_floor_cannot_do_is_refused(plan, cli, command, words):
    assert words in cli(command[0], plan, *command[1:], code=2).output
    assert not Path("outputs").exists()


@pytest.mark.parametrize(
    "attempt",
    [
        lambda result: result.xi,
        lambda result: result.curves,
        lambda result: result.plot_profiles(),
        lambda result: result.plot_fronts(),
        lambda result: result.density_at(3, 0),
        lambda result: result.density_at(3, 4, 0),
        lambda result: hughes.Simulation(result.scenario).balance,
        lambda result: hughes.Simulation(result.scenario).advance(1, xi=3),
    ],
)
def test_a_floor_has_no_axis(attempt):
    with pytest.raises(hughes.ScenarioError, match="a floor"):
        attempt(hughes.simulate(hughes.Scenario(**room(time={"end": 1}))))


def test_a_floor_is_stepped_and_takes_capacities():
    steered = hughes.Simulation(hughes.Scenario(**room()))
    steered.advance(10, capacity={"east": 0.5})
    assert steered.out["east"] == pytest.approx(5, rel=0.01)
    steered.advance(300, capacity={"east": 0})
    profile = steered.profile
    assert (steered.status, profile.t) == ("running", 310)
    assert profile.areas @ profile.density == pytest.approx(steered.remaining)
    assert steered.result().summary["remaining"] == pytest.approx(steered.remaining, rel=1e-9)
    while steered.status == "running":
        steered.advance(7, capacity={"east": None})
    result = steered.result()
    assert result.evacuation_time == pytest.approx(310 + 95 / DOOR_FLOW, abs=1)
    assert result.summary["final_time"] == pytest.approx(steered.t)


@pytest.mark.slow
def test_a_line_loads_nothing_of_a_floors_geometry():
    code = f"import hughes, sys; hughes.simulate({str(SCENARIOS / 'corridor.yaml')!r}).save('run')"
    code += "; print([name for name in ('shapely', 'scipy.spatial') if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray
from PIL import Image
from support import TESTS, TRACKED, TWO_LEVELS, read_csv, run, shipped

import hughes


def assert_same_run(one, other):
    assert (one.summary, one.scenario) == (other.summary, other.scenario)
    for name in (
        "t",
        "xi",
        "remaining",
        "out_left",
        "out_right",
        "density_map",
        "profiles",
        "fronts",
    ):
        np.testing.assert_equal(getattr(one, name), getattr(other, name))


@pytest.mark.parametrize(
    "make",
    [
        lambda: shipped("measured"),
        lambda: shipped("tunnel", turning_curve__start=100),
        lambda: shipped("tunnel", numerics=TRACKED),
        lambda: hughes.Scenario(crowd=[]),
        lambda: hughes.Scenario(crowd=[], numerics=TRACKED),
        lambda: hughes.Scenario(crowd=TWO_LEVELS, time={"end": 0}),
        lambda: hughes.Scenario(
            crowd=TWO_LEVELS, speed=lambda r: 1 - r**2, cost=lambda r: 1 / (1 - r)
        ),
    ],
)
def test_a_saved_run_opens_whole_and_its_scenario_repeats_it(make):
    result = hughes.simulate(make())
    assert all(path.exists() for path in result.save("run"))
    assert_same_run(hughes.load_result("run"), result)
    assert_same_run(hughes.simulate("run/scenario.yaml"), result)


def test_other_programs_can_read_the_files():
    result = hughes.simulate(shipped("corridor"))
    result.save("run", plots=False)
    assert list(read_csv("run/timeseries.csv")[0]) == [
        "t",
        "xi",
        "remaining",
        "out_left",
        "out_right",
    ]
    assert list(read_csv("run/profiles.csv")[0]) == ["t", "x_left", "x_right", "density"]
    with xarray.open_dataset("run/density.nc") as data:
        assert data.density.dims == ("t", "x")
        assert [data[name].units for name in ("t", "x", "density")] == ["s", "m", "m-2"]
        assert float(data.density[0].mean()) * 60 * 3 == pytest.approx(276)


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_figure_formats(kind, start):
    run(crowd=TWO_LEVELS).save("run", figure_format=kind)
    assert Path(f"run/overview.{kind}").read_bytes().startswith(start)


def test_the_animation_moves():
    run(crowd=TWO_LEVELS, numerics={"cells": 8}).save("run", plots=False, animate=True)
    with Image.open("run/animation.gif") as gif:
        assert gif.n_frames > 10


def test_every_axis_has_a_label_with_its_unit():
    labels = {
        text
        for axes in hughes.simulate(shipped("corridor")).plot().axes
        for text in (axes.get_xlabel(), axes.get_ylabel())
    }
    assert labels >= {"position x (m)", "time t (s)", "density (persons/m\xb2)", "flow (persons/s)"}


RELEASED = {
    "format-1/run": {},
    "format-1-facility/godunov": {},
    "format-1-facility/front-tracking": {"numerics.method": "front-tracking"},
}


def assert_holds(new, old, path=()):
    """A later release may add keys."""
    if isinstance(old, dict):
        for key in old.keys() - {"version", "warnings"}:
            assert_holds(new[key], old[key], (*path, key))
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for index, item in enumerate(old):
            assert_holds(new[index], item, (*path, index))
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old), path


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_run_opens_whole(name, cli):
    fixture = TESTS / "fixtures" / name
    shutil.copytree(fixture, "run")
    saved, series = hughes.load_result("run"), read_csv("run/timeseries.csv")
    assert saved.summary == json.loads(Path("run/summary.json").read_text())
    columns = {"t": saved.t, "remaining": saved.remaining, "xi": saved.xi}
    columns |= {f"out_{exit}": out for exit, out in saved.out.items()}
    columns |= {"waiting": saved.waiting} if saved.scenario.rooms else {}
    for column, values in columns.items():
        assert values.tolist() == [float(row[column]) for row in series]
    assert sum(len(p.density) for p in saved.profiles) == len(read_csv("run/profiles.csv"))
    if RELEASED[name]:
        assert len(saved.fronts.t_start) == len(read_csv("run/fronts.csv"))
    assert saved.scenario == hughes.load_scenario(fixture.parent / "scenario.yaml", RELEASED[name])
    assert not cli("plot", "run", "--report").stderr
    assert Path("run/overview.png").exists()


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_run_repeats(name):
    saved = hughes.load_result(shutil.copytree(TESTS / "fixtures" / name, "run"))
    expected = saved.summary
    if RELEASED[name]:
        # That release saw a room's queue late at few levels. The last room's stands from 2 s,
        # when people get ready faster than its door lets them out, until 12 have passed at 1 a s.
        expected["queues"][-1]["duration"] = pytest.approx(12, abs=1e-3)
        del expected["steps"]  # events are work, not a result
    # Processors round differently, and the root-finder may then stop elsewhere within its
    # tolerance. The count of those who turn round adds those small moves up. A flow is a
    # difference of two counts, so its rounding goes with the exit's greatest flow.
    expected["turned"] = pytest.approx(expected["turned"], rel=1e-8)
    for name, exit in expected.get("exits", {}).items():
        exit["flow"] = [pytest.approx(one, abs=1e-8 * exit["peak_flow"]) for one in exit["flow"]]
        expected["exit_flow"] |= {name: exit["flow"]} if name in ("left", "right") else {}
    assert_holds(hughes.simulate(saved.scenario).summary, expected)


@pytest.mark.parametrize("cell", ["7.5", '"a note, in words"'])
@pytest.mark.parametrize("name", ["timeseries.csv", "profiles.csv", "fronts.csv", "people.csv"])
@pytest.mark.parametrize("example", ["corridor", "office-floor"])
def test_columns_are_read_by_their_header(example, name, cell):
    scenario = shipped(example, numerics={"method": "front-tracking", "levels": 16})
    hughes.simulate(scenario, people=True).save("run", plots=False)
    before = Path("run", name).read_text()
    header, *rows = before.splitlines()
    Path("run", name).write_text(f"new,{header}\n" + "".join(f"{cell},{row}\n" for row in rows))
    hughes.load_result("run").save("again", plots=False)
    is_kept = (name, cell) == ("timeseries.csv", "7.5")
    assert Path("again", name).read_text() == (Path("run", name).read_text() if is_kept else before)


def test_a_newer_format_is_refused():
    run(crowd=[]).save("run", plots=False)
    Path("run/summary.json").write_text('{"format": 2}')
    with pytest.raises(hughes.ScenarioError, match=r"format 2 is newer.*upgrade"):
        hughes.load_result("run")


@pytest.mark.parametrize("kept", [0, 0.5])
@pytest.mark.parametrize("name", ["summary.json", "timeseries.csv", "profiles.csv", "density.nc"])
def test_a_damaged_file_is_named(name, kept):
    run(crowd=TWO_LEVELS, numerics={"cells": 64}).save("run", plots=False)
    content = Path("run", name).read_bytes()
    Path("run", name).write_bytes(content[: int(kept * len(content))])
    with pytest.raises(hughes.ScenarioError, match=name):
        hughes.load_result("run")


def test_a_run_saved_in_format_1_can_run_again_in_place(cli):
    shutil.copytree(TESTS / "fixtures" / "format-1" / "run", "run")
    before = hughes.load_result("run")
    cli("simulate", "run/scenario.yaml", "--out", "run", "--no-plots")
    assert hughes.load_result("run").evacuation_time == pytest.approx(before.evacuation_time)

"""Every command on a network, and the files that they write."""

import json
from pathlib import Path

import numpy as np
import pytest
from networks import corridor, network
from support import SCENARIOS, TESTS, contents, converged, read_csv, run, shipped

import hughes
from hughes._output.network_positions import positions_of
from hughes._scenario.interface import network_of

OFFICE = SCENARIOS / "office-floor.yaml"
ODD = '=a, "b" \u00e9$'


def odd_network(**keys):
    corridors = {
        ODD: corridor("hall", "street", 12, people=30),
        "back": corridor("yard", "bend", 7, 1.5),
        "bend": corridor("hall", "bend", 5, crowd=[{"span": [1, 3], "density": 2}]),
    }
    return network(
        corridors, {"street": {"capacity": 1}, "hall": {"capacity": 0.4}, "yard": {}}, **keys
    )


@pytest.mark.parametrize("method", ["front-tracking", "godunov"])
def test_a_saved_run_opens_whole_and_repeats(method):
    result = run(
        **odd_network(numerics={"method": method, "cells": 200}, time={"snapshots": [0, 5]})
    )
    result.save("one", plots=False)
    loaded = hughes.load_result("one")
    assert loaded.summary == result.summary
    for part in ("curves", "density_map", "fronts"):
        for mine, theirs in zip(
            getattr(loaded, part) or (), getattr(result, part) or (), strict=True
        ):
            assert np.array_equal(mine, theirs)
    assert all(
        np.array_equal(a.edges, b.edges)
        for a, b in zip(loaded.profiles, result.profiles, strict=True)
    )
    hughes.simulate("one/scenario.yaml").save("two", plots=False)
    assert contents("one") == contents("two")


def test_the_tables_and_the_netcdf_file_name_the_corridor():
    xarray = pytest.importorskip("xarray")
    run(**odd_network()).save("run", plots=False)
    rows = [
        row for row in read_csv("run/profiles.csv") if float(row["t"]) == 0 < float(row["density"])
    ]
    (group,) = (row for row in rows if row["corridor"] == "bend")
    assert [float(group[key]) for key in ("x_left", "x_right", "density")] == [1, 3, 2]
    assert f"'{ODD}" in {row["corridor"] for row in rows}
    assert f"xi_{ODD}" in read_csv("run/timeseries.csv")[0]
    assert "corridor" in read_csv("run/fronts.csv")[0]
    with xarray.open_dataset("run/density.nc") as data:
        start = data.density[0]
        bend = start[start.corridor == "bend"]
        assert bend.values == pytest.approx(2 * ((bend.distance > 1) & (bend.distance < 3)).values)
        assert ODD in start.corridor.values


def test_density_at_needs_a_corridor():
    with pytest.raises(hughes.ScenarioError, match="did you mean 'back'"):
        run(**odd_network()).density_at(1, 0, "bak")


@pytest.mark.slow
def test_figures(cli):
    cli("simulate", OFFICE, "--animate", "--out", "run", "--set", "numerics.levels=16")
    cli("check", OFFICE, "--plan", "plan.png")
    assert {"overview.png", "fronts.png", "animation.gif"} <= set(contents("run"))
    assert Path("plan.png").stat().st_size > 10_000


def test_a_layout_without_positions_says_so():
    figure = run(**odd_network()).plot()
    assert any("not to scale" in text.get_text() for text in figure.legends[0].get_texts())
    assert positions_of(network_of(shipped("office-floor")).given).note == ""


def test_compare(cli):
    """Seven stairs pass 10.15 persons/s in all, and the best penalties keep each of them full."""
    (platform,) = (case for case in converged("networks") if case["name"] == "long-platform")
    Path("platform.yaml").write_text(json.dumps(platform["scenario"]))
    words = cli("compare", "platform.yaml", "--out", "out").output
    summary = json.loads(Path("out/compare.json").read_text())
    times = {row["strategy"]: row["evacuation_time"] for row in summary["strategies"]}
    assert summary["lower_bound"] == pytest.approx(183 * 9.75 * 1.3 / 10.15, rel=2e-4)
    assert times["nearest-exit"] == pytest.approx(platform["nearest_exit_time"], rel=1e-3)
    assert 1 < times["best-fixed-split"] / summary["lower_bound"] < 1.01
    assert "set by the exit p0, the exit p26" in words
    assert (
        hughes.simulate("out/best-fixed-split/scenario.yaml").evacuation_time
        == times["best-fixed-split"]
    )


def test_compare_keeps_the_prescribed_routes_apart():
    scenario = hughes.Scenario(**odd_network(turning_curve={"shares": {"hall": {"exit": 1}}}))
    results = hughes.compare(scenario).results
    assert list(results) == ["prescribed", "self-consistent", "nearest-exit", "best-fixed-split"]
    assert (
        results["prescribed"].summary["corridors"]["back"]["backward"]
        < results["self-consistent"].summary["corridors"]["back"]["backward"]
    )


def test_sweep_optimize_calibrate_and_convergence(cli):
    """A door of capacity c lets the last of 60 out at 60 / c, plus the walk from the room."""
    hall = {"hall": corridor("room", "street", 12, doors=[{"at": 6, "capacity": 0.5}])}
    keys = network(
        hall, ["street"], speed="sfpe", rooms=[{"at": "room", "people": 60, "capacity": 2}]
    )
    Path("hall.yaml").write_text(json.dumps(keys))
    key, walk = "corridors.hall.doors.0.capacity", 12 / 1.199
    cli("sweep", "hall.yaml", "--vary", f"{key}=0.5,1", "--no-plots", "--out", "out")
    times = [float(row["evacuation_time"]) for row in read_csv("out/sweep.csv")]
    assert times == pytest.approx([120 + walk, 60 + walk], rel=2e-3)
    best = hughes.optimize("hall.yaml", {key: (0.4, 1.2)}, max_runs=20, jobs=1)
    assert (best.summary["parameters"][key], best.summary["lower_bound"]) == pytest.approx(
        (1.2, 50), rel=1e-3
    )
    observed = {"points": [[walk + n / 0.8, n] for n in (10, 30, 50)], "exit": "street"}
    fit = hughes.calibrate(
        hughes.Scenario(**keys, observed=observed), {key: (0.4, 1.2)}, max_runs=80, jobs=1
    )
    assert fit.summary["parameters"][key] == pytest.approx(0.8, rel=0.02)
    study = hughes.convergence("hall.yaml", cells=[64, 128], levels=[16, 32])
    assert study.summary["evacuation_time"] == pytest.approx(120 + walk, rel=1e-3)
    assert study.plot().axes


def test_a_saved_network_of_format_1_opens_whole_and_repeats():
    folder = TESTS / "fixtures" / "format-1-network"
    saved = hughes.load_result(folder)
    assert saved.summary == json.loads((folder / "summary.json").read_text())
    assert saved.density_at(3, 0, "wing-2") == pytest.approx(10 / 12)
    assert len(saved.fronts.t_start) == len(read_csv(folder / "fronts.csv"))
    assert saved.plot().axes
    again = hughes.simulate(saved.scenario)
    assert abs(again.evacuation_time - saved.evacuation_time) <= saved.time_error
    assert "run its scenario's file again" in again.summary["warnings"][0]
    corrected = hughes.simulate(folder / "scenario.yaml").summary["corridors"]["b-stair-1"]
    assert corrected["length"] == pytest.approx(3 * (0.18**2 + 0.28**2) ** 0.5 / 0.18)

import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.stats import qmc
from support import SCENARIOS, journal_rows, read_csv, shipped, start, uniform, wait_for

import hughes
from hughes._studies.statistics import influences, time_quantiles

# Above the critical density, a uniform crowd leaves at t = 4 * density.
DENSE = hughes.Scenario(crowd=uniform(0.6), numerics={"cells": 512})


def test_a_grid_of_two_keys():
    study = hughes.sweep(DENSE, {"speed.free_speed": "1,2", "crowd.0.density": "0.6:0.9:4"})
    points = [(speed, density) for speed in (1, 2) for density in (0.6, 0.7, 0.8, 0.9)]
    assert [(row["speed.free_speed"], row["crowd.0.density"]) for row in study.rows] == points
    times = [row["evacuation_time"] for row in study.rows]
    assert times == pytest.approx([4 * density / speed for speed, density in points], rel=0.005)


@pytest.mark.slow
def test_quantiles_of_samples_cover_the_exact_ones():
    study = hughes.sweep(DENSE, {"crowd.0.density": "uniform(0.6, 0.9)"}, samples=500, seed=3)
    for quantile in study.summary["quantiles"]:
        exact = 4 * (0.6 + 0.3 * quantile["level"])
        assert quantile["value"] == pytest.approx(exact, rel=0.006)
        assert quantile["low"] <= quantile["value"] <= quantile["high"]


def test_confidence_intervals_cover_as_often_as_they_claim():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        rows = [{"status": "evacuated", "evacuation_time": time} for time in random.random(100)]
        median = time_quantiles(rows)[1]
        covered += median["low"] <= 0.5 <= median["high"]
    assert 0.93 <= covered / 400 <= 0.99


def test_normal_samples_follow_their_seed():
    def draws(seed):
        study = hughes.sweep(DENSE, {"crowd.0.density": "normal(0.5,0.05)"}, samples=64, seed=seed)
        return [row["crowd.0.density"] for row in study.rows]

    assert draws(1) == draws(1) != draws(2)
    assert (np.mean(draws(1)), np.std(draws(1))) == pytest.approx((0.5, 0.05), abs=0.004)


def test_unfinished_and_invalid_runs_keep_their_rows():
    scenario = DENSE.with_changes({"time.end": 3.2})
    study = hughes.sweep(scenario, {"crowd.0.density": "uniform(0.6,1.1)"}, samples=128)
    statuses = study.summary["statuses"]
    shares = [statuses[status] / 128 for status in ("evacuated", "end-time", "invalid")]
    assert shares == pytest.approx([0.4, 0.4, 0.2], abs=0.02)
    assert [quantile["value"] is None for quantile in study.summary["quantiles"][2:]] == [True] * 3
    assert "did not empty" in study.summary["warnings"][0]
    assert "above the jam density" in study.summary["warnings"][1]


@pytest.mark.slow
def test_the_table_is_the_same_on_every_back_end():
    scenario = hughes.Scenario(
        crowd=uniform(0.6, (0, 1)), cost=lambda r: 1 + r, numerics={"cells": 99}
    )
    vary = {"crowd.0.density": "uniform(0.1,1.2)", "speed.law": "weidmann,sfpe"}
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) as threads, ProcessPoolExecutor(2, spawn) as processes:
        tables = [
            hughes.sweep(scenario, vary, samples=20, executor=e).rows for e in (threads, processes)
        ]
    tables += [hughes.sweep(scenario, vary, samples=20, jobs=jobs).rows for jobs in (1, 2, 5)]
    assert all(table == tables[0] for table in tables)


@pytest.mark.slow
@pytest.mark.parametrize(
    "vary",
    [
        {"crowd.0.density": "0.5,2"},
        {"crowd.0.density": "2,3"},
        {"cost": "affine,constant"},
        {"crowd.0.span": "[0,1],[-1,0]", "numerics.order": [1, 2]},
        {"numerics.order": [1, 2], "numerics.mesh": "moving,fixed", "cost.slope": 1},
        {"cost.slope": "uniform(0,1)", "numerics.order": [1, 2]},
        {"crowd.0.density": "uniform(2,3)"},
        {"description": "uniform(2,3)", "name": "$a,=b"},
        {"time.end": "uniform(50,60)"},
    ],
    ids=str,
)
def test_every_kind_of_sweep_draws(vary):
    study = hughes.sweep(DENSE.with_changes({"numerics.cells": 8}), vary, jobs=1)
    study.save("out")
    assert len(read_csv("out/sweep.csv")) == study.summary["runs"]
    assert Path("out/sweep.png").exists()


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "nothing varies"),
        ({"cost.slop": "1,2"}, "did you mean 'slope'"),
        ({"crowd.3.density": "1,2"}, "from 0 to 0"),
        ({"cost.slope": "0:1"}, "needs a count"),
        ({"cost.slope": "1:0:5"}, "below HI"),
        ({"cost.slope": "0,5, 1,5"}, "decimal comma"),
        ({"cost.slope": "gauss(0,1)"}, "normal"),
        ({"cost.slope": [np.nan]}, "finite"),
        ({"cost.slope": "0:1:1e9"}, "limit"),
        ({"cost.slope": "0:1:2000", "time.end": "1:2:2000"}, "limit"),
    ],
)
def test_a_bad_spec_is_refused(vary, message):
    with pytest.raises(hughes.ScenarioError, match=message):
        hughes.sweep(DENSE, vary)


def test_varying_the_curve_switches_it_on():
    study = hughes.sweep(shipped("corridor"), {"turning_curve.start": [30, 40]})
    assert study.rows[0]["evacuation_time"] != study.rows[1]["evacuation_time"]
    assert "prescribed mode" in study.summary["warnings"][0]


def test_rows_are_reused_only_for_the_same_inputs():
    def resumed(table, **changes):
        Path("a.csv").write_text(f"x,density\n0,0.5\n1,{table}\n")
        scenario = hughes.Scenario(crowd=uniform(0.5)).with_changes(changes)
        vary = {"crowd.0.file": ["a.csv"], "cost.slope": "0,1,2"}
        study = hughes.sweep(scenario, vary, checkpoint="out")
        assert study.summary["statuses"]["evacuated"] == 3
        return study.summary["resumed"]

    assert [resumed(0.2), resumed(0.2), resumed(0.3), resumed(0.2, speed="sfpe")] == [0, 3, 0, 0]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(("ending", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_sweep_resumes(cli, ending, code):
    command = ("sweep", SCENARIOS / "cost-slope.yaml", "--vary", "cost.slope=0:5:300", "--no-plots")
    command += "--set", "numerics={cells: 512, check: false}"
    process = start(*command, "--out", "out", "--jobs", "2")
    wait_for(lambda: journal_rows("out") > 0)
    process.send_signal(getattr(signal, ending))
    process.communicate(timeout=30)  # returns only when no worker holds the pipes
    assert process.returncode == code
    (journal,) = Path("out").glob("*.partial.jsonl")
    journal.write_text(journal.read_text() + '{"run": 299, "status": "evac')
    assert "resumed" in cli(*command, "--out", "out").stdout
    cli(*command, "--out", "whole", "--jobs", "1")
    assert Path("out/sweep.csv").read_bytes() == Path("whole/sweep.csv").read_bytes()
    assert not journal.exists()


TWO_GROUPS = hughes.Scenario(
    units="si",
    corridor={"span": [0, 20], "width": 40},
    exits={"left": {"capacity": 1}, "right": "wall"},
    crowd=[{"span": [0, 10], "people": 50}, {"span": [10, 20], "people": 50}],
    time={"target": 100},
    numerics={"method": "front-tracking", "levels": 16, "check": False},
)


@pytest.mark.parametrize("samples", [64, 256])
def test_shares_of_the_variance(samples):
    """The time is the sum of the two head counts, whose variances are as 9 to 1."""
    vary = {"crowd.0.people": "uniform(35,65)", "crowd.1.people": "uniform(45,55)"}
    summary = hughes.sweep(TWO_GROUPS, vary, samples=samples, jobs=1).summary
    assert [one["share"] for one in summary["influences"]] == pytest.approx([0.9, 0.1], abs=0.015)


def test_shares_follow_long_tails_and_leave_out_interactions():
    a, b, c = qmc.Sobol(3, rng=0).random(1024).T
    tail = stats.lognorm(1).ppf(a)

    def shares(times, **columns):
        rows = pd.DataFrame({"evacuation_time": times, **columns}).to_dict("records")
        return {one["key"]: one["share"] for one in influences([rows], list(columns))}

    assert shares(tail, a=tail, b=b) == pytest.approx({"a": 1, "b": 0}, abs=0.005)
    x, y, z = np.pi * (2 * np.array([a, b, c]) - 1)  # Ishigami's function, whose shares are known
    times = 20 + np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)
    expected = {"x": 0.3139, "y": 0.4424, "z": 0}
    assert shares(times, x=x, y=y, z=z) == pytest.approx(expected, abs=0.015)


def test_groups_that_share_their_draws_have_no_pooled_interval():
    vary = {"exits.left.capacity": [1, 1.1], "crowd.0.people": "uniform(35,65)"}
    summary = hughes.sweep(TWO_GROUPS, vary, samples=32, jobs=1).summary
    for statistics in (summary, *summary["groups"]):
        for figure in (statistics["quantiles"][1], statistics["miss_probability"]):
            assert (figure["low"] is None) == (figure["high"] is None) == (statistics is summary)


def test_a_sweep_hides_no_kind_of_warning():
    vary = {"speed.free_speed": [4.4, 4.5, 80]}
    first, second = hughes.sweep(TWO_GROUPS, vary, jobs=1).summary["warnings"]
    assert (first[:6], "km/h" in first, "m/min" in second) == ("2 of 3", True, True)

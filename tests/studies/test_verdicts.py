"""No verdict leaves out an area, a walker or a large error."""

import re
from pathlib import Path

import pytest
from networks import corridor, network, tower
from support import TRACKED, read_csv, run

import hughes

# All are out at 72 s, and the area is clear at 24 s.
HALL = {
    "units": "si",
    "speed": {"law": "sfpe", "free_speed": 1.25},
    "corridor": {"span": [0, 100], "width": 2},
    "exits": {"left": "wall"},
    "crowd": [{"span": [10, 50], "density": 0.5}],
    "time": {"target": 100},
    "numerics": TRACKED,
}
LATE_AREA = HALL | {"areas": {"near": {"span": [20, 40], "target": 20}}}
SLOW = {"name": "slow", "at": 10, "free_speed": 0.5}


def saved(keys):
    Path("case.yaml").write_text(hughes.Scenario(**keys).to_yaml())
    return "case.yaml"


def test_an_area_s_missed_target_shows_in_every_verdict(cli):
    summary = run(**LATE_AREA).summary
    assert (summary["target_status"], summary["all_targets_status"]) == ("met", "missed")
    assert run(**HALL | {"time": {}}).summary["all_targets_status"] is None
    assert "misses its target: near" in cli("simulate", saved(LATE_AREA), "--no-plots").stdout
    _, as_given, *lines = cli("assess", "case.yaml", "--no-plots", "--jobs", 1).stdout.splitlines()
    assert "an area misses its target: near" in as_given
    assert sum("near (s)" in line for line in lines) == 1  # the widenings are folded into a line
    assert "change nothing" in lines[lines.index("  If a part is a tenth wider:") + 1]
    vary = ("--vary", "speed.free_speed=1.25,2", "--jobs", 1, "--out", "out")
    assert "1 of 2 runs meet every target" in cli("sweep", "case.yaml", *vary).stdout
    assert [row["all_targets_status"] for row in read_csv("out/sweep.csv")] == ["missed", "met"]


def test_a_sample_s_ranking_and_quantiles_count_the_walkers(cli):
    vary = ("--vary", "speed.free_speed=uniform(1,1.5)", "--samples", 4, "--jobs", 1)
    text = cli("sweep", saved(HALL | {"walkers": [SLOW]}), *vary).stdout
    for pattern in (r"fastest to empty: ([\d.]+)", r"50% +([\d.]+)"):
        assert float(re.search(pattern, text)[1]) == pytest.approx(180, abs=1)


@pytest.mark.parametrize("walkers", [[], [SLOW]])
def test_clear_air_gives_no_chance_of_a_dose(walkers):
    smoke = {"law": "fds-evac", "zones": [{"co": 20000}]}
    vary = {"smoke": [None, smoke], "speed.free_speed": "uniform(1,1.5)"}
    sweep = hughes.sweep(hughes.Scenario(**HALL, walkers=walkers), vary, samples=2, jobs=1)
    chances = [group["dose"]["chance_over"]["0.3"]["value"] for group in sweep.summary["groups"]]
    assert chances == [0, 1]
    assert sweep.plot().axes


@pytest.mark.parametrize("end", [None, 30, 500])
def test_a_trapped_walker_is_not_told_to_wait(end):
    exits = {"left": "wall", "right": {"closes_at": 0}}
    summary = run(**HALL | {"exits": exits, "walkers": [SLOW], "time": {"end": end}}).summary
    assert "the walker 'slow' did not get out; they can reach no exit" in summary["warnings"]
    summary = run(**HALL | {"walkers": [SLOW], "time": {"end": 100}}).summary
    assert "the walker 'slow' did not get out; raise time.end" in summary["warnings"]


def test_a_sensitive_tower_s_warnings_quote_real_times_and_loose_storeys():
    keys = tower(8, places={"west": [0, 0], "hall": [8, 0], "east": [50, 0]})
    keys["storeys"]["stairs"]["east"] = keys["storeys"]["stairs"]["east"] | {"width": 0.7}
    summary = run(**keys, numerics={"levels": 16}).summary
    loose = [one for one in summary["storeys"].values() if one["time_error"] > one["cleared"] / 10]
    assert loose
    assert any("over a tenth" in text and "storey" in text for text in summary["warnings"])


def test_the_sensitivity_warning_quotes_times_that_were_computed():
    keys = {
        "units": "si",
        "corridor": {"span": [0, 140], "width": 5},
        "speed": "sfpe",
        "crowd": [{"span": [5, 135], "people": 300}, {"span": [10, 70], "people": 600}],
        "exits": {"left": {"door_width": 0.8}, "right": {"door_width": 0.8}},
    }
    (warning,) = run(**keys, numerics=TRACKED | {"levels": 64}).summary["warnings"]
    times = [run(**keys, numerics=TRACKED | {"levels": n}).evacuation_time for n in (16, 32, 64)]
    assert list(map(float, re.findall(r"([\d.]+) s\b", warning))) == pytest.approx(times, abs=0.06)


@pytest.mark.slow
def test_reports_of_several_commands_share_a_folder(cli):
    corridors = {"a": corridor("w", "hub", 9, people=9), "b": corridor("hub", "e", 20)}
    file, options = (
        saved(network(corridors, ["w", "e"], cost="constant")),
        ("--report", "--no-plots"),
    )
    assert "(nearest exit)" in cli("simulate", file, *options).stdout
    (report,) = Path("outputs").glob("*/report.html")
    first = report.read_bytes()
    for _ in range(2):
        assert "only the exits' penalties" in cli("compare", file, *options).stdout
    assert report.read_bytes() == first
    assert report.with_name("compare-report.html").exists()

"""People and smoke in files, figures and studies."""

import json
from pathlib import Path

import numpy as np
import pedpy
import pytest
from support import SCENARIOS, TESTS, read_csv, shipped

import hughes

QUICK = ("--set", "numerics.levels=32")
FIRE = SCENARIOS / "tunnel-fire.yaml"
STATION_FIRE = {
    "smoke": {"law": "fridolf", "zones": [{"corridor": "east-stair", "extinction": 1, "co": 900}]},
    "walkers": [{"name": "=slow", "at": "east-end", "free_speed": 0.4}],
    "numerics__levels": 32,
}


def test_pedpy_finds_the_model_s_own_speed_and_density():
    scenario = hughes.Scenario(
        units="si",
        speed={"law": "greenshields", "free_speed": 1.2, "jam_density": 5},
        corridor={"span": [0, 100], "width": 2},
        exits={"left": "wall"},
        crowd=[{"span": [0, 100], "density": 2}],
    )
    hughes.simulate(scenario, people=True).save("out", plots=False)
    walks = pedpy.load_trajectory(trajectory_file=Path("out/trajectories.txt"))
    speeds = pedpy.compute_individual_speed(traj_data=walks, frame_step=5)
    area = pedpy.MeasurementArea([(40, -1), (60, -1), (60, 1), (40, 1)])
    density = pedpy.compute_classic_density(traj_data=walks, measurement_area=area)
    assert walks.data["id"].nunique() == 400
    assert speeds["speed"].median() == pytest.approx(0.72, rel=1e-3)
    assert density["density"][:100].mean() == pytest.approx(2, rel=0.01)


def test_a_network_s_trajectories_lie_at_its_places():
    result = hughes.simulate(shipped("twin-tunnels", numerics__levels=32), people=True)
    result.save("out", plots=False)
    walks = pedpy.load_trajectory(trajectory_file=Path("out/trajectories.txt"))
    assert pedpy.compute_individual_speed(traj_data=walks, frame_step=1)["speed"].max() < 1.4
    ends = walks.data.groupby("id").last()[["x", "y"]].to_numpy()
    exits = [result.scenario.places[row["exit"]].at[:2] for row in result.people]
    assert np.abs(ends - exits).max() < 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("station", STATION_FIRE),
        ("example_a", {}),
        ("corridor", {"crowd": []}),
        ("corridor", {"time__end": 0}),
    ],
)
def test_a_saved_run_opens_with_its_people(name, changes):
    result = hughes.simulate(shipped(name, **changes), people=True)
    names = [path.name for path in result.save("out", animate=name == "station")]
    again = hughes.load_result("out")
    assert again.people == result.people
    np.testing.assert_array_equal(again._followed.x, result._followed.x)
    assert ("smoke.png" in names) == (name == "station")
    assert {"people.csv", "trajectories.txt"} <= {p.name for p in again.save("copy", plots=False)}


@pytest.mark.slow
def test_the_shipped_fire(cli):
    output = cli("simulate", FIRE, *QUICK, "--out", "out", "--animate", "--report").output
    assert "before the walker slowest" in output
    assert "before the walker slowest" in Path("out/report.html").read_text()
    assert len(read_csv("out/people.csv")) == 6 * 70 + 1
    assert not Path("out/trajectories.txt").exists()
    Path("out/people.csv").write_text("person\n")
    assert "people.csv: is missing or damaged" in cli("plot", "out", code=2).output


@pytest.mark.slow
def test_compare_tells_the_quickest_from_the_safest(cli):
    output = cli("compare", FIRE, *QUICK, "--out", "out").output
    assert "has the crowd out soonest, but nearest-exit keeps the greatest dose" in output
    for row in read_csv("out/compare.csv"):
        doses = [float(one["dose"]) for one in read_csv(f"out/{row['strategy']}/people.csv")]
        assert float(row["dose_max"]) == pytest.approx(max(doses))


@pytest.mark.slow
def test_a_sweep_gives_the_chance_of_a_dose(cli):
    """In 100 s, 3000 ppm and more give a dose of 0.184 and more."""
    keys = {"units": "si", "corridor": {"span": [0, 200], "width": 2}, "crowd": []}
    keys |= {"walkers": [{"at": 100, "free_speed": 1}]}
    keys |= {"smoke": {"law": "fridolf", "zones": [{"co": 1}]}}
    Path("a.yaml").write_text(json.dumps(keys))
    options = ("--vary", "smoke.zones.0.co=uniform(3000,7000)", "--samples", 32, "-j1", "--json")
    dose = json.loads(cli("sweep", "a.yaml", *options).stdout)["dose"]
    harmful = (0.3 * 0.6 / 2.7641667e-5) ** (1 / 1.036)
    assert dose["chance_over"]["0.3"]["value"] == pytest.approx((7000 - harmful) / 4000, abs=1 / 32)
    assert dose["chance_over"]["1"]["value"] == 0
    assert dose["quantiles"][1]["value"] == pytest.approx(
        2.7641667e-5 * 5000**1.036 / 0.6, rel=0.03
    )


def test_a_sweep_may_turn_smoke_on():
    air = {"law": "fridolf", "zones": [{"co": 500}]}
    study = hughes.sweep(shipped("corridor"), {"smoke": [None, air]}, jobs=1)
    assert [row["dose_max"] is None for row in study.rows] == [True, False]
    assert len(study.save("out")) == 3


def test_a_saved_run_of_format_1_with_smoke_walkers_and_areas_opens_whole_and_repeats():
    folder = TESTS / "fixtures" / "format-1-smoke"
    saved = hughes.load_result(folder)
    assert saved.summary == json.loads((folder / "summary.json").read_text())
    doses = [float(row["dose"]) for row in read_csv(folder / "people.csv")]
    assert [person["dose"] for person in saved.people] == doses
    assert saved.plot_smoke().axes
    assert saved.plot_areas().axes
    again = hughes.simulate(saved.scenario)
    assert abs(again.evacuation_time - saved.evacuation_time) <= saved.time_error

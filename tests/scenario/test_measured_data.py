"""Tables as measuring programs write them."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import TRACKED, shipped

import hughes
from hughes._scenario.interface import warnings_of

HALL = {"units": "si", "corridor": {"span": [0, 40], "width": 2}, "numerics": TRACKED}
CROWD = [{"span": [0, 40], "density": 1}]
SPEEDS = ((0.5, 1.25), (1.5, 0.75), (3, 0.25))
ROWS = "".join(f"{0.3 + n / 10:.1f},{1.4 - n / 30:.3f}\n" for n in range(36))


def with_speeds(text, crowd=CROWD, **options):
    Path("v.csv").write_text(text, "utf-8")
    return hughes.Scenario(**HALL, crowd=crowd, speed={"file": "v.csv", **options})


def with_crowd(text, **options):
    Path("c.csv").write_text(text, "utf-8")
    return hughes.Scenario(**HALL, crowd=[{"file": "c.csv", **options}])


@pytest.mark.parametrize(
    "text",
    [
        "#framerate:\t10\n\n#Frame \t Voronoi density(m^(-2))\t\tVoronoi "
        "velocity(m/s)\n1\t0.5\t1.25\n2\t1.5\t0.75\n3\t3.0\t0.25\n",
        "timeStep velocity-PID3 density-PID3\n0 1.25 0.5\n1 0.75 1.5\n2 0.25 3\n",
        '"density" "speed"\n"0" 0.5 1.25\n"1" 1.5 0.75\n"2" 3 0.25\n',
        '"density","speed"\n"a",0.5,1.25\n"b",1.5,0.75\n"c",3,0.25\n',
        "rho (pax/m2),speed (km/h)\n0.5,4.5\n1.5,2.7\n3,0.9\n",
        "Density in P/m2;Speed / m/min\n0,5;75\n1,5;45\n3;15\n",
        "density,speed_std,mean_speed_km_h\n0.5,9,4.5\n1.5,9,2.7\n3,9,0.9\n",
        f"density_pm2,speed_fps\n0.5,{1.25 / 0.3048}\n1.5,{0.75 / 0.3048}\n3,{0.25 / 0.3048}\n",
        f"density (m2/person),speed_ms\n2,1.25\n{1 / 1.5},0.75\n{1 / 3},0.25\n",
        "\u03c1,v\n1/m\xb2,cm/s\n0.5,125\n1.5,75\n3,25\n",
    ],
)
def test_headers_of_speeds(text):
    assert np.array(with_speeds(text).speed.points) == pytest.approx(np.array(SPEEDS))


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Position (m),rho", 1),
        ("x_m,density", 1),
        ("x_cm,density", 100),
        ("x_in,density_m2", 1 / 0.0254),
        ("x [ft],density", 1 / 0.3048),
    ],
)
def test_headers_of_crowds(header, scale):
    assert with_crowd(f"{header}\n0,1.0\n{30 * scale},1.0\n")._problem.people == pytest.approx(60)


@pytest.mark.parametrize(
    "text",
    [
        "Dichte,Tempo\n0.5,1.25\n1.5,0.75\n3,0.25\n",
        "0.5,1.25\n1.5,0.75\n3,0.25\n",
        "density,speed_a,speed_b\n0.5,1.25,1\n1.5,0.75,1\n3,0.25,1\n",
    ],
)
def test_the_advice_to_choose_columns_works(text):
    with pytest.raises(hughes.ScenarioError) as caught:
        with_speeds(text)
    advice = dict(re.findall(r"(\w+): (\d)", re.search(r"columns: {(.*)}", str(caught.value))[1]))
    assert with_speeds(text, columns=advice).speed.points == SPEEDS


def test_columns_by_name_also_in_changes_and_sweeps():
    scenario = with_speeds(
        "d,slow (km/h),fast\n0.5,4.5,1.5\n1.5,2.7,1\n3,0.9,0.5\n",
        columns={"density": "D", "speed": "slow"},
    )
    assert np.array(scenario.speed.points) == pytest.approx(np.array(SPEEDS))
    fast = scenario.with_changes({"speed.columns": {"density": 1, "speed": "fast"}})
    assert fast.speed.points[0] == (0.5, 1.5)
    rows = hughes.sweep(scenario, {"speed.columns.speed": "slow,fast"}, jobs=1).rows
    assert [row["evacuation_time"] for row in rows] == [
        hughes.simulate(s).evacuation_time for s in (scenario, fast)
    ]
    assert scenario.with_changes({"speed.columns.speed": "fast"}) == fast


def test_a_sweep_reads_each_file_with_each_column():
    scenario = with_speeds("d,a,b\n0.5,1.2,1.5\n3,0.3,0.5\n", columns={"density": 1, "speed": "a"})
    Path("w.csv").write_text("d,a,b\n0.5,0.9,1\n3,0.2,0.4\n")
    swept = hughes.sweep(
        scenario,
        {"speed.columns.speed": "a,b", "corridor.width": "2,3", "speed.file": "v.csv,w.csv"},
        jobs=1,
    )
    for row in swept.rows:
        alone = scenario.with_changes({key: row[key] for key in swept.summary["keys"]})
        assert row["evacuation_time"] == hughes.simulate(alone).evacuation_time
    assert len({round(row["evacuation_time"], 3) for row in swept.rows}) == 4


def test_a_sweep_passes_on_the_doubts_about_its_files():
    scenario = with_crowd("x,density\n0,1\n20,1\n")
    Path("commas.csv").write_text("x,density,note\n0,1,5\n10,2,25\n20,1,5\n")
    (doubt,) = warnings_of(scenario.with_changes({"crowd.0.file": "commas.csv"}))[:1]
    assert "decimals after a comma" in doubt
    swept = hughes.sweep(scenario, {"crowd.0.file": "c.csv,commas.csv"}, jobs=1)
    assert doubt in swept.summary["warnings"]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("0,0\n" * 90, "90 empty"),
        ("1,\n2,nan\n#N/A,1\n", "3 blank"),
        ("1,-0.2\n", "1 negative"),
        ("7,0.1\n", "1 above the jam"),
    ],
)
def test_bad_speeds_are_dropped_and_counted(bad, cause):
    clean, dirty = (
        hughes.simulate(with_speeds("density,speed\n" + rows)) for rows in (ROWS, bad + ROWS)
    )
    assert dirty.evacuation_time == clean.evacuation_time
    assert cause in dirty.summary["warnings"][0]
    assert dirty.summary["speed_fit"]["dropped_rows"] == int(cause.split()[0])


@pytest.mark.parametrize("bad", ["1,\n", "1,-1\n", "9,1\n"])
def test_many_bad_speeds_are_refused(bad):
    with pytest.raises(hughes.ScenarioError, match="too many rows to skip: 20 of 56"):
        with_speeds("density,speed\n" + ROWS + bad * 20)


def test_a_run_beyond_the_measured_densities_warns():
    light = with_speeds("density,speed\n0.5,1.35\n1.0,1.28\n1.7,1.17\n")
    assert hughes.simulate(light).summary["warnings"] == []
    for change in (
        {"crowd.0.density": 3},
        {"exits.left.capacity": 0.5},
    ):  # from the start, or in a queue
        assert (
            "measured only up to 1.7"
            in hughes.simulate(light.with_changes(change)).summary["warnings"][0]
        )


def test_speeds_in_another_unit_warn():
    assert "'speed (m/min)'" in warnings_of(with_speeds("density,speed\n0.5,75\n1.5,45\n3,15\n"))[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y,density\n0,1,0.2\n0,2,1.8\n40,1,0.2\n40,2,1.8\n", "several y"),
        ("x,density\n0,0.2\n0,1.8\n0,0.2\n40,1\n", "line 4: .*third row"),
        ("time,x,density\n0,0,1\n0,40,1\n5,0,1\n5,40,1\n", "several times .*add t: 0"),
        ("frame,x,density\n0,0,1\n1,0,1\n0,40,1\n1,40,1\n", "several times"),
        ("x_left,x_right,density\n0,20,1\n10,30,1\n", "line 3: overlaps"),
        ("x (px),density\n0,1\n30,1\n", "'px' is not known"),
    ],
)
def test_a_crowd_that_is_not_one_profile_is_refused(text, cause):
    with pytest.raises(hughes.ScenarioError, match=cause):
        with_crowd(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,density\n" + "".join(f"{2.5 + 5 * n},1\n" for n in range(8)), "centres of bins"),
        ("x,density,note\n5,0,5\n20,1,5\n40,1,0\n", "decimals"),
        ("x,density,lane\n0,0.2,a\n0,1.8,b\n40,0.2,a\n40,1.8,b\n", "appears twice"),
    ],
)
def test_a_doubtful_crowd_warns(text, cause):
    assert cause in warnings_of(with_crowd(text))[0]


def test_bins_with_gaps():
    scenario = with_crowd("x_left,x_right,density\n30,40,0.5\n0,10,1\n10,15,2\n")
    assert (scenario._problem.people, warnings_of(scenario)) == (pytest.approx(50), [])


@pytest.mark.parametrize("numerics", [{}, TRACKED], ids=str)
def test_a_run_goes_on_from_its_own_profile(numerics):
    whole = hughes.simulate(shipped("corridor", numerics=numerics))
    whole.save("run", plots=False)
    rest = hughes.simulate(
        whole.scenario.with_changes(
            {"crowd": [{"file": Path("run/profiles.csv").resolve(), "t": 20}]}
        )
    )
    assert rest.summary["people"] == pytest.approx(
        np.interp(20, whole.t, whole.remaining), rel=1e-10
    )
    assert rest.evacuation_time == pytest.approx(whole.evacuation_time - 20, rel=1e-3)
    assert rest.summary["warnings"] == []


def test_a_count_under_another_name_is_not_taken_for_people():
    Path("o.csv").write_text("t,total\n1,5\n2,30\n")
    with pytest.raises(hughes.ScenarioError, match=r"columns: {count: 2}"):
        hughes.Scenario(**HALL, crowd=CROWD, observed={"file": "o.csv"})
    scenario = hughes.Scenario(
        **HALL, crowd=CROWD, observed={"file": "o.csv", "columns": {"count": 2}}
    )
    assert scenario.observed.points == ((1, 5), (2, 30))


def test_data_frames_and_series():
    frame = pd.DataFrame(
        {"speed": [1.25, 0.75, np.nan, 0.25], "frame": range(4), "density": [0.5, 1.5, 1, 3]}
    )
    for points in (
        frame,
        frame.set_index("density"),
        frame.to_dict("list"),
        frame.dropna()[["density", "speed"]].to_numpy(),
    ):
        assert hughes.Scenario(**HALL, crowd=CROWD, speed={"points": points}).speed.points == SPEEDS
    scenario = hughes.Scenario(
        **HALL, crowd=CROWD, time={"snapshots": pd.Series([0, 5], index=[7, 3])}
    )
    assert scenario.time.snapshots == (0, 5)
    for values in (pd.Series([1, 2], index=["a", "b"]), pd.Index([1, 2])):
        assert [
            row["people"]
            for row in hughes.sweep(scenario, {"crowd.0.density": values}, jobs=1).rows
        ] == [80, 160]


def test_a_table_is_kept_as_an_array():
    text = "x,density\n" + "".join(f"{n / 1000},0.5\n" for n in range(40_000))
    tracemalloc.start()
    try:
        scenario = with_crowd(text)
        assert tracemalloc.get_traced_memory()[0] < 100 * len(scenario.crowd[0].points)
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_any_saved_scenario_reads_back_equal():
    random = np.random.default_rng(0)
    pieces = [
        *":,- #'\"\\[]{}&*!|>%@`~<.=?",
        "\xa0",
        "\xa0",
        "\n",
        "\t",
        "\r",
        "\x85",
        "\u2028",
        "\ufeff",
        "\x1a",
        "\x7f",
    ]
    pieces += [
        "```",
        "null",
        "1",
        "a",
        "\u03be",
        "e\u0301",
        "\U0001f6aa",
        "\u2019",
        "<<",
        "---",
        "long " * 25,
    ]
    for _ in range(1500):
        name, description, exit = (
            "".join(random.choice(pieces, random.integers(1, 7))) for _ in range(3)
        )
        try:
            scenario = hughes.Scenario(
                name=name, description=description, crowd=[], exits={exit: {"at": 0}}
            )
        except hughes.ScenarioError:
            continue
        Path("saved.yaml").write_bytes(scenario.to_yaml().encode())
        assert hughes.load_scenario("saved.yaml") == scenario, (name, description, exit)


def test_a_name_with_a_no_break_space_that_the_first_release_saved():
    Path("old.yaml").write_text("format: 1\nname: Hall:\xa0east\ncrowd: []\n", "utf-8")
    assert hughes.load_scenario("old.yaml").name == "Hall:\xa0east"


def test_a_row_of_units_neither_hides_nor_contradicts_those_in_the_header():
    header, rows = "density,speed (km/h)\n", "0.5,4.5\n1.5,2.7\n3,0.9\n"
    for units in ("-,-\n", "1/m2,[-]\n", "1/m2,km/h\n"):
        points = with_speeds(header + units + rows).speed.points
        assert np.array(points) == pytest.approx(np.array(SPEEDS))
    with pytest.raises(hughes.ScenarioError, match="both 'km/h' and 'm/s' as its unit"):
        with_speeds(header + "1/m2,m/s\n" + rows)

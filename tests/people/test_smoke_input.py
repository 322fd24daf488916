"""Smoke from files, and what is refused."""

from pathlib import Path

import numpy as np
import pytest

import hughes
from hughes._scenario.interface import warnings_of

HALL = {"units": "si", "corridor": {"span": [0, 90], "width": 2}, "crowd": []}
DEVC = """s,m,m,mol/mol,mol/mol
Time,"vis-01","vis-02","co-01","co-02"
 0.0000000E+000, 3.0000000E+001, 3.0000000E+001, 0.0000000E+000, 0.0000000E+000
 1.0026000E+002, 1.5000000E+000, 3.0000000E+001, 8.0000000E-004, 1.0000000E-004
"""
FROM_FDS = {"file": "a_devc.csv", "at": [20, 60], "columns": {"visibility": "vis-*", "co": "co-*"}}


def scenario(*zones, **more):
    Path("a_devc.csv").write_text(DEVC)
    return hughes.Scenario(**HALL | {"smoke": {"law": "fds-evac", "zones": list(zones)}} | more)


def late_walkers(*zones):
    """Each one's time and dose, in the air as it stays."""
    walkers = [{"at": at, "free_speed": 1, "delay": 200} for at in (10, 80)]
    summary = hughes.simulate(scenario(*zones, walkers=walkers)).summary
    return np.array([(one["time"], one["dose"]) for one in summary["walkers"].values()])


def test_an_fds_file_is_read_as_it_is():
    typed = (
        {"span": [0, 40], "extinction": 2, "co": [[0, 0], [100.26, 800]]},
        {"span": [40, 90], "co": [[0, 0], [100.26, "0.01 %"]]},
    )
    assert late_walkers(FROM_FDS) == pytest.approx(late_walkers(*typed))
    assert late_walkers(FROM_FDS)[:, 0] == pytest.approx([200 + 10 / (1 - 0.114 / 0.706), 210])


def test_a_table_of_t_and_x_in_any_order():
    Path("air.csv").write_text("x;t (min);extinction\n60;0;0\n20;1;2,5\n20;0;0\n60;1;0\n")
    typed = {"span": [0, 40], "points": [[0, 0], [60, 2.5]]}
    assert late_walkers({"file": "air.csv"}) == pytest.approx(late_walkers(typed))


@pytest.mark.parametrize(
    ("head", "row", "columns"),
    [
        (
            "s,m,mol/mol,%,%\nTime,SIGHT_1,CO_1,CO2_1,O2_1",
            "0.6514658,2e-3,3,17",
            {"visibility": "S*"},
        ),
        ("t,Optical density,Carbon monoxide (ppm),CO\u2082 (%),O_2 (%)", "2,2000,3,17", None),
        (
            "Time,ULOD_1,ULCO_1,ULCO2_1,ULO2_1\nSimulation Time,Optical Density Upper Layer,"
            "CO Upper Layer,CO2 Upper Layer,O2 Upper Layer\nTime,Hall,Hall,Hall,Hall\n"
            "s,1/m,mol %,mol %,mol %",
            "2,0.2,3,17",
            {"t": 1, "extinction": "ULOD_1"},
        ),
        ("s,1/m,ppm,%,%,C\nTime,K,co,co2,o2,T", "4.60517,2000,3,17,80", None),
    ],
)
def test_every_gas_is_found(head, row, columns):
    Path("air.csv").write_text(f"{head}\n0.0,{row}\n900.0,{row}\n", "utf-8")
    typed = {"extinction": 2 * np.log(10), "co": 2000, "co2": 3, "o2": 17}
    read = late_walkers({"file": "air.csv", "columns": columns})
    assert read == pytest.approx(late_walkers(typed), rel=1e-4)


@pytest.mark.parametrize("names", ["co-2,co-1", "CO02,CO01", "CO_2,CO_1"])
def test_sensors_are_paired_by_their_names(names):
    text = f"s,m,m,ppm,ppm\nTime,vis-1,vis-2,{names}\n0,30,2,500,-1e-4\n"
    Path("air.csv").write_text(text)
    (zone,) = scenario({"file": "air.csv", "at": [20, 60]}).smoke.zones
    assert zone.co.array.tolist() == [[0, 0, 500]]


def test_a_gas_that_is_left_out_gets_a_warning():
    Path("air.csv").write_text("s,m,ppm,C\nTime,vis,HCN,T\n0,3.5,90,20\n900,3.5,90,20\n")
    (warning,) = warnings_of(scenario({"file": "air.csv"}))
    assert "'HCN', which is left out" in warning


@pytest.mark.parametrize("rows", [2, 3000])
def test_a_scenario_carries_its_readings(rows):
    Path("k.csv").write_text("t,extinction\n" + "".join(f"{t},{t % 7 / 3}\n" for t in range(rows)))
    first = scenario({"file": "k.csv"})
    Path("saved.yaml").write_text(first.to_yaml())
    Path("k.csv").unlink()
    assert hughes.load_scenario("saved.yaml").to_dict() == first.to_dict()


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        ([{"span": [0, 20], "co": 1}, {"span": [10, 30], "co": 1}], "zones.1: overlaps zone 0"),
        ([FROM_FDS | {"at": [1, 2, 3]}], "at: lists 3 sensors, but visibility has 2"),
        ([FROM_FDS | {"at": [20, 6000]}], "6000 lies well outside"),
        ([FROM_FDS | {"columns": {"co": "vis-*"}}], "'m' is no unit of a gas"),
        ([FROM_FDS | {"columns": {"co": "c0-*"}}], "matches no column"),
        ([{"co": "3 mg/m3"}], "use ppm, % or mol/mol"),
        ([{"co2": 30000}], "more than all of the air"),
        ([{"o2": 0.2}], "may be mol/mol"),
        ([{"extinction": 1, "visibility": 2}], "keep only one"),
        ([{"points": [[60, 0], [20, 3]]}], "the time goes back"),
        ([{"span": [0, 20]}], "holds nothing"),
        ([{"span": [0, 200], "co": 1}], "leaves the corridor"),
        ([{"corridor": "a", "co": 1}], "belongs to a network"),
        ([{"file": "a_line.csv"}], "TIME_HISTORY=T"),
    ],
)
def test_bad_zones(zones, message):
    Path("a_line.csv").write_text("m,m\nvis-x,vis\n1,2\n")
    with pytest.raises(hughes.ScenarioError, match=message):
        scenario(*zones)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"smoke": {"zones": []}}, "smoke.law: is missing; write fds-evac or fridolf"),
        ({"units": "dimensionless"}, "set units: si"),
        ({"walkers": [{"at": 91}]}, "walkers.0.at: leaves the corridor"),
        ({"walkers": [{"at": 1, "name": "a"}, {"at": 2, "name": "A"}]}, "rename one"),
    ],
)
def test_other_bad_keys(keys, message):
    with pytest.raises(hughes.ScenarioError, match=message):
        scenario(**keys)

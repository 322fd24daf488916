"""Each column that may hold smoke or a gas is read as what it is, or is warned of."""

from pathlib import Path

import pytest

import hughes
from hughes._scenario.interface import warnings_of

CFAST = (
    "Time,ULCO_1,ULOD_1\nSimulation Time,CO Upper Layer,Optical Density\nTime,{0},{0}\ns,{1},1/m\n"
)


def zone_of(header, readings, **keys):
    Path("fire.csv").write_text(f"{header}0.0,{readings}\n600.0,{readings}\n")
    smoke = {"law": "fds-evac", "zones": [{"file": "fire.csv", **keys}]}
    scenario = hughes.Scenario(
        units="si", corridor={"span": [0, 200]}, crowd=[{"span": [0, 9], "people": 1}], smoke=smoke
    )
    zone = scenario.to_dict()["smoke"]["zones"][0]
    read = {key: zone[key][0][1:] for key in ("visibility", "co", "co2") if key in zone}
    return read, [text for text in warnings_of(scenario) if "fire.csv" in text]


@pytest.mark.parametrize("label", ["_2m", " 2.0 m", "25", "_2", "-2.5m", "_3m"])
def test_co_at_a_height_of_two_metres_is_no_co2(label):
    header = f"s,m,mol/mol,mol/mol\nTime,VIS{label},CO{label},CO2_{label.strip('_ -')}\n"
    assert zone_of(header, "10,0.004,0.02") == ({"visibility": [10], "co": [4000], "co2": [2]}, [])


def test_a_gas_that_may_be_either_is_warned_of():
    header = "s,m,mol/mol\nTime,VIS,CO25\n"
    read, (warning,) = zone_of(header, "10,0.004")
    assert "co" not in read
    assert "columns: {co: 'CO25'}" in warning
    read, warnings = zone_of(header, "10,0.004", columns={"co": "CO25"})
    assert (read["co"], warnings) == ([4000], [])


def test_a_bare_name_is_one_sensor_among_the_numbered():
    header = "s,m,m,m\nTime,VIS,VIS01,VIS02\n"
    with pytest.raises(hughes.ScenarioError, match="at: is missing"):
        zone_of(header, "30,1,2")
    assert zone_of(header, "30,1,2", at=[30, 100, 170]) == ({"visibility": [30, 1, 2]}, [])


@pytest.mark.parametrize(
    ("name", "unit"),
    [("VIS_stair", "m"), ("VIS max", "m"), ("det-7", "%/m"), ("probe", "1/m"), ("HCN1", "")],
)
def test_a_column_of_smoke_that_is_left_out_is_warned_of(name, unit):
    _, (warning,) = zone_of(f"s,m,{unit},C\nTime,VIS,{name},K\n", "30,1,20")
    assert f"has '{name}', which is left out" in warning


def test_a_room_of_cfast_may_have_a_number_for_a_name():
    columns = {"optical_density": "ULOD_1", "co": "ULCO_1"}
    assert zone_of(CFAST.format("101", "mol %"), "0.4,0.5", columns=columns) == ({"co": [4000]}, [])
    with pytest.raises(hughes.ScenarioError, match="column co: 'mol frac' is no unit"):
        zone_of(CFAST.format("Shed", "mol frac"), "0.4,0.5", columns=columns)

"""Files as people write them."""

import json
import pickle
from functools import cache
from pathlib import Path

import jsonschema
import pytest
import yaml
from support import ROOT, SCENARIOS, shipped

import hughes
from hughes._scenario.keys.descriptions import json_schema

CLEAN = """\
name: caf\xe9
cost:
  law: high-density
crowd:
  - {span: [-1, 0.3], density: 0.6}
turning_curve: {start: -0.1}
"""
TABLE = "x,density\n-0.5,0.25\n0,0.5\n0.75,0.125\n"
POINTS = ((-0.5, 0.25), (0, 0.5), (0.75, 0.125))


def load(text, encoding="utf-8"):
    Path("s.yaml").write_bytes(text.encode(encoding))
    return hughes.load_scenario("s.yaml")


def load_table(text, encoding="utf-8"):
    Path("c.csv").write_bytes(text.encode(encoding))
    return load("crowd: [{file: c.csv}]").crowd[0].points


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding, newline):
    assert load(CLEAN.replace("\n", newline), encoding) == load(CLEAN)
    assert load_table(f"Z\xe4hlung\n{TABLE}".replace("\n", newline), encoding) == POINTS


def test_a_guessed_code_page_warns_when_it_matters():
    assert "not UTF-8" in hughes.simulate(load(CLEAN, "cp1252")).summary["warnings"][0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("turning_curve", "Turning Curve "),
        ("high-density", "' High_Density '"),
        ("0.6", "3/5"),
        ("0.6", "6e-1"),
        ("0.6", "'0.6'"),
        ("-0.1", "\u22120.1"),
        ("  law: ", "\xa0\xa0law:\xa0"),
        ("[-1, 0.3]", "[-1,0.3]"),
        ("{start: -0.1}", "{<<: {start: -0.1}}\nexits:\n...\n"),
        (CLEAN, f"```yaml\n{CLEAN}```\n"),
    ],
)
def test_spellings_of_one_scenario(old, new):
    assert load(CLEAN.replace(old, new)) == load(CLEAN)


@pytest.mark.parametrize("name", ["no", "010", "1e3", "2026-01-01", "1:30", "\u8d70\u5eca"])
def test_a_name_stays_text(name):
    scenario = load(
        f"name: {name}\ncrowd: []\nnumerics: {{cells: 010}}\nvary:\n  cost.slope: 0:1:11"
    )
    assert (scenario.name, scenario.numerics.cells) == (name, 10)
    assert scenario.vary == {"cost.slope": "0:1:11"}
    assert load(scenario.to_yaml()) == scenario


@pytest.mark.parametrize(
    "text",
    [
        " X (m) , Density [1/m\xb2]\n-0.5, 0.25\n0 ,0.5\n0.75,0.125",
        "x;density\n-0,5;0,25\n0;0,5\n0,75;0,125\n",
        'x,density\n"-0,5","0,25"\n0,"0,5"\n"0,75","0,125"\n',
        "sep=;\nx against density\n\nx;density;\n-0.5;0.25;\n;;\n0;0.5;\n0.75;0.125;\n\n",
        "density\tnote\tx\n0.25\ta\t-0.5\n0.5\t\t0\n0.125\tb, c\t0.75\n",
        "# x density\n-0.5  0.25\n# 0.1 0.9\n0 0.5\n0.75 0.125\n",
        ",x,density\n0,-0.5,0.25\n1,0,0.5\n2,0.75,0.125\n",
        "x,density\nm,persons/m2\n-0.5,0.25\n0,0.5\nx,density\n0.75,0.125\n",
    ],
)
def test_spellings_of_one_table(text):
    assert load_table(text) == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,density\n0,0.5\n0,5,0,25\n", "line 3: .*semicolons"),
        ("x;density\n0;0,5\n0.5;0,25\n", "line 3: .*mixes"),
        ('x,density\n0,0\n"1,000",0\n', "line 3: .*thousands"),
        ("x;density\n0;0\n1.000;0\n", "line 3: .*thousands"),
        ("x,density\n0,0.5\n#DIV/0!,0.5\n1,0.5\n", "line 3: column x"),
        ("x,density\n0,0.5\n1,\n", "line 3: column density is empty"),
        ("x,density\n0,0.5\n1,nan\n", "line 3: .*finite"),
        ("x,density\n0,0.5\n\n0.5,1.5\n1,0\n", "line 4: .*above the jam"),
        ("x,density\n0,0.5\n0.5,0.5\n0.2,0\n", "line 4: .*sort"),
        ("x (s),density\n0,0.5\n1,0.5\n", "line 1: .*no unit of a length"),
        ("x,density,x\n0,0.5,1\n", "line 1: .*twice"),
        ("0,0.5\n1,0.5\n", "no header"),
        ("x,density\n" + "0,0\n" * 500_001, "limit"),
    ],
    ids=lambda text: text[:30],
)
def test_an_ambiguous_table_is_refused(text, message):
    with pytest.raises(hughes.ScenarioError, match=f"c.csv.*{message}"):
        load_table(text)


def test_a_change_replaces_the_keys_that_it_outdates():
    scenario = shipped("platform").with_changes(
        {"crowd[0].density": 1, "exits.left.capacity": 2, "speed.law": "sfpe", "cost.slope": 3}
    )
    assert (scenario.crowd[0].people, scenario.exits.left.door_width) == (None, None)
    assert (scenario.speed.jam_density, scenario.cost.law) == (1 / 0.266, "affine")
    assert scenario.with_changes({"cost.law": "constant"}).cost.slope is None


@cache
def validator():
    jsonschema.Draft202012Validator.check_schema(json_schema())
    return jsonschema.Draft202012Validator(json_schema())


@pytest.mark.parametrize("file", sorted(SCENARIOS.glob("*.yaml")), ids=lambda file: file.stem)
def test_shipped_scenarios_fit_the_json_schema_and_survive_saving(file):
    scenario = hughes.load_scenario(file)
    validator().validate(yaml.safe_load(file.read_text()))
    validator().validate(scenario.to_dict())
    assert load(scenario.to_yaml()) == pickle.loads(pickle.dumps(scenario)) == scenario


@pytest.mark.parametrize("extra", [{"numerix": {}}, {"numerics": {"cfl": 0.6}}, {"cost": "afine"}])
def test_the_json_schema_rejects_mistakes(extra):
    with pytest.raises(jsonschema.ValidationError):
        validator().validate({"crowd": [], **extra})


def facts(node, path=()):
    """A schema's content, apart from the wrappers that vary with pydantic's version."""
    if not isinstance(node, dict | list):
        return {(path, node)}
    children = node.items() if isinstance(node, dict) else (("anyOf", item) for item in node)
    return {
        fact
        for key, child in children
        if key not in ("title", "additionalProperties")
        for fact in facts(child, path if key in ("allOf", "anyOf") else (*path, key))
    }


def test_the_shipped_json_schema_is_current():
    """To renew it: hughes schema > hughes/scenario.schema.json"""
    shipped_schema = json.loads((ROOT / "hughes" / "scenario.schema.json").read_text())
    assert facts(shipped_schema) == facts(json.loads(json.dumps(json_schema())))

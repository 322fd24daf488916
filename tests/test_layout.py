"""What import-linter cannot check."""

import re
from collections import Counter
from typing import get_args

from support import ROOT

import hughes
from hughes._engines import NEEDS
from hughes._explore.contest import GAMES
from hughes._outcomes import SOLVERS
from hughes._output.kinds import DISPLAYS
from hughes._scenario.keys.schema import Kind
from hughes._stepping.simulation import STEPPED
from hughes._studies.kinds import STUDIED

SOURCES = {path: path.read_text("utf-8") for path in (ROOT / "hughes").rglob("*.py")}


def test_no_two_classes_share_a_name():
    names = Counter(re.findall(r"(?m)^class (\w+)", "".join(SOURCES.values())))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_scenarios_private_members_stay_in_its_folder():
    members = {*vars(hughes.Scenario), *vars(hughes.Scenario(crowd=[]))}
    names = {name for name in members if re.fullmatch(r"_[a-z]\w*", name)}
    assert {"_problem", "_solved", "_expansion", "_groups", "_with"} <= names
    private = rf"(?<!self)\.({'|'.join(names)})\b"
    users = {
        path.relative_to(ROOT).parts[1]
        for path, text in SOURCES.items()
        if re.search(private, text)
    }
    assert users == {"_scenario"}


def test_each_table_has_a_row_for_every_kind_of_place():
    for table in (SOLVERS, NEEDS, DISPLAYS, STUDIED, STEPPED, GAMES):
        assert tuple(table) == get_args(Kind)


def test_no_upper_layer_asks_for_the_kind_outside_its_table():
    asking = (
        r"isinstance\([^\n]*(Network|Floor)|\.(corridors|floor) is|runs_as_network"
        r"|kind(_of)?\(\w*\) [=!i]"
    )
    upper = ("_outcomes", "_output", "_engines.py", "_runs.py", "_studies", "_explore", "_cli")
    assert [
        path.name
        for path, text in SOURCES.items()
        if path.relative_to(ROOT).parts[1] in upper and re.search(asking, text)
    ] == []

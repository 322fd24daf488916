"""What import-linter cannot check."""

import re
from collections import Counter

from support import ROOT

import hughes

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

"""The manual's examples run, and its references are complete."""

import re
import shlex
from pathlib import Path

import pytest
from support import ROOT, TWO_LEVELS, run

import hughes
from hughes._cli.main import main
from hughes._scenario.keys.descriptions import json_schema

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def examples(page):
    return re.findall(r"```(sh|python|yaml)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem != "README"))
        for page in filter(examples, PAGES)
    ],
)
def test_examples_run(page, cli):
    names = {}
    for language, code in examples(page):
        if language == "yaml":  # its first line names the file
            name = code.split()[1]
            Path(name).write_text(code)
            assert hughes.simulate(name).status == "evacuated"
        elif language == "python":
            exec(code, names)
        else:
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert program == "hughes"
                cli(*arguments)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def missing(words, page):
    return [word for word in words if not re.search(rf"[`.]{word}\b", text_of(page))]


def test_the_references_are_complete():
    sections = [json_schema(), *json_schema()["$defs"].values()]
    assert missing((key for s in sections for key in s["properties"]), "scenario.md") == []
    options = {p.opts[0] for c in main.commands.values() for p in c.params if "-" in p.opts[0]}
    assert missing([*main.commands, *options], "commands.md") == []
    assert missing(run(crowd=TWO_LEVELS).summary, "output.md") == []
    assert missing(set(hughes.__all__) - {"__version__"}, "python.md") == []

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import METHODS, SCENARIOS, contents, start

import hughes

CORRIDOR = SCENARIOS / "corridor.yaml"
SMALL = ("--set", "numerics.cells=64")


@pytest.mark.parametrize("name", sorted(file.stem for file in SCENARIOS.glob("*.yaml")))
def test_every_shipped_scenario_can_be_copied_checked_and_run(cli, name):
    assert name in cli("init").stdout
    cli("init", name)
    Path("resolved.yaml").write_text(cli("check", f"{name}.yaml").stdout)
    assert hughes.load_scenario("resolved.yaml") == hughes.load_scenario(f"{name}.yaml")
    outcome = cli("simulate", f"{name}.yaml", "--no-plots")
    summary = hughes.load_result(f"outputs/{name}").summary
    assert summary["status"] == ("end-time" if name.startswith("example") else "evacuated")
    assert summary["mass_error"] < 1e-11
    assert "Warning" not in outcome.stderr


def test_init_overwrites_nothing(cli):
    Path("counted-crowd.csv").write_text("mine")
    assert "already exists" in cli("init", "measured", code=2).stderr
    assert contents(".") == {"counted-crowd.csv": b"mine"}
    assert "did you mean 'corridor'" in cli("init", "coridor", code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "summary", "figure"),
    [
        (["simulate"], "summary.json", "overview"),
        (["compare"], "compare.json", "compare"),
        (
            ["sweep", "--vary", "crowd.1.people=uniform(9,99)", "--samples", "8"],
            "sweep.json",
            "sweep",
        ),
        (
            ["optimize", "--vary", "turning_curve.start=0:60", "--max-runs", "20"],
            "optimum.json",
            "optimize",
        ),
        (["convergence", "--cells", "16,32,64"], "convergence.json", "convergence"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_json_quiet_and_plain_output(cli, command, summary, figure, method):
    command = [*command, "--set", f"numerics.method={method}"]
    folder = Path("outputs/corridor")
    assert str(folder) in cli(*command, CORRIDOR, *SMALL).stdout
    assert (folder / f"{figure}.png").exists()
    printed = cli(*command, CORRIDOR, *SMALL, "--json", "--no-plots").stdout
    assert json.loads(printed, parse_constant=pytest.fail) == json.loads(
        (folder / summary).read_text()
    )
    assert not (folder / f"{figure}.png").exists()
    assert cli(*command, CORRIDOR, *SMALL, "--quiet", "--no-plots").stdout == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate", "none.yaml"], "none.yaml: no such file"),
        (["simulate", "."], "is a folder"),
        (["simulate", CORRIDOR, "--set", "numerics.cfl=0.6"], "numerics.cfl (as overridden)"),
        (["simulate", CORRIDOR, "--set", "crowd.0.density=0,6"], "0.6"),
        (["simulate", CORRIDOR, "--set", "numerics.cels=9"], "did you mean 'cells'"),
        (["simulate", CORRIDOR, "--set", "cells"], "KEY=VALUE"),
        (["simulate", CORRIDOR, "--set", "crowd=["], "--set crowd"),
        (["sweep", CORRIDOR], "nothing varies"),
        (["sweep", CORRIDOR, "--vary", "cost.slope=1,2", "--jobs", "0"], "jobs must be"),
        (["sweep", CORRIDOR, "--vary", "cost.slope=1,2", "--samples", "9"], "needs a distribution"),
        (["optimize", CORRIDOR, "--vary", "cost=affine,constant"], "LO:HI"),
        (["convergence", CORRIDOR, "--cells", "64"], "two or more"),
        (["convergence", CORRIDOR, "--cells", "64,many"], "--cells"),
        (["convergence", CORRIDOR, "--levels", "8,64"], "levels must be"),
        (["calibrate", CORRIDOR, "--vary", "cost.slope=0:1"], "nothing to fit to"),
        (["plot", "."], "no saved run"),
    ],
)
def test_bad_input_exits_2_before_compiling_and_writes_nothing(
    cli, monkeypatch, arguments, message
):
    monkeypatch.setattr("hughes._engines.compile_engines", lambda _: 1 / 0)
    outcome = cli(*arguments, code=2)
    assert message in outcome.stderr
    assert (outcome.stdout, contents(".")) == ("", {})


def python(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True)


def test_help_imports_nothing_heavy():
    code = """
import sys
from hughes._cli.main import main
for name in ["", *main.commands]:
    main([name, "--help"] if name else ["--help"], standalone_mode=False)
print({"numba", "matplotlib", "numpy", "scipy"} & set(sys.modules))"""
    assert python(code).endswith("set()\n")


def test_using_the_package_changes_no_global_settings():
    code = """
import logging, matplotlib, sys
def settings():
    return dict(dict.items(matplotlib.rcParams)), logging.root.level, list(logging.root.handlers)
before = settings()
from hughes import *
simulate(Scenario(crowd=[])).save("run")
print(settings() == before, "matplotlib.pyplot" in sys.modules)"""
    assert python(code) == "True False\n"


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("is_compiling", [False, True])
def test_ctrl_c_exits_130(tmp_path, is_compiling):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} if is_compiling else {}
    process = start("simulate", CORRIDOR, "--set", "numerics.cells=500000", env=os.environ | cache)
    assert ("Compiling" if is_compiling else "%") in process.stderr.read(20)  # or the progress bar
    process.send_signal(signal.SIGINT)
    _, errors = process.communicate(timeout=30)
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert not Path("outputs").exists()


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_ctrl_c_stops_front_tracking():
    rows = (f"{x / 3000 - 1},{0.1 + x * 7919 % 800 / 1000}" for x in range(6001))
    Path("noise.csv").write_text("\n".join(["x,density", *rows]))
    Path("a.yaml").write_text(
        "crowd: [{file: noise.csv}]\nnumerics: {method: front-tracking, levels: 2048}"
    )
    process = start("simulate", "a.yaml")
    assert "%" in process.stderr.read(20)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=30)
    assert process.returncode == 130

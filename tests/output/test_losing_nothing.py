import errno
import itertools
import os
import shutil
from pathlib import Path

import pytest
from support import SCENARIOS, TWO_LEVELS, contents, read_csv, run, uniform

import hughes

SMALL = {"numerics": {"cells": 16}}
CORRIDOR = SCENARIOS / "corridor.yaml"


@pytest.fixture
def earlier():
    """The files of an earlier run, with a user's own among them."""
    run(crowd=uniform(0.3), **SMALL).save("run", plots=False)
    Path("run/notes.txt").write_text("mine")
    return contents("run")


def test_a_failed_figure_does_not_cost_the_data(earlier, monkeypatch):
    monkeypatch.setattr("hughes._output.figures.overview.line_overview", lambda _: 1 / 0)
    monkeypatch.setattr("hughes._output.figures.sweep.draw_sweep", lambda _: 1 / 0)
    result = run(crowd=TWO_LEVELS, **SMALL)
    with pytest.warns(UserWarning, match="overview.png could not be drawn"):
        assert all(path.exists() for path in result.save("run"))
    assert hughes.load_result("run").summary == result.summary
    with pytest.warns(UserWarning, match="sweep.png could not be drawn"):
        hughes.sweep(result.scenario, {"cost.slope": [1, 2]}, jobs=1).save("run")
    assert len(read_csv("run/sweep.csv")) == 2


def test_a_full_disk_leaves_the_earlier_run(earlier, monkeypatch, cli):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    outcome = cli("simulate", CORRIDOR, "--out", "run", "--no-plots", code=1, is_a_fault=True)
    assert "No space left" in outcome.stderr
    assert contents("run") == earlier


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError])
def test_a_failure_at_any_point_of_the_swap_never_mixes_two_runs(earlier, monkeypatch, failure):
    """A copy of the folder at the moment of failure is what a kill would leave."""
    result, replace = run(crowd=TWO_LEVELS, **SMALL), os.replace
    for fatal in itertools.count():
        calls = itertools.count()

        def failing(source, target, fatal=fatal, calls=calls):
            if next(calls) == fatal:
                shutil.copytree("run", f"killed-{fatal}")
                raise failure
            replace(source, target)

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", failing)
            try:
                result.save("run", plots=False)
                break
            except failure:
                assert contents("run") == earlier
        visible = contents(f"killed-{fatal}").items()
        ages = {
            data == earlier[name]
            for name, data in visible
            if name in earlier and name != "notes.txt"
        }
        assert len(ages) <= 1
        hughes.load_result(f"killed-{fatal}")
        assert contents(f"killed-{fatal}") == earlier
    assert fatal > 10
    assert hughes.load_result("run").summary == result.summary


def test_stale_figures_go_and_a_users_files_stay(earlier):
    run(crowd=TWO_LEVELS, **SMALL).save("run", figure_format="svg")
    Path("run/overview.png").write_text("mine too")
    run(crowd=uniform(0.3), **SMALL).save("run", plots=False)
    assert contents("run") == earlier | {"overview.png": b"mine too"}


def test_an_edited_file_is_kept(earlier):
    Path("run/scenario.yaml").write_text("edited")
    with pytest.warns(UserWarning, match="kept as"):
        run(crowd=TWO_LEVELS, **SMALL).save("run", plots=False)
    assert Path("run/scenario.edited-1.yaml").read_text() == "edited"


def test_a_users_file_is_never_overwritten(cli):
    Path("summary.json").write_text("mine")
    assert "did not write it" in cli("simulate", CORRIDOR, "--out", ".", code=2).stderr
    assert contents(".") == {"summary.json": b"mine"}


def test_the_input_is_never_overwritten(earlier, cli):
    command = ("simulate", "run/scenario.yaml", "--out", "run", "--no-plots")
    cli(*command)
    assert "is an input" in cli(*command, "--set", "numerics.cells=32", code=2).stderr
    curve = ("--set", "turning_curve.file=timeseries.csv")
    assert "is an input" in cli(*command, *curve, code=2).stderr
    assert contents("run") == earlier


@pytest.mark.parametrize("command", ["simulate", "compare", "sweep", "optimize", "convergence"])
def test_an_unwritable_folder_is_reported_before_the_run(cli, monkeypatch, command):
    Path("file").touch()
    monkeypatch.setattr("hughes._simulation.driver.Driver.run_to_the_end", lambda *_: 1 / 0)
    assert (
        "cannot write"
        in cli(command, SCENARIOS / "cost-slope.yaml", "--out", "file/run", code=2).stderr
    )


def test_a_study_never_clears_away_its_own_inputs(cli):
    cli("compare", CORRIDOR, "--set", "numerics.cells=32", "--no-plots")
    earlier = contents("outputs")
    saved = [f"outputs/corridor/{name}/scenario.yaml" for name in ("prescribed", "nearest-exit")]
    assert "is an input" in cli("compare", *saved, "--no-plots", code=2).stderr
    assert contents("outputs") == earlier


def test_commands_share_a_folder_and_a_dropped_strategy_leaves_nothing(cli):
    small = ("--set", "numerics.cells=32", "--no-plots", "--out", "out")
    cli("simulate", CORRIDOR, *small)
    simulated = contents("out")
    cli("compare", CORRIDOR, *small)
    cli("plot", "out/prescribed")
    cli("compare", CORRIDOR, *small, "--set", "turning_curve=null")
    assert not Path("out/prescribed").exists()
    assert contents("out")["summary.json"] == simulated["summary.json"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["../../up", "/abs", "..", "$x$ $\\bad{$", "=1+1", "\u8d70\u5eca", "_a", "x" * 900]
)
def test_a_name_stays_text(cli, name, tmp_path):
    scenario = hughes.Scenario(name=name, crowd=TWO_LEVELS, **SMALL)
    Path("s.yaml").write_text(scenario.to_yaml(), "utf-8")
    cli("simulate", "s.yaml")
    (folder,) = Path("outputs").iterdir()
    assert hughes.load_result(folder).summary["name"] == name
    cli("compare", "s.yaml", "s.yaml")
    cells = [row["strategy"] for row in read_csv(folder / "compare.csv")]
    assert cells[0] == ("'=1+1" if name == "=1+1" else name)
    assert cells[1] != cells[0]
    assert {path.name for path in tmp_path.iterdir()} == {"s.yaml", "outputs"}


def test_plot_advises_no_flag_that_it_lacks(cli):
    cli("simulate", CORRIDOR, "--out", "run", "--no-plots")
    Path("run/overview.png").mkdir()
    advice = cli("plot", "run", code=2).stderr
    assert "copy the run to another folder" in advice
    assert "--out" not in advice

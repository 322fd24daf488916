import json
from pathlib import Path

import pytest
from support import shipped

import hughes

TWO_LEVELS = shipped("two-levels", numerics__cells=1024)


@pytest.mark.slow
def test_finds_the_best_split_and_saves_it_ready_to_run():
    optimum = hughes.optimize(TWO_LEVELS, {"turning_curve.start": (-1, 1)})
    assert optimum.parameters == pytest.approx({"turning_curve.start": 0.2}, abs=0.005)
    assert optimum.evacuation_time == pytest.approx(2, abs=0.01)
    optimum.save("out")
    saved = json.loads(Path("out/optimum.json").read_text())
    assert hughes.simulate("out/optimum.yaml").evacuation_time == saved["evacuation_time"]


@pytest.mark.slow
def test_finds_a_narrow_valley_among_invalid_and_unfinished_runs():
    scenario = TWO_LEVELS.with_changes({"time.end": 2.02})
    optimum = hughes.optimize(scenario, {"turning_curve.start": "-3:2"})
    assert optimum.evacuation_time == pytest.approx(2, abs=0.01)
    assert {row["status"] for row in optimum.rows} == {"evacuated", "end-time", "invalid"}


def test_the_search_keeps_its_budget_and_does_not_depend_on_the_jobs():
    vary = {"turning_curve.start": "0:1", "exits.left.capacity": "0.1:0.3"}
    one, two = (hughes.optimize(TWO_LEVELS, vary, max_runs=100, jobs=jobs) for jobs in (1, 2))
    assert one.rows == two.rows
    assert len(one.rows) <= 100
    assert not one.summary["converged"]


def test_says_so_when_no_run_empties():
    with pytest.raises(hughes.ScenarioError, match=r"none of .* emptied"):
        hughes.optimize(shipped("example_a"), {"turning_curve.start": "-0.5:0"}, max_runs=20)

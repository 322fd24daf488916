"""Observed counts for each exit."""

import pytest
from support import TESTS, TRACKED, run

import hughes

#: All 60 people are nearer the left exit, and 40 are nearer the right one.
SPLIT = {
    "units": "si",
    "corridor": {"span": [0, 40], "width": 3},
    "crowd": [{"span": [2, 18], "people": 60}, {"span": [22, 38], "people": 40}],
    "cost": "constant",
    "numerics": TRACKED,
}


@pytest.mark.parametrize(
    "text",
    [
        "exit,count\nleft,45\nright,5\n",
        "t,left,right\n0,0,0\n30,45,5\n",
        "t,exit,count\n0,left,0\n0,right,0\n30,left,45\n30,right,5\n",
    ],
)
def test_the_share_at_the_wrong_exit(tmp_path, text):
    (file := tmp_path / "counts.csv").write_text(text)
    columns = {"count": [2, 3]} if text.startswith("t,left") else None
    result = run(**SPLIT, observed={"file": file, "columns": columns})
    observed = result.summary["observed"]
    assert observed["wrong_exit_share"] == pytest.approx(0.9 - 0.6, abs=1e-3)
    assert observed["exits"]["right"]["people"] == 5
    result.save(tmp_path / "run")
    assert hughes.load_result(tmp_path / "run").scenario == result.scenario


def test_final_counts_need_known_exits():
    with pytest.raises(hughes.ScenarioError, match=r"observed.exits.lfet.*left"):
        hughes.Scenario(**SPLIT, observed={"exits": {"lfet": 3, "right": 4}})


@pytest.mark.slow
def test_the_librarys_penalty_also_gives_its_last_time():
    """Only the final counts are fitted. The real drill took 224 s."""
    library = hughes.load_scenario(TESTS / "reference" / "exit-choice" / "library.yaml")
    summary = hughes.calibrate(library, {"exits.west.penalty": (0, 200)}).summary
    assert summary["parameters"]["exits.west.penalty"] == pytest.approx(90, abs=5)
    assert summary["evacuation_time"] == pytest.approx(224, rel=0.05)
    assert not summary["undetermined"]

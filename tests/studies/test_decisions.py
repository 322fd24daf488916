"""Is everyone out in time, and how sure is that?"""

import numpy as np
import pytest
from scipy import stats
from support import METHODS, SCENARIOS, TRACKED, shipped, uniform

import hughes

# Above the critical density, a uniform crowd leaves at t = 4 density / free speed.
DENSE = hughes.Scenario(crowd=uniform(0.6), numerics=TRACKED)
PLATEAU = hughes.Scenario(
    units="si",
    corridor={"span": [0, 120], "width": 2},
    crowd=[{"span": [28, 46], "density": 2.9}, {"span": [108, 112], "density": 2.2}],
    exits={"left": {"door_width": 1.6, "closes_at": 29}, "right": {"door_width": 1.4}},
    numerics=TRACKED,
)


def labels(figure):
    return [text.get_text() for text in figure.findobj(lambda part: hasattr(part, "get_text"))]


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize(
    ("time", "status", "margin", "inside"),
    [
        ({"target": 3}, "met", 0.6, 0),
        ({"target": 2}, "missed", -0.4, 0.2),
        ({"target": 2.39977}, "too-close", 0, 0),
        ({"target": 2, "end": 2.1}, "missed", None, 0.2),
        ({"target": 2, "end": 1}, "unknown", None, None),
    ],
    ids=str,
)
def test_a_run_against_its_target(time, status, margin, inside, numerics):
    summary = hughes.simulate(DENSE.with_changes({"time": time, "numerics": numerics})).summary
    assert summary["target_status"] == status
    for key, value in (("target_margin", margin), ("remaining_at_target", inside)):
        assert (
            summary[key] is None
            if value is None
            else summary[key] == pytest.approx(value, abs=5e-3)
        )


def test_the_chance_of_missing_for_each_combination():
    vary = {"speed.free_speed": [1, 1.1], "crowd.0.density": "uniform(0.6,0.9)"}
    study = hughes.sweep(DENSE.with_changes({"time.target": 3}), vary, samples=128)
    for group, exact in zip(study.summary["groups"], (0.5, 0.25), strict=True):
        odds = group["miss_probability"]
        assert odds["value"] == pytest.approx(exact, abs=0.01)
        assert odds["high"] - odds["low"] == pytest.approx(
            4 * (exact * (1 - exact) / 128) ** 0.5, rel=0.1
        )
    assert {"1", "1.1", "target, 3", "chance of missing the target (%)"} <= set(
        labels(study.plot())
    )


def test_a_grid_says_which_values_meet_the_target(cli):
    scenario = DENSE.with_changes({"time.target": 3})
    study = hughes.sweep(scenario, {"crowd.0.density": [0.6, 0.8], "speed.free_speed": [1, 2]})
    assert [list(values.values()) for values in study.summary["meeting_target"]] == [
        [0.6, 1],
        [0.6, 2],
        [0.8, 2],
    ]
    assert {"2.4", "1.2", "3.2", "1.6"} <= set(labels(study.plot()))
    vary = "--vary", "exits.left.door_width=1,1.6", "--vary", "exits.right.door_width=2,2.4"
    report = cli(
        "sweep", SCENARIOS / "reaction-time.yaml", *vary, "--set", "time.target=1 h", "--no-plots"
    ).stdout
    assert "4 of 4 runs meet the target" in report
    assert report.count("\xb1") == 4 + 2


@pytest.mark.parametrize(
    ("spec", "law"),
    [
        ("lognormal(0.2,0.1)", stats.lognorm(0.1, scale=np.exp(0.2))),
        ("triangular(1,1.2,2)", stats.triang(0.2, 1, 1)),
        ("normal(1,0.5,0.75,2)", stats.truncnorm(-0.5, 2, 1, 0.5)),
    ],
)
def test_distributions(spec, law):
    rows = hughes.sweep(DENSE, {"speed.free_speed": spec}, samples=64, jobs=1).rows
    assert stats.kstest([row["speed.free_speed"] for row in rows], law.cdf).statistic <= 1 / 64


def test_keys_are_ranked_by_the_variance_that_they_explain():
    """The time is in proportion to two keys, whose spreads are as 2 : 1."""
    vary = {
        "cost.slope": "uniform(0,3)",
        "speed.free_speed": "uniform(0.95,1.05)",
        "crowd.0.density": "uniform(0.63,0.77)",
    }
    ranking = hughes.sweep(DENSE, vary, samples=256).summary["influences"]
    assert [entry["key"] for entry in ranking] == list(vary)[::-1]
    assert [entry["share"] for entry in ranking] == pytest.approx([0.8, 0.2, 0], abs=0.06)


def test_quantiles_hold_wherever_invalid_draws_would_rank():
    study = hughes.sweep(DENSE, {"crowd.0.density": "uniform(0.6,1.1)"}, samples=128)
    for quantile in study.summary["quantiles"]:
        exact = 4 * (0.6 + 0.5 * quantile["level"])
        assert quantile["value"] is None
        assert (quantile["low"] or 0) <= exact <= (quantile["high"] or np.inf)
    assert study.summary["quantiles"][1]["high"] < 4
    assert any(text.startswith("no time") for text in labels(study.plot()))


def test_differences_within_the_errors_are_called_so():
    assert "differ by less than their errors" in hughes.compare(DENSE).summary["notes"][0]
    assert "within their errors" in hughes.sweep(DENSE, {"cost.slope": [1, 2]}).summary["notes"][0]
    optimum = hughes.optimize(DENSE, {"turning_curve.start": (-1, 1)}, max_runs=20)
    assert "within the errors" in optimum.summary["notes"][0]
    assert hughes.sweep(DENSE, {"crowd.0.density": [0.6, 0.7]}).summary["notes"] == []


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_never_worse_than_the_best_split_or_the_given(seed):
    split = hughes.compare(PLATEAU).results["best-fixed-split"]
    for scenario, vary in (
        (PLATEAU, {"turning_curve.start": (0, 120)}),
        (split.scenario, {"exits.left.closes_at": (0, 29), "exits.right.door_width": (0.5, 1.4)}),
    ):
        assert (
            hughes.optimize(scenario, vary, seed=seed, max_runs=30).evacuation_time
            <= split.evacuation_time
        )


def test_an_optimum_beside_a_failure_warns_and_shows_the_whole_range():
    scenario = shipped("tunnel", numerics=TRACKED)
    optimum = hughes.optimize(scenario, {"turning_curve.start": (0, 200)}, max_runs=60)
    for study in (optimum, hughes.compare(scenario)):
        assert any("borders on failure" in warning for warning in study.summary["warnings"])
    axes = optimum.plot().axes[0]
    assert axes.get_xlim()[0] <= 0 < 200 <= axes.get_xlim()[1]
    assert sum(len(line.get_xdata()) for line in axes.lines[:2]) == len(optimum.rows)


@pytest.mark.parametrize(
    "change",
    [
        {"crowd.0.people": 600},
        {"crowd.0.density": 3},
        {"crowd.0": {"span": [10, 60], "people": 600}},
    ],
    ids=str,
)
def test_a_key_that_is_set_no_longer_varies(change):
    study = hughes.sweep(
        shipped("platform", numerics=TRACKED).with_changes(change), samples=4, jobs=1
    )
    assert study.summary["keys"] == ["speed.free_speed"]
    assert [row["people"] for row in study.rows] == pytest.approx([750] * 4)


@pytest.mark.parametrize("method", METHODS)
def test_a_stall_has_its_own_time_and_a_count_that_shows(method, cli):
    """The last of the left group walks 100 m at the crowd's speed, and then queues."""
    tunnel = SCENARIOS / "tunnel.yaml", "--no-plots", "--set", f"numerics.method={method}"
    cli("simulate", *tunnel, "--set", "turning_curve.start=100")
    summary = hughes.load_result("outputs/tunnel").summary
    assert summary["stall_time"] == pytest.approx(104, rel=0.02)
    assert summary["final_time"] == 160
    few = "--set", "crowd=[{span: [0, 10], people: 0.03}, {span: [100, 150], people: 99.97}]"
    shut = "--set", "exits={left: {closes_at: 0}}", "--set", "turning_curve.start=50"
    assert "not everyone gets out: 0.03 trapped" in cli("simulate", *tunnel, *few, *shut).stdout

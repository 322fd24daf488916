"""Python functions in a scenario, and reading a solution anywhere."""

import math
import pickle

import numpy as np
import pytest
from support import METHODS, TRACKED, TWO_LEVELS, run, shipped, uniform
from test_paper_examples import exact_a, exact_b

import hughes

EACH_METHOD = pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)


@EACH_METHOD
def test_functions_for_the_crowd_and_the_curve_are_sampled_and_saved(numerics):
    result = run(
        crowd=[
            lambda x: 0.5 * math.cos(math.pi * x / 2),
            {"span": [0, 1], "density": lambda x: 0.2 * x},
        ],
        turning_curve=lambda t: 0.3 * np.sin(t),
        numerics=numerics,
    )
    assert result.summary["people"] == pytest.approx(2 / math.pi + 0.1, rel=1e-6)
    assert result.xi == pytest.approx(0.3 * np.sin(result.t), abs=1e-6)
    result.save("run", plots=False)
    assert hughes.simulate("run/scenario.yaml").summary == result.summary


def test_a_function_follows_later_changes():
    scenario = hughes.Scenario(crowd=lambda x: 0.1, turning_curve=lambda t: t / 10, time={"end": 1})
    wider = scenario.with_changes({"corridor.span": [-3, 3], "time.end": 50})
    assert wider._problem.people == pytest.approx(0.6)
    assert [wider._problem.curves[0].at(t) for t in (20, 40)] == pytest.approx(
        [2, 3]
    )  # it rests on the exit
    assert (
        wider.with_changes({"crowd.0.density": 0.5, "crowd.0.span": [0, 1]})._problem.people == 0.5
    )


def test_a_cost_stays_the_same_function_of_density():
    base = hughes.Scenario(crowd=TWO_LEVELS, numerics=TRACKED)
    cost, jam = {"cost": lambda rho: 1 + 4 * rho**2}, {"speed.jam_density": 2}
    first = base.with_changes(cost)
    assert first.with_changes(jam) == base.with_changes(jam).with_changes(cost)
    (row,) = hughes.sweep(first, {"speed.jam_density": [2]}).rows
    assert row["evacuation_time"] == hughes.simulate(first.with_changes(jam)).evacuation_time
    for samples in (pickle.loads(pickle.dumps(first)), hughes.Scenario(**first.to_dict())):
        with pytest.raises(hughes.ScenarioError, match=r"cost: holds only .* samples"):
            samples.with_changes(jam)


def test_a_cost_that_raises_at_the_jam_density():
    raising, infinite = (
        hughes.Scenario(crowd=TWO_LEVELS, cost=lambda r, log=log: 1 - log(1 - r))
        for log in (math.log, np.log)
    )
    assert raising.cost.values[-1] is None
    assert raising.cost.values[:-1] == pytest.approx(infinite.cost.values[:-1])


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep_over_functions(jobs):
    def slow(rho):
        return 0.5 * (1 - rho)

    scenario = hughes.Scenario(crowd=uniform(0.6), numerics=TRACKED)
    study = hughes.sweep(
        scenario, {"speed": [slow, lambda rho: 1 - rho]}, jobs=jobs, checkpoint="out"
    )
    assert [row["speed"] for row in study.rows] == ["slow (0)", "function (1)"]
    assert [row["evacuation_time"] for row in study.rows] == pytest.approx([4.8, 2.4], rel=2e-4)
    other = hughes.sweep(scenario, {"speed": [slow, lambda rho: 2 - 2 * rho]}, checkpoint="out")
    assert other.summary["resumed"] == 0
    assert all(path.exists() for path in study.save("out"))


def test_density_at_is_exact_in_front_tracking():
    result = run(crowd=uniform(0.25), turning_curve={"start": 0}, numerics=TRACKED)
    x, t = (
        np.array([-2, -1e-9, 1e-9]) + 0.75 * np.array([[0.123], [0.777]]),
        np.array([[0.123], [0.777]]),
    )
    assert result.density_at(x, t).tolist() == [[0, 0, 0.25]] * 2
    assert result.density_at(0.5, 0) == 0.25
    with pytest.raises(hughes.ScenarioError, match="t must lie within the run"):
        result.density_at(0, 9)


@EACH_METHOD
def test_density_at_follows_the_exact_solution_also_after_saving(numerics):
    hughes.simulate(shipped("example_a", numerics=numerics)).save("run", plots=False)
    x = np.linspace(-1, 1, 2001)
    error = hughes.load_result("run").density_at(x, 0.5) - exact_a(x, 0.5)
    assert 2 * np.abs(error[:-1]).mean() < 3e-3


@pytest.mark.parametrize(("name", "exact", "t"), [("A", exact_a, 0.55), ("b", exact_b, 0.58)])
def test_the_exact_solutions_are_public_and_drawn(name, exact, t):
    x = np.random.default_rng(0).uniform(-1, 1, 500)
    assert hughes.exact_solution(name, x, t) == pytest.approx(exact(x), abs=1e-12)
    figure = hughes.simulate(shipped(f"example_{name.lower()}")).plot()
    assert "exact" in [line.get_label() for axes in figure.axes for line in axes.lines]
    with pytest.raises(hughes.ScenarioError, match=r"0 to 0\.6"):
        hughes.exact_solution(name, x, 0.7)

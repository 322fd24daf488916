"""A user's own rule: its error, and runs that are copied, saved or started again."""

import copy
import pickle

import numpy as np
import pytest
from support import METHODS, TWO_LEVELS, distance, run, shipped

import hughes
from hughes import paper

CROWD = [{"span": [-1, 0.3], "density": 0.6}, {"span": [0.3, 1], "density": 0.9}]
STEERED = {"turning_curve": {"start": 0}}


def balanced(simulation, dt):
    while simulation.status == "running":
        simulation.advance(dt, xi=simulation.balance)


def left_alone(simulation, dt):
    while simulation.status == "running":
        simulation.advance(dt)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_error_covers_a_rule_that_depends_on_its_step(method):
    exits = {"left": {"capacity": 0.1}, "right": {"capacity": 0.05}}
    own_choice = hughes.Scenario(crowd=CROWD, exits=exits, numerics={"method": method})
    scenario = own_choice.with_changes(STEERED)
    result = hughes.simulate(scenario, steer=balanced, dt=0.02)
    balanced(finer := hughes.Simulation(scenario), 0.002)
    for time in (finer.result().evacuation_time, hughes.simulate(own_choice).evacuation_time):
        assert abs(result.evacuation_time - time) < result.summary["time_error"]
    assert "depends on the step" in result.summary["warnings"][-1]


def test_a_calm_rule_has_a_small_error():
    def at_the_middle(simulation, dt):
        while simulation.status == "running":
            simulation.advance(dt, xi=0)

    scenario = hughes.Scenario(crowd=[{"span": [-1, 1], "density": 0.25}], **STEERED)
    result = hughes.simulate(scenario, steer=at_the_middle, dt=0.05)
    assert abs(result.evacuation_time - 4 / 3) < result.summary["time_error"] < 0.01
    assert not result.summary["warnings"]


@pytest.mark.parametrize("name", ["office-floor", "two-passages"])
def test_any_kind_of_place_is_steered(name):
    scenario = shipped(name, **{"numerics.spacing": 0.4} if name == "two-passages" else {})
    steered, plain = hughes.simulate(scenario, steer=left_alone, dt=5), hughes.simulate(scenario)
    assert abs(steered.evacuation_time - plain.evacuation_time) < plain.summary["time_error"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"steer": balanced}, "needs a dt"),
        ({"dt": 0.1}, "steer must be a function"),
        ({"steer": lambda simulation, dt: simulation.advance(dt), "dt": 0.1}, "before the run"),
    ],
)
def test_a_bad_loop_is_refused(keys, words):
    with pytest.raises(hughes.ScenarioError, match=words):
        hughes.simulate(hughes.Scenario(crowd=CROWD, **STEERED), **keys)


@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))]
)
@pytest.mark.parametrize("case", [*METHODS, "office-floor", "two-passages"])
def test_a_copy_goes_its_own_way_to_the_same_end(case, twin_of):
    if case in METHODS:
        scenario, dt = hughes.Scenario(crowd=CROWD, numerics={"method": case}, **STEERED), 0.4
    else:
        scenario, dt = shipped(case, **{"numerics.spacing": 0.5} if "two" in case else {}), 8
    original = hughes.Simulation(scenario)
    original.advance(dt, **{"xi": 0.1, "capacity": {"left": 0.2}} if case in METHODS else {})
    before, twin = original.remaining, twin_of(original)
    left_alone(twin, dt)
    assert (original.t, original.remaining) == (dt, before)
    left_alone(original, dt)
    assert (twin.status, twin.t) == ("evacuated", original.t)


@pytest.mark.parametrize("method", METHODS)
def test_a_run_restarts_from_a_profile(method):
    keys = {"numerics": {"method": method}}
    whole = run(crowd=TWO_LEVELS, time={"snapshots": [0.5]}, **keys)
    rest = run(crowd=whole.profiles[0], **keys)
    assert rest.remaining[0] == pytest.approx(
        np.diff(whole.profiles[0].edges) @ whole.profiles[0].density
    )
    assert distance(rest.profiles[0], whole.profiles[0]) < 0.005
    assert 0.5 + rest.evacuation_time == pytest.approx(whole.evacuation_time, rel=2e-3)


@pytest.mark.parametrize(
    "law",
    [
        {"flux": lambda rho: np.sqrt(rho) * (1 - rho)},
        {"flux": lambda rho: -rho * np.log(np.maximum(rho, 1e-300))},
        {"speed": lambda rho: np.sqrt(rho) * (1 - rho) / rho},
    ],
)
def test_an_infinite_free_speed_is_refused(law):
    with pytest.raises(hughes.ScenarioError, match="must be finite"):
        hughes.Scenario(crowd=CROWD, **law)


def test_the_advised_cap_gives_the_time_by_hand():
    capped = run(
        crowd=[{"span": [-1, 1], "density": 0.1}],
        flux=lambda rho: min(np.sqrt(rho) * (1 - rho), 2 * rho),
        numerics={"method": "front-tracking"},
    )
    assert capped.evacuation_time == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize("numerical_flux", [paper.rusanov, paper.engquist_osher])
def test_no_numerical_flux_passes_more_than_the_greatest_flow(numerical_flux):
    problem = np.full(100, 0.9), lambda t: 0.0, 0.5, paper.greenshields, numerical_flux
    edges, density = paper.solve(*problem)
    assert 1.8 - np.diff(edges) @ density <= 2 * 0.25 * 0.5 + 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_cell_averages_keep_the_people(method):
    cells = np.random.default_rng(0).uniform(0, 0.9, 8)
    result = run(crowd=cells, numerics={"method": method}, time={"snapshots": [0, 0.3, 0.9]})
    averages = result.cell_averages(np.linspace(-1, 1, 9), [0, 0.3, 0.9])
    assert averages[0] == pytest.approx(cells, abs=2e-3)
    people = [np.diff(one.edges) @ one.density for one in result.profiles[:3]]
    assert averages.sum(axis=1) / 4 == pytest.approx(people, abs=1e-12)
    with pytest.raises(hughes.ScenarioError, match="increasing"):
        result.cell_averages([1, 0], 0)

"""A run that is stepped from Python, and capacities that change over time."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from networks import corridor, network
from support import METHODS, TWO_LEVELS, distance, read_csv, run, shipped, uniform

import hughes

each_method = pytest.mark.parametrize("method", METHODS)


def example_a(method, **changes):
    return shipped("example_a", time__end=None, numerics__method=method, **changes)


def people_left_of(profile, x):
    people = np.append(0, np.cumsum(np.diff(profile.edges) * profile.density))
    return np.interp(x, profile.edges, people)


def finished(scenario, dt, xi=lambda _: None, capacity=lambda _: None):
    steered = hughes.Simulation(scenario)
    while steered.status == "running":
        steered.advance(dt, xi=xi(steered), capacity=capacity(steered))
    return steered


@each_method
def test_hughes_model_by_hand(method):
    coarse, fine = (finished(example_a(method), dt, lambda run: run.balance) for dt in (0.1, 0.005))
    assert abs(fine.t - 3.063) < min(abs(coarse.t - 3.063), 0.015)


@each_method
def test_an_even_split_reaches_the_lower_bound_and_repeats(method):
    def middle(steered):
        edges = steered.profile.edges
        return np.interp(steered.remaining / 2, people_left_of(steered.profile, edges), edges)

    steered = finished(example_a(method), 0.01, middle)
    result = steered.result()
    assert result.evacuation_time == pytest.approx(2.82, rel=0.005)
    assert (result.t[-1], result.out_left[-1]) == pytest.approx((steered.t, steered.out["left"]))
    result.save("run")
    again = hughes.simulate("run/scenario.yaml")
    assert again.evacuation_time == pytest.approx(result.evacuation_time, rel=1e-9)


@pytest.mark.slow
@each_method
@pytest.mark.parametrize(("speed", "time"), [(0.5, 37.57), (0.9, 20.87), (1.5, 56.37), (3, 63.19)])
def test_faster_is_slower_at_a_door_that_clogs(method, speed, time):
    def clogged(steered):
        _, edges, density = steered.profile
        crowding = density @ np.diff((1 + edges.clip(-1, 0)) ** 2)
        return {"right": np.interp(crowding, [0.5, 0.9], [0.24, 0.05])}

    scenario = hughes.Scenario(
        corridor={"span": [-6, 0]},
        exits={"left": "wall"},
        crowd=uniform(1, [-5.75, -2]),
        speed={"free_speed": speed},
        cost="constant",
        numerics={"method": method},
    )
    steered = finished(scenario, 0.02, capacity=clogged)
    assert steered.t == pytest.approx(time, rel=0.01)
    if speed == 0.9:
        again = hughes.simulate(steered.result().scenario)
        assert again.evacuation_time == pytest.approx(steered.t, rel=1e-4)


@each_method
@pytest.mark.parametrize("name", ["example_c", "corridor", "rail-tunnel", "station", "tunnel-fire"])
def test_a_run_that_is_left_alone_is_the_usual_one(name, method):
    scenario = shipped(name, numerics__method=method, numerics__levels=64, numerics__cells=256)
    usual = hughes.simulate(scenario)
    steered = finished(scenario, usual.t[-1] / 6.5)
    result = steered.result()
    assert steered.status == result.status == usual.status
    assert steered.t == pytest.approx(usual.evacuation_time or usual.t[-1], rel=0.02)
    assert steered.out == pytest.approx({k: v[-1] for k, v in result.out.items()}, rel=1e-3)
    assert (
        np.atleast_1d(steered.xi).size == np.atleast_1d(steered.balance).size == len(usual.curves)
    )


@each_method
def test_a_result_may_be_taken_on_the_way_and_xi_then_rests(method):
    scenario = example_a(method, exits={"left": {"closes_at": 0.7}})
    steered = hughes.Simulation(scenario)
    assert (steered.xi, steered.remaining) == pytest.approx((-0.1, 1.41))
    steered.advance(0.25)
    steered.advance(0.25, xi=0.2)
    so_far = steered.result()
    assert (so_far.status, so_far.t[-1]) == ("end-time", 0.5)
    assert distance(so_far.profiles[-1], steered.profile) < 1e-9
    for _ in range(20):
        steered.advance(0.5)
    assert (steered.status, steered.xi, steered.balance) == ("running", pytest.approx(0.2), -1)
    steered.advance(1, xi=-1)
    steered.advance(50)
    result = steered.result()
    corners = [[0, -0.1], [0.25, 0], [0.5, 0.2], [10.5, 0.2], [11.5, -1]]
    assert np.array(result.scenario.turning_curve.points) == pytest.approx(np.array(corners))
    assert (steered.status, result.status) == ("evacuated", "evacuated")


@each_method
def test_several_curves_take_a_list(method):
    curves = {"curves": [{"start": -0.5}, {"start": 0.5}]}
    keys = {
        "crowd": uniform(0.3),
        "exits": {"mid": {"at": 0}},
        "doors": [{"at": 0.6, "capacity": 0.1}],
    }
    steered = hughes.Simulation(
        hughes.Scenario(**keys, turning_curve=curves, numerics={"method": method})
    )
    assert steered.balance == pytest.approx([-0.5, 0.5])
    steered.advance(0.2, xi=[-1, 0.8])
    steered.advance(0.1, xi=np.array([-0.9, 0.3]))
    assert steered.xi == pytest.approx([-0.9, 0.3])
    assert distance(steered.result().profiles[-1], steered.profile) < 1e-9


def hall(where, capacity, method):
    """A queue stands throughout, so the 40 people leave as the capacity lets them."""
    keys = {"units": "si", "numerics": {"method": method, "cells": 256}}
    if where.startswith("network"):
        doors = [{"at": "to", "capacity": capacity}] * (where == "network door")
        exits = {"out": {} if doors else {"capacity": capacity}}
        return keys | network({"hall": corridor("a", "out", 10, people=40, doors=doors)}, exits)
    keys |= {"corridor": {"span": [0, 10.01], "width": 2}, "crowd": uniform(2, [0, 10])}
    if where == "door":
        return keys | {"exits": {"left": "wall"}, "doors": [{"at": 10, "capacity": capacity}]}
    return keys | {"exits": {"left": "wall", "right": {"capacity": capacity}}}


PLACES = ["exit", "door", "network exit", "network door"]


@each_method
@pytest.mark.parametrize("where", PLACES)
def test_a_capacity_may_be_a_table(where, method):
    result = run(**hall(where, [[0, 1], [10, 0], ["0.5 min", "30 persons/min"]], method))
    assert result.evacuation_time == pytest.approx(30 + 30 / 0.5, abs=0.2)
    assert np.interp([10, 30], result.t, result.remaining) == pytest.approx([30, 30], abs=0.1)
    result.save("run", plots=False)
    assert hughes.load_result("run").scenario == result.scenario


@each_method
@pytest.mark.parametrize("where", PLACES)
def test_a_capacity_that_ends_at_0_traps_the_rest(where, method):
    summary = run(**hall(where, [[0, 1], [10, 0]], method)).summary
    assert (summary["status"], summary["trapped"]) == ("stalled", pytest.approx(30, abs=0.1))


@each_method
@pytest.mark.parametrize(("where", "name"), [("exit", "right"), ("network exit", "out")])
def test_a_steered_run_waits_for_a_blocked_exit(where, name, method):
    steered = hughes.Simulation(hughes.Scenario(**hall(where, 1, method)))
    steered.advance(10)
    steered.advance(100, capacity={name: 0})
    assert (steered.status, steered.result().status) == ("running", "end-time")
    steered.advance(100, capacity={name: 0.5})
    assert steered.result().evacuation_time == pytest.approx(110 + 30 / 0.5, abs=0.2)


@each_method
def test_a_run_with_no_way_out_ends(method):
    shut = {"left": {"closes_at": 0}, "right": {"closes_at": 0}}
    scenario = hughes.Scenario(
        crowd=TWO_LEVELS, exits=shut, numerics={"method": method, "cells": 256}
    )
    steered = finished(scenario, 0.5)
    # The costs are 4/3 and 8/3, so the first balance is at 1/4.
    assert (steered.status, steered.xi) == ("stalled", pytest.approx(0.25))


def test_a_table_works_in_every_command(cli):
    keys = hall("exit", [[0, 1], [10, 0.5]], "front-tracking") | {"time": {"target": 80}}
    keys["exits"]["left"] = {"capacity": [[0, 0], [5, 0.2]]}
    Path("hall.yaml").write_text(hughes.Scenario(**keys).to_yaml())
    vary = ("--vary", "exits.right.capacity.1.1=0.4:0.6:2")
    for command in (["check", "--plan"], ["compare"], ["assess", "--jobs", 1], ["sweep", *vary]):
        cli(command[0], "hall.yaml", *command[1:])

    def times(study):
        rows = read_csv(f"outputs/scenario/{study}.csv")
        return [float(row["evacuation_time"] or "inf") for row in rows]

    # By t = 10, the right exit has passed 10 people and the left one 1. Of the other 29, the
    # right one then passes c a second and the left one 0.2. Alone, it has 30 left at t = 10.
    assert min(times("compare")) == pytest.approx(10 + 29 / 0.7, rel=0.005)
    lost = json.loads(Path("outputs/scenario/assess.json").read_text())["exit_lost"]
    assert lost == pytest.approx({"left": 10 + 30 / 0.5, "right": 5 + 40 / 0.2}, abs=0.1)
    for time, capacity in zip(times("sweep"), (0.4, 0.6), strict=True):
        assert 10 + 29 / (capacity + 0.2) - 0.01 <= time <= 10 + 30 / capacity
    assert Path("outputs/scenario/plan.png").stat().st_size


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ([[1, 1]], "start at t = 0"),
        ([[0, 1], [0, 2]], "later"),
        ([[0, -1]], "negative"),
        ([1, 2], "list"),
    ],
)
def test_bad_tables_are_refused(table, words):
    with pytest.raises(hughes.ScenarioError, match=rf"exits\.right\.capacity.*{words}"):
        hughes.Scenario(**hall("exit", table, "godunov"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *(({"dt": dt}, "dt must be") for dt in (0, -1, math.nan, math.inf, "1", None)),
        *(({"xi": xi}, r"within \[-1, 1\]") for xi in (1.5, math.nan, "left")),
        ({"xi": [0, 0.5]}, "which is 1, not 2"),
        ({"xi": 0.5, "capacity": {"rihgt": 1}}, "no exit 'rihgt'.*right"),
        *(({"capacity": {"left": value}}, "0 or more") for value in (-1, math.nan)),
        ({"capacity": 0.2}, "must map"),
    ],
)
def test_a_bad_step_changes_nothing(arguments, words):
    steered = hughes.Simulation(shipped("example_a", numerics__cells=64))
    with pytest.raises(hughes.ScenarioError, match=words):
        steered.advance(**{"dt": 0.1} | arguments)
    steered.advance(1)
    assert (steered.t, steered.xi, steered.status) == (0.55, pytest.approx(0.12), "end-time")
    with pytest.raises(hughes.ScenarioError, match="has ended"):
        steered.advance(0.1)


def test_a_self_consistent_run_says_how_to_steer_it():
    scenario = hughes.Scenario(crowd=TWO_LEVELS)
    with pytest.raises(hughes.ScenarioError, match="prescribe a start") as refusal:
        hughes.Simulation(scenario).advance(0.1, xi=0)
    steered = hughes.Simulation(eval(str(refusal.value).partition("as in ")[2]))
    assert steered.xi == 0.25


def test_arrays_in_and_out():
    values = np.array([0.2, 0.6, 0.9, 0.1])
    result = run(crowd=values, flux=lambda rho: 0.25 - (rho - 0.5) ** 2, time={"end": 9})
    edges = np.linspace(-1, 1, 5)
    named = run(crowd=[{"span": edges[n : n + 2], "density": values[n]} for n in range(4)])
    assert result.evacuation_time == pytest.approx(named.evacuation_time, rel=1e-3)
    grid = result.density_at(edges[:-1] + 0.25, np.array([[0], [9]]))
    assert grid == pytest.approx(np.array([values, 0 * values]), abs=1e-9)
    assert result.scenario.with_changes({"crowd": [0.5, 0.5]}).crowd[0].values == (0.5, 0.5)
    left, right = Figure().subplots(1, 2)
    assert result.plot_map(left).axes is left
    assert result.plot_profiles(right).lines


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"crowd": np.array([0.5, 1.5])}, r"values\.1.*jam density"),
        ({"crowd": np.array([0.5, np.nan])}, r"values\.1"),
        ({"flux": lambda rho: 1 - rho}, "flux: must be 0 at the density 0"),
        ({"flux": lambda rho: rho}, "flux: .*zero at the jam"),
        ({"flux": "sfpe"}, "flux: .*use speed"),
        ({"flux": abs, "speed": "sfpe"}, "flux: cannot go with speed"),
    ],
)
def test_bad_arrays_and_fluxes_are_refused(keys, words):
    with pytest.raises(hughes.ScenarioError, match=words):
        hughes.Scenario(**{"crowd": uniform(0.5)} | keys)


@pytest.mark.parametrize(("name", "has_exact"), [("example_a", True), ("example_c", False)])
def test_the_legend_lists_only_an_exact_solution_that_exists(name, has_exact):
    axes = hughes.simulate(shipped(name, numerics__cells=64)).plot_profiles()
    assert ("exact" in axes.get_legend_handles_labels()[1]) == has_exact

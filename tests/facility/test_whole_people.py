"""The last whole person, and delays that are drawn for each."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import METHODS, TRACKED, read_csv, uniform

import hughes
from hughes._model.delays import LogNormal, drawn

PEOPLE, WALK, LAW = 30, 16, stats.lognorm(0.6, scale=math.exp(3.5))
DELAY = {"mu": 3.5, "sigma": 0.6}
ROOM = {"at": 0, "people": PEOPLE, "capacity": 4, "delay": DELAY}
# Nobody queues and all walk at the free speed, so each is out 16 s after their delay.
LINE = {
    "corridor": {"span": [0, 20], "width": 8},
    "exits": {"left": "wall"},
    "rooms": [ROOM],
}
NETWORK = {
    "corridors": {"hall": {"from": "a", "to": "b", "length": 20, "width": 8}},
    "exits": ["b"],
    "rooms": [ROOM | {"at": "a"}],
}


def hall(shape=LINE, **keys):
    speed = {"law": "sfpe", "free_speed": 1.25}
    return hughes.Scenario(**{"units": "si", "speed": speed, "numerics": TRACKED} | shape | keys)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [LINE, NETWORK], ids=["line", "network"])
def test_the_last_person_is_out_when_half_a_one_remains(shape, method):
    scenario = hall(shape, numerics={"method": method}, time={"target": 200})
    summary = hughes.simulate(scenario).summary
    exact, inside = WALK + LAW.isf(0.5 / PEOPLE), PEOPLE * LAW.sf(200 - WALK)
    assert abs(summary["last_person_time"] - exact) <= summary["last_person_time_error"]
    assert summary["last_person_time"] == pytest.approx(exact, rel=0.005)
    assert summary["evacuation_time"] == pytest.approx(WALK + LAW.isf(1e-4), rel=0.01)
    assert summary["tail_decides"]
    assert summary["target_status"] == "too-close"
    assert summary["miss_chance"] == pytest.approx(1 - (1 - inside / PEOPLE) ** PEOPLE, rel=0.03)


def test_the_report_has_a_caveat_only_if_the_tail_decides(cli):
    Path("hall.yaml").write_text(hall(time={"target": 200}).to_yaml())
    lead = " ".join(cli("simulate", "hall.yaml", "--no-plots").stdout.splitlines()[:4])
    assert all(words in lead for words in ("safe side", "sets off very late", "chance"))
    assert "very late" not in cli("simulate", "hall.yaml", "--set", "rooms.0.delay=30").stdout


def test_a_target_with_whole_people_inside_is_missed():
    summary = hughes.simulate(hall(time={"target": WALK + LAW.isf(2 / PEOPLE)})).summary
    assert (summary["target_status"], summary["miss_chance"]) == ("missed", None)


def test_without_units_there_are_no_persons():
    scenario = hughes.Scenario(crowd=uniform(0.4), time={"target": 1.2})
    summary = hughes.simulate(scenario).summary
    assert "last_person_time" not in summary
    assert summary["target_status"] == "missed"
    with pytest.raises(hughes.ScenarioError, match=r"delay_seed: .*units: si"):
        scenario.with_changes({"delay_seed": 1})


@pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)
def test_the_last_of_a_large_crowd_is_out_after_the_evacuation_time(numerics):
    room = {"at": 0, "people": 20_000, "capacity": 4}
    summary = hughes.simulate(
        hall(rooms=[room], numerics=numerics | {"cells": 64, "levels": 32})
    ).summary
    error = abs(summary["last_person_time"] - (WALK + 19_999.5 / 4))
    assert error <= summary["last_person_time_error"]
    assert summary["last_person_time"] > summary["evacuation_time"]


@pytest.mark.parametrize("people", [7, 5000])
def test_draws_follow_the_law_to_its_last_person(people):
    law = LogNormal(earliest=0, latest=math.inf, mu=3.5, sigma=0.6)
    draws = [drawn(law, people, np.random.default_rng(seed)) for seed in range(300)]
    lasts = [one.times[-1] for one in draws]
    assert stats.kstest(lasts, lambda t: LAW.cdf(t) ** people).pvalue > 0.01
    halves = [np.interp(LAW.median(), one.times, one.shares) for one in draws]
    assert np.mean(halves) == pytest.approx(0.5, abs=0.003 + 0.1 / math.sqrt(people))
    assert np.std(halves) == pytest.approx(0.5 / math.sqrt(people), rel=0.15)


def test_a_sample_needs_no_keys_and_each_row_repeats(cli):
    target = WALK + LAW.ppf(0.7 ** (1 / PEOPLE))
    numerics = TRACKED | {"levels": 32}
    Path("hall.yaml").write_text(hall(time={"target": target}, numerics=numerics).to_yaml())
    cli("sweep", "hall.yaml", "--samples", 128, "--out", "out")
    rows = read_csv("out/sweep.csv")
    waits = [float(row["evacuation_time"]) - WALK - 1 / 4 for row in rows]  # less the door's time
    assert stats.kstest(waits, lambda t: LAW.cdf(t) ** PEOPLE).pvalue > 0.01
    misses = sum(row["target_status"] == "missed" for row in rows)
    assert stats.binomtest(misses, 128, 0.3).pvalue > 0.01
    again = hughes.load_scenario("hall.yaml", {"delay_seed": int(rows[5]["delay_seed"])})
    assert hughes.simulate(again).evacuation_time == float(rows[5]["evacuation_time"])


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_draw_repeats_and_both_methods_get_the_same_people(method):
    result = hughes.simulate(hall(NETWORK, delay_seed=3, numerics={"method": method}))
    result.save("run", plots=False)
    assert hughes.simulate("run/scenario.yaml").summary["t50"] == result.summary["t50"]
    assert not result.summary["tail_decides"]
    on_a_line = hughes.simulate(hall(delay_seed=3))
    assert abs(result.evacuation_time - on_a_line.evacuation_time) <= result.time_error + 0.01


def test_the_draws_count_as_a_cause_unless_the_delays_stay_smooth():
    scenario = hall(numerics=TRACKED | {"levels": 32, "check": False})
    vary = {"speed.free_speed": "uniform(1.2,1.3)"}
    whole = hughes.sweep(scenario, vary, samples=32).summary
    assert whole["drawn_delays"]
    assert whole["influences"][0] == {"key": "delay_seed", "share": pytest.approx(1, abs=0.2)}
    flat = hughes.sweep(scenario, vary, samples=32, smooth_delays=True).summary
    assert flat["influences"] == [{"key": "speed.free_speed", "share": pytest.approx(1, abs=0.01)}]
    with pytest.raises(hughes.ScenarioError, match="needs a distribution"):
        hughes.sweep(scenario, samples=8, smooth_delays=True)

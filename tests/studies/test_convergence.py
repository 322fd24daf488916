import pytest
from support import groups, shipped, uniform

import hughes
from hughes._studies.convergence import extrapolate

IN_METRES = hughes.Scenario(
    units="si",
    corridor={"span": [0, 20]},
    speed={"law": "greenshields", "free_speed": 2, "jam_density": 5},
    crowd=uniform(3, (0, 20)) + groups([13, 20], [1.5]),
    turning_curve={"points": [[0, 9], [3, 11.4]]},
    time={"end": 2.75},
)


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (shipped("example_a", name="other"), "exact"),
        (shipped("example_a", time__end=0.3), "exact"),
        (shipped("example_b", time__end=0.4), "exact"),
        (IN_METRES, "exact"),
        (shipped("example_a", time__end=0.7), "front-tracking"),
        (shipped("example_a", crowd__1__density=0.89), "front-tracking"),
        (shipped("example_a", turning_curve__slopes__0__slope=0.41), "front-tracking"),
        (shipped("example_a", exits__left__capacity=0.2), "front-tracking"),
        (shipped("example_a", speed="sfpe"), "front-tracking"),
        (shipped("two-levels", name="example_a"), "front-tracking"),
    ],
)
def test_the_examples_are_recognised_by_their_data(scenario, expected):
    study = hughes.convergence(scenario, [256, 2048])
    assert study.summary["reference"] == expected
    assert 0.5 < study.rows[1]["order"] < 1.3


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("density", "limit"), [(0.25, 4 / 3), (0.6, 2.4)])
def test_the_error_estimate_covers_the_closed_form(density, limit, order):
    scenario = hughes.Scenario(crowd=uniform(density), numerics={"order": order})
    summary = hughes.convergence(scenario, [512, 1024, 2048]).summary
    assert abs(summary["evacuation_time"] - limit * (1 - 1e-4)) <= summary["evacuation_time_error"]
    assert summary["evacuation_time_error"] < 0.01 * limit


def test_extrapolation_is_exact_for_a_pure_power_on_uneven_grids():
    cells = [100, 170, 500]
    estimate = extrapolate(cells, [3 + 7 * count**-0.8 for count in cells])
    assert (estimate["evacuation_time"], estimate["time_order"]) == pytest.approx((3, 0.8))


def test_an_empty_corridor_has_no_error_and_still_draws():
    study = hughes.convergence(hughes.Scenario(crowd=[]), [8, 16, 32])
    assert [(row["l1_error"], row["order"]) for row in study.rows] == [(0, None)] * 3
    assert all(path.exists() for path in study.save("out"))


def test_both_methods_converge_to_the_reference():
    study = hughes.convergence(shipped("three-groups"), [256, 2048], levels=[64, 512])
    assert [row["cells"] or -row["levels"] for row in study.rows] == [256, 2048, -64, -512]
    for coarse, fine in (study.rows[:2], study.rows[2:]):
        assert 0 < fine["xi_error"] < coarse["xi_error"] / 3
        assert abs(fine["evacuation_time"] - 2.5182672) <= fine["time_error"]
    assert study.summary["evacuation_time"] == pytest.approx(2.5182672, rel=5e-6)
    assert all(path.exists() for path in study.save("out"))


def test_a_finer_run_stands_in_when_front_tracking_is_too_costly(monkeypatch):
    monkeypatch.setattr("hughes._simulation.error_bars._EVENTS_FOR_A_STUDY", 10)
    summary = hughes.convergence(shipped("three-groups"), [256, 512]).summary
    assert summary["reference"] == "finer-run"
    assert abs(summary["evacuation_time"] - 2.5182672) <= summary["evacuation_time_error"]

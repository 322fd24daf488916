"""The bottleneck is a place whose widening helps."""

import pytest
from support import METHODS, TRACKED

import hughes
from hughes._outcomes import summary_of
from hughes._output.reports.run import about_bottleneck

EACH_METHOD = pytest.mark.parametrize("numerics", METHODS.values(), ids=METHODS)


def walkway(width, door_width, numerics, exits=None):
    return summary_of(
        hughes.Scenario(
            units="si",
            corridor={"span": [0, 100], "width": width},
            exits=exits or {"right": "wall"},
            rooms=[{"at": [40, 60, 80], "people": 100, "door_width": door_width}],
            numerics=numerics | {"cells": 512},
        )
    )


@EACH_METHOD
def test_a_full_walkway_is_blamed_and_not_the_doors_that_it_blocks(numerics):
    """All 300 pass it at Weidmann's greatest flow."""
    worst = walkway(0.9, 1.3, numerics)["bottleneck"]
    assert (worst["kind"], worst["span"]) == ("stretch", [0, 39.35])
    assert worst["duration"] == pytest.approx(300 / (0.9 * 1.2249), rel=0.01)


@EACH_METHOD
def test_doors_that_run_at_their_capacity_are_blamed_and_tie(numerics):
    summary = walkway(4, 0.9, numerics)
    places = [summary["bottleneck"], *summary["bottleneck_ties"]]
    assert sorted((place["kind"], place["at"]) for place in places) == [
        ("room", at) for at in (40, 60, 80)
    ]
    assert places[0]["at_capacity"] == pytest.approx(100 / (1.3 * 0.6), rel=0.002)
    assert "ties with the door of the room at" in about_bottleneck(summary)[0]


def test_an_exit_that_backs_the_walkway_up_is_blamed():
    summary = walkway(0.9, 1.3, TRACKED, {"left": {"capacity": 0.5}, "right": "wall"})
    assert (summary["bottleneck"]["name"], summary["bottleneck_ties"]) == ("left", [])

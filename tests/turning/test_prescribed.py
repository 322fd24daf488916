from pathlib import Path

import numpy as np
import pytest
from support import TWO_LEVELS, run

CORNERS = [[0, -0.1], [0.3, 0.2], [0.7, -0.6]]


def test_slopes_points_and_a_file_give_one_curve():
    Path("curve.csv").write_text("t,xi\n0,-0.1\n0.3,0.2\n0.7,-0.6\n")
    slopes = [{"until": 0.3, "slope": 1}, {"until": 0.7, "slope": -2}]
    for curve in ({"start": -0.1, "slopes": slopes}, {"points": CORNERS}, {"file": "curve.csv"}):
        result = run(crowd=TWO_LEVELS, turning_curve=curve, numerics={"cells": 100})
        assert result.xi == pytest.approx(np.interp(result.t, *np.transpose(CORNERS)), abs=1e-13)


def test_steps_land_on_corners_and_snapshots_and_obey_the_cfl_number():
    snapshots = [0.1 + 0.2, 0.3, 1 / 3, 0.5]
    result = run(
        crowd=TWO_LEVELS,
        turning_curve={"points": CORNERS},
        time={"snapshots": snapshots, "end": 1.1},
        numerics={"cells": 100, "cfl": 0.4},
    )
    assert [profile.t for profile in result.profiles] == [*sorted(snapshots), 1.1]
    assert np.abs(result.t - 0.7).min() < 1e-14
    assert np.diff(result.t).min() > 0
    longest = np.maximum(np.diff(result.t), np.abs(np.diff(result.xi))).max()
    assert longest == pytest.approx(0.4 * 0.02)


def test_a_curve_rests_before_its_first_point():
    result = run(crowd=TWO_LEVELS, turning_curve={"points": [[0.5, 0.25], [1, 0.5]]})
    assert result.xi[result.t <= 0.5] == pytest.approx(0.25)

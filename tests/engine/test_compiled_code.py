import json
import os
import subprocess
import sys

import numpy as np
import pytest
from support import LAWS, TESTS, TWO_LEVELS, run

from hughes._grid.engine import sweep
from hughes._grid.engine.fluxes import evaluate_cells
from hughes._model import parabolas, speed_laws

WEIDMANN = speed_laws.weidmann(1.34, 5.4, 1.913).flux


def varied_summaries():
    return [
        run(
            crowd=TWO_LEVELS,
            speed=LAWS[law],
            turning_curve=curve,
            exits={"right": {"capacity": 0.1}},
            time={"end": 1},
            numerics={"cells": 50, "order": order, "mesh": mesh},
        ).summary
        for law in ("greenshields", "weidmann")
        for curve in ({}, {"points": [[0, -1], [0.5, 1], [0.8, 0]]})
        for order, mesh in ((1, "moving"), (2, "moving"), (1, "fixed"))
    ]


@pytest.mark.slow
def test_plain_python_gives_the_same_results():
    """Without the JIT, an index out of range raises instead of reading stray memory."""
    code = "import json, test_compiled_code as t; print(json.dumps(t.varied_summaries()))"
    paths = os.pathsep.join([str(TESTS), str(TESTS / "engine"), *sys.path])
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": paths}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    for plain, compiled in zip(json.loads(printed), varied_summaries(), strict=True):
        for key in ("out_left", "out_right", "turned", "peak_density"):
            assert plain[key] == pytest.approx(compiled[key], abs=1e-9)


@pytest.mark.parametrize("length", [0, 1, 15, 16, 17, 1000])
def test_blocks_and_single_cells_evaluate_alike(length):
    random = np.random.default_rng(length)
    for r in (random.uniform(0, 1, length), np.linspace(1, 0, length), np.full(length, 0.3)):
        values = np.full(length + 16, -1.0)
        evaluate_cells(WEIDMANN.pieces, r, values)
        assert values[:length] == pytest.approx(parabolas.evaluate(WEIDMANN.pieces, r), abs=1e-14)
        assert (values[length:] == -1).all()


def test_every_sweep_is_vectorised():
    density, face, flow = np.zeros((3, 8))
    for loop, arguments in (
        (sweep._march_greenshields, (density, 0.1, 0.0)),
        (sweep._march, (density, flow, WEIDMANN, 0.1, 0.0)),
        (sweep._march_second_order, (density, face, flow, WEIDMANN, 0.1, 0.0)),
    ):
        loop(*arguments)
        lines = loop.inspect_llvm(loop.signatures[0]).splitlines()
        assert any("shufflevector" in line and "recur" in line for line in lines)

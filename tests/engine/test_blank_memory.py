"""Storage that is not zeroed must be written before it is read."""

import numpy as np
import pytest
from support import SCENARIOS

import hughes

OPENING = {"exits.left.opens_at": 12}


@pytest.mark.parametrize("method", ["godunov", "front-tracking"])
@pytest.mark.parametrize("byte", [0xFF, 0x3F], ids=["not a number", "a small number"])
@pytest.mark.parametrize(
    ("name", "changes"),
    [("corridor", {}), ("corridor", OPENING), ("example_a", {}), ("platform-stairs", {})],
)
def test_a_run_does_not_depend_on_what_memory_held(name, changes, byte, method, monkeypatch):
    numerics = {"numerics.method": method, "numerics.cells": 256, "numerics.levels": 64}
    scenario = hughes.load_scenario(SCENARIOS / f"{name}.yaml").with_changes(changes | numerics)
    hughes.simulate(scenario)  # compiles with the real np.empty
    empty = np.empty

    def run_on_memory_of(filling):
        def filled(*arguments, **options):
            array = empty(*arguments, **options)
            if not array.dtype.hasobject and not options.get("order"):
                array.reshape(-1).view(np.uint8)[:] = filling
            return array

        monkeypatch.setattr(np, "empty", filled)
        return hughes.simulate(scenario)

    clean, dirty = run_on_memory_of(0), run_on_memory_of(byte)
    assert dirty.summary == clean.summary
    np.testing.assert_array_equal(dirty.curves, clean.curves)
    np.testing.assert_array_equal(dirty.remaining, clean.remaining)
    np.testing.assert_array_equal(dirty.density_map.at(clean.t), clean.density_map.at(clean.t))

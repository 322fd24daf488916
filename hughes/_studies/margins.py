"""Results that rest on little: differences within the error, and optima beside a failure."""

from collections.abc import Iterator, Mapping
from typing import Any

from hughes._errors import ScenarioError
from hughes._scenario.scenario import Scenario
from hughes._simulation.simulate import run_alone
from hughes._units import amount, quantity_of, unit_names

NEARBY = 0.01  # of a key's range

_HALVINGS = 10


def are_tied(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whether two runs' evacuation times differ by no more than their errors."""
    times, errors = (
        [run[key] for run in (one, other)] for key in ("evacuation_time", "time_error")
    )
    return None not in times + errors and bool(abs(times[0] - times[1]) <= sum(errors))


def failures_nearby(
    best: Scenario, ranges: Mapping[str, tuple[float, float, float]]
) -> Iterator[tuple[str, float, str]]:
    """`ranges` holds each key's lowest, best and highest value.

    Yield each key with a small change by which not everyone gets out, and that change in words.
    """

    def fails(key: str, value: float) -> bool:
        try:
            return run_alone(best.with_changes({key: value})).status != "evacuated"
        except ScenarioError:  # nobody can choose an invalid value
            return False

    for key, (low, value, high) in ranges.items():
        for step in (-NEARBY * (high - low), NEARBY * (high - low)):
            safe, failing = value, min(max(value + step, low), high)
            if failing == value or not fails(key, failing):
                continue
            for _ in range(_HALVINGS):
                middle = (safe + failing) / 2
                safe, failing = (safe, middle) if fails(key, middle) else (middle, failing)
            unit = getattr(unit_names(best.units), quantity_of(key) or "", "")
            yield key, step, amount(float(f"{abs(failing - value):.2g}"), unit)

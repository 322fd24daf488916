"""The names of units, for labels and sentences."""

import math
from typing import NamedTuple


class UnitNames(NamedTuple):
    length: str = ""
    time: str = ""
    speed: str = ""
    density: str = ""
    people: str = ""
    flow: str = ""
    specific_flow: str = ""
    area: str = ""
    extinction: str = ""
    trace_gas: str = ""
    gas: str = ""


_SI = UnitNames(
    "m",
    "s",
    "m/s",
    "persons/m\xb2",
    "persons",
    "persons/s",
    "persons/(m s)",
    "m\xb2",
    "1/m",
    "ppm",
    "%",
)


def unit_names(units: str) -> UnitNames:
    return _SI if units == "si" else UnitNames()


def with_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text


def label(quantity: str, unit: str) -> str:
    if unit == _SI.people:  # the quantity says as much
        return quantity
    return f"{quantity} ({unit or 'dimensionless'})"


def amount(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    if unit == _SI.time and 1 <= abs(value) < 100:
        value = round(value, 1)
    digits = f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return f"{digits} {unit}".strip()


def with_error(value: float | None, error: float | None, unit: str = "") -> str:
    """Write a value and its error, which is rounded up to a digit or two, and the value to match.

    Seconds have one decimal at most.
    """
    is_seconds = unit == _SI.time
    if value is None or not error:
        return amount(round(value, 1) if value and is_seconds else value, unit)
    place = math.floor(math.log10(error / 3))  # two digits while the first is 1 or 2
    place = max(place, -1) if is_seconds else place
    error = max(math.ceil(error / 10**place - 1e-9), 1) * 10**place
    decimals = max(-place, 0)
    return f"{round(value, -place):.{decimals}f} \xb1 {error:.{decimals}f} {unit}".strip()


def in_a_cell(value: float | None, error: float | None, unit: str) -> str:
    """Write a figure as `with_error` does, for a table whose heading has the unit."""
    return with_error(value, error, unit).removesuffix(unit).strip()

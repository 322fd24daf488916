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


_SI = UnitNames("m", "s", "m/s", "persons/m\xb2", "persons", "persons/s", "persons/(m s)")

_QUANTITY_OF_KEY = {
    "length": ("span", "width", "door_width", "start", "at", "riser", "tread"),
    "time": ("closes_at", "until", "end", "reaction_time", "opens_at", "delay", "min", "max"),
    "speed": ("free_speed",),
    "density": ("density", "jam_density", "gamma"),
    "people": ("people",),
    "flow": ("capacity",),
}


def unit_names(units: str) -> UnitNames:
    return _SI if units == "si" else UnitNames()


def with_unit(text: str, unit: str) -> str:
    return f"{text} ({unit})" if unit else text


def label(quantity: str, unit: str) -> str:
    if unit == _SI.people:  # the quantity says as much
        return quantity
    return f"{quantity} ({unit or 'dimensionless'})"


def key_label(key: str, units: UnitNames) -> str:
    """A scenario key, with its unit where it has one."""
    word = next(part for part in reversed(key.split(".")) if not part.isdigit())
    unit = next((getattr(units, q) for q, words in _QUANTITY_OF_KEY.items() if word in words), "")
    return with_unit(key, unit)


def amount(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    digits = f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    return f"{digits} {unit}".strip()


def with_error(value: float | None, error: float | None, unit: str = "") -> str:
    """A value and its error, which is rounded up to a digit or two, and the value to match."""
    if value is None or not error:
        return amount(value, unit)
    place = math.floor(math.log10(error / 3))  # two digits while the first is 1 or 2
    error = math.ceil(error / 10**place - 1e-9) * 10**place
    decimals = max(-place, 0)
    return f"{round(value, -place):.{decimals}f} \xb1 {error:.{decimals}f} {unit}".strip()

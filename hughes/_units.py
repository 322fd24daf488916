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

_QUANTITY_OF_KEY = {
    "extinction": ("extinction",),
    "trace_gas": ("co",),
    "gas": ("co2", "o2"),
    "length": (
        "span",
        "width",
        "door_width",
        "start",
        "at",
        "riser",
        "tread",
        "boundary",
        "height",
        "via",
        "join",
        "visibility",
        "length",
    ),
    "area": ("area",),
    "time": (
        *("closes_at", "opens_at", "until", "end", "snapshots", "target", "reaction_time"),
        *(
            "delay",
            "min",
            "max",
            "mean",
            "sd",
            "median",
            "t",
            "penalty",
            "indifference",
            "delay_step",
            "shift",
        ),
    ),
    "speed": ("free_speed",),
    "density": ("density", "jam_density", "gamma"),
    "people": ("people",),
    "flow": ("capacity",),
    "specific_flow": ("specific_flow",),
}
_QUANTITIES_OF_POINTS = {
    "speed": ("density", "speed"),
    "crowd": ("length", "density"),
    "turning_curve": ("time", "length"),
    "curves": ("time", "length"),
    "delay": ("time", "people"),
    "observed": ("time", "people"),
}


def quantity_of(key: str) -> str | None:
    """What a dotted key of a scenario measures, as a field of UnitNames."""
    parts = key.split(".")
    if parts[:2] == ["turning_curve", "shares"]:
        return None
    if "places" in parts[:-1][:2] and parts[-1] != "area":
        return "length"
    *before, word = [part for part in parts if not part.isdigit()] or [""]
    if parts[0] == "smoke" and len(parts) == 6 and parts[5] == "0":  # in a row of readings
        return "time"
    if parts[0] == "smoke" and word == "points":
        return "extinction"
    if word == "points" and before and key.endswith((".0", ".1")) and parts[-2].isdigit():
        return _QUANTITIES_OF_POINTS.get(before[-1], (None, None))[int(parts[-1])]
    if word == "mode":
        return "time" if "delay" in before else None
    if word == "slope":
        return "speed" if "slopes" in before else None
    return next((quantity for quantity, keys in _QUANTITY_OF_KEY.items() if word in keys), None)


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
    return with_unit(key, getattr(units, quantity_of(key) or "", ""))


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

"""Units as people write them, and their conversion to SI. Only those listed here are known."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hughes._errors import shown
from hughes._readers.values import NUMBER, plain, to_number
from hughes._units import unit_names


class Measure(NamedTuple):
    """Its size in SI, and its powers of length, of time and of people."""

    size: float
    length: int = 0
    time: int = 0
    people: int = 0


_METRE = r"met(er|re)s?"
_PEOPLE = r"n|p|pax|pers|peds?|persons?|people|pedestrians?|passengers?|occupants?|agents?"
_MEASURES = {
    rf"mm|milli{_METRE}": Measure(0.001, length=1),
    rf"cm|centi{_METRE}": Measure(0.01, length=1),
    rf"dm|deci{_METRE}": Measure(0.1, length=1),
    rf"m|{_METRE}": Measure(1.0, length=1),
    rf"km|kilo{_METRE}": Measure(1000.0, length=1),
    r"in|inch(es)?": Measure(0.0254, length=1),
    r"ft|foot|feet": Measure(0.3048, length=1),
    r"yds?|yards?": Measure(0.9144, length=1),
    r"mi|miles?": Measure(1609.344, length=1),
    r"ms|msecs?|millis|millisec(ond)?s?": Measure(0.001, time=1),
    r"s|secs?|seconds?": Measure(1.0, time=1),
    r"mins?|minutes?": Measure(60.0, time=1),
    r"h|hrs?|hours?": Measure(3600.0, time=1),
    r"days?": Measure(86400.0, time=1),
    r"mps": Measure(1.0, length=1, time=-1),
    r"mpm": Measure(1 / 60, length=1, time=-1),
    r"kmh|kph|kmph": Measure(1 / 3.6, length=1, time=-1),
    r"fps": Measure(0.3048, length=1, time=-1),
    r"fpm": Measure(0.3048 / 60, length=1, time=-1),
    r"mph": Measure(1609.344 / 3600, length=1, time=-1),
    r"kn|knots?": Measure(1852 / 3600, length=1, time=-1),
    r"1": Measure(1.0),
    _PEOPLE: Measure(1.0, people=1),
}
# Powers of length and of time, and an example. People are counted, so they may be left out.
_KINDS = {
    "length": ((1, 0), "60 m"),
    "area": ((2, 0), "80 m2"),
    "time": ((0, 1), "2 min"),
    "speed": ((1, -1), "4.5 km/h"),
    "density": ((-2, 0), "2 persons/m2"),
    "people": ((0, 0), "80 persons"),
    "extinction": ((-1, 0), "3 1/m"),
    "flow": ((0, -1), "70 persons/min"),
    "specific_flow": ((-1, -1), "1.3 persons/m/s"),
}
_BY_VOLUME = {
    r"ppb": 1e-9,
    r"ppmv?|(u|\u03bc)mol/mol": 1e-6,
    r"(vol|mol)?%(vol|v/v)?|per ?cent|pct": 1e-2,
    r"mol/mol|m3/m3|v/v|(mole?|volume)fraction": 1.0,
}
_GASES = {"trace_gas": 1e-6, "gas": 1e-2}  # their bare units
_SPELLINGS = (
    (r"^(\"|''|\u2032\u2032|\u201d)$", "in"),
    (r"^['\u2032\u2019]$", "ft"),
    (r"\xb2", "2"),
    (r"\xb9", "1"),
    (r"[\u207b\u2212]", "-"),
    (r"\*\*|[\^(){}\[\]]", ""),
    (r"[_.*\xb7\xd7\u2022\u2219\u22c5]", " "),
    (r"\bper\b|(?<=s)per(?=[ms])|\bper(?=m2|sqm)", "/"),
    (r"\b(square |sq ?)([a-z]+)", r"\g<2>2"),
    (r" squared\b", "2"),
    (r"\bms-1\b", "m/s"),
    (rf"\b({_PEOPLE})(?=(m|ft|s|min|h)-\d)", r"\1 "),
    (rf"^({_PEOPLE}|1) ?/ ?ms$", "/m/s"),
)
_FEET_AND_INCHES = re.compile(
    r"(\d+) ?(?:['\u2032\u2019]|ft(?=.*in$)) ?(\d+(?:\.\d+)?) ?(?:[\"\u201d]|''|\u2032\u2032|in)?",
    re.ASCII,
)
_TERM = re.compile(r" *(/)? *([a-z]{1,20}|1)(-?[123])? *")


@lru_cache(maxsize=256)
def measure_of(unit: str) -> Measure | None:
    """Whatever follows a slash divides, as in persons/m s."""
    text = plain(unit).lower()[:60]
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    whole, position, divides = Measure(1.0), 0, False
    while position < len(text):
        if (term := _TERM.match(text, position)) is None:
            return None
        part = next((m for names, m in _MEASURES.items() if re.fullmatch(names, term[2])), None)
        if part is None:
            return None
        power, position, divides = int(term[3] or 1), term.end(), divides or bool(term[1])
        power = -abs(power) if divides else power
        powers = (mine + power * its for mine, its in zip(whole[1:], part[1:], strict=True))
        whole = Measure(whole.size * part.size**power, *powers)
    return whole


def unit_factor(unit: str, quantity: str) -> float:
    """The size of `unit` in SI. It raises ValueError if that is no unit of this quantity."""
    if quantity in _GASES:
        return _share_by_volume(unit) / _GASES[quantity]
    (wanted, example), measure = _KINDS[quantity], measure_of(unit)
    if measure is None:
        raise ValueError(f"the unit {shown(unit)} is not known; write it as in {example}")
    if (measure.length, measure.time) != wanted:
        kind = {"people": "a head count", "area": "an area", "extinction": "extinction"}.get(
            quantity, f"a {quantity.replace('_', ' ')}"
        )
        raise ValueError(f"{shown(unit)} is no unit of {kind}; write it as in {example}")
    return measure.size


def _share_by_volume(unit: str) -> float:
    text = re.sub(r"[ .]", "", plain(unit).lower().replace("\xb3", "3"))
    for names, share in _BY_VOLUME.items():
        if re.fullmatch(names, text):
            return share
    fix = "; in FDS, record its VOLUME FRACTION" * ("g/" in text)
    raise ValueError(
        f"{shown(unit)} is no unit of a gas's share by volume; use ppm, % or mol/mol{fix}"
    )


def is_area_for_each(unit: str) -> bool:
    """Return whether a unit is the reciprocal of a density, as m2/person is."""
    return (measure_of(unit) or Measure(1.0))[1:] == (2, 0, -1)


def to_si(number: Any, unit: str, quantity: str) -> Any:
    """Convert a number or an array to SI."""
    area = measure_of(unit)
    if area is None or quantity != "density" or not is_area_for_each(unit):
        return number * unit_factor(unit, quantity)
    if np.any(np.asarray(number) == 0):
        raise ValueError(f"0 {unit} leaves a person no room; make it more")
    return 1 / (number * area.size)


def split_unit(value: Any) -> tuple[str, str] | None:
    """The number and the unit of text like '60 m', or None if it is not like that."""
    if not isinstance(value, str) or len(value) > 100:
        return None
    if feet := _FEET_AND_INCHES.fullmatch(text := plain(value)):
        return str(12 * int(feet[1]) + float(feet[2])), "in"
    number = NUMBER.match(text)
    unit = text[number.end() :].strip() if number else ""
    is_unit = re.match(r"(1? ?/ ?)?[^\W\d]|%|[\"'\u2019\u201d\u2032]+$", unit)
    return (number[0], unit) if number and is_unit else None


def in_si(value: Any, quantity: str | None, units: str) -> float:
    """A number, which may carry a unit of `quantity`."""
    if (parts := split_unit(value)) is None or (parts[1][0] == "%" and quantity not in _GASES):
        return to_number(value)
    if quantity is None:
        raise ValueError(f"is a plain number, with no unit; leave out {shown(parts[1])}")
    converted = float(f"{to_si(to_number(parts[0]), parts[1], quantity):.15g}")
    if not unit_names(units).length:
        raise ValueError(f"{shown(value)} has a unit, but the scenario has none; set units: si")
    return to_number(converted)

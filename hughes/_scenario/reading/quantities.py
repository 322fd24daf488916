"""Units as people write them, and their conversion to SI."""

import re
from functools import cache
from typing import Any

from hughes._errors import shown
from hughes._scenario.reading.values import NUMBER, plain, to_number
from hughes._units import unit_names

# Powers of length and of time, and an example. People are counted, so they have no dimension.
_KINDS = {
    "length": ((1, 0), "60 m"),
    "time": ((0, 1), "2 min"),
    "speed": ((1, -1), "4.5 km/h"),
    "density": ((-2, 0), "2 persons/m2"),
    "people": ((0, 0), "80 persons"),
    "flow": ((0, -1), "70 persons/min"),
    "specific_flow": ((-1, -1), "1.3 persons/m/s"),
}
_PEOPLE = r"1|n|p|pax|pers|peds?|persons?|people|pedestrians?|passengers?|occupants?|agents?"
_SPELLINGS = (
    (r"\xb2", "2"),
    (r"\xb9", "1"),
    (r"[\u207b\u2212]", "-"),
    (r"/ ?\((\w+)[ .*\xb7]+(\w+)\)", r"/\1/\2"),
    (r"\*\*|[\^(){}\[\]]", ""),
    (r"[_.*\xb7]", " "),
    (r"\bper\b|(?<=s)per(?=[ms])|\bper(?=m2|sqm)", "/"),
    (r"\b(sq ?|square )(\w+)", r"\g<2>2"),
    (r"\b(kmh|kph|kmph)\b", "km/h"),
    (r"\b(mps|ms-1)\b", "m/s"),
    (r"\b(p|ped|persons?)m-2", "/m2"),
    (r"\bmins\b", "min"),
)
_TERM = re.compile(r" *(/)? *([a-z]{1,20}|1)(-?[123])? *")


def unit_factor(unit: str, quantity: str) -> float:
    """The size of `unit` in SI. It raises ValueError if that is no unit of this quantity."""
    (wanted, example), text = _KINDS[quantity], plain(unit).lower()[:60]
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    factor, length, time, position = 1.0, 0, 0, 0
    while position < len(text):
        term = _TERM.match(text, position)
        if term is None or (known := _word(term[2])) is None:
            raise ValueError(f"the unit {shown(unit)} is not known; write it as in {example}")
        power, position = int(term[3] or 1) * (-1 if term[1] else 1), term.end()
        factor *= known[0] ** power
        length, time = length + known[1] * power, time + known[2] * power
    if (length, time) != wanted:
        kind = {"people": "head count"}.get(quantity, quantity.replace("_", " "))
        raise ValueError(f"{shown(unit)} is no unit of a {kind}; write it as in {example}")
    return factor


def _word(word: str) -> tuple[float, int, int] | None:
    """Its size, and its powers of length and of time. SI needs no library to load."""
    if re.fullmatch(_PEOPLE, word):
        return 1.0, 0, 0
    if re.fullmatch(r"m|met(er|re)s?", word):
        return 1.0, 1, 0
    if re.fullmatch(r"s|secs?|seconds?", word):
        return 1.0, 0, 1
    try:
        size = _registry().Quantity(1.0, _registry().Unit(word)).to_base_units()
    except Exception:  # a strange word fails in many ways
        return None
    powers = dict(size.dimensionality)
    if not powers or not powers.keys() <= {"[length]", "[time]"}:
        return None
    return float(size.magnitude), int(powers.get("[length]", 0)), int(powers.get("[time]", 0))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def split_unit(value: Any) -> tuple[str, str] | None:
    """The number and the unit of text like '60 m', or None if it is not like that."""
    if not isinstance(value, str) or len(value) > 100:
        return None
    number = NUMBER.match(text := plain(value))
    unit = text[number.end() :].strip() if number else ""
    return (number[0], unit) if number and re.match(r"(1? ?/ ?)?[^\W\d]", unit) else None


def in_si(value: Any, quantity: str | None, units: str) -> float:
    """A number, which may carry a unit of `quantity`."""
    if (parts := split_unit(value)) is None:
        return to_number(value)
    if quantity is None:
        raise ValueError(f"is a plain number, with no unit; write {parts[0]}")
    converted = float(f"{to_number(parts[0]) * unit_factor(parts[1], quantity):.15g}")
    if not unit_names(units).length:
        raise ValueError(f"{shown(value)} has a unit, but the scenario has none; set units: si")
    return to_number(converted)

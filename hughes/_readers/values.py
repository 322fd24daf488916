"""Numbers, words and keys as people type them."""

import math
import numbers
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from hughes._errors import shown, suggest
from hughes._readers import limits

_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", re.ASCII)
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u200b": None, "\u200e": None, "\u200f": None, "\ufeff": None}
)
_QUOTES = "\u2018\u2019\u201c\u201d"
_LONGEST_NUMBER = 400


def plain(text: str) -> str:
    """Return text without stray spaces, invisible marks, curly quotes and typographic signs."""
    if not text.isascii():
        # Superscripts stay as they are, or a typed square would gain a digit.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
        text = text.translate(_LOOKALIKES).strip()
        is_quoted = len(text) > 1 and text[0] in _QUOTES  # after a number, a quote is a unit
        text = text.strip(_QUOTES) if is_quoted else text
    return text.strip()


@lru_cache(maxsize=1 << 16)
def key_name(text: str) -> str:
    return re.sub(r"[\s-]+", "_", re.sub(r" ?\. ?", ".", " ".join(plain(text).lower().split())))


def distinct_names(names: Iterable[str]) -> list[str]:
    """Return each name as it is first typed, though others differ in case, spaces or hyphens."""
    firsts: dict[str, str] = {}
    for name in dict.fromkeys(names):
        firsts.setdefault(key_name(name), name)
    return list(firsts.values())


def to_number(value: Any) -> float:
    if isinstance(value, str):
        number = _read_number(plain(value))
    elif type(value) is float:
        number = value
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 999 else float(value)
    else:
        raise ValueError(f"must be a number, not {shown(value)}")
    if not math.isfinite(number):
        raise ValueError("must be a finite number, not NaN or infinity")
    if abs(number) > limits.LARGEST_NUMBER:
        raise ValueError(f"{number:g} is too large; the limit is {limits.LARGEST_NUMBER:g}")
    return number if abs(number) > limits.ROUNDS_TO_ZERO else 0.0


def _read_number(text: str) -> float:
    if len(text) <= _LONGEST_NUMBER and (match := NUMBER.fullmatch(text)):
        numerator, denominator = float(match[1]), float(match[2] or 1)
        if denominator == 0:
            raise ValueError(f"{shown(text)} divides by zero; write a finite number")
        return numerator / denominator
    if text.lower().lstrip("+-.") in ("nan", "inf", "infinity"):
        return math.nan
    fix = "write it like 0.6, 1e-3, 3/5 or 60 m"
    if re.fullmatch(r"[+-]?\d+,\d+", text):
        fix = f"write {readings(text)}"
    elif re.fullmatch(r"[+-]?\d{1,3}([,. '_]\d{3})+(\.\d+)?", text):
        fix = "leave out the thousands separators"
    elif with_unit := re.fullmatch(r"([+-]?\d+,\d+)( ?[^\W\d].*)", text):
        fix = f"write {readings(with_unit[1], with_unit[2])}"
    elif re.fullmatch(r"\d+(:\d+)+", text):
        fix = "write one plain number, with a time in seconds"
    raise ValueError(f"{shown(text)} is not a number; {fix}")


def readings(number: str, unit: str = "") -> str:
    """Return what a number with a comma may mean, as it should be written."""
    whole, _, rest = number.partition(",")
    decimal = f"{whole}.{rest.rstrip('0') or 0}{unit}"
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}", whole) and len(rest) == 3:
        return f"{whole}{rest}{unit} if the comma marks thousands, or else {decimal}"
    return f"{decimal}, with a decimal point"


def to_whole_number(value: Any) -> int:
    number = to_number(value)
    if not number.is_integer():
        raise ValueError(f"must be a whole number, not {number:g}")
    return int(number)


def number_or_same(value: Any) -> Any:
    """Text that reads as a number becomes one, also inside lists and mappings."""
    if isinstance(value, dict):
        return {key: number_or_same(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [number_or_same(item) for item in value]
    try:
        number = to_number(value)
    except ValueError:
        return value
    return int(number) if re.fullmatch(r"[+-]?\d+", str(value).strip()) else number


def as_list(value: Any) -> Any:
    """An array, a Series or the like as plain Python, and anything else as it is."""
    if hasattr(value, "__array__") and not isinstance(value, str):
        return np.asarray(value).tolist()
    return value.tolist() if hasattr(value, "tolist") else value


def to_plain_data(value: Any) -> Any:
    """Keep to what a YAML file could hold, so that it can be saved and sent to a worker."""
    if isinstance(value, range) and len(value) > limits.STUDY_RUNS:
        raise ValueError(f"has more than the limit of {limits.STUDY_RUNS:,} values; use fewer")
    value = as_list(value)
    if isinstance(value, Mapping):
        return {str(key): to_plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [to_plain_data(item) for item in value]
    if isinstance(value, str | os.PathLike):
        return to_text(os.fspath(value))
    if value is None or isinstance(value, bool):
        return value
    number = to_number(value)
    return int(number) if isinstance(value, int) else number


def to_choice(value: Any, choices: tuple[str, ...]) -> str:
    word = key_name(value).replace("_", "-") if isinstance(value, str) else ""
    if word not in choices:
        raise ValueError(f"{shown(value)} is not known; {suggest(word, choices)}")
    return word


def to_flag(value: Any) -> bool:
    word = plain(str(value)).lower() if isinstance(value, str | int | np.bool_) else ""
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"must be true or false, not {shown(value)}")
    return word in ("true", "yes", "on", "1")


def to_text(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"must be text, not {shown(value)}; put it in quotes")
    return value.encode(errors="replace").decode()  # a lone surrogate could not be saved


def to_name(value: Any) -> str:
    text = "".join(" " if unicodedata.category(c) == "Cc" else c for c in to_text(value)[:1001])
    if not text.strip() or len(text) > 1000:
        raise ValueError("must have 1 to 1000 characters; leave it out to use the file's name")
    return text.strip()


def part_name(key: Any) -> str:
    """Check the name of an exit, a place or a corridor, which stays the user's own text."""
    if not isinstance(key, str | int) or isinstance(key, bool):
        raise ValueError(f"a name must be text, not {shown(key)}")
    spaced = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", to_text(str(key)))
    name = " ".join(unicodedata.normalize("NFC", spaced).split())
    if not len(key_name(name)) > 0 or len(name) > limits.NAME:
        raise ValueError(f"a name must have 1 to {limits.NAME} characters")
    return name


def exit_name(key: Any) -> str:
    """A line's two ends may be typed in any case."""
    name = part_name(key)
    return key_name(name) if key_name(name) in ("left", "right") else name

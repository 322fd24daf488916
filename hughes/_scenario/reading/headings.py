"""Which column of a table is which, and in what unit."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from hughes._errors import shown
from hughes._scenario.reading.quantities import unit_factor

# Each column's quantity, and the words that stand for it besides its own name.
_COLUMNS = {
    "x": ("length", "position pos location distance chainage"),
    "x_left": ("length", ""),
    "x_right": ("length", ""),
    "y": ("length", ""),
    "xi": ("length", "\u03be"),
    "t": ("time", "time seconds"),
    "frame": ("people", "timestep"),  # a plain count
    "density": ("density", "rho \u03c1 dens"),
    "speed": ("speed", "velocity vel v"),
    "count": ("people", "cumulative evacuated"),
}
# With one of these, a column holds something else than its other word says.
_OTHER = {"std", "sd", "stdev", "var", "variance", "err", "error", "max", "step", "left", "right"}
_NO_UNIT = ("", "-", "1", "dimensionless")


class Heading(NamedTuple):
    text: str
    words: tuple[str, ...]
    unit: str  # as given in brackets

    @classmethod
    def of(cls, cell: str) -> "Heading":
        text = cell.strip(" #:*")
        name, unit = (*re.split(r"[(\[]|\s(?:in|/)\s|/(?=[a-z])", text, maxsplit=1), "")[:2]
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        return cls(text, tuple(words), re.sub(r"[)\]]\s*$", "", unit).strip())

    def fit(self, column: str) -> int:
        """3 for its own name, 2 for another word for it, 1 for either among others, or else 0."""
        names = (column, *_COLUMNS[column][1].split())
        if "_".join(self.words) == column:
            return 3
        if "".join(self.words) in names:
            return 2
        if "_" in column:
            return int("_".join(self.words[:2]) == column)
        if _OTHER.intersection(self.words):
            return 0
        # A letter counts only at the start: v_mean is a speed, but pos_x and speed_x are doubtful.
        return int(any(w in names and (len(w) > 1 or not i) for i, w in enumerate(self.words)))

    def factor(self, column: str) -> float:
        """From its unit to SI. With none in brackets, the name may end in one, as x_cm does."""
        quantity = _COLUMNS[column][0]
        if self.unit.lower() not in _NO_UNIT:
            return unit_factor(self.unit, quantity)
        for first in range(1, len(self.words)):
            for joint in (" ", "/"):
                if (size := _size_of_suffix(self.words[first:], joint, quantity)) is not None:
                    return size
        return 1.0


def _size_of_suffix(words: tuple[str, ...], joint: str, quantity: str) -> float | None:
    usual = r"[ckm]?m2?|ft2?|feet|m?s|sec|min|minutes|h|hours|kmh|kph|mph|mps|per|p|pax|ped|persons"
    if not all(re.fullmatch(usual, word) for word in words):
        return None
    try:
        return unit_factor(joint.join(words), quantity)
    except ValueError:
        return None


def is_unit_of(column: str, cell: str) -> bool:
    unit = cell.strip("([]) ")
    try:
        return unit.lower() in _NO_UNIT or unit_factor(unit, _COLUMNS[column][0]) > 0
    except ValueError:
        return False


def candidates(headings: list[Heading], column: str, chosen: Mapping[str, str]) -> list[int]:
    """The positions of the headings that fit best. A number in `chosen` counts from 1."""
    if column in chosen:
        wanted = Heading.of(chosen[column])
        named = [i for i, h in enumerate(headings) if h.text.lower() == wanted.text.lower()]
        named = named or [i for i, h in enumerate(headings) if h.words == wanted.words != ()]
        if named or not wanted.text.isdecimal():
            return named
        return [int(wanted.text) - 1] if 1 <= int(wanted.text[:9]) <= len(headings) else []
    fits = [heading.fit(column) for heading in headings]
    return [i for i, fit in enumerate(fits) if fit == max(fits) > 0]


def only_one(headings: list[Heading], column: str, found: list[int]) -> int:
    if len(found) > 1:
        one, other = (shown(headings[i].text) for i in found[:2])
        raise ValueError(
            f"column {column} appears twice, as {one} and {other}; choose one by its number, with "
            f"columns: {{{column}: {found[0] + 1}}}"
        )
    return found[0]

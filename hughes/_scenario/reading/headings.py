"""Which column of a table is which, and in what unit."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from hughes._errors import shown
from hughes._scenario.reading.quantities import is_area_for_each, measure_of, unit_factor
from hughes._units import unit_names

#: For each column, the names or the numbers by which the user has chosen it.
Chosen = Mapping[str, list[str]]

# Each column's quantity, and the words that stand for it besides its own name.
_COLUMNS = {
    "x": ("length", "position pos location distance chainage"),
    "x_left": ("length", ""),
    "x_right": ("length", ""),
    "y": ("length", ""),
    "xi": ("length", "\u03be"),
    "t": ("time", "time seconds minutes"),
    "frame": ("people", "timestep"),  # a plain count
    "density": ("density", "rho \u03c1 dens"),
    "speed": ("speed", "velocity vel v"),
    "count": ("people", "cumulative cummulative evacuated exited"),
    "remaining": ("people", "inside"),
    "extinction": ("extinction", "ext k"),
    "visibility": ("length", "vis"),
    "co": ("trace_gas", ""),
    "co2": ("gas", ""),
    "o2": ("gas", "oxygen"),
    # In lists of places and corridors. What is text has the quantity of a plain count.
    "name": ("people", "id label place corridor node"),
    "from": ("people", "source start u"),
    "to": ("people", "target end v"),
    **dict.fromkeys(("one_way", "exit", "door_at"), ("people", "")),
    **dict.fromkeys(("z", "length", "width", "door_width", "riser", "tread"), ("length", "")),
    **dict.fromkeys(("opens_at", "closes_at", "penalty", "delay"), ("time", "")),
    "people": ("people", "persons occupants"),
    "capacity": ("flow", ""),
    "area": ("area", ""),
}
# With one of these, a column holds something else than its other word says.
_OTHER = {"std", "sd", "stdev", "var", "variance", "err", "error", "max", "step", "left", "right"}
_NO_UNIT = ("", "-", "1", "dimensionless")
_QUALIFIER = r"total|all|mean|avg|average|median|raw|out|end|pre|abs|rel|obs|sim|exp|fit|id|\d+"
_PLAIN = r"in|at|day|exit|door|left|time|pos|dens|vel|rho|ped"
# Words that may well be units, but whose size is not known.
_FOREIGN = (
    r"px|pix|pixels?|frames?|ticks?|steps?|cells?|[unm\u03bc]sec|[un\u03bc]s|[un\u03bc]m|mn|rpm"
    r"|pct|percent|%|thousands?|k"
)
STOPWATCH = re.compile(r"(h+:)?m+:s+(\.\w+)?|min:s(ec)?|h+:m+(in)?", re.IGNORECASE)


def quantity_in(column: str) -> str:
    return _COLUMNS[column][0]


class Heading(NamedTuple):
    text: str
    words: tuple[str, ...]
    unit: str  # as given in brackets

    @classmethod
    def of(cls, cell: str) -> "Heading":
        text = cell.strip(" #:*")
        name = re.sub(rf"(?i)[(\[]({_QUALIFIER})[)\]]", " ", text)
        name, unit = (*re.split(r"[(\[]|\s(?:in|/)\s|/(?=[a-z])", name, maxsplit=1), "")[:2]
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

    def unit_of(self, column: str) -> str:
        """In brackets, or else among its words, as in x_cm. Empty if it has none."""
        quantity = quantity_in(column)
        if quantity == "people":  # whose brackets may name an exit
            scaled = (w for w in (*self.words[1:], self.unit.lower()) if re.fullmatch(_FOREIGN, w))
            return "" if column == "frame" else next(scaled, "")
        if self.unit.lower() not in _NO_UNIT:
            return self.unit
        for unit in self._readings(quantity):
            if is_unit_of(column, unit):
                return unit
        for word in self.words[1:]:
            is_measure = (measure := measure_of(word)) and (measure.length or measure.time)
            if re.fullmatch(_FOREIGN, word) or (
                is_measure and word not in ("in", "min", "day", "second")
            ):
                raise ValueError(self._about(word, column, "is no known unit of it"))
        return ""

    def _readings(self, quantity: str) -> Iterator[str]:
        """The units that its words may spell, the longest first. min_time is a minimum."""
        first = int(len(self.words) > 1 and self.words[0] not in ("minutes", "hours"))
        spans = sorted(
            combinations(range(first, len(self.words) + 1), 2), key=lambda s: s[0] - s[1]
        )
        for start, end in spans:
            words = self.words[start:end]
            is_english = words[-1] in ("in", "second") and end < len(self.words)
            if is_english or "day" in words:
                continue
            if not any(word.isdecimal() for word in words):
                yield from (" ".join(words), "/".join(words))
            if quantity == "density" and len(words) == 1:  # as in density_pm2
                yield "/" + words[0].removeprefix("p")
            elif words == ("ms",):
                yield "m/s"

    def doubt(self, column: str) -> str | None:
        """About a short last word, which may be a unit that is not known."""
        last = self.words[-1] if len(self.words) > 1 else ""
        is_short = last.isalpha() and 2 <= len(last) <= 4
        if not is_short or quantity_in(column) == "people" or self.unit_of(column):
            return None
        is_plain = re.fullmatch(f"{_QUALIFIER}|{_PLAIN}", last)
        return None if is_plain else self._about(last, column, "is not read as a unit")

    def _about(self, word: str, column: str, fault: str) -> str:
        unit = getattr(unit_names("si"), quantity_in(column)).replace("\xb2", "2")
        return (
            f"{shown(word)} in {shown(self.text)} {fault}; give the column's unit in brackets, as "
            f"in '{column} ({unit})'"
        )


def is_unit_of(column: str, cell: str) -> bool:
    unit, quantity = cell.strip("([]) "), quantity_in(column)
    if unit.lower() in _NO_UNIT or (quantity == "time" and STOPWATCH.fullmatch(unit)):
        return True
    try:
        return (quantity == "density" and is_area_for_each(unit)) or unit_factor(unit, quantity) > 0
    except ValueError:
        return False


def candidates(headings: list[Heading], column: str, chosen: Chosen) -> list[int]:
    """The positions of the headings that fit best. A number in `chosen` counts from 1."""
    if column in chosen:
        each = [_named(headings, Heading.of(name)) for name in chosen[column]]
        return [index for named in each for index in named] if all(each) else []
    fits = [heading.fit(column) for heading in headings]
    return [i for i, fit in enumerate(fits) if fit == max(fits) > 0]


def _named(headings: list[Heading], wanted: Heading) -> list[int]:
    named = [i for i, h in enumerate(headings) if h.text.lower() == wanted.text.lower()]
    named = named or [i for i, h in enumerate(headings) if h.words == wanted.words != ()]
    if named or not wanted.text.isdecimal():
        return named
    return [int(wanted.text) - 1] if 1 <= int(wanted.text[:9]) <= len(headings) else []


def only_one(headings: list[Heading], column: str, found: list[int]) -> int:
    if len(found) > 1:
        one, other = (shown(headings[i].text) for i in found[:2])
        raise ValueError(
            f"column {column} appears twice, as {one} and {other}; choose one by its number, with "
            f"columns: {{{column}: {found[0] + 1}}}"
        )
    return found[0]

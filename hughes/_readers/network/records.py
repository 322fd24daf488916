"""The one way from a record to a scenario's keys.

A record is a row of a list or a feature of a map. Its headings are matched to keys as a whole, and
its values become SI. Whatever no key takes stays in the record, so that it can be reported.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hughes._errors import BadValueError, KeyPath, ScenarioError, shown
from hughes._readers.cells import DecimalMarks
from hughes._readers.headings import Chosen, Heading, named
from hughes._readers.quantities import in_si, measure_of, split_unit, to_si, unit_factor
from hughes._readers.values import key_name, plain, to_flag, to_number
from hughes._wording import and_more

#: What a key holds, if it is no quantity. A tag describes a record, and is no key of a scenario.
TEXT, FLAG, NESTED, TAG = "text", "flag", "nested", "tag"

_OTHER_NAMES = {
    "from": "source start u",
    "to": "target end v",
    "people": "persons occupants occupancy occupant_load population pax",
    "density": "dens rho people persons occupants pax",  # the unit tells them from a head count
    "door_width": "doorwidth exit_width",
    "capacity": "door_capacity exit_capacity",
    "delay": "premovement pre_movement",
    "two_way": "bidirectional",
    "kind": "type highway",
    "level": "floor storey",
}
_NAMES_IN_A_LIST = "id label place corridor node"  # in a map these mean other things
#: Words that a heading may hold besides a key's name, by the kind of key.
_FILLERS = {
    TEXT: "id no nr number name node place point stop",
    FLAG: "is",
    TAG: "",
    NESTED: "",
}
_FILLERS_OF_NUMBERS = "clear coord coordinate corridor count effective no number of pos time total"
#: A heading that is left out gets a warning if it holds one of these words.
_MAY_MATTER = re.compile(
    r"people|persons?|occupan\w+|population|pax|passengers|visitors|density|capacity|width|length"
    r"|stairs?|steps?|riser|tread|escalator|conveying|elevator|lift|level|floor|stor(e?y)"
    r"|oneway|way|direction|bidirectional|delay|premovement|exit|door|opens|closes|closed|speed"
    r"|barrier|access|levels|floors|lvl|etage|repeat|entrance|emergency|exits|breadth|wide|len|wdth"
)
#: For a word in such a heading, the keys that may take the column.
_LIKELY_KEYS = {
    "people|persons?|occupan.+|population|pax|passengers|visitors": "people",
    "width|breadth|wide|wdth": "width min_width door_width",
    "length|len": "length",
    "levels?|floors?|store?y|lvl|etage": "level",
    "exits?|entrance|emergency": "exit",
    "oneway": "one_way",
    "stairs?|steps?": "step_count stair_count",
    "delay|premovement": "delay",
    "density": "density",
    "capacity": "capacity",
}
_DISTANCES = ("length", "x", "y", "z", "door_at")
_LARGEST_UNIT_OF_A_WIDTH = 1.0  # m
_EMPTY = re.compile(r"|-|[-+]?nan|n/?a|null|none", re.IGNORECASE)
_UNLIMITED = re.compile(r"never|\+?inf(inity)?", re.IGNORECASE)
_MARKS = {"x": "yes", "y": "yes", "n": "no", "1.0": "yes", "0.0": "no"}  # as people tick a column
_KINDS_OF_EXIT = ("emergency", "main", "exit")  # OpenStreetMap's values of `exit`
_ITEM = r"""'[^']*'|"[^"]*"|[-+\d.]+|True|False"""
_MOST_NAMED = 8


class Vocabulary(NamedTuple):
    """What the schema says of the keys that a record may hold."""

    kinds: Mapping[str, str]  # by key: a quantity, or one of the kinds above
    rivals: Sequence[Sequence[tuple[str, ...]]]  # sets of groups, of which only one may appear
    unit: str = ""  # of the file's lengths, where they state none

    def unit_of(self, key: str) -> str:
        """Return the file's unit for a key. Kilometres and miles are for distances alone."""
        if not self.unit or self.kinds[key] not in ("length", "area"):
            return ""
        if key not in _DISTANCES and unit_factor(self.unit, "length") > _LARGEST_UNIT_OF_A_WIDTH:
            return ""
        return self.unit + "2" * (self.kinds[key] == "area")

    def with_defaults(self, own: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
        """A default gives way to a key that says the same thing otherwise."""
        outdated = {
            key
            for groups in self.rivals
            if (used := [group for group in groups if not own.keys().isdisjoint(group)])
            for group in groups
            if group not in used
            for key in group
        }
        return {key: value for key, value in defaults.items() if key not in outdated} | dict(own)


class FileRecord(NamedTuple):
    spot: str  # its line or its feature
    cells: dict[int, Any]  # by column, without the empty ones


class _Column(NamedTuple):
    rank: int  # the lowest wins
    number: int
    unit: str


def is_empty(value: Any, is_name: bool = False) -> bool:
    """Return whether a cell holds no value. As a name, NA or None counts as a value."""
    if isinstance(value, str) and is_name:
        return value.strip() in ("", "nan", "NaN", "null", "NULL")
    if isinstance(value, str):
        return bool(_EMPTY.fullmatch(plain(value)))
    return value is None or value == [] or (isinstance(value, float) and math.isnan(value))


def says_no(value: Any) -> bool:
    return key_name(str(value)) in ("no", "n", "false", "off", "0", "0.0")


def items_of(value: Any) -> list[Any]:
    """Return a list's items, or else the value alone. OSMnx's lists may be saved as text."""
    if isinstance(value, str) and re.fullmatch(rf"\[({_ITEM})(, ?({_ITEM}))*]", value):
        return [item.strip("'\"") for item in re.findall(_ITEM, value)]
    return list(value) if isinstance(value, list | tuple) else [value]


def first_name(value: Any) -> str:
    """Return a name, or the first of a list of names. A name may have brackets of its own."""
    is_listed = not isinstance(value, str) or value[1:2] in ("'", '"')
    return str(items_of(value)[0] if is_listed else value)


def _is_quantity(kind: str) -> bool:
    return kind not in (TEXT, FLAG, NESTED, TAG)


def match(heading: Heading, kinds: Mapping[str, str]) -> tuple[str, int, str] | None:
    """Return the key that a heading names as a whole, a rank, and the heading's unit.

    The rank is 0 for the key's own name. It is higher for another name, or with further words.
    """
    matches = []
    for order, (key, kind) in enumerate(kinds.items()):
        others = _NAMES_IN_A_LIST if key == "name" and kind == TEXT else _OTHER_NAMES.get(key, "")
        fillers = _FILLERS.get(kind, _FILLERS_OF_NUMBERS).split()
        for rank, name in enumerate((key, *others.split())):
            if (unit := _unit_after(heading, name.split("_"), fillers, kind)) is not None:
                is_unfit = _is_quantity(kind) and bool(unit) and not _fits(unit, kind)
                is_wordy = "_".join(heading.words) != name and unit == heading.unit
                matches.append((is_unfit, is_wordy, bool(rank), order, key, unit))
    if not matches:
        return None
    _, is_wordy, is_other_name, _, key, unit = min(matches)
    return key, 2 * is_wordy + is_other_name, unit


def _unit_after(heading: Heading, name: list[str], fillers: list[str], kind: str) -> str | None:
    """Return a heading's unit, if its other words are this name and fillers."""
    for end in range(len(heading.words), 0, -1):
        if [word for word in heading.words[:end] if word in name or word not in fillers] != name:
            continue
        if end == len(heading.words):
            is_remark = not _is_quantity(kind) or (
                kind == "people" and not measure_of(heading.unit)
            )
            return "" if is_remark or heading.unit == "-" else heading.unit
        rest = heading.words[end:]
        for unit in (" ".join(rest), "/".join(rest)) if _is_quantity(kind) else ():
            if _fits(unit, kind) and not any(map(str.isdecimal, rest)):
                return unit
    return None


def _fits(unit: str, quantity: str) -> bool:
    try:
        return bool(
            to_si(1.0, unit, quantity) if quantity == "density" else unit_factor(unit, quantity)
        )
    except ValueError:
        return False


class Records:
    """The records of one table, whose columns have these `headings`."""

    def __init__(
        self,
        origin: str,
        headings: list[Heading],
        records: list[FileRecord],
        vocabulary: Vocabulary,
        chosen: Chosen,
        marks: DecimalMarks | None = None,
    ) -> None:
        self.origin, self.headings, self.records = origin, headings, records
        self.vocabulary, self.marks = vocabulary, marks
        self.columns: dict[str, list[_Column]] = {}
        self.words: list[str] = []  # the records whose width is a word
        for key, names in chosen.items():
            for number in (n for name in names for n in named(headings, Heading.of(name))[:1]):
                column = _Column(0, number, self._own_unit(number, key))
                self.columns.setdefault(key, []).append(column)
        taken = {column.number for own in self.columns.values() for column in own}
        for number, heading in enumerate(headings):
            found = match(heading, vocabulary.kinds) if number not in taken else None
            if found and found[0] not in chosen:
                self.columns.setdefault(found[0], []).append(_Column(found[1], number, found[2]))
        for key, columns in self.columns.items():
            columns.sort()
            if vocabulary.kinds[key] == TEXT:
                columns[:] = [column for column in columns if column.rank == columns[0].rank]

    def _own_unit(self, number: int, key: str) -> str:
        """Return the unit of a column that the user has chosen, whatever its name."""
        heading, kind = self.headings[number], self.vocabulary.kinds[key]
        names = (list(heading.words[:end]) for end in range(1, len(heading.words) + 1))
        return next(filter(None, (_unit_after(heading, name, [], kind) for name in names)), "")

    def error(self, record: FileRecord, message: str) -> ScenarioError:
        return fault_at(self.origin, record.spot, message)

    def has(self, record: FileRecord, key: str) -> bool:
        return any(column.number in record.cells for column in self.columns.get(key, ()))

    def says(self, record: FileRecord, key: str) -> bool:
        """Return whether a record has a key, with a value other than no or 0."""
        cells = (record.cells.get(column.number, 0) for column in self.columns.get(key, ()))
        return not all(map(says_no, cells))

    def take(
        self, record: FileRecord, keys: Iterable[str], lenient: Collection[str] = ()
    ) -> dict[str, Any]:
        """Remove these keys from a record, and return those that it has, in SI.

        A word in place of one of the `lenient` numbers counts as no value, and is noted.
        """
        taken: dict[str, Any] = {}
        for key in keys:
            first: _Column | None = None
            for column in self.columns.get(key, ()):
                if (given := record.cells.get(column.number)) is None:
                    continue
                if key in lenient and isinstance(given, str) and not re.search(r"[\d#]", given):
                    self.words.append(f"{shown(record.cells.pop(column.number))} in {record.spot}")
                    continue
                value = self._value(record, key, column, given)
                if first is None or value == taken.get(key):
                    first = first or column
                    taken |= {} if value is None else {key: value}
                    del record.cells[column.number]
                elif column.rank == first.rank:
                    raise self.error(record, self._twice(key, first, column))
        return taken

    def take_tags(
        self, record: FileRecord, key: str, wanted: Collection[str] | None = None
    ) -> list[str]:
        """Remove the cells of a tag that hold any `wanted` word, and return their words."""
        words = []
        for column in self.columns.get(key, ()):
            own = [
                plain(str(item)).lower() for item in items_of(record.cells.get(column.number, []))
            ]
            if own and (wanted is None or not set(own).isdisjoint(wanted)):
                words += own
                del record.cells[column.number]
        return words

    def _twice(self, key: str, one: _Column, other: _Column) -> str:
        first, second = (shown(self.headings[column.number].text) for column in (one, other))
        return (
            f"column {key} appears twice, as {first} and {second}; choose one, as in "
            f"columns: {{{key}: {one.number + 1 if first == second else first}}}"
        )

    def _value(self, record: FileRecord, key: str, column: _Column, given: Any) -> Any:
        if (
            isinstance(given, str)
            and re.fullmatch(r"#[#A-Z/0!?]+", given)
            and self.vocabulary.kinds[key] != TEXT
        ):
            raise self.error(record, f"column {key} holds {shown(given)}; correct or clear it")
        try:
            if isinstance(given, str) and _is_quantity(self.vocabulary.kinds[key]):
                line = int(record.spot.rpartition(" ")[2])
                given = self._with_points(given, line, key)
            unit = column.unit or self.vocabulary.unit_of(key)
            return converted_value(key, self.vocabulary.kinds[key], given, unit)
        except ValueError as error:
            raise self.error(record, f"column {key}: {error}") from None

    def _with_points(self, text: str, line: int, key: str) -> str:
        """Turn a decimal comma into a point. In a map, each value is judged alone."""
        if (number := re.fullmatch(r"([-+]?[\d.,]+)(\D.*)?", text)) is None:
            return text
        marks = self.marks or DecimalMarks(",")
        pointed = marks.noted(number[1], line, key) + (number[2] or "")
        if self.marks is None and marks.fault():
            raise ValueError(
                f"{shown(text)} could hold decimals or thousands; write it with a point"
            )
        return pointed

    def left_out(self) -> tuple[list[str], list[str]]:
        """Return the headings that have cells left, and warnings of those that may matter."""
        spots: dict[int, list[str]] = {}
        for record in self.records:
            for number, value in record.cells.items():
                spots.setdefault(number, []).extend([record.spot] * (not says_no(value)))
        keys = {column.number: key for key, own in self.columns.items() for column in own}
        unknown, warnings = [], []
        for number, own in sorted(spots.items()):
            heading, key = self.headings[number], keys.get(number)
            if own and key and self.vocabulary.kinds[key] not in (TAG, TEXT):
                warnings.append(
                    f"has {shown(heading.text)} in {and_more(own, 3)}, where it has no use and is "
                    "left out; a door needs an exit or a room, and a delay needs a room with "
                    "people"
                )
            elif own and any(map(_MAY_MATTER.fullmatch, heading.words)):
                unknown.append(heading)
        if unknown:
            listed = and_more([shown(heading.text) for heading in unknown], _MOST_NAMED)
            fix = next(filter(None, map(self._how_to_use, unknown)), "draw or type what it says")
            warnings.append(f"has {listed}, which may matter, but which no key takes; {fix}")
        if self.words:
            warnings.append(
                f"has a word for a width ({and_more(self.words, 3)}), so the default is taken; "
                "write a number there"
            )
        unused = (n for n, heading in enumerate(self.headings) if n not in keys or n in spots)
        return [shown(self.headings[n].text) for n in unused if self.headings[n].text], warnings

    def _how_to_use(self, heading: Heading) -> str | None:
        """Return how to give a column its likely key, beside the columns that the key has."""
        for words, keys in _LIKELY_KEYS.items():
            if any(re.fullmatch(words, word) for word in heading.words):
                for key in (key for key in keys.split() if key in self.vocabulary.kinds):
                    own = self.columns.get(key, []) * (not _is_quantity(self.vocabulary.kinds[key]))
                    names = [*(self.headings[one.number].text for one in own), heading.text]
                    chosen = names if own else heading.text
                    return f"to use one, name its key, as in columns: {{{key}: {chosen!r}}}"
        return None


def converted_value(key: str, kind: str, value: Any, unit: str = "") -> Any:
    """Return a value as a scenario holds it, or None if it says that there is no limit."""
    if kind == FLAG:
        word = plain(str(value)).lower()
        is_exit = key == "exit" and word in _KINDS_OF_EXIT
        return is_exit or to_flag(_MARKS.get(word, value))
    if not _is_quantity(kind) or isinstance(value, Mapping):
        return value
    if isinstance(value, str):
        if key == "door_at" and key_name(value) in ("from", "to"):
            return key_name(value)
        if key in ("closes_at", "capacity") and _UNLIMITED.fullmatch(plain(value)):
            return None
    items = value.split(";") if isinstance(value, str) and ";" in value else items_of(value)
    if key == "width" and items != [value]:
        return min(converted_value(key, kind, item, unit) for item in items)
    if key == "capacity" and isinstance(value, list):
        return value  # a table over time
    if unit and not split_unit(value):
        return float(f"{to_si(to_number(value), unit, kind):.15g}")
    return in_si(value, kind, "si")


def converted_defaults(
    defaults: Mapping[str, Any], kinds: Mapping[str, str], path: KeyPath
) -> dict[str, Any]:
    converted = {}
    for key, value in defaults.items():
        try:
            converted[key] = converted_value(key, kinds[key], value)
        except ValueError as error:
            raise BadValueError(str(error), *path, key) from None
    return {key: value for key, value in converted.items() if value is not None}


def fault_at(origin: str, spot: str, message: str) -> ScenarioError:
    return ScenarioError(f"{origin}, {spot}: {message}")

"""Which columns of a table of smoke hold which quantity, and for which sensor."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import NamedTuple

from hughes._errors import BadValueError, shown, suggest
from hughes._readers.csv_reader import Sheet
from hughes._readers.headings import OTHER, Chosen, Heading, is_unit_of, named, names_of
from hughes._wording import and_more

THICKNESS = ("extinction", "optical_density", "visibility")
QUANTITIES = (*THICKNESS, "co", "co2", "o2")

_OTHER_GASES = {"hcn", "hcl", "hbr", "hf", "so2", "no2", "nox", "soot", "smoke", "fed", "acrolein"}
_OF_A_GAS = re.compile(r"ppm.?|mol.*|[km]?g/.*")
_OF_SMOKE = re.compile(r"(1|%|od|db) ?/ ?(m|ft)|m\^?-1")
_NO_READING = OTHER - {"left", "right"}
_MOST_NAMED = 6


class _Sensor(NamedTuple):
    column: int
    label: tuple[str, ...]  # what tells it from the other sensors of its quantity


class SensorColumns:
    """`columns` has those of each quantity, with the sensors of all in one order."""

    def __init__(self, sheet: Sheet, chosen: Chosen, taken: list[int]) -> None:
        self.sheet, self.words = sheet, [_words(heading) for heading in sheet.headings]
        self.every = set(self.words)
        self._tell_co_from_co2()
        if len(rivals := [name for name in THICKNESS if name in chosen]) > 1:
            raise BadValueError(f"cannot go with {rivals[0]}; keep only one", "columns", rivals[1])
        sensors = dict(self._chosen(name, chosen[name]) for name in QUANTITIES if name in chosen)
        used = [*taken, *(one.column for own in sensors.values() for one in own)]
        if len(set(used)) < len(used):
            twice = next(
                one
                for one, other in zip(sorted(used), sorted(used)[1:], strict=False)
                if one == other
            )
            raise BadValueError(
                f"take {shown(sheet.headings[twice].text)} twice; make them match less", "columns"
            )
        others = self._by_name(set(used))
        # `at` follows the columns that the user has listed, or else those that come first.
        listed = [name for name in sensors if len(chosen.get(name, ())) > 1]
        example = min(sensors.values(), default=None)
        for name, own in others.items():
            kept = own if example is None else _like(own, example)
            if kept and not sensors.keys() & (THICKNESS if name in THICKNESS else {name}):
                sensors[name] = kept
        if not sensors:
            raise sheet.error(
                sheet.header_line,
                f"names none of {', '.join(QUANTITIES)}; say which columns hold them, as in "
                'columns: {visibility: "vis-*"}',
            )
        first = sensors[listed[0]] if listed else min(sensors.values())
        self.columns = {
            name: [one.column for one in (own if name in listed else self._in_order(own, first))]
            for name, own in sensors.items()
        }
        self._account_for_the_rest(
            {*taken, *(n for own in self.columns.values() for n in own)}, others, chosen
        )

    def _tell_co_from_co2(self) -> None:
        """Read CO_2m as CO, and also CO25 if it stands beside VIS25."""
        readings = filter(None, map(self._reading, range(len(self.words))))
        labels = {label for name, label in readings if name in THICKNESS}
        for column, heading in enumerate(self.sheet.headings):
            words = _words(heading, is_co=True)
            if words == self.words[column] or not (as_co2 := self._reading(column)):
                continue
            is_a_height = re.search(r"(?i)co[\W_]+2(\.\d+)? ?m\b|co[\W_]+2\.\d", heading.text)
            label = _label(word for word in words if word != "co")
            if is_a_height or (label in labels and as_co2[1] not in labels):
                self.words[column] = words

    def _chosen(self, name: str, patterns: list[str]) -> tuple[str, list[_Sensor]]:
        columns = [column for pattern in patterns for column in self._matching(name, pattern)]
        readings = [self._reading(column) for column in columns]
        if name == "extinction" and all(one and one[0] == "optical_density" for one in readings):
            name = "optical_density"
            self.sheet.notes.append(
                f"has an optical density in {shown(self.sheet.headings[columns[0]].text)}, so the "
                "extinction is taken as 2.3 times that; choose it as columns: {optical_density: "
                "...}"
            )
        return name, [
            _Sensor(column, one[1] if one else _label(self.words[column][1:]))
            for column, one in zip(columns, readings, strict=True)
        ]

    def _matching(self, name: str, pattern: str) -> list[int]:
        """Find columns by name, by number, or by a pattern with * and ?."""
        found = named(self.sheet.headings, Heading.of(pattern)) if "*" not in pattern else []
        texts = [heading.text for heading in self.sheet.headings]
        found = found or [
            n for n, text in enumerate(texts) if fnmatchcase(text.lower(), pattern.lower())
        ]
        if not found:
            fault = f"{shown(pattern)} matches no column of {self.sheet.origin}"
            raise BadValueError(f"{fault}; {suggest(pattern, texts)}", "columns", name)
        return found

    def _by_name(self, used: set[int]) -> dict[str, list[_Sensor]]:
        found: dict[str, list[_Sensor]] = {name: [] for name in QUANTITIES}
        for column, heading in enumerate(self.sheet.headings):
            if column not in used and (reading := self._reading(column)):
                name, label = reading
                # A column K in degrees is a temperature, but a gas in another unit is refused.
                if name not in THICKNESS or is_unit_of(name, heading.unit):
                    found[name].append(_Sensor(column, label))
        return {name: _plainest(own) for name, own in found.items() if own}

    def _reading(self, column: int) -> tuple[str, tuple[str, ...]] | None:
        """Return the quantity that a column names, and its other words, which name its sensor."""
        words = self.words[column]
        described = (_words(Heading.of(row[column])) for row in self.sheet.descriptions[:1])
        for own in (words, *described):
            for name, size, start in _places_of_names(own) if _NO_READING.isdisjoint(own) else ():
                rest = (*own[:start], *own[start + size :])
                if (
                    own[start : start + size] == ("co", "2")
                    and (*own[:start], "co", "1", *own[start + size :]) in self.every
                ):
                    continue  # beside CO_1, CO_2 is the second sensor of CO
                rest = rest if own is words else words[1:]
                return name, _label(
                    word for word in rest if word.isdecimal() or not is_unit_of(name, word)
                )
        return None

    def _in_order(self, own: list[_Sensor], first: list[_Sensor]) -> list[_Sensor]:
        by_label, labels = {one.label: one for one in own}, [one.label for one in first]
        if len(by_label) == len(own) == len(labels) and by_label.keys() == set(labels):
            return [by_label[label] for label in labels]
        if len(own) == len(first) > 1:
            pairs = (
                " with ".join(shown(self.sheet.headings[one.column].text) for one in pair)
                for pair in zip(first, own, strict=True)
                if pair[0].label != pair[1].label
            )
            if pair := next(pairs, None):
                self.sheet.notes.append(
                    f"names its sensors unlike each other, so they are paired in their order, as "
                    f"{pair}; to be sure, list each quantity's under columns"
                )
        return own

    def _account_for_the_rest(
        self, used: set[int], others: dict[str, list[_Sensor]], chosen: Chosen
    ) -> None:
        """List the columns that are left out, and warn of those that may hold smoke or a gas.

        One needs no warning if the user chose others of its kind, or if its sensor is read in
        another measure of the smoke's thickness.
        """
        read = {*self.columns, *THICKNESS * bool(self.columns.keys() & THICKNESS)}
        thickness = [n for name in THICKNESS for n in self.columns.get(name, ())]
        labels = {one[1] for one in map(self._reading, thickness) if one}
        is_chosen = not chosen.keys().isdisjoint(QUANTITIES)
        self.left_out, risky = list[str](), []
        for column, heading in enumerate(self.sheet.headings):
            if column in used or not heading.text:
                continue
            self.left_out.append(shown(heading.text))
            name, label = self._reading(column) or (None, None)
            names = [
                one
                for one, _, at in _places_of_names(self.words[column])
                if self.words[column][at] != "k"
            ]
            names += [name] if name in others else []
            names += ["extinction"] * bool(_OF_SMOKE.fullmatch(heading.unit.lower()))
            if names:
                is_repeat = name in THICKNESS and name not in self.columns and label in labels
                is_risky = names[0] not in read or not (is_chosen or is_repeat)
            else:
                is_named = not _OTHER_GASES.isdisjoint(self.words[column] + heading.words)
                is_risky = is_named or bool(_OF_A_GAS.fullmatch(heading.unit.lower()))
            risky += self.left_out[-1:] * is_risky
        if risky:
            self.sheet.notes.append(
                f"has {and_more(risky, _MOST_NAMED)}, which is left out, so the smoke or the dose "
                f"may be too low; under columns you may choose any of {', '.join(QUANTITIES)}"
            )
        for column in self.columns.get("co", ()):
            if self.sheet.headings[column].words[-1:] == ("co2",) and self.words[column][-2:] == (
                "co",
                "2",
            ):
                self.sheet.notes.append(
                    "has CO2 beside CO1, so it is read as a second sensor of CO; rename it CO_2, "
                    "or choose it under columns"
                )
        is_doubtful = "co" not in self.columns and "co2" not in chosen
        for column in self.columns.get("co2", [])[:1] * is_doubtful:
            if re.search(r"(?i)co(2\d|[\W_]2)", text := self.sheet.headings[column].text):
                self.sheet.notes.append(
                    f"has {shown(text)}, which is read as CO2, so there is no dose; choose it as "
                    f"columns: {{co: {text!r}}} or as co2"
                )


def _words(heading: Heading, is_co: bool = False) -> tuple[str, ...]:
    """Split letters from digits. CO21 is sensor 1 of CO2, and CO02 is sensor 2 of CO.

    If it `is_co`, a 2 after CO is part of the sensor's label.
    """
    text = " ".join(heading.words)
    text = re.sub(r"\bco ?2", "co 02", text) if is_co else re.sub(r"\b(c?o)2", r"\1 2 ", text)
    return tuple(re.findall(r"\d+|[^\W\d]+", text))


def _label(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(word.lstrip("0") or "0" for word in words if word != "m")


def _plainest(sensors: list[_Sensor]) -> list[_Sensor]:
    """Prefer a column with the bare name, and those that only add a number, to wordier ones."""
    if all(one.label for one in sensors):
        return sensors
    return [one for one in sensors if all(map(str.isdecimal, one.label))]


#: The words of each name of each quantity, the longest first.
_NAMES = sorted(
    (
        (tuple(re.findall(r"\d+|[a-z]+", name)), quantity)
        for quantity in QUANTITIES
        for name in names_of(quantity)
    ),
    key=lambda pair: -len(pair[0]),
)


def _places_of_names(words: tuple[str, ...]) -> list[tuple[str, int, int]]:
    """Return each quantity that these words name, with how many of them do so, and from where."""
    return [
        (quantity, len(name), start)
        for name, quantity in _NAMES
        if name[0] in words
        for start in range(len(words) if name != ("k",) else 1)
        if words[start : start + len(name)] == name
    ]


def _like(own: list[_Sensor], example: list[_Sensor]) -> list[_Sensor]:
    """Return the sensors that stand where the chosen ones do, or none if that is unclear."""
    labels = {one.label for one in example}
    same = [one for one in own if one.label in labels]
    return same if len(same) == len(example) else own if len(own) == len(example) else []

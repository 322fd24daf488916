"""YAML without its guesses: every scalar stays text, and the schema says what it means."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import yaml

from hughes._errors import KeyPath, ScenarioError, dotted
from hughes._readers import limits
from hughes._readers.values import key_name, readings
from hughes._scenario.keys.paths import dotted_key_name, holds_names

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TOO_MANY = f"holds more than the limit of {limits.VALUES:,} values"


class Document(NamedTuple):
    content: Any
    lines: dict[KeyPath, int]


def read_yaml(text: str, origin: str, under: KeyPath = ()) -> Document:
    """Parse `text`, which is the value of the key `under`. Errors name `origin`."""
    if text.count(",") + text.count("- ") + text.count(": ") > limits.VALUES:
        raise ScenarioError(f"{origin}: {_TOO_MANY}; thin it out")
    try:
        if "\xa0" in text:
            with suppress(yaml.MarkedYAMLError):  # then it is part of a name, and must stay
                return _Reader(_with_plain_spaces(text), origin, under).read()
        return _Reader(text, origin, under).read()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        culprit = "".join(text.split("\n", line + 1)[line : line + 1])
        fix = "check the indentation and brackets, and quote text that holds ': ' or ' #'"
        if "nesting" in str(error.problem):
            fix = f"the limit is {limits.NESTING} levels"
        elif "\t" in culprit:
            fix = "indent with spaces, not tabs"
        elif error.context_mark and error.context_mark.line != line:
            fix = f"it began on line {error.context_mark.line + 1}; {fix}"
        raise ScenarioError(
            f"{origin}, line {line + 1}: not valid YAML ({error.problem}); {fix}"
        ) from None
    except (yaml.YAMLError, UnicodeError):
        raise ScenarioError(f"{origin}: holds unprintable characters; save it as UTF-8") from None


def _with_plain_spaces(text: str) -> str:
    """Text pasted from a web page has no-break spaces where YAML needs plain ones."""
    return re.sub(r"(?m)(?:^|(?<=[:,-]))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)


class _Reader:
    def __init__(self, text: str, origin: str, under: KeyPath) -> None:
        self.next_event = _Loader(text).get_event
        self.origin, self.under = origin, under
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, height
        self.count = 0
        self.deepest = 0

    def read(self) -> Document:
        contents = []
        while not isinstance(event := self.next_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.DocumentStartEvent):
                content = self._value(self.next_event(), ())
                contents += [] if content is None else [content]
                if len(contents) > 1:
                    raise self._error(event, (), "starts a second document; remove the '---'")
        return Document(contents[0] if contents else None, self.lines)

    def _error(self, event: Any, path: KeyPath, message: str) -> ScenarioError:
        key = f"{dotted(path[:6])}: " if path else ""
        return ScenarioError(f"{self.origin}, line {_line(event)}: {key}{message}")

    def _value(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(event, path, f"*{event.anchor} is not defined above; define it")
            value, size, height = self.anchors[event.anchor]
            self._spend(event, path, size, height)
            return value
        if event.tag not in (None, "!") and not re.search(r":(str|int|float|seq|map)$", event.tag):
            raise self._error(event, path, f"the tag {event.tag} is not supported; remove it")

        count_before, deepest_before, self.deepest = self.count, self.deepest, 0
        self._spend(event, path, 1, 0)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(path)
        else:
            value = self._mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - count_before, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def _spend(self, event: Any, path: KeyPath, size: int, height: int) -> None:
        self.count += size
        self.deepest = max(self.deepest, len(path) + height)
        if self.count > limits.VALUES:
            raise self._error(event, path, f"{_TOO_MANY} with its aliases expanded; use fewer")
        if self.deepest > limits.NESTING:
            raise self._error(event, path, f"nests deeper than the limit of {limits.NESTING}")

    def _list(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        previous, glued, has_spaced_commas = None, None, False
        while not isinstance(event := self.next_event(), yaml.SequenceEndEvent):
            item_path = (*path, len(items))
            if not path or isinstance(path[-1], str):  # a row's line serves for its cells
                self.lines[item_path] = _line(event)
            items.append(self._value(event, item_path))
            if _is_glued(previous, event):
                glued = glued or (event, f"{items[-2]},{items[-1]}")
                if _groups_thousands(items):
                    raise self._error(event, path, _decimal_comma(f"{items[-2]},{items[-1]}"))
            elif isinstance(previous, yaml.ScalarEvent):
                has_spaced_commas |= _gap(previous, event) > 1
            previous = event
        if glued and has_spaced_commas:
            raise self._error(glued[0], path, _decimal_comma(glued[1]))
        return items

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        previous: Any = None
        key = ""
        while not isinstance(event := self.next_event(), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, path, "a key must be a word; check the brackets")
            if _is_glued(previous, event):
                number = f"{previous.value},{event.value}"
                raise self._error(event, (*path, key), _decimal_comma(number))
            key = _key_under((*self.under, *path), event.value)
            if key in mapping:
                first = self.lines[(*path, key)]
                raise self._error(event, (*path, key), f"repeats line {first}; keep only one")
            self.lines[(*path, key)] = _line(event)
            previous = self.next_event()
            mapping[key] = self._value(previous, (*path, key))
            if key == "<<" and not event.style:
                for other in mapping[key] if isinstance(mapping[key], list) else [mapping[key]]:
                    if not isinstance(other, dict):
                        raise self._error(event, path, "<< must be followed by a mapping")
                    merged = other | merged
                del mapping[key]
        return merged | mapping


def _key_under(path: KeyPath, text: str) -> str:
    if holds_names(path) and not (path == ("exits",) and key_name(text) in ("left", "right")):
        return text
    return dotted_key_name(text) if path == ("vary",) else key_name(text)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _gap(previous: Any, event: Any) -> int:
    return int(event.start_mark.index - previous.end_mark.index)


def _is_glued(previous: Any, event: Any) -> bool:
    """Two whole numbers with only a comma between them, as in 0,6."""
    return (
        isinstance(previous, yaml.ScalarEvent)
        and isinstance(event, yaml.ScalarEvent)
        and _gap(previous, event) == 1
        and previous.value.lstrip("+-").isdigit()
        and re.fullmatch(r"\d+( ?[^\W\d].*)?", event.value) is not None
        and not re.fullmatch(r"\d+[eE][-+]?\d+", event.value)
    )


def _groups_thousands(items: list[Any]) -> bool:
    """The last two are likely one number: 1,000 has a leading 0, and 800,1,200 a sudden dip."""
    *before, whole, rest = items[-3:]
    if len(rest) != 3 or not re.fullmatch(r"[+-]?[1-9]\d{0,2}", whole):
        return False
    is_dip = bool(before) and str(before[0]).isdecimal() and len(str(before[0])) >= 3 > len(whole)
    return rest.startswith("0") or is_dip


def _decimal_comma(number: str) -> str:
    return (
        f"'{number}' looks like a decimal comma or a thousands separator; for one number write "
        f"{readings(number)}, and for two put a space after the comma"
    )

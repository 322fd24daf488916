"""Paths to keys: reading a dotted key, finding keys by a pattern, and looking up what one is."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

from hughes._errors import KeyPath, dotted
from hughes._readers.values import key_name
from hughes._scenario.keys.descriptions import DESCRIPTIONS, NAMED_PARTS, Description, Pattern
from hughes._scenario.keys.facility import ENDS, ExitsKeys
from hughes._scenario.keys.fields import Columns, Measures, whole
from hughes._scenario.keys.network import SHARES
from hughes._scenario.keys.storeys import EXCEPT
from hughes._units import UnitNames, with_unit

#: The keys that may follow a name in a dotted key, by the word that comes before the name.
_KEYS_AFTER_A_NAME = {path[-1]: section.model_fields for path, section in NAMED_PARTS.items()}


OBSERVED_EXITS = ("observed", "exits")


def pattern_of(path: KeyPath) -> Pattern:
    return tuple(
        ... if isinstance(step, int) or path[:depth] in NAMED_PARTS else step
        for depth, step in enumerate(path)
    )


def rewritten(
    node: Any, pattern: Pattern, path: KeyPath, change: Callable[[Any, KeyPath], Any]
) -> Any:
    """A copy of plain content, in which `change` has replaced whatever lies at `pattern`.

    What is validated already holds no file and no function, and is passed over.
    """
    if not pattern:
        return change(node, path)
    step, rest = pattern[0], pattern[1:]
    if step is ... and isinstance(node, list | tuple):
        return [rewritten(item, rest, (*path, i), change) for i, item in enumerate(node)]
    if step is ... and isinstance(node, Mapping) and path in NAMED_PARTS:
        return {name: rewritten(item, rest, (*path, name), change) for name, item in node.items()}
    if isinstance(node, Mapping) and step in node:
        return {**node, step: rewritten(node[step], rest, (*path, step), change)}
    return node


def found(node: Any, pattern: Pattern, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Yield whatever lies at `pattern` in validated keys, other than None."""
    level = [(path, node)] * (node is not None)
    for step in pattern:
        level = [
            ((*above, key), inner)
            for above, one in level
            for key, inner in _children(one, step)
            if inner is not None
        ]
    return iter(level)


def _children(node: Any, step: Any) -> Iterable[tuple[Any, Any]]:
    if type(node) is ExitsKeys:
        node = node.by_name()
    if isinstance(node, dict):
        return node.items() if step is ... else [(step, node.get(step))]
    if isinstance(step, str):
        return [(step, getattr(node, "__dict__", {}).get(step))]
    return enumerate(node) if step is ... else [(n, node[n]) for n in range(len(node))[step:][:1]]


def value_at(content: Any, path: KeyPath) -> Any:
    """Return the value under a dotted key in parsed YAML, or None if the key is absent."""
    try:
        for step in path:
            content = content[step]
    except (LookupError, TypeError):
        return None
    return content


def split_key(text: str) -> list[str]:
    """The steps of a dotted key. Names stay as they are typed, and may hold dots themselves."""
    head, *rest = text.split(".")
    words = [key_name(part).partition("[")[0] for part in rest]
    if (key_name(head), *words[:1]) == EXCEPT and len(rest) > 1:  # its keys stay dotted, as vary's
        inner = [".".join(split_key(".".join(rest[2:])))] if rest[2:] else []
        return [*EXCEPT, key_name(rest[1]), *inner]
    if key_name(head) == EXCEPT[0] and rest:
        return [EXCEPT[0], *split_key(".".join(rest))]
    if (key_name(head), *words[:1]) == SHARES and len(rest) > 1:
        return [*SHARES, *filter(None, (".".join(rest[1:-1]).strip(), rest[-1].strip()))]
    if (key_name(head), *words[:1]) == OBSERVED_EXITS and len(rest) > 1:
        return [*OBSERVED_EXITS, ".".join(rest[1:]).strip()]
    if not rest or (head := key_name(head)) not in _KEYS_AFTER_A_NAME:
        return _plain_steps(text)
    keys = [n for n in range(1, len(rest)) if words[n] in _KEYS_AFTER_A_NAME[head]]
    keys = [n for n in keys if _is_a_key(head, _plain_steps(".".join(rest[n:])))] or keys
    if head == "exits":
        keys = [n for n in keys if all(map(str.isdecimal, rest[n + 1 :]))]
        keys = keys or [1] * (words[0] in ("left", "right") and len(rest) == 2)
    end = keys[0] if keys else len(rest)
    inner = _plain_steps(".".join(rest[end:])) if keys else []
    return [head, ".".join(rest[:end]).strip(), *inner]


def _is_a_key(head: str, steps: list[str]) -> bool:
    """Return whether these steps lead to a key of a named part, or into such a key's list."""
    pattern = [... if step.isdecimal() else step for step in steps]
    while pattern and pattern[-1] is ...:
        pattern.pop()
    owners = [owner for owner in NAMED_PARTS if owner[-1] == head]
    return any(
        (*owner, ..., *pattern, *end) in DESCRIPTIONS for owner in owners for end in ((), (...,))
    )


def split_setting(text: str) -> tuple[str, str]:
    """Split KEY=VALUE, where a name in the key may hold = too."""
    splits = [(text[:n], text[n + 1 :]) for n, mark in enumerate(text) if mark == "="]
    for key, value in splits:
        path = parse_key(key.strip())
        is_a_source = path[1:2] in (("file",), ("columns",), ("defaults",), ("include",))
        if not holds_names(path[:-1]) or is_a_source or value.lstrip()[:1] in "{['\"":
            return key, value
    return splits[-1]


def _plain_steps(text: str) -> list[str]:
    return key_name(text).replace("[", ".").replace("]", "").split(".")


def dotted_key_name(text: str) -> str:
    """Normalise a dotted key as `key_name` does, but keep the user's names in it."""
    is_named = key_name(text.partition(".")[0]) in (*_KEYS_AFTER_A_NAME, SHARES[0], EXCEPT[0])
    return ".".join(split_key(text)) if is_named else key_name(text)


def holds_names(path: tuple[str | int, ...]) -> bool:
    """Return whether the keys under `path` are the user's names."""
    if path[:2] == EXCEPT:
        return all(isinstance(step, str) for step in path)
    return path[:2] in (SHARES, OBSERVED_EXITS) or path in NAMED_PARTS


@lru_cache(maxsize=1024)
def parse_key(key: str) -> KeyPath:
    """'crowd.0.density' or 'crowd[0].density' as a path."""
    head, dot, rest = str(key).partition(".")
    if dot and key_name(head) == "vary":
        return ("vary", dotted(parse_key(rest)))
    path: list[str | int] = []
    for step in split_key(str(key)):
        if path == ["exits"] and key_name(step) in ENDS:
            step = key_name(step)
        is_index = step.isdecimal() and len(step) < 10 and not holds_names(tuple(path))
        path.append(int(step) if is_index else step)
    return tuple(path)


def _nearest_description(path: KeyPath) -> tuple[Description | None, KeyPath]:
    """Return the description of the longest start of `path` that is a key, and the steps left."""
    if path[:2] == EXCEPT and len(path) > 3:
        path = parse_key(dotted((EXCEPT[0], *path[3:])))
    pattern = pattern_of(path)
    for depth in range(len(path), 0, -1):
        if pattern[:depth] in DESCRIPTIONS:
            return DESCRIPTIONS[pattern[:depth]], path[depth:]
    return None, path


def quantity_at(path: KeyPath) -> str | None:
    """Return what a key measures, as a field of `UnitNames`."""
    description, rest = _nearest_description(path)
    if description is None:
        return None
    if len(rest) == 2 and (columns := description.mark(Columns)):
        return columns.others if rest[1] else columns.first
    measures = description.mark(Measures)
    return measures.quantity if measures else None


def unit_of_key(key: str, units: UnitNames) -> str:
    return str(getattr(units, quantity_at(parse_key(key)) or "", ""))


def key_label(key: str, units: UnitNames) -> str:
    """Return a dotted key, with its unit where it has one."""
    return with_unit(key, unit_of_key(key, units))


def takes_whole_numbers(path: KeyPath) -> bool:
    return path in DESCRIPTIONS and whole in DESCRIPTIONS[path].marks


def rivals_of(path: KeyPath) -> list[str]:
    """Return the keys beside this one that cannot go with it."""
    owner, rest = _nearest_description(path[:-1])
    if owner is None or owner.section is None or rest:
        return []
    return owner.section.excluded_by(str(path[-1]))

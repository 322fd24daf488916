"""Changing single keys of a scenario, as --set and --vary do."""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from hughes._errors import BadValueError, KeyPath, dotted, shown, suggest
from hughes._model.doors import DOOR_RULES
from hughes._scenario.keys.facility import ExitKeys, ExitsKeys
from hughes._scenario.keys.fields import Keys, keys_in
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.reading.values import EXIT_KEYS, as_list, dotted_key_name, key_name

_RIVALS = ({"density", "people"}, {"capacity", "door_width"})


@lru_cache(maxsize=1024)
def parse_key(key: str) -> KeyPath:
    """'crowd.0.density' or 'crowd[0].density' as a path."""
    head, dot, rest = str(key).partition(".")
    if dot and key_name(head) == "vary":
        return ("vary", dotted(parse_key(rest)))
    if dot and key_name(head) == "exits":
        return ("exits", *_exit_path(dotted_key_name(str(key)).removeprefix("exits.")))
    name = key_name(str(key)).replace("[", ".").replace("]", "")
    return tuple(
        int(part) if part.isdecimal() and len(part) < 10 else part for part in name.split(".")
    )


def _exit_path(text: str) -> tuple[str, ...]:
    """A name may hold dots, so the last word is a key only if it is one, or the rest is an end."""
    name, dot, last = text.rpartition(".")
    is_end = key_name(name) in ("left", "right")
    if dot and (last in EXIT_KEYS or is_end):
        return (key_name(name) if is_end else name, key_name(last))
    return (key_name(text) if key_name(text) in ("left", "right") else text,)


def apply_changes(content: Any, changes: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """A changed copy. Untouched sections are shared, and so not validated again."""
    for path, value in changes.items():
        content = _changed(content, ScenarioKeys, path, 0, value, changes)
    return dict(content) if isinstance(content, Mapping) else _given_keys(content)


def _given_keys(section: Keys) -> dict[str, Any]:
    values = vars(section) | (section.model_extra or {})
    return {key: value for key, value in values.items() if key in section.model_fields_set}


def _changed(
    node: Any,
    section: type[Keys] | None,
    path: KeyPath,
    depth: int,
    value: Any,
    changes: Mapping[KeyPath, Any],
) -> Any:
    if depth == len(path):
        return value
    step, here = path[depth], path[: depth + 1]
    node = node if isinstance(node, Keys) else as_list(node)  # probing a section is slow
    if isinstance(step, int) or isinstance(node, list | tuple):
        node = [node] if isinstance(node, str | float | int) and path[depth - 1] == "at" else node
        items = list(node) if isinstance(node, list | tuple) else _default_list(path[:depth])
        if not isinstance(step, int) or step > len(items) - (depth + 1 < len(path)):
            fix = f"use an index from 0 to {len(items) - 1}" if items else "set the whole list"
            raise BadValueError(f"no such list entry; {fix}", *here)
        old = items[step] if step < len(items) else None
        items[step : step + 1] = [_changed(old, section, path, depth + 1, value, changes)]
        return items

    if section is None:
        if path[0] != "vary" and path[depth - 1] != "columns":
            raise BadValueError(f"{path[depth - 1]} has no keys; set it whole", *here)
        return {**(node if isinstance(node, Mapping) else {}), step: value}
    fields = section.model_fields
    if step not in fields and section is not ExitsKeys:
        raise BadValueError(f"unknown key; {suggest(step, fields)}", *here)
    node = "sfpe" if node is None and path[:depth] == ("door_rule",) else node
    if isinstance(node, Keys):
        node = _given_keys(node)
    elif isinstance(node, str) and "law" in fields:
        node = {"law": node}
    elif isinstance(node, str) and path[0] == "door_rule" and key_name(node) in DOOR_RULES:
        node = DOOR_RULES[key_name(node)]._asdict()
    elif callable(node):
        node = {"law" if "law" in fields else "points": node}
    elif node is not None and not isinstance(node, Mapping):
        raise BadValueError(f"is {shown(node)}, which has no keys; set it whole", *path[:depth])
    if section is ExitsKeys:
        return _changed_exit(dict(node or {}), path, value, changes)
    outdated = _outdated_by(section, step, value) if value is not None else set()
    kept = {
        key: item
        for key, item in (node or {}).items()
        if key not in outdated or (*path[:depth], key) in changes
    }
    inner = _section_under(section, step)
    return kept | {step: _changed(kept.get(step), inner, path, depth + 1, value, changes)}


@cache
def _section_under(section: type[Keys], key: str) -> type[Keys] | None:
    return keys_in(section.model_fields[key].annotation)


def _changed_exit(
    exits: dict[str, Any], path: KeyPath, value: Any, changes: Mapping[KeyPath, Any]
) -> dict[str, Any]:
    by_key = {key_name(str(name)): name for name in ("left", "right", *exits)}
    name = by_key.get(key_name(str(path[1])), str(path[1]))
    is_placed = any(other[:2] == path[:2] and other[2:] in ((), ("at",)) for other in changes)
    is_whole = len(path) == 2 and (value is None or isinstance(value, Mapping | ExitKeys))
    if key_name(name) not in by_key and not (is_whole or (is_placed and len(path) > 2)):
        owner, _, key = name.rpartition(".")
        if key_name(owner) in by_key:
            raise BadValueError(
                f"unknown key; {suggest(key, ExitKeys.model_fields)}", "exits", owner, key
            )
        raise BadValueError(f"no such exit; {suggest(name, map(str, by_key.values()))}", *path[:2])
    return exits | {name: _changed(exits.get(name), ExitKeys, path, 2, value, changes)}


def _default_list(path: KeyPath) -> list[Any]:
    node: Any = ScenarioKeys(crowd=())
    for step in path:
        node = getattr(node, str(step), None)
    return list(node) if isinstance(node, tuple) else []


def _outdated_by(section: type[Keys], key: str, value: Any) -> set[str]:
    """Keys that a new value replaces: a head count replaces a density, a law its settings."""
    if key == "law":
        law = key_name(value).replace("_", "-") if isinstance(value, str) else "custom"
        return {other for other, takers in section.laws_taking.items() if law not in takers}
    if not any(key in group for group in section.rivals):
        return set()
    outdated = {other for group in section.rivals if key not in group for other in group}
    return outdated | ({"span"} if key in ("file", "points") else set())


def without_fixed_keys(vary: Any, changes: Mapping[KeyPath, Any]) -> Any:
    """A key that is given a value no longer varies, and nor does one that the value replaces."""
    if not isinstance(vary, Mapping) or any(path[0] == "vary" for path in changes):
        return vary
    fixed = {leaf for path, value in changes.items() for leaf in _leaves(path, value)}

    def is_fixed(key: str) -> bool:
        path = parse_key(key)
        rivals = (leaf[-1] for leaf in fixed if leaf[:-1] == path[:-1])
        return any(path[: len(leaf)] == leaf for leaf in fixed) or any(
            {str(rival), str(path[-1])} in _RIVALS for rival in rivals
        )

    return {key: spec for key, spec in vary.items() if not is_fixed(key)}


def _leaves(path: KeyPath, value: Any) -> Iterator[KeyPath]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _leaves((*path, key), item)
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value[:1]):
        for index, item in enumerate(value):
            yield from _leaves((*path, index), item)
    elif value is not None and not (isinstance(value, str) and path[-1] in ("speed", "cost")):
        yield path

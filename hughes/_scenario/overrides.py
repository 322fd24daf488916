"""Changing single keys of a scenario, as --set and --vary do."""

from collections.abc import Mapping
from typing import Any

from hughes._errors import BadValueError, KeyPath, shown, suggest
from hughes._scenario.schema import ScenarioKeys, Section, section_in
from hughes._scenario.values import key_name


def parse_key(key: str) -> KeyPath:
    """'crowd.0.density' or 'crowd[0].density' as a path."""
    name = key_name(str(key)).replace("[", ".").replace("]", "")
    if name.startswith("vary."):
        return ("vary", name.removeprefix("vary."))
    return tuple(
        int(part) if part.isdecimal() and len(part) < 10 else part for part in name.split(".")
    )


def apply_changes(content: Any, changes: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """A changed copy. Untouched sections are shared, and so not validated again."""
    for path, value in changes.items():
        content = _changed(content, ScenarioKeys, path, 0, value, changes)
    return dict(content) if isinstance(content, Mapping) else _given_keys(content)


def _given_keys(section: Section) -> dict[str, Any]:
    return {key: getattr(section, key) for key in section.model_fields_set}


def _changed(
    node: Any,
    section: type[Section] | None,
    path: KeyPath,
    depth: int,
    value: Any,
    changes: Mapping[KeyPath, Any],
) -> Any:
    if depth == len(path):
        return value
    step, here = path[depth], path[: depth + 1]
    if isinstance(step, int) or isinstance(node, list | tuple):
        items = list(node) if isinstance(node, list | tuple) else _default_list(path[:depth])
        if not isinstance(step, int) or step > len(items) - (depth + 1 < len(path)):
            fix = f"use an index from 0 to {len(items) - 1}" if items else "set the whole list"
            raise BadValueError(f"no such list entry; {fix}", *here)
        old = items[step] if step < len(items) else None
        items[step : step + 1] = [_changed(old, section, path, depth + 1, value, changes)]
        return items

    if section is None:
        if path[0] != "vary":
            raise BadValueError(f"{path[depth - 1]} has no keys; set it whole", *here)
        return {**(node if isinstance(node, Mapping) else {}), step: value}
    if step not in section.model_fields:
        raise BadValueError(f"unknown key; {suggest(step, section.model_fields)}", *here)
    if isinstance(node, Section):
        node = _given_keys(node)
    elif isinstance(node, str) and "law" in section.model_fields:
        node = {"law": node}
    elif node is not None and not isinstance(node, Mapping):
        raise BadValueError(f"must hold keys, not {shown(node)}", *path[:depth])
    outdated = _outdated_by(section, step, value) if value is not None else set()
    kept = {
        key: item
        for key, item in (node or {}).items()
        if key not in outdated or (*path[:depth], key) in changes
    }
    inner = section_in(section.model_fields[step].annotation)
    return kept | {step: _changed(kept.get(step), inner, path, depth + 1, value, changes)}


def _default_list(path: KeyPath) -> list[Any]:
    node: Any = ScenarioKeys(crowd=())
    for step in path:
        node = getattr(node, str(step), None)
    return list(node) if isinstance(node, tuple) else []


def _outdated_by(section: type[Section], key: str, value: Any) -> set[str]:
    """Keys that a new value replaces: a head count replaces a density, a law its settings."""
    if key == "law":
        law = key_name(value).replace("_", "-") if isinstance(value, str) else "custom"
        return {other for other, takers in section.laws_taking.items() if law not in takers}
    if not any(key in group for group in section.rivals):
        return set()
    outdated = {other for group in section.rivals if key not in group for other in group}
    return outdated | ({"span"} if key in ("file", "points") else set())

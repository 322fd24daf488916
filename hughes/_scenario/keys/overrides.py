"""Changing single keys of a scenario, as --set and --vary do."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from hughes._errors import BadValueError, KeyPath, dotted, shown, suggest
from hughes._model.problem import DOOR_RULES
from hughes._readers.values import as_list, distinct_names, key_name, number_or_same
from hughes._scenario.keys.facility import ExitKeys, ExitsKeys
from hughes._scenario.keys.fields import Keys, keys_in
from hughes._scenario.keys.network import SHARES, PlaceKeys
from hughes._scenario.keys.paths import OBSERVED_EXITS, holds_names, parse_key, rivals_of
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.keys.storeys import EXCEPT, as_exception


def apply_changes(content: Any, changes: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """A changed copy. Untouched sections are shared, and so not validated again."""
    top = _given(content)
    has_no_ends = any(top.get(key) is not None for key in ("corridors", "storeys", "floor"))
    for path, value in changes.items():
        if (
            path[0] in ("places", "corridors")
            and path[1:]
            and isinstance(top.get("storeys"), Keys | Mapping)
        ):
            own = top.get(str(path[0])) or ()
            if not any(key_name(str(name)) == key_name(str(path[1])) for name in own):
                path = as_exception(path, _given(_given(content)["storeys"]))
        if path[0] == "places" and path[2:]:
            content = _with_places_listed(content)
        if path[:2] == ("storeys", "places") and path[3:]:
            content = _given(content)
            content["storeys"] = _with_places_listed(content.get("storeys"))
        if has_no_ends and path[0] == "exits" and len(path) > 1:
            exits = _changed_by_name(_exits_by_place(content), ExitKeys, path, 1, value, changes)
            path, value = path[:1], exits
        content = _changed(content, ScenarioKeys, path, 0, value, changes)
    return _given(content)


def _given(node: Any) -> dict[str, Any]:
    return _given_keys(node) if isinstance(node, Keys) else dict(node or {})


def _with_places_listed(node: Any) -> Any:
    """Without `places`, the corridors' ends name them. Listing them lets one take a key."""
    keys = _given(node) if isinstance(node, Keys | Mapping) else {}
    corridors, stairs = keys.get("corridors"), keys.get("stairs")
    if keys.get("places") is not None or not isinstance(corridors, Mapping):
        return node
    parts = (_given(one) for one in corridors.values() if isinstance(one, Keys | Mapping))
    names = [one.get(end) for one in parts for end in ("from", "to")]
    names += stairs if isinstance(stairs, Mapping) else ()
    return keys | {
        "places": {
            name: {}
            for name in distinct_names(str(one) for one in names if isinstance(one, str | int))
        }
    }


def _exits_by_place(content: Any) -> Any:
    exits = _given(content).get("exits")
    if isinstance(exits, list | tuple) and all(isinstance(name, str | int) for name in exits):
        return {name: {} for name in exits}
    if not isinstance(exits, Keys | Mapping):
        return exits
    return {name: exit for name, exit in _given(exits).items() if exit != "wall"}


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
    if path[:depth] == EXCEPT:
        return _changed_exceptions(node, path, value)
    if path[0] != "exits" and holds_names(path[:depth]):
        return _changed_by_name(node, section, path, depth, value, changes)
    if section is PlaceKeys and not isinstance(node, Keys):
        node = PlaceKeys._spelt_out(node)
    if isinstance(step, int) or isinstance(node, list | tuple):
        node = [node] if isinstance(node, str | float | int) and path[depth - 1] == "at" else node
        node = (
            (0, 0) if node is None and path[depth - 1] == "shift" and path[0] != "smoke" else node
        )
        items = list(node) if isinstance(node, list | tuple) else _default_list(path[:depth])
        if not isinstance(step, int) or step > len(items) - (depth + 1 < len(path)):
            fix = f"use an index from 0 to {len(items) - 1}" if items else "set the whole list"
            raise BadValueError(f"no such list entry; {fix}", *here)
        old = items[step] if step < len(items) else None
        items[step : step + 1] = [_changed(old, section, path, depth + 1, value, changes)]
        return items

    if section is None:
        if path[0] != "vary" and path[depth - 1] not in ("columns", "defaults"):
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


def _changed_exceptions(node: Any, path: KeyPath, value: Any) -> dict[str, Any]:
    """A later key of a storey wins over an earlier one."""
    storeys = (
        {key_name(str(storey)): keys for storey, keys in node.items()}
        if isinstance(node, Mapping)
        else {}
    )
    storey, own = str(path[2]), storeys.get(str(path[2]))
    if len(path) == 3:
        return storeys | {storey: value}
    others = (
        {key: item for key, item in own.items() if key != path[3]}
        if isinstance(own, Mapping)
        else {}
    )
    return storeys | {storey: others | {path[3]: value}}


def _changed_by_name(
    node: Any,
    section: type[Keys] | None,
    path: KeyPath,
    depth: int,
    value: Any,
    changes: Mapping[KeyPath, Any],
) -> dict[Any, Any]:
    """A network's part or share. One that is set whole may be new, and None removes it."""
    if node is not None and not isinstance(node, Mapping):
        raise BadValueError(f"is {shown(node)}, which has no names; set it whole", *path[:depth])
    parts, wanted = dict(node or {}), str(path[depth])

    def known(name: str) -> Any:
        if name in parts:
            return name
        return next((other for other in parts if key_name(str(other)) == key_name(name)), None)

    name, is_whole = known(wanted), depth + 1 == len(path)
    if (
        name is None
        and path[:2] not in (SHARES, OBSERVED_EXITS)
        and not (is_whole and isinstance(value, Mapping | Keys | list | tuple))
    ):
        owner, _, key = wanted.rpartition(".")
        if owner and known(owner) is not None and section is not None:
            if section is PlaceKeys and key.isdecimal():  # a coordinate of the short form
                inner = (*path[:depth], owner, "at", int(key))
                return _changed_by_name(parts, section, inner, depth, value, changes)
            hint = suggest(key, section.model_fields)
            raise BadValueError(f"unknown key; {hint}", *path[:depth], owner, key)
        whole = f"to add it, set it whole, as in {dotted(path[: depth + 1])}={{KEY: VALUE}}"
        hint = suggest(wanted, map(str, parts)) if parts else whole
        raise BadValueError(f"no such {str(path[depth - 1])[:-1]}; {hint}", *path[: depth + 1])
    name = wanted if name is None else name
    if is_whole and value is None:
        return {other: part for other, part in parts.items() if other != name}
    parts[name] = _changed(parts.get(name), section, path, depth + 1, value, changes)
    return _rebalanced(parts, path, changes) if path[:2] == SHARES and depth == 3 else parts


def _rebalanced(
    shares: dict[Any, Any], path: KeyPath, changes: Mapping[KeyPath, Any]
) -> dict[Any, Any]:
    """The shares that are not set make up the rest, in their old proportions."""
    fixed = {key_name(str(other[3])) for other in changes if other[:3] == path[:3] and other[3:]}
    numbers = number_or_same(shares)
    others = [name for name in shares if key_name(str(name)) not in fixed]
    if not others or not all(isinstance(share, int | float) for share in numbers.values()):
        return shares
    before = sum(numbers[name] for name in others)
    rest = max(1 - sum(numbers.values()) + before, 0.0)
    return shares | {
        name: rest * (numbers[name] / before if before else 1 / len(others)) for name in others
    }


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
    """Return the keys that a new value replaces, as a head count replaces a density."""
    if key == "law":
        law = key_name(value).replace("_", "-") if isinstance(value, str) else "custom"
        return {other for other, takers in section.laws_taking.items() if law not in takers}
    is_table_of_a_group = key in ("file", "points") and "density" in section.model_fields
    return {*section.excluded_by(key), *["span"] * is_table_of_a_group}


def without_fixed_keys(vary: Any, changes: Mapping[KeyPath, Any]) -> Any:
    """Drop from `vary` each key that is given a value, and each that such a value replaces."""
    if not isinstance(vary, Mapping) or any(path[0] == "vary" for path in changes):
        return vary
    fixed = {leaf for path, value in changes.items() for leaf in _leaves(path, value)}
    fixed |= {
        (*leaf[:depth], rival)
        for leaf in fixed
        for depth in range(len(leaf))
        for rival in rivals_of(leaf[: depth + 1])
    }

    def is_fixed(path: KeyPath) -> bool:
        return any(path[: len(leaf)] == leaf for leaf in fixed)

    return {key: spec for key, spec in vary.items() if not is_fixed(parse_key(key))}


def _leaves(path: KeyPath, value: Any) -> Iterator[KeyPath]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _leaves((*path, key), item)
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value[:1]):
        for index, item in enumerate(value):
            yield from _leaves((*path, index), item)
    elif value is not None and not (isinstance(value, str) and path[-1] in ("speed", "cost")):
        yield path

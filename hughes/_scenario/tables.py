"""Turns files and data frames into points, so that a scenario is self-contained."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hughes._errors import BadValueError, KeyPath, shown
from hughes._readers import limits, tables
from hughes._readers.sensor_columns import QUANTITIES
from hughes._readers.sensors import read_sensors
from hughes._readers.source import Source, TableOrigin
from hughes._readers.text_files import read_text
from hughes._readers.values import plain
from hughes._scenario.keys.descriptions import DESCRIPTIONS, patterns_holding
from hughes._scenario.keys.fields import TabledKeys
from hughes._scenario.keys.paths import found, pattern_of, rewritten
from hughes._scenario.keys.smoke import ZoneKeys

_TABLES = {
    pattern: one.section
    for pattern, one in DESCRIPTIONS.items()
    if one.section and issubclass(one.section, TabledKeys) and one.section.table
}
(_ZONES,) = patterns_holding(ZoneKeys)

_OPTIONS = ("columns", "t")  # These say how to read a table, and are dropped once it is read.
TOO_MANY_POINTS = f"the tables hold more than the limit of {limits.POINTS:,} points; thin them out"


def count_points(keys: Any) -> int:
    return sum(len(points) for where in _TABLES for _, points in found(keys, (*where, "points")))


def inline_files(content: Any, source: Source, under: KeyPath = ()) -> tuple[Any, Source]:
    """Replace each `file` by its `points`. `content` is the value of the key `under`."""
    origins, points = dict(source.tables), 0

    def inline(section: Any, path: KeyPath) -> Any:
        nonlocal points
        if not isinstance(section, Mapping):
            return section
        given = {key: section[key] for key in _OPTIONS if section.get(key) is not None}
        earlier, keys = source.tables.get((*path, "points")), _TABLES[pattern_of(path)]
        if (kind := keys.table) is None or not given.keys() <= keys.model_fields.keys():
            return section  # for the schema to refuse
        file, key, exit = section.get("file"), "file", section.get("exit")
        if file is not None:
            for rival in keys.excluded_by("file"):
                if section.get(rival) is not None:
                    raise BadValueError(
                        f"cannot go with {rival}; keep only one of them", *path, key
                    )
            file = locate(file, (*path, key), source)
        elif _is_frame(section.get("points")):
            key, earlier = "points", None
        elif earlier and earlier.file and (given or earlier.options.get("exit") != exit):
            file = earlier.file
        elif given:
            raise BadValueError(
                "needs a file to read; add file, or remove it", *path, *list(given)[:1]
            )
        else:
            return section

        options = {**(earlier.options if earlier else {}), **given, "exit": exit}
        try:
            text = read_text(file).content if file else tables.frame_as_text(section["points"])
            table = kind.table(str(file or "the table"), text, options)
        except BadValueError as error:
            raise BadValueError(str(error), *path, *error.path) from None
        except ValueError as error:
            raise BadValueError(str(error), *path, key) from None
        if (points := points + len(table.points)) > limits.POINTS:
            raise BadValueError(TOO_MANY_POINTS, *path, key)
        origins[(*path, "points")] = TableOrigin(file, options, table)
        read: dict[str, Any] = {"points": table.points if len(table.points) else None}
        if "exits" in keys.model_fields:
            read["exits"] = (table.keys or {}).get("exits")
        return {**section, **dict.fromkeys((*given, "file")), **read}

    def inline_zone(zone: Any, path: KeyPath) -> Any:
        return _with_sensors(zone, path, source, origins) if isinstance(zone, Mapping) else zone

    for pattern in (*_TABLES, _ZONES):
        if pattern[: len(under)] == pattern_of(under):
            change = inline_zone if pattern == _ZONES else inline
            content = rewritten(content, pattern[len(under) :], under, change)
    is_new = any(origin is not source.tables.get(path) for path, origin in origins.items())
    return content, replace(source, tables=origins) if is_new else source


def _with_sensors(
    zone: Mapping[str, Any], path: KeyPath, source: Source, origins: dict[KeyPath, TableOrigin]
) -> Mapping[str, Any]:
    """A zone of smoke. What its file gives takes the place of what an earlier one gave."""
    earlier, file, columns = (
        source.tables.get((*path, "points")),
        zone.get("file"),
        zone.get("columns"),
    )
    if file is None and columns is None:
        return zone
    if file is None and not (earlier and earlier.file):
        raise BadValueError("needs a file to read; add file, or remove it", *path, "columns")
    own = {**zone, **dict.fromkeys(earlier.table.keys or () if earlier else ())}
    options = {"columns": columns, "at": own.get("at"), "exit": None}
    options = {**options, **(earlier.options if earlier else {})} | {
        key: value for key, value in options.items() if value is not None
    }
    frame, file = (file, None) if _is_frame(file) else (None, file)
    if frame is None:
        file = earlier.file if earlier and file is None else locate(file, (*path, "file"), source)
    try:
        chosen = tables.chosen_columns(options["columns"] or {}, ("t", "x", *QUANTITIES), "co")
        text = read_text(file).content if file else tables.frame_as_text(frame)
        table = read_sensors(str(file or "the table"), text, chosen, options["at"] is not None)
    except BadValueError as error:
        raise BadValueError(str(error), *path, *error.path) from None
    except ValueError as error:
        raise BadValueError(str(error), *path, "file") from None
    for name in (name for name in QUANTITIES if name in (table.keys or ())):
        if own.get(name) is not None:
            message = "is in the file too; remove it, or choose the file's others under columns"
            raise BadValueError(message, *path, name)
    origins[(*path, "points")] = TableOrigin(file, options, table)
    return {**own, "file": None, "columns": None, **(table.keys or {})}


def _is_frame(points: Any) -> bool:
    """Return whether it is a frame with named columns. With numbered ones it is an array."""
    names = points if isinstance(points, Mapping) else getattr(points, "columns", ())
    return any(isinstance(name, str) for name in names)


def table_read_by(path: KeyPath) -> KeyPath | None:
    """The table whose file this key names, or says how to read."""
    for depth in range(1, len(path)):
        is_table = pattern_of(path[:depth]) in (*_TABLES, _ZONES)
        if is_table and path[depth] in ("file", *_OPTIONS):
            return path[:depth]
    return None


def with_other_columns(changes: Mapping[KeyPath, Any], source: Source) -> dict[KeyPath, Any]:
    """Choosing one column keeps the earlier choice of the others."""
    earlier = {
        path[:-1]: origin.options["columns"]
        for path in changes
        if path[-2:-1] == ("columns",)
        and (origin := source.tables.get((*path[:-2], "points")))
        and "columns" in origin.options
    }
    return earlier | dict(changes)


def inline_changes(
    changes: Mapping[KeyPath, Any], source: Source
) -> tuple[dict[KeyPath, Any], list[str]]:
    """Overrides with their files read, for a worker that cannot see them, and what was doubtful."""
    inlined: dict[KeyPath, Any] = {}
    sections: dict[KeyPath, dict[Any, Any]] = {}
    read = source
    for path, value in with_other_columns(changes, source).items():
        if path == ("observed", "exit") and source.tables.get(("observed", "points"), [None])[0]:
            sections.setdefault(("observed",), {})["exit"] = value  # it chooses rows of the file
        if (table := table_read_by(path)) is None or value is None:
            inlined[path], read = inline_files(value, read, path)
            continue
        section, (key, *inner) = sections.setdefault(table, {}), path[len(table) :]
        others = section[key] if isinstance(section.get(key), Mapping) else {}
        section[key] = {**others, inner[0]: value} if inner else value
    for table, section in sections.items():
        if (origin := source.tables.get((*table, "points"))) and origin.options["exit"]:
            section.setdefault("exit", origin.options["exit"])
        content, read = inline_files(section, read, table)
        if pattern_of(table) == _ZONES:
            inlined |= {(*table, key): value for key, value in content.items()}
        elif "points" in content:
            inlined |= {
                (*table, key): content[key] for key in ("points", "exits") if key in content
            }
    return inlined, [] if read is source else [n for n in read.notes() if n not in source.notes()]


def locate(name: Any, path: KeyPath, source: Source, kind: str = "a CSV file") -> Path:
    if not isinstance(name, str | os.PathLike):
        raise BadValueError(f"must be the name of {kind}, not {shown(name)}", *path)
    file = source.folder / name
    if not os.path.exists(file):  # typed on Windows, or with stray marks
        file = source.folder / os.path.expanduser(plain(os.fspath(name)).replace("\\", "/"))
    if os.path.exists(file) and not os.path.isfile(file):
        raise BadValueError(f"{file} is not a plain file; name {kind}", *path)
    return file

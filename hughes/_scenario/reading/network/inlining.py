"""Turns lists and maps into a network's own keys, so that a scenario is self-contained."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hughes._errors import BadValueError, KeyPath, shown, suggest
from hughes._scenario.reading.inlining import locate
from hughes._scenario.reading.network import geojson, lists
from hughes._scenario.reading.network.found import (
    CORRIDOR_KEYS,
    NESTED_KEYS,
    PLACE_KEYS,
    Found,
    with_defaults,
)
from hughes._scenario.reading.network.maps import MapReader
from hughes._scenario.reading.quantities import in_si
from hughes._scenario.reading.source import Source
from hughes._scenario.reading.tables import frame_as_text
from hughes._scenario.reading.text_files import read_text
from hughes._scenario.reading.values import key_name

_LISTS = {"places": lists.read_places, "corridors": lists.read_corridors}
_OF_A_LIST = ("file", "columns", "defaults")
_OF_A_MAP = ("file", "join", "crs", "defaults")
_JOIN = 0.5  # m


def names_a_source(path: KeyPath) -> bool:
    """Whether a key says which list or map to read, or how."""
    return path[0] == "map" or (
        path[0] in _LISTS and path[1:2] in (("file",), ("columns",), ("defaults",))
    )


def with_sources_changed(content: dict[Any, Any], changes: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """Such changes come before the reading, and all others after it."""
    content = dict(content)
    for (key, *inner), value in changes.items():
        if not inner:
            content[key] = value
            continue
        if (options := _options(key, content.get(key))) is None and inner[0] != "file":
            message = (
                "says how to read a file, but none is left to read; set it when you load the "
                "scenario"
            )
            raise BadValueError(message, key, *inner)
        node: dict[Any, Any] = dict(options or {})
        content[key] = node
        for step in inner[:-1]:
            node[step] = dict(node[step]) if isinstance(node.get(step), Mapping) else {}
            node = node[step]
        node[inner[-1]] = value
    return content


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_map(value: Any) -> bool:
    return hasattr(value, "__geo_interface__") or (isinstance(value, Mapping) and "type" in value)


def _options(key: Any, given: Any) -> dict[str, Any] | None:
    """In their long form, or None if `given` names nothing to read."""
    if key == "map" and given is not None:
        return dict(given) if isinstance(given, Mapping) and not _is_map(given) else {"file": given}
    if _is_file(given) or hasattr(given, "columns"):
        return {"file": given}
    is_long = isinstance(given, Mapping) and (
        _is_file(given.get("file")) or hasattr(given.get("file"), "columns")
    )
    return dict(given) if is_long else None


def inline_network(content: dict[str, Any], source: Source) -> tuple[dict[str, Any], Source]:
    """What is written in the scenario joins what the files give, and wins over it."""
    content = dict(content)
    for key in (*_LISTS, "map"):
        if (options := _options(key, content.get(key))) is None:
            continue
        own = _OF_A_MAP if key == "map" else _OF_A_LIST
        content[key] = {name: part for name, part in options.items() if name not in own}
        for name in content.pop("map") if key == "map" else ():
            raise BadValueError(f"unknown key; {suggest(str(name), own)}", "map", str(name)[:60])
        options["defaults"] = _defaults(key, options.get("defaults") or {})
        files, origin, found = (
            _read_map(options, source) if key == "map" else _read_list(key, options, source)
        )
        source = _noted(source, key, files, origin, found, content)
        content |= _merged(content, found)
    return content, source


def _defaults(key: str, given: Any) -> dict[str, Any]:
    known = PLACE_KEYS if key == "places" else (*CORRIDOR_KEYS, *NESTED_KEYS)
    if not isinstance(given, Mapping):
        raise BadValueError(
            f"must hold keys, like {{width: 2}}, not {shown(given)}", key, "defaults"
        )
    for name in given:
        if key_name(str(name)) not in known:
            raise BadValueError(
                f"unknown key; {suggest(str(name), known)}", key, "defaults", str(name)[:60]
            )
    return {key_name(name): value for name, value in given.items() if value is not None}


def _read_list(key: str, options: dict[str, Any], source: Source) -> tuple[list[Path], str, Found]:
    files = [locate(options["file"], (key, "file"), source)] if _is_file(options["file"]) else []
    origin = str(files[0]) if files else f"the table of {key}"
    try:
        text = read_text(files[0]).content if files else frame_as_text(options["file"])
        return files, origin, _LISTS[key](origin, text, options)
    except BadValueError as error:
        raise BadValueError(str(error), key, *error.path) from None
    except ValueError as error:
        raise BadValueError(str(error), key) from None


def _read_map(options: dict[str, Any], source: Source) -> tuple[list[Path], str, Found]:
    if find_spec("shapely") is None or find_spec("pyproj") is None:
        raise BadValueError(
            'needs shapely and pyproj; install the extra `maps`, as in pip install ".[maps]"', "map"
        )
    given = options.get("file")
    given = list(given) if isinstance(given, list | tuple) and given else [given]
    if wrong := [layer for layer in given if not (_is_file(layer) or _is_map(layer))]:
        raise BadValueError(f"must name a GeoJSON file, not {shown(wrong[0])}", "map", "file")
    try:
        join = in_si(_JOIN if options.get("join") is None else options["join"], "length", "si")
        if not 0 <= join <= 1000:
            raise ValueError(f"must lie from 0 to 1000 m, not {join:g}")
    except ValueError as error:
        raise BadValueError(str(error), "map", "join") from None
    files = [locate(layer, ("map", "file"), source) for layer in given if _is_file(layer)]
    origin = " and ".join(map(str, files)) or "the map"
    try:
        drawing = geojson.read_drawing(origin, list(_layers(given, files)), options.get("crs"))
        return (
            files,
            origin,
            MapReader(origin, drawing, max(join, 0.01), options["defaults"]).read(),
        )
    except BadValueError:
        raise
    except ValueError as error:
        raise BadValueError(str(error), "map") from None


def _layers(given: list[Any], files: list[Path]) -> Iterator[tuple[Any, Any]]:
    unread = iter(files)
    for layer in given:
        if _is_file(layer):
            yield geojson.parse(str(file := next(unread)), read_text(file).content), None
        else:
            yield getattr(layer, "__geo_interface__", layer), getattr(layer, "crs", None)


def _noted(
    source: Source, key: str, files: list[Path], origin: str, found: Found, content: dict[str, Any]
) -> Source:
    rooms = len(content["rooms"]) if isinstance(content.get("rooms"), list | tuple) else 0
    spots = {
        (kind, name + rooms if isinstance(name, int) else name): f"{origin}, {spot}"
        for (kind, name), spot in found.spots.items()
    }
    parts = {
        "corridor": found.corridors,
        "place": found.places,
        "exit": found.exits,
        "room": found.rooms,
    }
    counts = [f"{len(part)} {kind}{'s' * (len(part) != 1)}" for kind, part in parts.items() if part]
    if not "".join((*found.places, *found.corridors)).isascii() and any(
        read_text(file).is_guessed for file in files
    ):
        found.notes.append(
            "is not UTF-8, so its names were read in the Western Windows code page; if they look "
            "wrong, save it as UTF-8"
        )
    name = " and ".join(file.name for file in files) or origin
    finding = f"{name} as {key}: {'; '.join(filter(None, (', '.join(counts), found.remark)))}"
    return replace(
        source,
        network_files=(*source.network_files, *files),
        spots=source.spots | spots,
        findings=(*source.findings, finding),
        warnings=(*source.warnings, *(f"{name} {note}" for note in found.notes)),
    )


def _merged(content: dict[str, Any], found: Found) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, read in (
        ("places", found.places),
        ("corridors", found.corridors),
        ("exits", found.exits),
    ):
        own = content.get(key) or {}
        if (
            key == "exits"
            and isinstance(own, list | tuple)
            and all(isinstance(n, str | int) for n in own)
        ):
            own = dict.fromkeys(own)
        if read and isinstance(own, Mapping):
            names = {key_name(name): name for name in read}
            merged[key] = dict(read)
            for name, part in own.items():
                name = names.get(key_name(str(name)), str(name))
                is_both = name in read and isinstance(part or {}, Mapping)
                merged[key][name] = with_defaults(part or {}, read[name]) if is_both else part
    if found.rooms and isinstance(content.get("rooms") or [], list | tuple):
        merged["rooms"] = [*(content.get("rooms") or ()), *found.rooms]
    return merged

"""Turns lists, maps and feeds into a network's own keys, so that a scenario is self-contained."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hughes._errors import BadValueError, KeyPath, shown, suggest
from hughes._model.speed_laws import SFPE_FREE_SPEED, WEIDMANN_FREE_SPEED
from hughes._readers.network import geojson, gtfs, lists, maps
from hughes._readers.network.found import (
    NESTED_KEYS,
    OF_A_CORRIDOR,
    OF_A_DOOR,
    OF_AN_EXIT,
    OF_STEPS,
    Found,
)
from hughes._readers.network.records import (
    FLAG,
    NESTED,
    TAG,
    Vocabulary,
    converted_defaults,
    items_of,
)
from hughes._readers.quantities import in_si, measure_of
from hughes._readers.source import BY_DEFAULT, LengthOrigin, Source
from hughes._readers.tables import chosen_columns, frame_as_text
from hughes._readers.text_files import read_text
from hughes._readers.values import key_name
from hughes._scenario.keys.facility import OpeningKeys
from hughes._scenario.keys.network import LAWS, GtfsKeys, MapKeys, NetworkCorridorKeys
from hughes._scenario.keys.paths import quantity_at, value_at
from hughes._scenario.merging import check_names, merged, without_needless_lengths
from hughes._scenario.tables import locate

_OF_A_LIST = ("file", "columns", "defaults")
#: The keys that say how to read each source. The first names it.
_OPTIONS: dict[Any, tuple[str, ...]] = {
    "places": (*_OF_A_LIST, "unit"),
    "corridors": (*_OF_A_LIST, "unit", "include"),
    "map": tuple(MapKeys.model_fields),
    "gtfs": tuple(GtfsKeys.model_fields),
}


def _kinds(owner: KeyPath, *keys: str) -> dict[str, str]:
    return {key: quantity_at((*owner, key)) or FLAG for key in keys}


_A_CORRIDOR = ("corridors", "")
_RIVALS = (
    NetworkCorridorKeys.rivals,
    OpeningKeys.rivals,
    (*((law,) for law in LAWS), OF_STEPS),
)
#: What the schema says of the keys that a row or a feature may hold.
_OF_CORRIDORS = {
    **_kinds(_A_CORRIDOR, *OF_A_CORRIDOR),
    **_kinds((*_A_CORRIDOR, "stairs"), *OF_STEPS),
    **_kinds((*_A_CORRIDOR, "doors", 0), *OF_A_DOOR),
    "door_at": _kinds((*_A_CORRIDOR, "doors", 0), "at")["at"],
}
_OF_PLACES = {
    **_kinds(("places", ""), "area"),
    "exit": FLAG,
    **_kinds(("rooms", 0), "people", "delay"),
    **_kinds(("exits", ""), *OF_AN_EXIT),
}
_NESTED = dict.fromkeys(NESTED_KEYS, NESTED)
_TAGS_OF_WAYS = {"two_way": FLAG, "kind": TAG, "step_count": TAG}
_LISTS: dict[Any, tuple[Callable[..., Found], dict[str, str]]] = {
    "places": (lists.read_places, lists.OF_LISTED_PLACES | _OF_PLACES | {"kind": TAG}),
    "corridors": (
        lists.read_corridors,
        lists.OF_LISTED_CORRIDORS
        | _OF_CORRIDORS
        | _TAGS_OF_WAYS
        | {"stairs": NESTED, "escalator": NESTED},
    ),
}
_OF_LINES = maps.OF_FEATURES | _OF_CORRIDORS | _NESTED | _TAGS_OF_WAYS
_OF_POINTS = maps.OF_FEATURES | _OF_PLACES | {"kind": TAG}


def names_a_source(path: KeyPath, value: Any = None) -> bool:
    """Return whether a key with this value says which list or map to read, or how."""
    is_listed = path[0] in _LISTS and len(path) > 1 and _is_an_option(path[0], path[1], value)
    return path[0] in ("map", "gtfs") or (is_listed and (path[1] in _OF_A_LIST or not path[2:]))


def _is_an_option(key: Any, name: Any, value: Any) -> bool:
    """Tell an option from a place or a corridor that is called `unit` or `include`."""
    if key not in _LISTS or name in _OF_A_LIST:
        return name in _OPTIONS[key]
    is_tags = name == "include" and isinstance(value, list | tuple)
    return name in _OPTIONS[key] and (isinstance(value, str) or is_tags)


def with_sources_changed(content: dict[Any, Any], changes: Mapping[KeyPath, Any]) -> dict[str, Any]:
    """Such changes come before the reading, and all others after it."""
    content = dict(content)
    for (key, *inner), value in changes.items():
        if not inner:
            content[key] = value
            continue
        if (options := _options(key, content.get(key))) is None and inner[0] != _OPTIONS[str(key)][
            0
        ]:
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
    """Return the options in their long form, or None if `given` names nothing to read."""
    if key in ("map", "gtfs") and given is not None:
        is_long = isinstance(given, Mapping) and not _is_map(given)
        return dict(given) if is_long else {_OPTIONS[key][0]: given}
    if _is_file(given) or hasattr(given, "columns"):
        return {"file": given}
    is_long = isinstance(given, Mapping) and (
        _is_file(given.get("file")) or hasattr(given.get("file"), "columns")
    )
    return dict(given) if is_long else None


def inline_network(content: dict[str, Any], source: Source) -> tuple[dict[str, Any], Source]:
    """What is written in the scenario joins what the files give, and wins over it."""
    content, is_read = dict(content), False
    for key, own in _OPTIONS.items():
        if (options := _options(key, content.get(key))) is None:
            continue
        content[key] = {k: v for k, v in options.items() if not _is_an_option(key, k, v)}
        options = {name: part for name, part in options.items() if name not in content[key]}
        for name in content.pop(key) if key not in _LISTS else ():
            raise BadValueError(f"unknown key; {suggest(str(name), own)}", key, str(name)[:60])
        readers = {"map": _read_map, "gtfs": partial(_read_feed, content.get("speed"))}
        read: Any = readers.get(key) or partial(_read_list, key)
        try:
            files, found = read(options, source)
        except ValueError as error:
            raise BadValueError(str(error), key, *getattr(error, "path", ())) from None
        source = _noted(source, key, files, found, content)
        content, is_read = content | merged(content, found, _RIVALS), True
    if is_read:
        check_names(content, source)
        content, source = without_needless_lengths(content, source)
    return content, source


def _unit(options: dict[str, Any]) -> str:
    if (unit := options.get("unit")) is None:
        return ""
    if (measure := measure_of(str(unit))) is None or measure[1:] != (1, 0, 0):
        raise BadValueError(f"must be a unit of length, like ft or km, not {shown(unit)}", "unit")
    return str(unit)


def _include(options: dict[str, Any]) -> list[str]:
    tags = items_of(options.get("include") or [])
    if not all(isinstance(tag, str) for tag in tags):
        fault = f"must list tags, like [highway=cycleway], not {shown(options['include'])}"
        raise BadValueError(fault, "include")
    return tags


def _defaults(given: Any, kinds: Mapping[str, str], *path: str) -> dict[str, Any]:
    if not isinstance(given or {}, Mapping):
        raise BadValueError(
            f"must hold keys, like {{width: 2}}, not {shown(given)}", "defaults", *path
        )
    for name in given or ():
        if key_name(str(name)) not in kinds:
            raise BadValueError(
                f"unknown key; {suggest(str(name), kinds)}", "defaults", *path, str(name)[:60]
            )
    keys = {key_name(name): value for name, value in (given or {}).items() if value is not None}
    return converted_defaults(keys, kinds, ("defaults", *path))


def _read_list(key: str, options: dict[str, Any], source: Source) -> tuple[list[Path], Found]:
    read, kinds = _LISTS[key]
    defaults = _defaults(
        options.get("defaults"), _OF_PLACES if key == "places" else _OF_CORRIDORS | _NESTED
    )
    files = [locate(options["file"], ("file",), source)] if _is_file(options["file"]) else []
    origin = str(files[0]) if files else f"the table of {key}"
    text = read_text(files[0]).content if files else frame_as_text(options["file"])
    chosen = chosen_columns(options.get("columns") or {}, kinds, next(iter(kinds)))
    extra = {"include": _include(options)} if key == "corridors" else {}
    vocabulary = Vocabulary(kinds, _RIVALS, _unit(options))
    return files, read(origin, text, vocabulary, chosen, defaults, **extra)


def _read_map(options: dict[str, Any], source: Source) -> tuple[list[Path], Found]:
    if find_spec("pyproj") is None:
        raise ValueError('needs pyproj; install the extra `maps`, as in pip install ".[maps]"')
    given = options.get("file")
    given = list(given) if isinstance(given, list | tuple) and given else [given]
    if wrong := [layer for layer in given if not (_is_file(layer) or _is_map(layer))]:
        raise BadValueError(f"must name a GeoJSON file, not {shown(wrong[0])}", "file")
    try:
        join = options.get("join")
        join = MapKeys.model_fields["join"].default if join is None else in_si(join, "length", "si")
        if not 0 <= join <= 1000:
            raise ValueError(f"must lie from 0 to 1000 m, not {join:g}")
    except ValueError as error:
        raise BadValueError(str(error), "join") from None
    defaults = _defaults(options.get("defaults"), _OF_CORRIDORS | _NESTED)
    chosen = chosen_columns(options.get("columns") or {}, _OF_LINES | _OF_POINTS, "people")
    files = [locate(layer, ("file",), source) for layer in given if _is_file(layer)]
    found = Found(" and ".join(map(str, files)) or "the map")
    drawing = geojson.read_drawing(found, list(_layers(given, files)), options.get("crs"))
    lines, points = (Vocabulary(own, _RIVALS, _unit(options)) for own in (_OF_LINES, _OF_POINTS))
    reader = maps.MapReader(found, drawing, (lines, points), chosen)
    reader.read(defaults, max(join, 0.01), _include(options))
    if "length" in defaults and not any(
        "length" in found.corridors[name] and own == BY_DEFAULT
        for name, own in found.lengths_from.items()
    ):
        found.notes.append("draws every line, so map.defaults.length is not used; remove it")
    return files, found


def _read_feed(speed: Any, options: dict[str, Any], source: Source) -> tuple[list[Path], Found]:
    """A default is for every pathway, unless it stands under the name of one kind."""
    if (
        not _is_file(options.get("folder"))
        or not (folder := source.folder / options["folder"]).is_dir()
    ):
        raise BadValueError(
            f"must name the folder of an unzipped feed, not {shown(options.get('folder'))}",
            "folder",
        )
    of_all = {key: _OF_CORRIDORS[key] for key in ("width", "length", "density", *OF_STEPS)}
    of_all["speed_factor"] = NESTED  # which the schema checks
    of_a_gate = {key: _OF_CORRIDORS[key] for key in OF_A_DOOR}
    moving = _kinds((*_A_CORRIDOR, "escalator"), "speed", "capacity")
    kinds = {
        **dict.fromkeys(("walkway", "stairs"), of_all),
        **dict.fromkeys(("escalator", "travelator"), of_all | moving),
        "gate": of_all | of_a_gate,
        "entrance": {key: _OF_PLACES[key] for key in OF_AN_EXIT},
    }
    given = _defaults(
        options.get("defaults"),
        of_all | dict.fromkeys(kinds, NESTED) | {"capacity": of_a_gate["capacity"]},
    )
    defaults = {
        mode: {
            key: given[key]
            for key in given.keys() & own.keys()
            if key != "capacity" or mode == "gate"
        }
        | _defaults(given.get(mode), own, mode)
        for mode, own in kinds.items()
    }
    defaults["escalator"] = {
        key: defaults["stairs"][key] for key in OF_STEPS if key in defaults["stairs"]
    } | defaults["escalator"]
    files = [folder / name for name in gtfs.FILES if (folder / name).is_file()]
    chosen = chosen_columns(options.get("columns") or {}, gtfs.PATHWAYS, "length")
    # A feed's times are a usual walker's, whatever free speed the scenario gives its own people.
    law = speed.get("law") if isinstance(speed, Mapping) else speed
    usual = SFPE_FREE_SPEED if key_name(str(law)) == "sfpe" else WEIDMANN_FREE_SPEED
    how = gtfs.FeedOptions(options.get("station"), defaults, chosen, _unit(options), usual)
    return files, gtfs.read_station(folder, how)


def _layers(given: list[Any], files: list[Path]) -> Iterator[tuple[Any, Any]]:
    unread = iter(files)
    for layer in given:
        if _is_file(layer):
            yield geojson.parse(str(file := next(unread)), read_text(file).content), None
        else:
            yield getattr(layer, "__geo_interface__", layer), getattr(layer, "crs", None)


def _noted(
    source: Source, key: str, files: list[Path], found: Found, content: dict[str, Any]
) -> Source:
    rooms = len(content["rooms"]) if isinstance(content.get("rooms"), list | tuple) else 0
    spots = {
        (kind, name + rooms if isinstance(name, int) else name): f"{found.origin}, {spot}"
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
    name = " and ".join(file.name for file in files[-1 if key == "gtfs" else 0 :]) or found.origin
    finding = f"{name} as {key}: {'; '.join([', '.join(counts), *found.remarks])}"
    typed = content.get("corridors")
    parts_typed = typed.items() if isinstance(typed, Mapping) else ()
    with_lengths = {key_name(str(n)) for n, own in parts_typed if value_at(own, ("length",))}
    readings = {
        corridor: LengthOrigin(key, length_from, found.times.get(corridor))
        for corridor, length_from in found.lengths_from.items()
        if key_name(corridor) not in with_lengths
    }
    return replace(
        source,
        readings=source.readings | readings,
        left_out=source.left_out or f"{name} {found.left_out}" * bool(found.left_out),
        network_files=(*source.network_files, *files),
        spots=source.spots | spots,
        findings=(*source.findings, finding),
        warnings=(*source.warnings, *(f"{name} {note}" for note in found.warnings())),
    )

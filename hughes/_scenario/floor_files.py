"""Turns a drawing into a floor's own keys, so that a scenario is self-contained."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hughes._errors import BadValueError, KeyPath, shown
from hughes._readers.source import Source
from hughes._readers.values import key_name
from hughes._scenario.keys.floor import FloorKeys
from hughes._scenario.tables import locate

_OPTIONS = ("file", "unit", "layers")


def names_a_drawing(path: KeyPath) -> bool:
    """Return whether a key says which drawing to read, or how."""
    return path[0] == "floor" and len(path) > 1 and path[1] in _OPTIONS


def with_drawing_changed(content: dict[Any, Any], changes: Mapping[KeyPath, Any]) -> dict[Any, Any]:
    """Make the changes that must come before the reading."""
    for path, value in changes.items():
        floor = _with_option(content.get("floor"), path, value) if path[1:] else value
        content = content | {"floor": floor}
    return content


def _with_option(given: Any, path: KeyPath, value: Any) -> dict[Any, Any]:
    """Return the keys of `floor` with its file, its unit, its layers or one of those changed."""
    floor, option = _long_form(given), path[1]
    if not isinstance(floor, Mapping) or (option != "file" and not floor.get("file")):
        fault = "says how to read a drawing, but none is left to read"
        raise BadValueError(f"{fault}; set it when you load the scenario", *path)
    if path[2:]:
        others = floor[option] if isinstance(floor.get(option), Mapping) else {}
        value = {**others, path[2]: value}
    return {**floor, option: value}


def _long_form(floor: Any) -> Any:
    if isinstance(floor, str | os.PathLike):
        return {"file": floor}
    return {} if floor is None else floor


def inline_floor(content: dict[str, Any], source: Source) -> tuple[dict[str, Any], Source]:
    """What is written in the scenario joins what the drawing gives, and wins over it."""
    if not isinstance(floor := _long_form(content.get("floor")), Mapping):
        return content, source
    options = {key: floor[key] for key in _OPTIONS if floor.get(key) is not None}
    if not options:
        return content, source
    if not isinstance(options.get("file"), str | os.PathLike):
        fault = f"must name a drawing in DXF, WKT or GeoJSON, not {shown(options.get('file'))}"
        raise BadValueError(fault, "floor", "file")
    from hughes._readers.plans.plan import PlanReader, read_sketch  # which load shapely

    file = locate(options["file"], ("floor", "file"), source, "a drawing")
    has_an_outline = any(floor.get(key) is not None for key in FloorKeys.outlines)
    try:
        sketch, units = read_sketch(file), content.get("units")
        units = "si" if units is None and (sketch.unit or "unit" in options) else units
        is_in_si = key_name(str(units)) == "si"
        plan = PlanReader(
            file, sketch, options, has_an_outline, bool(content.get("crowd")), is_in_si
        )
    except ValueError as error:
        raise BadValueError(str(error), "floor", *getattr(error, "path", ("file",))) from None
    own = {key: value for key, value in floor.items() if key not in _OPTIONS and value is not None}
    lists = {
        key: _joined(own.get(key), plan.floor.get(key))
        for key in ("obstacles", "walls", "parts", "holes")
    }
    read = {
        "units": units,
        "floor": plan.floor | own | {key: value for key, value in lists.items() if value},
        "exits": _exits(content.get("exits"), plan.exits),
        "crowd": _joined(content.get("crowd"), plan.crowd),
    }
    parts = {"obstacle": plan.floor["obstacles"], "wall": plan.floor["walls"]}
    parts |= {"exit": plan.exits, "group": plan.crowd}
    counts = [f"{len(part)} {kind}{'s' * (len(part) != 1)}" for kind, part in parts.items() if part]
    finding = f"{file.name} as floor: {'; '.join(filter(None, [', '.join(counts), *plan.remarks]))}"
    warnings = tuple(f"{file.name} {warning}" for warning in plan.warnings)
    source = replace(
        source,
        network_files=(*source.network_files, file),
        findings=(*source.findings, finding),
        warnings=(*source.warnings, *warnings),
        spots=source.spots | {("exits", name): str(file) for name in plan.exits},
        left_out=next((one for one in warnings if "no head count" in one), ""),
        layers=plan.layer_uses(),
    )
    return content | {key: value for key, value in read.items() if value is not None}, source


def _joined(own: Any, read: list[Any] | None) -> Any:
    """The scenario's own parts keep their numbers. A bad value is left for the schema to refuse."""
    return [*(own or ()), *read] if read and isinstance(own or [], list | tuple) else own


def _exits(own: Any, read: dict[str, Any]) -> Any:
    if not read or not isinstance(own or {}, Mapping):
        return own
    exits, names = dict(read), {key_name(name): name for name in read}
    for name, keys in (own or {}).items():
        name = names.get(key_name(str(name)), name)
        is_added_to = name in read and isinstance(keys or {}, Mapping)
        has_a_shape = is_added_to and not {"line", *FloorKeys.outlines}.isdisjoint(keys or ())
        exits[name] = {**read[name], **(keys or {})} if is_added_to and not has_a_shape else keys
    return exits

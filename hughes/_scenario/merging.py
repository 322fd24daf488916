"""Joins what lists, maps and feeds give with what the scenario itself says."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hughes._errors import BadValueError, suggest
from hughes._readers.network.found import Found
from hughes._readers.network.records import Vocabulary
from hughes._readers.source import BY_DEFAULT, Source
from hughes._readers.values import as_list, key_name
from hughes._wording import and_more

#: A corridor's keys of which the scenario may give a part, and leave the rest to the file.
_MERGED_INSIDE = ("stairs", "escalator")


def merged(
    content: dict[str, Any], found: Found, rivals: Sequence[Sequence[tuple[str, ...]]]
) -> dict[str, Any]:
    """Return the keys that a file adds to. What is written in the scenario wins."""
    whole: dict[str, Any] = {}
    parts = {"places": found.places, "corridors": found.corridors, "exits": found.exits}
    for key, read in parts.items():
        own = content.get(key) or {}
        is_names = isinstance(own, list | tuple) and all(isinstance(n, str | int) for n in own)
        if key == "exits" and is_names:
            own = dict.fromkeys(own)
        if read and isinstance(own, Mapping):
            names = {key_name(name): name for name in read}
            whole[key] = dict(read)
            for name, part in own.items():
                name = names.get(key_name(str(name)), str(name))
                if name in read and isinstance(part or {}, Mapping):
                    part = Vocabulary({}, rivals).with_defaults(part or {}, read[name])
                    for inner in _MERGED_INSIDE:
                        if all(isinstance(one.get(inner), Mapping) for one in (part, read[name])):
                            part[inner] = {**read[name][inner], **part[inner]}
                whole[key][name] = part
    if found.rooms and isinstance(content.get("rooms") or [], list | tuple):
        whole["rooms"] = [*(content.get("rooms") or ()), *found.rooms]
    return whole


def check_names(content: dict[str, Any], source: Source) -> None:
    """Refuse a corridor with no ends, which is meant to add keys to one that a file gives."""
    read = [str(path[1]) for path in source.spots if path[0] == "corridors"]
    for name, keys in content["corridors"].items() if read and _has_corridors(content) else ():
        if isinstance(keys, Mapping) and keys.keys().isdisjoint(("from", "to")):
            kind = "pathway of the feed" if _is_a_feed(source) else "corridor of the file"
            fault = f"is no {kind}, and has no `from` and `to`; {suggest(str(name), read)}"
            raise BadValueError(fault, "corridors", name)


def _has_corridors(content: dict[str, Any]) -> bool:
    return isinstance(content.get("corridors"), Mapping)


def _is_a_feed(source: Source) -> bool:
    return any(reading.key == "gtfs" for reading in source.readings.values())


def without_needless_lengths(
    content: dict[str, Any], source: Source
) -> tuple[dict[str, Any], Source]:
    """Take a list's default length from the corridors whose places have positions of their own."""
    if not _has_corridors(content) or not isinstance(places := content.get("places"), Mapping):
        return content, source
    positions = {
        key_name(str(name)): as_list(place.get("at") if isinstance(place, Mapping) else place)
        for name, place in places.items()
    }
    corridors, drawn = dict(content["corridors"]), []
    for name, (key, length_from, _) in source.readings.items():
        keys = corridors.get(name)
        if (key, length_from) == ("corridors", BY_DEFAULT) and isinstance(keys, Mapping):
            one, other = (positions.get(key_name(str(keys.get(end)))) for end in ("from", "to"))
            if "length" in keys and one and other and one != other:
                corridors[name] = {own: value for own, value in keys.items() if own != "length"}
                drawn.append(name)
    if not drawn:
        return content, source
    finding = f"{and_more(drawn, 3)} as drawn, not at corridors.defaults.length"
    return content | {"corridors": corridors}, replace(source, findings=(*source.findings, finding))

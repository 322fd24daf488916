"""Places and corridors from CSV files, with a row for each."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hughes._errors import shown
from hughes._readers import limits
from hughes._readers.headings import Chosen
from hughes._readers.network.found import (
    LONGEST_NAME,
    SLACK,
    Found,
    Namer,
    merged_listings,
    place_keys,
)
from hughes._readers.network.records import (
    TAG,
    TEXT,
    FileRecord,
    Records,
    Vocabulary,
    first_name,
    says_no,
)
from hughes._readers.network.rows import finish, read_rows
from hughes._readers.network.walkable import leave_out_unwalkable
from hughes._readers.source import BY_DEFAULT, IN_THE_FILE
from hughes._readers.values import key_name

#: What a list holds besides the keys that a map's features hold too.
OF_LISTED_PLACES = {"name": TEXT, "x": "length", "y": "length", "z": "length"}
OF_LISTED_CORRIDORS = {"from": TEXT, "to": TEXT, "name": TEXT, "reversed": TAG}

_MOST_COMPARED = 8  # of the earlier rows between the same two places


class _Way(NamedTuple):
    record: FileRecord
    name: str
    ends: tuple[str, str]
    is_reversed: bool
    keys: dict[str, Any]


def read_places(
    origin: str, text: str, vocabulary: Vocabulary, chosen: Chosen, defaults: Mapping[str, Any]
) -> Found:
    found, spots, counts = Found(origin), dict[str, str](), []
    table = read_rows(found, text, vocabulary, ("name",), chosen, limits.PLACES)
    for record in table.records:
        own = table.take(record, OF_LISTED_PLACES)
        name, at = own["name"], [own[key] for key in "xyz" if key in own]
        if at and not {"x", "y"} <= own.keys():
            raise table.error(record, "needs both x and y, or neither; fill or clear them")
        if (first := spots.setdefault(key_name(name), record.spot)) != record.spot:
            raise table.error(record, f"{shown(name)} repeats {first}; rename one of them")
        flat = place_keys(table, record, defaults)
        found.add_place(name, at or None, flat, record.spot)
        counts.append(flat.get("people", 0))
    finish(table, found)
    found.check_people(counts)
    return found


def read_corridors(
    origin: str,
    text: str,
    vocabulary: Vocabulary,
    chosen: Chosen,
    defaults: Mapping[str, Any],
    include: Sequence[str] = (),
) -> Found:
    found, ways = Found(origin), []
    table = read_rows(found, text, vocabulary, ("from", "to"), chosen, 2 * limits.CORRIDORS)
    leave_out_unwalkable(table, found, include, "corridors")
    for record in table.records:
        own = table.take(record, ("from", "to", "name"))
        is_reversed = not all(map(says_no, table.take_tags(record, "reversed")))
        if (keys := found.corridor_keys(table, record, defaults)) is not None:
            name = first_name(own.get("name", ""))
            ways.append(_Way(record, name, (own["from"], own["to"]), is_reversed, keys))
    if any(heading.words == ("pathway", "mode") for heading in table.headings):
        found.notes.append(
            "is part of a GTFS feed, and as a plain list its lifts, stairs and gates are all "
            "walkways; read it with gtfs: {folder: NAME}"
        )
    ways = _without_twins(table, ways, found)
    filled = found.with_defaults(table, [(way.record, way.keys) for way in ways], defaults)
    for way, name, flat in zip(ways, _names(ways, found), filled, strict=True):
        length_from = IN_THE_FILE if "length" in way.keys else BY_DEFAULT
        found.add_corridor(name, way.ends, flat, way.record.spot, length_from)
    finish(table, found)
    found.check_people([flat.get("people", 0) for flat in filled])
    return found


def _without_twins(table: Records, ways: list[_Way], found: Found) -> list[_Way]:
    """A row that is marked as reversed is the same corridor as the one that it reverses."""
    kept: list[_Way] = []
    unpaired: dict[tuple[str, ...], list[int]] = {}
    for way in ways:
        ends = tuple(map(key_name, way.ends))
        opposite = [
            n for n in unpaired.get(ends[::-1], ())[-_MOST_COMPARED:] if _is_as_long(kept[n], way)
        ]
        if marked := [n for n in opposite if way.is_reversed or kept[n].is_reversed]:
            twin = kept[marked[0]]
            unpaired[ends[::-1]].remove(marked[0])
            try:
                kept[marked[0]] = twin._replace(
                    keys=merged_listings(twin.keys, way.keys) | {"one_way": False}
                )
            except ValueError as error:
                fault = f"reverses {twin.record.spot}, so they are one corridor, but {error}"
                raise table.error(way.record, fault) from None
            continue
        if any(not (way.keys.get("one_way") and kept[n].keys.get("one_way")) for n in opposite):
            found.doubt(
                "lists a way in both directions ({}), which makes two corridors side by side; if "
                "they are one, delete a row, or mark it in a column `reversed`",
                f"{kept[opposite[0]].record.spot} with {way.record.spot}",
            )
        elif any(kept[n][1:] == way[1:] for n in unpaired.get(ends, ())[-_MOST_COMPARED:]):
            found.doubt(
                "repeats a row in {}, which makes two corridors side by side; delete it, or give "
                "each a name of its own",
                way.record.spot,
            )
        unpaired.setdefault(ends, []).append(len(kept))
        kept.append(way)
    return kept


def _is_as_long(one: _Way, other: _Way) -> bool:
    lengths = [way.keys["length"] for way in (one, other) if "length" in way.keys]
    return len(lengths) < 2 or math.isclose(*lengths, rel_tol=SLACK["length"])


def _names(ways: list[_Way], found: Found) -> list[str]:
    """The first row with a name keeps it. Later ones, as along a street, get a number."""
    namer = Namer()
    firsts = {key_name(way.name): way for way in reversed(ways) if way.name}
    names = {id(way): namer.unique(way.name) for way in firsts.values()}
    if len(firsts) < sum(bool(way.name) for way in ways):
        found.remarks.append("with a number after each name that repeats")
    return [
        names.get(id(way))
        or namer.unique(way.name[:LONGEST_NAME] or "-to-".join(end[:35] for end in way.ends))
        for way in ways
    ]

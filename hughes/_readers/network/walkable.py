"""Which lines of a map, or rows of a list, people may walk along.

A line with no tags is a corridor. A tagged one is walked only if its tags say so. The tags are
OpenStreetMap's (wiki.openstreetmap.org, Map features).
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from hughes._errors import ScenarioError
from hughes._readers.network.found import Found
from hughes._readers.network.records import FileRecord, Records, items_of, says_no
from hughes._readers.values import key_name
from hughes._wording import and_more

_WAYS = {
    *("footway", "path", "pedestrian", "steps", "corridor", "crossing", "platform", "elevator"),
    *("living_street", "residential", "service", "unclassified", "road", "track", "bridleway"),
    *(f"{road}{link}" for road in ("primary", "secondary", "tertiary") for link in ("", "_link")),
    *("stair", "stairs", "staircase", "stairway", "escalator", "lift", "sidewalk"),
}
_OTHER_WAYS = {"corridor", "platform", "stairs", "steps"}  # under another tag than highway
#: Further words for a way, in a map's own `kind` or `type`.
_KINDS = _WAYS | {
    *("way", "line", "linestring", "link", "edge", "route", "connector", "connection"),
    *("hall", "hallway", "walkway", "passage", "passageway", "aisle", "gangway", "concourse"),
    *("lobby", "foyer", "ramp", "landing", "flight", "door", "doorway", "gate", "exit", "entrance"),
    *("street", "lane", "alley", "footpath", "pavement", "bridge", "footbridge", "tunnel"),
}
_ALLOWED = {"yes", "true", "1", "designated", "permissive", "official", "public"}
_ALLOWED |= {"customers", "destination", "emergency"}
#: The tags that say what a line is. A list's rows are ways already, unless the first two deny it.
_OF_A_LIST = ("highway", "railway")
_OF_A_MAP = (*_OF_A_LIST, "indoor", "public_transport", "barrier", "waterway", "power", "natural")
#: These do so too, but on a line with a width they may say where a corridor lies.
_OF_AN_OUTLINE = ("building", "landuse", "leisure", "amenity", "shop", "man_made", "boundary")
#: The properties that do not say what a line is.
_NEUTRAL = re.compile(
    r"(\w+_)?[fgo]?id|objectid|z_order|version|timestamp|changeset|u?ser|uid|note|description"
    r"|comment|source|ref|bridge|tunnel|indoor|covered|surface|lit|oneway|foot|access|repeat_on"
)
_MOST_NAMED = 6

Tags = dict[str, list[str]]


class _Bar(NamedTuple):
    tag: str  # such as indoor=wall
    is_sure: bool = True  # or else the tag is only not known


def leave_out_unwalkable(
    table: Records, found: Found, include: Sequence[str], key: str
) -> list[FileRecord]:
    """Remove the records that are not walked from a table, count them by kind, and return them.

    `key` names the file in the scenario, and the tags in `include` are walked all the same.
    """
    is_a_map, names = key == "map", ["_".join(heading.words) for heading in table.headings]
    every = [_tags(record, names) for record in table.records]
    is_from_osm = is_a_map and any("highway" in tags for tags in every)
    wanted = {_normal(tag) for tag in include}
    known = {names[column.number] for own in table.columns.values() for column in own}
    bars: dict[str, _Bar] = {}
    for record, tags in zip(table.records, every, strict=True):
        foreign = [name for name in tags if name not in known and not _NEUTRAL.fullmatch(name)]
        bar = _barred(tags, is_a_map, table.has(record, "width"), foreign * is_from_osm)
        for number in [n for n in record.cells if names[n] in ("foot", "access")]:
            if bar or _ALLOWED.issuperset(tags[names[number]]):
                del record.cells[number]
        if bar is None or not wanted.isdisjoint(("all", bar.tag, bar.tag.partition("=")[0])):
            continue
        if any(table.says(record, one) for one in ("people", "density", "crowd", "rooms")):
            sentence = f"has people on {bar.tag} ({{}}), which is therefore walked"
            found.doubt(f"{sentence}; if that is meant, {_advice(key, [bar.tag])}", record.spot)
        else:
            bars[record.spot] = bar
    if len(bars) == len(table.records):
        bars = _without_the_unsure(bars, found, key)
    left_out = [record for record in table.records if record.spot in bars]
    table.records[:] = [record for record in table.records if record.spot not in bars]
    if left_out:
        counted, tags_left_out = _counted(list(bars.values()))
        found.left_out = (
            f"has {'lines' if is_a_map else 'rows'} that are not known to be walkable, and are "
            f"left out ({counted}); to walk some, {_advice(key, tags_left_out[:1])}"
        )
        if not table.records:
            raise ScenarioError(f"{found.origin}: only {found.left_out}")
        found.notes.append(found.left_out)
    return left_out


def _tags(record: FileRecord, names: list[str]) -> Tags:
    return {
        names[number]: [key_name(word) for item in items_of(value) for word in str(item).split(";")]
        for number, value in record.cells.items()
    }


def _normal(tag: str) -> str:
    name, equals, value = tag.partition("=")
    return re.sub(r"[\W_]+", "_", name.strip().lower()) + equals + key_name(value)


def _barred(tags: Tags, is_a_map: bool, has_a_width: bool, foreign: list[str]) -> _Bar | None:
    """Return the tag for which a line is not walked. No key takes its `foreign` properties."""
    for name in ("foot", "access"):
        for word in tags.get(name, ()):
            if word not in _ALLOWED and ("highway" in tags or says_no(word) or word == "private"):
                return _Bar(f"{name}={word}")
        if name == "foot" and _ALLOWED.intersection(tags.get(name, ())):
            return None
    names = (*_OF_A_MAP, *_OF_AN_OUTLINE * (not has_a_width)) if is_a_map else _OF_A_LIST
    said = [
        (name, word)
        for name in names
        for word in tags.get(name, ())
        if not says_no(word) and not (name == "indoor" and word in _ALLOWED)
    ]
    if said:
        if any(word in (_WAYS if name == "highway" else _OTHER_WAYS) for name, word in said):
            return None
        return _Bar("=".join(said[0]), said[0][0] not in _OF_AN_OUTLINE)
    kinds = [(name, word) for name in ("kind", "type") * is_a_map for word in tags.get(name, ())]
    nouns = {word: ["", *re.findall(r"[^\W\d_]+", word)][-1] for _, word in kinds}
    if kinds and _KINDS.isdisjoint((*nouns, *nouns.values())):
        return _Bar("=".join(kinds[0]), is_sure=False)
    is_only_generic = set(nouns) <= {"way"}  # which a converter gives every line
    if foreign and is_only_generic and not has_a_width:
        return _Bar(f"{foreign[0]}={tags[foreign[0]][0]}", is_sure=False)
    return None


def _without_the_unsure(bars: dict[str, _Bar], found: Found, key: str) -> dict[str, _Bar]:
    """Walk the kinds that are not known, since a file with no known way has its own words."""
    if unsure := [bar for bar in bars.values() if not bar.is_sure]:
        counted, tags = _counted(unsure)
        found.notes.append(
            f"has no kind of line that is known to be walkable, so all of these are walked "
            f"({counted}); to walk only some, {_advice(key, tags[:1])}"
        )
    return {spot: bar for spot, bar in bars.items() if bar.is_sure}


def _counted(bars: list[_Bar]) -> tuple[str, list[str]]:
    """Return a count of the bars by their tags, and those tags, the commonest first."""
    counts = Counter(bar.tag for bar in bars).most_common()
    listed = and_more([f"{count} of {tag}" for tag, count in counts], _MOST_NAMED)
    return listed, [tag for tag, _ in counts]


def _advice(key: str, tags: list[str]) -> str:
    return f"set {key}.include: {tags!r}"

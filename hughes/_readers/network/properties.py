"""The properties of a map's features, as a table with a column for each name."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from hughes._readers.headings import Chosen, Heading
from hughes._readers.network.geojson import Feature
from hughes._readers.network.records import FileRecord, Records, Vocabulary, is_empty, match

#: The properties into which converters pack OpenStreetMap's tags.
_PACKS = ("tags", "other_tags", "all_tags")
_TEXT = r'"((?:[^"\\]|\\.)*+)"'
_PACKED_TAG = re.compile(rf"(?:^|,)\s*{_TEXT}=>{_TEXT}")  # as GDAL writes it
_DEEPEST = 4


def table_of(
    origin: str, features: list[Feature], vocabulary: Vocabulary, chosen: Chosen
) -> Records:
    @cache
    def is_a_key(name: str) -> bool:
        is_chosen = any(name in names for names in chosen.values())
        return is_chosen or match(Heading.of(name), vocabulary.kinds) is not None

    def flat(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
        """Yield each value under a dotted name, unless a key takes the whole of it."""
        inner = value if isinstance(value, list | tuple) and value else [value]
        if (
            depth == _DEEPEST
            or not all(isinstance(one, Mapping) for one in inner)
            or is_a_key(name)
        ):
            yield name, value
            return
        for key, own in (item for one in inner for item in one.items()):
            yield from flat(f"{name}.{key}", own, depth + 1)

    numbers: dict[str, int] = {}
    records = [FileRecord(feature.spot, {}) for feature in features]
    for feature, record in zip(features, records, strict=True):
        for outer, whole in _unpacked(feature.properties).items():
            for name, value in flat(str(outer), whole, 0):
                if not is_empty(value, name.lower() == "name"):
                    record.cells[numbers.setdefault(name, len(numbers))] = value
    own = {key: names for key, names in chosen.items() if key in vocabulary.kinds}
    return Records(origin, list(map(Heading.of, numbers)), records, vocabulary, own)


def _unpacked(properties: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Put packed tags beside the other properties, which win over them."""
    for pack in _PACKS:
        tags = properties.get(pack)
        tags = dict(_PACKED_TAG.findall(tags)) if isinstance(tags, str) else tags
        if isinstance(tags, Mapping) and tags:
            others = {k: v for k, v in properties.items() if k != pack and not is_empty(v, True)}
            properties = {**tags, **others}
    return properties

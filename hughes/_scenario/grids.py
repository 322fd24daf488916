"""Lists of values for keys, made ready to apply where their files cannot be read."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from hughes._errors import KeyPath
from hughes._scenario.inlining import inline_changes, table_read_by
from hughes._scenario.source import Source


class ReadyGrid(NamedTuple):
    """One key, or all that choose one table, since a file and its columns are read together."""

    paths: list[KeyPath]
    changes: list[dict[KeyPath, Any]]  # for each combination; the last key varies fastest
    notes: list[str]


def ready_grids(grids: Mapping[KeyPath, Sequence[Any]], source: Source) -> list[ReadyGrid]:
    groups: dict[tuple[bool, KeyPath], list[KeyPath]] = {}
    for path in grids:
        table = table_read_by(path)
        groups.setdefault((table is None, table or path), []).append(path)
    ready = []
    for paths in groups.values():
        read = [
            inline_changes(dict(zip(paths, values, strict=True)), source)
            for values in product(*(grids[path] for path in paths))
        ]
        notes = dict.fromkeys(note for _, own in read for note in own)
        ready.append(ReadyGrid(paths, [changes for changes, _ in read], list(notes)))
    return ready

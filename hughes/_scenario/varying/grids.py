"""Lists of values for keys, made ready to apply where their files cannot be read."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from hughes._errors import KeyPath
from hughes._scenario.reading.inlining import inline_changes, table_read_by
from hughes._scenario.reading.source import Source


class ReadyGrid(NamedTuple):
    """One key, or all that choose one table, since a file and its columns are read together."""

    paths: list[KeyPath]
    changes: dict[tuple[int, ...], dict[KeyPath, Any]]  # by the position in the list of each path
    notes: list[str]


def ready_grids(grids: Mapping[KeyPath, Sequence[Any]], source: Source) -> list[ReadyGrid]:
    groups: dict[tuple[bool, KeyPath], list[KeyPath]] = {}
    for path in grids:
        table = table_read_by(path)
        groups.setdefault((table is None, table or path), []).append(path)
    ready = []
    for paths in groups.values():
        changes, notes = {}, []
        for positions in product(*(range(len(grids[path])) for path in paths)):
            values = {path: grids[path][i] for path, i in zip(paths, positions, strict=True)}
            changes[positions], doubts = inline_changes(values, source)
            notes += doubts
        ready.append(ReadyGrid(paths, changes, list(dict.fromkeys(notes))))
    return ready

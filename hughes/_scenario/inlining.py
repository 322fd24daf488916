"""Turns files and Python functions into plain data, so that a scenario is self-contained."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath, ScenarioError, shown
from hughes._model.parabolas import SAMPLES
from hughes._scenario import limits
from hughes._scenario.csv_reader import Table, read_table
from hughes._scenario.source import Source
from hughes._scenario.values import plain

#: Where a table may stand, with ... for any index of a list, and its columns.
_TABLES: dict[tuple[Any, ...], tuple[str, ...]] = {
    ("speed",): ("density", "speed"),
    ("corridor", "sections", ..., "speed"): ("density", "speed"),
    ("crowd", ...): ("x", "density"),
    ("turning_curve",): ("t", "xi"),
    ("turning_curve", "curves", ...): ("t", "xi"),
    ("rooms", ..., "delay"): ("t", "count"),
}
_FUNCTIONS: tuple[tuple[Any, ...], ...] = (
    ("speed",),
    ("corridor", "sections", ..., "speed"),
    ("cost",),
)
TOO_MANY_POINTS = f"the tables hold more than the limit of {limits.POINTS:,} points; thin them out"


def _rewritten(
    node: Any, pattern: tuple[Any, ...], path: KeyPath, change: Callable[[Any, KeyPath], Any]
) -> Any:
    """A copy in which `change` has had its way with whatever lies at `pattern`.

    What is validated already holds no file and no function, and is passed over.
    """
    if not pattern:
        return change(node, path)
    step, rest = pattern[0], pattern[1:]
    if step is ... and isinstance(node, list | tuple):
        return [_rewritten(item, rest, (*path, i), change) for i, item in enumerate(node)]
    if isinstance(node, Mapping) and step in node:
        return {**node, step: _rewritten(node[step], rest, (*path, step), change)}
    return node


def count_points(keys: Any) -> int:
    total = 0
    for pattern in _TABLES:
        nodes = [keys]
        for step in (*pattern, "points"):
            found = chain(*nodes) if step is ... else (getattr(node, step, None) for node in nodes)
            nodes = [node for node in found if node is not None]
        total += sum(map(len, nodes))
    return total


def inline_files(content: Any, source: Source, under: KeyPath = ()) -> tuple[Any, Source]:
    """Replace each `file` by its `points`. `content` is the value of the key `under`."""
    tables, points = dict(source.tables), 0

    def inline(section: Any, path: KeyPath) -> Any:
        nonlocal points
        if not isinstance(section, Mapping) or section.get("file") is None:
            return section
        for rival in ("points", "start", "slopes", "curves", "density", "people"):
            if section.get(rival) is not None:
                raise BadValueError(f"cannot go with {rival}; keep only one of them", *path, "file")
        table = _read(section["file"], (*path, "file"), source)
        if (points := points + len(table.rows)) > limits.POINTS:
            raise BadValueError(TOO_MANY_POINTS, *path, "file")
        tables[(*path, "points")] = table.path, table.lines
        return {**section, "file": None, "points": table.rows}

    for pattern in _TABLES:
        if pattern[: len(under)] == _pattern_of(under):
            content = _rewritten(content, pattern[len(under) :], under, inline)
    return content, replace(source, tables=tables) if points else source


def _pattern_of(path: KeyPath) -> tuple[Any, ...]:
    return tuple(... if isinstance(step, int) else step for step in path)


def inline_change(path: KeyPath, value: Any, source: Source) -> tuple[KeyPath, Any]:
    """An override with its files read, for a worker that cannot see them."""
    if path[-1] == "file" and value is not None and _pattern_of(path[:-1]) in _TABLES:
        return (*path[:-1], "points"), _read(value, path, source).rows
    return path, inline_files(value, source, path)[0]


def _read(name: Any, path: KeyPath, source: Source) -> Table:
    if not isinstance(name, str | os.PathLike):
        raise BadValueError(f"must be the name of a CSV file, not {shown(name)}", *path)
    file = source.folder / name
    if not os.path.exists(file):  # typed on Windows, or with stray marks
        file = source.folder / os.path.expanduser(plain(os.fspath(name)).replace("\\", "/"))
    if os.path.exists(file) and not os.path.isfile(file):
        raise BadValueError(f"{file} is not a plain file; name a CSV file", *path)
    try:
        return read_table(file, _TABLES[_pattern_of(path[:-1])])
    except ScenarioError as error:
        raise BadValueError(str(error), *path) from None


def take_functions(content: Any) -> tuple[Any, dict[KeyPath, Callable[..., Any]]]:
    """Swap each Python function for the law `custom`, and return them by their keys."""
    functions = {}

    def take(given: Any, path: KeyPath) -> Any:
        section = {"law": given} if callable(given) else given
        if not isinstance(section, Mapping) or not callable(section.get("law")):
            return given
        functions[path] = section["law"]
        return {**section, "law": "custom", "values": None}

    for pattern in _FUNCTIONS:
        content = _rewritten(content, pattern, (), take)
    return content, functions


def sample(
    function: Callable[..., Any], jam_density: float, key: KeyPath
) -> tuple[float | None, ...]:
    """The function at SAMPLES. A cost may be infinite at the jam density, which gives None."""
    densities = SAMPLES * jam_density
    with np.errstate(all="ignore"):
        try:
            values = np.array(np.broadcast_to(function(densities.copy()), len(SAMPLES)), float)
        except Exception:  # written for one density at a time
            values = _one_by_one(function, densities, key)
        if np.isnan(values[0]):  # 0 / 0 in a formula that has a limit there
            values[0] = _one_by_one(function, np.array([1e-12 * jam_density]), key)[0]
    is_infinite_at_jam = key == ("cost",) and values[-1] > limits.LARGEST_NUMBER
    checked = values[:-1] if is_infinite_at_jam else values
    if not np.isfinite(checked).all():
        density = densities[np.isfinite(checked).argmin()]
        raise BadValueError(
            f"the function must be finite, but is not at density {density:.4g}", *key
        )
    checked = np.minimum(checked, limits.LARGEST_NUMBER)
    return (*checked.tolist(), None) if is_infinite_at_jam else tuple(checked.tolist())


def _one_by_one(function: Callable[..., Any], densities: FloatArray, key: KeyPath) -> FloatArray:
    values = np.empty_like(densities)
    for index, density in enumerate(densities):
        try:
            values[index] = float(function(density))
        except ZeroDivisionError:
            values[index] = np.inf if index else np.nan
        except Exception as error:
            raise BadValueError(
                f"the function must turn a density into a number, but at {density:.4g} it "
                f"raised {error!r}",
                *key,
            ) from error
    return values

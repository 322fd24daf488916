"""Turns files and Python functions into plain data, so that a scenario is self-contained."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath, ScenarioError, shown
from hughes._model.parabolas import SAMPLES
from hughes._scenario import limits
from hughes._scenario.csv_reader import Table, read_table
from hughes._scenario.source import Source
from hughes._scenario.values import plain

_COLUMNS = {"crowd": ("x", "density"), "speed": ("density", "speed"), "turning_curve": ("t", "xi")}
TOO_MANY_POINTS = f"the tables hold more than the limit of {limits.POINTS:,} points; thin them out"


def inline_files(content: dict[str, Any], source: Source) -> tuple[dict[str, Any], Source]:
    """Replace each `file` by its `points`."""
    content, tables, points = dict(content), dict(source.tables), 0
    if isinstance(content.get("crowd"), list | tuple):
        content["crowd"] = list(content["crowd"])
    for holder, path in _places(content):
        section = holder[path[-1]]
        if not isinstance(section, Mapping) or section.get("file") is None:
            continue
        for rival in ("points", "start", "slopes", "density", "people"):
            if section.get(rival) is not None:
                raise BadValueError(f"cannot go with {rival}; keep only one of them", *path, "file")
        table = _read(section["file"], (*path, "file"), source)
        if (points := points + len(table.rows)) > limits.POINTS:
            raise BadValueError(TOO_MANY_POINTS, *path, "file")
        holder[path[-1]] = {**section, "file": None, "points": table.rows}
        tables[(*path, "points")] = table.path, table.lines
    return content, replace(source, tables=tables) if points else source


def _places(content: dict[str, Any]) -> Iterator[tuple[Any, KeyPath]]:
    yield from ((content, (key,)) for key in ("speed", "turning_curve") if key in content)
    if isinstance(crowd := content.get("crowd"), list):
        yield from ((crowd, ("crowd", index)) for index in range(len(crowd)))


def inline_change(path: KeyPath, value: Any, source: Source) -> tuple[KeyPath, Any]:
    """An override with its files read, for a worker that cannot see them."""
    if path[0] not in _COLUMNS:
        return path, value
    if path[-1] == "file" and value is not None:
        return (*path[:-1], "points"), _read(value, path, source).rows
    if path == ("crowd",) and isinstance(value, list):
        return path, [inline_change((*path, i), group, source)[1] for i, group in enumerate(value)]
    if isinstance(value, Mapping) and value.get("file") is not None and "points" not in value:
        rows = _read(value["file"], (*path, "file"), source).rows
        return path, {**value, "file": None, "points": rows}
    return path, value


def _read(name: Any, path: KeyPath, source: Source) -> Table:
    if not isinstance(name, str | os.PathLike):
        raise BadValueError(f"must be the name of a CSV file, not {shown(name)}", *path)
    file = source.folder / name
    if not os.path.exists(file):  # typed on Windows, or with stray marks
        file = source.folder / os.path.expanduser(plain(os.fspath(name)).replace("\\", "/"))
    if os.path.exists(file) and not os.path.isfile(file):
        raise BadValueError(f"{file} is not a plain file; name a CSV file", *path)
    try:
        return read_table(file, _COLUMNS[str(path[0])])
    except ScenarioError as error:
        raise BadValueError(str(error), *path) from None


def take_function(content: dict[str, Any], key: str) -> Callable[..., Any] | None:
    """Swap a Python function under `key` for the law `custom`, and return it."""
    section = content.get(key)
    section = {"law": section} if callable(section) else section
    if not isinstance(section, Mapping) or not callable(section.get("law")):
        return None
    content[key] = {**section, "law": "custom", "values": None}
    function: Callable[..., Any] = section["law"]
    return function


def sample(function: Callable[..., Any], jam_density: float, key: str) -> tuple[float | None, ...]:
    """The function at SAMPLES. A cost may be infinite at the jam density, which gives None."""
    densities = SAMPLES * jam_density
    with np.errstate(all="ignore"):
        try:
            values = np.array(np.broadcast_to(function(densities.copy()), len(SAMPLES)), float)
        except Exception:  # written for one density at a time
            values = _one_by_one(function, densities, key)
        if np.isnan(values[0]):  # 0 / 0 in a formula that has a limit there
            values[0] = _one_by_one(function, np.array([1e-12 * jam_density]), key)[0]
    is_infinite_at_jam = key == "cost" and values[-1] > limits.LARGEST_NUMBER
    checked = values[:-1] if is_infinite_at_jam else values
    if not np.isfinite(checked).all():
        density = densities[np.isfinite(checked).argmin()]
        raise BadValueError(
            f"the function must be finite, but is not at density {density:.4g}", key
        )
    checked = np.minimum(checked, limits.LARGEST_NUMBER)
    return (*checked.tolist(), None) if is_infinite_at_jam else tuple(checked.tolist())


def _one_by_one(function: Callable[..., Any], densities: FloatArray, key: str) -> FloatArray:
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
                key,
            ) from error
    return values

"""profiles.csv and fronts.csv. A network's name the corridor, and measure x from its `from` end."""

import csv
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.network.unrolling import Unrolled
from hughes._output.files.tables import Column, as_cells, write_columns
from hughes._recording.method import Fronts
from hughes._simulation.result import Profile

_PROFILES_HEADER = ("t", "x_left", "x_right", "density")


def write_profiles(path: Path, profiles: Sequence[Profile], network: Unrolled | None) -> None:
    blocks = [
        [np.full(len(density), t), edges[:-1], edges[1:], density] for t, edges, density in profiles
    ]
    _write(path, _PROFILES_HEADER, blocks, network)


def write_fronts(path: Path, fronts: Fronts, network: Unrolled | None) -> None:
    _write(path, Fronts._fields, [list(fronts)], network)


def read_profiles(path: Path, network: Unrolled | None) -> tuple[Profile, ...]:
    columns = _read(path, _PROFILES_HEADER, network, may_be_empty=False)
    blocks = np.split(columns, np.flatnonzero(np.diff(columns[0])) + 1, axis=1)
    return tuple(
        Profile(float(t[0]), np.append(left, right[-1]), density)
        for t, left, right, density in blocks
    )


def read_fronts(path: Path, network: Unrolled | None) -> Fronts:
    return Fronts(*_read(path, Fronts._fields, network, may_be_empty=True))


def _positions(header: Sequence[str]) -> list[int]:
    return [index for index, name in enumerate(header) if name.startswith("x_")]


def _write(
    path: Path, header: Sequence[str], blocks: list[list[Column]], network: Unrolled | None
) -> None:
    if network is None:
        return write_columns(path, header, blocks)
    names, (one, other) = np.array(as_cells(network.names), dtype=object), _positions(header)
    for block in blocks:
        numbers = network.numbers((block[one] + block[other]) / 2)
        block[one], block[other] = (network.distances(block[n], numbers) for n in (one, other))
        block.append(names[numbers])
    return write_columns(path, [*header, "corridor"], blocks)


def _read(
    path: Path, header: Sequence[str], network: Unrolled | None, may_be_empty: bool
) -> FloatArray:
    if network is None:
        return read_columns(path, header, may_be_empty)
    known = {cell: number for number, cell in enumerate(as_cells(network.names))}
    rows = [
        line.rstrip("\r\n").split(",", len(header)) for line in _lines(path, [*header, "corridor"])
    ]
    numbers = np.array([known[row.pop()] for row in rows], dtype=int)
    columns = _numbers([",".join(row) for row in rows], len(header), may_be_empty)
    columns[_positions(header)] = network.joined(columns[_positions(header)], numbers)
    return columns


def read_columns(path: Path, header: Sequence[str], may_be_empty: bool = False) -> FloatArray:
    return _numbers(_lines(path, header), len(header), may_be_empty)


def _lines(path: Path, header: Sequence[str]) -> list[str]:
    with path.open(encoding="utf-8-sig") as file:
        if next(csv.reader([file.readline().rstrip("\r\n")])) != list(header):
            raise ValueError(f"its header is not {','.join(header)[:200]}")
        return file.readlines()


def _numbers(lines: list[str], count: int, may_be_empty: bool) -> FloatArray:
    if not lines and may_be_empty:
        return np.zeros((count, 0))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # numpy only warns of an empty table
        columns = np.loadtxt(lines, delimiter=",", ndmin=2, unpack=True)
    if len(columns) != count or not np.isfinite(columns).all():
        raise ValueError("its rows do not match its header")
    return columns

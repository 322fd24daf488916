"""The files of what lies along the axis: profiles.csv, fronts.csv and density.nc.

Those of a network name the corridor, and measure x from its `from` end.
"""

import csv
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hughes._analysis.run import DensityMap, Profile
from hughes._arrays import FloatArray
from hughes._model.axis import Axis
from hughes._model.network.axis import NetworkAxis
from hughes._output.files.tables import Column, as_cells, write_columns
from hughes._recording.method import Fronts

_PROFILES_HEADER = ("t", "x_left", "x_right", "density")


def write_profiles(path: Path, profiles: Sequence[Profile], axis: Axis) -> None:
    blocks = [
        [np.full(len(density), t), edges[:-1], edges[1:], density] for t, edges, density in profiles
    ]
    _write(path, _PROFILES_HEADER, blocks, axis)


def write_fronts(path: Path, fronts: Fronts, axis: Axis) -> None:
    _write(path, Fronts._fields, [list(fronts)], axis)


def read_profiles(path: Path, axis: Axis) -> tuple[Profile, ...]:
    columns = _read(path, _PROFILES_HEADER, axis, may_be_empty=False)
    blocks = np.split(columns, np.flatnonzero(np.diff(columns[0])) + 1, axis=1)
    return tuple(
        Profile(float(t[0]), np.append(left, right[-1]), density)
        for t, left, right, density in blocks
    )


def read_fronts(path: Path, axis: Axis) -> Fronts:
    return Fronts(*_read(path, Fronts._fields, axis, may_be_empty=True))


def _positions(header: Sequence[str]) -> list[int]:
    return [index for index, name in enumerate(header) if name.startswith("x_")]


def _write(path: Path, header: Sequence[str], blocks: list[list[Column]], axis: Axis) -> None:
    if not isinstance(axis, NetworkAxis):
        return write_columns(path, header, blocks)
    names, (one, other) = np.array(as_cells(axis.names), dtype=object), _positions(header)
    for block in blocks:
        numbers = axis.numbers((block[one] + block[other]) / 2)
        block[one], block[other] = (axis.distances(block[n], numbers) for n in (one, other))
        block.append(names[numbers])
    return write_columns(path, [*header, "corridor"], blocks)


def _read(path: Path, header: Sequence[str], axis: Axis, may_be_empty: bool) -> FloatArray:
    if not isinstance(axis, NetworkAxis):
        return read_columns(path, header, may_be_empty)
    known = {cell: number for number, cell in enumerate(as_cells(axis.names))}
    rows = [
        line.rstrip("\r\n").split(",", len(header)) for line in _lines(path, [*header, "corridor"])
    ]
    numbers = np.array([known[row.pop()] for row in rows], dtype=int)
    columns = _numbers([",".join(row) for row in rows], len(header), may_be_empty)
    columns[_positions(header)] = axis.joined(columns[_positions(header)], numbers)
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


def write_density_map(path: Path, density_map: DensityMap, units: str, axis: Axis) -> None:
    from scipy.io import netcdf_file

    with netcdf_file(path, "w", version=2) as file:
        file.createDimension("t", len(density_map.t))
        file.createDimension("x", len(density_map.x))
        for name, dimensions, long_name, si_unit in (
            ("t", ("t",), "time", "s"),
            ("x", ("x",), "centre of the bin", "m"),
            ("density", ("t", "x"), "mean density over the bin", "m-2"),
        ):
            variable = file.createVariable(name, "d", dimensions)
            variable[:] = getattr(density_map, name)
            variable.long_name, variable.units = long_name, si_unit if units == "si" else "1"
        if isinstance(axis, NetworkAxis):
            _name_corridors(file, density_map, axis)


def _name_corridors(file: Any, density_map: DensityMap, axis: NetworkAxis) -> None:
    numbers = axis.numbers(density_map.x)
    names = np.array([name.encode() for name in axis.names])[numbers]
    file.createDimension("letter", names.itemsize)
    corridor = file.createVariable("corridor", "c", ("x", "letter"))
    corridor[:] = names.view("S1").reshape(len(names), -1)
    corridor.long_name, corridor._Encoding = "corridor of the bin", "utf-8"
    distance = file.createVariable("distance", "d", ("x",))
    distance[:] = axis.distances(density_map.x, numbers)
    distance.long_name, distance.units = "from the corridor's from end", "m"
    file.variables["density"].coordinates = "corridor distance"


def read_density_map(path: Path) -> DensityMap:
    from scipy.io import netcdf_file

    with path.open("rb") as stream, netcdf_file(stream, mmap=False) as file:
        return DensityMap(
            *(np.array(file.variables[n][:], dtype=float) for n in DensityMap._fields)
        )

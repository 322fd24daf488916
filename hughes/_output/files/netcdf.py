"""Writing and reading NetCDF 3 files, which xarray opens with no further library."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from hughes._arrays import FloatArray


@contextmanager
def new_netcdf(path: Path, units: str) -> Iterator[tuple[Any, Callable[..., None]]]:
    """Yield a new file, and a function that adds a variable with its dimensions."""
    from scipy.io import netcdf_file

    def add(name: str, dimensions: tuple[str, ...], values: Any, title: str, si_unit: str) -> None:
        for dimension, size in zip(dimensions, values.shape, strict=True):
            if dimension not in file.dimensions:
                file.createDimension(dimension, size or None)
        variable = file.createVariable(name, values.dtype, dimensions)
        variable[:] = values
        variable.long_name, variable.units = title, si_unit if units == "si" else "1"

    with netcdf_file(path, "w", version=2) as file:
        yield file, add


def read_netcdf(path: Path, names: Iterable[str]) -> list[Any]:
    from scipy.io import netcdf_file

    with path.open("rb") as stream, netcdf_file(stream, mmap=False) as file:
        stored = (file.variables[name][:] for name in names)
        return [np.array(one, dtype=one.dtype.newbyteorder("=")) for one in stored]


def add_rooms(add: Callable[..., None], in_rooms: FloatArray | None) -> None:
    if in_rooms is not None:
        add("waiting", ("t", "room"), in_rooms, "people in the room", "1")


def read_rooms(path: Path) -> FloatArray | None:
    """Return the rooms' head counts, which a run from an earlier release lacks."""
    try:
        return np.asarray(read_netcdf(path, ["waiting"])[0])
    except KeyError:
        return None

"""density.nc, in the classic NetCDF format."""

from pathlib import Path
from typing import Any

import numpy as np

from hughes._model.network.unrolling import Unrolled
from hughes._simulation.result import DensityMap


def write_density_map(
    path: Path, density_map: DensityMap, units: str, network: Unrolled | None
) -> None:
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
        if network is not None:
            _name_corridors(file, density_map, network)


def _name_corridors(file: Any, density_map: DensityMap, network: Unrolled) -> None:
    numbers = network.numbers(density_map.x)
    names = np.array([name.encode() for name in network.names])[numbers]
    file.createDimension("letter", names.itemsize)
    corridor = file.createVariable("corridor", "c", ("x", "letter"))
    corridor[:] = names.view("S1").reshape(len(names), -1)
    corridor.long_name, corridor._Encoding = "corridor of the bin", "utf-8"
    distance = file.createVariable("distance", "d", ("x",))
    distance[:] = network.distances(density_map.x, numbers)
    distance.long_name, distance.units = "from the corridor's from end", "m"
    file.variables["density"].coordinates = "corridor distance"


def read_density_map(path: Path) -> DensityMap:
    from scipy.io import netcdf_file

    with path.open("rb") as stream, netcdf_file(stream, mmap=False) as file:
        return DensityMap(
            *(np.array(file.variables[n][:], dtype=float) for n in DensityMap._fields)
        )

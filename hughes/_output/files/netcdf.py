"""density.nc, in the classic NetCDF format."""

from pathlib import Path

import numpy as np

from hughes._simulation.result import DensityMap


def write_density_map(path: Path, density_map: DensityMap, units: str) -> None:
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


def read_density_map(path: Path) -> DensityMap:
    from scipy.io import netcdf_file

    with path.open("rb") as stream, netcdf_file(stream, mmap=False) as file:
        return DensityMap(
            *(np.array(file.variables[n][:], dtype=float) for n in DensityMap._fields)
        )

"""The files of a floor's fields: profiles.nc on its mesh, and density.nc on a regular grid."""

from pathlib import Path
from typing import Any

import numpy as np

from hughes._analysis.run import Run
from hughes._model.floor.fields import FloorMap, FloorProfile
from hughes._output.files.netcdf import add_rooms, new_netcdf, read_netcdf
from hughes._scenario.scenario import Scenario

_EXIT = "number of the exit that people head for, from 0, or -1 for none"


class FloorFiles:
    def __init__(self, scenario: Scenario) -> None:
        self.units = scenario.units

    def names(self) -> list[str]:
        return ["profiles.nc", "density.nc"]

    def needed_series(self) -> list[str]:
        return []

    def write(self, folder: Path, run: Run) -> None:
        profiles: Any = run.profiles
        grid: Any = run.density_map
        with new_netcdf(folder / "profiles.nc", self.units) as (_, add):

            def stacked(name: str) -> Any:
                return np.array([getattr(profile, name) for profile in profiles])

            first, each = profiles[0], ("t", "vertex")
            add("t", ("t",), stacked("t"), "time", "s")
            add("points", ("vertex", "axis"), first.points, "x and y", "m")
            add(
                "triangles",
                ("triangle", "corner"),
                first.triangles.astype(np.int32),
                "vertices",
                "1",
            )
            add("areas", ("vertex",), first.areas, "area of the cell", "m2")
            add("density", each, stacked("density"), "density", "m-2")
            add("potential", each, stacked("potential"), "time to an exit, as people judge it", "s")
            add("direction", (*each, "axis"), stacked("direction"), "walking direction", "1")
            add("exit", each, stacked("exit").astype(np.int8), _EXIT, "1")
        with new_netcdf(folder / "density.nc", self.units) as (file, add):
            for name, title, unit in (("t", "time", "s"), ("y", "y", "m"), ("x", "x", "m")):
                add(name, (name,), getattr(grid, name), title, unit)
            pixels = ("t", "y", "x")
            add("density", pixels, grid.density, "density", "m-2")
            add("heading", pixels, grid.heading, "walking direction, in degrees from x", "degree")
            add("exit", pixels, grid.exit, _EXIT, "1")
            add("highest", pixels[1:], grid.highest, "highest density", "m-2")
            add("last_occupied", pixels[1:], grid.last_occupied, "when it was last occupied", "s")
            title = "time at each level of service, from A to F"
            add("time_at_level", ("level", "y", "x"), grid.time_at_level, title, "s")
            add_rooms(add, run._in_rooms)
            for name in ("density", "highest", "last_occupied", "time_at_level"):
                file.variables[name]._FillValue = np.float32(np.nan)

    def read(self, name: str, path: Path) -> Any:
        if name == "density.nc":
            return FloorMap(*read_netcdf(path, FloorMap._fields))
        times, points, triangles, areas, *states, exits = read_netcdf(path, FloorProfile._fields)
        mesh = points, triangles.astype(np.int64), areas
        rows = zip(times.tolist(), *states, exits.astype(np.int64), strict=True)
        return tuple(FloorProfile(t, *mesh, *state) for t, *state in rows)

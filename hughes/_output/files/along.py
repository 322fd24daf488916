"""The files of what lies along the axis: profiles.csv, fronts.csv and density.nc."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hughes._analysis.run import DensityMap, Profile, Run
from hughes._arrays import FloatArray
from hughes._model.network.axis import NetworkAxis
from hughes._output.files.netcdf import add_rooms, new_netcdf, read_netcdf
from hughes._output.files.tables import Column, as_cells, as_written, read_columns, write_columns
from hughes._recording.method import Fronts
from hughes._scenario.interface import shown_axis
from hughes._scenario.scenario import Scenario
from hughes._simulation.methods import is_tracked

_PROFILES_HEADER = ("t", "x_left", "x_right", "density")


class AxisFiles:
    """Writes and reads the fields of a line."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.axis = scenario, shown_axis(scenario)

    def names(self) -> list[str]:
        return ["profiles.csv", "density.nc", *["fronts.csv"] * is_tracked(self.scenario)]

    def needed_series(self) -> list[str]:
        return self.axis.curve_columns

    def write(self, folder: Path, run: Run) -> None:
        blocks = [[np.full(len(r), t), edges[:-1], edges[1:], r] for t, edges, r in run.profiles]
        self._write(folder / "profiles.csv", _PROFILES_HEADER, blocks)
        t, x, density = run.density_map
        with new_netcdf(folder / "density.nc", self.scenario.units) as (file, add):
            add("t", ("t",), t, "time", "s")
            add("x", ("x",), x, "centre of the bin", "m")
            add("density", ("t", "x"), density, "mean density over the bin", "m-2")
            self._name_bins(file, x)
            add_rooms(add, run._in_rooms)
        if run.fronts is not None:
            self._write(folder / "fronts.csv", Fronts._fields, [list(run.fronts)])

    def read(self, name: str, path: Path) -> Any:
        """Return the field that the file of this name holds."""
        if name == "density.nc":
            return DensityMap(*read_netcdf(path, DensityMap._fields))
        if name == "fronts.csv":
            return Fronts(*self._read(path, Fronts._fields))
        columns = self._read(path, _PROFILES_HEADER)
        if columns[2, -1] != self.axis.span[1]:
            raise ValueError("it is cut short")
        blocks = np.split(columns, np.flatnonzero(np.diff(columns[0])) + 1, axis=1)
        return tuple(Profile(float(t[0]), np.append(x, ends[-1]), r) for t, x, ends, r in blocks)

    def _write(self, path: Path, header: Sequence[str], blocks: list[list[Column]]) -> None:
        write_columns(path, header, blocks)

    def _read(self, path: Path, header: Sequence[str]) -> FloatArray:
        return read_columns(path, header)

    def _name_bins(self, file: Any, x: FloatArray) -> None:
        """A line's bins need no names."""


class NetworkFiles(AxisFiles):
    """A network's files name the corridor, and measure x from its `from` end."""

    axis: NetworkAxis

    def _write(self, path: Path, header: Sequence[str], blocks: list[list[Column]]) -> None:
        axis, (one, other) = self.axis, _positions(header)
        names = np.array(as_cells(axis.names), dtype=object)
        for block in blocks:
            numbers = axis.numbers((block[one] + block[other]) / 2)
            block[one], block[other] = (axis.distances(block[n], numbers) for n in (one, other))
            block.append(names[numbers])
        write_columns(path, [*header, "corridor"], blocks)

    def _read(self, path: Path, header: Sequence[str]) -> FloatArray:
        known, positions = {name: n for n, name in enumerate(self.axis.names)}, _positions(header)
        columns = read_columns(path, [*header, "corridor"], lambda cell: known[as_written(cell)])
        columns[positions] = self.axis.joined(columns[positions], columns[-1].astype(int))
        return columns[:-1]

    def _name_bins(self, file: Any, x: FloatArray) -> None:
        numbers = self.axis.numbers(x)
        names = np.array([name.encode() for name in self.axis.names])[numbers]
        file.createDimension("letter", names.itemsize)
        corridor = file.createVariable("corridor", "c", ("x", "letter"))
        corridor[:] = names.view("S1").reshape(len(names), -1)
        corridor.long_name, corridor._Encoding = "corridor of the bin", "utf-8"
        distance = file.createVariable("distance", "d", ("x",))
        distance[:] = self.axis.distances(x, numbers)
        distance.long_name, distance.units = "from the corridor's from end", "m"
        file.variables["density"].coordinates = "corridor distance"


def _positions(header: Sequence[str]) -> list[int]:
    return [index for index, name in enumerate(header) if name.startswith("x_")]

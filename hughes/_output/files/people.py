"""people.csv, the paths that figures are drawn from, and trajectories.txt for PedPy."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from hughes._analysis.people.table import people_columns
from hughes._analysis.run import Followed
from hughes._arrays import FloatArray, IntArray
from hughes._model.network.layout import NetworkProblem
from hughes._output.files.netcdf import new_netcdf, read_netcdf
from hughes._output.files.tables import as_written, write_rows
from hughes._output.kinds import display_of
from hughes._output.network_positions import are_given
from hughes._output.network_shapes import plan_of_network
from hughes._output.paths import LANES_REACH, lanes
from hughes._scenario.interface import problem_of, shown_axis
from hughes._scenario.scenario import Scenario

TABLE, PATHS, TRAJECTORIES = "people.csv", "paths.nc", "trajectories.txt"

_TEXTS = ("kind", "name", "place", "corridor", "exit")


def write_people(folder: Path, people: Followed, scenario: Scenario) -> None:
    write_rows(folder / TABLE, people.rows, people_columns(shown_axis(scenario)))
    _write_paths(folder / PATHS, people, scenario.units)
    if people.has_trajectories:
        _write_trajectories(folder / TRAJECTORIES, people, scenario)


def _write_paths(path: Path, people: Followed, units: str) -> None:
    with new_netcdf(path, units) as (_, add):
        add("x", ("person", "t"), people.x, "position on the axis of density.nc", "m")
        add("t", ("t",), people.t, "time", "s")


def read_paths(path: Path, people: int) -> tuple[FloatArray, FloatArray]:
    t, x = read_netcdf(path, ("t", "x"))
    return t, x.reshape(people, len(t))


def read_rows(path: Path, scenario: Scenario, people: int) -> list[dict[str, Any]]:
    def value(column: str, cell: str) -> Any:
        read: Any = as_written if column in _TEXTS else int if column == "person" else float
        return read(cell) if cell else None

    header = people_columns(shown_axis(scenario))
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    if len(rows) != people or any(row.get(key) is None for row in rows for key in header):
        raise ValueError(f"it is not {people} rows of {','.join(header)}")
    return [{key: value(key, row[key]) for key in header} for row in rows]


def _write_trajectories(path: Path, people: Followed, scenario: Scenario) -> None:
    """Each person keeps one offset from the middle line, which leaves their speed as it is."""
    persons, frames = np.nonzero(~np.isnan(people.x))
    x, problem = people.x[persons, frames], problem_of(scenario)
    narrowest = min(section.width for section in problem.sections if section.width > 0)
    aside = LANES_REACH * narrowest * lanes(len(people.x))[persons]
    xyz, note = display_of(scenario).in_space(problem, x, aside, persons)
    head = f"# hughes: {note}\n# framerate: {1 / people.t[1]:.10g}\n# id frame x/m y/m z/m\n"
    decimals = max(int(np.ceil(6 - np.log10(problem.walked_length))), 4)
    line = f"%d %d %.{decimals}f %.4f %.4f\n"
    rows = zip((persons + 1).tolist(), frames.tolist(), *xyz.T.tolist(), strict=True)
    path.write_text(head + "".join(map(line.__mod__, rows)), "utf-8", newline="\n")


def beside_a_line(_: Any, x: FloatArray, aside: FloatArray, __: Any) -> tuple[FloatArray, str]:
    return np.column_stack((x, aside, 0 * x)), "y is made up, as the model has no lanes"


def in_a_network(
    problem: NetworkProblem, x: FloatArray, aside: FloatArray, persons: IntArray
) -> tuple[FloatArray, str]:
    """Return x, y and z, and a note on what is made up. A forecourt lies at its junction."""
    plan, given = plan_of_network(problem), problem.given
    count, lengths = len(given.corridors), plan.axis.lengths
    if are_given(given):
        note = "the offsets from the corridors' middle lines are made up"
        places: Any = [place.position or (0, 0, 0) for place in given.places]
        lines = [
            np.array([places[c.ends[0]], *c.bends, places[c.ends[1]]]) for c in given.corridors
        ]
    else:
        note = "the layout is not to scale, so neither are speeds; give each place a position"
        drawn = sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in plan.lines[:count])
        scale = lengths[:count].sum() / drawn
        places = np.pad(scale * plan.places, ((0, 0), (0, 1)))
        lines = [np.pad(scale * line, ((0, 0), (0, 1))) for line in plan.lines[:count]]
    lines += [np.array([places[junction]] * 2) for junction in plan.ends[count:, 0]]
    steps = (np.linalg.norm(np.diff(line, axis=0), axis=1).clip(1e-9) for line in lines)
    marks = np.concatenate(
        [2 * n + np.append(0, own.cumsum() / own.sum()) for n, own in enumerate(steps)]
    )
    numbers = plan.axis.numbers(x)
    along = 2 * numbers + plan.axis.distances(x, numbers) / lengths[numbers]
    xyz = np.column_stack([np.interp(along, marks, axis) for axis in np.concatenate(lines).T])
    xyz[:, :2] += aside[:, None] * np.column_stack((np.cos(persons), np.sin(persons)))
    return xyz, note

"""How much work a scenario is, and the refusal of an absurd amount."""

import math

import numpy as np

from hughes._errors import BadValueError
from hughes._model.durations import longest_time, longest_walk
from hughes._model.floor.problem import FloorProblem
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem
from hughes._readers import limits
from hughes._scenario.keys.schema import ScenarioKeys

_UPDATES_PER_LEVEL = 3000
_UPDATES_PER_POINT = 500
_NETWORK_LEVELS = ((80, 128), (300, 64), (3000, 32), (math.inf, limits.FEWEST_LEVELS))  # by chains
_NETWORK_CELL = 0.125  # m
_MOST_NETWORK_CELLS = 2**17
_SPACING, _SPACINGS_ACROSS = 0.35, 30  # in m, and without units across the root of the area
_QUICK_VERTEX_UPDATES, _QUICK_VERTICES = 1.2e8, 200_000  # well under a minute, with the check
_UPDATES_PER_VERTEX = 150  # of a line's cells, that take as long


def with_resolution(keys: ScenarioKeys, problem: Problem) -> ScenarioKeys:
    """Fill in the cells and the levels that suit a network's size, unless they are given."""
    if not isinstance(problem, NetworkProblem):
        return keys
    count = len(problem.chains)
    suited = {
        "cells": min(math.ceil(problem.walked_length / _NETWORK_CELL), _MOST_NETWORK_CELLS),
        "levels": next(levels for most, levels in _NETWORK_LEVELS if count <= most),
    }
    suited["cells"] = max(suited["cells"], keys.numerics.cells)
    unset = {key: suited[key] for key in suited.keys() - keys.numerics.model_fields_set}
    return keys.model_copy(update={"numerics": keys.numerics.model_copy(update=unset)})


def with_spacing(keys: ScenarioKeys, floor: FloorProblem, remarks: list[str]) -> ScenarioKeys:
    """Fill in a floor's spacing. A large site gets a coarser one, and a remark that says so."""
    if keys.numerics.spacing is not None:
        return keys
    root = floor.drawn.area**0.5
    usual = spacing = _SPACING if keys.units == "si" else float(f"{root / _SPACINGS_ACROSS:.3g}")
    while spacing < root / 10 and (
        (vertices := floor.expected_vertices(spacing)) > _QUICK_VERTICES
        or vertices * _floor_steps(keys, floor, spacing) > _QUICK_VERTEX_UPDATES
    ):
        spacing = float(f"{1.1 * spacing:.2g}")
    if spacing != usual:
        remarks.append(
            f"the spacing is {spacing:g} in place of the usual {usual:g}, which would take long "
            "here; set numerics.spacing for a finer mesh"
        )
    numerics = keys.numerics.model_copy(update={"spacing": spacing})
    return keys.model_copy(update={"numerics": numerics})


def _floor_steps(keys: ScenarioKeys, floor: FloorProblem, spacing: float) -> float:
    end = math.inf if keys.time.end is None else keys.time.end
    duration = max([min(end, floor.expected_time), *(t for t in keys.time.snapshots if t <= end)])
    return duration / floor.time_step(spacing)


def _check_mesh(keys: ScenarioKeys, floor: FloorProblem) -> None:
    spacing, snapshots = keys.numerics.spacing or 0.0, len(keys.time.snapshots) + 1
    vertices, steps = floor.expected_vertices(spacing), _floor_steps(keys, floor, spacing)
    most_steps = min(limits.FLOOR_STEPS, limits.VERTEX_UPDATES / vertices)
    if vertices > limits.MESH_VERTICES:
        enough = spacing
        while floor.expected_vertices(enough) > limits.MESH_VERTICES:
            enough = float(f"{1.1 * enough:.2g}")
        message = (
            f"{spacing:g} would need about {vertices:.2g} vertices, and the limit is "
            f"{limits.MESH_VERTICES:,}; use {enough:g} or more, and check the floor's unit"
        )
    elif steps > most_steps:
        message = (
            f"{spacing:g} could need about {steps:.2g} steps, and the limit at {vertices:,.0f} "
            f"vertices is {most_steps:.2g}; use a greater one or an earlier time.end, and check "
            "time.snapshots, delays and the exits' capacities"
        )
    elif spacing > floor.size:
        message = (
            f"is more than the whole floor; use {floor.drawn.area**0.5 / _SPACINGS_ACROSS:.2g}"
        )
    elif snapshots * vertices > limits.SNAPSHOT_CELLS:
        raise BadValueError(
            _too_many_profiles(snapshots, int(vertices), "vertices"), "time", "snapshots"
        )
    else:
        return
    raise BadValueError(message, "numerics", "spacing")


def _too_many_profiles(snapshots: int, count: int, parts: str) -> str:
    return (
        f"{snapshots:,} profiles of {count:,} {parts} pass the limit of "
        f"{limits.SNAPSHOT_CELLS:,} values; use fewer snapshots or fewer {parts}"
    )


def estimated_steps(keys: ScenarioKeys, problem: Problem) -> float:
    end = math.inf if keys.time.end is None else keys.time.end
    longest = max(longest_time(problem), longest_walk(problem))
    duration = max([min(end, longest), *(t for t in keys.time.snapshots if t <= end)])
    distance = duration * problem.wave_speed
    for times, positions in problem.curves or ():
        distance += float(np.abs(np.diff(positions))[times[:-1] < duration].sum())
    return distance / problem.walked_length * keys.numerics.cells / keys.numerics.cfl


def _updates_per_step(keys: ScenarioKeys, problem: Problem) -> int:
    return keys.numerics.cells + _UPDATES_PER_POINT * (len(problem.points) - 2)


def estimated_updates(keys: ScenarioKeys, problem: Problem | FloorProblem) -> float:
    """Estimate the time that a run takes, counted in updates of a cell."""
    if isinstance(problem, FloorProblem):
        spacing = keys.numerics.spacing or 0.0
        updates = problem.expected_vertices(spacing) * _floor_steps(keys, problem, spacing)
        return _UPDATES_PER_VERTEX * updates * (1 + keys.numerics.check)
    tracking = _UPDATES_PER_LEVEL * keys.numerics.levels * len(problem.points)
    if keys.numerics.method == "front-tracking":
        return tracking
    return (
        estimated_steps(keys, problem) * _updates_per_step(keys, problem)
        + tracking * keys.numerics.check
    )


def check_workload(keys: ScenarioKeys, problem: Problem | FloorProblem) -> None:
    if isinstance(problem, FloorProblem):
        return _check_mesh(keys, problem)
    if keys.numerics.method == "front-tracking":  # whose work shows only as it runs
        return
    cells, snapshots = keys.numerics.cells, len(keys.time.snapshots) + 1
    if snapshots * cells > limits.SNAPSHOT_CELLS:
        raise BadValueError(_too_many_profiles(snapshots, cells, "cells"), "time", "snapshots")
    steps = estimated_steps(keys, problem)
    most = min(limits.STEPS, limits.CELL_UPDATES / _updates_per_step(keys, problem))
    if steps > most:
        raise BadValueError(
            f"the run could need about {steps:.2g} steps, and the limit at {cells:,} cells is "
            f"{most:.2g}; use fewer cells, an earlier time.end or numerics.method: front-tracking, "
            "and check numerics.cfl, time.snapshots, delays and the exits' capacities",
            "numerics",
            "cells",
        )

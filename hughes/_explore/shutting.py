"""Shutting and opening exits and corridors by a click on the plan."""

import math
from typing import Any, NamedTuple

from hughes._errors import KeyPath
from hughes._model.network.layout import NetworkProblem
from hughes._output.network_shapes import plan_of_network
from hughes._scenario.interface import floor_of, model_of, network_of, spelt_out
from hughes._scenario.scenario import Scenario
from hughes._scenario.varying.parts import blocked

_NEAR = 0.04  # of the plan's size
_ANY_FLOW = 1e6


class Clicked(NamedTuple):
    kind: str  # exit or corridor
    name: str


class Toggle(NamedTuple):
    part: Clicked
    changes: dict[KeyPath, Any]  # that shut it, or open it if it was shut
    words: str


def in_a_network(base: Scenario, x: float, y: float) -> Toggle | None:
    return _toggled(base, part) if (part := _part_at(network_of(base), x, y)) else None


def on_a_floor(base: Scenario, x: float, y: float) -> Toggle | None:
    import shapely

    problem = floor_of(base)
    gaps = shapely.distance(problem.exit_lines, shapely.Point((x, y) - problem.origin))
    is_inside = shapely.contains_xy(
        shapely.convex_hull(problem.exit_lines), *((x, y) - problem.origin)
    )
    if (gaps := gaps * ~is_inside).min() > _NEAR * problem.size:
        return None
    return _toggled(base, Clicked("exit", problem.exits[gaps.argmin()].name))


def _part_at(problem: NetworkProblem, x: float, y: float) -> Clicked | None:
    plan, given = plan_of_network(problem), problem.given
    number, share = plan.nearest(x, y)
    corridor, size = (
        problem.network.corridors[number],
        float(max(plan.limits[:, 1] - plan.limits[:, 0])),
    )
    if math.dist((x, y), plan.along(number, share * corridor.length)[0]) > _NEAR * size:
        return None
    side = round(share)
    exit, line = problem.network.places[corridor.ends[side]].exit, plan.lines[number]
    is_at_end = (
        math.dist((x, y), line[-side]) < min(_NEAR * size, math.dist(line[0], line[-1]) / 4)
        or share == side
    )
    if number >= len(given.corridors):
        return Clicked("exit", problem.network.places[corridor.ends[1]].name)
    return (
        Clicked("exit", exit.name)
        if exit is not None and is_at_end
        else Clicked("corridor", corridor.name)
    )


def _toggled(base: Scenario, part: Clicked) -> Toggle:
    if part.kind == "exit":
        is_shut = any(
            exit.name == part.name and exit.closes_at == 0 for exit in model_of(base).exits
        )
        path = ("exits", part.name)
        changes: dict[KeyPath, Any] = {
            (*path, "closes_at"): None if is_shut else 0,
            (*path, "opens_at"): None,
        }
    else:
        keys = (spelt_out(base).corridors or {})[part.name]
        doors = [door.model_dump(exclude_none=True) for door in keys.doors or ()]
        is_shut = any(door.get("closes_at") == 0 for door in doors)
        for door in (door for door in doors if door.get("closes_at") == 0):
            del door["closes_at"]
            door |= {} if {"door_width", "capacity"} & door.keys() else {"capacity": _ANY_FLOW}
        corridor = next(one for one in network_of(base).given.corridors if one.name == part.name)
        opened: dict[KeyPath, Any] = {("corridors", part.name, "doors"): doors}
        changes = opened if is_shut else blocked(part.name, keys, corridor.span)
    return Toggle(part, changes, f"the {part.kind} {part.name} is {'open' if is_shut else 'shut'}")

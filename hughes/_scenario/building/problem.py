"""From resolved keys to a Problem, with the checks that span several keys."""

import math
from typing import NamedTuple

from hughes._errors import BadValueError, KeyPath, suggest
from hughes._model.floor.problem import FloorProblem
from hughes._model.network.layout import NetworkProblem, following_the_cost, lay_out
from hughes._model.network.parts import cut_at_exits
from hughes._model.problem import Problem
from hughes._readers import limits
from hughes._readers.counts import exit_named
from hughes._readers.point_table import PointTable
from hughes._scenario.building.crowd import build_crowd, build_curves
from hughes._scenario.building.delays import with_drawn_delays
from hughes._scenario.building.facility import FacilityBuilder, Laws
from hughes._scenario.building.laws import build_cost, build_speed_law
from hughes._scenario.building.lengths import Extent
from hughes._scenario.building.network import NetworkBuilder, check_reach
from hughes._scenario.building.placing import with_areas
from hughes._scenario.building.refusals import check_counts
from hughes._scenario.building.smoke import with_smoke_and_walkers
from hughes._scenario.building.storeys import Expansion
from hughes._scenario.building.workload import with_resolution, with_spacing
from hughes._scenario.keys import schema
from hughes._scenario.keys.crowd import GroupKeys
from hughes._scenario.keys.facility import ENDS
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.tables import TOO_MANY_POINTS, count_points


class Built(NamedTuple):
    keys: ScenarioKeys  # with their defaults
    expansion: Expansion  # with every storey's parts spelt out
    problem: Problem | FloorProblem  # as it is written
    solved: (
        Problem | FloorProblem
    )  # by the methods: the same, unless people walk past a line's side exits
    laws: Laws
    groups: dict[KeyPath, float]  # the people in each
    remarks: list[str]
    extents: dict[str, Extent]  # of a network's corridors


def build(keys: ScenarioKeys, keeps_short_stairs: bool = False) -> Built:
    if count_points(keys) > limits.POINTS:
        raise BadValueError(TOO_MANY_POINTS)
    if keys.runs_as_network() and keys.units != "si":
        needs = "a network" if keys.corridors is not None else "turning_curve.walk_past"
        raise BadValueError(f"{needs} is in metres and seconds; set units: si", "units")
    laws: Laws = {("speed",): build_speed_law(keys.speed, ("speed",), keys.floor is not None)}
    built = _floor(keys, laws) if keys.floor else _on_an_axis(keys, laws, keeps_short_stairs)
    if keys.observed is not None:
        _check_observed(keys.observed, built.problem)
    return built


def _floor(keys: ScenarioKeys, laws: Laws) -> Built:
    from hughes._scenario.building.floor import FloorBuilder  # a line does not wait for shapely

    problem = (builder := FloorBuilder(keys, laws)).problem()
    keys = with_spacing(keys, problem, builder.remarks)
    return Built(keys, Expansion(keys), problem, problem, laws, builder.people, builder.remarks, {})


def _on_an_axis(keys: ScenarioKeys, laws: Laws, keeps_short_stairs: bool) -> Built:
    expansion, remarks, extents = Expansion(keys), list[str](), dict[str, Extent]()
    if keys.corridors is None:
        problem, groups = _line(keys, laws)
        solved = _walking_past(keys, problem) if keys.runs_as_network() else problem
    else:
        try:
            problem, groups, extents = _network(expansion, laws, remarks, keeps_short_stairs)
        except BadValueError as error:
            raise expansion.as_written(error) from None
        solved, laws = problem, {expansion.written(path): law for path, law in laws.items()}
    is_same, solved = solved is problem, _furnished(keys, solved)
    problem = solved if is_same else _furnished(keys, problem)
    keys = with_resolution(keys, solved)
    return Built(keys, expansion, problem, solved, laws, groups, remarks, extents)


def _furnished(keys: ScenarioKeys, problem: Problem) -> Problem:
    """Add all that is placed on a line and on a network alike."""
    return with_areas(keys, with_smoke_and_walkers(keys, with_drawn_delays(keys, problem)))


def _line(keys: ScenarioKeys, laws: Laws) -> tuple[Problem, dict[KeyPath, float]]:
    span, law = keys.corridor.span, laws["speed",]
    facility = FacilityBuilder(keys, laws, keys.corridor, span, ())
    exits, doors = facility.exits(), facility.doors(keys.doors)
    rooms = facility.rooms(keys.rooms, exits)
    groups: dict[KeyPath, GroupKeys] = {("crowd", n): group for n, group in enumerate(keys.crowd)}
    crowd = build_crowd(keys, groups, facility.sections)
    curves = build_curves(keys.turning_curve, exits, span)
    cost, fine_cost = build_cost(keys.cost, law.jam_density)
    problem = Problem(
        span=span,
        speed_law=law,
        cost=cost,
        fine_cost=fine_cost,
        sections=facility.sections,
        doors=doors,
        exits=exits,
        rooms=rooms,
        crowd=crowd.density,
        people=math.fsum([*crowd.people.values(), *(room.people for room in rooms)]),
        curves=curves if keys.turning_curve.mode == "prescribed" else None,
        reaction_time=keys.turning_curve.reaction_time,
    )
    return problem, crowd.people


def _network(
    expansion: Expansion, laws: Laws, remarks: list[str], keeps_short_stairs: bool
) -> tuple[Problem, dict[KeyPath, float], dict[str, Extent]]:
    keys = expansion.keys
    builder, law = NetworkBuilder(expansion, laws, keeps_short_stairs), laws["speed",]
    network = builder.network()
    if keys.turning_curve.mode != "prescribed":
        network = following_the_cost(network)
    costs, reaction_time = build_cost(keys.cost, law.jam_density), keys.turning_curve.reaction_time
    problem = lay_out(
        network, law, costs, builder.people(), reaction_time, builder.walkers_places()
    )
    if cut_off := check_reach(problem, builder.first_people):
        remarks.append(f"n{cut_off[1:]}; nobody is there, but check that this is meant")
    return problem, builder.groups, builder.extents


def _walking_past(keys: ScenarioKeys, line: Problem) -> NetworkProblem:
    for index, door in enumerate(keys.doors):
        for exit in line.exits:
            if math.isclose(door.at, exit.at, abs_tol=1e-9 * line.length):
                message = (
                    f"is the place of the exit '{exit.name}', which walk_past makes a junction"
                )
                raise BadValueError(f"{message}; move it to one side", "doors", index, "at")
    sides = [exit.name for exit in line.exits if exit.name not in ENDS]
    if (widths := keys.corridor.junction_widths) and len(widths) != len(sides):
        message = f"needs a width for each side exit, which is {len(sides)}; add or remove some"
        raise BadValueError(message, "corridor", "junction_widths")
    held = dict(zip(sides, widths or (), strict=False))
    network = cut_at_exits(line, keys.turning_curve.indifference or 0.0, held)
    costs = line.cost, line.fine_cost
    starts = [walker.at for walker in keys.walkers or () if not isinstance(walker.at, str)]
    places = {
        place
        for corridor in network.corridors
        if any(corridor.span[0] <= at <= corridor.span[1] for at in starts)
        for place in corridor.ends
    }
    return lay_out(network, line.speed_law, costs, line.people, line.reaction_time, places, line)


def _check_observed(observed: schema.ObservedKeys, problem: Problem | FloorProblem) -> None:
    names, by_exit = [exit.name for exit in problem.exits], observed.exits or {}
    if observed.points is None and not by_exit:
        raise BadValueError("is missing; name a CSV of t and count", "observed", "file")
    if observed.points is not None:
        check_counts(observed.points.array, ("observed", "points"))
    if observed.exit is not None and observed.exit not in names:
        raise BadValueError(f"no such exit; {suggest(observed.exit, names)}", "observed", "exit")
    for label, counts in by_exit.items() if observed.points is None else ():
        if exit_named(label, names) is None:
            raise BadValueError(
                f"no such exit; {suggest(label, names)}", "observed", "exits", label
            )
        if isinstance(counts, PointTable):
            check_counts(counts.array, ("observed", "exits", label))
    finals = [
        counts[-1][1] if isinstance(counts, PointTable) else counts for counts in by_exit.values()
    ]
    if observed.points is None and (len(by_exit) < 2 or not sum(finals) or observed.exit):
        message = (
            "needs counts for two or more exits, and no `exit`; for one, give `exit` and `points`"
        )
        raise BadValueError(message, "observed", "exits")

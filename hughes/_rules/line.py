"""A facility as tables that compiled code can read, in the user's units with x from the left end.

    point 0     point 1      point 2       point 3
       |  stretch 0  |  stretch 1  |  stretch 2  |

A point is an end, a joint, a door, an exit or an edge of a room's door.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records
from hughes._jit import kernel, new_records
from hughes._model.delays import readiness
from hughes._model.flux import Flux
from hughes._model.parabolas import Parabolas
from hughes._model.problem import Problem
from hughes._model.routing import Routing, clamped_curves

LEFT, RIGHT = -1, 1
NONE = -1


class Point:
    x: float
    door: float  # its capacity, infinite if there is none
    first_entry: int  # in `entries`: the rooms whose people enter the corridor here
    last_entry: int
    is_target: bool  # people head for an exit here
    capacity: float  # of that exit, and 0 while it is shut
    is_holding: bool  # its own limit keeps people back


class Stretch:
    law: int
    free_speed: float
    jam_density: float
    holding: float  # people per length at the jam density
    max_flow: float
    curve: int  # the one between its two targets, or NONE beyond the outermost
    direction: int  # where it has no curve


class Law:
    first_piece: int
    last_piece: int
    critical: float
    max_flow: float
    max_wave_speed: float
    is_greenshields: bool


class RoomState:
    left_point: int  # those who go left enter here
    right_point: int
    people: float
    capacity: float
    knot: int  # the next one in `ready_times` and `ready_shares`
    last_knot: int
    released: float
    offer: float  # the flow that it would like to send
    share: float  # of the offer, to the left
    flow_left: float
    flow_right: float


class Stream:
    """Work space for a merge."""

    demand: float
    weight: float


class Pair:
    """Two neighbouring exits, and the curve that is reported between them."""

    low: float
    high: float
    curve: int  # or NONE
    resting: float  # at the start, and for as long as it has no curve


class Line(NamedTuple):
    points: Records
    stretches: Records
    rooms: Records
    entries: IntArray
    streams: Records
    pairs: Records
    ready_times: FloatArray
    ready_shares: FloatArray


class Laws(NamedTuple):
    table: Records
    pieces: Parabolas
    wave_speeds: Parabolas


def distinct_fluxes(problem: Problem, is_fine: bool) -> list[Flux]:
    fluxes = (s.speed_law.fine_flux if is_fine else s.speed_law.flux for s in problem.sections)
    return list({id(flux): flux for flux in fluxes}.values())


def new_laws(fluxes: Sequence[Flux]) -> Laws:
    rows, first = [], 0
    for flux in fluxes:
        rows.append((first, first := first + len(flux.pieces), *flux[2:]))
    pieces, wave_speeds = (
        np.concatenate(parts, dtype=parts[0].dtype) if len(parts) > 1 else parts[0]
        for parts in zip(*(flux[:2] for flux in fluxes), strict=True)
    )
    return Laws(new_records(Law, rows), pieces, wave_speeds)


@kernel
def flux_of(laws: Laws, number: int) -> Flux:
    law = laws.table[number]
    return Flux(
        laws.pieces[law.first_piece : law.last_piece],
        laws.wave_speeds[law.first_piece : law.last_piece],
        law.critical,
        law.max_flow,
        law.max_wave_speed,
        law.is_greenshields,
    )


def new_line(problem: Problem, is_fine: bool, delay_stretches: int) -> Line:
    index = {x: point for point, x in enumerate(problem.points.tolist())}
    doors = {door.at: door.capacity for door in problem.doors}
    entering: list[list[int]] = [[] for _ in index]
    rooms, delays, knots = [], {}, 0
    for number, room in enumerate(problem.rooms):
        left, right = (index[edge] for edge in room.span)
        for point in {left, right}:
            entering[point].append(number)
        if id(room.delay) not in delays:
            ready = readiness(room.delay, delay_stretches)
            delays[id(room.delay)] = ready, knots, (knots := knots + len(ready.times))
        _, first, last = delays[id(room.delay)]
        rooms.append((left, right, room.people, room.capacity, first, last))

    points, first, origin = [], 0, problem.span[0]
    for x, here in zip(index, entering, strict=True):
        points.append((x - origin, doors.get(x, math.inf), first, first := first + len(here)))
    pairs = [(one.at - origin, other.at - origin) for one, other in pairwise(problem.exits)]
    return Line(
        points=new_records(Point, points),
        stretches=_new_stretches(problem, is_fine),
        rooms=new_records(RoomState, rooms),
        entries=np.array([room for here in entering for room in here], dtype=np.int64),
        streams=new_records(Stream, 2 + max(map(len, entering))),
        pairs=new_records(Pair, pairs or [(0.0, problem.length)]),
        ready_times=np.concatenate([[], *(ready.times for ready, _, _ in delays.values())]),
        ready_shares=np.concatenate([[], *(ready.shares for ready, _, _ in delays.values())]),
    )


def _new_stretches(problem: Problem, is_fine: bool) -> Records:
    numbers = {id(flux): number for number, flux in enumerate(distinct_fluxes(problem, is_fine))}
    rows = []
    for _, width, law in problem.sections:
        flux, holding = law.fine_flux if is_fine else law.flux, width * law.jam_density
        max_flow = holding * law.free_speed * flux.max_flow
        rows.append((numbers[id(flux)], law.free_speed, law.jam_density, holding, max_flow))
    sections = problem.section_numbers(problem.points[:-1]).tolist()
    return new_records(Stretch, [rows[section] for section in sections])


def apply_routing(line: Line, problem: Problem, routing: Routing, xi: FloatArray) -> list[int]:
    """Set the targets and directions, for curves at `xi`. Return the stretch that holds each.

    For a curve on an exit, that is the one on the curve's own side of it.
    """
    points, stretches, pairs = line.points, line.stretches, line.pairs
    exits = [problem.exits[target] for target in routing.targets]
    at = problem.points.searchsorted([exit.at for exit in exits]).tolist()
    points["is_target"] = points["is_holding"] = False
    for point, target, exit in zip(at, routing.targets, exits, strict=True):
        points["is_target"][point] = True
        points["capacity"][point] = exit.capacity if routing.is_open[target] else 0.0
    stretches["curve"] = pairs["curve"] = NONE
    stretches["direction"][: at[0]], stretches["direction"][at[-1] :] = RIGHT, LEFT
    pairs["resting"] = clamped_curves(problem, routing, xi) - problem.span[0]
    for curve in range(len(at) - 1):
        stretches["curve"][at[curve] : at[curve + 1]] = curve
        pairs["curve"][routing.targets[curve] : routing.targets[curve + 1]] = curve
    after = problem.points.searchsorted(xi, side="right").tolist()
    return [min(max(n - 1, i), j - 1) for n, (i, j) in zip(after, pairwise(at), strict=True)]


def people_waiting(line: Line) -> FloatArray:
    return np.asarray(np.maximum(line.rooms["people"] - line.rooms["released"], 0.0))


@kernel
def report_curves(pairs: Records, curves: FloatArray, xi: FloatArray) -> None:
    """Clamp each curve between the pairs of exits that it serves."""
    for index in range(len(pairs)):
        pair = pairs[index]
        x = pair.resting if pair.curve == NONE else curves[pair.curve]
        xi[index] = min(max(x, pair.low), pair.high)

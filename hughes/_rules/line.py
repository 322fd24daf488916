"""A facility as tables that compiled code can read, in the user's units with x from the left end.

    point 0     point 1      point 2       point 3
       |  stretch 0  |  stretch 1  |  stretch 2  |

A point is an end, a joint, a door, an exit or an edge of a room's door. In a network, a stretch
that holds nobody is the gap between two chains, and `ways` joins their ends.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records, grouped, starts_of
from hughes._by_reference import by_reference
from hughes._jit import kernel, new_records
from hughes._model.costs import Cost
from hughes._model.delays import in_pieces
from hughes._model.flux import Flux
from hughes._model.forecasts import slopes_in_smoke
from hughes._model.parabolas import Parabolas
from hughes._model.problem import Problem, is_open
from hughes._model.routing import (
    Routing,
    clamped_curves,
    costed_factors,
    costed_speeds,
    walking_speeds,
)

LEFT, RIGHT = -1, 1
NONE = -1


class Point:
    x: float
    door: float  # its capacity, infinite if there is none and 0 while it is shut
    place: int  # of a network, if a chain ends here; or NONE
    backlog: float  # the people who queue in other chains to come in here
    is_seamless: bool  # it has no door, and lies within a section and a zone
    first_entry: int  # in `entries`: the rooms whose people enter the corridor here
    last_entry: int
    is_target: bool  # people head for an exit here
    capacity: float  # of that exit, and 0 while it is shut
    is_holding: bool  # its own limit keeps people back
    filled: int  # the stretch ahead, if rooms open here and it takes in all that it can; or NONE


class Stretch:
    law: int
    free_speed: float  # in the smoke, as is its greatest flow
    costed_speed: float  # by which its cost is divided
    slope_left: float  # of a cost that is a ramp, for those who walk left
    slope_right: float
    clear_slope_left: float  # the same without smoke, for a cost that has one for each stretch
    clear_slope_right: float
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
    released_left: float
    offer: float  # the flow that it would like to send
    share: float  # of the offer, to the left
    flow_left: float
    flow_right: float


class Stream:
    """Work space for a merge."""

    demand: float
    weight: float


class Pair:
    """Two neighbouring exits, or a corridor's ends, and the curve that is reported between them."""

    low: float
    high: float
    curve: int  # or NONE
    resting: float  # at the start, and for as long as it has no curve


@by_reference
class Line(NamedTuple):
    points: Records
    stretches: Records
    rooms: Records
    entries: IntArray
    streams: Records
    pairs: Records
    ready_times: FloatArray
    ready_shares: FloatArray


@by_reference
class Laws(NamedTuple):
    table: Records
    pieces: Parabolas
    wave_speeds: Parabolas


def distinct_fluxes(problem: Problem, is_fine: bool) -> list[Flux]:
    """Return each flux once. `is_fine` asks for front tracking's, which passes through every
    sample.
    """
    return list({id(flux): flux for flux in problem.fluxes(is_fine)}.values())


def new_laws(fluxes: Sequence[Flux]) -> Laws:
    starts = starts_of(flux.pieces for flux in fluxes)
    table = new_records(
        Law,
        len(fluxes),
        first_piece=starts[:-1],
        last_piece=starts[1:],
        critical=[flux.critical for flux in fluxes],
        max_flow=[flux.max_flow for flux in fluxes],
        max_wave_speed=[flux.max_wave_speed for flux in fluxes],
        is_greenshields=[flux.is_greenshields for flux in fluxes],
    )
    if len(fluxes) == 1:  # a fine flux has thousands of pieces, and need not be copied
        return Laws(table, fluxes[0].pieces, fluxes[0].wave_speeds)
    kind = fluxes[0].pieces.dtype
    pieces = np.concatenate([flux.pieces for flux in fluxes], dtype=kind)
    return Laws(table, pieces, np.concatenate([flux.wave_speeds for flux in fluxes], dtype=kind))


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


def new_line(problem: Problem, is_fine: bool, delay_pieces: int) -> Line:
    x, origin, edges = problem.points, problem.span[0], problem.room_points
    # A room enters at both edges of its door, or once if they are the same point.
    rooms, sides = np.nonzero(np.diff(edges, prepend=NONE))
    entries, firsts = grouped(edges[rooms, sides], rooms, len(x))
    delays = {id(room.delay): room.delay for room in problem.rooms}
    ready = [in_pieces(delay, delay_pieces) for delay in delays.values()]
    knots = dict(zip(delays, pairwise(starts_of(delay.times for delay in ready)), strict=True))
    low, high = (problem.curve_spans - origin).T
    return Line(
        points=new_records(
            Point,
            len(x),
            x=x - origin,
            place=NONE,
            is_seamless=problem.are_seamless,
            first_entry=firsts[:-1],
            last_entry=firsts[1:],
        ),
        stretches=_new_stretches(problem, is_fine),
        rooms=new_records(
            RoomState,
            len(problem.rooms),
            left_point=edges[:, 0],
            right_point=edges[:, 1],
            people=[room.people for room in problem.rooms],
            capacity=[room.capacity for room in problem.rooms],
            knot=[knots[id(room.delay)][0] for room in problem.rooms],
            last_knot=[knots[id(room.delay)][1] for room in problem.rooms],
        ),
        entries=entries,
        streams=new_records(Stream, 2 + int(np.diff(firsts).max())),
        pairs=new_records(Pair, len(low), low=low, high=high),
        ready_times=np.concatenate([[], *(delay.times for delay in ready)]),
        ready_shares=np.concatenate([[], *(delay.shares for delay in ready)]),
    )


def _new_stretches(problem: Problem, is_fine: bool) -> Records:
    numbers = {id(flux): number for number, flux in enumerate(distinct_fluxes(problem, is_fine))}
    fluxes = problem.fluxes(is_fine)
    laws = problem.law_numbers
    jam_densities = np.array([law.jam_density for law in problem.speed_laws])[laws]
    stretches = new_records(
        Stretch,
        len(laws),
        law=np.array([numbers[id(flux)] for flux in fluxes])[laws],
        free_speed=problem.free_speeds,
        costed_speed=problem.free_speeds,
        slope_left=problem.cost.slope,
        slope_right=problem.cost.slope,
        jam_density=jam_densities,
        holding=problem.widths_at(problem.points[:-1]) * jam_densities,
    )
    greatest = np.array([flux.max_flow for flux in fluxes])[laws]
    stretches["max_flow"] = stretches["holding"] * stretches["free_speed"] * greatest
    return stretches


def set_speed_factors(line: Line, problem: Problem, speed_factors: FloatArray | None) -> None:
    """Give each stretch its speed and its greatest flow in the present smoke."""
    stretches, speeds = line.stretches, walking_speeds(problem, speed_factors)
    stretches["max_flow"] *= speeds / stretches["free_speed"]
    stretches["free_speed"], stretches["costed_speed"] = (
        speeds,
        costed_speeds(problem, speed_factors),
    )
    if problem.cost.is_directed:
        clear = np.array([stretches["clear_slope_left"], stretches["clear_slope_right"]])
        set_slopes(line, problem, clear, speed_factors)


def set_slopes(
    line: Line, problem: Problem, clear: FloatArray | None, speed_factors: FloatArray | None
) -> None:
    """Give each stretch the slopes of queue-time, from those in `clear` air."""
    if clear is not None:
        stretches, shares = line.stretches, costed_factors(problem, speed_factors)
        stretches["clear_slope_left"], stretches["clear_slope_right"] = clear
        stretches["slope_left"], stretches["slope_right"] = slopes_in_smoke(problem, clear, shares)


def set_openings(line: Line, problem: Problem, routing: Routing) -> list[int]:
    """Open and shut the doors and exits. Return the points of the exits that people head for."""
    points, places = line.points, [problem.exits[target].at for target in routing.targets]
    at: list[int] = problem.points.searchsorted(places).tolist()
    points["door"], points["is_target"] = math.inf, False
    points["is_holding"], points["filled"] = False, NONE
    points["is_target"][at] = True
    set_capacities_at_points(line, problem, routing)
    return at


def set_capacities_at_points(line: Line, problem: Problem, routing: Routing) -> list[int]:
    """Give the doors and exits their present capacities. Return the points where those changed."""
    points, count = line.points, len(problem.exits)
    doors, exits = points["door"], points["capacity"]
    before, at = (doors.copy(), exits.copy()), problem.opening_points
    for door, point, capacity in zip(
        problem.doors, at[count:], routing.capacities[count:], strict=True
    ):
        if point != NONE:
            doors[point] = capacity * is_open(door, routing.t)
    for target in routing.targets:
        capacity = routing.capacities[target] if routing.is_open[target] else 0.0
        exits[at[target]] = min(capacity, doors[at[target]]) if problem.chain_count else capacity
    changed: list[int] = ((doors != before[0]) | (exits != before[1])).nonzero()[0].tolist()
    return changed


def apply_routing(line: Line, problem: Problem, routing: Routing, xi: FloatArray) -> IntArray:
    """Set a line's directions, for curves at `xi`. Return the stretch that holds each.

    For a curve on an exit, that is the one on the curve's own side of it.
    """
    stretches, pairs, at = line.stretches, line.pairs, set_openings(line, problem, routing)
    stretches["curve"] = pairs["curve"] = NONE
    stretches["direction"][: at[0]], stretches["direction"][at[-1] :] = RIGHT, LEFT
    pairs["resting"] = clamped_curves(problem, routing, xi) - problem.span[0]
    for curve in range(len(at) - 1):
        stretches["curve"][at[curve] : at[curve + 1]] = curve
        pairs["curve"][routing.targets[curve] : routing.targets[curve + 1]] = curve
    after = problem.points.searchsorted(xi, side="right")
    return np.asarray((after - 1).clip(at[:-1], np.array(at[1:]) - 1), dtype=np.int64)


@kernel
def cost_toward(cost: Cost, stretch: Stretch, is_right: int) -> Cost:
    """Return the cost for those who walk left or right through a stretch."""
    slope = stretch.slope_right if is_right else stretch.slope_left
    return Cost(cost.kind, cost.base, slope, cost.reciprocal, cost.least_speed, cost.is_directed)


@kernel
def is_walkable(line: Line, stretch: int) -> bool:
    """Return False for a gap between two chains, and for a number beyond either end."""
    return bool(0 <= stretch < len(line.stretches) and line.stretches[stretch].holding > 0)


def people_waiting(line: Line) -> FloatArray:
    return np.asarray(np.maximum(line.rooms["people"] - line.rooms["released"], 0.0))


@kernel
def report_curves(pairs: Records, curves: FloatArray, xi: FloatArray) -> None:
    """Clamp each curve between the pairs of exits that it serves."""
    for index in range(len(pairs)):
        pair = pairs[index]
        x = pair.resting if pair.curve == NONE else curves[pair.curve]
        xi[index] = min(max(x, pair.low), pair.high)

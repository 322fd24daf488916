"""Before each step: what every room offers, and what every leg may let out."""

import math

from hughes._arrays import FloatArray
from hughes._grid.engine.mesh import Side
from hughes._grid.legs import NO_WAY, Legs, side_of
from hughes._jit import kernel
from hughes._model.flux import Flux
from hughes._rules.junctions import pass_exit, pass_through, people_ready, share_going_left
from hughes._rules.laws import demand, flow_at, supply
from hughes._rules.line import LEFT, NONE, RIGHT, Laws, Line, flux_of, is_walkable


@kernel
def make_offers(line: Line, xi: FloatArray, t: float, dt: float) -> None:
    """For the step that ends at `t`."""
    for number in range(len(line.rooms)):
        room = line.rooms[number]
        ready, _ = people_ready(line, room, t)
        room.offer = min(max(ready - room.released, 0.0) / dt, room.capacity)
        stretch = line.stretches[min(room.left_point, len(line.stretches) - 1)]
        if stretch.curve == NONE:
            room.share = 1.0 if stretch.direction == LEFT else 0.0
        else:
            room.share = share_going_left(line, room, xi[stretch.curve])


@kernel
def set_capacities(line: Line, laws: Laws, legs: Legs, dt: float) -> None:
    """From the exits upstream, because a short leg can take in only what it can pass on."""
    open_exits(line, laws, legs)
    for number in range(len(legs.table)):
        if legs.table[number].direction == LEFT:
            admit(line, laws, legs, number, dt)
    for number in range(len(legs.table) - 1, -1, -1):
        if legs.table[number].direction == RIGHT:
            admit(line, laws, legs, number, dt)


@kernel
def open_exits(line: Line, laws: Laws, legs: Legs) -> None:
    points = line.points
    for point in range(len(points)):
        if points[point].is_target and points[point].capacity == math.inf:
            allow(legs, point - 1, 1, math.inf)
            allow(legs, point, 0, math.inf)
        elif points[point].is_target:
            demands = (
                demand_of(line, laws, legs, point - 1, 1),
                demand_of(line, laws, legs, point, 0),
            )
            left, right = pass_exit(line, point, demands[0], demands[1])
            # A narrow cell's outflow is known only after its step, so each side may use some more.
            spare = max(points[point].capacity - left - right, 0.0)
            spare *= 0.5 if is_walkable(line, point - 1) and is_walkable(line, point) else 1.0
            allow(legs, point - 1, 1, left + spare)
            allow(legs, point, 0, right + spare)


@kernel
def admit(line: Line, laws: Laws, legs: Legs, number: int, dt: float) -> None:
    """Share out what a one-way leg can take in, between the leg behind it and the rooms."""
    leg = legs.table[number]
    is_right, behind = int(leg.direction == RIGHT), number - leg.direction
    point, most = number + 1 - is_right, supply_of(line, laws, legs, number, dt)
    coming = demand_of(line, laws, legs, behind, is_right)
    leg.expected, leg.from_rooms = pass_through(line, point, leg.direction, coming, most)
    allow(legs, behind, is_right, min(max(most - leg.from_rooms, 0.0), line.points[point].door))


@kernel
def demand_of(line: Line, laws: Laws, legs: Legs, number: int, is_right: int) -> float:
    if not 0 <= number < len(legs.table):
        return 0.0
    leg, flux = legs.table[number], flux_of(laws, line.stretches[number].law)
    r = legs.density[leg.first + is_right * leg.slots]
    return float(leg.people * leg.pace * demand(flux, r, flow_at(flux, r)))


@kernel
def allow(legs: Legs, number: int, is_right: int, flow: float) -> None:
    if 0 <= number < len(legs.table) and legs.table[number].direction != NO_WAY:
        leg = legs.table[number]
        legs.sides[2 * number + is_right].capacity = flow / (leg.people * leg.pace)


@kernel
def entry_cell(side: Side) -> int:
    """Where people come into a side that fills its leg."""
    return side.state.whole if side.state.width > 0 else side.state.whole - 1


@kernel
def supply_of(line: Line, laws: Laws, legs: Legs, number: int, dt: float) -> float:
    """The people per time whom a one-way leg can take in."""
    leg, flux = legs.table[number], flux_of(laws, line.stretches[number].law)
    side = side_of(legs, number, int(leg.direction == RIGHT))
    return float(leg.people * leg.pace * _supply(side, flux, dt * leg.pace))


@kernel
def _supply(side: Side, flux: Flux, dt: float) -> float:
    r = side.density[entry_cell(side)]
    most = max(supply(flux, r, flow_at(flux, r)), 0.0)
    if not side.state.is_short:
        return most
    # It takes what it passes on, and fills or drains no faster than a stable step would let it.
    passing = min(side.state.capacity, flux.max_flow)
    return passing + (most - passing) * min(0.5 / (dt * flux.max_wave_speed), 1.0)

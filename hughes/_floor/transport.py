"""The conservation law rho_t + div(rho v(rho) d) = 0, by Godunov's flux between median duals.

With N the normal of the face between two cells times its length, the flow from i to j is

    max(0, d_i . N) min(demand_i, supply_j).

A demand is capped at what its cell holds, and a supply at the room that its cell has. So the
density stays between 0 and the jam density on any mesh, and no people are made or lost.
"""

import math
from typing import Any

import numpy as np

from hughes._floor.state import FloorState, half_edges
from hughes._jit import kernel
from hughes._rules.laws import demand, supply

SPEED, COST, BLEND = range(3)

_TRACE = 1e-13  # of the mean density; anything thinner stays where it is
_ALMOST = 1 - 1e-12  # of a cap, so that rounding cannot overstep it


@kernel
def _look_up(floor: FloorState, law: Any, density: float, column: int) -> float:
    """Interpolate a law's table, which has one more row past the jam density."""
    place: float = density * floor.laws[law].rows_per_density
    row = np.uint32(place)
    below: float = floor.curves[law, row, column]
    above: float = floor.curves[law, row + np.uint32(1), column]
    return below + (place - row) * (above - below)


@kernel
def renew_cell(floor: FloorState, vertex: int) -> None:
    """Work out a cell's cost and its supply from its density."""
    cell, density = floor.cells[vertex], floor.density[vertex]
    floor.headings[vertex].cost = _look_up(floor, cell.law, density, COST)
    floor.headings[vertex].blend = _look_up(floor, cell.law, density, BLEND)
    flow = density * _look_up(floor, cell.law, density, SPEED)
    cell.supply = supply(floor.laws[cell.law], density, flow)


@kernel
def set_demands(floor: FloorState, dt: float) -> None:
    """Set each cell's demand, and the width across which each cell is offered people.

    In free flow the demand is taken at the cell's downwind face half a step on, as in the
    MUSCL-Hancock scheme with the MC limiter (van Leer 1977). That makes it of second order.
    """
    cells, edges, trace = floor.cells, floor.edges, _TRACE * floor.clock[0].mean_density
    for vertex in range(len(cells)):
        cell, density = cells[vertex], floor.density[vertex]
        cell.demand = 0.0
        if density <= trace:
            continue
        dx, dy = np.float64(floor.headings[vertex].dx), np.float64(floor.headings[vertex].dy)
        ahead = behind = downwind = upwind = 0.0
        for edge in half_edges(floor, vertex):
            width = dx * floor.faces[edge].x + dy * floor.faces[edge].y
            forward, other = max(width, 0.0), edges[edge].neighbour
            cells[other].intake += forward
            ahead, downwind = ahead + forward, downwind + forward * floor.density[other]
            behind += forward - width
            upwind += (forward - width) * floor.density[other]
        law, at_face = floor.laws[cell.law], density
        if density < law.critical and ahead * behind > 0 and not cell.exit_width:
            slope = _limited(density - upwind / behind, downwind / ahead - density)
            courant = min(law.free_speed * dt * ahead / cell.area, 1.0)
            at_face = min(density + (1 - courant) * slope / 2, law.critical)
        wish = demand(law, at_face, at_face * _look_up(floor, cell.law, at_face, SPEED))
        outlet, held = dt * (ahead + cell.exit_width), _ALMOST * density * cell.area
        cell.demand = held / outlet if outlet * wish > held else wish


@kernel
def _limited(back: float, forth: float) -> float:
    if back * forth <= 0:
        return 0.0
    return math.copysign(min(2 * abs(back), 2 * abs(forth), abs(back + forth) / 2), back)


@kernel
def cap_supplies(floor: FloorState, dt: float) -> None:
    for portal in floor.room_portals:
        floor.cells[portal.vertex].intake += portal.width
    for vertex in range(len(floor.cells)):
        cell, room = floor.cells[vertex], room_in(floor, vertex)
        if cell.supply * cell.intake * dt > room:
            cell.supply = room / (cell.intake * dt)


@kernel
def room_in(floor: FloorState, vertex: int) -> float:
    """Return how many more people a cell can hold."""
    cell = floor.cells[vertex]
    spare: float = _ALMOST * floor.laws[cell.law].jam_density - floor.density[vertex]
    return max(spare, 0.0) * float(cell.area)


@kernel
def pass_faces(floor: FloorState, dt: float) -> None:
    cells, edges = floor.cells, floor.edges
    for vertex in range(len(cells)):
        cell = cells[vertex]
        if cell.demand == 0:
            continue
        heading, wish, gone = floor.headings[vertex], cell.demand, 0.0
        dx, dy = heading.dx * dt, heading.dy * dt
        for edge in half_edges(floor, vertex):
            other = cells[edges[edge].neighbour]
            people = max(dx * floor.faces[edge].x + dy * floor.faces[edge].y, 0.0)
            people *= min(wish, other.supply)
            other.gain += people
            gone += people
        cell.gain -= gone


@kernel
def pass_exits(floor: FloorState, dt: float) -> None:
    """Let each exit's vertices send out their demands. Its capacity scales them all alike."""
    for exit in floor.exits:
        exit.offered = 0.0
    for portal in floor.exit_portals:
        floor.exits[portal.opening].offered += _leaving(floor, portal)
    for portal in floor.exit_portals:
        exit = floor.exits[portal.opening]
        if exit.offered > 0:
            people = dt * _leaving(floor, portal) * min(exit.capacity / exit.offered, 1.0)
            floor.cells[portal.vertex].gain -= people
            exit.passed += people


@kernel
def _leaving(floor: FloorState, portal: Any) -> float:
    """Return a portal's demand. People walk past an exit if another one costs less from there."""
    is_chosen = floor.potential[portal.vertex] >= floor.exits[portal.opening].penalty
    return float(portal.width * floor.cells[portal.vertex].demand) if is_chosen else 0.0


@kernel
def pass_rooms(floor: FloorState, dt: float) -> None:
    """Let those who are ready come in, as their door's capacity and the floor's supply allow."""
    for room in floor.rooms:
        room.offered = 0.0
    for portal in floor.room_portals:
        floor.rooms[portal.opening].offered += portal.width * floor.cells[portal.vertex].supply
    for room in floor.rooms:
        ready = max(room.people * floor.delays[room.delay].share - room.passed, 0.0)
        people = min(ready, dt * min(room.capacity, room.offered))
        room.passed += people
        room.offered = people / room.offered if people > 0 else 0.0  # now for each unit of supply
    for portal in floor.room_portals:
        cell = floor.cells[portal.vertex]
        cell.gain += floor.rooms[portal.opening].offered * portal.width * cell.supply

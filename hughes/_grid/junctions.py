"""The boundary conditions of the submeshes: the flows through exits, doors and the joints.

Before a step, each point compares the demand behind it with the supply ahead, by the rules of
`_rules/junctions.py`. The result becomes the capacity of the submesh behind. After the sweep, the
submesh ahead takes in exactly what that one let out, so nobody is lost.
"""

import math

from hughes._arrays import FloatArray
from hughes._grid.engine.mesh import Side
from hughes._grid.engine.step import finish_step, turning_cell
from hughes._grid.submeshes import NO_WAY, Submeshes, inflow_of, mesh_of, side_of
from hughes._jit import kernel, subroutine
from hughes._model.flux import Flux
from hughes._rules.junctions import pass_exit, pass_through, people_ready, share_going_left
from hughes._rules.laws import demand, flow_at, supply
from hughes._rules.line import LEFT, NONE, RIGHT, Laws, Line, flux_of, is_walkable


@kernel
def make_offers(line: Line, xi: FloatArray, t: float, dt: float) -> None:
    """Set the flow that each room would like to send in the step that ends at `t`, and its way."""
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
def set_capacities(line: Line, laws: Laws, submeshes: Submeshes, dt: float) -> None:
    """Set what each submesh of a line may let out.

    The order is from the exits upstream, because a short submesh can take in only what it passes
    on.
    """
    open_exits(line, laws, submeshes)
    for number in range(len(submeshes.table)):
        if submeshes.table[number].direction == LEFT:
            admit(line, laws, submeshes, number, dt)
    for number in range(len(submeshes.table) - 1, -1, -1):
        if submeshes.table[number].direction == RIGHT:
            admit(line, laws, submeshes, number, dt)


@kernel
def open_exits(line: Line, laws: Laws, submeshes: Submeshes) -> None:
    """Share each exit's capacity between the submeshes on its two sides."""
    points = line.points
    for point in range(len(points)):
        if points[point].is_target and points[point].capacity == math.inf:
            allow(submeshes, point - 1, 1, math.inf)
            allow(submeshes, point, 0, math.inf)
        elif points[point].is_target:
            demands = (
                demand_of(line, laws, submeshes, point - 1, 1),
                demand_of(line, laws, submeshes, point, 0),
            )
            left, right = pass_exit(line, point, demands[0], demands[1])
            # A narrow cell's outflow is known only after its step, so each side may use some more.
            spare = max(points[point].capacity - left - right, 0.0)
            spare *= 0.5 if is_walkable(line, point - 1) and is_walkable(line, point) else 1.0
            allow(submeshes, point - 1, 1, left + spare)
            allow(submeshes, point, 0, right + spare)


@kernel
def admit(line: Line, laws: Laws, submeshes: Submeshes, number: int, dt: float) -> None:
    """Share out what a one-way submesh can take in, between the submesh behind it and the rooms."""
    submesh = submeshes.table[number]
    is_right, behind = int(submesh.direction == RIGHT), number - submesh.direction
    point, most = number + 1 - is_right, supply_of(line, laws, submeshes, number, dt)
    coming = demand_of(line, laws, submeshes, behind, is_right)
    submesh.expected, submesh.from_rooms = pass_through(
        line, point, submesh.direction, coming, most
    )
    allow(
        submeshes,
        behind,
        is_right,
        min(max(most - submesh.from_rooms, 0.0), line.points[point].door),
    )


@kernel
def demand_of(line: Line, laws: Laws, submeshes: Submeshes, number: int, is_right: int) -> float:
    """Return the flow that a side could let out, in people per time."""
    if not 0 <= number < len(submeshes.table):
        return 0.0
    submesh, flux = submeshes.table[number], flux_of(laws, line.stretches[number].law)
    r = submeshes.density[submesh.first + is_right * submesh.slots]
    return float(submesh.people * submesh.pace * demand(flux, r, flow_at(flux, r)))


@kernel
def allow(submeshes: Submeshes, number: int, is_right: int, flow: float) -> None:
    """Limit what a side may let out in this step to `flow`, in people per time."""
    if 0 <= number < len(submeshes.table) and submeshes.table[number].direction != NO_WAY:
        submesh = submeshes.table[number]
        submeshes.sides[2 * number + is_right].capacity = flow / (submesh.people * submesh.pace)


@kernel
def entry_cell(side: Side) -> int:
    """Return the cell by which people come into a side that fills its submesh."""
    return side.state.whole if side.state.width > 0 else side.state.whole - 1


@kernel
def supply_of(line: Line, laws: Laws, submeshes: Submeshes, number: int, dt: float) -> float:
    """Return the flow that a one-way submesh could take in, in people per time."""
    submesh, flux = submeshes.table[number], flux_of(laws, line.stretches[number].law)
    side = side_of(submeshes, number, int(submesh.direction == RIGHT))
    return float(submesh.people * submesh.pace * _supply(side, flux, dt * submesh.pace))


@kernel
def _supply(side: Side, flux: Flux, dt: float) -> float:
    r = side.density[entry_cell(side)]
    most = max(supply(flux, r, flow_at(flux, r)), 0.0)
    if not side.state.is_short:
        return most
    # It takes what it passes on, and fills or drains no faster than a stable step would let it.
    passing = min(side.state.capacity, flux.max_flow)
    return passing + (most - passing) * min(0.5 / (dt * flux.max_wave_speed), 1.0)


@kernel
def finish_line(line: Line, laws: Laws, submeshes: Submeshes, dt: float) -> None:
    """Finish a line's one-way submeshes, from the curves downstream."""
    table = submeshes.table
    for number in range(len(table)):
        if table[number].direction == RIGHT:
            finish_one_way(line, laws, submeshes, number, dt)
    for number in range(len(table) - 1, -1, -1):
        if table[number].direction == LEFT:
            finish_one_way(line, laws, submeshes, number, dt)


@subroutine
def finish_one_way(line: Line, laws: Laws, submeshes: Submeshes, number: int, dt: float) -> None:
    """Finish the step of a submesh that holds no curve, by letting in those who have come to it."""
    submesh, mesh = submeshes.table[number], mesh_of(submeshes, number)
    flux = flux_of(laws, line.stretches[number].law)
    entering = dt * inflow_of(submeshes, number) / submesh.people
    if not mesh.state.is_moving and entering > 0:
        _add_to_last_cell(mesh.right if submesh.direction == RIGHT else mesh.left, entering)
    left = turning_cell(mesh.left, flux, entering if submesh.direction == LEFT else 0.0)
    right = turning_cell(mesh.right, flux, entering if submesh.direction == RIGHT else 0.0)
    finish_step(mesh, flux, left, right, dt * submesh.pace, mesh.state.xi)


@kernel
def _add_to_last_cell(side: Side, people: float) -> None:
    state = side.state
    side.density[state.whole - 1] += people
    state.occupied, state.flows_known = state.whole, min(state.flows_known, state.whole - 1)

"""The eikonal equation |grad phi| = c, for the potential phi and the walking direction.

A vertex x takes the best straight way to a point y on the ring of its neighbours, at its own cost:

    phi(x) = min over y of c(x) |y - x| + phi(y),

with phi linear along each side of the ring. This is the Hopf-Lax update of Bornemann and Rasch
(2006). The best way ends at the best neighbour, or on one of the two sides that meet there.
"""

import math
from typing import Any

from hughes._arrays import BoolArray, IntArray
from hughes._floor.state import NOWHERE, FloorState
from hughes._jit import entry_point, kernel
from hughes._rules.agenda import Agenda, schedule


@kernel
def _way_by(floor: FloorState, edge: Any, cost: float) -> tuple[float, float, float]:
    """Return the potential and the direction of the best way along a half-edge or beside it."""
    potential, corner = floor.potential, floor.corners[edge]
    at_end = potential[floor.edges[edge].neighbour]
    best = at_end + cost * floor.edges[edge].length
    dx, dy = float(corner.ex), float(corner.ey)
    for side in (edge, corner.before):
        beside, start = floor.corners[side], potential[floor.edges[side].neighbour]
        rise = (potential[beside.opposite] - start) * beside.reciprocal
        if cost * beside.least_slope < rise < cost * beside.most_slope:
            sine = rise / cost
            cosine = math.sqrt(1 - sine * sine)
            across = start + rise * beside.foot + cost * beside.height * cosine
            if across < best:
                best = across
                dx, dy = (
                    cosine * beside.uy - sine * beside.ux,
                    -cosine * beside.ux - sine * beside.uy,
                )
    return best, dx, dy


@kernel
def sweep(floor: FloorState) -> None:
    """Make one Gauss-Seidel pass in the order of the potential, which follows a slow change."""
    potential, edges = floor.potential, floor.edges
    for vertex in floor.order:
        cell = floor.cells[vertex]
        if cell.exit == NOWHERE:
            return
        least, chosen = math.inf, floor.firsts[vertex]
        for edge in range(chosen, floor.firsts[vertex + 1]):
            along = potential[edges[edge].neighbour] + cell.cost * edges[edge].length
            chosen = edge if along < least else chosen
            least = min(least, along)
        best, dx, dy = _way_by(floor, chosen, cell.cost)
        exit = floor.cells[edges[chosen].neighbour].exit
        if cell.penalty <= best:
            best, dx, dy, exit = cell.penalty, cell.normal_x, cell.normal_y, cell.own_exit
        potential[vertex], cell.dx, cell.dy, cell.exit = best, dx, dy, exit


@kernel
def _height(floor: FloorState, vertex: int) -> float:
    """Return the potential above that of the vertex's exit, or -1 if it has no exit."""
    exit = floor.cells[vertex].exit
    return (
        -1.0 if exit == NOWHERE else max(floor.potential[vertex] - floor.exits[exit].penalty, 0.0)
    )


@kernel
def sort_by_potential(floor: FloorState) -> None:
    """Order the vertices by a counting sort into narrow buckets. Those with no exit come last."""
    buckets, count, highest = floor.buckets, len(floor.order), 1e-300
    last = len(buckets) - 1
    for vertex in range(count):
        highest = max(highest, _height(floor, vertex))
    for bucket in range(len(buckets)):
        buckets[bucket] = 0
    scale = (last - 2) / highest
    for vertex in range(count):
        height = _height(floor, vertex)
        if height >= 0:
            buckets[int(height * scale) + 1] += 1
    for bucket in range(last):
        buckets[bucket + 1] += buckets[bucket]
    for vertex in range(count):
        height = _height(floor, vertex)
        bucket = last if height < 0 else int(height * scale)
        floor.order[buckets[bucket]] = vertex
        buckets[bucket] += 1


@entry_point
def march(floor: FloorState, agenda: Agenda, zones: IntArray, is_done: BoolArray) -> None:
    """Solve the equation afresh by fast marching (Sethian 1996), outward from the exits.

    The `agenda` starts with the vertices' penalties. A vertex whose entry in `zones` names an exit
    takes only ways that lead to that exit.
    """
    cells, leaves = floor.cells, len(agenda.times) >> 1
    for vertex in range(len(cells)):
        cell = cells[vertex]
        floor.potential[vertex], cell.dx, cell.dy = math.inf, cell.normal_x, cell.normal_y
        cell.exit = cell.own_exit
    while agenda.times[1] < math.inf:
        vertex = agenda.slots[1]
        floor.potential[vertex], is_done[vertex] = agenda.times[1], True
        schedule(agenda, vertex, math.inf)
        for edge in range(floor.firsts[vertex], floor.firsts[vertex + 1]):
            other, exit = floor.edges[edge].neighbour, cells[vertex].exit
            if is_done[other] or NOWHERE < zones[other] != exit:
                continue
            best, dx, dy = _way_by(floor, floor.corners[edge].twin, cells[other].cost)
            if best < agenda.times[leaves + other]:
                cells[other].dx, cells[other].dy, cells[other].exit = dx, dy, exit
                schedule(agenda, int(other), best)

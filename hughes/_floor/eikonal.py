"""The eikonal equation |grad phi| = c, for the potential phi and the walking direction.

A vertex x takes the best straight way to a point y on the ring of its neighbours, at its own cost:

    phi(x) = min over y of c(x) |y - x| + phi(y),

with phi linear along each side of the ring. This is the Hopf-Lax update of Bornemann and Rasch
(2006). The best way ends at the best neighbour, or on one of the two sides that meet there.

In a crowd, that update alone makes the explicit scheme unstable. A ripple across the stream adds
up along each way, so the directions flutter and the crowd slows, by more on a finer mesh. So the
sweep blends in the mean of the ways that the flux itself takes. That is the upwind finite-volume
form of d . grad phi = -c. It is exact for a linear phi, and it damps the ripples.
"""

import math
from typing import Any

import numpy as np

from hughes._arrays import BoolArray, IntArray
from hughes._floor.state import NOWHERE, FloorState, half_edges
from hughes._jit import entry_point, kernel
from hughes._rules.agenda import Agenda, schedule

_TIGHT = 0.3  # spacings


@kernel
def _way_across(floor: FloorState, side: Any, cost: float) -> tuple[float, float, float]:
    """Return the potential of the best way to a triangle's far side, and its direction times c.

    With phi rising by s for each unit along that side, the way meets it at the angle whose cosine
    is -s / c. The potential is infinite if that point lies beyond the side's ends.
    """
    corner, start = floor.corners[side], floor.potential[floor.edges[side].neighbour]
    rise = (floor.potential[corner.opposite] - start) * corner.reciprocal
    across = math.sqrt(abs(cost * cost - rise * rise))
    best = start + rise * corner.foot + across * corner.height
    is_within = (cost * corner.least_slope < rise) & (rise < cost * corner.most_slope)
    x, y = across * corner.uy - rise * corner.ux, -across * corner.ux - rise * corner.uy
    return best if is_within else math.inf, x, y


@kernel
def _way_by(floor: FloorState, edge: Any, cost: float, level: float) -> tuple[float, float, float]:
    """Return the potential and the direction of the best way along a half-edge or beside it.

    It takes no triangle whose third vertex lay above the `level` before this pass. It works out all
    three ways, because a branch here would be mispredicted every other time.
    """
    corner, half_edge = floor.corners[edge], floor.edges[edge]
    best = floor.potential[half_edge.neighbour] + cost * half_edge.length
    scale = cost / half_edge.length
    x = scale * (corner.height * corner.uy - corner.foot * corner.ux)
    y = scale * (-corner.height * corner.ux - corner.foot * corner.uy)
    left, left_x, left_y = _way_across(floor, edge, cost)
    right, right_x, right_y = _way_across(floor, corner.before, cost)
    if level < math.inf:
        left = left if floor.previous[corner.opposite] <= level else math.inf
        right = right if floor.previous[floor.edges[corner.before].neighbour] <= level else math.inf
    x, y, best = left_x if left < best else x, left_y if left < best else y, min(best, left)
    x, y, best = right_x if right < best else x, right_y if right < best else y, min(best, right)
    return best, x / cost, y / cost


@kernel
def _best_edge(floor: FloorState, vertex: int, cost: float, level: float) -> tuple[Any, bool]:
    """Return the best half-edge to a neighbour that lay below the `level`, and whether any did."""
    least, chosen = math.inf, half_edges(floor, vertex).start
    for edge in half_edges(floor, vertex):
        other = floor.edges[edge].neighbour
        along = floor.potential[other] + cost * floor.edges[edge].length
        if level < math.inf and floor.previous[other] >= level:
            continue
        chosen, least = edge if along < least else chosen, min(least, along)
    return chosen, least < math.inf


@kernel
def _excess_along_flow(floor: FloorState, vertex: int, best: float, dx: float, dy: float) -> float:
    """Return by how much the ways that the flux takes cost more than the best one, on average.

    Each excess is limited, so that a neighbour in a queue or beyond a ridge has little say. The
    mean takes away at most half of the shortest way, so that the potential has no false minimum.
    """
    cost, total, width = np.float64(floor.headings[vertex].cost), 0.0, 1e-300
    for edge in half_edges(floor, vertex):
        face, half_edge = floor.faces[edge], floor.edges[edge]
        ahead, weight = dx * face.edge_x + dy * face.edge_y, max(dx * face.x + dy * face.y, 0.0)
        excess, most = (
            floor.potential[half_edge.neighbour] + cost * ahead - best,
            0.5 * cost * abs(ahead),
        )
        total += weight * min(max(excess, -most), most)
        width += weight
    return max(total / width, -0.5 * cost * float(floor.headings[vertex].depth))


@kernel
def sweep(floor: FloorState) -> None:
    """Make one Gauss-Seidel pass in the order of the potential, which follows a slow change.

    Two close vertices, as at the tip of a thin wall, could each rest on the other's old value while
    all round them rises. They would then draw people in for good. So a vertex in such a tight spot
    looks only to the neighbours that lay below it.
    """
    potential, edges, tight = floor.potential, floor.edges, _TIGHT * floor.clock[0].spacing
    for vertex in range(len(potential)):
        floor.previous[vertex] = potential[vertex]
    for vertex in floor.order:
        heading = floor.headings[vertex]
        if heading.exit == NOWHERE:
            return
        cost, level = np.float64(heading.cost), math.inf
        chosen, is_found = half_edges(floor, vertex).start, False
        if heading.depth < tight:
            level = floor.previous[vertex]
            chosen, is_found = _best_edge(floor, vertex, cost, level)
        if not is_found:
            chosen, _ = _best_edge(floor, vertex, cost, math.inf)
        best, dx, dy = _way_by(floor, chosen, cost, level)
        exit = floor.headings[edges[chosen].neighbour].exit
        if heading.blend > 0:
            best += heading.blend * _excess_along_flow(floor, vertex, best, dx, dy)
        if heading.penalty <= best:
            best, dx, dy, exit = (
                heading.penalty,
                floor.normals[vertex, 0],
                floor.normals[vertex, 1],
                heading.own_exit,
            )
        potential[vertex], heading.dx, heading.dy, heading.exit = best, dx, dy, exit


@kernel
def _height(floor: FloorState, vertex: int) -> float:
    """Return the potential above that of the vertex's exit, or -1 if it has no exit."""
    exit = floor.headings[vertex].exit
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
    headings, leaves = floor.headings, len(agenda.times) >> 1
    for vertex in range(len(headings)):
        heading = headings[vertex]
        floor.potential[vertex], heading.dx, heading.dy = (
            math.inf,
            floor.normals[vertex, 0],
            floor.normals[vertex, 1],
        )
        heading.exit = heading.own_exit
    while agenda.times[1] < math.inf:
        vertex = agenda.slots[1]
        floor.potential[vertex], is_done[vertex] = agenda.times[1], True
        schedule(agenda, vertex, math.inf)
        for edge in half_edges(floor, vertex):
            other, exit = floor.edges[edge].neighbour, headings[vertex].exit
            if is_done[other] or NOWHERE < zones[other] != exit:
                continue
            best, dx, dy = _way_by(
                floor, floor.twins[edge], np.float64(headings[other].cost), math.inf
            )
            if best < agenda.times[leaves + other]:
                headings[other].dx, headings[other].dy, headings[other].exit = dx, dy, exit
                schedule(agenda, int(other), best)

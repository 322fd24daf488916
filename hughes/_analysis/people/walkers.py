"""Named walkers, who go the crowd's way at the lesser of their own speed and the crowd's."""

import math
from typing import NamedTuple

import numpy as np

from hughes._analysis.people.counts import CumulativeCounts, between_rows, step_into
from hughes._analysis.people.parcels import Frames
from hughes._arrays import BoolArray, FloatArray, Records
from hughes._by_reference import by_reference
from hughes._jit import entry_point, kernel, new_records
from hughes._model.problem import Problem
from hughes._model.smoke import speed_in_smoke
from hughes._rules.laws import flow_at
from hughes._rules.line import LEFT, NONE, RIGHT, Laws, distinct_fluxes, flux_of, new_laws, new_line
from hughes._rules.starts import ways_of

_in_smoke = kernel(speed_in_smoke)
_THIN = 1e-9  # of the jam density


class Walk:
    free_speed: float
    t: float  # at first, the delay
    until: float  # it is followed no longer
    x: float
    stretch: int  # NONE if it starts on a point, until it has left that
    zone: int  # whose air it breathes
    is_waiting: bool  # in a forecourt that it has entered from the junction
    point: int  # on which it stands, or NONE
    exit: int  # NONE until it is out
    moved_at: float  # for the last time
    dose: float
    distance: float
    time_lost: float


class Gate:
    """When a point's door and its exit are open."""

    opens_at: float
    closes_at: float
    exit: int  # or NONE
    exit_opens_at: float
    exit_closes_at: float


@by_reference
class Ground(NamedTuple):
    stretches: Records
    laws: Laws
    gates: Records
    shares: FloatArray  # by the end of a stretch, and by time: of those who leave a place by it
    are_carried: BoolArray  # by stretch
    is_fridolf: bool
    extinction: FloatArray  # by zone, half way to the next time
    bins: int  # So many bins of the density map are taken as one.


def ground_of(problem: Problem, counts: CumulativeCounts, of_ends: FloatArray, bins: int) -> Ground:
    """Return what walkers need to know of the facility. `of_ends` holds the logged shares of the
    ways.
    """
    gates, points = new_records(Gate, len(counts.x), closes_at=math.inf, exit=NONE), problem.points
    for door in problem.doors:
        if points[point := min(int(points.searchsorted(door.at)), len(points) - 1)] == door.at:
            gates[point].opens_at, gates[point].closes_at = door.opens_at, door.closes_at
    for number, exit in enumerate(problem.exits):
        gate = gates[points.searchsorted(exit.at)]
        gate.exit, gate.exit_opens_at, gate.exit_closes_at = number, exit.opens_at, exit.closes_at
    shares = np.zeros((counts.nodes.first_door, len(counts.t)))
    if (ways := ways_of(problem, line := new_line(problem, False, 1))) is not None:
        shares[2 * ways.ends["stretch"] + (ways.ends["away"] == LEFT)] = of_ends
    middles = (counts.t[:-1] + counts.t[1:]) / 2
    return Ground(
        stretches=line.stretches,
        laws=new_laws(distinct_fluxes(problem, is_fine=False)),
        gates=gates,
        shares=shares,
        are_carried=problem.are_carried,
        is_fridolf=bool(problem.smoke and problem.smoke.is_fridolf),
        extinction=np.array(
            [0 * middles, *(zone.air.extinction(middles) for zone in problem.zones)]
        ),
        bins=bins,
    )


def walk(
    problem: Problem, counts: CumulativeCounts, ground: Ground, until: FloatArray, frames: Frames
) -> Records:
    """Return each walker's walk. It ends at their own time in `until`, or when the counts do."""
    at = np.array([walker.at for walker in problem.walkers])
    before = problem.points.searchsorted(at, side="right") - 1
    is_on_point = problem.points[before] == at
    walks = new_records(
        Walk,
        len(at),
        free_speed=[walker.free_speed for walker in problem.walkers],
        t=[walker.delay for walker in problem.walkers],
        until=until.clip(max=counts.t[-1]),
        x=at - problem.span[0],
        stretch=np.where(is_on_point, NONE, before),
        zone=[problem.zone_at(x) for x in at],
        point=np.where(is_on_point, before, NONE),
        exit=NONE,
    )
    for number in range(len(walks)):
        path = frames.x[number] if len(frames.x) else np.zeros(0)
        take_walk(counts, ground, walks[number], frames.interval, path)
    return walks


@entry_point
def take_walk(
    counts: CumulativeCounts, ground: Ground, walk: Walk, interval: float, path: FloatArray
) -> None:
    """Walk one walker. `path` gets the position at every `interval`."""
    delay, row, frame, walk.t = walk.t, 0, 0, 0.0
    while walk.t < walk.until:
        while counts.t[row + 1] <= walk.t:
            row += 1
        t, x, end = walk.t, walk.x, min(counts.t[row + 1], walk.until)
        if t >= delay and walk.point != NONE:
            end = _leave_point(counts, ground, walk, row, end)
            x = walk.x
        if walk.exit != NONE:
            break
        if t < delay:
            walk.t = min(delay, end)
        elif walk.point != NONE:
            walk.t, walk.time_lost = end, walk.time_lost + (end - t)
        else:
            _step(counts, ground, walk, row, end)
        doses = counts.doses[walk.zone]
        walk.dose += between_rows(counts, doses, row, walk.t) - between_rows(counts, doses, row, t)
        while frame < len(path) and frame * interval < walk.t:
            path[frame] = x + (walk.x - x) * (frame * interval - t) / (walk.t - t)
            frame += 1
    if frame < len(path):
        path[frame] = walk.x


@kernel
def _nearest_row(counts: CumulativeCounts, row: int, t: float) -> int:
    return row + int(2 * t > counts.t[row] + counts.t[row + 1])


@kernel
def _leave_point(
    counts: CumulativeCounts, ground: Ground, walk: Walk, row: int, end: float
) -> float:
    """Leave a point by an open exit, or by the way that most people take. Return when to look
    again.
    """
    gate, nodes, t = ground.gates[walk.point], counts.nodes, walk.t
    is_open = gate.opens_at <= t < gate.closes_at
    if is_open and gate.exit != NONE and gate.exit_opens_at <= t < gate.exit_closes_at:
        walk.exit = gate.exit
        return end
    best, greatest, node = NONE, -1.0, nodes.of_points[walk.point]
    nearest = _nearest_row(counts, row, t)
    for index in range(nodes.first_channels[node], nodes.first_channels[node + 1]):
        channel = nodes.channels[index]
        stretch, side = channel >> 1, channel & 1
        if channel >= nodes.first_door or ground.stretches[stretch].holding == 0:
            continue
        other = ground.gates[stretch + side]
        is_through = is_open and other.opens_at <= t < other.closes_at
        is_free = is_through or walk.stretch in (NONE, stretch)
        leads_away = counts.turns[stretch, nearest] == counts.x[stretch + side]
        if is_free and leads_away and ground.shares[channel, nearest] > greatest:
            best, greatest = channel, ground.shares[channel, nearest]
    if best != NONE:
        step_into(counts, walk, best >> 1, best & 1)
        walk.point = NONE
        return end
    for opening in (gate.opens_at, gate.exit_opens_at):
        end = min(end, opening) if opening > t else end
    return end


@kernel
def _step(counts: CumulativeCounts, ground: Ground, walk: Walk, row: int, end: float) -> None:
    """Move a walker by at most half a bin, at the lesser of their own speed and the crowd's."""
    number, t = walk.stretch, walk.t
    stretch, low, high = ground.stretches[number], counts.x[number], counts.x[number + 1]
    first, bins = counts.marks[number], counts.marks[number + 1] - counts.marks[number]
    own = min(int((walk.x - low) / (high - low) * bins), bins - 1) // ground.bins * ground.bins
    start, stop = first + own, first + min(own + ground.bins, bins)
    before, after = counts.filled[row], counts.filled[row + 1]
    share = ((t + end) / 2 - counts.t[row]) / (counts.t[row + 1] - counts.t[row])
    density = (1 - share) * (before[stop] - before[start]) + share * (after[stop] - after[start])
    r = min(density / (stop - start) / stretch.jam_density, 1.0)
    extinction = ground.extinction[counts.zones[number], row]
    crowd = _in_smoke(ground.is_fridolf, stretch.free_speed, extinction)
    alone = min(_in_smoke(ground.is_fridolf, walk.free_speed, extinction), crowd)
    if ground.are_carried[number]:
        alone = crowd = stretch.free_speed
    if r > _THIN:
        crowd *= flow_at(flux_of(ground.laws, stretch.law), r) / r
    speed, turn = (
        min(alone, crowd) * (crowd > _THIN),
        counts.turns[number, _nearest_row(counts, row, t)],
    )
    direction = LEFT if walk.x < turn or turn == high else RIGHT
    to_go = walk.x - low if direction == LEFT else high - walk.x
    way = min(speed * (end - t), 0.5 * (high - low) / bins, to_go)
    walk.t = end if way == speed * (end - t) else min(t + way / speed, end)
    walk.x, walk.distance = walk.x + direction * way, walk.distance + way
    walk.time_lost += max(walk.t - t - way / alone, 0.0)
    if way > 0:
        walk.moved_at = walk.t
    if way == to_go:
        walk.point = number + int(direction == RIGHT)
        walk.x = counts.x[walk.point]

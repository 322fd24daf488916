"""Named walkers, who go the crowd's way at the lesser of their own speed and the crowd's."""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, Records
from hughes._jit import entry_point, kernel, new_records
from hughes._model.problem import Problem
from hughes._model.smoke import speed_in_smoke
from hughes._people.film import Film, between_rows
from hughes._people.parcels import Frames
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


class Ground(NamedTuple):
    stretches: Records
    laws: Laws
    gates: Records
    shares: FloatArray  # by the end of a stretch, and by time: of those who leave a place by it
    is_fridolf: bool
    extinction: FloatArray  # by zone, half way to the next time
    bins: int  # of the film, that are taken as one


def ground_of(problem: Problem, film: Film, of_ends: FloatArray, bins: int) -> Ground:
    """`of_ends` holds the census's shares of the ends of a network's chains."""
    gates, points = new_records(Gate, len(film.x), closes_at=math.inf, exit=NONE), problem.points
    for door in problem.doors:
        if points[point := min(int(points.searchsorted(door.at)), len(points) - 1)] == door.at:
            gates[point].opens_at, gates[point].closes_at = door.opens_at, door.closes_at
    for number, exit in enumerate(problem.exits):
        gate = gates[points.searchsorted(exit.at)]
        gate.exit, gate.exit_opens_at, gate.exit_closes_at = number, exit.opens_at, exit.closes_at
    shares = np.zeros((film.nodes.first_door, len(film.t)))
    if (ways := ways_of(problem, line := new_line(problem, False, 1))) is not None:
        shares[2 * ways.ends["stretch"] + (ways.ends["away"] == LEFT)] = of_ends
    middles = (film.t[:-1] + film.t[1:]) / 2
    return Ground(
        stretches=line.stretches,
        laws=new_laws(distinct_fluxes(problem, is_fine=False)),
        gates=gates,
        shares=shares,
        is_fridolf=bool(problem.smoke and problem.smoke.is_fridolf),
        extinction=np.array(
            [0 * middles, *(zone.air.extinction(middles) for zone in problem.zones)]
        ),
        bins=bins,
    )


def walk(
    problem: Problem, film: Film, ground: Ground, until: FloatArray, frames: Frames
) -> Records:
    """Each walker's walk, which ends at their own time in `until`, or with the film."""
    at = np.array([walker.at for walker in problem.walkers])
    before = problem.points.searchsorted(at, side="right") - 1
    is_on_point = problem.points[before] == at
    walks = new_records(
        Walk,
        len(at),
        free_speed=[walker.free_speed for walker in problem.walkers],
        t=[walker.delay for walker in problem.walkers],
        until=until.clip(max=film.t[-1]),
        x=at - problem.span[0],
        stretch=np.where(is_on_point, NONE, before),
        point=np.where(is_on_point, before, NONE),
        exit=NONE,
    )
    numbers = {zone.air: number for number, zone in enumerate(problem.zones, start=1)}
    for number, walker in enumerate(problem.walkers):
        air = problem.air_at(walker.at)
        path = frames.x[number] if len(frames.x) else np.zeros(0)
        take_walk(film, ground, walks[number], numbers[air] if air else 0, frames.interval, path)
    return walks


@entry_point
def take_walk(
    film: Film, ground: Ground, walk: Walk, zone: int, interval: float, path: FloatArray
) -> None:
    """From the air of that `zone`. `path` gets the position at every `interval`."""
    delay, row, frame, walk.t = walk.t, 0, 0, 0.0
    while walk.t < walk.until:
        while film.t[row + 1] <= walk.t:
            row += 1
        t, x, end = walk.t, walk.x, min(film.t[row + 1], walk.until)
        if t >= delay and walk.point != NONE:
            end = _leave_point(film, ground, walk, row, end)
            x = walk.x
        if walk.exit != NONE:
            break
        zone = zone if walk.stretch == NONE else film.zones[walk.stretch]
        if t < delay:
            walk.t = min(delay, end)
        elif walk.point != NONE:
            walk.t, walk.time_lost = end, walk.time_lost + (end - t)
        else:
            _step(film, ground, walk, row, end)
        doses = film.doses[zone]
        walk.dose += between_rows(film, doses, row, walk.t) - between_rows(film, doses, row, t)
        while frame < len(path) and frame * interval < walk.t:
            path[frame] = x + (walk.x - x) * (frame * interval - t) / (walk.t - t)
            frame += 1
    if frame < len(path):
        path[frame] = walk.x


@kernel
def _nearest_row(film: Film, row: int, t: float) -> int:
    return row + int(2 * t > film.t[row] + film.t[row + 1])


@kernel
def _leave_point(film: Film, ground: Ground, walk: Walk, row: int, end: float) -> float:
    """By an open exit, or by the way that most people take. Return when to look again."""
    gate, nodes, t = ground.gates[walk.point], film.nodes, walk.t
    is_open = gate.opens_at <= t < gate.closes_at
    if is_open and gate.exit != NONE and gate.exit_opens_at <= t < gate.exit_closes_at:
        walk.exit = gate.exit
        return end
    best, greatest, node = NONE, -1.0, nodes.of_points[walk.point]
    nearest = _nearest_row(film, row, t)
    for index in range(nodes.first_channels[node], nodes.first_channels[node + 1]):
        channel = nodes.channels[index]
        stretch, side = channel >> 1, channel & 1
        if channel >= nodes.first_door or ground.stretches[stretch].holding == 0:
            continue
        other = ground.gates[stretch + side]
        is_through = is_open and other.opens_at <= t < other.closes_at
        is_free = is_through or walk.stretch in (NONE, stretch)
        leads_away = film.turns[stretch, nearest] == film.x[stretch + side]
        if is_free and leads_away and ground.shares[channel, nearest] > greatest:
            best, greatest = channel, ground.shares[channel, nearest]
    if best != NONE:
        walk.stretch, walk.x, walk.point = best >> 1, film.x[(best >> 1) + (best & 1)], NONE
        return end
    for opening in (gate.opens_at, gate.exit_opens_at):
        end = min(end, opening) if opening > t else end
    return end


@kernel
def _step(film: Film, ground: Ground, walk: Walk, row: int, end: float) -> None:
    """By at most half a bin."""
    number, t = walk.stretch, walk.t
    stretch, low, high = ground.stretches[number], film.x[number], film.x[number + 1]
    first, bins = film.marks[number], film.marks[number + 1] - film.marks[number]
    own = min(int((walk.x - low) / (high - low) * bins), bins - 1) // ground.bins * ground.bins
    start, stop = first + own, first + min(own + ground.bins, bins)
    before, after = film.filled[row], film.filled[row + 1]
    share = ((t + end) / 2 - film.t[row]) / (film.t[row + 1] - film.t[row])
    density = (1 - share) * (before[stop] - before[start]) + share * (after[stop] - after[start])
    r = min(density / (stop - start) / stretch.jam_density, 1.0)
    extinction = ground.extinction[film.zones[number], row]
    crowd = _in_smoke(ground.is_fridolf, stretch.free_speed, extinction)
    alone = min(_in_smoke(ground.is_fridolf, walk.free_speed, extinction), crowd)
    if r > _THIN:
        crowd *= flow_at(flux_of(ground.laws, stretch.law), r) / r
    speed, turn = (
        min(alone, crowd) * (crowd > _THIN),
        film.turns[number, _nearest_row(film, row, t)],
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
        walk.x = film.x[walk.point]

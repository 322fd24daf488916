"""A network's places and chains as tables, and Hughes' choice of way among them.

A place's onward cost phi is what it takes to get out from there. Each way j that leaves it costs
theta_j = C_j + phi of its far end, and

    sum_j max(0, phi - theta_j) = indifference

gives phi, and each way's share of those who leave. That is the upwind eikonal equation on a graph.
"""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray, IntArray, Records, starts_of
from hughes._jit import entry_point, kernel, new_records, subroutine
from hughes._model.network.layout import NetworkProblem
from hughes._rules.agenda import Agenda, new_agenda, schedule
from hughes._rules.line import LEFT, RIGHT, Line, Stream

#: The flow of a chain, or of a leg, whose curve is not parked at an end.
BOTH_WAYS = 0


class PlaceState:
    first_end: int
    last_end: int
    first_room: int
    last_room: int
    indifference: float
    penalty: float  # of an exit that people head for, else infinite
    has_fixed_shares: bool
    onward: float  # phi
    is_settled: bool


class End:
    """Where a chain meets a place."""

    place: int
    chain: int
    other: int  # the chain's other end
    point: int
    stretch: int
    away: int  # the direction of those who leave the place here
    is_way: bool
    theta: float  # infinite while it is no way, or its far end is not settled
    chosen: float  # its share of those who leave the place
    share: float  # that the place now follows
    demand: float  # of those who walk toward the place
    supply: float  # for those who leave it
    flow: float


class ChainState:
    left_end: int
    right_end: int
    is_free: bool  # its curve follows the cost
    parked: int  # the direction in which all walk, with the curve on an end; or BOTH_WAYS
    cost: float  # C
    seen: float  # C, lagging by the reaction time


class Ways(NamedTuple):
    places: Records
    ends: Records  # by place
    chains: Records
    order: IntArray  # of the places, by their onward cost
    frontier: Agenda
    streams: Records
    reaction_time: float


def new_ways(problem: NetworkProblem, line: Line) -> Ways:
    network, count = problem.network, len(problem.network.places)
    places = np.array([chain.ends for chain in problem.chains]).ravel()
    points = problem.points.searchsorted([chain.span for chain in problem.chains]).ravel()
    line.points["place"][points] = places
    by_place = places.argsort(kind="stable")
    numbers, is_right = by_place.argsort(), by_place & 1
    first_ends = places[by_place].searchsorted(np.arange(count + 1))
    first_rooms = starts_of(place.rooms for place in network.places)
    first_rooms += len(problem.rooms) - len(problem.room_places)
    return Ways(
        places=new_records(
            PlaceState,
            count,
            first_end=first_ends[:-1],
            last_end=first_ends[1:],
            first_room=first_rooms[:-1],
            last_room=first_rooms[1:],
            indifference=[network.indifference * network.is_junction(n) for n in range(count)],
        ),
        ends=new_records(
            End,
            len(places),
            place=places[by_place],
            chain=by_place >> 1,
            other=numbers[by_place ^ 1],
            point=points[by_place],
            stretch=points[by_place] - is_right,
            away=np.where(is_right, LEFT, RIGHT),
        ),
        chains=new_records(
            ChainState, len(problem.chains), left_end=numbers[::2], right_end=numbers[1::2]
        ),
        order=np.arange(count, dtype=np.int64),
        frontier=new_agenda(1 << count.bit_length()),
        streams=new_records(Stream, int(np.diff(first_ends + first_rooms).max())),
        reaction_time=problem.reaction_time,
    )


def by_chain(ways: Ways, field: str) -> FloatArray:
    """A row for each chain, with this field of its left end and of its right one."""
    return np.asarray(
        ways.ends[field][np.column_stack((ways.chains["left_end"], ways.chains["right_end"]))]
    )


@entry_point
def choose_at_once(ways: Ways) -> None:
    choose_ways(ways, math.inf)


@subroutine
def choose_ways(ways: Ways, dt: float) -> None:
    """Renew the onward costs and the chosen shares, a time `dt` after the last, by fast marching.

    Places are settled from the cheapest up, as by Dijkstra. A way to a dearer place gets no share,
    so those that are settled are all that matter.
    """
    places, ends, frontier = ways.places, ways.ends, ways.frontier
    kept = math.exp(-dt / ways.reaction_time) if ways.reaction_time > 0 else 0.0
    for chain in ways.chains:
        chain.seen = chain.cost + kept * (chain.seen - chain.cost)
    for end in ends:
        end.theta = math.inf
    for number in range(len(places)):
        place = places[number]
        place.onward, place.is_settled = place.penalty, False
        if place.penalty < math.inf:
            schedule(frontier, number, place.penalty)
    count = 0
    while frontier.times[1] < math.inf:
        number = frontier.slots[1]
        place = places[number]
        schedule(frontier, number, math.inf)
        place.is_settled, ways.order[count], count = True, number, count + 1
        for index in range(place.first_end, place.last_end):
            way = ends[ends[index].other]
            behind = places[way.place]
            if way.is_way and not behind.is_settled:
                way.theta = ways.chains[way.chain].seen + place.onward
                if way.theta < behind.onward:
                    behind.onward = _onward_cost(behind, ends)
                    schedule(frontier, way.place, behind.onward)
    for number in range(len(places)):
        place = places[number]
        if not place.is_settled:
            ways.order[count], count = number, count + 1
        if not place.has_fixed_shares:
            _share_out(place, ends)


@kernel
def _onward_cost(place: PlaceState, ends: Records) -> float:
    if place.has_fixed_shares:
        dearest = 0.0
        for index in range(place.first_end, place.last_end):
            dearest = max(dearest, ends[index].theta if ends[index].is_way else 0.0)
        return dearest
    least, rise = _water_level(place, ends)
    return least + rise


@kernel
def _water_level(place: PlaceState, ends: Records) -> tuple[float, float]:
    """The least theta, and phi less that. Kept apart, because a jam's cost swamps the second."""
    least, rise = math.inf, place.indifference
    for index in range(place.first_end, place.last_end):
        least = min(least, ends[index].theta)
    while rise > 0 and least < math.inf:
        total, count = place.indifference, 0
        for index in range(place.first_end, place.last_end):
            if ends[index].theta - least < rise:
                total, count = total + (ends[index].theta - least), count + 1
        if total / count >= rise:
            break
        rise = total / count
    return least, rise


@kernel
def _share_out(place: PlaceState, ends: Records) -> None:
    least, rise = _water_level(place, ends)
    is_taken = least == math.inf
    for index in range(place.first_end, place.last_end):
        end = ends[index]
        if place.indifference > 0 and end.theta < math.inf:
            end.chosen = max(rise - (end.theta - least), 0.0) / place.indifference
        else:
            end.chosen = 1.0 if end.theta == least and not is_taken else 0.0
            is_taken |= end.theta == least


@kernel
def called_for(ways: Ways, chain: ChainState) -> int:
    """All walk away from an end that has a share. With none, it is BOTH_WAYS."""
    if ways.ends[chain.left_end].chosen > 0:
        return RIGHT
    return LEFT if ways.ends[chain.right_end].chosen > 0 else BOTH_WAYS


@kernel
def toll_of(ways: Ways, chain: ChainState) -> float:
    """The onward cost at the chain's left end, less that at its right one."""
    left, right = ways.ends[chain.left_end], ways.ends[chain.right_end]
    return float(ways.places[left.place].onward - ways.places[right.place].onward)


def carried_on(ways: Ways, people: FloatArray) -> FloatArray:
    """Where those who are at each place end up, if the shares stay as they are."""
    ends, arrived = ways.ends, people.tolist()
    rank = ways.order.argsort()
    used = ends[ends["share"] > 0]
    used = used[(-rank[used["place"]]).argsort(kind="stable")]
    goals = ends["place"][used["other"]].tolist()
    for place, goal, share in zip(
        used["place"].tolist(), goals, used["share"].tolist(), strict=True
    ):
        arrived[goal] += share * arrived[place]
    return np.where(np.isin(np.arange(len(people)), used["place"]), 0.0, arrived)

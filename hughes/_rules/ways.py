"""A network's places and chains as tables, and Hughes' choice of way among them.

A place's onward cost phi is what it takes to get out from there. Each way j that leaves it has its
own cost C_j, and costs theta_j = C_j + phi of its far end in all. With the indifference delta,

    phi = min_j theta_j,    weight_j = max(0, 1 - (theta_j - phi) / min(delta, C_j)).

Those who leave the place take the ways in proportion to their weights. A way with a weight leads to
a place of lower phi, so nobody walks in a loop. A place that is no junction has delta = 0, and
everyone takes its first best way.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hughes._arrays import FloatArray, IntArray, Records, grouped, starts_of
from hughes._by_reference import by_reference
from hughes._jit import entry_point, kernel, new_records, subroutine
from hughes._model.network.layout import NetworkProblem
from hughes._rules.agenda import Agenda, new_agenda, schedule
from hughes._rules.line import LEFT, RIGHT, Line, Stream

#: The walking direction of a chain or a stretch whose curve is not parked on an end.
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
    cost: float  # C, of the whole chain for those who enter it here
    seen: float  # C, lagging by the reaction time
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


@by_reference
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
    places = problem.chain_ends.ravel()
    points = problem.points.searchsorted(problem.chain_spans).ravel()
    line.points["place"][points] = places
    by_place, first_ends = grouped(places, np.arange(len(places)), count)
    numbers, is_right = by_place.argsort(), by_place & 1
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


def by_chain(ways: Ways, field: str) -> NDArray[Any]:
    """Return a row for each chain, with this field of its left end and of its right one."""
    return np.asarray(
        ways.ends[field][np.column_stack((ways.chains["left_end"], ways.chains["right_end"]))]
    )


@entry_point
def choose_at_once(ways: Ways) -> None:
    choose_ways(ways, math.inf)


@subroutine
def choose_ways(ways: Ways, dt: float) -> None:
    """Renew the onward costs and the chosen shares, a time `dt` after the last.

    This is Dijkstra's algorithm, which settles the places from the cheapest up. A way to a dearer
    place gets no share, so only the ways to settled places matter.
    """
    places, ends, frontier = ways.places, ways.ends, ways.frontier
    kept = math.exp(-dt / ways.reaction_time) if ways.reaction_time > 0 else 0.0
    for end in ends:
        end.seen, end.theta = end.cost + kept * (end.seen - end.cost), math.inf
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
                way.theta = way.seen + place.onward
                if way.theta < behind.onward:
                    is_fixed = behind.has_fixed_shares
                    behind.onward = _dearest_way(behind, ends) if is_fixed else way.theta
                    schedule(frontier, way.place, behind.onward)
    for number in range(len(places)):
        place = places[number]
        if not place.is_settled:
            ways.order[count], count = number, count + 1
        if not place.has_fixed_shares:
            _share_out(place, ends)


@kernel
def _dearest_way(place: PlaceState, ends: Records) -> float:
    dearest = 0.0
    for end in ends[place.first_end : place.last_end]:
        dearest = max(dearest, end.theta if end.is_way else 0.0)
    return dearest


@kernel
def _share_out(place: PlaceState, ends: Records) -> None:
    total = 0.0
    for end in ends[place.first_end : place.last_end]:
        band = min(place.indifference, end.seen)
        if end.theta == math.inf:
            end.chosen = 0.0
        elif band > 0:
            end.chosen = max(1.0 - (end.theta - place.onward) / band, 0.0)
        else:
            end.chosen = 1.0 if end.theta == place.onward and total == 0 else 0.0
        total += end.chosen
    for end in ends[place.first_end : place.last_end]:
        end.chosen = end.chosen / total if total > 0 else 0.0


@kernel
def set_costs(ways: Ways, chain: ChainState, leftward: float, rightward: float) -> None:
    """Note what it costs to walk through a whole chain in each direction."""
    ways.ends[chain.right_end].cost, ways.ends[chain.left_end].cost = leftward, rightward


@kernel
def called_for(ways: Ways, chain: ChainState) -> int:
    """Return the direction in which the shares send everyone along a chain, or BOTH_WAYS."""
    if ways.ends[chain.left_end].chosen > 0:
        return RIGHT
    return LEFT if ways.ends[chain.right_end].chosen > 0 else BOTH_WAYS


@kernel
def cost_offset_of(ways: Ways, chain: ChainState) -> float:
    """Return the onward cost at the chain's left end, less that at its right end."""
    left, right = ways.ends[chain.left_end], ways.ends[chain.right_end]
    return float(ways.places[left.place].onward - ways.places[right.place].onward)


def carried_on(ways: Ways, people: FloatArray) -> FloatArray:
    """Return where the `people` at each place end up, if the shares stay as they are."""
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

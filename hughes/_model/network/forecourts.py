"""The room that a junction gives to those who wait for one of its ways.

Without it a queue would belong to no door, and nobody could walk past it. A forecourt is no floor
of its own: its people really stand in the corridor or the room that they came from.
"""

from dataclasses import replace

import numpy as np

from hughes._model.network.parts import OWN_EXIT, Corridor, Network, Place
from hughes._model.piecewise import PiecewiseLinear, steps
from hughes._model.problem import Section
from hughes._model.speed_laws import SpeedLaw

FORECOURT = 1.0  # its length in m, or a third of a shorter corridor

_SAME_PLACE = 1e-6  # m


def with_forecourts(network: Network, law: SpeedLaw) -> Network:
    """An exit at a junction moves to the end of a corridor of its own. These follow the user's."""
    widths = [_width_at(network, place) for place in range(len(network.places))]
    corridors = [
        _widened(corridor, widths[corridor.ends[0]], widths[corridor.ends[1]])
        for corridor in network.corridors
    ]
    places, exits = list(network.places), list(network.exits)
    for index, number in enumerate(network.exits):
        place, width = places[number], widths[number]
        if width is not None:
            shares = {len(corridors) if c == OWN_EXIT else c: s for c, s in place.shares.items()}
            places[number], exits[index] = replace(place, exit=None, shares=shares), len(places)
            width = max(width, _most_to_exit(network, number) / law.max_flow)
            section = Section((0.0, FORECOURT), width, law)
            nobody = steps(np.array(section.span), np.zeros(1))
            corridors.append(
                Corridor(f"{place.name} (exit)", (number, len(places)), (section,), nobody)
            )
            places.append(Place(place.name, place.position, exit=place.exit))
    return Network(tuple(places), tuple(corridors), tuple(exits), network.indifference)


def _most_to_exit(network: Network, number: int) -> float:
    """Return the lesser of an exit's capacity and the flow that can reach its junction."""
    place, flows = network.places[number], []
    for index, side in network.ends_at[number]:
        corridor = network.corridors[index]
        if side or not corridor.is_one_way:
            flows.append(corridor.sections[-side].max_flow)
    coming = sum(flows) + sum(room.capacity for room in place.rooms)
    return min(coming, place.exit.capacity) if place.exit else 0.0


def depth_in(length: float) -> float:
    """Return the depth of a forecourt in a corridor of this length."""
    return min(FORECOURT, length / 3)


def _outer_end(corridor: Corridor, side: int) -> float:
    x = corridor.span[side] + (1 - 2 * side) * depth_in(corridor.length)
    if len(corridor.sections) == 1 and not corridor.doors and not corridor.rooms:
        return x
    known = [
        *(section.span[0] for section in corridor.sections),
        *(door.at for door in corridor.doors),
        *(edge for room in corridor.rooms for edge in room.span),
    ]
    return next((other for other in known if abs(other - x) < _SAME_PLACE), x)


def width_at_end(corridor: Corridor, side: int) -> float:
    """Return the corridor's greatest width as drawn, where a forecourt at this end would lie."""
    if len(corridor.sections) == 1:
        return corridor.sections[0].width
    start, end = sorted((corridor.span[side], _outer_end(corridor, side)))
    return max(s.width for s in corridor.sections if s.span[0] < end and s.span[1] > start)


def widest_at(network: Network, number: int) -> float:
    """Return the width of a place's widest corridor, by which a junction's forecourts are sized."""
    ends = ((network.corridors[index], side) for index, side in network.ends_at[number])
    return max(
        (one.junction_widths or (None, None))[side] or width_at_end(one, side) for one, side in ends
    )


def _width_at(network: Network, number: int) -> float | None:
    """Return the width of the place's forecourts, if it is a junction."""
    if not network.is_junction(number):
        return None
    place, widest = network.places[number], widest_at(network, number)
    count = len(network.ends_at[number]) + (place.exit is not None)
    area = widest**2 / 2 if place.area is None else place.area / count
    return max(area / FORECOURT, widest)


def _widened(corridor: Corridor, at_from: float | None, at_to: float | None) -> Corridor:
    """It keeps its people per length. A door at an end moves to the forecourt's outer end."""
    if at_from is None and at_to is None:
        return corridor
    start, end = corridor.span
    low = start if at_from is None else _outer_end(corridor, 0)
    high = end if at_to is None else _outer_end(corridor, 1)
    sections, thinning = [], []
    for section in corridor.sections:
        for first, last, width in ((start, low, at_from), (low, high, None), (high, end, at_to)):
            span = max(first, section.span[0]), min(last, section.span[1])
            if span[0] < span[1]:
                sections.append(Section(span, max(width or 0, section.width), section.speed_law))
                thinning.append(section.width / sections[-1].width)
    moved = {start: low, end: high}
    return corridor._replace(
        sections=tuple(sections),
        crowd=_thinned(corridor.crowd, [section.span[0] for section in sections], thinning),
        doors=tuple(door._replace(at=moved.get(door.at, door.at)) for door in corridor.doors),
    )


def _thinned(crowd: PiecewiseLinear, joints: list[float], factors: list[float]) -> PiecewiseLinear:
    """Multiply a crowd by the factor that holds from each joint on."""
    if len(crowd.first) == 1 and crowd.first[0] == crowd.last[0]:
        return steps(np.array([*joints, crowd.edges[1]]), crowd.first * factors)
    edges, first, last = crowd.refined(np.union1d(crowd.edges, joints))
    own = np.array(factors)[np.searchsorted(joints, edges[:-1], side="right") - 1]
    return PiecewiseLinear(edges, first * own, last * own)

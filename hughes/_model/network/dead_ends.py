"""Empty dead ends, which must change nothing for anyone.

A corridor is an empty dead end if nobody starts in it or beyond it, and no exit lies beyond it.
Such corridors are cut loose, so that they make no junction and widen no forecourt.
"""

from collections.abc import Collection
from dataclasses import replace

from hughes._model.network.parts import Network, Place


def empty_dead_ends(network: Network, walkers_places: Collection[int]) -> frozenset[int]:
    """Return their numbers, by Tarjan's depth-first search for cut vertices from each exit."""
    is_needed = _needed_places(network, walkers_places)
    found: dict[int, int] = {}  # by place: its rank in the search
    highest: dict[int, int] = {}  # the lowest rank that a corridor from its subtree reaches
    beyond: set[int] = set()
    for root in (place for place in network.exits if place not in found):
        highest[root] = found[root] = len(found)
        path, met = [(root, iter(network.ends_at[root]))], [root]
        while path:
            place, ends = path[-1]
            if (end := next(ends, None)) is not None:
                far = network.corridors[end[0]].ends[1 - end[1]]
                if far not in found:
                    highest[far] = found[far] = len(found)
                    path.append((far, iter(network.ends_at[far])))
                    met.append(far)
                highest[place] = min(highest[place], found[far])
            elif path.pop() and path:
                parent = path[-1][0]
                highest[parent] = min(highest[parent], highest[place])
                is_needed[parent] |= is_needed[place]
                if highest[place] >= found[parent] and not is_needed[place]:
                    while place not in beyond:
                        beyond.add(met.pop())
    return frozenset(number for place in beyond for number, _ in network.ends_at[place])


def _needed_places(network: Network, walkers_places: Collection[int]) -> list[bool]:
    """Mark the exits, the places where anyone starts, and the ends of corridors that are in use."""
    is_needed = [place.exit is not None or bool(place.rooms) for place in network.places]
    sent_into = {way for place in network.places for way, share in place.shares.items() if share}
    for place in walkers_places:
        is_needed[place] = True
    for number, corridor in enumerate(network.corridors):
        if corridor.rooms or number in sent_into or corridor.crowd.peak() > 0:
            is_needed[corridor.ends[0]] = is_needed[corridor.ends[1]] = True
    return is_needed


def cut_loose(network: Network, dead_ends: Collection[int]) -> Network:
    """Give these corridors places of their own. An exit keeps one corridor, if it has no other."""
    places, corridors = list(network.places), list(network.corridors)
    lone = (network.ends_at[place] for place in network.exits)
    kept = {ends[0] for ends in lone if all(number in dead_ends for number, _ in ends)}
    for number in sorted(dead_ends):
        ends = list(corridors[number].ends)
        for side, place in enumerate(ends):
            if (number, side) not in kept:
                ends[side] = len(places)
                places.append(Place(places[place].name, places[place].position))
        corridors[number] = corridors[number]._replace(ends=(ends[0], ends[1]))
    return replace(network, places=tuple(places), corridors=tuple(corridors))

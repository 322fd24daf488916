"""From the keys of a network to its places and corridors."""

import math
from dataclasses import replace

import numpy as np

from hughes._errors import BadValueError, KeyPath, shown
from hughes._model.delays import later
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import OWN_EXIT, Corridor, Network, Place
from hughes._model.network.routes import Reach
from hughes._model.problem import Door, Room
from hughes._readers import limits
from hughes._readers.values import distinct_names, key_name
from hughes._scenario.building.crowd import build_crowd, build_curve
from hughes._scenario.building.facility import FacilityBuilder, Laws, build_exit, build_room
from hughes._scenario.building.lengths import Extent, extent_of, in_space
from hughes._scenario.building.refusals import Names, leaves
from hughes._scenario.building.storeys import Expansion
from hughes._scenario.keys.crowd import GroupKeys
from hughes._scenario.keys.network import SHARES, CorridorGroupKeys, NetworkCorridorKeys, PlaceKeys
from hughes._wording import and_more

_SHARES_SLACK = 0.011  # so that three times 0.33 will do

_FILLING = CorridorGroupKeys.model_construct()  # a group that fills its corridor
_MOST_NAMED = 8
_NO_WAY = "have no way to any exit; add a corridor or an exit, or check which corridors are one_way"


class NetworkBuilder:
    def __init__(self, expansion: Expansion, laws: Laws, keeps_short_stairs: bool) -> None:
        self.keeps_short_stairs = keeps_short_stairs
        self.keys = keys = expansion.keys
        self.laws, self.listed, self.shifts = laws, keys.corridors or {}, expansion.shifts
        self.flights = {one for well in expansion.building.stairs.values() for one in well.values()}
        self.extents: dict[str, Extent] = {}
        if not self.listed:
            fix = "add one, like lobby: {from: street, to: hall, width: 3}"
            raise BadValueError(f"is empty; {fix}", "corridors")
        ends = (end for corridor in self.listed.values() for end in corridor.ends())
        given = (
            keys.places
            if keys.places is not None
            else dict.fromkeys(distinct_names(ends), PlaceKeys())
        )
        self.places = [
            Place(name, in_space(place.at) if place.at else None, place.area)
            for name, place in given.items()
        ]
        self.names = Names(given, "place")
        self.groups: dict[KeyPath, float] = {}
        #: The key of some people in each corridor, or at each place, that has any.
        self.first_people: dict[tuple[str, int], KeyPath] = {}
        self.corridors = [
            self._corridor(number, *item) for number, item in enumerate(self.listed.items())
        ]
        if sum(corridor.length for corridor in self.corridors) > limits.LONGEST_NETWORK:
            message = f"are longer in all than the limit of {limits.LONGEST_NETWORK / 1000:,.0f} km"
            raise BadValueError(f"{message}; check the places' unit", "corridors")

    def network(self) -> Network:
        self._add_rooms()
        exits = tuple(
            self.names.number(name, ("exits", name)) for name in self.keys.exits.by_name()
        )
        if not exits:
            example = f"exits: {{{self.places[0].name}: {{door_width: 1.2}}}}"
            raise BadValueError(f"there is no exit; name its place, like {example}", "exits")
        bare = Network(tuple(self.places), tuple(self.corridors), exits, 0.0)
        for (kind, number), path in self.first_people.items():
            if kind == "place" and not bare.ends_at[number]:
                fault = f"no corridor leads from {shown(self.places[number].name)}"
                raise BadValueError(
                    f"{fault}, so its people have no way to any exit; add one", *path
                )
        self._add_exits(bare)
        self._add_shares(bare)
        self._check_room_doors(bare)
        indifference = self.keys.turning_curve.indifference or 0.0
        return Network(tuple(self.places), tuple(self.corridors), exits, indifference)

    def people(self) -> float:
        parts: list[Place | Corridor] = [*self.places, *self.corridors]
        rooms = (room for part in parts for room in part.rooms)
        return math.fsum([*self.groups.values(), *(room.people for room in rooms)])

    def walkers_places(self) -> set[int]:
        """Return where walkers start, or their corridors' ends. Unknown names are refused later."""
        if not self.keys.walkers:
            return set()
        places = {key_name(place.name): (n,) for n, place in enumerate(self.places)}
        corridors = {key_name(corridor.name): corridor.ends for corridor in self.corridors}
        return {
            place
            for walker in self.keys.walkers
            for place in (
                places.get(key_name(str(walker.at)), ())
                if walker.corridor is None
                else corridors.get(key_name(walker.corridor), ())
            )
        }

    def _corridor(self, number: int, name: str, given: NetworkCorridorKeys) -> Corridor:
        path = ("corridors", name)
        first, second = (
            self.names.number(end, (*path, key))
            for key, end in zip(("from", "to"), given.ends(), strict=True)
        )
        if first == second:
            message = "is the place `from` too; for a loop, add a place half way and two corridors"
            raise BadValueError(message, *path, "to")
        ends = self.places[first], self.places[second]
        extent = extent_of(given, *ends, path, name in self.flights)
        self.extents[name] = extent._replace(is_lengthened=not self.keeps_short_stairs)
        span = 0.0, self.extents[name].length
        facility = FacilityBuilder(self.keys, self.laws, given, span, path)
        doors = facility.doors(given.doors or ())
        if given.escalator is not None:
            doors = (Door(span[0], given.escalator.capacity), *doors)
        rooms = tuple(self._shifted(room, path) for room in facility.rooms(given.rooms or ()))
        groups: dict[KeyPath, GroupKeys] = {
            (*path, "crowd", n): group for n, group in enumerate(given.crowd or ())
        }
        if given.people or given.density:
            groups[path] = _FILLING.model_copy(
                update={"people": given.people, "density": given.density}
            )
        crowd = build_crowd(self.keys, groups, facility.sections)
        self.groups |= crowd.people
        counts = crowd.people | {
            (*path, "rooms", n): room.people for n, room in enumerate(given.rooms or ())
        }
        if any(counts.values()):
            self.first_people["corridor", number] = next(key for key in counts if counts[key])
        curve = None
        if given.turning_curve is not None:
            curve = build_curve(
                given.turning_curve, span, (*path, "turning_curve"), leaves(span, path)
            )
        return Corridor(
            name=name,
            ends=(first, second),
            sections=facility.sections,
            crowd=crowd.density,
            doors=doors,
            rooms=rooms,
            is_one_way=bool(given.one_way or given.escalator),
            curve=curve,
            bends=tuple(map(in_space, given.via or ())),
            junction_widths=given.junction_widths,
        )

    def _shifted(self, room: Room, path: KeyPath) -> Room:
        shift = self.shifts.get(path)
        return room._replace(delay=later(room.delay, shift)) if shift else room

    def _add_rooms(self) -> None:
        if sum(len(room.places()) for room in self.keys.rooms) > limits.CORRIDORS:
            raise BadValueError(
                f"has more than the limit of {limits.CORRIDORS:,} rooms; join some", "rooms"
            )
        rooms: dict[int, list[Room]] = {}
        for index, given in enumerate(self.keys.rooms):
            room = self._shifted(build_room(self.keys, given, ("rooms", index)), ("rooms", index))
            for name in given.places():
                number = self.names.number(str(name), ("rooms", index, "at"))
                rooms.setdefault(number, []).append(room)
                self.first_people.setdefault(("place", number), ("rooms", index, "at"))
        for number, own in rooms.items():
            self.places[number] = replace(self.places[number], rooms=tuple(own))

    def _add_exits(self, bare: Network) -> None:
        for number, (name, given) in zip(
            bare.exits, self.keys.exits.by_name().items(), strict=True
        ):
            place, ends = self.places[number], bare.ends_at[number]
            if given.at is not None:
                message = "belongs to a line; a network's exit lies at the place that names it"
                raise BadValueError(f"{message}, so remove it", "exits", name, "at")
            if not ends:
                raise BadValueError(
                    "no corridor leads there; add one, or remove the exit", "exits", name
                )
            (corridor, side), *others = ends
            across = (
                math.inf
                if others or place.rooms
                else self.corridors[corridor].sections[-side].width
            )
            exit = build_exit(self.keys, name, given, 0.0, across)._replace(name=place.name)
            self.places[number] = replace(place, exit=exit)

    def _add_shares(self, bare: Network) -> None:
        for name, given in (self.keys.turning_curve.shares or {}).items():
            path = (*SHARES, name)
            number = self.names.number(name, path)
            place, ends = self.places[number], bare.ends_at[number]
            if place.exit is not None and len(ends) + bool(place.rooms) < 2:
                raise BadValueError(
                    "is an exit at a corridor's end, where all leave; remove it", *path
                )
            ways = {self.corridors[corridor].name: corridor for corridor, _ in ends}
            if place.exit is not None:
                ways.setdefault("exit", OWN_EXIT)
            names, numbers = Names(ways, "way from here called"), list(ways.values())
            shares = {
                numbers[names.number(way, (*path, way))]: share for way, share in given.items()
            }
            if abs((total := sum(shares.values())) - 1) > _SHARES_SLACK:
                raise BadValueError(f"add up to {total:.4g}; make them add up to 1", *path)
            for corridor, side in ends:
                way = self.corridors[corridor]
                if side and way.is_one_way and shares.get(corridor):
                    message = "is one way toward this place; remove the share, or its one_way"
                    raise BadValueError(message, *path, way.name)
            self.places[number] = replace(
                place, shares={way: s / total for way, s in shares.items()}
            )

    def _check_room_doors(self, bare: Network) -> None:
        """At a dead end a room is as at a line's wall. Any other end has ways of its own."""
        for number, corridor in enumerate(self.corridors):
            for side, end in enumerate(corridor.ends):
                place = self.places[end]
                touching = [
                    room for room in corridor.rooms if room.span[side] == corridor.span[side]
                ]
                if touching and (place.exit is not None or len(bare.ends_at[end]) > 1):
                    message = (
                        f"a room's door touches the place {shown(place.name)}; move it along, or "
                        f"list it under the scenario's own rooms with at: {place.name}"
                    )
                    raise BadValueError(message, "corridors", corridor.name, "rooms")
                if at_wall := tuple(room for room in touching if room.span[0] == room.span[1]):
                    self.places[end] = replace(place, rooms=(*place.rooms, *at_wall))
                    along = tuple(room for room in corridor.rooms if room.span != at_wall[0].span)
                    self.corridors[number] = corridor = corridor._replace(rooms=along)


def check_reach(
    problem: NetworkProblem, first_people: dict[tuple[str, int], KeyPath]
) -> str | None:
    """Refuse people who would have no way out even with all doors open.

    Return a sentence on any empty parts that reach no exit.
    """
    reach, network = Reach(problem), problem.network
    reach.spread(
        network.exits, np.array([[True, not chain.is_one_way] for chain in problem.chains])
    )
    cut_off = _cut_off(problem, reach)
    chain_of = {number: chain for chain in problem.chains for number in chain.corridors}
    for (kind, number), path in first_people.items():
        if kind == "place" and not reach.is_reached[number]:
            name = shown(network.places[number].name)
            raise BadValueError(f"the people at {name} {_NO_WAY}. {cut_off}", *path)
        if kind == "corridor" and not reach.is_reached[chain_of[number].ends[1]]:
            raise BadValueError(f"these people {_NO_WAY}. {cut_off}", *path)
    for number in reach.overruled[:1]:
        place = network.places[number]
        followed = {
            problem.chains[chain].corridors[-side]
            for chain, side in reach.ends_at[number]
            if reach.shares[chain, side] > 0
        }
        way = next(way for way, share in place.shares.items() if share > 0 and way not in followed)
        message = (
            "sends people round in a loop, or where there is no way on to an exit; make it 0, or "
            "change the shares beyond it"
        )
        raise BadValueError(message, *SHARES, place.name, network.corridors[way].name)
    return cut_off


def _cut_off(problem: NetworkProblem, reach: Reach) -> str | None:
    chains = (chain for chain in problem.chains if not reach.is_reached[chain.ends[1]])
    numbers = sorted(number for chain in chains for number in chain.corridors)
    corridors = problem.network.corridors
    names = [shown(corridors[n].name) for n in numbers if n not in problem.dead_ends]
    return f"No exit can be reached from {and_more(names, _MOST_NAMED)}" if names else None

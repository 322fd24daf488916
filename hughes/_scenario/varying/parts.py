"""The parts of a facility, as the changes of keys that widen each, or take it away."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np

from hughes._errors import KeyPath, ScenarioError, dotted
from hughes._model.network.forecourts import widest_at, width_at_end
from hughes._readers.network.found import USUAL_STEPS
from hughes._readers.point_table import PointTable
from hughes._scenario.interface import (
    building_of,
    changed,
    model_of,
    network_of,
    people_in_groups,
    spelt_out,
    written_path,
)
from hughes._scenario.keys.facility import ENDS, ExitKeys, OpeningKeys, RoomKeys
from hughes._scenario.keys.network import NetworkCorridorKeys
from hughes._scenario.keys.storeys import EXCEPT
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names
from hughes._wording import the_exit

Changes = dict[KeyPath, Any]
_Room = tuple[KeyPath, RoomKeys, tuple[str, ...]]  # with the corridor along which it lies

#: By how much a part is widened. A floor's error would hide what a tenth does.
WIDER, WIDER_ON_A_FLOOR = 0.1, 0.5


class Part(NamedTuple):
    name: str
    changes: Changes
    corridors: tuple[str, ...] = ()  # of a network, in which it lies

    @property
    def kind(self) -> str:
        """The noun of its name, such as stair, exit or door."""
        words = self.name.split()
        return "exit" if "exit" in words[1:3] or not words[1:] else words[1]


def exits_lost(scenario: Scenario) -> list[Part]:
    names = (exit.name for exit in model_of(scenario).exits)
    return [Part(name, {("exits", name, "closes_at"): 0}) for name in names]


def stairs_lost(scenario: Scenario) -> list[Part]:
    building = building_of(scenario)
    wells = building.stairs if building else {}
    well_of = {flight: name for name, flights in wells.items() for flight in flights.values()}
    parts = []
    for number, (name, keys) in enumerate((spelt_out(scenario).corridors or {}).items()):
        whole = [network_of(scenario).given.corridors[number].span]
        spans = whole if keys.stairs or keys.escalator else []
        if spans := spans or [section.span for section in keys.sections or () if section.stairs]:
            parts.append(Part(well_of.get(name, name), blocked(name, keys, spans[0]), (name,)))
    return _joined(parts)


def blocked(name: str, keys: NetworkCorridorKeys, span: tuple[float, float]) -> Changes:
    """Return the changes that shut a corridor half way along a `span`.

    Those who stand in it get off at either end, so it is no longer one way, and an escalator stops.
    """
    at = sum(span) / 2
    others = (door.model_dump(exclude_none=True) for door in keys.doors or () if door.at != at)
    changes: dict[str, Any] = {"doors": [*others, {"at": at, "closes_at": 0}]}
    changes |= {"one_way": False} if keys.one_way else {}
    changes |= {"escalator": None, "stairs": USUAL_STEPS} if keys.escalator else {}
    return {("corridors", name, key): value for key, value in changes.items()}


def widenings(scenario: Scenario) -> list[Part]:
    """Equal rooms are one part, and so is the same part of each storey."""
    keys, unit = spelt_out(scenario), unit_names(scenario.units).length
    parts = [
        Part(f"the {name} exit" if name in ("left", "right") else f"the exit {name}", wider)
        for name, exit in keys.exits.by_name().items()
        if (wider := _wider(exit, ("exits", name)))
    ]
    corridors: Mapping[str, Any] = keys.corridors or {}
    rooms: list[_Room] = [(("rooms", n), room, ()) for n, room in enumerate(keys.rooms)]
    if keys.corridors is None:
        own = [Part("the corridor", {("corridor", "width"): _times(keys.corridor.width)})]
        own += _within(keys.corridor, ("corridor",), keys.doors, (), "", unit)
        parts += (_holding(part, _side_exits_held(scenario)) for part in own)
    titles, held = _titles(scenario), _forecourts_held(scenario) if corridors else {}
    for name, corridor in corridors.items():
        path = ("corridors", name)
        own = [Part(titles[name], {(*path, "width"): _times(corridor.width)})]
        if corridor.escalator is not None:
            own[0].changes[*path, "escalator", "capacity"] = _times(corridor.escalator.capacity)
        own += _within(
            corridor, path, corridor.doors or (), path, f" in {titles[name].split(' ', 2)[2]}", unit
        )
        parts += (_holding(part, held.get(name, {}))._replace(corridors=(name,)) for part in own)
        rooms += (
            ((*path, "rooms", n), room, (name,)) for n, room in enumerate(corridor.rooms or ())
        )
    parts += _room_doors(scenario, rooms)
    return [part._replace(changes=_as_written(scenario, part.changes)) for part in _joined(parts)]


def floor_widenings(scenario: Scenario) -> list[Part]:
    """Widen each exit's line about its middle. An exit with a shape has only its capacity."""
    parts = []
    for name, exit in scenario.exits.by_name().items():
        changes = _wider(exit, path := ("exits", name), WIDER_ON_A_FLOOR)
        if (width := width_of(exit)) is not None:
            changes[*path, "width"] = _times(width, WIDER_ON_A_FLOOR)
            changes |= _shift_to_fit(scenario, exit, path, changes, WIDER_ON_A_FLOOR * width / 2)
        parts.append(Part(the_exit(name), changes))
    for number, room in enumerate(scenario.rooms):
        changes = _wider(room, ("rooms", number), WIDER_ON_A_FLOOR)
        parts.append(Part(f"the door of room {number + 1}", changes))
    return [part for part in parts if part.changes]


def _shift_to_fit(
    scenario: Scenario, exit: ExitKeys, path: KeyPath, changes: Changes, step: float
) -> Changes:
    """Return the shift, if any, by which a widened exit stays clear of a corner."""
    first, *_, last = np.array(exit.line)
    along = step * (last - first) / (math.dist(first, last) or 1)
    for side in (0, 1, -1):
        shift = (side * along + (exit.shift or 0.0)).round(9).tolist()
        moved: Changes = {(*path, "shift"): shift} if side else {}
        with suppress(ScenarioError):
            changed(scenario, changes | moved)
            return moved
    return {}


def width_of(exit: ExitKeys) -> float | None:
    """Return the clear width of a floor's exit, if it is a line."""
    return exit.width or sum(starmap(math.dist, pairwise(exit.line or ()))) or None


def _holding(part: Part, held: Changes) -> Part:
    """Add the changes that hold the forecourts, if this part widens a floor and not a door."""
    is_floor = any(key[-1] == "width" for key in part.changes)
    return part._replace(changes=part.changes | held) if is_floor else part


def _side_exits_held(scenario: Scenario) -> Changes:
    """Return the change that keeps the forecourts of a line with walk_past at their size."""
    if not spelt_out(scenario).runs_as_network():
        return {}
    network = network_of(scenario).given
    sides = [n for n in network.exits if network.places[n].name not in ENDS]
    widths = [widest_at(network, place) for place in sides]
    return {("corridor", "junction_widths"): widths} if widths else {}


def _forecourts_held(scenario: Scenario) -> dict[str, Changes]:
    """Return, by corridor, the change that keeps its junctions' forecourts at their size.

    They grow with the widest corridor, which is only a convention, and would pass for a saving.
    """
    problem = network_of(scenario)
    corridors = problem.given.corridors
    at_junctions = set(problem.forecourts.corridors.tolist())
    return {
        one.name: {
            ("corridors", one.name, "junction_widths"): [width_at_end(one, 0), width_at_end(one, 1)]
        }
        for number, one in enumerate(corridors)
        if number in at_junctions and one.junction_widths is None
    }


def _times(value: float, by: float = WIDER) -> float:
    return float(f"{(1 + by) * value:.12g}")


def _wider(opening: OpeningKeys | RoomKeys, path: KeyPath, by: float = WIDER) -> Changes:
    """A capacity stands for a width that is not known."""
    key = "capacity" if opening.capacity is not None else "door_width"
    value = getattr(opening, key)
    if isinstance(value, PointTable):
        return {(*path, key): [[t, _times(capacity, by)] for t, capacity in value]}
    return {} if value is None else {(*path, key): _times(value, by)}


def _titles(scenario: Scenario) -> dict[str, str]:
    titles = {}
    for name, keys in (spelt_out(scenario).corridors or {}).items():
        *before, kind, own = written_path(scenario, ("corridors", name))
        noun = "escalator" if keys.escalator else "stair" if kind == "stairs" else "corridor"
        titles[name] = f"the {noun} {own}"
        titles[name] += " on every storey" * (bool(before) and kind != "stairs")
    return titles


def _within(
    corridor: Any, path: KeyPath, doors: Any, doors_path: KeyPath, of: str, unit: str
) -> Iterator[Part]:
    for number, section in enumerate(corridor.sections or ()):
        start, end = section.span
        kind = "stairs" if section.stairs else "section"
        name = f"the {kind} from {amount(start)} to {amount(end, unit)}"
        width = _times(section.width or corridor.width)
        yield Part(name + of, {(*path, "sections", number, "width"): width})
    for number, door in enumerate(doors):
        at = f"`{door.at}`" if isinstance(door.at, str) else amount(door.at, unit)
        if wider := _wider(door, (*doors_path, "doors", number)):
            yield Part(f"the door at {at}{of}", wider)


def _room_doors(scenario: Scenario, rooms: list[_Room]) -> Iterator[Part]:
    alike: dict[str, list[_Room]] = {}
    for item in rooms:
        alike.setdefault(item[1].model_dump_json(exclude={"at"}), []).append(item)
    for own in alike.values():
        count, key = (
            sum(len(room.places()) for _, room, _ in own),
            written_path(scenario, own[0][0]),
        )
        name = "the door of the room" if count == 1 else f"the doors of {count} rooms"
        for path, room, corridors in own:
            yield Part(f"{name} ({dotted(key)})", _wider(room, path), corridors)


def _joined(parts: list[Part]) -> list[Part]:
    """Join the parts that have the same name."""
    every: dict[str, Part] = {}
    for name, changes, corridors in parts:
        known = every.get(name, Part(name, {}))
        every[name] = Part(name, known.changes | changes, known.corridors + corridors)
    return list(every.values())


def _as_written(scenario: Scenario, changes: Changes) -> Changes:
    """Rewrite changes to spelt-out keys. Where storeys differ, each gets a change of its own."""
    if scenario.storeys is None or not scenario.storeys.exceptions():
        return {written_path(scenario, path): value for path, value in changes.items()}
    return {_of_its_storey(scenario, path): value for path, value in changes.items()}


def _of_its_storey(scenario: Scenario, path: KeyPath) -> KeyPath:
    written = written_path(scenario, path)
    if written[0] != EXCEPT[0]:
        return path
    keys = spelt_out(scenario)
    name = path[1] if path[0] == "corridors" else keys.rooms[int(path[1])].places()[0]
    key = written[3:] if written[:2] == EXCEPT else written[1:]
    return (*EXCEPT, str(name).rpartition("-")[2], dotted(key))


def with_the_same_people(scenario: Scenario, changes: Changes) -> Changes:
    """A crowd that is given by its density would grow with its corridor, so it is thinned."""
    before, keys = people_in_groups(scenario), spelt_out(scenario)
    groups: dict[KeyPath, Any] = {("crowd", n): group for n, group in enumerate(keys.crowd)}
    for name, corridor in (keys.corridors or {}).items():
        groups["corridors", name] = corridor
        groups |= {("corridors", name, "crowd", n): g for n, g in enumerate(corridor.crowd or ())}
    by_density = [path for path in before if before[path] and groups[path].people is None]
    if not by_density or not any(str(path[-1]).split(".")[-1] == "width" for path in changes):
        return changes
    after, thinned = people_in_groups(changed(scenario, changes)), dict[KeyPath, Any]()
    for path in (path for path in by_density if not math.isclose(before[path], after[path])):
        group, ratio = groups[path], before[path] / after[path]
        if getattr(group, "values", None) is not None:
            thinned[*path, "values"] = [density * ratio for density in group.values]
        elif isinstance(group, NetworkCorridorKeys) or group.points is None:
            thinned[*path, "density"] = group.density * ratio
        else:
            thinned[*path, "points"] = group.points.array * (1, ratio)
    return changes | {_of_its_storey(scenario, path): value for path, value in thinned.items()}

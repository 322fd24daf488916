"""From the keys of one storey to those of every place, corridor and room of a building."""

from collections.abc import Iterator, Mapping
from typing import Any

from hughes._errors import BadValueError, KeyPath, dotted, shown
from hughes._model.network.parts import Building
from hughes._readers import limits
from hughes._readers.values import distinct_names, key_name
from hughes._scenario.building.refusals import Names
from hughes._scenario.keys.defaults import resolve
from hughes._scenario.keys.facility import StairKeys
from hughes._scenario.keys.network import NetworkCorridorKeys, PlaceKeys
from hughes._scenario.keys.overrides import apply_changes
from hughes._scenario.keys.parsing import validate
from hughes._scenario.keys.paths import parse_key
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.keys.storeys import EXCEPT, TOP, FlightKeys, StoreysKeys

# Copying these is ten times as quick as constructing.
_FLIGHT, _STEPS = NetworkCorridorKeys.model_construct(), StairKeys.model_construct()
_OF_THE_WHOLE = ("count", "delay_step", EXCEPT[1])


class Expansion:
    """`keys` are those of the same network with no `storeys`."""

    def __init__(self, keys: ScenarioKeys) -> None:
        self.keys, self.building = keys, Building([], {}, {})
        self.origins: dict[KeyPath, KeyPath] = {}  # where each added part was written
        self.shifts: dict[KeyPath, float] = {}  # of the delays in each added room or corridor
        if keys.storeys is None:
            return
        self.places, self.corridors = dict(keys.places or {}), dict(keys.corridors or {})
        self.rooms, self.level = list(keys.rooms), 0.0
        self.own = {
            (kind, key_name(name)): name
            for kind in ("places", "corridors")
            for name in vars(keys)[kind] or ()
        }
        storeys = keys.storeys
        _check_size(storeys)
        for number in range(1, storeys.count + 1):
            self._add_storey(storeys, number)
        parts = {"places": self.places, "corridors": self.corridors, "rooms": tuple(self.rooms)}
        try:
            self.keys = resolve(keys.model_copy(update=parts | {"storeys": None}))
        except BadValueError as error:
            raise self.as_written(error) from None

    def written(self, path: KeyPath) -> KeyPath:
        return (*self.origins.get(path[:2], path[:2]), *path[2:])

    def as_written(self, error: BadValueError) -> BadValueError:
        return BadValueError(str(error), *self.written(error.path))

    def _add_storey(self, storeys: StoreysKeys, number: int) -> None:
        storey, changed = _with_exceptions(storeys, number)

        def origin(kind: str, name: str | int) -> KeyPath:
            own = (key for path, key in changed.items() if path[1:3] in ((kind,), (kind, name)))
            return next(((*EXCEPT, key, kind, name) for key in own), ("storeys", kind, name))

        ends = (end for corridor in storey.corridors.values() for end in corridor.ends())
        places = storey.places or dict.fromkeys(
            distinct_names((*ends, *storey.stairs)), PlaceKeys()
        )
        names, listed = Names(places, "place on a storey called"), list(places)
        below, self.level, step = self.level, self.level + storey.height, storeys.delay_step or 0.0
        shift = step * (number - 1) if step > 0 else -step * (storeys.count - number)

        def place_of(name: str, path: KeyPath) -> str:
            return listed[names.number(name, path)]

        for name, place in places.items():
            self._add(
                "places", f"{name}-{number}", _raised(place, self.level), origin("places", name)
            )
        for name, corridor in storey.corridors.items():
            path = origin("corridors", name)
            ends_here = zip(("from", "to"), corridor.ends(), strict=True)
            moved: dict[str, Any] = {
                key: f"{place_of(end, (*path, key))}-{number}" for key, end in ends_here
            }
            moved["via"] = corridor.via and tuple(_lifted(at, self.level) for at in corridor.via)
            self._add("corridors", f"{name}-{number}", corridor.model_copy(update=moved), path)
            self.shifts["corridors", f"{name}-{number}"] = shift
        for index, room in enumerate(storey.rooms):
            path = origin("rooms", index)
            at = tuple(f"{place_of(name, (*path, 'at'))}-{number}" for name in room.places())
            self.origins["rooms", len(self.rooms)], self.shifts["rooms", len(self.rooms)] = (
                path,
                shift,
            )
            self.rooms.append(room.model_copy(update={"at": at}))
        for key, flight in storey.stairs.items():
            name = place_of(key, path := origin("stairs", key))
            foot = f"{name}-{number - 1}"
            if number == 1 and ("places", key_name(foot)) not in self.own:
                self._add("places", foot, _raised(PlaceKeys(at=places[name].at), below), path)
            self._add(
                "corridors",
                f"{name}-stair-{number}",
                _flight(flight, f"{name}-{number}", foot, storey.height),
                path,
            )
            self.building.stairs.setdefault(name, {})[number] = f"{name}-stair-{number}"
        self.building.levels.append(self.level)
        self.building.storey_of.update({("place", f"{name}-{number}"): number for name in places})
        self.building.storey_of.update(
            {("corridor", f"{name}-{number}"): number for name in storey.corridors}
        )

    def _add(self, kind: str, name: str, keys: Any, origin: KeyPath) -> None:
        parts: dict[str, Any] = self.places if kind == "places" else self.corridors
        if (own := self.own.get((kind, key_name(name)))) is not None:
            message = (
                f"is the name of a storey's part; rename it, or change that under {dotted(EXCEPT)}"
            )
            raise BadValueError(message, kind, own)
        if name in parts:
            raise BadValueError(f"makes a second {shown(name)}; rename it", *origin)
        parts[name], self.origins[kind, name] = keys, origin


def _check_size(storeys: StoreysKeys) -> None:
    """Refuse too many parts before any is made."""
    along = (room for corridor in storeys.corridors.values() for room in corridor.rooms or ())
    for what, count, most in (
        ("corridors", len(storeys.corridors) + len(storeys.stairs), limits.CORRIDORS),
        ("places", len(storeys.places or ()), limits.PLACES),
        ("rooms", sum(len(room.places()) for room in storeys.rooms), limits.CORRIDORS),
        ("rooms along corridors", sum(len(room.places()) for room in along), limits.GROUPS),
    ):
        if storeys.count * count > most:
            raise BadValueError(
                f"makes more than the limit of {most:,} {what}; lower it", "storeys", "count"
            )


def _lifted(at: tuple[float, ...], level: float) -> tuple[float, ...]:
    return (*at[:2], level + sum(at[2:]))


def _raised(place: PlaceKeys, level: float) -> PlaceKeys:
    return place if place.at is None else place.model_copy(update={"at": _lifted(place.at, level)})


def _flight(flight: FlightKeys, top: str, foot: str, height: float) -> NetworkCorridorKeys:
    keys: dict[str, Any] = {
        key: vars(flight)[key] for key in ("width", "one_way", "people", "doors", "junction_widths")
    }
    steps = _STEPS.model_copy(update={key: vars(flight)[key] for key in StairKeys.model_fields})
    keys |= {"stairs": steps, "rise": -height, "length": flight.length}
    return _FLIGHT.model_copy(update=keys | {"from": top, "to": foot})


def _with_exceptions(storeys: StoreysKeys, number: int) -> tuple[StoreysKeys, dict[KeyPath, str]]:
    """Also return the keys that differ, and under which storey each is written."""
    changed: dict[KeyPath, str] = {}
    for key in [TOP] * (number == storeys.count) + [str(number)]:
        changes = dict(_flattened(storeys.exceptions().get(key, {}), "storeys"))
        for path in changes:
            if path[1] in _OF_THE_WHOLE:
                raise BadValueError(
                    "belongs to the whole building; remove it", *EXCEPT, key, path[1]
                )
        if changes:
            try:
                content = apply_changes({"units": "si", "storeys": storeys}, changes)
                storeys = validate(content).storeys or storeys
            except BadValueError as error:
                raise BadValueError(str(error), *EXCEPT, key, *error.path[1:]) from None
            changed |= dict.fromkeys(changes, key)
    return storeys, changed


def _flattened(keys: Mapping[str, Any], under: str) -> Iterator[tuple[KeyPath, Any]]:
    """A mapping changes only the keys that it holds. One that has `from` is a whole corridor."""
    for key, value in keys.items():
        path = parse_key(f"{under}.{key}")
        is_whole = (
            isinstance(value, Mapping)
            and len(path) == 3
            and ({"from", "at"} & value.keys() or not value)
        )
        if isinstance(value, Mapping) and not is_whole:
            yield from _flattened(value, f"{under}.{key}")
        else:
            yield path, value

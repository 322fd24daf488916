"""What a file gives a network. A row of a list and a feature of a map have the same flat keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hughes._errors import KeyPath
from hughes._scenario.reading.values import key_name

_OF_A_DOOR = ("door_width", "capacity", "opens_at", "closes_at")
#: The flat keys of a corridor and of a place.
CORRIDOR_KEYS = (
    "width",
    "length",
    "people",
    "density",
    "one_way",
    "riser",
    "tread",
    "door_at",
    *_OF_A_DOOR,
)
PLACE_KEYS = ("area", "exit", "people", "delay", "penalty", *_OF_A_DOOR)
#: A map's lines may also hold these as a scenario would.
NESTED_KEYS = ("stairs", "speed", "doors", "crowd", "rooms", "sections")

_NO = ("", "no", "false", "0", "0.0", "off", "n", "_")


@dataclass
class Found:
    places: dict[str, Any] = field(default_factory=dict)
    corridors: dict[str, Any] = field(default_factory=dict)
    exits: dict[str, Any] = field(default_factory=dict)
    rooms: list[Any] = field(default_factory=list)
    spots: dict[KeyPath, str] = field(default_factory=dict)  # the line or the feature of each
    notes: list[str] = field(default_factory=list)  # what is doubtful
    remark: str = ""  # on how it was read

    def add_corridor(
        self, name: str, ends: tuple[str, str], flat: Mapping[str, Any], spot: str
    ) -> None:
        keys = dict(zip(("from", "to"), ends, strict=True))
        self.corridors[name] = corridor = keys | _picked(
            flat, "width", "length", "people", "density", "via", *NESTED_KEYS
        )
        if is_yes(flat.get("one_way")):
            corridor["one_way"] = True
        if steps := _picked(flat, "riser", "tread"):
            corridor["stairs"] = steps
        if door := _picked(flat, *_OF_A_DOOR):
            corridor["doors"] = [
                *_as_list(flat.get("doors")),
                {"at": flat.get("door_at", "from"), **door},
            ]
        self.spots["corridors", name] = spot

    def add_place(
        self, name: str, at: list[float] | None, flat: Mapping[str, Any], spot: str
    ) -> None:
        """It may be there already. A ValueError says what is wrong with `flat`."""
        self.places[name] = self.places.get(name, {"at": at}) | _picked(flat, "area")
        self.spots.setdefault(("places", name), spot)
        is_exit, has_people = is_yes(flat.get("exit")), is_yes(flat.get("people"))
        if is_exit and has_people:
            raise ValueError(
                "is both an exit and a room, whose doors differ; list one of them in the scenario"
            )
        if is_exit and name in self.exits:
            raise ValueError(
                f"is a second exit at the place '{name}'; join them, or lower map.join"
            )
        if is_exit:
            self.exits[name], self.spots["exits", name] = (
                _picked(flat, *_OF_A_DOOR, "penalty"),
                spot,
            )
        elif has_people:
            self.spots["rooms", len(self.rooms)] = spot
            self.rooms.append({"at": name, **_picked(flat, "people", "delay", *_OF_A_DOOR)})
        elif unused := _picked(flat, *_OF_A_DOOR, "penalty"):
            raise ValueError(
                f"has a {next(iter(unused))}, but is no exit and no room; set its exit to yes"
            )


def is_yes(value: Any) -> bool:
    return value is not None and key_name(str(value)) not in _NO


def with_defaults(flat: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """A default gives way to a key that says the same thing otherwise."""
    rivals = (
        {"people", "density", "crowd"},
        {"door_width", "capacity"},
        {"speed", "stairs", "riser"},
    )
    outdated = {key for group in rivals if group & flat.keys() for key in group}
    return {key: value for key, value in defaults.items() if key not in outdated} | dict(flat)


def _picked(flat: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: flat[key] for key in keys if key in flat}


def _as_list(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


class Namer:
    """Gives each name once, numbering those that repeat."""

    def __init__(self) -> None:
        self.taken: set[str] = set()
        self.counts: dict[str, int] = {}

    def unique(self, wanted: str, is_numbered: bool = False) -> str:
        name = wanted
        while is_numbered or key_name(name) in self.taken:
            self.counts[wanted] = count = self.counts.get(wanted, 0 if is_numbered else 1) + 1
            name, is_numbered = f"{wanted}-{count}", False
        self.taken.add(key_name(name))
        return name

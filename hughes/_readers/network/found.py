"""What the records of a file give a network: corridors, places, exits and rooms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hughes._errors import KeyPath, ScenarioError
from hughes._readers import limits
from hughes._readers.network.records import FileRecord, Records, fault_at, items_of, says_no
from hughes._readers.values import key_name
from hughes._wording import and_more

#: The keys of a record that are not those of a corridor itself, but of its door or of its steps.
OF_A_DOOR = ("door_width", "capacity", "opens_at", "closes_at")
OF_STEPS = ("riser", "tread")
#: A map's lines, and the defaults, may hold these as a scenario would.
NESTED_KEYS = ("stairs", "speed", "escalator", "doors", "crowd", "rooms", "sections")
OF_A_CORRIDOR = ("width", "length", "people", "density", "one_way")
OF_AN_EXIT = (*OF_A_DOOR, "penalty")
OF_A_ROOM = ("people", "delay", *OF_A_DOOR)

USUAL_STEPS = {"riser": 0.18, "tread": 0.28}  # m; the SFPE Handbook's common 7 by 11 inches
HAS_USUAL_STEPS = (
    "has steps of no given size ({}), which are taken to have a riser of 0.18 m and a tread of "
    "0.28 m; set riser and tread"
)
HAS_LIFTS = "has lifts ({}), which are left out, as the model has none"

LONGEST_NAME = limits.NAME - 8  # with room for a number

STEPS = ("steps", "stair", "stairs", "staircase", "stairway", "escalator")
LIFTS = ("elevator", "lift")
_MAY_BE_GIVEN_ONCE = ("width", "length", "people", "density")  # for a way that is listed twice
#: The shares by which the two listings of one way may differ.
SLACK = {"length": 0.01, "people": 1e-10}
_MOST_NAMED = 8


@dataclass
class Found:
    origin: str
    places: dict[str, Any] = field(default_factory=dict)
    corridors: dict[str, Any] = field(default_factory=dict)
    exits: dict[str, Any] = field(default_factory=dict)
    rooms: list[Any] = field(default_factory=list)
    spots: dict[KeyPath, str] = field(default_factory=dict)  # the line or the feature of each
    notes: list[str] = field(default_factory=list)  # warnings
    remarks: list[str] = field(default_factory=list)  # on how it was read
    doubts: dict[str, list[str]] = field(default_factory=dict)  # the spots of each kind of warning
    lengths_from: dict[str, str] = field(default_factory=dict)  # by corridor, as in `LengthOrigin`
    times: dict[str, float] = field(default_factory=dict)  # that the file states, by corridor
    left_out: str = ""  # a sentence on the lines that are not walked

    def error(self, spot: str, message: str) -> ScenarioError:
        return fault_at(self.origin, spot, message)

    def doubt(self, sentence: str, spot: str) -> None:
        """Note a warning, in which {} stands for all the spots that get it."""
        self.doubts.setdefault(sentence, []).append(spot)

    def warnings(self) -> list[str]:
        listed = ((text, list(dict.fromkeys(spots))) for text, spots in self.doubts.items())
        return [*self.notes, *(text.replace("{}", and_more(own, 3)) for text, own in listed)]

    def account_for(self, what: str, *tables: Records) -> None:
        """Name all that is left in the records of these tables."""
        names, warnings = zip(*(table.left_out() for table in tables), strict=True)
        self.notes += (warning for own in warnings for warning in own)
        if unused := list(dict.fromkeys(name for own in names for name in own)):
            self.remarks.append(f"without its {what} {and_more(unused, _MOST_NAMED)}")

    def check_people(self, counts: Sequence[float]) -> None:
        """Refuse a reading that has lost or doubled any of the head `counts` in the file."""
        kept = math.fsum(part.get("people", 0) for part in (*self.corridors.values(), *self.rooms))
        if not math.isclose(kept, math.fsum(counts), rel_tol=1e-9):
            raise ScenarioError(
                f"{self.origin}: holds {math.fsum(counts):g} people, but {kept:g} could be placed; "
                "list them in the scenario instead"
            )

    def corridor_keys(
        self, table: Records, record: FileRecord, defaults: Mapping[str, Any]
    ) -> dict[str, Any] | None:
        """Return the keys that a record itself gives a corridor, or None for a lift.

        Steps of no given size get the key `is_steps`.
        """
        keys = (*OF_A_CORRIDOR, "two_way", "door_at", *OF_STEPS, *OF_A_DOOR, *NESTED_KEYS)
        own = table.take(record, keys, lenient=defaults.keys() & {"width"})
        if "two_way" in own:
            own["one_way"] = not own.pop("two_way") or own.get("one_way", False)
        kinds = set(table.take_tags(record, "kind", (*STEPS, *LIFTS)))
        if not kinds.isdisjoint(LIFTS):
            if own.get("people") or own.get("density"):
                raise table.error(record, "is a lift with people in it; list them at a place")
            self.doubt(HAS_LIFTS, record.spot)
            return None
        marks = table.take_tags(record, "step_count")
        for key in ("stairs", "escalator"):  # these may be a plain yes or no
            marks += items_of(own.pop(key)) if not isinstance(own.get(key, {}), Mapping) else ()
        has_a_law = not own.keys().isdisjoint(("speed", "stairs", "escalator"))
        if (kinds or not all(map(says_no, marks))) and not has_a_law:
            own["is_steps"] = True
        return own

    def with_defaults(
        self,
        table: Records,
        ways: list[tuple[FileRecord, dict[str, Any]]],
        defaults: Mapping[str, Any],
    ) -> list[dict[str, Any]]:
        """Return the keys of each way, with the defaults filled in.

        If the file marks some ways as steps, only those get the default riser and tread.
        """
        marks_steps = any("is_steps" in own for _, own in ways)
        sizes = {key: defaults[key] for key in (*OF_STEPS, "stairs") if key in defaults}
        for_level_ground = {k: v for k, v in defaults.items() if not (marks_steps and k in sizes)}
        filled = []
        for record, own in ways:
            is_steps = not own.keys().isdisjoint(("is_steps", *OF_STEPS))
            if "is_steps" in own and not sizes and own.keys().isdisjoint(OF_STEPS):
                own = own | USUAL_STEPS
                self.doubt(f"{HAS_USUAL_STEPS} there, or under defaults", record.spot)
            filled.append(
                table.vocabulary.with_defaults(own, defaults if is_steps else for_level_ground)
            )
        return filled

    def add_corridor(
        self, name: str, ends: tuple[str, str], flat: Mapping[str, Any], spot: str, length_from: str
    ) -> None:
        self.lengths_from[name] = length_from
        corridor = dict(zip(("from", "to"), ends, strict=True)) | _picked(
            flat, *OF_A_CORRIDOR, "rise", "via", *NESTED_KEYS
        )
        if not corridor.get("one_way"):
            corridor.pop("one_way", None)
        if steps := _picked(flat, *OF_STEPS):
            corridor["stairs"] = steps | _picked(flat, "speed_factor")
        if door := _picked(flat, *OF_A_DOOR):
            others = items_of(flat.get("doors", []))
            corridor["doors"] = [*others, {"at": flat.get("door_at", "from"), **door}]
        self.corridors[name], self.spots["corridors", name] = corridor, spot

    def add_place(
        self, name: str, at: list[float] | None, flat: Mapping[str, Any], spot: str
    ) -> None:
        """Add a place with the keys from `place_keys`, or add those to the place of this name."""
        self.places[name] = self.places.get(name, {"at": at}) | _picked(flat, "area")
        self.spots.setdefault(("places", name), spot)
        if flat.get("exit"):
            if name in self.exits:
                raise self.error(
                    spot, f"is a second exit at the place '{name}'; join them, or lower map.join"
                )
            self.exits[name], self.spots["exits", name] = _picked(flat, *OF_AN_EXIT), spot
        elif flat.get("people"):
            self.spots["rooms", len(self.rooms)] = spot
            self.rooms.append({"at": name, **_picked(flat, *OF_A_ROOM)})


def place_keys(table: Records, record: FileRecord, defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of a place, with those of its exit or its room, and their defaults."""
    own = table.take(record, ("area", "exit", "people"))
    keys: tuple[str, ...]
    if table.take_tags(record, "kind", ("exit",)):
        own["exit"] = True
    if {**defaults, **own}.get("exit"):
        if own.get("people"):
            fault = "is both an exit and a room, whose doors differ"
            raise table.error(record, f"{fault}; list one of them in the scenario")
        keys = ("exit", *OF_AN_EXIT)
    elif {**defaults, **own}.get("people") or own.get("people") == 0:
        keys = OF_A_ROOM
    else:
        keys = ()
        # A capacity may be that of a bicycle rack, but these keys can only mean a door.
        for key in (key for key in OF_AN_EXIT if key != "capacity" and table.has(record, key)):
            fault = f"has a {key}, but is no exit and no room"
            raise table.error(record, f"{fault}; give it the key exit, with the value yes")
    own |= table.take(record, keys)
    flat = table.vocabulary.with_defaults(own, _picked(defaults, "area", *keys))
    return {key: value for key, value in flat.items() if value is not False}


def merged_listings(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of a way that is listed twice. A ValueError names a key that differs."""
    for key in sorted((one.keys() | other.keys()) - {"one_way", "door_at"}):
        mine, theirs = one.get(key), other.get(key)
        if key in _MAY_BE_GIVEN_ONCE and None in (mine, theirs):
            continue
        is_near = key in SLACK and math.isclose(one[key], other[key], rel_tol=SLACK[key])
        if mine != theirs and not is_near:
            name = "kind" if key == "is_steps" else key
            raise ValueError(f"their {name} differs; make them the same, or delete one")
    return {**other, **one}


def _picked(flat: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: flat[key] for key in keys if key in flat}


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

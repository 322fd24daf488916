"""A station from the stops and the pathways of a GTFS feed (gtfs.org, Schedule Reference)."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hughes._errors import BadValueError, ScenarioError, shown, suggest
from hughes._readers import limits
from hughes._readers.network.found import (
    HAS_LIFTS,
    HAS_USUAL_STEPS,
    OF_A_DOOR,
    OF_STEPS,
    USUAL_STEPS,
    Found,
)
from hughes._readers.network.records import FLAG, TEXT, FileRecord, Records, Vocabulary
from hughes._readers.network.rows import finish, read_rows
from hughes._readers.text_files import read_text
from hughes._readers.values import key_name

FILES = ("stops.txt", "levels.txt", "pathways.txt")
#: The kinds of pathway, by `pathway_mode`, under the names that their defaults have.
MODES = {
    "1": "walkway",
    "2": "stairs",
    "3": "travelator",
    "4": "escalator",
    "5": "lift",
    "6": "gate",
    "7": "gate",
}

_STOPS = {
    "stop_id": TEXT,
    "stop_name": TEXT,
    "location_type": TEXT,
    "parent_station": TEXT,
    "level_id": TEXT,
    "stop_lat": TEXT,
    "stop_lon": TEXT,
}
_LEVELS = {"level_id": TEXT, "level_index": "people"}
_PATHWAYS = {
    **dict.fromkeys(("pathway_id", "from_stop_id", "to_stop_id", "pathway_mode"), TEXT),
    **{"is_bidirectional": FLAG, "length": "length", "min_width": "length"},
    **{"traversal_time": "time", "stair_count": "people"},
}
_ENTRANCE, _EXIT_GATE = "2", "7"  # of location_type, and of pathway_mode
_METRES_TO_A_DEGREE = 111_195.0
_LEVEL_HEIGHT = 4.0  # m, for the plan alone
_WALKING_SPEED = 1.34  # m/s
_ESCALATOR_SLOPE = math.radians(30)
_SHORTEST = 0.1  # m; a feed may give a gate the length 0

Stop = dict[str, Any]


def _table(found: Found, file: Path, kinds: Mapping[str, str], needed: int) -> Records:
    """The first `needed` keys must be there."""
    found.origin, keys = str(file), tuple(kinds)[:needed]
    return read_rows(found, read_text(file).content, Vocabulary(kinds, ()), keys, {}, limits.POINTS)


def read_station(folder: Path, station: Any, defaults: Mapping[str, Mapping[str, Any]]) -> Found:
    """`defaults` are by the kind of pathway, and for `entrance`."""
    found = Found("")
    table = _table(Found(""), folder / "stops.txt", _STOPS, 1)
    stops = {
        stop["stop_id"]: stop for stop in (table.take(record, _STOPS) for record in table.records)
    }
    table = _table(found, folder / "pathways.txt", _PATHWAYS, 5)
    pathways = [(record, table.take(record, _PATHWAYS)) for record in table.records]
    for record, keys in pathways:
        for key in (key for key in ("from_stop_id", "to_stop_id") if keys[key] not in stops):
            raise table.error(record, f"{key} {shown(keys[key])} is not in stops.txt; add it there")
    station = _chosen(
        station, stops, {_station_of(keys["from_stop_id"], stops) for _, keys in pathways}
    )
    table.records.clear()
    for record, keys in pathways:
        ends = keys["from_stop_id"], keys["to_stop_id"]
        inside = [_station_of(end, stops) == station for end in ends]
        if all(inside):
            table.records.append(record)
            _add_pathway(found, table, record, keys, [stops[end] for end in ends], defaults)
        elif any(inside):
            found.doubt("has pathways to another station ({}), which are left out", record.spot)
    used = dict.fromkeys(
        corridor[end] for corridor in found.corridors.values() for end in ("from", "to")
    )
    for name, at in zip(used, _positions([stops[name] for name in used], folder), strict=True):
        is_entrance = stops[name].get("location_type") == _ENTRANCE
        found.add_place(name, at, {"exit": is_entrance, **defaults["entrance"]}, f"the stop {name}")
    found.remarks.append(f"the station {shown(stops[station].get('stop_name', station))}")
    finish(table, found)
    return found


def _station_of(name: str, stops: Mapping[str, Stop]) -> str:
    """A boarding area belongs to a platform, and that to a station."""
    for _ in range(2):
        name = stops[name].get("parent_station", name) if name in stops else name
    return name


def _chosen(wanted: Any, stops: Mapping[str, Stop], mapped: set[str]) -> str:
    """Return the id of the station with this id or name, or of the only one that is mapped."""
    names = {name: stops[name].get("stop_name", name) for name in sorted(mapped & stops.keys())}
    if wanted is None and len(names) == 1:
        return next(iter(names))
    if str(wanted) in names:
        return str(wanted)
    matching = [
        one for one, name in names.items() if key_name(str(wanted)) in map(key_name, (one, name))
    ]
    if len(matching) == 1 and wanted is not None:
        return matching[0]
    fault = (
        "is missing" if wanted is None else "is not the id or the name of one station with pathways"
    )
    raise BadValueError(f"{fault}; {suggest(str(wanted or ''), matching or names)}", "station")


def _add_pathway(
    found: Found,
    table: Records,
    record: FileRecord,
    given: dict[str, Any],
    ends: list[Stop],
    defaults: Mapping[str, Mapping[str, Any]],
) -> None:
    mode, spot = MODES.get(given["pathway_mode"]), record.spot
    if mode is None:
        raise table.error(
            record, f"pathway_mode {shown(given['pathway_mode'])} is not known; write 1 to 7"
        )
    if mode == "lift":
        return found.doubt(HAS_LIFTS, spot)
    if given["pathway_id"] in found.corridors:
        raise table.error(record, f"{shown(given['pathway_id'])} repeats; rename one of them")
    keys = dict(defaults[mode]) | {"one_way": not given["is_bidirectional"]}
    keys |= {"width": given["min_width"]} if given.get("min_width") else {}
    if "width" not in keys:
        raise BadValueError(
            f"is missing, as {found.origin} has no min_width in {spot}; add it", "defaults", "width"
        )
    if given["pathway_mode"] == _EXIT_GATE and not keys["one_way"]:
        keys["one_way"] = True
        found.doubt(
            "has exit gates in both directions ({}), which GTFS forbids, so they are one way", spot
        )
    if mode == "gate" and keys.keys().isdisjoint(("capacity", "door_width")):
        found.doubt(
            "has gates ({}) that only their width limits; set gtfs.defaults.gate.capacity", spot
        )
    if mode in ("escalator", "travelator"):
        if "speed" in keys and keys["one_way"]:
            keys["escalator"] = {key: keys.pop(key) for key in ("speed", "capacity") if key in keys}
        else:
            fix = (
                "give it one direction"
                if "speed" in keys
                else f"set the speed and the capacity under gtfs.defaults.{mode}"
            )
            found.doubt(
                f"has {mode}s ({{}}) that are taken to stand still; to run one, {fix}", spot
            )
            keys = {key: value for key, value in keys.items() if key not in ("speed", *OF_A_DOOR)}
    if mode == "stairs" or (mode == "escalator" and "escalator" not in keys):
        if not keys.keys() >= set(OF_STEPS):
            found.doubt(f"{HAS_USUAL_STEPS} under gtfs.defaults", spot)
        keys = USUAL_STEPS | keys
    else:
        keys = {key: value for key, value in keys.items() if key not in OF_STEPS}
    keys["length"] = max(_length(found, spot, given, keys, ends, mode), _SHORTEST)
    return found.add_corridor(
        given["pathway_id"], (ends[0]["stop_id"], ends[1]["stop_id"]), keys, spot
    )


def _length(
    found: Found,
    spot: str,
    given: dict[str, Any],
    keys: dict[str, Any],
    ends: list[Stop],
    mode: str,
) -> float:
    """Return the length along the slope. That of a feed is horizontal."""
    slope = math.atan2(keys["riser"], keys["tread"]) if "riser" in keys else 0.0
    slope = _ESCALATOR_SLOPE if mode == "escalator" else slope
    if (steps := abs(given.get("stair_count", 0))) and "riser" in keys:
        return math.hypot(given.get("length") or steps * keys["tread"], steps * keys["riser"])
    if "length" in given:
        return float(given["length"] / math.cos(slope))
    if "traversal_time" in given and "escalator" in keys:
        return float(given["traversal_time"] * keys["escalator"]["speed"])
    if "traversal_time" in given:
        found.doubt(
            "has pathways with a time but no length ({}), which is taken as at 1.34 m/s; add their "
            "length",
            spot,
        )
        return float(given["traversal_time"] * _WALKING_SPEED)
    if "length" in keys:
        return float(keys["length"])
    if (corners := _flat(ends)) and math.dist(*corners) > _SHORTEST:
        found.doubt(
            "has pathways with no length ({}), which are taken to be straight; add it, or set "
            "gtfs.defaults.length",
            spot,
        )
        return math.dist(*corners) / math.cos(slope)
    raise BadValueError(
        f"is missing, as {found.origin} has no length in {spot}; add it", "defaults", "length"
    )


def _flat(stops: list[Stop]) -> list[tuple[float, float]]:
    """Return each stop's metres east and north of the first, or nothing if any has no position."""
    try:
        degrees = [(float(stop["stop_lon"]), float(stop["stop_lat"])) for stop in stops]
    except (KeyError, ValueError):
        return []
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in degrees):
        return []
    return [
        (
            (x - degrees[0][0]) * math.cos(math.radians(y)) * _METRES_TO_A_DEGREE,
            (y - degrees[0][1]) * _METRES_TO_A_DEGREE,
        )
        for x, y in degrees
    ]


def _positions(stops: list[Stop], folder: Path) -> list[list[float] | None]:
    """These serve only the plan, since every corridor has its length."""
    if not stops:
        raise ScenarioError(
            f"{folder / 'pathways.txt'}: has nothing but lifts in this station; choose another"
        )
    heights: dict[str | None, float] = {}
    if (folder / "levels.txt").is_file():
        table = _table(Found(""), folder / "levels.txt", _LEVELS, 1)
        levels = (table.take(record, _LEVELS) for record in table.records)
        heights = {
            level["level_id"]: level.get("level_index", 0) * _LEVEL_HEIGHT for level in levels
        }
    positions: list[list[float] | None] = [
        [round(x, 3), round(y, 3), heights.get(stop.get("level_id"), 0.0)]
        for (x, y), stop in zip(_flat(stops), stops, strict=False)
    ]
    return positions or [None] * len(stops)

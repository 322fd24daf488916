"""A station from the stops and the pathways of a GTFS feed (gtfs.org, Schedule Reference)."""

import math
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hughes._errors import BadValueError, ScenarioError, shown, suggest
from hughes._readers import limits
from hughes._readers.headings import Chosen
from hughes._readers.network.found import (
    HAS_LIFTS,
    HAS_USUAL_STEPS,
    OF_A_DOOR,
    OF_STEPS,
    USUAL_STEPS,
    Found,
    Namer,
)
from hughes._readers.network.pathways import SHORTEST, Drawn, PathwaySizes
from hughes._readers.network.records import FLAG, TEXT, FileRecord, Records, Vocabulary
from hughes._readers.network.rows import finish, read_rows
from hughes._readers.text_files import read_text
from hughes._readers.values import distinct_names, key_name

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
PATHWAYS = {
    **dict.fromkeys(("pathway_id", "from_stop_id", "to_stop_id", "pathway_mode"), TEXT),
    **{"is_bidirectional": FLAG, "length": "length", "min_width": "length"},
    **{"traversal_time": "time", "stair_count": "people"},
}
_LOCATION_TYPES = ("0", "1", "2", "3", "4")
_ENTRANCE, _EXIT_GATE = "2", "7"  # of location_type, and of pathway_mode
_METRES_TO_A_DEGREE = 111_195.0
_LEVEL_HEIGHT = 4.0  # m, for the plan alone
_ENDS = ("from_stop_id", "to_stop_id")

Stop = dict[str, Any]


class FeedOptions(NamedTuple):
    station: Any
    defaults: Mapping[str, Mapping[str, Any]]  # by the kind of pathway, and for `entrance`
    columns: Chosen  # of the pathways
    unit: str  # of their lengths and widths
    walking_speed: float  # at which a time on level ground becomes a length


def _table(
    found: Found,
    file: Path,
    kinds: Mapping[str, str],
    needed: int,
    options: FeedOptions | None = None,
) -> Records:
    """Read a file of the feed, in which the first `needed` keys must be."""
    found.origin, keys = str(file), tuple(kinds)[:needed]
    chosen, unit = (options.columns, options.unit) if options else ({}, "")
    vocabulary = Vocabulary(kinds, (), unit)
    return read_rows(found, read_text(file).content, vocabulary, keys, chosen, limits.POINTS)


def read_station(folder: Path, options: FeedOptions) -> Found:
    found, stops = Found(""), _stops(folder)
    table = _table(found, folder / "pathways.txt", PATHWAYS, 5, options)
    pathways = [(record, table.take(record, PATHWAYS)) for record in table.records]
    for record, keys in pathways:
        for key in _ENDS:
            keys[key] = _among(keys[key], stops)
            if keys[key] not in stops:
                fault = f"{key} {shown(keys[key])} is not in stops.txt; add it there"
                raise table.error(record, fault)
    mapped = {_station_of(keys["from_stop_id"], stops) for _, keys in pathways}
    station = _chosen(options.station, stops, mapped)
    walked: dict[str, tuple[str, dict[str, Any]]] = {}  # by id: its line and its keys
    table.records.clear()
    for record, keys in pathways:
        inside = [_station_of(keys[end], stops) == station for end in _ENDS]
        if not all(inside):
            if any(inside):
                found.doubt("has pathways to another station ({}), which are left out", record.spot)
            continue
        table.records.append(record)
        _check_pathway(table, record, keys)
        if MODES[keys["pathway_mode"]] == "lift":
            found.doubt(HAS_LIFTS, record.spot)
        elif walked.setdefault(keys["pathway_id"], (record.spot, keys))[1] is not keys:
            raise table.error(record, f"{shown(keys['pathway_id'])} repeats; rename one of them")
    used = list(dict.fromkeys(keys[end] for _, keys in walked.values() for end in _ENDS))
    heights, places = _heights(folder, [stops[name] for name in used]), _names(used, found)
    for name, (spot, keys) in zip(
        _names(list(walked), found).values(), walked.values(), strict=True
    ):
        first, last = (keys[end] for end in _ENDS)
        corners = _flat([stops[first], stops[last]])
        flat = _corridor_keys(found, spot, keys, options.defaults)
        drawn = Drawn(math.dist(*corners) if corners else 0.0, heights[last] - heights[first])
        mode = MODES[keys["pathway_mode"]]
        sizes = PathwaySizes(found, spot, keys, options.defaults[mode], flat, mode)
        length, rise, length_from = sizes.measure(drawn, options.walking_speed)
        flat |= {"length": max(length, SHORTEST), "rise": rise}
        found.add_corridor(name, (places[first], places[last]), flat, spot, length_from)
        if time := keys.get("traversal_time"):
            found.times[name] = time
    corners = _flat([stops[name] for name in used])
    for number, name in enumerate(used):
        at = [*(round(xy, 3) for xy in corners[number]), heights[name]] if corners else None
        keys = {"exit": stops[name].get("location_type") == _ENTRANCE}
        found.add_place(
            places[name], at, keys | dict(options.defaults["entrance"]), f"the stop {name}"
        )
    found.remarks.append(f"the station {shown(stops[station].get('stop_name', station))}")
    finish(table, found)
    return found


def _stops(folder: Path) -> dict[str, Stop]:
    table, stops = _table(Found(""), folder / "stops.txt", _STOPS, 1), {}
    for record in table.records:
        stop = table.take(record, _STOPS)
        kind = stop["location_type"] = _among(stop.get("location_type", "0"), _LOCATION_TYPES)
        if kind not in _LOCATION_TYPES:
            raise table.error(record, f"location_type {shown(kind)} is not known; write 0 to 4")
        stops[stop["stop_id"]] = stop
    for stop in (stop for stop in stops.values() if "parent_station" in stop):
        stop["parent_station"] = _among(stop["parent_station"], stops)
    return stops


def _among(value: str, known: Collection[str]) -> str:
    """Read 2.0 as 2, since pandas saves a column of whole numbers so if it has gaps."""
    return value if value in known else re.sub(r"^(\d+)\.0+$", r"\1", value)


def _names(ids: list[str], found: Found) -> dict[str, str]:
    """Return a name for each id. Case and hyphens tell ids apart, but not a scenario's names."""
    namer = Namer()
    names = {one: namer.unique(one) for one in distinct_names(ids)}
    for one in (one for one in ids if one not in names):
        names[one] = namer.unique(one)
        found.doubt(
            "has ids that differ only in case or hyphens, so they get a number ({})",
            f"{shown(one)} is {shown(names[one])}",
        )
    return {one: names[one] for one in ids}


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


def _check_pathway(table: Records, record: FileRecord, given: dict[str, Any]) -> None:
    given["pathway_mode"] = mode = _among(given["pathway_mode"], MODES)
    if mode not in MODES:
        raise table.error(record, f"pathway_mode {shown(mode)} is not known; write 1 to 7")
    for key in ("length", "min_width", "traversal_time"):
        if given.get(key, 0) < 0 and MODES[mode] != "lift":
            raise table.error(record, f"{key} {given[key]:g} is negative; correct or clear it")


def _corridor_keys(
    found: Found, spot: str, given: dict[str, Any], defaults: Mapping[str, Mapping[str, Any]]
) -> dict[str, Any]:
    """Return a pathway's keys as a corridor, apart from its length and its rise."""
    mode = MODES[given["pathway_mode"]]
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
        return USUAL_STEPS | keys
    return {key: value for key, value in keys.items() if key not in OF_STEPS}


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


def _heights(folder: Path, stops: list[Stop]) -> dict[str, float]:
    """Return each stop's height by its level, which serves the plan and says which way is up."""
    if not stops:
        raise ScenarioError(
            f"{folder / 'pathways.txt'}: has nothing but lifts in this station; choose another"
        )
    levels: dict[str, float] = {}
    if (folder / "levels.txt").is_file():
        table = _table(Found(""), folder / "levels.txt", _LEVELS, 1)
        rows = (table.take(record, _LEVELS) for record in table.records)
        levels = {row["level_id"]: row.get("level_index", 0) * _LEVEL_HEIGHT for row in rows}
    return {
        stop["stop_id"]: levels.get(_among(stop.get("level_id", ""), levels), 0.0) for stop in stops
    }

"""From the pieces of a map's lines to ways, each of which becomes one corridor."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._readers.network.floors import Levels
from hughes._readers.network.found import OF_A_DOOR, Found, merged_listings
from hughes._readers.network.joining import Joined, Piece, are_twins, length_of, point_at
from hughes._readers.network.records import FileRecord

_SHARED_OUT = {"people", "length"}
_OF_THE_DOOR = {*OF_A_DOOR, "door_at"}
_MEASURED_ALONG = {"doors", "crowd", "rooms", "sections"}
#: The keys that a line has once, however it is cut.
OF_A_WHOLE_LINE = _SHARED_OUT | _OF_THE_DOOR | _MEASURED_ALONG


class FeaturePart(NamedTuple):
    """A line or a point. The parts of one feature share its record."""

    record: FileRecord
    name: str
    corners: FloatArray
    keys: dict[str, Any]
    levels: Levels


class Way(NamedTuple):
    line: FeaturePart
    piece: Piece
    keys: Mapping[str, Any]


def shared_out(
    line: FeaturePart, keys: Mapping[str, Any], pieces: list[Piece], found: Found
) -> list[Way]:
    """Share a line's people and its length among its pieces, and give one of them its door."""
    side, whole = keys.get("door_at", "from"), sum(piece.length for piece in pieces)
    along = sorted(_MEASURED_ALONG & keys.keys()) + ["door_at"] * (side not in ("from", "to"))
    if along and len(pieces) > 1:
        fault = f"is cut where another line or a point meets it, so its {along[0]} cannot be placed"
        raise found.error(line.record.spot, f"{fault}; draw it in pieces")
    ways = []
    for piece in pieces:
        share = piece.length / whole if whole else 1 / len(pieces)
        has_door = piece is pieces[-(side == "to")]
        own = {key: value for key, value in keys.items() if has_door or key not in _OF_THE_DOOR}
        own |= {key: own[key] * share for key in _SHARED_OUT & own.keys()}
        ways.append(Way(line, piece, own))
    return ways


def without_twins(
    ways: list[Way], joined: Joined, reach: float, found: Found
) -> tuple[list[Way], float]:
    """Make one of each way that is listed twice. Also return the people who were listed twice."""
    kept: list[Way] = []
    between: dict[frozenset[int], list[int]] = {}
    repeated = 0.0
    for way in ways:
        others, path = between.setdefault(frozenset(way.piece.ends), []), joined.path(way.piece)
        twins = (n for n in others if are_twins(joined.path(kept[n].piece), path, reach))
        if (number := next(twins, None)) is None:
            others.append(len(kept))
            kept.append(way)
        else:
            repeated += min(one.keys.get("people", 0) for one in (way, kept[number]))
            kept[number] = _merged(kept[number], way, found)
    return kept, repeated


def _merged(first: Way, second: Way, found: Found) -> Way:
    spot = second.line.record.spot
    try:
        keys = merged_listings(first.keys, second.keys)
    except ValueError as error:
        fault = f"runs along {first.line.record.spot}, so they are one corridor, but {error}"
        raise found.error(spot, fault) from None
    is_loop = len(set(first.piece.ends)) == 1
    is_repeat = first.piece.ends == second.piece.ends
    is_repeat &= not is_loop or np.array_equal(first.piece.bends, second.piece.bends)
    if is_repeat:
        found.doubt(
            "draws a line over an earlier one ({}), so the two are one corridor; delete it, or "
            "give them levels",
            spot,
        )
    keys["one_way"] = is_repeat and all(way.keys.get("one_way") for way in (first, second))
    return first._replace(keys=keys)


def with_loops_halved(ways: list[Way], joined: Joined, found: Found) -> tuple[list[Way], Joined]:
    """A corridor needs two places, so a loop gets one half way."""
    nodes, halved = list(joined.nodes), []
    for way in ways:
        (start, end), middle = way.piece.ends, len(nodes)
        if start != end:
            halved.append(way)
            continue
        path = joined.path(way.piece)
        nodes.append(point_at(path, 0.5))
        beyond = np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()[:-1] - length_of(path) / 2
        halves = [
            Piece(way.piece.line, ends, way.piece.bends[is_own], way.piece.length / 2)
            for ends, is_own in (((start, middle), beyond < -1e-9), ((middle, end), beyond > 1e-9))
        ]
        halved += shared_out(way.line, way.keys, halves, found)
    return halved, joined._replace(nodes=np.array(nodes))

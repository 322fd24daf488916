"""From a map's lines and points to corridors, places, exits and rooms."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import ScenarioError
from hughes._scenario import limits
from hughes._scenario.reading.network.found import (
    CORRIDOR_KEYS,
    NESTED_KEYS,
    PLACE_KEYS,
    Found,
    Namer,
    is_yes,
    with_defaults,
)
from hughes._scenario.reading.network.geojson import SHARE, Drawing, Feature
from hughes._scenario.reading.network.joining import Joined, Piece, are_twins, join_up, length_of
from hughes._scenario.reading.quantities import in_si
from hughes._scenario.reading.values import key_name, part_name
from hughes._units import amount, quantity_of

_MEASURED_ALONG = ("doors", "crowd", "rooms", "sections")
_DOOR_KEYS = ("door_width", "capacity", "opens_at", "closes_at", "door_at")
_LONGEST_NAME = limits.NAME - 8  # with room for a number
_SHORTER = 0.9  # a length under this share of the drawn one is likely stale, or in another unit


class MapReader:
    def __init__(
        self, origin: str, drawing: Drawing, join: float, defaults: Mapping[str, Any]
    ) -> None:
        self.origin, self.drawing, self.join, self.defaults = origin, drawing, join, defaults
        self.found = Found(notes=list(drawing.notes), remark=f"from {drawing.frame}")
        if len(drawing.lines) > 4 * limits.CORRIDORS:
            raise ScenarioError(
                f"{origin}: makes more than the limit of {limits.CORRIDORS:,} corridors; crop it"
            )

    def read(self) -> Found:
        points = [(point, self._of_a_point(point)) for point in self.drawing.points]
        points = [(point, flat) for point, flat in points if flat or "name" in point.properties]
        spots = np.array([point.corners[0] for point, _ in points]).reshape(-1, 3)
        joined = join_up([line.corners for line in self.drawing.lines], spots, self.join)
        self._check_vanished(joined)
        names = self._add_places(joined, points)
        namer, stale = Namer(), []
        for piece, is_both_ways in self._without_twins(joined):
            line = self.drawing.lines[piece.line]
            flat = self._of_a_piece(line, piece, joined)
            flat["one_way"] = is_yes(flat.get("one_way")) and not is_both_ways
            if flat.get("length", np.inf) < _SHORTER * piece.share * length_of(line.corners):
                stale.append(line.number)
            own = _name_of(line)
            ends = names[piece.ends[0]], names[piece.ends[1]]
            self.found.add_corridor(namer.unique(own or "way", not own), ends, flat, _spot(line))
        if stale:
            self.found.notes.append(
                f"gives {len(set(stale))} lines a length that is shorter than they are drawn, "
                "as in "
                f"feature {stale[0]}; if it is stale, delete that property"
            )
        return self.found

    def _error(self, feature: Feature, message: str) -> ScenarioError:
        return ScenarioError(f"{self.origin}, {_spot(feature)}: {message}")

    def _of_a_point(self, point: Feature) -> dict[str, Any]:
        given = point.properties
        flat = {key: given[key] for key in PLACE_KEYS if key in given}
        if any(key_name(str(given.get(key))) == "exit" for key in ("kind", "type")):
            flat["exit"] = True
        return flat if is_yes(flat.get("exit")) or flat.keys() - {"exit"} else {}

    def _add_places(
        self, joined: Joined, points: list[tuple[Feature, dict[str, Any]]]
    ) -> dict[int, str]:
        used, namer, names = (
            {end for piece in joined.pieces for end in piece.ends},
            Namer(),
            dict[int, str](),
        )
        marked = []
        for (point, flat), node, gap in zip(
            points, joined.of_points.tolist(), joined.gaps, strict=True
        ):
            if node in used:
                marked.append((point, flat, node))
            elif flat:
                fix = (
                    f"move it onto one, or set map.join to more than {amount(max(gap, self.join))}"
                )
                raise self._error(
                    point, f"lies {amount(max(gap, self.join), 'm')} from the nearest line; {fix}"
                )
        for point, flat, node in sorted(marked, key=lambda mark: not _name_of(mark[0])):
            kind = "exit" if is_yes(flat.get("exit")) else "room" if "people" in flat else "place"
            if node not in names:
                names[node] = namer.unique(_name_of(point) or kind, not _name_of(point))
        for node in sorted(used):
            if node not in names:
                names[node] = namer.unique("place", is_numbered=True)
            self.found.places[names[node]] = {"at": _rounded(joined.nodes[node])}
        for point, flat, node in marked:
            try:
                self.found.add_place(names[node], None, flat, _spot(point))
            except ValueError as error:
                raise self._error(point, str(error)) from None
        return names

    def _check_vanished(self, joined: Joined) -> None:
        """Lines whose two ends were joined to each other."""
        kept = {piece.line for piece in joined.pieces}
        lost = [line for number, line in enumerate(self.drawing.lines) if number not in kept]
        fix = f"lower map.join from {amount(self.join, 'm')}"
        for line in lost:
            if not kept or any(
                is_yes(line.properties.get(key))
                for key in ("people", *_DOOR_KEYS, *_MEASURED_ALONG)
            ):
                raise self._error(
                    line,
                    f"is so short that its ends are joined, and what it holds would be lost; {fix}",
                )
        if lost:
            self.found.notes.append(
                f"has {len(lost)} lines so short that their ends are joined, as in "
                f"{_spot(lost[0])}; to keep them, {fix}"
            )

    def _without_twins(self, joined: Joined) -> list[tuple[Piece, bool]]:
        """A street that is listed once in each direction is one corridor, open both ways."""
        kept: dict[frozenset[int], list[Piece]] = {}
        twinned = set()
        for piece in joined.pieces:
            others = kept.setdefault(frozenset(piece.ends), [])
            twin = next(
                (one for one in others if are_twins(one, piece, joined.nodes, self.join)), None
            )
            if twin is None:
                others.append(piece)
                continue
            if twin.ends != piece.ends:
                twinned.add(id(twin))
            mine, theirs = (self.drawing.lines[one.line] for one in (piece, twin))
            for key in ("people", "density", *_DOOR_KEYS):
                if key in mine.properties and mine.properties[key] != theirs.properties.get(key):
                    message = (
                        f"runs along {_spot(theirs)}, so they are one corridor, but their {key} "
                        "differs"
                    )
                    raise self._error(mine, f"{message}; make them the same, or delete one")
        pieces = sorted(
            (piece for same in kept.values() for piece in same), key=lambda piece: piece.line
        )
        return [(piece, id(piece) in twinned) for piece in pieces]

    def _of_a_piece(self, line: Feature, piece: Piece, joined: Joined) -> dict[str, Any]:
        given = {
            key: line.properties[key]
            for key in (*CORRIDOR_KEYS, *NESTED_KEYS)
            if key in line.properties
        }
        if not isinstance(given.get("stairs", {}), Mapping):
            raise self._error(
                line, "stairs needs the steps' size; give riser and tread in its place"
            )
        if isinstance(given.get("width"), list) or str(given.get("width")).startswith("["):
            given["width"] = min(
                self._number(line, "width", one) for one in _listed(given["width"])
            )
        flat, share = with_defaults(given, self.defaults), piece.share * line.properties[SHARE]
        for key in flat.keys() & {"people", "length"}:
            flat[key] = self._number(line, key, flat[key]) * share
        if share < 1 - 1e-9:
            self._place_the_door(line, piece, joined, flat)
        return flat | (
            {"via": [_rounded(bend) for bend in piece.bends]} if len(piece.bends) else {}
        )

    def _place_the_door(
        self, line: Feature, piece: Piece, joined: Joined, flat: dict[str, Any]
    ) -> None:
        """Of a line in several pieces, only the one at that end gets it."""
        side = key_name(str(flat.get("door_at", "from")))
        if along := [key for key in _MEASURED_ALONG if key in flat] + ["door_at"] * (
            side not in ("from", "to")
        ):
            raise self._error(
                line,
                f"is cut where another line or a point meets it, so its {along[0]} cannot be "
                "placed; draw it in pieces",
            )
        own = (
            [other for other in joined.pieces if other.line == piece.line]
            if flat.keys() & set(_DOOR_KEYS)
            else [piece]
        )
        if piece is not own[-(side == "to")]:
            for key in _DOOR_KEYS:
                flat.pop(key, None)

    def _number(self, line: Feature, key: str, value: Any) -> float:
        try:
            return in_si(value, quantity_of(key), "si")
        except ValueError as error:
            raise self._error(line, f"{key}: {error}") from None


def _listed(value: Any) -> list[Any]:
    """OSMnx gives a list where it has merged streets, and some programs save that as text."""
    if isinstance(value, str) and re.fullmatch(r"\[.+]", value):
        return re.findall(r"""['"]([^'"]+)['"]""", value) or value[1:-1].split(",")
    return value if isinstance(value, list) and value else [value]


def _name_of(feature: Feature) -> str:
    if "name" not in feature.properties:
        return ""
    try:
        return part_name(str(_listed(feature.properties["name"])[0])[:_LONGEST_NAME])
    except ValueError:
        return ""


def _spot(feature: Feature) -> str:
    return f"feature {feature.number}"


def _rounded(at: FloatArray) -> list[float]:
    """To a millimetre, and without a height of 0."""
    x, y, z = (at.round(3) + 0.0).tolist()
    return [x, y, z] if z else [x, y]

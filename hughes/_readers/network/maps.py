"""From a map's lines and points to corridors, places, exits and rooms."""

from collections.abc import Mapping, Sequence
from itertools import groupby, islice
from typing import Any

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._errors import BadValueError, shown
from hughes._readers import limits
from hughes._readers.headings import Chosen
from hughes._readers.network.floors import Floor, Floors, levels_from
from hughes._readers.network.found import LONGEST_NAME, OF_STEPS, STEPS, Found, Namer, place_keys
from hughes._readers.network.geojson import Drawing, Feature
from hughes._readers.network.joining import Finder, Joined, crossings, join_up, length_of
from hughes._readers.network.properties import table_of
from hughes._readers.network.records import (
    NESTED,
    TAG,
    FileRecord,
    Records,
    Vocabulary,
    first_name,
)
from hughes._readers.network.walkable import leave_out_unwalkable
from hughes._readers.network.ways import (
    OF_A_WHOLE_LINE,
    FeaturePart,
    Way,
    shared_out,
    with_loops_halved,
    without_twins,
)
from hughes._readers.source import BY_DEFAULT, IN_THE_FILE
from hughes._readers.values import part_name
from hughes._units import amount

#: What a map's features hold besides the keys that a list's rows hold too.
OF_FEATURES = {"name": NESTED, "level": TAG, "layer": TAG, "incline": TAG}

_MOST_CHANGED = 0.05  # of the whole length by joining, without a warning
_MOST_CROSSINGS = 1000  # that are counted


class MapReader:
    """Adds a drawing to `found`. The `vocabularies` are those of the lines and of the points."""

    def __init__(
        self,
        found: Found,
        drawing: Drawing,
        vocabularies: tuple[Vocabulary, Vocabulary],
        chosen: Chosen,
    ) -> None:
        self.found, self.drawing = found, drawing
        self.of_lines = table_of(found.origin, drawing.lines, vocabularies[0], chosen)
        points = [*drawing.points, *drawing.strays]
        self.of_points = table_of(found.origin, points, vocabularies[1], chosen)
        self.counts: list[float] = []  # the head counts in the file
        for key in sorted(chosen.keys() - {*self.of_lines.columns, *self.of_points.columns}):
            message = f"no feature has {shown(chosen[key][0])}; check its spelling"
            raise BadValueError(message, "columns", key)

    def read(self, defaults: Mapping[str, Any], join: float, include: Sequence[str]) -> None:
        features = {feature.spot: feature for feature in self.drawing.lines}
        unwalked = leave_out_unwalkable(self.of_lines, self.found, include, "map")
        lines, points = self._lines(features, defaults), self._points()
        finder = Finder([line.corners for line in lines], join)
        if parts := [part for record in unwalked for part in features[record.spot].parts]:
            points = self._without_unreached_exits(points, finder, Finder(parts, join))
        if any(line.corners[:, 2].any() for line in lines):
            self._doubt_missing_heights(lines, features, finder)
        joined, floors = self._joined(finder, lines, points)
        ways = self._ways(lines, joined, defaults, join)
        ways, repeated = without_twins(ways, joined, join, self.found)
        pieces = [way.piece for way in ways]
        for pair in islice(crossings(joined, pieces, floors, join), _MOST_CROSSINGS):
            self.found.doubt(
                "has lines that cross without a shared vertex ({}), so they do not meet; add a "
                "vertex to both, or give the upper one a layer",
                " with ".join(lines[piece.line].record.spot for piece in pair),
            )
        ways, joined = with_loops_halved(ways, joined, self.found)
        names = self._add_places(joined, ways, points, finder)
        self._add_corridors(joined, ways, names, defaults)
        self.found.check_people([*self.counts, -repeated])
        self.found.account_for("properties", self.of_lines, self.of_points)

    def _parts(
        self, table: Records, feature: Feature, record: FileRecord, keys: dict[str, Any]
    ) -> list[FeaturePart]:
        tags = {key: table.take_tags(record, key) for key in ("level", "layer", "incline")}
        is_stair = not keys.keys().isdisjoint(("is_steps", "stairs", "escalator", *OF_STEPS))
        levels = levels_from(record.spot, tags, is_stair, self.found)
        name = _name_from(table.take(record, ["name"]).get("name", ""))
        return [FeaturePart(record, name, corners, keys, levels) for corners in feature.parts]

    def _lines(
        self, features: dict[str, Feature], defaults: Mapping[str, Any]
    ) -> list[FeaturePart]:
        lines = []
        for record in self.of_lines.records:
            if (keys := self.found.corridor_keys(self.of_lines, record, defaults)) is not None:
                lines += self._parts(self.of_lines, features[record.spot], record, keys)
        if not lines:
            raise self.found.error(record.spot, "is a lift, and the only line; draw the corridors")
        return lines

    def _points(self) -> list[FeaturePart]:
        """Return those that mark or name a place. A feature's points share its people and area."""
        points, idle, found = [], 0, self.found
        features = [*self.drawing.points, *self.drawing.strays]
        for number, record in enumerate(self.of_points.records):
            feature, keys = features[number], place_keys(self.of_points, record, {})
            self.counts.append(keys.get("people", 0))
            if self.of_points.take_tags(record, "kind", STEPS):
                found.doubt(
                    "has stairs as points ({}), which join no floors; draw each as a line with "
                    "two levels, such as 0;1",
                    record.spot,
                )
            if len(feature.parts) > 1 and (shared := keys.keys() & {"people", "area"}):
                keys |= {key: keys[key] / len(feature.parts) for key in shared}
                found.doubt(
                    "has several points in one feature ({}), which share its people and its area "
                    "equally; split it",
                    record.spot,
                )
            parts = self._parts(self.of_points, feature, record, keys)
            if number < len(self.drawing.points):
                is_used = bool(keys or parts[0].name)
                points += parts * is_used
                idle += not is_used
            elif keys:
                fix = "check its coordinates, and their order"
                raise found.error(record.spot, f"lies far from all lines; {fix}")
            else:
                warning = (
                    "has stray points far from all lines ({}), which are left out; delete them"
                )
                found.doubt(warning, record.spot)
        if idle:
            found.remarks.append(
                f"without {idle} point{'s that mark' if idle > 1 else ' that marks'} nothing"
            )
        return points

    def _without_unreached_exits(
        self, points: list[FeaturePart], walked: Finder, unwalked: Finder
    ) -> list[FeaturePart]:
        kept = []
        for point in points:
            spot = point.corners[0] * (1, 1, np.nan)
            if point.keys.get("exit") and unwalked.lines_near(spot) and not walked.lines_near(spot):
                warning = "has exits only on lines that are left out ({}), so nobody takes them"
                self.found.doubt(warning, point.record.spot)
            else:
                kept.append(point)
        return kept

    def _doubt_missing_heights(
        self, lines: list[FeaturePart], features: dict[str, Feature], finder: Finder
    ) -> None:
        """Warn of a line with no heights that ends alone, right above or below another."""
        for line in (line for line in lines if not features[line.record.spot].has_heights):
            for end in line.corners[[0, -1]]:
                met, on_the_plan = (finder.lines_near(end * (1, 1, z)) for z in (1, np.nan))
                if len(met) == 1 < len(on_the_plan):
                    self.found.doubt(
                        "has lines with no heights ({}), which lie at 0 m and so do not meet the "
                        "lines above or below their ends; give all lines heights, or none",
                        line.record.spot,
                    )

    def _joined(
        self, finder: Finder, lines: list[FeaturePart], points: list[FeaturePart]
    ) -> tuple[Joined, IntArray]:
        """Also return the number of each line's floor."""
        floors = Floors(finder, [line.levels for line in lines], self.found)
        numbers: dict[Floor, int] = {}

        def numbered(labels: list[Floor]) -> IntArray:
            return np.array([numbers.setdefault(one, len(numbers)) for one in labels], dtype=int)

        is_flat = not any(line.corners[:, 2].any() for line in lines)
        for point in points if is_flat else ():
            point.corners[0, 2] = np.nan
        own = numbered([floors.place(one.corners[0], one.levels, not one.keys) for one in points])
        spots = np.array([point.corners[0] for point in points]).reshape(-1, 3)
        ends = numbered([end for pair in floors.ends for end in pair])
        bodies = numbered(floors.bodies)
        return join_up(finder, bodies, ends, np.column_stack((spots, own))), bodies

    def _ways(
        self, lines: list[FeaturePart], joined: Joined, defaults: Mapping[str, Any], join: float
    ) -> list[Way]:
        """Return a way for each piece, and account for the lines of which no piece is left."""
        of_a_line = {key: defaults[key] for key in (OF_A_WHOLE_LINE - {"length"}) & defaults.keys()}
        ways = []
        for _, group in groupby(joined.pieces, lambda piece: lines[piece.line].record.spot):
            pieces = list(group)
            line = lines[pieces[0].line]
            keys = self.of_lines.vocabulary.with_defaults(line.keys, of_a_line)
            self.counts.append(keys.get("people", 0))
            ways += shared_out(line, keys, pieces, self.found)
        kept, fix = (
            {way.line.record.spot for way in ways},
            f"lower map.join from {amount(join, 'm')}",
        )
        for line in (line for line in lines if line.record.spot not in kept):
            if not kept or any(map(line.keys.get, OF_A_WHOLE_LINE - {"length"})):
                fault = "is so short that its ends are joined, and what it holds would be lost"
                raise self.found.error(line.record.spot, f"{fault}; {fix}")
            warning = f"has lines so short that their ends are joined ({{}}); to keep them, {fix}"
            self.found.doubt(warning, line.record.spot)
        return ways

    def _add_places(
        self, joined: Joined, ways: list[Way], points: list[FeaturePart], finder: Finder
    ) -> dict[int, str]:
        """Return the name of each node."""
        used, marked = {end for way in ways for end in way.piece.ends}, []
        for point, node in zip(points, joined.of_points.tolist(), strict=True):
            if node in used:
                marked.append((point, node))
            elif point.keys:
                gap = max(finder.gap(point.corners[0]), finder.reach)
                fix = f"move it onto one, or set map.join to more than {amount(gap)}"
                fault = f"lies {amount(gap, 'm')} from the nearest line"
                also = f". The map {self.found.left_out}" * bool(self.found.left_out)
                raise self.found.error(point.record.spot, f"{fault}; {fix}{also}")
        if apart := len(points) - len(marked):
            self.found.remarks.append(
                f"without {apart} named point{'s' * (apart > 1)} off the lines"
            )
        namer, names = Namer(), dict[int, str]()
        for point, node in sorted(marked, key=lambda mark: not mark[0].name):
            kind = "room" if "people" in point.keys else "place"
            kind = "exit" if point.keys.get("exit") else kind
            if node not in names:
                names[node] = namer.unique(point.name or kind, not point.name)
        for node in sorted(used):
            if node not in names:
                names[node] = namer.unique("place", is_numbered=True)
            self.found.places[names[node]] = {"at": _rounded(joined.nodes[node])}
        for point, node in marked:
            self.found.add_place(names[node], None, point.keys, point.record.spot)
        return names

    def _add_corridors(
        self, joined: Joined, ways: list[Way], names: dict[int, str], defaults: Mapping[str, Any]
    ) -> None:
        others = {key: value for key, value in defaults.items() if key not in OF_A_WHOLE_LINE}
        given = [(way.line.record, dict(way.keys)) for way in ways]
        filled = self.found.with_defaults(self.of_lines, given, others)
        namer, drawn, kept = Namer(), 0.0, 0.0
        for (line, piece, _), keys in zip(ways, filled, strict=True):
            if len(piece.bends):
                keys["via"] = list(map(_rounded, piece.bends))
            length_from = IN_THE_FILE if "length" in keys else BY_DEFAULT
            if "length" not in keys:
                if (length := length_of(joined.path(piece))) >= limits.SHORTEST_CORRIDOR:
                    drawn, kept = drawn + piece.length, kept + length
                elif "length" in defaults:
                    keys["length"] = defaults["length"]
                else:
                    fault = "joins two floors at one point; give it a length"
                    raise self.found.error(line.record.spot, fault)
            name = namer.unique(line.name or "way", not line.name)
            ends = names[piece.ends[0]], names[piece.ends[1]]
            self.found.add_corridor(name, ends, keys, line.record.spot, length_from)
        if abs(kept - drawn) > _MOST_CHANGED * drawn:
            self.found.notes.append(
                f"has {amount(drawn, 'm')} of lines, but {amount(kept, 'm')} once they are joined; "
                "lower map.join"
            )


def _name_from(value: Any) -> str:
    """Return a name that a scenario can hold, or an empty one."""
    try:
        return part_name(first_name(value)[:LONGEST_NAME])
    except ValueError:
        return ""


def _rounded(at: FloatArray) -> list[float]:
    """To a millimetre, and without a height of 0."""
    x, y, z = (at.round(3) + 0.0).tolist()
    return [x, y, z] if z else [x, y]

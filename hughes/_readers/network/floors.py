"""On which floor each line, each end of a line, and each point of a map lies.

Only what lies on one floor is joined. A line that names no floor lies on the ground.
"""

import math
import re
from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._readers.network.found import Found
from hughes._readers.network.joining import Finder, point_at
from hughes._wording import in_words

#: A floor's number, or its name. A landing between floors has a label of its own.
Floor = Hashable
GROUND = 0.0

_SAME_VERTEX = 1e-3  # m
_NUMBER = r"-?\d+(?:\.\d+)?"


class Levels(NamedTuple):
    """What a feature says of its floor."""

    spot: str
    floors: tuple[Floor, ...]  # none, one, or those of its first and its last end
    is_layer: bool = False  # as a bridge's or a tunnel's, whose ends come down to the ground
    is_stair: bool = False
    is_ordered: bool = False  # it says which end is the upper one

    @property
    def joins_floors(self) -> bool:
        return len(self.floors) > 1 or (self.is_stair and not self.floors)


def levels_from(spot: str, tags: dict[str, list[str]], is_stair: bool, found: Found) -> Levels:
    """Read OpenStreetMap's forms, such as 0;1 and 0-2. A layer counts only as a number."""
    words = [word.strip() for tag in tags["level"] for word in tag.split(";")]
    if ends := len(words) == 1 and re.fullmatch(f"({_NUMBER}) ?- ?({_NUMBER})", words[0]):
        words = [ends[1], ends[2]]
    layers = [word for word in tags["layer"] if re.fullmatch(_NUMBER, word)][:1]
    floors = list(
        dict.fromkeys(
            float(word) if re.fullmatch(_NUMBER, word) else word for word in words or layers
        )
    )
    if len(floors) > 2:
        floors = [floors[0], floors[-1]]
        found.doubt(
            "has lines with over two levels ({}), which join only the first and the last; draw "
            "each flight",
            spot,
        )
    incline = "".join(tags["incline"][:1])
    is_ordered = (
        len(floors) == 2
        and incline in ("up", "down")
        and not any(isinstance(one, str) for one in floors)
    )
    if is_ordered:
        floors.sort(reverse=incline == "down")
    is_layer = bool(layers and not words)
    return Levels(spot, tuple(floors), is_layer, is_stair, is_ordered)


class Floors:
    """`bodies` has the floor of each line, and `ends` those of its first and its last end."""

    def __init__(self, finder: Finder, levels: list[Levels], found: Found) -> None:
        # A line with the layer 0 is like one with none.
        levels = [
            one._replace(floors=(), is_layer=False)
            if one.is_layer and one.floors == (GROUND,)
            else one
            for one in levels
        ]
        self.finder, self.levels, self.found = finder, levels, found
        self.bodies: list[Floor] = [one.floors[0] if one.floors else GROUND for one in levels]
        self.ends = [[floor, floor] for floor in self.bodies]
        if not any(one.floors for one in levels):
            return
        for number, own in enumerate(levels):
            if own.joins_floors:
                self._join_floors(number)
            elif not own.floors or own.is_layer or own.is_stair:
                self._tie_loose_ends(number)

    def _level_lines_at(self, number: int, spot: FloatArray) -> list[int]:
        near = self.finder.lines_near(spot)
        return [line for line in near if line != number and not self.levels[line].joins_floors]

    def _join_floors(self, number: int) -> None:
        """Put each end of a stair on a floor that has a line there, if possible on two floors."""
        own, corners = self.levels[number], self.finder.lines[number][[0, -1]]
        choices: list[list[Floor]] = []
        for end, spot in enumerate(corners):
            near = self._level_lines_at(number, spot)
            floors = list(dict.fromkeys(self.bodies[line] for line in near))
            unnamed: list[Floor] = [GROUND] * any(not self.levels[line].floors for line in near)
            allowed = [own.floors[end]] if own.is_ordered else own.floors or floors
            is_landing = not own.floors or self._meets_its_other_flight(number, spot)
            free: list[Floor] = (
                [("landing", frozenset(own.floors))] if is_landing else list(allowed)
            )
            choices.append([floor for floor in allowed if floor in floors] or unnamed or free)
        pairs = [(one, other) for one in choices[0] for other in choices[1] if one != other]
        if not pairs and own.floors and choices[0][0] in own.floors:
            self.found.doubt(
                "has lines with two levels that meet only one of them ({}), so both their ends are "
                "on that floor; check the levels there",
                own.spot,
            )
        pairs = pairs or [(choices[0][0], choices[1][0])]
        if len({frozenset(pair) for pair in pairs}) > 1:
            raise self.found.error(
                own.spot,
                "is a stair that may join any of the floors "
                f"{_named({floor for pair in pairs for floor in pair})}; give it two, as in "
                "level: 0;1",
            )
        if len(pairs) > 1 and np.linalg.norm(corners[0] - corners[1]) > self.finder.reach:
            self.found.doubt(
                "does not say which end of a stair is the upper one ({}), so it is taken to start "
                "on the floor that comes first; give it incline: up or down",
                own.spot,
            )
        self.ends[number] = first, last = list(pairs[0])
        self.bodies[number] = first if first == last else ("stair", number)

    def _meets_its_other_flight(self, number: int, spot: FloatArray) -> bool:
        """Two flights between the same floors meet at a landing, which is on neither."""
        floors, middle = set(self.levels[number].floors), point_at(self.finder.lines[number], 0.5)
        return any(
            set(self.levels[other].floors) == floors
            and math.dist(point_at(self.finder.lines[other], 0.5), middle) > self.finder.reach
            for other in self.finder.lines_near(spot)
        )

    def _tie_loose_ends(self, number: int) -> None:
        """Let a path enter a building, a bridge reach the ground, and a stair reach another floor.

        That is for an end that meets nothing on its own floor, and never between lines that run
        one above the other.
        """
        own, line = self.levels[number], self.finder.lines[number]
        for end, spot in enumerate(line[[0, -1]]):
            near = self._level_lines_at(number, spot)
            is_loose = all(self.bodies[other] != self.bodies[number] for other in near)
            if not own.floors and (bridge := self._bridge_through(spot, near)) is not None:
                if is_loose:
                    self.ends[number][end] = bridge
                else:
                    self.found.doubt(
                        "has lines that end at a vertex of a bridge or a tunnel ({}), and are "
                        "taken to pass it; if they meet it, give them its layer",
                        own.spot,
                    )
                continue
            if not near or not is_loose:
                continue
            beside = {
                self.bodies[other] for other in self._level_lines_at(number, point_at(line, 0.5))
            }
            near = [
                other
                for other in near
                if own.is_stair
                or (
                    self.bodies[other] not in beside
                    and not (own.floors and self.levels[other].floors)
                    and not self.levels[other].is_layer
                )
            ]
            if floors := {self.bodies[other] for other in near}:
                if len(floors) > 1:
                    raise self.found.error(
                        own.spot, f"ends at the floors {_named(floors)}; give it a level"
                    )
                (self.ends[number][end],) = floors
                if not own.floors:
                    self.found.doubt(
                        "has lines with no level that end at a floor other than 0 ({}), and are "
                        "joined to it; give them a level",
                        own.spot,
                    )

    def _bridge_through(self, spot: FloatArray, near: list[int]) -> Floor | None:
        """Return the layer of a bridge or a tunnel that passes through a vertex here."""
        segments: Counter[Floor] = Counter()
        for other in (other for other in near if self.levels[other].is_layer):
            is_here = np.abs(self.finder.lines[other] - spot).max(axis=1) < _SAME_VERTEX
            segments[self.bodies[other]] += int(is_here[1:].sum() + is_here[:-1].sum())
        return next((floor for floor, count in segments.items() if count > 1), None)

    def place(self, spot: FloatArray, own: Levels, is_only_a_name: bool) -> Floor:
        """Return the floor of a point, and give it the height of its line if it has none."""
        choices: dict[tuple[Floor, float], bool] = {}  # whether the point's own floor suits each
        for number, foot in self.finder.lines_near(spot).items():
            gaps = np.linalg.norm(self.finder.lines[number][[0, -1]] - foot, axis=1)
            ends = [self.ends[number][end] for end in np.flatnonzero(gaps <= self.finder.reach)]
            its = self.levels[number].floors
            for floor in ends or [self.bodies[number]]:
                height = next(
                    (
                        z
                        for one, z in choices
                        if one == floor and abs(z - foot[2]) <= self.finder.reach
                    ),
                    foot[2],
                )
                is_between = isinstance(floor, tuple) and not set(own.floors).isdisjoint(its)
                suits = not own.floors or floor in own.floors or not its or is_between
                choices[floor, height] = choices.get((floor, height), False) or suits
        exact = [choice for choice in choices if choice[0] in own.floors]
        suiting = exact or [choice for choice, suits in choices.items() if suits]
        if len({floor for floor, _ in suiting}) == 1:  # no height may also mean a height of 0
            suiting = [
                choice for choice in suiting if abs(choice[1]) <= self.finder.reach
            ] or suiting
        if len(suiting) > 1 and not is_only_a_name:
            raise self.found.error(
                own.spot, "lies on several lines above each other; give it a level or a height"
            )
        if choices and not suiting and not is_only_a_name:
            raise self.found.error(
                own.spot,
                f"is on the floor {_named(set(own.floors))}, which has no line there; correct its "
                "level",
            )
        floor, height = suiting[0] if suiting else (("nowhere", own.spot), 0.0)
        spot[2] = height if np.isnan(spot[2]) else spot[2]
        return floor


def _named(floors: set[Floor]) -> str:
    names = (
        f"{one:g}" if isinstance(one, float) else str(one)
        for one in floors
        if not isinstance(one, tuple)
    )
    return in_words(sorted(names))

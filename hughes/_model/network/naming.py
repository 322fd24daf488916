"""What lies at a spot of the methods' axis, in the user's own names and distances."""

from bisect import bisect_right
from typing import Any

from hughes._model.network.forecourts import FORECOURT
from hughes._model.network.layout import NetworkProblem

#: Its kind, name and at. In a network also its corridor and its place, of which one may be None.
Part = dict[str, Any]


class Naming:
    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.corridors = problem, problem.network.corridors
        self.order = problem.curve_spans[:, 0].argsort().tolist()
        self.starts = problem.curve_spans[self.order, 0].tolist()
        #: By where they stand on the axis. Two may share a joint.
        self.doors = [
            (problem.on_axis(number, laid.at), self._along("door", number, door.at, 0.0))
            for number, given in enumerate(problem.given.corridors)
            for door, laid in zip(given.doors, self.corridors[number].doors, strict=True)
        ]

    def _part(self, kind: str, at: float | None, corridor: str | None, place: str | None) -> Part:
        if self.problem.line is not None:
            return {"kind": kind, "name": place if kind == "exit" else None, "at": at}
        return {
            "kind": kind,
            "name": corridor or place,
            "at": at,
            "corridor": corridor,
            "place": place,
        }

    def _along(self, kind: str, number: int, at: float, reach: float) -> Part:
        """It also names the place at an end that is within `reach`."""
        corridor, given = self.corridors[number], self.problem.given
        if number >= len(given.corridors):
            junction, line = given.places[corridor.ends[0]], self.problem.line
            return self._part(
                "forecourt",
                junction.exit.at if line and junction.exit else None,
                None,
                junction.name,
            )
        side = int(corridor.span[1] - at < at - corridor.span[0])
        is_near = abs(at - corridor.span[side]) <= reach
        place = self.problem.network.places[corridor.ends[side]].name if is_near else None
        return self._part(kind, at, corridor.name, place)

    def _locate(self, x: float, within: float) -> tuple[int, float]:
        """In the corridor that holds the spot `within`."""
        number = self.order[bisect_right(self.starts, within) - 1]
        distance = abs(x - float(self.problem.corridor_ends[number, 0]))
        return number, round(self.corridors[number].span[0] + distance, 9)

    def exit(self, number: int) -> Part:
        line = self.problem.line
        return self._part(
            "exit", line.exits[number].at if line else None, None, self.problem.exits[number].name
        )

    def room(self, number: int) -> Part:
        problem, x = self.problem, sum(self.problem.rooms[number].span) / 2
        among_last = number - len(problem.rooms) + len(problem.room_places)
        if among_last < 0 or problem.line is not None:
            return self._along("room", *self._locate(x, x), -1.0)
        return self._part(
            "room", None, None, problem.network.places[problem.room_places[among_last]].name
        )

    def narrowing(self, x: float) -> Part:
        """Neither a door nor an exit. Within a forecourt it is a corridor's entrance."""
        part = self._along("narrowing", *self._locate(x, x), FORECOURT * (1 + 1e-6))
        return part | {"kind": "entrance"} if part.get("place") and part["corridor"] else part

    def stretch(self, kind: str, number: int) -> Part:
        start, end = self.problem.points[number : number + 2].tolist()
        (corridor, one), (_, other) = (self._locate(x, start) for x in (start, end))
        return self._along(kind, corridor, (one + other) / 2, -1.0) | {"span": sorted((one, other))}

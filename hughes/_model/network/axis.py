"""From the methods' axis of a network to the one that users see.

A network is shown with its corridors end to end, in the user's order, each from its `from` end.
The exits' forecourts come last. A line that was cut at its exits, so that people may walk past
them, is put together again without those forecourts.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, chain, repeat
from typing import Any

import numpy as np

from hughes._arrays import FloatArray, IntArray
from hughes._errors import ScenarioError, suggest
from hughes._model.axis import Axis, Segments, Spot
from hughes._model.network.forecourts import FORECOURT
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Corridor
from hughes._model.piecewise import PiecewiseLinear, steps, without_slivers
from hughes._model.problem import Problem

_DECIMALS = 9  # of a distance along a corridor, so that it survives being added to a start
_INSIDE = 1e-6  # m from a corridor's end, so that a position says which corridor it is in


@lru_cache(maxsize=8)
def axis_of(problem: Problem) -> Axis:
    return joined_axis_of(problem) if isinstance(problem, NetworkProblem) else Axis(problem)


@lru_cache(maxsize=8)
def joined_axis_of(problem: NetworkProblem) -> "JoinedAxis":
    return NetworkAxis(problem) if problem.line is None else CutLineAxis(problem, problem.line)


class JoinedAxis(Axis):
    """Corridors that are shown end to end. Corridor n lies from bounds[n] to bounds[n + 1]."""

    problem: NetworkProblem

    def __init__(
        self,
        problem: NetworkProblem,
        corridors: Sequence[Corridor],
        lengths: FloatArray,
        bounds: FloatArray,
    ) -> None:
        super().__init__(problem)
        self.corridors, self.lengths, self.bounds = corridors, lengths, bounds
        self.span = float(bounds[0]), float(bounds[-1])
        self._order = problem.curve_spans[:, 0].argsort()
        self._starts = problem.curve_spans[self._order, 0]

    def numbers_on_axis(self, x: FloatArray) -> IntArray:
        """Return the corridor that holds each x of the methods' axis, or that starts there."""
        return np.asarray(self._order[self._starts.searchsorted(x, "right") - 1], dtype=np.int64)

    def numbers(self, x: FloatArray) -> IntArray:
        """Return the corridor that holds each x as it is shown, or that starts there."""
        return np.asarray(self.bounds[1:-1].searchsorted(x, side="right"), dtype=np.int64)

    def distances(self, x: FloatArray, numbers: Any) -> FloatArray:
        """Return how far each x, as it is shown, lies from the `from` end of its corridor."""
        return np.asarray((x - self.bounds[numbers]).round(_DECIMALS))

    def joined(self, distances: FloatArray, numbers: Any) -> FloatArray:
        """Return where such distances along these corridors are shown."""
        x = self.bounds[numbers] + distances.round(_DECIMALS)
        is_at_end = distances > self.lengths[numbers] - 10.0**-_DECIMALS
        return np.asarray(np.where(is_at_end, self.bounds[numbers + 1], x))

    def _along(self, x: FloatArray, numbers: Any) -> FloatArray:
        """Return how far each x of the methods' axis lies from the `from` end of its corridor."""
        return np.asarray(np.abs(x - self.problem.corridor_ends[numbers, 0]))

    def _curves_as_shown(self, xi: FloatArray) -> FloatArray:
        numbers = np.arange(len(self.corridors))[:, None]
        return self.joined(self._along(xi[: len(numbers)], numbers), numbers)

    def shown(self, x: FloatArray) -> FloatArray:
        shown, is_inside = x.copy(), ~np.isnan(x)
        numbers = self.numbers_on_axis(x[is_inside])
        shown[is_inside] = self._people_as_shown(self._along(x[is_inside], numbers), numbers)
        return shown

    def _people_as_shown(self, distances: FloatArray, numbers: IntArray) -> FloatArray:
        return np.asarray(
            self.bounds[numbers] + distances.clip(_INSIDE, self.lengths[numbers] - _INSIDE)
        )

    def solved(self, x: FloatArray) -> FloatArray:
        numbers = self.numbers(x)
        start, end = self.problem.corridor_ends[numbers].T
        return np.asarray(start + np.sign(end - start) * self.distances(x, numbers))

    def profile(self, pieces: PiecewiseLinear) -> PiecewiseLinear:
        left, right = pieces.edges[:-1], pieces.edges[1:]
        numbers = self.numbers_on_axis(left)
        is_shown = (numbers < len(self.corridors)) & (left < self.problem.curve_spans[numbers, 1])
        numbers = numbers[is_shown]
        one, other = (
            self.joined(self._along(x[is_shown], numbers), numbers) for x in (left, right)
        )
        order = np.lexsort((np.maximum(one, other), np.minimum(one, other)))
        edges = np.append(np.minimum(one, other)[order], self.bounds[-1])
        return without_slivers(steps(edges, pieces.first[is_shown][order]))

    def segments(self, start: FloatArray, end: FloatArray) -> Segments:
        numbers = self.numbers_on_axis((start + end) / 2)
        is_shown = numbers < len(self.corridors)
        numbers = numbers[is_shown]
        start, end = (self.joined(self._along(x[is_shown], numbers), numbers) for x in (start, end))
        is_backward = np.diff(self.problem.corridor_ends).ravel() < 0
        return Segments(is_shown, start, end, is_backward[numbers])

    def _spot(self, kind: str, at: float | None, corridor: str | None, place: str | None) -> Spot:
        return Spot(kind=kind, name=corridor or place, at=at, corridor=corridor, place=place)

    def _exit_position(self, place: int) -> float | None:
        return None

    def _spot_along(self, kind: str, number: int, at: float, reach: float) -> Spot:
        """Name a spot in a corridor, and also the place at an end that is within `reach`."""
        network = self.problem.network
        corridor = network.corridors[number]
        if number >= len(self.problem.given.corridors):
            junction = corridor.ends[0]
            name = network.places[junction].name
            return self._spot("forecourt", self._exit_position(junction), None, name)
        side = int(corridor.span[1] - at < at - corridor.span[0])
        is_near = abs(at - corridor.span[side]) <= reach
        place = network.places[corridor.ends[side]].name if is_near else None
        return self._spot(kind, at, corridor.name, place)

    def _locate(self, x: float, within: float) -> tuple[int, float]:
        """Return the corridor that holds the spot `within`, and where x lies along it."""
        number = int(self._order[bisect_right(self._starts, within) - 1])
        distance = abs(x - float(self.problem.corridor_ends[number, 0]))
        return number, round(self.problem.network.corridors[number].span[0] + distance, _DECIMALS)

    @cached_property
    def doors(self) -> list[tuple[float, Spot]]:
        """Each door, with its x on the methods' axis. Two may share a joint."""
        problem = self.problem
        doors = []
        for number, given in enumerate(problem.given.corridors):
            kinds = chain(["entrance"] * given.is_escalator, repeat("door"))
            laid = problem.network.corridors[number].doors
            for door, moved, kind in zip(given.doors, laid, kinds, strict=False):
                doors.append(
                    (
                        problem.on_axis(number, moved.at),
                        self._spot_along(kind, number, door.at, 0.0),
                    )
                )
        return doors

    def exit(self, number: int) -> Spot:
        at = self._exit_position(self.problem.given.exits[number])
        return self._spot("exit", at, None, self.problem.exits[number].name)

    def room(self, number: int) -> Spot:
        x = sum(self.problem.rooms[number].span) / 2
        return self._spot_along("room", *self._locate(x, x), -1.0)

    def stretch(self, kind: str, number: int) -> Spot:
        start, end = self.problem.points[number : number + 2].tolist()
        (corridor, one), (_, other) = (self._locate(x, start) for x in (start, end))
        return self._spot_along(kind, corridor, (one + other) / 2, -1.0) | {
            "span": sorted((one, other))
        }

    def _narrowing(self, x: float) -> Spot:
        """Within a forecourt, or where two corridors meet, it is the tighter one's entrance."""
        problem, before = self.problem, math.nextafter(x, -math.inf)
        left, right = problem.section_numbers(np.array([before, x])).tolist()
        is_left = problem.sections[left].max_flow < problem.sections[right].max_flow
        is_left &= x in problem.corridor_ends[self._locate(x, before)[0]].tolist()
        where = self._locate(x, before if is_left else x)
        spot = self._spot_along("narrowing", *where, FORECOURT * (1 + 1e-6))
        return spot | {"kind": "entrance"} if spot.get("place") and spot["corridor"] else spot

    def obstacles(self, had_a_queue: Callable[[float], bool]) -> Iterator[tuple[float, Spot]]:
        """Forecourts make many narrowings, so one is listed only if a queue formed there."""
        problem = self.problem
        yield from ((exit.at, self.exit(number)) for number, exit in enumerate(problem.exits))
        yield from self.doors
        named = {*(exit.at for exit in problem.exits), *(x for x, _ in self.doors)}
        for x in problem.joints.tolist():
            if x not in named and had_a_queue(x):
                yield x, self._narrowing(x)
        for x in np.setdiff1d(problem.smoke_edges, problem.joints).tolist():
            if x not in named and had_a_queue(x):
                yield x, self._narrowing(x) | {"kind": "smoke"}


class NetworkAxis(JoinedAxis):
    start_columns = ("place", "corridor", "start")

    def __init__(self, problem: NetworkProblem) -> None:
        corridors = problem.network.corridors
        lengths = np.array([corridor.length for corridor in corridors]).round(_DECIMALS)
        super().__init__(
            problem, corridors, lengths, np.array([0.0, *accumulate(lengths.tolist())])
        )
        self.names = [corridor.name for corridor in corridors]

    def bin_edges(self, bins: int) -> FloatArray:
        """The bins are equal within each corridor."""
        firsts = np.append(0, np.cumsum(self.problem.bin_counts))
        return np.asarray(np.interp(np.arange(bins + 1), firsts, self.bounds))

    def in_shown_order(self, density: FloatArray) -> FloatArray:
        counts, ends = np.array(self.problem.bin_counts), self.problem.corridor_ends
        firsts = (counts[self._order].cumsum() - counts[self._order])[self._order.argsort()]
        numbers = np.arange(len(counts)).repeat(counts)
        along = np.arange(counts.sum()) - (counts.cumsum() - counts)[numbers]
        is_backward = (ends[:, 0] > ends[:, 1])[numbers]
        return density[
            :, firsts[numbers] + np.where(is_backward, counts[numbers] - 1 - along, along)
        ]

    def curves(self, xi: FloatArray) -> FloatArray:
        return self.distances(self._curves_as_shown(xi), np.arange(len(self.corridors))[:, None])

    @property
    def curve_columns(self) -> list[str]:
        return [f"xi_{name}" for name in self.names]

    @property
    def own_curves(self) -> list[str]:
        return self.curve_columns[: len(self.problem.given.corridors)]

    @property
    def series_columns(self) -> list[str]:
        out = (f"out_{exit.name}" for exit in self.problem.exits)
        return ["t", "remaining", "waiting", *out, *self.curve_columns]

    def span_of(self, corridor: str | None) -> tuple[float, float]:
        if corridor not in self.names:
            hint = suggest(str(corridor or ""), self.names)
            raise ScenarioError(f"corridor must name one of this network's; {hint}")
        number = self.names.index(corridor)
        return self.bounds[number], self.bounds[number + 1]

    def starts(self, x: FloatArray) -> list[tuple[str | float | None, ...]]:
        """Each is a place, or else a corridor and the distance from its `from` end."""
        places, numbers = self.problem.network.places, self.numbers_on_axis(x)
        ends = zip(self.problem.corridor_ends.tolist(), self.corridors, strict=True)
        names = {
            at: places[n].name for own, one in ends for at, n in zip(own, one.ends, strict=True)
        }
        return [
            (names[at], None, None) if at in names else (None, self.names[number], along)
            for at, number, along in zip(
                x.tolist(), numbers.tolist(), self._along(x, numbers).tolist(), strict=True
            )
        ]

    def room(self, number: int) -> Spot:
        problem = self.problem
        among_last = number - len(problem.rooms) + len(problem.room_places)
        if among_last < 0:
            return super().room(number)
        place = problem.network.places[problem.room_places[among_last]]
        return self._spot("room", None, None, place.name)

    def rank(self, spot: Spot) -> float:
        """Spots stay in the order of their kinds."""
        return 0.0


class CutLineAxis(JoinedAxis):
    """A line whose side exits are junctions. Users see the `line` that they wrote."""

    def __init__(self, problem: NetworkProblem, line: Problem) -> None:
        corridors, self.line = problem.given.corridors, line
        bounds = np.array([*(corridor.span[0] for corridor in corridors), line.span[1]])
        super().__init__(problem, corridors, np.diff(bounds), bounds)

    def _people_as_shown(self, distances: FloatArray, numbers: IntArray) -> FloatArray:
        """The exits' forecourts are not shown, so those in one stand at its exit."""
        beside = self.problem.network.corridors[len(self.corridors) :]
        starts = np.append(self.bounds[:-1], self.bounds[[corridor.ends[0] for corridor in beside]])
        return np.asarray(starts[numbers] + distances * (numbers < len(self.corridors)))

    def curves(self, xi: FloatArray) -> FloatArray:
        if len(self.line.exits) == 1:
            return np.full((1, xi.shape[1]), self.line.span[0])
        first = self.numbers(np.array([self.line.exits[0].at]))[0]
        return self._curves_as_shown(xi)[first:][: len(self.curve_columns)]

    def _spot(self, kind: str, at: float | None, corridor: str | None, place: str | None) -> Spot:
        return Spot(kind=kind, name=place if kind == "exit" else None, at=at)

    def _exit_position(self, place: int) -> float | None:
        return float(self.bounds[place])

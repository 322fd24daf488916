"""The time that no choice of ways can beat, from a minimum cut.

Those on one side of any cut must cross it, through doors and corridors of known capacity. A maximum
flow for a trial time finds the cut that falls furthest short, whose own time is the next trial.
The flow is in whole numbers, but each cut's time is exact, so rounding cannot spoil the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._model.axis import Spot
from hughes._model.durations import time_to_pass
from hughes._model.network.axis import joined_axis_of
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Door, Exit

_EVERYONE = 2**28  # in the flow's units, with room for parallel edges in 32 bits
_SOURCE, _SINK = 0, 1


class Cut(NamedTuple):
    time: float
    parts: list[Spot]  # each with its capacity


class _Edge(NamedTuple):
    tail: int
    head: int
    flow: float
    opens_at: float
    closes_at: float
    kind: str
    number: int  # of its stretch, its exit or its room
    x: float


class FlowGraph:
    """The nodes are the source, the sink, the stretches, the places, the rooms and their doors."""

    def __init__(self, problem: NetworkProblem) -> None:
        self.problem, self.edges = problem, list[_Edge]()
        self.first_place = 2 + len(problem.points) - 1
        self.first_room = self.first_place + len(problem.network.places)
        self.size = self.first_room + 2 * len(problem.rooms)
        self._add_chains()
        self._add_rooms()
        for number, (place, exit) in enumerate(
            zip(problem.network.exits, problem.exits, strict=True)
        ):
            self._add(self.first_place + place, _SINK, exit.capacity, exit, "exit", number, exit.at)
        self.columns = np.array([edge[:5] for edge in self.edges]).T
        edges, people = problem.crowd_between_points.edges, problem.people_in_pieces()
        self.walking = np.add.reduceat(people, edges.searchsorted(problem.points[:-1]))

    def _add(
        self,
        tail: int,
        head: int,
        flow: float,
        gate: Door | Exit | None,
        kind: str,
        number: int,
        x: float,
    ) -> None:
        hours = (0.0, math.inf) if gate is None else (gate.opens_at, gate.closes_at)
        self.edges.append(_Edge(tail, head, flow, *hours, kind, number, x))

    def _add_chains(self) -> None:
        problem, doors = self.problem, {door.at: door for door in self.problem.doors}
        x = problem.points.tolist()
        flows = [problem.sections[n].max_flow for n in problem.section_numbers(problem.points[:-1])]
        for chain in problem.chains:
            first, last = problem.points.searchsorted(chain.span).tolist()
            left_place, right_place = (self.first_place + place for place in chain.ends)
            for point in range(first, last + 1):
                stretch = min(max(point - 1, first), min(point, last - 1), key=flows.__getitem__)
                door, flow, kind = doors.get(x[point]), flows[stretch], "corridor"
                if door is not None and (door.capacity < flow or door.closes_at < math.inf):
                    flow, kind = min(door.capacity, flow), "door"
                left = left_place if point == first else 2 + point - 1
                right = right_place if point == last else 2 + point
                self._add(left, right, flow, door, kind, stretch, x[point])
                if not chain.is_one_way:
                    self._add(right, left, flow, door, kind, stretch, x[point])

    def _add_rooms(self) -> None:
        problem = self.problem
        along = len(problem.rooms) - len(problem.room_places)
        for number, room in enumerate(problem.rooms):
            inside = self.first_room + number
            door = inside + len(problem.rooms)
            self._add(inside, door, room.capacity, None, "room", number, sum(room.span) / 2)
            if number >= along:
                beyond = [self.first_place + problem.room_places[number - along]]
            else:
                left, right = problem.points.searchsorted(room.span).tolist()
                beyond = list(
                    range(2 + max(left - 1, 0), 2 + min(right + 1, len(problem.points) - 1))
                )
            for node in beyond:
                self._add(door, node, math.inf, None, "room", number, 0.0)

    def latest_cut(self, starts: FloatArray, unready: FloatArray, few: float) -> Cut:
        """`unready` has a row for each room: those who become ready at each start or later."""
        best = Cut(0.0, [])
        for column, start in enumerate(starts.tolist()):
            people = np.zeros(self.size)
            people[2 : self.first_place] = self.walking * (start == 0)
            people[self.first_room :][: len(unready)] = unready[:, column]
            while best.time < math.inf and people.sum() > few:
                is_behind = self._short_side(people, start, max(best.time, start))
                cut = [
                    edge for edge in self.edges if is_behind[edge.tail] and not is_behind[edge.head]
                ]
                count = people[is_behind].sum() - few
                time = time_to_pass(count, [edge[2:5] for edge in cut], start)
                if count <= 0 or time <= best.time * (1 + 1e-9):
                    break
                best = Cut(float(time), self._described(cut))
        return best

    def _short_side(self, people: FloatArray, start: float, end: float) -> BoolArray:
        """The nodes from which not all can get out between these times."""
        from scipy.sparse import csgraph, csr_array

        tails, heads, flows, opens, closes = self.columns
        spells = np.minimum(closes, end) - np.maximum(opens, start)
        is_unlimited = (flows == math.inf) & (opens <= end) & (closes > start)
        passing = np.where(
            is_unlimited, math.inf, np.where(flows < math.inf, flows, 0.0) * spells.clip(0)
        )
        sources, total = np.flatnonzero(people), people.sum()
        capacities = np.append(np.minimum(passing, 2 * total), people[sources]) * (
            _EVERYONE / total
        )
        nodes = (
            np.append(tails, 0 * sources).astype(np.int32),
            np.append(heads, sources).astype(np.int32),
        )
        graph = csr_array((capacities.astype(np.int32), nodes), shape=(self.size, self.size))
        spare = graph - csgraph.maximum_flow(graph, _SOURCE, _SINK).flow
        reached = csgraph.breadth_first_order(spare > 0, _SOURCE, return_predecessors=False)
        return np.asarray(np.isin(np.arange(self.size), reached))

    def _described(self, cut: list[_Edge]) -> list[Spot]:
        axis = joined_axis_of(self.problem)
        doors, parts = dict(axis.doors), []
        for edge in cut:
            if edge.kind == "corridor":
                part = axis.stretch("corridor", edge.number)
            elif edge.kind == "door":
                part = doors[edge.x]
            else:
                part = (axis.exit if edge.kind == "exit" else axis.room)(edge.number)
            parts.append(part | {"capacity": edge.flow if edge.flow < math.inf else None})
        return parts

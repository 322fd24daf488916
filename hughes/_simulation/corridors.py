"""What happened in each corridor of a network, and the route of those who were last out."""

from typing import Any

import numpy as np

from hughes._arrays import FloatArray, Records
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.unrolling import Unrolled
from hughes._model.piecewise import PiecewiseLinear


class CorridorTraffic:
    """Each array has a row for each corridor, and a column for its `from` and its `to` end."""

    def __init__(self, problem: NetworkProblem, traffic: Records, few: float) -> None:
        self.problem, self.traffic, self.few = problem, traffic, few
        points = problem.points.searchsorted(problem.corridor_ends)
        self.firsts, is_right = points.min(axis=1), points > points[:, ::-1]
        at_ends = traffic[points - is_right]
        self.out = np.where(is_right, at_ends["out_right"], at_ends["out_left"])
        self.last = np.where(is_right, at_ends["last_right"], at_ends["last_left"])

    def summary(self, inside: FloatArray, evacuation_time: float | None) -> dict[str, Any]:
        """`inside` holds the people who are still in each corridor."""
        problem, crowd = self.problem, self.problem.crowd_between_points
        at_start = np.maximum.reduceat(
            np.maximum(crowd.first, crowd.last), crowd.edges.searchsorted(problem.points[:-1])
        )
        order = self.firsts.argsort()
        peaks = np.maximum.reduceat(
            np.maximum(at_start, self.traffic["peak_density"]), self.firsts[order]
        )
        is_clear = (inside <= self.few) | (evacuation_time is not None)
        cleared = np.minimum(self.last.max(axis=1), evacuation_time or np.inf)
        bounds = Unrolled(problem).bounds.tolist()
        columns = zip(
            problem.given.corridors,
            self.out.tolist(),
            peaks[order.argsort()].tolist(),
            (cleared * is_clear * (self.out.sum(axis=1) > self.few)).tolist(),
            bounds,
            strict=False,
        )
        return {
            corridor.name: {
                "forward": forward,
                "backward": backward,
                "peak_density": peak,
                "cleared": time or None,
                "length": corridor.length,
                "offset": offset,
            }
            for corridor, (backward, forward), peak, time, offset in columns
        }

    def slowest_route(self) -> list[dict[str, Any]]:
        """Back from the exit that was used last, at each place by the corridor that fed it last.

        It starts in a corridor whose own people can account for all who went on from it.
        """
        network, route = self.problem.network, dict[int, int]()
        ends = [end for place in network.exits for end in network.ends_at[place]]
        while feeding := [end for end in ends if self.out[end] > self.few and end[0] not in route]:
            number, side = max(feeding, key=lambda end: (self.last[end].round(6), self.out[end]))
            route[number] = side
            if self.out[number, side] <= self.own_people(number) + self.few:
                break
            ends = network.ends_at[network.corridors[number].ends[1 - side]]
            ends = [end for end in ends if self.last[end] <= self.last[number, side]]
        route = route or {int(self.out.sum(axis=1).argmax()): 1}
        return [
            {"corridor": network.corridors[number].name, "forward": bool(side)}
            for number, side in reversed(route.items())
        ]

    def own_people(self, number: int) -> float:
        corridor = self.problem.network.corridors[number]
        walking = (s.width * corridor.crowd.within(*s.span).integral() for s in corridor.sections)
        return sum(walking) + sum(room.people for room in corridor.rooms)


def people_inside(
    problem: NetworkProblem, profile: PiecewiseLinear, waiting: FloatArray
) -> FloatArray:
    """By corridor, with those in the rooms along it."""
    inside = np.diff(problem.people_left_of(problem.curve_spans, profile)).ravel()
    doors = [
        sum(room.span) / 2 for room in problem.rooms[: len(waiting) - len(problem.room_places)]
    ]
    np.add.at(inside, Unrolled(problem).numbers_on_axis(np.array(doors)), waiting[: len(doors)])
    return inside

"""Who heads for which exit, and when those who are trapped have come to rest."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import BoolArray, FloatArray, IntArray
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Problem, dead_from
from hughes._model.routing import dead_ends


class Outlook(NamedTuple):
    heading: FloatArray  # the people who head for each exit
    remaining: float
    trapped: float


def dead_doors(problem: Problem, t: float) -> FloatArray:
    """Return the places of the doors that nobody will pass any more, from the left."""
    return np.array([door.at for door in problem.doors if dead_from(door) <= t])


class Inside(NamedTuple):
    """The people inside at one time."""

    problem: Problem
    profile: PiecewiseLinear
    waiting: FloatArray  # in each room
    targets: list[int]  # the exits that they head for
    curves: FloatArray  # between those

    def by_target(self) -> FloatArray:
        start, end = self.problem.span
        bounds = np.concatenate(([start], self.curves, [end]))
        by_target = np.diff(self.problem.people_left_of(bounds, self.profile))
        for targets, people in self._parts_of_rooms():
            np.add.at(by_target, targets, people)
        return by_target

    def heading(self) -> FloatArray:
        """Return the people who head for each exit."""
        heading = np.zeros(len(self.problem.exits))
        heading[self.targets] = self.by_target()
        return heading

    def barred(self, goals: FloatArray, doors: FloatArray) -> FloatArray:
        """Count, by target, those who have one of these `doors` between them and its goal."""
        bounds = np.concatenate(([-np.inf], self.curves, [np.inf]))
        barred = np.zeros(len(goals))
        nearest = np.concatenate(([-np.inf], doors, [np.inf]))
        lows = np.maximum(nearest[doors.searchsorted(goals, side="right")], bounds[:-1])
        highs = np.minimum(nearest[doors.searchsorted(goals) + 1], bounds[1:])
        for target in np.flatnonzero((lows > bounds[:-1]) | (highs < bounds[1:])):
            x = np.array([bounds[target], lows[target], highs[target], bounds[target + 1]])
            starts, ends = self._doors()
            in_rooms = ((x[:, None] - starts) / np.maximum(ends - starts, 1e-200)).clip(0, 1)
            counts = np.diff(self.problem.people_left_of(x, self.profile) + in_rooms @ self.waiting)
            barred[target] = counts[0] + counts[2]
        return barred

    def outlook(self, t: float) -> Outlook:
        problem, heading = self.problem, self.heading()
        at = np.array([problem.exits[target].at for target in self.targets])
        barred = np.zeros(len(heading))
        barred[self.targets] = self.barred(at, np.setdiff1d(dead_doors(problem, t), at))
        trapped = np.where(dead_ends(problem, t), heading, barred).sum()
        return Outlook(heading, float(heading.sum()), float(trapped))

    def has_stalled(self, dead_ends: BoolArray, few: float, blur: float) -> bool:
        """Return whether all but a `few` are packed before the `dead_ends`, or in rooms there."""
        heading = self.heading()
        trapped, most = heading[dead_ends].sum(), min(few, heading[dead_ends].sum())
        if trapped == 0 or heading[~dead_ends].sum() > most:
            return False
        return bool(heading.sum() - self._packed(blur)[dead_ends[self.targets]].sum() <= most)

    def _packed(self, blur: float) -> FloatArray:
        """Count, by target, those within the length that its people would fill when jammed."""
        problem, (start, end) = self.problem, self.problem.span
        exits = np.array([problem.exits[target].at for target in self.targets])
        low, high = np.append(start, self.curves), np.append(self.curves, end)
        on_left = problem.people_left_of(np.array([low, exits, high]), self.profile)
        holding = [section.width * section.speed_law.jam_density for section in problem.sections]
        room = np.append(0.0, np.cumsum(np.diff(problem.joints) * holding))
        tails = np.interp(
            np.interp(exits, problem.joints, room) + on_left - on_left[1], room, problem.joints
        )
        low, high = np.maximum(tails[0] - blur, low), np.minimum(tails[2] + blur, high)
        (packed,) = np.diff(problem.people_left_of(np.array([low, high]), self.profile), axis=0)
        starts, ends = self._doors()
        for targets, people in self._parts_of_rooms():
            np.add.at(packed, targets, people * (starts <= high[targets]) * (ends >= low[targets]))
        return np.asarray(packed)

    def _doors(self) -> FloatArray:
        return np.array([room.span for room in self.problem.rooms]).reshape(-1, 2).T

    def _parts_of_rooms(self) -> list[tuple[IntArray, FloatArray]]:
        """A curve may cut a room's door, so each room has two parts: their targets and people."""
        starts, ends = self._doors()
        first = self.curves.searchsorted(starts, side="right")
        cuts = np.append(self.curves, np.inf)[first]
        is_cut = cuts < ends
        beyond = np.divide(ends - cuts, ends - starts, np.zeros(len(ends)), where=is_cut)
        return [(first, self.waiting * (1 - beyond)), (first + is_cut, self.waiting * beyond)]

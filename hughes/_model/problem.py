"""A corridor, its crowd and its exits, in the user's units."""

import math
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.costs import Cost
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.speed_laws import SpeedLaw

# SFPE: a door passes 1.3 persons/(m s) of its width, less 0.15 m on each side.
DOOR_FLOW = 1.3
DOOR_MARGINS = 0.3


def door_capacity(door_width: float) -> float:
    return DOOR_FLOW * (door_width - DOOR_MARGINS)


class Exit(NamedTuple):
    capacity: float  # the greatest flow, whether the door or the corridor limits it
    closes_at: float  # infinite if it never does


class Curve(NamedTuple):
    """A polygon from t = 0, which rests after its last corner."""

    times: FloatArray
    positions: FloatArray


class Problem(NamedTuple):
    span: tuple[float, float]
    width: float
    speed_law: SpeedLaw
    cost: Cost
    crowd: PiecewiseLinear
    people: float
    exits: tuple[Exit, Exit]
    curve: Curve | None  # None when xi is self-consistent

    @property
    def length(self) -> float:
        return self.span[1] - self.span[0]

    def least_time(self) -> float | None:
        """No strategy is quicker than every exit at its greatest flow. None if they shut first."""
        waiting, now = self.people, 0.0
        for closing in sorted(exit.closes_at for exit in self.exits):
            flow = sum(exit.capacity for exit in self.exits if exit.closes_at >= closing)
            if waiting <= flow * (closing - now):
                return now + waiting / flow
            waiting, now = waiting - flow * (closing - now), closing
        return None

    def longest_time(self) -> float:
        """A generous guess at the end: all take the slowest exit, from the far end."""
        queue = max(min(self.people / exit.capacity, exit.closes_at) for exit in self.exits)
        at_corridor_flow = self.people / (self.width * self.speed_law.max_flow)
        guess = max(queue, at_corridor_flow) + self.length / self.speed_law.free_speed
        if self.curve is not None and any(math.isfinite(exit.closes_at) for exit in self.exits):
            guess += float(self.curve.times[-1])  # the trapped wait for the curve
        return guess

    def curve_travel(self, until: float) -> float:
        if self.curve is None:
            return 0.0
        moves = np.abs(np.diff(self.curve.positions))
        return float(moves[self.curve.times[:-1] < until].sum())

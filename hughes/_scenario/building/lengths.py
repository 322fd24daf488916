"""A corridor's length and rise: as they are given, as they are drawn, or as its steps need."""

import math
from itertools import pairwise, starmap
from typing import NamedTuple

from hughes._errors import BadValueError, KeyPath, shown
from hughes._model.network.parts import Place, Position
from hughes._readers import limits
from hughes._scenario.keys.network import NetworkCorridorKeys

_STEEPEST_ESCALATOR = math.radians(35)  # by EN 115, at second hand


class Extent(NamedTuple):
    given: float | None
    drawn: float | None  # from place to place by way of its bends, if they have positions
    by_steps: float  # the length that its stairs or its escalator need for its rise
    rise: float | None  # of its `to` above its `from`, if that is known
    up_and_down: float  # all of its changes in height
    is_lengthened: bool = True  # to what its steps need

    @property
    def length(self) -> float:
        own = (self.drawn or 0.0) if self.given is None else self.given
        return max(own, self.by_steps) if self.is_lengthened or not own else own


def in_space(at: tuple[float, ...]) -> Position:
    return at[0], at[1], sum(at[2:], 0.0)


def extent_of(
    keys: NetworkCorridorKeys, one: Place, other: Place, path: KeyPath, is_a_flight: bool
) -> Extent:
    """Measure a corridor between two places. A storey's flight is not drawn along its steps."""
    drawn, rise, up_and_down = None, keys.rise, abs(keys.rise or 0.0)
    if one.position is not None and other.position is not None and not is_a_flight:
        corners = [one.position, *(keys.via or ()), other.position]
        if rise is None:
            drawn = sum(starmap(math.dist, pairwise(map(in_space, corners))))
            heights = [corner[2] for corner in corners if len(corner) > 2]
            rise = heights[-1] - heights[0]
            up_and_down = sum(abs(after - before) for before, after in pairwise(heights))
        else:
            on_plan = sum(math.dist(a[:2], b[:2]) for a, b in pairwise(corners))
            drawn = math.hypot(on_plan, rise)
    by_steps = 0.0
    if (steps := keys.stairs) is not None:
        by_steps = up_and_down * math.hypot(steps.riser, steps.tread) / steps.riser
    elif keys.escalator is not None:
        by_steps = up_and_down / math.sin(_STEEPEST_ESCALATOR)
    extent = Extent(keys.length, drawn, by_steps, rise, up_and_down)

    least = f"at least {limits.SHORTEST_CORRIDOR:g} m"
    if keys.length is not None and keys.length < limits.SHORTEST_CORRIDOR:
        raise BadValueError(f"must be {least}, not {keys.length:g}", *path, "length")
    if keys.length is None and drawn is None and not by_steps:
        name = (one if one.position is None else other).name
        message = f"is missing; add it, or give the place {shown(name)} a position, like [20, 0]"
        raise BadValueError(message, *path, "length")
    if extent.length < limits.SHORTEST_CORRIDOR:
        message = (
            f"has no length, as {shown(one.name)} and {shown(other.name)} lie at one point; "
            f"move one of them, or give it a length of {least}"
        )
        raise BadValueError(message, *path)
    return extent

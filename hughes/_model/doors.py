"""From a door's clear width to its capacity."""

from typing import NamedTuple


class DoorRule(NamedTuple):
    specific_flow: float  # persons/(m s)
    boundary: float  # in m, left unused on each side

    def capacity(self, door_width: float) -> float:
        return self.specific_flow * (door_width - 2 * self.boundary)


DOOR_RULES = {
    "sfpe": DoorRule(1.3, 0.15),  # for design
    "laboratory": DoorRule(1.95, 0.0),  # too quick for real drills; see docs/validation.md
}

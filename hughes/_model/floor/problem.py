"""The problem that is solved on a floor (Hughes 2002):

    rho_t + div(rho v(rho) d) = 0,    d = -grad phi / |grad phi|,    |grad phi| = c(rho) / v(0),

where the potential phi equals an exit's penalty on that exit. Everything here is in the user's
units, but positions count from `origin`, so that large coordinates lose no digits.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.areas import Area
from hughes._model.costs import Cost
from hughes._model.delays import Delay, last_ready_of
from hughes._model.problem import Exit, Room
from hughes._model.speed_laws import SpeedLaw

Geometry = Any  # of shapely, which loads only when a scenario has a floor

#: The time step is this share of the time that a free walker takes for one spacing.
COURANT_NUMBER = 0.4
#: The floor that each vertex of a hexagonal lattice has, in squared spacings.
CELL_AREA = math.sqrt(3) / 2


class FloorGroup(NamedTuple):
    shape: Geometry  # one connected piece of the floor as drawn
    people: float
    delay: Delay | None


class FloorSection(NamedTuple):
    shape: Geometry
    speed_law: SpeedLaw


class Gap(NamedTuple):
    """A way between two walls that the margin closes."""

    middle: Geometry
    width: float


@dataclass(frozen=True, eq=False)
class FloorLayout:
    """All that it takes to draw a floor."""

    origin: FloatArray
    outline: Geometry
    drawn: Geometry  # without its obstacles and walls
    region: Geometry  # the effective floor, which is without the margin too
    gaps: tuple[Gap, ...]
    exits: tuple[Exit, ...]
    exit_lines: tuple[Geometry, ...]  # on the region's edge, as are the rooms' lines
    room_lines: tuple[Geometry, ...]

    @cached_property
    def size(self) -> float:
        """The diagonal of the box round the floor."""
        left, bottom, right, top = self.drawn.bounds
        return math.hypot(right - left, top - bottom)

    def middle_of(self, line: Geometry) -> tuple[FloatArray, FloatArray]:
        """Return the middle of an opening's longest stretch, and its outward unit normal."""
        import shapely

        side = max(shapely.get_parts(shapely.line_merge(line)), key=shapely.length)
        if side.is_closed:  # an exit inside the floor is named above its shape
            left, _, right, top = side.bounds
            return np.array([(left + right) / 2, top]), np.array([0.0, 1.0])
        shares = side.interpolate([0.49, 0.5, 0.51], normalized=True)
        before, middle, after = shapely.get_coordinates(shares)
        normal = (after - before)[::-1] * (1, -1) / math.dist(before, after)
        is_inward = self.drawn.contains(shapely.Point(middle + 1e-4 * self.size * normal))
        return middle, -normal if is_inward else normal


@dataclass(frozen=True, eq=False)
class FloorProblem(FloorLayout):
    rooms: tuple[Room, ...]
    groups: tuple[FloorGroup, ...]
    speed_law: SpeedLaw
    sections: tuple[FloorSection, ...]
    cost: Cost
    zones: dict[int, Geometry] | None  # by the exit's number; None if the crowd chooses
    areas: tuple[Area, ...]
    area_shapes: tuple[Geometry, ...]
    peak_density: float  # at the start

    @cached_property
    def people(self) -> float:
        return math.fsum([one.people for one in self.groups] + [one.people for one in self.rooms])

    @property
    def speed_laws(self) -> list[SpeedLaw]:
        return [self.speed_law, *(section.speed_law for section in self.sections)]

    @property
    def waiting_title(self) -> str:
        """What figures call those who have not set off, or "" if all have."""
        return "waiting" * bool(self.rooms or any(group.delay for group in self.groups))

    def time_step(self, spacing: float) -> float:
        """Return the step. Backward waves may be half as fast again as walkers, at no cost."""
        speeds = (law.free_speed * max(1, law.flux.max_wave_speed / 1.5) for law in self.speed_laws)
        return COURANT_NUMBER * spacing / max(speeds)

    def greatest_flow(self, exit: int) -> float:
        """Return the most that the floor can bring to an exit, whatever its capacity."""
        return float(self.exit_lines[exit].length * max(law.max_flow for law in self.speed_laws))

    def expected_vertices(self, spacing: float) -> float:
        inside = self.region.area / (CELL_AREA * spacing**2)
        return float(inside + self.region.length / (2 * spacing))

    @cached_property
    def longest_walk(self) -> float:
        """A bound on the time of any walk through the empty floor, which may follow its walls."""
        return float(self.size + self.region.length / 2) / min(
            law.free_speed for law in self.speed_laws
        )

    @cached_property
    def last_ready(self) -> float:
        in_groups = [group.delay for group in self.groups if group.delay]
        return last_ready_of(in_groups + [room.delay for room in self.rooms])

    @cached_property
    def changes(self) -> list[float]:
        """The times at which an exit opens, closes or changes its capacity."""
        times = {t for exit in self.exits for t in (exit.opens_at, exit.closes_at)}
        times |= {t for exit in self.exits if exit.schedule for t in exit.schedule.times.tolist()}
        return sorted(times - {0.0, math.inf})

    @cached_property
    def expected_time(self) -> float:
        """A rough evacuation time, if the people share the exits that stay open."""
        flows = [min(exit.capacity, self.greatest_flow(n)) for n, exit in enumerate(self.exits)]
        lasting = [
            f for f, exit in zip(flows, self.exits, strict=True) if exit.closes_at == math.inf
        ]
        start = max(self.last_ready, min(exit.opens_at for exit in self.exits))
        in_rooms = (room.people / room.capacity for room in self.rooms)
        queueing = max([self.people / sum(lasting or flows), *in_rooms])
        return float(start + queueing + self.size / self.speed_law.free_speed)

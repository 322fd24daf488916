"""All that the grid keeps between two steps."""

from typing import NamedTuple

from hughes._arrays import FloatArray, IntArray, Records
from hughes._grid.legs import Legs
from hughes._grid.turning.clock import StepClock
from hughes._grid.turning.prescribed import Courses
from hughes._jit import kernel
from hughes._model.costs import Cost
from hughes._recording.census import Census
from hughes._recording.logs import Log
from hughes._recording.tally import Tally
from hughes._rules.line import LEFT, RIGHT, Laws, Line
from hughes._rules.ways import BOTH_WAYS


class Steering(NamedTuple):
    """An entry for each curve."""

    is_weighing: bool  # any of them, or a network's shares, follow the cost
    xi: FloatArray
    holders: IntArray  # the legs that they are in
    bounds: IntArray  # the two points between which each moves
    balances: Records
    drags: FloatArray  # in the user's units
    imbalances: FloatArray  # of the legs that a curve weighs but is not in, as a time
    clock: StepClock
    courses: Courses


class Stepper(NamedTuple):
    line: Line
    laws: Laws
    legs: Legs
    cost: Cost
    steering: Steering
    tally: Tally
    series: Log
    density_map: Log
    census: Census
    reach: float  # how far anything may move in a step
    wave_speed: float  # the greatest
    negligible_density: float


@kernel
def pass_curve(legs: Legs, steering: Steering, curve: int, new: int) -> None:
    """From the end of its leg to the next leg."""
    old = steering.holders[curve]
    legs.table[old].direction = LEFT if new > old else RIGHT
    legs.table[new].direction, steering.holders[curve] = BOTH_WAYS, new
    legs.table[new].from_rooms = legs.table[new].expected = 0.0

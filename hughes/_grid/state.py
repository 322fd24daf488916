"""All that the grid keeps between two steps."""

from typing import NamedTuple

from hughes._by_reference import by_reference
from hughes._grid.submeshes import Submeshes
from hughes._grid.turning.next_xi import Steering
from hughes._model.costs import Cost
from hughes._recording.count_log import CountLog
from hughes._recording.logs import Log
from hughes._recording.tally import Tally
from hughes._rules.line import Laws, Line


@by_reference
class Stepper(NamedTuple):
    line: Line
    laws: Laws
    submeshes: Submeshes
    cost: Cost
    steering: Steering
    tally: Tally
    series: Log
    density_map: Log
    count_log: CountLog
    wave_speed: float  # the greatest |f'|, in the user's units
    negligible_density: float

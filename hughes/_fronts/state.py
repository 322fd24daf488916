"""The state of front tracking between two events.

The fronts form a doubly linked list from the left end to the right one. A front's number tells its
kind. First come the points, which stand still, then the turning curves, then the waves.

The agenda holds the time of each possible event. It has a slot for each curve, point and room,
which is due when that needs solving. After those it has a slot for each front's meeting with its
right neighbour. Of two events at one instant the higher slot comes first, so meetings precede
solving.

G is the imbalance of a curve: the cost of walking from xi to its left exit, less that to its right
exit. A front's pull is its contribution to dG/dt.
"""

from typing import NamedTuple

from hughes._arrays import FloatArray, IntArray, Records
from hughes._by_reference import by_reference
from hughes._fronts.riemann import Crowd, Medium
from hughes._jit import kernel
from hughes._model.costs import Cost
from hughes._recording.count_log import CountLog
from hughes._recording.logs import Log
from hughes._recording.tally import Tally
from hughes._rules.agenda import Agenda
from hughes._rules.line import Laws, Line, cost_toward, flux_of


class Front:
    left: int
    right: int
    origin: float  # its position at the time `born`
    born: float
    speed: float
    pull: float  # how fast it changes the imbalance of its curve
    density: float  # this and the next five hold between it and the front on its right
    flow: float
    cost_left: float
    cost_right: float
    direction: int
    stretch: int
    drawn_t: float  # its path is traced up to here
    drawn_x: float


class CurveState:
    corner: int  # the next one, if it is prescribed
    last_corner: int
    is_steered: bool  # by the cost balance
    left_exit: int  # its point, or that of its chain's end
    right_exit: int
    cost_offset: float  # the part of G that lies beyond those two
    is_pressed: bool  # It rests on an exit, because the cost offset outweighs the whole corridor.
    waves: int  # that it has emitted
    least_horizon: float  # within which it seeks to cancel an error
    band: float  # the imbalance that calls for a new speed
    drag: float  # the imbalance that moves it at unit speed
    is_sluggish: bool  # it reacts so slowly that only the band changes its speed
    has_started: bool
    solved_at: float
    imbalance: float  # G at the time `since`
    since: float
    is_blurred: bool  # The huge cost of a jam has left rounding errors in G and its rate.
    is_stale: bool  # The smoke has changed G, so the curve must be solved at once.
    wave_pull: float  # G', without the curve's own pull
    rested_at: float  # it may be solved again from then
    deadline: float  # for coming back into the band
    barred: int  # a direction in which it must not move until the band is next reached
    turning: float  # people per time who have crossed it since the time `turning_since`
    turning_since: float


class Passage:
    """What has happened at a point since it was last solved."""

    since: float
    outflow: float
    left_density: float  # in the user's unit
    right_density: float
    left_flow: float  # just left of it, and positive to the right
    right_flow: float
    gain: float  # on both of those, by waves that have passed without a solution


class Doorway:
    """A room's queue, as it was at the time `since`."""

    since: float
    queue: float
    rate: float  # at which people become ready
    is_queueing: bool
    switch_due: float  # when the queue ends, or starts
    share_due: float
    notch: int  # The share that goes left, in units of 1 / levels.


class Clock:
    """The time, the counters, and the layout of the list and the agenda."""

    now: float
    people: float
    expected_time: float
    work: float  # done so far, in events of the usual kind
    levels: int
    first_curve: int  # among the fronts
    first_wave: int
    point_slots: int  # in the agenda, where the curves' slots come first
    room_slots: int
    meeting_slots: int
    unused: int  # fronts from here on were never used
    freed: int  # the head of the list of those that are free again
    spare: int
    needed: int  # the most that one event can make
    outflow: float
    flowing_exits: int
    turned: float
    is_corner: bool  # the time series bends at this instant
    has_jumped: bool  # an exit has just opened or closed
    is_at_rest: bool
    is_watched: bool  # for a stall at each pause, as a curve may move on among the trapped
    tick_due: float  # in a network
    ticked_at: float


class Traces:
    """The state of the drawing of the fronts' paths."""

    rows: int
    contour: float  # a wave is traced if a multiple of this density lies within its jump
    shortest: float  # piece of a path that goes on, in time
    least_weight: float  # duration times jump


@by_reference
class Tracker(NamedTuple):
    fronts: Records
    agenda: Agenda
    curves: Records
    passages: Records
    doorways: Records
    clock: Clock
    line: Line
    laws: Laws
    levels: FloatArray
    first_levels: IntArray  # of each law, and then their number
    cost: Cost
    corners: FloatArray  # rows of t and xi, for one prescribed curve after another
    covering: IntArray  # the rooms whose doors lie along each stretch
    first_covering: IntArray
    paths: FloatArray  # rows as in Fronts
    traces: Traces


@by_reference
class Logs(NamedTuple):
    tally: Tally
    series: Log
    density_map: Log
    count_log: CountLog
    positions: FloatArray  # work space for the curves


@kernel
def medium_of(tracker: Tracker, number: int) -> Medium:
    """Return the flux, the density levels and the cost of the stretch of this number."""
    stretch = tracker.line.stretches[number]
    first, last = tracker.first_levels[stretch.law], tracker.first_levels[stretch.law + 1]
    flux = flux_of(tracker.laws, stretch.law)
    levels = tracker.levels[first:last]
    cost = cost_toward(tracker.cost, stretch, 0)
    return Medium(flux, levels, cost, stretch.slope_right, stretch.free_speed, stretch.costed_speed)


@kernel
def position(front: Front, t: float) -> float:
    return front.origin + front.speed * (t - front.born)


@kernel
def crowd_after(front: Front) -> Crowd:
    """Return the state just right of a front."""
    return Crowd(front.density, front.flow, front.cost_left, front.cost_right)


@kernel
def set_crowd_after(front: Front, crowd: Crowd) -> None:
    front.density, front.flow, front.cost_left, front.cost_right = crowd


@kernel
def imbalance_per_length(piece: Front) -> float:
    """Return what a unit of length after a front adds to G."""
    return piece.cost_left if piece.direction < 0 else -piece.cost_right

"""All that front tracking keeps between two events.

The fronts form a doubly linked list from the left end to the right one. Their numbers say what
they are: first come the points, which stand still, then the curves, then the waves.

The agenda has a slot for each curve, point and room, which rings when that needs solving, and then
one for each front's meeting with its right neighbour. So at one instant, meetings come first.
"""

from typing import NamedTuple

from hughes._arrays import FloatArray, IntArray, Records
from hughes._fronts.riemann import Crowd, Medium
from hughes._jit import kernel
from hughes._model.costs import Cost
from hughes._recording.census import Census
from hughes._recording.logs import Log
from hughes._recording.tally import Tally
from hughes._rules.agenda import Agenda
from hughes._rules.line import Laws, Line, flux_of


class Front:
    left: int
    right: int
    origin: float  # its position at the time `born`
    born: float
    speed: float
    pull: float  # how fast it changes the imbalance of its curve
    density: float  # this and the next four hold between it and the front on its right
    flow: float
    cost: float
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
    toll: float  # the part of G that lies beyond those two
    is_pressed: bool  # against an exit, by the toll
    waves: int  # that it has emitted
    least_horizon: float  # within which it seeks to cancel an error
    band: float  # the imbalance that calls for a new speed
    drag: float  # the imbalance that moves it at unit speed
    is_sluggish: bool  # it reacts so slowly that only the band changes its speed
    has_started: bool
    solved_at: float
    imbalance: float  # G at the time `since`
    since: float
    is_blurred: bool  # the cost of a jam has left rounding in G and its rate
    is_stale: bool  # the smoke has changed G, so its slot must ring at once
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
    """A room's queue, at the time `since`."""

    since: float
    queue: float
    rate: float  # at which people become ready
    is_queueing: bool
    switch_due: float  # when the queue ends, or starts
    share_due: float
    notch: int  # the share that goes left, times the number of levels


class Clock:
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
    rows: int
    contour: float  # a wave is traced if a multiple of this density lies within its jump
    shortest: float  # piece of a path that goes on, in time
    least_weight: float  # duration times jump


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


class Logs(NamedTuple):
    tally: Tally
    series: Log
    density_map: Log
    census: Census
    positions: FloatArray  # work space for the curves


@kernel
def medium_of(tracker: Tracker, number: int) -> Medium:
    stretch = tracker.line.stretches[number]
    first, last = tracker.first_levels[stretch.law], tracker.first_levels[stretch.law + 1]
    flux = flux_of(tracker.laws, stretch.law)
    levels = tracker.levels[first:last]
    return Medium(flux, levels, tracker.cost, stretch.free_speed, stretch.costed_speed)


@kernel
def position(front: Front, t: float) -> float:
    return front.origin + front.speed * (t - front.born)


@kernel
def crowd_after(front: Front) -> Crowd:
    return Crowd(front.density, front.flow, front.cost)


@kernel
def set_crowd_after(front: Front, crowd: Crowd) -> None:
    front.density, front.flow, front.cost = crowd

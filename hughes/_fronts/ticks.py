"""A network's choice of way, which front tracking renews at regular times called ticks.

At a tick, each chain's cost is summed, and `ways.choose_ways` gives the onward costs and the
shares. Between two ticks the shares stand, and each xi moves at a constant speed toward its
balance. This is of first order in the time between ticks.

A curve on an end of its chain is parked. It leaves the list of fronts, so that people can come in
at that end.
"""

import math

from hughes._fronts.curves import count_turning, cross
from hughes._fronts.riemann import crowd_of
from hughes._fronts.rooms import wake_rooms_along
from hughes._fronts.state import (
    Tracker,
    crowd_after,
    imbalance_per_length,
    medium_of,
    position,
    set_crowd_after,
)
from hughes._fronts.steering import way_to_balance
from hughes._fronts.waves import absorb, emit, foresee_both, foresee_meeting, link
from hughes._jit import pasted, subroutine
from hughes._rules.agenda import schedule
from hughes._rules.line import LEFT, RIGHT
from hughes._rules.ways import BOTH_WAYS, Ways, called_for, choose_ways, cost_offset_of, set_costs

_TICKS_PER_LEVEL = 32  # in the expected time, and again whenever the time grows e-fold
_FRONTS_PER_EVENT = 64  # that take as long to weigh
_CHAINS_PER_EVENT = 4


@subroutine
def tick(tracker: Tracker, ways: Ways) -> None:
    """Renew the shares and the curves' speeds, and schedule the next tick.

    If a jump of a curve runs out of storage, the tick stays due and is made again with more.
    """
    clock, now = tracker.clock, tracker.clock.now
    _weigh(tracker, ways)
    choose_ways(ways, now - clock.ticked_at)
    clock.ticked_at = now
    interval = max(clock.expected_time, now) / (_TICKS_PER_LEVEL * clock.levels)
    for number in range(len(ways.chains)):
        chain = ways.chains[number]
        if not chain.is_free:
            continue
        direction = called_for(ways, chain)
        if direction == BOTH_WAYS:
            _steer(tracker, ways, number, interval)
        elif direction != chain.parked and not _jump(tracker, ways, number, -direction):
            return
    _follow_shares(tracker, ways)
    is_still = tracker.agenda.times[1] == math.inf
    clock.tick_due = math.inf if is_still else now + interval


@subroutine
def _weigh(tracker: Tracker, ways: Ways) -> None:
    """Sum each chain's cost, and the imbalance G about its curve."""
    fronts, now, count = tracker.fronts, tracker.clock.now, 0
    for number in range(len(ways.chains)):
        curve, leftward, rightward, imbalance = tracker.curves[number], 0.0, 0.0, 0.0
        front, x = fronts[curve.left_exit], fronts[curve.left_exit].origin
        while True:
            following = fronts[front.right]
            start, x = x, position(following, now)
            length, count = max(x - start, 0.0), count + 1
            leftward += length * front.cost_left
            rightward += length * front.cost_right
            imbalance += length * imbalance_per_length(front)
            if front.right == curve.right_exit:
                break
            front = following
        set_costs(ways, ways.chains[number], leftward, rightward)
        curve.imbalance, curve.since = imbalance, now
    tracker.clock.work += count / _FRONTS_PER_EVENT + len(ways.chains) / _CHAINS_PER_EVENT


@pasted
def _follow_shares(tracker: Tracker, ways: Ways) -> None:
    """Make each place follow its newly chosen shares, if one has changed by over 1 / levels.

    Each change sends a wave into every way, so a slight one waits until it has grown.
    """
    clock = tracker.clock
    for place in ways.places:
        ends, has_changed = ways.ends[place.first_end : place.last_end], False
        for end in ends:
            has_changed |= abs(end.chosen - end.share) > 1 / clock.levels
            has_changed |= (end.chosen > 0) != (end.share > 0)
        if has_changed:
            for end in ends:
                end.share = end.chosen
            schedule(tracker.agenda, clock.point_slots + ends[0].point, clock.now)


@pasted
def _steer(tracker: Tracker, ways: Ways, number: int, interval: float) -> None:
    """Give a curve the speed that reaches its balance at the next tick.

    A new speed emits waves, so the old one stays if it misses by less than a tick in cost.
    """
    clock, curve, chain = tracker.clock, tracker.curves[number], ways.chains[number]
    front, drag = tracker.fronts[clock.first_curve + number], curve.drag / interval
    curve.imbalance += cost_offset_of(ways, chain)
    if chain.parked != BOTH_WAYS:
        if -chain.parked * curve.imbalance <= interval:
            return
        _unpark(tracker, ways, number)
    way = way_to_balance(tracker.fronts, clock.now, curve, front, drag)
    miss = abs(way - front.speed * interval) * (
        front.cost_left + front.cost_right + drag
    )  # in cost
    if miss > interval:
        fastest = clock.levels * tracker.line.stretches[front.stretch].free_speed
        front.origin, front.born = position(front, clock.now), clock.now
        front.speed, clock.is_corner = min(max(way / interval, -fastest), fastest), True
        schedule(tracker.agenda, number, clock.now)


@subroutine
def park(tracker: Tracker, ways: Ways, number: int, toward: int) -> None:
    """Take a curve out of the list, at the end that it has reached by moving `toward` it."""
    fronts, clock, curve = tracker.fronts, tracker.clock, tracker.curves[number]
    source, point = (
        clock.first_curve + number,
        curve.right_exit if toward == RIGHT else curve.left_exit,
    )
    front = fronts[source]
    if toward == LEFT:
        set_crowd_after(fronts[point], crowd_after(front))
        fronts[point].direction = RIGHT
    link(fronts, front.left, front.right)
    foresee_meeting(tracker, front.left)
    front.origin, front.born, front.speed = fronts[point].origin, clock.now, 0.0
    count_turning(clock, curve, 0.0)
    ways.chains[number].parked, clock.is_corner = -toward, True
    schedule(tracker.agenda, number, math.inf)
    schedule(tracker.agenda, clock.meeting_slots + source, math.inf)
    schedule(tracker.agenda, clock.point_slots + point, clock.now)
    wake_rooms_along(tracker, front.stretch)


@subroutine
def _unpark(tracker: Tracker, ways: Ways, number: int) -> None:
    """Put a curve back beside its end, with a vacuum between them."""
    fronts, clock, curve = tracker.fronts, tracker.clock, tracker.curves[number]
    source, chain = clock.first_curve + number, ways.chains[number]
    front, point = fronts[source], curve.left_exit if chain.parked == RIGHT else curve.right_exit
    vacuum = crowd_of(medium_of(tracker, front.stretch), 0.0, 0.0)
    before = point if chain.parked == RIGHT else fronts[point].left
    link(fronts, source, fronts[before].right)
    link(fronts, before, source)
    front.direction = RIGHT
    set_crowd_after(front, crowd_after(fronts[point]) if chain.parked == RIGHT else vacuum)
    if chain.parked == RIGHT:
        set_crowd_after(fronts[point], vacuum)
        fronts[point].direction = LEFT
    chain.parked = BOTH_WAYS
    foresee_both(tracker, source)
    schedule(tracker.agenda, number, clock.now)
    schedule(tracker.agenda, clock.point_slots + point, clock.now)


@subroutine
def _jump(tracker: Tracker, ways: Ways, number: int, toward: int) -> bool:
    """Move a curve to an end at once, and park it. Return False if the fronts ran out.

    Each wave that it passes is solved again, since those people now walk the other way.
    """
    if ways.chains[number].parked != BOTH_WAYS:
        _unpark(tracker, ways, number)
    fronts, clock, curve = tracker.fronts, tracker.clock, tracker.curves[number]
    source, has_crossed = clock.first_curve + number, False
    front = fronts[source]
    front.origin, front.born, front.speed = position(front, clock.now), clock.now, 0.0
    while clock.spare >= clock.needed:
        met = front.right if toward == RIGHT else front.left
        x, medium = position(fronts[met], clock.now), medium_of(tracker, front.stretch)
        ahead = crowd_after(front if toward == RIGHT else fronts[met])
        length = max((x - front.origin) * toward, 0.0)
        clock.turned += length * ahead.density * tracker.line.stretches[front.stretch].holding
        if has_crossed:
            set_crowd_after(fronts[front.left] if toward == RIGHT else front, ahead)
        elif length > 0:
            first, last = (front.left, ahead) if toward == RIGHT else (source, crowd_after(front))
            if toward == LEFT:
                set_crowd_after(front, ahead)
            wave = emit(tracker, medium, first, front.origin, last, -math.inf, math.inf)
            foresee_meeting(tracker, wave)
        front.origin, has_crossed, clock.work = x, met < clock.first_curve, clock.work + 1
        if met == curve.left_exit or met == curve.right_exit:
            park(tracker, ways, number, toward)
            return True
        if has_crossed:
            wake_rooms_along(tracker, front.stretch)
            cross(tracker, number, met, toward)
            schedule(tracker.agenda, clock.point_slots + met, clock.now)
        else:
            absorb(tracker, met, toward == RIGHT)
    return False

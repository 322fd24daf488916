"""The event loop of front tracking.

It takes the earliest event from the agenda, records what happens until then, and handles the event.
An event is a meeting of two fronts, or a curve, a point or a room that must be solved.
"""

import math

from hughes._fronts.curves import count_turning, cross, solve_curve
from hughes._fronts.points import (
    catch_up_point,
    count_passing_wave,
    lets_pass,
    solve_place,
    solve_point,
)
from hughes._fronts.rooms import catch_up_room, solve_room, wake_rooms_along
from hughes._fronts.state import Logs, Tracker, medium_of, position
from hughes._fronts.steering import watch_band
from hughes._fronts.surveys import record_counts, survey_queues, write_map, write_row
from hughes._fronts.ticks import park, tick
from hughes._fronts.waves import absorb, merge, pass_point
from hughes._jit import entry_point, pasted, subroutine, variant
from hughes._recording.logs import keep_corner, keep_row
from hughes._recording.tally import Tally, count_leaving, plan_next_survey
from hughes._rules.agenda import schedule
from hughes._rules.line import LEFT, NONE, RIGHT
from hughes._rules.ways import Ways

#: Why `advance` returned.
ARRIVED, DECIDED, PAUSED = range(3)

_ROUNDING = 1e-10  # of the crowd: when the exits run dry, so few are not really there
_PATHS_PER_EVENT = 2
_SAVED_BY_PASSING = 0.5  # of an event's work


@entry_point
def advance(tracker: Tracker, logs: Logs, ways: Ways | None, until: float, most_work: float) -> int:
    """Run to the time `until`, the evacuation, or the last event that there will be.

    It pauses after `most_work`, and when the storage for fronts or their paths runs short. A line
    has no `ways`, and what depends on them is then not compiled.
    """
    clock, agenda, tally = tracker.clock, tracker.agenda, logs.tally
    work_done, outcome = clock.work + most_work, PAUSED
    while outcome == PAUSED:
        is_short = 0 < len(tracker.paths) < tracker.traces.rows + _PATHS_PER_EVENT
        if is_short or clock.spare < clock.needed or clock.work >= work_done:
            if not clock.is_watched:
                return PAUSED
            break
        due = min(agenda.times[1], clock.tick_due)
        if due > clock.now or clock.now == until > 0:
            outcome = _pass_time(tracker, logs, ways, due, until)
        if outcome == PAUSED:
            is_handled = False
            if ways is not None:
                is_handled = _handle_in_network(tracker, tally, ways)
            if not is_handled:
                _handle(tracker, tally, agenda.slots[1])
            tally.state.steps += 1
            clock.work += 1
    _close_books(tracker, logs, ways)
    return outcome


advance_network = variant(advance, "network")


@pasted
def _pass_time(tracker: Tracker, logs: Logs, ways: Ways | None, due: float, until: float) -> int:
    """Go on to the next event, unless the run has to stop before it, and record on the way."""
    clock, tally, series = tracker.clock, logs.tally, logs.series
    state, start, few = tally.state, clock.now, tally.milestones[-1]
    end, outcome = (until, ARRIVED) if until <= due else (due, PAUSED)
    leaving = clock.outflow * (end - start) if clock.outflow > 0 else 0.0
    if not state.is_evacuated and end > start:
        if leaving >= state.remaining - few:
            leaving, outcome = state.remaining - few, DECIDED
            end = min(start + leaving / clock.outflow, end)
        elif leaving == 0 and state.remaining < _ROUNDING * clock.people:
            end, leaving, outcome = start, state.remaining, DECIDED
        elif leaving == 0 and due == math.inf and not clock.is_at_rest:
            end, outcome, clock.is_at_rest = start, DECIDED, True

    # An instant after a jump of xi, the series gets a second row to show it.
    t = min(start * (1 + 1e-9), end) if clock.has_jumped else start
    if clock.is_corner and end > max(start, series.state.due):
        write_row(tracker, logs, t, state.remaining - clock.outflow * (t - start))
        keep_corner(series)
        clock.is_corner = clock.has_jumped = False
    while logs.density_map.state.due < end:
        t = max(logs.density_map.state.due, start)
        write_map(tracker, logs.density_map, tally.bins, t)
        keep_row(logs.density_map, t)
    while logs.count_log.log.state.due < end:
        t = max(logs.count_log.log.state.due, start)
        record_counts(tracker, logs, ways, t)
        keep_row(logs.count_log.log, t)
    while state.survey_due < end:
        survey_queues(tracker, tally, ways, state.survey_due)
        plan_next_survey(state, state.survey_due)

    clock.now = end
    if outcome == DECIDED and leaving > 0:  # rounding must not keep the last person in
        leaving *= 1 + 1e-15
    count_leaving(tally, end, end - start, leaving)
    return outcome


@subroutine
def _handle_in_network(tracker: Tracker, tally: Tally, ways: Ways) -> bool:
    """Handle a tick, a place, or a curve that reaches a place. Return False for any other event."""
    clock, slot, points = tracker.clock, tracker.agenda.slots[1], tracker.line.points
    if clock.tick_due <= clock.now:
        tick(tracker, ways)
    elif slot >= clock.meeting_slots + clock.first_wave:
        return False
    elif slot >= clock.meeting_slots:
        left = slot - clock.meeting_slots
        point, mover = min(left, tracker.fronts[left].right), max(left, tracker.fronts[left].right)
        curve = mover - clock.first_curve
        if (
            mover >= clock.first_wave
            or points[point].place == NONE
            or not ways.chains[curve].is_free
        ):
            return False
        park(tracker, ways, curve, RIGHT if mover == left else LEFT)
    elif clock.point_slots <= slot < clock.room_slots:
        point = points[slot - clock.point_slots]
        if point.place == NONE or point.is_target:
            return False
        solve_place(tracker, tally, ways, point.place)
    else:
        return False
    return True


@pasted
def _handle(tracker: Tracker, tally: Tally, slot: int) -> None:
    """Handle the event in this slot of the agenda, and reschedule the curves that it affects."""
    clock, fronts = tracker.clock, tracker.fronts
    curve, x, stretch, other_stretch = NONE, 0.0, NONE, NONE
    if slot >= clock.meeting_slots:
        stretch = fronts[slot - clock.meeting_slots].stretch
        curve, x = _meet(tracker, tally, slot - clock.meeting_slots)
    elif slot >= clock.room_slots:
        solve_room(tracker, tally, slot - clock.room_slots)
    elif slot >= clock.point_slots:
        point = slot - clock.point_slots
        solve_point(tracker, tally, point)
        stretch, other_stretch = point - 1, point if point < len(tracker.passages) - 1 else NONE
    else:
        curve, x = slot, position(fronts[clock.first_curve + slot], clock.now)
    if curve != NONE:
        solve_curve(tracker, curve, x, slot < clock.point_slots)
        stretch = fronts[clock.first_curve + curve].stretch
        wake_rooms_along(tracker, stretch)
    for changed in (stretch, other_stretch):
        if changed != NONE:
            watch_band(tracker, changed)


@pasted
def _meet(tracker: Tracker, tally: Tally, left: int) -> tuple[int, float]:
    """Let a front meet its right neighbour. Return the curve that must be solved, if any, and
    where.

    The position is taken from the other front, because rounding in t blurs that of a very fast
    curve.
    """
    clock, fronts = tracker.clock, tracker.fronts
    right = fronts[left].right
    fixture, mover = min(left, right), max(left, right)  # points before curves before waves
    x = position(fronts[fixture if mover < clock.first_wave else mover], clock.now)
    if fixture >= clock.first_wave:
        merge(tracker, medium_of(tracker, fronts[left].stretch), left)
        return NONE, x
    if mover >= clock.first_wave:
        if fixture < clock.first_curve and lets_pass(tracker, fixture, mover):
            pass_point(tracker, mover, fixture)
            count_passing_wave(tracker, tally, fixture)
            clock.work -= _SAVED_BY_PASSING
            return NONE, x
        absorb(tracker, mover, mover == right)
        if fixture >= clock.first_curve:
            return fixture - clock.first_curve, x
        schedule(tracker.agenda, clock.point_slots + fixture, clock.now)
        return NONE, x

    curve, direction = mover - clock.first_curve, RIGHT if mover == left else LEFT
    if fixture != tracker.curves[curve].left_exit and fixture != tracker.curves[curve].right_exit:
        wake_rooms_along(tracker, fronts[mover].stretch)
        cross(tracker, curve, fixture, direction)
        schedule(tracker.agenda, clock.point_slots + fixture, clock.now)
    elif tracker.curves[curve].is_steered:
        tracker.curves[curve].barred = direction
        tracker.curves[curve].is_pressed = tracker.curves[curve].cost_offset != 0
    else:  # a prescribed curve ends its segment on the exit, but for rounding
        schedule(tracker.agenda, clock.meeting_slots + left, math.inf)
        return NONE, x
    return curve, x


@pasted
def _close_books(tracker: Tracker, logs: Logs, ways: Ways | None) -> None:
    """Bring the tally up to the present, and write the latest rows."""
    clock, tally = tracker.clock, logs.tally
    for point in range(len(tracker.passages)):
        catch_up_point(tracker, tally, point)
    for room in range(len(tracker.doorways)):
        catch_up_room(tracker, tally, room)
    for number in range(len(tracker.curves)):
        count_turning(clock, tracker.curves[number], tracker.curves[number].turning)
    tally.turns[0].total = clock.turned
    survey_queues(tracker, tally, ways, clock.now)
    write_row(tracker, logs, clock.now, tally.state.remaining)
    if len(logs.density_map.table):
        write_map(tracker, logs.density_map, tally.bins, clock.now)
    if len(logs.count_log.log.table):
        record_counts(tracker, logs, ways, clock.now)

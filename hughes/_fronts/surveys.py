"""Reading the fronts at a time between two events, for the series, the map and the counts."""

import math

from hughes._arrays import FloatArray, Records
from hughes._fronts.state import Logs, Tracker, position
from hughes._jit import entry_point, kernel, subroutine
from hughes._recording.count_log import PER_ROOM, PER_STRETCH
from hughes._recording.logs import FIRST_EXIT, REMAINING, Log, add_to_bins, empty_bins, write_series
from hughes._recording.tally import Tally
from hughes._rules.counting import write_counts
from hughes._rules.line import RIGHT, report_curves
from hughes._rules.queues import is_queued, measure_backlogs, measure_queues
from hughes._rules.ways import Ways


@kernel
def write_row(tracker: Tracker, logs: Logs, t: float, remaining: float) -> None:
    """Write the latest row of the time series."""
    tally, line, clock = logs.tally, tracker.line, tracker.clock
    tally.state.waiting = 0.0
    for number in range(len(line.rooms)):
        room = line.rooms[number]
        lately = (room.flow_left + room.flow_right) * (t - tracker.doorways[number].since)
        tally.state.waiting += max(room.people - room.released - lately, 0.0)
    for number in range(len(tracker.curves)):
        logs.positions[number] = position(tracker.fronts[clock.first_curve + number], t)
    report_curves(line.pairs, logs.positions, tally.xi)
    write_series(logs.series, tally, t)
    row = logs.series.table[logs.series.state.rows]
    row[REMAINING] = remaining
    for exit in range(len(tally.exits)):
        passage = tracker.passages[tally.exits[exit]]
        row[FIRST_EXIT + exit] += passage.outflow * (t - passage.since)


@subroutine
def record_counts(tracker: Tracker, logs: Logs, ways: Ways | None, t: float) -> None:
    """Write the latest row of the cumulative counts, for the time `t`.

    The tally lags behind by what has flowed since each point and room was last solved, so that is
    added.
    """
    count_log, line = logs.count_log, tracker.line
    write_map(tracker, count_log.log, count_log.marks, t)
    for number in range(len(tracker.curves)):
        logs.positions[number] = position(tracker.fronts[tracker.clock.first_curve + number], t)
    write_counts(count_log, logs.tally, line, ways, logs.positions)
    row = count_log.log.table[count_log.log.state.rows]
    for number in range(len(line.stretches)):
        left, right = tracker.passages[number], tracker.passages[number + 1]
        column = count_log.stretches + PER_STRETCH * number
        row[column] += (left.right_flow + left.gain) * (t - left.since)
        row[column + 1] += (right.left_flow + right.gain) * (t - right.since)
    for number in range(len(line.rooms)):
        room, lately = line.rooms[number], t - tracker.doorways[number].since
        row[count_log.rooms + PER_ROOM * number] += room.flow_left * lately
        row[count_log.rooms + PER_ROOM * number + 1] += room.flow_right * lately
    for number in range(len(logs.tally.exits)):
        passage = tracker.passages[logs.tally.exits[number]]
        row[count_log.exits + number] += passage.outflow * (t - passage.since)


@subroutine
def write_map(tracker: Tracker, log: Log, marks: FloatArray, t: float) -> None:
    """Write the mean density in each bin. `marks` says where each point lies, counted in bins."""
    fronts, bins = tracker.fronts, empty_bins(log, t)
    for number in range(len(marks) - 1):
        front, start, origin = fronts[number], marks[number], fronts[number].origin
        scale = (marks[number + 1] - start) / (fronts[number + 1].origin - origin)
        while start < marks[number + 1]:
            end = marks[number] + scale * (position(fronts[front.right], t) - origin)
            end = (
                marks[number + 1]
                if front.right == number + 1
                else min(max(end, start), marks[number + 1])
            )
            if front.density > 0:
                add_to_bins(
                    bins, start, end, front.density * tracker.line.stretches[number].jam_density
                )
            front, start = fronts[front.right], end


@subroutine
def survey_queues(tracker: Tracker, tally: Tally, ways: Ways | None, t: float) -> None:
    if ways is not None:
        _survey_backlogs(tracker, ways, t)
    measure_queues(tally, tracker.line, _queued_in, (tracker, t))


@subroutine
def _survey_backlogs(tracker: Tracker, ways: Ways, t: float) -> None:
    measure_backlogs(tracker.line, ways, _queued_in, (tracker, t))


@kernel
def _queued_in(crowds: tuple[Tracker, float], number: int, direction: int) -> tuple[float, bool]:
    """Return the people who queue at the downstream end of a stretch, and whether they fill it."""
    (tracker, t), people = crowds, 0.0
    fronts, stretch = tracker.fronts, tracker.line.stretches[number]
    critical = tracker.laws.table[stretch.law].critical
    edge, far_end = (number + 1, number) if direction == RIGHT else (number, number + 1)
    while edge != far_end:
        front = fronts[fronts[edge].left if direction == RIGHT else edge]
        if front.direction != direction or not is_queued(front.density, critical):
            return people, False
        length = position(fronts[front.right], t) - position(front, t)
        people += length * front.density * stretch.holding
        edge = fronts[edge].left if direction == RIGHT else front.right
    return people, True


@entry_point
def read_pieces(fronts: Records, stretches: Records, t: float, pieces: FloatArray) -> int:
    """Fill rows with each piece's start and density, in the user's unit. Return their number."""
    count, number, start = 0, 0, -math.inf
    while number != len(stretches):
        front = fronts[number]
        low, high = fronts[front.stretch].origin, fronts[front.stretch + 1].origin
        start = min(max(position(front, t), start, low), high)
        pieces[0, count] = start
        pieces[1, count] = front.density * stretches[front.stretch].jam_density
        count, number = count + 1, front.right
    return count

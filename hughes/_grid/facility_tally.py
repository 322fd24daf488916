"""Counting and recording a facility's steps."""

from hughes._arrays import FloatArray
from hughes._grid.junctions import entry_cell
from hughes._grid.legs import BOTH_WAYS, Legs, side_of
from hughes._grid.surveys import add_side_to_bins, queue_on
from hughes._jit import kernel
from hughes._recording.logs import Log, empty_bins, keep_row, write_series
from hughes._recording.tally import Tally, count_exit, count_leaving, plan_next_survey
from hughes._rules.junctions import people_ready
from hughes._rules.line import LEFT, RIGHT, Laws, Line, report_curves

_LEAST_QUEUE = 1e-6  # of a room's people


@kernel
def count_step(tally: Tally, line: Line, laws: Laws, legs: Legs, t: float, dt: float) -> None:
    """Count the step that has just ended at `t`."""
    state, count, leaving = tally.state, len(legs.table), 0.0
    state.steps += 1
    is_survey_due = t >= state.survey_due
    if is_survey_due:
        plan_next_survey(state, t)
    for point in range(count + 1):
        place = tally.places[point]
        if line.points[point].is_target:
            leaving += count_exit(
                place, _outflow(legs, point - 1, 1) + _outflow(legs, point, 0), dt
            )
        if line.points[point].is_holding:
            place.queue_time += dt
            if is_survey_due:
                place.queue_peak = max(place.queue_peak, _queue(line, laws, legs, point))
    count_leaving(tally, t, dt, leaving)

    # By the maximum principle, a new peak can only arise at a point.
    for index in range(2 * count):
        side = side_of(legs, index >> 1, index & 1)
        r = max(side.density[0], side.density[max(entry_cell(side), 0)])
        state.peak_density = max(state.peak_density, r * line.stretches[index >> 1].jam_density)
    state.waiting = 0.0
    for number in range(len(line.rooms)):
        room, place = line.rooms[number], tally.places[count + 1 + number]
        count_exit(place, room.flow_left + room.flow_right, dt)
        room.released = place.out
        state.waiting += max(room.people - room.released, 0.0)
        queue = people_ready(line, room, t)[0] - room.released
        if queue > _LEAST_QUEUE * room.people:
            place.queue_time, place.queue_peak = place.queue_time + dt, max(place.queue_peak, queue)


@kernel
def _outflow(legs: Legs, number: int, is_right: int) -> float:
    if not 0 <= number < len(legs.table):
        return 0.0
    leg = legs.table[number]
    return float(legs.sides[2 * number + is_right].exit_flow * leg.people * leg.pace)


@kernel
def _queue(line: Line, laws: Laws, legs: Legs, point: int) -> float:
    people = 0.0
    for is_right in range(2):
        direction, number, goes_on = RIGHT if is_right else LEFT, point - is_right, True
        while goes_on and 0 <= number < len(legs.table):
            leg, law = legs.table[number], laws.table[line.stretches[number].law]
            if leg.direction == -direction:
                break
            queue, is_full = queue_on(side_of(legs, number, is_right), law.critical)
            people += queue * leg.people
            goes_on, number = is_full and leg.direction != BOTH_WAYS, number - direction
    return people


@kernel
def record(
    series: Log,
    density_map: Log,
    tally: Tally,
    line: Line,
    legs: Legs,
    xi: FloatArray,
    t: float,
    last: bool,
) -> None:
    """Write the rows that are due. A `last` row is not counted, so a longer run overwrites it."""
    steps = tally.state.steps
    if last or steps >= series.state.due:
        report_curves(line.pairs, xi, tally.xi)
        write_series(series, tally, t)
        if not last:
            keep_row(series, float(steps))
    if len(density_map.table) and (last or t >= density_map.state.due):
        bins, length = empty_bins(density_map, t), line.points[len(legs.table)].x
        width = length / len(bins)
        for index in range(len(legs.sides)):
            number, is_right = index >> 1, index & 1
            start = length - line.points[number + 1].x if is_right else line.points[number].x
            add_side_to_bins(
                side_of(legs, number, is_right),
                bins[:: 1 - 2 * is_right],
                start / width,
                width / legs.table[number].cell_width,
                line.stretches[number].jam_density,
            )
        if not last:
            keep_row(density_map, t)

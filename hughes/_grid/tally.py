"""Counting and recording the steps."""

from hughes._arrays import FloatArray
from hughes._grid.junctions import entry_cell
from hughes._grid.legs import Legs, inflow_of, side_of
from hughes._grid.state import Stepper
from hughes._grid.surveys import add_side_to_bins
from hughes._jit import kernel, pasted, subroutine
from hughes._recording.logs import Log, empty_bins, keep_row, write_series
from hughes._recording.tally import Tally, count_exit, count_leaving, plan_next_survey
from hughes._rules.counting import write_counts
from hughes._rules.junctions import people_ready
from hughes._rules.line import LEFT, RIGHT, Laws, Line, report_curves
from hughes._rules.queues import (
    count_point_queue,
    count_room_queue,
    is_queued,
    least_queue,
    measure_queues,
)
from hughes._rules.ways import BOTH_WAYS, Ways


@kernel
def count_step(tally: Tally, line: Line, laws: Laws, legs: Legs, t: float, dt: float) -> None:
    """Count the step that has just ended at `t`."""
    state, count, leaving = tally.state, len(legs.table), 0.0
    state.steps += 1
    for point in range(count + 1):
        count_point_queue(tally, line, point, dt)
        if line.points[point].is_target:
            flow = outflow_of(legs, point - 1, 1) + outflow_of(legs, point, 0)
            leaving += count_exit(tally.points[point], flow, dt)
    if t >= state.survey_due:
        plan_next_survey(state, t)
        measure_queues(tally, line, queued_in, (line, laws, legs))
    count_leaving(tally, t, dt, leaving)

    # By the maximum principle, a new peak can only arise at a point.
    for index in range(2 * count):
        side = side_of(legs, index >> 1, index & 1)
        r = max(side.density[0], side.density[max(entry_cell(side), 0)])
        state.peak_density = max(state.peak_density, r * line.stretches[index >> 1].jam_density)
    state.waiting = 0.0
    for number in range(len(line.rooms)):
        room, site = line.rooms[number], tally.rooms[number]
        count_exit(site, room.flow_left + room.flow_right, dt)
        site.last_flow = t if room.flow_left + room.flow_right > state.trace else site.last_flow
        room.released = site.out
        state.waiting += max(room.people - room.released, 0.0)
        queue = people_ready(line, room, t)[0] - room.released
        if queue > least_queue(room):
            count_room_queue(site, room, queue, dt)


@kernel
def outflow_of(legs: Legs, number: int, is_right: int) -> float:
    if not 0 <= number < len(legs.table):
        return 0.0
    leg = legs.table[number]
    return float(legs.sides[2 * number + is_right].exit_flow * leg.people * leg.pace)


@kernel
def queued_in(crowds: tuple[Line, Laws, Legs], number: int, direction: int) -> tuple[float, bool]:
    line, laws, legs = crowds
    leg, critical = legs.table[number], laws.table[line.stretches[number].law].critical
    if leg.direction == -direction:
        return 0.0, False
    side, people = side_of(legs, number, int(direction == RIGHT)), 0.0
    for cell in range(entry_cell(side) + 1):
        if not is_queued(side.density[cell], critical):
            return people * leg.people, False
        people += side.density[cell] * (side.state.width if cell == side.state.whole else 1.0)
    return people * leg.people, leg.direction != BOTH_WAYS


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
        _write_map(density_map, tally.bins, line, legs, t)
        if not last:
            keep_row(density_map, t)


@subroutine
def _write_map(log: Log, marks: FloatArray, line: Line, legs: Legs, t: float) -> None:
    bins = empty_bins(log, t)
    for index in range(len(legs.sides)):
        number, is_right = index >> 1, index & 1
        if marks[number] < marks[number + 1]:
            add_side_to_bins(
                side_of(legs, number, is_right),
                bins[:: 1 - 2 * is_right],
                max(len(bins) - marks[number + 1], 0.0) if is_right else marks[number],
                legs.meshes[number].cells / (marks[number + 1] - marks[number]),
                line.stretches[number].jam_density,
            )


@kernel
def count_passing(tally: Tally, line: Line, legs: Legs, dt: float) -> None:
    """What only a census needs of the step that has just ended."""
    for number in range(len(legs.table)):
        traffic, direction = tally.traffic[number], legs.table[number].direction
        entering = inflow_of(legs, number) if abs(direction) == 1 else 0.0
        traffic.past_left += dt * (entering * (direction == RIGHT) - outflow_of(legs, number, 0))
        traffic.past_right += dt * (outflow_of(legs, number, 1) - entering * (direction == LEFT))
    for number in range(len(line.rooms)):
        line.rooms[number].released_left += dt * line.rooms[number].flow_left


@pasted
def take_census(stepper: Stepper, ways: Ways | None, t: float, last: bool) -> None:
    census = stepper.census
    _write_map(census.log, census.marks, stepper.line, stepper.legs, t)
    write_counts(census, stepper.tally, stepper.line, ways, stepper.steering.xi)
    if not last:
        keep_row(census.log, t)

"""Counts each step of the grid, and writes the rows of the logs."""

from hughes._arrays import FloatArray
from hughes._grid.engine.mesh import Side
from hughes._grid.junctions import entry_cell
from hughes._grid.state import Stepper
from hughes._grid.submeshes import Submeshes, inflow_of, side_of
from hughes._jit import kernel, pasted, subroutine
from hughes._recording.logs import Log, add_to_bins, empty_bins, keep_row, write_series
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


@subroutine
def count_step(
    tally: Tally, line: Line, laws: Laws, submeshes: Submeshes, t: float, dt: float
) -> None:
    """Count the step that has just ended at `t`."""
    state, count, leaving = tally.state, len(submeshes.table), 0.0
    state.steps += 1
    for point in range(count + 1):
        count_point_queue(tally, line, point, dt)
        if line.points[point].is_target:
            flow = outflow_of(submeshes, point - 1, 1) + outflow_of(submeshes, point, 0)
            leaving += count_exit(tally.points[point], flow, dt)
    if t >= state.survey_due:
        plan_next_survey(state, t)
        measure_queues(tally, line, queued_in, (line, laws, submeshes))
    count_leaving(tally, t, dt, leaving)

    # By the maximum principle, a new peak can only arise at a point.
    for index in range(2 * count):
        side = side_of(submeshes, index >> 1, index & 1)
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
def outflow_of(submeshes: Submeshes, number: int, is_right: int) -> float:
    """Return the flow that left a side in the latest step, in people per time."""
    if not 0 <= number < len(submeshes.table):
        return 0.0
    submesh = submeshes.table[number]
    return float(submeshes.sides[2 * number + is_right].exit_flow * submesh.people * submesh.pace)


@kernel
def queued_in(
    crowds: tuple[Line, Laws, Submeshes], number: int, direction: int
) -> tuple[float, bool]:
    """Count the queue at the end of a stretch, as `measure_queues` asks."""
    line, laws, submeshes = crowds
    submesh, critical = submeshes.table[number], laws.table[line.stretches[number].law].critical
    if submesh.direction == -direction:
        return 0.0, False
    side, people = side_of(submeshes, number, int(direction == RIGHT)), 0.0
    for cell in range(entry_cell(side) + 1):
        if not is_queued(side.density[cell], critical):
            return people * submesh.people, False
        people += side.density[cell] * (side.state.width if cell == side.state.whole else 1.0)
    return people * submesh.people, submesh.direction != BOTH_WAYS


@pasted
def record(stepper: Stepper, ways: Ways | None, t: float, is_last: bool) -> None:
    """Write the rows that are due. The last row is not kept, so a longer run overwrites it."""
    tally, line, submeshes, xi = stepper.tally, stepper.line, stepper.submeshes, stepper.steering.xi
    series, density_map, count_log = stepper.series, stepper.density_map, stepper.count_log
    if is_last or tally.state.steps >= series.state.due:
        report_curves(line.pairs, xi, tally.xi)
        write_series(series, tally, t)
        if not is_last:
            keep_row(series, float(tally.state.steps))
    if len(density_map.table) and (is_last or t >= density_map.state.due):
        _write_map(density_map, tally.bins, line, submeshes, t)
        if not is_last:
            keep_row(density_map, t)
    if len(count_log.log.table) and (is_last or t >= count_log.log.state.due):
        _write_map(count_log.log, count_log.marks, line, submeshes, t)
        write_counts(count_log, tally, line, ways, xi)
        if not is_last:
            keep_row(count_log.log, t)


@subroutine
def _write_map(log: Log, marks: FloatArray, line: Line, submeshes: Submeshes, t: float) -> None:
    bins = empty_bins(log, t)
    for index in range(len(submeshes.sides)):
        number, is_right = index >> 1, index & 1
        if marks[number] < marks[number + 1]:
            _add_side_to_bins(
                side_of(submeshes, number, is_right),
                bins[:: 1 - 2 * is_right],
                max(len(bins) - marks[number + 1], 0.0) if is_right else marks[number],
                submeshes.states[number].cells / (marks[number + 1] - marks[number]),
                line.stretches[number].jam_density,
            )


@kernel
def count_passing(tally: Tally, line: Line, submeshes: Submeshes, dt: float) -> None:
    """Add the step that has just ended to the cumulative counts at the stretches' ends."""
    for number in range(len(submeshes.table)):
        traffic, direction = tally.traffic[number], submeshes.table[number].direction
        entering = inflow_of(submeshes, number) if abs(direction) == 1 else 0.0
        traffic.past_left += dt * (
            entering * (direction == RIGHT) - outflow_of(submeshes, number, 0)
        )
        traffic.past_right += dt * (
            outflow_of(submeshes, number, 1) - entering * (direction == LEFT)
        )
    for number in range(len(line.rooms)):
        line.rooms[number].released_left += dt * line.rooms[number].flow_left


@kernel
def _add_side_to_bins(side: Side, bins: FloatArray, start: float, size: float, unit: float) -> None:
    """Add a side's people to the means of bins of `size` cells. Its exit is at the bin `start`."""
    density, state, scale = side.density, side.state, unit / size
    cell, counted = 0, 0.0  # the cell that the bin starts in, and its people in earlier bins
    for index in range(int(start), min(int(start + state.occupied / size) + 1, len(bins))):
        edge, people = min((index + 1 - start) * size, state.occupied), -counted
        while cell + 8 <= edge:
            people += _sum_of_eight(density, cell)
            cell += 8
        while cell + 1 <= edge:
            people += density[cell]
            cell += 1
        counted = (edge - cell) * density[cell]
        bins[index] += max(people + counted, 0.0) * scale
    inner = start + state.whole / size
    add_to_bins(bins, inner, inner + state.width / size, unit * density[state.whole])


@kernel
def _sum_of_eight(density: FloatArray, first: int) -> float:
    """Add eight cells in pairs, so that few additions wait for each other."""
    r = density[first:]
    return float(((r[0] + r[4]) + (r[2] + r[6])) + ((r[1] + r[5]) + (r[3] + r[7])))

"""The columns of the cumulative counts that both methods take from the tally."""

from hughes._arrays import FloatArray
from hughes._jit import subroutine
from hughes._recording.count_log import PER_ROOM, PER_STRETCH, CountLog
from hughes._recording.tally import Tally
from hughes._rules.line import LEFT, NONE, Line
from hughes._rules.ways import Ways


@subroutine
def write_counts(
    count_log: CountLog, tally: Tally, line: Line, ways: Ways | None, xi: FloatArray
) -> None:
    """Write all columns after the bins into the latest row. `xi` holds the position of each
    curve.
    """
    row, points = count_log.log.table[count_log.log.state.rows], line.points
    for number in range(len(line.stretches)):
        stretch, traffic = line.stretches[number], tally.traffic[number]
        start, end, column = points[number].x, points[number + 1].x, PER_STRETCH * number
        turn = end if stretch.direction == LEFT else start
        if stretch.curve != NONE:
            turn = min(max(xi[stretch.curve], start), end)
        column += count_log.stretches
        row[column], row[column + 1], row[column + 2] = traffic.past_left, traffic.past_right, turn
    for number in range(len(line.rooms)):
        room, column = line.rooms[number], count_log.rooms + PER_ROOM * number
        row[column], row[column + 1] = room.released_left, room.released - room.released_left
    for number in range(len(tally.exits)):
        row[count_log.exits + number] = tally.points[tally.exits[number]].out
    if ways is not None:
        for number in range(len(ways.ends)):
            row[count_log.ends + number] = ways.ends[number].share

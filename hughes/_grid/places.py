"""The places of a network in a step. They are taken in the order of their onward costs."""

from hughes._grid.finishing import finish_one_way
from hughes._grid.junctions import admit, allow, demand_of, entry_cell, open_exits, supply_of
from hughes._grid.legs import Legs, side_of
from hughes._grid.tally import outflow_of, queued_in
from hughes._jit import subroutine
from hughes._recording.tally import Tally, count_traffic
from hughes._rules.junctions import pass_place
from hughes._rules.line import LEFT, Laws, Line, is_walkable
from hughes._rules.queues import measure_backlogs
from hughes._rules.ways import Ways


@subroutine
def pass_places(line: Line, laws: Laws, legs: Legs, ways: Ways, dt: float) -> None:
    """Set what every leg may let out, from the exits upstream."""
    open_exits(line, laws, legs)
    for number in ways.order:
        place = ways.places[number]
        ends = ways.ends[place.first_end : place.last_end]
        if len(ends) and not line.points[ends[0].point].is_target:
            for end in ends:
                end.demand = demand_of(line, laws, legs, end.stretch, int(end.away == LEFT))
                end.supply = supply_of(line, laws, legs, end.stretch, dt) if end.share > 0 else 0.0
            spare = pass_place(line, ways, place)
            for end in ends:
                spare -= end.flow if end.share > 0 else 0.0
            for end in ends:
                # A narrow cell's outflow is known only after its step, so each may use some more.
                most = min(end.flow + max(spare, 0.0) / len(ends), line.points[end.point].door)
                allow(legs, end.stretch, int(end.away == LEFT), 0.0 if end.share > 0 else most)
                leg = legs.table[end.stretch]
                if leg.direction == end.away:
                    leg.expected, leg.from_rooms = end.flow, 0.0
        for end in ends:
            stretch = end.stretch
            while legs.table[stretch].direction == -end.away and is_walkable(
                line, stretch + end.away
            ):
                admit(line, laws, legs, stretch, dt)
                stretch += end.away


@subroutine
def finish_chains(line: Line, laws: Laws, legs: Legs, ways: Ways, dt: float) -> None:
    """Downstream, so that each place passes on just what has come to it."""
    for number in ways.order[::-1]:
        place, arrived = ways.places[number], 0.0
        ends = ways.ends[place.first_end : place.last_end]
        for end in ends:
            furthest = end.stretch
            while is_walkable(line, furthest) and legs.table[furthest].direction == -end.away:
                furthest += end.away
            for stretch in range(furthest - end.away, end.stretch - end.away, -end.away):
                finish_one_way(line, laws, legs, stretch, dt)
            if legs.table[end.stretch].direction != end.away:
                arrived += outflow_of(legs, end.stretch, int(end.away == LEFT))
        for room in line.rooms[place.first_room : place.last_room]:
            arrived += room.flow_right
        for end in ends:
            if end.share > 0:
                legs.table[end.stretch].from_rooms = end.share * arrived


@subroutine
def count_network_step(
    tally: Tally, line: Line, laws: Laws, legs: Legs, ways: Ways, t: float, dt: float
) -> None:
    for index in range(len(legs.sides)):
        number, is_right = index >> 1, index & 1
        side, traffic = side_of(legs, number, is_right), tally.traffic[number]
        count_traffic(tally, number, is_right, outflow_of(legs, number, is_right), t, dt)
        r = max(side.density[0], side.density[max(entry_cell(side), 0)])
        traffic.peak_density = max(traffic.peak_density, r * line.stretches[number].jam_density)
    if t >= tally.state.survey_due:
        measure_backlogs(line, ways, queued_in, (line, laws, legs))

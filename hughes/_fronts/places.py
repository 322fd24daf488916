"""The places of a network, at each of which the ends of several chains are solved together."""

import math

from hughes._fronts.points import carry, catch_up_point, most_beside, set_outflow
from hughes._fronts.rooms import catch_up_room, watch_room
from hughes._fronts.state import Tracker
from hughes._fronts.waves import foresee_both, links_of
from hughes._jit import kernel
from hughes._recording.tally import Tally
from hughes._rules.agenda import schedule
from hughes._rules.junctions import pass_place
from hughes._rules.line import RIGHT
from hughes._rules.ways import Ways

_PER_END = 0.25  # of an event's work


@kernel
def solve_place(tracker: Tracker, tally: Tally, ways: Ways, number: int) -> None:
    place, clock = ways.places[number], tracker.clock
    ends = ways.ends[place.first_end : place.last_end]
    for end in ends:
        catch_up_point(tracker, tally, end.point)
        most, is_behind = most_beside(tracker, end.point, int(end.away == RIGHT))
        end.demand, end.supply = (most, 0.0) if is_behind else (0.0, most)
    for room in range(place.first_room, place.last_room):
        catch_up_room(tracker, tally, room)
    pass_place(tracker.line, ways, place)
    for end in ends:
        carry(tracker, end.point, int(end.away == RIGHT), end.flow)
        foresee_both(links_of(tracker), end.point)
        set_outflow(clock, tracker.passages[end.point], 0.0)  # if it was an exit until now
        schedule(tracker.agenda, clock.point_slots + end.point, math.inf)
    for room in range(place.first_room, place.last_room):
        watch_room(tracker, room)
    clock.work += _PER_END * len(ends)

"""The stages of a step that only a network has.

Before the sweep, the onward costs and the shares are renewed, and each place sets what its chains
may let out. After the sweep, each place passes on what has come to it.

A step moves xi by at most half a cell, but a new choice of way can call for much more. The rest is
done beforehand, in steps that take no time.
"""

from hughes._grid.engine.mesh import Side
from hughes._grid.engine.step import finish_step, turning_cell
from hughes._grid.junctions import (
    admit,
    allow,
    demand_of,
    entry_cell,
    finish_one_way,
    open_exits,
    supply_of,
)
from hughes._grid.state import Stepper
from hughes._grid.submeshes import Submeshes, mesh_of, position_in, side_of
from hughes._grid.tally import outflow_of, queued_in
from hughes._grid.turning.balance import cost_both_ways
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._grid.turning.next_xi import pass_curve
from hughes._jit import kernel, subroutine
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._recording.tally import Tally, count_traffic, count_turns
from hughes._rules.junctions import pass_place
from hughes._rules.laws import cost_at
from hughes._rules.line import LEFT, RIGHT, Laws, Line, cost_toward, flux_of, is_walkable
from hughes._rules.queues import measure_backlogs
from hughes._rules.ways import BOTH_WAYS, Ways, called_for, choose_ways, cost_offset_of, set_costs

_EVERYTHING = 1e300  # an imbalance that takes a curve to the end


@kernel
def renew_ways(stepper: Stepper, ways: Ways, dt: float) -> None:
    """Weigh each chain, choose the ways anew, and let each curve jump that lags too far."""
    steering, table = stepper.steering, stepper.submeshes.table
    if not steering.is_weighing:
        return
    for number in range(len(ways.chains)):
        leftward, rightward, steering.imbalances[number] = _weigh(stepper, number)
        set_costs(ways, ways.chains[number], leftward, rightward)
    choose_ways(ways, dt)
    for end in ways.ends:
        end.share = end.chosen
    for number in range(len(ways.chains)):
        chain, imbalance = ways.chains[number], steering.imbalances[number]
        steering.imbalances[number] = 0.0
        if not chain.is_free:
            continue
        direction, submesh = called_for(ways, chain), table[steering.holders[number]]
        if direction != BOTH_WAYS and direction == submesh.direction:
            continue
        steering.balances[number].cost_offset = cost_offset_of(ways, chain)
        imbalance = (
            direction * _EVERYTHING if direction else imbalance + cost_offset_of(ways, chain)
        )
        if submesh.direction * imbalance > 0:  # it presses a parked curve against its end
            continue
        if submesh.direction != BOTH_WAYS:
            submesh.direction, submesh.from_rooms, submesh.expected = BOTH_WAYS, 0.0, 0.0
            submesh.cost = 0.0
        toward = LEFT if imbalance > 0 else RIGHT
        if _jump(stepper, number, toward, abs(imbalance), steering.drags[number] / dt):
            table[steering.holders[number]].direction = -toward
            stepper.submeshes.sides[
                2 * steering.holders[number] + int(toward == RIGHT)
            ].exit_flow = 0.0


@kernel
def _weigh(stepper: Stepper, curve: int) -> tuple[float, float, float]:
    """Return a chain's cost leftward and rightward, and the imbalance G about its curve.

    The latest sweep has already weighed its one-way submeshes.
    """
    submeshes, bounds = stepper.submeshes, stepper.steering.bounds[curve]
    leftward = rightward = imbalance = 0.0
    for number in range(bounds[0], bounds[1]):
        submesh, stretch = submeshes.table[number], stepper.line.stretches[number]
        is_known, flux = (
            submesh.direction != BOTH_WAYS and submesh.cost != 0,
            flux_of(stepper.laws, stretch.law),
        )
        for is_right in range(2):
            own = back = 0.0
            if not is_known:
                side = side_of(submeshes, number, is_right)
                for is_back in range(1 + stepper.cost.is_directed):
                    cost = cost_toward(stepper.cost, stretch, is_right ^ is_back)
                    back = _cost_of_side(side, cost, flux) / submesh.costed_pace
                    own = own if is_back else back
            elif is_right == (submesh.direction == RIGHT):
                own, back = submesh.cost, submesh.cost_back
            leftward += back if is_right else own
            rightward += own if is_right else back
            imbalance += -own if is_right else own
    return leftward, rightward, imbalance


@kernel
def _cost_of_side(side: Side, cost: Cost, flux: Flux) -> float:
    turning = side.state.width * cost_at(cost, flux, side.density[side.state.whole])
    return cost_of_whole_cells(side, cost, flux) + turning


@kernel
def _jump(stepper: Stepper, curve: int, toward: int, excess: float, drag: float) -> bool:
    """Move xi until the imbalance is within a step's reach. Say whether it came to an end."""
    submeshes, steering = stepper.submeshes, stepper.steering
    while True:
        number = steering.holders[curve]
        submesh, mesh = submeshes.table[number], mesh_of(submeshes, number)
        room = mesh.state.cells - mesh.state.xi if toward == RIGHT else mesh.state.xi
        if room <= 0 and number + (toward == RIGHT) == steering.bounds[curve, int(toward == RIGHT)]:
            return True
        flux = flux_of(stepper.laws, stepper.line.stretches[number].law)
        shrinking = side_of(submeshes, number, int(toward == RIGHT))
        r = shrinking.density[max(entry_cell(shrinking), 0)]
        stretch = stepper.line.stretches[number]
        costs = cost_toward(stepper.cost, stretch, 0), cost_toward(stepper.cost, stretch, 1)
        gain = cost_both_ways(costs, flux, r) / submesh.costed_pace + drag * submesh.cell_width
        if excess <= gain:
            return False
        if room <= 0:
            submeshes.sides[2 * number + int(toward == RIGHT)].exit_flow = 0.0
            pass_curve(submeshes, steering, curve, number + toward)
            continue
        xi = min(max(mesh.state.xi + 0.5 * toward, 0.0), mesh.state.cells)
        left, right = turning_cell(mesh.left, flux, 0.0), turning_cell(mesh.right, flux, 0.0)
        count_turns(
            stepper.tally.turns[curve],
            finish_step(mesh, flux, left, right, 0.0, xi) * submesh.people,
        )
        for side in (mesh.left.state, mesh.right.state):
            side.plateaus = side.flows_known = 0
        steering.xi[curve] = position_in(submesh, xi, mesh.state.cells)
        excess -= gain * min(room, 0.5)


@subroutine
def pass_places(line: Line, laws: Laws, submeshes: Submeshes, ways: Ways, dt: float) -> None:
    """Set what every submesh may let out, from the exits upstream."""
    open_exits(line, laws, submeshes)
    for number in ways.order:
        place = ways.places[number]
        ends = ways.ends[place.first_end : place.last_end]
        if len(ends) and not line.points[ends[0].point].is_target:
            for end in ends:
                end.demand = demand_of(line, laws, submeshes, end.stretch, int(end.away == LEFT))
                end.supply = (
                    supply_of(line, laws, submeshes, end.stretch, dt) if end.share > 0 else 0.0
                )
            spare = pass_place(line, ways, place)
            for end in ends:
                spare -= end.flow if end.share > 0 else 0.0
            for end in ends:
                # A narrow cell's outflow is known only after its step, so each may use some more.
                most = min(end.flow + max(spare, 0.0) / len(ends), line.points[end.point].door)
                allow(submeshes, end.stretch, int(end.away == LEFT), 0.0 if end.share > 0 else most)
                submesh = submeshes.table[end.stretch]
                if submesh.direction == end.away:
                    submesh.expected, submesh.from_rooms = end.flow, 0.0
        for end in ends:
            stretch = end.stretch
            while submeshes.table[stretch].direction == -end.away and is_walkable(
                line, stretch + end.away
            ):
                admit(line, laws, submeshes, stretch, dt)
                stretch += end.away


@subroutine
def finish_chains(line: Line, laws: Laws, submeshes: Submeshes, ways: Ways, dt: float) -> None:
    """Finish the one-way submeshes downstream, so that each place passes on what has come to it."""
    for number in ways.order[::-1]:
        place, arrived = ways.places[number], 0.0
        ends = ways.ends[place.first_end : place.last_end]
        for end in ends:
            furthest = end.stretch
            while is_walkable(line, furthest) and submeshes.table[furthest].direction == -end.away:
                furthest += end.away
            for stretch in range(furthest - end.away, end.stretch - end.away, -end.away):
                finish_one_way(line, laws, submeshes, stretch, dt)
            if submeshes.table[end.stretch].direction != end.away:
                arrived += outflow_of(submeshes, end.stretch, int(end.away == LEFT))
        for room in line.rooms[place.first_room : place.last_room]:
            arrived += room.flow_right
        for end in ends:
            if end.share > 0:
                submeshes.table[end.stretch].from_rooms = end.share * arrived


@subroutine
def count_network_step(
    tally: Tally, line: Line, laws: Laws, submeshes: Submeshes, ways: Ways, t: float, dt: float
) -> None:
    for index in range(len(submeshes.sides)):
        number, is_right = index >> 1, index & 1
        side, traffic = side_of(submeshes, number, is_right), tally.traffic[number]
        count_traffic(tally, number, is_right, outflow_of(submeshes, number, is_right), t, dt)
        r = max(side.density[0], side.density[max(entry_cell(side), 0)])
        traffic.peak_density = max(traffic.peak_density, r * line.stretches[number].jam_density)
    if t >= tally.state.survey_due:
        measure_backlogs(line, ways, queued_in, (line, laws, submeshes))

"""Before each step in a network: the onward costs, the shares, and the curves that have to jump.

A step moves xi by at most half a cell. What more is called for is done beforehand, in steps that
take no time.
"""

from hughes._grid.engine.mesh import Side
from hughes._grid.engine.step import finish_step, turning_cell
from hughes._grid.junctions import entry_cell
from hughes._grid.legs import mesh_of, side_of
from hughes._grid.state import Stepper, pass_curve
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._jit import kernel, subroutine
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._recording.tally import count_turns
from hughes._rules.laws import cost_at
from hughes._rules.line import LEFT, RIGHT, flux_of
from hughes._rules.ways import BOTH_WAYS, Ways, called_for, choose_ways, toll_of

_EVERYTHING = 1e300  # an imbalance that takes a curve to the end


@subroutine
def renew_ways(stepper: Stepper, ways: Ways, dt: float) -> None:
    steering, table = stepper.steering, stepper.legs.table
    if not steering.is_weighing:
        return
    for number in range(len(ways.chains)):
        chain = ways.chains[number]
        chain.cost, steering.imbalances[number] = _weigh(stepper, number)
    choose_ways(ways, dt)
    for end in ways.ends:
        end.share = end.chosen
    for number in range(len(ways.chains)):
        chain, imbalance = ways.chains[number], steering.imbalances[number]
        steering.imbalances[number] = 0.0
        if not chain.is_free:
            continue
        direction, leg = called_for(ways, chain), table[steering.holders[number]]
        if direction != BOTH_WAYS and direction == leg.direction:
            continue
        steering.balances[number].toll = toll_of(ways, chain)
        imbalance = direction * _EVERYTHING if direction else imbalance + toll_of(ways, chain)
        if leg.direction * imbalance > 0:  # it presses a parked curve against its end
            continue
        if leg.direction != BOTH_WAYS:
            leg.direction, leg.from_rooms, leg.expected = BOTH_WAYS, 0.0, 0.0
        toward = LEFT if imbalance > 0 else RIGHT
        if _jump(stepper, number, toward, abs(imbalance), steering.drags[number] / dt):
            table[steering.holders[number]].direction = -toward
            stepper.legs.sides[2 * steering.holders[number] + int(toward == RIGHT)].exit_flow = 0.0


@kernel
def _weigh(stepper: Stepper, curve: int) -> tuple[float, float]:
    """A chain's cost, and the imbalance about its curve. The sweep has weighed its one-way legs."""
    legs, steering, cost, imbalance = stepper.legs, stepper.steering, 0.0, 0.0
    for number in range(steering.bounds[curve, 0], steering.bounds[curve, 1]):
        leg = legs.table[number]
        if leg.direction == BOTH_WAYS or leg.cost == 0:
            flux = flux_of(stepper.laws, stepper.line.stretches[number].law)
            left = _cost_of_side(side_of(legs, number, 0), stepper.cost, flux) / leg.costed_pace
            right = _cost_of_side(side_of(legs, number, 1), stepper.cost, flux) / leg.costed_pace
            leg.cost, imbalance = left + right, imbalance + left - right
        else:
            imbalance -= leg.direction * leg.cost
        cost += leg.cost
    return cost, imbalance


@subroutine
def _cost_of_side(side: Side, cost: Cost, flux: Flux) -> float:
    turning = side.state.width * cost_at(cost, flux, side.density[side.state.whole])
    return cost_of_whole_cells(side, cost, flux) + turning


@kernel
def _jump(stepper: Stepper, curve: int, toward: int, excess: float, drag: float) -> bool:
    """Move xi until the imbalance is within a step's reach. Say whether it came to an end."""
    legs, steering = stepper.legs, stepper.steering
    while True:
        number = steering.holders[curve]
        leg, mesh = legs.table[number], mesh_of(legs, number)
        room = mesh.state.cells - mesh.state.xi if toward == RIGHT else mesh.state.xi
        if room <= 0 and number + (toward == RIGHT) == steering.bounds[curve, int(toward == RIGHT)]:
            return True
        flux = flux_of(stepper.laws, stepper.line.stretches[number].law)
        shrinking = side_of(legs, number, int(toward == RIGHT))
        r = shrinking.density[max(entry_cell(shrinking), 0)]
        gain = 2.0 * cost_at(stepper.cost, flux, r) / leg.costed_pace + drag * leg.cell_width
        if excess <= gain:
            return False
        if room <= 0:
            legs.sides[2 * number + int(toward == RIGHT)].exit_flow = 0.0
            pass_curve(legs, steering, curve, number + toward)
            continue
        xi = min(max(mesh.state.xi + 0.5 * toward, 0.0), mesh.state.cells)
        left, right = turning_cell(mesh.left, flux, 0.0), turning_cell(mesh.right, flux, 0.0)
        count_turns(
            stepper.tally.turns[curve], finish_step(mesh, flux, left, right, 0.0, xi) * leg.people
        )
        for side in (mesh.left.state, mesh.right.state):
            side.plateaus = side.flows_known = 0
        start, end = stepper.line.points[number].x, stepper.line.points[number + 1].x
        steering.xi[curve] = (
            end if xi == mesh.state.cells else min(start + xi * leg.cell_width, end)
        )
        excess -= gain * min(room, 0.5)

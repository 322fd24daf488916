"""The time loop, for both modes, both orders, both meshes and every law."""

from typing import NamedTuple

from hughes._arrays import FloatArray, IntArray, Records
from hughes._grid.engine.mesh import Side, trim
from hughes._grid.engine.plateaus import STEPS_BETWEEN_TRIMS, find_plateaus
from hughes._grid.engine.step import finish_step, sweep_side, turning_cell
from hughes._grid.junctions import entry_cell, make_offers, set_capacities
from hughes._grid.legs import BOTH_WAYS, Legs, mesh_of, side_of
from hughes._grid.tally import count_step, record
from hughes._grid.turning.balance import balanced_xi
from hughes._grid.turning.clock import StepClock, now, take_step, time_to
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._grid.turning.prescribed import Courses, prescribed_xi
from hughes._jit import entry_point, kernel, pasted, subroutine
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._recording.logs import Log
from hughes._recording.tally import Tally, count_turns
from hughes._rules.laws import cost_at
from hughes._rules.line import LEFT, NONE, RIGHT, Laws, Line, flux_of


class Steering(NamedTuple):
    """An entry for each curve."""

    is_balancing: bool
    xi: FloatArray
    holders: IntArray  # the legs that they are in
    balances: Records
    drags: FloatArray  # in the user's units
    imbalances: FloatArray  # of the legs that a curve weighs but is not in, as a time
    clock: StepClock
    courses: Courses


class Stepper(NamedTuple):
    line: Line
    laws: Laws
    legs: Legs
    cost: Cost
    steering: Steering
    tally: Tally
    series: Log
    density_map: Log
    reach: float  # how far anything may move in a step
    wave_speed: float  # the greatest
    negligible_density: float


@entry_point
def advance(stepper: Stepper, until: float, most_steps: int) -> bool:
    """Step until the time `until`, the evacuation or `most_steps`. Say whether it is `until`."""
    line = stepper.line
    laws = stepper.laws
    legs = stepper.legs
    steering = stepper.steering
    tally = stepper.tally
    clock, was_evacuated = steering.clock, tally.state.is_evacuated
    last_step = tally.state.steps + most_steps
    while True:
        has_arrived = time_to(clock, until) <= 0
        is_over = tally.state.steps == last_step or tally.state.is_evacuated != was_evacuated
        is_last = has_arrived or is_over
        record(
            stepper.series, stepper.density_map, tally, line, legs, steering.xi, now(clock), is_last
        )
        if is_last:
            return has_arrived
        if tally.state.steps % STEPS_BETWEEN_TRIMS == 0:
            _trim(legs, tally, stepper.negligible_density)

        share = 1.0
        for curve in range(len(steering.xi)):
            share = min(share, steering.balances[curve].step_share)
            steering.imbalances[curve] = 0.0
            _hand_on(line, legs, steering, curve)
        fastest = max(stepper.wave_speed, steering.courses.fastest[clock.reading.segment])
        dt = take_step(clock, share * stepper.reach / fastest, until)
        make_offers(line, steering.xi, now(clock), dt)
        set_capacities(line, laws, legs, dt)
        _sweep(stepper, dt)
        _finish(stepper, dt)
        count_step(tally, line, laws, legs, now(clock), dt)


@kernel
def _trim(legs: Legs, tally: Tally, negligible: float) -> None:
    inside = tally.state.waiting
    for index in range(len(legs.sides)):
        side = side_of(legs, index >> 1, index & 1)
        inside += trim(side, negligible) * legs.table[index >> 1].people
        if legs.meshes[index >> 1].is_moving:
            find_plateaus(side)
    tally.state.remaining = min(tally.state.remaining, inside)


@kernel
def _hand_on(line: Line, legs: Legs, steering: Steering, curve: int) -> None:
    """A curve stops at each point, and passes on to the next leg between two steps."""
    old = new = steering.holders[curve]
    if not steering.is_balancing:
        new = steering.courses.holders[curve, steering.clock.reading.segment]
    elif steering.balances[curve].has_stepped:
        if legs.meshes[old].xi >= legs.meshes[old].cells and not line.points[old + 1].is_target:
            new = old + 1
        elif legs.meshes[old].xi <= 0 and not line.points[old].is_target:
            new = old - 1
    steering.balances[curve].has_stepped = True
    if new != old:
        legs.table[old].direction = LEFT if new > old else RIGHT
        legs.table[new].direction, steering.holders[curve] = BOTH_WAYS, new
        legs.table[new].from_rooms = legs.table[new].expected = 0.0


@pasted
def _sweep(stepper: Stepper, dt: float) -> None:
    """Advance all whole cells, and weigh the legs that hold no curve as they will then be."""
    line, legs, steering = stepper.line, stepper.legs, stepper.steering
    for number in range(len(legs.table)):
        leg, stretch = legs.table[number], line.stretches[number]
        flux = flux_of(stepper.laws, stretch.law)
        for is_right in range(int(leg.direction == RIGHT), 2 - int(leg.direction == LEFT)):
            side = side_of(legs, number, is_right)
            sweep_side(side, flux, dt * leg.pace, legs.meshes[number].order)
            if steering.is_balancing and stretch.curve != NONE and leg.direction != BOTH_WAYS:
                entering = dt * (leg.expected + leg.from_rooms) / leg.people
                cost = _cost_of_side(side, stepper.cost, flux, dt * leg.pace, entering)
                steering.imbalances[stretch.curve] -= leg.direction * cost / leg.pace


@kernel
def _cost_of_side(side: Side, cost: Cost, flux: Flux, dt: float, entering: float) -> float:
    state, r = side.state, side.density[entry_cell(side)]
    total = cost_of_whole_cells(side, cost, flux)
    if state.width == 0:  # on the fixed mesh, the last whole cell takes them
        return total + cost_at(cost, flux, min(r + entering, 1.0)) - cost_at(cost, flux, r)
    if not state.is_short:
        r = min(max(r + (entering - dt * state.inner_outflow) / state.width, 0.0), 1.0)
    return total + state.width * cost_at(cost, flux, r)


@pasted
def _finish(stepper: Stepper, dt: float) -> None:
    """From the curves downstream, so that each leg takes in just what the one behind let out."""
    table = stepper.legs.table
    for curve in range(len(stepper.steering.xi)):
        _finish_at_curve(stepper, curve, dt)
    for number in range(len(table)):
        if table[number].direction == RIGHT:
            _finish_one_way(stepper.line, stepper.laws, stepper.legs, number, dt)
    for number in range(len(table) - 1, -1, -1):
        if table[number].direction == LEFT:
            _finish_one_way(stepper.line, stepper.laws, stepper.legs, number, dt)


@pasted
def _finish_at_curve(stepper: Stepper, curve: int, dt: float) -> None:
    line, steering, number = stepper.line, stepper.steering, stepper.steering.holders[curve]
    leg, mesh = stepper.legs.table[number], mesh_of(stepper.legs, number)
    flux = flux_of(stepper.laws, line.stretches[number].law)
    left, right = turning_cell(mesh.left, flux, 0.0), turning_cell(mesh.right, flux, 0.0)
    start, end, cells = line.points[number].x, line.points[number + 1].x, mesh.state.cells
    if steering.is_balancing:
        balance = steering.balances[curve]
        balance.elsewhere = steering.imbalances[curve] * leg.pace
        balance.drag = steering.drags[curve] * leg.cell_width * leg.pace**2
        balance.reach = max(0.5, stepper.reach / leg.cell_width)
        xi = balanced_xi(balance, mesh, flux, stepper.cost, left, right, dt * leg.pace)
        xi = min(max(xi, 0.0), cells)
        steering.xi[curve] = end if xi == cells else min(start + xi * leg.cell_width, end)
    else:
        x = prescribed_xi(steering.courses, steering.clock, curve)
        steering.xi[curve] = min(max(x, start), end)
        xi = (steering.xi[curve] - start) / (end - start) * cells
    turned = finish_step(mesh, flux, left, right, dt * leg.pace, xi)
    count_turns(stepper.tally.turns[curve], turned * leg.people)


@subroutine
def _finish_one_way(line: Line, laws: Laws, legs: Legs, number: int, dt: float) -> None:
    leg, mesh = legs.table[number], mesh_of(legs, number)
    flux, entering = flux_of(laws, line.stretches[number].law), _entering(legs, number, dt)
    if not mesh.state.is_moving and entering > 0:
        _add_to_last_cell(mesh.right if leg.direction == RIGHT else mesh.left, entering)
    left = turning_cell(mesh.left, flux, entering if leg.direction == LEFT else 0.0)
    right = turning_cell(mesh.right, flux, entering if leg.direction == RIGHT else 0.0)
    finish_step(mesh, flux, left, right, dt * leg.pace, mesh.state.xi)


@kernel
def _entering(legs: Legs, number: int, dt: float) -> float:
    leg = legs.table[number]
    behind, flow = number - leg.direction, leg.from_rooms
    if 0 <= behind < len(legs.table):
        side = legs.sides[2 * behind + int(leg.direction == RIGHT)]
        flow += side.exit_flow * legs.table[behind].people * legs.table[behind].pace
    return float(dt * flow / leg.people)


@kernel
def _add_to_last_cell(side: Side, people: float) -> None:
    state = side.state
    side.density[state.whole - 1] += people
    state.occupied, state.flows_known = state.whole, min(state.flows_known, state.whole - 1)

"""The time loop, for both modes, both orders, both meshes and every law."""

from hughes._grid.engine.mesh import Side, trim
from hughes._grid.engine.plateaus import STEPS_BETWEEN_TRIMS, find_plateaus
from hughes._grid.engine.step import sweep_side
from hughes._grid.finishing import finish_at_curve, finish_one_way
from hughes._grid.junctions import entry_cell, make_offers, set_capacities
from hughes._grid.legs import NO_WAY, Legs, side_of
from hughes._grid.places import count_network_step, finish_chains, pass_places
from hughes._grid.renewal import renew_ways
from hughes._grid.state import Steering, Stepper, pass_curve
from hughes._grid.tally import count_passing, count_step, record, take_census
from hughes._grid.turning.clock import now, take_step, time_to
from hughes._grid.turning.cost_sums import cost_of_whole_cells
from hughes._jit import entry_point, kernel, pasted, variant
from hughes._model.costs import Cost
from hughes._model.flux import Flux
from hughes._recording.tally import Tally
from hughes._rules.laws import cost_at
from hughes._rules.line import LEFT, NONE, RIGHT, Laws, Line, flux_of
from hughes._rules.ways import BOTH_WAYS, Ways


@entry_point
def advance(stepper: Stepper, ways: Ways | None, until: float, most_steps: int) -> bool:
    """Step until the time `until`, the evacuation or `most_steps`. Say whether it is `until`.

    A line has no `ways`, and what depends on them is then not compiled.
    """
    line = stepper.line
    laws = stepper.laws
    legs = stepper.legs
    steering = stepper.steering
    tally = stepper.tally
    clock, was_evacuated = steering.clock, tally.state.is_evacuated
    last_step, takes_census = tally.state.steps + most_steps, len(stepper.census.log.table) > 0
    while True:
        has_arrived = time_to(clock, until) <= 0
        is_over = tally.state.steps == last_step or tally.state.is_evacuated != was_evacuated
        is_last = has_arrived or is_over
        record(
            stepper.series, stepper.density_map, tally, line, legs, steering.xi, now(clock), is_last
        )
        if takes_census and (is_last or now(clock) >= stepper.census.log.state.due):
            take_census(stepper, ways, now(clock), is_last)
        if is_last:
            return has_arrived
        if tally.state.steps % STEPS_BETWEEN_TRIMS == 0:
            _trim(legs, tally, stepper.negligible_density)

        share = 1.0
        for curve in range(len(steering.xi)):
            share = min(share, steering.balances[curve].step_share)
            steering.imbalances[curve] = 0.0
            _hand_on(legs, steering, curve)
        if ways is not None:
            share = 1.0  # a curve that lags jumps
        fastest = max(stepper.wave_speed, steering.courses.fastest[clock.reading.segment])
        dt = take_step(clock, share * stepper.reach / fastest, until)
        if ways is not None:
            renew_ways(stepper, ways, dt)
        make_offers(line, steering.xi, now(clock), dt)
        if ways is not None:
            pass_places(line, laws, legs, ways, dt)
        else:
            set_capacities(line, laws, legs, dt)
        _sweep(stepper, dt)
        for curve in range(len(steering.xi)):
            if legs.table[steering.holders[curve]].direction == BOTH_WAYS:
                finish_at_curve(stepper, curve, dt)
        if ways is not None:
            finish_chains(line, laws, legs, ways, dt)
            count_network_step(tally, line, laws, legs, ways, now(clock), dt)
        else:
            _finish_line(line, laws, legs, dt)
        count_step(tally, line, laws, legs, now(clock), dt)
        if takes_census:
            count_passing(tally, line, legs, dt)


advance_network = variant(advance, "network")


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
def _hand_on(legs: Legs, steering: Steering, curve: int) -> None:
    """A curve stops at each point, and passes on to the next leg between two steps."""
    old = new = steering.holders[curve]
    if steering.courses.rows[curve] != NONE:
        new = steering.courses.holders[steering.courses.rows[curve], steering.clock.reading.segment]
    elif steering.balances[curve].has_stepped and legs.table[old].direction == BOTH_WAYS:
        if legs.meshes[old].xi >= legs.meshes[old].cells and old + 1 < steering.bounds[curve, 1]:
            new = old + 1
        elif legs.meshes[old].xi <= 0 and old > steering.bounds[curve, 0]:
            new = old - 1
    steering.balances[curve].has_stepped = True
    if new != old:
        pass_curve(legs, steering, curve, new)


@pasted
def _sweep(stepper: Stepper, dt: float) -> None:
    """Advance all whole cells, and weigh the legs that hold no curve as they will then be."""
    line, legs, steering = stepper.line, stepper.legs, stepper.steering
    for number in range(len(legs.table)):
        leg, stretch = legs.table[number], line.stretches[number]
        if leg.direction == NO_WAY:
            continue
        flux = flux_of(stepper.laws, stretch.law)
        for is_right in range(int(leg.direction == RIGHT), 2 - int(leg.direction == LEFT)):
            side = side_of(legs, number, is_right)
            sweep_side(side, flux, dt * leg.pace, legs.meshes[number].order)
            if steering.is_weighing and stretch.curve != NONE and leg.direction != BOTH_WAYS:
                entering = dt * (leg.expected + leg.from_rooms) / leg.people
                cost = _cost_of_side(side, stepper.cost, flux, dt * leg.pace, entering)
                leg.cost = cost / leg.costed_pace
                steering.imbalances[stretch.curve] -= leg.direction * leg.cost


@kernel
def _cost_of_side(side: Side, cost: Cost, flux: Flux, dt: float, entering: float) -> float:
    state, r = side.state, side.density[entry_cell(side)]
    total = cost_of_whole_cells(side, cost, flux)
    if state.width == 0:  # on the fixed mesh, the last whole cell takes them
        return total + cost_at(cost, flux, min(r + entering, 1.0)) - cost_at(cost, flux, r)
    if not state.is_short:
        r = min(max(r + (entering - dt * state.inner_outflow) / state.width, 0.0), 1.0)
    return total + state.width * cost_at(cost, flux, r)


@kernel
def _finish_line(line: Line, laws: Laws, legs: Legs, dt: float) -> None:
    """From the curves downstream, so that each leg takes in just what the one behind let out."""
    table = legs.table
    for number in range(len(table)):
        if table[number].direction == RIGHT:
            finish_one_way(line, laws, legs, number, dt)
    for number in range(len(table) - 1, -1, -1):
        if table[number].direction == LEFT:
            finish_one_way(line, laws, legs, number, dt)

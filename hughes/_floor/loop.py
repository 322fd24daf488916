"""The time loop of a floor."""

from hughes._arrays import FloatArray
from hughes._floor.eikonal import sort_by_potential, sweep
from hughes._floor.state import FIRST_OUT, INSIDE, WAITING, FloorState
from hughes._floor.transport import (
    cap_supplies,
    pass_exits,
    pass_faces,
    pass_rooms,
    renew_cell,
    room_in,
    set_demands,
)
from hughes._jit import entry_point, kernel
from hughes._model.areas import CONGESTED_DENSITY, OCCUPIED, SCALES

_STEPS_BETWEEN_SORTS = 4
_BOUNDS = SCALES["walkway"]


@entry_point
def advance(floor: FloorState, dt: float, log: FloatArray, few: float) -> int:
    """Take a step for each row of the log, or until only `few` remain. Return the steps taken.

    A step of no length only lets in those who are ready, and writes the present state.
    """
    clock = floor.clock[0]
    for step in range(len(log)):
        # 1. Move the crowd along its present directions.
        if dt > 0:
            set_demands(floor, dt)
            cap_supplies(floor, dt)
            pass_faces(floor, dt)
            pass_exits(floor, dt)
            pass_rooms(floor, dt)
            clock.count += 1
        walking = _settle(floor)

        # 2. Let those who have become ready step in where they stand.
        _renew_delays(floor, clock.start + clock.count * dt)
        walking += _step_in(floor)

        # 3. Renew the potential and the directions.
        if dt > 0:
            if clock.steps >= clock.sort_due:
                sort_by_potential(floor)
                clock.sort_due = clock.steps + _STEPS_BETWEEN_SORTS
            sweep(floor)
            clock.steps += 1

        # 4. Record the counts.
        _write(floor, log[step], walking, dt)
        _note_exposure(floor, clock.start + clock.count * dt, dt)
        if log[step, INSIDE] <= few:
            return step + 1
    return len(log)


@kernel
def _settle(floor: FloorState) -> float:
    """Add each cell's gain to its density. Return the people on the floor."""
    people = 0.0
    for vertex in range(len(floor.cells)):
        cell = floor.cells[vertex]
        if cell.gain != 0 or cell.intake > 0:
            floor.density[vertex] += cell.gain / cell.area
            floor.highest[vertex] = max(floor.highest[vertex], floor.density[vertex])
            cell.gain = cell.intake = 0.0
            renew_cell(floor, vertex)
        people += floor.density[vertex] * cell.area
    return people


@kernel
def _renew_delays(floor: FloorState, t: float) -> None:
    table = floor.readiness
    for delay in floor.delays:
        while delay.row < delay.last_row and table[delay.row + 1, 0] <= t:
            delay.row += 1
        share, row = table[delay.row, 1], delay.row
        if row < delay.last_row and t > table[row, 0]:
            part = (t - table[row, 0]) / (table[row + 1, 0] - table[row, 0])
            share += part * (table[row + 1, 1] - share)
        delay.growth = max(share - delay.share, 0.0)
        delay.share += delay.growth


@kernel
def _step_in(floor: FloorState) -> float:
    """Return the people who step onto the floor. The rest wait in their cell's pool."""
    for part in floor.delayed:
        ready = part.amount * floor.delays[part.owner].growth
        floor.cells[part.vertex].pool += ready
        floor.later[part.vertex] -= ready
    people = 0.0
    for vertex in floor.pooled:
        cell = floor.cells[vertex]
        if cell.pool > 0:
            entering = min(cell.pool, room_in(floor, vertex))
            cell.pool -= entering
            floor.density[vertex] += entering / cell.area
            floor.highest[vertex] = max(floor.highest[vertex], floor.density[vertex])
            renew_cell(floor, vertex)
            people += entering
    return people


@kernel
def _write(floor: FloorState, row: FloatArray, walking: float, dt: float) -> None:
    waiting, first_area = 0.0, FIRST_OUT + len(floor.exits)
    for vertex in floor.pooled:
        waiting += floor.cells[vertex].pool + floor.later[vertex]
    for room in floor.rooms:
        waiting += room.people - room.passed
    row[WAITING] = max(waiting, 0.0)
    row[INSIDE] = walking + row[WAITING]
    for exit in range(len(floor.exits)):
        row[FIRST_OUT + exit] = floor.exits[exit].passed
    for part in floor.area_shares:
        cell, density = floor.cells[part.vertex], floor.density[part.vertex]
        column = first_area + 2 * part.owner
        row[column] += part.amount * (density * cell.area + cell.pool + floor.later[part.vertex])
        row[column + 1] = max(row[column + 1], density)
    for vertex in range(len(floor.congested)):
        floor.congested[vertex] += dt * (floor.density[vertex] > CONGESTED_DENSITY)


@kernel
def _note_exposure(floor: FloorState, t: float, dt: float) -> None:
    least = OCCUPIED * floor.clock[0].mean_density
    for vertex in range(len(floor.exposure)):
        if floor.density[vertex] > least:
            floor.exposure[vertex, _level(floor.density[vertex])] += dt
            floor.exposure[vertex, -1] = t + dt


@kernel
def _level(density: float) -> int:
    for level in range(len(_BOUNDS)):
        if density <= _BOUNDS[level]:
            return level
    return len(_BOUNDS)

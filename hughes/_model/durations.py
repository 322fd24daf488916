"""How long an evacuation may take, without simulating it."""

import math
from collections.abc import Sequence

from hughes._model.delays import last_ready_of
from hughes._model.problem import Problem, dead_from
from hughes._model.speed_factors import least_speed_factor

#: A greatest flow, and the times between which it can be had.
Outlet = tuple[float, float, float]


def time_to_pass(people: float, outlets: Sequence[Outlet], start: float = 0.0) -> float:
    """Return when `people` can be through the `outlets`, or infinity if those shut first."""
    now = start
    for change in sorted({t for _, *window in outlets for t in window if t > start}):
        flow = sum(flow for flow, opens, closes in outlets if opens <= now < closes)
        if people <= 0 or (flow > 0 and people <= flow * (change - now)):
            return now + people / flow if people > 0 else now
        people, now = people - flow * (change - now) if flow else people, change
    return math.inf if people > 0 else now


def exit_outlets(problem: Problem) -> list[Outlet]:
    return [(problem.greatest_flow(exit), exit.opens_at, dead_from(exit)) for exit in problem.exits]


def last_ready(problem: Problem) -> float:
    return last_ready_of(room.delay for room in problem.rooms)


def longest_time(problem: Problem) -> float:
    """A generous guess at the end: all take the slowest exit, from the far end."""
    people = problem.people
    fixed = [exit for exit in problem.exits if exit.schedule is None]
    queues = [min(people / problem.greatest_flow(exit), exit.closes_at) for exit in fixed]
    queue = max(
        queues + [one.schedule.time_to_pass(people) for one in problem.openings if one.schedule]
    )
    narrowest = min(
        [section.max_flow for section in problem.sections if section.width]
        + [door.capacity for door in problem.doors if door.schedule is None]
    )
    rooms = (room.people / room.capacity for room in problem.rooms)
    in_smoke = least_speed_factor(problem)
    slowest = in_smoke * min(law.free_speed for law in problem.speed_laws)
    guess = max(queue, people / narrowest / in_smoke, *rooms) + problem.length / slowest
    guess += max(last_ready(problem), *(opening.opens_at for opening in problem.openings))
    if any(
        math.isfinite(dead_from(exit)) for exit in problem.exits
    ):  # the trapped wait for a curve
        guess += max((float(curve.times[-1]) for curve in problem.curves or ()), default=0.0)
    return guess


def longest_walk(problem: Problem) -> float:
    """A generous guess at when the last named walker is out, if the crowd is not in the way."""
    length = problem.walked_length / max(len(problem.exits), 1) ** 0.5 / least_speed_factor(problem)
    return max((one.delay + length / one.free_speed for one in problem.walkers), default=0.0)


def expected_time(problem: Problem) -> float:
    """A quick guess that errs on the short side, by which to space out the records."""
    through_exits = time_to_pass(problem.people, exit_outlets(problem))
    if through_exits in (0.0, math.inf):
        return longest_time(problem)
    return max(through_exits, last_ready(problem))

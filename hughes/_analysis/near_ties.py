"""Under the constant cost, a small difference in length can decide the evacuation time.

Everyone then takes the best way however long its queue, and one that is nearly as good stays idle.
"""

from itertools import pairwise

import numpy as np

from hughes._arrays import FloatArray
from hughes._model.network.layout import NetworkProblem
from hughes._model.piecewise import steps
from hughes._model.problem import Problem
from hughes._model.routing import empty_walks, joined_curves
from hughes._rules.ways import Ways, by_chain
from hughes._simulation.driver import Driver
from hughes._units import amount

_NEAR = 3.0  # seconds
_LONG, _LEAST_WAIT = 0.2, 20.0  # a long queue stands for this share of the run, and so many seconds
_IDLE = 0.5  # an idle way's own longest queue is less than this share of that
_MANY = 0.25  # of those in the long queue must have had the choice


def near_tie_warning(driver: Driver) -> str | None:
    problem, points = driver.problem, driver.record.totals().points
    least = max(_LONG * (driver.record.evacuation_time() or driver.t), _LEAST_WAIT)
    if points["time_at_capacity"].max() < least:
        return None
    if isinstance(problem, NetworkProblem):
        ties = _in_network(problem, driver.method.ways, driver, least)
    else:
        ties = _on_a_line(driver, least)
    if not ties:
        return None
    _, way, wait = max(ties)
    return (
        f"a queue stands for {amount(wait, 's')} while {way}, and stays idle; the constant cost "
        "lets that small difference decide the time, so compare it with cost: queue-time"
    )


def _in_network(
    problem: NetworkProblem, ways: Ways, driver: Driver, least: float
) -> list[tuple[float, str, float]]:
    """Return the people who have each nearly equal way, its name, and the queue that they join."""
    ends, totals = ways.ends, driver.record.totals()
    waits = totals.points["time_at_capacity"]
    waits = np.maximum.reduceat(waits, by_chain(ways, "point")[:, 0])[ends["chain"]]
    traffic = totals.traffic[ends["stretch"][ends["other"]]]
    users = np.where(ends["away"] > 0, traffic["out_right"], traffic["out_left"])
    far, onward = ends["place"][ends["other"]], ways.places["onward"]

    # From each place, by its ways: the longest queue on the route, and those who pass it.
    worst, used = np.zeros((len(onward), 2)), np.flatnonzero(ends["share"] > 0)
    for end in used[ways.order.argsort()[ends["place"][used]].argsort()].tolist():
        place = ends["place"][end]
        worst[place] = max(tuple(worst[place]), (waits[end], users[end]), tuple(worst[far[end]]))
    passing = np.bincount(ends["place"][used], users[used], len(onward))[ends["place"]]
    wait, queued = worst[ends["place"]].T
    with np.errstate(invalid="ignore"):  # a place with no way out has an infinite cost
        slack = ends["seen"] + onward[far] - onward[ends["place"]]
    is_tie = ends["is_way"] & (ends["share"] == 0) & (slack <= _NEAR) & (wait >= least)
    is_tie &= (np.maximum(waits, worst[far, 0]) < _IDLE * wait) & (passing >= _MANY * queued)
    ties = []
    for end in np.flatnonzero(is_tie).tolist():
        corridor = problem.network.corridors[
            problem.chains[ends["chain"][end]].corridors[min(ends["away"][end], 0)]
        ]
        place = problem.network.places[ends["place"][end]].name
        name = (
            f"the way by {corridor.name} from {place}" if corridor.name else f"the way past {place}"
        )
        ties.append((passing[end], f"{name} is only {slack[end]:.2g} s longer", wait[end]))
    return ties


def _on_a_line(driver: Driver, least: float) -> list[tuple[float, str, float]]:
    problem, routing = driver.problem, driver.routing
    sites, exits = driver.record.totals().points, [problem.exits[n] for n in routing.targets]
    xi = joined_curves(problem, routing, driver.record.xi())
    edges = problem.crowd_between_points.edges
    crowd, doors = steps(edges, problem.crowd.means(edges)), _doors(problem)
    ties = []
    for split, curve, pair in zip(xi.tolist(), routing.curves, pairwise(exits), strict=True):
        for own, other in (pair, pair[::-1]) if curve is None else ():
            first, middle, last = problem.points.searchsorted([own.at, split, other.at])
            wait, other_wait = (
                sites["time_at_capacity"][min(end, middle) : max(end, middle - 1) + 1].max()
                for end in (first, last)
            )
            # Each second's walk from the split makes the two ways differ by two.
            walk = empty_walks(problem, np.sort([[own.at, split]]))[0]
            reach = (own.at - split) * min(_NEAR / 2 / (walk or 1.0), 1.0)
            span = np.sort([split, split + reach])
            people = np.diff(problem.people_left_of(span, crowd))[0]
            people += doors[1] @ ((doors[0] >= span[0]) & (doors[0] <= span[1]))
            if (
                wait >= least
                and other_wait < _IDLE * wait
                and people >= _MANY * sites["out"][first]
            ):
                whom = f"{people:.0f} of its people"
                way = f"the exit {other.name} is under {_NEAR:g} s further for {whom}"
                ties.append((people, way, wait))
    return ties


def _doors(problem: Problem) -> FloatArray:
    """Return a row with the middle of each room's door, and one with its people."""
    return np.array([(sum(room.span) / 2, room.people) for room in problem.rooms]).reshape(-1, 2).T

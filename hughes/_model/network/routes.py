"""Which ways people may take from each place of a network, as its doors and exits then stand.

Those who can reach an open exit plan no route through a shut door. The others head for a door or
an exit that will open, as on a line. The rest are trapped.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._model import routing as line_routing
from hughes._model.costs import is_constant
from hughes._model.heading import Inside, Outlook, dead_doors
from hughes._model.network.layout import Chain, NetworkProblem
from hughes._model.piecewise import PiecewiseLinear
from hughes._model.problem import Curve, Problem, dead_from, is_open, will_open
from hughes._model.routing import Choices, Routing, from_time, parting_at, resting


def changes_of_routing(problem: NetworkProblem) -> set[float]:
    """A prescribed curve opens its corridor while it rests on an end."""
    changes = line_routing.changes_of_routing(problem)
    for chain in problem.chains:
        if chain.curve is not None:
            times, positions = chain.curve
            rests = np.append(np.diff(positions) == 0, True) & np.isin(positions, chain.span)
            changes.update(times[1:][rests[1:] != rests[:-1]].tolist())
    return changes


def route(problem: NetworkProblem, t: float, before: tuple[Routing, FloatArray] | None) -> Routing:
    """The routing from `t` on. `before` is the last one, with the xi of each corridor."""
    chains, exits = problem.chains, list(zip(problem.network.exits, problem.exits, strict=True))
    curves = [_prescribed(chain, t) for chain in chains]
    shut = [[door for door in chain.doors if not is_open(door, t)] for chain in chains]
    allowed = np.array(list(map(_may_enter, chains, curves)))
    is_clear = np.array([[not doors] for doors in shut])
    will_clear = np.array([[all(will_open(door, t) for door in doors)] for doors in shut])

    reach = Reach(problem)
    reach.spread((place for place, exit in exits if is_open(exit, t)), allowed & is_clear)
    is_served = reach.is_reached.copy()
    targets = [
        number
        for number, (place, exit) in enumerate(exits)
        if is_open(exit, t) or (will_open(exit, t) and not is_served[place])
    ]
    if not is_served[reach.places].all():
        reach.spread((exits[number][0] for number in targets), allowed & will_clear)

    xi = joined_curves(problem, before[1]) if before else [sum(c.span) / 2 for c in chains]
    is_plain = reach.is_reached[reach.places].all(axis=1) & is_clear[:, 0]
    for number in np.flatnonzero(~is_plain).tolist():
        if curves[number] is not None:
            continue
        chain = chains[number]
        served, is_reached = (
            is_served[list(chain.ends)].tolist(),
            reach.is_reached[list(chain.ends)],
        )
        if not shut[number]:  # with no way out any more, nobody changes their mind
            curves[number] = resting(xi[number], t)
        elif all(served) or not will_clear[number, 0] or not is_reached.all():
            curves[number] = parting_at(shut[number], t)
        elif any(served):  # those who are cut off wait at the door
            curves[number] = resting(chain.span[served[0]], t)
    are_open = tuple(is_open(exit, t) for _, exit in exits)
    return Routing(t, tuple(targets), are_open, tuple(curves), reach.choices())


def has_choices(problem: Problem, routing: Routing) -> bool:
    """Return whether the crowd or the smoke can change the ways before the routing does."""
    if not isinstance(problem, NetworkProblem) or routing.choices is None:
        return False
    if is_constant(problem.cost) and not (problem.smoke and problem.smoke.is_avoided):
        return False
    live = [n for n, one in enumerate(problem.chains) if one.corridors[0] not in problem.dead_ends]
    places = len({place for number in live for place in problem.chains[number].ends})
    free = sum(routing.curves[number] is None for number in live)
    is_one_tree = free == len(live) == places - 1 and len(routing.targets) == 1
    is_connected = bool(routing.choices.is_way[live].any(axis=1).all())
    return free > 0 and not (is_one_tree and is_connected)


def joined_curves(problem: NetworkProblem, xi: FloatArray) -> list[float]:
    """Each chain's curve, from `xi`, which clamps it to each corridor."""
    clamped, ends = xi.tolist(), problem.curve_spans[:, 1].tolist()
    return [
        next((clamped[n] for n in chain.corridors if clamped[n] < ends[n]), chain.span[1])
        for chain in problem.chains
    ]


def _prescribed(chain: Chain, t: float) -> Curve | None:
    if chain.is_one_way:
        return resting(chain.span[0], t)
    if chain.curve is None:
        return None
    curve = from_time(chain.curve, t)
    x = curve.positions[0]
    return resting(x, t) if x in chain.span and curve.positions[:2][-1] == x else curve


def _may_enter(chain: Chain, curve: Curve | None) -> list[bool]:
    return [
        curve is None or (len(curve.times) == 1 and curve.positions[0] == x) for x in chain.span
    ]


class Reach:
    """Spreads back from the exits. A place with fixed shares needs every one of its ways."""

    def __init__(self, problem: NetworkProblem) -> None:
        places = problem.network.places
        self.places = problem.chain_ends
        self.is_reached = np.zeros(len(places), dtype=bool)
        self.is_way = np.zeros(self.places.shape, dtype=bool)
        self.shares = np.zeros(self.places.shape)
        self.overruled: list[int] = []  # places whose fixed shares cannot all be followed
        self.ends_at: list[list[tuple[int, int]]] = [[] for _ in places]
        for number, chain in enumerate(problem.chains):
            for side, place in enumerate(chain.ends):
                self.ends_at[place].append((number, side))
                self.shares[number, side] = places[place].shares.get(chain.corridors[-side], 0.0)

    def spread(self, sources: Iterable[int], allowed: BoolArray) -> None:
        """Reach all the places that can be, by the `allowed` ways, and keep those ways."""
        is_reached, far = self.is_reached, self.places[:, ::-1]
        was_reached, near = is_reached.copy(), self.places.tolist()
        frontier = [*sources, *np.flatnonzero(is_reached).tolist()]
        held: list[int] = []
        is_reached[frontier] = True
        while frontier or held:
            if not frontier:
                frontier = self._overrule(held, allowed)
                continue
            for chain, side in self.ends_at[frontier.pop()]:
                place = near[chain][1 - side]
                if is_reached[place] or not allowed[chain, 1 - side]:
                    continue
                needed = (end for end in self.ends_at[place] if self.shares[end] > 0)
                if all(allowed[end] and is_reached[far[end]] for end in needed):
                    is_reached[place] = True
                    frontier.append(place)
                else:
                    held.append(place)
        self.is_way |= allowed & is_reached[far] & (is_reached & ~was_reached)[self.places]

    def _overrule(self, held: list[int], allowed: BoolArray) -> list[int]:
        """One place gives up the shares that lead nowhere. With none left, it follows the cost."""
        held[:] = (place for place in held if not self.is_reached[place])
        if not held:
            return []
        is_blocked = (
            place
            for place in held
            if any(self.shares[end] > 0 and not allowed[end] for end in self.ends_at[place])
        )
        place = next(is_blocked, held[0])
        for chain, side in self.ends_at[place]:
            if not (allowed[chain, side] and self.is_reached[self.places[chain, 1 - side]]):
                self.shares[chain, side] = 0.0
        self.is_reached[place] = True
        self.overruled.append(place)
        return [place]

    def choices(self) -> Choices:
        shares = self.shares * self.is_way
        totals = np.bincount(self.places.ravel(), shares.ravel())[self.places]
        is_way = self.is_way & ((shares > 0) | (totals == 0))
        return Choices(is_way, shares / np.where(totals > 0, totals, math.inf))


def network_outlook(
    problem: NetworkProblem,
    t: float,
    profile: PiecewiseLinear,
    waiting: FloatArray,
    xi: FloatArray,
    destinations: Callable[[FloatArray], FloatArray],
) -> Outlook:
    """Each end of a chain is a target, as on a line, and its place passes the people on."""
    spans = problem.chain_spans
    gaps = np.append((spans[:-1, 1] + spans[1:, 0]) / 2, np.nan)
    curves = np.column_stack((joined_curves(problem, xi), gaps)).ravel()[:-1]
    along, at_places = np.split(waiting, [len(waiting) - len(problem.room_places)])
    inside = Inside(problem, profile, np.append(along, 0 * at_places), [], curves)
    walking, barred = inside.by_target(), inside.barred(spans.ravel(), dead_doors(problem, t))
    places = [*(place for chain in problem.chains for place in chain.ends), *problem.room_places]
    people = np.bincount(
        places, np.append(walking - barred, at_places), len(problem.network.places)
    )
    heading = destinations(people.astype(float))[list(problem.network.exits)]
    remaining = float(walking.sum() + at_places.sum())
    bound_out = heading[[dead_from(exit) > t for exit in problem.exits]].sum()
    return Outlook(heading, remaining, max(remaining - float(bound_out), 0.0))

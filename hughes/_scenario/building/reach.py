"""Checks that a network's people have a way out, were all its doors and exits open."""

import numpy as np

from hughes._errors import BadValueError, KeyPath, shown
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.routes import Reach
from hughes._scenario.reading.values import SHARES

_MOST_NAMED = 8
_NO_WAY = "have no way to any exit; add a corridor or an exit, or check which corridors are one_way"


def check_reach(
    problem: NetworkProblem, first_people: dict[tuple[str, int], KeyPath]
) -> str | None:
    """Return a sentence on any empty parts that reach no exit."""
    reach, network = Reach(problem), problem.network
    reach.spread(
        network.exits, np.array([[True, not chain.is_one_way] for chain in problem.chains])
    )
    cut_off = _cut_off(problem, reach)
    chain_of = {number: chain for chain in problem.chains for number in chain.corridors}
    for (kind, number), path in first_people.items():
        if kind == "place" and not reach.is_reached[number]:
            name = shown(network.places[number].name)
            raise BadValueError(f"the people at {name} {_NO_WAY}. {cut_off}", *path)
        if kind == "corridor" and not reach.is_reached[chain_of[number].ends[1]]:
            raise BadValueError(f"these people {_NO_WAY}. {cut_off}", *path)
    for number in reach.overruled[:1]:
        place = network.places[number]
        followed = {
            problem.chains[chain].corridors[-side]
            for chain, side in reach.ends_at[number]
            if reach.shares[chain, side] > 0
        }
        way = next(way for way, share in place.shares.items() if share > 0 and way not in followed)
        message = (
            "sends people round in a loop, or where there is no way on to an exit; make it 0, or "
            "change the shares beyond it"
        )
        raise BadValueError(message, *SHARES, place.name, network.corridors[way].name)
    return cut_off


def _cut_off(problem: NetworkProblem, reach: Reach) -> str | None:
    chains = (chain for chain in problem.chains if not reach.is_reached[chain.ends[1]])
    numbers = sorted(number for chain in chains for number in chain.corridors)
    names = [shown(problem.network.corridors[number].name) for number in numbers[:_MOST_NAMED]]
    more = f" and {len(numbers) - len(names)} more" * (len(numbers) > len(names))
    return f"No exit can be reached from {', '.join(names)}{more}" if names else None

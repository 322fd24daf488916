"""The warning that people climb stairs as fast as they would descend them."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from hughes._analysis.summary_types import CorridorFigures
from hughes._errors import dotted
from hughes._model.speed_laws import CLIMBING_FACTOR
from hughes._recording.record import HALF_A_PERSON
from hughes._scenario.interface import extents_of, network_of, spelt_out, written_path
from hughes._scenario.scenario import Scenario
from hughes._wording import and_more

_HIGHEST_CLIMB = 3.0  # m, without a warning


def climbing_warning(scenario: Scenario, corridors: dict[str, CorridorFigures]) -> Iterator[str]:
    """Add up the climbs along each route, on which a corridor leads where most of its users go."""
    listed, extents = spelt_out(scenario).corridors or {}, extents_of(scenario)
    ways: dict[int, list[tuple[int, float]]] = {}  # by place: where from, and by what climb
    keys = []
    for corridor in network_of(scenario).given.corridors if listed else ():
        own, figures = listed[corridor.name], corridors[corridor.name]
        if abs(net := figures["forward"] - figures["backward"]) < HALF_A_PERSON:
            continue
        sign = 1 if net > 0 else -1
        stairs = {(): own.stairs} | {
            ("sections", n): section.stairs for n, section in enumerate(own.sections or ())
        }
        plain = [path for path, steps in stairs.items() if steps and steps.speed_factor is None]
        climb = max(sign * (extents[corridor.name].rise or 0.0), 0.0) * bool(plain)
        start, end = corridor.ends[::sign]
        ways.setdefault(end, []).append((start, climb))
        if climb:
            path = written_path(scenario, ("corridors", corridor.name))
            inner = () if path[-2] == "stairs" else (*plain[0], "stairs")
            keys.append((-climb, dotted((*path, *inner, "speed_factor"))))
    if keys and (highest := _highest_climb(ways)) > _HIGHEST_CLIMB:
        named = and_more(list(dict.fromkeys(key for _, key in sorted(keys))), 3)
        yield (
            f"people climb {highest:.3g} m of stairs as fast as they would descend, which errs on "
            f"the unsafe side; set {named} to about {CLIMBING_FACTOR:g}, or to 1 if you mean that"
        )


def _highest_climb(ways: dict[int, list[tuple[int, float]]]) -> float:
    sorter = TopologicalSorter({end: [start for start, _ in own] for end, own in ways.items()})
    climbed: dict[int, float] = {}
    try:
        for place in sorter.static_order():
            climbs = (climbed[start] + climb for start, climb in ways.get(place, ()))
            climbed[place] = max(climbs, default=0.0)
    except CycleError:  # a crowd that swings may go round a loop
        return sum(climb for own in ways.values() for _, climb in own)
    return max(climbed.values())

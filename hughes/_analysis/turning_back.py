"""The warning that a few people who turn back decide when a place is clear.

Under Hughes' cost, the last of a long queue may give it up and walk to the corridor's other end.
"""

from collections.abc import Iterator

import numpy as np

from hughes._analysis.summary_types import NetworkFigures
from hughes._arrays import FloatArray
from hughes._model.problem import is_timed
from hughes._model.speed_factors import least_speed_factor
from hughes._readers.values import key_name
from hughes._recording.record import Totals
from hughes._scenario.interface import building_of, network_of
from hughes._simulation.error_bars import calmer_cost
from hughes._simulation.simulate import CheckedRun
from hughes._wording import and_more

_FEW, _FEW_OF_MANY = 3.0, 0.02  # persons, or a share of the most who are in the corridor
_DELAY = 0.1  # of a time, by which they must put it off


def turning_back_warning(
    run: CheckedRun, totals: Totals, figures: NetworkFigures, t: FloatArray, inside: FloatArray
) -> Iterator[str]:
    """`inside` has a row for each corridor, with the people in it at the times `t`."""
    scenario, problem = run.scenario, network_of(run.scenario)
    if not (fixes := calmer_cost(scenario)) or any(map(is_timed, problem.openings)):
        return
    cleared = {name: one["cleared"] or 0.0 for name, one in figures["corridors"].items()}
    slowest, late = least_speed_factor(problem), {}
    for corridor, people in zip(problem.given.corridors, inside, strict=False):
        walk = corridor.length / min(one.speed_law.free_speed for one in corridor.sections)
        found = _stragglers(t, people, cleared[corridor.name], walk / slowest)
        if found and totals.turned > found[0] / 2:
            late[corridor.name] = found
    if not late:
        return
    places = {"the evacuation": list(cleared)}
    if building := building_of(scenario):
        for (kind, name), storey in building.storey_of.items():
            places.setdefault(f"storey {storey}", []).extend([name] * (kind == "corridor"))
    names = {key_name(name): name for name in cleared}
    for title, area in (scenario.areas or {}).items():
        listed = [area.corridors] if isinstance(area.corridors, str) else area.corridors or ()
        places[f"the area {title}"] = [names[key_name(name)] for name in listed]
    for name, (few, _) in sorted(late.items(), key=lambda item: item[1][1] - cleared[item[0]]):
        decided = [
            f"{place} ({cleared[name]:.0f} s for {sooner:.0f} s)"
            for place, own in places.items()
            if name in own
            and (sooner := max(late[n][1] if n in late else cleared[n] for n in own))
            < (1 - _DELAY) * cleared[name]
        ]
        if decided:
            dose = ", and perhaps the greatest dose" * bool(scenario.smoke)
            yield (
                f"{few:.2g} people turn back in the corridor {name}, and they decide the time of "
                f"{and_more(decided, 3)}{dose}; {fixes[0]}"
            )
            return


def _stragglers(
    t: FloatArray, people: FloatArray, cleared: float, walk: float
) -> tuple[float, float] | None:
    """Return how many people stay on alone after a queue, and when the others had left.

    Their number stands still for a while, and they have been in the corridor for longer than the
    `walk` along it takes. So they have waited, and then set off again.
    """
    few = max(_FEW, _FEW_OF_MANY * people.max())
    if not cleared or people.max() <= few:
        return None
    is_alone = (t > t[people > few][-1]) & (t < cleared)
    if is_alone.sum() < 3:
        return None
    count = float(np.median(people[is_alone]))
    still = t[is_alone & (np.abs(people - count) <= 0.1 * count)]
    came_in = t[1:][np.diff(people) > 0.01 * count].max(initial=0.0)
    if count < 1e-3 or np.ptp(still if len(still) else 0) < _DELAY * cleared / 2:
        return None
    return (count, float(still[0])) if cleared - came_in > walk else None

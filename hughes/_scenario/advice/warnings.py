"""The warnings that a scenario carries from its building."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hughes._errors import dotted
from hughes._scenario.advice.findings import findings
from hughes._scenario.advice.measurements import MeasuredLaw, measured_laws
from hughes._scenario.advice.slips import Doubt, doubts
from hughes._scenario.building.problem import Built
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.patterns import found
from hughes._scenario.reading.source import Source

_MOST_NAMED = 3


class Advice(NamedTuple):
    slips: list[str]  # which likely make the result wrong, and so come first
    remarks: list[str]
    measured: list[MeasuredLaw]
    findings: list[str]

    def warnings(self, peak_density: float) -> list[str]:
        of_laws = (warning for law in self.measured for warning in law.warnings(peak_density))
        return [*self.slips, *of_laws, *self.remarks]


def advise(given: ScenarioKeys, built: Built, source: Source) -> Advice:
    every = list(doubts(given, built))
    return Advice(
        slips=[*source.notes(), *_merged([doubt for doubt in every if doubt.is_slip])],
        remarks=[*_about_settings(built), *_merged([d for d in every if not d.is_slip])],
        measured=measured_laws(built, source),
        findings=list(findings(built, source)),
    )


def _merged(every: list[Doubt]) -> Iterator[str]:
    """One sentence for each kind of doubt, however many keys share it."""
    kinds: dict[object, list[Doubt]] = {}
    for doubt in every:
        kinds.setdefault(doubt.kind or doubt.sentence, []).append(doubt)
    for first, *others in kinds.values():
        named = ", ".join(doubt.key for doubt in others[:_MOST_NAMED])
        more = f" and {len(others) - _MOST_NAMED} more" if len(others) > _MOST_NAMED else ""
        yield first.sentence + (f" (likewise {named}{more})" if others else "")


def _about_settings(built: Built) -> Iterator[str]:
    keys, problem = built.keys, built.problem
    end, law = keys.time.end, problem.speed_law
    if late := [t for t in keys.time.snapshots if end is not None and t > end]:
        yield f"time.snapshots from {min(late):g} on come after time.end and are left out"
    if keys.turning_curve.indifference is not None and not keys.runs_as_network():
        yield "turning_curve.indifference has no effect, as only a junction has use for it"
    count, exceptions = (keys.storeys.count, keys.storeys.exceptions()) if keys.storeys else (0, {})
    if beyond := [storey for storey in exceptions if storey.isdecimal() and int(storey) > count]:
        yield f"storeys.except.{beyond[0]} has no effect, as storeys.count is {count}"
    yield from built.remarks
    for path, co in found(keys, ("smoke", "zones", ..., "co")):
        if 0 < (most := float(np.max(co if isinstance(co, float) else co.array[:, 1:]))) < 0.1:
            yield (
                f"{dotted(path)} is at most {most:.3g} ppm, which does no harm; if it is in "
                "mol/mol or in %, give that unit"
            )
    is_balanced_on_a_grid = problem.curves is None and keys.numerics.method == "godunov"
    is_near_jam = law.speed(np.array([problem.peak_density]))[0] < 0.02 * law.free_speed
    if is_balanced_on_a_grid and is_near_jam and keys.cost.law == "inverse-speed":
        yield (
            "so near the jam density the grid's turning curve trembles by several cells, which can "
            "inflate the count of people who turned round; numerics.method: front-tracking does not"
        )

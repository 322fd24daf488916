"""The advice that a scenario carries: its warnings, and what was found in each of its files."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import KeyPath, dotted, shown
from hughes._model.problem import Problem
from hughes._model.speed_laws import SpeedLaw
from hughes._readers.source import ColumnRange, Source, Table
from hughes._scenario.building.laws import Sifted, sift
from hughes._scenario.building.problem import Built
from hughes._scenario.keys.paths import found
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.network_slips import network_doubts
from hughes._scenario.slips import Doubt, doubts
from hughes._units import UnitNames, amount, unit_names
from hughes._wording import and_more, first_few

_POOR_FIT = 0.1  # of the free speed
_BEYOND_DATA = 1.05

_MOST_NAMED = 3
_MOST_COLUMNS = 6


class MeasuredLaw(NamedTuple):
    path: KeyPath
    law: SpeedLaw
    rows: Sifted
    gaps: int

    def errors(self) -> FloatArray:
        return self.law.speed(self.rows.density) - self.rows.speed

    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors() ** 2)))

    def fit(self) -> dict[str, float]:
        return {
            "rms_error": self.rms_error(),
            "max_error": float(np.abs(self.errors()).max()),
            "free_speed": self.law.free_speed,
            "max_flow": self.law.max_flow,
            "rows": len(self.rows.speed),
            "dropped_rows": self.gaps + sum(self.rows[2:]),
        }

    def warnings(self, peak_density: float) -> Iterator[str]:
        name, (density, _, empty, negative, over_jam) = dotted(self.path), self.rows
        reasons = {
            "empty (density 0 and speed 0)": empty,
            "blank or NaN": self.gaps,
            "negative": negative,
            "above the jam density": over_jam,
        }
        if dropped := sum(reasons.values()):
            causes = ", ".join(f"{count} {reason}" for reason, count in reasons.items() if count)
            yield f"{name}: dropped {dropped} of {dropped + len(density)} measured rows: {causes}"
        if (error := self.rms_error()) > _POOR_FIT * self.law.free_speed:
            yield (
                f"the law fitted for {name} misses the measurements by {error:.3g} (root mean "
                "square); look at speed-law.png before you rely on it"
            )
        if peak_density > _BEYOND_DATA * density.max():
            yield (
                f"the density reaches {peak_density:.3g}, but {name} was measured only up to "
                f"{density.max():.3g}; beyond that the law is a guess, so add denser measurements "
                "or use law: weidmann"
            )
        if density.min() > 0.25 * self.law.jam_density:
            yield (
                f"{name} was measured only from the density {density.min():.3g} up, so the "
                "speed of the first walkers is a guess; add thinner measurements"
            )


def measured_laws(built: Built, source: Source) -> list[MeasuredLaw]:
    return [
        MeasuredLaw(path, law, sift(points, law.jam_density), source.gaps(path))
        for path, law in built.laws.items()
        for _, points in found(built.keys, (*path, "points"))
    ]


class Advice(NamedTuple):
    slips: list[str]  # which likely make the result wrong, and so come first
    remarks: list[str]
    measured: list[MeasuredLaw]
    findings: list[str]

    def warnings(self, peak_density: float) -> list[str]:
        of_laws = (warning for law in self.measured for warning in law.warnings(peak_density))
        return [*self.slips, *of_laws, *self.remarks]


def advise(given: ScenarioKeys, built: Built, source: Source) -> Advice:
    every = [*doubts(given, built), *network_doubts(built, source)]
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
        keys = list(dict.fromkeys(doubt.key for doubt in others if doubt.key != first.key))
        named = and_more(keys, _MOST_NAMED)
        yield first.sentence + (f" (likewise {named})" if keys else "")


def _about_settings(built: Built) -> Iterator[str]:
    keys, problem = built.keys, built.problem
    end, law = keys.time.end, problem.speed_law
    if late := [t for t in keys.time.snapshots if end is not None and t > end]:
        yield f"time.snapshots from {min(late):g} on come after time.end and are left out"
    if keys.turning_curve.indifference is not None and not keys.runs_as_network():
        yield "turning_curve.indifference has no effect, as only a junction has use for it"
    if keys.corridor.junction_widths and not keys.runs_as_network():
        yield "corridor.junction_widths has no effect without turning_curve.walk_past"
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
    is_balanced = isinstance(problem, Problem) and problem.curves is None
    is_balanced_on_a_grid = is_balanced and keys.numerics.method == "godunov"
    is_near_jam = law.speed(np.array([problem.peak_density]))[0] < 0.02 * law.free_speed
    if is_balanced_on_a_grid and is_near_jam and keys.cost.law == "inverse-speed":
        yield (
            "so near the jam density the grid's turning curve trembles by several cells, which can "
            "inflate the count of people who turned round; numerics.method: front-tracking does not"
        )


def findings(built: Built, source: Source) -> Iterator[str]:
    """Yield a line for each file that says what was found in it, so that a misreading shows."""
    units = unit_names(built.keys.units)
    yield from source.findings
    for path, (file, _, table) in source.tables.items():
        if file is not None:
            rows = f"{table.rows} row{'s' * (table.rows != 1)}{_people(path, table, built)}"
            columns = first_few(
                [_range(one, units) for one in table.columns], _MOST_COLUMNS, "and "
            )
            if table.left_out:
                columns.append(f"without its columns {and_more(table.left_out, _MOST_COLUMNS)}")
            yield f"{file.name} as {dotted(path[:-1])}: {'; '.join([rows, *columns])}"


def _people(path: KeyPath, table: Table, built: Built) -> str:
    if path[:-1] in built.groups:
        return f", {amount(built.groups[path[:-1]])} people"
    if path[-2] not in ("observed", "delay"):
        return ""
    counted = table.points[-1][1] if table.points else sum((table.keys or {})["exits"].values())
    own = next((people for _, people in found(built.keys, (*path[:-2], "people"))), counted)
    scaled = f", scaled to the room's {amount(own)}" if own != counted else ""
    return f", {amount(counted)} people{scaled}"


def _range(column: ColumnRange, units: UnitNames) -> str:
    unit = "" if column.quantity == "people" else getattr(units, column.quantity)
    text = f"{shown(column.heading)} from {amount(column.least)} to {amount(column.most, unit)}"
    if column.unit:
        return text if column.unit == unit else f"{text}, given in {column.unit}"
    return f"{text}, as no unit is given" if unit else text

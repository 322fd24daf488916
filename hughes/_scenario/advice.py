"""What a user should know about a scenario that is valid."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hughes._errors import KeyPath, dotted
from hughes._model.speed_laws import SpeedLaw
from hughes._scenario.building_laws import build_speed_law
from hughes._scenario.inlining import SPEED_LAWS
from hughes._scenario.measured_speeds import Sifted, sift
from hughes._scenario.patterns import found
from hughes._scenario.plausibility import doubts
from hughes._scenario.scenario import Scenario

_POOR_FIT = 0.1  # of the free speed
_BEYOND_DATA = 1.05
_MOST_DOUBTS = 8


class Measured(NamedTuple):
    path: KeyPath
    law: SpeedLaw
    rows: Sifted
    gaps: int

    def errors(self) -> Any:
        return self.law.speed(self.rows.density) - self.rows.speed


def measured_laws(scenario: Scenario) -> Iterator[Measured]:
    """The scenario's own first, and then those of its sections."""
    for pattern in SPEED_LAWS:
        for path, speed in found(scenario._keys, pattern):
            if speed.points is not None:
                law = build_speed_law(speed, path)
                yield Measured(
                    path, law, sift(speed.points, law.jam_density), scenario._source.gaps(path)
                )


def speed_fit(scenario: Scenario) -> dict[str, float] | None:
    """How far a law fitted to measurements is from them, in units of speed."""
    if scenario.speed.points is None:
        return None
    measured = next(measured_laws(scenario))
    errors = measured.errors()
    return {
        "rms_error": float(np.sqrt(np.mean(errors**2))),
        "max_error": float(np.abs(errors).max()),
        "free_speed": measured.law.free_speed,
        "max_flow": measured.law.max_flow,
        "rows": len(errors),
        "dropped_rows": measured.gaps + sum(measured.rows[2:]),
    }


def scenario_warnings(scenario: Scenario, peak_density: float | None = None) -> list[str]:
    """`peak_density` is that of a finished run."""
    warnings, problem = scenario._source.notes(), scenario._problem
    end, law, peak = scenario.time.end, problem.speed_law, problem.peak_density
    if late := [t for t in scenario.time.snapshots if end is not None and t > end]:
        warnings.append(
            f"time.snapshots from {min(late):g} on come after time.end and are left out"
        )
    for measured in measured_laws(scenario):
        warnings += _about_measurements(measured, peak_density or peak)
    is_trembling = problem.curves is None and scenario.numerics.method == "godunov"
    if (
        is_trembling
        and scenario.cost.law == "inverse-speed"
        and law.speed(np.array([peak]))[0] < 0.02 * law.free_speed
    ):
        warnings.append(
            "so near the jam density the grid's turning curve trembles by several cells, which can "
            "inflate the count of people who turned round; numerics.method: front-tracking does not"
        )
    return [*warnings, *islice(doubts(scenario), _MOST_DOUBTS)]


def _about_measurements(measured: Measured, peak: float) -> Iterator[str]:
    name, (density, _, empty, negative, over_jam) = dotted(measured.path), measured.rows
    reasons = {
        "empty (density 0 and speed 0)": empty,
        "blank or NaN": measured.gaps,
        "negative": negative,
        "above the jam density": over_jam,
    }
    if dropped := sum(reasons.values()):
        causes = ", ".join(f"{count} {reason}" for reason, count in reasons.items() if count)
        yield f"{name}: dropped {dropped} of {dropped + len(density)} measured rows: {causes}"
    if (error := np.sqrt(np.mean(measured.errors() ** 2))) > _POOR_FIT * measured.law.free_speed:
        yield (
            f"the law fitted for {name} misses the measurements by {error:.3g} (root mean "
            "square); look at speed-law.png before you rely on it"
        )
    if peak > _BEYOND_DATA * density.max():
        yield (
            f"the density reaches {peak:.3g}, but {name} was measured only up to "
            f"{density.max():.3g}; beyond that the law is a guess, so add denser measurements or "
            "use law: weidmann"
        )
    if density.min() > 0.25 * measured.law.jam_density:
        yield (
            f"{name} was measured only from the density {density.min():.3g} up, so the "
            "speed of the first walkers is a guess; add thinner measurements"
        )

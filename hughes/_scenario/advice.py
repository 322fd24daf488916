"""What a user should know about a scenario that is valid."""

import numpy as np

from hughes._model.speed_laws import STAIR_SIZES
from hughes._scenario.scenario import Scenario

_POOR_FIT = 0.1  # of the free speed


def speed_fit(scenario: Scenario) -> dict[str, float] | None:
    """How far a law fitted to measurements is from them, in units of speed."""
    if scenario.speed.points is None:
        return None
    law = scenario._problem.speed_law
    density, speed = np.array(scenario.speed.points).T
    errors = law.speed(density) - speed
    return {
        "rms_error": float(np.sqrt(np.mean(errors**2))),
        "max_error": float(np.abs(errors).max()),
        "free_speed": law.free_speed,
        "max_flow": law.max_flow,
    }


def scenario_warnings(scenario: Scenario) -> list[str]:
    warnings, problem = list(scenario._source.warnings), scenario._problem
    end, law = scenario.time.end, problem.speed_law
    if late := [t for t in scenario.time.snapshots if end is not None and t > end]:
        warnings.append(
            f"time.snapshots from {min(late):g} on come after time.end and are left out"
        )
    if (fit := speed_fit(scenario)) and fit["rms_error"] > _POOR_FIT * law.free_speed:
        warnings.append(
            f"the fitted speed law misses the measurements by {fit['rms_error']:.3g} (root mean "
            "square); look at speed-law.png before you rely on it"
        )
    for index, section in enumerate(scenario.corridor.sections):
        for key, (least, most) in STAIR_SIZES.items() if section.stairs else ():
            if not least <= getattr(section.stairs, key) <= most:
                warnings.append(
                    f"corridor.sections.{index}.stairs.{key} is outside {least} to {most} m, the "
                    "sizes that the law for stairs was fitted to"
                )
    slowest = law.speed(np.array([problem.crowd.peak()]))[0] / law.free_speed
    is_trembling = problem.curves is None and scenario.numerics.method == "godunov"
    if slowest < 0.02 and is_trembling and scenario.cost.law == "inverse-speed":
        warnings.append(
            "so near the jam density the grid's turning curve trembles by several cells, which can "
            "inflate the count of people who turned round; numerics.method: front-tracking does not"
        )
    return warnings

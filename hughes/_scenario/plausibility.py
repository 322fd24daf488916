"""Warnings about numbers that are valid, but look like a slip or another unit."""

from collections.abc import Iterator

import numpy as np

from hughes._errors import KeyPath, dotted
from hughes._model.speed_laws import STAIR_SIZES
from hughes._scenario.building_laws import build_speed_law
from hughes._scenario.inlining import SPEED_LAWS
from hughes._scenario.patterns import Pattern, found
from hughes._scenario.scenario import Scenario
from hughes._units import amount

# What is plausible, what is usual, and the units that a slip may have meant, with their sizes.
_Range = tuple[tuple[float, float], tuple[float, float], dict[str, float]]
_SPEED: _Range = (
    (0.15, 3),
    (0.5, 2),
    {
        "km/h": 1 / 3.6,
        "ft/s": 0.3048,
        "m/min": 1 / 60,
        "cm/s": 0.01,
        "mm/s": 0.001,
        "km/min": 1000 / 60,
    },
)
_SHORT = {"cm": 0.01, "mm": 0.001, "km": 1000}
_WIDTH: _Range = (0.3, 60), (0.5, 12), _SHORT
_DOOR: _Range = (0.3, 15), (0.5, 4), _SHORT
_DELAY: _Range = (0, 3600), (5, 1800), {"ms": 0.001}
_JAM: _Range = (1.5, 12), (3, 8), {"persons/ft2": 1 / 0.3048**2}
_SECTIONS: Pattern = ("corridor", "sections", ...)
_RANGES: dict[Pattern, tuple[_Range, str]] = {
    ("corridor", "width"): (_WIDTH, "m"),
    (*_SECTIONS, "width"): (_WIDTH, "m"),
    ("doors", ..., "door_width"): (_DOOR, "m"),
    ("rooms", ..., "door_width"): (_DOOR, "m"),
    ("rooms", ..., "delay"): (_DELAY, "s"),
    ("rooms", ..., "delay", "max"): (_DELAY, "s"),
    ("turning_curve", "reaction_time"): (((0, 1e4), (1, 100), {"ms": 0.001}), "s"),
    ("door_rule", "specific_flow"): (
        ((0.3, 5), (1, 3), {"persons/m/min": 1 / 60}),
        "persons/(m s)",
    ),
    **{(*law, "free_speed"): (_SPEED, "m/s") for law in SPEED_LAWS},
    **{(*law, "jam_density"): (_JAM, "persons/m2") for law in SPEED_LAWS},
}


def doubts(scenario: Scenario) -> Iterator[str]:
    yield from _about_units(scenario)
    yield from _about_crowd_tables(scenario)
    if scenario.units == "si":
        yield from _about_sizes(scenario)


def _about_units(scenario: Scenario) -> Iterator[str]:
    given = scenario._given
    if given.units == "si":
        for key, default in (("width", "1 m"), ("span", "[-1, 1] m")):
            if key not in given.corridor.model_fields_set:
                yield f"corridor.{key} is not given, so it is {default}; set it"
    elif "units" not in given.model_fields_set and given.speed.jam_density is None:
        is_counted = any((group.people or 0) >= 2 for group in given.crowd)
        if is_counted or (scenario._problem.length >= 10 and given.speed.free_speed is None):
            yield (
                "this looks like metres and people, but with no units the free speed and the jam "
                "density are 1; set units: si, or units: dimensionless if you mean that"
            )


def _about_sizes(scenario: Scenario) -> Iterator[str]:
    keys, problem = scenario._keys, scenario._problem
    for pattern, (limits, unit) in _RANGES.items():
        for path, value in found(keys, pattern):
            if isinstance(value, float):
                yield from _implausible(f"{dotted(path)} is", value, unit, limits)
    for name, exit in keys.exits.by_name().items():
        yield from _implausible(f"exits.{name}.door_width is", exit.door_width or 1.0, "m", _DOOR)
    yield from _implausible(
        "the corridor is", problem.length, "m long", ((0, 3e4), (5, 2e3), _SHORT)
    )
    for pattern in SPEED_LAWS:
        for path, speed in found(keys, pattern):
            if speed.free_speed is None:
                law = problem.speed_law if len(path) == 1 else build_speed_law(speed, path)
                subject = f"the free speed of {dotted(path)} comes to"
                yield from _implausible(subject, law.free_speed, "m/s", _SPEED, "speed")
    for path, points in found(keys, ("rooms", ..., "delay", "points")):
        yield from _implausible(f"{dotted(path[:-1])} ends at", points[-1][0], "s", _DELAY, "t")
    for path, stairs in found(keys, (*_SECTIONS, "stairs")):
        yield from _about_stairs(path, {key: getattr(stairs, key) for key in STAIR_SIZES})
    openings = {f"exits.{exit.name}": exit for exit in problem.exits}
    for name, opening in openings.items():
        most = sum(problem.flows_beside(opening.at))
        if (
            max(20, 5 * most) <= opening.capacity <= 90 * most
            and keys.exits.by_name()[opening.name].capacity
        ):
            yield (
                f"{name}.capacity is {amount(opening.capacity)} persons/s, far more than "
                f"can come; if that is per minute, write {opening.capacity:g} persons/min"
            )


def _about_stairs(path: KeyPath, sizes: dict[str, float]) -> Iterator[str]:
    for key, (least, most) in STAIR_SIZES.items():
        if not least <= sizes[key] <= most:
            units = _likely(sizes[key], (0.1, 0.45), _SHORT | {"in": 0.0254})
            yield (
                f"{dotted(path)}.{key} is outside {least} to {most} m, the sizes that the law for "
                "stairs was fitted to"
                + (f"; if it is in {units[0]}, write {sizes[key]:g} {units[0]}" if units else "")
            )


def _likely(value: float, usual: tuple[float, float], units: dict[str, float]) -> list[str]:
    return [unit for unit, size in units.items() if usual[0] <= value * size <= usual[1]]


def _implausible(
    subject: str, value: float, unit: str, limits: _Range, column: str = ""
) -> Iterator[str]:
    (least, most), usual, units = limits
    if least <= value <= most:
        return
    fix = "check its unit"
    if likely := _likely(value, usual, units):
        written = (
            f"head its column '{column} ({likely[0]})'"
            if column
            else f"write {value:g} {likely[0]}"
        )
        fix = f"if it is in {' or '.join(likely)}, say so: {written}"
    yield f"{subject} {amount(value)} {unit}, which is implausible; {fix}"


def _about_crowd_tables(scenario: Scenario) -> Iterator[str]:
    for path, points in found(scenario._keys, ("crowd", ..., "points")):
        x, density = points.array[points.array[:, 0].argsort(kind="stable")].T
        gaps, name = np.diff(x), dotted(path[:-1])
        if len(x) >= 3 and np.ptp(gaps) <= 0.02 * gaps.mean() and density[[0, -1]].any():
            start, end = scenario.corridor.span
            offsets = np.array([x[0] - start, end - x[-1]]) / gaps.mean()
            if np.abs(offsets % 1 - 0.5).max() < 0.02 or np.abs(offsets - 0.5).min() < 0.02:
                yield (
                    f"the x values of {name} look like the centres of bins, but the density "
                    "is 0 beyond the first and the last; give bins as the columns x_left, "
                    "x_right and density"
                )
        is_paired = len(x) >= 4 and len(x) % 2 == 0 and not gaps[::2].any()
        if is_paired and np.any(density[1:-1:2] != density[2::2]) and density[[0, -1]].all():
            yield (
                f"every x of {name} appears twice, which is read as a jump; if the rows "
                "are two lanes or two times, keep one, or average them"
            )

"""Warnings about numbers that are valid, but look like a slip or another unit."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from hughes._errors import KeyPath, dotted
from hughes._model.network.layout import NetworkProblem
from hughes._model.speed_laws import STAIR_SIZES
from hughes._scenario.building.problem import Built
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._scenario.patterns import CORRIDORS, ROOMS, Pattern, found, pattern_of
from hughes._scenario.reading.inlining import SPEED_LAWS
from hughes._scenario.reading.quantities import unit_factor
from hughes._scenario.reading.values import key_name
from hughes._units import amount


class Doubt(NamedTuple):
    sentence: str
    is_slip: bool = True  # rather than a value that is merely unusual
    key: str = ""
    kind: object = None  # doubts of one kind merge


class _Sizes(NamedTuple):
    quantity: str
    unit: str
    plausible: tuple[float, float]
    usual: tuple[float, float]
    slips: tuple[str, ...]  # the units that an implausible value may be in

    def likely(self, value: float) -> list[str]:
        least, most = self.usual
        return [u for u in self.slips if least <= value * unit_factor(u, self.quantity) <= most]


_SPEED = _Sizes(
    "speed", "m/s", (0.15, 3), (0.5, 2), ("km/h", "ft/s", "m/min", "cm/s", "mm/s", "km/min")
)
_WIDTH = _Sizes("length", "m", (0.3, 60), (0.5, 12), ("cm", "mm", "km"))
_DOOR = _Sizes("length", "m", (0.3, 15), (0.5, 4), ("cm", "mm", "in"))
_LENGTH = _WIDTH._replace(unit="m long", plausible=(0, 3e4), usual=(5, 2e3))
_STEP = _DOOR._replace(plausible=(0.05, 1), usual=(0.1, 0.45))
_DELAY = _Sizes("time", "s", (0, 3600), (5, 1800), ("ms",))
_JAM = _Sizes("density", "persons/m2", (1.5, 12), (3, 8), ("persons/ft2",))
_FLOORS: tuple[Pattern, ...] = (
    ("corridor", "sections", ...),
    *CORRIDORS,
    *((*corridor, "sections", ...) for corridor in CORRIDORS),
)
_FLIGHTS: Pattern = ("storeys", "stairs", ...)
_STAIRS = (*((*floor, "stairs") for floor in _FLOORS), _FLIGHTS)
_SIZES: dict[Pattern, _Sizes] = {
    ("corridor", "width"): _WIDTH,
    **{(*floor, "width"): _WIDTH for floor in (*_FLOORS, _FLIGHTS)},
    **{(*stairs, key): _STEP for stairs in _STAIRS for key in STAIR_SIZES},
    ("storeys", "height"): _STEP._replace(plausible=(1.5, 30), usual=(2.4, 6)),
    ("doors", ..., "door_width"): _DOOR,
    **{(*way, "doors", ..., "door_width"): _DOOR for way in (*CORRIDORS, _FLIGHTS)},
    **{(*room, "door_width"): _DOOR for room in ROOMS},
    **{(*room, "delay"): _DELAY for room in ROOMS},
    **{(*room, "delay", key): _DELAY for room in ROOMS for key in ("max", "mean", "median")},
    ("turning_curve", "reaction_time"): _DELAY._replace(plausible=(0, 1e4), usual=(1, 100)),
    ("door_rule", "specific_flow"): _Sizes(
        "specific_flow", "persons/(m s)", (0.3, 5), (1, 3), ("persons/m/min",)
    ),
    **{(*law, "free_speed"): _SPEED for law in SPEED_LAWS},
    **{(*law, "jam_density"): _JAM for law in SPEED_LAWS},
}


def doubts(given: ScenarioKeys, built: Built) -> Iterator[Doubt]:
    yield from map(Doubt, _about_units(given, built.problem.length))
    if given.units == "si":
        yield from _about_sizes(built)
        yield from _about_stairs(built.keys)
        yield from _about_capacities(built)
    yield from _about_crowd_tables(built)
    yield from map(Doubt, _about_observed(built))


def _about_units(given: ScenarioKeys, length: float) -> Iterator[str]:
    if given.corridors is not None:
        return
    if given.units == "si":
        for key, default in (("width", "1 m"), ("span", "[-1, 1] m")):
            if key not in given.corridor.model_fields_set:
                yield f"corridor.{key} is not given, so it is {default}; set it"
    elif "units" not in given.model_fields_set and given.speed.jam_density is None:
        is_counted = any((group.people or 0) >= 2 for group in given.crowd)
        if is_counted or (length >= 10 and given.speed.free_speed is None):
            yield (
                "this looks like metres and people, but with no units the free speed and the jam "
                "density are 1; set units: si, or units: dimensionless if you mean that"
            )


def _about_sizes(built: Built) -> Iterator[Doubt]:
    keys, problem, laws = built.keys, built.problem, built.laws
    for pattern, sizes in _SIZES.items():
        for path, value in found(keys, pattern):
            if isinstance(value, float):
                yield from _implausible(path, "{} is", value, sizes)
    for name, exit in keys.exits.by_name().items():
        yield from _implausible(("exits", name, "door_width"), "{} is", exit.door_width or 1, _DOOR)
    if isinstance(problem, NetworkProblem):
        for corridor in problem.given.corridors:
            yield from _implausible(("corridors", corridor.name), "{} is", corridor.length, _LENGTH)
    else:
        yield from _implausible(("corridor",), "the {} is", problem.length, _LENGTH)
    for path, law in laws.items():
        if not any(found(keys, (*path, "free_speed"))):
            subject = "the free speed of {} comes to"
            yield from _implausible(path, subject, law.free_speed, _SPEED, "speed")
    for room in ROOMS:
        for path, points in found(keys, (*room, "delay", "points")):
            yield from _implausible(path[:-1], "{} ends at", points[-1][0], _DELAY, "t")


def _implausible(
    path: KeyPath, subject: str, value: float, sizes: _Sizes, column: str = ""
) -> Iterator[Doubt]:
    if sizes.plausible[0] <= value <= sizes.plausible[1]:
        return
    fix = "check its unit"
    if likely := sizes.likely(value):
        written = (
            f"head its column '{column} ({likely[0]})'"
            if column
            else f"write {value:g} {likely[0]}"
        )
        fix = f"if it is in {' or '.join(likely)}, say so: {written}"
    fault = f"{subject.format(dotted(path))} {amount(value)} {sizes.unit}, which is implausible"
    yield Doubt(f"{fault}; {fix}", key=dotted(path), kind=(sizes, subject, *likely))


def _about_stairs(keys: ScenarioKeys) -> Iterator[Doubt]:
    for stairs, (key, (least, most)) in product(_STAIRS, STAIR_SIZES.items()):
        for path, size in found(keys, (*stairs, key)):
            if _STEP.plausible[0] <= size <= _STEP.plausible[1] and not least <= size <= most:
                sentence = (
                    f"{dotted(path)} is outside {least} to {most} m, the sizes that the law for "
                    "stairs was fitted to"
                )
                yield Doubt(sentence, is_slip=False, key=dotted(path), kind=pattern_of(path))


def _about_capacities(built: Built) -> Iterator[Doubt]:
    keys, problem = built.keys, built.problem
    given = {key_name(name): exit for name, exit in keys.exits.by_name().items()}
    for exit in problem.exits:
        most, key = sum(problem.flows_beside(exit.at)), f"exits.{exit.name}.capacity"
        if max(20, 5 * most) <= exit.capacity <= 90 * most and given[key_name(exit.name)].capacity:
            sentence = (
                f"{key} is {amount(exit.capacity)} persons/s, far more than can come; if that is "
                f"per minute, write {exit.capacity:g} persons/min"
            )
            yield Doubt(sentence, key=key, kind="per minute")


def _span_of(built: Built, path: KeyPath) -> tuple[float, float]:
    if not isinstance(built.problem, NetworkProblem):
        return built.problem.span
    return next(one.span for one in built.problem.given.corridors if one.name == path[1])


def _about_crowd_tables(built: Built) -> Iterator[Doubt]:
    keys = built.keys
    in_corridors = found(keys, ("corridors", ..., "crowd", ..., "points"))
    for path, points in (*found(keys, ("crowd", ..., "points")), *in_corridors):
        x, density = points.array[points.array[:, 0].argsort(kind="stable")].T
        gaps, name = np.diff(x), dotted(path[:-1])
        if len(x) >= 3 and np.ptp(gaps) <= 0.02 * gaps.mean() and density[[0, -1]].any():
            start, end = _span_of(built, path)
            offsets = np.array([x[0] - start, end - x[-1]]) / gaps.mean()
            if np.abs(offsets % 1 - 0.5).max() < 0.02 or np.abs(offsets - 0.5).min() < 0.02:
                yield Doubt(
                    f"the x values of {name} look like the centres of bins, but the density "
                    "is 0 beyond the first and the last; give bins as the columns x_left, "
                    "x_right and density",
                    key=name,
                    kind="bins",
                )
        is_paired = len(x) >= 4 and len(x) % 2 == 0 and not gaps[::2].any()
        if is_paired and np.any(density[1:-1:2] != density[2::2]) and density[[0, -1]].all():
            yield Doubt(
                f"every x of {name} appears twice, which is read as a jump; if the rows "
                "are two lanes or two times, keep one, or average them",
                key=name,
                kind="pairs",
            )


def _about_observed(built: Built) -> Iterator[str]:
    observed, people = built.keys.observed, built.problem.people
    if observed is None or observed.points is None:
        return
    total = observed.points[-1][1]
    fault = f"observed counts {amount(total)} people, but the scenario has {amount(people)}"
    if total > 1.02 * people:
        yield f"{fault}; check both"
    elif total < 0.9 * people and observed.exit is None:
        yield f"{fault}; if they were counted at one exit, name it as observed.exit"

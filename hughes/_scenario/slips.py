"""Warnings about numbers that are valid, but look like a slip or another unit."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from hughes._errors import KeyPath, dotted, shown
from hughes._model.floor.problem import FloorProblem
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem
from hughes._model.speed_laws import STAIR_SIZES
from hughes._readers.counts import exit_named
from hughes._readers.quantities import unit_factor
from hughes._readers.values import key_name
from hughes._scenario.building.problem import Built
from hughes._scenario.keys.delays import DelayKeys
from hughes._scenario.keys.descriptions import SIZED_KEYS, patterns_holding
from hughes._scenario.keys.facility import STEP_SIZES, StairKeys
from hughes._scenario.keys.fields import DELAYS, SPEEDS, Measures, Sizes
from hughes._scenario.keys.paths import found, pattern_of
from hughes._scenario.keys.schema import ScenarioKeys
from hughes._units import amount, unit_names
from hughes._wording import and_more

#: A corridor's length may come from its span or its drawing, and so has no field of its own.
_LENGTHS = Measures("length", Sizes((0, 3e4), (5, 2e3), ("cm", "mm", "km")))
_FLOORS = Measures("length", Sizes((0, 1500), (5, 300), ("cm", "mm")))

_FLOOR_BEFORE_LAWS = sorted(SIZED_KEYS, key=lambda pattern: "speed" in pattern)


class Doubt(NamedTuple):
    sentence: str
    is_slip: bool = True  # rather than a value that is merely unusual
    key: str = ""
    kind: object = None  # doubts of one kind merge


def doubts(given: ScenarioKeys, built: Built) -> Iterator[Doubt]:
    yield from map(Doubt, _about_units(given, _length_of(built.problem)))
    if given.units == "si":
        yield from _about_sizes(built)
        yield from _about_stairs(built.keys)
        yield from _about_capacities(built)
    yield from _about_crowd_tables(built)
    yield from map(Doubt, _about_observed(built))


def _length_of(problem: Problem | FloorProblem) -> float:
    return problem.size if isinstance(problem, FloorProblem) else problem.length


def _about_units(given: ScenarioKeys, length: float) -> Iterator[str]:
    if given.corridors is not None:
        return
    if given.units == "si":
        for key, default in (("width", "1 m"), ("span", "[-1, 1] m")):
            if given.floor is None and key not in given.corridor.model_fields_set:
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
    for pattern in _FLOOR_BEFORE_LAWS:
        for path, value in found(keys, pattern):
            if isinstance(value, float):
                yield from _implausible(path, "{} is", value, SIZED_KEYS[pattern])
    if isinstance(problem, NetworkProblem):
        for corridor in problem.given.corridors:
            yield from _implausible(
                ("corridors", corridor.name), "{} is", corridor.length, _LENGTHS
            )
    else:
        whole, lengths = ("corridor", _LENGTHS) if keys.floor is None else ("floor", _FLOORS)
        yield from _implausible((whole,), "the {} is", _length_of(problem), lengths)
    for path, law in laws.items():
        if not any(found(keys, (*path, "free_speed"))):
            subject = "the free speed of {} comes to"
            yield from _implausible(path, subject, law.free_speed, SPEEDS, "speed")
    for delay in patterns_holding(DelayKeys):
        for path, points in found(keys, (*delay, "points")):
            yield from _implausible(path[:-1], "{} ends at", points[-1][0], DELAYS, "t")


def _implausible(
    path: KeyPath, subject: str, value: float, measures: Measures, column: str = ""
) -> Iterator[Doubt]:
    sizes, quantity = measures.sizes, measures.quantity
    if sizes is None or sizes.plausible[0] <= value <= sizes.plausible[1]:
        return
    least, most = sizes.usual
    likely = [unit for unit in sizes.slips if least <= value * unit_factor(unit, quantity) <= most]
    unit = getattr(unit_names("si"), quantity).replace("\xb2", "2") + " long" * (
        measures in (_LENGTHS, _FLOORS)
    )
    fix = "check its unit"
    if likely:
        written = (
            f"head its column '{column} ({likely[0]})'"
            if column
            else f"write {value:g} {likely[0]}"
        )
        fix = f"if it is in {' or '.join(likely)}, say so: {written}"
    fault = f"{subject.format(dotted(path))} {amount(value)} {unit}, which is implausible"
    yield Doubt(f"{fault}; {fix}", key=dotted(path), kind=(sizes, subject, *likely))


def _about_stairs(keys: ScenarioKeys) -> Iterator[Doubt]:
    for stairs, (key, (least, most)) in product(patterns_holding(StairKeys), STAIR_SIZES.items()):
        for path, size in found(keys, (*stairs, key)):
            if (
                STEP_SIZES.plausible[0] <= size <= STEP_SIZES.plausible[1]
                and not least <= size <= most
            ):
                sentence = (
                    f"{dotted(path)} is outside {least} to {most} m, the sizes that the law for "
                    "stairs was fitted to"
                )
                yield Doubt(sentence, is_slip=False, key=dotted(path), kind=pattern_of(path))


def _about_capacities(built: Built) -> Iterator[Doubt]:
    keys, problem = built.keys, built.problem
    given = {key_name(name): exit for name, exit in keys.exits.by_name().items()}
    if isinstance(problem, FloorProblem):
        flows = list(map(problem.greatest_flow, range(len(problem.exits))))
    else:
        flows = [sum(problem.flows_beside(exit.at)) for exit in problem.exits]
    for exit, most in zip(problem.exits, flows, strict=True):
        key = f"exits.{exit.name}.capacity"
        if max(20, 5 * most) <= exit.capacity <= 90 * most and given[key_name(exit.name)].capacity:
            sentence = (
                f"{key} is {amount(exit.capacity)} persons/s, far more than can come; if that is "
                f"per minute, write {exit.capacity:g} persons/min"
            )
            yield Doubt(sentence, key=key, kind="per minute")


def _span_of(built: Built, path: KeyPath) -> tuple[float, float]:
    if not isinstance(built.problem, NetworkProblem):
        return built.keys.corridor.span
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
    names, total = [exit.name for exit in built.problem.exits], observed.points[-1][1]
    unknown = [shown(label) for label in observed.exits or () if not exit_named(label, names)]
    if unknown and len(unknown) < len(observed.exits or ()):
        yield (
            f"observed has counts for {and_more(unknown, 3)}, which is no exit here, so only the "
            "total is compared; use the scenario's names to compare each exit too"
        )
    fault = f"observed counts {amount(total)} people, but the scenario has {amount(people)}"
    if total > 1.02 * people:
        yield f"{fault}; check both"
    elif total < 0.9 * people and observed.exit is None:
        yield f"{fault}; if they were counted at one exit, name it as observed.exit"

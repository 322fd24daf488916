"""Checks a network against physics and common sense, whether it was typed or read from files."""

import math
import re
import statistics
from collections.abc import Iterator

from hughes._errors import dotted, shown
from hughes._model.network.layout import NetworkProblem
from hughes._model.network.parts import Corridor
from hughes._readers.quantities import unit_factor
from hughes._readers.source import IN_THE_FILE, Source
from hughes._readers.values import key_name
from hughes._scenario.building.problem import Built
from hughes._scenario.slips import Doubt
from hughes._units import amount

_UNITS = {"ft": "feet", "in": "inches", "cm": "centimetres", "mm": "millimetres"}
_UNITS |= {"km": "kilometres", "mi": "miles"}
_SOURCES = {"": "as typed", "corridors": "in the list", "map": "in the map", "gtfs": "in the feed"}
_DETOURS = (0.8, 1.6)  # of the straight line, within which a length in the right unit lies
_LEAST_MEASURED = 2.0  # m; the positions of closer places say little
_IN_DEGREES = 2e4  # m of length for each unit of position
_SHORTER, _LONGER = 0.9, 10.0  # than the straight line
_SLACK, _FAR = 1.0, 100.0  # m
_OFF_IN_TIME, _SLACK_IN_TIME = 2.5, 20.0  # a factor, and seconds
_STEEPEST = math.sin(math.atan(1 / 5))  # for each unit of length
_LEAST_RISE = 0.5  # m
_ROUNDED = 1.01
_SHORTEST_NAME = 4  # letters, in which one that differs may be a slip


def network_doubts(built: Built, source: Source) -> Iterator[Doubt]:
    if isinstance(problem := built.problem, NetworkProblem):
        lengths = _Lengths(built, problem, source)
        yield from lengths.about_units()
        yield from lengths.about_each()
        yield from _about_areas(built, problem)
        yield from _about_names(built, problem)


class _Lengths:
    def __init__(self, built: Built, problem: NetworkProblem, source: Source) -> None:
        self.built, self.problem, self.readings = built, problem, source.readings_in_use()
        self.keys, self.extents = built.expansion.keys.corridors or {}, built.extents
        self.explained: set[str] = set()  # the corridors whose fault has been put down to a unit

    def about_units(self) -> Iterator[Doubt]:
        """Name the likely unit, if most lengths from one source are off by its factor."""
        by_source: dict[str, list[Corridor]] = {}
        for corridor in self.problem.given.corridors:
            reading = self.readings.get(corridor.name)
            by_source.setdefault(reading.key if reading else "", []).append(corridor)
        for key, corridors in by_source.items():
            measures = [self._ratios(one) for one in corridors if self._is_stated_and_level(one)]
            for number, measure in enumerate(("straight line", "walk in the stated time")):
                ratios = [pair[number] for pair in measures if pair[number]]
                if len(ratios) < 1 + (len(measures) > 2):
                    continue
                ratio = statistics.median(ratios)
                if number == 0 and ratio > _IN_DEGREES and self._fits_the_globe():
                    self.explained |= {corridor.name for corridor in corridors}
                    continue
                if fix := _unit_advice(ratios, key, is_by_position=number == 0):
                    self.explained |= {corridor.name for corridor in corridors}
                    of = _SOURCES[key]
                    yield Doubt(
                        f"most lengths {of} are about {ratio:.3g} times the {measure}; {fix}"
                    )
                    break

    def _is_stated_and_level(self, corridor: Corridor) -> bool:
        keys, reading = self.keys[corridor.name], self.readings.get(corridor.name)
        is_stated = keys.length is not None and (not reading or reading.length_from == IN_THE_FILE)
        return is_stated and not (keys.stairs or keys.escalator)

    def _ratios(self, corridor: Corridor) -> tuple[float, float]:
        """Return the length over that by its positions, and over that by its time, or else 0."""
        drawn, reading = self.extents[corridor.name].drawn or 0.0, self.readings.get(corridor.name)
        is_measured = drawn > 0 and max(drawn, corridor.length / _LONGER) >= _LEAST_MEASURED
        by_time = _free_walk(corridor) / reading.time if reading and reading.time else 0.0
        return corridor.length / drawn if is_measured else 0.0, by_time

    def _fits_the_globe(self) -> bool:
        positions = filter(None, (place.position for place in self.problem.given.places))
        return all(abs(x) <= 180 and abs(y) <= 90 for x, y, _ in positions)

    def about_each(self) -> Iterator[Doubt]:
        for corridor in self.problem.given.corridors:
            key = dotted(self.built.expansion.written(("corridors", corridor.name)))
            for kind, fault in self._faults(corridor):
                yield Doubt(f"{key} {fault}", key=key, kind=kind)

    def _faults(self, corridor: Corridor) -> Iterator[tuple[str, str]]:
        keys, extent = self.keys[corridor.name], self.extents[corridor.name]
        length, drawn, reading = extent.length, extent.drawn, self.readings.get(corridor.name)
        rise, long = amount(extent.up_and_down, "m"), amount(length, "m")
        if extent.by_steps > _ROUNDED * length:
            fault = f"is {long} long as it was saved, but its steps need {amount(extent.by_steps)}"
            yield "saved", f"{fault} m, so its time is too short; run its scenario's file again"
        if extent.given is not None and length > _ROUNDED * extent.given:
            fault = f"is {amount(extent.given, 'm')} long, but its steps need {long} for {rise}"
            is_a_flight = corridor.name not in (self.built.keys.corridors or {})
            fix = "storeys.height" if is_a_flight else "its heights, or give its `rise`"
            yield "steps", f"{fault} of height, so that is taken; correct its length or {fix}"
        on_steps = [(one.span[1] - one.span[0], one.stairs) for one in keys.sections or ()]
        climbed = sum(n * s.riser / math.hypot(s.riser, s.tread) for n, s in on_steps if s)
        ramp = _STEEPEST * (length - sum(n for n, steps in on_steps if steps))
        has_a_law = keys.stairs or keys.escalator or keys.speed
        if corridor.name in self.explained:
            return
        if not has_a_law and extent.up_and_down > max(_ROUNDED * climbed + ramp, _LEAST_RISE):
            fault = f"changes {rise} in height over {long}, which is steeper than 1 in 5"
            fix = "give it `stairs`, or correct its heights"
            yield "steep", f"{fault}, but it is walked like level ground; {fix}"
        if drawn and length < _SHORTER * drawn - _SLACK:
            fault = f"is {long} long, which is shorter than the {amount(drawn, 'm')} as it is drawn"
            yield "short", f"{fault}; remove its length, or correct it or the positions"
        elif drawn and self._is_stated_and_level(corridor) and length > _LONGER * drawn + _FAR:
            fault = f"is {long} long, but only {amount(drawn, 'm')} as it is drawn"
            yield "long", f"{fault}; check its length's unit, or draw its bends with `via`"
        if reading and reading.time:
            quicker, slower = sorted((walk := _free_walk(corridor), reading.time))
            if slower > max(_OFF_IN_TIME * quicker, quicker + _SLACK_IN_TIME):
                fault = f"takes {walk:.3g} s to walk, but its file says {reading.time:.3g} s"
                yield "time", f"{fault}; check its length"


def _free_walk(corridor: Corridor) -> float:
    return sum((span[1] - span[0]) / law.free_speed for span, _, law in corridor.sections)


def _unit_advice(ratios: list[float], key: str, is_by_position: bool) -> str | None:
    """Return what to do, if most of these ratios are those of one unit to the metre."""

    def fits(factor: float) -> int:
        return sum(_DETOURS[0] <= ratio * factor <= _DETOURS[1] for ratio in ratios)

    factors = {unit: unit_factor(unit, "length") for unit in _UNITS}
    ratio = statistics.median(ratios)
    unit = max(factors, key=lambda one: (fits(factors[one]), -abs(math.log(ratio * factors[one]))))
    if len(ratios) == 1 and 1 / _LONGER < ratio < _LONGER and not key:
        return None  # one typed way may well wind
    if 2 * fits(factors[unit]) > len(ratios):
        how = f"set {key}.unit: {unit}" if key else f"write {unit} after each"
        return f"if they are in {_UNITS[unit]}, {how}"
    if is_by_position and 2 * fits(1 / factors["ft"]) > len(ratios):
        return "if the positions are in feet, give their unit, as in places.unit: ft for a list"
    return None


def _about_areas(built: Built, problem: NetworkProblem) -> Iterator[Doubt]:
    for number, place in enumerate(problem.given.places):
        if place.area is not None and not problem.network.is_junction(number):
            key = dotted((*built.expansion.written(("places", place.name)), "area"))
            sentence = (
                f"{key} holds nobody and counts as no floor, because no two corridors in use meet "
                "there; remove it, and draw that space as a wide corridor"
            )
            yield Doubt(sentence, is_slip=False, key=key, kind="idle area")


def _about_names(built: Built, problem: NetworkProblem) -> Iterator[Doubt]:
    """Warn of two places that may be one.

    Their names differ only in punctuation. Or one letter differs, and one place is a bare dead end
    that only a corridor names.
    """
    network, is_listed = problem.given, built.keys.places is not None or built.keys.storeys
    by_words: dict[tuple[str, ...], int] = {}
    by_letters: dict[str, int] = {}

    def is_loose(number: int) -> bool:
        place = network.places[number]
        return len(network.ends_at[number]) == 1 and not (place.exit or place.rooms)

    for number, place in enumerate(network.places):
        words = tuple(re.findall(r"(?<![^\W_])-\d+|\d+|[^\W\d_]+|\+", place.name.lower()))
        twins = [by_words.setdefault(words, number)] if words else []
        for variant in () if is_listed else _with_a_letter_less(key_name(place.name)):
            other = by_letters.setdefault(variant, number)
            twins += [other] * (is_loose(number) or is_loose(other))
        joined = {network.corridors[n].ends[1 - side] for n, side in network.ends_at[number]}
        for other in [twin for twin in twins if twin != number and twin not in joined][:1]:
            pair = f"{shown(network.places[other].name)} and {shown(place.name)}"
            sentence = (
                f"{pair} are two places, though their names are nearly equal; if they are one, "
                "spell them alike"
            )
            yield Doubt(sentence, key=pair, kind="names")


def _with_a_letter_less(name: str) -> list[str]:
    """Return a name, and each form of it that lacks one letter of a long word."""
    words = re.finditer(rf"[^\W\d_]{{{_SHORTEST_NAME},}}", name)
    return [name, *(name[:n] + name[n + 1 :] for word in words for n in range(*word.span()))]

"""From positions along a line or a corridor to a built problem's axis, and the areas placed so."""

from bisect import bisect, insort
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hughes._errors import BadValueError, KeyPath, shown
from hughes._model.areas import Area
from hughes._model.network.layout import NetworkProblem
from hughes._model.problem import Problem
from hughes._scenario.building.refusals import Names, is_outside, leaves
from hughes._scenario.keys.schema import AreaKeys, ScenarioKeys

Span = tuple[float, float]


class Placer:
    """A corridor is its number, or None for a line. Spots that differ by rounding become one."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.known = problem, problem.points.tolist()
        self.network = problem if isinstance(problem, NetworkProblem) else None
        self.corridors = self.network.given.corridors if self.network else ()
        self.line = self.network.line if self.network else problem
        self.names = Names((corridor.name for corridor in self.corridors), "corridor")

    def numbers(self, names: str | tuple[str, ...] | None, path: KeyPath) -> list[int | None]:
        """`path` leads to the key that names them."""
        if self.line is not None:
            if names is not None:
                raise BadValueError("belongs to a network; on a line, remove it", *path)
            return [None]
        if names is None:
            message = f"is missing; in a network, name one, like {shown(self.corridors[0].name)}"
            raise BadValueError(message, *path)
        listed = (names,) if isinstance(names, str) else names
        return list(dict.fromkeys(self.names.number(name, path) for name in listed))

    def within(self, number: int | None, given: Span | None, path: KeyPath) -> Span:
        """The span, or else the whole corridor."""
        whole = (self.line or self.problem).span if number is None else self.corridors[number].span
        if given is not None and is_outside(np.array(given), whole).any():
            owner = () if number is None else ("corridors", self.corridors[number].name)
            raise BadValueError(leaves(whole, owner), *path)
        start, end = np.clip(given or whole, *whole).tolist()
        return start, end

    def spans(self, number: int | None, span: Span) -> Iterator[Span]:
        """A line that people may walk along past its exits lies on the axis in several parts."""
        for part in self._parts(number):
            whole = self.problem.span if part is None else self.corridors[part].span
            start, end = max(span[0], whole[0]), min(span[1], whole[1])
            if start < end:
                start, end = sorted(self._on_axis(part, x) for x in (start, end))
                yield from [(start, end)] * (start < end)

    def spot(self, number: int | None, x: float) -> float:
        parts = self._parts(number)
        holding = (n for n in parts if n is not None and x <= self.corridors[n].span[1])
        return self._on_axis(next(holding, parts[-1]), x)

    def _parts(self, number: int | None) -> list[int | None]:
        return list(range(len(self.corridors))) if number is None and self.network else [number]

    def _on_axis(self, number: int | None, x: float) -> float:
        if self.network is None or number is None:
            return self.snapped(x)
        return self.snapped(self.network.on_axis(number, x), self.network.curve_spans[number])

    def snapped(self, x: float, scale: Span | None = None) -> float:
        """To a known spot of the axis, if it is within the rounding of a span like `scale`."""
        start, end = self.problem.span if scale is None else scale
        slack = max(1e-9 * (end - start), 1e-13 * max(abs(start), abs(end)))
        after = bisect(self.known, x)
        for known in self.known[max(after - 1, 0) : after + 1]:
            if abs(known - x) <= slack:
                return float(known)
        insort(self.known, x)
        return x


def check_areas_are_in_si(keys: ScenarioKeys) -> None:
    if keys.areas and keys.units != "si":
        raise BadValueError("levels of service are in persons/m2; set units: si", "units")


def with_areas(keys: ScenarioKeys, problem: Problem) -> Problem:
    if not keys.areas:
        return problem
    check_areas_are_in_si(keys)
    placer = Placer(problem)
    return replace(problem, areas=tuple(_area(placer, *item) for item in keys.areas.items()))


def _area(placer: Placer, name: str, given: AreaKeys) -> Area:
    path, spans = ("areas", name), list[Span]()
    for start, end in sorted(
        span
        for number in placer.numbers(given.corridors, (*path, "corridors"))
        for span in placer.spans(number, placer.within(number, given.span, (*path, "span")))
    ):
        spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
    if not spans:
        raise BadValueError("has no length; widen it", *path, "span")
    return Area(name, tuple(spans), given.target, given.scale)

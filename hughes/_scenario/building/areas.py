"""From the keys of areas to their spans on a problem's axis."""

from collections.abc import Iterator
from dataclasses import replace

from hughes._errors import BadValueError
from hughes._model.areas import Area
from hughes._model.network.forecourts import depth_in
from hughes._model.problem import Problem
from hughes._scenario.building.placing import Placer, Span
from hughes._scenario.keys.areas import AreaKeys
from hughes._scenario.keys.schema import ScenarioKeys


def with_areas(keys: ScenarioKeys, problem: Problem) -> Problem:
    if not keys.areas:
        return problem
    if keys.units != "si":
        raise BadValueError("levels of service are in persons/m2; set units: si", "units")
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
    return Area(name, tuple(spans), given.target, given.scale, tuple(_forecourts(placer, spans)))


def _forecourts(placer: Placer, spans: list[Span]) -> Iterator[Span]:
    """A junction lies within an area where two of its corridors meet."""
    network, ends = placer.network, {x for span in spans for x in span}
    if network is None:
        return
    for number, (start, end) in enumerate(network.curve_spans.tolist()):
        is_an_exits_own = number >= len(placer.corridors)
        depth = end - start if is_an_exits_own else depth_in(end - start)
        for x, span in ((start, (start, start + depth)), (end, (end - depth, end))):
            if x not in ends and len(ends.intersection(network.spots_with(x))) > 1:
                yield placer.snapped(span[0]), placer.snapped(span[1])

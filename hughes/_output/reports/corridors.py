"""The tables of `check`: what the model makes of each part, and where each figure came from."""

from collections.abc import Sequence
from itertools import starmap

from hughes._model.problem import Door, Section
from hughes._output.reports import Block, TextTable
from hughes._readers.source import LengthOrigin
from hughes._scenario.building.lengths import Extent
from hughes._scenario.interface import (
    extents_of,
    floor_of,
    network_of,
    problem_of,
    source_of,
    spelt_out,
)
from hughes._scenario.keys.network import LAWS
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names, with_unit


def line_table(scenario: Scenario) -> list[Block]:
    line, has_sections = problem_of(scenario), bool(scenario.corridor.sections)
    passage = _passage(line.sections, line.doors, "speed", has_sections)
    return _table(scenario, [[scenario.name, amount(line.length), "span", "-", "", *passage]])


def network_table(scenario: Scenario) -> list[Block]:
    """Return a row for each corridor, and for the forecourt of each exit at a junction."""
    listed, problem, rows = spelt_out(scenario).corridors or {}, network_of(scenario), []
    extents, readings = extents_of(scenario), source_of(scenario).readings_in_use()
    for corridor in problem.given.corridors:
        name = corridor.name
        own, extent, reading = listed[name], extents[name], readings.get(name)
        law = next((key for key in LAWS if getattr(own, key)), "speed")
        is_a_flight = name not in (scenario.corridors or {})
        rise = "storeys" if is_a_flight else "positions" if own.rise is None else "given"
        if reading and reading.key == "gtfs":
            rise = "steps or slope" if extent.rise else "taken as level"
        sizes = amount(extent.length), _source_of_length(extent, reading), amount(extent.rise)
        passage = _passage(corridor.sections, corridor.doors, law, bool(own.sections))
        rows.append([name, *sizes, rise * (extent.rise is not None), *passage])
    for court in problem.network.corridors[len(problem.given.corridors) :]:
        flow, _, *walk = _passage(court.sections, (), "speed", False)
        sizes = amount(court.length), "forecourt", "-"
        rows.append([court.name, *sizes, "", flow, "forecourt", *walk])
    return _table(scenario, rows)


def layers_table(scenario: Scenario) -> list[Block]:
    """Return the layers of a floor's drawing, and every gap that its margin closes."""
    layers = [[one.name, one.role or "left out", one.holds] for one in source_of(scenario).layers]
    problem, unit = floor_of(scenario), unit_names(scenario.units).length
    gaps = [
        [f"{round(n, 2):.10g}" for n in (gap.width, *(gap.middle.coords[0] + problem.origin))]
        for gap in problem.gaps
    ]
    tables = (
        (["layer", "is for", "holds"], layers),
        ([with_unit("closed gap", unit), "x", "y"], gaps),
    )
    return [TextTable([header, *rows], text_columns=3) for header, rows in tables if rows]


def _table(scenario: Scenario, rows: list[list[str]]) -> list[Block]:
    units = unit_names(scenario.units)
    measures = {"length": units.length, "rise": units.length, "capacity": units.flow}
    titles = starmap(with_unit, (measures | {"free walk": units.time}).items())
    header = ["corridor", *(cell for title in titles for cell in (title, "from"))]
    return [TextTable([header, *rows], text_columns=len(header))]


def _source_of_length(extent: Extent, reading: LengthOrigin | None) -> str:
    if extent.length not in (extent.given, extent.drawn):
        return "rise and steps"
    if extent.given is None:
        return "positions"
    return reading.length_from if reading else "given"


def _passage(
    sections: Sequence[Section], doors: Sequence[Door], law: str, has_sections: bool
) -> list[str]:
    """Return the capacity and the free walking time, each followed by its source."""
    capacities = [
        (section.max_flow, f"section at {amount(section.span[0])}" if has_sections else "width")
        for section in sections
    ]
    capacities += ((door.capacity, f"door at {amount(door.at)}") for door in doors)
    if law == "escalator":  # whose capacity is its first door
        capacities[len(sections)] = doors[0].capacity, law
    capacity, limit = min(capacities)
    walk = sum((span[1] - span[0]) / own.free_speed for span, _, own in sections)
    return [amount(capacity), limit, amount(walk), law + " and sections" * has_sections]

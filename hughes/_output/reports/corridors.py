"""The table of `check`: what the model makes of each corridor, and where each figure came from."""

from collections.abc import Sequence

from hughes._model.problem import Door, Section
from hughes._output.reports import Block, TextTable
from hughes._readers.source import Reading
from hughes._scenario.building.lengths import Extent
from hughes._scenario.interface import (
    extents_of,
    network_of,
    problem_of,
    source_of,
    spelt_out,
)
from hughes._scenario.keys.network import LAWS
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names


def corridor_table(scenario: Scenario) -> list[Block]:
    """Return a row for each corridor, and for the forecourt of each exit at a junction."""
    if scenario.floor is not None:
        return []
    units, keys = unit_names(scenario.units), spelt_out(scenario)
    measures = {"length": units.length, "rise": units.length, "capacity": units.flow}
    titles = (
        f"{name} ({unit})" if unit else name
        for name, unit in (measures | {"free walk": units.time}).items()
    )
    rows = [["corridor", *(cell for title in titles for cell in (title, "from"))]]
    if keys.corridors is None:
        line = problem_of(scenario)
        passage = _passage(line.sections, line.doors, "speed", bool(keys.corridor.sections))
        rows.append([scenario.name, amount(line.length), "span", "-", "", *passage])
    else:
        extents, readings = extents_of(scenario), source_of(scenario).readings_in_use()
        for corridor in network_of(scenario).given.corridors:
            own, extent = keys.corridors[corridor.name], extents[corridor.name]
            law = next((key for key in LAWS if getattr(own, key)), "speed")
            is_a_flight = corridor.name not in (scenario.corridors or {})
            rise = "storeys" if is_a_flight else "positions" if own.rise is None else "given"
            if (reading := readings.get(corridor.name)) and reading.key == "gtfs":
                rise = "steps or slope" if extent.rise else "taken as level"
            rows.append(
                [
                    corridor.name,
                    amount(extent.length),
                    _source_of_length(extent, reading),
                    amount(extent.rise),
                    rise * (extent.rise is not None),
                    *_passage(corridor.sections, corridor.doors, law, bool(own.sections)),
                ]
            )
    if keys.runs_as_network():
        problem = network_of(scenario)
        for court in problem.network.corridors[len(problem.given.corridors) :]:
            flow, _, *walk = _passage(court.sections, (), "speed", False)
            length = [amount(court.length), "forecourt"]
            rows.append([court.name, *length, "-", "", flow, "forecourt", *walk])
    return [TextTable(rows, text_columns=len(rows[0]))]


def _source_of_length(extent: Extent, reading: Reading | None) -> str:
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

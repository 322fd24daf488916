"""Which keys the page offers to change, and within what ranges."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hughes._errors import BadValueError, KeyPath, dotted
from hughes._model.durations import longest_time
from hughes._readers.point_table import PointTable
from hughes._readers.values import key_name
from hughes._scenario.interface import floor_of, model_of, problem_of, source_of
from hughes._scenario.keys.descriptions import patterns_holding
from hughes._scenario.keys.facility import RoomKeys
from hughes._scenario.keys.paths import found, unit_of_key, value_at
from hughes._scenario.scenario import Scenario
from hughes._scenario.tables import table_read_by
from hughes._scenario.varying.parts import width_of
from hughes._scenario.varying.specs import (
    Distribution,
    Grid,
    Interval,
    prescribes_routes,
    read_variation,
    ready_grids,
)
from hughes._units import amount, unit_names, with_unit
from hughes._wording import and_more

_MOST_OF_A_KIND = 6
_MOST_CHOICES = 50
_PART_NAMES = {"crowd": "Group", "rooms": "Room", "doors": "Door", "sections": "Section"}
_END_NAMES = {"left": "Left exit", "right": "Right exit"}
_COSTS = ("inverse-speed", "queue-time", "affine", "constant", "high-density")


class Range(NamedTuple):
    path: KeyPath
    low: float
    high: float
    value: float


class Choice(NamedTuple):
    """Each option is a ready change with its files read, so that the page opens none."""

    path: KeyPath
    options: dict[str, dict[KeyPath, Any]]
    value: str


Knob = Range | Choice


class Controls(NamedTuple):
    """The knobs that differ between the kinds of place."""

    doors: Callable[[Scenario], Iterator[Knob]]
    choice: Callable[[Scenario], Iterator[Knob]]
    expected_time: Callable[[Scenario], float]  # which sets the range of a delay


def knobs_of(scenario: Scenario, controls: Controls) -> dict[str, list[Knob]]:
    """Return the page's knobs by their headings. A key under `vary` takes its range from there."""
    varied = list(_varied(scenario))
    groups: dict[str, Iterator[Knob]] = {
        "Crowd": _crowd(scenario, controls),
        "Doors": controls.doors(scenario),
        "Choice of exit": controls.choice(scenario),
    }
    taken = {knob.path for knob in varied}
    knobs = {name: [k for k in group if k.path not in taken] for name, group in groups.items()}
    return {
        name: group
        for name, group in ({"What this scenario varies": varied} | knobs).items()
        if group
    }


def plain_label(scenario: Scenario, path: KeyPath) -> str:
    """Such as "Group at 5 to 20 m: people" for crowd.0.people."""
    units = unit_names(scenario.units)
    depth = next((i + 1 for i, step in enumerate(path) if isinstance(step, int)), 0)
    owner, rest = "", [step for step in path if step != "turning_curve"]
    if path[0] == "storeys" and len(path) > 2:
        owner, rest = "Each storey", list(path[1:])
    elif path[0] in ("corridors", "places") and len(path) > 2:
        owner, rest = str(path[1]), list(path[2:])
    elif (
        path[0] == "rooms"
        and path[2:]
        and isinstance(scenario.rooms[int(path[1])].places()[0], str)
    ):
        owner = f"Room at {and_more(scenario.rooms[int(path[1])].places(), 1)}"
        rest = list(path[2:])
    elif path[0] == "exits" and len(path) > 2:
        owner, rest = _END_NAMES.get(str(path[1]), str(path[1])), list(path[2:])
    elif depth and path[depth - 2] in _PART_NAMES:
        owner = _PART_NAMES[str(path[depth - 2])]
        part: dict[str, Any] = next(
            (
                keys.model_dump(include={"span", "at"}, exclude_none=True)
                for _, keys in found(scenario, path[:depth])
            ),
            {},
        )
        places, rest = np.ravel(part.get("span", part.get("at", []))), list(path[depth:])
        ends = " to ".join(dict.fromkeys(amount(x) for x in (*places[:1], *places[-1:])))
        owner += "s" * ("at" in part and len(places) > 1)
        owner += f" at {ends} {units.length}".rstrip() if ends else f" {int(path[depth - 1]) + 1}"
    words = " ".join(str(step + 1 if isinstance(step, int) else step) for step in rest)
    words = words.replace("_", " ").replace("speed free", "free").replace("speed jam", "jam")
    name = f"{owner}: {words}" if owner and words else owner or words.capitalize()
    unit = unit_of_key(dotted(path), units)
    return name if unit == units.people else with_unit(name, unit)


def _crowd(scenario: Scenario, controls: Controls) -> Iterator[Knob]:
    jam = model_of(scenario).speed_law.jam_density
    for where in (("crowd", ...), ("corridors", ...), ("corridors", ..., "crowd", ...)):
        for path, density in islice(found(scenario, (*where, "density")), _MOST_OF_A_KIND):
            yield Range(path, 0, max(jam, density), density)
        for path, people in islice(found(scenario, (*where, "people")), _MOST_OF_A_KIND):
            yield Range(path, 0, 3 * people or 100, people)
    for path, room in islice(
        (one for where in patterns_holding(RoomKeys) for one in found(scenario, where)),
        _MOST_OF_A_KIND,
    ):
        yield Range((*path, "people"), 0, 3 * room.people or 100, room.people)
        if isinstance(room.delay, float):
            longest = 3 * room.delay or _about_half(controls.expected_time(scenario))
            yield Range((*path, "delay"), 0, longest, room.delay)


def _doors(scenario: Scenario) -> Iterator[Knob]:
    problem = problem_of(scenario)
    exits = {key_name(name): exit for name, exit in scenario.exits.by_name().items()}
    doors = (*found(scenario, ("doors", ...)), *found(scenario, ("corridors", ..., "doors", ...)))
    limiting = [(path, door, 0.0) for path, door in doors if door.capacity or door.door_width]
    openings: list[tuple[KeyPath, Any, float]] = [
        *(
            (("exits", e.name), exits[key_name(e.name)], problem.greatest_flow(e))
            for e in problem.exits[:_MOST_OF_A_KIND]
        ),
        *limiting[:_MOST_OF_A_KIND],
    ]
    for path, opening, unlimited in openings:
        if isinstance(opening.capacity, PointTable):  # one slider cannot stand for a table
            continue
        if opening.door_width is not None:
            yield Range(
                (*path, "door_width"),
                min(0.4, opening.door_width),
                2 * opening.door_width,
                opening.door_width,
            )
        else:
            most = 2 * opening.capacity if opening.capacity else unlimited
            yield Range((*path, "capacity"), most / 40, most, opening.capacity or unlimited)


def _exits_of_a_floor(scenario: Scenario) -> Iterator[Knob]:
    for name, exit in islice(scenario.exits.by_name().items(), _MOST_OF_A_KIND):
        if (width := width_of(exit)) is not None:
            yield Range(("exits", name, "width"), width / 2, 2 * width, width)
        if isinstance(exit.capacity, float):
            yield Range(
                ("exits", name, "capacity"), exit.capacity / 20, 2 * exit.capacity, exit.capacity
            )


def _cost(scenario: Scenario, names: tuple[str, ...]) -> Iterator[Knob]:
    options: dict[str, dict[KeyPath, Any]] = {name: {("cost",): name} for name in names}
    law = str(scenario.cost.law)
    yield Choice(("cost", "law"), options | {law: {}}, law)


def _choice(scenario: Scenario) -> Iterator[Knob]:
    yield from _cost(scenario, _COSTS)
    reaction_time = scenario.turning_curve.reaction_time
    longest = 2 * reaction_time or _about_half(longest_time(problem_of(scenario)))
    yield Range(("turning_curve", "reaction_time"), 0, longest, reaction_time)


def _about_half(time: float) -> float:
    return float(f"{time / 2:.1g}")


ON_AN_AXIS = Controls(_doors, _choice, lambda scenario: longest_time(problem_of(scenario)))
ON_A_FLOOR = Controls(
    _exits_of_a_floor,
    partial(_cost, names=tuple(name for name in _COSTS if name != "queue-time")),
    lambda scenario: floor_of(scenario).expected_time,
)


def _varied(scenario: Scenario) -> Iterator[Knob]:
    """The curve's own keys are left to the points on the map."""
    specs = read_variation(scenario, None).specs if scenario.vary else {}
    content, lists = scenario.to_dict(), {}
    for path, spec in specs.items():
        if prescribes_routes(path):
            continue
        if isinstance(spec, Grid) and (table_read_by(path) or not _is_range(spec.values)):
            lists[path] = spec.values[:_MOST_CHOICES]
            continue
        ends = (
            spec.quantiles(np.array([0.001, 0.999]))
            if isinstance(spec, Distribution)
            else spec
            if isinstance(spec, Interval)
            else spec.values
        )
        low, high = (
            float(f"{end:.2g}") if isinstance(spec, Distribution) else end
            for end in (min(ends), max(ends))
        )
        value = value_at(content, path)
        value = value if isinstance(value, int | float) else low
        yield Range(path, min(low, value), max(high, value, low + 1e-9), value)
    try:
        grids = ready_grids(lists, source_of(scenario))
    except BadValueError as error:
        raise source_of(scenario).error(("vary", dotted(error.path)), str(error)) from None
    for paths, changes, _ in grids:
        options = {
            ", ".join(str(lists[path][i]) for path, i in zip(paths, positions, strict=True)): change
            for positions, change in changes.items()
        }
        yield Choice(paths[0], {"as given": {}} | options, "as given")


def _is_range(values: list[Any]) -> bool:
    return len(values) > 2 and all(type(value) in (int, float) for value in values)

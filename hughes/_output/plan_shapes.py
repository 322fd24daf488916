"""A facility's plan as plain shapes, for any library to draw.

Positions and widths are to scale. The depth of a room is not known, and is only a symbol.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hughes._model.problem import Door, Exit, is_timed
from hughes._scenario.interface import problem_of
from hughes._scenario.scenario import Scenario
from hughes._units import amount, unit_names

FLOOR, OTHER_FLOOR, ROOM, WALL, EXIT = "#F2F2F2", "#DCE9F2", "#FBE8C8", "#333333", "#007A59"
SHUT, TIMED = "#B00020", "#B36B00"  # exits that never open, and that open late or close

_ROOM_DEPTH = 0.7  # these three are shares of half the greatest width
_ARROW = 0.55
_MARGIN = 2.5
_LETTER = 0.021  # its width in the smallest plan, as a share of the length
_LONGEST_NAME = 20
_STEPS_ACROSS = 130  # lines that would hatch the whole length as stairs

Point = tuple[float, float]


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float
    colour: str


class Label(NamedTuple):
    x: float
    y: float
    text: str
    align: str  # left, center or right
    colour: str


class Plan(NamedTuple):
    boxes: list[Box]
    walls: list[tuple[Point, Point]]
    steps: list[tuple[Point, Point]]
    arrows: list[tuple[float, float, str, str]]  # the exits: x, y, one of < > v X, and colour
    labels: list[Label]
    reach: float  # in y, to either side


def plan_of(scenario: Scenario, foremost: Sequence[str] = ()) -> Plan:
    """Where not all the exits' names fit, the `foremost` are written."""
    problem = problem_of(scenario)
    half = max(section.width for section in problem.sections) / 2
    plan = Plan([], [], [], [], [], _MARGIN * half)
    _add_floors(plan, scenario)
    _add_rooms(plan, scenario, half)
    for door in scenario.doors:
        _add_opening(plan, door.at, min(_half_widths(scenario, door.at)), door.door_width)
    for timed in filter(is_timed, problem.doors):
        plan.arrows.append((timed.at, 0.0, "X", colour_of(timed)))
        text = f"door{hours_of(timed, unit_names(scenario.units).time)}"
        plan.labels.append(_label(timed.at, 1.4 * half, text, colour_of(timed), problem.span))
    given, exits = scenario.exits.by_name(), {exit.at: exit for exit in problem.exits}
    for x in problem.span:
        y, exit = max(_half_widths(scenario, x)), exits.get(x)
        if exit is None or exit.closes_at == 0:
            plan.walls.append(((x, -y), (x, y)))
        elif given[exit.name].door_width or given[exit.name].capacity:
            _add_opening(plan, x, y, given[exit.name].door_width)
    for x, exit in exits.items():
        arrow = {problem.span[0]: "<", problem.span[1]: ">"}.get(x, "v")
        y = -max(_half_widths(scenario, x)) if arrow == "v" else 0.0
        plan.arrows.append((x, y, "X" if exit.closes_at == 0 else arrow, colour_of(exit)))
    _name_exits(plan, scenario, half, foremost)
    return plan


def shut_times(openings: Sequence[Door | Exit], until: float) -> list[tuple[float, float, float]]:
    """The place of each that is shut for a while, with the start and the end of that."""
    spells = [(one.at, 0.0, min(one.opens_at, until)) for one in openings if one.opens_at > 0]
    return spells + [(one.at, one.closes_at, until) for one in openings if one.closes_at < until]


def colour_of(exit: Door | Exit) -> str:
    is_always_open = exit.opens_at == 0 and exit.closes_at == math.inf
    return EXIT if is_always_open else SHUT if exit.closes_at == 0 else TIMED


def hours_of(exit: Door | Exit, unit: str) -> str:
    if exit.closes_at == math.inf:
        return f", opens at {amount(exit.opens_at, unit)}" if exit.opens_at else ""
    if exit.opens_at:
        return f", open {amount(exit.opens_at)} to {amount(exit.closes_at, unit)}"
    return f", closes at {amount(exit.closes_at, unit)}" if exit.closes_at else ", shut"


def _placed(x: float, text: str, span: tuple[float, float]) -> tuple[float, float]:
    """The ends of a label about x, within the span."""
    width = _LETTER * (len(text) + 1) * (span[1] - span[0])
    start = max(min(x - width / 2, span[1] - width), span[0])
    return start, start + width


def _label(x: float, y: float, text: str, colour: str, span: tuple[float, float]) -> Label:
    start, end = _placed(x, text, span)
    if start == span[0] or math.isclose(end, span[1]):
        is_left = start == span[0] and x - span[0] < span[1] - x
        return Label(span[not is_left], y, text, "left" if is_left else "right", colour)
    return Label(x, y, text, "center", colour)


def _name_exits(plan: Plan, scenario: Scenario, half: float, foremost: Sequence[str]) -> None:
    """Write the exits' names in two rows under the corridor, as far as there is room."""
    problem, unit = problem_of(scenario), unit_names(scenario.units).time
    below = [(box.left, box.right) for box in plan.boxes if box.colour == ROOM and box.top < 0]
    rows: list[list[tuple[float, float]]] = [below, []]
    for exit in sorted(problem.exits, key=lambda e: (colour_of(e) == EXIT, e.name not in foremost)):
        is_long = len(exit.name) > _LONGEST_NAME
        name = exit.name[: _LONGEST_NAME - 1] + "\u2026" if is_long else exit.name
        start, end = _placed(exit.at, text := name + hours_of(exit, unit), problem.span)
        for number, row in enumerate(rows, start=1):
            if all(end <= low or high <= start for low, high in row):
                y = -half * (1 + _ARROW * number)
                plan.labels.append(_label(exit.at, y, text, colour_of(exit), problem.span))
                row.append((start, end))
                break


def _half_widths(scenario: Scenario, x: float) -> list[float]:
    problem = problem_of(scenario)
    slack = 1e-9 * problem.length
    return [s.width / 2 for s in problem.sections if s.span[0] - slack <= x <= s.span[1] + slack]


def _add_floors(plan: Plan, scenario: Scenario) -> None:
    problem, before = problem_of(scenario), None
    for (start, end), width, law in problem.sections:
        y = width / 2
        plan.boxes.append(
            Box(start, end, -y, y, FLOOR if law is problem.speed_law else OTHER_FLOOR)
        )
        for side in (-1, 1):
            plan.walls.append(((start, side * y), (end, side * y)))
            if before is not None:
                plan.walls.append(((start, side * before), (start, side * y)))
        before = y
    for section in scenario.corridor.sections:
        if section.stairs is not None:
            (start, end), y = section.span, (section.width or scenario.corridor.width) / 2
            count = max(round(_STEPS_ACROSS * (end - start) / problem.length), 2)
            plan.steps.extend(
                ((x, -y), (x, y)) for x in np.linspace(start, end, count + 1).tolist()
            )


def _add_opening(plan: Plan, x: float, half: float, width: float | None) -> None:
    """Two jambs. A door that is known only by its capacity takes half the corridor."""
    gap = min(width / 2, 0.9 * half) if width else half / 2
    plan.walls.extend(((x, side * gap), (x, side * half)) for side in (-1, 1))


def _add_rooms(plan: Plan, scenario: Scenario, half: float) -> None:
    """Above the corridor, or below it when they face one that is there."""
    problem, reached = problem_of(scenario), -np.inf
    counts = []
    for room in sorted(problem.rooms, key=lambda room: room.span):
        middle, least = sum(room.span) / 2, 0.006 * problem.length
        start = max(min(room.span[0], middle - least / 2), problem.span[0])
        end = min(max(room.span[1], start + least), problem.span[1])
        side = -1 if room.span[0] < reached else 1
        reached = room.span[1] if side > 0 else reached
        near = side * max(_half_widths(scenario, middle))
        far = near + side * _ROOM_DEPTH * half
        plan.boxes.append(Box(min(start, end - least), end, min(near, far), max(near, far), ROOM))
        counts.append((middle, room.people))
    y = half * (1.35 + _ROOM_DEPTH)
    for x, text in _head_counts(counts, problem.span):
        plan.labels.append(_label(x, y, text, WALL, problem.span))


def _head_counts(rooms: list[Point], span: tuple[float, float]) -> list[tuple[float, str]]:
    """Rooms that are too close for a label each share one."""

    def label(group: list[Point]) -> tuple[float, str]:
        counts = [people for _, people in group]
        x, text = (group[0][0] + group[-1][0]) / 2, amount(counts[0])
        if len(set(counts)) > 1:
            return x, f"{amount(sum(counts))} in {len(counts)}"
        return x, f"{len(counts)}\xd7{text}" if len(counts) > 1 else text

    groups: list[list[Point]] = []
    for room in sorted(rooms):
        groups.append([room])
        while len(groups) > 1:
            before, last = (_placed(*label(group), span) for group in groups[-2:])
            if before[1] <= last[0]:
                break
            groups[-2:] = [groups[-2] + groups[-1]]
    return [label(group) for group in groups]

"""A facility's plan as plain shapes, for any library to draw.

Positions and widths are to scale. The depth of a room is not known, and is only a symbol.
"""

from typing import NamedTuple

import numpy as np

from hughes._scenario.interface import problem_of
from hughes._scenario.scenario import Scenario
from hughes._units import amount

FLOOR, OTHER_FLOOR, ROOM, WALL, EXIT = "#F2F2F2", "#DCE9F2", "#FBE8C8", "#333333", "#007A59"

_ROOM_DEPTH = 0.7  # these three are shares of half the greatest width
_ARROW = 0.55
_MARGIN = 2.5
_MOST_LABELLED_ROOMS = 24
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
    arrows: list[tuple[float, float, str]]  # the exits: x, y, and one of < > v
    labels: list[Label]
    reach: float  # in y, to either side


def plan_of(scenario: Scenario) -> Plan:
    problem = problem_of(scenario)
    half = max(section.width for section in problem.sections) / 2
    plan = Plan([], [], [], [], [], _MARGIN * half)
    _add_floors(plan, scenario)
    _add_rooms(plan, scenario, half)
    for door in scenario.doors:
        _add_opening(plan, door.at, min(_half_widths(scenario, door.at)), door.door_width)

    given = scenario.exits.by_name()
    exits = {exit.at: exit for exit in problem.exits}
    for x, arrow, align in zip(problem.span, "<>", ("left", "right"), strict=True):
        y, exit = max(_half_widths(scenario, x)), exits.pop(x, None)
        if exit is None:
            plan.walls.append(((x, -y), (x, y)))
            continue
        if given[exit.name].door_width or given[exit.name].capacity:
            _add_opening(plan, x, y, given[exit.name].door_width)
        plan.arrows.append((x, 0.0, arrow))
        plan.labels.append(Label(x, -half * (1 + _ARROW), exit.name, align, EXIT))
    for number, (x, exit) in enumerate(exits.items()):
        plan.arrows.append((x, -max(_half_widths(scenario, x)), "v"))
        is_crowded = len(exits) > 3 or not 0.15 < (x - problem.span[0]) / problem.length < 0.85
        y = -half * (1 + _ARROW * (2 if is_crowded and number % 2 == 0 else 1))
        plan.labels.append(Label(x, y, exit.name, "center", EXIT))
    return plan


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
    rooms = sorted(problem.rooms, key=lambda room: room.span)
    for room in rooms:
        middle, least = sum(room.span) / 2, 0.006 * problem.length
        start = max(min(room.span[0], middle - least / 2), problem.span[0])
        end = min(max(room.span[1], start + least), problem.span[1])
        side = -1 if room.span[0] < reached else 1
        reached = room.span[1] if side > 0 else reached
        near = side * max(_half_widths(scenario, middle))
        far = near + side * _ROOM_DEPTH * half
        plan.boxes.append(Box(min(start, end - least), end, min(near, far), max(near, far), ROOM))
        if len(rooms) <= _MOST_LABELLED_ROOMS:
            align = {problem.span[0]: "left", problem.span[1]: "right"}.get(middle, "center")
            y = far + side * 0.35 * half
            plan.labels.append(Label(middle, y, amount(room.people), align, WALL))

"""The floors of the validation page, as scenarios."""

import math
from typing import Any

import numpy as np
from measuring import SCENARIOS

import hughes


def _floor(floor: Any, exits: dict[str, Any], crowd: list[Any], **keys: Any) -> hughes.Scenario:
    lines = {name: {"line": line} for name, line in exits.items()}
    return hughes.Scenario(units="si", floor=floor, exits=lines, crowd=crowd, **keys)


def rimea_6() -> hughes.Scenario:
    """Twenty people go round a left-hand corner, in a corridor of 2 m."""
    outline = [[0, 0], [12, 0], [12, 12], [10, 12], [10, 2], [0, 2]]
    crowd = [{"box": [0, 0, 6, 2], "people": 20}]
    return _floor({"polygon": outline}, {"end": [[10, 12], [12, 12]]}, crowd)


def rimea_9() -> hughes.Scenario:
    """A thousand people leave a room of 30 by 20 m through four doors of 1 m."""
    doors = [(x, y) for y in (20, 0) for x in (7.5, 22.5)]
    exits = {f"door-{n}": [[x - 0.5, y], [x + 0.5, y]] for n, (x, y) in enumerate(doors, start=1)}
    return _floor({"box": [0, 0, 30, 20]}, exits, [{"people": 1000}])


def rimea_10() -> hughes.Scenario:
    """Twelve cabins lie along a corridor. Those west of x = 12 are sent to the main exit."""
    north = [(0, 3), (3, 6), (7.2, 9), (9, 12), (12, 15), (15, 18)]
    cabins = [(a, b, 6, 11) for a, b in north] + [(x, x + 3, 5, 0) for x in range(0, 18, 3)]
    walls, crowd = [], []
    for left, right, front, back in cabins:
        middle = (left + right) / 2
        walls += [[[middle - 0.45, front], [left, front], [left, back]]]
        walls += [[[middle + 0.45, front], [right, front], [right, back]]]
        box = [left, min(front, back), right, max(front, back)]
        crowd.append({"box": box, "people": 1 if left == 7.2 else 2})
    exits = {"main": [[6, 11], [7.2, 11]], "second": [[18, 5], [18, 6]]}
    zones = {"main": {"box": [0, 0, 12, 11]}, "second": {"box": [12, 0, 18, 11]}}
    floor = {"box": [0, 0, 18, 11], "walls": walls}
    return _floor(floor, exits, crowd, turning_curve={"zones": zones})


def rimea_12() -> hughes.Scenario:
    """A passage of 1 by 5 m joins two rooms, and the second has an exit as wide."""
    floor = {"box": [0, 0, 25, 10], "obstacles": [{"box": [10, y, 15, y + 4.5]} for y in (0, 5.5)]}
    areas = {"first": {"box": [0, 0, 10, 10]}, "second": {"box": [15, 0, 25, 10]}}
    crowd = [{"box": [0, 0, 5, 10], "people": 150}]
    return _floor(floor, {"door": [[25, 4.5], [25, 5.5]]}, crowd, areas=areas)


def bottleneck(width: float, people: int) -> hughes.Scenario:
    """A crowd stands in a half circle, at 3 persons/m2, before a gap in a wall 1 m thick."""
    radius, angles = math.sqrt(2 * people / (3 * math.pi)), np.linspace(0, math.pi, 25)
    outline = [[-10, 0], [-width / 2, 0], [-width / 2, -1], [width / 2, -1], [width / 2, 0]]
    outline += [[10, 0], [10, 10], [-10, 10]]
    half_circle = radius * np.column_stack((np.cos(angles), np.sin(angles))).round(6)
    crowd = [{"polygon": half_circle.tolist(), "people": people}]
    return _floor({"polygon": outline}, {"gap": [[-width / 2, -1], [width / 2, -1]]}, crowd)


def t_junction(width: float, people: int) -> hughes.Scenario:
    """Two crowds at 3 persons/m2 come from either side, and all three arms are equally wide."""
    half, end = width / 2, 4 + people / (6 * width)
    outline = [[-end, 0], [-half, 0], [-half, -4], [half, -4], [half, 0], [end, 0]]
    outline += [[end, width], [-end, width]]
    crowd = [{"box": [x, 0, x + end - 4, width], "people": people / 2} for x in (-end, 4)]
    return _floor({"polygon": outline}, {"stem": [[-half, -4], [half, -4]]}, crowd)


def hall_as_a_network() -> hughes.Scenario:
    """The example hall as one wide corridor, whose doors pass what the floor's do."""
    crowd = [{"span": [2, 9], "people": 250}, {"span": [13, 19], "people": 100}]
    hall = {"from": "west", "to": "east", "length": 30, "width": 20, "crowd": crowd}
    return hughes.Scenario(
        units="si",
        corridors={"hall": hall},
        exits={"west": {"door_width": 1.5}, "east": {"door_width": 2.3}},
        door_rule={"specific_flow": 1.225, "boundary": 0.15},
        numerics={"method": "front-tracking"},
    )


def for_both_programs() -> dict[str, hughes.Scenario]:
    """The plans that are also run in JuPedSim."""
    hall, theatre = (hughes.load_scenario(SCENARIOS / f"{n}.yaml") for n in ("hall", "theatre"))
    return {"`hall`": hall, "RiMEA 9": rimea_9(), "`theatre`": theatre}

"""Generated floors, and the ways to move one that must change nothing."""

import numpy as np
import shapely
from shapely import affinity

import hughes

#: SFPE's greatest flow, 1.4 (1 - 0.266 D) D at D = 1 / 0.532, in persons/(m s), and its free speed.
SFPE_FLOW, SFPE_SPEED = 1.4 / (4 * 0.266), 1.4 * (1 - 0.266 * 0.54)
UNCHECKED = {"check": False}


def door(x0, y0, x1, y1, **keys):
    return {"line": [[x0, y0], [x1, y1]], **keys}


def room(**keys):
    """A room of 10 by 8 m with 100 people, whose east door has an effective width of 0.9 m."""
    usual = {"floor": {"box": [0, 0, 10, 8]}, "exits": {"east": door(10, 3.4, 10, 4.6)}}
    return {"units": "si", "speed": "sfpe", "crowd": [{"people": 100}]} | usual | keys


def two_doors(west=None, east=None, **keys):
    exits = {
        "west": door(0, 3.4, 0, 4.6, **west or {}),
        "east": door(10, 3.4, 10, 4.6, **east or {}),
    }
    return room(exits=exits, **keys)


def moved(keys, angle=0.0, mirror=False, shift=(0, 0)):
    """Turn a floor by an angle in degrees, perhaps mirror it, and shift it."""

    def move(shape):
        shape = affinity.scale(shape, -1 if mirror else 1, 1, origin=(0, 0))
        return affinity.translate(affinity.rotate(shape, angle, origin=(0, 0)), *shift)

    def part(node):
        if isinstance(node, list):
            return [part(item) for item in node]
        if not isinstance(node, dict):
            return node
        own = {}
        for key, value in node.items():
            if key in ("box", "polygon"):
                own["polygon"] = move(
                    shapely.box(*value) if key == "box" else shapely.Polygon(value)
                )
            elif key == "line":
                own[key] = move(shapely.LineString(value))
            elif key == "walls":
                own[key] = [move(shapely.LineString(wall)) for wall in value]
            elif key == "circle":
                own[key] = [*move(shapely.Point(value[:2])).coords[0], value[2]]
            else:
                own[key] = part(value)
        return own

    return part(keys)


def random_floor(seed):
    """A star-shaped plan with every kind of part. Its obstacles and walls may cut it up."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def shape(reach, size):
        (x, y), (a, b) = random.uniform(-reach, reach, 2), random.uniform(0.3, size, 2)
        corners = [[x - a, y - b], [x + a, y - b / 3], [x, y + b]]
        return pick(
            {"box": [x - a, y - b, x + a, y + b]}, {"circle": [x, y, a]}, {"polygon": corners}
        )

    def on_side(number):
        start, along = corners[number], corners[(number + 1) % len(corners)] - corners[number]
        first = pick(0.0, random.uniform(0.05, 0.3))
        return [
            (start + share * along).tolist() for share in (first, first + random.uniform(0.3, 0.6))
        ]

    count = random.integers(5, 9)
    angles = 2 * np.pi * (np.arange(count) + random.uniform(0, 0.4, count)) / count
    corners = random.uniform(6, 9, (count, 1)) * np.column_stack((np.cos(angles), np.sin(angles)))
    hours = ({}, {}, {"opens_at": 5}, {"closes_at": 9}, {"capacity": 0.6}, {"penalty": 6})
    hours += ({"capacity": [[0, 1], [4, 0], [8, 2]]},)
    exits = {f"e{n}": {"line": on_side(n), **pick(*hours)} for n in range(random.integers(1, 4))}
    exits |= pick({}, {}, {"stair": {"circle": [0, -3.9, 0.5]}})
    delays = (None, None, 4, {"min": 2, "max": 12}, {"law": "normal", "mean": 6, "sd": 2})
    return {
        "units": "si",
        "speed": pick("sfpe", "weidmann", "greenshields"),
        "cost": pick("inverse-speed", "constant", "high-density", {"slope": 5}),
        "floor": {
            "polygon": corners.tolist(),
            "obstacles": [shape(2, 1.2) for _ in range(random.integers(5))],
            "walls": [
                random.uniform(-3.3, 3.3, (pick(2, 3), 2)) for _ in range(random.integers(4))
            ],
            "sections": pick(
                [], [{"box": [1, -9, 3, 9], "stairs": {"riser": 0.17, "tread": 0.28}}]
            ),
            "margin": pick(None, None, 0, 0.05),
        },
        "exits": exits,
        "crowd": [
            {
                "circle": [*random.uniform(-1, 1, 2), 3.4],
                "density": random.uniform(0.1, 2.5),
                "delay": pick(*delays),
            }
            for _ in range(random.integers(1, 4))
        ],
        "rooms": pick([], [{"line": on_side(4), "people": 20, "delay": pick(*delays)}]),
        "numerics": {"spacing": pick(0.35, 0.5, 0.8), "check": False},
        "time": {"snapshots": [0, 1, 3, 7, 15]},
    }


def summary_of(keys, **changes):
    return hughes.simulate(hughes.Scenario(**keys | changes)).summary


def flow_between(result, start, end):
    return -np.diff(np.interp([start, end], result.t, result.remaining))[0] / (end - start)


def gridded_floor(seed):
    """Walls, obstacles and doors on whole metres, so that they touch, cross and run together."""
    random = np.random.default_rng(seed)

    def corner():
        return random.integers((0, 0), (13, 9))

    boxes = [[*(at := corner()), *at + random.integers(1, 4, 2)] for _ in range(random.integers(6))]
    walls = [
        [at := corner(), at + random.choice([[0, 4], [5, 0], [3, 3], [-2, 1]])]
        for _ in range(random.integers(9))
    ]
    solid = {"obstacles": [{"box": box} for box in boxes], "walls": walls}
    floor = {"box": [-1, -1, 12, 8], "margin": random.choice([0, 0.15, 0.25, 0.5]), **solid}
    exits = {"a": door(-1, -1, -1, 1), "b": door(-1, 1, -1, 3), "c": door(3, -1, 5, -1)}
    keys = room(floor=floor, exits=exits, crowd=[{"density": 1}], time={"snapshots": [0, 1, 3, 7]})
    keys["numerics"] = {"spacing": random.choice([0.25, 0.5, 1]), "check": False}
    return moved(keys, random.choice([0, 0, 45, 13]), shift=(random.choice([0, 5e6]), 0))

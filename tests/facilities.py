"""Seeded random facilities, and their mirror images."""

from itertools import pairwise

import numpy as np

LENGTH = 60


def random_facility(seed, is_prescribed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def some(count, first):
        """Distinct places, on a lattice that keeps rooms' doors off the exits."""
        return sorted(first + 4.0 * random.choice(14, count, replace=False))

    laws = [{}, {"speed": "sfpe"}, {"stairs": {"riser": 0.18, "tread": 0.28}}]
    laws.append({"speed": {"law": "greenshields", "free_speed": 0.7, "jam_density": 4}})
    joints = some(2 * random.integers(3), pick(2, 4))
    sections = [
        {
            "span": [start, pick(end, end, start + 0.003)],
            "width": pick(1.0, 2.0, 4.5),
            **pick(*laws),
        }
        for start, end in zip(joints[::2], joints[1::2], strict=True)
    ]
    timings = [{}, {}, {"closes_at": 12}, {"opens_at": 9}, {"opens_at": 5, "closes_at": 30}]
    exits = {
        f"side-{number}": {"at": at, "capacity": pick(None, 0.8, 2), **pick(*timings)}
        for number, at in enumerate(some(random.integers(3), 4))
    }
    for end in ("left", "right"):
        is_wall = (
            (exits or end == "right") and random.random() < 0.3 and "wall" not in exits.values()
        )
        exits[end] = "wall" if is_wall else {"capacity": pick(None, 0.7), **pick(*timings)}
    delays = [0, 6, {"max": 20}, {"mu": 2, "sigma": 0.6, "min": 3, "max": 30}]
    delays.append({"points": [[1, 0], [4, 3], [4, 5], [15, 6]]})
    places = [*some(random.integers(4), 2), *some(random.integers(2), 2.3)]
    places += [at for end, at in (("left", 0), ("right", LENGTH)) if exits[end] == "wall"]
    rooms = [
        {"at": at, "people": pick(3, 25), "door_width": pick(0.8, 1.6), "delay": pick(*delays)}
        for at in places
    ]
    edges = np.sort(random.uniform(0, LENGTH, 4))
    ends = {"left": 0, "right": LENGTH}
    at = sorted(ends[n] if n in ends else e["at"] for n, e in exits.items() if e != "wall")
    curves = [
        {"points": [[t, pick(low, high, *random.uniform(low, high, 4))] for t in (0, 7, 7.2, 25)]}
        for low, high in pairwise(at)
    ]
    return {
        "units": "si",
        "corridor": {"span": [0, LENGTH], "width": 2, "sections": sections},
        "speed": pick("weidmann", "sfpe", "greenshields"),
        "cost": pick("inverse-speed", "inverse-speed", "affine", "constant"),
        "doors": [
            {"at": at, "capacity": pick(0.6, 1.5)} for at in some(random.integers(3), pick(2, 4))
        ],
        "exits": exits,
        "rooms": rooms,
        "crowd": [{"span": edges[i : i + 2], "density": pick(0.3, 1.2, 2.8)} for i in (0, 2)],
        "turning_curve": {"curves": curves} if is_prescribed else {"reaction_time": pick(0, 0, 2)},
    }


def demanding_floor(seed):
    """Up to 250 rooms, exits that open late or close, and delays that may be measured."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def delay():
        waits = np.sort(random.lognormal(3.4, 0.9, pick(30, 200, 1000)).round(1))
        measured = np.column_stack((waits.repeat(2), np.arange(1, 2 * len(waits) + 1) // 2))
        day = {"mu": 3.44, "sigma": 0.94, "max": 300}
        return pick(0, 0, 20, {"max": 60}, day, {"points": measured}, {"points": measured})

    def exit():
        late = round(random.uniform(5, 90), 1)
        timing = pick(
            {}, {"opens_at": 30}, {"opens_at": 30}, {"opens_at": late}, {"closes_at": late}
        )
        return {"door_width": pick(0.8, 0.9, 1.2, 1.5), **timing}

    count, pitch = int(np.exp(random.uniform(0, np.log(251)))), pick(3, 4, 6)
    length = pitch * (slots := max(count, random.integers(5, 12)))
    places = pitch * (random.choice(slots, count, replace=False) + 0.5)
    people = (20, 60, 150) if count < 5 else (2, 10, 40) if count < 40 else (2, 4, 10)
    sides = random.choice(slots - 1, min(pick(0, 0, 1, 3, count // 15), slots - 1), replace=False)
    exits = {f"side-{n}": {"at": pitch * (int(n) + 1), **exit()} for n in sides}
    stairs = {"span": [0, pitch], "stairs": {"riser": 0.18, "tread": 0.28}}
    return {
        "units": "si",
        "corridor": {"span": [0, length], "width": pick(1.2, 2, 3), "sections": pick([], [stairs])},
        "speed": pick("weidmann", "weidmann", "sfpe", "greenshields"),
        "exits": exits | {"left": exit(), "right": pick("wall", exit(), exit(), exit())},
        "doors": pick([], [], [{"at": pitch * (slots // 2) + 0.2, "door_width": 0.9}]),
        "rooms": [
            {"at": at, "people": pick(*people), "door_width": pick(0.9, 1.2), "delay": delay()}
            for at in np.array_split(places, min(count, pick(1, 3)))
        ],
        "crowd": pick([], [], [{"span": [0, length], "density": pick(0.3, 1.5)}]),
        "turning_curve": {"reaction_time": pick(0, 0, 0, 2)},
    }


def mirrored(keys):
    def flipped(part):
        if part == "wall":
            return part
        changes = {"at": LENGTH - part["at"]} if "at" in part else {}
        if "span" in part:
            changes["span"] = [LENGTH - x for x in part["span"][::-1]]
        if "points" in part:
            changes["points"] = [[t, LENGTH - x] for t, x in part["points"]]
        return part | changes

    other_end = {"left": "right", "right": "left"}
    curve = dict(keys["turning_curve"])
    if "curves" in curve:
        curve["curves"] = [flipped(part) for part in curve["curves"][::-1]]
    sections = [flipped(section) for section in keys["corridor"]["sections"]]
    return keys | {
        "corridor": keys["corridor"] | {"sections": sections},
        "exits": {other_end.get(name, name): flipped(exit) for name, exit in keys["exits"].items()},
        "turning_curve": curve,
        **{key: [flipped(part) for part in keys[key]] for key in ("doors", "rooms", "crowd")},
    }


def along(keys, profile, of_section, elsewhere):
    """A property of the sections, for each piece of a profile."""
    middles = (profile.edges[:-1] + profile.edges[1:]) / 2
    values = np.full(len(middles), float(elsewhere))
    for section in keys["corridor"]["sections"]:
        values[(middles > section["span"][0]) & (middles < section["span"][1])] = of_section(
            section
        )
    return values

"""Generated networks, and the ways to rewrite one that must change nothing."""

import copy

import numpy as np


def corridor(start, end, length, width=2, **keys):
    return {"from": start, "to": end, "length": length, "width": width, **keys}


def network(corridors, exits, **keys):
    return {"units": "si", "corridors": corridors, "exits": exits, **keys}


def random_network(seed, is_eventful=True):
    """Connected, with loops. In an eventful one, doors and exits open and close, and may trap."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def hours():
        if not is_eventful or random.random() < 0.7:
            return {}
        start, end = sorted(random.uniform(1, 60, 2).round(2).tolist())
        return pick(
            {"opens_at": start},
            {"closes_at": end},
            {"closes_at": 0},
            {"opens_at": start, "closes_at": end + 1},
        )

    names = [f"p{number}" for number in range(random.integers(2, 9))]
    tree = [(name, pick(*names[:number])) for number, name in enumerate(names) if number]
    loops = [random.choice(names, 2, replace=False).tolist() for _ in range(random.integers(4))]
    corridors = {}
    for number, ends in enumerate([*tree, *loops]):
        length, width = round(random.uniform(2, 40), 1), pick(1, 1.5, 2, 4)
        keys = corridor(*random.permutation(ends).tolist(), length, width)
        span = sorted((length * random.uniform(0, 1, 2)).round(3).tolist())
        keys |= pick({}, {"density": pick(0.2, 1, 2.5)}, {"crowd": [{"span": span, "density": 2}]})
        keys |= pick(
            {},
            {},
            {},
            {"stairs": {"riser": 0.18, "tread": 0.28}},
            {"sections": [{"span": span, "width": 1}]},
        )
        if random.random() < 0.4:
            keys["doors"] = [
                {"at": pick("from", "to", span[0]), "capacity": pick(0.6, 1.2), **hours()}
            ]
        if random.random() < 0.2:
            delay = pick(0, {"min": 5, "max": 30})
            keys["rooms"] = [{"at": length / 2, "people": 20, "door_width": 0.9, "delay": delay}]
        if number >= len(tree) and random.random() < 0.3:
            keys["one_way"] = True
        corridors[f"c{number}"] = keys
    exits = {
        name: pick({}, {"capacity": 0.8}, {"capacity": 2}, {"capacity": 1, "penalty": 15}) | hours()
        for name in random.choice(
            names, min(random.integers(1, 4), len(names)), replace=False
        ).tolist()
    }
    rooms = [{"at": pick(*names), "people": 40, "capacity": pick(1, 5), "delay": pick(0, 12)}]
    return network(
        corridors,
        exits,
        rooms=rooms,
        speed=pick("weidmann", "sfpe", {"law": "greenshields"}),
        cost=pick("inverse-speed", "inverse-speed", "affine", "constant"),
        turning_curve={"reaction_time": pick(0, 0, 5)},
    )


def reversed_corridor(keys):
    """The same corridor, measured from its other end."""
    keys, length = copy.deepcopy(keys), keys["length"]
    keys["from"], keys["to"] = keys["to"], keys["from"]
    for part in (*keys.get("crowd", ()), *keys.get("sections", ())):
        part["span"] = [length - x for x in part["span"][::-1]]
    for part in (*keys.get("doors", ()), *keys.get("rooms", ())):
        at = part["at"]
        part["at"] = {"from": "to", "to": "from"}[at] if isinstance(at, str) else length - at
    return keys


def rewritten(keys, seed):
    """With its corridors renamed, in another order, and some of them reversed."""
    random, parts = np.random.default_rng(seed), list(keys["corridors"].values())
    parts = [parts[number] for number in random.permutation(len(parts))]
    parts = [
        reversed_corridor(one) if random.random() < 0.5 and "one_way" not in one else one
        for one in parts
    ]
    return keys | {"corridors": {f"way {number}": one for number, one in enumerate(parts)}}


def lattice(side, people=15, exits_every=6):
    places = {f"p{i}-{j}": [20 * i, 15 * j] for i in range(side) for j in range(side)}
    corridors = {
        f"{kind}{i}-{j}": {
            "from": f"p{i}-{j}",
            "to": f"p{i + di}-{j + dj}",
            "width": 2,
            "people": people,
        }
        for i in range(side)
        for j in range(side)
        for kind, di, dj in (("h", 1, 0), ("v", 0, 1))
        if max(i + di, j + dj) < side
    }
    first = min(exits_every // 2, side - 1)
    rows = range(first, side, exits_every)
    exits = {f"p{i}-{j}": {"door_width": 2.4} for i in rows for j in rows}
    return network(corridors, exits, places=places)


def tower(count, **changes):
    """With 10 storeys, this is the reference `ten-storeys`."""
    door = [{"at": "to", "door_width": 0.9}]
    flight = {"width": 0.9, "length": 9, "riser": 0.18, "tread": 0.28}
    storeys = {
        "count": count,
        "height": 3.6,
        "places": {"west": [0, 0], "hall": [25, 0], "east": [50, 0]},
        "corridors": {
            f"{side}-wing": {"from": "hall", "to": side, "width": 2, "doors": door}
            for side in ("west", "east")
        },
        "rooms": [{"at": "hall", "people": 60, "capacity": 10}],
        "stairs": {"west": flight, "east": flight},
    }
    return {
        "units": "si",
        "speed": "sfpe",
        "storeys": storeys | changes,
        "exits": ["west-0", "east-0"],
    }


def feature(corners, **properties):
    """Return a GeoJSON line, or a point if `corners` is one pair of numbers."""
    kind = "LineString" if isinstance(corners[0], tuple | list) else "Point"
    geometry = {"type": kind, "coordinates": corners}
    return {"type": "Feature", "properties": properties, "geometry": geometry}

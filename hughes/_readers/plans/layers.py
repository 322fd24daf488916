"""What every format of plan is read into: layers of shapes, and the choice among them."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any

from hughes._errors import BadValueError, shown, suggest
from hughes._wording import and_more

Geometry = Any  # of shapely

#: The layers that need no keys: JuPedSim's, those of hughes2d, and each role's own name.
USUAL_LAYERS = {
    "floor": ("jps-walkablearea", "walkablearea", "domain", "floor"),
    "obstacles": ("jps-obstacles", "obstacles", "obstacle"),
    "walls": ("innerwalls", "walls", "wall"),
    "exits": ("jps-exits", "exits", "exit"),
    "crowd": ("jps-distributions", "crowd"),
}
#: JuPedSim's layers that say nothing of the floor itself.
HARMLESS_LAYERS = ("jps-parameters", "jps-waypoints", "jps-journeys")

_MOST_LISTED = 60


@dataclass
class Layer:
    #: Each entity's kind in plain words, and a function that returns its lines or polygons.
    entities: list[tuple[str, Callable[[], list[Geometry]]]] = field(default_factory=list)

    def holds(self) -> str:
        counts = Counter(kind for kind, _ in self.entities).most_common()
        return ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts)

    def has_an_area(self) -> bool:
        return any(kind == "polygon" for kind, _ in self.entities)


@dataclass
class Sketch:
    """A plan in its file's own coordinates."""

    layers: dict[str, Layer] = field(default_factory=dict)
    counts: list[tuple[Geometry, float]] = field(default_factory=list)  # points with head counts
    unit: str = ""  # that the file states
    is_mercator: bool = False
    may_be_degrees: bool = False
    has_own_areas: bool = False  # its polygons are areas, and not only closed lines

    def add(self, layer: str, kind: str, shapes: Callable[[], list[Geometry]] = list) -> None:
        self.layers.setdefault(layer, Layer()).entities.append((kind, shapes))

    def listing(self) -> str:
        names = [f"{shown(name)} ({layer.holds()})" for name, layer in self.layers.items()]
        return and_more(names, _MOST_LISTED) or "none"


def roles_of(sketch: Sketch, given: Any, has_an_outline: bool) -> dict[str, str]:
    """Return the role of each layer that is used. `given` is the key `layers`."""
    if not isinstance(given := given or {}, Mapping):
        raise BadValueError(f"must be like {{walls: A-WALL*}}, not {shown(given)}", "layers")
    roles: dict[str, str] = {}
    for role, patterns in given.items():
        if role not in USUAL_LAYERS:
            raise BadValueError(f"unknown key; {suggest(str(role), USUAL_LAYERS)}", "layers", role)
        patterns = patterns if isinstance(patterns, list | tuple) else [patterns]
        for pattern in (str(one) for one in patterns if one is not None):
            for name in _matching(sketch, pattern, role):
                if roles.setdefault(name, role) != role:
                    fault = f"takes {shown(name)}, which is under {roles[name]} too; choose one"
                    raise BadValueError(fault, "layers", role)
    for role, names in USUAL_LAYERS.items():
        own = [name for name in sketch.layers if name.lower() in names and name not in roles]
        roles |= dict.fromkeys(own * (role not in given), role)
    if "floor" in roles.values() or "floor" in given or has_an_outline:
        return roles
    # hughes2d draws its floor on the layer 0, which any other drawing has too.
    is_hughes2d = not {"exits", "innerwalls"}.isdisjoint(map(str.lower, sketch.layers))
    others = [name for name in sketch.layers if name not in roles]
    areas = [name for name in others if sketch.layers[name].has_an_area()]
    if "0" in others and (is_hughes2d or others == ["0"]):
        return roles | {"0": "floor"}
    return roles | dict.fromkeys(areas * (len(areas) == 1 and sketch.has_own_areas), "floor")


def _matching(sketch: Sketch, pattern: str, role: str) -> list[str]:
    wanted = pattern.lower().replace("[", "[[]")
    if names := [name for name in sketch.layers if fnmatchcase(name.lower(), wanted)]:
        return names
    fault = f"{shown(pattern)} matches no layer; the layers are {sketch.listing()}"
    raise BadValueError(fault, "layers", role)

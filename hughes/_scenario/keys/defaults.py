"""Defaults that depend on other keys."""

from typing import Any, TypeVar

from hughes._errors import BadValueError, KeyPath
from hughes._model import speed_laws as laws
from hughes._scenario.keys.crowd import CostKeys, GroupKeys, SpeedKeys
from hughes._scenario.keys.delays import DelayKeys
from hughes._scenario.keys.descriptions import patterns_holding
from hughes._scenario.keys.facility import RoomKeys
from hughes._scenario.keys.fields import Keys
from hughes._scenario.keys.floor import NOT_ON_A_FLOOR
from hughes._scenario.keys.paths import found
from hughes._scenario.keys.schema import ScenarioKeys, TurningCurveKeys
from hughes._scenario.keys.shapes import ShapedKeys

Part = TypeVar("Part", bound=Keys)

_INDIFFERENCE = 1.0  # s
_MARGIN = 0.15  # m, which is SFPE's boundary layer at a door

_OF_A_FLOOR = ("line", "box", "polygon", "circle")
#: The keys that only a floor takes, by the patterns of the parts that hold them.
_ONLY_ON_A_FLOOR = {
    **dict.fromkeys((*patterns_holding(ShapedKeys), *patterns_holding(RoomKeys)), _OF_A_FLOOR),
    **dict.fromkeys(patterns_holding(GroupKeys), (*_OF_A_FLOOR, "delay")),
    ("exits", ...): (*_OF_A_FLOOR, "width"),
    ("turning_curve",): ("zones",),
    ("numerics",): ("spacing",),
}
_INSTEAD = {"delay": "put those people in a room", "width": "write door_width"}


def resolve(keys: ScenarioKeys) -> ScenarioKeys:
    """Fill in every default but a network's resolution, which depends on its size."""
    _refuse_keys_of_other_kinds(keys)
    filled: dict[str, Any] = {
        "corridor": _resolve_corridor(keys.corridor, keys.units, ("corridor",)),
        "rooms": _resolve_rooms(keys.rooms, ()),
        "speed": resolve_speed(keys.speed, keys.units),
        "cost": _resolve_cost(keys.cost),
        "turning_curve": _resolve_curve(keys),
    }
    if keys.corridors is not None:
        filled["corridors"] = {
            name: _resolve_corridor(corridor, keys.units, ("corridors", name))
            for name, corridor in keys.corridors.items()
        }
    if keys.floor is not None:
        usual = _MARGIN if keys.units == "si" else 0.0
        margin = {"margin": usual} if keys.floor.margin is None else {}
        filled["floor"] = _resolve_corridor(keys.floor, keys.units, ("floor",)).model_copy(
            update=margin
        )
        filled["crowd"] = tuple(
            _resolve_delay(one, ("crowd", n)) for n, one in enumerate(keys.crowd)
        )
    numerics: dict[str, Any] = {}
    if keys.numerics.order is None:  # real crowds are often thin, and order 1 smears those
        numerics["order"] = 1 + (keys.units == "si")
    if keys.runs_as_network() and "method" not in keys.numerics.model_fields_set:
        numerics["method"] = "front-tracking"
    filled["numerics"] = keys.numerics.model_copy(update=numerics)
    return keys.model_copy(update=filled)


def _refuse_keys_of_other_kinds(keys: ScenarioKeys) -> None:
    if keys.floor is None:
        for pattern, names in _ONLY_ON_A_FLOOR.items():
            for path, part in found(keys, pattern):
                for name in (name for name in names if name in part.model_fields_set):
                    fix = _INSTEAD.get(name, "remove it")
                    raise BadValueError(
                        f"belongs to a floor; {fix}, or add the key floor", *path, name
                    )
        return
    for (*above, name), message in NOT_ON_A_FLOOR.items():
        for path, part in found(keys, tuple(above)):
            if name in part.model_fields_set and (name, vars(part)[name]) != ("reaction_time", 0):
                raise BadValueError(message, *path, name)
    if keys.cost.law == "queue-time":
        message = "queue-time is not available on a floor yet; use inverse-speed or constant"
        raise BadValueError(message, "cost", "law")
    if keys.numerics.method != "godunov":
        message = "front tracking has no form in two dimensions; on a floor, remove this key"
        raise BadValueError(message, "numerics", "method")


def _resolve_corridor(part: Part, units: str, path: KeyPath) -> Part:
    """Fill in the defaults of a corridor or a floor, or of one of its sections."""
    given, filled = vars(part), dict[str, Any]()
    if given.get("speed") is not None:
        filled["speed"] = resolve_speed(given["speed"], units, (*path, "speed"))
    if given.get("sections"):
        filled["sections"] = tuple(
            _resolve_corridor(section, units, (*path, "sections", index))
            for index, section in enumerate(given["sections"])
        )
    if given.get("rooms"):
        filled["rooms"] = _resolve_rooms(given["rooms"], path)
    return part.model_copy(update=filled) if filled else part


def _resolve_rooms(rooms: tuple[RoomKeys, ...], path: KeyPath) -> tuple[RoomKeys, ...]:
    return tuple(_resolve_delay(room, (*path, "rooms", n)) for n, room in enumerate(rooms))


def _resolve_delay(part: Part, path: KeyPath) -> Part:
    if not isinstance(delay := vars(part)["delay"], DelayKeys):
        return part
    takers = (laws for key, laws in delay.laws_taking.items() if getattr(delay, key) is not None)
    law = delay.law or min(takers, key=len, default=("uniform",))[0]  # by its most telling key
    _check_keys_suit_law(delay, law, (*path, "delay"))
    filled = {"law": law, "min": None if law == "table" else delay.min or 0.0}
    return part.model_copy(update={"delay": delay.model_copy(update=filled)})


def resolve_speed(speed: SpeedKeys, units: str, path: KeyPath = ("speed",)) -> SpeedKeys:
    usual = "weidmann" if units == "si" else "greenshields"
    law = speed.law or ("measured" if speed.points else usual)
    _check_keys_suit_law(speed, law, path)
    free_speed, jam_density = 1.0, 1.0
    if units == "si" and law == "sfpe":
        free_speed, jam_density = laws.SFPE_FREE_SPEED, laws.SFPE_JAM_DENSITY
    elif units == "si":
        free_speed, jam_density = laws.WEIDMANN_FREE_SPEED, laws.WEIDMANN_JAM_DENSITY

    filled: dict[str, Any] = {"law": law, "jam_density": speed.jam_density or jam_density}
    if law in speed.laws_taking["free_speed"]:
        filled["free_speed"] = speed.free_speed or free_speed
    if law == "weidmann":  # without units, only the shape of the law can carry over
        scale = 1.0 if units == "si" else filled["jam_density"] / laws.WEIDMANN_JAM_DENSITY
        filled["gamma"] = speed.gamma or laws.WEIDMANN_GAMMA * scale
    return speed.model_copy(update=filled)


def _resolve_cost(cost: CostKeys) -> CostKeys:
    law = cost.law or ("inverse-speed" if cost.slope is None else "affine")
    _check_keys_suit_law(cost, law, ("cost",))
    slope = 1.0 if law == "affine" and cost.slope is None else cost.slope
    return cost.model_copy(update={"law": law, "slope": slope})


def _resolve_curve(keys: ScenarioKeys) -> TurningCurveKeys:
    curve, has_curve = keys.turning_curve, keys.has_fixed_routes()
    is_network = keys.corridors is not None
    for key in ("start", "slopes", "points", "curves") if is_network else ():
        if getattr(curve, key) is not None:
            fix = "prescribe a corridor's own, as corridors.NAME.turning_curve"
            raise BadValueError(f"belongs to a line; {fix}", "turning_curve", key)
    if is_network and curve.walk_past is False:
        message = "belongs to a line, as people in a network always may; remove it"
        raise BadValueError(message, "turning_curve", "walk_past")
    if curve.shares is not None and not is_network:
        message = "belongs to a network; on a line, prescribe turning_curve.start or curves"
        raise BadValueError(message, "turning_curve", "shares")
    if curve.slopes and not has_curve:
        raise BadValueError("is missing; the slopes need xi at time 0", "turning_curve", "start")
    if curve.mode == "prescribed" and not has_curve:
        fix = "add start, points, file or curves"
        fix = "add turning_curve.shares, or a corridor's own turning_curve" if is_network else fix
        fix = "add turning_curve.zones" if keys.floor is not None else fix
        raise BadValueError(f"prescribed needs a curve; {fix}", "turning_curve", "mode")
    filled: dict[str, Any] = {
        "mode": curve.mode or ("prescribed" if has_curve else "self-consistent")
    }
    if is_network or curve.walk_past:
        filled["indifference"] = curve.indifference or _INDIFFERENCE
    return curve.model_copy(update=filled)


def _check_keys_suit_law(
    section: SpeedKeys | CostKeys | DelayKeys, law: str, path: KeyPath
) -> None:
    for key, takers in section.laws_taking.items():
        if getattr(section, key) is not None and law not in takers:
            message = f"does not apply to the law {law}; remove it, or use law: {takers[0]}"
            raise BadValueError(message, *path, key)

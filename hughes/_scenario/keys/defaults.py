"""Defaults that depend on other keys."""

from typing import Any

from hughes._errors import BadValueError, KeyPath
from hughes._model import speed_laws as laws
from hughes._scenario.keys.facility import CorridorKeys, DelayKeys, RoomKeys
from hughes._scenario.keys.laws import CostKeys, SpeedKeys
from hughes._scenario.keys.schema import ScenarioKeys, TurningCurveKeys


def resolve(keys: ScenarioKeys) -> ScenarioKeys:
    filled: dict[str, Any] = {
        "corridor": _resolve_sections(keys.corridor, keys.units),
        "rooms": tuple(_resolve_room(room, index) for index, room in enumerate(keys.rooms)),
        "speed": resolve_speed(keys.speed, keys.units),
        "cost": _resolve_cost(keys.cost),
        "turning_curve": _resolve_curve(keys.turning_curve),
    }
    if keys.numerics.order is None:  # real crowds are often thin, and order 1 smears those
        filled["numerics"] = keys.numerics.model_copy(update={"order": 1 + (keys.units == "si")})
    return keys.model_copy(update=filled)


def _resolve_sections(corridor: CorridorKeys, units: str) -> CorridorKeys:
    sections = list(corridor.sections)
    for index, section in enumerate(sections):
        if section.speed is not None:
            speed = resolve_speed(section.speed, units, ("corridor", "sections", index, "speed"))
            sections[index] = section.model_copy(update={"speed": speed})
    return corridor.model_copy(update={"sections": tuple(sections)}) if sections else corridor


def _resolve_room(room: RoomKeys, index: int) -> RoomKeys:
    if not isinstance(delay := room.delay, DelayKeys):
        return room
    takers = (laws for key, laws in delay.laws_taking.items() if getattr(delay, key) is not None)
    law = delay.law or min(takers, key=len, default=("uniform",))[0]  # by its most telling key
    _check_keys_suit_law(delay, law, ("rooms", index, "delay"))
    filled = {"law": law, "min": None if law == "table" else delay.min or 0.0}
    return room.model_copy(update={"delay": delay.model_copy(update=filled)})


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


def _resolve_curve(curve: TurningCurveKeys) -> TurningCurveKeys:
    has_curve = curve.is_given()
    if curve.slopes and not has_curve:
        raise BadValueError("is missing; the slopes need xi at time 0", "turning_curve", "start")
    if curve.mode == "prescribed" and not has_curve:
        message = "prescribed needs a curve; add start, points, file or curves"
        raise BadValueError(message, "turning_curve", "mode")
    mode = curve.mode or ("prescribed" if has_curve else "self-consistent")
    return curve.model_copy(update={"mode": mode})


def _check_keys_suit_law(
    section: SpeedKeys | CostKeys | DelayKeys, law: str, path: KeyPath
) -> None:
    for key, takers in section.laws_taking.items():
        if getattr(section, key) is not None and law not in takers:
            message = f"does not apply to the law {law}; remove it, or use law: {takers[0]}"
            raise BadValueError(message, *path, key)

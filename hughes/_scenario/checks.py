"""Checks that several parts of a scenario share."""

from hughes._arrays import BoolArray, FloatArray
from hughes._errors import BadValueError, KeyPath

ROUNDING = 1e-12


def refuse_first(is_bad: BoolArray, message: str, path: KeyPath) -> None:
    if is_bad.any():
        raise BadValueError(message, *path, int(is_bad.argmax()))


def is_outside(x: FloatArray, span: tuple[float, float]) -> BoolArray:
    slack = ROUNDING * max(abs(span[0]), abs(span[1]))
    return (x < span[0] - slack) | (x > span[1] + slack)


def leaves(span: tuple[float, float]) -> str:
    return f"leaves the corridor; keep it within [{span[0]:g}, {span[1]:g}] or widen corridor.span"

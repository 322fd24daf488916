"""Checks that several parts of a scenario share."""

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._errors import BadValueError, KeyPath, dotted

ROUNDING = 1e-12


def refuse_first(is_bad: BoolArray, message: str, path: KeyPath) -> None:
    if is_bad.any():
        raise BadValueError(message, *path, int(is_bad.argmax()))


def is_outside(x: FloatArray, span: tuple[float, float]) -> BoolArray:
    slack = ROUNDING * max(abs(span[0]), abs(span[1]))
    return (x < span[0] - slack) | (x > span[1] + slack)


def leaves(span: tuple[float, float], path: KeyPath = ()) -> str:
    fix = f"set {dotted(path[:2])}.length" if path[:1] == ("corridors",) else "widen corridor.span"
    return f"leaves the corridor; keep it within [{span[0]:g}, {span[1]:g}] or {fix}"


def check_counts(points: FloatArray, path: KeyPath) -> None:
    """For rows of a time and a running count."""
    times, counts = points.T
    refuse_first(times < 0, "the time is negative; start at 0", path)
    refuse_first(np.diff(times, prepend=0) < 0, "the time goes back; sort the rows by t", path)
    refuse_first(np.diff(counts, prepend=0) < 0, "the count falls; give the running total", path)
    if counts[-1] == 0:
        raise BadValueError("counts nobody; give the running total", *path)

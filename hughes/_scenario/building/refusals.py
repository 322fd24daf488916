"""Checks that several parts of a scenario share."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from hughes._arrays import BoolArray, FloatArray
from hughes._errors import BadValueError, KeyPath, dotted, shown, suggest
from hughes._readers.values import key_name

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
    """Refuse rows that are not a time and a running count."""
    times, counts = points.T
    refuse_first(times < 0, "the time is negative; start at 0", path)
    refuse_first(np.diff(times, prepend=0) < 0, "the time goes back; sort the rows by t", path)
    refuse_first(np.diff(counts, prepend=0) < 0, "the count falls; give the running total", path)
    if counts[-1] == 0:
        raise BadValueError("counts nobody; give the running total", *path)


class Names:
    """Finds a name however its case, spaces and hyphens are typed."""

    def __init__(self, names: Iterable[str], what: str) -> None:
        self.numbers, self.what = {name: number for number, name in enumerate(names)}, what

    @cached_property
    def _loosely(self) -> dict[str, int]:
        return {key_name(name): number for name, number in self.numbers.items()}

    def number(self, name: str, path: KeyPath) -> int:
        if name in self.numbers:
            return self.numbers[name]
        if key_name(name) in self._loosely:
            return self._loosely[key_name(name)]
        hint = suggest(name, self.numbers)
        raise BadValueError(f"there is no {self.what} {shown(name)}; {hint}", *path)

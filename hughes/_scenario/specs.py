"""What `--vary KEY=SPEC` means."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import BadValueError, KeyPath, ScenarioError, dotted
from hughes._scenario import limits
from hughes._scenario.overrides import apply_changes, parse_key
from hughes._scenario.scenario import Scenario
from hughes._scenario.values import number_or_same, plain, to_number, to_plain_data, to_whole_number
from hughes._scenario.yaml_reader import read_yaml

_FORMS = "write a,b,c or LO:HI:COUNT or uniform(a,b) or normal(mean,sd)"
_REACTION_TIME = ("turning_curve", "reaction_time")
_WHOLE_KEYS = (("numerics", "cells"), ("numerics", "order"), ("numerics", "levels"))


class Grid(NamedTuple):
    values: list[Any]


class Interval(NamedTuple):
    low: float
    high: float


class Distribution(NamedTuple):
    name: str
    first: float
    second: float

    def quantiles(self, levels: FloatArray) -> FloatArray:
        if self.name == "uniform":
            return self.first + levels * (self.second - self.first)
        from scipy.special import ndtri

        return np.asarray(self.first + self.second * ndtri(levels.clip(1e-12, 1 - 1e-12)))


Spec = Grid | Interval | Distribution


class Variation(NamedTuple):
    scenario: Scenario  # with the curve switched on, if it is the curve that varies
    specs: dict[KeyPath, Spec]
    warnings: list[str]
    is_from_file: bool

    def error(self, path: KeyPath, message: str) -> ScenarioError:
        key = ("vary", dotted(path)) if path else ("vary",)
        source = self.scenario._source
        if self.is_from_file or source.file is None:
            return source.error(key, message)
        return ScenarioError(
            f"{source.file}: {' '.join(map(str, ('--vary', *key[1:])))}: {message}"
        )


def read_variation(scenario: Scenario, vary: Mapping[str, Any] | None) -> Variation:
    """`vary`, or else the scenario's own."""
    variation = Variation(scenario, {}, [], is_from_file=not vary)
    if not isinstance(vary or scenario.vary, Mapping) or not (vary or scenario.vary):
        raise variation.error((), "nothing varies; add --vary KEY=SPEC, or vary: to the scenario")
    for key, spec in (vary or scenario.vary).items():
        path = parse_key(key)
        try:
            apply_changes(scenario._given, {path: {}})  # only to see that the key exists
            if path in variation.specs or path[0] == "vary":
                raise ValueError("can be varied only once" if path[0] != "vary" else "cannot vary")
            variation.specs[path] = _parse(spec)
        except ValueError as error:
            inner = (
                f"{dotted(error.path)}: "
                if isinstance(error, BadValueError) and error.path != path
                else ""
            )
            raise variation.error(path, f"{inner}{error}") from None
    return _with_effective_mode(variation)


def _with_effective_mode(variation: Variation) -> Variation:
    """A key that the mode ignores would give a flat answer, and a misleading one."""
    scenario, paths = variation.scenario, variation.specs
    if ("turning_curve", "mode") in paths or ("turning_curve",) in paths:
        return variation
    if any(path[0] == "turning_curve" and path != _REACTION_TIME for path in paths):
        if scenario._given.turning_curve.mode == "self-consistent":
            variation.warnings.append("the curve varies, so these runs use the prescribed mode")
            return variation._replace(scenario=scenario.with_changes({"turning_curve.mode": None}))
    elif scenario._problem.curves is None:
        return variation
    if idle := [path for path in paths if path[0] == "cost" or path == _REACTION_TIME]:
        variation.warnings.append(
            f"{dotted(idle[0])} has no effect on a prescribed curve; set "
            "turning_curve.mode=self-consistent"
        )
    return variation


def _parse(spec: Any) -> Spec:
    if isinstance(spec, list | tuple | range | np.ndarray):
        return _grid(spec)
    if isinstance(spec, Mapping):
        raise ValueError("must not nest; join the keys by dots, as in cost.slope")
    if not isinstance(spec, str):
        return _grid([to_number(spec)])
    text = plain(spec)
    if call := re.fullmatch(r"([A-Za-z]+)\s*\((.*)\)", text):
        return _distribution(call[1].lower(), call[2].split(","))
    if re.match(r"[-+.\d][^:]*:", text):
        return _range(text.split(":"))
    is_one_list = re.fullmatch(r"\[[^][]*]", text)
    return _grid(read_yaml(text if is_one_list else f"[{text}]", "SPEC").content)


def _grid(listed: Any) -> Grid:
    values = number_or_same(to_plain_data(listed))
    if not isinstance(values, list) or not values:
        raise ValueError(f"has no list of values; {_FORMS}")
    return Grid(values)


def _distribution(name: str, arguments: list[str]) -> Distribution:
    if name not in ("uniform", "normal") or len(arguments) != 2:
        raise ValueError(f"'{name}' with {len(arguments)} numbers is not known; {_FORMS}")
    first, second = map(to_number, arguments)
    if name == "uniform" and second <= first:
        raise ValueError("uniform(a,b) needs a below b; swap them")
    if name == "normal" and second <= 0:
        raise ValueError("normal(mean,sd) needs a positive sd")
    return Distribution(name, first, second)


def _range(parts: list[str]) -> Grid | Interval:
    if len(parts) > 3:
        raise ValueError(f"has too many colons; {_FORMS}")
    low, high = map(to_number, parts[:2])
    if low >= high:
        raise ValueError("LO must be below HI; swap or widen them")
    if len(parts) == 2:
        return Interval(low, high)
    count = to_whole_number(parts[2])
    if count < 2:
        raise ValueError("COUNT is the number of values from LO to HI; make it 2 or more")
    if count > limits.STUDY_RUNS:
        raise ValueError(too_many_runs(count))
    # 0:1:11 should give 0.3, not 0.30000000000000004.
    decimals = min(14 - math.floor(math.log10(max(abs(low), abs(high)))), 22)
    return Grid([low, *(np.linspace(low, high, count)[1:-1].round(decimals) + 0.0).tolist(), high])


def too_many_runs(count: int) -> str:
    return f"{count:,} runs pass the limit of {limits.STUDY_RUNS:,}; use fewer values or samples"


def drawn_value(path: KeyPath, value: float) -> float | int:
    """A value from a continuous range, rounded if its key takes whole numbers."""
    return round(value) if path in _WHOLE_KEYS else float(value)

"""What `--vary KEY=SPEC` means."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, NamedTuple, NoReturn

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import (
    IN_COMMAND,
    BadValueError,
    KeyPath,
    ScenarioError,
    argument,
    dotted,
    shown,
)
from hughes._readers import limits
from hughes._readers.quantities import in_si, is_area_for_each, split_unit
from hughes._readers.source import Source
from hughes._readers.values import (
    as_list,
    number_or_same,
    plain,
    to_number,
    to_plain_data,
    to_whole_number,
)
from hughes._scenario.building.functions import has_function
from hughes._scenario.floor_files import names_a_drawing
from hughes._scenario.interface import kind_of, problem_of
from hughes._scenario.keys.overrides import apply_changes
from hughes._scenario.keys.paths import parse_key, quantity_at, takes_whole_numbers
from hughes._scenario.network_files import names_a_source
from hughes._scenario.scenario import Scenario
from hughes._scenario.tables import inline_changes, table_read_by
from hughes._scenario.yaml_reader import read_yaml

_DISTRIBUTIONS = {
    ("uniform", 2): "uniform(a,b)",
    ("normal", 2): "normal(mean,sd)",
    ("normal", 4): "normal(mean,sd,low,high)",
    ("lognormal", 2): "lognormal(mu,sigma)",
    ("triangular", 3): "triangular(low,mode,high)",
}
_FORMS = f"write a,b,c or LO:HI:COUNT or one of {', '.join(_DISTRIBUTIONS.values())}"
_REACTION_TIME = ("turning_curve", "reaction_time")
_OF_THE_CHOICE = ("reaction_time", "walk_past", "indifference")
DELAY_SEED = ("delay_seed",)


class Grid(NamedTuple):
    values: list[Any]


class Interval(NamedTuple):
    low: float
    high: float


class Distribution(NamedTuple):
    name: str
    parameters: tuple[float, ...]

    def quantiles(self, levels: FloatArray) -> FloatArray:
        from scipy import stats

        first, second, *more = self.parameters
        if self.name == "uniform":
            return first + levels * (second - first)
        if self.name == "triangular":
            law = stats.triang((second - first) / (more[0] - first), first, more[0] - first)
        elif self.name == "lognormal":
            law = stats.lognorm(second, scale=math.exp(first))
        elif more:
            law = stats.truncnorm(*((limit - first) / second for limit in more), first, second)
        else:
            law = stats.norm(first, second)
        return np.asarray(law.ppf(levels.clip(1e-12, 1 - 1e-12)))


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
            f"{source.file}: {' '.join(map(str, (argument('vary'), *key[1:])))}: {message}"
        )


def read_variation(
    scenario: Scenario, vary: Mapping[str, Any] | None, may_be_empty: bool = False
) -> Variation:
    """`vary`, or else the scenario's own."""
    vary = vary if vary is None or isinstance(vary, Mapping) else _refuse_non_mapping(vary)
    variation = Variation(scenario, {}, [], is_from_file=not vary)
    if may_be_empty and not (vary or scenario.vary):
        return variation
    if not isinstance(vary or scenario.vary, Mapping) or not (vary or scenario.vary):
        how = "--vary KEY=SPEC" if IN_COMMAND.get() else "the argument vary={KEY: SPEC}"
        raise variation.error((), f"nothing varies; add {how}, or vary: to the scenario")
    for key, spec in (vary or scenario.vary).items():
        path = parse_key(key)
        try:
            if names_a_source(path) or names_a_drawing(path):
                raise ValueError("is spent once its file is read; vary the parts that it gave")
            apply_changes(scenario._given, {path: {}})  # only to see that the key exists
            if path in variation.specs or path[0] == "vary":
                raise ValueError("can be varied only once" if path[0] != "vary" else "cannot vary")
            variation.specs[path] = _parse(
                spec, partial(in_si, quantity=quantity_at(path), units=scenario.units)
            )
        except ValueError as error:
            inner = (
                f"{dotted(error.path)}: "
                if isinstance(error, BadValueError) and error.path != path
                else ""
            )
            raise variation.error(path, f"{inner}{error}") from None
        if (
            isinstance(spec, str)
            and (one := re.fullmatch(r"[1-9],\d00|\d\d?,\d{3},\d{3}", spec.strip()))
            and isinstance(grid := variation.specs[path], Grid)
            and grid.values[1] > 30 * grid.values[0]
        ):
            variation.warnings.append(
                f"{key} takes each of {grid.values}; for one number, write "
                f"{one[0].replace(',', '')}"
            )
    return _with_effective_mode(variation)


def _refuse_non_mapping(vary: Any) -> NoReturn:
    raise ScenarioError(f"vary must map dotted keys to their values, not {shown(vary)}")


def prescribes_routes(path: KeyPath) -> bool:
    if path[0] in ("corridors", "storeys"):
        return "turning_curve" in path[2:]
    return path[0] == "turning_curve" and path[-1] not in _OF_THE_CHOICE


def _with_effective_mode(variation: Variation) -> Variation:
    """A key that the mode ignores would give a flat answer, and a misleading one."""
    scenario, paths = variation.scenario, variation.specs
    if ("turning_curve", "mode") in paths or ("turning_curve",) in paths:
        return variation
    if any(map(prescribes_routes, paths)):
        if scenario._given.turning_curve.mode == "self-consistent":
            variation.warnings.append("the curve varies, so these runs use the prescribed mode")
            return variation._replace(scenario=scenario.with_changes({"turning_curve.mode": None}))
    elif scenario.floor is not None or problem_of(scenario).curves is None:
        return variation
    if kind_of(scenario) != "line":  # what is not prescribed follows the cost
        return variation
    if idle := [path for path in paths if path[0] == "cost" or path == _REACTION_TIME]:
        variation.warnings.append(
            f"{dotted(idle[0])} has no effect on a prescribed curve; set "
            "turning_curve.mode=self-consistent"
        )
    return variation


def _parse(spec: Any, number: Callable[[Any], float]) -> Spec:
    """`number` reads a value of the key, which may have a unit."""
    spec = [spec] if callable(spec) else as_list(spec)
    if isinstance(spec, list | tuple | range):
        return _grid(spec, number)
    if isinstance(spec, Mapping):
        raise ValueError("must not nest; join the keys by dots, as in cost.slope")
    if not isinstance(spec, str):
        return _grid([to_number(spec)], number)
    text = plain(spec)
    if call := re.fullmatch(r"([A-Za-z-]+)\s*\((.*)\)", text):
        return _distribution(call[1].lower().replace("-", ""), call[2], number)
    if re.match(r"[-+.\d][^:]*:", text):
        return _range(text.split(":"), number)
    is_one_list = re.fullmatch(r"\[[^][]*]", text)
    return _grid(read_yaml(text if is_one_list else f"[{text}]", "SPEC").content, number)


def _grid(listed: Any, number: Callable[[Any], float]) -> Grid:
    if not isinstance(listed, list | tuple | range) or not listed:
        raise ValueError(f"has no list of values; {_FORMS}")
    if not isinstance(listed, range) and has_function(list(listed)):
        return Grid(list(listed))
    values = number_or_same(to_plain_data(listed))
    with suppress(ValueError):  # it may be a name, and each run says so if it is not
        values = [number(value) if split_unit(value) else value for value in values]
    return Grid(values)


def _distribution(name: str, listed: str, number: Callable[[Any], float]) -> Distribution:
    arguments = (
        read_yaml(f"[{listed}]", "SPEC").content
        if re.search(r",0\d", listed)
        else listed.split(",")
    )
    if (form := _DISTRIBUTIONS.get((name, len(arguments)))) is None:
        raise ValueError(f"'{name}' with {len(arguments)} numbers is not known; {_FORMS}")
    units = [parts[1] for parts in map(split_unit, arguments) if parts]
    if units and name == "lognormal":
        raise ValueError(f"{form} takes the mean and sd of the logarithm of the value in SI")
    if any(map(is_area_for_each, units)):
        raise ValueError(f"{form} draws a density; give it in persons/m2")
    first, second, *more = parameters = tuple(
        map(to_number if name == "lognormal" else number, arguments)
    )
    if name == "uniform" and second <= first:
        raise ValueError(f"{form} needs a below b; swap them")
    if name == "triangular" and not (first <= second <= more[0] and first < more[0]):
        raise ValueError(f"{form} needs them in that order, with low below high")
    if name.endswith("normal") and second <= 0:
        raise ValueError(f"{form} needs a positive second number")
    if name == "normal" and more and more[1] <= more[0]:
        raise ValueError(f"{form} needs low below high; swap them")
    if name == "lognormal" and abs(first) + 3 * second > 25:
        raise ValueError(f"{form} takes the mean and sd of the logarithm, like lognormal(3.4,0.9)")
    return Distribution(name, parameters)


def _range(parts: list[str], number: Callable[[Any], float]) -> Grid | Interval:
    if len(parts) > 3:
        raise ValueError(f"has too many colons; {_FORMS}")
    low, high = map(number, parts[:2])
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
    return round(value) if takes_whole_numbers(path) else float(value)


class ReadyGrid(NamedTuple):
    """One key, or all that choose one table, since a file and its columns are read together."""

    paths: list[KeyPath]
    changes: dict[tuple[int, ...], dict[KeyPath, Any]]  # by the position in the list of each path
    notes: list[str]


def ready_grids(grids: Mapping[KeyPath, Sequence[Any]], source: Source) -> list[ReadyGrid]:
    groups: dict[tuple[bool, KeyPath], list[KeyPath]] = {}
    for path in grids:
        table = table_read_by(path)
        groups.setdefault((table is None, table or path), []).append(path)
    ready = []
    for paths in groups.values():
        changes, notes = {}, []
        for positions in product(*(range(len(grids[path])) for path in paths)):
            values = {path: grids[path][i] for path, i in zip(paths, positions, strict=True)}
            changes[positions], doubts = inline_changes(values, source)
            notes += doubts
        ready.append(ReadyGrid(paths, changes, list(dict.fromkeys(notes))))
    return ready

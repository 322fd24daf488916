"""The Scenario: validated, self-contained and immutable."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from hughes._errors import BadValueError, KeyPath, ScenarioError, shown
from hughes._model.floor.problem import FloorLayout
from hughes._readers.source import Source
from hughes._readers.text_files import read_text
from hughes._readers.values import number_or_same
from hughes._scenario.advice import advise
from hughes._scenario.building.functions import (
    Functions,
    still_in_place,
    validate_with_functions,
    with_python_forms,
)
from hughes._scenario.building.laws import check_gaps
from hughes._scenario.building.problem import build
from hughes._scenario.building.workload import check_workload
from hughes._scenario.floor_files import inline_floor, names_a_drawing, with_drawing_changed
from hughes._scenario.keys import crowd as crowd_keys
from hughes._scenario.keys import facility as facility_keys
from hughes._scenario.keys import schema
from hughes._scenario.keys.crowd import GroupKeys
from hughes._scenario.keys.defaults import resolve
from hughes._scenario.keys.floor import NOT_ON_A_FLOOR, FloorKeys
from hughes._scenario.keys.network import OF_A_LINE, NetworkCorridorKeys, PlaceKeys
from hughes._scenario.keys.overrides import apply_changes, without_fixed_keys
from hughes._scenario.keys.paths import parse_key
from hughes._scenario.keys.read_only import read_only
from hughes._scenario.keys.schema import AreaKeys
from hughes._scenario.keys.smoke import SmokeKeys, WalkerKeys
from hughes._scenario.keys.storeys import StoreysKeys
from hughes._scenario.network_files import (
    inline_network,
    names_a_source,
    with_sources_changed,
)
from hughes._scenario.tables import inline_files, with_other_columns
from hughes._scenario.yaml_reader import read_yaml

#: The words of the errors that something which a reader left out may explain.
_CUT_OFF = ("no way to any exit", "there is no exit", "add groups")


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def represent_text(self, text: str) -> Any:
        """Quote text that needs an escape, and write rows of numbers as a block."""
        style = '"' if "\xa0" in text or "\n" in text else None
        style = "|" if style and re.fullmatch(r"[-\d][-+\d.e \n]*\n", text, re.ASCII) else style
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)


class Scenario:
    """A corridor, a network or a floor, its crowd and how to simulate it.

    The keyword arguments are the keys of a scenario file, and each is an attribute with its
    defaults filled in. Python functions may stand for `speed`, `cost`, a group and a curve. `flux`
    takes f(rho) in place of `speed`, and `crowd` takes an array of densities on equal cells. Bad
    input raises ScenarioError.
    """

    format: int
    name: str
    description: str
    units: str
    corridor: facility_keys.CorridorKeys
    places: dict[str, PlaceKeys] | None
    corridors: dict[str, NetworkCorridorKeys] | None
    storeys: StoreysKeys | None
    floor: FloorKeys | None
    speed: crowd_keys.SpeedKeys
    crowd: tuple[GroupKeys, ...]
    rooms: tuple[facility_keys.RoomKeys, ...]
    doors: tuple[facility_keys.DoorKeys, ...]
    exits: facility_keys.ExitsKeys
    door_rule: str | facility_keys.DoorRuleKeys
    cost: crowd_keys.CostKeys
    turning_curve: schema.TurningCurveKeys
    smoke: SmokeKeys | None
    walkers: tuple[WalkerKeys, ...] | None
    areas: dict[str, AreaKeys] | None
    delay_seed: int | None
    time: schema.TimeKeys
    observed: schema.ObservedKeys | None
    numerics: schema.NumericsKeys
    vary: dict[str, Any]
    _given: schema.ScenarioKeys
    _functions: Functions

    def __init__(self, /, **keys: Any) -> None:
        source = Source(folder=Path.cwd())
        self._build(_from_python(keys, str, source), {}, source)

    def _build(
        self,
        content: Any,
        changes: Mapping[KeyPath, Any],
        source: Source,
        parent: "Scenario | None" = None,
    ) -> "Scenario":
        if changes:
            changes = with_other_columns(changes, source)
            tables = {
                table: origin
                for table, origin in source.tables.items()
                if not any(table[: len(path)] == path for path in changes)
            }
            source = replace(source, changed=(*source.changed, *changes), tables=tables)
        functions = still_in_place(parent._functions, changes) if parent else {}
        try:
            content, source = _self_contained(content, changes, source)
            if changes and content.get("vary"):
                content["vary"] = without_fixed_keys(content["vary"], changes)
            before = parent._given if parent else None
            self._given, self._functions = validate_with_functions(content, functions, before)
            built = build(resolve(self._given), source.keeps_short_stairs)
            self._keys, self._problem, self._solved = built.keys, built.problem, built.solved
            self._expansion, self._groups = built.expansion, built.groups
            self._extents = built.extents
            check_gaps(self._keys, source)
            check_workload(self._keys, self._solved)
        except BadValueError as error:
            is_explained = source.left_out and any(words in str(error) for words in _CUT_OFF)
            message = f"{error}. {source.left_out}" if is_explained else str(error)
            raise source.error(error.path, message) from error.__cause__
        self._source, self._advice = source, advise(self._given, built, source)
        vars(self).update({key: read_only(value) for key, value in vars(self._keys).items()})
        return self

    def __getstate__(self) -> dict[str, Any]:
        """A copy in another process has the samples, since a function may not survive the way."""
        return vars(self) | {"_functions": {}}

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a Scenario cannot change; use with_changes({{{name!r}: ...}})")
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def with_changes(self, changes: Mapping[str, Any]) -> "Scenario":
        """Return a copy with changes such as {"crowd.0.density": 0.5}. None restores a default."""
        return self._with(_as_paths(changes, self._source))

    def _with(self, changes: Mapping[KeyPath, Any]) -> "Scenario":
        return Scenario.__new__(Scenario)._build(self._given, changes, self._source, self)

    def to_dict(self) -> dict[str, Any]:
        """Return every key, with defaults filled in and tables in place of files."""
        content = self._keys.model_dump(mode="json", exclude_none=True, exclude={"vary"})
        if self.floor is not None:
            for *above, key in (pattern for pattern in NOT_ON_A_FLOOR if ... not in pattern):
                (content[above[0]] if above else content).pop(key, None)
        elif self.corridors is not None:
            content = {key: value for key, value in content.items() if key not in OF_A_LINE}
        if self._keys.kind() != "line":
            content["exits"] = {
                name: keys for name, keys in content["exits"].items() if keys != "wall"
            }
        content["vary"] = {
            key: spec if isinstance(spec, str) else number_or_same(spec)
            for key, spec in self._keys.vary.items()
        }
        return content

    def to_yaml(self) -> str:
        """Return a scenario file that repeats this scenario exactly."""
        text = yaml.dump(
            self.to_dict(),
            Dumper=_Dumper,
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
            width=100,
        )
        return text.replace("\xa0", "\\_")  # the reader may take it for a plain space

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {self.turning_curve.mode}, {self.numerics.method}>"


def _from_python(
    given: Mapping[Any, Any], key: Callable[[str], Any], source: Source
) -> dict[Any, Any]:
    try:
        return with_python_forms(given, key)
    except BadValueError as error:
        raise source.error(error.path, str(error)) from None


def _as_paths(changes: Mapping[str, Any], source: Source) -> dict[KeyPath, Any]:
    return _from_python(
        {parse_key(key): value for key, value in changes.items()}, parse_key, source
    )


def _self_contained(
    content: Any, changes: Mapping[KeyPath, Any], source: Source
) -> tuple[Any, Source]:
    """Make the changes and read the files. A change may name a part that a file gives."""
    first = {
        path: value
        for path, value in changes.items()
        if names_a_source(path, value) or path in (("places",), ("corridors",))
    }
    content, source = inline_network(
        with_sources_changed(apply_changes(content, {}), first), source
    )
    drawn = {p: v for p, v in changes.items() if names_a_drawing(p) or p == ("floor",)}
    if ("units",) in changes:  # on which the reading of a drawing depends
        content = content | {"units": changes["units",]}
    content, source = inline_floor(with_drawing_changed(content, drawn), source)
    others = {p: value for p, value in changes.items() if p not in first and p not in drawn}
    return inline_files(apply_changes(content, others), source)


def load_draft(path: str, changes: Mapping[str, Any]) -> tuple[str, FloorLayout] | None:
    """Return the name and the layout of a scenario's floor, even if the rest is not yet valid."""
    from hughes._scenario.building.floor import draft_of

    try:
        content = read_yaml(read_text(file := Path(path)).content, path).content
        if not isinstance(content, dict):
            return None
        source = Source(folder=file.parent)
        content, _ = _self_contained(content, _as_paths(changes, source), source)
        if "floor" not in content:
            return None
        return str(content.get("name") or file.stem), draft_of(content)
    except ValueError:
        return None


def load_scenario(
    path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario file. `changes` overrides dotted keys, as --set does."""
    file = Path(path)
    text = read_text(file)
    content, lines = read_yaml(text.content, str(file))
    if not isinstance(content, dict):
        raise ScenarioError(
            f"{file}: must hold keys such as 'crowd:', but holds {shown(content)}; "
            "`hughes init` lists examples to start from"
        )
    warnings = []
    if text.is_guessed and not f"{content.get('name')}{content.get('description')}".isascii():
        warnings.append(
            f"{file.name} is not UTF-8, so its name and description were read in the Western "
            "Windows code page; if they look wrong, save it as UTF-8"
        )
    for group in (
        part
        for key in ("crowd", "rooms")
        if isinstance(content.get(key), list)
        for part in content[key]
    ):
        if isinstance(group, dict) and re.fullmatch(
            r"[1-9]\d{0,2}\.\d\d0", people := str(group.get("people"))
        ):
            warnings.append(
                f"people: {people} is {float(people):g}; if the point marks thousands, leave it out"
            )
    if content.get("name") is None:
        content["name"] = file.stem
    source = Source(file, file.parent, lines, warnings=tuple(warnings))
    return Scenario.__new__(Scenario)._build(content, _as_paths(changes or {}, source), source)


def as_scenario(scenario: Scenario | str | os.PathLike[str]) -> Scenario:
    if isinstance(scenario, Scenario):
        return scenario
    if isinstance(scenario, str | os.PathLike):
        return load_scenario(scenario)
    raise ScenarioError(f"expected a Scenario or a file name, not {shown(scenario)}")

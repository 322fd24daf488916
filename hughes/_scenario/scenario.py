"""The Scenario: validated, self-contained and immutable."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from hughes._errors import BadValueError, KeyPath, ScenarioError, shown
from hughes._scenario import facility_keys, law_keys, schema
from hughes._scenario.building import build_problem
from hughes._scenario.defaults import resolve, resolve_speed
from hughes._scenario.inlining import inline_files, sample, take_functions
from hughes._scenario.overrides import apply_changes, parse_key
from hughes._scenario.source import Source
from hughes._scenario.text_files import read_text
from hughes._scenario.validation import validate
from hughes._scenario.values import number_or_same
from hughes._scenario.workload import check_workload
from hughes._scenario.yaml_reader import read_yaml


class Scenario:
    """A corridor, its crowd and how to simulate it.

    The keyword arguments are the keys of a scenario file, and each is an attribute with its
    defaults filled in. `speed` and `cost` also take a function of density. Bad input raises
    ScenarioError.
    """

    format: int
    name: str
    description: str
    units: str
    corridor: facility_keys.Corridor
    speed: law_keys.Speed
    crowd: tuple[schema.Group, ...]
    rooms: tuple[facility_keys.Room, ...]
    doors: tuple[facility_keys.Door, ...]
    exits: facility_keys.Exits
    cost: law_keys.Cost
    turning_curve: schema.TurningCurve
    time: schema.Time
    numerics: schema.Numerics
    vary: dict[str, Any]

    def __init__(self, /, **keys: Any) -> None:
        self._build(keys, {}, Source(folder=Path.cwd()))

    def _build(self, content: Any, changes: Mapping[KeyPath, Any], source: Source) -> "Scenario":
        if changes:
            tables = {
                table: origin
                for table, origin in source.tables.items()
                if not any(table[: len(path)] == path for path in changes)
            }
            source = replace(source, changed=(*source.changed, *changes), tables=tables)
        try:
            content, source = inline_files(apply_changes(content, changes), source)
            self._given = _validate_with_functions(content)
            self._keys = resolve(self._given)
            self._problem = build_problem(self._keys)
            check_workload(self._keys, self._problem)
        except BadValueError as error:
            raise source.error(error.path, str(error)) from error.__cause__
        self._source = source
        vars(self).update(vars(self._keys))
        return self

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a Scenario cannot change; use with_changes({{{name!r}: ...}})")
        super().__setattr__(name, value)

    def with_changes(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with other values, such as {"crowd.0.density": 0.5}. None restores a default."""
        return self._with({parse_key(key): value for key, value in changes.items()})

    def _with(self, changes: Mapping[KeyPath, Any]) -> "Scenario":
        return Scenario.__new__(Scenario)._build(self._given, changes, self._source)

    def to_dict(self) -> dict[str, Any]:
        """Every key, with defaults filled in and tables in place of files."""
        content = self._keys.model_dump(mode="json", exclude_none=True, exclude={"vary"})
        content["vary"] = {
            key: spec if isinstance(spec, str) else number_or_same(spec)
            for key, spec in self.vary.items()
        }
        return content

    def to_yaml(self) -> str:
        """A scenario file that repeats this scenario exactly."""
        return yaml.dump(
            self.to_dict(),
            Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper),
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
            width=100,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {self.turning_curve.mode}, {self.numerics.method}>"


def _validate_with_functions(content: dict[str, Any]) -> schema.ScenarioKeys:
    content, functions = take_functions(content)
    keys = validate(content)
    samples = {}
    for path, function in functions.items():
        speed = keys.corridor.sections[int(path[2])].speed if len(path) > 1 else None
        jam_density = resolve_speed(speed or keys.speed, keys.units).jam_density or 1.0
        samples[(*path, "values")] = sample(function, jam_density, path)
    return validate(apply_changes(content, samples)) if functions else keys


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
    if content.get("name") is None:
        content["name"] = file.stem
    source = Source(file, file.parent, lines, warnings=tuple(warnings))
    paths = {parse_key(key): value for key, value in (changes or {}).items()}
    return Scenario.__new__(Scenario)._build(content, paths, source)


def as_scenario(scenario: Scenario | str | os.PathLike[str]) -> Scenario:
    if isinstance(scenario, Scenario):
        return scenario
    if isinstance(scenario, str | os.PathLike):
        return load_scenario(scenario)
    raise ScenarioError(f"expected a Scenario or a file name, not {shown(scenario)}")

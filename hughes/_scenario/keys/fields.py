"""The kinds of value that keys hold, and the base of every group of keys.

A key is described once, by the type of its field: what it measures, and which values are plausible.
Its group says which keys exclude each other, and what kind of table it reads. `descriptions.py`
collects all that for the rest of the package.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, get_args

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from hughes._errors import BadValueError, shown, suggest
from hughes._readers import limits, tables
from hughes._readers.point_table import PointTable
from hughes._readers.values import (
    as_list,
    key_name,
    part_name,
    to_choice,
    to_flag,
    to_number,
    to_text,
    to_whole_number,
)


@dataclass(frozen=True)
class Sizes:
    """The values of a key that are believable, in SI."""

    plausible: tuple[float, float]  # a value outside gets a warning
    usual: tuple[float, float]
    slips: tuple[str, ...]  # the units that an implausible value may be in


@dataclass(frozen=True)
class Measures:
    """Marks a field with its quantity, which is a field of `UnitNames`."""

    quantity: str
    sizes: Sizes | None = None


@dataclass(frozen=True)
class Columns:
    """Marks a table with the quantities of its first column and of its others."""

    first: str
    others: str


def choice(literal: Any) -> BeforeValidator:
    return BeforeValidator(partial(to_choice, choices=get_args(literal)))


def _as_list(value: Any, example: str, length: int | None = None) -> Any:
    value = list(value) if isinstance(value, range) else as_list(value)
    if not isinstance(value, list | tuple) or length not in (None, len(value)):
        hint = " (with decimal points, not commas)" if length and isinstance(value, list) else ""
        raise ValueError(f"must be a list like {example}{hint}, not {shown(value)}")
    return value


def list_like(example: str, length: int | None = None) -> BeforeValidator:
    return BeforeValidator(partial(_as_list, example=example, length=length))


def _forward(span: tuple[float, float]) -> tuple[float, float]:
    start, end = span
    if start > end:
        raise ValueError(f"is reversed; write [{end:g}, {start:g}]")
    if end - start < limits.SMALLEST_SIZE * max(abs(start), abs(end), 1.0):
        raise ValueError("has no length, or too little for its distance from 0; widen it")
    return span


number, whole = BeforeValidator(to_number), BeforeValidator(to_whole_number)
Number = Annotated[float, number]
NonNegative = Annotated[float, Field(ge=0), number]
Positive = Annotated[float, Field(ge=limits.SMALLEST_SIZE), number]

SMALL_UNITS = ("cm", "mm", "in")
SPEEDS = Measures(
    "speed", Sizes((0.15, 3), (0.5, 2), ("km/h", "ft/s", "m/min", "cm/s", "mm/s", "km/min"))
)
DELAYS = Measures("time", Sizes((0, 3600), (5, 1800), ("ms",)))
Coordinate = Annotated[Number, Measures("length")]
Length = Annotated[Positive, Measures("length")]
Width = Annotated[Positive, Measures("length", Sizes((0.3, 60), (0.5, 12), ("cm", "mm", "km")))]
DoorWidth = Annotated[Positive, Measures("length", Sizes((0.3, 15), (0.5, 4), SMALL_UNITS))]
Time = Annotated[NonNegative, Measures("time")]
TimeShift = Annotated[Number, Measures("time")]
Density = Annotated[NonNegative, Measures("density")]
People = Annotated[NonNegative, Measures("people")]
Capacity = Annotated[Positive, Measures("flow")]
Span = Annotated[tuple[Coordinate, Coordinate], list_like("[0, 60]", 2), AfterValidator(_forward)]
_Pairs = Annotated[
    tuple[Annotated[tuple[Number, Number], list_like("[0, 0.5]", 2)], ...],
    Field(min_length=1, max_length=limits.POINTS),
    list_like("[[0, 0.5], [1, 0.2]]"),
]


def _as_table(value: Any, validate: ValidatorFunctionWrapHandler) -> PointTable:
    if isinstance(value, PointTable) and np.abs(value.array).max() <= limits.LARGEST_NUMBER:
        return value
    return PointTable(validate(value))


_Stored = Annotated[_Pairs, WrapValidator(_as_table), PlainSerializer(PointTable.tolist)]
if TYPE_CHECKING:
    Points = PointTable
else:
    Points = _Stored


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | PointTable) or getattr(value, "ndim", 0) > 0


Text = Annotated[str, BeforeValidator(to_text)]
Name = Annotated[str, BeforeValidator(part_name)]
Flag = Annotated[bool, BeforeValidator(to_flag)]


class Keys(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    #: Groups of keys that say the same thing in different ways, so only one group may appear.
    rivals: ClassVar[tuple[tuple[str, ...], ...]] = ()
    #: Keys that only some laws take.
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, content: Any) -> Any:
        if isinstance(content, cls):
            return content
        keys = cls.model_fields
        content = cls._spelt_out(content)
        if not isinstance(content, Mapping):
            raise ValueError(
                f"must hold keys ({', '.join(keys)}), each followed by a colon and a space, "
                f"not {shown(content)}"
            )
        given = {
            key: value for key, value in cls._checked_keys(content).items() if value is not None
        }
        ways = [key for group in cls.rivals for key in [k for k in group if k in given][:1]]
        if len(ways) > 1:
            raise BadValueError(f"cannot go with {ways[0]}; keep only one of them", ways[1])
        return given

    @classmethod
    def excluded_by(cls, key: str) -> list[str]:
        """Return the keys that cannot go with this one."""
        if not any(key in group for group in cls.rivals):
            return []
        return [other for group in cls.rivals if key not in group for other in group]

    @classmethod
    def _spelt_out(cls, content: Any) -> Any:
        """Return the long form of content that may be written in a short one."""
        return (
            {"law": content} if isinstance(content, str) and "law" in cls.model_fields else content
        )

    @classmethod
    def _checked_keys(cls, content: Mapping[Any, Any]) -> Mapping[str, Any]:
        for key in content:
            if key not in cls.model_fields:
                hint = suggest(str(key), cls.model_fields)
                fix = "put a space after the colon" if ":" in str(key) else hint
                raise BadValueError(f"unknown key; {fix}", str(key)[:60])
        return content


class TabledKeys(Keys):
    """Keys that may come from a table. Once it is read, `points` replaces `file` and `columns`."""

    #: The kind of table that `file` holds. Smoke has None, as its sensors have their own reader.
    table: ClassVar[tables.Kind | None] = None

    file: Text | None = Field(default=None, description="A CSV file, relative to the scenario.")
    columns: dict[str, str | int | list[str | int]] | None = Field(
        default=None, description="Which column is which, by name or by number from 1."
    )


def keys_in(annotation: Any) -> type[Keys] | None:
    """The section that a field holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Keys):
        return annotation
    return next(filter(None, map(keys_in, get_args(annotation))), None)


def either(is_first: Any, first: Any, second: Any) -> WrapValidator:
    """Choose a union's member beforehand, so that an error speaks of that one alone."""
    one, other = TypeAdapter(first), TypeAdapter(second)

    def validate(value: Any, _: ValidatorFunctionWrapHandler) -> Any:
        return (one if is_first(value) else other).validate_python(value)

    return WrapValidator(validate)


def by_checked_names(
    content: Mapping[Any, Any], most: int, what: str, name_of: Callable[[Any], str] = part_name
) -> dict[str, Any]:
    """Names that differ only in case, spaces and hyphens would be one in a dotted key."""
    if len(content) > most:
        raise ValueError(f"has more than the limit of {most:,} {what}; use fewer")
    named: dict[str, Any] = {}
    taken: dict[str, str] = {}
    for key, value in content.items():
        try:
            name = name_of(key)
        except ValueError as error:
            raise BadValueError(str(error), str(key)[:60]) from None
        if (twin := taken.get(key_name(name))) is not None:
            raise BadValueError(f"collides with {shown(twin)}; rename one of them", name)
        taken[key_name(name)], named[name] = name, value
    return named

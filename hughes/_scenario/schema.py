"""The keys of a scenario, and what each may hold. None is a default that `resolve` fills in."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from hughes._errors import BadValueError, shown, suggest
from hughes._model.parabolas import SAMPLES
from hughes._model.problem import DOOR_MARGINS
from hughes._scenario import limits
from hughes._scenario.values import (
    to_choice,
    to_flag,
    to_name,
    to_number,
    to_plain_data,
    to_text,
    to_whole_number,
)

FORMAT = 1


def _choice(literal: Any) -> BeforeValidator:
    return BeforeValidator(partial(to_choice, choices=get_args(literal)))


def _as_list(value: Any, example: str, length: int | None = None) -> Any:
    if hasattr(value, "tolist") or isinstance(value, range):
        value = list(value) if isinstance(value, range) else value.tolist()
    if not isinstance(value, list | tuple) or length not in (None, len(value)):
        hint = " (with decimal points, not commas)" if length and isinstance(value, list) else ""
        raise ValueError(f"must be a list like {example}{hint}, not {shown(value)}")
    return value


def _list_like(example: str, length: int | None = None) -> BeforeValidator:
    return BeforeValidator(partial(_as_list, example=example, length=length))


def _forward(span: tuple[float, float]) -> tuple[float, float]:
    start, end = span
    if start > end:
        raise ValueError(f"is reversed; write [{end:g}, {start:g}]")
    if end - start < limits.SMALLEST_SIZE * max(abs(start), abs(end), 1.0):
        raise ValueError("has no length, or too little for its distance from 0; widen it")
    return span


_number, _whole = BeforeValidator(to_number), BeforeValidator(to_whole_number)
Number = Annotated[float, _number]
NonNegative = Annotated[float, Field(ge=0), _number]
Positive = Annotated[float, Field(ge=limits.SMALLEST_SIZE), _number]
Span = Annotated[tuple[Number, Number], _list_like("[0, 60]", 2), AfterValidator(_forward)]
Points = Annotated[
    tuple[Annotated[tuple[Number, Number], _list_like("[0, 0.5]", 2)], ...],
    Field(min_length=1, max_length=limits.POINTS),
    _list_like("[[0, 0.5], [1, 0.2]]"),
]
_sample_count = Field(min_length=len(SAMPLES), max_length=len(SAMPLES))
Text = Annotated[str, BeforeValidator(to_text)]

Units = Literal["dimensionless", "si"]
SpeedLawName = Literal["greenshields", "weidmann", "sfpe", "measured", "custom"]
CostLawName = Literal["inverse-speed", "affine", "constant", "high-density", "custom"]
Mode = Literal["prescribed", "self-consistent"]
MethodName = Literal["godunov", "front-tracking"]
MeshName = Literal["moving", "fixed"]


class Section(BaseModel):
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
        if isinstance(content, str) and "law" in keys:
            content = {"law": content}
        if not isinstance(content, Mapping):
            raise ValueError(
                f"must hold keys ({', '.join(keys)}), each followed by a colon and a space, "
                f"not {shown(content)}"
            )
        for key in content:
            if key not in keys:
                fix = "put a space after the colon" if ":" in str(key) else suggest(str(key), keys)
                raise BadValueError(f"unknown key; {fix}", str(key)[:60])
        given = {key: value for key, value in content.items() if value is not None}
        ways = [key for group in cls.rivals for key in [k for k in group if k in given][:1]]
        if len(ways) > 1:
            raise BadValueError(f"cannot go with {ways[0]}; keep only one of them", ways[1])
        return given


class Corridor(Section):
    span: Span = Field(default=(-1.0, 1.0), description="Positions of the left and the right exit.")
    width: Positive = Field(default=1.0, description="Width of the corridor.")


class Speed(Section):
    rivals = (("file",), ("points",))
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {
        "free_speed": ("greenshields", "weidmann", "sfpe"),
        "gamma": ("weidmann",),
        "file": ("measured",),
        "points": ("measured",),
        "values": ("custom",),
    }
    law: Annotated[SpeedLawName, _choice(SpeedLawName)] | None = Field(
        default=None, description="Default: greenshields, or weidmann in SI units."
    )
    free_speed: Positive | None = Field(default=None, description="Speed in an empty corridor.")
    jam_density: Positive | None = Field(default=None, description="Density at which nobody moves.")
    gamma: Positive | None = Field(
        default=None, description="Weidmann's shape constant, a density."
    )
    file: Text | None = Field(default=None, description="CSV with the columns density and speed.")
    points: Points | None = Field(default=None, description="Measured [density, speed] pairs.")
    values: Annotated[tuple[Number, ...], _sample_count] | None = Field(
        default=None,
        description="A Python function's speeds, evenly spaced from 0 to the jam density.",
    )


class Group(Section):
    rivals = (("density",), ("people",), ("file",), ("points",))
    span: Span | None = Field(default=None, description="Where the group stands.")
    density: NonNegative | None = Field(default=None, description="Its density.")
    people: NonNegative | None = Field(default=None, description="Its head count.")
    file: Text | None = Field(default=None, description="CSV with the columns x and density.")
    points: Points | None = Field(default=None, description="[x, density] pairs, joined by lines.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.points is not None or self.file is not None:
            if self.span is not None:
                raise BadValueError("a table has its own x values; remove span", "span")
        elif self.density is None and self.people is None:
            raise ValueError("needs a density, a number of people or a file; add one")
        elif self.span is None:
            raise BadValueError("is missing; say where the group stands, like [0, 1]", "span")
        return self


class Exit(Section):
    rivals = (("capacity",), ("door_width",))
    capacity: Positive | None = Field(default=None, description="Most people per unit of time.")
    door_width: Annotated[float, Field(gt=DOOR_MARGINS), _number] | None = Field(
        default=None,
        description="Clear width in metres, which gives the capacity by the SFPE rule.",
    )
    closes_at: NonNegative | None = Field(
        default=None, description="Time from which nobody passes."
    )


class Exits(Section):
    left: Exit = Exit()
    right: Exit = Exit()


class Cost(Section):
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {
        "slope": ("affine",),
        "values": ("custom",),
    }
    law: Annotated[CostLawName, _choice(CostLawName)] | None = Field(
        default=None, description="Default: inverse-speed, or affine if a slope is given."
    )
    slope: NonNegative | None = Field(default=None, description="Of the affine cost. Default: 1.")
    values: Annotated[tuple[Number | None, ...], _sample_count] | None = Field(
        default=None,
        description="A Python function's costs, evenly spaced from 0 to the jam density.",
    )


class Slope(Section):
    until: Positive = Field(description="Time at which this stretch ends.")
    slope: Number = Field(description="Speed of xi, positive to the right.")


class TurningCurve(Section):
    rivals = (("start", "slopes"), ("file",), ("points",))
    mode: Annotated[Mode, _choice(Mode)] | None = Field(
        default=None, description="Default: prescribed if a curve is given, else self-consistent."
    )
    start: Number | None = Field(default=None, description="xi at time 0. Alone, a fixed split.")
    slopes: Annotated[tuple[Slope, ...], _list_like("[{until: 10, slope: 0.4}]")] | None = Field(
        default=None, description="Stretches of constant speed."
    )
    points: Points | None = Field(default=None, description="[t, xi] pairs, joined by lines.")
    file: Text | None = Field(default=None, description="CSV with the columns t and xi.")
    reaction_time: NonNegative = Field(
        default=0.0, description="How long a self-consistent crowd takes to follow the balance."
    )


class Time(Section):
    end: NonNegative | None = Field(default=None, description="Latest time. Default: until empty.")
    snapshots: Annotated[
        tuple[NonNegative, ...], Field(max_length=limits.SNAPSHOTS), _list_like("[0, 20, 40]")
    ] = Field(default=(0.0,), description="Times at which the profile is saved, besides the last.")
    empty_fraction: Annotated[float, Field(ge=1e-12, lt=1), _number] = Field(
        default=1e-4, description="The corridor is evacuated when this share of the crowd remains."
    )


class Numerics(Section):
    method: Annotated[MethodName, _choice(MethodName)] = Field(
        default="godunov", description="The paper's grid, or front tracking, which has none."
    )
    cells: Annotated[int, Field(ge=limits.FEWEST_CELLS, le=limits.CELLS), _whole] = Field(
        default=2048, description="Cells along the corridor."
    )
    cfl: Annotated[float, Field(gt=0, le=0.5), _number] = Field(
        default=0.45, description="Courant number."
    )
    order: Annotated[int, Field(ge=1, le=2), _whole] | None = Field(
        default=None, description="Default: 1, which is the paper's, or 2 in SI units."
    )
    mesh: Annotated[MeshName, _choice(MeshName)] = Field(
        default="moving", description="Does it follow xi?"
    )
    levels: Annotated[int, Field(ge=limits.FEWEST_LEVELS, le=limits.LEVELS), _whole] = Field(
        default=limits.DEFAULT_LEVELS, description="Steps of density in front tracking."
    )
    check: Annotated[bool, BeforeValidator(to_flag)] = Field(
        default=True, description="Estimate the error of the evacuation time?"
    )


class ScenarioKeys(Section):
    model_config = ConfigDict(title="hughes scenario")

    format: Annotated[int, Field(ge=1, le=FORMAT), _whole] = Field(
        default=FORMAT, description="Version."
    )
    name: Annotated[str, BeforeValidator(to_name)] = Field(
        default="scenario", description="Default: the file's stem."
    )
    description: Text = Field(default="", description="Free text.")
    units: Annotated[Units, _choice(Units)] = Field(
        default="dimensionless", description="si means m, s, persons/m2 and persons/s."
    )
    corridor: Corridor = Corridor()
    speed: Speed = Speed()
    crowd: Annotated[
        tuple[Group, ...],
        Field(max_length=limits.GROUPS),
        _list_like("[{span: [0, 1], density: 0.5}]"),
    ] = Field(description="Groups of people, which add up where they overlap.")
    exits: Exits = Exits()
    cost: Cost = Cost()
    turning_curve: TurningCurve = TurningCurve()
    time: Time = Time()
    numerics: Numerics = Numerics()
    vary: Annotated[dict[str, Any], BeforeValidator(to_plain_data)] = Field(
        default={}, description="KEY: SPEC, for sweep and optimize."
    )


def section_in(annotation: Any) -> type[Section] | None:
    """The section that a field holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)

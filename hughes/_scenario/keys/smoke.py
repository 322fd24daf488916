"""The keys of smoke, and of the named walkers in it."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    Field,
    PlainSerializer,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from hughes._readers import limits
from hughes._readers.point_table import Readings
from hughes._scenario.keys.facility import PlaceName
from hughes._scenario.keys.fields import (
    Columns,
    Coordinate,
    Keys,
    Measures,
    Name,
    NonNegative,
    Number,
    Span,
    TabledKeys,
    Time,
    TimeShift,
    choice,
    either,
    is_list,
    list_like,
    number,
)

SmokeLawName = Literal["fds-evac", "fridolf"]

_Rows = Annotated[
    tuple[Annotated[tuple[Number, ...], Field(min_length=2), list_like("[60, 3]")], ...],
    Field(min_length=1, max_length=limits.POINTS),
    list_like("[[60, 0], [120, 3]]"),
]
_ROWS, _LEVEL = TypeAdapter[Any](_Rows), TypeAdapter[Any](NonNegative)


def _as_readings(value: Any, _: ValidatorFunctionWrapHandler) -> Readings:
    if isinstance(value, str) and "\n" in value:
        return Readings.from_text(value)
    return value if isinstance(value, Readings) else Readings(_ROWS.validate_python(value))


def _as_quantity(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    is_table = isinstance(value, Readings) or is_list(value) or "\n" in str(value)
    return _as_readings(value, handler) if is_table else _LEVEL.validate_python(value)


_as_saved = PlainSerializer(lambda value: value.saved() if isinstance(value, Readings) else value)
if TYPE_CHECKING:
    _OverTime = Readings
    _Quantity = float | Readings
else:
    _OverTime = Annotated[_Rows | str, WrapValidator(_as_readings), _as_saved]
    _Quantity = Annotated[NonNegative | _Rows | str, WrapValidator(_as_quantity), _as_saved]

_Names = Annotated[
    tuple[Name, ...], Field(min_length=1, max_length=limits.CORRIDORS), list_like("[hall, stair]")
]
CorridorNames = Annotated[_Names | Name, either(is_list, _Names, Name)]
_Sensors = Annotated[
    tuple[Coordinate, ...], Field(min_length=1, max_length=limits.ZONES), list_like("[25, 75, 125]")
]


_Extinction = Annotated[_Quantity, Measures("extinction"), Columns("time", "extinction")]
_Visibility = Annotated[_Quantity, Measures("length"), Columns("time", "length")]
_TraceGas = Annotated[_Quantity, Measures("trace_gas"), Columns("time", "trace_gas")]
_Gas = Annotated[_Quantity, Measures("gas"), Columns("time", "gas")]


class ZoneKeys(TabledKeys):
    """A quantity is a number, or rows of a time and then a value for each sensor."""

    rivals = (("extinction",), ("points",), ("visibility",), ("optical_density",))

    corridor: CorridorNames | None = Field(default=None, description="In a network. Or a list.")
    span: Span | None = Field(default=None, description="Default: the whole corridor.")
    at: _Sensors | None = Field(
        default=None, description="Sensors, each of which holds for the part nearest to it."
    )
    extinction: _Extinction | None = Field(default=None, description="K, in 1/m.")
    points: Annotated[_OverTime, Measures("extinction"), Columns("time", "extinction")] | None = (
        Field(default=None, description="[t, extinction] pairs.")
    )
    optical_density: _Extinction | None = Field(default=None, description="K / ln 10, in 1/m.")
    visibility: _Visibility | None = Field(default=None, description="3 / K, in m. 30 is clear.")
    co: _TraceGas | None = Field(default=None, description="Carbon monoxide, in ppm.")
    co2: _Gas | None = Field(default=None, description="Carbon dioxide, in per cent.")
    o2: _Gas | None = Field(default=None, description="Oxygen, in per cent.")
    until: TimeShift | None = Field(
        default=None, description="The end of its data, after which a run warns. A file sets it."
    )


class SmokeKeys(Keys):
    law: Annotated[SmokeLawName, choice(SmokeLawName)] = Field(
        description="How smoke slows people. The two differ twofold."
    )
    zones: Annotated[
        tuple[ZoneKeys, ...],
        Field(max_length=limits.ZONES),
        list_like("[{span: [200, 300], extinction: 3}]"),
    ] = Field(description="They do not overlap. Elsewhere the air is clear.")
    shift: TimeShift = Field(default=0.0, description="Added to all of the smoke's times.")
    scale: Annotated[float, Field(ge=0, le=1000), number] = Field(
        default=1.0, description="Multiplies the smoke, the gases and the lack of oxygen."
    )


def _is_place(value: Any) -> bool:
    return isinstance(value, PlaceName)


class WalkerKeys(Keys):
    name: Name | None = Field(default=None, description="Default: walker-1, walker-2 and so on.")
    corridor: Name | None = Field(default=None, description="In a network, unless `at` is a place.")
    at: Annotated[Coordinate | Name, either(_is_place, Name, Number)] = Field(
        description="Where they start: a position, or a network's place."
    )
    free_speed: (
        Annotated[float, Field(ge=limits.SLOWEST_WALKER), number, Measures("speed")] | None
    ) = Field(default=None, description="Default: the crowd's.")
    delay: Time = Field(default=0.0, description="When they set off.")

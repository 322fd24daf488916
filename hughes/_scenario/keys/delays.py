"""The keys of a delay, after which people are ready to set off."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from hughes._readers import tables
from hughes._scenario.keys.fields import (
    DELAYS,
    Columns,
    Measures,
    NonNegative,
    Points,
    Positive,
    TabledKeys,
    Time,
    choice,
    either,
    number,
)

DelayLawName = Literal["uniform", "normal", "triangular", "lognormal", "table"]


class DelayKeys(TabledKeys):
    rivals = (("file",), ("points",), ("mu",), ("median",), ("mean",))
    table = tables.COUNTS
    laws_taking: ClassVar[dict[str, tuple[str, ...]]] = {
        "min": ("uniform", "normal", "triangular", "lognormal"),
        "max": ("uniform", "normal", "triangular", "lognormal"),
        "mode": ("triangular",),
        "mean": ("normal", "lognormal"),
        "sd": ("normal", "lognormal"),
        "median": ("lognormal",),
        "mu": ("lognormal",),
        "sigma": ("lognormal",),
        "file": ("table",),
        "points": ("table",),
    }
    law: Annotated[DelayLawName, choice(DelayLawName)] | None = Field(
        default=None, description="Default: the one that takes the keys given."
    )
    min: Time | None = Field(default=None, description="The earliest time. Default: 0.")
    max: Annotated[NonNegative, DELAYS] | None = Field(default=None, description="The latest time.")
    mode: Time | None = Field(default=None, description="The likeliest time.")
    mean: Annotated[Positive, DELAYS] | None = Field(
        default=None, description="The mean time, before any cut."
    )
    sd: Annotated[Positive, Measures("time")] | None = Field(
        default=None, description="The times' standard deviation."
    )
    median: Annotated[Positive, DELAYS] | None = Field(
        default=None, description="The median time, before any cut."
    )
    mu: Annotated[float, Field(ge=-25, le=25), number] | None = Field(
        default=None, description="Mean of the logarithm of the time after min."
    )
    sigma: Annotated[float, Field(ge=1e-6, le=10), number] | None = Field(
        default=None, description="Standard deviation of that logarithm."
    )
    points: Annotated[Points, Columns("time", "people")] | None = Field(
        default=None, description="[t, cumulative count] pairs."
    )


def _is_law(value: Any) -> bool:
    is_word = isinstance(value, str) and value.strip()[:1].isalpha()
    return is_word or isinstance(value, Mapping | DelayKeys)


AnyDelay = Annotated[DelayKeys | NonNegative, either(_is_law, DelayKeys, NonNegative), DELAYS]

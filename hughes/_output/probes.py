"""Reading a run's profiles at the positions that a user asks for."""

from typing import Any

import numpy as np

from hughes._analysis.run import Profile
from hughes._arrays import FloatArray
from hughes._errors import ScenarioError
from hughes._model.floor.fields import FloorProfile, sample
from hughes._scenario.interface import floor_of, shown_axis
from hughes._scenario.scenario import Scenario

#: The field that is the integral of the density up to a position.
CUMULATIVE = "cumulative density"


class AxisReader:
    """`numbers` has an entry for each position, by which `read` is asked for some of them."""

    def __init__(self, scenario: Scenario, x: Any, corridor: str | None) -> None:
        self.x, self.span = finite_numbers(x, "x"), shown_axis(scenario).span_of(corridor)
        self.numbers = np.arange(self.x.size).reshape(self.x.shape)

    def read(self, profile: Profile, field: str, numbers: Any) -> FloatArray:
        if field not in ("density", CUMULATIVE):
            raise ScenarioError(f"only a floor has a {field}; along a corridor, use `curves`")
        (_, edges, density), x = profile, self.x.ravel()[numbers]
        if self.span is not None:
            first, last = edges.searchsorted(self.span)
            edges, density = edges[first : last + 1], density[first:last]
            x = self.span[0] + x.round(9)
        if field == CUMULATIVE:
            integral = np.append(0.0, np.cumsum(np.diff(edges) * density))
            return np.asarray(np.interp(x, edges, integral))
        inside = density[edges[1:-1].searchsorted(x, side="right")]
        return np.where((x < edges[0]) | (x > edges[-1]), 0.0, inside)


class FloorReader:
    def __init__(self, scenario: Scenario, x: Any, corridor: str | None) -> None:
        x = getattr(x, "__geo_interface__", {}).get("coordinates", x)
        points, self.origin = finite_numbers(x, "a point"), floor_of(scenario).origin
        if points.shape[-1:] != (2,) or corridor is not None:
            raise ScenarioError("on a floor, give a point and a time, like ((4, 2.5), 30)")
        self.points = points.reshape(-1, 2) - self.origin
        self.numbers = np.arange(len(self.points)).reshape(points.shape[:-1])

    def read(self, profile: FloorProfile, field: str, numbers: Any) -> FloatArray:
        return sample(
            profile._replace(points=profile.points - self.origin), field, self.points[numbers]
        )


def finite_numbers(values: Any, name: str) -> FloatArray:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not np.isfinite(numbers).all():
        raise ScenarioError(f"{name} must be a finite number, or an array of them")
    return numbers

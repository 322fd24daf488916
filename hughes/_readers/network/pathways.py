"""The length and the rise of a GTFS pathway, from whatever the feed says of it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from hughes._errors import BadValueError
from hughes._model import speed_laws
from hughes._readers.network.found import Found
from hughes._readers.source import BY_DEFAULT, IN_THE_FILE

SHORTEST = 0.1  # m; a feed may give a gate the length 0

_ESCALATOR_SLOPE = math.radians(30)
_ESCALATOR_RISER = 0.2  # m, unless a default gives one


class Drawn(NamedTuple):
    distance: float  # between its stops on the plan, or 0 if they have no positions
    climb: float  # of which only the sign is known


class PathwaySizes(NamedTuple):
    found: Found
    spot: str
    given: Mapping[str, Any]  # by the feed
    defaults: Mapping[str, Any]  # for its mode
    keys: Mapping[str, Any]  # that it has as a corridor
    mode: str

    def measure(self, drawn: Drawn, walking_speed: float) -> tuple[float, float, str]:
        """Return the length along the slope, the rise, and where the length came from."""
        keys, steps = self.keys, self.given.get("stair_count", 0)
        slope = math.atan2(keys["riser"], keys["tread"]) if "riser" in keys else 0.0
        slope = _ESCALATOR_SLOPE if self.mode == "escalator" else slope
        if steps and slope:
            return self._by_steps(steps, slope)
        if steps:
            self.found.doubt(
                "has steps on pathways that are no stairs ({}), which are walked like level "
                "ground; make their pathway_mode 2",
                self.spot,
            )
        length, source = self._without_steps(drawn, slope, walking_speed)
        if "riser" in keys:  # a stopped escalator may be no steeper than its steps
            slope = min(slope, math.atan2(keys["riser"], keys["tread"]))
        rise = math.copysign(length * math.sin(slope), drawn.climb) if drawn.climb else 0.0
        return length, rise + 0.0, source

    def _by_steps(self, steps: float, slope: float) -> tuple[float, float, str]:
        sizes, length = {**self.defaults, **self.keys}, self.given.get("length")
        riser = sizes.get("riser", _ESCALATOR_RISER)
        rise, run = steps * riser, steps * sizes.get("tread", riser / math.tan(slope))
        if length and "escalator" in self.keys:
            return length / math.cos(slope), rise, IN_THE_FILE
        return math.hypot(length or run, rise), rise, IN_THE_FILE if length else "stair_count"

    def _without_steps(self, drawn: Drawn, slope: float, speed: float) -> tuple[float, str]:
        """A feed's length is horizontal, and so is the distance between its stops."""
        given, keys, found = self.given, self.keys, self.found
        if "length" in given:
            return given["length"] / math.cos(slope), IN_THE_FILE
        if time := given.get("traversal_time"):
            if "escalator" in keys:
                return time * keys["escalator"]["speed"], "traversal_time"
            found.doubt(
                "has pathways with a time but no length ({}), which is taken as what one walks in "
                "that time; add their length",
                self.spot,
            )
            if "riser" in keys:
                speed = speed_laws.stairs(keys["riser"], keys["tread"]).free_speed
            return time * speed, "traversal_time"
        if drawn.distance > SHORTEST:
            found.doubt(
                "has pathways with no length ({}), which are taken to be straight; add it, or give "
                "it under corridors",
                self.spot,
            )
            return drawn.distance / math.cos(slope), "positions"
        if "length" in keys:
            return keys["length"], BY_DEFAULT
        fault = f"is missing, as {found.origin} has no length in {self.spot}; add it"
        raise BadValueError(fault, "defaults", "length")

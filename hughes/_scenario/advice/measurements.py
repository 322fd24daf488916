"""Speed laws that were fitted to measurements: how well they fit, and where they are a guess."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._errors import KeyPath, dotted
from hughes._model.speed_laws import SpeedLaw
from hughes._scenario.building.measured_speeds import Sifted, sift
from hughes._scenario.building.problem import Built
from hughes._scenario.patterns import found
from hughes._scenario.reading.source import Source

_POOR_FIT = 0.1  # of the free speed
_BEYOND_DATA = 1.05


class MeasuredLaw(NamedTuple):
    path: KeyPath
    law: SpeedLaw
    rows: Sifted
    gaps: int

    def errors(self) -> FloatArray:
        return self.law.speed(self.rows.density) - self.rows.speed

    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors() ** 2)))

    def fit(self) -> dict[str, float]:
        return {
            "rms_error": self.rms_error(),
            "max_error": float(np.abs(self.errors()).max()),
            "free_speed": self.law.free_speed,
            "max_flow": self.law.max_flow,
            "rows": len(self.rows.speed),
            "dropped_rows": self.gaps + sum(self.rows[2:]),
        }

    def warnings(self, peak_density: float) -> Iterator[str]:
        name, (density, _, empty, negative, over_jam) = dotted(self.path), self.rows
        reasons = {
            "empty (density 0 and speed 0)": empty,
            "blank or NaN": self.gaps,
            "negative": negative,
            "above the jam density": over_jam,
        }
        if dropped := sum(reasons.values()):
            causes = ", ".join(f"{count} {reason}" for reason, count in reasons.items() if count)
            yield f"{name}: dropped {dropped} of {dropped + len(density)} measured rows: {causes}"
        if (error := self.rms_error()) > _POOR_FIT * self.law.free_speed:
            yield (
                f"the law fitted for {name} misses the measurements by {error:.3g} (root mean "
                "square); look at speed-law.png before you rely on it"
            )
        if peak_density > _BEYOND_DATA * density.max():
            yield (
                f"the density reaches {peak_density:.3g}, but {name} was measured only up to "
                f"{density.max():.3g}; beyond that the law is a guess, so add denser measurements "
                "or use law: weidmann"
            )
        if density.min() > 0.25 * self.law.jam_density:
            yield (
                f"{name} was measured only from the density {density.min():.3g} up, so the "
                "speed of the first walkers is a guess; add thinner measurements"
            )


def measured_laws(built: Built, source: Source) -> list[MeasuredLaw]:
    return [
        MeasuredLaw(path, law, sift(points, law.jam_density), source.gaps(path))
        for path, law in built.laws.items()
        for _, points in found(built.keys, (*path, "points"))
    ]

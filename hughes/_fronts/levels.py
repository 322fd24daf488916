"""How the number of density levels K discretises the flux, the first crowd and the delays."""

import math
from functools import lru_cache

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import parabolas
from hughes._model.flux import Flux
from hughes._model.piecewise import PiecewiseLinear, steps
from hughes._model.problem import Problem

_NEAR_JAM = 1 / 8  # from here on the levels close up, because the inverse-speed cost is steep
_NEAREST_TO_JAM = 1e-6
_ROOMS_IN_FULL = 8
_STRAIGHT = 1e-9  # change of slope


class _ByIdentity:
    def __init__(self, flux: Flux) -> None:
        self.flux = flux

    def __hash__(self) -> int:
        return id(self.flux)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.flux is self.flux


def levels_of(flux: Flux, count: int) -> FloatArray:
    """Return the corners of the polygonal flux, as rows of a density r and its flow.

    They are min(1, 8 (1 - r)) / count apart. Every kink of the flux is a corner, and a straight
    piece has none.
    """
    return _levels(_ByIdentity(flux), count)


@lru_cache(maxsize=64)
def _levels(key: _ByIdentity, count: int) -> FloatArray:
    flux = key.flux
    closing_up = np.arange(math.ceil(count * _NEAR_JAM * math.log(_NEAR_JAM / _NEAREST_TO_JAM)))
    regular = np.append(
        np.arange(0.0, (1 - _NEAR_JAM) * count - 0.01) / count,
        1 - _NEAR_JAM * np.exp(-closing_up / (count * _NEAR_JAM)),
    )
    knots, before, after = flux.pieces["end"][:-1], flux.wave_speeds[:-1], flux.wave_speeds[1:]
    kinks = before["constant"] - after["constant"] + knots * (before["linear"] - after["linear"])
    r = np.unique(np.concatenate((regular, knots[kinks > 0.1 / count], [flux.critical, 1.0])))
    r = r[np.append(True, np.diff(r) > 1e-13)]
    flows = parabolas.evaluate(flux.pieces, r)
    bends = -np.diff(np.diff(flows) / np.diff(r))
    is_bent = bends > _STRAIGHT + 1e-15 / np.minimum(np.diff(r)[:-1], np.diff(r)[1:])
    return np.column_stack((r, flows))[1:-1].compress(is_bent, axis=0)


def crowd_as_steps(problem: Problem, levels: int) -> PiecewiseLinear:
    """Approximate the first crowd by steps that hold the same people, with an edge at every
    point.
    """
    edges, first, last = problem.crowd_between_points
    if (first == last).all():
        return steps(edges, first)
    rises, widths = last - first, np.diff(edges)
    shares = widths / problem.length
    counts = levels * np.maximum(np.abs(rises) / problem.peak_density, shares)
    counts = np.minimum(counts, shares * levels**2 / 4)  # a very steep slope is as good as a jump
    counts = np.where(rises == 0, 1, np.ceil(counts)).astype(int)
    piece = np.repeat(np.arange(len(counts)), counts)
    starts = (np.arange(len(piece)) - (counts.cumsum() - counts)[piece]) / counts[piece]
    density = first[piece] + rises[piece] * (starts + 0.5 / counts[piece])
    return steps(np.append(edges[piece] + widths[piece] * starts, edges[-1]), density)


def delay_pieces(problem: Problem, levels: int) -> int:
    """Return the number of pieces of constant rate into which a smooth delay is split.

    Every piece sends waves past all the rooms downstream, so with many rooms each gets fewer.
    """
    share = min(max(_ROOMS_IN_FULL / max(len(problem.rooms), 1), 1 / 4), 1)
    return max(round(levels * share), 1)

"""Functions of density as a few parabolas: the one form that the engine evaluates.

Neighbouring cells nearly always fall on the same parabola, so any law vectorises, with no
exponential and no table look-up per cell.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hughes._arrays import FloatArray

#: Rows of constant + linear r + quadratic r^2, each valid from `start` to `end`.
Parabolas = NDArray[Any]
_ROW = np.dtype(
    (np.record, [(name, float) for name in ("start", "end", "constant", "linear", "quadratic")])
)

#: Shares of the jam density at which a function is sampled.
SAMPLES = np.linspace(0.0, 1.0, 2049)


def join(knots: FloatArray, values: FloatArray, bends: FloatArray) -> Parabolas:
    """Between each two knots a and b: their chord, plus bend (r - a) (b - r)."""
    starts, ends = knots[:-1], knots[1:]
    chords = np.diff(values) / np.diff(knots)
    pieces = np.zeros(len(bends), _ROW)
    pieces["constant"] = values[:-1] - chords * starts - bends * starts * ends
    pieces["linear"] = chords + bends * (starts + ends)
    pieces["quadratic"] = -bends
    pieces["start"], pieces["end"] = starts, ends
    # The outer pieces reach on, so that a rounding error cannot leave the table.
    pieces["start"][0], pieces["end"][-1] = -np.inf, np.inf
    return pieces


def evaluate(pieces: Parabolas, r: FloatArray) -> FloatArray:
    rows = pieces[np.searchsorted(pieces["end"], r)]
    return np.asarray(rows["constant"] + r * (rows["linear"] + r * rows["quadratic"]))


def derivative(pieces: Parabolas) -> Parabolas:
    slopes = pieces.copy()
    slopes["constant"], slopes["linear"] = pieces["linear"], 2 * pieces["quadratic"]
    slopes["quadratic"] = 0.0
    return slopes


def gentle_bends(knots: FloatArray, values: FloatArray) -> FloatArray:
    """Bends for `join` through every sample: the lesser of those at a piece's two ends.

    The error is of third order, and a kink does not spread to its neighbours.
    """
    at_knots = -np.diff(np.diff(values) / np.diff(knots)) / (knots[2:] - knots[:-2])
    before, after = np.append(at_knots[1], at_knots), np.append(at_knots, at_knots[-2])
    return np.where(before * after > 0, np.where(abs(before) < abs(after), before, after), 0.0)


def fit(values: FloatArray, tolerance: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Knots, values and bends for `join`: few pieces, within `tolerance` at every sample."""

    def bend_and_fits(start: int, end: int) -> tuple[float, bool]:
        if end - start == 1:
            return 0.0, True
        r, wanted = SAMPLES[start : end + 1], values[start : end + 1]
        above_chord = wanted - np.linspace(wanted[0], wanted[-1], len(r))
        arch = (r - r[0]) * (r[-1] - r)
        bend = above_chord[len(r) // 2] / arch[len(r) // 2]
        return bend, bool(np.all(np.abs(above_chord - bend * arch) <= tolerance[start : end + 1]))

    knots, bends = [0], []
    while knots[-1] < len(SAMPLES) - 1:
        fitting, failing = knots[-1] + 1, len(SAMPLES)
        while failing - fitting > 1:
            trial = (fitting + failing) // 2
            if bend_and_fits(knots[-1], trial)[1]:
                fitting = trial
            else:
                failing = trial
        bends.append(bend_and_fits(knots[-1], fitting)[0])
        knots.append(fitting)
    return SAMPLES[knots], values[knots], np.array(bends)

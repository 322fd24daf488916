"""A concave flux f(r) = r v(r), with r a share of the jam density and v(0) = 1."""

from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import parabolas
from hughes._model.parabolas import SAMPLES, Parabolas

#: How closely the parabolas follow a sampled speed, as a share of the free speed.
SPEED_TOLERANCE = 2e-5


class Flux(NamedTuple):
    pieces: Parabolas  # f
    wave_speeds: Parabolas  # f'
    critical: float  # the density of greatest flow
    max_flow: float
    max_wave_speed: float  # max |f'|
    is_greenshields: bool  # r (1 - r) has sweeps of its own


def concave_flux(knots: FloatArray, flows: FloatArray, bends: FloatArray) -> Flux:
    """Join concave `flows` by parabolas, flattening any that would make a convex corner."""
    widths = np.diff(knots)
    chords = np.diff(flows) / widths
    tilts = np.maximum(bends, 0.0) * widths  # slope at a piece's start, less its chord's
    rooms = np.maximum(-np.diff(chords), 0.0)
    for knot in np.flatnonzero(tilts[:-1] + tilts[1:] > rooms).tolist():
        room = rooms[knot]
        # Flattening the narrower piece changes the flux least.
        narrow, wide = sorted((knot, knot + 1), key=lambda piece: widths[piece])
        tilts[wide] = min(tilts[wide], room)
        tilts[narrow] = min(tilts[narrow], room - tilts[wide])
    pieces = parabolas.join(knots, flows, tilts / widths)

    curved = pieces[pieces["quadratic"] < 0]
    summits = np.clip(-curved["linear"] / (2 * curved["quadratic"]), 0.0, 1.0)
    candidates = np.concatenate((knots, summits))
    heights = parabolas.evaluate(pieces, candidates)
    return Flux(
        pieces=pieces,
        wave_speeds=parabolas.derivative(pieces),
        critical=float(candidates[heights.argmax()]),
        max_flow=float(heights.max()),
        max_wave_speed=float(max(chords[0] + tilts[0], tilts[-1] - chords[-1])),
        is_greenshields=len(pieces) == 1 and bool(tilts[0] == 1.0),
    )


def sampled_flux(speeds: FloatArray) -> Flux:
    """The flux of `speeds`, given at SAMPLES, which start at 1 and end at 0."""
    return concave_flux(*parabolas.fit(SAMPLES * speeds, SPEED_TOLERANCE * SAMPLES))


def fine_flux(knots: FloatArray, flows: FloatArray) -> Flux:
    """The flux through every one of many samples."""
    return concave_flux(knots, flows, parabolas.gentle_bends(knots, flows))


GREENSHIELDS = concave_flux(np.array([0.0, 1.0]), np.zeros(2), np.ones(1))

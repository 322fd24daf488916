"""Walking speed against density."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hughes._arrays import FloatArray
from hughes._model import parabolas
from hughes._model.flux import GREENSHIELDS, Flux, concave_flux, fine_flux, sampled_flux
from hughes._model.parabolas import SAMPLES

# Weidmann (1993), in m/s and persons/m2.
WEIDMANN_FREE_SPEED = 1.34
WEIDMANN_JAM_DENSITY = 5.4
WEIDMANN_GAMMA = 1.913

# SFPE hydraulic model on a level floor: v = 1.40 (1 - 0.266 max(rho, 0.54)).
SFPE_JAM_DENSITY = 1 / 0.266
_SFPE_KINK = 0.54 / SFPE_JAM_DENSITY
SFPE_FREE_SPEED = 1.40 * (1 - _SFPE_KINK)
# On stairs, 0.863 sqrt(tread / riser) takes the place of 1.40. It was fitted to these steps, in m.
STAIR_SIZES = {"riser": (0.165, 0.191), "tread": (0.254, 0.330)}
#: The speed up a stair, as a share of that down it (Fruin 1971, at second hand).
CLIMBING_FACTOR = 0.72

_SFPE_FLUX = concave_flux(
    knots=np.array([0.0, _SFPE_KINK, 1.0]),
    flows=np.array([0.0, _SFPE_KINK, 0.0]),
    bends=np.array([0.0, 1 / (1 - _SFPE_KINK)]),
)

_MOST_FITTED_KNOTS = 24
_FULLEST_STEPS = 0.7  # of an escalator's jam density
_SPARE_ON_STEPS = 1.02  # so that boarding limits the flow, and the steps do not


class SpeedLaw(NamedTuple):
    free_speed: float
    jam_density: float
    flux: Flux  # in few pieces, for the grid
    fine_flux: Flux  # good to 1e-7, for front tracking
    is_carried: bool = False  # people ride, so neither smoke nor their own pace slows them

    def speed(self, density: FloatArray) -> FloatArray:
        r = np.maximum(density / self.jam_density, 1e-100)
        return self.free_speed * np.maximum(parabolas.evaluate(self.flux.pieces, r), 0.0) / r

    @property
    def max_flow(self) -> float:
        """People per unit of time and of width."""
        return self.free_speed * self.jam_density * self.flux.max_flow


def greenshields(free_speed: float, jam_density: float) -> SpeedLaw:
    """v = free_speed (1 - rho / jam)."""
    return SpeedLaw(free_speed, jam_density, GREENSHIELDS, GREENSHIELDS)


def weidmann(free_speed: float, jam_density: float, gamma: float) -> SpeedLaw:
    """v = free_speed (1 - exp(-gamma (1 / rho - 1 / jam)))."""
    return SpeedLaw(free_speed, jam_density, *_weidmann_fluxes(round(gamma / jam_density, 14)))


@lru_cache(maxsize=32)
def _weidmann_fluxes(shape: float) -> tuple[Flux, Flux]:
    def speeds(r: FloatArray) -> FloatArray:
        return np.append(1.0, -np.expm1(-shape * (1 / r[1:] - 1)))

    # An extreme shape bends sharply near one end, so the knots crowd toward both.
    knots = 0.1 * SAMPLES + 0.9 * np.sin(np.pi / 2 * SAMPLES) ** 2
    return sampled_flux(speeds(SAMPLES)), fine_flux(knots, knots * speeds(knots))


def sfpe(free_speed: float, jam_density: float) -> SpeedLaw:
    """The free speed up to 14 % of the jam density, then a straight fall to 0."""
    return SpeedLaw(free_speed, jam_density, _SFPE_FLUX, _SFPE_FLUX)


def stairs(riser: float, tread: float, factor: float = 1.0) -> SpeedLaw:
    """Return SFPE's law along the slope, which is the same up and down, times a factor."""
    return sfpe(factor * 0.863 * (tread / riser) ** 0.5 * (1 - _SFPE_KINK), SFPE_JAM_DENSITY)


@lru_cache(maxsize=32)
def escalator(speed: float, density: float, jam_density: float) -> SpeedLaw:
    """People ride at one speed up to the `density` at which they board, and a little beyond.

    A denser crowd is a queue, whose flow falls in a straight line to 0 at the jam density.
    """
    jam = max(jam_density, density / _FULLEST_STEPS)
    kink = _SPARE_ON_STEPS * density / jam
    flux = concave_flux(np.array([0.0, kink, 1.0]), np.array([0.0, kink, 0.0]), np.zeros(2))
    return SpeedLaw(speed, jam, flux, flux, is_carried=True)


@lru_cache(maxsize=8)
def sampled(speeds: tuple[float, ...], jam_density: float) -> SpeedLaw:
    """A user's law, given at SAMPLES."""
    shares = np.array(speeds) / speeds[0]
    shares -= shares[-1]
    fine = fine_flux(SAMPLES, SAMPLES * shares)
    return SpeedLaw(speeds[0], jam_density, sampled_flux(shares), fine)


@lru_cache(maxsize=8)
def single_peaked(speeds: tuple[float, ...], jam_density: float) -> SpeedLaw:
    """A user's law for a floor, given at SAMPLES. Its flux need not be concave, nor end at 0."""
    flows = SAMPLES * np.maximum(speeds, 0.0) / speeds[0]
    bends, peak = np.zeros(len(flows) - 1), int(flows.argmax())
    bends[0] = (1 - flows[1] / SAMPLES[1]) / SAMPLES[1]  # so that v(0) is the free speed
    pieces = parabolas.join(SAMPLES, flows, bends)
    wave_speed = float(np.abs(np.diff(flows) / np.diff(SAMPLES)).max())
    flux = Flux(pieces, parabolas.derivative(pieces), SAMPLES[peak], flows[peak], wave_speed, False)
    return SpeedLaw(speeds[0], jam_density, flux, flux)


def broken_speed_assumption(speeds: FloatArray, jam_density: float, on_a_floor: bool) -> str | None:
    """Say which of the scheme's assumptions `speeds`, given at SAMPLES, fail first."""
    density = SAMPLES * jam_density
    if not speeds[0] > 0:
        return f"the speed must be positive in an empty corridor, but it is {speeds[0]:g}"
    shares = speeds / speeds[0]
    if np.any(negative := shares < -1e-6):
        return f"the speed must not be negative, but it is at {density[negative][0]:.4g}"
    if on_a_floor:
        changes = np.diff(SAMPLES * shares)
        again = np.maximum.accumulate(changes < -1e-12) & (changes > 1e-12)
        fault = "the flux, density times speed, must have a single maximum, but it rises again at"
        return f"{fault} {density[1:][again][0]:.4g}" if again.any() else None
    if np.any(rising := np.diff(shares) > 1e-12):
        return f"the speed must not increase with density, but does at {density[1:][rising][0]:.4g}"
    if shares[-1] > 1e-6:
        return (
            f"the speed must be zero at the jam density {jam_density:g}, but it is "
            f"{speeds[-1]:.4g}; set jam_density to where it reaches zero"
        )
    if np.any(convex := np.diff(SAMPLES * shares, 2) > 1e-12):
        return (
            "the flux, density times speed, must be concave, but it bends upward at "
            f"{density[1:-1][convex][0]:.4g}; law: measured fits a concave one"
        )
    return None


@lru_cache(maxsize=8)
def fitted(densities: bytes, speeds: bytes, jam_density: float) -> SpeedLaw:
    """The law of concave flux that is closest to measured speeds, by least squares.

    The flux is a sum, with weights of at least 0, of r (1 - r) and of tents that peak at
    measured densities. Every such sum is concave, and 0 at both ends.
    """
    from scipy.optimize import nnls

    density, speed = np.frombuffer(densities), np.frombuffer(speeds)  # as bytes, to be cached
    r = density / jam_density
    peaks = np.unique(r.round(4))
    peaks = peaks[(peaks > 0) & (peaks < 1)]
    if len(peaks) > _MOST_FITTED_KNOTS:
        peaks = peaks[np.linspace(0, len(peaks) - 1, _MOST_FITTED_KNOTS).round().astype(int)]

    def basis_speeds(r: FloatArray) -> FloatArray:
        column = np.maximum(r, 1e-100)[:, None]
        return np.hstack((1 - column, np.minimum(1 - peaks, peaks * (1 - column) / column)))

    # A faint price on corners picks the smoothest of equally good fits.
    price = 1e-4 * np.eye(len(peaks) + 1)[1:]
    weights, _ = nnls(np.vstack((basis_speeds(r), price)), np.append(speed, np.zeros(len(peaks))))
    free_speed = float(basis_speeds(np.zeros(1))[0] @ weights)
    weights /= free_speed
    knots = np.concatenate(([0.0], peaks[weights[1:] > 0], [1.0]))
    flows = knots * (basis_speeds(knots) @ weights)
    flux = concave_flux(knots, flows, np.full(len(knots) - 1, weights[0]))
    return SpeedLaw(free_speed, jam_density, flux, flux)

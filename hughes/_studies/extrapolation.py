"""Richardson's extrapolation of the evacuation time."""

from typing import Any

_CREDIBLE_ORDERS = (0.4, 2.0)
_SAFETY_FACTOR = 1.25  # Roache's, for a grid convergence index from three grids


def extrapolate(cells: list[int], times: list[float | None]) -> dict[str, Any]:
    """Richardson's extrapolation from the three finest grids, where their times behave."""
    finest = [time for time in times[-3:] if time is not None]
    if len(finest) < len(times[-3:]):
        return {"evacuation_time": None, "evacuation_time_error": None, "time_order": None}
    order = _observed_order(cells[-3:], finest) if len(finest) == 3 else None
    correction = (finest[-1] - finest[-2]) / ((cells[-1] / cells[-2]) ** (order or 1.0) - 1)
    if order is None:  # first order is assumed, with a margin as wide as all that was seen
        error = max(3 * abs(correction), max(finest) - min(finest))
    else:  # the last walkers' time need not keep to its order
        error = _SAFETY_FACTOR * max(abs(correction), abs(finest[-1] - finest[-2]))
    estimate = finest[-1] + correction
    return {"evacuation_time": estimate, "evacuation_time_error": error, "time_order": order}


def _observed_order(cells: list[int], times: list[float]) -> float | None:
    from scipy.optimize import brentq

    def mismatch(order: float) -> float:
        coarse, middle, fine = (float(count) ** -order for count in cells)
        before = (times[0] - times[1]) / (coarse - middle)
        return float(before - (times[1] - times[2]) / (middle - fine))

    low, high = _CREDIBLE_ORDERS
    return float(brentq(mismatch, low, high)) if mismatch(low) * mismatch(high) < 0 else None

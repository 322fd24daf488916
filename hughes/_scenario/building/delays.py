"""From the keys of a room's delay to its law."""

import math
from dataclasses import replace

import numpy as np

from hughes._errors import BadValueError, KeyPath
from hughes._model import delays
from hughes._model.problem import Problem
from hughes._readers import limits
from hughes._scenario.building.refusals import check_counts
from hughes._scenario.keys.delays import DelayKeys
from hughes._scenario.keys.schema import ScenarioKeys

# For each law, the keys that it needs. Of several in a group, any one will do.
_NEEDED: dict[str, list[tuple[str, ...]]] = {
    "uniform": [("max",)],
    "normal": [("mean",), ("sd",)],
    "triangular": [("mode",), ("max",)],
    "lognormal": [("mu", "median", "mean"), ("sigma", "sd")],
    "table": [("points",)],
}
_ONE_IN_A_MILLION = 4.753  # standard deviations: where a law with no `max` ends
_FURTHEST_CUT = 5  # standard deviations


def build_delay(keys: DelayKeys | float, path: KeyPath) -> delays.Delay:
    if not isinstance(keys, DelayKeys):
        return delays.evenly(keys, keys)
    for first, *others in _NEEDED[str(keys.law)]:
        if all(getattr(keys, key) is None for key in (first, *others)):
            message = f"is missing; a {keys.law} delay needs {', or '.join(['it', *others])}"
            raise BadValueError(message, *path, "file" if first == "points" else first)
    if keys.points is not None:
        check_counts(keys.points.array, (*path, "points"))
        times, counts = keys.points.array.T
        return delays.Readiness(np.append(times[0], times), np.append(0.0, counts / counts[-1]))
    earliest, latest = keys.min or 0.0, math.inf if keys.max is None else keys.max
    if latest < earliest or (latest == earliest and keys.law != "uniform"):
        message = f"must be later than min ({earliest:g}); swap or widen them"
        raise BadValueError(message, *path, "max")
    if keys.law == "lognormal":
        return _log_normal(keys, earliest, latest, path)
    if keys.mean is not None and keys.sd is not None:
        if not earliest - 3 * keys.sd < keys.mean < latest + 3 * keys.sd:
            raise BadValueError("lies far outside min and max; move it between them", *path, "mean")
        latest = keys.max or max(keys.mean + _ONE_IN_A_MILLION * keys.sd, earliest + 3 * keys.sd)
        return delays.Normal(keys.mean, max(keys.sd, 1e-12 * keys.mean), earliest, latest)
    if keys.mode is None:
        return delays.evenly(earliest, latest)
    if not earliest <= keys.mode <= latest:
        raise BadValueError(f"must lie from min ({earliest:g}) to max ({latest:g})", *path, "mode")
    return delays.Triangular(earliest, keys.mode, latest)


def with_drawn_delays(keys: ScenarioKeys, problem: Problem) -> Problem:
    """Each room has draws of its own, which a change in another room leaves as they are."""
    if (seed := keys.delay_seed) is None:
        return problem
    if keys.units != "si":
        raise BadValueError("draws whole people; set units: si, or remove it", "delay_seed")
    rooms = (
        room._replace(delay=delays.drawn(room.delay, room.people, np.random.default_rng([seed, n])))
        if delays.is_spread(room.delay)
        else room
        for n, room in enumerate(problem.rooms)
    )
    return replace(problem, rooms=tuple(rooms))


def _log_normal(keys: DelayKeys, earliest: float, latest: float, path: KeyPath) -> delays.LogNormal:
    if keys.sigma is not None and keys.sd is not None:
        raise BadValueError("cannot go with sigma; remove one of them, or set it null", *path, "sd")
    key = "mean" if keys.mean else "median" if keys.median else "mu"
    wait = math.exp(keys.mu) if keys.mu is not None else getattr(keys, key) - earliest
    if wait <= 0:
        message = (
            f"must be later than min ({earliest:g}); if it is the wait after min, write "
            f"{getattr(keys, key) + earliest:g}"
        )
        raise BadValueError(message, *path, key)
    spread = ((keys.sd or 0.0) / wait) ** 2
    if key != "mean":  # the variance is median^2 s (s - 1), with s = exp(sigma^2)
        spread = 2 * spread / (1 + math.sqrt(1 + 4 * spread))
    sigma = keys.sigma or max(math.sqrt(math.log1p(spread)), 1e-6)
    mu = keys.mu if keys.mu is not None else math.log(wait) - (key == "mean") * sigma**2 / 2
    latest = keys.max or earliest + math.exp(mu + _ONE_IN_A_MILLION * sigma)
    if latest > limits.LARGEST_NUMBER or latest == earliest:
        raise BadValueError("is missing, and this law needs an end; add it", *path, "max")
    law = delays.LogNormal(mu, sigma, earliest, latest)
    if law.score(latest - earliest) < -_FURTHEST_CUT:
        fix = "mu is a logarithm, so give a time as median" if key == "mu" else "raise max"
        message = f"puts the median at {earliest + math.exp(mu):.4g}, far past max; {fix}"
        raise BadValueError(message, *path, key)
    return law

"""The error of a run's times, from runs at other resolutions. Each kind refines in its own way."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Resolution = TypeVar("Resolution")


def errors_of(
    times: Sequence[float | None],
    run_at: Callable[[Resolution], Sequence[float | None]],
    resolutions: Iterable[Resolution],
    safety: float,
    shared: float,
) -> list[float | None]:
    """Return the error of each of a run's `times`, which `run_at` gives at any other resolution.

        error = safety * (the greatest change of the time) + shared * time

    The second term covers the error that all resolutions share. An error is None unless every run
    has that time.
    """
    return [
        None
        if time is None or None in others
        else safety * max(abs(time - other) for other in others) + shared * time
        for time, *others in zip(times, *map(run_at, resolutions), strict=True)
    ]


def with_share(error: float | None, figure: float | None, share: float | None) -> float | None:
    """Add a share of a figure to its error. The sum is unknown if either part is."""
    return None if error is None or share is None else error + share * (figure or 0.0)

"""Writing figures: under known settings, and never at the cost of a run's data."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hughes._errors import ScenarioError
from hughes._output.names import FIGURE_FORMATS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_format(figure_format: str | None) -> None:
    if figure_format is not None and figure_format not in FIGURE_FORMATS:
        raise ScenarioError(f"the figure format '{figure_format}' is not png, pdf or svg")


@contextmanager
def known_settings() -> Iterator[None]:
    """A user's matplotlibrc may ask for LaTeX, or for a crop that would shear an animation."""
    import matplotlib

    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        warnings.filterwarnings(
            "ignore", "(Glyph .* missing|Matplotlib currently does not support)"
        )
        yield


def write_figure(draw: Callable[[], "Figure"], path: Path) -> None:
    with known_settings():
        # A lighter compression halves the time to write, for a tenth more bytes.
        light: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}}
        draw().savefig(path, **(light if path.suffix == ".png" else {}))


@contextmanager
def optional(path: Path) -> Iterator[None]:
    """If this file cannot be made, go on without it."""
    try:
        yield
    except Exception as error:
        path.unlink(missing_ok=True)
        reason = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        warnings.warn(f"{path.name} could not be drawn ({reason}); the data is saved", stacklevel=1)

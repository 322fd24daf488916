"""What all figures share. Nothing here touches pyplot or matplotlib's settings."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from hughes._errors import ScenarioError
from hughes._output.names import FIGURE_FORMATS
from hughes._simulation.result import Result
from hughes._units import amount, label, unit_names, with_error

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
COLOUR_MAP = "viridis"
XI = "turning curve \u03be"

_MAP_ROWS = 600
_FALLBACK_FONTS = (
    "Noto Sans",
    "Source Han",
    "PingFang",
    "Microsoft YaHei",
    "Arial Unicode",
    "WenQuanYi",
)


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Shows in a notebook, whether or not pyplot was ever imported."""
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(title: str, width: float, height: float) -> Figure:
    figure = _Figure(figsize=(width, height), dpi=150, layout="constrained")
    figure.suptitle(literal(title, 110), fontfamily=fonts_for(title))
    return figure


def new_panels(title: str, count: int, row_height: float) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, at most three across, and four as a square."""
    across = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / across)
    figure = new_figure(title, 5 * across, 0.4 + row_height * rows)
    panels = list(figure.subplots(rows, across, squeeze=False).ravel())
    for spare in panels[count:]:
        spare.set_visible(False)
    return figure, panels[:count]


def literal(text: str, width: int = 40) -> str:
    """A user's text, shortened, and never read as mathematics or as a hidden label."""
    short = text if len(text) <= width else f"{text[: width // 2]}\u2026{text[-width // 2 + 1 :]}"
    return ("\u200a" if short.startswith("_") else "") + short.replace("$", r"\$")


def fonts_for(text: str) -> list[str]:
    if text.isascii():
        return ["sans-serif"]
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    return ["sans-serif", *(name for name in installed if name.startswith(_FALLBACK_FONTS))]


def save_figure(figure: Figure, target: Path) -> None:
    if target.suffix[1:] not in FIGURE_FORMATS:
        raise ScenarioError(f"the figure format '{target.suffix[1:]}' is not png, pdf or svg")
    with missing_glyphs_ignored():
        figure.savefig(target)


@contextmanager
def missing_glyphs_ignored() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "(Glyph .* missing|Matplotlib currently does not support)"
        )
        yield


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def outcome(result: Result) -> str:
    units, summary = unit_names(result.scenario.units), result.summary
    if result.evacuation_time is not None:
        return (
            f"evacuated at t = {with_error(result.evacuation_time, result.time_error, units.time)}"
        )
    if result.status == "stalled":
        return f"stalled, {amount(summary['trapped'], units.people)} trapped"
    inside = amount(summary["remaining"], units.people)
    return f"{inside} inside at t = {amount(summary['final_time'], units.time)}"


def headline(result: Result) -> str:
    scenario = result.scenario
    name = scenario.name if len(scenario.name) <= 50 else f"{scenario.name[:49]}\u2026"
    return f"{name} ({scenario.turning_curve.mode}): {outcome(result)}"


def time_shown(result: Result) -> float:
    return result.evacuation_time or float(result.t[-1]) or 1.0


def draw_density_map(
    axes: Axes, result: Result, until: float, peak: float, density_unit: float = 1.0
) -> AxesImage:
    """The x-t map on the colour scale from 0 to `peak`, with xi drawn on it."""
    span, units = result.scenario.corridor.span, unit_names(result.scenario.units)
    last = min(until, float(result.t[-1])) or until
    even = result.density_map.at((np.arange(_MAP_ROWS) + 0.5) * last / _MAP_ROWS)
    image = axes.imshow(
        even / density_unit,
        extent=(*span, 0, last),
        origin="lower",
        aspect="auto",
        cmap=COLOUR_MAP,
        vmin=0,
        vmax=peak or 1.0,
        interpolation="nearest",
        interpolation_stage="data",
    )
    outline = [patheffects.withStroke(linewidth=3, foreground="black")]
    for number, xi in enumerate(result.curves):
        name = None if number else XI
        axes.plot(xi, result.t, color="white", lw=1.4, path_effects=outline, label=name)
    axes.set(xlim=span, ylim=(0, until))
    axes.set(xlabel=label("position x", units.length), ylabel=label("time t", units.time))
    return image

"""What all figures share. Nothing here touches pyplot or matplotlib's settings."""

import io
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from hughes._analysis.observed import final_count, observed_by_exit, observed_counts
from hughes._analysis.run import Run, time_shown, walkers_out
from hughes._arrays import FloatArray
from hughes._errors import ScenarioError, shown
from hughes._output.palette import COLOURS, TARGET, WALKER
from hughes._output.paths import Trail, trails
from hughes._output.phrases import mode_title, outcome
from hughes._output.plan_shapes import SHUT
from hughes._output.strips import Strip, strip_of
from hughes._readers.point_table import PointTable
from hughes._scenario.scenario import Scenario
from hughes._units import amount, label, unit_names

DASHES = ("-", "--", "-.", ":")
COLOUR_MAP = "viridis"
XI = "turning curve \u03be"

_MAP_ROWS = 600
_HAIR = [patheffects.withStroke(linewidth=1.1, foreground="#00000080")]  # so that a key shows it
_MOST_JOINTS = 30
_MOST_OBSERVED = 150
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


def new_figure(title: str, width: float, height: float, has_layout: bool = True) -> Figure:
    layout: Any = "constrained" if has_layout else "none"
    figure = _Figure(figsize=(width, height), dpi=150, layout=layout)
    figure.suptitle(literal(title, 110), fontfamily=fonts_for(title))
    return figure


def own_axes(given: Any) -> Axes:
    """Return the user's axes, or new ones on a figure of their own."""
    if given is None:
        return new_figure("", 6, 4).add_subplot()
    if not isinstance(given, Axes):
        raise ScenarioError(f"ax must be one matplotlib Axes, not {shown(given)}")
    return given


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


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def mark_failures(axes: Axes, x: FloatArray, text: str) -> None:
    """Runs that have no value, as crosses along the top."""
    if len(x):
        axes.margins(y=0.1)
        axes.plot(
            x,
            np.full(len(x), 0.98),
            "x",
            color=COLOURS[1],
            label=text,
            transform=axes.get_xaxis_transform(),
        )
        axes.update_datalim([(x.min(), 0), (x.max(), 0)], updatey=False)
        axes.autoscale_view()


def draw_target(line: Callable[..., Any], scenario: Scenario) -> None:
    """`line` is the axes' axhline or axvline."""
    if scenario.time.target is not None:
        text = f"target, {amount(scenario.time.target, unit_names(scenario.units).time)}"
        line(scenario.time.target, color=TARGET, lw=1.2, ls="--", label=text)


def mark_walkers(axes: Axes, result: Run, is_named: bool = True) -> None:
    """Mark when each walker gets out, since one person hardly shows on the crowd's curve."""
    times, inside = walkers_out(result)
    if times:
        style: dict[str, Any] = {"color": WALKER, "mew": 2, "clip_on": False, "zorder": 3}
        name = "a walker gets out" if is_named else None
        axes.plot(times, inside, "x", label=name, **style)


def draw_observed(axes: Axes, result: Run, colours: Mapping[str, str]) -> None:
    """Draw the total, and the counts of the exits that have these `colours`.

    A final count stands at the end of the run, scaled to the people who left in it.
    """
    by_exit = observed_by_exit(result.scenario)
    counted = sum(map(final_count, by_exit.values()))
    scale = sum(result.out[name][-1] for name in by_exit) / (counted or 1.0)
    parts = [(np.array(observed_counts(result.scenario)), "black")]
    for name in (name for name in by_exit if name in colours):
        own = by_exit[name]
        rows = (
            own.array.T
            if isinstance(own, PointTable)
            else np.array([[result.t[-1]], [own * scale]])
        )
        parts.append((rows, colours[name]))
    for number, (rows, colour) in enumerate(part for part in parts if part[0].size):
        times, counts = rows[:, :: max(rows.shape[1] // _MOST_OBSERVED, 1)]
        style: dict[str, Any] = {
            "ms": 3 if len(times) > 1 else 7,
            "mfc": "none",
            "mew": 0.7,
            "clip_on": False,
        }
        axes.plot(times, counts, "o", color=colour, label=None if number else "observed", **style)


def headline(result: Run) -> str:
    scenario = result.scenario
    name = scenario.name if len(scenario.name) <= 50 else f"{scenario.name[:49]}\u2026"
    return f"{name} ({mode_title(scenario)}): {outcome(result.summary)}"


def draw_whole_map(axes: Axes, result: Run) -> AxesImage:
    return draw_density_map(axes, result, time_shown(result), result.summary["peak_density"])


def draw_density_map(
    axes: Axes, result: Run, until: float, peak: float, density_unit: float = 1.0
) -> AxesImage:
    """The x-t map on the colour scale from 0 to `peak`, with xi drawn on it."""
    strip, units = strip_of(result), unit_names(result.scenario.units)
    last = min(until, max(float(result.t[-1]), time_shown(result)))
    even = strip.density_map.at((np.arange(_MAP_ROWS) + 0.5) * last / _MAP_ROWS)
    image = axes.imshow(
        even / density_unit,
        extent=(*strip.span, 0, last),
        origin="lower",
        aspect="auto",
        cmap=COLOUR_MAP,
        vmin=0,
        vmax=peak or 1.0,
        interpolation="nearest",
        interpolation_stage="data",
    )
    outline = [patheffects.withStroke(linewidth=3, foreground="black")]
    for number, xi in enumerate(strip.curves):
        name = None if number else XI
        axes.plot(xi, result.t, color="white", lw=1.4, path_effects=outline, label=name)
    draw_trails(axes, result, strip, "white")
    if shut := [(x, start, min(end, last)) for x, start, end in strip.shut if start < last]:
        x, start, end = np.transpose(shut)
        axes.vlines(x, start, end, color="white", lw=5, clip_on=False, zorder=3)
        axes.vlines(x, start, end, color=SHUT, lw=3, clip_on=False, zorder=3, label="shut")
    axes.set(
        xlim=strip.span, ylim=(0, until), xlabel=strip.title, ylabel=label("time t", units.time)
    )
    name_parts(axes, strip, "white", last / until)
    return image


def draw_trails(axes: Axes, result: Run, strip: Strip, colour: str) -> list[Trail]:
    drawn = [] if result._followed is None else trails(result._followed, strip.take)
    labels = {False: "some people", True: "walker"}
    for x, t, _, name in drawn:
        text = labels.pop(name is not None, None)
        if name is None:
            axes.plot(
                x, t, color=colour, lw=0.6, label=text, path_effects=_HAIR * (colour == "white")
            )
        else:
            axes.plot(x, t, color=WALKER, lw=1.4, label=text, zorder=2.5)
    return drawn


def name_parts(axes: Axes, strip: Strip, colour: str, top: float = 1.0) -> None:
    """Mark a route's corridors, and name those that have room, under a share of the height."""
    if not strip.names:
        return
    if len(strip.names) <= _MOST_JOINTS:
        axes.vlines(
            strip.joints, 0, 1, color=colour, lw=0.5, ls=":", transform=axes.get_xaxis_transform()
        )
    halo = patheffects.withStroke(
        linewidth=1.5, foreground="black" if colour == "white" else "white"
    )
    for name, at in strip.labels():
        style = {"color": colour, "fontsize": "x-small", "fontfamily": fonts_for(name)}
        placing: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "top"}
        text = axes.text(
            at, 0.98 * top, literal(name, 18), style, transform=axes.transAxes, **placing
        )
        text.set_path_effects([halo])

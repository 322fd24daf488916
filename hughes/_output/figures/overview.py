"""The figures of one run."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import MaxNLocator

from hughes._analysis.run import Profile, Run, bin_edges, curves_at, time_shown
from hughes._model.exact import recognised_solution
from hughes._model.network.axis import NetworkAxis
from hughes._model.network.parts import Building
from hughes._output.figures.counts import draw_evacuation, draw_flows, exit_styles, times_shown
from hughes._output.figures.drawing import (
    COLOUR_MAP,
    draw_density_map,
    draw_target,
    fonts_for,
    headline,
    literal,
    new_figure,
)
from hughes._output.figures.network import PlanDrawing, add_key
from hughes._output.figures.plan import draw_plan_on
from hughes._output.named import spots_named
from hughes._output.network_shapes import plan_of_network
from hughes._output.palette import COLOURS, TARGET
from hughes._output.phrases import corridor_lateness, people
from hughes._scenario.interface import building_of, network_of, problem_of, shown_axis
from hughes._units import amount, label, unit_names, with_error

_NETWORK_HEIGHT, _STOREYS_HEIGHT = 8.2, 4.4  # inches
_MOST_PROFILES = 6

_MOST_STAIRS = 5
_MOST_WRITTEN = 20  # storeys whose times are written beside their bars
_TIMES = 400


def line_overview(result: Run) -> Figure:
    scenario = result.scenario
    units, until = unit_names(scenario.units), time_shown(result)
    styles = exit_styles(result)
    # Fixed margins, because solving for a layout would double the time to draw.
    figure = new_figure(headline(result), 11, 7, has_layout=False)
    map_axes = figure.add_axes((0.075, 0.08, 0.375, 0.7))
    draw_plan_on(plan := figure.add_axes((0.075, 0.785, 0.375, 0.145)), scenario, list(styles))
    _mark_bottleneck(plan, result)
    right = figure.add_gridspec(3, left=0.62, right=0.98, bottom=0.08, top=0.91, hspace=0.36)
    image = draw_density_map(map_axes, result, until, result.summary["peak_density"])
    if keys := map_axes.get_legend_handles_labels()[0]:
        map_axes.legend(
            loc="upper left",
            bbox_to_anchor=(-0.15, -0.035),
            fontsize="small",
            frameon=False,
            labelspacing=0.2,
            ncols=2 if len(keys) > 2 else 1,
            columnspacing=19,
        )
    bar_axes = figure.add_axes((0.462, 0.08, 0.014, 0.7))
    figure.colorbar(image, cax=bar_axes, label=label("density", units.density))
    draw_profiles(figure.add_subplot(right[0]), result)
    draw_evacuation(figure.add_subplot(right[1]), result, units, until, styles)
    draw_flows(figure.add_subplot(right[2]), result, units, until, styles)
    return figure


def _mark_bottleneck(plan: Axes, result: Run) -> None:
    start, end = plan.get_xlim()
    for one in (one for one in spots_named(result.summary) if one.is_bottleneck):
        x = one.spot["at"] or 0.0
        plan.plot(x, 0, "o", ms=13, mfc="none", mec=one.colour, mew=1.5, clip_on=False, zorder=4)
        if one.spot == result.summary["bottleneck"]:
            way, style = (
                1 if x < (start + end) / 2 else -1,
                {"size": "x-small", "color": one.colour},
            )
            side: dict[str, Any] = {"ha": "left" if way > 0 else "right", "va": "center", **style}
            plan.annotate("bottleneck", (x, 0), (9 * way, 0), textcoords="offset points", **side)


def network_overview(result: Run) -> Figure:
    """A building gets a row more, at the bottom."""
    plan, styles = plan_of_network(network_of(result.scenario)), exit_styles(result)
    units, until, peak = unit_names("si"), time_shown(result), result.summary["peak_density"]
    building = building_of(result.scenario)
    below = 0.0 if building is None else _STOREYS_HEIGHT
    figure = new_figure(headline(result), 13, _NETWORK_HEIGHT + below, has_layout=False)

    def up(share: float) -> float:
        return (below + share * _NETWORK_HEIGHT) / (below + _NETWORK_HEIGHT)

    rows, columns = (4, 1) if plan.aspect > 2.4 else (1, 4) if plan.aspect < 0.55 else (2, 2)
    left = figure.add_gridspec(
        rows,
        columns,
        left=0.02,
        right=0.57,
        bottom=up(0.14),
        top=up(0.89),
        wspace=0.05,
        hspace=0.22,
    )
    times = times_shown(result)
    for cell, t, density in zip(range(4), times, result.density_map.at(times), strict=True):
        drawing = PlanDrawing(figure.add_subplot(left[cell]), plan, peak)
        drawing.show(density, curves_at(result, t))
        drawing.count_queues()
        drawing.name_exits()
        # The panels share out the names, which would cover each other in one.
        drawing.mark_spots(spots_named(result.summary)[cell::4])
        inside = people(
            float(np.interp(t, result.t, result.remaining)), result.summary["people"], "si"
        )
        parts = f"t = {amount(t, 's')}", f"{inside} inside"
        drawing.axes.set_title(
            ("\n" if columns == 4 else ", ").join(parts),
            fontsize="medium",
            pad=8 if building else 12,
        )
    add_key(figure, plan, True, (0.295, up(0.105)))
    right = figure.add_gridspec(
        3,
        left=0.64,
        right=0.985,
        bottom=up(0.07),
        top=up(0.92),
        hspace=0.3,
        height_ratios=(1, 1, 1.35),
    )
    draw_evacuation(figure.add_subplot(right[0]), result, units, until, styles)
    draw_flows(figure.add_subplot(right[1]), result, units, until, styles)
    image = draw_density_map(figure.add_subplot(right[2]), result, until, peak)
    bar_axes = figure.add_axes((0.12, up(0.065), 0.35, up(0.016) - up(0)))
    figure.colorbar(
        image, cax=bar_axes, orientation="horizontal", label=label("density", units.density)
    )
    if building is not None:
        row = figure.add_gridspec(left=0.055, right=0.985, bottom=0.045, top=up(-0.05))[0]
        draw_storeys(figure, row, result, building, plan.axis)
    return figure


def _profiles_shown(result: Run) -> list[Profile]:
    """Return the snapshots, or rows of the density map if the corridor is empty in all of them."""
    count = min(len(result.profiles), _MOST_PROFILES)
    chosen = np.linspace(0, len(result.profiles) - 1, count).round().astype(int)
    profiles, (t, _, density) = [result.profiles[index] for index in chosen], result.density_map
    walking = density.mean(axis=1)
    if (
        max(np.diff(p.edges) @ p.density / np.ptp(p.edges) for p in profiles)
        >= 0.02 * walking.max()
    ):
        return profiles
    edges, passed = bin_edges(result), walking.cumsum()
    rows = np.unique(passed.searchsorted(passed[-1] * np.array([0.05, 0.3, 0.6, 0.9])))
    return [Profile(float(t[row]), edges, density[row]) for row in rows]


def draw_profiles(axes: Axes, result: Run) -> None:
    """The exact solution is drawn only if it holds after the start, since C starts as A does."""
    profiles, units = _profiles_shown(result), unit_names(result.scenario.units)
    for (t, edges, density), shade in zip(
        profiles, np.linspace(0, 0.85, len(profiles)), strict=True
    ):
        axes.plot(
            edges,
            np.append(density, density[-1]),
            drawstyle="steps-post",
            color=colormaps["plasma"](shade),
            lw=1.2,
            label=f"t = {amount(t, units.time)}",
        )
    known = [recognised_solution(problem_of(result.scenario), profile.t) for profile in profiles]
    if not any(exact and profile.t for exact, profile in zip(known, profiles, strict=True)):
        known = []
    for number, (_, (edges, first, last)) in enumerate(filter(None, known)):
        x, density = edges.repeat(2)[1:-1], np.column_stack((first, last)).ravel()
        axes.plot(x, density, "k:", lw=1, label=None if number else "exact")
    peak = result.summary["peak_density"] or 1.0
    axes.set(xlim=shown_axis(result.scenario).span, ylim=(-0.03 * peak, 1.4 * peak))
    axes.set(xlabel=label("position x", units.length), ylabel=label("density", units.density))
    axes.legend(loc="upper center", ncols=3, fontsize="x-small", frameon=False)


def draw_storeys(
    figure: Figure, row: SubplotSpec, result: Run, building: Building, network: NetworkAxis
) -> None:
    """Draw when each storey clears, and the density in the stairs that clear last."""
    corridors = result.summary["corridors"]

    def lateness(stair: str) -> float:
        return min(corridor_lateness(corridors[name]) for name in building.stairs[stair].values())

    latest = sorted(building.stairs, key=lateness)[:_MOST_STAIRS]
    stairs = [stair for stair in building.stairs if stair in latest]
    cells = row.subgridspec(1, 1 + len(stairs), wspace=0.12)
    first, *others = (figure.add_subplot(cells[number]) for number in range(1 + len(stairs)))
    _draw_times(first, result)
    for axes, stair in zip(others, stairs, strict=True):
        _draw_stair(axes, result, building.stairs[stair], network)
        axes.set_title(
            f"density in the stair {literal(stair, 20)}",
            fontsize="medium",
            fontfamily=fonts_for(stair),
        )
        axes.tick_params(labelleft=False)
    for axes in (first, *others):
        axes.set(xlabel="time t (s)", ylim=(0, len(building.levels) + 0.6))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def _draw_times(axes: Axes, result: Run) -> None:
    storeys, until = result.summary["storeys"], time_shown(result)
    times = [one["cleared"] for one in storeys.values()]
    errors = [one.get("time_error") for one in storeys.values()]
    bars = axes.barh(
        np.arange(len(times)) + 1,
        [until if time is None else time for time in times],
        height=0.7,
        xerr=[error or 0.0 for error in errors],
        error_kw={"lw": 0.8},
        color=[TARGET if time is None else COLOURS[0] for time in times],
    )
    if len(times) <= _MOST_WRITTEN:
        texts = [
            "not clear" if time is None else with_error(time, error, "s")
            for time, error in zip(times, errors, strict=True)
        ]
        axes.bar_label(bars, texts, padding=3, fontsize="small")
    draw_target(axes.axvline, result.scenario)
    latest = max((time or 0) + (error or 0) for time, error in zip(times, errors, strict=True))
    axes.set(xlim=(0, 1.3 * max(until, latest)), ylabel="storey")
    axes.set_title(
        "when each storey clears" + ", or in red does not" * (None in times), fontsize="medium"
    )


def _draw_stair(axes: Axes, result: Run, flights: dict[int, str], network: NetworkAxis) -> None:
    until, counts = time_shown(result), network.problem.bin_counts
    density, firsts = (
        result.density_map.at((np.arange(_TIMES) + 0.5) * until / _TIMES),
        np.cumsum([0, *counts]),
    )
    numbers = {name: number for number, name in enumerate(network.names)}
    rows = max(counts[numbers[flight]] for flight in flights.values())
    image = np.full((max(flights) * rows, _TIMES), np.nan)
    for storey, flight in flights.items():  # each runs down from its storey
        number = numbers[flight]
        bins = firsts[number] + ((np.arange(rows) + 0.5) / rows * counts[number]).astype(int)
        image[(storey - 1) * rows : storey * rows] = density[:, bins[::-1]].T
    axes.imshow(
        image,
        extent=(0, until, 0, max(flights)),
        origin="lower",
        aspect="auto",
        cmap=COLOUR_MAP,
        vmin=0,
        vmax=result.summary["peak_density"] or 1.0,
        interpolation="nearest",
    )

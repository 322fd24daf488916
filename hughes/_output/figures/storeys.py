"""A building's storeys: when each clears, and the density in each stair over height and time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import MaxNLocator

from hughes._model.network.parts import Building
from hughes._model.network.unrolling import Unrolled
from hughes._output.figures.drawing import COLOUR_MAP, draw_target, fonts_for, literal
from hughes._output.palette import COLOURS, TARGET
from hughes._simulation.result import Run, time_shown
from hughes._units import amount

_MOST_STAIRS = 5
_MOST_WRITTEN = 20  # storeys whose times are written beside their bars
_TIMES = 400


def draw_storeys(
    figure: Figure, row: SubplotSpec, result: Run, building: Building, network: Unrolled
) -> None:
    """Of many stairs, those that clear last."""
    corridors = result.summary["corridors"]

    def cleared(stair: str) -> float:
        return float(
            max(corridors[flight]["cleared"] or 0 for flight in building.stairs[stair].values())
        )

    latest = sorted(building.stairs, key=cleared, reverse=True)[:_MOST_STAIRS]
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
    bars = axes.barh(
        np.arange(len(times)) + 1,
        [until if time is None else time for time in times],
        height=0.7,
        color=[TARGET if time is None else COLOURS[0] for time in times],
    )
    if len(times) <= _MOST_WRITTEN:
        texts = ["not clear" if time is None else amount(time, "s") for time in times]
        axes.bar_label(bars, texts, padding=3, fontsize="small")
    draw_target(axes.axvline, result.scenario)
    axes.set(xlim=(0, 1.2 * until), ylabel="storey")
    axes.set_title(
        "when each storey clears" + ", or in red does not" * (None in times), fontsize="medium"
    )


def _draw_stair(axes: Axes, result: Run, flights: dict[int, str], network: Unrolled) -> None:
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

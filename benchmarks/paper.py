"""Redraws the numerical figures of Gyamfi's paper, and prints its error table beside ours.

python benchmarks/paper.py [FOLDER]        (default: outputs/paper)
"""

import json
import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from measuring import SCENARIOS

import hughes
from hughes._analysis.run import Profile
from hughes._model.exact import example_a
from hughes._model.piecewise import l1_distance, steps
from hughes._output.figures.drawing import draw_density_map, new_figure
from hughes._output.files.tables import write_rows
from hughes._output.palette import COLOURS

CELLS = (128, 512, 2048, 4096, 8192, 16384)
# The paper's table of L1 errors, for h = 2 / cells.
PUBLISHED = {
    "a": (3.4222e-2, 1.0174e-2, 3.1818e-3, 1.7271e-3, 9.7091e-4, 5.2053e-4),
    "b": (7.5633e-3, 4.2297e-3, 3.1088e-3, 2.4516e-3, 1.8074e-3, 1.2818e-3),
}
SCHEMES = {"order 1": {}, "order 2": {"order": 2}, "fixed mesh": {"mesh": "fixed"}}
XI_AT_ZOOM = 0.12
X_LABEL, DENSITY_LABEL = "position x (dimensionless)", "density (dimensionless)"

Rows = list[dict[str, object]]


def run(name: str, **changes: object) -> hughes.Result:
    return hughes.simulate(hughes.load_scenario(SCENARIOS / f"{name}.yaml", changes))


def draw_profile(axes: Axes, profile: Profile, **style: object) -> None:
    axes.stairs(profile.density, profile.edges, baseline=None, **style)
    axes.set(xlabel=X_LABEL, ylabel=DENSITY_LABEL)


def maps() -> Figure:
    figure = new_figure("Examples A and B", 10, 4.4)
    for axes, name in zip(figure.subplots(1, 2), "ab", strict=True):
        image = draw_density_map(axes, run(f"example_{name}", time={"end": 1}), 1, 0.9)
        axes.set_title(name.upper())
    figure.colorbar(image, label=DENSITY_LABEL)
    return figure


def profiles(name: str, times: list[float]) -> Figure:
    result = run(f"example_{name}", time={"end": times[-1], "snapshots": times})
    figure = new_figure(f"Example {name.upper()}; the dashed line is \u03be", 9, 6)
    for axes, profile in zip(figure.subplots(2, 2).ravel(), result.profiles, strict=True):
        draw_profile(axes, profile, color=COLOURS[0], lw=1.5)
        axes.axvline(np.interp(profile.t, result.t, result.xi), color=COLOURS[1], ls="--", lw=1)
        axes.set(title=f"t = {profile.t:g}", xlim=(-1, 1), ylim=(-0.03, 1))
    return figure


def zoom() -> tuple[Figure, Rows]:
    figure, exact, rows = (
        new_figure("Example A at t = 0.55, near \u03be", 11, 4.2),
        example_a(0.55),
        [],
    )
    for axes, cells in zip(figure.subplots(1, 2), (512, 4096), strict=True):
        x = np.column_stack((exact.edges[:-1], exact.edges[1:])).ravel()
        axes.plot(x, np.column_stack(exact[1:]).ravel(), color="black", lw=1, label="exact")
        for colour, mesh in zip(COLOURS, ("moving", "fixed"), strict=False):
            (*_, profile) = run("example_a", numerics={"cells": cells, "mesh": mesh}).profiles
            draw_profile(axes, profile, color=colour, lw=1.3, label=f"{mesh} mesh")
            plateau = (profile.edges[:-1] > 0.06) & (profile.edges[1:] <= XI_AT_ZOOM + 1e-9)
            rows.append(
                {
                    "cells": cells,
                    "mesh": mesh,
                    "largest error on 0.06 < x < xi": np.abs(
                        profile.density[plateau] - exact.first[-3]
                    ).max(),
                    "L1 error": l1_distance(steps(profile.edges, profile.density), exact),
                }
            )
        axes.plot(XI_AT_ZOOM, 0, "o", color=COLOURS[3], label="\u03be")
        axes.set(title=f"{cells} cells", xlim=(-0.06, 0.16), ylim=(-0.03, 0.95))
        axes.legend(loc="upper left")
    return figure, rows


def errors() -> tuple[Figure, Rows]:
    figure, rows = (
        new_figure("L1 error against the exact solution", 10, 4.2),
        [{"cells": n} for n in CELLS],
    )
    for axes, name in zip(figure.subplots(1, 2), "ab", strict=True):
        columns = {"paper": PUBLISHED[name]}
        for scheme, numerics in SCHEMES.items():
            scenario = hughes.load_scenario(
                SCENARIOS / f"example_{name}.yaml", {"numerics": numerics}
            )
            columns[scheme] = tuple(
                row["l1_error"] for row in hughes.convergence(scenario, CELLS).rows
            )
        widths = 2 / np.array(CELLS)
        for colour, (scheme, column) in zip(("black", *COLOURS), columns.items(), strict=False):
            slope = np.polyfit(np.log(widths), np.log(column), 1)[0]
            axes.loglog(
                widths, column, "o-", ms=4, color=colour, label=f"{scheme}, slope {slope:.2f}"
            )
            for row, error in zip(rows, column, strict=True):
                row[f"{name.upper()}, {scheme}"] = error
        axes.set(title=f"Example {name.upper()}", xlabel="cell width h", ylabel="L1 error")
        axes.legend()
    return figure, rows


def front_tracking() -> tuple[Figure, Rows]:
    figure, rows = (
        new_figure("\u03be at 4096 cells (lines) and by wave-front tracking (dots)", 7, 4.4),
        [],
    )
    axes = figure.subplots()
    files = sorted((SCENARIOS.parent / "tests" / "reference").glob("*.json"))
    for colour, file in zip(COLOURS, files, strict=False):
        tracked = json.loads(file.read_text())
        for order in (1, 2):
            result = run(file.stem, numerics={"cells": 4096, "order": order})
            time_ratio = result.evacuation_time / tracked["evacuation_time"]
            cfl_steps = result.t[-1] / (0.45 * 2 / 4096)
            binned = [steps(*p[1:]).means(np.linspace(-1, 1, 101)) for p in result.profiles[1:-1]]
            rows.append(
                {
                    "case": file.stem,
                    "order": order,
                    "time": f"{result.evacuation_time:.4f}",
                    "time, off by": f"{time_ratio - 1:+.2%}",
                    "xi, off by": np.abs(
                        np.interp(tracked["t"], result.t, result.xi) - tracked["xi"]
                    ).max(),
                    "profiles, L1": 0.02
                    * np.abs(np.subtract(binned, tracked["profiles"])).sum(axis=1).max(),
                    "steps / CFL steps": f"{result.summary['steps'] / cfl_steps:.2f}",
                }
            )
            if order == 1:
                axes.plot(result.t, result.xi, color=colour, label=file.stem)
        axes.plot(tracked["t"], tracked["xi"], ".", color=colour)
    axes.set(xlabel="time t (dimensionless)", ylabel="\u03be (dimensionless)", xlim=(0, 2))
    axes.legend()
    return figure, rows


def print_table(rows: Rows) -> None:
    body = [[f"{v:.2e}" if isinstance(v, float) else str(v) for v in row.values()] for row in rows]
    for cells in (list(rows[0]), ["---"] * len(rows[0]), *body):
        print(f"| {' | '.join(cells)} |")
    print()


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "outputs/paper")
    folder.mkdir(parents=True, exist_ok=True)
    maps().savefig(folder / "maps.png")
    profiles("a", [0, 0.45, 0.55, 1]).savefig(folder / "example-a.png")
    profiles("c", [0, 0.095, 0.45, 0.92]).savefig(folder / "example-c.png")
    for name, make in (("errors", errors), ("zoom", zoom), ("front-tracking", front_tracking)):
        figure, rows = make()
        figure.savefig(folder / f"{name}.png")
        write_rows(folder / f"{name}.csv", rows)
        print_table(rows)
    print(f"Figures and tables are in {folder}")

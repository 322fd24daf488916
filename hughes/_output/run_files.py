"""A run's files, written and read."""

import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TypeVar

from hughes._analysis.run import RUN_FORMAT, Followed, Run
from hughes._analysis.summary_types import Summary
from hughes._arrays import FloatArray
from hughes._errors import ScenarioError, argument
from hughes._output.figures.saving import check_format, known_settings, optional, write_figure
from hughes._output.files import people
from hughes._output.files.folder import RUN, is_among, reading, replacing, report_name
from hughes._output.files.netcdf import read_rooms
from hughes._output.files.tables import read_columns, read_header, write_columns, write_json
from hughes._output.kinds import check_people, display_of
from hughes._output.names import REPORT
from hughes._output.pages import require_bokeh
from hughes._scenario.interface import (
    is_followed,
    measured_laws,
    model_of,
    source_of,
    with_saved_lengths,
)
from hughes._scenario.scenario import Scenario, load_scenario
from hughes._simulation.methods import is_tracked as has_fronts

Content = TypeVar("Content")

_DATA_FILES = ("summary.json", "scenario.yaml", "timeseries.csv")
_NEEDED_IN_SUMMARY = ("status", "evacuation_time", "final_time", "people", "peak_density")


def data_names(scenario: Scenario, has_trajectories: bool = False) -> list[str]:
    check_people(scenario, people=has_trajectories)
    names = [*_DATA_FILES, *display_of(scenario).files(scenario).names()]
    if has_trajectories or is_followed(scenario):
        names += [people.TABLE, people.PATHS, *[people.TRAJECTORIES] * has_trajectories]
    return names


def figure_names(
    scenario: Scenario, folder: Path, figure_format: str | None, animate: bool, report: bool
) -> list[str]:
    check_format(figure_format)
    if report:
        require_bokeh(argument("report"))
    is_measured = any(measured_laws(scenario))
    stems = {"overview": True, "fronts": has_fronts(scenario), "speed-law": is_measured}
    stems |= {"smoke": scenario.smoke is not None, "areas": bool(scenario.areas)}
    stems["maps"] = display_of(scenario).maps is not None
    names = [f"{stem}.{figure_format}" for stem in stems if stems[stem] and figure_format]
    return names + ["animation.gif"] * animate + [report_name(folder, RUN)] * report


def save_run(
    result: Run, folder: Path, figure_format: str | None, animate: bool, report: bool
) -> list[Path]:
    figures = figure_names(result.scenario, folder, figure_format, animate, report)
    with replacing(folder, RUN, inputs_to_keep([result.scenario], folder, RUN)) as staging:
        write_data(result, staging)
        for name in figures:
            with optional(staging / name):
                write_picture(result, staging / name)
        every = (*data_names(result.scenario, result._followed is not None), *figures)
        names = [name for name in every if (staging / name).exists()]
    return [folder / name for name in names]


def write_data(result: Run, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_json(folder / "summary.json", result.summary)
    (folder / "scenario.yaml").write_bytes(result.scenario.to_yaml().encode())
    write_columns(folder / "timeseries.csv", list(result._series), [[*result._series.values()]])
    display_of(result.scenario).files(result.scenario).write(folder, result)
    if result._followed is not None:
        people.write_people(folder, result._followed, result.scenario)


def write_picture(result: Run, path: Path) -> None:
    """Write one of the `figure_names`. The libraries load only when they are needed."""
    if path.name.endswith(REPORT):
        from hughes._output.pages.report import write_run_report

        return write_run_report(result, path)
    from hughes._output.figures.animation import write_animation
    from hughes._output.figures.areas import draw_areas
    from hughes._output.figures.fronts import draw_fronts
    from hughes._output.figures.smoke import draw_smoke
    from hughes._output.figures.speed_law import draw_speed_law

    if path.stem == "animation":
        with known_settings():
            return write_animation(result, path)
    drawers = {
        "overview": display_of(result.scenario).overview,
        "fronts": draw_fronts,
        "speed-law": draw_speed_law,
    }
    drawers |= {"smoke": draw_smoke, "areas": draw_areas}
    drawers |= {"maps": maps} if (maps := display_of(result.scenario).maps) else {}
    return write_figure(lambda: drawers[path.stem](result), path)


def load_run(folder: Path) -> Run:
    with reading(folder):
        if not (folder / "summary.json").is_file():
            raise ScenarioError(
                f"{folder}: holds no saved run (no summary.json); name a folder that "
                "`hughes simulate` wrote"
            )
        summary = _read(folder / "summary.json", _read_summary)
        lengths = {name: one["length"] for name, one in summary.get("corridors", {}).items()}
        scenario = with_saved_lengths(load_scenario(folder / "scenario.yaml"), lengths)
        files = display_of(scenario).files(scenario)
        needed = [f"out_{exit.name}" for exit in model_of(scenario).exits] + files.needed_series()
        series = _read(folder / "timeseries.csv", partial(_read_series, needed))
        fields = {name: _read(folder / name, partial(files.read, name)) for name in files.names()}
        followed = _read_people(folder, scenario, summary) if "time_inside" in summary else None
        in_rooms = _read(folder / "density.nc", read_rooms) if model_of(scenario).rooms else None
    profiles, density_map, *fronts = fields.values()
    ends = series["t"][-1], profiles[-1].t, density_map.t[-1]
    for name, end in zip(("timeseries.csv", *fields), ends, strict=False):
        if end != summary["final_time"]:
            raise ScenarioError(f"{folder / name}: is cut short or from another run; run it again")
    others = next(iter(fronts), None), followed, in_rooms
    return Run(scenario, summary, series, profiles, density_map, *others)


def _read_series(needed: list[str], path: Path) -> dict[str, FloatArray]:
    """Read the columns by their names, so that a release or a user may add others."""
    names = list(dict.fromkeys([*read_header(path), "t", "remaining", *needed]))
    try:
        columns = read_columns(path, names)
    except ValueError:  # a user's own column may hold anything
        known = {"t", "remaining", "waiting", "out_left", "out_right", *needed}
        columns = read_columns(path, names := [name for name in names if name in known])
    if not columns.size:
        raise ValueError("it has no rows")
    return dict(zip(names, columns, strict=True))


def _read_people(folder: Path, scenario: Scenario, summary: Summary) -> Followed:
    count = summary["time_inside"]["followed"]
    rows = _read(folder / people.TABLE, lambda path: people.read_rows(path, scenario, count))
    t, x = _read(folder / people.PATHS, lambda path: people.read_paths(path, count))
    return Followed(rows, t, x, (folder / people.TRAJECTORIES).exists())


def _read(path: Path, reader: Callable[[Path], Content]) -> Content:
    try:
        return reader(path)
    except ScenarioError:
        raise
    except (OSError, ValueError, TypeError, LookupError, UserWarning) as error:
        raise ScenarioError(
            f"{path}: is missing or damaged ({error}); run {path.parent / 'scenario.yaml'} again"
        ) from None


def _read_summary(path: Path) -> Summary:
    summary: Summary = json.loads(path.read_bytes())
    if summary["format"] > RUN_FORMAT:
        raise ScenarioError(
            f"{path}: format {summary['format']} is newer than this program, which reads "
            f"{RUN_FORMAT}; upgrade hughes"
        )
    if missing := [key for key in _NEEDED_IN_SUMMARY if key not in summary]:
        raise ValueError(f"it has no {missing[0]}")
    return summary


def inputs_to_keep(scenarios: Iterable[Scenario], folder: Path, command: str) -> list[Path]:
    """Return the files that the scenarios were read from, which must not be replaced.

    A saved run may repeat in place, since its scenario.yaml is written back with the same meaning.
    """
    return [
        file
        for scenario in scenarios
        for file in source_of(scenario).files()
        if not _is_written_back(scenario, file, folder) or command != RUN
    ]


def _is_written_back(scenario: Scenario, file: Path, folder: Path) -> bool:
    try:
        return is_among(folder / "scenario.yaml", [file]) and load_scenario(file) == scenario
    except ScenarioError:
        return False

"""From a scenario to its Run."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hughes._progress import progress_bar
from hughes._recording.method import TooMuchWorkError
from hughes._recording.record import Series
from hughes._scenario.interface import problem_of, source_of
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver, OnProgress
from hughes._simulation.engines import ENGINES, engines_for
from hughes._simulation.error_bars import check_run
from hughes._simulation.methods import new_driver
from hughes._simulation.result import DensityMap, Profile, Run, series_columns
from hughes._simulation.summary import summarise


def record_run(scenario: Scenario, progress: bool = False) -> Run:
    with progress_bar(progress) as show:
        driver = run_alone(scenario, show, keep_fields=True)
        series, summary = _checked_summary(scenario, driver, show)
    profiles = dict(driver.profiles)
    if driver.t not in profiles:
        profiles[driver.t] = driver.method.profile()
    t, density = driver.record.read_map(driver.t)
    edges = np.linspace(*problem_of(scenario).span, density.shape[1] + 1)

    names = (f"out_{exit.name}" for exit in problem_of(scenario).exits)
    columns = {"t": series.t, "remaining": series.remaining, "waiting": series.waiting}
    columns |= {f"xi_{n}" if n > 1 else "xi": xi for n, xi in enumerate(series.xi, start=1)}
    columns |= dict(zip(names, series.out, strict=True))
    return Run._from_columns(
        scenario,
        summary,
        {name: columns.get(name, np.zeros_like(series.t)) for name in series_columns(scenario)},
        tuple(Profile(time, pieces.edges, pieces.first) for time, pieces in profiles.items()),
        DensityMap(t, (edges[:-1] + edges[1:]) / 2, density),
        driver.method.fronts(),
    )


def summary_of(scenario: Scenario, on_progress: OnProgress | None = None) -> dict[str, Any]:
    """The summary that `simulate` gives, without the cost of the profiles and the density map."""
    return _checked_summary(scenario, run_alone(scenario, on_progress), on_progress)[1]


def profiles_at(scenario: Scenario, times: list[float]) -> dict[float, Profile]:
    """From a run of its own, which ends at the last of these times."""
    if not times:
        return {}
    changes = {"time.snapshots": times, "time.end": max(times)}
    driver = run_alone(scenario.with_changes(changes), keep_fields=True)
    return {t: Profile(t, pieces.edges, pieces.first) for t, pieces in driver.profiles}


def run_alone(
    scenario: Scenario, on_progress: OnProgress | None = None, keep_fields: bool = False
) -> Driver:
    """The finished run, with no check."""
    try:
        driver = new_driver(scenario, keep_fields)
        return driver.run_to_the_end(scenario.time.snapshots, on_progress)
    except TooMuchWorkError as error:
        message = (
            f"front tracking {error}, which is the limit; use fewer levels, a smoother crowd, a "
            "turning_curve.reaction_time, or numerics.method: godunov"
        )
        raise source_of(scenario).error(("numerics", "levels"), message) from None


def _checked_summary(
    scenario: Scenario, driver: Driver, on_progress: OnProgress | None
) -> tuple[Series, dict[str, Any]]:
    verdict = check_run(scenario, driver, lambda: on_progress(1.0) if on_progress else None)
    series = driver.record.read_series(driver.t)
    return series, summarise(scenario, driver, series, verdict)


def compile_engine(scenarios: Iterable[Scenario] | None = None) -> None:
    """Load from the disk cache, or compile, what these scenarios need. By default, everything."""
    for name in ENGINES if scenarios is None else engines_for(scenarios):
        ENGINES[name].warm_up()

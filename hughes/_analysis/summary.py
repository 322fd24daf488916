"""The summary of a run in any kind of place, from its outcome."""

from collections.abc import Sequence
from typing import NamedTuple

from hughes._analysis.observed import observed_errors
from hughes._analysis.run import RUN_FORMAT, Fields, exit_counts
from hughes._analysis.summary_types import Ending, Figures, Summary
from hughes._analysis.target import Emptying, against_target, with_walkers, worst_status
from hughes._arrays import FloatArray
from hughes._model.delays import Delay, is_spread
from hughes._scenario.interface import door_rule_in_use, is_smooth, speed_fit, warnings_of
from hughes._scenario.scenario import Scenario
from hughes._version import __version__

_WELL_BEFORE = 0.95


class Outcome(NamedTuple):
    """A finished run as plain data, in the user's units. Every kind of place gives one."""

    scenario: Scenario  # as it was run, which may be at a lower resolution than the default
    ending: Ending
    figures: Figures
    series: dict[str, FloatArray]  # the columns of timeseries.csv
    warnings: list[str]
    fields: Fields | None
    walkers: Sequence[tuple[float | None, float | None, float]] = ()  # as `with_walkers` takes them


def summarise(outcome: Outcome) -> Summary:
    scenario, ending, figures, series, warnings, _, walkers = outcome
    status, t = ending["status"], series["t"]
    emptying = Emptying(
        ending["evacuation_time"],
        ending["time_error"],
        t,
        series["remaining"],
        is_cut_short=status == "end-time",
        is_smooth=is_smooth(scenario) and status != "stalled",
    )
    target = against_target(scenario.time.target, emptying)
    target = with_walkers(target, walkers) if walkers else target
    targets = (target, *figures.get("areas", {}).values())
    return {
        "format": RUN_FORMAT,
        "version": __version__,
        "name": scenario.name,
        "units": scenario.units,
        "mode": str(scenario.turning_curve.mode),
        "method": scenario.numerics.method,
        **ending,
        **target,
        **figures,
        "all_targets_status": worst_status(one["target_status"] for one in targets),
        "door_rule": door_rule_in_use(scenario),
        "observed": observed_errors(scenario, t, exit_counts(scenario, series), status),
        "speed_fit": speed_fit(scenario),
        "warnings": [*warnings_of(scenario, figures["peak_density"]), *warnings],
    }


def tail_decides(
    scenario: Scenario, delays: list[Delay], last: float | None, end: float | None, errors: float
) -> bool:
    """Return whether a delay's tail puts the `end` well after the `last` whole person is out."""
    is_early = bool(last and end and last < min(_WELL_BEFORE * end, end - errors))
    return is_early and is_smooth(scenario) and any(map(is_spread, delays))

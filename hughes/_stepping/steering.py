"""The public `simulate`, whose outer module may be the user's own loop."""

import os
from collections.abc import Callable

from hughes._errors import ScenarioError, shown
from hughes._progress import progress_bar
from hughes._readers import limits
from hughes._runs import Result, result_of
from hughes._scenario.scenario import Scenario, as_scenario
from hughes._simulation.driver import OnProgress
from hughes._simulation.simulate import Request
from hughes._stepping.on_an_axis import number_or_nan
from hughes._stepping.simulation import Simulation
from hughes._units import amount, unit_names

Loop = Callable[[Simulation, float], object]

_FINER = (2, 4)
#: The error is this multiple of the greatest change. That covers convergence of order 1/2.
_SAFETY = 2
_LOOSE = 0.01  # of the time


def simulate(
    scenario: Scenario | str | os.PathLike[str],
    *,
    progress: bool = False,
    people: bool = False,
    steer: Loop | None = None,
    dt: float | None = None,
) -> Result:
    """Run a scenario. Nothing is written, and nothing printed unless `progress` is set.

    With `people`, it also follows each person, as it does anyway with smoke or walkers, and `save`
    then writes their trajectories.

    `steer(run, dt)` is your own function, which steps a new `Simulation` to its end. It is called
    again with finer steps and resolutions, so that `time_error` covers your rule too.
    """
    with progress_bar(progress) as show:
        if steer is None and dt is None:
            return result_of(as_scenario(scenario), Request(show, True, people))
        if not callable(steer):
            fix = "like loop(run, dt), which calls run.advance(dt) until the run ends"
            raise ScenarioError(f"steer must be a function, {fix}; it is {shown(steer)}")
        if not 0 < (step := number_or_nan(dt)) <= limits.LARGEST_NUMBER:
            raise ScenarioError(f"steer needs a dt above 0, like dt=0.02, not {shown(dt)}")
        return _steered(as_scenario(scenario), steer, step, people, show)


def _steered(scenario: Scenario, loop: Loop, dt: float, people: bool, show: OnProgress) -> Result:
    run = _finished(scenario, loop, dt)
    if not (time := run._evacuation_time()) or not scenario.numerics.check:
        return run.result(people=people)
    times = []
    for factor in _FINER:
        show(factor / 2 / sum(_FINER))
        times.append(_finished(run._finer(factor), loop, dt / factor)._evacuation_time())
    changes = [abs(other - time) for other in times if other is not None]
    share = _SAFETY * max(changes) / time if len(changes) == len(times) else None
    result = run._result(people, share)
    if share is None or share > _LOOSE:
        unit = unit_names(scenario.units).time
        found = (
            f"{'no evacuation' if t is None else amount(t, unit)} at dt = {dt / factor:g}"
            for t, factor in zip(times, _FINER, strict=True)
        )
        fault = "depends on the step" if share else "has an unknown error"
        result.summary["warnings"].append(
            f"the time of your rule {fault}, as finer runs give {' and '.join(found)}; take a "
            "smaller dt"
        )
    return result


def _finished(scenario: Scenario, loop: Loop, dt: float) -> Simulation:
    loop(run := Simulation(scenario), dt)
    if run.status == "running":
        raise ScenarioError(
            f"steer returned at t = {run.t:g}, before the run had ended; advance it while its "
            "status is 'running', and set time.end to stop it early"
        )
    return run

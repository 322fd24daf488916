"""What the crowd of a line or a network did, and the warnings that this calls for."""

from collections.abc import Iterator

from hughes._analysis.exits import Ends, exit_figures, flow_edges
from hughes._analysis.near_ties import near_tie_warning
from hughes._analysis.queues import bottlenecks, queues_of, walk_past_warning
from hughes._analysis.summary_types import ExitFigures, Figures
from hughes._arrays import FloatArray
from hughes._model.costs import is_constant
from hughes._model.network.axis import axis_of
from hughes._recording.record import Series, Totals
from hughes._scenario.scenario import Scenario
from hughes._simulation.driver import Driver
from hughes._simulation.error_bars import calmer_cost
from hughes._simulation.methods import is_tracked
from hughes._simulation.simulate import CheckedRun
from hughes._units import with_error
from hughes._wording import and_more

_LOOSE = 0.1  # an error, as a share of its figure


def crowd_figures(run: CheckedRun, totals: Totals) -> Figures:
    scenario, driver, series, _, _ = run
    heading, remaining, trapped = driver.outlook()
    people, time = driver.problem.people, driver.record.evacuation_time()
    until, milestones = time or driver.t, driver.record.milestones()
    edges = flow_edges(until)
    exits, axis = _exits(driver, totals, series, heading), axis_of(driver.problem)
    wall = ExitFigures(
        at=None,
        out=0.0,
        cleared=None,
        opened=None,
        closed=None,
        peak_flow=0.0,
        flow=[0.0] * (len(edges) - 1),
    )
    left, right = exits.get("left", wall), exits.get("right", wall)
    out, queues = sum(exit["out"] for exit in exits.values()), queues_of(axis, totals)
    worst, ties = bottlenecks(axis, totals, queues, until)
    return Figures(
        t50=milestones["t50"],
        t90=milestones["t90"],
        t99=milestones["t99"],
        stall_time=driver.stalled_at if driver.status == "stalled" else None,
        final_time=driver.t,
        people=people,
        out_left=left["out"],
        out_right=right["out"],
        remaining=remaining,
        trapped=trapped if time is None else 0.0,
        turned=totals.turned + driver.turned_at_once,
        cleared_left=left["cleared"],
        cleared_right=right["cleared"],
        closed_left=left["closed"],
        closed_right=right["closed"],
        peak_flow_left=left["peak_flow"],
        peak_flow_right=right["peak_flow"],
        peak_density=totals.peak_density,
        mass_error=abs(remaining + out - people) / (people or 1.0),
        cells=None if is_tracked(scenario) else scenario.numerics.cells,
        levels=scenario.numerics.levels if is_tracked(scenario) else None,
        steps=totals.steps,
        exits=exits,
        exit_flow={"t": edges.tolist(), "left": left["flow"], "right": right["flow"]},
        queues=queues,
        bottleneck=worst,
        bottleneck_ties=ties,
    )


def crowd_warnings(run: CheckedRun, crowd: Figures) -> Iterator[str]:
    scenario, driver, series, _, _ = run
    problem, trapped = driver.problem, crowd["trapped"]
    if trapped > driver.few:
        is_by_exit = driver.router.traps_only_at_exits(driver.t)
        where = "behind a closed exit" if is_by_exit else "where they can reach no exit"
        yield f"{trapped:.4g} of {problem.people:.4g} people are trapped {where}"
    if problem.curves is None and not is_constant(problem.cost):
        yield from _about_swinging(scenario, crowd["turned"] / (problem.people or 1.0))
    if is_constant(problem.cost) and scenario.units == "si" and problem.curves is None:
        yield from filter(None, [near_tie_warning(driver)])
    is_choosing = problem.curves is None and not is_constant(problem.cost)
    if is_choosing and scenario.units == "si" and not problem.chain_count:
        yield from filter(None, [walk_past_warning(problem, series, crowd["queues"])])


def _about_swinging(scenario: Scenario, turns: float) -> Iterator[str]:
    if turns > 1:
        fixed = "cost: queue-time does not settle them here, so compare it with cost: constant"
        fix = next(iter(calmer_cost(scenario)), fixed)
        yield f"people swing to and fro, and turn round {turns:.2g} times each on average; {fix}"


def loose_figures(scenario: Scenario, every: Figures) -> Iterator[str]:
    """Warn of the areas, storeys and dose whose errors are over a tenth, the loosest first."""
    figures = [
        (f"the area {name} clears at", a["cleared"], a["time_error"], "s")
        for name, a in every.get("areas", {}).items()
    ]
    storeys = every.get("storeys", {}).items()
    figures += [(f"storey {n} clears at", s["cleared"], s["time_error"], "s") for n, s in storeys]
    if dose := every.get("dose"):
        figures.append(("the greatest dose is", dose["max"], dose["max_error"], ""))
    loose = sorted(
        (-error / value, f"{subject} {with_error(value, error, unit)}")
        for subject, value, error, unit in figures
        if value and error and error > _LOOSE * value
    )
    if loose:
        finer = (
            "try more numerics.levels"
            if is_tracked(scenario)
            else "set numerics.method: front-tracking"
        )
        fix = ", or ".join([*calmer_cost(scenario), finer])
        named = and_more([text for _, text in loose], 3)
        yield f"some errors are over a tenth of their figures: {named}; allow for them, or {fix}"


def _exits(
    driver: Driver, totals: Totals, series: Series, heading: FloatArray
) -> dict[str, ExitFigures]:
    problem, ends = driver.problem, Ends(driver.record.evacuation_time(), driver.t, driver.few)
    sites = totals.points[problem.points.searchsorted([exit.at for exit in problem.exits])]
    return {
        exit.name: exit_figures(exit, series.t, out, heading[n], float(sites[n].peak_flow), ends)
        | {"at": axis_of(problem).exit(n)["at"], "out": float(sites[n].out)}
        for n, (exit, out) in enumerate(zip(problem.exits, series.out, strict=True))
    }

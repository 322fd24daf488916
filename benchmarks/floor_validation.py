"""The part of docs/validation.md on floors. validation.py writes the page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import floor_cases as cases
import numpy as np
import shapely
from measuring import table
from scipy.optimize import brentq

import hughes
from hughes._units import with_error

#: Each run's layout, width in m, people, and measured flow in persons/s.
MEASURED: dict[str, tuple[Callable[[float, int], hughes.Scenario], float, int, float]] = {
    "HERMES, 2.4 m": (cases.bottleneck, 2.4, 350, 6.07),
    "HERMES, 3.0 m": (cases.bottleneck, 3.0, 350, 7.17),
    "HERMES, 3.6 m": (cases.bottleneck, 3.6, 350, 8.96),
    "HERMES, 4.4 m": (cases.bottleneck, 4.4, 350, 10.87),
    "HERMES, 5.0 m": (cases.bottleneck, 5.0, 350, 13.82),
    "Another bottleneck, 3.0 m": (cases.bottleneck, 3.0, 348, 6.7),
    "T-junction, 2.4 m": (cases.t_junction, 2.4, 134, 2.35),
}
FITTED_TO, FREE_SPEED = "HERMES, 3.6 m", 1.55  # m/s, as measured for the HERMES crowd
#: JuPedSim 1.4.2's time and people at each exit, by `python benchmarks/floors.py plans`.
IN_JUPEDSIM = {
    "`hall`": (105.9, [275, 75]),
    "RiMEA 9": (139.7, [250, 251, 243, 256]),
    "`theatre`": (72.7, [83, 97]),
}
COSTS = {"nearest exit": "constant", "self-consistent": "inverse-speed"}


def _time(run: hughes.Result) -> str:
    return with_error(run.evacuation_time, run.time_error, "s")


def _verdict(is_met: bool) -> str:
    return "passes" if is_met else "**fails**"


def _corner() -> list[str]:
    """The front of the group is 4 m from the inner corner, and that is 10 m from the exit."""
    scenario = cases.rimea_6().with_changes({"time.snapshots": list(range(0, 30, 2))})
    run, floor = hughes.simulate(scenario), shapely.Polygon(scenario.floor.polygon)
    astray = max(
        (one.areas * one.density)[~shapely.intersects_xy(floor, *one.points.T)].sum()
        for one in run.profiles
    )
    out, least = run.summary["people"] - run.summary["remaining"], (4 + 10) / 1.34
    first = run.t[np.argmax(run.remaining < run.summary["people"] - 0.5)]
    found = f"{out:.0f} are out at {_time(run)}; the first takes {first:.0f} s"
    found += f", and the way round needs {least:.0f} s; {astray:.0f} are ever in a wall"
    asked = "20 people go round a corner, and none through a wall"
    return [asked, found, _verdict(round(out) == 20 and astray == 0 and first >= least)]


def _half_the_exits() -> list[str]:
    shut = {f"exits.door-{n}.closes_at": 0 for n in (1, 2)}
    four, two = (hughes.simulate(cases.rimea_9().with_changes(one)) for one in ({}, shut))
    ratio = two.evacuation_time / four.evacuation_time
    found = f"{_time(four)} and {_time(two)}, which is {ratio:.1f} times as long"
    asked = "1000 people take about twice as long with two of four doors shut"
    return [asked, found, _verdict(1.8 <= ratio <= 2.2)]


def _assigned_exits() -> list[str]:
    def outs(scenario: hughes.Scenario) -> list[float]:
        return [out[-1] for out in hughes.simulate(scenario).out.values()]

    main, second = outs(scenario := cases.rimea_10())
    nearest, _ = outs(scenario.with_changes({"turning_curve": None, "cost": "constant"}))
    found = f"{main:.1f} and {second:.1f}; left to take the nearest, {nearest:.0f} use the main one"
    asked = "15 people go to the main exit and 8 to the second, as they are assigned"
    return [asked, found, _verdict((round(main), round(second)) == (15, 8))]


def _two_rooms() -> list[str]:
    summary = hughes.simulate(cases.rimea_12()).summary
    first, second = (
        max(
            (q["most_people"] for q in summary["queues"] if (q["point"][0] > 15) == is_second),
            default=0,
        )
        for is_second in (False, True)
    )
    peak = summary["areas"]["second"]["peak_density"]
    found = f"the longest queues have {first:.0f} and {second:.0f} people"
    found += f", and the second room reaches {peak:.1f} persons/m²"
    asked = "of two rooms with a passage between, only the first is congested"
    return [asked, found, _verdict(first > 50 and round(second) == 0)]


def rimea() -> str:
    tests = {6: _corner, 9: _half_the_exits, 10: _assigned_exits, 12: _two_rooms}
    rows = [[f"RiMEA {number}", *test()] for number, test in tests.items()]
    return table([["Test", "Asks that", "Result", "Verdict"], *rows])


def flow_in(name: str, speed: Any) -> float:
    """Return the flow of the middle three fifths of the people."""
    layout, width, people, _ = MEASURED[name]
    run = hughes.simulate(
        layout(width, people).with_changes({"speed": speed, "numerics.check": False})
    )
    first, last = np.interp([0.2 * people, 0.8 * people], people - run.remaining, run.t)
    return float(0.6 * people / (last - first))


def measured_flows() -> dict[str, str]:
    def fitted(jam_density: float) -> dict[str, Any]:
        return {"law": "greenshields", "free_speed": FREE_SPEED, "jam_density": jam_density}

    def miss(jam_density: float) -> float:
        return flow_in(FITTED_TO, fitted(jam_density)) - MEASURED[FITTED_TO][-1]

    jam = round(brentq(miss, 5, 10, xtol=0.01), 1)
    laws = {"Weidmann": "weidmann", "SFPE": "sfpe", "Fitted": fitted(jam)}
    rows = [["Flow (persons/s)", "Measured", *laws]]
    for name, (*_, measured) in MEASURED.items():
        flows = (flow_in(name, speed) for speed in laws.values())
        cells = [f"{flow:.1f} ({flow / measured - 1:+.0%})" for flow in flows]
        rows.append([name + " (the fit)" * (name == FITTED_TO), f"{measured}", *cells])
    return {"flows": table(rows), "jam": f"{jam}"}


def _time_and_shares(time: str, people: list[float]) -> str:
    return f"{time}; " + ", ".join(f"{100 * one / sum(people):.0f}" for one in people) + " %"


def _by_cost(scenario: hughes.Scenario) -> list[str]:
    runs = (hughes.simulate(scenario.with_changes({"cost": cost})) for cost in COSTS.values())
    return [_time_and_shares(_time(run), [out[-1] for out in run.out.values()]) for run in runs]


def beside_jupedsim() -> str:
    rows = [["Plan", "JuPedSim, nearest exit", *(f"hughes, {name}" for name in COSTS)]]
    for name, scenario in cases.for_both_programs().items():
        time, people = IN_JUPEDSIM[name]
        rows.append([name, _time_and_shares(f"{time:.0f} s", people), *_by_cost(scenario)])
    return table(rows)


def hall_both_ways() -> str:
    halls = {"a floor": cases.for_both_programs()["`hall`"], "a network": cases.hall_as_a_network()}
    rows = [[name, *_by_cost(scenario)] for name, scenario in halls.items()]
    return table([["The hall as", *(name.capitalize() for name in COSTS)], *rows])


def section() -> str:
    text = (Path(__file__).parent / "floor_validation.template.md").read_text("utf-8")
    return text.format(
        rimea=rimea(), **measured_flows(), jupedsim=beside_jupedsim(), hall=hall_both_ways()
    )

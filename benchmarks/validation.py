"""Writes docs/validation.md: the model beside measured crowds and published test cases.

python benchmarks/validation.py
"""

import math
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import floor_validation
import numpy as np
from measuring import ROOT, SCENARIOS, table

import hughes
from hughes._model.problem import DOOR_RULES
from hughes._output.figures.drawing import new_figure
from hughes._output.figures.saving import write_figure
from hughes._output.palette import COLOURS
from hughes._units import with_error

sys.path.insert(0, str(ROOT / "tests"))
from networks import tower
from support import converged

LENGTH, WIDTH = 8, 1.8
TRACKED = {"units": "si", "numerics": {"method": "front-tracking"}}
STEPS = {"riser": 0.18, "tread": 0.28}
RULES = {"Weidmann and SFPE doors": {"speed": "weidmann"}, "SFPE": {"speed": "sfpe"}}
STAIR_DOOR, STAIR_FLOW = 1.07, 1.35  # VTT Working Papers 85, at second hand
COSTS = {"Nearest exit": "constant", "Hughes' cost": "inverse-speed", "`queue-time`": "queue-time"}
WRONG = "**Sent to the wrong one**"
LIBRARY_TIME = 224.0  # of the last person, in the same report
FITTED = "Laboratory"
PEERS_TIMES = {"10 storeys": 363.0, "50 storeys": 1680.5, "nightclub": 451.5}  # by buildings.py


class Measured(NamedTuple):
    name: str
    door: float | None
    entering: np.ndarray
    leaving: np.ndarray
    steady: tuple[float, float]  # density and speed

    @property
    def outflow(self) -> float:
        """Over the middle three fifths of the people."""
        first, last = len(self.leaving) // 5, 4 * len(self.leaving) // 5
        return (last - first) / (self.leaving[last] - self.leaving[first])


def measured_runs() -> list[Measured]:
    runs = []
    for file in (ROOT / "tests" / "reference" / "laboratory").glob("*.csv"):
        _, entering, _, leaving = np.loadtxt(file, delimiter=",", skiprows=3, unpack=True)
        door = int(file.stem[-3:]) / 100
        runs.append((file.stem, door if door < WIDTH else None, entering, leaving))
    # The table of speeds is in order of density, which rises with the entrance and then as the exit
    # narrows. Each row so matched gives its own run's outflow to within 7 %.
    runs.sort(key=lambda run: (run[0][:6], -(run[1] or WIDTH)))
    speeds = np.loadtxt(SCENARIOS / "corridor-speeds.csv", delimiter=",", skiprows=1).tolist()
    return [Measured(*run, tuple(steady)) for run, steady in zip(runs, speeds, strict=True)]


def specific_flow(runs: list[Measured]) -> float:
    """By least squares. A boundary layer would come out negative, so there is none."""
    widths, flows = np.array([(run.door, run.outflow) for run in runs if run.door]).T
    return float(widths @ flows / (widths @ widths))


def fitted_to(runs: list[Measured]) -> dict[str, Any]:
    speed = {"points": [run.steady for run in runs]}
    return {"speed": speed, "door_rule": {"specific_flow": specific_flow(runs)}}


def replay(run: Measured, rules: dict[str, Any]) -> hughes.Result:
    """Each person enters evenly around their own time, from half way since the one before."""
    counts = np.arange(len(run.entering) + 1)
    times = np.append(run.entering[0], run.entering) + np.append(
        -0.25, np.diff(run.entering, append=run.entering[-1] + 0.5) / 2
    )
    room = {
        "at": 0,
        "people": counts[-1],
        "capacity": 100,
        "delay": {"points": np.column_stack((times, counts))},
    }
    exits = {"left": "wall", "right": {"door_width": run.door}}
    corridor = {"span": [0, LENGTH], "width": WIDTH}
    return hughes.simulate(
        hughes.Scenario(**TRACKED, corridor=corridor, exits=exits, rooms=[room], **rules)
    )


def mean_time_inside(run: Measured, result: hughes.Result) -> float:
    """From the measured entry, so a wait outside a full corridor counts."""
    mean_exit = np.trapezoid(result.remaining, result.t) / result.summary["people"]
    return float(mean_exit - run.entering.mean())


def laboratory(runs: list[Measured], figure_file: Path | None) -> dict[str, str]:
    results = [
        {
            name: replay(run, rules)
            for name, rules in (
                RULES | {FITTED: fitted_to([r for r in runs if r is not run])}
            ).items()
        }
        for run in runs
    ]
    parts = {}
    for part, measured, predicted in (
        ("last", lambda run: run.leaving[-1], lambda _, result: result.evacuation_time),
        ("mean", lambda run: (run.leaving - run.entering).mean(), mean_time_inside),
    ):
        times = np.array(
            [
                [predicted(run, r) for r in own.values()]
                for run, own in zip(runs, results, strict=True)
            ]
        )
        real = np.array([measured(run) for run in runs])
        rows = [
            [run.name, f"{truth:.1f}", *(f"{time:.1f} ({time / truth - 1:+.0%})" for time in row)]
            for run, truth, row in zip(runs, real, times, strict=True)
        ]
        parts[part] = table([["Run", "Measured", *results[0]], *rows])
        ratios, has_door = times / real[:, None], np.array([run.door is not None for run in runs])
        parts[f"{part}_design"] = (
            f"{ratios[has_door, :-1].min():.1f} to {ratios[has_door, :-1].max():.1f}"
        )
        parts[f"{part}_fitted"] = (
            f"{ratios[:, -1].min() - 1:+.0%} to {ratios[:, -1].max() - 1:+.0%}"
        )
    if figure_file:
        write_figure(lambda: draw(runs, results), figure_file)
    doors = [
        [
            f"{run.door:.2f}",
            f"{run.outflow:.2f}",
            f"{1.3 * (run.door - 0.3):.2f}",
            f"{specific_flow(runs) * run.door:.2f}",
        ]
        for run in runs[::-1]
        if run.door
    ]
    return parts | {
        "doors": table([["Door (m)", "Measured (persons/s)", "`sfpe`", "`laboratory`"], *doors]),
        "flow": f"{specific_flow(runs):.2f}",
    }


def draw(runs: list[Measured], results: list[dict[str, hughes.Result]]) -> Any:
    figure = new_figure("People out, in nine laboratory runs", 10, 7.5)
    for axes, run, own in zip(figure.subplots(3, 3).ravel(), runs, results, strict=True):
        axes.plot(run.leaving, np.arange(len(run.leaving)) + 1, "k.", ms=3, label="measured")
        for colour, (name, result) in zip(COLOURS, own.items(), strict=False):
            axes.plot(result.t, result.out_right, color=colour, lw=1.2, label=name)
        axes.set_title(run.name, size="medium")
    figure.supxlabel("time t (s)", size="medium")
    figure.axes[0].legend(fontsize="x-small")
    return figure


def run_of(name: str, **changes: Any) -> dict[str, Any]:
    changes = {"numerics.method": "front-tracking"} | {
        k.replace("__", "."): v for k, v in changes.items()
    }
    return hughes.simulate(hughes.load_scenario(SCENARIOS / f"{name}.yaml", changes)).summary


def test_cases() -> str:
    def summary(
        span: list[float], sections: list[Any], width: float = 2, **keys: Any
    ) -> dict[str, Any]:
        corridor = {"span": span, "width": width, "sections": sections}
        return hughes.simulate(hughes.Scenario(**TRACKED, corridor=corridor, **keys)).summary

    dead_end = {"exits": {"left": "wall"}}
    lone = {"at": 0, "people": 1, "capacity": 0.5}
    stairs = summary(
        [0, 10],
        [{"span": [0, 10], "speed": {"law": "sfpe", "free_speed": 1}}],
        rooms=[lone],
        **dead_end,
    )
    delayed = summary(
        [0, 0.01], [], rooms=[lone | {"people": 10, "delay": {"min": 10, "max": 100}}], **dead_end
    )
    cabins = [{"at": at, "people": people, "door_width": 0.9} for at, people in ((4, 8), (14, 15))]
    assigned = summary([0, 18], [], 1.2, rooms=cabins, turning_curve={"start": 17})
    room = {"at": 0, "people": 150, "door_width": 2}
    queue = summary(
        [0, 15], [{"span": [12, 15], "stairs": STEPS}], rooms=[room], speed="sfpe", **dead_end
    )
    at_stairs, at_door = (
        next(q for q in queue["queues"] if q["kind"] == kind) for kind in ("narrowing", "room")
    )
    down, up = (
        summary(
            [0, 10],
            [{"span": [0, 10], "stairs": STEPS | {"speed_factor": factor}}],
            rooms=[room],
            **dead_end,
        )["evacuation_time"]
        for factor in (1, 0.72)
    )
    both, half = (run_of("imo-9", exits__left__closes_at=t)["evacuation_time"] for t in (None, 0))
    storeys = run_of("stairwell")["evacuation_time"]
    return table(
        [
            ["Test", "Asks for", "Result"],
            [
                "SFPE Handbook, nine storeys (`stairwell`)",
                "1524 s",
                f"{storeys:.0f} s ({storeys / 1524 - 1:+.1%})",
            ],
            [
                "RiMEA 1 (`rimea-1`)",
                "40 m at 1.33 m/s in 26 to 34 s",
                f"{run_of('rimea-1')['evacuation_time']:.1f} s",
            ],
            [
                "IMO 2 and 3, RiMEA 2 and 3: speed on a stair",
                "10 m at a set 1 m/s in 10 s",
                f"{stairs['t50'] - 1:.2f} s",
            ],
            [
                "IMO 4 (`imo-4`)",
                "at most 1.33 persons/s through a 1 m door",
                f"{run_of('imo-4')['peak_flow_right']:.2f} persons/s",
            ],
            [
                "IMO 5, RiMEA 5: delays, even from 10 to 100 s",
                "half start by 55 s, and all by 100 s",
                f"{delayed['t50']:.1f} s and {delayed['evacuation_time']:.1f} s",
            ],
            [
                "IMO 9 (`imo-9`)",
                "half the exits about double the time",
                f"{both:.0f} s and {half:.0f} s",
            ],
            [
                "IMO 10, RiMEA 10: assigned exits",
                "all 23 take the left exit, though 15 are nearer the right",
                f"{assigned['out_left']:.0f} left, {assigned['out_right']:.0f} right",
            ],
            [
                "IMO 11: 150 leave a room for a stair",
                "a queue at the room's door and one at the stair",
                f"at most {at_door['most_people']:.0f} and {at_stairs['most_people']:.0f} people",
            ],
            [
                "RiMEA 13: a crowd on a stair",
                "slower up than down",
                f"fails by default: {down:.0f} s both ways; {up:.0f} s with `speed_factor: 0.72`",
            ],
        ]
    )


def drills() -> str:
    library, rules = ROOT / "tests" / "reference" / "library-drill.yaml", ("sfpe", "laboratory")
    runs = [hughes.simulate(hughes.load_scenario(library, {"door_rule": r})) for r in rules]
    last = runs[0].summary["observed"]["last_time"]
    times = (f"{r.evacuation_time:.0f} s ({r.evacuation_time / last - 1:+.0%})" for r in runs)
    flows = (DOOR_RULES[rule].capacity(STAIR_DOOR) for rule in rules)
    return table(
        [
            ["Drill", "Measured", "`sfpe`", "`laboratory`"],
            ["A library: the last of 103 is out at", f"{last:.0f} s", *times],
            [
                f"A staircase of six floors: its door of {STAIR_DOOR} m passes",
                f"{STAIR_FLOW} persons/s",
                *(f"{flow:.2f} ({flow / STAIR_FLOW - 1:+.0%})" for flow in flows),
            ],
        ]
    )


@cache
def exit_shares(name: str, cost: str) -> dict[str, tuple[float, float]]:
    """Return each exit's share and the share sent wrongly, with their errors, in per cent."""

    def shares(levels: int) -> dict[str, float]:
        changes = {"numerics.method": "front-tracking", "numerics.levels": levels}
        return _shares(hughes.simulate(run.scenario.with_changes(changes)))

    run = hughes.simulate(exit_case(name).with_changes({"cost": cost}))
    own, others = _shares(run), [shares(run.scenario.numerics.levels // n) for n in (2, 4)]
    return {key: (own[key], 2 * max(abs(own[key] - one[key]) for one in others)) for key in own}


def _shares(run: hughes.Result) -> dict[str, float]:
    observed = run.summary["observed"]
    shares = {exit: 100 * one["predicted_share"] for exit, one in observed["exits"].items()}
    return shares | {WRONG: 100 * observed["wrong_exit_share"]}


def exit_case(name: str) -> hughes.Scenario:
    return hughes.load_scenario(ROOT / "tests" / "reference" / "exit-choice" / f"{name}.yaml")


def exit_choice() -> dict[str, str]:
    rows = [["Case", "Exit", "Counted", *COSTS]]
    for name in ("library", "nightclub", "cabaret"):
        scenario = exit_case(name)
        runs = [hughes.simulate(scenario.with_changes({"cost": cost})) for cost in COSTS.values()]
        counted = runs[0].summary["observed"]["exits"]
        for key in (*counted, WRONG):
            figures = (exit_shares(name, cost)[key] for cost in COSTS.values())
            cells = [f"{share:.0f} \xb1 {math.ceil(error) or 1}%" for share, error in figures]
            if key == WRONG:
                rows.append([name, key, "", *(f"**{cell}**" for cell in cells)])
            else:
                rows.append([name, f"`{key}`", f"{counted[key]['share']:.0%}", *cells])
        if name == "library":
            times = [run.evacuation_time for run in runs]
            lost = [
                hughes.simulate(
                    scenario.with_changes({f"exits.{exit}.closes_at": 0})
                ).evacuation_time
                for exit in counted
            ]
    return {
        "exits": table(rows),
        "library": f"{min(times):.0f} to {max(times):.0f} s",
        "early": f"{1 - min(times) / LIBRARY_TIME:.0%}",
        "lost": " or ".join(f"{time:.0f} s" for time in lost),
    }


def beside_the_peer() -> str:
    rows = [["Evacuation time (s)", "jupedsim-network", "Fixed routes", "Self-consistent"]]
    (nightclub,) = (case for case in converged("networks") if case["name"] == "nightclub")
    for name, keys in {
        "10 storeys": tower(10),
        "50 storeys": tower(50),
        "nightclub": nightclub["scenario"],
    }.items():
        fixed, free = (
            hughes.simulate(hughes.Scenario(**keys, cost=cost)) for cost in ("constant", None)
        )
        # Rounding on another processor can move a sensitive time within its error.
        rough = float(f"{free.evacuation_time:.2g}")
        rows.append(
            [
                name,
                f"{PEERS_TIMES[name]}",
                with_error(fixed.evacuation_time, fixed.time_error),
                f"about {rough:.0f}",
            ]
        )
    return table(rows)


def page(figure_file: Path | None = None) -> str:
    text = (Path(__file__).parent / "validation.template.md").read_text("utf-8")
    return text.format(
        **laboratory(measured_runs(), figure_file),
        tests=test_cases(),
        drills=drills(),
        **exit_choice(),
        peer=beside_the_peer(),
    )


if __name__ == "__main__":
    docs = ROOT / "docs"
    text = page(docs / "figures" / "validation.png") + "\n" + floor_validation.section()
    (docs / "validation.md").write_text(text, "utf-8")
